"""The functions that are defined by a hypergeometric series or a Dirichlet series."""

from ogive.codegen.algebra.constructors import call, exp
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr
from ogive.codegen.algebra.records import (
    EVERYTHING,
    NEGATIVE,
    POSITIVE,
    Function,
    Substitute,
)
from ogive.codegen.runtime.special import hypergeometric, zetas


def _one_at_zero(*arguments: Expr) -> Expr | None:
    return ONE if arguments[-1] is ZERO else None


def _gauss_partials(a: Expr, b: Expr, c: Expr, z: Expr) -> tuple[Expr | None, ...]:
    return None, None, None, a * b / c * call("hyp2f1", a + 1, b + 1, c + 1, z)


# One of these in a CDF is most often an incomplete gamma or beta function.
_HYPERGEOMETRIC = (
    Function(
        "hyp1f1(a, b, z)",
        substitutes=(
            Substitute(
                "Gamma(a + 1)*(-z)^(-a)*lowergamma(a, -z)/Gamma(a)",
                always="b = a + 1 and a > 0 and z < 0",
            ),
            Substitute(
                "Gamma(b)*exp(z)*z^(1 - b)*lowergamma(b - 1, z)/Gamma(b - 1)",
                always="a = 1 and b > 1 and z > 0",
            ),
        ),
        primitive=hypergeometric.hyp1f1,
        main="z",
        partials=lambda a, b, z: (None, None, a / b * call("hyp1f1", a + 1, b + 1, z)),
        exact=_one_at_zero,
    ),
    Function(
        "hyp2f1(a, b, c, z)",
        substitutes=(
            Substitute("hyp2f1(b, a, c, z)", always="c = b + 1 and a != b"),
            Substitute(
                "a*z^(-a)*Beta(a, 1 - b)*betainc(a, 1 - b, z)",
                always="c = a + 1 and a > 0 and b < 1 and 0 < z < 1",
            ),
            Substitute(
                "a*(-z)^(-a)*Beta(a, b - a)*betainc(a, b - a, -z/(1 - z))",
                always="c = a + 1 and 0 < a < b and z < 0",
            ),
        ),
        primitive=hypergeometric.hyp2f1,
        main="z",
        partials=_gauss_partials,
        exact=_one_at_zero,
    ),
    Function("Ei(y)", meaning=lambda y: exp(y) * call("eix", y)),
    # Ei(y)*exp(-y).
    Function(
        "eix(y)",
        primitive=hypergeometric.eix,
        partials=lambda y: (1 / y - call("eix", y),),
        bounds=lambda y: NEGATIVE if y[1] <= 0 else EVERYTHING,
        limits={-INFINITY: ZERO, ZERO: -INFINITY, INFINITY: ZERO},
        pace=-1,
    ),
)

_DIRICHLET = (
    Function(
        "zeta(s, a)",
        defaults=(1,),
        substitutes=(
            Substitute(
                "integral(t^(s - 1)*exp(-a*t)/(1 - exp(-t)), t, 0, inf)/Gamma(s)", moving="s"
            ),
        ),
        primitive=zetas.zeta,
        main="a",
        partials=lambda s, a: (None, -s * call("zeta", s + 1, a)),
        bounds=lambda s, a: POSITIVE if s[0] >= 1 else EVERYTHING,
        limits={ZERO: INFINITY, INFINITY: ZERO},
    ),
    Function(
        "polylog(s, z)",
        substitutes=(
            Substitute("sum(z^j/j^s, j, 1, inf)", ever="s <= 0"),
            Substitute("z*integral(t^(s - 1)/(exp(t) - z), t, 0, inf)/Gamma(s)"),
        ),
    ),
)

RECORDS = (*_HYPERGEOMETRIC, *_DIRICHLET)
