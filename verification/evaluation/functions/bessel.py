"""Bessel functions."""

from collections.abc import Callable

from ogive.verification.evaluation.functions.rule import Rule, in_plane
from ogive.verification.numerics.balls import Number, as_integer, is_zero, sign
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
    Rule(
        "besselk(nu, z)", _bessel("bessel_k"), 250, z="-(besselk(nu - 1, z) + besselk(nu + 1, z))/2"
    ),
)
