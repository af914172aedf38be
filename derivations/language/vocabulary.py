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
# `below(g, t)` and `above(g, t)` are the parts of `expect(g)` from X <= t and from X > t.
# `total(a, b)` is the integral of a over the support, plus the sum of b, or else of a, over atoms.
QUANTITIES: dict[str, tuple[tuple[str, ...], str]] = {
    "pmf": (("t",), "limit(cdf(t + h) - cdf(t - h), h, 0)"),
    "quantile": (("p",), "root(cdf(x), x, p, lower, upper)"),
    "median": ((), "quantile(1/2)"),
    "mode": ((), "argmax(pdf(x), x, lower, upper)"),
    "moment": (("r",), "expect(x^r)"),
    "mean": ((), "moment(1)"),
    "central_moment": (("r",), "expect((x - mean)^r)"),
    "variance": ((), "central_moment(2)"),
    "skewness": ((), "central_moment(3)/variance^(3/2)"),
    "kurtosis": ((), "central_moment(4)/variance^2"),
    "mgf": (("t",), "expect(exp(t*x))"),
    "laplace": (("s",), "mgf(-s)"),
    "pgf": (("z",), "expect(z^x)"),
    "cf": (("t",), "mgf(I*t)"),
    "incomplete_moment": (("r", "t"), "below(x^r, t)"),
    "pwm": (("r", "s"), "total(x^r*cdf(x)^s*pdf(x), x^r*up_to(x)^s*pmf(x))"),
    "residual_moment": (("r", "t"), "above((x - t)^r, t)/sf(t)"),
    "reversed_residual_moment": (("r", "t"), "below((t - x)^r, t)/cdf(t)"),
    "lorenz": (("t",), "incomplete_moment(1, t)/mean"),
    "bonferroni": (("t",), "lorenz(t)/cdf(t)"),
    "mean_deviation": ((), "deviation(mean)"),
    "median_deviation": ((), "deviation(median)"),
    "renyi": (("delta",), "log(total(pdf(x)^delta))/(1 - delta)"),
    "shannon": ((), "-total(log(pdf(x))*pdf(x))"),
    "order_pdf": (("i", "n", "t"), "cdf(t)^(i - 1)*sf(t)^(n - i)*pdf(t)/Beta(i, n - i + 1)"),
    "order_moment": (("i", "n", "r"), "total(x^r*order_pdf(i, n, x), x^r*order_pmf(i, n, x))"),
}

# Steps that the table above shares; users cannot call them.
HELPERS: dict[str, tuple[tuple[str, ...], str]] = {
    "deviation": (("c",), "below(c - x, c) + above(x - c, c)"),
    "up_to": (("t",), "limit(cdf(t + h), h, 0)"),  # however the CDF was typed at its jump
    "at_least": (("i", "n", "u"), "sum(binomial(n, k)*u^k*(1 - u)^(n - k), k, i, n)"),
    "order_pmf": (("i", "n", "t"), "at_least(i, n, up_to(t)) - at_least(i, n, up_to(t) - pmf(t))"),
}

# Where a discrete law differs, and one that is given by its quantile function.
DISCRETE = {
    "quantile": "least(cdf(x), x, p, lower, upper)",
    "mode": "likeliest(pmf(x), x, lower, upper)",
    "shannon": "-total(if(pmf(x) = 0, 0, log(pmf(x))*pmf(x)))",
    "up_to": "cdf(t)",
    "order_pdf": "order_pmf(i, n, t)",
}
BY_QUANTILE = {"mode": "quantile(argmax(1/diff(quantile(u), u), u, 0, 1))"}

# These have no meaning for a law with both a density and atoms.
OF_DENSITY = ("mode", "renyi", "shannon")

# The log-likelihood and its derivatives, by the number of parameters that each names.
LIKELIHOOD = {"loglik": 0, "score": 1, "hessian": 2}

ALL_QUANTITIES = (*POINTWISE, *QUANTITIES, *LIKELIHOOD, "expect", "fisher")
