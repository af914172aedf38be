"""A spreadsheet, a delimited file or pasted text, as rows of cells."""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.files import decode
from ogive.inference.data.cells import Cell, as_cell, is_number, tidy

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# The layout of a text file is judged from its last lines, which are past any title.
_JUDGED = 400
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


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(_WORKBOOKS)


def from_workbook(raw: bytes, place: str, sheet: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        if sheet is not None:
            names = [name for name in names if name.strip().lower() == sheet.strip().lower()]
            if not names:
                hint = did_you_mean(sheet, book.sheet_names, 0)
                raise OgiveError(f"{place}: has no sheet '{sheet}'{hint}")
        sheets = {name: _sheet_rows(book.get_sheet_by_name(name)) for name in names}
    except CalamineError as error:
        raise OgiveError(f"{place}: not a spreadsheet that can be read ({error})") from None
    filled = [k for k, rows in sheets.items() if any(any(map(is_number, row)) for _, row in rows)]
    if len(filled) > 1:
        raise OgiveError(
            f"{place}: the sheets {', '.join(filled)} hold numbers; choose with --sheet"
        )
    return Grid(sheets[filled[0]] if filled else [])


def _sheet_rows(sheet: Any) -> list[Row]:
    if sheet.start is None:
        return []
    rows = enumerate((tuple(map(as_cell, row)) for row in sheet.to_python()), sheet.start[0] + 1)
    return [(k, row) for k, row in rows if any(cell != "" for cell in row)]


def from_text(raw: bytes, place: str, *, decimal: str | None, commas_separate: bool) -> Grid:
    """With `commas_separate`, the caller expects columns, so 12,1 is two numbers and not one."""
    text = tidy(decode(raw, place)).replace("\x1a", "")
    numbered = enumerate(text.split("\n"), 1)
    lines = [
        (k, line) for k, line in numbered if line.strip() and not line.startswith(("# ", "```"))
    ]
    if lines and (declared := _DECLARED.fullmatch(lines[0][1].strip())):
        return _delimited(lines[1:], declared[1], place)
    judged = [line for _, line in lines[-_JUDGED:] if any(map(str.isdigit, line))]
    for separator in "\t;|":
        count = sum(separator in line.rstrip() or line.endswith(";") for line in judged)
        if 2 * count > len(judged):
            return _delimited(lines, separator, place)

    if _has_heading(lines):
        return _delimited(lines, ",", place)
    words = [_unwrapped(word.strip(",")) for line in judged for word in _SPACED.split(line.strip())]
    joined = [word for word in words if re.search(r"\d,|,\d", word)]
    if joined and all(map(is_number, joined)) and (decimal or not commas_separate):
        return Grid(_split(lines, _SPACED), " ", open_commas=decimal is None)
    with_commas = [line for line in judged if "," in line]
    if '"' in text or (joined and not any(map(_GAP.search, with_commas))):
        return _delimited(lines, ",", place)
    for k, line in lines[-_JUDGED:]:
        if ", " in line and (grouped := _GROUPED.search(line)):
            advice = "take out the space, or put a comma there"
            raise OgiveError(f"{place}, row {k}: '{grouped[0]}' may be one number or two; {advice}")
    runs_on = any(line.rstrip().endswith(",") for line in judged) and not joined
    return Grid(_split(lines, _ANY), " ", runs_on=runs_on)


def _has_heading(lines: list[tuple[int, str]]) -> bool:
    """Whether the line above the first number names several columns, with commas between."""
    above = ""
    for _, line in lines[:_JUDGED]:
        if any(is_number(cell.strip()) for cell in line.split(",")):
            break
        above = line
    return "," in above.rstrip(", ") and above.count(",") == lines[-1][1].count(",")


def _delimited(lines: list[tuple[int, str]], separator: str, place: str) -> Grid:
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


def _refuse_swallowed(lines: list[tuple[int, str]], separator: str, place: str) -> None:
    """A quoted note may run over several lines, but a stray quotation mark swallows whole rows."""
    inner = (cell.strip() for _, line in lines[1:-1] for cell in line.split(separator))
    if any(map(is_number, inner)) or sum(line.count('"') for _, line in lines) % 2:
        raise OgiveError(f"{place}, row {lines[0][0]}: a quotation mark is not closed")


def _split(lines: list[tuple[int, str]], between: re.Pattern[str]) -> list[Row]:
    return [
        (k, tuple(map(_unwrapped, between.split(line.strip().removesuffix(",")))))
        for k, line in lines
    ]


def _unwrapped(word: str) -> str:
    """A number without the bracket or full stop that opens or closes its list."""
    if word[:1].isdigit() and word[-1].isdigit():
        return word
    bare = _WRAPPING.sub("", word)
    return bare if is_number(bare) else word
