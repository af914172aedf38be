"""Where climbs have passed. Most starts lead onto the same few ridges, and would only follow."""

from collections.abc import Sequence

import numpy as np

from ogive.inference.optimise.axes import Axis
from ogive.inference.optimise.newton import Ascent

# A track is this wide in each coordinate, and this deep in height.
_WIDTH, _DEPTH = 0.1, 0.1
# A step that gains more than this was still looking for a ridge.
_STEEP = 1.0


class Tracks:
    """Boxes in the values of the slots and the height, since each climb has axes of its own."""

    def __init__(self, count: int) -> None:
        self._lows = self._highs = np.empty((0, count + 1))

    def add(self, axes: Sequence[Axis], ascent: Ascent) -> None:
        lows, highs = [self._lows], [self._highs]
        for (before, lower), (z, height) in zip(ascent.trail, ascent.trail[1:], strict=False):
            if height - lower < _STEEP:
                reach = np.maximum(abs(z - before) / 2, _WIDTH)
                lows.append(_placed(axes, z - reach, height - _DEPTH))
                highs.append(_placed(axes, z + reach, height))
        self._lows, self._highs = np.vstack(lows), np.vstack(highs)

    def hold(self, axes: Sequence[Axis], z: np.ndarray, height: float) -> bool:
        """Whether another climb has passed beside this point, and a little above it."""
        place = _placed(axes, z, height)
        return bool(((self._lows <= place) & (place <= self._highs)).all(axis=1).any())


def _placed(axes: Sequence[Axis], z: np.ndarray, height: float) -> np.ndarray:
    return np.array([*map(Axis.value, axes, z.tolist()), height])
