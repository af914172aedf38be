"""Finding the sample in a data file. No value is dropped or guessed at without a word."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.inference import cells, grids
from ogive.inference.cells import Cell, is_missing, is_number
from ogive.inference.grids import Grid, Row
from ogive.inference.samples import Sample, as_sample

MAX_DATA_BYTES = 100_000_000
EVERY_COLUMN = "all"

_JUDGED = 400
_MOST_LISTED = 5
_NARROWEST_LIST = 4
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|mean|average|median|std|sd|count", re.IGNORECASE)
_STATUS = re.compile(r"event|status|cens|fail|dead|death|died|delta|observed", re.IGNORECASE)

# A cell with the number of its row.
Entry = tuple[int, Cell]


@dataclass(frozen=True)
class Options:
    """Columns go by heading or by number from 1.

    `event` is a column that is true for a failure; `censored`, one that is true for the others.
    """

    column: str | None = None
    event: str | None = None
    censored: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    skip_missing: bool = False


def read_sample(path: str | Path, options: Options | None = None) -> Sample:
    """The sample in a file, or for the path "-", in standard input."""
    place = "standard input" if path == "-" else str(path)
    try:
        if path == "-":
            raw = sys.stdin.buffer.read(MAX_DATA_BYTES + 1)
        else:
            with open(path, "rb") as file:
                raw = file.read(MAX_DATA_BYTES + 1)
    except OSError as error:
        raise OgiveError(f"{place}: cannot be read ({error.strerror})") from None
    if len(raw) > MAX_DATA_BYTES:
        raise OgiveError(f"{place}: larger than the limit of {MAX_DATA_BYTES // 10**6} MB")
    return parse_sample(raw, place, options or Options())


def parse_sample(raw: bytes, place: str, options: Options) -> Sample:
    if options.decimal not in (None, ".", ","):
        raise OgiveError(f"--decimal takes . or , and not '{options.decimal}'")
    if options.event and options.censored:
        raise OgiveError("give --event or --censored, but not both")
    if grids.is_workbook(raw):
        grid = grids.from_workbook(raw, place, options.sheet)
    elif options.sheet:
        raise OgiveError(f"{place}: not a spreadsheet, so it has no sheet '{options.sheet}'")
    else:
        by_position = options.column and (
            options.column.isdigit() or options.column == EVERY_COLUMN
        )
        separate = bool(options.event or options.censored or by_position)
        grid = grids.from_text(raw, place, decimal=options.decimal, commas_separate=separate)
    return _Reader(grid, place, options).sample()


class _Reader:
    def __init__(self, grid: Grid, place: str, options: Options) -> None:
        self.grid, self.place, self.options = grid, place, options
        self.warnings: list[str] = []
        start = self._first_of_the_body()
        self.above, self.body = grid.rows[:start], grid.rows[start:]
        self.width = max(len(row) for _, row in self.body)
        self.headings = self._headings()

    def sample(self) -> Sample:
        options = self.options
        marker = options.event or options.censored
        status = self._column(marker) if marker else None
        if options.column == EVERY_COLUMN or (
            not options.column and status is None and self._is_list()
        ):
            if marker:
                raise self._error(f"--column {EVERY_COLUMN} leaves no column for the events")
            name = self.place
            entries = [(k, cell) for k, row in self.body for cell in _trimmed(row)]
            entries = [entry for entry in entries if entry[1] != "" or not options.column]
        else:
            column = self._column(options.column) if options.column else self._only_column(status)
            if column == status:
                raise self._error("the values and the events cannot be the same column")
            name = (
                f"{self.place}, column {self._name(column)}"
                if self.headings or self.width > 1
                else self.place
            )
            entries = self._entries(column)
            self._check_rows(column, status)
        marks = [] if status is None else self._entries(status)
        entries, marks = self._without_missing(entries, marks)
        values = self._numbers(entries)
        events = None if status is None else self._events(marks, self._name(status))
        rows = np.array([k for k, _ in entries])
        return as_sample(values, events, name, rows, tuple(self.warnings))

    # The layout.

    def _first_of_the_body(self) -> int:
        rows = self.grid.rows
        numeric = _numeric_columns(rows[len(rows) // 2 :][-_JUDGED:]) or _numeric_columns(
            rows[:_JUDGED], 0
        )
        for index, (_, row) in enumerate(rows):
            own = [
                cell
                for k, cell in enumerate(row)
                if k in numeric
                or self.grid.separator == " "
                and len(row) > max(numeric, default=0) + 1
            ]
            filled = [cell for cell in own if cell != ""]
            if 2 * sum(map(_is_value, filled)) > len(filled):
                if any(is_number(cell) for _, each in rows[index:] for cell in each):
                    return index
        raise self._error("holds no numbers")

    def _headings(self) -> list[str]:
        if not self.above:
            return []
        for k, row in self.above:
            if sum(map(is_number, row)) > 1:
                self.warnings.append(f"{self.place}: row {k} was taken for a heading, not for data")
        # A row of units or rules may come between the names and the numbers.
        named = [row for _, row in self.above if any(re.match(r"[^\W]", str(c)) for c in row)]
        words = [f"{c:g}" if isinstance(c, float) else c for c in (named or [[]])[-1]]
        if self.grid.separator == " " and len(words) != self.width:
            return [" ".join(words)] if self.width == 1 else []
        return words if len(words) >= self.width or self.grid.separator else []

    @cached_property
    def numeric(self) -> list[int]:
        return _numeric_columns(self.body[:_JUDGED] + self.body[_JUDGED:][-_JUDGED:], 0)

    def _is_list(self) -> bool:
        """Whether the numbers run on from line to line, as pasted from a paper."""
        if self.width == 1 or (len(self.body) == 1 and len(self.headings) < 2):
            return len(self.body) == 1
        lengths = {len(_trimmed(row)) for _, row in self.body}
        has_names = len(self.headings) >= self.width and all(self.headings)
        if has_names or self.width < _NARROWEST_LIST or not self.grid.separator:
            return False
        if len(self.body) >= 5 and any(
            self._is_counter(k) or self._is_status(k) for k in range(self.width)
        ):
            return False
        if len(lengths) == 1 and self.grid.separator == " ":
            self.warnings.append(
                f"{self.place}: all {self.width} columns were read as one sample; "
                "--column 1 reads the first alone"
            )
        return len(lengths) > 1 or self.grid.separator == " "

    def _column(self, wanted: str) -> int:
        def key(text: str) -> str:
            return " ".join(cells.tidy(text).replace("_", " ").casefold().split())

        matches = [k for k, heading in enumerate(self.headings) if key(heading) == key(wanted)]
        if len(matches) > 1:
            raise self._error(f"{len(matches)} columns are headed '{wanted}'; give its number")
        if matches:
            return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        names = ", ".join(map(self._name, range(min(self.width, 12))))
        hint = did_you_mean(wanted, self.headings) or f"; its columns are {names}"
        raise self._error(f"has no column '{wanted}'{hint}")

    def _only_column(self, status: int | None) -> int:
        found = [k for k in self.numeric if k != status]
        unnamed = [k for k in found if self.headings[k : k + 1] == [""] and self._is_counter(k)]
        found = [k for k in found if k not in unnamed] or found
        marks = [k for k in range(self.width) if status is None and self._is_status(k)]
        values = [k for k in found if k not in marks]
        if len(values) == 1 and marks:
            raise self._error(
                f"column {self._name(marks[0])} may mark censored values; say so with --event "
                f"{self._name(marks[0])}, or ignore it with --column {self._name(values[0])}"
            )
        if len(found) == 1:
            return found[0]
        if not found:
            raise self._error("has no column of values")
        names = ", ".join(map(self._name, found[:12]))
        advice = f"choose with --column {self._name(found[0])}, or pool them with --column {EVERY_COLUMN}"
        raise self._error(f"has several columns of numbers ({names}); {advice}")

    def _check_rows(self, column: int, status: int | None) -> None:
        named = len(self.headings)
        for k, row in self.body:
            if 1 < named < len(_trimmed(row)):
                raise self._error(f"row {k} has more cells than there are headings")
        for k, row in self.body[-3:]:
            if any(isinstance(c, str) and _SUMMARY.fullmatch(c.strip(": ")) for c in row[:column]):
                raise self._error(f"row {k} is a summary and no observation; remove it")
        for k, heading in enumerate(self.headings):
            if status is None and k != column and _STATUS.search(heading) and self._is_status(k):
                advice = f"if it marks censored values, add --event {heading}"
                self.warnings.append(f"{self.place}: column {heading} was ignored; {advice}")
        numbers = [k for k, _ in self.body]
        # With one column, an empty row and a missing value look the same.
        gaps = [k + 1 for k, after in zip(numbers, numbers[1:], strict=False) if after > k + 1]
        if self.width == 1 and 0 < len(gaps) < len(numbers) - 1:
            self.warnings.append(f"{self.place}: nothing was read from {_rows(gaps)}")

    def _name(self, column: int) -> str:
        return next(filter(None, self.headings[column : column + 1]), str(column + 1))

    def _entries(self, column: int, most: int | None = None) -> list[Entry]:
        return [(k, row[column] if column < len(row) else "") for k, row in self.body[:most]]

    def _is_counter(self, column: int) -> bool:
        values = [cells.number(cell, ".") for _, cell in self._entries(column, _JUDGED)]
        return any(values == list(range(first, first + len(values))) for first in (0, 1))

    def _is_status(self, column: int) -> bool:
        filled = [cell for _, cell in self._entries(column, _JUDGED) if not is_missing(cell)]
        return bool(filled) and all(cells.event(cell) is not None for cell in filled)

    # The values.

    def _without_missing(
        self, entries: list[Entry], marks: list[Entry]
    ) -> tuple[list[Entry], list[Entry]]:
        lost = {i for each in (entries, marks) for i, (_, c) in enumerate(each) if is_missing(c)}
        if not lost:
            return entries, marks
        where = _rows(sorted({entries[i][0] for i in lost}))
        if not self.options.skip_missing:
            raise self._error(f"a value is missing in {where}; --skip-missing leaves it out")
        self.warnings.append(f"{self.place}: {len(lost)} missing values were left out, in {where}")
        kept = [i for i in range(len(entries)) if i not in lost]
        return [entries[i] for i in kept], [marks[i] for i in kept] if marks else []

    def _numbers(self, entries: list[Entry]) -> list[float | None]:
        decimal = self.options.decimal or self._decimal(entries)
        values = [cells.number(cell, decimal) for _, cell in entries]
        if None in values:
            bad = [each for each, value in zip(entries, values, strict=True) if value is None]
            mixed = f" with '{decimal}' as the decimal mark" if is_number(bad[0][1]) else ""
            raise self._error(f"not a number{mixed}: {_listed(bad)}")
        return values

    def _decimal(self, entries: list[Entry]) -> str:
        texts = [(k, cell) for k, cell in entries if isinstance(cell, str)]
        with_commas = [each for each in texts if "," in each[1]]
        if not with_commas and self.grid.separator != ";":
            return "."
        only_with = {
            mark: sum(
                cells.number(c, mark) is not None and cells.number(c, other) is None
                for _, c in texts
            )
            for mark, other in (".,", ",.")
        }
        if with_commas and self.grid.open_commas and not only_with["."]:
            is_named = bool(self.headings) and not all(
                c[-2:] in (",0", ",1") for _, c in with_commas
            )
            if not (is_named or self.width > 1):
                raise self._error(
                    f"the comma in {_listed(with_commas[:1])} is ambiguous: --decimal , makes it a "
                    "decimal mark, --decimal . a mark of thousands, and --column 1 ends a column"
                )
        if any(only_with.values()):
            return max(only_with, key=only_with.__getitem__)
        if doubtful := [(k, c) for k, c in texts if cells.number(c, ".") != cells.number(c, ",")]:
            advice = "say which is the decimal mark, with --decimal . or --decimal ,"
            raise self._error(f"{_listed(doubtful[:1])} is ambiguous; {advice}")
        return "."

    def _events(self, marks: list[Entry], name: str) -> list[bool]:
        events = [cells.event(cell) for _, cell in marks]
        if None in events:
            bad = [each for each, event in zip(marks, events, strict=True) if event is None]
            rule = "1/0, true/false or yes/no"
            raise self._error(f"column {name} must hold {rule}, but has {_listed(bad)}")
        if self.options.event and name.lower().startswith("cens"):
            self.warnings.append(
                f"{self.place}: 1 in column {name} was read as a failure; if it marks a censored "
                f"value, use --censored {name}"
            )
        return [event is (not self.options.censored) for event in events]

    def _error(self, message: str) -> OgiveError:
        return OgiveError(f"{self.place}: {message}")


def _numeric_columns(rows: Sequence[Row], share: float = 0.5) -> list[int]:
    """The columns in which more than this share of the filled cells are numbers."""
    tallies: dict[int, list[bool]] = {}
    for _, row in rows:
        for k, cell in enumerate(row):
            if not is_missing(cell):
                tallies.setdefault(k, []).append(is_number(cell))
    return sorted(k for k, tally in tallies.items() if sum(tally) > share * len(tally))


def _is_value(cell: Cell) -> bool:
    """A number, or an attempt at one, which must not pass for a heading."""
    return (
        is_number(cell)
        or is_missing(cell)
        or bool(re.fullmatch(r"[#<>~]\S+|[-+.]?\d\S*( \w+)?", str(cell)))
    )


def _trimmed(row: list[Cell]) -> list[Cell]:
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end]


def _some(items: Sequence[object], show: Callable[..., str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(map(show, items[:_MOST_LISTED])) + (f" and {more} more" if more > 0 else "")


def _rows(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {_some(numbers, str)}"


def _listed(entries: Sequence[Entry]) -> str:
    return _some(entries, lambda entry: f"'{str(entry[1])[:40]}' (row {entry[0]})")
