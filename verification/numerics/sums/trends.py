"""A series whose far terms are out of reach, judged by the trend of those seen and by a guide.

Sizes are base-2 logarithms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ogive.verification.numerics.balls import Number, accuracy, magnitude, widened
from ogive.verification.numerics.outcomes import (
    Divergent,
    NoValue,
    OutOfWork,
    Suspect,
    Unresolved,
)
from ogive.verification.numerics.sums import acceleration, convergence, ripples
from ogive.verification.numerics.sums.convergence import FAR, Asymptote
from ogive.verification.numerics.sums.partial_sums import WINDOW, PartialSums

# Terms that lose this many bits each time the index doubles are worth summing directly.
_BRISK = 6


def _level(index: int) -> float:
    """The guide that knows nothing."""
    return 0.0


@dataclass(frozen=True)
class Trend:
    """The size of far terms that cannot be computed: the guide's, times what was seen of the rest.

    `sizes` are those of the true terms at `index` over 4, over 2, and at `index`.
    """

    guide: Callable[[int], float]
    index: int
    sizes: tuple[float, float, float]

    @property
    def _rest(self) -> tuple[float, float, float]:
        """The size of the rest at `index`, and its rise over each of the last two doublings."""
        a, b, c = (
            size - self.guide(self.index >> k)
            for size, k in zip(self.sizes, (2, 1, 0), strict=True)
        )
        return c, b - a, c - b

    def size(self) -> Callable[[int], float]:
        level, earlier, rise = self._rest
        if abs(rise) > max(2, 1.5 * abs(earlier)):
            return lambda j: self.guide(j) + level + 2 * rise * (j / self.index - 1)
        # Allow for a factor such as a power of a logarithm, which flatters the exponent seen.
        return lambda j: self.guide(j) + level + (rise + 0.1) * math.log2(j / self.index)

    def explodes(self) -> bool:
        """Whether the terms grow geometrically or faster, with nothing in sight to stop them."""
        earlier, rise = self.sizes[1] - self.sizes[0], self.sizes[2] - self.sizes[1]
        model = self.size()
        return rise > 8 and rise > 1.9 * earlier > 0 and model(2 * FAR) > model(FAR) > self.sizes[2]


class Outlook:
    """`asymptote` is that of the guide, if it has one."""

    def __init__(self, sums: PartialSums, asymptote: Asymptote | None) -> None:
        self.sums, self.asymptote = sums, asymptote
        self.terms, self.effort = sums.terms, sums.effort

    def tail(self) -> float:
        """The size of all that has not been summed."""
        sums, size = self.sums, self.sums.size()
        if size == -math.inf:
            silent = all(term == 0 for term in sums.seen[len(sums.seen) // 2 :])
            return size if silent and len(sums.seen) > 32 else math.inf
        trend = self._trend()
        bound = convergence.envelope(trend.size(), sums.next, size) if trend else math.inf
        if bound == math.inf and self.asymptote and self.asymptote.drift > 0.1:
            self._follow_to_explosion()
        if bound == math.inf and trend and trend.sizes[2] < trend.sizes[1] - _BRISK:
            # The guide falls geometrically and the rest rises to match, which no model resolves.
            bound = convergence.envelope(replace(trend, guide=_level).size(), sums.next, size)
        return bound + 2

    def settled(self, tail: Callable[[], float]) -> Number | None:
        """What can be had, once more terms would add little. `tail` bounds those left."""
        sums, trend = self.sums, self._trend()
        if trend and len(sums.seen) >= 64 and accuracy(sums.seen[-1]) > 8:
            if trend.explodes() and not self._may_level_off(trend):
                raise Divergent("the terms of a series do not tend to 0")
            _, before, latest = trend.sizes
            is_slow = before - 12 < latest < before - 0.5
            if sums.has_signs(-1) and is_slow and trend.size()(FAR) < latest - 40:
                return sums.alternating()
        if sums.has_signs(1) and (value := self._extrapolated()) is not None:
            return value
        if not (self.effort.is_tired or self._has_stalled(trend)):
            return None
        bound = tail()
        is_rising = trend is not None and trend.sizes[2] > trend.sizes[1] + 1
        if is_rising and self.asymptote and self.asymptote.rate > 0.01:
            raise Suspect("the terms of a series grow, and look set to go on growing")
        if bound > magnitude(sums.sum) - 4:
            raise Unresolved("a series converges too slowly")
        return widened(sums.sum, bound)

    def _may_level_off(self, trend: Trend) -> bool:
        """Whether the growth beyond the guide's slows ever more, as that of m^j/j! does."""
        ends = [trend.index >> k for k in (3, 2, 1, 0)]
        rests = [self.sums.size(end) - trend.guide(end) for end in ends]
        rates = [(rests[k + 1] - rests[k]) / (ends[k + 1] - ends[k]) for k in range(3)]
        earlier, later = rates[1] - rates[0], rates[2] - rates[1]
        return not (later > -1e-9 or later > 0.8 * earlier)

    def _has_stalled(self, trend: Trend | None) -> bool:
        """Whether the fall of the terms is slow, is not quickening, and is not part of a wave."""
        if trend is None or len(self.sums.seen) < 64:
            return False
        if not self.terms.is_nested and ripples.changes_of_sign(self.sums.seen[WINDOW:]):
            return False
        earlier, fall = trend.sizes[0] - trend.sizes[1], trend.sizes[1] - trend.sizes[2]
        return 0 < fall < min(_BRISK, 1.3 * earlier)

    def _extrapolated(self) -> Number | None:
        """The sum of terms that plainly follow one power of the index."""
        sums = self.sums
        count = min(len(sums.seen) * 2 // 3, sums.goal // 4 + 10)
        is_algebraic = not self.asymptote or self.asymptote.is_algebraic
        if count < 16 or self.terms.phases or not is_algebraic:
            return None
        tail = acceleration.by_one_power(sums.seen[-count:], sums.next - count, self._horizon)
        if tail is None:
            return None
        value = sum(sums.seen[:-count], tail)
        is_final = len(sums.seen) >= 128 or self.effort.is_tired
        return value if accuracy(value) > (sums.goal / 2 if is_final else sums.goal - 10) else None

    def _horizon(self, exponent: float) -> float:
        """A cut-off sooner than this many doublings would have shown in the terms seen."""
        return math.inf if self.terms.is_transparent() else 24

    def _trend(self) -> Trend | None:
        index = self.sums.next
        a, b, c = (self.sums.size(index >> k) for k in (2, 1, 0))
        if not all(map(math.isfinite, (a, b, c))):
            return None
        guide: Callable[[int], float] = self._guide if self.asymptote else _level
        try:
            if all(math.isfinite(guide(index >> k)) for k in (2, 1, 0)):
                return Trend(guide, index, (a, b, c))
        except NoValue:
            pass
        return Trend(_level, index, (a, b, c))

    def _guide(self, end: int) -> float:
        """The size of the guide just before an index, as `PartialSums.size` takes that of terms."""
        ends = {max(end - WINDOW, self.sums.first), max(end - 1, self.sums.first)}
        return max(convergence.size_at(self.terms.machine, self.terms.guide, j) for j in ends)

    def _follow_to_explosion(self) -> None:
        """The terms are small, but their ratio grows without bound. Look for the turn."""
        sums = self.sums
        try:
            sizes = [sums.size()]
            for doublings in range(1, 12):
                term = self.terms.at(sums.next << doublings)
                if accuracy(term) < 4:
                    break
                sizes.append(magnitude(term))
                if len(sizes) > 2 and sizes[-1] > sizes[-2] > max(sizes[-3], magnitude(sums.sum)):
                    raise Divergent("the terms of a series do not tend to 0")
        except (Unresolved, OutOfWork):
            pass
        raise Suspect("the terms of a series shrink, but look set to grow again")
