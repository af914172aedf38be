"""The terms of a series that have been summed so far. Sizes are base-2 logarithms."""

from contextlib import nullcontext
from itertools import pairwise

from ogive.verification.numerics.balls import Number, ball, finite, is_lost, magnitude, uncertainty
from ogive.verification.numerics.outcomes import Imprecise, Unresolved
from ogive.verification.numerics.protocols import Summand
from ogive.verification.numerics.sums import acceleration

MAX_TERMS = 10**6

# The size of "the terms here" is the largest of this many, since some may vanish.
WINDOW = 4


class PartialSums:
    def __init__(self, terms: Summand, first: int, window: int) -> None:
        self.terms, self.first, self.window = terms, first, window
        self.effort = terms.machine.effort
        self.goal = self.effort.goal
        self.seen: list[Number] = []
        self.sum: Number = 0
        self._stream = terms.stream(first)

    @property
    def next(self) -> int:
        return self.first + len(self.seen)

    @property
    def tolerance(self) -> float:
        return max(magnitude(self.sum) - self.goal, uncertainty(self.sum))

    def advance(self, count: int) -> list[Number]:
        if len(self.seen) + count > MAX_TERMS:
            raise Unresolved("a series converges too slowly")
        with self.effort.nested() if self.terms.is_nested else nullcontext():
            fresh = list(self._stream(count))
        total, last = finite(sum(fresh, self.sum)), fresh[-1]
        if is_lost(last) and uncertainty(last) > magnitude(total) - self.goal:
            raise Imprecise("the terms of a series are lost in rounding")
        self.seen += fresh
        self.sum = total
        return fresh

    def size(self, end: int | None = None) -> float:
        """The size of the terms just before index `end`, or of the latest."""
        position = len(self.seen) if end is None else max(end - self.first, 1)
        return max(map(magnitude, self.seen[max(0, position - self.window) : position]))

    def has_signs(self, product: int) -> bool:
        """Whether the latest terms keep their sign or direction (1), or alternate (-1)."""
        latest = [ball(term) for term in self.seen[-4 * WINDOW :]]
        ratios = [b / a * product for a, b in pairwise(latest)]
        return all(ratio.real > 8 * abs(ratio.imag) for ratio in ratios)

    def alternating(self) -> Number:
        """The whole sum, if the signs alternate from here on."""
        head, count = self.sum, acceleration.alternating_count(self.size() - self.tolerance)
        return head + acceleration.alternating(self.advance(count))
