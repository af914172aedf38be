"""The words of the formula language: constants, binders and quantities. See also `functions`."""

CONSTANTS = ("pi", "inf", "euler_gamma")

# The signs of left - right that each relation allows.
SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

ALIASES = {
    "ln": "log",
    **dict.fromkeys(["Inf", "INF", "Infinity", "infinity", "infty", "oo"], "inf"),
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")},
}

_LOWERCASE = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega varepsilon vartheta varpi varrho varsigma varphi ell"
)
_UPPERCASE = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"

# Names that are one letter in print, and a command of the same spelling in LaTeX.
LETTERS = frozenset(f"{_LOWERCASE} {_UPPERCASE}".split())

# How each is written, for messages.
BINDERS = {
    "sum": "sum(term, j, lo, hi)",
    "product": "product(term, j, lo, hi)",
    "integral": "integral(f, t, lo, hi)",
    "diff": "diff(f, t)",
    "limit": "limit(f, t, to)",
    "if": "if(condition, a, b)",
}

# These follow from the definition directly; see `Definition.formula`.
POINTWISE = ("cdf", "sf", "pdf", "hazard", "cumhazard", "revhazard")

# Every other quantity, with its arguments. `lower` and `upper` are the ends of the support.
QUANTITIES: dict[str, tuple[tuple[str, ...], str]] = {
    "quantile": (("p",), "root(cdf(x), x, p, lower, upper)"),
    "median": ((), "quantile(1/2)"),
    "mode": ((), "argmax(pdf(x), x, lower, upper)"),
    "moment": (("r",), "expectation(x^r*pdf(x), x, lower, upper)"),
    "mean": ((), "moment(1)"),
    "central_moment": (("r",), "expectation((x - mean)^r*pdf(x), x, lower, upper)"),
    "variance": ((), "central_moment(2)"),
    "skewness": ((), "central_moment(3)/variance^(3/2)"),
    "kurtosis": ((), "central_moment(4)/variance^2"),
    "mgf": (("t",), "expectation(exp(t*x)*pdf(x), x, lower, upper)"),
    "laplace": (("s",), "mgf(-s)"),
    "incomplete_moment": (("r", "t"), "expectation(x^r*pdf(x), x, lower, clip(t))"),
    "pwm": (("r", "s"), "expectation(x^r*cdf(x)^s*pdf(x), x, lower, upper)"),
    "residual_moment": (("r", "t"), "expectation((x - t)^r*pdf(x), x, clip(t), upper)/sf(t)"),
    "reversed_residual_moment": (
        ("r", "t"),
        "expectation((t - x)^r*pdf(x), x, lower, clip(t))/cdf(t)",
    ),
    "lorenz": (("t",), "incomplete_moment(1, t)/mean"),
    "bonferroni": (("t",), "lorenz(t)/cdf(t)"),
    "mean_deviation": ((), "deviation(mean)"),
    "median_deviation": ((), "deviation(median)"),
    "renyi": (("delta",), "log(expectation(pdf(x)^delta, x, lower, upper))/(1 - delta)"),
    "shannon": ((), "-expectation(log(pdf(x))*pdf(x), x, lower, upper)"),
    "order_pdf": (("i", "n", "t"), "cdf(t)^(i - 1)*sf(t)^(n - i)*pdf(t)/Beta(i, n - i + 1)"),
    "order_moment": (("i", "n", "r"), "expectation(x^r*order_pdf(i, n, x), x, lower, upper)"),
}

# Steps that the table above shares; users cannot call them.
HELPERS: dict[str, tuple[tuple[str, ...], str]] = {
    "clip": (("t",), "max(lower, min(t, upper))"),
    "deviation": (
        ("c",),
        "expectation((c - x)*pdf(x), x, lower, c) + expectation((x - c)*pdf(x), x, c, upper)",
    ),
}

# The log-likelihood and its derivatives, by the number of parameters that each names.
LIKELIHOOD = {"loglik": 0, "score": 1, "hessian": 2}

ALL_QUANTITIES = (*POINTWISE, *QUANTITIES, *LIKELIHOOD)
