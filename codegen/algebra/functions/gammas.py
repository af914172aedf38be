"""The gamma and beta functions, complete and incomplete."""

from functools import partial

from ogive.codegen.algebra.constructors import call, exp, gamma, log
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr, number
from ogive.codegen.algebra.records import (
    NEGATIVE,
    UNIT,
    Expansion,
    Function,
    Substitute,
)
from ogive.codegen.runtime.special import betas, gammas, mass_slopes


def _gamma_density(a: Expr, z: Expr) -> Expr:
    return exp(a * log(z) - z - call("lgamma", a)) / z


def _beta_density(a: Expr, b: Expr, z: Expr, rest: Expr) -> Expr:
    log_beta = call("lgamma", a) + call("lgamma", b) - call("lgamma", a + b)
    return exp(a * log(z) + b * log(rest) - log_beta) / (z * rest)


def _small_gamma(a: Expr, z: Expr) -> Expr:
    return exp(a * log(z) - call("lgamma", a + 1))


def _small_beta(a: Expr, b: Expr, z: Expr) -> Expr:
    return exp(a * log(z) + call("lgamma", a + b) - call("lgamma", a + 1) - call("lgamma", b))


def _gamma_expansion(is_upper: int, is_logarithm: bool, a: Expr, z: Expr) -> Expansion:
    table = call("gamma_slopes", number(is_upper), a, z)
    return Expansion(table, ((a, ONE), (z, 1 / z)), is_logarithm)


def _beta_expansion(a: Expr, b: Expr, z: Expr, rest: Expr) -> Expansion:
    return Expansion(call("beta_slopes", a, b, z, rest), ((a, ONE), (b, ONE), (z, 1 / (z * rest))))


_COMPLETE = (
    Function("euler_gamma()", meaning=lambda: -call("polygamma", ZERO, ONE)),
    Function(
        "Gamma(a)",
        substitutes=(
            Substitute(
                "Gamma(if(a > 0, a, 1 - a))^if(a > 0, 1, -1)/if(a > 0, 1, sin(pi*a)/pi)",
                ever="a <= 0",
            ),
        ),
        meaning=gamma,
    ),
    Function(
        "factorial(n)",
        substitutes=(Substitute("Gamma(n + 1)", ever="n <= -1"),),
        meaning=lambda n: gamma(n + 1),
    ),
    Function(
        "Beta(a, b)",
        substitutes=(Substitute("Gamma(a)*Gamma(b)/Gamma(a + b)", ever="a <= 0 or b <= 0"),),
        meaning=lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    ),
    Function(
        "binomial(n, k)",
        substitutes=(
            Substitute(
                "factorial(n)/(factorial(k)*factorial(n - k))", ever="min(n, k, n - k) <= -1"
            ),
        ),
        meaning=lambda n, k: gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)),
    ),
    # 1/Gamma(a), for any a.
    Function("rgamma(a)", primitive=gammas.rgamma, is_sensitive=True),
    # log(Gamma(a)), for a > 0.
    Function(
        "lgamma(a)",
        cost=80,
        partials=lambda a: (call("polygamma", ZERO, a),),
        exact={ONE: ZERO, number(2): ZERO}.get,
        limits={ZERO: INFINITY, INFINITY: INFINITY},
        is_sensitive=True,
    ),
    Function(
        "digamma(a)",
        substitutes=(
            Substitute("digamma(if(a > 0, a, 1 - a)) - if(a > 0, 0, pi/tan(pi*a))", ever="a < 0"),
        ),
        meaning=lambda a: call("polygamma", ZERO, a),
    ),
    # As an operation, its order is a number.
    Function(
        "polygamma(n, a)",
        substitutes=(
            Substitute("digamma(a)", always="n = 0"),
            Substitute("(-1)^(n + 1)*factorial(n)*zeta(n + 1, a)"),
        ),
        partials=lambda n, a: (None, call("polygamma", n + 1, a)),
        is_sensitive=True,
    ),
)

