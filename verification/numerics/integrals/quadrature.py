"""An integral: cut where the integrand changes case, and each piece mapped to the real line.

There a survey finds the peaks and tests the decay at both ends, landmarks show what is too narrow
for the survey, and Gauss-Legendre panels cover where it matters. Sizes are base-2 logarithms.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from flint import arb, ctx

from ogive.verification.numerics import landmarks, roots
from ogive.verification.numerics.balls import (
    Number,
    ball,
    is_infinite,
    is_lost,
    magnitude,
    sign,
    widened,
)
from ogive.verification.numerics.integrals import oscillation, panels
from ogive.verification.numerics.integrals.adaptive import Cover, graded
from ogive.verification.numerics.integrals.survey import Infinite, Survey
from ogive.verification.numerics.landmarks import Border
from ogive.verification.numerics.outcomes import NoValue, Unresolved
from ogive.verification.numerics.protocols import Curve
from ogive.verification.numerics.real_line import CENTRE, End, Line

_MAX_DEPTH = 4
_ENCLOSURE_WORK = 3000


def integrate(f: Curve, lower: End, upper: End, enough: float = -math.inf) -> Number:
    """The integral of f, to the goal or to within 2^enough."""
    f.machine.effort.estimated = True
    a, b = lower(), upper()
    if a is b or a == b:
        return 0
    if is_infinite(a) and is_infinite(b):
        halves = [(lower, _zero), (_zero, upper)] if a < b else [(_zero, upper), (lower, _zero)]
        heavier, lighter = halves if _leans_left(f) else halves[::-1]
        most = integrate(f, *heavier, enough)
        return most + integrate(f, *lighter, max(enough, _negligible_beside(f, most)))
    if is_lost(b - a):
        return f.at(ball(a).union(ball(b))) * (b - a)
    if sign(b - a) < 0:
        return -integrate(f, upper, lower, enough)
    return _Range(f, lower, upper, enough).value()


def cut_points(f: Curve, lower: End, upper: End) -> list[Number]:
    """Points inside the range, between which the integrand is smooth and of a modest range."""
    a, b = lower(), upper()
    if is_infinite(a) and is_infinite(b):
        return [*cut_points(f, lower, _zero), 0, *cut_points(f, _zero, upper)]
    if b < a:
        return cut_points(f, upper, lower)
    return list(_Range(f, lower, upper, -math.inf).cut_points()) if a < b else []


def _leans_left(f: Curve) -> bool:
    try:
        return magnitude(f.at(arb(-1 - CENTRE))) > magnitude(f.at(arb(1 + CENTRE)))
    except NoValue:
        return False


def _negligible_beside(f: Curve, total: Number) -> float:
    return magnitude(total) - f.machine.effort.goal - 10


def _zero() -> Number:
    return 0


class _Range:
    def __init__(self, f: Curve, lower: End, upper: End, enough: float, depth: int = 0) -> None:
        self.f, self.lower, self.upper, self.enough, self.depth = f, lower, upper, enough, depth
        self.effort = f.machine.effort
        self.void = -math.inf  # the largest integral over a stretch that was passed over
        self._lines: dict[int, Line] = {}  # by precision

    def line(self) -> Line:
        if ctx.prec not in self._lines:
            self._lines[ctx.prec] = Line(self.lower(), self.upper())
        return self._lines[ctx.prec]

    def point(self, s: Number) -> Number:
        return self.line().at(s)[0]

    def mapped(self, s: Number) -> Number:
        x, slope = self.line().at(s)
        return self.f.at(x) * slope

    @cached_property
    def tails(self) -> list[oscillation.Tail]:
        return oscillation.tails(self.f, self.line) if self.f.phases else []

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.f.machine, self.mapped, self.enough)

    @cached_property
    def chart(self) -> landmarks.Chart:
        gauges = self.f.gauges(steady=bool(self.tails), whole=bool(self.tails))
        return landmarks.chart(gauges, self.point, self._is_void)

    def value(self) -> Number:
        if self.chart.borders:
            return widened(self._in_pieces(), self.void + 4)
        if self.tails and self.f.is_modulated:
            return self._in_waves()
        try:
            self.survey.visit(mark for mark in self.chart.landmarks if not mark.is_sample)
            plan = self.survey.plan()
        except (Unresolved, Infinite):
            if self.tails:
                return self._in_waves()
            raise
        if plan.cuts and any(tail.is_long(plan.cuts) for tail in self.tails):
            return self._in_waves()
        if not plan.cuts:
            if self.f.hides_cases and plan.neglected == -math.inf:
                raise Unresolved("an integrand is zero wherever it was sampled")
            return widened(0, max(plan.neglected, self.void + 4))
        hasty = self.effort.hasty and not self.f.hides_cases
        cover = Cover(self.f.machine, self.mapped, plan, self.chart.landmarks, hasty=hasty)
        return widened(cover.value(), self.void + 4)

    def cut_points(self) -> Iterator[Number]:
        if self.chart.borders:
            for position, (lower, upper) in enumerate(pairwise(self._ends())):
                yield from [lower()] if position else []
                yield from self._part(lower, upper, self.enough).cut_points()
            return
        self.survey.visit(self.chart.landmarks)
        cuts = [arb(cut) for cut in self.survey.plan().cuts]
        for mark in sorted(self.chart.landmarks, key=lambda mark: mark.width):
            for a, b in list(pairwise(cuts)):
                if a <= mark.place < b and 16 * mark.width < b - a:
                    cuts = sorted(cuts + graded(mark, a, b))
        yield from map(self.point, cuts)

    def _is_void(self, a: Number, b: Number) -> bool:
        """Whether a ball over the whole stretch shows that no mass can hide in it."""
        if b - a > (64 if self.f.is_elementary else 2**-64):
            return False
        x = self.point(a).union(self.point(b))
        try:
            with self.effort.sparing(_ENCLOSURE_WORK):
                size = magnitude(self.f.at(x) * 2 * x.rad())
        except NoValue:
            return False
        if size > max(self.survey.top - self.effort.goal - 40, self.enough - 8):
            return False
        self.void = max(self.void, size)
        return True

    def _ends(self) -> list[End]:
        distinct = self.chart.borders[:1]
        distinct += [b for a, b in pairwise(self.chart.borders) if b.before > a.after]
        return [self.lower, *map(self._located, distinct), self.upper]

    def _located(self, border: Border) -> End:
        """The border to the current precision, since the integrand may be singular there."""

        def gap(s: Number) -> Number:
            return ball(border.gauge.read(self.point(s))).real

        place = roots.refinable(gap, border.before, border.after)
        return lambda: self.point(place())

    def _part(self, lower: End, upper: End, enough: float) -> "_Range":
        if self.depth > _MAX_DEPTH:
            raise Unresolved("an integrand changes case too often")
        return _Range(self.f, lower, upper, enough, self.depth + 1)

    def _in_pieces(self) -> Number:
        total: Number = 0
        for lower, upper in pairwise(self._ends()):
            enough = max(self.enough, _negligible_beside(self.f, total))
            is_one_of_many = self.f.is_modulated and not is_infinite(upper() - lower())
            if is_one_of_many:
                total += self._stretch(lower, upper, enough)
            else:
                total += self._part(lower, upper, enough).value()
        return total

    def _in_waves(self) -> Number:
        """An oscillating tail is a series, whose terms are the integrals over its waves."""
        ends, total = [self.lower, self.upper], 0
        for tail in self.tails:
            ends[tail.direction > 0], value = tail.integral(self._stretch, self.chart.landmarks)
            total += value
        return total + self._part(ends[0], ends[1], self.enough).value()

    def _stretch(self, lower: End, upper: End, enough: float) -> Number:
        """The integral over a short part of the range, by a panel or two if it is plain."""
        a, b = ball(lower()), ball(upper())
        inset = (b - a) * arb((1, -self.effort.goal - 16))  # at an end it may be the next case
        a, b = a + inset, b - inset
        if self.f.is_modulated:
            inside, gauges = Line(a, b), self.f.gauges(whole=True)
            chart = landmarks.chart(gauges, lambda s: inside.at(s)[0], is_short=True)
            # What is broad on the line is narrow only beside an end, where a panel sees it.
            chart.landmarks = [mark for mark in chart.landmarks if mark.width < 1 / 8]
        else:
            chart = self.chart
        if chart.is_plain(a, b):
            value = panels.across(self.f.at, a, b, self.effort.goal + 6, enough)
            if value is not None:
                return widened(value, max(magnitude(self.f.at(x) * inset) for x in (a, b)) + 2)
        return self._part(lower, upper, enough).value()
