"""Covering a stretch with panels, until each meets the integrand at its ends and landmarks."""

import heapq
import math
from collections.abc import Sequence
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

from flint import arb

from ogive.verification.numerics.balls import (
    Function,
    Number,
    accuracy,
    log_sum,
    magnitude,
    widened,
)
from ogive.verification.numerics.integrals.panels import Panel, rule_for
from ogive.verification.numerics.integrals.survey import Plan
from ogive.verification.numerics.landmarks import Landmark
from ogive.verification.numerics.outcomes import OutOfWork, Unresolved
from ogive.verification.numerics.protocols import Evaluator

_MAX_PANELS, _PER_LANDMARK = 300, 30

_SEEN = 8  # the nodes of a panel see a feature that it is at most this many times as wide as
_UNFOLLOWED = "the terms of a series have narrow features, too many to follow"


class _End(NamedTuple):
    place: Number
    value: Number


class _Entry(NamedTuple):
    """A panel in the heap, the worst first."""

    slack: float  # bits by which its error is within the tolerance
    serial: int
    panel: Panel
    ends: tuple[_End, _End]
    missed: Landmark | None


class Cover:
    """The integral of `mapped` over the cuts of a plan."""

    def __init__(
        self,
        machine: Evaluator,
        mapped: Function,
        plan: Plan,
        landmarks: Sequence[Landmark],
        *,
        hasty: bool,
    ) -> None:
        self.machine, self.mapped, self.plan = machine, mapped, plan
        self.landmarks, self.hasty = landmarks, hasty
        self.goal = machine.effort.goal
        self.rule = rule_for(self.goal)
        self.floor = plan.negligible - math.log2(plan.cuts[-1] - plan.cuts[0])
        self.heap: list[_Entry] = []
        self.serials = count()

    def value(self) -> Number:
        """Split the worst panel until all are within the tolerance."""
        effort, heap, cuts = self.machine.effort, self.heap, self.plan.cuts
        for place, width, *_, is_sample in self.landmarks:
            if (is_sample or width < 1 / 8) and not cuts[0] < place < cuts[-1]:
                size = magnitude(self._at(place)) + math.log2(width)
                if size > self.plan.negligible + 3:
                    raise Unresolved("an integrand has mass that could not be followed")
        self._push([self._end(arb(cut)) for cut in cuts])
        most = _MAX_PANELS + _PER_LANDMARK * sum(mark.width < 2**-8 for mark in self.landmarks)
        while heap[0].slack < 0 and len(heap) < most and not effort.is_tired:
            *_, (first, last), missed = heapq.heappop(heap)
            a, b = first.place, last.place
            inner = graded(missed, a, b) if missed else [(a + b) / 2]
            self._push([first, *map(self._end, inner), last])
        panels = [entry.panel for entry in heap]
        value = widened(sum(panel.value for panel in panels), log_sum([p.error for p in panels]))
        if heap[0].slack < 0 and (accuracy(value) < 24 or self._has_unseen_features()):
            if effort.is_tired:
                raise OutOfWork
            raise Unresolved("an integrand is too rough to integrate")
        claimed = max(self.plan.negligible, magnitude(value) - self.goal - 8)
        return widened(value, log_sum([self.plan.neglected, claimed]))

    def _has_unseen_features(self) -> bool:
        return any(entry.slack < 0 and self._too_narrow(*entry.ends) for entry in self.heap)

    def _at(self, s: Number) -> Number:
        return self.machine.sharply(partial(self.mapped, s), self.goal + 12, self.floor - 6)

    def _end(self, s: Number) -> _End:
        return _End(s, self._at(s))

    def _push(self, ends: list[_End]) -> None:
        for first, last in pairwise(ends):
            full = self.rule.panel(self._at, first.place, last.place, (first.value, last.value))
            panel = full.hastily() if self.hasty else full
            slack = max(self.plan.negligible + 3, panel.noise + 1) - panel.error
            missed = self._missed(full, first, last, is_settled=slack >= 0)
            slack = -math.inf if missed else slack
            entry = _Entry(slack, next(self.serials), panel, (first, last), missed)
            heapq.heappush(self.heap, entry)

    def _too_narrow(self, first: _End, last: _End) -> list[Landmark]:
        a, b = first.place, last.place
        return [m for m in self.landmarks if a <= m.place <= b and _SEEN * m.width < b - a]

    def _missed(self, panel: Panel, first: _End, last: _End, is_settled: bool) -> Landmark | None:
        """A landmark at which the integrand leaves the panel's polynomial."""
        a, b = first.place, last.place
        allowed = max(panel.error + 1, panel.noise + 4, self.plan.negligible)
        for mark in self._too_narrow(first, last) if is_settled else ():
            expected = self.rule.interpolated(panel, (2 * mark.place - a - b) / (b - a))
            if magnitude((self._at(mark.place) - expected).mid() * (b - a)) > allowed:
                if mark.is_sample:
                    raise Unresolved(_UNFOLLOWED)
                return mark
        return None


def graded(mark: Landmark, a: Number, b: Number) -> list[Number]:
    """Cuts between a and b, which widen away from a landmark."""
    cuts, distance = [], arb(2 * mark.width)
    while distance < b - a:
        cuts += [(mark.place - distance).mid(), (mark.place + distance).mid()]
        distance *= 4
    return sorted(cut for cut in cuts if a < cut < b)
