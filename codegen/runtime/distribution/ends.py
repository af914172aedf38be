"""Values at an end of the support, as limits from inside.

A ball has no smallest size, so a kernel can be run at 2^-(2^80) from zero. Three such points
show whether it settles, vanishes or grows.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..arithmetic import multiprecision, tiers
from ..arithmetic.ball import UNKNOWN, Ball, Huge
from ..arithmetic.protocol import Kernel

# Distances from the end, as powers of two, each row for when the one above gives no value.
_DEPTHS = ((2**70, 2**75, 2**80), (250, 500, 1000), (2, 4, 8))
_MOST_BITS = 2560


def approach(xp: multiprecision.Multiprecision, end: Any, side: int, depth: int) -> Ball:
    """A point next to the lower (side -1) or upper (side 1) end."""
    if xp.number(end) is UNKNOWN:  # a ball cannot hold an infinite end
        return xp.number(side).scaled(depth)
    return xp.number(end) - xp.number(side).scaled(-depth)


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def limit(
    plan: tiers.Plan, support: Kernel, sides: tuple[int, ...], point: tuple[Any, ...]
) -> list[float]:
    """The limits of a plan's results, as each variable whose side is not 0 goes to that end."""
    parameters = point[len(sides) :]

    def near(xp: multiprecision.Multiprecision, depth: int) -> list[Ball]:
        # The end is worked out again, because as a float it may have been rounded.
        ends = support(xp, *map(xp.number, parameters))
        moved = [
            approach(xp, ends[side > 0], side, depth) if side else value
            for value, side in zip(point, sides, strict=False)
        ]
        return _at(xp, plan, [*moved, *parameters])

    for depths in _DEPTHS:
        for xp in multiprecision.arithmetics(256):
            trails = list(zip(*(near(xp, depth) for depth in depths), strict=True))
            limits = [_destination(*trail) for trail in trails]
            if not any(map(math.isnan, limits)):
                return limits
            if xp.bits >= _MOST_BITS or xp.has_given_up:
                break
    tiers.complain(plan.name, point)
    return limits


def _at(
    xp: multiprecision.Multiprecision, plan: tiers.Plan, arguments: Sequence[Any]
) -> list[Ball]:
    kernel = tiers.form_at(xp, plan, arguments)

    def listed(*operands: Any) -> Any:
        result = kernel(*operands)
        return result if isinstance(result, list) else [result]

    return multiprecision.balls(xp, listed, arguments)


def _destination(first: Ball, second: Ball, last: Ball) -> float:
    if last is UNKNOWN or not all(map(multiprecision.is_certain, (first, second, last))):
        return math.nan
    if (
        isinstance(last, Huge)
        or float(last) == 0
        or math.isclose(float(second), float(last), rel_tol=1e-15)
    ):
        return float(last)
    # A power or a logarithm moves at least as far in each step as in the one before.
    if abs(float((last - second) / (second - first))) > 0.99:
        return math.copysign(math.inf, float(last))
    if 0 < float(last / second) <= 1.01 * float(second / first) < 0.9 or float(last / second) == 0:
        return 0.0
    return math.nan
