"""Finding the sample in a table. No value is dropped or guessed at without a word."""

import re
import shlex
from dataclasses import dataclass

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data import cells, columns, oversights
from ogive.inference.data.columns import Column
from ogive.inference.data.decimals import decimal_mark
from ogive.inference.data.layouts import EVERY_COLUMN, Entry, Layout, trimmed
from ogive.inference.data.samples import Sample, as_sample

FLAGS = ("event", "censored", "left_censored")
TIMES = ("column", "lower", "upper", "entry")
ROLES = (*TIMES, *FLAGS, "weights")

_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|mean|average|median|std|sd|count", re.IGNORECASE)
# Cells that plainly leave an end open. Any other kind of missing cell does so with a warning.
_OPEN = frozenset(["", "-", ".", "na", "nan", "null", "none"])
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d+:\d\d")


@dataclass(frozen=True)
class Options:
    """Columns go by heading or by number from 1.

    One of the FLAGS may instead name the value that is meant, as in "status=2".
    """

    column: str | None = None
    event: str | None = None
    censored: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    skip_missing: bool = False
    lower: str | None = None
    upper: str | None = None
    left_censored: str | None = None
    entry: str | None = None
    weights: str | None = None

    @property
    def named(self) -> dict[str, str]:
        return {role: name for role in ROLES if (name := getattr(self, role))}

    def check(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise OgiveError(f"--decimal takes . or , and not '{self.decimal}'")
        if self.event and self.censored:
            raise OgiveError("give --event or --censored, but not both")
        if bool(self.lower) != bool(self.upper):
            raise OgiveError("give both --lower and --upper; an empty or infinite end is open")
        if self.lower and self.named.keys() & {"column", *FLAGS}:
            raise OgiveError(
                "--lower and --upper say by themselves what the values are, and which are "
                "censored; for a start, a stop and an event, use --entry, --column and --event"
            )


def read_layout(layout: Layout, options: Options) -> Sample:
    options.check()
    return _Reader(layout, options).sample()


class _Reader:
    def __init__(self, layout: Layout, options: Options) -> None:
        self.layout, self.options = layout, options
        self.warnings: list[str] = []
        self.roles: dict[str, int] = {}
        self.meant: dict[str, str] = {}  # the value that a flag's column has where it is true
        self.rows = np.zeros(0, dtype=int)

    def sample(self) -> Sample:
        layout, options = self.layout, self.options
        name, heading, unused = layout.place, "", []
        if options.column == EVERY_COLUMN or (not options.named and layout.is_list()):
            found = {"column": self._pooled()}
        else:
            found = self._chosen()
            unused = [k for k in layout.filled() if k not in self.roles.values()]
            self._warn(*oversights.on_columns(layout, self.roles, unused))
            self._warn(*oversights.on_gaps(layout))
            if (column := self.roles.get("column")) is not None:
                is_named = layout.headings or layout.width > 1
                name += f", column {layout.name(column)}" if is_named else ""
                heading = "".join(layout.headings[column : column + 1])
        self._warn(*oversights.on_rows(layout))
        arrays = self._arrays(self._without_missing(found))
        return as_sample(
            arrays.pop("column", None),
            name=name,
            rows=self.rows,
            noun=layout.noun,
            warnings=tuple(self.warnings),
            heading=heading,
            unused=tuple(map(layout.name, unused)),
            **arrays,
        )

    # Which cells.

    def _pooled(self) -> Column:
        layout = self.layout
        if len(self.options.named) > 1 or layout.is_frame:
            raise layout.error(f"--column {EVERY_COLUMN} is for a file of nothing but values")
        entries = [(k, cell) for k, row in layout.body for cell in trimmed(row)]
        if self.options.column:
            entries = [entry for entry in entries if entry[1] != ""]
        elif len(layout.body) > 1 and not (layout.is_ragged or layout.grid.runs_on):
            self._warn(f"all {layout.width} columns were read as one sample; --column 1 takes one")
        self.rows = np.array([k for k, _ in entries])
        return columns.of_cells(cell for _, cell in entries)

    def _chosen(self) -> dict[str, Column]:
        layout, roles = self.layout, self.roles
        for role, name in self.options.named.items():
            if role in FLAGS and "=" in name and name not in layout.headings:
                name, _, self.meant[role] = (part.strip() for part in name.rpartition("="))
            roles[role] = layout.column(name)
        if not roles.keys() & {"column", "lower"}:
            is_marked = not roles.keys().isdisjoint(FLAGS)
            roles["column"] = layout.only_column(roles.values(), is_marked=is_marked)
        # One column may say by different codes what is censored on each side.
        alone = [k for role, k in roles.items() if role not in self.meant]
        for k in (k for k in alone if list(roles.values()).count(k) > 1):
            raise layout.error(f"column {layout.name(k)} is given two meanings")
        self._check_rows()
        self.rows, found = layout.whole(list(roles.values()))
        return dict(zip(roles, found, strict=True))

    def _check_rows(self) -> None:
        layout = self.layout
        if 1 < len(layout.headings) < layout.width:
            for k, row in layout.body:
                if len(trimmed(row)) > len(layout.headings):
                    raise layout.error(f"row {k} has more cells than there are headings")
        if layout.grid.separator == " " and self.roles.keys() & {"lower", "entry"}:
            for k in (k for k, row in layout.body if len(row) < layout.width):
                raise layout.error(f"row {k} lacks a cell, and spaces do not show which; write NA")
        last = max(k for role, k in self.roles.items() if role not in FLAGS)
        for k, row in () if layout.is_frame else layout.body[-3:]:
            if any(_SUMMARY.fullmatch(str(cell).strip(": ")) for cell in row[:last]):
                raise layout.error(f"row {k} is a summary and no observation; remove it")

    def _without_missing(self, found: dict[str, Column]) -> dict[str, Column]:
        blank = {role: each.of_texts(cells.is_missing, False) for role, each in found.items()}
        lost = np.any([blank[k] for k in blank if k in ("column", "weights", *FLAGS)], axis=0)
        if "lower" in found:
            lost = lost | (blank["lower"] & blank["upper"])
        if lost.any():
            where = self.layout.places(list(dict.fromkeys(self.rows[lost].tolist())))
            if not self.options.skip_missing:
                problem = f"a value is missing in {where}; --skip-missing leaves it out"
                raise self.layout.error(problem)
            self._warn(f"missing values were left out, {lost.sum()} in all: {where}")
        for role in (each for each in ("lower", "upper", "entry") if each in found):
            self._note_open(role, found[role], blank[role] & ~lost)
        self.rows = self.rows[~lost]
        return {role: each.take(~lost) for role, each in found.items()}

    def _note_open(self, role: str, column: Column, blank: np.ndarray) -> None:
        is_hidden = bool(self.layout.grid.unchecked_to)
        if role != "entry" and not is_hidden:
            blank = blank & column.of_texts(lambda text: text.lower() not in _OPEN, False)
        if blank.any():
            meaning = "no late entry" if role == "entry" else "an open end"
            where = self.layout.places(self.rows[blank].tolist())
            hidden = oversights.HIDDEN_ERRORS * is_hidden
            self._warn(f"column {self._name(role)} has no number in {where}: {meaning}{hidden}")

    # What they say.

    def _arrays(self, found: dict[str, Column]) -> dict[str, np.ndarray]:
        numeric = {role: each for role, each in found.items() if role not in FLAGS}
        self._check_units({role: numeric[role] for role in TIMES if role in numeric})
        texts = [e for each in numeric.values() for e in self._entries(each, each.first_texts())]
        decimal = self.options.decimal or decimal_mark(self.layout, texts)
        arrays = {role: self._numbers(role, each, decimal) for role, each in numeric.items()}
        if "weights" in found and not self.options.decimal:
            self._check_counts(found["weights"], arrays["weights"])
        arrays |= {role: self._flags(role, found[role]) for role in FLAGS if role in found}
        if "column" in found:
            self._mark_bounds(found["column"], arrays)
        return arrays

    def _check_units(self, times: dict[str, Column]) -> None:
        units = {each.in_days for each in times.values() if (each.codes < 0).any()}
        if len(units) > 1:
            raise self.layout.error("some times are durations, and others numbers with no unit")
        if True in units:
            self._warn("durations were read in days, which is the unit of every result")

    def _check_counts(self, column: Column, counts: np.ndarray) -> None:
        """Among whole numbers, 1.200 is likelier a thousand and more than a fraction."""
        is_grouped = column.of_texts(lambda text: bool(_GROUPED.fullmatch(text)), False)
        if len(odd := np.flatnonzero(counts % 1 > 0)) and is_grouped[odd].all():
            advice = "write a count with no mark of thousands, or confirm the mark with --decimal"
            listed = self.layout.listed(self._entries(column, odd))
            raise self.layout.error(f"the count {listed} is ambiguous; {advice}")

    def _numbers(self, role: str, column: Column, decimal: str) -> np.ndarray:
        """NaN for a missing cell. A strict bound moves by one double, for the sake of counts."""
        signs = {"column": "<>", "lower": ">", "upper": "<"}.get(role, "")

        def read(text: str) -> tuple[float, bool]:
            sign, bare = cells.bound(text)
            value = cells.number(bare, decimal) if not sign or sign[0] in signs else None
            if value is None:
                value = cells.infinity(text) if role in ("lower", "upper", "entry") else None
                return value or np.nan, not (value or cells.is_missing(text))
            return np.nextafter(value, -np.inf) if sign in ("<", ">=") else value, False

        values, is_bad = column.of_texts(read, (np.nan, False)).T
        if len(bad := np.flatnonzero(is_bad)):
            raise self._no_number(self._entries(column, bad), decimal)
        return np.where(column.codes < 0, column.numbers, values)

    def _no_number(self, bad: list[Entry], decimal: str) -> OgiveError:
        first = str(bad[0][1])
        is_mixed = cells.is_number(first) and not cells.bound(first)[0]
        mark, advice = f" with '{decimal}' as the decimal mark" * is_mixed, ""
        if first.startswith("="):
            advice = "; a formula has no value until a spreadsheet program has saved it"
        elif _DATE.match(first):
            advice = "; give the time since each unit's start, as a number"
        return self.layout.error(f"not a number{mark}: {self.layout.listed(bad)}{advice}")

    def _mark_bounds(self, column: Column, arrays: dict[str, np.ndarray]) -> None:
        """Cells such as <0.006 and >20 say by themselves how they are censored."""
        sides = column.of_texts(lambda text: cells.bound(text)[0][:1], "")
        below, above = sides == "<", sides == ">"
        if not (below | above).any():
            return
        is_marked = "event" in arrays or "censored" in arrays
        is_right = ~arrays.pop("event") if "event" in arrays else arrays.get("censored", above)
        is_left = arrays.get("left_censored", below)
        if len(bad := np.flatnonzero(above & (is_left | (is_marked & ~is_right)))):
            listed = self.layout.listed(self._entries(column, bad))
            raise self.layout.error(f"a lower bound, but not marked as right-censored: {listed}")
        arrays |= {"censored": is_right, "left_censored": is_left | below}

    def _flags(self, role: str, column: Column) -> np.ndarray:
        firsts, which = column.distinct()
        marks = self._entries(column, firsts)
        fates = [cells.fate(cell) for _, cell in marks]
        if role in self.meant:
            truths = self._matches(role, marks)
        elif None not in fates:
            truths = [fate is (role == "event") for fate in fates]
        else:
            truths = self._truths(role, marks)
        return np.array(truths, dtype=bool)[which]

    def _matches(self, role: str, marks: list[Entry]) -> list[bool]:
        name, meant = self._name(role), self.meant[role]
        matches = [cells.equals(cell, meant) for _, cell in marks]
        if not any(matches):
            problem = f"column {name} never holds '{meant}'; it has {self.layout.listed(marks)}"
            raise self.layout.error(problem)
        claimed = [v for other, v in self.meant.items() if self.roles[other] == self.roles[role]]
        rest = (mark for mark in marks if not any(cells.equals(mark[1], v) for v in claimed))
        if len(others := {cells.shown(c).lower(): (k, c) for k, c in rest}) > 1:
            fate = "censored" if role == "event" else "failures"
            listed = self.layout.listed([*others.values()])
            self._warn(f"in column {name}, {listed} were all read as {fate}")
        return matches

    def _truths(self, role: str, marks: list[Entry]) -> list[bool]:
        name, truths = self._name(role), [cells.event(cell) for _, cell in marks]
        if None in truths:
            bad = [each for each, truth in zip(marks, truths, strict=True) if truth is None]
            option = f"--{role.replace('_', '-')} {shlex.quote(name + '=VALUE')}"
            raise self.layout.error(
                f"column {name} must hold 1/0, true/false, yes/no or failed/censored, but has "
                f"{self.layout.listed(bad)}; or name the value that is meant, with {option}"
            )
        says_censored = name.lower().startswith("cens")
        says_failed = re.match("event|fail|dead|death|died", name.lower())
        if (role == "event" and says_censored) or (role == "censored" and says_failed):
            read, other = ("a failure", "censored") if role == "event" else ("censored", "event")
            advice = f"if it means the opposite, use --{other} {shlex.quote(name)}"
            self._warn(f"1 or yes in column {name} was read as {read}; {advice}")
        return list(map(bool, truths))

    def _name(self, role: str) -> str:
        return self.layout.name(self.roles[role])

    def _entries(self, column: Column, indices: np.ndarray) -> list[Entry]:
        return [(self.rows[k], column[k]) for k in indices.tolist()]

    def _warn(self, *messages: str) -> None:
        self.warnings += [f"{self.layout.place}: {message}" for message in messages]
