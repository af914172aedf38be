"""Columns that are lined up with spaces, whose cells may hold a space or nothing at all."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ogive.inference.data.cells import is_number

_MOST_TITLES = 10
_RULE = re.compile(r"[-=_+ ]*[-=_]{3}[-=_+ ]*")

Line = tuple[int, str]
Span = tuple[int, int]


def aligned_rows(lines: Sequence[Line]) -> list[tuple[int, tuple[str, ...]]] | None:
    """The cells under a line of headings, if splitting at every space would misplace some."""
    lines = [(k, line.expandtabs()) for k, line in lines if not _RULE.fullmatch(line)]
    has_numbers = [any(map(is_number, line.split())) for _, line in lines[: _MOST_TITLES + 1]]
    for top in range(len(has_numbers) - 1):
        if has_numbers[top] or not has_numbers[top + 1]:
            continue
        table = lines[top:]
        if len({len(line.split()) for _, line in table}) == 1:
            return None
        spans = _spans(table[0][1], [line for _, line in table[1:]])
        rows = [(k, tuple(line[a:b].strip() for a, b in spans)) for k, line in table]
        is_run = any(_is_a_list(cell) for _, row in rows for cell in row)
        if sum(map(bool, rows[0][1])) > 1 and all(rows[0][1][1:]) and not is_run:
            return [*((k, (line.strip(),)) for k, line in lines[:top]), *rows]
    return None


def _spans(heading: str, body: Sequence[str]) -> list[Span]:
    """The stretches between gutters. One with no heading or no cells joins a close neighbour."""
    filled = "".join(
        " x"[bool("".join(chars).strip())] for chars in zip_longest(*body, fillvalue="")
    )
    both = "".join(map(max, zip_longest(filled, heading, fillvalue=" ")))
    spans = [match.span() for match in re.finditer(r"\S+", both)]

    def is_whole(span: Span) -> bool:
        return bool(heading[slice(*span)].strip() and filled[slice(*span)].strip())

    # R prints the numbers of the rows with no heading.
    is_numbered = bool(spans) and all(line[slice(*spans[0])].strip().isdigit() for line in body)
    k = int(is_numbered and not is_whole(spans[0]))
    while k < len(spans) - 1:
        this, following = spans[k : k + 2]
        if following[0] - this[1] == 1 and not (is_whole(this) and is_whole(following)):
            spans[k : k + 2] = [(this[0], following[1])]
        else:
            k += 1
    return spans


def _is_a_list(cell: str) -> bool:
    return " " in cell and all(map(is_number, cell.split()))
