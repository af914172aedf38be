"""Bessel functions. I and K leave out an exponential, so that it can cancel another."""

from collections.abc import Callable

from ogive.codegen.algebra.constructors import call, exp
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr
from ogive.codegen.algebra.records import EVERYTHING, POSITIVE, Function, Substitute
from ogive.codegen.runtime.special import bessel


def _k_slope(nu: Expr, z: Expr) -> Expr:
    k = call("besselkx", nu, z)
    return k - nu * k / z - call("besselkx", nu - 1, z)


def _falling_slope(op: str, nu: Expr, z: Expr) -> Expr:
    return nu * call(op, nu, z) / z - call(op, nu + 1, z)


def _i_slope(nu: Expr, z: Expr) -> Expr:
    i = call("besselix", nu, z)
    return nu * i / z - i + call("besselix", nu + 1, z)


def _first_kind_at_zero(sign: Callable[[Expr], int], nu: Expr, _: Expr) -> Expr | None:
    return ONE if nu is ZERO else ZERO if sign(nu) > 0 else None


def _mirrored(word: str) -> Substitute:
    """Only a whole order has a real value at a negative argument."""
    return Substitute(f"if(z < 0, (-1)^nu, 1)*{word}(nu, abs(z))", ever="z < 0")


RECORDS = (
    Function(
        "besselj(nu, z)",
        cost=700,
        substitutes=(_mirrored("besselj"),),
        primitive=bessel.besselj,
        main="z",
        partials=lambda nu, z: (None, _falling_slope("besselj", nu, z)),
        limits={INFINITY: ZERO},
        at_zero=_first_kind_at_zero,
        is_sensitive=True,
    ),
    Function(
        "bessely(nu, z)",
        cost=700,
        primitive=bessel.bessely,
        main="z",
        partials=lambda nu, z: (None, _falling_slope("bessely", nu, z)),
        limits={INFINITY: ZERO},
        at_zero=lambda sign, nu, z: -INFINITY if sign(nu) > 0 else None,
        is_sensitive=True,
    ),
    Function(
        "besseli(nu, z)",
        substitutes=(_mirrored("besseli"),),
        meaning=lambda nu, z: exp(z) * call("besselix", nu, z),
    ),
    Function(
        "besselix(nu, z)",
        cost=700,
        primitive=bessel.besselix,
        main="z",
        partials=lambda nu, z: (None, _i_slope(nu, z)),
        bounds=lambda nu, z: POSITIVE if nu[0] >= -1 else EVERYTHING,
        limits={INFINITY: ZERO},
        at_zero=_first_kind_at_zero,
    ),
    Function("besselk(nu, z)", meaning=lambda nu, z: exp(-z) * call("besselkx", nu, z)),
    Function(
        "besselkx(nu, z)",
        cost=700,
        primitive=bessel.besselkx,
        main="z",
        partials=lambda nu, z: (None, _k_slope(nu, z)),
        bounds=POSITIVE,
        limits={ZERO: INFINITY, INFINITY: ZERO},
    ),
)
