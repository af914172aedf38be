"""Newton's method in a trust region, for a handful of unbounded coordinates.

SciPy's trust-exact spends several times a whole likelihood pass on each step, and does not say
whether it stopped on a peak or on a plain that rises for ever, which is what a fit must report.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.linalg.lapack import dsyev

# The value, gradient and Hessian at a point; or None where the function has no value.
Expansion = tuple[float, np.ndarray, np.ndarray]
Function = Callable[[np.ndarray], Expansion | None]

_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 2.0, 1e-10, 32.0
# Near a peak the steps shrink with the gains. Towards a limit the gains shrink alone.
_SHORT_STEP = 1e-3
_PEAK_GAIN, _PLAIN_GAIN = 1e-11, 1e-8
_ROUNDING = 2e-14
_PATIENCE = 8
_MOST_BLANKS = 5
# Where floats give out there is no maximum, so no gain below this is worth a step towards it.
_BRINK_GAIN = 1e-4


class Stop(Enum):
    PEAK = auto()
    PLAIN = auto()  # long steps gain nothing more
    WALL = auto()  # the slope is still there, but no step gains what it promises
    TIRED = auto()
    JOINED = auto()  # it has come upon the track of another climb


@dataclass(frozen=True)
class Ascent:
    """`trail` holds each point that was accepted, with its value."""

    stop: Stop
    trail: list[tuple[np.ndarray, float]]
    gradient: np.ndarray
    hessian: np.ndarray

    @property
    def z(self) -> np.ndarray:
        return self.trail[-1][0]


def ascend(
    function: Function,
    z: np.ndarray,
    steps: int,
    rival: float = -math.inf,
    enough: float = 0.0,
    *,
    is_smooth: bool = False,
    is_trodden: Callable[[np.ndarray, float], bool] | None = None,
) -> Ascent | None:
    """Climb from z, with at most this many evaluations. None if there is no value at z.

    A climb that is slowing down, and at its pace cannot reach the `rival` height, is given up.
    With `enough`, it ends once it could gain less than that, or keeps finding no value.
    A function that `is_smooth` can be stopped short only where floats give out.
    """
    here = function(z)
    if here is None:
        return None
    value, gradient, hessian = here
    trail = [(z, value)]
    radius, stop, blanks = _FIRST_RADIUS, Stop.TIRED, 0
    if not len(z):
        return Ascent(Stop.PEAK, trail, gradient, hessian)
    for step in range(steps):
        curvatures, directions, _ = dsyev(-hessian)
        along, gain, is_newton = _step(
            curvatures.tolist(), (gradient @ directions).tolist(), radius
        )
        length, noise = math.hypot(*along), _ROUNDING * abs(value)
        if gain < enough * (1 if is_newton else min(1, length)):
            stop = Stop.PEAK if is_newton else Stop.PLAIN
            break
        if is_newton and length < _SHORT_STEP:
            if gain < _PEAK_GAIN + noise:
                stop = Stop.PEAK
                break
        elif length >= _SHORT_STEP and gain < _PLAIN_GAIN * min(1, length) + noise:
            stop = Stop.PLAIN
            break

        if len(trail) > _PATIENCE and not (is_newton and length < 0.3):
            earlier, later = trail[-4][1] - trail[-7][1], value - trail[-4][1]
            if later < earlier and value + later / 3 * (steps - step) < rival:
                break

        trial = z + directions @ along
        there = function(trial)
        blanks += there is None
        ratio = (there[0] - value) / gain if there and gain > 0 else -1.0
        if there and ratio > 0:
            z, (value, gradient, hessian) = trial, there
            trail.append((z, value))
            if is_trodden and is_trodden(z, value):
                stop = Stop.JOINED
                break
        elif is_newton and length < _SHORT_STEP and gain < _PLAIN_GAIN + 100 * noise:
            stop = Stop.PEAK  # what is left to gain is lost in rounding
            break
        if ratio < 0.25:
            radius = length / (2 if ratio > 0 else 4)
        elif ratio > 0.75:
            radius = min(max(radius, 2 * length), _MOST_RADIUS)
        is_on_the_brink = there is None and gain < _BRINK_GAIN and length < 0.1
        is_misled = ratio < 0 and gain < _PLAIN_GAIN and length < _SHORT_STEP  # by rounding
        has_run_out = is_smooth and (is_on_the_brink or is_misled)
        if radius < _LEAST_RADIUS or has_run_out or (enough and blanks == _MOST_BLANKS):
            stop = Stop.WALL
            break
    return Ascent(stop, trail, gradient, hessian)


def _step(
    curvatures: list[float], slopes: list[float], radius: float
) -> tuple[list[float], float, bool]:
    """The best step along each eigenvector, its promised gain, and whether it is undamped.

    The damping solves 1/length = 1/radius by Newton's method, as Moré and Sorensen do.
    """
    pairs = list(zip(slopes, curvatures, strict=True))
    least = curvatures[0]
    damping = max(0.0, *(abs(slope) / radius - curvature for slope, curvature in pairs))
    if least <= 0:
        damping = max(damping, -least * (1 + 1e-12) + 1e-100)
    for _ in range(20):
        along = [slope / (curvature + damping) for slope, curvature in pairs]
        length = math.hypot(*along)
        if length <= 1.1 * radius:
            break
        rate = sum(s * s / (c + damping) for s, c in zip(along, curvatures, strict=True))
        damping += (length / radius - 1) * length * length / rate
    if least < 0 and length < radius / 2:  # a saddle: leave it by the way that curves up
        along[0] = math.copysign(radius / 2, slopes[0])
    gain = sum(s * (slope - c * s / 2) for s, (slope, c) in zip(along, pairs, strict=True))
    return along, gain, damping == 0
