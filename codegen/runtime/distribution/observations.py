"""A sample as the likelihood takes it: runs of rows that are all of one kind."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, NamedTuple, Protocol

import numpy as np

from . import masks

# Each kind but the last is named for the function that gives the term of a row.
EXACT, RIGHT, LEFT, BETWEEN = "logpdf", "logsf", "logcdf", "between"
_FLAGS = {
    "event": "true (1) where observed and false (0) where censored",
    "censored": "true (1) where censored and false (0) where observed",
    "left_censored": "true (1) where the value is an upper bound, and false (0) elsewhere",
}
# What stands for a missing end.
_OPEN = {"lower": -np.inf, "upper": np.inf, "entry": -np.inf}


class Run(NamedTuple):
    """A row of the kind BETWEEN lies in (x, upper]. An `entry` of -inf truncates nothing."""

    kind: str
    x: np.ndarray
    upper: Any = None
    entry: Any = None
    weights: Any = None

    @property
    def size(self) -> float:
        return len(self.x) if self.weights is None else float(self.weights.sum())

    def take(self, where: Any) -> "Run":
        others = (None if each is None else each[where] for each in self[2:])
        return Run(self.kind, self.x[where], *others)

    def total(self, values: np.ndarray) -> Any:
        """The sum along a last axis, on which each row has its place."""
        return values.sum(axis=-1) if self.weights is None else values @ self.weights

    def entered(self) -> "Run":
        """The terms that truncation takes away."""
        return Run(RIGHT, self.entry, weights=self.weights).take(self.entry > -np.inf)


class Observations(Protocol):
    is_truncated: bool

    def in_runs(self, length: int) -> Iterator[Run]:
        """The rows, in runs that are neither empty nor longer than this."""

    def entries(self, length: int) -> Iterator[Run]: ...


class Sorted:
    """Rows that have been sorted into kinds once, for a search to use many times."""

    def __init__(self, runs: Iterable[Run], entries: Iterable[Run] = ()) -> None:
        self.runs, self._entries = list(runs), list(entries)
        self.is_truncated = bool(self._entries)

    def in_runs(self, length: int) -> Iterator[Run]:
        return _cut(self.runs, length)

    def entries(self, length: int) -> Iterator[Run]:
        return _cut(self._entries, length)


def _cut(runs: Iterable[Run], length: int) -> Iterator[Run]:
    for run in runs:
        for start in range(0, len(run.x), length):
            yield run if len(run.x) <= length else run.take(slice(start, start + length))


class Given:
    """A caller's arrays. They are sorted a block at a time, so that memory does not grow."""

    def __init__(self, **columns: Any) -> None:
        given = {name: each for name, each in columns.items() if each is not None}
        if ("data" in given) == ("lower" in given or "upper" in given):
            raise ValueError("give the sample either as data, or as lower and upper with no data")
        if "event" in given and "censored" in given:
            raise ValueError("give event or censored, but not both")
        if "data" not in given and not given.keys().isdisjoint(_FLAGS):
            raise ValueError("with lower and upper, an open end says that a value is censored")
        self.is_truncated = "entry" in given
        self._columns = _aligned(given)

    def in_runs(self, length: int) -> Iterator[Run]:
        for start in range(0, len(next(iter(self._columns.values()))), length):
            block = {name: each[start : start + length] for name, each in self._columns.items()}
            yield from _Block(block, start).runs()

    def entries(self, length: int) -> Iterator[Run]:
        return _cut(map(Run.entered, self.in_runs(length)), length)


def _aligned(given: dict[str, Any]) -> dict[str, np.ndarray]:
    """Flat arrays of one length, with the mask of any row to leave out as the column `absent`."""
    columns: dict[str, Any] = {}
    for name, each in given.items():
        if name not in _OPEN and masks.is_masked(each):
            columns["absent"] = columns.get("absent", False) | np.ma.getmaskarray(each)
            each = np.ma.filled(each, 0)
        columns[name] = np.asarray(each) if name in _FLAGS else masks.floats(each)
    values = [columns[name].shape for name in ("data", "lower", "upper") if name in columns]
    shape = max(values, key=len)
    try:
        return {
            name: (each if each.shape == shape else np.broadcast_to(each, shape)).reshape(-1)
            for name, each in columns.items()
        }
    except ValueError:
        shapes = ", ".join(f"{name} {columns[name].shape}" for name in given)
        raise ValueError(f"the sample's arrays differ in shape: {shapes}") from None


