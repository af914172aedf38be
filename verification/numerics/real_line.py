"""An interval as the image of the whole real line, so that both its ends can be approached."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from flint import arb

from ogive.verification.numerics.balls import Number, ball, is_infinite

# An end of a range, at whatever precision is current when it is called.
End = Callable[[], Number]

# Where a search along a line starts: off the simple numbers, where a pole may cancel.
CENTRE = 0.0859375

# How far from the centre it then looks, on either side.
STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024, *(16**k for k in range(3, 12)))


@dataclass(frozen=True)
class Line:
    """x(s), increasing from `lower` to `upper`, and exponentially close to a finite end.

    A power of the distance from an end, however singular, is an exponential in s.
    """

    lower: Number
    upper: Number

    @cached_property
    def _is_unbounded(self) -> tuple[bool, bool]:
        return is_infinite(self.lower), is_infinite(self.upper)

    def at(self, s: Number) -> tuple[Number, Number]:
        """x and dx/ds."""
        s = ball(s)
        below, above = self._is_unbounded
        if below:
            if above:
                return s.sinh(), s.cosh()
            distance = (-s).exp()
            return self.upper - distance, distance
        if above:
            distance = s.exp()
            return self.lower + distance, distance
        odds = (-abs(s)).exp()
        share = odds / (1 + odds)
        distance = (self.upper - self.lower) * share
        x = self.upper - distance if s > 0 else self.lower + distance
        return x, distance * (arb(1) - share)
