"""A statement as an entry of `[[claims]]`: its readings, their ranges, and how sure they are."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning import conventions, doubts
from ogive.derivations.documents.meaning.attempts import MAX_READINGS, every_way
from ogive.derivations.documents.meaning.domains import Scope, nearby_scopes, scope_of
from ogive.derivations.documents.meaning.laws import Law
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Choices, Unreadable
from ogive.derivations.documents.meaning.liberties import liberties
from ogive.derivations.documents.meaning.readings import Reading, reading_of
from ogive.derivations.documents.meaning.subjects import Subjects
from ogive.derivations.papers.schema import ClaimTable, ReadingTable

_Way = dict[str, Any]  # the keys of a ReadingTable


def claim_of(
    statement: Statement, left: LeftSide | None, law: Law | None, subjects: Subjects
) -> ClaimTable:
    """`law` is the one that the statement is known to be about, if there is one."""

    def about(owner: Law | None) -> list[Reading]:
        def read(choices: Choices) -> Reading:
            reading = reading_of(statement, left, owner, subjects.context, choices)
            doubts.check(reading, left)
            return reading

        return every_way(read)

    readings, doubt = subjects.readings(about, statement.at, left, law)
    defining = _defining(readings, law) if law else None
    first, row = defining or readings[0], statement.row
    attempt, scope = first.attempt, scope_of(first)
    laws = [*filter(None, [attempt.owner]), *attempt.laws.values()]
    assumed = [*attempt.assumed, *scope.assumed, *(text for each in laws for text in each.assumed)]
    reasons = [doubt, *doubts.of(first, left), *scope.doubts]
    reasons += [each.misgiving or each.doubt for each in laws]
    usual, *others = _distinct(
        _ways(first, scope, [each for each in readings if each is not first])
    )
    return ClaimTable(
        id="",
        **{key: value for key, value in usual.items() if key != "lenient"},
        sample_size=attempt.sample_size if attempt.has_sample else "n",
        about=left.roles[0].quantity.name if left else conventions.name_of(first.sides[0].text),
        file=row.file,
        lines=row.lines,
        number=row.number,
        printed=row.printed,
        assumed=list(dict.fromkeys(assumed)),
        unstated=list(dict.fromkeys([*_unstated(first, laws), *scope.unstated])),
        defines=defining is not None,
        doubt=next(filter(None, reasons), ""),
        otherwise=[_as_changes(way, usual) for way in others[:MAX_READINGS]],
    )


def _defining(readings: Sequence[Reading], law: Law) -> Reading | None:
    """The reading whose first link could define the law, if it is one of its formulas."""
    statement = readings[0].attempt.statement
    texts = [each.text for each in law.members if each.statement is statement]
    for reading in readings:
        left, *others = reading.sides
        others.sort(key=lambda side: side.text not in texts)
        is_function = re.fullmatch(r"\w+\([xp]\)", left.text) and set(reading.signs) == {"="}
        if is_function and others[0].text in texts:
            return replace(reading, sides=[left, *others])
    if law.members[0].statement is statement and law.members[0].kind != "quantile":
        raise Unreadable("it is taken as a definition, and its other sides cannot be compared")
    return None


def _unstated(reading: Reading, laws: Sequence[Law]) -> list[str]:
    """A formula for the mode is often meant only where the mode is inside the support."""
    if reading.sides[0].text == "mode":
        return laws[0].parameters
    return [name for law in laws for name in law.unstated if name in reading.symbols]


def _ways(first: Reading, scope: Scope, others: Sequence[Reading]) -> Iterator[_Way]:
    usual = _way(first, scope, first)
    yield usual
    yield from (_way(each, scope_of(each), first) for each in others)
    yield from (_way(first, each, first) for each in nearby_scopes(first, scope))
    for liberty in liberties(first):
        yield usual | {
            "states": liberty.states or first.states,
            "where": scope.where | dict(liberty.where),
            "given": [*scope.given, *liberty.given],
            "reading": liberty.remark,
            "lenient": liberty.is_lenient,
        }


def _way(reading: Reading, scope: Scope, first: Reading) -> _Way:
    owner = reading.attempt.owner
    remarks = [*reading.attempt.choices.remarks.values(), scope.remark]
    remarks += [f"as about {owner.name}"] if owner and owner is not first.attempt.owner else []
    return {
        "states": reading.states,
        "of": owner.name if owner else None,
        "where": scope.where,
        "given": scope.given,
        "reading": "; ".join(filter(None, remarks)),
        "lenient": scope.is_lenient,
    }


def _distinct(ways: Iterator[_Way]) -> list[_Way]:
    found: dict[str, _Way] = {}
    for way in ways:
        terms = sorted(way["states"].split(" = "))  # in whatever order its sides come
        found.setdefault(repr([terms, way["of"], way["where"], way["given"]]), way)
    return list(found.values())


def _as_changes(way: _Way, usual: _Way) -> ReadingTable:
    changed = {key: value for key, value in way.items() if value != usual[key]}
    return ReadingTable.model_validate(changed | {"reading": way["reading"] or "in another way"})
