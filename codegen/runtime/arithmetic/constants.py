"""Functions of the parameters alone, where plain floats cannot vouch for them.

Every block would ask for them again, so they are remembered.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..special.primitive import SMALLEST
from . import multiprecision
from .haste import HURRIED
from .log_gammas import polygamma, polygamma_gap
from .pairs import PAIRS
from .protocol import Kernel, Number
from .tracked import TRACKED, Bounded, Long, Tracked
from .tracked import _from_ball as from_ball

# The relative error that doubles allow a constant, and that a search does.
CONSTANT_ERROR, _HURRIED_ERROR = 2.0**-52, 2.0**-37
# A search gives up on a constant that cancels more than these.
_HURRIED_BITS = (128, 256)
_EPSILON = 2.0**-53


def bounded_constants(kernel: Kernel, tolerance: float, *parameters: float) -> tuple[Bounded, ...]:
    return _remembered(kernel, _HURRIED_ERROR if HURRIED.get() else tolerance, parameters)


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def _remembered(kernel: Kernel, tolerance: float, parameters: tuple[float, ...]) -> Any:
    def is_sound(each: Bounded) -> bool:
        return bool(each.error <= tolerance * abs(each.value) < np.inf)

    is_hurried = tolerance == _HURRIED_ERROR
    for results in _attempts(kernel, parameters, is_hurried):
        found = tuple(TRACKED.rearrange(each, lambda array: array.flat[0]) for each in results)
        if all(map(is_sound, found)):
            return found
    if not is_hurried:
        return tuple(map(from_ball, multiprecision.certain_balls(kernel, parameters)))
    for xp in map(multiprecision.Multiprecision, _HURRIED_BITS):
        # Balls are for what has cancelled. What is out of range would be so as a float again.
        if any(SMALLEST < abs(k.value) + k.error < np.inf for k in found if not is_sound(k)):
            found = tuple(map(from_ball, multiprecision.balls(xp, kernel, parameters)))
    return tuple(each if is_sound(each) else Bounded(Long(math.nan)) for each in found)


def _attempts(kernel: Kernel, parameters: Sequence[float], is_hurried: bool) -> Iterator[Any]:
    xp = _WithScipy() if is_hurried else _Watched()
    yield kernel(xp, *map(xp.number, parameters))
    if xp.has_arrays:
        yield map(PAIRS.bounded, kernel(PAIRS, *map(PAIRS.number, parameters)))


class _Watched(Tracked):
    """Over the many terms of a quadrature or a series, pairs are far quicker than balls."""

    has_arrays = False

    def total(self, terms: Number, index: Number) -> Bounded:
        self.has_arrays = True
        return super().total(terms, index)


class _WithScipy(_Watched):
    """For the constants of a search, where balls would take most of its time."""

    def polygamma(self, order: int, a: Number) -> Bounded:
        a = self.number(a)
        if not _is_double(a):
            return super().polygamma(order, a)
        if order < 0:  # A large one may go on to cancel against the data's own.
            row = super().polygamma(order, self.rearrange(a, np.atleast_1d))
            return self.rearrange(row, lambda array: array[0])
        value = polygamma(order, float(a.value))
        # The first has a zero. This has room for the rounding of the argument too.
        return Bounded(Long(value), Long(4 * _EPSILON * (order + 3) * (abs(value) + (order < 1))))

    def polygamma_gap(self, order: int, a: Number, b: Number) -> Bounded:
        a, b = self.number(a), self.number(b)
        if order > 1 or not (_is_double(a) and _is_double(b)):
            return super().polygamma_gap(order, a, b)
        gap, size = polygamma_gap(order, float(a.value), float(b.value))
        return Bounded(Long(gap), Long(16 * _EPSILON * size))

    def log_beta(self, a: Number, b: Number) -> Bounded:
        a, b = self.number(a), self.number(b)
        return super().log_beta(*((b, a) if np.all(a.value < b.value) else (a, b)))


def _is_double(a: Bounded) -> bool:
    """Whether it is one positive double but for a rounding, whose square is in range."""
    return not np.ndim(a.value) and 1e-150 < a.value < 1e150 and a.error <= _EPSILON * a.value
