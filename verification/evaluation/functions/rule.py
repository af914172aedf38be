"""What the verifier knows of a function, and the ways in which values are had from Arb."""

import re
from collections.abc import Callable

from flint import acb, arb

from ogive.verification.numerics.balls import Number, as_integer, ball
from ogive.verification.numerics.outcomes import Singular, Unresolved

# Arb sums about this many terms for a parameter of this size, and cannot be interrupted.
MAX_PARAMETER = 30_000


class Rule:
    """A function's value, its cost in units of work, and its derivatives.

    `value` is a function of numbers, or else a formula that is put in the function's place. Each
    of the `slopes` is a formula for the derivative by the argument of that name, in which `this`
    is the function itself. A derivative that has no formula is taken numerically.
    """

    def __init__(
        self, signature: str, value: Callable[..., Number] | str, cost: int = 0, /, **slopes: str
    ) -> None:
        self.name, *self.arguments = re.findall(r"\w+", signature)
        self.value, self.cost, self.slopes = value, cost, slopes


def method(name: str, is_real: Callable[[Number], bool] | None = None) -> Callable[..., Number]:
    """A method of Arb's balls, taken in the complex plane where the value is not real."""

    def function(value: Number) -> Number:
        z = ball(value)
        if is_real and type(z) is arb and not is_real(z):
            z = acb(z)
        return getattr(z, name)()

    return function


def in_plane(name: str, z: Number, *parameters: Number, **options: bool) -> Number:
    """A complex method, with the result made real again where it is."""
    return real_if_so(getattr(acb(ball(z)), name)(*map(acb, moderate(*parameters)), **options))


def real_if_so(value: acb) -> Number:
    return value.real if value.imag.is_zero() else value


def moderate(*parameters: Number) -> list[Number]:
    values = list(map(ball, parameters))
    if not all(abs(each) < MAX_PARAMETER for each in values):
        raise Unresolved("a special function has too large a parameter")
    return values


def is_pole(z: Number) -> bool:
    """Whether it is one of 0, -1, -2, ..."""
    n = as_integer(z)
    return n is not None and n <= 0


def off_pole(z: Number, name: str) -> Number:
    if is_pole(z):
        raise Singular(f"{name} is at a pole")
    return ball(z)
