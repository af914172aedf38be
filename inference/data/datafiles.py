"""Finding the sample in a data file. No value is dropped or guessed at without a word."""

import itertools
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data import cells, grids
from ogive.inference.data.cells import is_missing, is_number
from ogive.inference.data.layouts import EVERY_COLUMN, Entry, Layout, trimmed
from ogive.inference.data.samples import Sample, as_sample

MAX_DATA_BYTES = 100_000_000

_MOST_LISTED = 5
_MOST_CODES = 3
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|mean|average|median|std|sd|count", re.IGNORECASE)
_STATUS = re.compile(r"event|status|cens|fail|dead|death|died|delta|observed", re.IGNORECASE)


@dataclass(frozen=True)
class Options:
    """Columns go by heading or by number from 1.

    `event` is a column that is true for a failure; `censored`, one that is true for the others.
    Either may instead name the value that is meant, as in "status=2".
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
    return _Reader(Layout(grid, place), options).sample()


class _Reader:
    def __init__(self, layout: Layout, options: Options) -> None:
        self.layout, self.options = layout, options
        self.warnings: list[str] = []

    def sample(self) -> Sample:
        layout, options = self.layout, self.options
        marker, meant = options.event or options.censored, ""
        if marker and "=" in marker and marker not in layout.headings:
            marker, _, meant = (part.strip() for part in marker.rpartition("="))
        status = layout.column(marker) if marker else None
        name, heading = layout.place, ""
        if options.column == EVERY_COLUMN or (not (options.column or marker) and layout.is_list()):
            entries = self._pooled(status)
        else:
            column = layout.column(options.column) if options.column else layout.only_column(status)
            self._check_rows(column, status)
            entries = layout.entries(column)
            if layout.headings or layout.width > 1:
                name += f", column {layout.name(column)}"
            heading = "".join(layout.headings[column : column + 1])
        self._check_headings()
        marks = [] if status is None else layout.entries(status)
        entries, marks = self._without_missing(entries, marks)
        values = self._numbers(entries)
        events = None if status is None else self._events(marks, layout.name(status), meant)
        rows = np.array([k for k, _ in entries])
        return replace(as_sample(values, events, name, rows, tuple(self.warnings)), heading=heading)

    def _pooled(self, status: int | None) -> list[Entry]:
        layout = self.layout
        if status is not None:
            raise layout.error(f"--column {EVERY_COLUMN} leaves no column for the events")
        entries = [(k, cell) for k, row in layout.body for cell in trimmed(row)]
        if self.options.column:
            return [entry for entry in entries if entry[1] != ""]
        if len(layout.body) > 1 and not (layout.is_ragged or layout.grid.runs_on):
            self._warn(f"all {layout.width} columns were read as one sample; --column 1 takes one")
        return entries

    def _check_headings(self) -> None:
        above = self.layout.above
        doubtful = [k for k, row in above if sum(map(is_number, row)) > 1]
        if self.layout.width == 1 and len(above) > 1 and above[-1][0] == above[-2][0] + 1:
            doubtful.append(above[-1][0])  # the first value may be a word
        if doubtful:
            self._warn(f"{_rows(sorted(set(doubtful)))} was taken for a heading, and not for data")

    def _check_rows(self, column: int, status: int | None) -> None:
        layout = self.layout
        if column == status:
            raise layout.error("the values and the events cannot be the same column")
        if 1 < len(layout.headings) < layout.width:
            for k, row in layout.body:
                if len(trimmed(row)) > len(layout.headings):
                    raise layout.error(f"row {k} has more cells than there are headings")
        for k, row in layout.body[-3:]:
            if any(_SUMMARY.fullmatch(str(cell).strip(": ")) for cell in row[:column]):
                raise layout.error(f"row {k} is a summary and no observation; remove it")
        for k, heading in enumerate(layout.headings if status is None else ()):
            kinds = layout.kinds(k)
            is_coded = _STATUS.search(heading) and 0 < len(kinds) <= _MOST_CODES
            if k != column and (is_coded or (kinds and None not in map(cells.fate, kinds))):
                advice = f"if it marks censoring, add {layout.status_option(k)}"
                self._warn(f"column {heading} was ignored; {advice}")
        if layout.width == 1:  # here an empty row and a missing value look the same
            numbers = [k for k, _ in (*layout.above[-1:], *layout.body)]
            gaps = [k + 1 for k, after in itertools.pairwise(numbers) if after > k + 1]
            if 0 < len(gaps) < len(numbers) - 1:
                self._warn(f"nothing was read from {_rows(gaps)}")

    def _without_missing(
        self, entries: list[Entry], marks: list[Entry]
    ) -> tuple[list[Entry], list[Entry]]:
        lost = {i for each in (entries, marks) for i, (_, c) in enumerate(each) if is_missing(c)}
        if not lost:
            return entries, marks
        where = _rows(sorted({entries[i][0] for i in lost}))
        if not self.options.skip_missing:
            raise self.layout.error(f"a value is missing in {where}; --skip-missing leaves it out")
        self._warn(f"missing values were left out, {len(lost)} in all: {where}")
        kept = [i for i in range(len(entries)) if i not in lost]
        return [entries[i] for i in kept], [marks[i] for i in kept] if marks else []

    def _numbers(self, entries: list[Entry]) -> list[float | None]:
        decimal = self.options.decimal or self._decimal(entries)
        values = [cells.number(cell, decimal) for _, cell in entries]
        if None in values:
            bad = [each for each, value in zip(entries, values, strict=True) if value is None]
            mixed = f" with '{decimal}' as the decimal mark" if is_number(bad[0][1]) else ""
            raise self.layout.error(f"not a number{mixed}: {_listed(bad)}")
        return values

    def _decimal(self, entries: list[Entry]) -> str:
        texts = [(k, cell) for k, cell in entries if isinstance(cell, str)]
        with_commas = [each for each in texts if "," in each[1]]
        if not with_commas and self.layout.grid.separator != ";":
            return "."
        only_with = {
            mark: sum(
                cells.number(c, mark) is not None and cells.number(c, other) is None
                for _, c in texts
            )
            for mark, other in (".,", ",.")
        }
        if with_commas and self.layout.grid.open_commas and not only_with["."]:
            is_named = bool(self.layout.headings) and not all(
                c[-2:] in (",0", ",1") for _, c in with_commas
            )
            if not (is_named or self.layout.width > 1):
                raise self.layout.error(
                    f"the comma in {_listed(with_commas[:1])} is ambiguous: --decimal , makes it a "
                    "decimal mark, --decimal . a mark of thousands, and --column 1 ends a column"
                )
        if any(only_with.values()):
            return max(only_with, key=only_with.__getitem__)
        if doubtful := [(k, c) for k, c in texts if cells.number(c, ".") != cells.number(c, ",")]:
            advice = "say which is the decimal mark, with --decimal . or --decimal ,"
            raise self.layout.error(f"{_listed(doubtful[:1])} is ambiguous; {advice}")
        return "."

    def _events(self, marks: list[Entry], name: str, meant: str) -> list[bool]:
        fates = [cells.fate(cell) for _, cell in marks]
        if not meant and None not in fates:
            return list(map(bool, fates))
        truths = self._matches(marks, name, meant) if meant else self._truths(marks, name)
        return [truth is (not self.options.censored) for truth in truths]

    def _matches(self, marks: list[Entry], name: str, meant: str) -> list[bool]:
        matches = [cells.equals(cell, meant) for _, cell in marks]
        if not any(matches):
            raise self.layout.error(f"column {name} never holds '{meant}'; it has {_listed(marks)}")
        others = {
            str(c).lower(): (k, c) for (k, c), same in zip(marks, matches, strict=True) if not same
        }
        if len(others) > 1:
            fate = "failures" if self.options.censored else "censored"
            self._warn(f"in column {name}, {_listed([*others.values()])} were all read as {fate}")
        return matches

    def _truths(self, marks: list[Entry], name: str) -> list[bool]:
        truths = [cells.event(cell) for _, cell in marks]
        if None in truths:
            bad = [each for each, truth in zip(marks, truths, strict=True) if truth is None]
            rule = "1/0, true/false, yes/no or failed/censored"
            advice = f"or name the value for a failure, with --event {shlex.quote(name + '=VALUE')}"
            raise self.layout.error(
                f"column {name} must hold {rule}, but has {_listed(bad)}; {advice}"
            )
        if self.options.event and name.lower().startswith("cens"):
            self._warn(
                f"1 or yes in column {name} was read as a failure; if it marks a censored "
                f"value, use --censored {shlex.quote(name)}"
            )
        return list(map(bool, truths))

    def _warn(self, message: str) -> None:
        self.warnings.append(f"{self.layout.place}: {message}")


def _some(items: Sequence[object], show: Callable[..., str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(map(show, items[:_MOST_LISTED])) + (f" and {more} more" if more > 0 else "")


def _rows(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {_some(numbers, str)}"


def _listed(entries: Sequence[Entry]) -> str:
    return _some(entries, lambda entry: f"'{str(entry[1])[:40]}' (row {entry[0]})")
