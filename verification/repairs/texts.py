"""A formula's text with its parse tree, so that a part of it can be replaced in place."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile

from ogive.derivations.errors import Source
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import parse, spell
from ogive.derivations.language.vocabulary import ALL_QUANTITIES

_TOKEN = re.compile(r"\s*(?:[\w.]+|\S)")
_CONTEXT = 5  # tokens
RANGES = ("sum", "product", "integral")


@dataclass(frozen=True)
class Edit:
    """Replace `text[start:end]` by `new`."""

    text: str
    start: int
    end: int
    new: str

    @property
    def result(self) -> str:
        return f"{self.text[: self.start]}{self.new}{self.text[self.end :]}"

    def __str__(self) -> str:
        """The change, with only its surroundings shown if what it is part of is long."""
        old, new = (
            _TOKEN.findall(" ".join(each.split()))
            for each in (self.text[self.start : self.end], self.new)
        )
        head = in_common(old, new)
        tail = in_common(old[head:][::-1], new[head:][::-1])
        head, tail = (count - _CONTEXT if count > 2 * _CONTEXT else 0 for count in (head, tail))
        old_text, new_text = (
            "..." * bool(head) + "".join(each[head : len(each) - tail]).strip() + "..." * bool(tail)
            for each in (old, new)
        )
        return f"`{old_text}` becomes `{new_text}`"


def in_common(first: Sequence[str], second: Sequence[str]) -> int:
    """How many entries they start with alike."""
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False))))


def parsed(text: str) -> Syntax:
    return parse(Source(text)).children[0]


def sides(text: str) -> list[list[Syntax]]:
    """The sides of each relation in a statement."""
    root = parsed(text)
    return [
        each.children[::2] for each in (root.children if root.data == "conjunction" else [root])
    ]


def is_quantity(syntax: Syntax, aliases: Collection[str] = ()) -> bool:
    """`aliases` are defined names that stand for a quantity."""
    if syntax.data not in ("name", "call", "qualified"):
        return False
    word = spell(syntax.children[1 if syntax.data == "qualified" else 0])
    return word in ALL_QUANTITIES or word in aliases


def printed_parts(text: str, aliases: Collection[str] = ()) -> list[Syntax]:
    """The sides that a paper asserts, rather than the one that says what they stand for."""
    parts = []
    for first, *others in sides(text):
        is_reversed = not is_quantity(first, aliases) and all(
            is_quantity(side, aliases) or side.data == "number" for side in others
        )
        parts += [first] if is_reversed else others
    return parts


class Text:
    """Some parts of a text, in which any of `symbols` may stand, and any of `owners` prefix."""

    def __init__(
        self, text: str, parts: list[Syntax], symbols: Collection[str], owners: Collection[str] = ()
    ) -> None:
        self.text, self.parts, self.symbols, self.owners = text, parts, list(symbols), owners
        self.nodes = [node for part in parts for node in part.iter_subtrees_topdown()]
        ranges = [
            node.children[1].children for node in self.every("call") if node.children[0] in RANGES
        ]
        self._declared = {
            id(name) for arguments in ranges for name in arguments[1].find_data("name")
        }
        self._limits = {
            id(end)
            for call in self.every("call")
            if call.children[0] in ("sum", "product")
            for end in call.children[1].children[2:]
        }
        self.indices = [self.of(name) for name in self.every("name") if id(name) in self._declared]

    def of(self, node: Syntax) -> str:
        return self.text[node.meta.start_pos : node.meta.end_pos]

    def replace(self, node: Syntax, new: str) -> Edit:
        return Edit(self.text, node.meta.start_pos, node.meta.end_pos, new)

    def within(self, node: Syntax, changes: list[tuple[Syntax, str]]) -> Edit:
        """An edit of `node`, in which some of its pieces are replaced."""
        text = self.text[: node.meta.end_pos]
        spans: list[tuple[Syntax, str]] = [
            (getattr(piece, "meta", piece), new) for piece, new in changes
        ]
        for span, new in sorted(spans, key=lambda each: -each[0].start_pos):
            text = text[: span.start_pos] + new + text[span.end_pos :]
        return self.replace(node, text[node.meta.start_pos :])

    def scaled(self, factor: str) -> Edit:
        """The first part times a factor."""
        part = self.parts[0]
        text = self.of(part)
        text = f"({text})" if part.data == "sum" or text.startswith("-") else text
        if factor.startswith("1/"):
            return self.replace(part, text + factor[1:])
        return self.replace(part, f"-{text}" if factor == "-1" else f"{factor}*{text}")

    def every(self, *kinds: str) -> list[Syntax]:
        return [node for node in self.nodes if node.data in kinds]

    def variables(self) -> list[Syntax]:
        known = {*self.symbols, *self.indices}
        return [
            n
            for n in self.every("name")
            if spell(self.of(n)) in known and id(n) not in self._declared
        ]

    def slots(self) -> list[Syntax]:
        """Whole expressions: the parts, and whatever stands in brackets or as an argument."""
        inner = [child for node in self.every("group", "arguments") for child in node.children]
        skipped = ("relation", "conjunction", "disjunction", "vector")
        return [
            n
            for n in (*self.parts, *inner)
            if n.data not in skipped
            and id(n) not in self._declared | self._limits
            and self.of(n) != "inf"
        ]

    def terms(self) -> list[Syntax]:
        return [
            term
            for slot in self.slots()
            for term in (slot.children[::2] if slot.data == "sum" else [slot])
        ]

    def factors(self) -> list[Syntax]:
        return [
            f
            for term in self.terms()
            for f in (term.children[::2] if term.data == "term" else [term])
        ]

    def shifted(self, node: Syntax, step: int) -> str:
        """The expression plus `step`, merged into a final integer where there is one."""
        text, constant = self.of(node), 0
        if text.isdigit():
            return str(int(text) + step)
        if node.data == "sum" and self.of(node.children[-1]).isdigit():
            sign = 1 if node.children[-2].type == "PLUS" else -1
            constant = sign * int(self.of(node.children[-1]))
            text = self.text[node.meta.start_pos : node.children[-3].meta.end_pos]
        constant += step
        return f"{text} {'+' if constant > 0 else '-'} {abs(constant)}" if constant else text
