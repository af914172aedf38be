"""What the end of a climb means: a maximum, a limit at the edge of the parameters, or neither."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ogive.inference.optimise.models import Point
from ogive.inference.optimise.newton import Stop
from ogive.inference.optimise.objective import Objective, Summit, Surface

# Along a direction with less curvature than this, a hundredfold change costs under 0.001.
FLAT = 1e-4
_NEGLIGIBLE = 1e-6
_LAST_STRETCH = 1e-3
_PROBES = (2.0, 6.0, 18.0, 54.0)
# A gain for each e-fold change that has not died away by the limit of doubles never will.
_UNDYING_SLOPE = 0.02
_SLIGHT = 0.01
_FAR = 20.0
# The sharpness of a spike that may be growing, and of one that is past doubt.
BLUNT, _NEEDLE = 10.0, 1e5
STRETCH = 3.0
_MOST_RESUMED = 5


class Kind(StrEnum):
    MAXIMUM = "maximum"
    BOUNDARY = "boundary"  # the supremum is a limit, and has been reached
    RISING = "rising"  # the likelihood was still creeping up when the search stopped
    UNBOUNDED = "unbounded"
    CORNER = "corner"  # a maximum at which the likelihood has no derivative


@dataclass(frozen=True)
class Optimum:
    """`limits` gives the end to which a slot runs. The likelihood is flat in the `undetermined`.

    `spike` is a value on which the density piles up. A climb that was still steep where the range
    of doubles ended `is_out_of_range`, and nothing is known of what lies beyond.
    """

    summit: Summit
    kind: Kind
    limits: Mapping[str, float] = field(default_factory=dict)
    undetermined: tuple[str, ...] = ()
    spike: float | None = None
    is_out_of_range: bool = False

    @property
    def point(self) -> Point:
        return self.summit.point

    @property
    def height(self) -> float:
        return self.summit.height

    @property
    def is_interior(self) -> bool:
        return self.kind in (Kind.MAXIMUM, Kind.CORNER)


def diagnose(objective: Objective, summit: Summit) -> Optimum:
    """Classify a summit; if it turns out to be a ledge, climb on first."""
    for _ in range(_MOST_RESUMED):
        found = on_a_spike(objective, summit) or _classified(objective, summit)
        if isinstance(found, Optimum):
            return _snapped(objective, found)
        summit = objective.climb(found) or summit
    return Optimum(summit, Kind.RISING)


def _classified(objective: Objective, summit: Summit) -> Optimum | Point:
    if summit.stop is Stop.PEAK:
        if summit.walls:
            return Optimum(summit, Kind.BOUNDARY)
        # The last step gains too little to be seen, but doubles the digits of the estimates.
        step = np.linalg.lstsq(-summit.ascent.hessian, summit.ascent.gradient, rcond=1e-12)[0]
        return Optimum(replace(summit, point=summit.at(summit.ascent.z + step)), Kind.MAXIMUM)
    if summit.stop is Stop.PLAIN:
        return _on_a_plain(objective, summit)
    trail, z = summit.ascent.trail, summit.ascent.z
    exhausted = [k for k, axis in enumerate(summit.axes) if axis.is_exhausted(z[k])]
    if summit.stop is Stop.WALL and objective.has_kinks and not (exhausted or summit.walls):
        return _at_a_corner(objective, summit)

    moved, gain = last_stretch(summit)
    distance = max(abs(moved).max(), 1e-9)
    limits = _limits(summit, np.where(abs(moved) > max(distance / 10, 0.1), moved, 0))
    if summit.walls:
        return Optimum(summit, Kind.UNBOUNDED if summit.is_pole else Kind.RISING, limits)
    is_far = bool(exhausted) or (summit.stop is Stop.WALL and abs(z - trail[0][0]).max() > _FAR)
    if not (is_far and gain > _UNDYING_SLOPE * distance):
        return Optimum(summit, Kind.RISING, limits)
    # Only a density that grows without bound can take the likelihood with it.
    is_at_data = objective.confines.thresholds.keys() & limits.keys()
    if is_at_data or objective.spike(summit.point, BLUNT) is not None:
        return Optimum(summit, Kind.UNBOUNDED, limits)
    return Optimum(summit, Kind.RISING, is_out_of_range=True)


def last_stretch(summit: Summit) -> tuple[np.ndarray, float]:
    """The move over the last few e-folds of the trail, and what it gained."""
    trail, z = summit.ascent.trail, summit.ascent.z
    far = (each for each in reversed(trail) if abs(z - each[0]).max(initial=0) > STRETCH)
    earlier, value = next(far, trail[0])
    return z - earlier, trail[-1][1] - value


def on_a_spike(objective: Objective, summit: Summit) -> Optimum | None:
    """A climb up a spike ends where doubles cannot place it finely enough, and seems to be done."""
    trail = summit.ascent.trail
    if summit.stop is Stop.PEAK and abs(trail[-1][0] - trail[0][0]).max(initial=0) < _FAR / 2:
        return None
    if (value := objective.spike(summit.point, _NEEDLE)) is None:
        return None
    moved, _ = last_stretch(summit)
    limits = _limits(summit, np.where(abs(moved) > STRETCH / 2, moved, 0))
    return Optimum(summit, Kind.UNBOUNDED, limits, spike=value)


def pole_at_a_threshold(objective: Objective, near: Optimum) -> Optimum | None:
    """Where the support may start on an observation, some shape may make its density infinite.

    No climb need come near there, as with a shifted Weibull whose shape is well above 1.
    """
    summit = near.summit
    for label, side in objective.confines.thresholds.items():
        edge = objective.confines.bounds[label][side < 0]
        is_free = any(slot.label == label for slot in summit.slots)
        for step in np.eye(len(summit.slots)) if is_free else ():
            for distance in (-5, 5):
                point = summit.at(summit.ascent.z + distance * step) | {label: edge}
                if objective.raw(point) == math.inf:
                    return Optimum(replace(summit, point=point), Kind.UNBOUNDED, {label: edge})
    return None


def _on_a_plain(objective: Objective, summit: Summit) -> Optimum | Point:
    """The last stretch of the trail shows most of the way; other flat directions are probed."""
    trail, z, model = summit.ascent.trail, summit.ascent.z, objective.model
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
                change = objective(point) - summit.height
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


def _at_a_corner(objective: Objective, summit: Summit) -> Optimum | Point:
    surface = Surface(objective, summit.point, summit.slots, summit.axes)
    z, height = surface.crawl(summit.ascent.z, 1e-9)
    if height > summit.height + _NEGLIGIBLE:
        return summit.at(z)
    return Optimum(summit, Kind.CORNER)


def _limits(summit: Summit, heading: np.ndarray) -> dict[str, float]:
    moving = zip(summit.slots, summit.axes, heading.tolist(), strict=True)
    return {slot.label: axis.end(way) for slot, axis, way in moving if way}


def _snapped(objective: Objective, optimum: Optimum) -> Optimum:
    """Put a slot on the very end that it runs to, where that is allowed and loses nothing."""
    summit = optimum.summit
    for slot in summit.slots if optimum.kind is Kind.BOUNDARY else ():
        if slot.admits(end := optimum.limits.get(slot.label, math.nan)):
            point = {**summit.point, slot.label: end}
            if (value := objective(point)) >= summit.height:
                summit = replace(summit, point=point, height=value)
    return replace(optimum, summit=summit)
