"""The quantiles of a discrete law, from a table of its CDF that is refined where they lie.

The table holds log(cdf/sf), which rises, and keeps its digits in both tails.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arithmetic import tiers

_LARGEST = np.finfo(float).max * (1 - 1e-13)
_ABOUT_A_GUESS = np.array([-1 / 32, 0, 1 / 32])
# If the brackets hold no more integers than this, beside one for each quantile, all are tried.
_FEW = 512
_MODERATE = 2.0**16
# Where one integer moves the level by less than its error, so narrow a bracket is a line.
_STRAIGHT = 1e-10
_MOST_ROUNDS = 200


@np.errstate(all="ignore")
def quantiles(
    log_odds: Callable[[np.ndarray], np.ndarray], starts: np.ndarray, side: int, p: np.ndarray
) -> np.ndarray:
    """The least integers with cdf >= p (side -1), or with sf <= p (side 1).

    `log_odds` takes distinct integers in rising order, inside the support or not.
    """
    targets = side * (np.log1p(-p) - np.log(p))
    table = _Table(log_odds)
    fresh = starts
    for _ in range(_MOST_ROUNDS):
        if not (len(fresh) and table.add(fresh)):
            break
        fresh = np.setdiff1d(table.candidates(targets), table.points)
    # A value of the CDF that has been rounded must lead back to its own integer.
    return table.least(targets, 2 * tiers.tolerance() + np.spacing(p) / (p * (1 - p)))


def _outwards(last: float, side: int) -> np.ndarray:
    """Points as far as about the square of the last one, once no sum could visit every term."""
    size = max(abs(last), 16.0)
    if size < _MODERATE:
        return np.array([last + side * size])
    return last + side * size * 2.0 ** np.arange(0, math.log2(size) + 1, 2)


class _Table:
    def __init__(self, log_odds: Callable[[np.ndarray], np.ndarray]) -> None:
        self.log_odds = log_odds
        self.points, self.levels = np.array([-np.inf, np.inf]), np.array([-np.inf, np.inf])

    def add(self, points: np.ndarray) -> bool:
        """Whether they all had values."""
        places, levels = self.points.searchsorted(points), self.log_odds(points)
        if np.isnan(levels).any():
            return False
        self.points = np.insert(self.points, places, points)
        self.levels = np.maximum.accumulate(np.insert(self.levels, places, levels))
        return True

    def candidates(self, targets: np.ndarray) -> np.ndarray:
        above = self.levels.searchsorted(targets)
        brackets = np.unique(above)
        lows, highs = self.points[brackets - 1], self.points[brackets]
        found = [np.empty(0)]
        if lows[0] == -np.inf:
            found.append(_outwards(highs[0], -1))
        if highs[-1] == np.inf:
            found.append(_outwards(lows[-1], 1))
        is_open = np.isfinite(highs - lows) & (highs - lows > 1) & ~self._is_straight(brackets)
        lows, highs = lows[is_open], highs[is_open]
        if (highs - lows).sum() <= _FEW + 4 * len(targets):
            found += map(np.arange, lows, highs)
        else:
            wanted = np.isin(above, brackets[is_open])
            found += [lows / 2 + highs / 2, *self._guesses(targets[wanted], above[wanted])]
        return np.clip(np.floor(np.concatenate(found)), -_LARGEST, _LARGEST)

    def _is_straight(self, above: np.ndarray) -> np.ndarray:
        width = self.points[above] - self.points[above - 1]
        rise = self.levels[above] - self.levels[above - 1]
        return np.isfinite(width) & (rise < np.minimum(_STRAIGHT, width * tiers.TOLERANCE / 16))

    def _guesses(self, targets: np.ndarray, above: np.ndarray) -> list[np.ndarray]:
        """Where straight lines meet the targets, and a little to either side."""
        low, width = self.points[above - 1], self.points[above] - self.points[above - 1]
        share = (targets - self.levels[above - 1]) / (self.levels[above] - self.levels[above - 1])
        shares = np.clip(np.nan_to_num(share, nan=0.5) + _ABOUT_A_GUESS[:, None], 0, 1)
        guesses = low + width * shares
        return [*guesses, guesses[1] + 1]

    def least(self, targets: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        above = self.levels.searchsorted(targets)
        before, after = self.levels[above - 1], self.levels[above]
        is_tie = (targets - before <= doubt) & (after - before > 2 * doubt)
        on_a_line = np.ceil(self._guesses(targets, above)[1])
        points = np.where(self._is_straight(above), on_a_line, self.points[above - is_tie])
        low, high = self.points[above - 1], self.points[above]
        is_found = self._is_straight(above) | (np.maximum(low + 1, np.nextafter(low, high)) >= high)
        return np.select(
            [low == _LARGEST, high == -_LARGEST, is_found], [np.inf, -np.inf, points], np.nan
        )
