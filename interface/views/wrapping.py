"""Narrowing the text of a table, with its cells broken where that does least harm."""

import re
from collections.abc import Sequence

# From the best place to the worst: in place of a comma, after any word, after an underscore.
_BREAKS = (r"(?<=, )", r"(?<= )", r"(?<=[ _])")


def narrowed(columns: Sequence[Sequence[str]], room: int) -> list[list[str]]:
    """The columns with line breaks in their cells, to a total width of `room` if that can be."""
    widths = [max(map(len, column)) for column in columns]
    for breaks in _BREAKS:
        least = [max(_longest(cell, breaks) for cell in column) for column in columns]
        while sum(widths) > room and (loose := [k for k, w in enumerate(widths) if w > least[k]]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return [
        [_wrapped(cell, width) for cell in column]
        for column, width in zip(columns, widths, strict=True)
    ]


def _longest(cell: str, breaks: str) -> int:
    return max(len(piece.rstrip(", ")) for piece in re.split(breaks, cell))


def _wrapped(cell: str, width: int) -> str:
    breaks = next((each for each in _BREAKS if _longest(cell, each) <= width), _BREAKS[-1])
    lines = [""]
    for piece in re.split(breaks, cell):
        if lines[-1] and len(lines[-1] + piece.rstrip(", ")) > width:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.rstrip(", ") for line in lines)
