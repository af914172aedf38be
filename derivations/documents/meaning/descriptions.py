"""Random variables that are described as in Y ~ Erl(n + i, a), by the name of an earlier law."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.meaning.laws import Law, Laws
from ogive.derivations.documents.meaning.mentions import lone, symbol_of, tokens_of
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading.tokens import Tokens, split

_DESCRIPTION = re.compile(
    r"([A-Z](?:_\w|_\{\w+\})?) ?\\sim ?(?:\\[a-z]+ ?\{)?([A-Za-z][\w -]*)\}? ?\((.*)\)[ .,]*"
)
_NEAR = 600  # characters of prose from a law's description to its formula


class Description(NamedTuple):
    at: int
    variable: str
    name: str
    values: list[Tokens]


def descriptions_in(rows: Iterable[Row]) -> Iterator[Description]:
    for row in rows:
        found = _DESCRIPTION.fullmatch(row.text)
        if found and (variable := lone(found[1])):
            with suppress(OgiveError):
                values = split(tokens_of(found[3])[1], ",")
                yield Description(row.formula.at, variable.shown, found[2].strip(), values)


def described(
    variable: str, at: int, descriptions: list[Description], laws: Laws
) -> tuple[Law, dict[str, Tokens]] | None:
    """The law of a variable by its nearest description, and the values of its parameters."""
    own = [each for each in descriptions if each.variable == variable]
    nearest = min(own, key=lambda each: abs(each.at - at), default=None)
    for first in (each for each in descriptions if nearest and each.name == nearest.name):
        names = [symbol_of(each) for each in first.values]
        for law in (each for each in laws.found if 0 < each.at - first.at < _NEAR):
            if nearest and sorted(names) == sorted(law.parameters) and not law.problem:
                is_whole = len(nearest.values) == len(names)
                return (law, dict(zip(names, nearest.values, strict=True))) if is_whole else None
    return None
