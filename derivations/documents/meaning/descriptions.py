"""Random variables that are described, as in Y ~ Erl(n + i, a) or "Y_k has the exp-G law"."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.laws import Law, Laws
from ogive.derivations.documents.meaning.mentions import Mention, lone, symbol_of, tokens_of
from ogive.derivations.documents.meaning.prose import Prose
from ogive.derivations.documents.sources.flow import INLINE
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading.tokens import Tokens, spelling, split

EXPONENTIATED = "exp-G"  # the baseline's CDF to a power

_VARIABLE = r"([A-Z](?:_\w|_\{[^{}]+\})?)"
_DESCRIPTION = re.compile(
    rf"{_VARIABLE} ?\\sim[ ~]*(?:\\[a-z]+ ?\{{)?([A-Za-z][\w -]*)\}}? ?\((.*)\)[ .,]*"
)
_SUBJECT = re.compile(rf"{_VARIABLE} ?(?:\\sim[ ~]*)?")
_POWER = re.compile(
    rf"[^{INLINE}.;]{{0,60}}?\b(?:exp-|exponentiated[- ]?)(?:{INLINE}|\w)"
    rf"(?:[\w-]*\(?|[^{INLINE}.;]{{0,60}}?\b(?:power|parameter)s? ?\(?){INLINE}",
    re.IGNORECASE,
)
_NEAR = 600  # characters of prose from a law's description to its formula


class Description(NamedTuple):
    at: int
    variable: Mention
    name: str
    values: list[Tokens]


def descriptions_in(rows: Sequence[Row], prose: Prose) -> Iterator[Description]:
    texts = {row.formula.at: row.text for row in rows}
    for row in rows:
        at = row.formula.at
        if found := _DESCRIPTION.fullmatch(row.text):
            subject, name, values = found.groups()
            name = EXPONENTIATED if WORDS["exponentiated"].match(name) else name.strip()
        elif (found := _SUBJECT.fullmatch(row.text)) and (end := _POWER.match(prose.text, at + 1)):
            value = re.split(r">|\\ge", texts.get(end.end() - 1, ""))[0].strip()
            subject, name, values = found[1], EXPONENTIATED, re.sub(r"^\(([^()]*)\)$", r"\1", value)
        else:
            continue
        if variable := lone(subject):
            with suppress(OgiveError):
                yield Description(at, variable, name, split(tokens_of(values)[1], ","))


def power_of(variable: Mention, at: int, descriptions: Sequence[Description]) -> Tokens | None:
    """The power of an exponentiated variable. One that is its subscript changes with that."""
    own = [each for each in descriptions if each.variable.name == variable.name]
    nearest = min(own, key=lambda each: abs(each.at - at), default=None)
    if not nearest or nearest.name != EXPONENTIATED or len(nearest.values) != 1:
        return None
    if spelling(nearest.values[0]) == nearest.variable.label and len(variable.indices) == 1:
        return variable.indices[0]
    is_same = variable.indices and variable.label == nearest.variable.label
    return nearest.values[0] if is_same else None


def described(
    variable: str, at: int, descriptions: Sequence[Description], laws: Laws
) -> tuple[Law, dict[str, Tokens]] | None:
    """The law of a variable by its nearest description, and the values of its parameters."""
    own = [each for each in descriptions if each.variable.shown == variable]
    nearest = min(own, key=lambda each: abs(each.at - at), default=None)
    for first in (each for each in descriptions if nearest and each.name == nearest.name):
        names = [symbol_of(each) for each in first.values]
        for law in (each for each in laws.found if 0 < each.at - first.at < _NEAR):
            if nearest and sorted(names) == sorted(law.parameters) and not law.problem:
                is_whole = len(nearest.values) == len(names)
                return (law, dict(zip(names, nearest.values, strict=True))) if is_whole else None
    return None
