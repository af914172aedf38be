"""Covariance from the observed information, and intervals from the profile likelihood."""

import math
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ogive.derivations.errors import OgiveError
from ogive.derivations.tree import Node
from ogive.inference.diagnosis import FLAT, Kind, Optimum
from ogive.inference.likelihood import Likelihood, Summit, derivative
from ogive.inference.models import Model, Point, Slot
from ogive.inference.newton import Stop
from ogive.inference.search import SEARCHED, Search, maximise

Interval = tuple[float, float]

# A profile that has not fallen far enough after this many e-folds is taken never to.
_ENDLESS = 15.0
_PROFILE_STEPS = 100
_MOST_BRANCHES = 3
_MOST_UNSETTLED = 6
_FRESH_STARTS = 3


@dataclass(frozen=True)
class Covariance:
    """Of those reported quantities that have a standard error."""

    names: tuple[str, ...] = ()
    matrix: tuple[tuple[float, ...], ...] = ()

    @property
    def errors(self) -> dict[str, float]:
        return {name: math.sqrt(self.matrix[k][k]) for k, name in enumerate(self.names)}


def critical(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def covariance(likelihood: Likelihood, optimum: Optimum) -> Covariance:
    """At a boundary, that of the limiting model, in what does not run to the boundary."""
    model, summit = likelihood.model, optimum.summit
    if (
        optimum.kind not in (Kind.MAXIMUM, Kind.BOUNDARY)
        or optimum.undetermined
        or not summit.slots
    ):
        return Covariance()
    slopes = [axis.expand(z)[1] for axis, z in zip(summit.axes, summit.ascent.z, strict=True)]
    is_regular = optimum.kind is Kind.MAXIMUM and model.surplus == len(model.pinned)
    if is_regular:
        inverse = inverse_information(likelihood, optimum.point)
    else:
        curvatures, directions = np.linalg.eigh(-summit.ascent.hessian)
        kept = directions[:, curvatures > FLAT] * np.array(slopes)[:, None]
        inverse = kept / curvatures[curvatures > FLAT] @ kept.T
    if inverse is None:
        return Covariance()
    walled = {name for wall in summit.walls for name in wall.formula.free}
    return propagated(model, optimum.point, inverse, {*optimum.limits, *walled})


def inverse_information(likelihood: Likelihood, point: Point) -> np.ndarray | None:
    """Over the free slots; None unless the observed information is positive definite."""
    model = likelihood.model
    chosen = [model.score_order.index(slot.label) for slot in model.free]
    information = -likelihood.derivatives(point)[2][np.ix_(chosen, chosen)]
    if not (np.isfinite(information).all() and (information.diagonal() > 0).all()):
        return None
    # With a unit diagonal, the units of the parameters have no say in what counts as singular.
    scales = np.outer(*[np.sqrt(information.diagonal())] * 2)
    curvatures, directions = np.linalg.eigh(information / scales)
    return directions / curvatures @ directions.T / scales if curvatures[0] > 1e-11 else None


def propagated(model: Model, point: Point, inverse: np.ndarray, lost: set[str]) -> Covariance:
    """The covariance of each reported quantity that involves none of the `lost` slots."""
    rows = {}
    for name, formula in _formulas(model).items():
        involved = _involved(model, name, formula)
        if involved and all(s.label not in lost and s.name not in lost for s in involved):
            rows[name] = [_slope(model, formula, slot, involved, point) for slot in model.free]
    jacobian = np.reshape(list(rows.values()), (len(rows), len(model.free)))
    matrix = jacobian @ inverse @ jacobian.T
    sound = np.flatnonzero((matrix.diagonal() > 0) & (matrix.diagonal() < math.inf))
    names = tuple(list(rows)[k] for k in sound)
    return Covariance(names, tuple(map(tuple, matrix[np.ix_(sound, sound)].tolist())))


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
    for name, formula in _formulas(model).items():
        involved = _involved(model, name, formula)
        if name not in errors or len(involved) != 1:
            continue
        (slot,) = involved
        error = errors[name] / abs(_slope(model, formula, slot, involved, best.point))
        ends = []
        for step, pick in ((-error, min), (error, max)):
            furthest = pick(inside, key=itemgetter(slot.label))
            profile = _Profile(likelihood, slot, furthest, best.loglik, drop)
            with likelihood.exploring():
                ends.append(profile.end(step))
            higher += profile.higher
        if formula is not slot.node:
            ends = [_at_end(model, formula, best.point, slot, end) for end in ends]
        is_rising = _slope(model, formula, slot, involved, best.point) > 0
        intervals[name] = (ends[0], ends[1]) if is_rising else (ends[1], ends[0])
    return intervals, higher


class _Profile:
    """The profile of one slot, as the root of the deviance, in which it is nearly straight."""

    def __init__(
        self, likelihood: Likelihood, slot: Slot, start: Point, top: float, drop: float
    ) -> None:
        self.likelihood, self.label, self.top, self.drop = likelihood, slot.label, top, drop
        self.axis = likelihood.axis(slot, start[slot.label])
        self.origin = self.axis.locate(start[slot.label])
        self.inside = {self.origin: start}
        self.excesses = {self.origin: -math.sqrt(drop)}
        self.unsettled: set[float] = set()
        self.higher: list[Point] = []

    def excess(self, z: float) -> float:
        """Positive outside the interval."""
        if z not in self.excesses:
            nearest = self.inside[min(self.inside, key=lambda each: abs(each - z))]
            moved = {**nearest, self.label: self.axis.value(z)}
            self._record(z, self.likelihood.climb(moved, _PROFILE_STEPS, holding=self.label))
        return self.excesses[z]

    def end(self, step: float) -> float:
        """March outwards and then close in. NaN if the profile cannot be followed to its end."""
        z = self.origin
        stride = math.copysign(min(2 * abs(step) / self.axis.expand(z)[1], 0.5), step)
        branches = 0
        while branches < _MOST_BRANCHES and not self.higher:
            if len(self.unsettled) > _MOST_UNSETTLED:
                break
            if abs(z - self.origin) > _ENDLESS or self.axis.is_exhausted(z + stride):
                return self.axis.end(step)
            if self.excess(z + stride) <= 0:
                z, stride = z + stride, math.copysign(min(1.5 * abs(stride), 4), stride)
                continue
            z = brentq(self.excess, z, z + stride, xtol=1e-6 * abs(stride))
            if not self._has_higher_branch(z):
                is_crossing = abs(self.excess(z)) < 1e-3 and z not in self.unsettled
                return self.axis.value(z) if is_crossing else math.nan
            branches += 1
        return math.nan

    def _record(self, z: float, summit: Summit | None) -> None:
        fall = min(max(self.top - summit.loglik, 0), 1e4) if summit else 1e4
        self.excesses[z] = math.sqrt(fall) - math.sqrt(self.drop)
        if summit and fall < self.drop:
            self.inside[z] = summit.point
        if summit and summit.loglik > self.top + 1e-4:
            self.higher.append(summit.point)
        if not summit or summit.stop in (Stop.WALL, Stop.TIRED):
            self.unsettled.add(z)

    def _has_higher_branch(self, z: float) -> bool:
        """Following one ridge may miss another, which fresh starts can find."""
        model, sample = self.likelihood.model, self.likelihood.sample
        if len(model.free) == 1 or len(sample) > SEARCHED:
            return False
        known = {slot.label: self.inside[self.origin][slot.label] for slot in model.integers}
        held = Likelihood(model.also_fixing({**known, self.label: self.axis.value(z)}), sample)
        try:
            best = maximise(held, np.random.default_rng(0), _FRESH_STARTS).best
        except OgiveError:
            return False
        if best.kind is Kind.UNBOUNDED or best.loglik < self.top - self.drop + 1e-3:
            return False
        self.excesses = {at: each for at, each in self.excesses.items() if each <= 0}
        self._record(z, best.summit)
        return True


def _at_end(model: Model, formula: Node, point: Point, slot: Slot, end: float) -> float:
    if math.isnan(end):
        return end
    if math.isfinite(end) and math.isfinite(
        value := model.value(formula, {**point, slot.label: end})
    ):
        return value
    far = model.value(formula, {**point, slot.label: min(max(end, -1e300), 1e300) or 1e-300})
    return math.copysign(math.inf, far) if abs(far) > 1e100 else far


def _formulas(model: Model) -> dict[str, Node]:
    plain = {slot.label: slot.node for slot in model.free if slot.label not in model.entangled}
    return plain | dict(model.combinations)


def _involved(model: Model, name: str, formula: Node) -> list[Slot]:
    own = [slot for slot in model.free if slot.label == name]
    return own or [slot for slot in model.free if slot.name in formula.free]


def _slope(model: Model, formula: Node, slot: Slot, involved: list[Slot], point: Point) -> float:
    if slot not in involved:
        return 0.0
    return 1.0 if formula is slot.node else model.value(derivative(formula, slot.node), point)
