"""A discrete law on a run of integers that holds nearly all its mass, for one set of parameters.

Most laws that are met with fit in such a window, and then every tail and quantile is a look-up.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tracked import Long

_SHORT, _LONGEST = 64, 1 << 15
# Beyond a short run the masses are looked at in every half octave, as the general sums do.
_LANDMARKS = np.rint(_SHORT * 2.0 ** np.arange(0, 56.1, 0.5))
_LENGTHS = np.rint(np.geomspace(2, _LONGEST, 29))
_LOG_WIDTHS = np.log(_LANDMARKS)
_LOG_NEGLIGIBLE = -58.0
# A tail is served if what the window leaves out is no more than this share of it.
_SHARE = 1e-14
_LEAST_TAIL, _SMALLEST = 1e-10, 1e-290

# The logarithms of the masses at rising integers, or some function's values. It may raise
# FloatingPointError.
AtIntegers = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Window:
    """The tails at `first`, `first` + 1 and so on. None below `least` is vouched for."""

    first: float
    cdf: np.ndarray
    sf: np.ndarray
    least: float = 0.0
    _derived: dict[str | int, np.ndarray] = field(default_factory=dict)

    @np.errstate(all="ignore")
    def values(self, name: str) -> np.ndarray:
        """cdf, sf or their logarithms, from the smaller tail. NaN where that will not do."""
        if name not in self._derived:
            own, other = (self.cdf, self.sf) if name.endswith("cdf") else (self.sf, self.cdf)
            if name.startswith("log"):
                found = np.where(other < own, np.log1p(-other), np.log(own))
                found[np.minimum(own, other) < self.least] = np.nan
            else:
                found = np.where(other < own, 1 - other, own)
                found[own < self.least] = np.nan
            self._derived[name] = found
        return self._derived[name]

    @np.errstate(under="ignore")
    def quantiles(self, side: int, p: np.ndarray) -> np.ndarray | None:
        """The least integers with cdf >= p (side -1) or sf <= p (side 1), if all are served."""
        if not _LEAST_TAIL < p.item(p.argmin()) <= p.item(p.argmax()) < 1 - _LEAST_TAIL:
            return None
        if side not in self._derived:
            own, other = (self.cdf, self.sf)[::-side]
            tail = np.where(other < own, 1 - other, own)
            # A value that has been rounded must lead back to its own integer.
            doubt = 2 * tiers.TOLERANCE * tail * (1 - tail) + np.spacing(tail)
            self._derived[side] = np.maximum.accumulate(doubt - side * tail)
        return self._derived[side].searchsorted(p if side < 0 else -p) + self.first


def of_masses(log_mass: AtIntegers, rough: AtIntegers, low: float, high: float) -> Window | None:
    """None unless the masses add up to 1, and `rough` ones are seen to fall away for good."""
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
    if length > _LONGEST:
        return None
    masses = np.exp(log_mass(np.arange(low, low + length))).astype(Long)
    cdf, above = masses.cumsum(), masses[::-1].cumsum()[::-1]
    if not (abs(cdf[-1] - 1) <= tiers.TOLERANCE and left_out < _SHARE * _LEAST_TAIL):
        return None
    least = max(left_out / _SHARE, _SMALLEST)
    return Window(low, cdf[:-1].astype(float), above[1:].astype(float), least)


def of_tails(
    cdf: AtIntegers, sf: AtIntegers, rough: AtIntegers, low: float, high: float
) -> Window | None:
    """For a law whose tails have formulas. The `rough` sf says how long the window must be."""
    lengths = _LENGTHS[: _LENGTHS.searchsorted(high - low)]
    is_enough = rough(low + lengths) < _LEAST_TAIL / 2
    length = lengths[is_enough.argmax()] + 1 if np.count_nonzero(is_enough) else high - low
    if not 0 < length <= _LONGEST + 1:
        return None
    nodes = np.arange(low, low + length)
    above = sf(nodes)
    is_whole = above[-1] < _LEAST_TAIL or length == high - low
    return Window(low, cdf(nodes), above) if is_whole else None
