"""Sums that no array of fixed length holds: infinite ones, and those whose ranges vary.

A routine gives each term as weight*exp(logs), so that terms far beyond the range of floats can
still be compared with one another.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.protocol import Careful, Number

Routine = Callable[..., tuple[Number, Number]]

_FIRST_STRETCH = 16
_MOST_TERMS = 1 << 14
_MOST_SINGLE_TERMS = 1 << 9
_AT_ONCE = 128
_MOST_INDICES = 1 << 21
# Balls take far longer over a term than floats do.
_MOST_BALLS = 1 << 12


class Scaled(NamedTuple):
    """The number total*exp(shift)."""

    shift: Number
    total: Number


class Terms:
    """Terms along the first axis of `nodes`. `heights` bounds their logarithms, less `shift`."""

    def __init__(self, xp: Careful, nodes: Number, logs: Number, weight: Number) -> None:
        shape = np.shape(xp.estimate(nodes))

        def spread(values: np.ndarray) -> np.ndarray:
            """Without the axes that sums within the terms have left in front."""
            values = values + np.zeros(shape)
            return values.reshape(values.shape[-len(shape) :])

        rough = spread(xp.estimate(xp.number(logs)))
        top = np.max(rough, axis=0, keepdims=True, initial=-np.inf, where=np.isfinite(rough))
        self.xp, self.weight, self.shift = xp, weight, np.where(top > -np.inf, top, 0)
        self.logs = logs - xp.number(self.shift)
        heights = spread(xp.ceiling(self.logs) + xp.log_size(xp.number(weight)))
        self.heights = np.where(
            rough == -np.inf, -np.inf, np.where(heights < np.inf, heights, np.nan)
        )

    def scaled(self, kept: np.ndarray) -> Number:
        """The terms over exp(shift), with zeros for those not kept, which may have overflowed."""
        xp = self.xp
        return xp.choose(kept, xp.exp(xp.choose(kept, self.logs, xp.number(0))) * self.weight, 0)


def series(
    xp: Careful, term: Routine, depth: int, first: Number, last: Number, *given: Number
) -> Scaled:
    """`depth` is how many axes lie after that of the index."""
    return _over_integers(_Sum(xp, term, depth, given), first, last, _AT_ONCE, _MOST_TERMS)


def stepwise(
    xp: Careful, term: Routine, depth: int, first: Number, last: Number, *given: Number
) -> Scaled:
    """A term at a time, since the range of a sum within it depends on the index."""
    return _over_integers(_Sum(xp, term, depth, given), first, last, 1, _MOST_SINGLE_TERMS)


def compositions(
    xp: Careful, term: Routine, depth: int, total: Number, length: Number, *given: Number
) -> Scaled:
    """Over the vectors of naturals with this total and length."""
    running, count, size = _Sum(xp, term, depth, given), _whole(xp, total), _whole(xp, length)
    if math.comb(count + size - 1, count) > _MOST_TERMS:
        return _too_many(xp)
    for cuts in itertools.combinations_with_replacement(range(count + 1), size - 1):
        running.add([0], xp.number(np.diff([0.0, *cuts, count])))
    return running.result


def index_grid(first: Any, last: Any, depth: int) -> np.ndarray:
    """The integers from first to last along a new axis, and NaN where they are too many.

    Where the ends differ between elements, a short range is filled out with its last index.
    """
    first, last = np.rint(first), np.rint(last)
    spans = last - first + 1
    fits = spans * np.size(spans) <= _MOST_INDICES
    is_uniform = np.size(spans) == 1 and np.all(fits)
    count = np.max(spans, initial=0 if is_uniform else 1, where=fits)
    rows = first + np.arange(count).reshape(-1, *[1] * depth)
    return rows if is_uniform else np.where(fits, np.maximum(np.minimum(rows, last), first), np.nan)


def in_its_range(index: np.ndarray, last: Any) -> np.ndarray:
    """1 for the indices of a grid that count, and 0 for those that fill it out."""
    rows = index[:1] + np.arange(len(index)).reshape(-1, *[1] * (index.ndim - 1))
    return np.where(np.isnan(rows), np.nan, rows <= np.rint(last))


class _Sum:
    def __init__(self, xp: Careful, term: Routine, depth: int, given: tuple[Number, ...]) -> None:
        self.xp, self.term, self.depth, self.given = xp, term, depth, given
        self.result = Scaled(np.zeros(()), xp.number(0))
        self.highest: Any = None  # the logarithm of the largest term, less the shift

    def add(self, indices: Iterable[int], vector: Number = None) -> Any:
        """Add these terms, and give the logarithm of the largest beside the largest of all."""
        xp = self.xp
        nodes = xp.number(np.fromiter(indices, float).reshape(-1, *[1] * self.depth))
        terms = Terms(xp, nodes, *self.term(xp, nodes if vector is None else vector, *self.given))
        part = xp.total(terms.scaled(terms.heights != -np.inf), nodes)
        height = terms.heights.max(axis=0, keepdims=True)
        if self.highest is None:
            self.result, self.highest = Scaled(terms.shift, part), height
            return np.zeros_like(height)
        old, new = self.result.shift, np.maximum(self.result.shift, terms.shift)
        shares = [xp.exp(xp.number(shift) - xp.number(new)) for shift in (old, terms.shift)]
        self.result = Scaled(new, self.result.total * shares[0] + part * shares[1])
        height = height + (terms.shift - new)
        self.highest = np.maximum(self.highest + (old - new), height)
        return height - self.highest


def _over_integers(running: _Sum, first: Number, last: Number, at_once: int, most: int) -> Scaled:
    xp = running.xp
    if any(np.size(xp.estimate(xp.number(end))) > 1 for end in (first, last)):
        return Scaled(0, xp.number(math.nan))  # Balls take the elements one at a time.
    start = _whole(xp, first)

    def add(indices: range) -> Any:
        runs = [indices[k : k + at_once] for k in range(0, len(indices), at_once)]
        return np.max(np.broadcast_arrays(-np.inf, *map(running.add, runs)), axis=0)

    if not (isinstance(last, float) and last == math.inf):
        indices = range(start, _whole(xp, last) + 1)
        if indices[_MOST_TERMS:]:
            return _too_many(xp)
        add(indices)
        return running.result
    # Each stretch is as long as all before it, so one that is negligible bounds what follows.
    negligible = -(xp.bits + 24) * math.log(2)
    for stretch in _stretches(start, most if xp.bits <= 64 else min(most, _MOST_BALLS)):
        is_open = (add(stretch) > negligible) | (running.highest == -np.inf)
        if not is_open.any():
            break
    else:
        xp.give_up()
    shift, total = running.result
    rest = xp.exp(xp.number(np.maximum(running.highest, -1e300) + negligible)) * (2 * most)
    return Scaled(shift, xp.choose(is_open, xp.number(math.nan), xp.widen(total, rest)))


def _too_many(xp: Careful) -> Scaled:
    xp.give_up()
    return Scaled(0, xp.number(math.nan))


def _stretches(start: int, most: int) -> Iterator[range]:
    done, wanted = 0, _FIRST_STRETCH
    while wanted <= most:
        yield range(start + done, start + wanted)
        done, wanted = wanted, 2 * wanted


def _whole(xp: Careful, value: Number) -> int:
    return round(np.asarray(xp.estimate(xp.number(value))).item())
