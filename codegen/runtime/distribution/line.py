"""The support laid out along the whole line, as the compiler lays it out for a quadrature."""

import math
from typing import Any, NamedTuple

import numpy as np


class Line(NamedTuple):
    """A power of the distance from an end is an exponential in s. Callers ignore the flags."""

    low: Any
    high: Any

    def place(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x, and its derivative by s."""
        low, high = self
        if low == -math.inf and high == math.inf:
            return np.sinh(s), np.cosh(s)
        grown = np.exp(s)
        if high == math.inf:
            return low + grown, grown
        if low == -math.inf:
            return high - 1 / grown, 1 / grown
        above, below = (high - low) / (1 + 1 / grown), (high - low) / (1 + grown)
        return np.where(s < 0, low + above, high - below), above / (1 + grown)

    def locate(self, x: np.ndarray) -> np.ndarray:
        low, high = self
        if low == -math.inf:
            return np.arcsinh(x) if high == math.inf else -np.log(high - x)
        return np.log(x - low if high == math.inf else (x - low) / (high - x))
