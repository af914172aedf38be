"""Reading a sample from a file."""

import sys
from pathlib import Path

from ogive.derivations.errors import OgiveError
from ogive.inference.data import grids, workbooks
from ogive.inference.data.layouts import EVERY_COLUMN, Layout
from ogive.inference.data.reading import Options, read_layout
from ogive.inference.data.samples import Sample

MAX_DATA_BYTES = 100_000_000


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
    options.check()
    if workbooks.is_workbook(raw):
        grid = workbooks.from_workbook(raw, place, options.sheet)
    elif options.sheet:
        raise OgiveError(f"{place}: not a spreadsheet, so it has no sheet '{options.sheet}'")
    else:
        is_pooled = options.column == EVERY_COLUMN
        by_position = is_pooled or (options.column or "").isdigit()
        grid = grids.from_text(
            raw,
            place,
            decimal=options.decimal,
            commas_separate=by_position or bool(options.named.keys() - {"column"}),
            in_bulk=not is_pooled and options.decimal != ",",
        )
    return read_layout(Layout(grid, place), options)
