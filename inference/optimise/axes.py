"""Coordinates in which a parameter has no bounds, and a step of 1 is a large but sane change."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ogive.inference.optimise.models import Point, Slot

# exp() of more than this is not a double.
REACH = 700.0


@dataclass(frozen=True, slots=True)
class Axis:
    """A logit between two ends, a logarithm from one, and an asinh about `centre` with none."""

    low: float
    high: float
    centre: float = 0.0
    unit: float = 1.0

    @property
    def ends(self) -> int:
        return math.isfinite(self.low) + math.isfinite(self.high)

    def expand(self, z: float) -> tuple[float, float, float]:
        """The parameter at z, which rises with z, and its first two derivatives."""
        low, high = self.low, self.high
        if not -REACH < z < REACH:
            return math.nan, math.nan, math.nan
        if high == math.inf:
            if low == -math.inf:
                offset = self.unit * math.sinh(z)
                return self.centre + offset, self.unit * math.cosh(z), offset
            gap = math.exp(z)
            return low + gap, gap, gap
        if low == -math.inf:
            gap = math.exp(-z)
            return high - gap, gap, -gap
        p, q, width = 1 / (1 + math.exp(-z)), 1 / (1 + math.exp(z)), high - low
        slope = width * p * q
        return (low + width * p if z < 0 else high - width * q), slope, slope * (q - p)

    def value(self, z: float) -> float:
        return self.expand(z)[0]

    def locate(self, value: float) -> float:
        """The coordinate of a value. One at or past an end is taken to be just inside it."""
        if not self.ends:
            return math.asinh((value - self.centre) / self.unit)
        z = 0.0
        for end, side in ((self.low, 1), (self.high, -1)):
            if math.isfinite(end):
                gap = side * (value - end)
                z += side * math.log(gap if gap > 0 else 1e-9 * (abs(end) or 1))
        return z

    def end(self, direction: float) -> float:
        return self.high if direction > 0 else self.low

    def is_exhausted(self, z: float) -> bool:
        """Whether doubles can go hardly any further towards an end."""
        value = self.value(z)
        gap = min(value - self.low, self.high - value)
        return abs(z) > REACH - 50 or gap < 1e-12 * abs(value)


def placed(
    point: Point, slots: Iterable[Slot], axes: Iterable[Axis], z: np.ndarray
) -> dict[str, float]:
    """The point with these slots moved to the coordinates z."""
    moved = zip(slots, axes, z.tolist(), strict=True)
    return {**point, **{slot.label: axis.value(each) for slot, axis, each in moved}}
