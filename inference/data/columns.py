"""A whole column of cells, held so that a million of them take little time or memory."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data.cells import Cell, as_cell

_DAY = np.timedelta64(1, "D")
_DURATIONS = datetime.timedelta, np.timedelta64


@dataclass(frozen=True)
class Column:
    """A cell is the text that its code points to, or its number where the code is -1."""

    numbers: np.ndarray
    codes: np.ndarray
    texts: Sequence[str]
    in_days: bool = False  # whether the numbers were durations

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: int) -> Cell:
        code = self.codes[index]
        return float(self.numbers[index]) if code < 0 else self.texts[code]

    def take(self, where: np.ndarray) -> "Column":
        return Column(self.numbers[where], self.codes[where], self.texts, self.in_days)

    def of_texts(self, function: Callable[[str], Any], otherwise: Any) -> np.ndarray:
        """The function of each text, with `otherwise` for the numbers."""
        return np.array([*map(function, self.texts), otherwise])[self.codes]

    def first_texts(self) -> np.ndarray:
        """Where each different text first is."""
        places = np.flatnonzero(self.codes >= 0)
        return np.sort(places[np.unique(self.codes[places], return_index=True)[1]])

    def distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each different cell first is, and for every cell, which of those it is."""
        numbers = np.unique(self.numbers, return_inverse=True)[1]
        keys = np.where(self.codes < 0, len(self.texts) + numbers, self.codes)
        return np.unique(keys, return_index=True, return_inverse=True)[1:]


def of_cells(cells: Iterable[Cell]) -> Column:
    known: dict[str, int] = {}
    cells = list(cells)
    codes = [known.setdefault(c, len(known)) if isinstance(c, str) else -1 for c in cells]
    numbers = [math.nan if isinstance(c, str) else c for c in cells]
    return Column(np.array(numbers, dtype=float), np.array(codes, dtype=int), list(known))


def of_numbers(numbers: np.ndarray, *, in_days: bool = False) -> Column:
    """NaN is an empty cell."""
    return Column(numbers, np.isnan(numbers) - 1, [""], in_days)


def joined(columns: Sequence[Column]) -> Column:
    codes, texts = [], list[str]()
    for each in columns:
        codes.append(np.where(each.codes < 0, -1, each.codes + len(texts)))
        texts += each.texts
    numbers = np.concatenate([each.numbers for each in columns])
    return Column(numbers, np.concatenate(codes), texts, any(each.in_days for each in columns))


def of_array(given: Any, name: str) -> Column:
    """From a list, an array, or a series of pandas or polars."""
    array = flat(given, name)
    if array.dtype.kind == "m":
        try:
            return of_numbers(array / _DAY, in_days=True)
        except TypeError:
            raise OgiveError(f"{name}: months and years differ in length; give numbers") from None
    if array.dtype.kind in "biuf":
        mask = np.ma.getmaskarray(given) if isinstance(given, np.ma.MaskedArray) else False
        return of_numbers(np.where(mask, np.nan, array.astype(float)))
    if array.dtype.kind == "M":
        array = array.astype("datetime64[s]").astype(str)
    elif array.dtype.kind == "O":
        spans = [each if isinstance(each, _DURATIONS) else None for each in array]
        others = (each for each, span in zip(array, spans, strict=True) if span is None)
        if any(each is not None for each in spans) and not any(as_cell(e) != "" for e in others):
            return of_array(np.array(spans, dtype="timedelta64[us]"), name)
    return of_cells(map(as_cell, array.tolist()))


def flat(given: Any, name: str) -> np.ndarray:
    try:
        array = np.asarray(given)
        # NumPy would write the numbers of a mixed list as text, with a decimal point.
        array = np.asarray(given, dtype=object) if array.dtype.kind == "U" else array
    except (TypeError, ValueError) as error:
        raise OgiveError(f"{name}: not a list of numbers ({error})") from None
    if array.ndim != 1:
        found = f"of shape {array.shape}" if array.ndim else f"a {type(given).__name__}"
        raise OgiveError(f"{name}: must be one list of numbers, not {found}")
    return array
