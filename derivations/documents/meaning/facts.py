"""What a document says of the ranges of its symbols, in formulas and in words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from ogive.derivations.documents.equations import scanning
from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.spelling import RELATION
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.lenient import Choices, Lenient
from ogive.derivations.documents.meaning.mentions import NOWHERE, is_letter, tokens_of
from ogive.derivations.documents.meaning.prose import Prose
from ogive.derivations.documents.sources.flow import INLINE
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading.conditions.clauses import clauses
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import split

_MAX_LENGTH = 200
_SYMBOL = r"\\?[A-Za-z]+(?:_\w|_\{\w+\})?"
_BELOW = r"(?:<|\\leq?)"
_REWRITINGS = (
    (r"^[^:]*\\\{[^:]*:(.*?)(?:\\right|\\[Bb]igg?r?)?\\\}[ .,]*$", r"\1"),  # a set of parameters
    (r"^\((.*[<>].*)\)[ .,]*$", r"\1"),
    (r"(?<!\\dots)(?<!\\dots )[ .,;:]+$", ""),
    (r"\\mathbb\{N\}(?! ?[_^])", r"\\mathbb{N}_0"),
    (r"\\in ?(?=\d)", "="),
    (r"\\in ?\](.*)\[", r"\\in(\1)"),
    (r"^\(([^()]*,[^()]*)\) ?\\in(.*)\^ ?\d$", r"\1 \\in\2"),
    (rf"(-?\d+ ?{_BELOW}) ?({_SYMBOL}) ?, ?({_SYMBOL}) ?({_BELOW} ?\d+)", r"\1 \2 \4, \1 \3 \4"),
    (r"\\quad|\\text\{ ?and ?\}", ","),
)
_MIRRORED = str.maketrans("<>", "><")

# Ranges in words, which follow or precede the symbols that they are about.
_ADJECTIVE = r"(?:strictly )?(positive|non-?negative)?,? ?(integers?|real)?"
_DESCRIBED = (
    re.compile(rf"^(?:,| and| {INLINE})* ?(?:is|are|be|,) (?:an? |any |both |all )?{_ADJECTIVE}"),
    re.compile(
        rf"\b{_ADJECTIVE}(?: \w+)? (?:parameters?|numbers?|constants?|)(?:,| and| ?{INLINE})* ?$"
    ),
)


class Link(NamedTuple):
    left: str
    sign: str
    right: str

    def __str__(self) -> str:
        return " ".join(self)

    @property
    def symbols(self) -> set[str]:
        return symbols_in(f"{self.left} {self.right}")

    def about(self, name: str) -> "Link | None":
        """The same with the symbol alone on its left, if it is alone on a side."""
        if self.right == name:
            return Link(name, self.sign.translate(_MIRRORED), self.left)
        return self if self.left == name else None


@dataclass(frozen=True)
class Fact:
    """One that `is_conditional` follows a word such as "if", and may hold only there."""

    links: tuple[Link, ...]
    integers: frozenset[str] = frozenset()
    at: int = 0
    is_conditional: bool = False

    @property
    def symbols(self) -> set[str]:
        return {*self.integers}.union(*(link.symbols for link in self.links))

    def ends(self, name: str) -> tuple[Link | None, Link | None]:
        """Its lower and its upper bound on a symbol."""
        own = [each for link in self.links if (each := link.about(name))]
        lower, upper = ([each for each in own if each.sign[0] == sign] for sign in "><")
        return (lower[0] if lower else None), (upper[0] if upper else None)

    def renamed(self, old: str, new: str) -> "Fact":
        def one(text: str) -> str:
            return re.sub(rf"\b{old}\b", new, text)

        links = tuple(Link(one(left), sign, one(right)) for left, sign, right in self.links)
        return replace(self, links=links, integers=frozenset(map(one, self.integers)))


def symbols_in(text: str) -> set[str]:
    """The letters of a plain formula that are not called."""
    return {word for word in re.findall(r"\b[A-Za-z]\w*\b(?![(.])", text) if is_letter(word)} - {
        "pi"
    }


def is_number(text: str) -> bool:
    return not symbols_in(text)


class _ConditionReader(Lenient):
    integers: set[str]

    def is_whole(self, value: Fragment) -> bool:
        self.integers |= value.symbols
        return True


@lru_cache(maxsize=4096)
def fact_of(text: str) -> Fact | None:
    """Conditions as they are printed; nothing if they cannot be read."""
    for pattern, replacement in _REWRITINGS:
        text = re.sub(pattern, replacement, text)
    with suppress(OgiveError):
        source, tokens = tokens_of(text)
        parser = _ConditionReader(source, Names(), Choices())
        parser.integers = set()
        links: list[Link] = []
        for chain in clauses(parser, tokens, in_case=True):
            signs = [token.text for token in chain if token.kind == "relation"]
            sides = [parser.expression(side, NOWHERE).text for side in split(chain, "relation")]
            # In a = b = 1, each symbol has the value.
            rights = sides[-1:] * len(signs) if set(signs) == {"="} else sides[1:]
            links += (each for link in map(Link, sides, signs, rights) for each in _unfolded(link))
        is_plain = all(link.sign not in ("~", "in") for link in links)
        return Fact(tuple(links), frozenset(parser.integers)) if links and is_plain else None
    return None


def _unfolded(link: Link) -> Iterator[Link]:
    size = re.fullmatch(r"abs\((\w+)\)", link.left)
    if size and link.sign[0] == "<" and is_number(link.right):
        yield Link(f"-{link.right}", link.sign, size[1])
        yield Link(size[1], link.sign, link.right)
    else:
        yield link


def joined(facts: Iterable[Fact | None]) -> Fact:
    found = [each for each in facts if each]
    integers = frozenset[str]().union(*(each.integers for each in found))
    return Fact(tuple(link for each in found for link in each.links), integers)


def facts_in(rows: Sequence[Row], prose: Prose) -> list[Fact]:
    """The ranges and values that the prose gives, and any display that is only a range."""
    found = []
    cells = {prose.sentence(row.formula.at) for row in rows if row.formula.caption}
    for row in (row for row in rows if len(row.text) < _MAX_LENGTH):
        at, is_inline = row.formula.at, row.formula.kind != "display"
        signs = scanning.split(row.text, RELATION)[1]
        if "=" in signs and not is_inline and ":" not in row.text:
            continue
        fact = _stated(row.text) if re.search(RELATION, row.text) else _described(row, prose)
        if fact:
            clause = re.split(r"[;:]|\bwhere\b|\bwith\b", prose.clause(at))[-1]
            is_conditional = bool(WORDS["conditional"].search(clause[-40:]))
            is_conditional |= is_inline and prose.sentence(at) in cells and clause == f"{INLINE} ,"
            found.append(replace(fact, at=at, is_conditional=is_conditional))
    return found


def _stated(text: str) -> Fact | None:
    fact = fact_of(text) or joined(map(fact_of, scanning.split(text, r",|\\quad")[0]))
    links = tuple(link for link in fact.links if link.sign != "=" or is_number(link.right))
    return replace(fact, links=links) if links else None


def _described(row: Row, prose: Prose) -> Fact | None:
    """As in "n is a positive integer"."""
    if not re.fullmatch(rf"{_SYMBOL}(?: ?, ?{_SYMBOL})*[ .,]*", row.text):
        return None
    after, before = prose.text[row.formula.at + 1 :][:80], prose.clause(row.formula.at)
    for pattern, text in zip(_DESCRIBED, (re.sub(" +", " ", after), before), strict=True):
        for match in (each for each in pattern.finditer(text) if any(each.groups())):
            sign, kind = match[1] or "", (match[2] or "").rstrip("s")
            sets = {"integer": r"\in \mathbb{N}" + "^*" * (sign == "positive")}
            range_ = sets.get(kind) or ("> 0" if sign else r"\in \mathbb{R}")
            return fact_of(f"{row.text.rstrip(' .,')} {range_}")
    return None
