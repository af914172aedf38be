"""Integrals with an error bound, or the finding that they do not exist.

The range is mapped to the real line. A survey of the integrand's size along that line finds its
peaks and tests its decay at both ends; Gauss-Legendre panels then cover where it matters.
Sizes are base-2 logarithms.
"""

import heapq
import math
from collections.abc import Callable
from itertools import pairwise

from flint import arb, ctx

from ogive.verification.arithmetic import (
    Number,
    accuracy,
    ball,
    is_infinite,
    log_sum,
    magnitude,
    sign,
    widened,
)
from ogive.verification.effort import MAX_PRECISION
from ogive.verification.line import Line
from ogive.verification.machine import Machine
from ogive.verification.outcomes import Divergent, Imprecise, OutOfWork, Singular, Unresolved
from ogive.verification.panels import Panel, rule_for

Function = Callable[[Number], Number]

MAX_PANELS = 600

# Off the simple numbers, where an integrand may have a removable singularity.
_CENTRE = 0.0859375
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


def integrate(machine: Machine, f: Function, ends: Callable[[], tuple[Number, Number]]) -> Number:
    """The integral of f. `ends` gives its limits, at whatever precision is then current."""
    machine.effort.estimated = True
    lower, upper = ends()
    if lower == upper:
        return 0
    if is_infinite(lower) and is_infinite(upper):
        halves = (lambda: (lower, 0)), (lambda: (0, upper))
        return sum(integrate(machine, f, half) for half in halves)
    if sign(upper - lower) < 0:
        return -integrate(machine, f, lambda: (ends()[1], ends()[0]))

    def mapped(s: Number) -> Number:
        x, slope = Line(*ends()).at(s)
        return f(x) * slope

    return _Integral(machine, mapped).value()


def across(machine: Machine, f: Function, a: Number, b: Number, error: float) -> Number | None:
    """The integral over a short stretch, if one panel has it to within 2^error."""
    try:
        ends = f(a), f(b)
        for short in (True, False):
            panel = rule_for(machine.effort.goal, short).panel(f, a, b, ends)
            allowed = max(error, magnitude(panel.value) - machine.effort.goal)
            if max(panel.error, panel.noise) <= allowed:
                return widened(panel.value, allowed)
    except (Singular, Imprecise):
        pass
    return None


class _Integral:
    """The integral of `mapped` over the real line."""

    def __init__(self, machine: Machine, mapped: Function) -> None:
        self.machine, self.mapped = machine, mapped
        self.goal = machine.effort.goal
        self.sizes: dict[float, float] = {}
        self.floor = -math.inf

    def value(self) -> Number:
        reaches = [self._survey(direction) for direction in (-1, 1)]
        if not self.sizes:
            raise Imprecise("an integrand is lost in rounding")
        beyond = [self._beyond(reach) for reach in reaches]
        peaks = self._peaks()
        if not peaks:
            raise Unresolved("an integrand is zero wherever it was sampled")
        mass = max(self.sizes[s] + math.log2(width) for s, width in peaks.items())
        negligible = mass - self.goal - 6
        cuts, neglected = self._cuts(peaks, negligible)
        self.floor = negligible - math.log2(cuts[-1] - cuts[0])
        return widened(
            self._adaptively(cuts, negligible + 3), log_sum([*beyond, neglected, negligible])
        )

    def _survey(self, direction: int) -> list[float]:
        """Sizes outward from the centre, for as far as they can be computed."""
        reach: list[float] = []
        for step in (0, *_STEPS):
            s = _CENTRE + direction * step
            try:
                self._size(
                    s, 3 * ctx.prec if reach and self._is_spent(reach[-1]) else MAX_PRECISION
                )
            except OutOfWork:
                raise
            except Unresolved:
                if not reach:
                    continue  # the mass may lie far off, and the centre deep in a tail
                self._close_in(reach, s)
                break
            reach.append(s)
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
            except Imprecise:
                failed = middle

    def _size(self, s: float, most: int = MAX_PRECISION) -> float:
        if s not in self.sizes:
            value = self.machine.sharply(lambda: self.mapped(arb(s)), 24, most=most)
            size = magnitude(value)
            # A ball around zero still bounds the integrand, which is enough if it is tiny.
            if accuracy(value) < 4 and size > max(self.sizes.values(), default=-1000) - 1000:
                raise Imprecise("an integrand is lost in rounding")
            self.sizes[s] = size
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
        if (is_far or is_exploding or self.sizes[c] > 1e9) and self._keeps_sign(b):
            raise Divergent("an integrand does not decay at an end of its range")
        raise Unresolved("an integrand decays too slowly to tell whether its integral exists")

    def _keeps_sign(self, s: float) -> bool:
        """An oscillating integrand may have an integral without decaying."""
        points = [arb(s * (1 - k / 61)) for k in range(24)]
        values = [self.machine.sharply(lambda s=s: self.mapped(s), 4) for s in points]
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
        if self.sizes[top] > -math.inf:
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
            if max(drops) < 24 or is_edge or c - a < 1e-13 * abs(b):
                break
            probe = (a + b) / 2 if drops[0] > drops[1] else (b + c) / 2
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
            raise Unresolved("an integrand is too rough to integrate")
        return value

    def _exactly(self, s: Number) -> Number:
        return self.machine.sharply(lambda: self.mapped(s), self.goal + 12, self.floor - 6)
