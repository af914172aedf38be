"""The support and the ranges of the parameters on which a formula is taken to be a distribution."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from ogive.derivations.documents.meaning import shapes
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.facts import (
    Fact,
    Link,
    fact_of,
    is_number,
    joined,
    symbols_in,
)
from ogive.derivations.documents.meaning.laws import Law, Member
from ogive.derivations.documents.meaning.supports import Support, order_of_cases, supports
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.schema import DistributionTable

POSITIVE, UNIT, ABOVE_ONE, COUNTS = "(0, inf)", "(0, 1)", "(1, inf)", "integer [1, inf)"

_MOST_TRIED = 36
_NO_ACCIDENT = 5e-4  # so near to 1, a total probability is unlikely to be so by chance
_AT_ZERO = re.compile(r"[pPf](?:_\{?0|\(0)|= ?0 ?[)\]]")


@dataclass(frozen=True)
class _Ranges:
    domains: dict[str, str]
    given: tuple[str, ...]
    guessed: tuple[str, ...]  # parameters whose range is not stated near the formula
    support: Support
    extra: str = ""  # a condition that the document states, but not as part of the definition


def definition_of(law: Law, table: DistributionTable, context: Context) -> Definition:
    tables = {each.name: each.table for each in law.foundations} | {law.name: table}
    texts = [str(each.model_dump(exclude_defaults=True)) for each in tables.values()]
    return shapes.loaded(law.name, tables, context.defines.used_by(texts))


def with_formula(table: DistributionTable, member: Member) -> DistributionTable:
    kind = "pmf" if member.kind == "pdf" and table.support.startswith("integer") else member.kind
    text = re.sub(r"\bx\b", "p", member.text) if kind == "quantile" else member.text
    rest = table.model_dump(include={"support", "parameters", "given", "title"}, exclude_unset=True)
    return DistributionTable.model_validate(rest | {kind: text})


def settle(law: Law, context: Context) -> None:
    """Fill in the law's table, with the likeliest ranges on which one of its formulas is sound."""
    first = law.members[0]
    usual = next(_candidates(law, first, context))
    definition = definition_of(law, _table(usual, first), context)
    found, law.is_valid, law.doubt = usual, None, ""
    if shapes.has_values(definition):
        sound = (each for member in law.members for each in _sound(law, member, context))
        found, member = next(sound, (usual, None))
        law.is_valid = member is first
        if member is None:
            law.doubt = _has_atom(law, context) or _why_unsound(law, usual, definition)
        elif not (law.is_valid or found.support.is_stated) and "integer" in found.support.text:
            law.doubt = "the document does not give the support"
    elif usual.guessed and usual.support.text and not usual.support.is_stated:
        law.doubt = "the document gives neither its support nor all its ranges"
    law.table = _table(found, first)
    law.parameters, law.unstated = list(found.domains), list(found.guessed)
    law.assumed = [f"{name} in {found.domains[name]}" for name in found.guessed]
    is_borrowed = any(each.table.generic for each in law.foundations) or first.kind == "quantile"
    law.assumed += [f"x in {found.support.text}"] * (
        not found.support.is_stated and not is_borrowed
    )
    law.assumed = [f"{each}, which the document does not state" for each in law.assumed]
    law.assumed += [f"{found.extra}, which it states elsewhere"] * bool(found.extra)


def _has_atom(law: Law, context: Context) -> str:
    word = WORDS["atom"].search(context.prose.before(law.at, 1500))
    return f"it may have a mass at a point ('{word[0]}')" if word else ""


def _why_unsound(law: Law, usual: _Ranges, definition: Definition) -> str:
    """Why a formula that is no distribution as we read it may still be one; else nothing."""
    unexplained = [name for name in usual.guessed if name not in law.listed and name[0].isupper()]
    if unexplained:
        return f"the document does not say what {unexplained[0]} is"
    if usual.support.text.startswith("integer [1") and _AT_ZERO.search(
        law.members[0].statement.row.formula.text
    ):
        return "its mass at 0 may be given apart"
    if sum(shapes.soundness(definition)) > 1 or any(shapes.soundness(definition, _NO_ACCIDENT)):
        return "it is a distribution for only some values of its parameters"
    if not usual.support.is_stated and not any(each.table.generic for each in law.foundations):
        return "the document does not give the support"
    return ""


