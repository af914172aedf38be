"""Summing a series: decide that it converges, sum past its early turns, then bound the rest."""

import math
from contextlib import nullcontext, suppress

from flint import ctx

from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    is_zero,
    magnitude,
    uncertainty,
    widened,
)
from ogive.verification.numerics.outcomes import Imprecise, NoValue, Unresolved
from ogive.verification.numerics.protocols import Summand
from ogive.verification.numerics.sums import acceleration, convergence, long_ranges, ripples
from ogive.verification.numerics.sums.hypergeometric import Ratio
from ogive.verification.numerics.sums.partial_sums import MAX_TERMS, WINDOW, PartialSums
from ogive.verification.numerics.sums.trends import Outlook

MAX_EXACT_TERMS = 48

# So many terms cost more than an integral.
_MANY = 2000
_FEW = 3


def total(terms: Summand, first: int, last: float) -> Number:
    """The sum from `first` to `last`, which may be infinite."""
    last = min(last, terms.last_nonzero())
    ratio = terms.ratio(first) if last - first > _FEW else None
    if ratio and (value := _by_ratio(terms, ratio, first, last)) is not None:
        return value
    if last == math.inf:
        return _Series(terms, first, ratio).value()
    count = max(0, int(last) - first + 1)
    if count > _MANY and (value := long_ranges.total(terms, first, last)) is not None:
        return value
    if count > MAX_TERMS:
        raise Unresolved(f"a sum has more than {MAX_TERMS:,} terms")
    with terms.machine.effort.nested() if count > 1 and terms.has_series else nullcontext():
        return sum(terms.stream(first, exactly=count <= MAX_EXACT_TERMS)(count))


def _by_ratio(terms: Summand, ratio: Ratio, first: int, last: float) -> Number | None:
    with suppress(NoValue):
        multiple = ratio.total(last - first, terms.machine.effort)
        # After a first term that is 0, the ratio says nothing of the others.
        if multiple is not None and not is_zero(start := terms.at(first)):
            return start * multiple
    return None


