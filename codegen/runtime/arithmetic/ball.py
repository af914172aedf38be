"""Numbers of any precision and range, each with a bound on its error."""

import math
import sys
from typing import Any

# A radius needs few digits, and a midpoint none that lie far below it.
_RADIUS_BITS = 30


class Ball:
    """The interval (middle +- radius) * 2^exponent, with `bits` bits kept in the middle."""

    __slots__ = ("bits", "exponent", "middle", "radius")

    def __init__(self, middle: int, exponent: int, radius: int, bits: int) -> None:
        excess = max(middle.bit_length() - bits, radius.bit_length() - _RADIUS_BITS)
        if excess > 0:
            kept = middle >> excess
            radius = -(-radius >> excess) + (kept << excess != middle)
            middle = kept
            exponent += excess
        self.middle, self.exponent, self.radius, self.bits = middle, exponent, radius, bits

    @staticmethod
    def exactly(value: float, bits: int) -> "Ball":
        if isinstance(value, int):
            return Ball(value, 0, 0, bits)
        if not math.isfinite(value):
            return UNKNOWN
        mantissa, exponent = math.frexp(value)
        return Ball(int(mantissa * 2**53), exponent - 53, 0, bits)

    def with_bits(self, bits: int) -> "Ball":
        return Ball(self.middle, self.exponent, self.radius, bits)

    def scaled(self, power: int) -> "Ball":
        """The product with 2^power."""
        return Ball(self.middle, self.exponent + power, self.radius, self.bits)

    def widened(self, by: "Ball") -> "Ball":
        """The same midpoint, with the size of `by` added to the radius."""
        if by.top == math.inf:
            return UNKNOWN
        return self + Ball(0, by.exponent, abs(by.middle) + by.radius, self.bits)

    def centre(self) -> "Ball":
        return UNKNOWN if self.top == math.inf else Ball(self.middle, self.exponent, 0, self.bits)

    def highest(self) -> "Ball":
        if self.top == math.inf:
            return self
        return Ball(self.middle + self.radius, self.exponent, 0, self.bits)

    def log_size(self) -> float:
        """The logarithm of the largest size in the ball."""
        if self.top in (-math.inf, math.inf):
            return self.top
        twos = max(-(10**300), min(self.exponent, 10**300))
        return math.log(abs(self.middle) + self.radius) + twos * math.log(2)

    @property
    def top(self) -> float:
        """Every number in the ball is smaller than 2^top. An integer, unless it is infinite."""
        size = abs(self.middle) + self.radius
        return self.exponent + size.bit_length() if size else -math.inf

    @property
    def sign(self) -> int | None:
        """The sign of every number in the ball, or None where they differ."""
        if self.radius and self.radius >= abs(self.middle):
            return None
        return (self.middle > 0) - (self.middle < 0)

    def has_bits(self, bits: int) -> bool:
        """Whether the relative error is at most 2^-bits."""
        return self.radius << bits <= abs(self.middle)

    def __float__(self) -> float:
        excess = max(0, self.middle.bit_length() - 100)
        try:
            return math.ldexp(self.middle >> excess, self.exponent + excess)
        except OverflowError:
            return math.inf if self.middle > 0 else -math.inf

    def __repr__(self) -> str:
        return f"({self.middle} +- {self.radius}) * 2^{self.exponent}"

    def __neg__(self) -> "Ball":
        return Ball(-self.middle, self.exponent, self.radius, self.bits)

    def __add__(self, other: Any) -> "Ball":
        if type(other) is not Ball:
            return self + self._like(other) if isinstance(other, int | float) else NotImplemented
        high, low = (self, other) if self.exponent >= other.exponent else (other, self)
        bits = max(self.bits, other.bits)
        if not (high.middle or high.radius):
            return low
        if not (low.middle or low.radius):
            return high
        shift = high.exponent - low.exponent
        if shift > 2 * bits + _RADIUS_BITS:
            # The smaller operand is below the last place, however far.
            return Ball(high.middle << bits, high.exponent - bits, (high.radius << bits) + 1, bits)
        middle = (high.middle << shift) + low.middle
        return Ball(middle, low.exponent, (high.radius << shift) + low.radius, bits)

    def __mul__(self, other: Any) -> "Ball":
        if type(other) is not Ball:
            return self * self._like(other) if isinstance(other, int | float) else NotImplemented
        radius = (abs(self.middle) + self.radius) * other.radius + abs(other.middle) * self.radius
        exponent = self.exponent + other.exponent
        return Ball(self.middle * other.middle, exponent, radius, max(self.bits, other.bits))

    def __truediv__(self, other: Any) -> "Ball":
        if type(other) is not Ball:
            return self / self._like(other) if isinstance(other, int | float) else NotImplemented
        divisor = abs(other.middle)
        if divisor <= other.radius:
            return UNKNOWN
        if self.sign == 0:
            return self
        bits = max(self.bits, other.bits)
        shift = max(0, bits + divisor.bit_length() - self.middle.bit_length())
        middle, remainder = divmod(self.middle << shift, other.middle)
        spread = (self.radius << shift) + (abs(middle) + 1) * other.radius
        radius = -(-spread // (divisor - other.radius)) + (remainder != 0)
        return Ball(middle, self.exponent - other.exponent - shift, radius, bits)

    def __sub__(self, other: Any) -> "Ball":
        return self + -other

    def __rsub__(self, other: Any) -> "Ball":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Ball":
        return self._like(other) / self if isinstance(other, int | float) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def _like(self, value: float) -> "Ball":
        return Ball.exactly(value, self.bits)


class _Unknown(Ball):
    """The result of a step that has no value, or none at this precision. It spreads like NaN."""

    def _itself(self, *_: Any) -> Any:
        return self

    __add__ = __radd__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __neg__ = _itself

    def with_bits(self, bits: int) -> Ball:
        return self

    def scaled(self, power: int) -> Ball:
        return self

    @property
    def top(self) -> float:
        return math.inf

    def __float__(self) -> float:
        return math.nan


UNKNOWN: Ball = _Unknown(0, 0, 1, 0)


class Huge(Ball):
    """A number of which only the sign is known, and that its size is at least 2^least."""

    def __init__(self, sign: int, least: int, bits: int) -> None:
        # To code that knows only balls, this is one that holds zero and so says nothing.
        super().__init__(0, 0, 1, bits)
        self._sign, self.least = sign, least

    def with_bits(self, bits: int) -> Ball:
        return self

    def scaled(self, power: int) -> Ball:
        return Huge(self._sign, self.least + power, self.bits)

    @property
    def top(self) -> float:
        return math.inf

    @property
    def sign(self) -> int:
        return self._sign

    def __float__(self) -> float:
        return self._sign * math.inf if self.least >= sys.float_info.max_exp else math.nan

    def __neg__(self) -> Ball:
        return Huge(-self._sign, self.least, self.bits)

    def __add__(self, other: Any) -> Ball:
        if not isinstance(other, Ball):
            return self + self._like(other) if isinstance(other, int | float) else NotImplemented
        if other.sign == self._sign:
            return self
        return self.scaled(-1) if other.top < self.least else UNKNOWN

    def __mul__(self, other: Any) -> Ball:
        if not isinstance(other, Ball):
            return self * self._like(other) if isinstance(other, int | float) else NotImplemented
        if not other.sign:
            return UNKNOWN
        return Huge(self._sign * other.sign, self.least + bottom(other), self.bits)

    def __truediv__(self, other: Any) -> Ball:
        return self * (1 / other) if isinstance(other, Ball | int | float) else NotImplemented

    def __rtruediv__(self, other: Any) -> Ball:
        return Ball(0, -self.least, 1, self.bits) * other

    def widened(self, by: Ball) -> Ball:
        return self.scaled(-1) if by.top < self.least else UNKNOWN

    __radd__ = __add__
    __rmul__ = __mul__


def bottom(ball: Ball) -> int:
    """No number in the ball is smaller in size than 2^bottom. It must not hold zero."""
    if isinstance(ball, Huge):
        return ball.least
    return ball.exponent + (abs(ball.middle) - ball.radius).bit_length() - 1
