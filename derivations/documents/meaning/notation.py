"""Which quantity a symbol stands for: by convention, and by what the document has said of it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ogive.derivations.documents.meaning import conventions
from ogive.derivations.documents.meaning.conventions import LETTERS, QUANTITIES, Quantity
from ogive.derivations.documents.meaning.mentions import Mention, is_letter, symbol_of
from ogive.derivations.language.vocabulary import LETTERS as GREEK
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling

_PATTERN = re.compile(
    r"(?P<name>[A-Za-z']+(?:_bar|_cal)?)(?:_(?P<below>[^(]+))?(?:\((?P<inside>.)\))?"
)
_RANDOM = re.compile(r"[A-Z](?:_\w+)?")


@dataclass(frozen=True)
class Role:
    """A symbol as a quantity. An argument that it does not show is None.

    `label` names its distribution, and `listed` has the values of that one's parameters.
    """

    quantity: Quantity
    arguments: tuple[Tokens | None, ...] = ()
    label: str = ""
    listed: tuple[Tokens, ...] = ()
    takes_bracket: bool = False
    doubt: str = ""


@dataclass(frozen=True)
class _Lesson:
    at: int
    shape: tuple[str, int, bool]
    label: str  # where it is part of the name, as in delta_1
    quantities: tuple[Quantity, ...]
    doubt: str


class Notation:
    def __init__(self) -> None:
        self._lessons: list[_Lesson] = []

    def roles(self, mention: Mention, at: int) -> list[Role]:
        """What a symbol within a formula may stand for."""
        return self._learned(mention, at) or _by_symbol(mention, "symbols")

    def as_taught(self, mention: Mention, kind: str) -> list[Role]:
        """The letter as a function of this kind at any argument, if it is never another."""
        lessons = [each for each in self._lessons if each.shape[0] == mention.name]
        if {each.quantities[0].kind for each in lessons} != {kind} or mention.indices:
            return []
        first, *listed = mention.entries
        return [Role(conventions.of_kind(kind), (first,), "", tuple(listed), takes_bracket=True)]

    def last_taught(self, mention: Mention, at: int) -> int:
        return max((each.at for each in self._lessons_on(mention, at)), default=-1)

    def roles_of_left_side(
        self, mention: Mention, at: int, named: Sequence[Quantity], titled: Sequence[Quantity]
    ) -> list[Role]:
        """The same for a symbol whose sentence has `named` some quantities. This is remembered.

        Those that are `titled` in its heading only confirm a likely symbol.
        """
        usual, likely = self.roles(mention, at), _by_symbol(mention, "likely")
        worded = [role for each in named if (role := _fitted(mention, each))]
        worded = [
            role
            for role in worded
            if not (role.quantity.kind and None in role.arguments)
            or role.quantity.kind == "quantile"
        ]
        certain = [*usual, *_by_symbol(mention, "symbols")]
        agreed = (
            [role for role in each if _is_among(role.quantity, named)] for each in (certain, likely)
        )
        roles = [replace(role, doubt="") for role in next(filter(None, agreed), [])]
        extra: list[Role] = []
        letter = symbol_of(mention.entries[0]) if mention.entries else "x"
        if letter not in LETTERS["point"] and any(not role.quantity.kind for role in worded):
            usual = [role for role in usual if role.quantity.arguments != ("point",)]
        if worded and any(each[0].is_bracket for each in mention.indices):  # as in mu_[r]
            usual = []
        if not (roles or usual or worded):
            roles = [role for role in likely if _is_among(role.quantity, titled)]
        if not roles and usual:
            roles, extra = usual, [role for role in worded if not role.quantity.kind]
            if named and not any(each.means for each in named):
                return [
                    replace(role, doubt="its sentence names another quantity") for role in roles
                ]
        elif not roles and worded:
            rivals = [
                *(role.quantity for role in worded),
                *(each for each in named if not each.means),
            ]
            is_clear = len({each.words for each in rivals}) == 1
            doubt = "" if is_clear else f"the sentence may not say what {mention.shown} is"
            roles = [replace(role, doubt=doubt) for role in worded]
        elif not roles:
            doubt = f"the document does not say what {mention.shown} is"
            return [replace(role, doubt=doubt) for role in likely]
        self.learn(mention, at, roles)
        return _distinct([*roles, *extra])

    def learn(self, mention: Mention, at: int, roles: Sequence[Role]) -> None:
        is_named = mention.indices and not any(
            each in roles[0].arguments for each in mention.indices
        )
        is_of_law = _is_label(mention.label) and (roles[0].quantity.kind or mention.label in "XYT")
        is_of_law = is_of_law or (mention.label.isdigit() and roles[0].quantity.kind)  # f_1, f_2
        label = mention.label if is_named and not is_of_law else ""
        quantities = tuple(dict.fromkeys(role.quantity for role in roles))
        self._lessons.append(
            _Lesson(at, _shape(mention, roles[0]), label, quantities, roles[0].doubt)
        )

    def learn_from_words(self, mention: Mention, at: int, named: Sequence[Quantity]) -> None:
        """As from "where M is the median"."""
        roles = [role for each in named if (role := _fitted(mention, each))]
        if _by_symbol(mention, "symbols") and mention.bracket:
            roles = [role for role in _by_symbol(mention, "likely") if role.quantity in named]
        if roles:
            self.learn(mention, at, roles)

    def _lessons_on(self, mention: Mention, at: int) -> list[_Lesson]:
        own = [each for each in self._lessons if each.shape[0] == mention.name and each.at <= at]
        fitting = [each for each in own if each.label in ("", mention.label)]
        return sorted(fitting, key=lambda each: each.at)

    def _learned(self, mention: Mention, at: int) -> list[Role]:
        for lesson in reversed(self._lessons_on(mention, at)):
            fitted = (_fitted(mention, each, lesson.label) for each in lesson.quantities)
            roles = [role for role in fitted if role and _shape(mention, role) == lesson.shape]
            if roles:
                return [replace(role, doubt=lesson.doubt) for role in roles]
        return []


def _shape(mention: Mention, role: Role) -> tuple[str, int, bool]:
    below = sum(each in role.arguments for each in mention.indices)
    return mention.name, below, any(each in role.arguments for each in mention.entries[:1])


def _is_among(quantity: Quantity, named: Collection[Quantity]) -> bool:
    return any(quantity == each or quantity.means[0] in each.means for each in named)


def _distinct(roles: Sequence[Role]) -> list[Role]:
    first: dict[Quantity, Role] = {}
    for role in roles:
        first.setdefault(role.quantity, role)
    return list(first.values())


@cache
def _patterns(key: str, name: str) -> list[tuple[Quantity, re.Match[str]]]:
    found = ((each, _PATTERN.fullmatch(text)) for each in QUANTITIES for text in getattr(each, key))
    return [(each, pattern) for each, pattern in found if pattern and pattern["name"] == name]


def _by_symbol(mention: Mention, key: str) -> list[Role]:
    roles = (_matched(mention, *each) for each in _patterns(key, mention.name))
    return _distinct([role for role in roles if role])


def _matched(mention: Mention, quantity: Quantity, pattern: re.Match[str]) -> Role | None:
    below, inside = pattern["below"] or "", pattern["inside"]
    literal = below if "#" not in below else ""
    if literal and literal != mention.label:
        return None
    if inside == "X" and not (mention.entries and _is_random(mention.entries[0])):
        return None
    role = _fitted(mention, quantity, literal)
    if role is None or None in role.arguments:
        return None
    return role if _shape(mention, role)[2] == (inside == "#") else None


def _fitted(mention: Mention, quantity: Quantity, literal: str = "") -> Role | None:
    """The symbol as this quantity, if its scripts and bracket suit the arguments of that."""
    if not quantity.means or (mention.rank and not quantity.ranked):
        return None
    indices = [] if literal else list(mention.indices)
    if quantity.arguments == ("parameter", "parameter") and len(indices) == 1:
        indices = _two_symbols(indices[0])
    entries, label = mention.entries, ""
    if entries and _is_random(entries[0]) and quantity.arguments != ("probability",):
        label, entries = spelling(entries[0]), entries[1:]
    arguments: list[Tokens | None] = []
    for kind in quantity.arguments:
        pools = (indices, entries) if kind in ("order", "parameter") else (entries, indices)
        pool = next((each for each in pools if each and _suits(each, kind, each is entries)), None)
        if kind == "probability" and mention.name == "Q" and entries and symbol_of(entries[0]):
            pool = entries
        arguments.append(pool.pop(0) if pool else None)
    if indices and not (len(indices) == 1 and _may_name_law(indices[0], mention, quantity)):
        return None
    takes_bracket = len(entries) < len(mention.entries) or _lists_parameters(mention, quantity)
    if mention.bracket and re.search(r"\|[A-Z]\b|[,;][A-Z]=", spelling(mention.bracket.items)):
        return None  # conditional on another random variable
    if entries and not takes_bracket and symbol_of(entries[0]) in LETTERS["point"] | {"p", "u"}:
        return None
    name = spelling(indices[0]) if indices else label
    listed = tuple(map(_unsquared, entries)) if takes_bracket else ()
    return Role(quantity, tuple(arguments), name, listed, takes_bracket)


def _unsquared(entry: Tokens) -> Tokens:
    """A list of parameters may name sigma by its square."""
    return entry[:1] if spelling(entry) in ("sigma^2", "tau^2", "s^2") else entry


def _suits(pool: Sequence[Tokens], kind: str, is_bracket: bool) -> bool:
    """Whether the first of these could be an argument of this kind."""
    name, text = symbol_of(pool[0]), spelling(pool[0])
    if kind == "parameter":
        return not is_bracket and is_letter(name) and name[0].islower() and name not in tuple("ijn")
    if kind == "probability":
        if name:
            return name in LETTERS[kind] and not (name == "alpha" and is_bracket)
        return bool(re.fullmatch(r"0?\.\d+|(frac)?\d/?\d|1-[pqu]", text)) and text != "12"
    if not name:
        is_applied = (
            any(each.is_bracket and each.text != "(" for each in pool[0]) or text[:2] == "f_"
        )
        return kind == "order" if not is_bracket else not (has(pool[0], "relation") or is_applied)
    if kind == "point":
        is_other = name in ("p", "q", "u") or (name[0].isupper() and len(pool) > 1)
        return not is_other if is_bracket else name in ("k", "n", "x")
    return name in LETTERS[kind] or (kind == "index" and name[0].islower())


def _two_symbols(tokens: Tokens) -> list[Tokens]:
    r"""The parameters in I_{\alpha\beta}."""
    starts = [
        k for k, each in enumerate(tokens) if each.kind == "name" and tokens[k - 1].kind != "_"
    ]
    return [tokens[: starts[1]], tokens[starts[1] :]] if len(starts) == 2 else [tokens]


def _is_random(tokens: Tokens) -> bool:
    return bool(_RANDOM.fullmatch(spelling(tokens))) and tokens[0].font != "bold"


def _is_label(text: str) -> bool:
    return text[:1].isupper() or (len(text) > 2 and text.isalpha() and text not in GREEK)


def _may_name_law(tokens: Tokens, mention: Mention, quantity: Quantity) -> bool:
    text = spelling(tokens)
    if _is_label(text) and (len(tokens) == 1 or text[1:2] in ("_", "(", "-")):
        return True
    is_own_variable = any(spelling(each) == text for each in mention.entries[:1])
    is_numbered = text.isdigit() and (quantity.kind or (not quantity.symbols and int(text) < 5))
    is_rank = quantity.ranked and re.fullmatch(r"\(\w\)|[ijkmnr]", text) and quantity.kind
    return bool(is_own_variable or is_numbered or is_rank or (quantity.kind and text in GREEK))


def _lists_parameters(mention: Mention, quantity: Quantity) -> bool:
    names = [symbol_of(each) for each in mention.entries]
    is_vector = len(names) == 1 and names[0] in GREEK and quantity.is_of_sample
    return mention.has_list or is_vector


def without_arguments(quantity: Quantity) -> Role:
    """The left side of a formula that has none but the words before it."""
    return Role(quantity, (None,) * len(quantity.arguments))


def as_inverse(role: Role) -> Role | None:
    """F^{-1} or Q^{-1}."""
    other = {"cdf": "quantile", "quantile": "cdf"}.get(role.quantity.kind)
    return replace(role, quantity=conventions.of_kind(other)) if other else None


def as_point(mention: Mention) -> Mention:
    """With x for its argument, to find which function a letter is whatever it is applied to."""
    assert mention.bracket
    rest = mention.bracket.items[len(mention.entries[0]) :]
    items = (Token("name", "x", mention.bracket.position), *rest)
    return replace(mention, bracket=replace(mention.bracket, items=items))