def _sound(law: Law, member: Member, context: Context) -> Iterator[tuple[_Ranges, Member]]:
    for ranges in islice(_candidates(law, member, context), _MOST_TRIED):
        with suppress(OgiveError):
            definition = definition_of(law, _table(ranges, member), context)
            if not shapes.has_values(definition):
                return
            glances = shapes.soundness(definition)
            if next(glances, False) and all(glances):
                yield ranges, member


def _table(ranges: _Ranges, member: Member) -> DistributionTable:
    given = dict.fromkeys(filter(None, (*ranges.given, *ranges.support.given, ranges.extra)))
    support = {"support": ranges.support.text} if ranges.support.text else {}
    table = DistributionTable.model_validate(
        {"parameters": ranges.domains, "given": [*given], **support}
    )
    return with_formula(table, member)


def _candidates(law: Law, member: Member, context: Context) -> Iterator[_Ranges]:
    """Stated supports with any narrower ranges, and only then the other supports."""
    is_implied = member.kind == "quantile" or any(each.table.generic for each in law.foundations)
    found = [Support("", False)] if is_implied else supports(law, member, context)
    for group in (
        [each for each in found if each.is_stated],
        [each for each in found if not each.is_stated],
    ):
        ways = [list(_narrowings(law, _stated(law, each, context), context)) for each in group]
        yield from (way[0] for way in ways)
        yield from filter(None, chain.from_iterable(zip_longest(*(way[1:] for way in ways[:2]))))


def _narrowings(law: Law, ranges: _Ranges, context: Context) -> Iterator[_Ranges]:
    yield ranges
    section = context.prose.section(law.at)
    for fact in context.facts_within(section.start, section.end):
        links = [link for link in fact.links if link.sign[0] in "<>"]
        if (
            links
            and fact.symbols <= ranges.domains.keys()
            and (fact.is_conditional or len(fact.symbols) > 1)
        ):
            yield replace(ranges, extra=" and ".join(map(strictly, links)))
    for domain in (UNIT, ABOVE_ONE, COUNTS, POSITIVE):
        real = [name for name in ranges.guessed if "integer" not in ranges.domains[name]]
        for names in (*([name] for name in real), real * (len(real) > 1)):
            if any(ranges.domains[name] != domain for name in names):
                yield replace(ranges, domains=ranges.domains | dict.fromkeys(names, domain))


def _stated(law: Law, support: Support, context: Context) -> _Ranges:
    names = [*law.parameters, *sorted(symbols_in(support.text).difference(law.parameters))]
    beside, near, far = _facts(law, context)
    near = [*beside, *near]
    domains, guessed = {}, []
    for name in names:
        inherited = [each for each in law.foundations if name in each.parameters]
        domain = domain_from(name, near)
        if domain is None and inherited:
            domain = inherited[-1].table.parameters[name]
            guessed += [name] * (name in inherited[-1].unstated)
        elif domain is None:
            domain = (
                domain_from(name, far) or _in_family(name, law, context) or _usual(name, support)
            )
            guessed.append(name)
        is_size = support.text.startswith("integer") and name in symbols_in(support.text)
        is_size |= any(name in symbols_in(upper) for upper in law.limits)
        is_size |= support.text.startswith("integer") and name in tuple("nNM")
        domains[name] = _as_integers(domain) if is_size else domain
    joint = [fact for fact in near if fact.at < law.at or fact in beside]
    links = [each for fact in joint for each in fact.links if not _is_plain_bound(each)]
    links += order_of_cases(law, law.members[0])
    links = [
        each
        for each in links
        if each.sign != "=" and each.symbols and each.symbols <= domains.keys()
    ]
    links = [each for each in links if "inf" not in each.left + each.right]
    whole = [name for name in names if domains[name].startswith("integer")]
    given = [str(each) if each.symbols <= set(whole) else strictly(each) for each in links]
    given += [text for each in law.foundations for text in each.table.given]
    return _Ranges(domains, tuple(given), tuple(guessed), support)


