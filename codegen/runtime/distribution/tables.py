"""A monotone function as a table of polynomials, for a call with many values.

The argument becomes a positive number w, whose leading bits are then the number of its cell, and
whose other bits are its place in that cell. So cells are narrow where a tail needs them to be, and
finding one takes no search and no logarithm.

The function is computed at Chebyshev's points on pieces of at most an octave. A piece is judged by
its last coefficients and by three values that it has not seen, and is halved if it falls short.
Pieces are then cut into cells, where a low degree will do. A cell that cannot be vouched for holds
NaN, and the caller works out its values one by one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.doubles import RUN
from . import chebyshev

TOLERANCE = 1e-13
# Costs are counted in multiplications of one element, as the compiler counts them.
_LOOK_UP, _A_DEGREE, _BUILDING, _USUAL_NODES = 40, 5, 2_000_000, 1000
_SAMPLE = 2048
_OCTAVE = 52
_FEWEST_PIECES, _MOST_PIECES = 8, 256
# A piece has 2^this cells, and may be halved this many times.
_CELL_BITS, _HALVINGS = 6, 4
_LEAST_DEGREE, _TERMS = 5, 11
# The ends are just outside, so that a jump between two pieces spoils them both.
_CHECKS = np.array([-1 - 2.0**-30, 0, 1 + 2.0**-30])


def is_worthwhile(size: int, cost: float, afterwards: float = 0) -> bool:
    """For a function of this cost, where a value from the table needs that much more work."""
    return size * (cost - 1.25 * (_LOOK_UP + afterwards)) > _BUILDING + _USUAL_NODES * cost


class Odds(NamedTuple):
    """w is the distance from the lower end over that from the upper, where those are finite."""

    low: Any
    high: Any
    centre: float = 0.0
    spread: float = 1.0

    @classmethod
    def about(cls, sample: np.ndarray, low: Any, high: Any) -> "Odds":
        """The sample is sorted."""
        first, centre, third = sample[[len(sample) // 4, len(sample) // 2, -1 - len(sample) // 4]]
        return cls(low, high, centre, third - first)

    def of(self, x: np.ndarray) -> np.ndarray:
        low, high, centre, spread = self
        if high < math.inf:
            return ((x - low if low else x) if low > -math.inf else 1.0) / (high - x)
        if low > -math.inf:
            return x - low if low else np.ascontiguousarray(x)
        distance = x - centre
        above = np.maximum(distance, 0)
        return (spread + above) / (spread + (above - distance))

    def inverse(self, w: np.ndarray) -> np.ndarray:
        low, high, centre, spread = self
        if low == -math.inf:
            whole = centre + spread * np.where(w > 1, w - 1, 1 - 1 / w)
            return whole if high == math.inf else high - 1 / w
        if high == math.inf:
            return low + w
        return np.where(w < 1, low + (high - low) * w / (1 + w), high - (high - low) / (1 + w))


@dataclass(frozen=True)
class Table:
    """`powers` has a row for each power and a column for each cell, with NaN at both ends."""

    odds: Odds
    shift: int
    offset: int
    powers: np.ndarray
    finish: Callable[[np.ndarray], np.ndarray] | None = None

    @np.errstate(all="ignore")
    def __call__(self, x: np.ndarray) -> np.ndarray:
        values = np.empty(len(x))
        for start in range(0, len(x), RUN):
            found = self._block(x[start : start + RUN])
            values[start : start + RUN] = self.finish(found) if self.finish else found
        return values

    def _block(self, x: np.ndarray) -> np.ndarray:
        bits = self.odds.of(x).view(np.int64)
        cells = bits >> self.shift
        cells -= self.offset
        # Without a sign, all that is outside the table is beyond its last cell.
        np.minimum(cells.view(np.uint64), self.powers.shape[1] - 1, out=cells.view(np.uint64))
        place = (bits & ((1 << self.shift) - 1)).astype(float)
        place *= 2.0**-self.shift
        values = self.powers[-1].take(cells, mode="wrap")  # The quickest mode.
        for row in self.powers[-2::-1]:
            values *= place
            values += row.take(cells, mode="wrap")
        return values


@dataclass(frozen=True)
class Function:
    """A function of w, which is NaN wherever it cannot be vouched for.

    If its values must lie between `ends`, its error is relative. With none, it is absolute.
    """

    values: Callable[[np.ndarray], np.ndarray]
    cost: float
    ends: tuple[Any, Any] | None = None

    def room(self, cells: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """How much more error each cell may have, given its coefficients."""
        if self.ends is None:
            return TOLERANCE - errors
        middle, reach = cells[:, 0], abs(cells[:, 1]) + 2 * abs(cells[:, 2])
        allowed = TOLERANCE * (abs(middle) - reach)
        reach += TOLERANCE * abs(middle)
        is_inside = (self.ends[0] < middle - reach) & (middle + reach < self.ends[1])
        return np.where(is_inside, allowed - errors, -1)


def sampled(x: Any, size: int, low: Any, high: Any) -> np.ndarray:
    """Some of the arguments that are inside these ends, sorted."""
    sample = np.sort(x[:: max(1, size // _SAMPLE) | 1])
    return sample[sample.searchsorted(low, "right") : sample.searchsorted(high)]


@np.errstate(all="ignore")
def tabulated(function: Function, odds: Odds, sample: np.ndarray, size: int) -> Table | None:
    """For a call of this size, whose arguments are like the sorted `sample`."""
    w = odds.of(sample)
    keys = w[(w > 1e-300) & (w < 1e300)].view(np.int64)
    if not len(keys) or keys[-1] - keys[0] < 1 << 36:
        return None
    level = min(_OCTAVE, (int(keys[-1] - keys[0]) // _FEWEST_PIECES).bit_length() - 1)
    middle = int(keys[len(keys) // 2] >> level)
    first = max(int(keys[0] >> level) - 1, middle - _MOST_PIECES // 2)
    pieces = np.arange(first, min(int(keys[-1] >> level) + 2, first + _MOST_PIECES))
    shift, offset = level - _CELL_BITS, (first << _CELL_BITS) - 1
    cells = np.full(((len(pieces) << _CELL_BITS) + 2, _TERMS), np.nan)
    room = np.full(len(cells), -1.0)
    counts = np.bincount(((keys >> shift) - offset).clip(0, len(cells) - 1), minlength=len(cells))
    # What each cell would cost without the table. Those just beyond the sample have values too.
    losses = (counts + 2.0**-_CELL_BITS) * (size / min(size, _SAMPLE) * function.cost)

    for halvings in range(_HALVINGS + 1):
        width = 1 << (_CELL_BITS - halvings)
        places = (pieces * width - offset)[:, None] + np.arange(width)
        stakes = (losses[places] * ~(room[places] >= 0)).sum(axis=1)
        is_wanted = stakes > chebyshev.ORDER * function.cost
        if not stakes[is_wanted].sum() > (_BUILDING / 4 if halvings else 0):
            break
        pieces, places = pieces[is_wanted], places[is_wanted].ravel()
        found, errors = _fitted(function, pieces, level - halvings, width)
        spare = function.room(found, errors) - abs(found[:, -1])
        is_better = spare >= np.fmax(room[places], 0)
        cells[places[is_better]], room[places[is_better]] = found[is_better], spare[is_better]
        pieces = (2 * pieces[:, None] + [0, 1]).ravel()
    powers = _as_powers(cells, room, losses, size)
    return None if powers is None else Table(odds, shift, offset, powers)


@cache
def _rules() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    points = (1 + np.append(chebyshev.NODES, _CHECKS)) / 2
    return points.astype(float), chebyshev.from_values().astype(float), chebyshev.basis(_CHECKS)


def _fitted(
    function: Function, pieces: np.ndarray, level: int, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of each cell of these pieces, and the error that it has from its piece."""
    points, from_values, at_checks = _rules()
    starts, stops = ((each << level).view(float)[:, None] for each in (pieces, pieces + 1))
    values = function.values((starts + (stops - starts) * points).ravel()).reshape(len(pieces), -1)
    # About one of its values, a constant stays exact.
    base = values[:, -2:-1]
    nodes, checks = np.split(values - base, [chebyshev.ORDER], axis=1)
    series = nodes @ from_values
    errors = 2 * abs(series[:, -2:]).sum(axis=1) + abs(series @ at_checks - checks).max(axis=1)
    cells = (series @ chebyshev.to_parts(width, _TERMS)).reshape(len(pieces), width, _TERMS)
    cells[..., 0] += base
    return cells.reshape(-1, _TERMS), errors.repeat(width)


def _as_powers(cells: np.ndarray, room: np.ndarray, losses: np.ndarray, size: int) -> Any:
    """Of the degree that makes the call quickest, or None if the table would not pay."""
    dropped = abs(cells[:, _LEAST_DEGREE + 1 :]) @ np.tri(_TERMS - _LEAST_DEGREE - 1)
    is_lost = ~(dropped <= room[:, None])
    costs = losses @ is_lost + size * (_LOOK_UP + _A_DEGREE * np.arange(is_lost.shape[1]))
    best = int(costs.argmin())
    if costs[best] > losses.sum():
        return None
    count = _LEAST_DEGREE + 1 + best
    powers = chebyshev.to_powers(count, 0).T @ cells[:, :count].T
    powers[0, is_lost[:, best]] = np.nan
    return powers