class _Block:
    def __init__(self, columns: dict[str, np.ndarray], start: int) -> None:
        self.columns, self.start = columns, start
        self.absent = columns.get("absent", np.False_)

    def runs(self) -> Iterator[Run]:
        x, weights, entry = self.columns.get("data"), self._weights(), self._end("entry")
        if x is not None and len(self.columns) == 1:
            yield Run(EXACT, x)
            return
        if x is None:
            lower, upper = np.broadcast_arrays(self._end("lower"), self._end("upper"))
            self._refuse(lower > upper, "lower is above upper")
            is_exact = lower == upper
        else:
            is_left = self._flag("left_censored")
            is_exact = self._flag("event", absent=True) & ~self._flag("censored") & ~is_left
            lower, upper = np.where(is_left, -np.inf, x), np.where(is_exact | is_left, x, np.inf)
        is_right = ~is_exact & (upper == np.inf)
        if "entry" in self.columns:
            last_seen = np.where(is_right & (lower > -np.inf), lower, upper)
            self._refuse(entry > last_seen, "entry is after exit")
            lower = np.where(is_exact, lower, np.maximum(lower, entry))
        is_left = ~(is_exact | is_right) & (lower == -np.inf)
        rows = Run(BETWEEN, lower, upper, entry if "entry" in self.columns else None, weights)
        kinds = (
            (rows._replace(kind=EXACT, upper=None), is_exact),
            (rows._replace(kind=RIGHT, upper=None), is_right),
            (rows._replace(kind=LEFT, x=upper, upper=None), is_left),
            (rows, ~(is_exact | is_right | is_left)),
        )
        for run, where in kinds:
            if (where := np.broadcast_to(where & ~self.absent, lower.shape)).any():
                yield run.take(where)

    def _weights(self) -> np.ndarray | None:
        if (weights := self.columns.get("weights")) is not None:
            self._refuse(~((weights >= 0) & (weights < np.inf)), "weights is not a count")
            self.absent = self.absent | (weights == 0)
        return weights

    def _end(self, name: str) -> Any:
        if name not in self.columns:
            return _OPEN[name]
        return np.where(np.isnan(self.columns[name]), _OPEN[name], self.columns[name])

    def _flag(self, name: str, *, absent: bool = False) -> Any:
        marks = self.columns.get(name, np.bool_(absent))
        truths = marks.astype(bool, copy=False)
        if marks.dtype != bool:
            self._refuse(marks != truths, f"{name} must be {_FLAGS[name]}")
        return truths

    def _refuse(self, is_wrong: np.ndarray, problem: str) -> None:
        if (is_wrong := is_wrong & ~self.absent).any():
            raise ValueError(f"at index {self.start + is_wrong.argmax()}, {problem}")


def of(data: Any, event: Any = None, **marks: Any) -> Observations:
    if hasattr(data, "in_runs"):
        return data
    if type(data).__name__ == "CensoredData":
        if any(each is not None for each in (event, *marks.values())):
            raise ValueError("a CensoredData reorders its values, so no array can go beside it")
        lower, upper = ends_of_censored_data(data)
        return Given(lower=lower, upper=upper)
    return Given(data=data, event=event, **marks)


def sample(
    data: Any, event: Any, censored: Any, left: Any, lower: Any, upper: Any, entry: Any, counts: Any
) -> Any:
    """The arguments of a generated function as one. A complete sample stays as it is."""
    if event is censored is left is lower is upper is entry is counts is None:
        return data
    ends = {"lower": lower, "upper": upper, "entry": entry}
    return of(data, event, censored=censored, left_censored=left, weights=counts, **ends)


def ends_of_censored_data(data: Any) -> tuple[np.ndarray, np.ndarray]:
    """Of a scipy.stats.CensoredData, which has no public way to its values."""
    exact, left, right, between = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate([exact, np.full(len(left), -np.inf), right, between[:, 0]])
    upper = np.concatenate([exact, left, np.full(len(right), np.inf), between[:, 1]])
    return lower, upper


def data_optional(function: Callable[..., Any]) -> Callable[..., Any]:
    """A first argument can have no default, but `data` is not needed with `lower` and `upper`."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if not arguments:
            keywords.setdefault("data", None)
        return function(*arguments, **keywords)

    return call