def _in_family(name: str, law: Law, context: Context) -> str | None:
    """The range that is stated for it in an earlier family, of which this law may be a member."""
    families = (each for each in context.laws.before(law.at - 1) if each.uses)
    stated = (each for each in families if name in each.parameters and name not in each.unstated)
    return next((each.table.parameters[name] for each in stated), None)


def _facts(law: Law, context: Context) -> tuple[list[Fact], list[Fact], list[Fact]]:
    """What is said of ranges with a law's formulas, in its section, and further off."""
    prose = context.prose
    own = [joined(map(fact_of, member.statement.conditions)) for member in law.members]
    facts = sorted(context.facts, key=lambda fact: abs(fact.at - law.at))
    start, end = prose.sentence(law.at).start, prose.reach(law.members[0].statement.row.end)
    beside = [
        fact
        for fact in facts
        if start <= fact.at < end and (fact.at < law.at or not _is_afterthought(fact, law, context))
    ]
    others = [each.at for each in context.laws.found if each is not law and not each.is_aside]
    lasting = [fact for fact in facts if not fact.is_conditional]
    near = [
        fact
        for fact in facts
        if prose.section(law.at).holds(fact.at)
        and (not fact.is_conditional or (fact.at < law.at and prose.lead(fact.at)[:3] == "For"))
        and not any(fact.at < at < law.at for at in others)
    ]
    near.sort(key=lambda fact: fact.at > law.at)
    near = [fact for fact in near if fact.at < law.at or _bounds_below(fact)]
    far = [fact for fact in lasting if (fact.at < law.at or not others) and _bounds_below(fact)]
    return [*own, *beside], near, far


def _bounds_below(fact: Fact) -> bool:
    """Away from a definition, a bound from above alone is more often a case than a range."""
    links = (link.sign[0] == ">" or is_number(link.left) for link in fact.links)
    return bool(fact.integers) or any(links)


def _is_afterthought(fact: Fact, law: Law, context: Context) -> bool:
    return fact.is_conditional and bool(
        re.search(r"\b(?:if|when)\b", context.prose.clause(fact.at), re.IGNORECASE)
    )


def domain_from(name: str, facts: list[Fact]) -> str | None:
    """The range that the first fact with a numerical bound on a symbol gives it.

    It is open at both ends, since a law is often degenerate where its range is closed.
    """
    is_integer = any(name in fact.integers for fact in facts[:12])
    for fact in facts:
        plain = replace(fact, links=tuple(filter(_is_plain_bound, fact.links)))
        lower, upper = plain.ends(name)
        if lower or upper:
            low = lower.right if lower else "0" if upper and upper.right[0] not in "-0" else "-inf"
            domain = f"({low}, {upper.right if upper else 'inf'})"
            is_closed = bool(lower and lower.sign == ">=" and low != "0")
            return _as_integers(domain, is_closed) if is_integer else domain
    return COUNTS if is_integer else None


def _is_plain_bound(link: Link) -> bool:
    sides = sorted((link.left, link.right), key=is_number)
    return link.sign[0] in "<>" and sides[0].isidentifier() and is_number(sides[1])


def _as_integers(domain: str, is_closed: bool = False) -> str:
    if domain.startswith("integer"):
        return domain
    if domain.startswith(("(0,", "(-inf")):
        return COUNTS
    return f"integer {'[' if is_closed else '('}{domain[1:]}"


def _usual(name: str, support: Support) -> str:
    return (
        UNIT
        if support.text.startswith("integer") and name[0] in "pq" and name != "phi"
        else POSITIVE
    )


def strictly(link: Link) -> str:
    return str(link._replace(sign=link.sign[0]) if link.sign[0] in "<>" else link)
