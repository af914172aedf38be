"""A statement as an entry of `[[claims]]`: its readings, their ranges, and how sure they are."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning import conventions, doubts
from ogive.derivations.documents.meaning.attempts import MAX_READINGS, every_way
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.domains import Scope, nearby_scopes, scope_of
from ogive.derivations.documents.meaning.doubts import Restatement
from ogive.derivations.documents.meaning.laws import PASSED_OVER, Law
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Choices, Unreadable
from ogive.derivations.documents.meaning.readings import Reading, reading_of
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.schema import ClaimTable, ReadingTable

_MOST_LAWS = 5


@dataclass
class Drafter:
    """Turns statements into claims, in the order of the document."""

    context: Context
    _subject: tuple[Law, int] | None = None  # of the last claim that named all its parameters

    def claim(self, statement: Statement, left: LeftSide | None, law: Law | None) -> ClaimTable:
        """`law` is the one that the statement is known to be about, if there is one."""
        readings, doubt = self._readings(statement, left, law)
        defining = _defining(readings, law) if law else None
        if law and not defining and law.members[0].statement is statement:
            raise Unreadable("it is taken as a definition, and its other sides cannot be compared")
        readings = [defining, *readings] if defining else readings
        first = readings[0]
        owner, scope = first.attempt.owner, scope_of(first)
        ways = [_entry(each, scope_of(each), first) for each in readings]
        ways += [_entry(first, each, first) for each in nearby_scopes(first, scope)]
        ways += _conventional(first, scope)
        distinct = list({_key(way): way for way in reversed(ways)}.values())[::-1]
        distinct.sort(key=ways.index)
        used = [*([owner] if owner else []), *first.attempt.laws.values()]
        guessed = [name for each in used for name in each.unstated if name in first.symbols]
        is_mode = first.sides[0].text == "mode" and owner
        guessed += owner.parameters if owner and is_mode else []
        assumed = [
            *first.attempt.assumed,
            *scope.assumed,
            *(each for law in used for each in law.assumed),
        ]
        reasons = [
            doubt,
            *doubts.of(first, left),
            *scope.doubts,
            *(each.misgiving or each.doubt for each in used),
        ]
        row = statement.row
        return ClaimTable(
            id="",
            **{key: value for key, value in distinct[0].items() if key != "lenient"},
            sample_size=first.attempt.sample_size if first.attempt.has_sample else "n",
            about=left.roles[0].quantity.name if left else conventions.name_of(first.sides[0].text),
            file=row.file,
            lines=row.lines,
            number=row.number,
            printed=row.printed,
            assumed=list(dict.fromkeys(assumed)),
            unstated=list(dict.fromkeys([*guessed, *scope.unstated])),
            defines=defining is not None,
            doubt=next(filter(None, reasons), ""),
            otherwise=[
                ReadingTable(**_changes(way, distinct[0])) for way in distinct[1 : MAX_READINGS + 1]
            ],
        )

    def _readings(
        self, statement: Statement, left: LeftSide | None, law: Law | None
    ) -> tuple[list[Reading], str]:
        """The readings about the nearest laws that explain all its symbols, and any doubt."""
        errors = []
        for laws, doubt in self._subjects(statement, left, law):
            found: list[list[Reading]] = []
            for each in laws:
                try:
                    found.append(every_way(partial(self._closed, statement, left, each)))
                except Restatement:
                    raise
                except OgiveError as error:
                    errors.append(error)
                if found and not found[0][0].attempt.laws:
                    return found[0], ""  # an identity, to which a law only lends its ranges
            if found:
                return self._likeliest(found, doubt)
        raise errors[0] if errors else Unreadable("it is about no distribution that was read")

    def _subjects(
        self, statement: Statement, left: LeftSide | None, law: Law | None
    ) -> Iterator[tuple[Sequence[Law | None], str]]:
        if law:
            yield [law], ""
            return
        label = left.roles[0].label if left else ""
        if named := [each for each in self.context.laws.labelled(label, statement.at) if label[1:]]:
            yield [each for each in named if not each.problem][:_MOST_LAWS], ""
        for laws, doubt in self.context.laws.subjects(statement.at):
            yield (
                [
                    each
                    for each in laws
                    if not (label and each.label)
                    or each.label == label
                    or label[1:]
                    or label not in "XYZ"
                ],
                doubt,
            )
        if left is None:
            yield [None], ""

    def _closed(
        self, statement: Statement, left: LeftSide | None, owner: Law | None, choices: Choices
    ) -> Reading:
        reading = reading_of(statement, left, owner, self.context, choices)
        doubts.check(reading, left)
        return reading

    def _likeliest(self, found: list[list[Reading]], doubt: str) -> tuple[list[Reading], str]:
        """A formula is likeliest about the law of the last, or one with just its parameters."""
        at = found[0][0].attempt.statement.at
        law, since = self._subject or (None, -1)
        # A formula in G is about a law that is built on G, if there is one.
        found = [each for each in found if _is_built_on_its_letters(each[0])] or found
        latest = self._latest(at)
        is_current = latest is None or latest.at <= since or latest is law
        current = [each for each in found if each[0].attempt.owner is law and is_current]
        complete = [each for each in found if not _missing(each[0]) and each not in current]
        if current and _names_law(current[0][0]):
            found = current
        elif current or complete:
            found = [*current, *complete]
        elif len(found) > _MOST_LAWS:
            doubt = doubt or "it is not clear which distribution it is about"
        words = re.findall(r"\w+", self.context.prose.clause(at).replace("-", ""))
        found.sort(key=lambda each: getattr(each[0].attempt.owner, "name", "") not in words)
        first = found[0][0]
        is_evident = first.attempt.owner and len(first.attempt.owner.parameters) > 1 and complete
        if doubt == PASSED_OVER and (current or is_evident):
            doubt = ""
        for each in [*(each for each in current if not _missing(each[0])), *complete][:1]:
            if each[0].attempt.owner and not _names_law(each[0]):
                self._subject = each[0].attempt.owner, at
        return [reading for each in found[:_MOST_LAWS] for reading in each], doubt

    def _latest(self, at: int) -> Law | None:
        return next((law for law in self.context.laws.before(at) if not law.is_aside), None)


def _defining(readings: Sequence[Reading], law: Law) -> Reading | None:
    """The reading whose first link could define the law, if it is one of its formulas."""
    statement = readings[0].attempt.statement
    member = next((each for each in law.members if each.statement is statement), None)
    for reading in readings if member else ():
        left, *others = reading.sides
        own = [side for side in others if member and side.text == member.text]
        if own and set(reading.signs) == {"="} and re.fullmatch(r"\w+\([xp]\)", left.text):
            return replace(
                reading, sides=[left, *own, *(each for each in others if each not in own)]
            )
    return None


def _is_built_on_its_letters(reading: Reading) -> bool:
    owner, used = reading.attempt.owner, reading.attempt.laws.get("G")
    return owner is None or used is None or used in (owner, *owner.foundations)


def _names_law(reading: Reading) -> bool:
    """Whether its right side has all the parameters only because it has a quantity."""
    return bool(doubts.QUANTITY.search(reading.sides[-1].text))


def _missing(reading: Reading) -> set[str]:
    owner = reading.attempt.owner
    return set(owner.parameters if owner else ()) - reading.right_symbols


def _entry(reading: Reading, scope: Scope, first: Reading) -> dict[str, Any]:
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


def _key(way: dict[str, Any]) -> str:
    return repr([way[key] for key in ("states", "of", "where", "given")])


def _changes(way: dict[str, Any], first: dict[str, Any]) -> dict[str, Any]:
    changed = {key: value for key, value in way.items() if value != first[key]}
    return changed | {"reading": way["reading"] or "in another way"}


def _conventional(reading: Reading, scope: Scope) -> Iterator[dict[str, Any]]:
    """The liberties that are taken with a log-likelihood and a mode."""
    owner, first, last = reading.attempt.owner, reading.sides[0], reading.sides[-1]
    usual = _entry(reading, scope, reading)
    if owner is None or len(reading.sides) < 2:
        return
    negated = replace(reading, sides=[replace(first, text=f"-{first.text}"), *reading.sides[1:]])
    if first.text == "loglik":
        yield usual | {"states": negated.states, "reading": "as the negative log-likelihood"}
        real = [name for name, each in owner.table.parameters.items() if "integer" not in each]
        if slopes := [f"score({name}) = diff({last.text}, {name})" for name in real]:
            remark = "apart from a term that is free of the parameters"
            yield usual | {"states": " and ".join(slopes), "reading": remark, "lenient": True}
    elif re.match(r"(score|hessian)\(", first.text) and reading.attempt.context.prose.mentions(
        "negative log"
    ):
        yield usual | {"states": negated.states, "reading": "as of the negative log-likelihood"}
    if order := {"skewness": 3, "kurtosis": 4}.get(first.text.removesuffix(" - 3")):
        unscaled = replace(
            reading, sides=[replace(first, text=f"central_moment({order})"), *reading.sides[1:]]
        )
        yield usual | {
            "states": unscaled.states,
            "reading": "as a central moment, not standardised",
            "lenient": True,
        }
    size = reading.attempt.sample_size
    if re.match(r"-?(score|hessian)\(", first.text) and size not in reading.right_symbols:
        where = scope.where | {size: "integer [1, 1]"}
        yield usual | {"where": where, "reading": "for one observation", "lenient": True}
    ends = re.fullmatch(r"\(([^,]+), ([^,]+)\)", owner.table.support)
    if first.text == "mode" and ends and last.symbols:
        given = [*scope.given, f"{ends[1]} < {last.text} < {ends[2]}"]
        yield usual | {"given": given, "reading": "where the formula falls within the support"}
