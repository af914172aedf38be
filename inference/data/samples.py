"""A sample of lifetimes, whose rows may be censored, truncated and weighted in any mix."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data.repeats import Repeat, repeated_block

EXACT, RIGHT, LEFT, INTERVAL = range(4)

_MOST_LISTED = 5
# Merging equal rows is worth the cost of weights if it leaves at most this share of them.
_WORTH_MERGING = 0.8
# In a thinned sample a rare kind of row still gets this share of the places.
_LEAST_SHARE = 0.1


@dataclass(frozen=True)
class Tally:
    """How a sample was read. All but `rows` count units, so a row counts as its weight."""

    rows: int
    exact: float
    right_censored: float
    left_censored: float
    interval_censored: float
    truncated: float
    unused_columns: tuple[str, ...]

    def __str__(self) -> str:
        counts = {
            "exact": self.exact,
            "right-censored": self.right_censored,
            "left-censored": self.left_censored,
            "in intervals": self.interval_censored,
        }
        parts = [", ".join(f"{count:.12g} {kind}" for kind, count in counts.items() if count)]
        parts += [f"{self.truncated:.12g} with late entry"] if self.truncated else []
        parts += [f"counted in {self.rows} rows"] if self.rows != sum(counts.values()) else []
        if self.unused_columns:
            parts.append(f"columns not used: {', '.join(self.unused_columns)}")
        return "; ".join(parts)


@dataclass(frozen=True, eq=False)
class Sample:
    """A value is exact where its ends are equal, and otherwise lies in (lower, upper].

    An open end is infinite, and so is the `entry` of a row that is not truncated. `rows` gives the
    number that each row had where it came from, and `noun` what it is called there.
    """

    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray | None = None
    weights: np.ndarray | None = None
    name: str = "data"
    rows: np.ndarray | None = None
    noun: str = "value"
    warnings: tuple[str, ...] = ()
    heading: str = ""
    unused: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def kinds(self) -> np.ndarray:
        tests = self.lower == self.upper, self.upper == np.inf, self.lower == -np.inf
        return np.select(tests, (EXACT, RIGHT, LEFT), INTERVAL).astype(np.int8)

    @cached_property
    def values(self) -> np.ndarray:
        """One number for each row: its value, its bound, or the middle of its interval."""
        values = np.where(self.kinds == LEFT, self.upper, self.lower)
        where = self.kinds == INTERVAL
        values[where] = values[where] / 2 + self.upper[where] / 2
        return values

    @property
    def event(self) -> np.ndarray | None:
        """True where a value is exact, and None if all are."""
        return self.kinds == EXACT if self.censored else None

    @property
    def counts(self) -> np.ndarray:
        return np.ones(len(self)) if self.weights is None else self.weights

    @cached_property
    def tally(self) -> Tally:
        counts = np.bincount(self.kinds, self.weights, minlength=4)
        # To enter at the origin of times that are all positive is to be on time.
        origin = 0 if self.values.min(initial=0) >= 0 else -np.inf
        late = 0 if self.entry is None else self.counts[self.entry > origin].sum()
        exact, right, left, between, truncated = map(_whole, (*counts, late))
        return Tally(len(self), exact, right, left, between, truncated, self.unused)

    @property
    def size(self) -> float:
        return _whole(self.tally.exact + self.censored)

    @property
    def censored(self) -> float:
        tally = self.tally
        return _whole(tally.right_censored + tally.left_censored + tally.interval_censored)

    @property
    def failures(self) -> float:
        """How many units are known to have failed, at whatever time."""
        return _whole(self.size - self.tally.right_censored)

    @property
    def is_complete(self) -> bool:
        return not (self.censored or self.tally.truncated)

    @cached_property
    def quartiles(self) -> tuple[float, ...]:
        """Of the failures: the least, the three quartiles and the greatest."""
        return tuple(self.failure_times(5).tolist())

    def failure_times(self, count: int) -> np.ndarray:
        """From the least to the greatest, with equally many failures between them."""
        return self.values[self._spaced(np.flatnonzero(self.kinds != RIGHT), count)]

    @property
    def spread(self) -> float:
        least, lower, median, upper, greatest = self.quartiles
        return (upper - lower) or (greatest - least) or abs(median) or 1.0

    def place(self, index: int) -> str:
        return f"{self.noun} {index + 1 if self.rows is None else self.rows[index]}"

    def listed(self, indices: np.ndarray) -> str:
        """Some of the rows with their places, for a message."""
        shown = [f"{self._shown(k)} ({self.place(k)})" for k in indices[:_MOST_LISTED]]
        more = len(indices) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")

    def refuse(self, is_wrong: np.ndarray, problem: str) -> None:
        if is_wrong.any():
            raise OgiveError(f"{self.name}: {problem}: {self.listed(np.flatnonzero(is_wrong))}")

    def _shown(self, index: int) -> str:
        if self.kinds[index] == INTERVAL and not math.isnan(self.lower[index]):
            return f"{self.lower[index]:.10g} to {self.upper[index]:.10g}"
        return f"{'up to ' if self.kinds[index] == LEFT else ''}{self.values[index]:.10g}"

    def take(self, indices: np.ndarray) -> "Sample":
        entry, weights = (None if a is None else a[indices] for a in (self.entry, self.weights))
        rows = indices + 1 if self.rows is None else self.rows[indices]
        ends = self.lower[indices], self.upper[indices]
        return Sample(*ends, entry, weights, self.name, rows, self.noun)

    @cached_property
    def merged(self) -> "Sample":
        """In order, with equal rows as one if there are many such."""
        keys = [self.lower, *([self.upper] if self.censored else [])]
        keys += [] if self.entry is None else [self.entry]
        order = np.lexsort(keys[::-1]) if len(keys) > 1 else np.argsort(self.lower)
        is_new = np.any([(ranked := key[order])[1:] != ranked[:-1] for key in keys], axis=0)
        firsts = np.flatnonzero(np.append(True, is_new))
        if len(firsts) > _WORTH_MERGING * len(self):
            found = self.take(order)
        else:
            counts = np.add.reduceat(self.counts[order], firsts)
            found = replace(self.take(order[firsts]), weights=counts)
        vars(found)["merged"] = found
        return found

    def thinned(self, size: int) -> "Sample":
        """About `size` evenly spaced order statistics, with the extremes of each kind.

        Their weights keep the kinds in proportion, and add up to about `size`.
        """
        if len(self) <= size:
            return self
        chosen, weights = [], []
        for kind in filter(len, (np.flatnonzero(self.kinds == k) for k in range(4))):
            share = self.counts[kind].sum() / self.size
            places = max(2, round(size * max(share, _LEAST_SHARE)))
            indices, times = np.unique(self._spaced(kind, places), return_counts=True)
            chosen.append(indices)
            weights.append(times * (size * share / places))
        counts = np.concatenate(weights)
        is_plain = (counts == 1).all()
        return replace(self.take(np.concatenate(chosen)), weights=None if is_plain else counts)

    def _spaced(self, indices: np.ndarray, count: int) -> np.ndarray:
        """Rows from the least to the greatest of these, with equal weights between them."""
        ranked = indices[np.argsort(self.values[indices], kind="stable")]
        reached = np.cumsum(self.counts[ranked])
        places = np.searchsorted(reached, np.linspace(0, reached[-1], count))
        return ranked[np.minimum(places, len(ranked) - 1)]

    def repeat(self) -> Repeat | None:
        """Two batches that were inspected at the same times differ in their counts."""
        return repeated_block(self.values + (0 if self.weights is None else np.pi * self.weights))

    def without(self, repeat: Repeat) -> "Sample":
        again = slice(repeat.second, repeat.second + repeat.length)
        return self.take(np.delete(np.arange(len(self)), again))


def _whole(count: Any) -> float:
    return int(count) if count % 1 == 0 else float(count)


def as_sample(
    values: Any = None,
    event: Any = None,
    name: str = "data",
    *,
    censored: Any = None,
    left_censored: Any = None,
    lower: Any = None,
    upper: Any = None,
    entry: Any = None,
    weights: Any = None,
    **described: Any,
) -> Sample:
    """A checked sample from arrays of numbers, with warnings of what looks like a slip."""
    size = np.size(lower if values is None else values)
    if not size:
        raise OgiveError(f"{name}: holds no values")

    def array(given: Any, what: str, missing: float = math.nan) -> Any:
        if given is None:
            return None
        numbers = np.array(given, dtype=float)
        if numbers.shape != (size,):
            raise OgiveError(f"{name}: {size} values, but {numbers.size} {what}")
        numbers[np.isnan(numbers)] = missing
        return numbers

    def flags(given: Any, what: str, meaning: str) -> Any:
        if (marks := array(given, f"{what} marks")) is None:
            return np.False_
        for k in np.flatnonzero((marks != 0) & (marks != 1))[:1]:
            rule = f"1 or true for {meaning}, and 0 or false for any other"
            raise OgiveError(f"{name}: {what} mark {k + 1} is {marks[k]:g}; write {rule}")
        return marks == 1

    if values is None:
        lower, upper = array(lower, "lower ends", -np.inf), array(upper, "upper ends", np.inf)
    else:
        x = array(values, "values")
        Sample(x, x, name=name, **described).refuse(~np.isfinite(x), "not finite")
        is_right = flags(censored, "censored", "a right-censored value")
        is_right = is_right if event is None else ~flags(event, "event", "a failure")
        is_left = flags(left_censored, "left-censored", "an upper bound")
        lower, upper = np.where(is_left, -np.inf, x), np.where(is_right & ~is_left, np.inf, x)
    late, counts = array(entry, "entry times", -np.inf), array(weights, "weights")
    return _checked(Sample(lower, upper, late, counts, name, **described))


def _checked(sample: Sample) -> Sample:
    lower, upper, entry, weights = sample.lower, sample.upper, sample.entry, sample.weights
    sample.refuse(lower > upper, "the lower end is above the upper")
    sample.refuse(np.isinf(lower) & np.isinf(upper), "neither end is a finite number")
    if entry is not None:
        is_late = entry > np.where(sample.kinds == RIGHT, lower, upper)
        sample.refuse(is_late | ((entry == upper) & (lower < upper)), "entry is after exit")
    if weights is not None:
        for k in np.flatnonzero(~((weights >= 0) & (weights < np.inf)))[:1]:
            problem = f"the count in {sample.place(k)} is {weights[k]:g}"
            raise OgiveError(f"{sample.name}: {problem}; it must be a number, and not negative")
        if not weights.any():
            raise OgiveError(f"{sample.name}: every count is 0")
        if not weights.all():
            described = {key: vars(sample)[key] for key in ("warnings", "heading", "unused")}
            sample = replace(sample.take(np.flatnonzero(weights)), **described)
    for kind, side in ((RIGHT, "right"), (LEFT, "left")):
        if (sample.kinds == kind).all():
            problem = f"every value is censored on the {side}, so there is nothing to fit"
            raise OgiveError(f"{sample.name}: {problem}")
    notes = (f"{sample.name}: {note}" for note in _doubts(sample))
    return replace(sample, warnings=(*sample.warnings, *notes))


def _doubts(sample: Sample) -> list[str]:
    notes = []
    if repeat := sample.repeat():
        notes.append(
            f"the {repeat.length} values from {sample.place(repeat.first)} come again from "
            f"{sample.place(repeat.second)}; all were kept, but they may have been pasted twice"
        )
    if _look_like_limits(sample):
        notes.append(
            f"the {sample.censored:g} censored values were taken as right-censored, though they "
            "are low; if they are detection limits, mark them with --left-censored instead"
        )
    if (sample.counts % 1).any():
        notes.append("some weights are not whole; standard errors take them as counts all the same")
    return notes


def _look_like_limits(sample: Sample) -> bool:
    """Whether the right-censored values lie below all others, or at a few low levels."""
    if not 2 <= sample.tally.right_censored == sample.censored:
        return False
    bounds = sample.lower[sample.kinds == RIGHT]
    least, _, median, _, _ = sample.quartiles
    is_tied = 3 * len(np.unique(bounds)) <= sample.censored
    return bool(bounds.max() <= least or (is_tied and bounds.max() < median))
