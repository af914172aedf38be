"""What the end of a climb means: a maximum, a limit at the edge of the parameters, or neither."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
from scipy.optimize import minimize

from ogive.derivations.language import tree
from ogive.inference.optimise.likelihood import Likelihood, Summit
from ogive.inference.optimise.models import Point
from ogive.inference.optimise.newton import Stop

# Along a direction with less curvature than this, a hundredfold change costs under 0.001.
FLAT = 1e-4
_NEGLIGIBLE = 1e-6
_LAST_STRETCH = 1e-3
_PROBES = (2.0, 6.0, 18.0, 54.0)
# A gain for each e-fold change that has not died away by the limit of doubles never will.
_UNDYING_SLOPE = 0.02
_SLIGHT = 0.01
_FAR = 20.0
_MOST_RESUMED = 5
_KINKED = ("abs", "min", "max", "if")


class Kind(StrEnum):
    MAXIMUM = "maximum"
    BOUNDARY = "boundary"  # the supremum is a limit, and has been reached
    RISING = "rising"  # the likelihood was still creeping up when the search stopped
    UNBOUNDED = "unbounded"
    CORNER = "corner"  # a maximum at which the likelihood has no derivative


@dataclass(frozen=True)
class Optimum:
    """`limits` gives the end to which a slot runs. The likelihood is flat in the `undetermined`."""

    summit: Summit
    kind: Kind
    limits: Mapping[str, float] = field(default_factory=dict)
    undetermined: tuple[str, ...] = ()

    @property
    def point(self) -> Point:
        return self.summit.point

    @property
    def loglik(self) -> float:
        return self.summit.loglik

    @property
    def is_interior(self) -> bool:
        return self.kind in (Kind.MAXIMUM, Kind.CORNER)


def diagnose(likelihood: Likelihood, summit: Summit) -> Optimum:
    """Classify a summit; if it turns out to be a ledge, climb on first."""
    for _ in range(_MOST_RESUMED):
        found = _classified(likelihood, summit)
        if isinstance(found, Optimum):
            return _snapped(likelihood, found)
        summit = likelihood.climb(found) or summit
    return Optimum(summit, Kind.RISING)


def _classified(likelihood: Likelihood, summit: Summit) -> Optimum | Point:
    if summit.stop is Stop.PEAK:
        return Optimum(summit, Kind.BOUNDARY if summit.walls else Kind.MAXIMUM)
    if summit.stop is Stop.PLAIN:
        return _on_a_plain(likelihood, summit)
    trail, z = summit.ascent.trail, summit.ascent.z
    exhausted = [k for k, axis in enumerate(summit.axes) if axis.is_exhausted(z[k])]
    has_kinks = any(
        node.op in _KINKED for node in tree.walk(likelihood.model.definition.expression)
    )
    if summit.stop is Stop.WALL and has_kinks and not (exhausted or summit.walls):
        return _at_a_corner(likelihood, summit)

    earlier, value = next(
        (each for each in reversed(trail) if abs(z - each[0]).max() > 3), trail[0]
    )
    moved = z - earlier
    distance = max(abs(moved).max(), 1e-9)
    limits = _limits(summit, np.where(abs(moved) > max(distance / 10, 0.1), moved, 0))
    is_far = bool(exhausted) or (summit.stop is Stop.WALL and abs(z - trail[0][0]).max() > _FAR)
    is_steep = is_far and trail[-1][1] - value > _UNDYING_SLOPE * distance
    if summit.walls:
        is_steep = summit.is_pole
    return Optimum(summit, Kind.UNBOUNDED if is_steep else Kind.RISING, limits)


def pole_at_a_threshold(likelihood: Likelihood, near: Optimum) -> Optimum | None:
    """Where the support may start on an observation, some shape may make its density infinite.

    No climb need come near there, as with a shifted Weibull whose shape is well above 1.
    """
    summit = near.summit
    for label, side in likelihood.thresholds.items():
        edge = likelihood.bounds[label][side < 0]
        is_free = any(slot.label == label for slot in summit.slots)
        for step in np.eye(len(summit.slots)) if is_free else ():
            for distance in (-5, 5):
                point = summit.at(summit.ascent.z + distance * step) | {label: edge}
                if likelihood.raw(point) == math.inf:
                    return Optimum(replace(summit, point=point), Kind.UNBOUNDED, {label: edge})
    return None


def _on_a_plain(likelihood: Likelihood, summit: Summit) -> Optimum | Point:
    """The last stretch of the trail shows most of the way; other flat directions are probed."""
    trail, z, model = summit.ascent.trail, summit.ascent.z, likelihood.model
    earlier = next(place for place, value in trail if value >= trail[-1][1] - _LAST_STRETCH)
    curvatures, directions = np.linalg.eigh(-summit.ascent.hessian)
    flat = directions[:, curvatures < FLAT]
    is_flat = np.linalg.norm(flat, axis=1) > 0.01
    heading = np.where(is_flat & (abs(z - earlier) > 0.5), z - earlier, 0)
    if flat.shape[1] == model.surplus - len(model.pinned):
        heading[:] = is_flat[:] = 0  # no flatter than it is everywhere

    undetermined = []
    for k in np.flatnonzero(is_flat & (heading == 0)):
        if heading[k]:
            continue
        direction = flat @ flat[k]
        direction /= abs(direction).max()
        direction[abs(direction) < _SLIGHT] = 0
        falls = []
        for side in (-1, 1):
            for distance in _PROBES:
                point = summit.at(z + side * distance * direction)
                change = likelihood(point) - summit.loglik
                if change > _NEGLIGIBLE:
                    return point
                if change < -_LAST_STRETCH:
                    break
            falls.append(distance if -math.inf < change < -_LAST_STRETCH else math.inf)
        if not 3 * min(falls) < max(falls):
            undetermined.append(summit.slots[k].label)
        else:
            side = 1 if falls[0] < falls[1] else -1
            heading = np.where((heading == 0) & (direction != 0), side * direction, heading)
    limits = _limits(summit, heading)
    kind = Kind.BOUNDARY if limits or summit.walls else Kind.MAXIMUM
    return Optimum(summit, kind, limits, tuple(k for k in undetermined if k not in limits))


def _at_a_corner(likelihood: Likelihood, summit: Summit) -> Optimum | Point:
    """Where the density has a kink or a jump, Newton's method jams and the simplex goes on."""
    z = summit.ascent.z
    simplex = np.vstack([z, z + 0.1 * np.eye(len(z))])
    options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-10, "maxfev": 400 * len(z)}
    found = minimize(lambda z: -likelihood(summit.at(z)), z, method="Nelder-Mead", options=options)
    if -found.fun > summit.loglik + _NEGLIGIBLE:
        return summit.at(found.x)
    return Optimum(summit, Kind.CORNER)


def _limits(summit: Summit, heading: np.ndarray) -> dict[str, float]:
    moving = zip(summit.slots, summit.axes, heading.tolist(), strict=True)
    return {slot.label: axis.end(way) for slot, axis, way in moving if way}


def _snapped(likelihood: Likelihood, optimum: Optimum) -> Optimum:
    """Put a slot on the very end that it runs to, where that is allowed and loses nothing."""
    summit = optimum.summit
    for slot in summit.slots if optimum.kind is Kind.BOUNDARY else ():
        if slot.admits(end := optimum.limits.get(slot.label, math.nan)):
            point = {**summit.point, slot.label: end}
            if (value := likelihood(point)) >= summit.loglik:
                summit = replace(summit, point=point, loglik=value)
    return replace(optimum, summit=summit)
