"""Integrals over the whole line, by the trapezoidal rule in sinh(u) about the integrand's peak.

The compiler has changed the variable, so that a singular end has become an exponential tail.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .summation import Routine, Scaled, Terms

_SCOUTS = np.array([*-(2.0 ** np.arange(44, -2, -1)), 0, *2.0 ** np.arange(-1, 45)])
_ZOOM = np.linspace(0, 1, 17)
_MOST_ZOOMS = 16
# The peak is in focus once its neighbours are within this of it, in logarithms.
_IN_FOCUS = 1.5
_COARSE = np.arange(-32.0, 33.0)
_INTERVALS = (128, 256, 512, 1024)
_EVEN_INTERVALS = 4096
# The nodes needed grow with the digits, and so does the cost of each.
_MOST_WANTED_BITS = 204
_LAST_USEFUL_BITS, _LAST_WITH_DERIVATIVES = 512, 256


class _Rule(NamedTuple):
    """A sum, what halving its nodes changes, and the places between which anything counts."""

    total: Number
    change: Number
    low: np.ndarray
    high: np.ndarray


def integral(xp: Careful, integrand: Routine, depth: int, *given: Number) -> Scaled:
    """`depth` is how many axes lie after that of the nodes."""
    work = _Quadrature(xp, integrand, depth, given)
    for count in _INTERVALS:
        rule = work.about_the_peak(count)
        if is_settled := work.is_settled(rule):
            break
    if not is_settled:
        # A bend far from the peak falls between nodes that have spread out.
        rule = work.better(rule, work.evenly(rule.low, rule.high))
    last_useful = _LAST_USEFUL_BITS if xp.base is xp else _LAST_WITH_DERIVATIVES
    if xp.bits >= last_useful or not work.is_settled(rule):
        xp.give_up()
    # Each halving of the step squares the error, so the last change bounds it amply.
    return Scaled(work.centre, xp.widen(rule.total, rule.change))


class _Quadrature:
    def __init__(
        self, xp: Careful, integrand: Routine, depth: int, given: tuple[Number, ...]
    ) -> None:
        self.xp, self.integrand, self.depth, self.given = xp, integrand, depth, given
        self.wanted = min(xp.bits - (6 if xp.bits <= 64 else 18), _MOST_WANTED_BITS)
        self.drop = (self.wanted + 12) * math.log(2)
        self.peak, self.width = self._peak()
        coarse = self._column(_COARSE)
        heights = self._heights(self.peak + self.width * np.sinh(coarse)) + abs(coarse)
        self.start, self.stop = _beside(coarse, *_extent(heights, self.drop))
        # Taken about the peak, the derivatives of the logarithm do not cancel.
        self.centre = xp.middle(xp.number(integrand(xp, xp.number(self.peak[None]), *given)[0]))

    def about_the_peak(self, count: int) -> _Rule:
        xp, step = self.xp, (self.stop - self.start) / count
        grown = xp.exp(xp.number(self.start + step * self._column(np.arange(count + 1))))
        shrunk, half = 1 / grown, xp.number(self.width / 2)
        nodes = xp.number(self.peak) + half * (grown - shrunk)
        return self._rule(nodes, half * (grown + shrunk) * xp.number(step))

    def evenly(self, low: np.ndarray, high: np.ndarray) -> _Rule:
        xp, counts = self.xp, self._column(np.arange(_EVEN_INTERVALS + 1.0))
        step = xp.number((high - low) / _EVEN_INTERVALS)
        return self._rule(xp.number(low) + step * xp.number(counts), step)

    def is_settled(self, rule: _Rule) -> bool:
        return self.xp.settled(rule.change * 2.0 ** (self.wanted - self.xp.bits), rule.total)

    def better(self, one: _Rule, other: _Rule) -> _Rule:
        xp = self.xp
        wins = xp.log_size(other.change) < xp.log_size(one.change)
        wins &= np.isfinite(xp.estimate(other.total))
        total, change = (xp.choose(wins, b, a) for a, b in zip(one[:2], other[:2], strict=True))
        return one._replace(total=total, change=change)

    def _rule(self, nodes: Number, spacing: Number) -> _Rule:
        xp = self.xp
        logs, weight = self.integrand(xp, nodes, *self.given)
        terms = Terms(xp, nodes, logs - self.centre, weight * spacing)
        first, last = _extent(terms.heights, self.drop)
        positions = self._column(np.arange(len(terms.heights)))
        values = terms.scaled((first <= positions) & (positions <= last))
        total = xp.total(values, nodes)
        change = 2 * xp.total(*map(self._every_other, (values, nodes))) - total

        # The integrand must be seen to die away on both sides.
        outside = (positions == first - 1) | (positions == last + 1)
        is_whole = (outside & ~np.isnan(terms.heights)).sum(axis=0, keepdims=True) == 2
        top = np.fmax.reduce(terms.heights, axis=0, keepdims=True)
        left_out = xp.exp(xp.number(top - self.drop)) * len(positions)
        total = xp.widen(total, left_out + total * math.exp(-self.drop))
        scale = xp.exp(xp.number(terms.shift))
        return _Rule(
            xp.choose(is_whole, total * scale, xp.number(math.nan)),
            xp.choose(is_whole, change * scale, xp.number(0)),
            *_beside(xp.estimate(nodes), first, last),
        )

    def _peak(self) -> tuple[np.ndarray, np.ndarray]:
        """The highest point, and a distance over which the integrand changes little there."""
        places, zoom = self._column(_SCOUTS), self._column(_ZOOM)
        for _ in range(_MOST_ZOOMS):
            heights = self._heights(places)
            best = np.nan_to_num(heights, nan=-np.inf).argmax(axis=0, keepdims=True)
            around = np.clip(best + self._column(np.arange(-1, 2)), 0, len(places) - 1)
            low, peak, high = _picked(places, around)
            before, top, after = _picked(heights, around)
            is_blurred = np.isfinite(top) & ~(top - np.minimum(before, after) < _IN_FOCUS)
            if not is_blurred.any():
                break
            # Where it is in focus already, the spacing stays as it is.
            kept = peak + (high - low) * (len(zoom) // 2) * (zoom - 0.5)
            places = np.where(is_blurred, low + (high - low) * zoom, kept)
        return peak, np.minimum((high - low) / 2, 1)

    def _heights(self, places: np.ndarray) -> np.ndarray:
        base, plain = self.xp.base, map(self.xp.primal, self.given)
        nodes = base.number(places)
        return Terms(base, nodes, *self.integrand(base, nodes, *plain)).heights

    def _column(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, *[1] * self.depth)

    def _every_other(self, values: Number) -> Number:
        alternate: Any = (..., slice(None, None, 2), *[slice(None)] * self.depth)
        return self.xp.rearrange(values, lambda array: array[alternate])


def _extent(heights: np.ndarray, drop: float) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last position that count."""
    counts = heights > np.fmax.reduce(heights, axis=0) - drop
    first, rest = (each.argmax(axis=0, keepdims=True) for each in (counts, counts[::-1]))
    return first, len(heights) - 1 - rest


def _beside(places: np.ndarray, first: np.ndarray, last: np.ndarray) -> list[np.ndarray]:
    return [_picked(places, np.clip(end, 0, len(places) - 1)) for end in (first - 1, last + 1)]


def _picked(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, positions, axis=0)
