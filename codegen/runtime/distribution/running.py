"""The integral of a density or hazard up to any point, from one pass over the support.

The integrand is a function of s on the whole line. A ladder of unguarded values shows where it
counts, and that range is cut into panels, in each of which it is a polynomial. Sums of the panels
from each end then keep the digits of both tails, and carry an estimate of their error.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tracked import Long
from . import chebyshev

# The ladder reaches to s = +-22,000, with rungs a quarter apart near 0.
_LADDER = 4 * np.sinh(np.linspace(-9.3, 9.3, 301))
# If mass is missing, this many more rungs are put within this much of 0.
_DENSE_RUNGS, _DENSE_REACH = 1 << 15, 24
_MOST_RUNGS, _MOST_ZOOMS = 50_000, 16
_FINER = np.arange(1, 8) / 8
# How much the logarithm may change from one rung to the next, and about how much in a panel.
_LEAP, _FALL = 8.0, 3.5
_MOST_PANELS, _MOST_ROUNDS = 3000, 48
_LOWEST = -1e300
_PANEL_ERROR = 4e-14
# A cumulative hazard beyond this leaves nothing.
_LARGEST_TOTAL = 800.0
_EPSILON, _LONG_EPSILON = np.finfo(float).eps, float(np.finfo(Long).eps)


@dataclass(frozen=True)
class Integrand:
    """Its logarithm, `rough` and `vouched`. Below `floor` that is negligible.

    A density falls away at both ends. A hazard need not, and is integrated from the left alone.
    """

    rough: Callable[[np.ndarray], np.ndarray]
    vouched: Callable[[np.ndarray], np.ndarray]
    breaks: Sequence[float]
    floor: float
    is_density: bool

    def heights(self, rungs: np.ndarray) -> np.ndarray:
        """Finite, and lowest where there is no value. Only a hazard can truly overflow."""
        highest = _LOWEST if self.is_density else -_LOWEST
        return np.nan_to_num(self.rough(rungs), nan=_LOWEST, posinf=highest, neginf=_LOWEST)


class _Side(NamedTuple):
    """For each panel: the sum of those before it, the error of that, and its own mean so far."""

    before: np.ndarray
    error: np.ndarray
    means: np.ndarray


@dataclass(frozen=True)
class Running:
    """`noise` bounds the error of the integrand in each panel, and `peak` the integrand."""

    edges: np.ndarray
    noise: np.ndarray
    peak: np.ndarray
    left: _Side
    right: _Side
    total: float

    def __call__(self, s: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The integral below (side -1) or above s, and its error, which is infinite if unknown."""
        k = self.edges[1:-1].searchsorted(s.astype(float))
        start, stop = self.edges[k], self.edges[k + 1]
        own = self.left if side < 0 else self.right
        length = (s - start if side < 0 else stop - s).astype(float)
        share = (length / (stop - start)).clip(0, 1)
        powers = np.vander(2 * share - 1, chebyshev.ORDER, increasing=True)
        values = own.before[k] + share * (stop - start) * np.vecdot(powers, own.means[k])
        rounding = _LONG_EPSILON * (2 + abs(start)) * self.peak[k]
        errors = own.error[k] + abs(length) * self.noise[k] + rounding
        return values, np.where((self.edges[0] < s) & (s < self.edges[-1]), errors, np.inf)


def integrated(integrand: Integrand) -> Running | None:
    """None if it does not settle. A density must add up to 1, which shows that no peak is lost."""
    for count in (0, _DENSE_RUNGS):
        more = np.linspace(-_DENSE_REACH, _DENSE_REACH, count)
        rungs, heights = _scouted(integrand, np.union1d(_LADDER, more) if count else _LADDER)
        running = _over_panels(integrand, rungs, heights) if len(rungs) > 2 else None
        if not integrand.is_density or (running and abs(running.total - 1) <= tiers.TOLERANCE):
            return running
    return None


