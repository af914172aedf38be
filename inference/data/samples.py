"""A sample of lifetimes, some of which may be right-censored."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError

_SHORTEST_BLOCK = 5
_LONGEST_HASH = 64
# A repeat is reported when a sample in random order would show one this seldom.
_CHANCE = 1e-3
_MOST_LISTED = 5


@dataclass(frozen=True)
class Repeat:
    """The `length` values from position `first` come again from position `second`."""

    first: int
    second: int
    length: int


@dataclass(frozen=True, eq=False)
class Sample:
    """`event` is false where a value is censored, and None if none is.

    `rows` gives the row of the file that each value came from.
    """

    values: np.ndarray
    event: np.ndarray | None = None
    name: str = "data"
    rows: np.ndarray | None = None
    warnings: tuple[str, ...] = ()
    heading: str = ""

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def observed(self) -> np.ndarray:
        return self.values if self.event is None else self.values[self.event]

    @cached_property
    def in_order(self) -> "Sample":
        return self.take(np.argsort(self.values))

    @property
    def censored(self) -> int:
        return len(self) - len(self.observed)

    @cached_property
    def quartiles(self) -> tuple[float, ...]:
        """Of the observed values: the least, the three quartiles and the greatest."""
        ordered = np.sort(self.observed)
        return tuple(float(ordered[k * (len(ordered) - 1) // 4]) for k in range(5))

    @property
    def spread(self) -> float:
        least, lower, median, upper, greatest = self.quartiles
        return (upper - lower) or (greatest - least) or abs(median) or 1.0

    def place(self, index: int) -> str:
        return f"value {index + 1}" if self.rows is None else f"row {self.rows[index]}"

    def listed(self, indices: np.ndarray) -> str:
        """Some of the values with their places, for a message."""
        shown = [f"{self.values[k]:.10g} ({self.place(k)})" for k in indices[:_MOST_LISTED]]
        more = len(indices) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")

    def take(self, indices: np.ndarray) -> "Sample":
        event = None if self.event is None else self.event[indices]
        rows = None if self.rows is None else self.rows[indices]
        return Sample(self.values[indices], event, self.name, rows)

    def thinned(self, size: int) -> "Sample":
        """About `size` evenly spaced order statistics, with the extremes of each kind."""
        if len(self) <= size:
            return self
        event = np.ones(len(self), dtype=bool) if self.event is None else self.event
        chosen = []
        for kind in filter(len, (np.flatnonzero(event), np.flatnonzero(~event))):
            count = max(2, size * len(kind) // len(self))
            ranks = np.unique(np.linspace(0, len(kind) - 1, count).round().astype(int))
            chosen.append(kind[np.argsort(self.values[kind])[ranks]])
        return self.take(np.concatenate(chosen))

    def without(self, repeat: Repeat) -> "Sample":
        again = slice(repeat.second, repeat.second + repeat.length)
        return self.take(np.delete(np.arange(len(self)), again))


def as_sample(
    values: Any,
    event: Any = None,
    name: str = "data",
    rows: np.ndarray | None = None,
    warnings: tuple[str, ...] = (),
) -> Sample:
    """A checked sample, with a warning if a block of its values is repeated."""
    if np.ma.is_masked(values):
        raise OgiveError(f"{name}: some values are masked; leave them out first")
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise OgiveError(f"{name}: not a list of numbers ({error})") from None
    if numbers.ndim != 1:
        raise OgiveError(f"{name}: must be one list of numbers, not of shape {numbers.shape}")
    if not len(numbers):
        raise OgiveError(f"{name}: holds no values")
    sample = Sample(numbers, _events(event, len(numbers), name), name, rows, warnings)
    if len(bad := np.flatnonzero(~np.isfinite(numbers))):
        raise OgiveError(f"{name}: not finite: {sample.listed(bad)}")
    if not len(sample.observed):
        raise OgiveError(f"{name}: every value is censored, so there is nothing to fit")
    if repeat := repeated_block(numbers):
        warning = (
            f"{name}: the {repeat.length} values from {sample.place(repeat.first)} come again from "
            f"{sample.place(repeat.second)}; all were kept, but they may have been pasted twice"
        )
        return replace(sample, warnings=(*warnings, warning))
    return sample


def _events(event: Any, size: int, name: str) -> np.ndarray | None:
    if event is None:
        return None
    marks = np.asarray(event)
    if marks.shape != (size,):
        raise OgiveError(f"{name}: {size} values, but {marks.size} event marks")
    if len(bad := np.flatnonzero((marks != 0) & (marks != 1))):
        rule = "1 or true for a failure, and 0 or false for a censored value"
        raise OgiveError(f"{name}: event mark {bad[0] + 1} is {marks[bad[0]]}; write {rule}")
    return None if marks.all() else marks.astype(bool)


def repeated_block(values: np.ndarray) -> Repeat | None:
    """The first run of values that comes twice and is too long for that to be chance."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    size = len(values)
    collision = float(np.sum((counts / size) ** 2))
    if collision == 1:
        return None
    length = max(_SHORTEST_BLOCK, math.ceil(math.log(_CHANCE / size**2, collision)))
    if length > min(_LONGEST_HASH, size // 2):
        return None

    count = size - length + 1
    hashes = np.zeros(count, dtype=np.uint64)
    for offset in range(length):
        hashes = hashes * np.uint64(0x9E3779B97F4A7C15) + codes[offset:][:count].astype(np.uint64)
    # Sorted data, even if sorted within groups, repeat runs of a few tied values.
    changes = np.concatenate([[0], np.cumsum(codes[1:] != codes[:-1])])
    varied = np.flatnonzero(changes[length - 1 :] - changes[:count] >= _SHORTEST_BLOCK - 1)
    order = varied[np.argsort(hashes[varied], kind="stable")]
    twins = np.flatnonzero((hashes[order[1:]] == hashes[order[:-1]]) & (np.diff(order) >= length))
    if not len(twins):
        return None
    earliest = twins[np.argmin(order[twins])]
    first, second = int(order[earliest]), int(order[earliest + 1])
    most = min(second - first, size - second)
    same = np.append(codes[first:][:most] == codes[second:][:most], False)
    run = int(same.argmin())
    return Repeat(first, second, run) if run >= length else None
