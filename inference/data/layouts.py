"""The shape of a grid: where its title ends, what its columns are called, and what they hold."""

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.inference.data import cells, columns
from ogive.inference.data.cells import Cell, is_missing, is_number
from ogive.inference.data.grids import Grid, Row

EVERY_COLUMN = "all"

# What a column holds is judged from this many rows.
JUDGED = 400
_MOST_NAMED, _MOST_LISTED = 12, 5
_NARROWEST_LIST = 4
# An attempt at a number, which must not pass for a heading: 12+, ~5, 3 h, about 1.5, #REF!, =B2.
_SPOILT = re.compile(
    r"=.*|[#<>~]\S+|[-+.]?\d\S*( \w+)?|[a-z]+\.? \d+[.,]\d+|[-+]?([Ii]nf(inity)?|\u221e)"
)

# A cell with the number of its row.
Entry = tuple[int, Cell]


class Layout:
    """`above` holds the rows of titles and headings, and `body` the rest."""

    def __init__(self, grid: Grid, place: str, noun: str = "row") -> None:
        self.grid, self.place, self.noun = grid, place, noun
        self.is_frame = grid.bulk is not None and grid.bulk.start == 1
        start = 1 if self.is_frame else self._first_of_the_body()
        self.above, self.body = grid.rows[:start], grid.rows[start:]
        self.width = max(len(row) for _, row in self.body)
        # The nearest comes first; a row of units may stand between the names and the numbers.
        self._named = [each for _, row in reversed(self.above) if (each := self._as_headings(row))]
        self._named = [list(map(str, grid.rows[0][1]))] if self.is_frame else self._named
        self.headings = self._named[0] if self._named else []

    def error(self, message: str) -> OgiveError:
        return OgiveError(f"{self.place}: {message}")

    def name(self, column: int) -> str:
        return next(filter(None, self.headings[column : column + 1]), str(column + 1))

    def entries(self, column: int, most: int | None = None) -> list[Entry]:
        return [(k, row[column] if column < len(row) else "") for k, row in self.body[:most]]

    def whole(self, wanted: Sequence[int]) -> tuple[np.ndarray, list[columns.Column]]:
        """The numbers of all the rows, and all the cells of these columns."""
        bulk = self.grid.bulk
        most = max(bulk.start - len(self.above), 0) if bulk else None
        numbers = np.array([k for k, _ in self.body[:most]], dtype=int)
        found = [columns.of_cells(cell for _, cell in self.entries(k, most)) for k in wanted]
        if bulk is None:
            return numbers, found
        pairs = zip(found, bulk.columns(wanted), strict=True)
        return np.concatenate([numbers, bulk.numbers]), list(map(columns.joined, pairs))

    def filled(self) -> list[int]:
        """The columns that hold something, apart from an unnamed count of the rows."""
        return [
            k
            for k in range(self.width)
            if self.kinds(k) and not (self.headings[k : k + 1] == [""] and self._is_counter(k))
        ]

    def listed(self, entries: Sequence[Entry]) -> str:
        return some_of(entries, lambda e: f"'{cells.shown(e[1])[:40]}' ({self.noun} {e[0]})")

    def places(self, numbers: Sequence[int]) -> str:
        return f"{self.noun}{'s' if len(numbers) > 1 else ''} {some_of(numbers)}"

    @property
    def is_ragged(self) -> bool:
        return len({len(trimmed(row)) for _, row in self.body}) > 1

    def is_list(self) -> bool:
        """Whether the numbers run on from line to line, as pasted from a paper."""
        if self.grid.bulk:
            return False
        if (self.grid.runs_on or len(self.body) == 1) and len(self.headings) < 2:
            return True
        has_names = len(self.headings) >= self.width and all(self.headings)
        if has_names or self.width < _NARROWEST_LIST or not self.grid.separator:
            return False
        is_table = any(self._is_counter(k) or self.is_status(k) for k in range(self.width))
        return not (is_table and len(self.body) >= 5) and (
            self.is_ragged or self.grid.separator == " "
        )

    def is_status(self, column: int) -> bool:
        kinds = self.kinds(column)
        return bool(kinds) and any(
            None not in map(read, kinds) for read in (cells.event, cells.fate)
        )

    def kinds(self, column: int) -> set[cells.Cell]:
        """The distinct cells near the top of a column."""
        return {cell for _, cell in self.entries(column, JUDGED) if not is_missing(cell)}

    def status_advice(self, column: int) -> str:
        """How to read this column as the events. Only words say which way round it is."""
        name = self.name(column)
        if None not in map(cells.fate, self.kinds(column)):
            return f"if it marks censoring, add --event {shlex.quote(name)}"
        is_binary = self.is_status(column)
        mark, given = (f"1 or yes in {name}", name) if is_binary else ("VALUE", f"{name}=VALUE")
        return (
            f"add --event {shlex.quote(given)} if {mark} marks a failure, or "
            f"add --censored {shlex.quote(given)} if it marks a censored value"
        )

    def column(self, wanted: str) -> int:
        """The column with this heading, or else this number."""
        for headings in self._named:
            matches = [k for k, heading in enumerate(headings) if _key(heading) == _key(wanted)]
            if len(matches) > 1:
                raise self.error(f"{len(matches)} columns are headed '{wanted}'; give its number")
            if matches:
                self.headings = headings
                return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted[:9]) <= self.width:
            return int(wanted) - 1
        known = f"; its columns are {self._names(range(self.width))}"
        raise self.error(f"has no column '{wanted}'{did_you_mean(wanted, self.headings) or known}")

    def only_column(self, taken: Collection[int], *, is_marked: bool) -> int:
        """The one column of numbers, apart from those `taken` and any unnamed count of the rows."""
        unnamed = self.body if len(self.headings) < 2 <= self.width else []
        crowded = [k for k, row in unnamed if len(trimmed(row)) > 1]
        if 0 < 2 * len(crowded) < len(self.body):
            advice = f"if all are values, pool them with --column {EVERY_COLUMN}"
            raise self.error(f"row {crowded[0]} has several cells, and most have one; {advice}")
        judged = self.body[:JUDGED] + self.body[JUDGED:][-JUDGED:]
        found = [k for k in _numeric_columns(judged, 0) if k not in taken]
        counters = [k for k in found if self.headings[k : k + 1] == [""] and self._is_counter(k)]
        found = [k for k in found if k not in counters] or found
        free = (k for k in range(self.width) if not is_marked and k not in taken)
        marks = list(filter(self.is_status, free))
        values = [k for k in found if k not in marks]
        if len(values) == 1 and marks:
            mark, value = self.name(marks[0]), self.name(values[0])
            ignoring = f"--column {shlex.quote(value)}"
            advice = f"{self.status_advice(marks[0])}; or ignore it with {ignoring}"
            raise self.error(f"column {mark} may mark censored values; {advice}")
        if not found and self.width == 1 and not taken:
            return 0  # whose cells will say what is wrong
        if not found:
            raise self.error("has no column of values")
        if len(found) > 1:
            advice = (
                f"choose with --column, pool them with --column {EVERY_COLUMN}, or say what they "
                "are with --lower and --upper, --entry or --weights"
            )
            raise self.error(f"has several columns of numbers ({self._names(found)}); {advice}")
        return found[0]

    def _first_of_the_body(self) -> int:
        """The first row that has values in most columns where the later rows have numbers."""
        rows = self.grid.rows
        later = rows[len(rows) // 2 :][-JUDGED:]
        numeric = _numeric_columns(later, 0.5) or _numeric_columns(rows[:JUDGED], 0)
        for index, (_, row) in enumerate(rows if numeric else ()):
            is_prose = self.grid.separator == " " and len(row) > numeric[-1] + 1
            own = [cell for k, cell in enumerate(row) if (is_prose or k in numeric) and cell != ""]
            is_spoilt = is_prose and _SPOILT.fullmatch(" ".join(map(str, row)))
            if is_spoilt or 2 * sum(map(_is_value, own)) > len(own):
                return index
        raise self.error("holds no numbers")

    def _as_headings(self, row: Sequence[Cell]) -> list[str]:
        words = [f"{cell:g}" if isinstance(cell, float) else cell for cell in row]
        if not any(re.match(r"\w", word) for word in words):
            return []
        if self.grid.separator == " " and len(words) != self.width:
            return [" ".join(words)] if self.width == 1 else []
        return words

    def _names(self, wanted: Sequence[int]) -> str:
        return ", ".join(map(self.name, wanted[:_MOST_NAMED]))

    def _is_counter(self, column: int) -> bool:
        values = [cells.number(cell, ".") for _, cell in self.entries(column, JUDGED)]
        return any(values == list(range(first, first + len(values))) for first in (0, 1))


def some_of(items: Sequence[Any], show: Callable[[Any], str] = str) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(map(show, items[:_MOST_LISTED])) + (f" and {more} more" if more > 0 else "")


def trimmed(row: Sequence[Cell]) -> Sequence[Cell]:
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end]


def _numeric_columns(rows: Sequence[Row], share: float) -> list[int]:
    """The columns in which more than this share of the filled cells are numbers."""
    tallies: dict[int, list[bool]] = {}
    for _, row in rows:
        for k, cell in enumerate(row):
            if not is_missing(cell):
                tallies.setdefault(k, []).append(is_number(cell) or _is_formula(cell))
    return sorted(k for k, tally in tallies.items() if sum(tally) > share * len(tally))


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=") and not cell.startswith("==")


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_missing(cell) or bool(_SPOILT.fullmatch(str(cell)))


def _key(heading: str) -> str:
    return " ".join(cells.tidy(heading).replace("_", " ").casefold().split())
