"""The names that a document defines for itself, and the entries of `[define]` that they become."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import count, pairwise

from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.statements import Piece, Statement
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.mentions import Mention, is_letter, lone, symbol_of
from ogive.derivations.documents.meaning.prose import Prose
from ogive.derivations.documents.sources.flow import INLINE
from ogive.derivations.language.vocabulary import LETTERS
from ogive.derivations.latex.reading.lexing.spellings import BUILT_IN
from ogive.derivations.latex.reading.tokens import Tokens, spelling

_RESERVED = (BUILT_IN - LETTERS) | {"x", "p", "n", "e", "I", "pi", "Gamma", "Phi", "zeta"}
_UNRELATED = 9
_IMPLICIT = re.compile(r"\\int|(?<![A-Za-z])(?:\\mathbb)?[EP][(\[]")
_IS = re.compile(
    r"\s*(?:is|be|equals|denotes)(?: the constant| defined (?:as|by)| given by| equal to)?\s*"
)
# The display is the main clause that follows these.
_PREAMBLE = re.compile(rf"(?:With|\w+ing) [^■]*{INLINE}[^■]*[,:](?: ■)*$")
_CONNECTIVE = re.compile(
    r"(?:[\s,:§■]|and|for(?: (?:each|all|any|brevity|convenience|simplicity))?|respectively)*"
)


@dataclass(frozen=True, eq=False)
class Helper:
    """One that `is_declared` follows a word such as "where" or "let"."""

    statement: Statement
    head: Mention
    bodies: Sequence[Sequence[Piece]]
    is_declared: bool

    @cached_property
    def text(self) -> str:
        return re.sub(r"\\[,; ]|[\s{}]", "", "".join(piece.value for piece in self.bodies[0]))

    @property
    def is_alias(self) -> bool:
        return bool(re.fullmatch(r"\\?[A-Za-z]", self.text)) and not self.head.bracket

    @property
    def is_displayed(self) -> bool:
        return self.statement.row.formula.kind == "display"

    @cached_property
    def formals(self) -> list[str]:
        """Its arguments in brackets. One that is no letter, as in Psi(a/2, z), has no name."""
        return [
            symbol_of(each[:1] if _is_observation(each) else each) for each in self.head.entries
        ]

    def subscripts(self, mention: Mention) -> dict[str, Tokens] | None:
        """The value of each index, if the mention's subscripts fit those of the definition."""
        own, given = _separate(self.head.indices), list(mention.indices)
        if len(own) != len(given):
            given = _separate(given)
        if len(own) != len(given) or bool(self.head.rank) != bool(mention.rank):
            return None
        values = {}
        for formal, value in zip(own, given, strict=True):
            name = symbol_of(formal)
            if is_letter(name) and (name[0].islower() or len(own) > 1):
                values[name] = value
            elif spelling(formal) != spelling(value):
                return None
        return values


def _is_observation(tokens: Tokens) -> bool:
    return bool(re.fullmatch(r"[xyt]_[ij]", spelling(tokens)))


def _separate(indices: Sequence[Tokens]) -> list[Tokens]:
    """w_{jk} as w_{j,k}."""
    is_run = len(indices) == 1 and all(each.kind == "name" for each in indices[0])
    return [(each,) for each in indices[0]] if is_run else list(indices)


def is_declared(statement: Statement, prose: Prose) -> bool:
    """Whether the words before a statement say that it defines its left side."""
    if WORDS["defining"].search(statement.opening):
        return True
    lead = prose.lead(statement.at)
    words = list(WORDS["defining"].finditer(lead))
    if not words or re.search(r"\b(?:we|can|be|to) write$", lead[: words[-1].end()]):
        return False
    between = lead[words[-1].end() :]
    if statement.row.formula.kind == "display":
        if between.strip() == INLINE:
            return False  # the word has had its formula, and no comma leads on
        if _PREAMBLE.match(lead) and not words[-1].start():
            return False
    is_further = words[-1][0].lower() in ("where", "let", "here") and re.search(
        r"\band ?$", between
    )
    return bool(_CONNECTIVE.fullmatch(between) or is_further)


