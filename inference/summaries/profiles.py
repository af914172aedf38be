"""Intervals from the profile likelihood."""

import itertools
import math
from operator import itemgetter

import numpy as np
from scipy.optimize import brentq

from ogive.derivations.language.tree import Node
from ogive.inference.optimise.axes import placed
from ogive.inference.optimise.likelihood import Likelihood, Summit
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.newton import Stop
from ogive.inference.optimise.search import SEARCHED, Search
from ogive.inference.optimise.starts import starts
from ogive.inference.summaries.uncertainty import critical, formulas, involved_in, slope_of

Interval = tuple[float, float]

# A profile that has not fallen far enough after this many e-folds is taken never to.
_ENDLESS = 15.0
_FIRST_STEPS, _FURTHER_STEPS = 15, 80
_MOST_BRANCHES = 3
_FRESH_STARTS = 3
_CROSSED = 1e-6


def profile_intervals(
    likelihood: Likelihood, search: Search, errors: dict[str, float], level: float
) -> tuple[dict[str, Interval], list[Point]]:
    """The values that a likelihood-ratio test would not reject, for each quantity with an error.

    An end of the domain stands where the profile never falls far enough, and NaN where it could
    not be followed. Any points met that are higher than the optimum are returned too.
    """
    model, best = likelihood.model, search.best
    drop = critical(level) ** 2 / 2
    inside = [each.point for each in (best, *search.others) if each.loglik > best.loglik - drop]
    inside = [p for p in inside if all(p[s.label] == best.point[s.label] for s in model.integers)]
    intervals, higher = {}, []
    for name, formula in formulas(model).items():
        involved = involved_in(model, name, formula)
        if name not in errors or len(involved) != 1:
            continue
        (slot,) = involved
        error = errors[name] / abs(slope_of(model, formula, slot, involved, best.point))
        ends = []
        for step, pick in ((-error, min), (error, max)):
            furthest = pick(inside, key=itemgetter(slot.label))
            profile = _Profile(likelihood, slot, furthest, best.loglik, drop)
            with likelihood.exploring():
                ends.append(profile.end(step))
            higher += profile.higher
        if formula is not slot.node:
            ends = [_at_end(model, formula, best.point, slot, end) for end in ends]
        is_rising = slope_of(model, formula, slot, involved, best.point) > 0
        intervals[name] = (ends[0], ends[1]) if is_rising else (ends[1], ends[0])
    return intervals, higher


class _Lost(Exception):
    """A climb could not settle on which side of the interval's end it is."""


class _Profile:
    """The profile of one slot, as the root of the deviance, in which it is nearly straight."""

    def __init__(
        self, likelihood: Likelihood, slot: Slot, start: Point, top: float, drop: float
    ) -> None:
        self.likelihood, self.label, self.top, self.drop = likelihood, slot.label, top, drop
        self.axes = {s.label: likelihood.axis(s, start[s.label]) for s in likelihood.model.free}
        self.axis, self.start = self.axes[slot.label], start
        self.origin = self.axis.locate(start[slot.label])
        self.ridge = {self.origin: self._located(start)}
        self.excesses = {self.origin: -math.sqrt(drop)}
        self.higher: list[Point] = []

    def end(self, step: float) -> float:
        """March outwards and then close in. NaN if the profile cannot be followed to its end."""
        z = self.origin
        stride = math.copysign(min(2 * abs(step) / self.axis.expand(z)[1], 0.5), step)
        try:
            for _ in range(_MOST_BRANCHES):
                while self._excess(z + stride) < 0:
                    z, stride = z + stride, math.copysign(min(1.5 * abs(stride), 4), stride)
                    if abs(z - self.origin) > _ENDLESS or self.axis.is_exhausted(z + stride):
                        return self.axis.end(step)
                z = brentq(self._excess, z, z + stride, xtol=1e-7 * abs(stride))
                if not self._has_higher_branch(z):
                    return self.axis.value(z) if abs(self._excess(z)) < 1e-3 else math.nan
        except _Lost:
            pass
        return math.nan

    def _excess(self, z: float) -> float:
        """Positive outside the interval, and exactly zero when near enough to its end."""
        if z not in self.excesses:
            summit, floor = self._climbed(z), self.top - self.drop
            # A height above the end's needs no summit to prove it, but one below it does.
            if summit and summit.stop is Stop.TIRED and summit.loglik < floor:
                summit = self.likelihood.climb_on(summit, _FURTHER_STEPS)
            if summit and summit.loglik < floor and summit.stop in (Stop.TIRED, Stop.WALL):
                raise _Lost
            self._record(z, summit)
        return self.excesses[z]

    def _climbed(self, z: float) -> Summit | None:
        """From the line through the two nearest points of the ridge, or else from the nearest."""
        first, *second = sorted(self.ridge, key=lambda each: abs(each - z))[:2]
        guesses = [self.ridge[first]]
        for other in second:
            share = (z - first) / (other - first)
            guesses.append(self.ridge[first] + share * (self.ridge[other] - self.ridge[first]))
        points = [self._point(guess, z) for guess in guesses]
        # In a large sample the ridge is straight, and a look at both would cost two passes.
        is_plain = not second or len(self.likelihood.sample) > SEARCHED
        start = points[-1] if is_plain else max(points, key=self.likelihood)
        return self.likelihood.climb(start, _FIRST_STEPS, holding=self.label)

    def _record(self, z: float, summit: Summit | None) -> None:
        if summit and summit.loglik > self.top + 1e-4:
            self.higher.append(summit.point)
            raise _Lost
        fall = min(max(self.top - summit.loglik, 0), 1e4) if summit else 1e4
        excess = math.sqrt(fall) - math.sqrt(self.drop)
        self.excesses[z] = excess if abs(excess) > _CROSSED else 0.0
        if summit and fall < 2 * self.drop:
            self.ridge[z] = self._located(summit.point)

    def _has_higher_branch(self, z: float) -> bool:
        """Following one ridge may miss another, which fresh starts can find."""
        model, sample = self.likelihood.model, self.likelihood.sample
        if len(model.free) == 1 or len(sample) > SEARCHED:
            return False
        held = {slot.label: self.start[slot.label] for slot in model.integers}
        rest = Likelihood(model.also_fixing({**held, self.label: self.axis.value(z)}), sample)
        floor = self.top - self.drop + 1e-3
        drawn = starts(rest, rest.model.held, np.random.default_rng(0))
        for start in filter(None, itertools.islice(drawn, _FRESH_STARTS)):
            summit = rest.climb(start, 2 * _FIRST_STEPS, rival=floor)
            if summit and summit.loglik > floor and summit.stop is not Stop.WALL:
                self.excesses, self.ridge = {}, {}
                self._record(z, summit)
                return True
        return False

    def _located(self, point: Point) -> np.ndarray:
        return np.array([axis.locate(point[label]) for label, axis in self.axes.items()])

    def _point(self, place: np.ndarray, z: float) -> Point:
        others = placed(self.start, self.likelihood.model.free, self.axes.values(), place)
        return others | {self.label: self.axis.value(z)}


def _at_end(model: Model, formula: Node, point: Point, slot: Slot, end: float) -> float:
    if math.isnan(end):
        return end
    if math.isfinite(end) and math.isfinite(
        value := model.value(formula, {**point, slot.label: end})
    ):
        return value
    far = model.value(formula, {**point, slot.label: min(max(end, -1e300), 1e300) or 1e-300})
    return math.copysign(math.inf, far) if abs(far) > 1e100 else far
