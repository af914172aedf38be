"""A survey of an integrand's size along the real line: its peaks, and its decay at both ends.

Sizes are base-2 logarithms.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from ogive.verification.numerics.balls import (
    Function,
    Number,
    accuracy,
    ball,
    log_sum,
    magnitude,
    sign,
)
from ogive.verification.numerics.effort import MAX_PRECISION
from ogive.verification.numerics.landmarks import Landmark
from ogive.verification.numerics.outcomes import Divergent, Imprecise, Unresolved
from ogive.verification.numerics.protocols import Evaluator
from ogive.verification.numerics.real_line import CENTRE, STEPS

_VAST = 1e9  # sizes beyond this are too coarse, as floats, to steer by


class Infinite(Divergent):
    """The integral in hand, rather than a series inside it, has no value."""


class Plan(NamedTuple):
    cuts: list[float]  # the ends of the first panels; none if the integral is too small to compute
    negligible: float
    neglected: float  # the size of the integral outside the cuts


class Survey:
    def __init__(self, machine: Evaluator, mapped: Function, enough: float) -> None:
        """An error of the size `enough` will do, however small the integral."""
        self.machine, self.mapped, self.enough = machine, mapped, enough
        self.goal = machine.effort.goal
        self.sizes: dict[float, float] = {}
        self.values: dict[float, Number] = {}
        self.widths: dict[float, float] = {}  # of the landmarks that stand out
        self.is_cut_short = False
        self.reaches = [self._reach(direction) for direction in (-1, 1)]

    @property
    def top(self) -> float:
        return max(self.sizes.values(), default=-math.inf)

    def visit(self, landmarks: Iterable[Landmark]) -> None:
        """Take in those landmarks at which the integrand is not negligible, nor in a dip."""
        spent = self.top - 2 * self.goal
        bends: dict[float, tuple[float, float]] = {}
        for place, width, *_ in landmarks:
            s = float(place)
            before = max((each for each in self.sizes if each <= s), default=s)
            after = min((each for each in self.sizes if each > s), default=s)
            if 0 < after - before < 4 * width:
                continue
            around = min(self.sizes.get(each, -math.inf) for each in (before, after))
            floor = max(around, spent)
            value = self.machine.sharply(partial(self.mapped, place), 24, floor)
            if magnitude(value) > floor + 1:
                if accuracy(value) < 4:
                    raise Imprecise("an integrand is lost in rounding")
                self.sizes[s], self.values[s], self.widths[s] = magnitude(value), value, width
            bends[s] = width, magnitude(value)
        for s, (width, size) in bends.items():
            if size < self.top - self.goal / 2:
                self._look_beside(s, width, size)
        for side, direction in enumerate((-1, 1)):
            # Mass that lies past where the survey gave up has a tail of its own to follow.
            outermost = (min, max)[side](self.widths, default=CENTRE)
            last = self.reaches[side][-1] if self.reaches[side] else CENTRE
            if direction * (outermost - last) > 0:
                self.reaches[side] = self._reach(direction, outermost)

    def _look_beside(self, s: float, width: float, size: float) -> None:
        """What seems a tail may be a dip, or bend at a landmark and rise to a peak of its own."""
        for direction in (-1, 1):
            further = [each for each in self.sizes if direction * (each - s) > 0]
            nearest = min(further, key=lambda each: abs(each - s), default=None)
            if nearest is not None and self.sizes[nearest] <= size:
                step = direction * min(8 * width, abs(nearest - s) / 8)
                with suppress(Unresolved):
                    for multiple in (1, 2):
                        self._size(s + multiple * step, 3 * ctx.prec)

    def plan(self) -> Plan:
        if not self.sizes:
            raise Imprecise("an integrand is lost in rounding")
        if self.top == -math.inf:
            return Plan([], -math.inf, -math.inf)
        highest = self.values[max(self.sizes, key=self.sizes.__getitem__)]
        if self.is_cut_short and accuracy(highest) < 4 and self.top > max(self.enough, -_VAST):
            raise Imprecise("an integrand is lost in rounding")  # mere bounds show no peak
        peaks, enough = self._peaks(), self.enough
        if self.top < -_VAST:
            return Plan([], -math.inf, self._vanishing())
        beyond = [self._beyond(reach) for reach in self.reaches]
        if self.top > _VAST:
            raise Unresolved("an integral is too large to compute")
        mass = max(self.sizes[s] + math.log2(width) for s, width in peaks.items())
        if mass + 8 < enough and max(map(self._weight, self.sizes)) + 8 < enough:
            return Plan([], enough, log_sum([*beyond, enough]))
        negligible = min(max(mass - self.goal - 6, enough), mass - 4)
        cuts, neglected = self._cuts(peaks, negligible)
        return Plan(cuts, negligible, log_sum([*beyond, neglected]))

    def _vanishing(self) -> float:
        """A bound on the size of an integral too small to compute, if both its tails fall."""
        top = self.top
        highest = [abs(value) for s, value in self.values.items() if self.sizes[s] == top]
        for reach in self.reaches:
            if not (reach and any(4 * abs(self.values[reach[-1]]) < each for each in highest)):
                raise Imprecise("an integrand cannot be followed to the end of its range")
        return top / 2

    def _reach(self, direction: int, start: float = CENTRE) -> list[float]:
        """Sizes outward from the start, for as far as they can be computed."""
        reach: list[float] = []
        failures: list[float] = []
        for s in (start + direction * step for step in (0, *STEPS)):
            is_spent = bool(reach) and self._is_spent(reach[-1])
            try:
                self._size(s, 3 * ctx.prec if is_spent else MAX_PRECISION)
                reach, failures = [*reach, s], []
            except Unresolved:
                # Precision runs out deep in a tail, but the mass may lie on the far side of that.
                failures.append(s)
                if is_spent or (reach and len(failures) > 3):
                    break
        self.is_cut_short |= bool(failures)
        if reach and failures:
            self._close_in(reach, failures[0])
        return reach

    def _is_spent(self, s: float) -> bool:
        return self.sizes[s] < max(self.top - 2 * self.goal, self.enough - 1000)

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
            floor = max(self.top if self.sizes else 0, self.enough) - 1001
            value = self.machine.sharply(lambda: self.mapped(arb(s)), 24, floor, most)
            size = magnitude(value)
            # A ball around zero still bounds the integrand, which is enough if it is tiny.
            if accuracy(value) < 4 and size > floor + (1 if self.sizes else -999):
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
        if self.sizes[c] < max(self.top, self.enough) - 1000:
            return self._weight(c)
        fall = self._weight(b) - self._weight(c)
        if fall > 1e-6:
            return self._weight(c) + 1 + max(0, math.log2(math.log2(c / b) / fall))
        slopes = [(self.sizes[t] - self.sizes[s]) / abs(t - s) for s, t in ((a, b), (b, c))]
        # Where precision ran out early, a slight rise, or one to a small size, may lead to a peak.
        is_plain = abs(c) > 1e9 or slopes[1] < 1e-9 or self.sizes[c] > self.sizes[reach[0]] + 32
        is_far = abs(c) > 1000 and slopes[1] > -1e-9 and is_plain
        is_exploding = slopes[1] > slopes[0] > 0 and self.sizes[c] > max(self.sizes[a] + 100, 64)
        is_rising = is_far or is_exploding or self.sizes[c] > _VAST
        may_turn = self._may_turn(reach) or self._may_fall_sooner(reach)
        if is_rising and not may_turn and self._keeps_sign(b):
            raise Infinite("an integrand does not decay at an end of its range")
        raise Unresolved("an integrand decays too slowly to tell whether its integral exists")

    def _may_turn(self, reach: list[float]) -> bool:
        """Whether the size bends down ever more, however slightly, as towards a very far peak."""
        places = [reach[-1]]
        for s in reversed(reach):
            if len(places) < 4 and abs(s) < 0.6 * abs(places[0]):
                places.insert(0, s)
        if len(places) < 4 or not all(abs(self.sizes[s]) < 1e300 for s in places):
            return False
        slopes = [(self.sizes[t] - self.sizes[s]) / abs(t - s) for s, t in pairwise(places)]
        noise = 1e-14 * abs(slopes[2]) + 1e-8 / abs(places[2])
        earlier, later = (  # the change of slope for each factor e in the distance
            (slopes[k + 1] - slopes[k]) / math.log(abs(places[k + 2] / places[k + 1]))
            for k in (0, 1)
        )
        may_fall = slopes[2] + 8 * later < -1e-9
        return later < -noise and (later < 0.8 * earlier or may_fall)

    def _may_fall_sooner(self, reach: list[float]) -> bool:
        """Whether it falls like a power of s, too slowly, but not like one that is sure to last.

        A factor exp(-s^0.02) hardly shows at any s within reach, yet it makes the integral finite.
        """
        places = [s for s in reach[-4:] if abs(s - CENTRE) > 1000]
        if len(places) < 4 or not -1e4 < self.sizes[places[-1]] - self.sizes[places[-2]] < -1e-6:
            return False
        first, second, last = (
            1 + (self.sizes[t] - self.sizes[s]) / math.log2(t / s) for s, t in pairwise(places)
        )
        is_steepening = last - second < min(-1e-12, (second - first) / 2)
        return is_steepening or 1e-9 < abs(last) < 1e-3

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
                peaks[place] = min(width, self.widths.get(place, 1))
        top = max(self.sizes, key=self.sizes.__getitem__)
        peaks.setdefault(top, min(self.widths.get(top, 1), 1))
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
                distance = max(width, 1e-14 * abs(peak))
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
