"""The rows of a large and regular file, read a column at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ogive.inference.data import columns
from ogive.inference.data.cells import Cell
from ogive.inference.data.columns import Column

_CHUNK = 1 << 20


@dataclass(frozen=True)
class Bulk:
    """All the rows from the grid's row `start` on, of which the grid itself holds only a few."""

    start: int
    numbers: np.ndarray
    columns: Callable[[Sequence[int]], list[Column]]


def of_text(text: str, separator: str, width: int, start: int, first: int) -> Bulk | None:
    """None unless every line is a row of `width` cells. `first` is the number of the first line."""
    is_lone = width == 1 and any(blank in text for blank in " \t")
    if '"' in text or "\n#" in text or (separator != "," and "," in text) or is_lone:
        return None
    count = 0
    for lines in _chunks(text):
        if any(line.count(separator) != width - 1 for line in lines):
            return None
        if not all(line.strip(separator + " ") for line in lines):
            return None
        count += len(lines)
    return Bulk(start, first + np.arange(count), partial(_columns, text, separator, width))


def _chunks(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def _columns(text: str, separator: str, width: int, wanted: Sequence[int]) -> list[Column]:
    pieces: list[list[Column]] = [[] for _ in wanted]
    for lines in _chunks(text):
        cells = separator.join(lines).split(separator)
        for own, k in zip(pieces, wanted, strict=True):
            own.append(_column(cells[k::width]))
    return list(map(columns.joined, pieces))


def _column(cells: list[str]) -> Column:
    try:
        numbers = np.array([cell or "nan" for cell in cells], dtype=float)
        if "_" not in "".join(cells):  # which Python alone allows in a number
            return columns.of_numbers(numbers)
    except ValueError:
        pass
    return columns.of_cells(map(_cell, cells))


@lru_cache(maxsize=1024)
def _cell(text: str) -> Cell:
    return float(text) if text.replace(".", "", 1).isdecimal() else text.strip()
