"""Integrals with no closed form, by the double exponential rule, in any careful arithmetic.

The compiler has changed the variable so that the support is the whole line. An integral then runs
from a point to infinity, and is taken on the side where the integrand falls away from that point.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Number = Any

# Where the integrand is this far below its peak, in logarithms, the rest is left out.
_DROP = 58.0
_SCOUTS = 112
_FARTHEST = 44
# The nodes are at reach*exp(u - exp(-u) - _LAST), for u from _FIRST to _LAST.
_FIRST, _LAST = -4.25, 6.0
_STEPS = (2.0**-4, 2.0**-5, 2.0**-6, 2.0**-8)
_MOST_BITS = 1280
_WANTED_BITS = 68


def log_area(xp: Any, log_f: Callable[..., Number], start: Number, side: Any, *rest: Any) -> Number:
    """The logarithm of the integral of exp(log_f) below (side -1) or above (side 1) `start`."""
    if xp.bits > _MOST_BITS:
        return xp.number(math.nan)

    def along(distances: Number) -> Number:
        return log_f(xp, start + distances * xp.number(side), *rest)

    reach = xp.number(_reach(xp, along))
    # Each halving of the step squares the error, so the last change bounds it amply.
    wanted = 2.0 ** -min(xp.bits - 14, _WANTED_BITS)
    for step in _STEPS:
        u = xp.number(np.arange(_FIRST, _LAST + step, step)[:, None])
        squeeze = xp.exp(-u)
        distances = reach * xp.exp(u - squeeze - _LAST)
        logs = along(distances) + xp.log(distances * (1 + squeeze) * step)
        fine = xp.log_total(logs, u)
        halves = (xp.rearrange(each, _every_other) for each in (logs, u))
        change = xp.log_total(*halves) + xp.log(2) - fine
        if not np.any(
            np.abs(xp.estimate(change)) > wanted * np.maximum(1, abs(xp.estimate(fine)) / 64)
        ):
            break
    return xp.widen(fine, change)


def log_mass(xp: Any, log_f: Callable[..., Number], start: Number, side: int, *rest: Any) -> Number:
    """The same for a density, whose mass on the side of its peak is 1 less that on the other."""
    rise = log_f(xp, start + 2.0**-10, *rest) - log_f(xp, start - 2.0**-10, *rest)
    downhill = np.where(xp.estimate(rise) > 0, -1.0, 1.0)[()]
    found = log_area(xp, log_f, start, downhill, *rest)
    return xp.branch(downhill == side, lambda: found, lambda: xp.log_complement(found))


def _every_other(array: Any) -> Any:
    """A derivative may be the same at all nodes, and then it has no axis for them."""
    return array[::2] if np.ndim(array) == 2 else array


def _reach(xp: Any, along: Callable[[Number], Number]) -> np.ndarray:
    """A distance beyond which nothing counts, or NaN where none is in sight."""
    nearest = max(-1070, 8 - xp.bits)
    distances = 2.0 ** np.round(np.linspace(nearest, _FARTHEST, _SCOUTS))[:, None]
    drops = xp.estimate(along(xp.number(distances)) - along(xp.number(0))) + np.log(distances)
    drops[drops == np.inf] = np.nan  # an overflow on the way, far out
    counts = drops > np.fmax.reduce(drops, axis=0) - _DROP
    last = _SCOUTS - 1 - counts[::-1].argmax(axis=0)
    beyond = np.minimum(last + 1, _SCOUTS - 1)
    seen = ~np.isnan(np.take_along_axis(drops, beyond[None], axis=0)[0])
    return np.where(seen & (last > 2) & (last < beyond), distances[beyond, 0], np.nan)
