"""The ranges over which a claim is made: what the document states, and else what is natural."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ogive.derivations.documents.meaning.conventions import RANGES
from ogive.derivations.documents.meaning.facts import Fact, Link, fact_of, is_number, symbols_in
from ogive.derivations.documents.meaning.ranges import COUNTS, POSITIVE, domain_from, strictly
from ogive.derivations.documents.meaning.readings import FIXED_POINT, Reading

_COUNTERS = frozenset([*"ijklmnrs", "ell"])
_CONTEXT = 1500  # characters of prose over which "let a = 1" may still be in force


@dataclass(frozen=True)
class Scope:
    where: dict[str, str] = field(default_factory=dict)
    given: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    unstated: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    remark: str = ""
    is_lenient: bool = False


def scope_of(reading: Reading) -> Scope:
    attempt, scope = reading.attempt, Scope()
    own = list(_own_facts(reading, scope))
    near = _beside(reading)
    for name in sorted(reading.symbols):
        _declare(name, reading, [*own, *near], scope)
    integers = {name for name, each in _domains(reading, scope).items() if "integer" in each}
    claimed: set[frozenset[str]] = set()
    for fact in (*own, *near):
        is_new = fact in own or frozenset(fact.symbols) not in claimed
        claimed.add(frozenset(fact.symbols))
        for link in fact.links if is_new else ():
            if link.sign == "=" and link.left in attempt.symbols and is_number(link.right):
                if fact in own or (
                    fact.at < attempt.statement.at and link.left not in reading.right_symbols
                ):
                    scope.where[link.left] = link.right
            elif link.sign == "=" and fact in own and link.symbols <= reading.symbols:
                scope.where[link.left] = link.right
            elif (
                link.sign != "="
                and link.symbols <= reading.symbols
                and not _is_implied(link, _domains(reading, scope))
            ):
                scope.given.append(
                    str(link) if link.symbols <= integers | {"x"} else strictly(link)
                )
    for lower, upper in attempt.limits:
        names = symbols_in(f"{lower} {upper}")
        if names <= reading.symbols and (len(names) > 1 or "-" in upper) and "x" not in names:
            scope.given.append(f"{lower} <= {upper}")
    given = [text for text in dict.fromkeys([*scope.given, *reading.given]) if "inf" not in text]
    return replace(scope, given=given)


def _is_implied(link: Link, domains: dict[str, str]) -> bool:
    """Whether a condition only repeats an end of a range."""
    for name in link.symbols & domains.keys():
        ends = re.fullmatch(r"(integer )?(.)(.*), (.*)(.)", domains[name])
        if ends and (own := link.about(name)):
            end, bracket = ends.group(3, 2) if own.sign[0] == ">" else ends.group(4, 5)
            if own.right == end and own.sign != "!=" and ("=" in own.sign or bracket in "()"):
                return True
    return False


def nearby_scopes(reading: Reading, scope: Scope) -> Iterator[Scope]:
    """The claim under what was supposed of its parameters a little earlier."""
    context, at = reading.attempt.context, reading.attempt.statement.at
    start = max(context.prose.section(at).start, at - _CONTEXT)
    facts = [each for each in context.facts_within(start, at) if each.symbols <= reading.symbols]
    fixing = [each for each in facts if each.links and all(link.sign == "=" for link in each.links)]
    bounding = [each for each in facts if each.is_conditional and each not in fixing]
    for fact in bounding[::-1][:2]:
        given = [strictly(link) for link in fact.links if link.sign != "="]
        yield replace(scope, given=[*scope.given, *given], remark=f"for {' and '.join(given)}")
    for sentence in list(dict.fromkeys(context.prose.sentence(each.at) for each in fixing))[::-1][
        :2
    ]:
        links = [link for each in fixing if sentence.holds(each.at) for link in each.links]
        values = {link.left: link.right for link in links if link.left in reading.symbols}
        if not values or not symbols_in(reading.sides[-1].text).isdisjoint(values):
            continue  # a parameter that is still printed has not been given a value
        remark = f"for {', '.join(f'{name} = {value}' for name, value in values.items())}"
        yield replace(
            scope, where=scope.where | values, remark=remark, is_lenient=not sentence.holds(at)
        )


def _own_facts(reading: Reading, scope: Scope) -> Iterator[Fact]:
    statement = reading.attempt.statement
    for text in statement.conditions:
        fact = fact_of(text)
        if fact is None:
            scope.doubts.append(f"its condition could not be read: {text}")
            continue
        fact = _renamed(fact, reading)
        loose = [link for link in fact.links if not link.symbols <= reading.symbols]
        if any(link.symbols & reading.symbols for link in loose):
            scope.doubts.append(f"its condition has a symbol that is not explained: {text}")
        yield fact
    scope.doubts.extend(
        f"the words '{each}' may qualify it" for each in statement.remarks if each != "then"
    )


def _beside(reading: Reading) -> list[Fact]:
    """What its own sentence says, the nearest first."""
    context, statement = reading.attempt.context, reading.attempt.statement
    prose, at = context.prose, statement.at
    start = at - len(prose.text[prose.sentence(at).start : at].rpartition("■")[2])
    facts = context.facts_within(start, prose.reach(statement.row.end))
    later = prose.text.find("■", statement.row.end + 1)
    # A range of the parameters that comes after the next display is that one's own.
    facts = [each for each in facts if not (0 <= later < each.at and each.is_conditional)]
    return [_renamed(each, reading) for each in sorted(facts, key=lambda each: abs(each.at - at))]


def _renamed(fact: Fact, reading: Reading) -> Fact:
    for old, new in reading.attempt.renamed.items():
        fact = fact.renamed(old, new)
    return fact


def _domains(reading: Reading, scope: Scope) -> dict[str, str]:
    owner = reading.attempt.owner
    return (owner.table.parameters | {"x": owner.table.support} if owner else {}) | scope.where


def _declare(name: str, reading: Reading, facts: Sequence[Fact], scope: Scope) -> None:
    attempt, owner = reading.attempt, reading.attempt.owner
    kind = attempt.kinds.get(name, "")
    is_counted = any(
        name in symbols_in(upper) and "floor" not in upper for _, upper in attempt.limits
    )
    is_counted |= any(name in fact.integers for fact in facts)
    if owner and name in owner.parameters:
        if is_counted and "integer" not in owner.table.parameters[name]:
            scope.where[name] = COUNTS
            scope.assumed.append(f"{name} is an integer")
    elif owner and name in attempt.symbols:  # a numbered copy of a parameter
        scope.where[name] = owner.table.parameters[name[:-1]]
    elif owner and name != "x" and (name == FIXED_POINT or kind == "point"):
        scope.where[name] = owner.table.support
    elif name == "i" and attempt.has_sample:
        scope.where[name] = f"integer [1, {attempt.sample_size}]"
    elif attempt.has_sample and name == attempt.sample_size:
        scope.where[name] = COUNTS
    elif not (owner and name == "x"):
        stated = domain_from(name, list(facts))
        is_count = is_counted or kind == "order" or (not kind and not stated and name in _COUNTERS)
        scope.where[name] = COUNTS if is_count else RANGES.get(kind) or stated or POSITIVE
        if not is_count and kind not in ("probability", "base"):
            scope.unstated.append(name)
        if not any(name in fact.symbols for fact in facts) and kind != "probability":
            scope.assumed.append(
                f"{name} in {scope.where[name]}, which the document does not state"
            )
