"""A printed matrix of second derivatives, as one statement for each of its entries."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ogive.derivations.documents.equations import scanning
from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.statements import Piece, Statement

_MATRIX = re.compile(
    r"(?P<factor>-? ?[nN]?)[ (\[]*\\begin\{(?:[pb]?matrix\}|array\} ?\{\w*\})"
    r"(?P<rows>(?:(?!\\begin).)*)\\end\{\w+\}[ )\]]*"
)
_HEAD = re.compile(r".*?(?P<letter>[HIJK])\}?(?:_\w)? ?\((?P<parameters>[^()]*)\)")
_SYMBOL = re.compile(r"\\?[A-Za-z]+(?:_\w)?")
_NO_FORMULA = re.compile(r"|\\[cv]?dots?|\.|\*|-? ?(?:\\?[A-Za-z]+|\\\w+\{\w\})_\{?[\w\\, ]+\}?")


def entries_of(statement: Statement, rows: Sequence[Row]) -> list[Statement]:
    """Nothing unless it is such a matrix, and the order of its parameters is printed."""
    first, last = statement.sides[0][0].value, statement.sides[-1][0].value
    head, matrix = _HEAD.fullmatch(first), _MATRIX.fullmatch(last)
    if not (head and matrix):
        return []
    names = _parameters(head["parameters"], rows)
    lines = scanning.split(matrix["rows"], scanning.ROW_BREAK)[0]
    cells = [scanning.split(line, "&")[0] for line in lines if line.strip()]
    if len(names) < 2 or {len(cells), *map(len, cells)} != {len(names)}:
        return []

    def statements() -> Iterator[Statement]:
        for a, line in zip(names, cells, strict=True):
            for b, cell in zip(names, line, strict=True):
                if not _NO_FORMULA.fullmatch(cell.strip()):
                    left, right = f"{head['letter']}_{{{a},{b}}}", f"{matrix['factor']} ({cell})"
                    yield replace(statement, sides=[[Piece(left)], [Piece(right)]], signs=["="])

    return list(statements())


def _parameters(listed: str, rows: Sequence[Row]) -> list[str]:
    """They are listed, or the one letter that stands for them is defined as a list."""
    if "," not in listed:
        pattern = rf"{re.escape(listed.strip())} ?= ?\(([^()]*)\)"
        lists = {found[1] for row in rows if (found := re.match(pattern, row.text))}
        listed = lists.pop() if len(lists) == 1 else ""
    names = [each.strip() for each in listed.split(",")]
    return names if all(map(_SYMBOL.fullmatch, names)) else []
