"""Quantiles with no closed form, by Newton's method on log(-log(tail)) inside a bracket.

Against the logarithm of the distance from an anchor, that function is straight for Weibull and
Frechet tails and gently curved for the others, so a few steps reach 1e-300.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arithmetic.doubles import Fast

# A function of x, for the elements with the given positions.
Curve = Callable[[np.ndarray, np.ndarray], np.ndarray]

_NEWTON_STEPS = 30
# Bisection halves the number of doubles in the bracket, of which there are fewer than 2^64.
_BISECTIONS = 66
_CLOSE = 1e-9
_FAR = 1e-20
# A point with no value has cost every precision, so a search that keeps meeting them gives up.
_MOST_LOSSES = 12


@np.errstate(all="ignore")
def solve(
    xp: Fast,
    log_tail: Curve,
    log_density: Curve,
    *,
    side: int,
    probability: np.ndarray,
    start: Any,
    anchor: Any,
    ends: tuple[Any, Any],
) -> np.ndarray:
    """The x at which the lower (side -1) or upper (side 1) tail has this probability."""
    target = xp.log(probability)
    x, anchor, low, high = (np.full(target.shape, each) for each in (start, anchor, *ends))
    lowest, highest = low.copy(), high.copy()
    roots = np.full(target.shape, np.nan)
    before, unsure = x.copy(), roots.copy()
    active, losses = np.arange(len(target)), np.zeros(len(target))
    for count in range(_NEWTON_STEPS + _BISECTIONS):
        level = log_tail(x, active)
        # A point with no value has overshot. The search draws back, but may not end beside it.
        lost = np.isnan(level)
        above = np.where(lost, x > before, (level - target) * side < 0)
        unsure, losses = np.where(lost, x, unsure), losses + lost
        low, high = np.where(above, low, x), np.where(above, x, high)

        residual = xp.log1p((level - target) / target)
        step = side * residual * level * xp.exp(level - log_density(x, active))
        arm = x - anchor
        reach = 4.0 * 2.0**count
        bent = arm * xp.expm1(np.clip(step / arm, -min(reach, 30), reach))
        newton = x + np.where(np.isfinite(arm), bent, step)
        inner_low, inner_high = np.nextafter(low, np.inf), np.nextafter(high, -np.inf)

        close = (abs(level - target) < _CLOSE) & (abs(step) <= _CLOSE * abs(arm))
        close |= (newton == x) & (abs(step) <= np.spacing(abs(x)))
        squeezed = inner_low >= high
        # With no double left between x and an end of the support, the root is that end.
        edge = np.where(low == lowest[active], low, np.where(high == highest[active], high, x))
        done = close | squeezed | (lost & (count == 0)) | (losses == _MOST_LOSSES)
        failed = lost | (~close & ((low == unsure) | (high == unsure)))
        found = np.where(close, np.clip(newton, low, high), edge)
        roots[active[done]] = np.where(failed, np.nan, found)[done]

        before = np.where(lost, before, x)
        usable = (low < newton) & (newton < high) & (count < _NEWTON_STEPS)
        x = np.clip(np.where(usable, newton, _midway(low, high)), inner_low, inner_high)
        state = (active, x, anchor, low, high, target, before, unsure, losses)
        active, x, anchor, low, high, target, before, unsure, losses = (e[~done] for e in state)
        if not len(active):
            break
    return roots


@np.errstate(all="ignore")
def polish(
    tail: Curve, log_density: Curve, side: int, probability: np.ndarray, roots: np.ndarray
) -> np.ndarray:
    """One step on the tail itself, where its logarithm is too large to hold all of its digits."""
    far = np.flatnonzero((probability < _FAR) & (probability > np.finfo(float).tiny))
    if len(far):
        x, mass = roots[far], probability[far]
        excess = tail(x, far) / mass - 1
        step = side * excess * np.exp(np.log(mass) - log_density(x, far))
        roots[far] += np.where(np.isfinite(step) & (abs(excess) < _CLOSE), step, 0)
    return roots


def _midway(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The double with as many others on each side."""
    ranks = [abs(end).view(np.int64) * np.sign(end).astype(np.int64) for end in (low, high)]
    middle = (ranks[0] >> 1) + (ranks[1] >> 1)
    return np.copysign(abs(middle).view(float), middle)
