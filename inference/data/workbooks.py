"""A sheet of a workbook as rows of cells, with the errors that calamine gives as empty cells."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.inference.data.cells import Cell, as_cell, is_number
from ogive.inference.data.grids import Grid, Row

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")
_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_MOST_REPEATS = 1000

# The row and column of a cell, from 0, and its text.
Faults = Iterator[tuple[int, int, str]]


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(_SIGNATURES)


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
        sheets = {name: _rows(book.get_sheet_by_name(name), _faults(raw, name)) for name in names}
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError) as error:
        raise OgiveError(f"{place}: not a spreadsheet that can be read ({error})") from None
    filled = [k for k, rows in sheets.items() if any(any(map(is_number, row)) for _, row in rows)]
    if len(filled) > 1:
        raise OgiveError(
            f"{place}: the sheets {', '.join(filled)} hold numbers; choose with --sheet"
        )
    rows = sheets[filled[0]] if filled else max(sheets.values(), key=len, default=[])
    hides_errors = _faults(raw, "") is None
    # A sheet's range ends with its last cell, so a last row that looks empty is not.
    end = book.get_sheet_by_name(filled[0]).end if filled and hides_errors else None
    return Grid(rows, unchecked_to=end[0] + 1 if end else 0)


def _rows(sheet: Any, faults: Faults | None) -> list[Row]:
    top, left = sheet.start or (0, 0)
    found = list(faults or ())
    margin: list[Cell] = [""] * (left - min([left, *(column for _, column, _ in found)]))
    cells = sheet.to_python() if sheet.start else ()
    rows = {k: [*margin, *map(as_cell, row)] for k, row in enumerate(cells, top)}
    for k, column, text in found:
        row, column = rows.setdefault(k, []), column - left + len(margin)
        row += [""] * (column + 1 - len(row))
        row[column] = text
    return [(k + 1, tuple(rows[k])) for k in sorted(rows) if any(cell != "" for cell in rows[k])]


def _faults(raw: bytes, sheet: str) -> Faults | None:
    """Errors such as #DIV/0!, and formulas with no stored value. None for a binary format."""
    if not zipfile.is_zipfile(io.BytesIO(raw)):
        return None
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if "xl/workbook.xml" in archive.namelist():
        return _in_xlsx(archive, sheet)
    return _in_ods(archive, sheet) if "content.xml" in archive.namelist() else None


def _in_xlsx(archive: zipfile.ZipFile, name: str) -> Faults:
    def listed(path: str, tag: str) -> list[dict[str, str]]:
        return list(
            map(_keys, ElementTree.fromstring(archive.read(path)).iterfind(f".//{{*}}{tag}"))
        )

    (link,) = (each["id"] for each in listed("xl/workbook.xml", "sheet") if each["name"] == name)
    links = {e["Id"]: e["Target"] for e in listed("xl/_rels/workbook.xml.rels", "Relationship")}
    content = archive.read(posixpath.join("/xl", links[link]).lstrip("/"))
    number = 0
    for _, row in ElementTree.iterparse(io.BytesIO(content)) if _SUSPECT.search(content) else ():
        if _local(row.tag) != "row":
            continue
        number, column = int(row.get("r", number + 1)), 0
        for cell in row:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            column = _column_number(address[1]) if address else column + 1
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            is_text = cell.get("t") == "inlineStr" or (cell.get("t") == "str" and value is not None)
            if cell.get("t") == "e":
                yield number - 1, column - 1, value or "#ERROR"
            elif formula is not None and not value and not is_text:
                yield number - 1, column - 1, f"={formula}"
        row.clear()


def _in_ods(archive: zipfile.ZipFile, name: str) -> Faults:
    tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    for table in (each for each in tables if _keys(each).get("name") == name):
        top = 0
        for row in table.iterfind(".//{*}table-row"):
            left, height = 0, int(_keys(row).get("number-rows-repeated", 1))
            for cell in row:
                keys, text = _keys(cell), "".join(cell.itertext()).strip()
                is_unsaved = "formula" in keys and "value-type" not in keys and not len(cell)
                if (
                    "error" in (v for k, v in cell.items() if _local(k) == "value-type")
                    or is_unsaved
                ):
                    shown = text or "=" + keys.get("formula", "").partition("=")[2]
                    yield from ((top + k, left, shown) for k in range(min(height, _MOST_REPEATS)))
                left += int(keys.get("number-columns-repeated", 1))
            top += height


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _keys(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