# The operations are regularised. They have no derivative by a shape, so x in one needs a series.
_INCOMPLETE = (
    Function(
        "lowergamma(a, z)",
        substitutes=(
            Substitute("Gamma(a) - uppergamma(a, z)", ever="a < 0"),
            Substitute("Gamma(a)*sum(z^(a + j)*exp(-z)/Gamma(a + j + 1), j, 0, inf)", moving="a"),
        ),
        meaning=lambda a, z: gamma(a) * call("gamma_p", a, z),
    ),
    Function(
        "uppergamma(a, z)",
        substitutes=(
            Substitute("-Ei(-z)", always="a = 0"),
            Substitute("z^a*expint(1 - a, z)", ever="a <= 0"),
            Substitute("Gamma(a) - lowergamma(a, z)", moving="a"),
        ),
        meaning=lambda a, z: gamma(a) * call("gamma_q", a, z),
    ),
    Function(
        "gamma_p(a, z)",
        inverse=lambda t, a: [call("gamma_inv", a, t, 1 - t)],
        cost=400,
        main="z",
        partials=lambda a, z: (None, _gamma_density(a, z)),
        expansion=partial(_gamma_expansion, 0, False),
        exact=lambda a, z: ZERO if z is ZERO else None,
        bounds=UNIT,
        limits={INFINITY: ONE},
        pace=1,
        gaps={INFINITY: lambda a, z: -call("gamma_q", a, z)},
        leading={
            ZERO: lambda a, z: (_small_gamma(a, z), z),
            INFINITY: lambda a, z: (ONE, call("gamma_q", a, z)),
        },
        complements=lambda a, z: [(1, call("gamma_q", a, z))],
        logarithm=lambda a, z: call("log_gamma_p", a, z),
        saturates=True,
    ),
    Function(
        "gamma_q(a, z)",
        inverse=lambda t, a: [call("gamma_inv", a, 1 - t, t)],
        cost=400,
        main="z",
        partials=lambda a, z: (None, -_gamma_density(a, z)),
        expansion=partial(_gamma_expansion, 1, False),
        exact=lambda a, z: ONE if z is ZERO else None,
        bounds=UNIT,
        limits={INFINITY: ZERO},
        pace=1,
        gaps={ZERO: lambda a, z: -call("gamma_p", a, z)},
        leading={ZERO: lambda a, z: (ONE, call("gamma_p", a, z))},
        complements=lambda a, z: [(1, call("gamma_p", a, z))],
        logarithm=lambda a, z: call("log_gamma_q", a, z),
        saturates=True,
    ),
    Function(
        "log_gamma_p(a, z)",
        partials=lambda a, z: (None, _gamma_density(a, z) / exp(call("log_gamma_p", a, z))),
        expansion=partial(_gamma_expansion, 0, True),
        bounds=NEGATIVE,
    ),
    Function(
        "log_gamma_q(a, z)",
        partials=lambda a, z: (None, -_gamma_density(a, z) / exp(call("log_gamma_q", a, z))),
        expansion=partial(_gamma_expansion, 1, True),
        bounds=NEGATIVE,
    ),
    Function(
        "betainc(a, b, z)",
        substitutes=(
            Substitute(
                "z^a*(1 - z)^b/Gamma(b)*sum(Gamma(a + b + j)/Gamma(a + 1 + j)*z^j, j, 0, inf)",
                moving="a b",
            ),
        ),
        meaning=lambda a, b, z: call("beta_i", a, b, z, 1 - z),
    ),
    # The last argument is 1 - z, so the derivative by z answers for both.
    Function(
        "beta_i(a, b, z, rest)",
        inverse=lambda t, a, b: [1 / (1 + exp(-call("beta_logit", a, b, t, 1 - t)))],
        cost=900,
        primitive=betas.beta_i,
        main="z",
        partials=lambda a, b, z, rest: (None, None, _beta_density(a, b, z, rest), ZERO),
        expansion=_beta_expansion,
        exact=lambda a, b, z, rest: ZERO if z is ZERO else ONE if rest is ZERO else None,
        bounds=UNIT,
        gaps={ONE: lambda a, b, z, rest: -call("beta_i", b, a, rest, z)},
        leading={
            ZERO: lambda a, b, z, rest: (_small_beta(a, b, z), (b + 1) * z),
            ONE: lambda a, b, z, rest: (ONE, call("beta_i", b, a, rest, z)),
        },
        complements=lambda a, b, z, rest: [(1, call("beta_i", b, a, rest, z))],
        saturates=True,
    ),
    Function("gamma_slopes(is_upper, a, z)", primitive=mass_slopes.gamma_slopes),
    Function("beta_slopes(a, b, z, rest)", primitive=mass_slopes.beta_slopes),
)

RECORDS = (*_COMPLETE, *_INCOMPLETE)
