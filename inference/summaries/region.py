"""The parameters that a likelihood-ratio test would not reject, and how far a quantity goes there.

The likelihood is climbed with a spring that pulls the quantity towards a target. Wherever that
climb ends is a point of the quantity's profile, so no constraint need be met exactly. Newton's
method then moves the target until the root of the deviance, which is nearly straight in it, is
at its critical value.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ogive.inference.optimise.axes import REACH, Axis
from ogive.inference.optimise.diagnosis import FLAT, Kind, Optimum
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Point
from ogive.inference.optimise.newton import Expansion, Stop
from ogive.inference.optimise.objective import Summit, Surface
from ogive.inference.optimise.search import SEARCHED, Search
from ogive.inference.optimise.starts import starts
from ogive.inference.summaries.uncertainty import critical

# A profile that has not fallen far enough after this many e-folds is taken never to.
_ENDLESS = 15.0
# Nor is one that has gone a third of that way, where another coordinate gets so far that the
# Hessian is about to overflow.
_LAST_DOUBLE = 330.0
# The spring is this many times as stiff as the likelihood.
_STIFFNESS = 100.0
_FIRST_STEPS, _FURTHER_STEPS = 20, 60
_ROUGH, _FINE = 1e-3, 1e-6  # gains that are not worth a step, far from an end and near it
# A climb that creeps along this many drops below the top has been pulled off its ridge.
_HOPELESS = 10
_NEAR, _CLOSE = 0.05, 1e-3
_MOST_TRIALS, _MOST_FAILURES = 30, 2
_FRESH_STARTS = 3


class Quantity(NamedTuple):
    """A function of the coordinates, on a scale that has no bounds.

    In a far tail an ordinary interval may span many e-folds, so one that `is_derived` from the
    parameters is followed for several standard errors, however far that is.
    """

    value: Callable[[np.ndarray], float]
    expansion: Callable[[np.ndarray], Expansion | None]
    is_derived: bool = True


class Higher(Exception):
    """A point has been met that is higher than the optimum."""

    def __init__(self, point: Point) -> None:
        self.point = point


@dataclass(frozen=True)
class End:
    z: np.ndarray
    is_endless: bool = False


class Region(Surface):
    """Whole numbers are held at their estimates."""

    def __init__(self, likelihood: Likelihood, search: Search, level: float) -> None:
        best, model = search.best, likelihood.model
        super().__init__(likelihood, best.point, model.free, _axes(likelihood, best))
        self.top, self.drop = best.height, critical(level) ** 2 / 2
        self._known: dict[bytes, Expansion | None] = {}
        alike = [
            each
            for each in search.others
            if all(each.point[s.label] == best.point[s.label] for s in model.integers)
        ]
        # From a limit the likelihood shows no way back, so a profile starts a little short of it.
        trail = best.summit.ascent.trail if best.limits else ()
        short = (best.summit.at(z) for z, height in trail if height > self.top - self.drop / 20)
        self.centre = self.locate(next(short, best.point))
        self.peaks = [self.centre]
        self.peaks += [self.locate(o.point) for o in alike if o.height > self.top - self.drop]
        self.rivals = [self.locate(o.point) for o in alike if o.height > self.top - 3 * self.drop]
        self.is_regular = best.kind is Kind.MAXIMUM and not self.rivals

    def unwalled(self, z: np.ndarray) -> Expansion | None:
        if (key := z.tobytes()) not in self._known:
            self._known[key] = super().unwalled(z)
        return self._known[key]

    def extreme(
        self, quantity: Quantity, side: int, *, near: End | None = None, thorough: bool = True
    ) -> End | None:
        """Where the quantity is least (side -1) or greatest. None if that could not be found.

        Unless `thorough`, no other ridge is looked for.
        """
        found = []
        for z in [*self.peaks, *([near.z] if near else [])]:
            if (own := quantity.expansion(z)) and self.unwalled(z):
                found.append((side * own[0], z, own))
        if not found:
            return None
        _, z, (origin, gradient, _) = max(found, key=lambda each: each[0])
        information = self.unwalled(self.centre) or self.unwalled(z)
        assert information
        error = math.sqrt(gradient @ _solved(information[2], gradient))
        if error == 0:
            return End(z)
        return _Pull(self, quantity, side, origin, error).end(z, thorough)

    def other_starts(self, end: np.ndarray) -> list[np.ndarray]:
        """One ridge may hide another, unless the likelihood is near enough to a paraboloid."""
        if len(self.slots) == 1 or len(self.objective.sample.merged) > SEARCHED:
            return []
        if self.is_regular and (top := self.unwalled(self.centre)):
            step = end - self.centre
            if 0.5 < -(step @ top[2] @ step) / 2 / self.drop < 2:
                return []
        return [*self.rivals[:1], *self._drawn]

    @cached_property
    def _drawn(self) -> list[np.ndarray]:
        model = self.objective.model
        held = model.held | {slot.label: self.start[slot.label] for slot in model.integers}
        drawn = starts(self.objective, held, np.random.default_rng(0))
        return [self.locate(each) for each in itertools.islice(drawn, _FRESH_STARTS) if each]


def _axes(likelihood: Likelihood, best: Optimum) -> tuple[Axis, ...]:
    """On the whole line, a coordinate is straight for several standard errors."""
    summit, axes = best.summit, []
    for k, (slot, unit) in enumerate(zip(summit.slots, np.eye(len(summit.slots)), strict=True)):
        axis = likelihood.axis(slot, best.point[slot.label])
        if not axis.ends and best.kind is Kind.MAXIMUM and not best.undetermined:
            slope = summit.axes[k].expand(summit.ascent.z[k])[1]
            error = slope * math.sqrt(_solved(summit.ascent.hessian, unit)[k])
            axis = Axis(axis.low, axis.high, axis.centre, 8 * error)
        axes.append(axis)
    return tuple(axes)


def _solved(hessian: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """By minus the Hessian, with no direction taken to be quite flat."""
    curvatures, directions = np.linalg.eigh(-hessian)
    return directions @ (vector @ directions / np.maximum(abs(curvatures), FLAT))


@dataclass(frozen=True)
class _Trial:
    """The profile where the target was at this `distance`. The `excess` is positive outside."""

    distance: float
    z: np.ndarray
    height: float  # with the spring
    excess: float
    is_settled: bool


class _Pull(Surface):
    def __init__(
        self, region: Region, quantity: Quantity, side: int, origin: float, error: float
    ) -> None:
        super().__init__(region.objective, region.start, region.slots, region.axes)
        self.region, self.quantity, self.side, self.origin = region, quantity, side, origin
        self.half_width = math.sqrt(2 * region.drop) * min(error, 1.0)
        self.stiffness = _STIFFNESS / min(error, 1.0) ** 2
        self.horizon = min(max(_ENDLESS, 10 * error * quantity.is_derived), REACH)
        self.distance = 0.0
        self._known: dict[bytes, Expansion | None] = {}

    def expanded(self, z: np.ndarray) -> Expansion | None:
        if (key := z.tobytes()) not in self._known:
            self._known[key] = self.quantity.expansion(z)
        return self._known[key]

    def unwalled(self, z: np.ndarray) -> Expansion | None:
        if not ((own := self.expanded(z)) and (here := self.region.unwalled(z))):
            return None
        stretch = own[0] - self.origin - self.side * self.distance
        force = self.stiffness * stretch
        # Only the force that will be left at the summit should bend the steps towards it.
        most = 6 * self.region.drop / max(self.distance, self.half_width)
        bend = self.stiffness * np.outer(own[1], own[1]) + min(max(force, -most), most) * own[2]
        return here[0] - force * stretch / 2, here[1] - force * own[1], here[2] - bend

    def value(self, z: np.ndarray) -> float:
        stretch = self.quantity.value(z) - self.origin - self.side * self.distance
        if not math.isfinite(stretch):
            return -math.inf
        return super().value(z) - self.stiffness * stretch**2 / 2

    def end(self, z: np.ndarray, thorough: bool) -> End | None:
        inside = _Trial(0.0, z, math.nan, self._excess(z), True)
        outside, failures = None, 0
        distance = min(self.half_width * (1 / _STIFFNESS - min(inside.excess, 0)), 1.0)
        for _ in range(_MOST_TRIALS):
            is_nearer = outside and outside.excess < -inside.excess
            trial = self._tried(distance, (outside if outside and is_nearer else inside).z)
            if trial and abs(trial.excess) < _CLOSE and trial.is_settled:
                if (better := self._higher_branch(trial) if thorough else None) is None:
                    return End(self._finished(trial))
                trial, outside = better, None
            if trial is None or not (trial.is_settled or self._is_progress(inside, trial)):
                is_far = self._moved(inside.z) > self.horizon / 3 and outside is None
                if is_far and trial and abs(trial.z).max() > _LAST_DOUBLE:
                    return End(inside.z, is_endless=True)
                if (failures := failures + 1) > _MOST_FAILURES:
                    break
                distance = (inside.distance + distance) / 2
                continue
            if outside is None and self._is_endless(inside, trial):
                return End(trial.z, is_endless=True)
            inside, outside = (trial, outside) if trial.excess < 0 else (inside, trial)
            if outside and outside.distance - inside.distance < 1e-6 * outside.distance:
                outside = None  # which was on a lower ridge
            if outside is None and inside.distance > 2 * self.horizon:  # it can go no further
                return End(inside.z) if inside.is_settled else None
            distance = self._next(trial, inside, outside)
        return None

    def _is_progress(self, last: _Trial, trial: _Trial) -> bool:
        way = self._moved(trial.z) - self._moved(last.z)
        return trial.excess < -_CLOSE and way > (trial.distance - last.distance) / 4

    def _is_endless(self, last: _Trial, trial: _Trial) -> bool:
        """Whether it has gone all the way, or so levelled off that the rest would be in vain."""
        moved = self._moved(trial.z)
        if trial.excess >= 0 or moved < self.horizon / 3:
            return False
        rise = abs(trial.excess - last.excess) / max(moved - self._moved(last.z), 1e-9)
        rise = min(rise, abs(self._rise(trial))) if trial.is_settled else rise
        return moved > self.horizon or rise * self.horizon < -trial.excess / 2

    def _next(self, trial: _Trial, inside: _Trial, outside: _Trial | None) -> float:
        rise = self._rise(trial)
        aim = trial.distance - trial.excess / rise if rise > 0 else math.inf
        if outside:
            margin = (outside.distance - inside.distance) / 1000
            is_between = inside.distance < aim < outside.distance - margin * (trial is inside)
            return aim if is_between else (inside.distance + outside.distance) / 2
        reach = max(inside.distance, self.half_width)
        return min(aim, inside.distance + min(2 * reach, max(reach, 1.0)))

    def _rise(self, trial: _Trial) -> float:
        """The slope of the excess."""
        return self._tangent(trial)[1] / (2 * self.region.drop * max(trial.excess + 1, 1e-9))

    def _tangent(self, trial: _Trial) -> tuple[np.ndarray, float]:
        """How the summit moves with the distance, and how fast the log-likelihood falls."""
        self.distance = trial.distance
        pulled, own, here = self(trial.z), self.expanded(trial.z), self.region.unwalled(trial.z)
        if not (pulled and own and here):
            return np.zeros_like(trial.z), 0.0
        way = self.side * self.stiffness * _solved(pulled[2], own[1])
        return way, -float(here[1] @ way)

    def _finished(self, trial: _Trial) -> np.ndarray:
        """One step along the profile leaves an error of the order of the square of the excess."""
        way, fall = self._tangent(trial)
        step = way * self.region.drop * (1 - (1 + trial.excess) ** 2) / (fall or math.inf)
        return trial.z + step if abs(step).max() < 0.05 else trial.z

    def _tried(self, distance: float, z: np.ndarray, rival: float = -math.inf) -> _Trial | None:
        self.distance = distance
        summit = self.climb(z, _FIRST_STEPS, rival, _ROUGH)
        if summit is None:
            return None
        # A height above the end's needs no summit to prove it, but one below it does.
        margin = _CLOSE if summit.stop is Stop.TIRED else _NEAR
        is_open = summit.stop is not Stop.WALL and summit.height > rival - 1
        if is_open and self._excess(summit.ascent.z) > -margin:
            floor = max(rival, self.region.top - _HOPELESS * self.region.drop)
            summit = self.climb(summit.ascent.z, _FURTHER_STEPS, floor, _FINE) or summit
        return self._judged(summit, may_crawl=rival == -math.inf)

    def _judged(self, summit: Summit, *, may_crawl: bool) -> _Trial:
        z, height = summit.ascent.z, summit.height
        is_settled = summit.stop in (Stop.PEAK, Stop.PLAIN)
        if not is_settled and self.objective.has_kinks and may_crawl and not summit.walls:
            (z, height), is_settled = self.crawl(z, 1e-4), True
        return _Trial(self.distance, z, height, self._excess(z), is_settled)

    def _higher_branch(self, trial: _Trial) -> _Trial | None:
        floor = trial.height + 4 * _CLOSE * self.region.drop
        for z in self.region.other_starts(trial.z):
            other = self._tried(trial.distance, z, floor)
            if other and other.height > floor:
                return other
        return None

    def _moved(self, z: np.ndarray) -> float:
        own = self.expanded(z)
        return self.side * (own[0] - self.origin) if own else 0.0

    def _excess(self, z: np.ndarray) -> float:
        here = self.region.unwalled(z)
        fall = self.region.top - here[0] if here else math.inf
        if fall < -1e-4:
            raise Higher(self.at(z))
        return math.sqrt(max(fall, 0) / self.region.drop) - 1