def _scouted(integrand: Integrand, rungs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rungs across all that counts, and one beyond it on each side, with their logarithms."""
    heights = integrand.heights(rungs)
    for _ in range(_MOST_ZOOMS):
        if not integrand.is_density:
            areas = (np.exp(np.minimum(heights[:-1], heights[1:])) * np.diff(rungs)).cumsum()
            last = areas.searchsorted(_LARGEST_TOTAL) + 2
            rungs, heights = rungs[:last], heights[:last]
        rises = np.diff(heights)
        is_steep = abs(rises) > _LEAP
        wanted = is_steep & (np.maximum(heights[:-1], heights[1:]) > integrand.floor)
        # A peak between two rungs may be far higher than either.
        is_peak = (rises[:-1] > 0) & (rises[1:] <= 0) & (is_steep[:-1] | is_steep[1:])
        is_peak &= heights[2:] > _LOWEST
        wanted[:-1] |= is_peak
        wanted[1:] |= is_peak
        places = np.flatnonzero(wanted)
        if not len(places) or len(rungs) > _MOST_RUNGS:
            break
        fresh = (rungs[places, None] + np.diff(rungs)[places, None] * _FINER).ravel()
        rungs = np.concatenate([rungs, fresh])
        heights = np.concatenate([heights, integrand.heights(fresh)])
        order = rungs.argsort()
        rungs, heights = rungs[order], heights[order]
    counting = np.flatnonzero(heights > integrand.floor)
    kept = slice(max(counting[0] - 1, 0), counting[-1] + 2) if len(counting) else slice(0)
    return rungs[kept], heights[kept]


def _first_edges(integrand: Integrand, rungs: np.ndarray, heights: np.ndarray) -> np.ndarray:
    rises = np.minimum(abs(np.diff(heights)), _LEAP)
    path = np.append(0, rises.cumsum() / _FALL) + 4 * np.arcsinh(rungs / 4)
    count = min(math.ceil(path[-1] - path[0]), _MOST_PANELS)
    edges = np.interp(np.linspace(path[0], path[-1], count + 1), path, rungs)
    return np.union1d(edges, [each for each in integrand.breaks if edges[0] < each < edges[-1]])


def _values(integrand: Integrand, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """At the nodes of each panel. What is negligible is not worth the time to vouch for."""
    nodes = starts[:, None] + (Long(stops) - starts)[:, None] * ((1 + chebyshev.NODES) / 2)
    values = np.zeros(nodes.shape)
    counts = ~(integrand.rough(nodes.astype(float).ravel()) < integrand.floor).reshape(nodes.shape)
    if counts.any():
        values[counts] = np.exp(integrand.vouched(nodes[counts]))
    return values


@cache
def _rules() -> tuple[np.ndarray, np.ndarray]:
    """From the values in a panel to their mean, and to the last three coefficients."""
    return chebyshev.to_means().sum(axis=1), chebyshev.from_values()[:, -3:].astype(float)


def _over_panels(integrand: Integrand, rungs: np.ndarray, heights: np.ndarray) -> Running | None:
    (to_mean, to_last), edges = _rules(), _first_edges(integrand, rungs, heights)
    values = _values(integrand, edges[:-1], edges[1:])
    negligible = math.exp(integrand.floor + _LEAP)
    for turn in range(_MOST_ROUNDS + 1):
        widths, peak = np.diff(edges), values.max(axis=1)
        noise = abs(values @ to_last).sum(axis=1) + _EPSILON * peak
        areas = values @ to_mean * widths
        if not np.isfinite(areas).all():
            return None
        tails = _before(areas)
        if integrand.is_density:
            tails = np.minimum(tails, _before(areas[::-1])[::-1])
        allowed = _PANEL_ERROR * (values.min(axis=1) + tails / widths) + negligible
        poor = np.flatnonzero((noise > allowed) & (widths > 64 * np.spacing(abs(edges[1:]))))
        if not len(poor) or len(edges) > _MOST_PANELS or turn == _MOST_ROUNDS:
            break
        middles = edges[poor] + widths[poor] / 2
        halves = _values(
            integrand, np.append(edges[poor], middles), np.append(middles, edges[poor + 1])
        )
        values[poor] = halves[: len(poor)]
        values = np.insert(values, poor + 1, halves[len(poor) :], axis=0)
        edges = np.insert(edges, poor + 1, middles)

    noise += math.exp(integrand.floor)
    left = _side(values, areas, noise * widths, _beyond(integrand, rungs, heights))
    beyond = _beyond(integrand, rungs[::-1], heights[::-1])
    right = _side(values[::-1, ::-1], areas[::-1], (noise * widths)[::-1], beyond)
    return Running(edges, noise, peak, left, _Side(*(each[::-1] for each in right)), areas.sum())


def _beyond(integrand: Integrand, rungs: np.ndarray, heights: np.ndarray) -> float:
    """A bound on what lies before the first rung. Unguarded values may have underflowed there."""
    low, high = sorted(rungs[:2])
    if any(low - 1e-9 <= each <= high + 1e-9 for each in integrand.breaks):
        return 0.0
    return math.exp(min(max(heights[:2]), 0)) * (1 + abs(rungs[-1] - rungs[0]))


def _before(terms: np.ndarray, start: Any = 0.0) -> np.ndarray:
    return np.append(start, terms[:-1]).cumsum(dtype=Long).astype(float)


def _side(values: np.ndarray, areas: np.ndarray, errors: np.ndarray, beyond: float) -> _Side:
    means = values @ chebyshev.to_means() @ chebyshev.to_powers(chebyshev.ORDER, -1)
    return _Side(_before(areas), _before(errors, beyond), means)
