"""Displays as equations: one for each row that starts a statement, with the rows that go on."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ogive.derivations.documents.equations import scanning
from ogive.derivations.documents.equations.spelling import RELATION, tidied
from ogive.derivations.documents.sources.flow import Flow, Formula, blanked

_ENVIRONMENTS = (
    r"equation|(?:fl)?align(?:ed)?|(?:IEEE)?eqnarray|gather(?:ed)?|split|multlined?"
    r"|displaymath|dmath"
)
_DELIMITERS = re.compile(
    rf"""\$\$ | (?<!\\)\\[\[\]] | \\(?:begin|end)\s*\{{(?:{_ENVIRONMENTS})\*?\}}(?:\{{[rcClL]+\}})?
      | \\begin\{{align(?:ed)?at\*?\}}\{{\d+\}} | \\end\{{align(?:ed)?at\*?\}}
      | \\(?:label|tag\*?)\s*\{{[^{{}}]*\}} | \\(?:nonumber|notag)\b | \(\\\#[^()]*\)
      | \\displaybreak(?:\[\d\])?
    """,
    re.VERBOSE,
)
_NUMBER = r"[A-Z]?\.?\d[\d.]*[a-z]?"
_TYPED_NUMBER = re.compile(
    rf"(?:\\q?quad|\\eqno|\\hfill|\\hspace\{{[^{{}}]*\}}|[,.]\s)(?:\s|\\q?quad|\\[,; ])*"
    rf"(?:\\text\{{\s*)?\(({_NUMBER})\)\}}?(?=\s*(?:\$\$|\\\]|\\\\|\\end|$))"
)
_TAG = re.compile(r"\\tag\*?\s*\{\(?([^{}()]*)\)?\}")
_WRAPPER = re.compile(
    r"\\(?:boxed|lefteqn|textcolor\s*\{\w+\})\s*(?=\{)|^\s*(?=\{\s*\\(?:color|small))"
)
# An array that is the whole display lays out rows, with or without a brace to join them.
_ARRAY = re.compile(
    r"\A\s*(?:\\left\s*\\\{\s*)?\\begin\{array\}\s*\{[^{}]*\}(?=(?:(?!\\begin\{array).)*\\end\{array\}"
    r"\s*(?:\\right\s*\.)?[\s,.]*\Z)",
    re.DOTALL,
)
_PADDING = r"(?:\s|&|\\q?quad|\\[,;:! ]|\\(?:left|right)\s*\.|\{\s*\})*"
_SIGN = rf"(?:[-+*/]|\\times|\\cdot(?!s)|{RELATION})"
_GOES_ON = re.compile(rf"{_PADDING}(?:{_SIGN}|\\right|\\[Bb]igg?r?[)\]])")
_UNFINISHED = re.compile(rf"{_SIGN}{_PADDING}$")


@dataclass(frozen=True)
class Row:
    """`text` is `printed` in a standard spelling. `span` has the display's delimiters too."""

    formula: Formula
    text: str
    printed: str
    lines: tuple[int, int]
    span: tuple[int, int]
    number: str | None
    end: int  # the position in the prose of the last display that it runs on into

    @property
    def file(self) -> str:
        return self.formula.places[0].file


def rows_of(flow: Flow) -> list[Row]:
    """The rows of all formulas, inline ones included, in the order of the document."""
    prose, found = flow.prose, list[Row]()
    for formula in flow.formulas:
        rows = list(_statement_rows(formula))
        if rows and found and _runs_on(found[-1], rows[0], prose):
            found[-1] = _joined(found[-1], rows.pop(0))
        found += rows
    return found


def _runs_on(last: Row, row: Row, prose: str) -> bool:
    """Whether one formula was set as two displays."""
    are_displays = last.formula.kind == row.formula.kind == "display"
    is_adjacent = are_displays and not prose[last.end + 1 : row.formula.at].strip()
    return is_adjacent and bool(_UNFINISHED.search(last.text) or _is_tail(row.text))


def _joined(first: Row, second: Row) -> Row:
    return replace(
        first,
        text=rf"{first.text} \\ {second.text}",
        printed=f"{first.printed} \\\\\n{second.printed}",
        lines=(first.lines[0], second.lines[1]),
        span=(first.span[0], second.span[1]),
        number=first.number or second.number,
        end=second.end,
    )


def _statement_rows(formula: Formula) -> Iterator[Row]:
    shown = _DELIMITERS.sub(blanked, _TYPED_NUMBER.sub(blanked, formula.text))
    bare = _unwrapped(shown)
    spans = _spans(bare)
    for start, end in spans:
        own = shown[start:end].rstrip()
        first = start + re.match(rf"(?:{scanning.ROW_BREAK}|\s)*", own).end()  # type: ignore[union-attr]
        lines = formula.lines(first, start + len(own))
        source = formula.text[start:end]
        numbers = _TAG.findall(source) or _TYPED_NUMBER.findall(source)
        yield Row(
            formula,
            text=tidied(bare[first:end]),
            printed=re.sub(r"[ \t]+", " ", shown[first : start + len(own)]),
            lines=lines,
            span=formula.lines(0, len(shown)) if len(spans) == 1 else lines,
            number=numbers[-1].strip() if numbers else None,
            end=formula.at,
        )


def _unwrapped(text: str) -> str:
    """Without the boxes, colours and arrays that only hold rows together."""
    for wrapper in _WRAPPER.finditer(text):
        inside, end = scanning.argument(text, wrapper.end())
        if re.search(RELATION, inside):
            opening = re.sub(r"[^\n]", " ", text[wrapper.start() : end - len(inside) - 1])
            text = f"{text[: wrapper.start()]}{opening}{inside} {text[end:]}"
    if _ARRAY.match(text):
        closing = r"\\end\{array\}\s*(?:\\right\s*\.)?"
        text = re.sub(closing, blanked, _ARRAY.sub(blanked, text))
    return text


def _spans(text: str) -> list[tuple[int, int]]:
    ends = [*scanning.row_ends(text), len(text)]
    spans: list[tuple[int, int]] = []
    for start, end in zip([0, *ends], ends, strict=False):
        row = tidied(re.sub(rf"^{scanning.ROW_BREAK}", "", text[start:end]))
        if not re.search(r"\w", row.replace(r"\quad", "")):
            if spans:  # it may hold the number
                spans[-1] = (spans[-1][0], end if not row else spans[-1][1])
        elif spans and not _starts_statement(tidied(text[slice(*spans[-1])]), row):
            spans[-1] = (spans[-1][0], end)
        else:
            spans.append((start, end))
    return spans


def _starts_statement(before: str, row: str) -> bool:
    if _UNFINISHED.search(before) or _is_tail(row):
        return False
    signs = scanning.split(row, RELATION)[1]
    is_enumeration = re.match(r"[^=]{1,30}=\s*-?\d+\s*,\s*(\d|\\[lc]?dots|\.\.)", row)
    has_equation = "=" in signs or r"\approx" in signs
    return has_equation and not is_enumeration and bool(scanning.split(before, RELATION)[1])


def _is_tail(row: str) -> bool:
    """Whether a row begins with a sign, and is no equation such as -log L = ..."""
    if not _GOES_ON.match(row):
        return False
    first = scanning.split(re.sub(rf"^{_PADDING}", "", row), r",|\\quad")[0][0]
    sides, signs = scanning.split(first, RELATION)
    return not (first.startswith("-") and signs[:1] == ["="] and sides[1].strip(" &.") != "0")
