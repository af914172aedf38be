"""A sequence that is defined by its earlier terms, worked out in order for all elements at once."""

import threading
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..arithmetic.protocol import Careful, Number

# The terms start this far below zero, where a definition may give values such as c(-1) = 0.
_HEAD_START = 6
# Balls take far longer over a term than floats do.
_MOST_TERMS, _MOST_BALLS = 1 << 12, 1 << 10


class Sequence:
    """The terms before `position`, along a first axis. Any other is NaN.

    Every case of a definition is evaluated, so one that is not taken may ask for any term.
    """

    def __init__(self, xp: Careful, first: int, depth: int) -> None:
        self.xp, self.first, self.depth, self.count = xp, first, depth, 0
        self.terms = xp.number(np.full([1] * (depth + 1), np.nan))
        self.position = xp.number(first)

    def extend(self, term: Callable[["Sequence"], Number], last: int) -> None:
        xp = self.xp
        rows = np.arange(last + 1 - self.first)
        if len(rows) <= self.count:
            return
        terms = xp.rearrange(self.terms, lambda each: each[np.minimum(rows, len(each) - 1)])
        rows = rows.reshape(-1, *[1] * self.depth)

        def trimmed(values: np.ndarray) -> np.ndarray:
            """Without the axes that sums within the term have left in front."""
            return np.reshape(values, np.shape(values)[-self.depth :])

        for row in range(self.count, len(rows)):
            self.position = xp.number(self.first + row)
            terms = xp.choose(rows == row, xp.rearrange(term(self), trimmed), terms)
            self.terms, self.count = terms, row + 1

    def recall(self, place: Number) -> Number:
        xp = self.xp
        rows = xp.estimate(xp.number(place)) - self.first
        is_held = (rows >= 0) & (rows < self.count) & (rows % 1 == 0)
        rows = np.where(is_held, rows, 0).astype(int)
        rows = rows.reshape(*[1] * (self.depth - rows.ndim), *rows.shape)

        def picked(terms: np.ndarray) -> Any:
            spread = terms.reshape(len(terms), *[1] * (rows.ndim - self.depth), *terms.shape[1:])
            return np.take_along_axis(spread, rows[None], axis=0)[0]

        return xp.choose(is_held, xp.rearrange(self.terms, picked), xp.number(np.nan))


class _Latest(threading.local):
    """A series asks for its coefficients many times, so each thread keeps its latest sequences."""

    def __init__(self) -> None:
        self.kept: WeakKeyDictionary[Callable[..., Any], tuple[Any, ...]] = WeakKeyDictionary()

    def sequence(
        self, term: Callable[..., Any], fresh: Sequence, given: tuple[Number, ...]
    ) -> Sequence:
        xp = fresh.xp
        kind = (type(xp), xp.bits) if xp.base is xp and xp.bits >= 53 else id(xp)
        key = kind, fresh.first, [_identity(xp, each) for each in given]
        if self.kept.get(term, (None,))[0] != key:
            self.kept[term] = key, fresh, given  # While they are held, their ids are their own.
        return self.kept[term][1]


def _identity(xp: Careful, value: Number) -> Any:
    rough = xp.estimate(value)
    is_float = xp.base is xp and np.ndim(rough) == 0 and xp.sign(value - xp.number(rough)) == 0
    return (float(rough),) if is_float else id(value)


_LATEST = _Latest()


def recurrence(
    xp: Careful, term: Callable[..., Any], depth: int, place: Number, *given: Number
) -> Number:
    """The terms at `place`. `depth` is how many axes that and the `given` may have."""
    places = xp.estimate(xp.number(place))
    is_near = abs(places) <= (_MOST_TERMS if xp.bits <= 64 else _MOST_BALLS)
    if not np.all(is_near):
        xp.give_up()
    ends = (end(places, initial=0, where=is_near) for end in (np.min, np.max))
    first, last = map(round, ends)
    sequence = _LATEST.sequence(term, Sequence(xp, first - _HEAD_START, depth), given)
    sequence.extend(lambda known: term(xp, known, *given)[0], last)
    return sequence.recall(place)
