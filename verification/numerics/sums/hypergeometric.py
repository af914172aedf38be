"""Sums whose terms have a known ratio. Arb encloses most, and the rest need no far terms probed."""

import math
from typing import NamedTuple

from flint import acb, ctx

from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_integer,
    ball,
    is_exact,
    magnitude,
    power,
    reciprocal,
)
from ogive.verification.numerics.effort import Effort

_MOST_TERMS = 6000
_FEW, _FEW_EXACT = 12, 48  # terms, which are better added one by one
_CLEAR = 1e-6  # of the border of convergence
_MODEST = 64


class Decay(NamedTuple):
    """Far terms are like sign^k*2^(rate*k)*k^-exponent/k!^order."""

    sign: int
    rate: float
    exponent: float
    order: int


class Ratio(NamedTuple):
    """Term k over term 0 is z^k, times the rising factorials (a)_k of `above`, over those of
    `below`, times a linear function of k that rises to each of the `powers`.

    No entry of `below` is 0 or a negative integer.
    """

    z: Number
    above: list[Number]
    below: list[Number]
    powers: list[Number]

    def total(self, steps: float, effort: Effort) -> Number | None:
        """The sum over its first term, if the terms end within so many steps or fall briskly."""
        if self.powers:
            return None
        ends = [-n for n in map(as_integer, self.above) if n is not None and -steps <= n <= 0]
        if not (ends or (steps == math.inf and self._is_brisk)):
            return None
        if (closed := self._closed()) is not None:
            return closed
        if not ends:
            return self._whole(effort)
        is_short = min(ends) < (_FEW_EXACT if is_exact(self.z) else _FEW)
        return None if is_short else self._enclosure(min(ends) + 1, effort)

    @property
    def decay(self) -> Decay | None:
        """Nothing, unless the terms are real and their series plainly converges."""
        numbers = (self.z, *self.above, *self.below, *self.powers)
        order = len(self.below) - len(self.above)
        if order < 0 or any(type(each) is acb or magnitude(each) > 40 for each in numbers):
            return None
        sign, rate = int(self.z > 0) - int(self.z < 0), magnitude(self.z)
        exponent = float(ball(sum(self.below) - sum(self.above) - sum(self.powers)))
        is_algebraic = self.z == sign and (sign > 0) + _CLEAR < exponent < 1e5
        converges = order or rate < -_CLEAR or is_algebraic
        return Decay(sign, rate, exponent, order) if sign and converges else None

    @property
    def is_plain(self) -> bool:
        """Whether it is a modest power of k times a z^k that does not rise, with no narrow hump."""
        numbers = (*self.above, *self.below, *self.powers)
        is_balanced = len(self.above) == len(self.below) and abs(self.z) <= 1
        return is_balanced and all(abs(each) < _MODEST for each in numbers)

    @property
    def _is_brisk(self) -> bool:
        order = len(self.below) - len(self.above)
        return order > 0 or (order == 0 and abs(self.z) < 1)

    @property
    def _parameters(self) -> tuple[list[Number], list[Number]]:
        """Those of pFq, whose terms have k! below."""
        if 1 not in self.below:
            return [*self.above, 1], self.below
        position = self.below.index(1)
        return self.above, self.below[:position] + self.below[position + 1 :]

    def _closed(self) -> Number | None:
        """The exponential and binomial series, also with a linear factor, of any size."""
        z = self.z
        match self._parameters:
            case [], []:
                return ball(z).exp()
            case [a], []:
                return power(1 - z, -a)
            case [a], [c] if a == c + 1:
                return ball(z).exp() * (1 + z * reciprocal(c))
            case [a, b], [c] if c + 1 in (a, b):
                a = b if a == c + 1 else a
                return power(1 - z, -a - 1) * (1 - z + a * z * reciprocal(c))
        return None

    def _whole(self, effort: Effort) -> Number | None:
        """To the working precision, like any other function, since it may go on to cancel."""
        bits, order = ctx.prec - 32, len(self.below) - len(self.above)
        size, largest = magnitude(self.z), max(0, *map(magnitude, (*self.above, *self.below)))
        if largest > math.log2(_MOST_TERMS):
            return None
        if order and len(self._parameters[1]) == 1:  # for 0F1 and 1F1, Arb takes z of any size
            counts: list[int | None] = [None]
        elif size < (12 * order if order else -0.01):
            rise = 3 * 2 ** (size / order) if order else 0
            count = 2**largest + rise + bits / max(-size, order * (math.log2(bits) - 5))
            counts = [int(more * count) + 4 for more in (1.2, 3)]
        else:
            return None
        for value in (self._enclosure(each, effort) for each in counts):
            if value is not None and accuracy(value) >= bits:
                break
        return value if value is not None and accuracy(value) >= effort.goal else None

    def _enclosure(self, count: int | None, effort: Effort) -> Number | None:
        """From so many terms, with a rigorous bound on the rest; or else as Arb sees fit."""
        if count and count > _MOST_TERMS:
            return None
        effort.spend(20 + (count or 120) / 3)
        above, below = ([acb(each) for each in side] for side in self._parameters)
        value = acb(self.z).hypgeom(above, below, n=count or -1)
        if not value.is_finite():
            return None
        is_real = all(type(each) is not acb for each in (self.z, *self.above, *self.below))
        return value.real if is_real else value
