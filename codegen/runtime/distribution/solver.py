"""Quantiles with no closed form, by Newton's method on log(-log(tail)) inside a bracket.

Against the logarithm of the distance from an anchor, that function is straight for Weibull and
Frechet tails and gently curved for the others, so a few steps reach 1e-300.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..arithmetic.doubles import Doubles

# A function of x, for the elements with the given positions.
Curve = Callable[[np.ndarray, np.ndarray], np.ndarray]

_NEWTON_STEPS = 30
# Bisection halves the number of doubles in the bracket, of which there are fewer than 2^64.
_BISECTIONS = 66
_CLOSE = 1e-9
# Beside x itself a last step may be this much longer, since only its square is left as error.
_ROOM = 100
_ROUNDING = 4 * np.finfo(float).eps
_FAR = 1e-20
# A point with no value has cost every precision, so a search that keeps meeting them gives up.
_MOST_LOSSES = 12


class Bracket(NamedTuple):
    """For each element, two doubles that its root lies between."""

    low: np.ndarray
    high: np.ndarray

    def cut(self, x: np.ndarray, is_above: np.ndarray) -> "Bracket":
        return Bracket(np.where(is_above, self.low, x), np.where(is_above, x, self.high))

    def holds(self, x: np.ndarray) -> np.ndarray:
        return (self.low < x) & (x < self.high)

    def touches(self, x: np.ndarray) -> np.ndarray:
        return (self.low == x) | (self.high == x)

    def is_empty(self) -> np.ndarray:
        return np.nextafter(self.low, np.inf) >= self.high

    def pulled_in(self, x: np.ndarray) -> np.ndarray:
        return np.clip(x, np.nextafter(self.low, np.inf), np.nextafter(self.high, -np.inf))

    def middle(self, by_length: bool) -> np.ndarray:
        """Across zero, half of all doubles are tiny, and a root is seldom among them."""
        straddles = (self.low < 0) & (self.high > 0) & np.isfinite(self.high - self.low)
        return np.where(straddles & by_length, self.low / 2 + self.high / 2, self._midway())

    def _midway(self) -> np.ndarray:
        """The double with as many others on each side."""
        low, high = (abs(end).view(np.int64) * np.sign(end).astype(np.int64) for end in self)
        middle = (low >> 1) + (high >> 1)
        return np.copysign(abs(middle).view(float), middle)


class _Goal(NamedTuple):
    """What is sought: the element's place among the results, and the logarithm of its tail."""

    position: np.ndarray
    level: np.ndarray
    anchor: np.ndarray


class _Trail(NamedTuple):
    """The last point that had a value, the last that had none, and how many had none."""

    valued: np.ndarray
    lost: np.ndarray
    losses: np.ndarray

    def after(self, x: np.ndarray, is_lost: np.ndarray) -> "_Trail":
        valued, lost = np.where(is_lost, self.valued, x), np.where(is_lost, x, self.lost)
        return _Trail(valued, lost, self.losses + is_lost)


_Record = TypeVar("_Record", bound=tuple[np.ndarray, ...])


def kept(record: _Record, mask: np.ndarray) -> _Record:
    """Some elements of a named tuple of arrays."""
    return type(record)(*(each[mask] for each in record))


@dataclass(frozen=True)
class Solver:
    """For the lower (side -1) or upper (side 1) tail of a law whose support has these ends."""

    xp: Doubles
    log_tail: Curve
    log_density: Curve
    side: int
    ends: tuple[Any, Any]

    @np.errstate(all="ignore")
    def solve(self, probability: np.ndarray, start: Any, anchor: Any) -> np.ndarray:
        """The least x at which the CDF reaches the level that gives the tail this probability."""
        size = len(probability)
        x, roots = np.full(size, start), np.full(size, np.nan)
        goal = _Goal(np.arange(size), self.xp.log(probability), np.full(size, anchor))
        bracket = Bracket(*(np.full(size, end, dtype=float) for end in self.ends))
        lowest = bracket.low
        trail = _Trail(x, roots.copy(), np.zeros(size))
        for count in range(_NEWTON_STEPS + _BISECTIONS):
            level = self.log_tail(x, goal.position)
            # A point with no value has overshot. The search draws back, but may not end beside it.
            lost = np.isnan(level)
            above = np.where(lost, x > trail.valued, (level - goal.level) * self.side <= 0)
            bracket, trail = bracket.cut(x, above), trail.after(x, lost)
            newton, close = self._newton(x, level, goal, reach=4.0 * 2.0**count)

            done = close | bracket.is_empty() | (lost & (count == 0))
            done |= trail.losses == _MOST_LOSSES
            failed = lost | (~close & bracket.touches(trail.lost))
            # With no double left between it and the lower end of the support, the root is that end.
            edge = np.where(bracket.low == lowest[goal.position], bracket.low, bracket.high)
            found = np.where(close, np.clip(newton, *bracket), edge)
            roots[goal.position[done]] = np.where(failed, np.nan, found)[done]
            if done.all():
                break

            # A step to an end of the bracket proves nothing, so the double next to it is tried.
            usable = (bracket.holds(newton) | bracket.touches(newton)) & (count < _NEWTON_STEPS)
            x = bracket.pulled_in(np.where(usable, newton, bracket.middle(count < _NEWTON_STEPS)))[
                ~done
            ]
            goal, bracket, trail = kept(goal, ~done), kept(bracket, ~done), kept(trail, ~done)
        return roots

    def _newton(
        self, x: np.ndarray, level: np.ndarray, goal: _Goal, reach: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The next point, within a factor exp(reach) about the anchor, and whether it will do."""
        xp, arm = self.xp, x - goal.anchor
        residual = xp.log1p((level - goal.level) / goal.level)
        step = self.side * residual * level * xp.exp(level - self.log_density(x, goal.position))
        # Where the tail has rounded to 1 only the direction is known, and a full stride is taken.
        step = np.where(level == 0, self.side * np.inf, step)
        bent = arm * xp.expm1(np.clip(step / arm, -min(reach, 30), reach))
        newton = x + np.where(np.isfinite(arm), bent, step)
        # Where the density is infinite the step is 0, however far off the root is.
        miss = abs(level - goal.level)
        is_short = (step != 0) & (abs(step) <= _CLOSE * np.fmin(abs(arm), _ROOM * abs(x)))
        is_met = (miss <= -_ROUNDING * goal.level) & (abs(step) <= _CLOSE * abs(arm))
        return newton, is_met | ((miss < _CLOSE) & is_short)

    @np.errstate(all="ignore")
    def polish(self, tail: Curve, probability: np.ndarray, roots: np.ndarray) -> np.ndarray:
        """One step on the tail itself, where its logarithm is too large to hold all its digits."""
        far = np.flatnonzero((probability < _FAR) & (probability > np.finfo(float).tiny))
        if len(far):
            x, mass = roots[far], probability[far]
            excess = tail(x, far) / mass - 1
            step = self.side * excess * np.exp(np.log(mass) - self.log_density(x, far))
            roots[far] += np.where(np.isfinite(step) & (abs(excess) < _CLOSE), step, 0)
        return roots
