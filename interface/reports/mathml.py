"""Formulas as MathML, with the piece that a repair changes marked in each."""

import html
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from ogive.derivations.documents.equations import scanning
from ogive.derivations.export import equations

# The converter leaves out the space that TeX puts around these.
_FUNCTION = re.compile(r"\\(?:ln|log|sin|cos|tan)h?(?![A-Za-z^_])")
_SIZES = re.compile(r"\\(?:left|right)(?![A-Za-z])\s*\.?")
# An author's text reaches the page only through these, and so can bring no link or style.
_ATTRIBUTES = (
    "display",
    "mathvariant",
    "stretchy",
    "fence",
    "linethickness",
    "columnalign",
    "width",
)
_LEAVES = ("mi", "mn", "mo")
_UNCOMPARED = frozenset("()[]{},.\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}")


@dataclass(frozen=True)
class Typeset:
    """Lines of MathML; a line that could not be converted is text."""

    lines: Sequence[Element | str]

    @property
    def leaves(self) -> list[Element]:
        elements = (
            each for line in self.lines if not isinstance(line, str) for each in line.iter()
        )
        return [each for each in elements if each.tag in _LEAVES and _text(each) not in _UNCOMPARED]

    def __iter__(self) -> Iterator[Markup]:
        for line in self.lines:
            yield Markup("<code>{}</code>").format(line) if isinstance(line, str) else _markup(line)


def as_read(statement: str, own: Collection[str]) -> Typeset:
    return _typeset(equations.statement_lines(statement, own))


def as_printed(latex: str) -> Typeset:
    """The author's own rows, each converted alone."""
    rows = []
    for row in scanning.split(latex, scanning.ROW_BREAK, brackets=False)[0]:
        row = " ".join(scanning.split(row, "&", brackets=False)[0])
        is_balanced = row.count(r"\left") == row.count(r"\right")
        rows.append(row if is_balanced else _SIZES.sub("", row))
    return _typeset(rows)


def mark_repair(read: Typeset, repaired: Typeset, printed: Typeset) -> None:
    """Mark what differs between the first two, and the same signs where they are printed."""
    old, new, source = read.leaves, repaired.leaves, printed.leaves
    changes = [each for each in _aligned(old, new) if each[0] != "equal"]
    if sum(b - a for _, a, b, _, _ in changes) > len(old) / 2:
        return  # it is another formula, and no edit of this one
    places = {
        a + k: source[c + k]
        for kind, a, b, c, _ in _aligned(old, source)
        if kind == "equal"
        for k in range(b - a)
    }
    for _, a, b, c, d in changes:
        for leaf in (*old[a:b], *new[c:d], *(places[k] for k in range(a, b) if k in places)):
            leaf.set("class", "changed")


def _aligned(
    first: list[Element], second: list[Element]
) -> Sequence[tuple[str, int, int, int, int]]:
    a, b = ([_text(leaf) for leaf in each] for each in (first, second))
    return SequenceMatcher(None, a, b, autojunk=False).get_opcodes()


def _typeset(rows: Iterable[str]) -> Typeset:
    return Typeset([_converted(row) for row in rows if row.strip()])


def _converted(row: str) -> Element | str:
    try:
        return convert_to_element(_FUNCTION.sub(r"\\,\g<0>\\,", row), display="block")
    except Exception:  # it has a class of its own for each fault, and no common one
        return row


def _text(element: Element) -> str:
    return html.unescape(element.text or "")


def _markup(element: Element) -> Markup:
    kept = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
    if element.get("class") == "changed":
        kept["class"] = "changed"
    if _text(element) == "\N{GREEK CAPITAL LETTER GAMMA}":
        kept["mathvariant"] = "normal"
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    inside = "".join([escape(_text(element)), *map(_markup, element)])
    return Markup(f"<{element.tag}{attributes}>{inside}</{element.tag}>")
