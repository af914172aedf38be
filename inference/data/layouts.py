"""The shape of a grid: where its title ends, what its columns are called, and what they hold."""

import re
import shlex
from collections.abc import Sequence

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.inference.data import cells
from ogive.inference.data.cells import Cell, is_missing, is_number
from ogive.inference.data.grids import Grid, Row

EVERY_COLUMN = "all"

# What a column holds is judged from this many rows.
_JUDGED = 400
_MOST_NAMED = 12
_NARROWEST_LIST = 4
# An attempt at a number, which must not pass for a heading: 12+, <0.5, 3 h, about 1.5, #REF!, inf.
_SPOILT = re.compile(
    r"[#<>~]\S+|[-+.]?\d\S*( \w+)?|[a-z]+\.? \d+[.,]\d+|[-+]?([Ii]nf(inity)?|\u221e)"
)

# A cell with the number of its row.
Entry = tuple[int, Cell]


class Layout:
    """`above` holds the rows of titles and headings, and `body` the rest."""

    def __init__(self, grid: Grid, place: str) -> None:
        self.grid, self.place = grid, place
        start = self._first_of_the_body()
        self.above, self.body = grid.rows[:start], grid.rows[start:]
        self.width = max(len(row) for _, row in self.body)
        # The nearest comes first; a row of units may stand between the names and the numbers.
        self._named = [each for _, row in reversed(self.above) if (each := self._as_headings(row))]
        self.headings = self._named[0] if self._named else []

    def error(self, message: str) -> OgiveError:
        return OgiveError(f"{self.place}: {message}")

    def name(self, column: int) -> str:
        return next(filter(None, self.headings[column : column + 1]), str(column + 1))

    def entries(self, column: int, most: int | None = None) -> list[Entry]:
        return [(k, row[column] if column < len(row) else "") for k, row in self.body[:most]]

    @property
    def is_ragged(self) -> bool:
        return len({len(trimmed(row)) for _, row in self.body}) > 1

    def is_list(self) -> bool:
        """Whether the numbers run on from line to line, as pasted from a paper."""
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
        return {cell for _, cell in self.entries(column, _JUDGED) if not is_missing(cell)}

    def status_option(self, column: int) -> str:
        """The option that would read this column as the events."""
        name = self.name(column)
        if not self.is_status(column):
            return f"--event {shlex.quote(name + '=VALUE')}, with the value that marks a failure"
        is_inverse = name.lower().startswith("cens") and None in map(cells.fate, self.kinds(column))
        return f"{'--censored' if is_inverse else '--event'} {shlex.quote(name)}"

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

    def only_column(self, status: int | None) -> int:
        """The one column of numbers, apart from the events and any unnamed count of the rows."""
        unnamed = self.body if len(self.headings) < 2 <= self.width else []
        crowded = [k for k, row in unnamed if len(trimmed(row)) > 1]
        if 0 < 2 * len(crowded) < len(self.body):
            advice = f"if all are values, pool them with --column {EVERY_COLUMN}"
            raise self.error(f"row {crowded[0]} has several cells, and most have one; {advice}")
        judged = self.body[:_JUDGED] + self.body[_JUDGED:][-_JUDGED:]
        found = [k for k in _numeric_columns(judged, 0) if k != status]
        counters = [k for k in found if self.headings[k : k + 1] == [""] and self._is_counter(k)]
        found = [k for k in found if k not in counters] or found
        marks = [k for k in range(self.width) if status is None and self.is_status(k)]
        values = [k for k in found if k not in marks]
        if len(values) == 1 and marks:
            mark, value = self.name(marks[0]), self.name(values[0])
            ignoring = f"--column {shlex.quote(value)}"
            advice = f"say so with {self.status_option(marks[0])}, or ignore it with {ignoring}"
            raise self.error(f"column {mark} may mark censored values; {advice}")
        if not found:
            raise self.error("has no column of values")
        if len(found) > 1:
            advice = f"choose with --column, or pool them with --column {EVERY_COLUMN}"
            raise self.error(f"has several columns of numbers ({self._names(found)}); {advice}")
        return found[0]

    def _first_of_the_body(self) -> int:
        """The first row that has values in most columns where the later rows have numbers."""
        rows = self.grid.rows
        later = rows[len(rows) // 2 :][-_JUDGED:]
        numeric = _numeric_columns(later, 0.5) or _numeric_columns(rows[:_JUDGED], 0)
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

    def _names(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self.name, columns[:_MOST_NAMED]))

    def _is_counter(self, column: int) -> bool:
        values = [cells.number(cell, ".") for _, cell in self.entries(column, _JUDGED)]
        return any(values == list(range(first, first + len(values))) for first in (0, 1))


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
                tallies.setdefault(k, []).append(is_number(cell))
    return sorted(k for k, tally in tallies.items() if sum(tally) > share * len(tally))


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_missing(cell) or bool(_SPOILT.fullmatch(str(cell)))


def _key(heading: str) -> str:
    return " ".join(cells.tidy(heading).replace("_", " ").casefold().split())
