"""Quantiles for one set of parameters, found without guards and then checked with them.

A ladder of points gives each root a start, and Newton's method brings it close. Only then is the
tail computed properly, at three points about the root. What does not pass is left to the `solver`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .line import Line

_LADDERS = (2 * np.sinh(np.linspace(-3.7, 3.7, 129)), 4 * np.sinh(np.linspace(-5.86, 5.86, 49)))
_ZOOM = np.linspace(0, 1, 65)
_MOST_ZOOMS, _MOST_STEPS = 6, 7
# A ladder will do once asinh(log(cdf/sf)) rises by no more than this from rung to rung, and
# s does so on average.
_GENTLE = 0.5
# After a step this short, about its square is left.
_CLOSE = 1e-4
# The three points are this far apart, in s and in the logarithm of the tail.
_SPACING = 1e-7
_TOLERANCE, _ROUNDING = 1e-13, 8 * np.finfo(float).eps
_LEAST_MASS = 1e-295


@dataclass(frozen=True)
class Steered:
    """`rough(name, x)` steers, and `vouched(name, x)` checks. Both give the cdf or the sf.

    `rough` gives the pdf too.
    """

    line: Line
    rough: Callable[[str, np.ndarray], np.ndarray]
    vouched: Callable[[str, np.ndarray], np.ndarray]

    @np.errstate(all="ignore")
    def roots(self, is_lower: np.ndarray, mass: np.ndarray, guess: np.ndarray | None) -> np.ndarray:
        """Where the lower or the upper tail has each mass, or NaN. A `guess` saves the ladder."""
        sign = np.where(is_lower, 1.0, -1.0)
        s = None if guess is None else self.line.locate(guess)
        if s is None or not np.isfinite(s).all():
            s = self._starts(np.arcsinh(sign * np.log(mass / (1 - mass))))
        for _ in range(_MOST_STEPS):
            x, slope = self.line.place(s)
            tail = _either(self.rough, is_lower, x)
            miss, reach = np.log(tail / mass), tail / self.rough("pdf", x)
            step = sign * miss * reach / slope
            s = s - step
            if not np.count_nonzero(np.maximum(abs(miss), abs(step)) > _CLOSE):
                break
        x, roots = self.line.place(s)[0], np.full(len(mass), np.nan)
        gap = (x + _SPACING * np.minimum(reach, slope)) - x
        is_fit = (self.line.low < x - gap) & (x + gap < self.line.high) & (gap > 0)
        if np.count_nonzero(is_fit := is_fit & (mass > _LEAST_MASS) & (abs(miss) < 1)):
            roots[is_fit] = self._checked(is_lower[is_fit], mass[is_fit], x[is_fit], gap[is_fit])
        return roots

    def _starts(self, levels: np.ndarray) -> np.ndarray:
        least, most = levels.min(), levels.max()
        for ladder in _LADDERS:
            rungs, heights = self._climbed(ladder)
            if len(rungs) and heights[0] < least and most < heights[-1]:
                break
        for _ in range(_MOST_ZOOMS):
            first, last = heights.searchsorted((least, most))
            rungs, heights = (each[max(first - 1, 0) : last + 1] for each in (rungs, heights))
            if len(rungs) < 2:
                return np.full(len(levels), np.nan)
            rises = heights[1:] - heights[:-1]
            if rises.max() < _GENTLE and rungs[-1] - rungs[0] < _GENTLE * len(rungs):
                break
            # Rungs go where the height changes most, and none of the range is left without.
            path = np.arange(len(rungs)) / len(rungs) + (heights - heights[0]) / (1 + rises.sum())
            rungs, heights = self._climbed(np.interp(_ZOOM * path[-1], path, rungs))
        return np.interp(levels, heights, rungs) if len(rungs) else np.full(len(levels), np.nan)

    def _climbed(self, rungs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, _ = self.line.place(rungs)
        heights = np.arcsinh(np.log(self.rough("cdf", x) / self.rough("sf", x)))
        is_known = heights == heights
        return rungs[is_known], np.maximum.accumulate(heights[is_known].clip(-8, 8))

    def _checked(
        self, is_lower: np.ndarray, mass: np.ndarray, x: np.ndarray, gap: np.ndarray
    ) -> np.ndarray:
        """The tail must be straight across the three points, and meet the mass well within them."""
        points = np.concatenate([x - gap, x, x + gap])
        tails = _either(self.vouched, np.concatenate([is_lower] * 3), points)
        before, here, after = tails.reshape(3, -1)
        rise, bend = (after - before) / 2, abs((after - here) - (here - before))
        share = (mass - here) / rise
        allowed = _TOLERANCE * abs(x * rise) / gap + _ROUNDING * mass
        is_straight = (bend < abs(rise) / 100) & (bend * abs(share) <= allowed)
        return np.where(is_straight & (abs(share) < 0.75), x + share * gap, np.nan)


def _either(
    function: Callable[[str, np.ndarray], np.ndarray], is_lower: np.ndarray, x: np.ndarray
) -> np.ndarray:
    tails = np.empty(len(x))
    for name, where in (("cdf", is_lower), ("sf", ~is_lower)):
        if len(some := x[where]):
            tails[where] = function(name, some)
    return tails
