"""Integrals with an error bound, or the finding that they do not exist.

The range is mapped to the real line. A survey of the integrand's size along that line finds its
peaks and tests its decay at both ends; Gauss-Legendre panels then cover where it matters.
Sizes are base-2 logarithms.
"""

import heapq
import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from flint import arb, ctx

from ogive.verification.numerics.balls import (
    Function,
    Number,
    accuracy,
    ball,
    is_infinite,
    is_lost,
    log_sum,
    magnitude,
    sign,
    widened,
)
from ogive.verification.numerics.effort import MAX_PRECISION
from ogive.verification.numerics.outcomes import (
    Divergent,
    Imprecise,
    OutOfWork,
    Singular,
    Unresolved,
)
from ogive.verification.numerics.panels import Panel, rule_for
from ogive.verification.numerics.protocols import Evaluator
from ogive.verification.numerics.real_line import CENTRE, Line

Ends = Callable[[], tuple[Number, Number]]

MAX_PANELS = 600
_VAST = 1e9  # sizes beyond this are too coarse, as floats, to steer by

_STEPS = (
    1,
    2,
    3,
    4,
    6,
    8,
    12,
    16,
    24,
    32,
    64,
    128,
    256,
    1024,
    4096,
    *(16**k for k in range(4, 12)),
)


class Infinite(Divergent):
    """The integral in hand, rather than a series inside it, has no value."""


def integrate(machine: Evaluator, f: Function, ends: Ends, *, has_cases: bool) -> Number:
    """The integral of f. `ends` gives its limits, at whatever precision is then current."""
    machine.effort.estimated = True
    lower, upper = ends()
    if lower is upper or lower == upper:
        return 0
    if is_infinite(lower) and is_infinite(upper):
        halves = (lambda: (lower, 0)), (lambda: (0, upper))
        return sum(integrate(machine, f, half, has_cases=has_cases) for half in halves)
    if is_lost(width := upper - lower):
        return f(ball(lower).union(ball(upper))) * width
    if sign(width) < 0:
        return -integrate(machine, f, lambda: (ends()[1], ends()[0]), has_cases=has_cases)

    def mapped(s: Number) -> Number:
        x, slope = Line(*ends()).at(s)
        return f(x) * slope

    return _Integral(machine, mapped, has_cases).value()


def across(machine: Evaluator, f: Function, a: Number, b: Number, error: float) -> Number | None:
    """The integral over a short stretch, if a few panels have it to within 2^error."""
    if a > 0 and b > 0 and not b / 2 < a < 2 * b:
        return _bridged(machine, lambda s: f(x := s.exp()) * x, a.log(), b.log(), error, 2)
    return _bridged(machine, f, a, b, error, 2)


def _bridged(
    machine: Evaluator, f: Function, a: Number, b: Number, error: float, halvings: int
) -> Number | None:
    goal = machine.effort.goal
    try:
        ends = f(a), f(b)
        for short in (True, False):
            panel = rule_for(goal, short).panel(f, a, b, ends)
            miss = max(panel.error, panel.noise)
            if miss <= max(error, magnitude(panel.value) - goal):
                return widened(panel.value, miss)
    except (Singular, Imprecise):
        return None
    middle = (a + b) / 2
    first = _bridged(machine, f, a, middle, error, halvings - 1) if halvings else None
    second = None if first is None else _bridged(machine, f, middle, b, error, halvings - 1)
    return None if second is None else first + second


