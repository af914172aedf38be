"""The functions that are defined by a hypergeometric series or a Dirichlet series."""

import math
from collections.abc import Callable

from ogive.codegen.algebra.constructors import call, exp, gamma, power, sqrt
from ogive.codegen.algebra.expressions import INFINITY, ONE, PI, ZERO, Expr, add, mul, number
from ogive.codegen.algebra.records import (
    EVERYTHING,
    NEGATIVE,
    POSITIVE,
    Function,
    Substitute,
)
from ogive.codegen.runtime.special import hypergeometric, zetas

# Up to here a polynomial is written out.
_HIGHEST_DEGREE = 12
_TOO_GENERAL = "no one method bounds its error for all parameters"


def _one_at_zero(*arguments: Expr) -> Expr | None:
    return ONE if arguments[-1] is ZERO else None


def _gauss_partials(a: Expr, b: Expr, c: Expr, z: Expr) -> tuple[Expr | None, ...]:
    return None, None, None, a * b / c * call("hyp2f1", a + 1, b + 1, c + 1, z)


def _is_low_degree(n: Expr) -> bool:
    return n.op == "number" and n.label in range(_HIGHEST_DEGREE + 1)


def _laguerre(n: Expr, a: Expr, z: Expr) -> Expr:
    if not _is_low_degree(n):
        front = call("rgamma", n + 1) * call("rgamma", a + 1) / call("rgamma", n + a + 1)
        return front * call("hyp1f1", -n, a + 1, z)
    degree = int(n.label)
    return add(
        *(
            mul(*(a + j for j in range(k + 1, degree + 1)), (-z) ** k)
            / (math.factorial(k) * math.factorial(degree - k))
            for k in range(degree + 1)
        )
    )


def _hermite(n: Expr, z: Expr) -> Expr:
    if not _is_low_degree(n):
        even = call("rgamma", (1 - n) / 2) * call("hyp1f1", -n / 2, ONE / 2, z**2)
        odd = call("rgamma", -n / 2) * call("hyp1f1", (1 - n) / 2, number(3) / 2, z**2)
        return power(number(2), n) * sqrt(PI) * (even - 2 * z * odd)
    degree = int(n.label)
    return add(
        *(
            (2 * z) ** (degree - 2 * k) * (-1) ** k * math.perm(degree, 2 * k) / math.factorial(k)
            for k in range(degree // 2 + 1)
        )
    )


def _expint_at_zero(sign: Callable[[Expr], int], n: Expr, _: Expr) -> Expr | None:
    return INFINITY if n is ONE or sign(n - 1) < 0 else 1 / (n - 1) if sign(n - 1) > 0 else None


def _tricomi_at_zero(sign: Callable[[Expr], int], a: Expr, b: Expr, _: Expr) -> Expr | None:
    is_finite = b is not ONE and sign(1 - b) > 0 and sign(a - b + 1) > 0
    return gamma(1 - b) / gamma(a - b + 1) if is_finite else None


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
        cost=400,
        primitive=hypergeometric.eix,
        partials=lambda y: (1 / y - call("eix", y),),
        bounds=lambda y: NEGATIVE if y[1] <= 0 else EVERYTHING,
        limits={-INFINITY: ZERO, ZERO: -INFINITY, INFINITY: ZERO},
        pace=-1,
    ),
    Function(
        "expint(n, z)",
        substitutes=(Substitute("z^(n - 1)*integral(t^(-n)*exp(-t), t, z, inf)", moving="n"),),
        meaning=lambda n, z: exp(-z) * call("expintx", n, z),
    ),
    # E(n, z)*exp(z).
    Function(
        "expintx(n, z)",
        cost=400,
        primitive=hypergeometric.expintx,
        main="z",
        partials=lambda n, z: (None, call("expintx", n, z) - call("expintx", n - 1, z)),
        exact=lambda n, z: 1 / z if n is ZERO else None,
        bounds=POSITIVE,
        limits={INFINITY: ZERO},
        at_zero=_expint_at_zero,
    ),
    Function(
        "hyperu(a, b, z)",
        primitive=hypergeometric.hyperu,
        main="z",
        partials=lambda a, b, z: (None, None, -a * call("hyperu", a + 1, b + 1, z)),
        bounds=lambda a, b, z: POSITIVE if a[0] >= 0 else EVERYTHING,
        at_zero=_tricomi_at_zero,
    ),
    Function("laguerre(n, a, z)", meaning=_laguerre),
    Function("hermite(n, z)", meaning=_hermite),
    Function("hyper(a, b, z)", refusal=f"{_TOO_GENERAL}; use hyp1f1, hyp2f1 or a sum"),
    Function("meijerg(a, b, z)", refusal=f"{_TOO_GENERAL}; use a sum or an integral"),
)

_DIRICHLET = (
    Function(
        "zeta(s, a)",
        cost=400,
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
    Function(
        "lerchphi(z, s, a)",
        substitutes=(
            Substitute(
                "integral(t^(s - 1)*exp(-a*t)/(1 - z*exp(-t)), t, 0, inf)/Gamma(s)",
                always="s > 0 and a > 0 and z <= 1",
            ),
            Substitute("sum(z^j/(j + a)^s, j, 0, inf)", always="a > 0 and -1 < z < 1"),
        ),
        refusal="it needs a > 0, and s > 0 with z <= 1 or else -1 < z < 1",
    ),
)

RECORDS = (*_HYPERGEOMETRIC, *_DIRICHLET)
