"""The logarithm of a heavy tail's masses at huge integers, as a polynomial in log(k).

A ratio of factorials, or a difference of neighbours, cancels there beyond all floats. So it is
worked out at a few places only, wherever those show it to be smooth.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from ..arithmetic.tracked import Long

LogMass = Callable[[np.ndarray], np.ndarray]

_STRETCHES = list(
    pairwise([*2.0 ** np.array([40, 60, 100, 160, 260, 420, 680]), np.finfo(float).max])
)
_DEGREE = 16


class FarMasses:
    """The formula must have one case from `start` to `stop`."""

    def __init__(self, log_mass: LogMass, start: float, stop: float) -> None:
        self.log_mass, self._curve = log_mass, cache(self._fitted)
        self.stretches = [each for each in _STRETCHES if start < each[0] and each[1] < stop]

    def logs(self, nodes: np.ndarray) -> np.ndarray:
        found = np.full(len(nodes), np.nan)
        for low, high in self.stretches if nodes.max(initial=0) >= _STRETCHES[0][0] else ():
            within = (low <= nodes) & (nodes <= high)
            if np.count_nonzero(within) > 4 * _DEGREE and (curve := self._curve(low, high)):
                found[within] = curve(nodes[within])
        if (rest := np.isnan(found)).any():
            found[rest] = self.log_mass(nodes[rest])
        return found

    def _fitted(self, low: float, high: float) -> LogMass | None:
        half = np.log(Long(high) / low) / 2
        middle = np.log(Long(low)) + half

        def place(k: np.ndarray) -> np.ndarray:
            return (np.log(Long(k)) - middle) / half

        inner = np.exp(middle + half * chebyshev.chebpts1(_DEGREE + 1))
        nodes = np.rint(inner.astype(float))
        places, logs = place(nodes), self.log_mass(nodes)
        if not np.isfinite(logs).all():
            return None
        # The line is taken off first, so that doubles hold the digits of what is left.
        slope = (logs[-1] - logs[0]) / (places[-1] - places[0])

        def line(at: np.ndarray) -> np.ndarray:
            return logs[0] + slope * (at - places[0])

        series = chebyshev.chebfit(np.float64(places), np.float64(logs - line(places)), _DEGREE)
        if abs(series[-2:]).max() > np.spacing(abs(logs).max()):
            return None
        return lambda k: line(place(k)) + chebyshev.chebval(place(k), series)