def helper_of(statement: Statement, prose: Prose) -> Helper | None:
    """The statement as the definition of a name, if it has that form."""
    heads = [lone(side[0].value) if len(side) == 1 else None for side in statement.sides]
    first = heads[0]
    if not first or first.power or statement.signs[:1] != ["="]:
        return None
    size = next((k for k, each in enumerate(heads) if not each or each.shown != first.shown), 0)
    head = max(filter(None, heads[:size]), key=lambda each: len(each.entries), default=first)
    bodies = [
        side
        for k, side in enumerate(statement.sides)
        if k >= size and statement.signs[k - 1] == "="
    ]
    helper = Helper(
        statement, head, bodies, is_declared(statement, prose) or not statement.is_first
    )
    if (
        not size
        or not bodies
        or not (all(helper.formals) or (helper.formals[-1] and head.name in LETTERS))
        or head.shown in ("x", "e")
        or (head.name == "E" and head.bracket)
    ):
        return None
    is_value = re.fullmatch(r"-?[\d./]+(\\dots)?|\\infty", helper.text) and not head.indices
    is_value = is_value or not helper.text  # it was given in words
    is_alias = helper.is_alias and not helper.is_declared
    is_estimate = "_hat" in head.name or head.word.token.font == "bold"
    is_slope = head.name.rstrip("'") in tuple("fFgGhS") and head.word.primes
    return None if is_value or is_alias or is_estimate or is_slope else helper


def defined_in_words(rows: Sequence[Row], prose: Prose) -> Iterator[Row]:
    """A row for each "where K is the constant ...", as if it had been an equation."""
    for name, value in pairwise(rows):
        at = name.formula.at
        is_inline = name.formula.kind == value.formula.kind == "inline"
        if not is_inline or not _IS.fullmatch(prose.text[at + 1 : value.formula.at]):
            continue
        mention = lone(name.text)
        if mention and "=" not in value.text and WORDS["defining"].search(prose.lead(at)):
            yield replace(value, text=rf"\text{{where}} {name.text} = {value.text}")


class Helpers:
    def __init__(self, prose: Prose) -> None:
        self.prose = prose
        self._by_name: defaultdict[str, list[Helper]] = defaultdict(list)
        self.nearest = cache(self._nearest)

    def add(self, helper: Helper) -> None:
        self.nearest.cache_clear()
        self._by_name[helper.head.name].append(helper)

    def is_evaluation(self, helper: Helper) -> bool:
        """Whether it works out a name that its section has defined by an integral or the like."""
        section, at = self.prose.section(helper.statement.at), helper.statement.at
        earlier = [
            each for each in self.named(helper.head.name) if section.start <= each.statement.at < at
        ]
        earlier = [each for each in earlier if each.head.shown == helper.head.shown][-1:]
        return not helper.is_declared and any(_IMPLICIT.search(each.text) for each in earlier)

    def named(self, name: str) -> list[Helper]:
        return self._by_name.get(name, [])

    def is_attached(self, helper: Helper, to: Statement) -> bool:
        """Whether it is defined in the same display, or in the "where" that follows."""
        at = helper.statement.at
        return at == to.at or (helper.is_declared and to.at < at < self.prose.reach(to.row.end))

    def _nearest(self, name: str, statement: Statement) -> list[Helper]:
        """The definitions of a name that a statement could mean, the likeliest first."""
        section = self.prose.section(statement.at)
        is_size = name == "n"  # "where n = n_1 + n_2" does not outlast its section

        def rank(helper: Helper) -> tuple[int, bool, int]:
            at = helper.statement.at
            is_bare, is_before = not (helper.head.indices or helper.head.entries), at < statement.at
            if self.is_attached(helper, statement):
                level = 0
            elif helper.is_declared and (section.holds(at) or (is_before and not is_size)):
                level = 1 if section.holds(at) else 2
            elif section.holds(at):
                level = 3 if helper.is_displayed else 4
            else:
                level = _UNRELATED if is_bare else 5
            return level, not is_before and level > 0, abs(at - statement.at)

        others = [each for each in self.named(name) if each.statement is not statement]
        return sorted((each for each in others if rank(each)[0] < _UNRELATED), key=rank)


class Defines:
    """Entries of `[define]`. A name that is defined again with another text gets a number."""

    def __init__(self) -> None:
        self._entries: dict[str, tuple[tuple[str, ...], str]] = {}

    def add(self, printed: str, formals: Sequence[str], text: str) -> str:
        stem = re.sub(r"\W+", "", printed.replace("'", "_prime"))
        entry = (tuple(formals), text)
        names = (f"{stem}_{k}" if k > 1 else stem + "_" * (stem in _RESERVED) for k in count(1))
        name = next(each for each in names if self._entries.get(each, entry) == entry)
        self._entries[name] = entry
        return name

    def used_by(self, texts: Iterable[str]) -> Mapping[str, str]:
        """The table of those that some formulas need, directly or not."""
        needed = set(self._needed(texts, set()))
        return {
            f"{name}({', '.join(formals)})" if formals else name: text
            for name, (formals, text) in self._entries.items()
            if name in needed
        }

    def _needed(self, texts: Iterable[str], seen: set[str]) -> Iterator[str]:
        for name, bracket in (each for text in texts for each in re.findall(r"(\w+)(\(?)", text)):
            entry = self._entries.get(name)
            if entry and name not in seen and bool(entry[0]) == bool(bracket):
                seen.add(name)
                yield name
                yield from self._needed([entry[1]], seen)
