"""The values that a list such as the a + 1, b of F(x; a + 1, b) gives to the parameters."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ogive.derivations.documents.meaning.context import Attempt
from ogive.derivations.documents.meaning.laws import Law
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import Tokens, has, spelling, split, walk

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator

_PAIR = re.compile(r"X ?[<>] ?Y|Y ?[<>] ?X|^(?=.*_\{?X)(?=.*_\{?Y)")


def keywords_of(parser: "Translator", role: Role, law: Law) -> dict[str, Fragment]:
    """The parameters to which a list in the bracket gives other values."""
    attempt, names = parser.attempt, [symbol_of(each) for each in role.listed]
    if number := copy_number(attempt, role.label):
        return of_copy(attempt, law, number)
    if "" in names and names == law.listed:
        return {}
    if role.quantity.is_of_sample and not any(map(_is_a_value, role.listed)):
        return {}
    if not law.listed and (places := _places(role.listed, law)):
        values = {name: parser.expression(each, NOWHERE) for name, each in places.items()}
        return {name: each for name, each in values.items() if each.text != name}
    plain = [
        name and parser.plain(name) == name and name not in parser.names.bound for name in names
    ]
    strangers = [name for name in names if name not in law.parameters]
    is_renaming = len(names) == len(law.listed) and all(
        each in attempt.symbols for each in strangers
    )
    if all(plain) and (not strangers or not is_renaming or law.table.generic):
        if len(strangers) > 1 and not (role.quantity.is_of_sample or law.table.generic):
            raise Unreadable(f"its list of parameters is not that of {law.name}")
        if len(names) > 1 and law.members and not law.uses and {*strangers} - {*law.listed}:
            attempt.doubts.append(f"its list of parameters is not that of {law.name}")
        return {}
    if role.quantity.is_of_sample and not any(has(each, "relation") for each in role.listed):
        raise Unreadable("a likelihood is taken at other parameters")
    values = {}
    for k, tokens in enumerate(role.listed):
        *keyword, given = split(tokens, "relation")
        is_placed = len(names) == len(law.listed)
        name = symbol_of(keyword[0]) if keyword else law.listed[k] if is_placed else names[k]
        if name in law.parameters:
            values[name] = parser.expression(given, NOWHERE)
        elif not names[k]:
            raise Unreadable(f"its list of parameters is not that of {law.name}")
    return {name: each for name, each in values.items() if each.text != name}


def copy_number(attempt: Attempt, label: str) -> str:
    """The 1 of f_1 or f_{X_1}, where the document has parameters such as alpha_1.

    In a formula with both X and Y, either may be the first.
    """
    owner, text = attempt.owner, attempt.statement.row.text
    if owner is None or any(law.label == label for law in attempt.context.laws.found):
        return ""
    if number := re.fullmatch(r"(?:[A-Z]_)?([12])", label):
        return number[1] if of_copy(attempt, owner, number[1]) else ""
    is_pair = label in ("X", "Y") and _PAIR.search(text)
    if not (is_pair and all(of_copy(attempt, owner, each) for each in "12")):
        return ""
    is_swapped = attempt.choices.either("copies", "", "Y as the first of the two variables")
    return "1" if (label == "X") != is_swapped else "2"


def of_copy(attempt: Attempt, law: Law, number: str) -> dict[str, Fragment]:
    own = [name for name in law.parameters if name + number in attempt.context.numbered]
    return {name: fragments.symbol(name + number) for name in own}


def _places(listed: Sequence[Tokens], law: Law) -> dict[str, Tokens]:
    """For a law that has shown no order, each entry under the one parameter that it is made of."""
    places = {}
    for entry in listed:
        own = {each.text for each in walk(entry)}.intersection(law.parameters)
        if len(own) != 1 or has(entry, "relation"):
            return {}
        places[own.pop()] = entry
    return places if len(places) == len(listed) else {}


def _is_a_value(entry: Tokens) -> bool:
    """Whether an entry after a likelihood is more than a name for a parameter or for the sample."""
    return bool(re.search(r"^\d|=|[-+]|hat|tilde", spelling(entry)))
