"""Inverses of other functions."""

import math

from ogive.codegen.algebra.constructors import call, exp, gamma, log, sqrt
from ogive.codegen.algebra.expressions import INFINITY, ONE, PI, ZERO, Expr, number
from ogive.codegen.algebra.records import (
    POSITIVE,
    UNIT,
    Function,
    meet,
    of_its_sign,
)
from ogive.codegen.runtime.special import inverses


def _lambert_slope(w: Expr) -> Expr:
    return exp(-w) / (1 + w)


def _erf_inv(y: Expr, below: Expr, above: Expr) -> Expr:
    return call("erf_inv", y, below, above)


def _gamma_inv_slope(a: Expr, p: Expr, q: Expr) -> Expr:
    z = call("gamma_inv", a, p, q)
    return z * exp(z - a * log(z) + call("lgamma", a))


def _beta_inv_slope(a: Expr, b: Expr, p: Expr, q: Expr) -> Expr:
    z, rest = call("beta_inv", a, b, p, q), call("beta_inv", b, a, q, p)
    return z * rest * exp(-a * log(z) - b * log(rest)) * gamma(a) * gamma(b) / gamma(a + b)


# The operations take the complement of a probability too. The derivative by it answers for both.
_QUANTILES = (
    Function("erfinv(y)", meaning=lambda y: _erf_inv(y, 1 + y, 1 - y)),
    Function(
        "Phi_inv(p)", meaning=lambda p: sqrt(number(2)) * _erf_inv(2 * p - 1, 2 * p, 2 - 2 * p)
    ),
    Function(
        "erf_inv(y, below, above)",
        inverse=lambda t: [call("erf", t)],
        cost=70,
        primitive=inverses.erf_inv,
        partials=lambda *given: (sqrt(PI) / 2 * exp(_erf_inv(*given) ** 2), ZERO, ZERO),
        exact=lambda y, *_: ZERO if y is ZERO else None,
        bounds=lambda y, *_: of_its_sign(y),
        limits={-ONE: -INFINITY, ONE: INFINITY},
        pace=-1,
        leading={ZERO: lambda y, *_: (sqrt(PI) / 2 * y, y**2)},
        is_sensitive=True,
    ),
    Function(
        "gamma_inv(a, p)",
        inverse=lambda t, a: [call("gamma_p", a, t)],
        cost=1800,
        meaning=lambda a, p: call("gamma_inv", a, p, 1 - p),
        primitive=inverses.gamma_inv,
        is_searched=True,
        main="p",
        partials=lambda *given: (None, _gamma_inv_slope(*given), ZERO),
        exact=lambda a, p, q: ZERO if p is ZERO else None,
        bounds=POSITIVE,
        limits={ONE: INFINITY},
        pace=-1,
        is_sensitive=True,
    ),
    Function(
        "beta_inv(a, b, p)",
        inverse=lambda t, a, b: [call("beta_i", a, b, t, 1 - t)],
        cost=6000,
        meaning=lambda a, b, p: call("beta_inv", a, b, p, 1 - p),
        primitive=inverses.beta_inv,
        is_searched=True,
        main="p",
        partials=lambda *given: (None, None, _beta_inv_slope(*given), ZERO),
        exact=lambda a, b, p, q: ZERO if p is ZERO else ONE if q is ZERO else None,
        bounds=UNIT,
        gaps={ONE: lambda a, b, p, q: -call("beta_inv", b, a, q, p)},
        is_sensitive=True,
    ),
    # log(z/(1 - z)) at z = beta_inv(a, b, p), which holds the digits of both.
    Function(
        "beta_logit(a, b, p, q)",
        primitive=inverses.beta_logit,
        cost=6000,
        main="p",
        limits={ZERO: -INFINITY, ONE: INFINITY},
        pace=-1,
        is_sensitive=True,
    ),
)

RECORDS = (
    *_QUANTILES,
    Function(
        "lambertw(z, k)",
        inverse=lambda t: [t * exp(t)],
        cost=700,
        meaning=lambda z, k=ZERO: call("lambertw" if k is ZERO else "lambertw_lower", z),
        primitive=inverses.lambertw,
        partials=lambda z: (_lambert_slope(call("lambertw", z)),),
        exact={ZERO: ZERO, -exp(-ONE): -ONE}.get,
        bounds=lambda z: meet(of_its_sign(z), (-1.0, math.inf)),
        limits={INFINITY: INFINITY},
        pace=-1,
        leading={ZERO: lambda z: (z, z)},
    ),
    # u*exp(u), which is here for its inverse alone.
    Function("times_exp(u)", inverse=lambda t: [call("lambertw", t), call("lambertw_lower", t)]),
    # On the branch below -1.
    Function(
        "lambertw_lower(z)",
        inverse=lambda t: [t * exp(t)],
        cost=700,
        primitive=inverses.lambertw_lower,
        partials=lambda z: (_lambert_slope(call("lambertw_lower", z)),),
        exact={-exp(-ONE): -ONE}.get,
        bounds=(-math.inf, -1.0),
        limits={ZERO: -INFINITY},
        pace=-1,
    ),
)
