"""Bessel functions."""

from collections.abc import Callable

from flint import arb, ctx, fmpq

from ogive.verification.evaluation.functions.rule import Rule, in_plane
from ogive.verification.numerics.balls import Number, as_integer, ball, is_zero, sign
from ogive.verification.numerics.outcomes import Singular


def _bessel(method: str) -> Callable[[Number, Number], Number]:
    is_first_kind = method in ("bessel_j", "bessel_i")

    def function(order: Number, z: Number) -> Number:
        if not is_zero(z):
            return in_plane(method, z, order)
        if is_first_kind and (as_integer(order) is not None or sign(order) > 0):
            return int(is_zero(order))
        raise Singular("a Bessel function is at its pole")

    return function


def _bessel_k(order: Number, z: Number) -> Number:
    """By Tricomi's function, since Arb's own takes minutes over a quadrature near z = prec/2."""
    if not (isinstance(z := ball(z), arb) and z > min(ctx.prec // 6, 100)):
        return _bessel("bessel_k")(order, z)
    tricomi = in_plane("hypgeom_u", 2 * z, order + fmpq(1, 2), 2 * order + 1)
    return arb.pi().sqrt() * (2 * z) ** order * (-z).exp() * tricomi


RULES = (
    Rule(
        "besselj(nu, z)", _bessel("bessel_j"), 120, z="(besselj(nu - 1, z) - besselj(nu + 1, z))/2"
    ),
    Rule(
        "bessely(nu, z)", _bessel("bessel_y"), 250, z="(bessely(nu - 1, z) - bessely(nu + 1, z))/2"
    ),
    Rule(
        "besseli(nu, z)", _bessel("bessel_i"), 120, z="(besseli(nu - 1, z) + besseli(nu + 1, z))/2"
    ),
    Rule("besselk(nu, z)", _bessel_k, 250, z="-(besselk(nu - 1, z) + besselk(nu + 1, z))/2"),
)
