"""A discrete law on a run of integers that holds nearly all its mass, for one set of parameters.

Most laws that are met with fit in such a window, and then every tail and quantile is a look-up.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tracked import BITS, Long

_SHORT, _LONGEST = 64, 1 << 15
# Beyond a short run the masses are looked at in every half octave, as the general sums do.
_LANDMARKS = np.rint(_SHORT * 2.0 ** np.arange(0, 56.1, 0.5))
_LENGTHS = np.rint(np.geomspace(2, _LONGEST, 29))
_LOG_WIDTHS = np.log(_LANDMARKS)
_LOG_NEGLIGIBLE = -58.0
# A tail is served if what the window leaves out is no more than this share of it.
_SHARE = 1e-14
LEAST_TAIL, _SMALLEST = 1e-10, 1e-290
# The roundings in a product of this many ratios stay below 1e-13.
MOST_RATIOS = 4096 if BITS > 60 else 128
# For each length that is tried, the integers within it and then the landmarks beyond.
_STRIDES = {
    length: np.append(np.arange(length - 1), _LANDMARKS[length - 1 <= _LANDMARKS][::2]).astype(Long)
    for length in (192, 768, 1536, 4096)
    if length <= MOST_RATIOS
}

# The logarithms of the masses at rising integers, or some function's values. It may raise
# FloatingPointError.
AtIntegers = Callable[[np.ndarray], np.ndarray]


@dataclass(slots=True)
class Window:
    """The tails at `first`, `first` + 1 and so on. None below `least` is vouched for."""

    first: float
    cdf: np.ndarray
    sf: np.ndarray
    least: float = 0.0
    _levels: dict[int, np.ndarray] = field(default_factory=dict)

    def values(self, name: str, first: float, last: float) -> np.ndarray | None:
        """cdf, sf or their logarithms at a run of integers, if all are served."""
        rows = slice(int(first - self.first), int(last - self.first) + 1)
        if rows.stop > len(self.sf):
            return None
        cdf, sf = self.cdf[rows], self.sf[rows]
        least = cdf[0] if name == "cdf" else sf[-1] if name == "sf" else min(cdf[0], sf[-1])
        if not least > self.least:
            return None
        odds = sf / cdf if name.endswith("cdf") else cdf / sf
        return (-np.log1p(odds) if name.startswith("log") else 1 / (1 + odds)).astype(float)

    @np.errstate(under="ignore")
    def quantiles(self, side: int, p: np.ndarray) -> np.ndarray:
        """The least integers with cdf >= p (side -1) or sf <= p (side 1), for p that are served."""
        if side not in self._levels:
            own, other = (self.cdf, self.sf)[::-side]
            tail = np.where(other < own, 1 - other, own).astype(float)
            self._levels[side] = np.maximum.accumulate(doubt(tail) - side * tail)
        return self._levels[side].searchsorted(p if side < 0 else -p) + self.first


def doubt(tail: np.ndarray) -> np.ndarray:
    """A value of a tail that has been rounded must lead back to its own integer."""
    return 2 * tiers.TOLERANCE * tail * (1 - tail) + np.spacing(tail)


def products(first: Long, ratios: np.ndarray) -> np.ndarray:
    """The masses, from the first and the ratio of each later one to that before."""
    masses = np.empty(len(ratios) + 1, Long)
    masses[0], masses[1:] = first, ratios
    return np.multiply.accumulate(masses)


def of_ratios(first: Long, ratio: AtIntegers, low: float, high: float) -> Window | None:
    """What is left out is no more than a geometric series, in the largest ratio seen there."""
    for length, strides in _STRIDES.items():
        if high - low < length:
            return _added_up(low, products(first, ratio(low + strides[: int(high - low)])), 0.0)
        ratios = ratio(low + strides if high == np.inf else np.minimum(low + strides, high - 1))
        beyond = ratios[length - 1 :]
        if (largest := beyond[beyond.argmax()]) < 1:
            masses = products(first, ratios[: length - 1])
            if (left_out := masses[-1] * largest / (1 - largest)) < _SHARE * LEAST_TAIL:
                return _added_up(low, masses, left_out)
    return None


def of_masses(log_mass: AtIntegers, rough: AtIntegers, low: float, high: float) -> Window | None:
    """None unless `rough` masses are seen to fall away for good."""
    length, left_out = high - low + 1, 0.0
    if length > 4 * _SHORT:
        count = _LANDMARKS.searchsorted(high - low)
        far = rough(low + _LANDMARKS[:count])
        sizes = far + _LOG_WIDTHS[:count]
        # The window ends at the first landmark from which they are negligible and falling.
        is_past = sizes < _LOG_NEGLIGIBLE
        is_past[:-1] &= far[1:] <= far[:-1]
        if is_past[-1]:
            last = count - (is_past[::-1].argmin() or count)
            length, left_out = _LANDMARKS[last], np.add.reduce(np.exp(sizes[last:]))
    if length > _LONGEST or not left_out < _SHARE * LEAST_TAIL:
        return None
    return _added_up(low, np.exp(log_mass(np.arange(low, low + length))).astype(Long), left_out)


def _added_up(low: float, masses: np.ndarray, left_out: float) -> Window | None:
    """None unless the masses add up to 1."""
    cdf, above = np.add.accumulate(masses), np.add.accumulate(masses[:0:-1])
    if not abs(cdf[-1] - 1) <= tiers.TOLERANCE:
        return None
    return Window(low, cdf[:-1], above[::-1], max(left_out / _SHARE, _SMALLEST))


def of_tails(
    cdf: AtIntegers, sf: AtIntegers, rough: AtIntegers, low: float, high: float
) -> Window | None:
    """For a law whose tails have formulas. The `rough` sf says how long the window must be."""
    lengths = _LENGTHS[: _LENGTHS.searchsorted(high - low)]
    is_enough = rough(low + lengths) < LEAST_TAIL / 2
    length = lengths[is_enough.argmax()] + 1 if np.count_nonzero(is_enough) else high - low
    if not 0 < length <= _LONGEST + 1:
        return None
    nodes = np.arange(low, low + length)
    above = sf(nodes)
    is_whole = above[-1] < LEAST_TAIL or length == high - low
    return Window(low, cdf(nodes), above) if is_whole else None
