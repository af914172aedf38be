"""Bessel functions. The operations leave out an exponential, so that it can cancel another."""

from ogive.codegen.algebra.constructors import call, exp
from ogive.codegen.algebra.expressions import INFINITY, ZERO, Expr
from ogive.codegen.algebra.records import POSITIVE, Function
from ogive.codegen.runtime.special import bessel


def _k_slope(nu: Expr, z: Expr) -> Expr:
    k = call("besselkx", nu, z)
    return k - nu * k / z - call("besselkx", nu - 1, z)


RECORDS = (
    Function("besselk(nu, z)", meaning=lambda nu, z: exp(-z) * call("besselkx", nu, z)),
    Function(
        "besselkx(nu, z)",
        primitive=bessel.besselkx,
        main="z",
        partials=lambda nu, z: (None, _k_slope(nu, z)),
        bounds=POSITIVE,
        limits={ZERO: INFINITY, INFINITY: ZERO},
    ),
)
