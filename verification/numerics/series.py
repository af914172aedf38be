"""Summing a series: decide that it converges, sum past its early turns, then bound the rest."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice, pairwise

from flint import ctx

from ogive.verification.numerics import acceleration, convergence
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    finite,
    is_lost,
    magnitude,
    uncertainty,
    widened,
)
from ogive.verification.numerics.outcomes import (
    Divergent,
    Imprecise,
    NoValue,
    OutOfWork,
    Suspect,
    Unresolved,
)
from ogive.verification.numerics.protocols import Summand

MAX_TERMS = 10**6
MAX_EXACT_TERMS = 48

# The size of "the terms here" is the largest of this many, since some may vanish.
_WINDOW = 4
# Terms that lose this many bits each time the index doubles are worth summing directly.
_BRISK = 6


def total(terms: Summand, first: int, last: float) -> Number:
    """The sum from `first` to `last`, which may be infinite."""
    last = min(last, terms.last_nonzero())
    if last == math.inf:
        return _Series(terms, first).value()
    count = max(0, int(last) - first + 1)
    if count > MAX_TERMS:
        raise Unresolved(f"a sum has more than {MAX_TERMS:,} terms")
    with terms.machine.effort.nested() if count > 1 and terms.has_series else nullcontext():
        return sum(islice(terms.stream(first, exactly=count <= MAX_EXACT_TERMS), count))


def _level(index: int) -> float:
    """The guide that knows nothing."""
    return 0.0


class _Series:
    def __init__(self, terms: Summand, first: int) -> None:
        self.terms, self.first = terms, first
        self.effort = terms.machine.effort
        self.effort.estimated = True
        self.goal = self.effort.goal
        self.stream = terms.stream(first)
        self.seen: list[Number] = []
        self.sum: Number = 0
        self.asymptote = None
        if (terms, "out of reach") not in terms.machine.tables:
            self.asymptote = convergence.asymptote(terms.machine, terms.at)
        self.is_probed = self.asymptote is not None
        if terms.is_nested and not self.is_probed:
            terms.machine.tables[terms, "out of reach"] = True
            self.asymptote = convergence.asymptote(terms.machine, terms.guide)

    def value(self) -> Number:
        if self.asymptote and self.is_probed:
            self.asymptote.check_convergence(self.terms)
            if self.effort.is_nested and self.asymptote.rate < -0.5 and not self.terms.is_nested:
                self.goal = max(self.goal, ctx.prec - 64)  # cheap, and an outer sum may need it
        onset = math.ceil(max(self.terms.onset(), self.first, 0))
        if onset - self.first > MAX_TERMS:
            raise Unresolved("a series changes its behaviour too late to be summed")
        while self._next < onset + 3 * _WINDOW:
            self._advance(2 * _WINDOW)
        try:
            return self._summed_on(checkpoint=3 * onset - self.first + 32)
        except Imprecise:
            bound = self._tail()  # what was summed before rounding took over may still serve
            if bound > magnitude(self.sum) - 16:
                raise
            return widened(self.sum, bound)

    def _summed_on(self, checkpoint: int) -> Number:
        while True:
            bound = self._tail() if self._looks_finished() else math.inf
            if bound <= self._tolerance() + 2:
                return widened(self.sum, bound)
            if len(self.seen) >= checkpoint or self.effort.is_tired:
                checkpoint = 2 * len(self.seen)
                result = self._accelerated() if self.is_probed else self._settled()
                if result is not None:
                    return result
            self._advance(_WINDOW + len(self.seen) // (8 if bound == math.inf else 2))

    @property
    def _next(self) -> int:
        return self.first + len(self.seen)

    def _advance(self, count: int) -> list[Number]:
        if len(self.seen) + count > MAX_TERMS:
            raise Unresolved("a series converges too slowly")
        with self.effort.nested() if self.terms.is_nested else nullcontext():
            fresh = list(islice(self.stream, count))
        total, last = finite(sum(fresh, self.sum)), fresh[-1]
        if is_lost(last) and uncertainty(last) > magnitude(total) - self.goal:
            raise Imprecise("the terms of a series are lost in rounding")
        self.seen += fresh
        self.sum = total
        return fresh

    def _size(self, end: int) -> float:
        """The size of the terms just before index `end`."""
        position = max(end - self.first, 1)
        return max(map(magnitude, self.seen[max(0, position - _WINDOW) : position]))

    def _tolerance(self) -> float:
        return max(magnitude(self.sum) - self.goal, uncertainty(self.sum))

    def _looks_finished(self) -> bool:
        return self._size(self._next) + math.log2(self._next) + 2 <= self._tolerance()

    def _has_signs(self, product: int) -> bool:
        """Whether the latest terms are real, and keep their sign (1) or alternate (-1)."""
        pairs = [a * b * product for a, b in pairwise(self.seen[-4 * _WINDOW :])]
        return all(getattr(pair, "imag", 0) == 0 and pair.real > 0 for pair in pairs)

    def _tail(self) -> float:
        """The size of all that has not been summed."""
        size = self._size(self._next)
        if self.is_probed or not self.terms.is_nested:
            try:
                return convergence.envelope(self._probe, self._next, size)
            except NoValue:
                pass  # far terms are out of reach after all
        if size == -math.inf:
            silent = all(term == 0 for term in self.seen[len(self.seen) // 2 :])
            return size if silent and len(self.seen) > 32 else math.inf
        trend = self._trend()
        bound = convergence.envelope(trend.size(), self._next, size) if trend else math.inf
        if bound == math.inf and self.asymptote and self.asymptote.drift > 0.1:
            self._follow_to_explosion()
        if bound == math.inf and trend and trend.sizes[2] < trend.sizes[1] - _BRISK:
            # The guide falls geometrically and the rest rises to match, which no model resolves.
            bound = convergence.envelope(replace(trend, guide=_level).size(), self._next, size)
        return bound + 2

    def _probe(self, index: int) -> float:
        width = 1 if self.asymptote else _WINDOW
        return max(
            convergence.size_at(self.terms.machine, self.terms.at, index + k) for k in range(width)
        )

    def _trend(self) -> convergence.Trend | None:
        index = self._next
        a, b, c = (self._size(index >> k) for k in (2, 1, 0))
        if not all(map(math.isfinite, (a, b, c))):
            return None
        guide: Callable[[int], float] = self._guide if self.asymptote else _level
        try:
            if all(math.isfinite(guide(index >> k)) for k in (2, 1, 0)):
                return convergence.Trend(guide, index, (a, b, c))
        except NoValue:
            pass
        return convergence.Trend(_level, index, (a, b, c))

    def _guide(self, end: int) -> float:
        """The guide's counterpart of `_size`."""
        ends = {max(end - _WINDOW, self.first), max(end - 1, self.first)}
        return max(
            convergence.size_at(self.terms.machine, self.terms.guide, index) for index in ends
        )

    def _follow_to_explosion(self) -> None:
        """The terms are small, but their ratio grows without bound. Look for the turn."""
        try:
            sizes = [self._size(self._next)]
            for doublings in range(1, 12):
                term = self.terms.at(self._next << doublings)
                if accuracy(term) < 4:
                    break
                sizes.append(magnitude(term))
                if len(sizes) > 2 and sizes[-1] > sizes[-2] > max(sizes[-3], magnitude(self.sum)):
                    raise Divergent("the terms of a series do not tend to 0")
        except (Unresolved, OutOfWork):
            pass
        raise Suspect("the terms of a series shrink, but look set to grow again")

    def _settled(self) -> Number | None:
        """For terms with no far view: what can be had, once more of them would add little."""
        trend = self._trend()
        if trend and len(self.seen) >= 64 and accuracy(self.seen[-1]) > 8:
            if trend.explodes():
                raise Divergent("the terms of a series do not tend to 0")
            if self._has_signs(-1) and abs(trend.sizes[2] - trend.sizes[1]) < 12:
                model = trend.size()
                if (
                    trend.sizes[2] < trend.sizes[1] - 0.5
                    and model(convergence.FAR) < trend.sizes[2] - 40
                ):
                    return self._alternating()
        if not self.effort.is_tired:
            if trend is None or len(self.seen) < 64:
                return None
            earlier, fall = trend.sizes[0] - trend.sizes[1], trend.sizes[1] - trend.sizes[2]
            if not 0 < fall < min(_BRISK, 1.3 * earlier):
                return None  # the fall is quick, or quickening
        bound = self._tail()
        is_rising = trend is not None and trend.sizes[2] > trend.sizes[1] + 1
        if is_rising and self.asymptote and self.asymptote.rate > 0.01:
            raise Suspect("the terms of a series grow, and look set to go on growing")
        if bound > magnitude(self.sum) - 4:
            raise Unresolved("a series converges too slowly")
        return widened(self.sum, bound)

    def _accelerated(self) -> Number | None:
        assert self.asymptote
        size, count = self._size(self._next), len(self.seen)
        fall = self._size(self.first + count // 2) - size
        missing = size + math.log2(self._next) - self._tolerance()
        if not self.asymptote.is_algebraic:
            # Rather sum on, unless the ratio stays close to 1 for thousands of terms.
            if fall * 2 / count * 3000 > missing or count < 200 or self.asymptote.rate < -1:
                return None
        elif fall > missing / 2 and not self.effort.is_tired:
            return None
        if self.asymptote.sign < 0 and self._has_signs(-1) and fall > 0:
            return self._alternating()
        if self.asymptote.sign > 0 and self._has_signs(1):
            return self._of_one_sign(missing)
        return self._settled() if self.effort.is_tired or count > 20_000 else None

    def _alternating(self) -> Number:
        head, bits = self.sum, self._size(self._next) - self._tolerance()
        return head + acceleration.alternating(self._advance(acceleration.alternating_count(bits)))

    def _of_one_sign(self, missing: float) -> Number | None:
        assert self.asymptote
        if self.asymptote.is_algebraic:
            head, start, fall = self.sum, self._next, self.asymptote.exponent - 1
            fresh = self._advance(max(int(missing / 4), 0) + 14)
            tail = acceleration.algebraic(fresh, start, self.asymptote.exponent)
            if tail is not None and uncertainty(tail) <= self._tolerance() + 10:
                near = math.log2(start)
                wanted = near + (magnitude(tail) - self._tolerance()) / fall
                unseen = (self.asymptote.horizon(self.terms, wanted) - near) * fall
                return head + widened(tail, magnitude(tail) - unseen + 2)
            if len(self.seen) < 100 + missing:
                return None

        def term(index: int) -> Number:
            with self.effort.nested():
                return self.terms.machine.sharply(lambda: self.terms.at(index), self.goal + 16)

        bound = self._tail()
        if bound == math.inf:
            raise Unresolved("a series converges too slowly")
        error = max(self._tolerance(), bound - self.goal - 8)
        return self.sum + acceleration.condensed(term, self._next, error, bound - error)