class _Series:
    def __init__(self, terms: Summand, first: int, ratio: Ratio | None) -> None:
        self.terms, self.first = terms, first
        self.effort, tables = terms.machine.effort, terms.machine.tables
        self.effort.estimated = True
        self.phases = ripples.lasting_phases(terms)
        window = ripples.window(terms, self.phases, first + 1) if self.phases else WINDOW
        self.sums = PartialSums(terms, first, window)
        decay = ratio.decay if ratio and not self.phases else None
        self.is_plain = bool(ratio and decay and ratio.is_plain)
        self.asymptote, guided = decay and convergence.Asymptote.of(decay), None
        if not (decay or self.phases or (terms, "out of reach") in tables):
            self.asymptote = convergence.asymptote(terms.machine, terms.at)
        if terms.is_nested and not self.asymptote:
            tables[terms, "out of reach"] = True
            guided = convergence.asymptote(terms.machine, terms.guide)
        self.outlook = Outlook(self.sums, self.asymptote or guided)
        self.may_integrate = True
        self.decays = self.asymptote is not None  # as far terms show, once they are checked

    def value(self) -> Number:
        try:
            self._check_convergence()
        except Unresolved:
            if (value := self._integrated()) is None:  # which can look far further out
                raise
            return value
        terms, sums = self.terms, self.sums
        onset = max(terms.onset(), self.first, 0)
        if not self.is_plain and terms.may_have_humps and terms.curve:
            onset = max(onset, long_ranges.last_feature(terms, terms.curve, self.first))
        onset = math.ceil(onset)
        if onset - self.first > _MANY and (value := self._integrated()) is not None:
            return value
        if onset - self.first > MAX_TERMS:
            raise Unresolved("a series changes its behaviour too late to be summed")
        while sums.next < onset + 3 * sums.window:
            sums.advance(2 * WINDOW)
        try:
            return self._summed_on(checkpoint=3 * onset - self.first + 32)
        except Imprecise:
            bound = self._tail()  # what was summed before rounding took over may still serve
            if bound > magnitude(sums.sum) - 16:
                raise
            return widened(sums.sum, bound)

    def _check_convergence(self) -> None:
        terms, tables = self.terms, self.terms.machine.tables
        if self.asymptote:
            self.asymptote.check_convergence(terms)
            if self.effort.is_nested and self.asymptote.rate < -0.5 and not terms.is_nested:
                # This is cheap, and an outer sum may need it.
                self.sums.goal = max(self.sums.goal, ctx.prec - 64)
        elif terms.is_nested:
            if tables.get((terms, "has a minorant"), True):
                tables[terms, "has a minorant"] = convergence.check_minorant(terms)
            if terms.has_only_integrals and not self.effort.is_nested:
                convergence.check_far_integrals(terms)
        elif self.phases:
            self.decays = ripples.check_decay(terms)

    def _summed_on(self, checkpoint: int) -> Number:
        sums = self.sums
        while True:
            looks_finished = sums.size() + math.log2(sums.next) + 2 <= sums.tolerance
            bound = self._tail() if looks_finished else math.inf
            if bound <= sums.tolerance + 2:
                return widened(sums.sum, bound)
            if len(sums.seen) >= checkpoint or self.effort.is_tired:
                is_rippling = self._is_rippling()
                checkpoint = int((1.4 if is_rippling else 2) * len(sums.seen))
                result = self._averaged() if is_rippling else self._accelerated()
                if result is not None:
                    return result
            sums.advance(WINDOW + len(sums.seen) // (8 if bound == math.inf else 2))

    def _tail(self) -> float:
        """The size of all that has not been summed."""
        if self.asymptote or not self.terms.is_nested:
            with suppress(NoValue):  # far terms may be out of reach after all
                return convergence.envelope(self._probe, self.sums.next, self.sums.size())
        return self.outlook.tail()

    def _probe(self, index: int) -> float:
        width = 1 if self.asymptote else self.sums.window
        return convergence.size_near(self.terms, index, width)

    def _integrated(self) -> Number | None:
        may_integrate, self.may_integrate = self.may_integrate, False
        return long_ranges.total(self.terms, self.first, math.inf) if may_integrate else None

    def _is_rippling(self) -> bool:
        if self.asymptote:
            return not self.asymptote.sign
        return self.decays or ripples.is_oscillating(self.sums.seen)

    def _averaged(self) -> Number | None:
        value = ripples.averaged(self.sums, self.phases)
        if value is not None and uncertainty(value) <= self.sums.tolerance + 8:
            return value
        if not self.effort.is_tired:
            return None
        is_fair = value is not None and accuracy(value) > 30
        return value if is_fair else self.outlook.settled(self._tail)

    def _accelerated(self) -> Number | None:
        sums, asymptote = self.sums, self.asymptote
        if not asymptote:
            return self.outlook.settled(self._tail)
        size, count = sums.size(), len(sums.seen)
        fall = sums.size(self.first + count // 2) - size
        missing = size + math.log2(sums.next) - sums.tolerance
        if fall < 0 and count > _MANY / 4 and (value := self._integrated()) is not None:
            return value
        if not asymptote.is_algebraic:
            # Rather sum on, unless the ratio stays close to 1 for thousands of terms.
            if fall * 2 / count * 3000 > missing or count < 200 or asymptote.rate < -1:
                return None
        elif fall > missing / 2 and not self.effort.is_tired:
            return None
        if asymptote.sign < 0 and sums.has_signs(-1) and fall > 0:
            return sums.alternating()
        if asymptote.sign > 0 and sums.has_signs(1):
            return self._of_one_sign(asymptote, missing)
        return self.outlook.settled(self._tail) if self.effort.is_tired or count > 20_000 else None

    def _of_one_sign(self, asymptote: convergence.Asymptote, missing: float) -> Number | None:
        sums = self.sums
        if asymptote.is_algebraic:
            head, start, fall = sums.sum, sums.next, asymptote.exponent - 1
            fresh = sums.advance(max(int(missing / 4), 0) + 14)
            tail = acceleration.algebraic(fresh, start, asymptote.exponent)
            if tail is not None and uncertainty(tail) <= sums.tolerance + 10:
                near = math.log2(start)
                wanted = near + (magnitude(tail) - sums.tolerance) / fall
                unseen = (asymptote.horizon(self.terms, wanted) - near) * fall
                if unseen < sums.goal / 2 and (value := self._integrated()) is not None:
                    return value
                return head + widened(tail, magnitude(tail) - unseen + 2)
            if len(sums.seen) < 100 + missing:
                return None
        if not self.effort.is_nested and (value := self._integrated()) is not None:
            return value

        def term(index: int) -> Number:
            with self.effort.nested():
                return self.terms.machine.sharply(lambda: self.terms.at(index), sums.goal + 16)

        bound = self._tail()
        if bound == math.inf:
            raise Unresolved("a series converges too slowly")
        error = max(sums.tolerance, bound - sums.goal - 8)
        return sums.sum + acceleration.condensed(term, sums.next, error, bound - error)