class _Integral:
    """The integral of `mapped` over the real line."""

    def __init__(self, machine: Evaluator, mapped: Function, has_cases: bool) -> None:
        self.machine, self.mapped, self.has_cases = machine, mapped, has_cases
        self.goal = machine.effort.goal
        self.sizes: dict[float, float] = {}
        self.values: dict[float, Number] = {}
        self.floor = -math.inf

    def value(self) -> Number:
        reaches = [self._survey(direction) for direction in (-1, 1)]
        if not self.sizes:
            raise Imprecise("an integrand is lost in rounding")
        if max(self.sizes.values()) == -math.inf:
            if self.has_cases:
                raise Unresolved("an integrand is zero wherever it was sampled")
            return 0
        peaks = self._peaks()
        top = max(self.sizes.values())
        if top < -_VAST:
            return self._vanishing(reaches)
        beyond = [self._beyond(reach) for reach in reaches]
        if top > _VAST:
            raise Unresolved("an integral is too large to compute")
        mass = max(self.sizes[s] + math.log2(width) for s, width in peaks.items())
        negligible = mass - self.goal - 6
        cuts, neglected = self._cuts(peaks, negligible)
        self.floor = negligible - math.log2(cuts[-1] - cuts[0])
        value = self._adaptively(cuts, negligible + 3)
        claimed = max(negligible, magnitude(value) - self.goal - 8)
        return widened(value, log_sum([*beyond, neglected, claimed]))

    def _vanishing(self, reaches: list[list[float]]) -> Number:
        """A bound on an integral too small to compute, if it truly falls away at both ends."""
        top = max(self.sizes.values())
        highest = [abs(value) for s, value in self.values.items() if self.sizes[s] == top]
        for reach in reaches:
            if not (reach and any(4 * abs(self.values[reach[-1]]) < each for each in highest)):
                raise Imprecise("an integrand cannot be followed to the end of its range")
        return widened(arb(0), top / 2)

    def _survey(self, direction: int) -> list[float]:
        """Sizes outward from the centre, for as far as they can be computed."""
        reach: list[float] = []
        failures: list[float] = []
        for s in (CENTRE + direction * step for step in (0, *_STEPS)):
            is_spent = bool(reach) and self._is_spent(reach[-1])
            try:
                self._size(s, 3 * ctx.prec if is_spent else MAX_PRECISION)
                reach, failures = [*reach, s], []
            except Unresolved:
                # Precision runs out deep in a tail, but the mass may lie on the far side of that.
                failures.append(s)
                if is_spent or (reach and len(failures) > 3):
                    break
        if reach and failures:
            self._close_in(reach, failures[0])
        return reach

    def _is_spent(self, s: float) -> bool:
        return self.sizes[s] < max(self.sizes.values()) - 2 * self.goal

    def _close_in(self, reach: list[float], failed: float) -> None:
        """Get nearer to where precision ran out, unless the integrand has died away by then."""
        for _ in range(4):
            if self._is_spent(reach[-1]):
                return
            middle = (reach[-1] + failed) / 2
            try:
                self._size(middle)
                reach.append(middle)
            except Unresolved:
                failed = middle

    def _size(self, s: float, most: int = MAX_PRECISION) -> float:
        if s not in self.sizes:
            floor = max(self.sizes.values(), default=0) - 1001
            value = self.machine.sharply(lambda: self.mapped(arb(s)), 24, floor, most)
            size = magnitude(value)
            # A ball around zero still bounds the integrand, which is enough if it is tiny.
            if accuracy(value) < 4 and size > max(self.sizes.values(), default=-1000) - 1000:
                raise Imprecise("an integrand is lost in rounding")
            self.sizes[s], self.values[s] = size, value
        return self.sizes[s]

    def _weight(self, s: float) -> float:
        """The size of the integral from s to 2s, were the integrand constant there."""
        return self.sizes[s] + math.log2(1 + abs(s))

    def _beyond(self, reach: list[float]) -> float:
        """The size of the integral past the last point surveyed."""
        if len(reach) < 3:
            if reach and self._is_spent(reach[-1]):
                return self._weight(reach[-1])
            raise Imprecise("an integrand cannot be followed to the end of its range")
        a, b, c = reach[-3:]
        if self.sizes[c] < max(self.sizes.values()) - 1000:
            return self._weight(c)
        fall = self._weight(b) - self._weight(c)
        if fall > 1e-6:
            return self._weight(c) + 1 + max(0, math.log2(math.log2(c / b) / fall))
        slopes = [(self.sizes[t] - self.sizes[s]) / abs(t - s) for s, t in ((a, b), (b, c))]
        is_far = abs(c) > 1000 and (slopes[1] > 0.99 * slopes[0] or abs(slopes[1]) < 1e-9)
        is_exploding = slopes[1] > slopes[0] > 0 and self.sizes[c] > self.sizes[a] + 100
        if (is_far or is_exploding or self.sizes[c] > _VAST) and self._keeps_sign(b):
            raise Infinite("an integrand does not decay at an end of its range")
        raise Unresolved("an integrand decays too slowly to tell whether its integral exists")

    def _keeps_sign(self, s: float) -> bool:
        """An oscillating integrand may have an integral without decaying."""
        points = [arb(s * (1 - k / 61)) for k in range(24)]
        values = [self.machine.sharply(partial(self.mapped, s), 4) for s in points]
        return len({sign(ball(value).real) for value in values}) == 1

    def _peaks(self) -> dict[float, float]:
        """The places and widths of the maxima that matter, however narrow."""
        places = sorted(self.sizes)
        peaks = {}
        for a, b, c in zip(places, places[1:], places[2:], strict=False):
            if self.sizes[a] <= self.sizes[b] > self.sizes[c]:
                place, width = self._summit(a, b, c)
                peaks[place] = width
        top = max(self.sizes, key=self.sizes.__getitem__)
        peaks.setdefault(top, 1)
        return {
            s: width
            for s, width in peaks.items()
            if self._weight(s) > self.sizes[top] - 2 * self.goal
        }

    def _summit(self, a: float, b: float, c: float) -> tuple[float, float]:
        for _ in range(60):
            drops = [self.sizes[b] - self.sizes[s] for s in (a, c)]
            is_edge = max(drops) == math.inf and min(drops) < 8
            is_balanced = 1 / 4 <= (b - a) / (c - b) <= 4  # else a peak may hide in the wider part
            if (is_balanced and (max(drops) < 24 or is_edge)) or c - a < 1e-13 * abs(b):
                break
            probe = (a + b) / 2 if b - a > c - b else (b + c) / 2
            if self._size(probe) > self.sizes[b]:
                a, b, c = (a, probe, b) if probe < b else (b, probe, c)
            else:
                a, c = (probe, c) if probe < b else (a, probe)
        return b, min(c - b, b - a, 1)

    def _cuts(self, peaks: dict[float, float], negligible: float) -> tuple[list[float], float]:
        """The first panels, which widen away from each peak, and the size of what lies outside."""
        places = sorted(self.sizes)
        weighty = [k for k, s in enumerate(places) if self._weight(s) > negligible]
        low, high = max(weighty[0] - 1, 0), min(weighty[-1] + 1, len(places) - 1)
        first = self._trimmed(places[low + 1], places[low], negligible)
        last = self._trimmed(places[high - 1], places[high], negligible)
        cuts = {first, last}
        for peak, width in peaks.items():
            before = max([first, *(other for other in peaks if other < peak)])
            after = min([last, *(other for other in peaks if other > peak)])
            for direction in (-1, 1):
                distance = width
                while max(first, before) < peak + 1.5 * direction * distance < min(last, after):
                    cuts.add(peak + direction * distance)
                    distance *= 3
        outside = [self._weight(s) + 3 for s in self.sizes if not first < s < last]
        return sorted(cuts), log_sum(outside)

    def _trimmed(self, inner: float, outer: float, negligible: float) -> float:
        """A point between the two, past which the integrand is only just negligible."""
        for _ in range(12):
            if self._weight(outer) > negligible - self.goal / 2:
                break
            middle = (inner + outer) / 2
            self._size(middle)
            if self._weight(middle) > negligible or self.sizes[middle] > self.sizes[inner]:
                inner = middle
            else:
                outer = middle
        return outer

    def _adaptively(self, cuts: list[float], tolerance: float) -> Number:
        """Halve the worst panel until all are within the tolerance."""
        rule = rule_for(self.goal)
        places = [arb(cut) for cut in cuts]
        heap: list[tuple[float, int, Panel, tuple[Number, ...]]] = []
        count = 0

        def push(a: Number, b: Number, at_a: Number, at_b: Number) -> None:
            nonlocal count
            panel = rule.panel(self._exactly, a, b, (at_a, at_b))
            if self.machine.effort.hasty and not self.has_cases:
                panel = panel.hastily()
            excess = panel.error - max(tolerance, panel.noise + 1)
            count += 1
            heapq.heappush(heap, (-excess, count, panel, (a, b, at_a, at_b)))

        for (a, at_a), (b, at_b) in pairwise((s, self._exactly(s)) for s in places):
            push(a, b, at_a, at_b)
        while heap[0][0] < 0 and count < MAX_PANELS and not self.machine.effort.is_tired:
            a, b, at_a, at_b = heapq.heappop(heap)[3]
            middle = (a + b) / 2
            at_middle = self._exactly(middle)
            push(a, middle, at_a, at_middle)
            push(middle, b, at_middle, at_b)
        panels = [entry[2] for entry in heap]
        value = widened(sum(panel.value for panel in panels), log_sum([p.error for p in panels]))
        if heap[0][0] < 0 and accuracy(value) < 24:
            if self.machine.effort.is_tired:
                raise OutOfWork
            raise Unresolved("an integrand is too rough to integrate")
        return value

    def _exactly(self, s: Number) -> Number:
        return self.machine.sharply(lambda: self.mapped(s), self.goal + 12, self.floor - 6)
