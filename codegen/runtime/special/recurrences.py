"""A sequence that is defined by its earlier terms, worked out in order for all elements at once."""

from collections.abc import Callable
from typing import Any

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

    def __init__(self, xp: Careful, first: int, last: int, depth: int) -> None:
        self.xp, self.first, self.depth = xp, first, depth
        self.places = np.arange(first, last + 1).reshape(-1, *[1] * depth)
        self.terms = xp.number(np.full(self.places.shape, np.nan))
        self.position = xp.number(first)

    def extend(self, term: Callable[["Sequence"], Number]) -> None:
        xp = self.xp
        for place in self.places.ravel().tolist():
            self.position = xp.number(place)
            # Sums within the term have left their axes in front.
            value = xp.rearrange(
                term(self), lambda each: np.reshape(each, np.shape(each)[-self.depth :])
            )
            self.terms = xp.choose(self.places == place, value, self.terms)

    def recall(self, place: Number) -> Number:
        xp = self.xp
        rows = xp.estimate(xp.number(place)) - self.first
        is_held = (rows >= 0) & (rows < len(self.places)) & (rows % 1 == 0)
        rows = np.where(is_held, rows, 0).astype(int)
        rows = rows.reshape(*[1] * (self.depth - rows.ndim), *rows.shape)

        def picked(terms: np.ndarray) -> Any:
            spread = terms.reshape(len(terms), *[1] * (rows.ndim - self.depth), *terms.shape[1:])
            return np.take_along_axis(spread, rows[None], axis=0)[0]

        return xp.choose(is_held, xp.rearrange(self.terms, picked), xp.number(np.nan))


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
    sequence = Sequence(xp, first - _HEAD_START, last, depth)
    sequence.extend(lambda known: term(xp, known, *given)[0])
    return sequence.recall(place)
