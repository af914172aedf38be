"""Drawing one value of a given kind from an interval.

Values are short decimals, held as exact rationals: a pole is hit exactly or not at all, and a
counterexample can be typed into a calculator.
"""

import math
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from random import Random


class Style(Enum):
    """How far a value lies from the end of its domain, as a real number and as an integer."""

    WHOLE = (2, 4), (1, 3)
    FEW = (2, 3), (1, 2)
    MODERATE = (0.4, 4), (1, 3)
    TINY = (0.015, 0.06), (0, 0)
    SMALL = (0.1, 0.6), (0, 1)
    BIG = (4, 12), (3, 5)
    LARGE = (18, 26), (2, 4)
    HUGE = (30, 80), (8, 14)
    LOWEST = (0.05, 0.2), (0, 0)  # the end itself, where it is closed
    HIGHEST = (8, 16), (4, 6)
    MINUTE = (1e-6, 1.5e-6), (0, 0)
    SLIGHT = (1e-3, 3e-3), (0, 0)
    AMPLE = (150, 250), (25, 45)
    GREAT = (2000, 5000), (200, 500)
    VAST = (7e5, 1e6), (700_000, 1_000_000)


SPREAD = (Style.TINY, Style.SMALL, Style.MODERATE, Style.MODERATE, Style.BIG, Style.HUGE)

# Far values, the farthest first.
DOWNWARD = (Style.MINUTE, Style.SLIGHT)
UPWARD = (Style.VAST, Style.GREAT, Style.AMPLE)
FAR = (*DOWNWARD, *UPWARD)


@dataclass(frozen=True)
class Interval:
    """An end that is None is infinite."""

    lower: Fraction | None
    upper: Fraction | None
    lower_closed: bool = False
    upper_closed: bool = False

    def integer(self, style: Style, random: Random) -> int:
        offset = random.randint(*style.value[1])
        first, last = self._first_and_last()
        if first is None:
            return offset * random.choice((-1, 1)) if last is None else last - offset
        if last is not None and style is Style.HIGHEST:
            return last
        if last is not None and first + offset > last >= first:
            return random.randint(first, last)
        return first + offset

    def real(self, style: Style, random: Random) -> Fraction:
        lower, upper = self.lower, self.upper
        if lower is not None and (lower == upper or (style is Style.LOWEST and self.lower_closed)):
            return lower
        if upper is not None and style is Style.HIGHEST and self.upper_closed:
            return upper
        if style in (Style.WHOLE, Style.FEW) and (
            wholes := self._wholes(int(style.value[0][1]) - 1)
        ):
            return Fraction(random.choice(wholes))
        size = Fraction(math.exp(random.uniform(*map(math.log, style.value[0]))))
        if lower is None:
            return short(size * random.choice((-1, 1)) if upper is None else upper - size, size)
        if upper is None:
            return short(lower + size if lower else size, size)
        share = size / (1 + size)
        return short(lower + (upper - lower) * share, (upper - lower) * min(share, 1 - share))

    def room(self, value: Fraction) -> Fraction:
        """The distance to the nearer end, or the scale of the value itself."""
        below = abs(value) + 1 if self.lower is None else value - self.lower
        return below if self.upper is None else min(below, self.upper - value)

    def _first_and_last(self) -> tuple[int | None, int | None]:
        first = last = None
        if self.lower is not None:
            first = math.ceil(self.lower) if self.lower_closed else math.floor(self.lower) + 1
        if self.upper is not None:
            last = math.floor(self.upper) if self.upper_closed else math.ceil(self.upper) - 1
        return first, last

    def _wholes(self, count: int) -> list[int]:
        """The simplest integers inside, leaving out 0 and 1, which hide too many faults."""
        first, last = Interval(self.lower, self.upper)._first_and_last()
        start = 2 if last is None or last >= 2 else min(last, -2) - count + 1
        start = start if first is None else max(start, first)
        return [n for n in range(start, start + count) if last is None or n <= last]


def short(value: Fraction, scale: Fraction) -> Fraction:
    """A decimal within about a tenth of `scale`, whose small multiples are not integers."""
    parts = 10 ** max(1 - math.floor(math.log10(scale)), 2)
    count = (2 * value.numerator * parts + value.denominator) // (2 * value.denominator)
    while math.gcd(count, 10) > 1:
        count += 1
    return Fraction(count, parts)
