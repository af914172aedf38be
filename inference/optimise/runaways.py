"""Which parameters really run to an end of their domain. A trail only suggests that they do."""

import math
from dataclasses import replace

import numpy as np

from ogive.inference.optimise.diagnosis import STRETCH, Kind, Optimum, last_stretch
from ogive.inference.optimise.newton import Stop
from ogive.inference.optimise.objective import Objective, Summit

# A slot is pushed on by this much of its coordinate, or else by the less.
_PUSHES = (2.0, 0.25)
_STEPS = 25
_NO_LOSS, _NO_EFFECT = 1e-6, 1e-10


def tested(objective: Objective, optimum: Optimum) -> Optimum:
    """With only those limits that a slot can be pushed towards at no loss, the others following."""
    if optimum.kind not in (Kind.BOUNDARY, Kind.RISING) or not optimum.limits:
        return optimum
    summit, limits, idle = optimum.summit, {}, []
    for k, (slot, axis) in enumerate(zip(summit.slots, summit.axes, strict=True)):
        if (end := optimum.limits.get(slot.label)) is None:
            continue
        way = 1 if end == axis.high else -1
        if len(optimum.limits) > 1 and _is_idle(objective, summit, k, way):
            idle.append(k)
        elif axis.is_exhausted(summit.ascent.z[k]) or _goes_on(objective, summit, k, way):
            limits[slot.label] = end
    if idle and not limits:  # each is so far out that it hides the others
        limits = {summit.slots[k].label: optimum.limits[summit.slots[k].label] for k in idle[:1]}
    flat = [summit.slots[k].label for k in idle if summit.slots[k].label not in limits]
    if optimum.kind is Kind.BOUNDARY and not (limits or summit.walls):
        return Optimum(summit, Kind.MAXIMUM, {}, (*optimum.undetermined, *optimum.limits))
    return replace(optimum, limits=limits, undetermined=(*optimum.undetermined, *flat))


def _is_idle(objective: Objective, summit: Summit, k: int, way: int) -> bool:
    """Whether it has merely been carried along, and could as well be on the other side."""
    z = summit.ascent.z.copy()
    z[k] = -way * 2.0
    return abs(objective(summit.at(z)) - summit.height) < _NO_LOSS


def _goes_on(objective: Objective, summit: Summit, k: int, way: int) -> bool:
    z, (course, _) = summit.ascent.z, last_stretch(summit)
    floor = summit.height - _NO_LOSS - _NO_EFFECT * abs(summit.height)
    for push in _PUSHES:
        ways = [way * np.eye(len(z))[k], *([course / abs(course[k])] * int(way * course[k] > 0))]
        points = [summit.at(z + push * each) for each in ways]
        heights = list(map(objective, points))
        if max(heights) >= floor:
            return True
        if max(heights) == -math.inf:
            continue
        start = points[int(np.argmax(heights))]
        further = objective.climb(start, _STEPS, holding=summit.slots[k].label)
        if further and (further.height >= floor or further.stop in (Stop.PEAK, Stop.PLAIN)):
            return further.height >= floor
    # Where the range of doubles ends, the trail is all the evidence that there is.
    return abs(course[k]) > STRETCH / 3
