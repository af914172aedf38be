"""A document in any format, as prose in which one character stands for each formula."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

INLINE, DISPLAY, BREAK = "§", "■", "¶"  # BREAK is a heading, or the end of a row of a table

TITLE_LEVEL, ROW_LEVEL = 0, 9

_GREEK = "[\u03b1-\u03c9]"
# Text taken from a PDF has such formulas without any marks round them.
_UNMARKED = re.compile(
    rf"(?<!\w)(?:-?\d+ ?[<≤] ?)?{_GREEK}(?: ?, ?{_GREEK})*(?: ?[<>≤≥=] ?-?\d+(?:\.\d+)?)?(?!\w)"
)
_FULL_STOP = re.compile(
    r"(?<![.,])(?<!\\right)\."
    r"(?:\s|\\\\|\\[,;! ]|\}|\\q?quad|\\nonumber|\\(?:end|tag|label)\{[^{}]*\})*$"
)


class Place(NamedTuple):
    file: str
    line: int


@dataclass(frozen=True)
class Formula:
    """`places` has the source of each line of `text`, and `at` is its position in the prose.

    A formula that fills a cell of a table has the heads of its row and column as its `caption`.
    """

    text: str
    kind: Literal["inline", "display", "cell"]
    places: Sequence[Place]
    at: int
    caption: str = ""

    def lines(self, start: int, end: int) -> tuple[int, int]:
        first, last = (self.places[self.text.count("\n", 0, each)] for each in (start, end))
        return first.line, last.line


@dataclass(frozen=True)
class Heading:
    at: int
    level: int
    title: str


@dataclass(frozen=True)
class Cell:
    """The words in a cell of a table, and its formulas with their places."""

    words: str
    formulas: Sequence[tuple[str, Sequence[Place]]] = ()


@dataclass
class Flow:
    title: str = ""
    formulas: list[Formula] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what could not be read, such as a file
    _parts: list[str] = field(default_factory=list)
    _length: int = 0

    @property
    def prose(self) -> str:
        return "".join(self._parts)

    def add_words(self, text: str, place: Place) -> None:
        text = re.sub(f"[{INLINE}{DISPLAY}{BREAK}]", " ", text)
        position = 0
        for match in _UNMARKED.finditer(text):
            self._append(text[position : match.start()])
            self.add_formula(match[0], [place], is_display=False)
            position = match.end()
        self._append(text[position:])

    def add_formula(self, text: str, places: Sequence[Place], *, is_display: bool) -> None:
        kind: Literal["inline", "display"] = "display" if is_display else "inline"
        self.formulas.append(Formula(text, kind, places, self._length))
        self._append(DISPLAY if is_display else INLINE)
        self._append("." * bool(_FULL_STOP.search(text[-200:])) + " " * is_display)

    def add_cell(
        self, text: str, places: Sequence[Place], caption: str, *, starts_row: bool = False
    ) -> None:
        self._append(BREAK * starts_row)
        self.formulas.append(Formula(text, "cell", places, self._length, caption))
        self._append(INLINE + " ")

    def add_heading(self, level: int, title: str) -> None:
        self.headings.append(Heading(self._length, level, " ".join(title.split())))
        self._append(BREAK)

    def add_table(self, rows: Sequence[Sequence[Cell]]) -> None:
        """Where the columns are quantities, each row is a section: it has a law of its own."""
        rows = [row for row in rows if any(cell.words.strip() or cell.formulas for cell in row)]
        is_wide = bool(rows) and len(rows[0]) > 2
        for row in rows:
            if is_wide:
                self.add_heading(ROW_LEVEL, row[0].words)
            self._append(BREAK)
            for column, cell in enumerate(row):
                head = rows[0][column] if is_wide and column < len(rows[0]) else row[0]
                for text, places in cell.formulas:
                    caption = head.words.strip() if column and not cell.words.strip() else ""
                    self.add_cell(text, places, caption)
        if is_wide:
            self.add_heading(ROW_LEVEL, "")
        self._append(BREAK)

    def _append(self, text: str) -> None:
        self._parts.append(text)
        self._length += len(text)


def blanked(match: re.Match[str]) -> str:
    """Spaces in place of a match, so that positions and lines stay as they were."""
    return re.sub(r"[^\n]", " ", match[0])
