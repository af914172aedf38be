"""Functions to and from the integers, whose values are exact."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import bernoulli_number
from .primitive import primitive

# The work grows as the cube of the index.
_LARGEST_INDEX = 2000


def _is_between_steps(value: Any, y: Any) -> Any:
    """A rounding may have carried y on to an integer, or over one."""
    return abs(y - np.rint(y)) > 1e-12 * abs(y)


@primitive(scipy=lambda _, y: np.floor(y), trusted=_is_between_steps, slopes=lambda *_: (0, 0))
def floor(xp: Careful, y: Number) -> Number:
    nearest = xp.number(0)
    # Each turn takes 53 more bits of a large number.
    for _ in range(xp.bits // 50 + 1):
        nearest = xp.middle(nearest + xp.number(np.rint(xp.estimate(y - nearest))))
    rest = y - nearest
    is_small = xp.log_size(rest) < 0
    value = xp.switch(rest, nearest - 1, nearest, nearest)
    return xp.choose(is_small, value, xp.widen(y - 0.5, xp.number(0.5)))


@primitive()
def stirling1(xp: Careful, n: Number, k: Number) -> Number:
    """With its sign."""
    return _tabled(xp, lambda n, k: _falling_factorial(n)[k] if k <= n else 0, n, k)


@primitive()
def stirling2(xp: Careful, n: Number, k: Number) -> Number:
    return _tabled(xp, _partitions, n, k)


@primitive()
def bernoulli(xp: Careful, n: Number) -> Number:
    first = {0: Fraction(1), 1: Fraction(-1, 2)}
    return _tabled(xp, lambda n: first.get(n) or (0 if n % 2 else bernoulli_number(n)), n)


def _tabled(xp: Careful, entry: Callable[..., int | Fraction], *arguments: Number) -> Number:
    """A function of natural numbers, worked out once for each distinct set of them."""
    places = np.stack(np.broadcast_arrays(*map(xp.estimate, arguments)), axis=-1)
    value = xp.number(math.nan)
    for row in np.unique(places.reshape(-1, len(arguments)), axis=0):
        if not np.all((row >= 0) & (row <= _LARGEST_INDEX) & (row % 1 == 0)):
            xp.give_up()
            continue
        exact = entry(*map(int, row)).as_integer_ratio()
        value = xp.choose((places == row).all(axis=-1), xp.ratio(*exact), value)
    return value


@lru_cache(maxsize=256)
def _falling_factorial(n: int) -> list[int]:
    """The coefficients of x*(x - 1)*...*(x - n + 1)."""
    row = [1]
    for j in range(n):
        row = [lower - j * own for lower, own in zip([0, *row], [*row, 0], strict=True)]
    return row


@lru_cache(maxsize=1 << 14)
def _partitions(n: int, k: int) -> int:
    onto = sum((-1) ** (k - j) * math.comb(k, j) * j**n for j in range(k + 1)) if k <= n else 0
    return onto // math.factorial(k)
