"""A delimited file or pasted text, as rows of cells."""

import csv
import re
from dataclasses import dataclass, replace

from ogive.derivations.errors import OgiveError
from ogive.derivations.files import decode
from ogive.inference.data import bulk
from ogive.inference.data.aligned import Line, aligned_rows
from ogive.inference.data.bulk import Bulk
from ogive.inference.data.cells import Cell, is_number, tidy

# The layout of a text file is judged from its last lines, which are past any title.
_JUDGED = 400
# A text of more lines than this is read in bulk, if it is regular.
_LONG = 5000
_LOOSE_BOUND = re.compile(r"(?<=[<>=]) +(?=[-+.\d])")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_SPACED = re.compile(r"\s*,\s+|\s+,\s*|\s+")
_ANY = re.compile(r"\s*,\s*|\s+")
_WRAPPING = re.compile(r"^(?:c\(|[\[{(])|(?:[\]})]\.?|(?<=\.\d)\.|(?<=\.\d\d)\.|(?<=\.\d{3})\.)$")
_GROUPED = re.compile(r"(?<![\w.])\d{1,3} \d{3}(?!\d)")
_GAP = re.compile(r"(?<![:\d.-])[\d.]+\s+[-+]?[\d.]+(?![:\d.-])")

# Tuples, since the garbage collector would walk a million lists again and again.
Row = tuple[int, tuple[Cell, ...]]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number in the file.

    The `separator` is a space for running text, and empty for a spreadsheet. With `open_commas`,
    commas were left inside numbers that might instead separate two.
    """

    rows: list[Row]
    separator: str = ""
    open_commas: bool = False
    runs_on: bool = False  # whether lines end in commas, as in a sentence
    bulk: Bulk | None = None
    unchecked_to: int = 0  # the last row of a sheet in which errors cannot be told from blanks


def from_text(
    raw: bytes, place: str, *, decimal: str | None, commas_separate: bool, in_bulk: bool
) -> Grid:
    """With `commas_separate`, the caller expects columns, so 12,1 is two numbers and not one."""
    text = tidy(decode(raw, place)).replace("\x1a", "").rstrip("\n")
    if in_bulk and (count := text.count("\n") + 1) > _LONG:
        *head, rest = text.split("\n", _JUDGED)
        tail = enumerate(rest.rsplit("\n", _JUDGED)[1:], count - _JUDGED + 1)
        grid = _from_lines([*enumerate(head, 1), *tail], place, decimal, commas_separate)
        width = len(grid.rows[-1][1]) if grid.rows else 0
        separator = "," if width == 1 else grid.separator
        start = sum(k <= _JUDGED for k, _ in grid.rows)
        is_plain = start > 1 and separator in ",\t|" and not grid.open_commas
        if is_plain and (found := bulk.of_text(rest, separator, width, start, _JUDGED + 1)):
            return replace(grid, bulk=found)
    return _from_lines(list(enumerate(text.split("\n"), 1)), place, decimal, commas_separate)


def _from_lines(lines: list[Line], place: str, decimal: str | None, commas_separate: bool) -> Grid:
    lines = [(k, line) for k, line in lines if line.strip() and not line.startswith(("# ", "```"))]
    if lines and (declared := _DECLARED.fullmatch(lines[0][1].strip())):
        return _delimited(lines[1:], declared[1], place)
    judged = [line for _, line in lines[-_JUDGED:] if any(map(str.isdigit, line))]
    for separator in "\t;|":
        # A tab at the end of a line is an empty cell only if other lines have one inside.
        inside = any(separator in line.rstrip() or line.endswith(";") for line in judged)
        if inside and 2 * sum(separator in line or line.endswith(";") for line in judged) > len(
            judged
        ):
            return _delimited(lines, separator, place)

    if _has_heading(lines):
        return _delimited(lines, ",", place)
    if rows := aligned_rows(lines):
        return Grid(list(rows), "\t")
    words = [_unwrapped(word.strip(",")) for line in judged for word in _SPACED.split(line.strip())]
    joined = [word for word in words if re.search(r"\d,|,\d", word)]
    if joined and all(map(is_number, joined)) and (decimal or not commas_separate):
        return Grid(_split(lines, _SPACED), " ", open_commas=decimal is None)
    with_commas = [line for line in judged if "," in line]
    is_quoted = any('"' in line for _, line in lines)
    if is_quoted or (joined and not any(map(_GAP.search, with_commas))):
        return _delimited(lines, ",", place)
    for k, line in lines[-_JUDGED:]:
        if ", " in line and (grouped := _GROUPED.search(line)):
            advice = "take out the space, or put a comma there"
            raise OgiveError(f"{place}, row {k}: '{grouped[0]}' may be one number or two; {advice}")
    runs_on = any(line.rstrip().endswith(",") for line in judged) and not joined
    return Grid(_split(lines, _ANY), " ", runs_on=runs_on)


def _has_heading(lines: list[Line]) -> bool:
    """Whether the line above the first number names several columns, with commas between."""
    above = ""
    for _, line in lines[:_JUDGED]:
        if any(is_number(cell.strip()) for cell in line.split(",")):
            break
        above = line
    return "," in above.rstrip(", ") and above.count(",") == lines[-1][1].count(",")


def _delimited(lines: list[Line], separator: str, place: str) -> Grid:
    reader = csv.reader((line for _, line in lines), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    read = 0
    try:
        for cells in reader:
            if reader.line_num > read + 1 and rows and any(map(is_number, rows[-1][1])):
                _refuse_swallowed(lines[read : reader.line_num], separator, place)
            row = tuple(map(str.strip, cells))
            if any(row):
                rows.append((lines[read][0], row))
            read = reader.line_num
    except csv.Error as error:
        raise OgiveError(f"{place}, row {lines[read][0]}: cannot be read ({error})") from None
    for end in (0, -1) if rows else ():
        rows[end] = rows[end][0], tuple(_unwrapped(str(cell)) for cell in rows[end][1])
    return Grid(rows, separator)


def _refuse_swallowed(lines: list[Line], separator: str, place: str) -> None:
    """A quoted note may run over several lines, but a stray quotation mark swallows whole rows."""
    inner = (cell.strip() for _, line in lines[1:-1] for cell in line.split(separator))
    if any(map(is_number, inner)) or sum(line.count('"') for _, line in lines) % 2:
        raise OgiveError(f"{place}, row {lines[0][0]}: a quotation mark is not closed")


def _split(lines: list[Line], between: re.Pattern[str]) -> list[Row]:
    closed = ((k, _LOOSE_BOUND.sub("", line).strip().removesuffix(",")) for k, line in lines)
    return [(k, tuple(map(_unwrapped, between.split(line)))) for k, line in closed]


def _unwrapped(word: str) -> str:
    """A number without the bracket or full stop that opens or closes its list."""
    if word[:1].isdigit() and word[-1].isdigit():
        return word
    bare = _WRAPPING.sub("", word)
    return bare if is_number(bare) else word
