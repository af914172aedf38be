"""Covariance from the observed information, and intervals from the profile likelihood."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ogive.derivations.tree import Node
from ogive.inference.diagnosis import FLAT, Kind, Optimum
from ogive.inference.likelihood import Likelihood, derivative
from ogive.inference.models import Model, Point, Slot
from ogive.inference.search import Search

Interval = tuple[float, float]

# A profile that has not fallen far enough after this many e-folds is taken never to.
_ENDLESS = 40.0
_PROFILE_STEPS = 60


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
    if optimum.kind not in (Kind.MAXIMUM, Kind.BOUNDARY) or not summit.slots:
        return Covariance()
    slopes = [axis.expand(z)[1] for axis, z in zip(summit.axes, summit.ascent.z, strict=True)]
    is_regular = optimum.kind is Kind.MAXIMUM and model.surplus == len(model.pinned)
    if is_regular and not optimum.undetermined:
        inverse = inverse_information(likelihood, optimum.point)
    else:
        curvatures, directions = np.linalg.eigh(-summit.ascent.hessian)
        kept = directions[:, curvatures > FLAT] * np.array(slopes)[:, None]
        inverse = kept / curvatures[curvatures > FLAT] @ kept.T
    if inverse is None:
        return Covariance()
    lost = {*optimum.limits, *optimum.undetermined}
    walled = {name for wall in summit.walls for name in wall.formula.free}
    return propagated(model, optimum.point, inverse, lost | walled)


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
) -> dict[str, Interval]:
    """The values that a likelihood-ratio test would not reject, for each quantity with an error.

    An end of the domain stands where the profile never falls far enough.
    """
    model, best = likelihood.model, search.best
    floor = best.loglik - critical(level) ** 2 / 2
    inside = [each.point for each in (best, *search.others) if each.loglik > floor]
    inside = [p for p in inside if all(p[s.label] == best.point[s.label] for s in model.integers)]
    intervals = {}
    for name, formula in _formulas(model).items():
        involved = _involved(model, name, formula)
        if name not in errors or len(involved) != 1:
            continue
        (slot,) = involved
        error = errors[name] / abs(_slope(model, formula, slot, involved, best.point))
        with likelihood.exploring():
            steps = (-error, error)
            ends = [_profile_end(likelihood, slot, inside, best.loglik, floor, s) for s in steps]
        if formula is not slot.node:
            ends = [_at_end(model, formula, best.point, slot, end) for end in ends]
        if not any(map(math.isnan, ends)):
            intervals[name] = (min(ends), max(ends))
    return intervals


def _profile_end(
    likelihood: Likelihood,
    slot: Slot,
    inside: Sequence[Point],
    top: float,
    floor: float,
    step: float,
) -> float:
    """March outwards from the furthest optimum that is above the floor, and then close in."""
    start = max(inside, key=lambda point: point[slot.label] * step)
    axis = likelihood.axis(slot, start[slot.label])
    origin = axis.locate(start[slot.label])
    visited = {origin: start}
    excesses = {origin: -math.sqrt(top - floor)}

    def excess(z: float) -> float:
        """On the scale of the root of the deviance, where a regular profile is a straight line."""
        if z not in excesses:
            nearest = visited[min(visited, key=lambda each: abs(each - z))]
            moved = {**nearest, slot.label: axis.value(z)}
            summit = likelihood.climb(moved, _PROFILE_STEPS, holding=slot.label)
            if summit and summit.loglik > floor:
                visited[z] = summit.point
            fall = min(max(top - summit.loglik, 0), 1e4) if summit else 1e4
            excesses[z] = math.sqrt(fall) - math.sqrt(top - floor)
        return excesses[z]

    z, stride = origin, math.copysign(min(abs(step) / axis.expand(origin)[1], 0.5), step)
    while abs(z - origin) < _ENDLESS and not axis.is_exhausted(z + stride):
        if excess(z + stride) > 0:
            return axis.value(brentq(excess, z, z + stride, xtol=1e-6 * abs(stride)))
        z, stride = z + stride, math.copysign(min(1.5 * abs(stride), 4), stride)
    return axis.end(step)


def _at_end(model: Model, formula: Node, point: Point, slot: Slot, end: float) -> float:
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
