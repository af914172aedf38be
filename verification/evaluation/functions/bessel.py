"""Bessel functions."""

from collections.abc import Callable

from ogive.verification.evaluation.functions.rule import Rule, in_plane
from ogive.verification.numerics.balls import Number, is_zero
from ogive.verification.numerics.outcomes import Singular


def _second_kind(method: str) -> Callable[[Number, Number], Number]:
    def function(order: Number, z: Number) -> Number:
        if is_zero(z):
            raise Singular("a Bessel function is at its pole")
        return in_plane(method, z, order)

    return function


RULES = (
    Rule(
        "besselk(nu, z)",
        _second_kind("bessel_k"),
        250,
        z="-(besselk(nu - 1, z) + besselk(nu + 1, z))/2",
    ),
)
