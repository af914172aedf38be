"""Whether a formula for a density, a CDF or the like brings in a new distribution."""

import re
from contextlib import suppress
from functools import partial
from itertools import product

from ogive.derivations.documents.equations.statements import Piece, Statement
from ogive.derivations.documents.meaning import continuity, ranges, shapes
from ogive.derivations.documents.meaning.attempts import every_way
from ogive.derivations.documents.meaning.context import Attempt, Context
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.facts import symbols_in
from ogive.derivations.documents.meaning.helpers import is_declared
from ogive.derivations.documents.meaning.laws import Law, Member, family_of, is_model_name
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Choices, Unreadable
from ogive.derivations.documents.meaning.mentions import symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.documents.meaning.translator import Translator
from ogive.derivations.documents.sources.flow import DISPLAY
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading.tokens import spelling

_APPLIED = re.compile(
    r"(?<![A-Za-z\\])([FGHfgh])\}?(?:\^\S+?)? ?(?:\\left)?\( ?[a-z] ?(?:[,;)|]|\\right)"
)


class _SelfReference(Unreadable):
    """The formula is written with functions of its own distribution."""


def law_of(statement: Statement, left: LeftSide, context: Context) -> Law | None:
    """The law that the statement defines or has been seen to restate, if there is one."""
    clause, is_shown = context.prose.clause(statement.at), statement.row.formula.kind != "inline"
    title = context.prose.section(statement.at).title if context.laws.before(statement.at) else ""
    topic = f"{title} {clause}"
    is_ranked = (left.mention and left.mention.rank) or WORDS["order_statistic"].search(topic)
    if is_ranked or set(statement.signs[left.position :]) - {"="} or left.roles[0].doubt:
        return None
    try:
        drafts = _drafts(statement, left, context)
    except _SelfReference:
        return None
    except OgiveError as error:
        _note_unread(statement, left, context, str(error))
        return None
    if continuity.is_copy(drafts[0], context):
        return None
    earlier = [
        law
        for law in context.laws.before(statement.at + 1)
        if continuity.may_be_same(law, drafts[0])
    ]
    for law, reading in product(earlier, drafts):
        if continuity.agrees(law, reading, context):
            return _joined(law, reading, context)
    draft = _soundest(drafts, context)
    if draft is None:
        return None
    if earlier and continuity.continues(earlier[0], draft, context):
        is_certain = continuity.is_closed(draft) and continuity.is_linked(
            earlier[0], draft, context
        )
        is_certain = is_certain and (
            len(earlier) == 1 or context.prose.section(draft.at).holds(earlier[0].at)
        )
        return _joined(earlier[0], draft, context) if is_certain and is_shown else None
    if not is_shown and not (draft.is_valid and (left.is_named or draft.is_aside)):
        return None
    if not draft.is_valid and continuity.has_neighbour(draft, context):
        return None
    if WORDS["qualifying"].search(clause):
        draft.misgiving, draft.is_aside = "its sentence qualifies it", True
    if unlisted := _unlisted(draft):
        draft.misgiving = f"{unlisted[0]} is not among its parameters, and is not defined"
        draft.is_aside = bool(context.laws.before(draft.at))
    if draft.is_valid is False and not (left.is_named or draft.family == "F"):
        draft.misgiving = "the document does not say that it is a distribution"
    context.laws.found.append(draft)
    return draft


def prefer_cdf(law: Law, context: Context) -> None:
    """Define a law by its CDF if that agrees, since the density then follows with no integral."""
    first = law.members[0]
    for member in (each for each in law.members if each.kind in ("cdf", "pdf", "pmf")):
        is_indirect = first.kind not in ("pdf", "pmf", "cdf", "sf")
        with suppress(OgiveError):
            table = ranges.with_formula(law.table, member)
            new, old = (ranges.definition_of(law, each, context) for each in (table, law.table))
            is_better = first.kind == "pdf" and member.kind == "cdf" and not law.is_discrete
            is_better = is_better and shapes.has_values(new) and all(shapes.soundness(new))
            is_same = is_better and shapes.has_values(old) and shapes.are_same(old, new)
            if is_indirect or (is_same and not re.search(r"betainc|gamma\(|hyp", member.text)):
                law.members.sort(key=lambda each: each is not member)
                law.table = table
                if is_indirect:
                    ranges.settle(law, context)
                return


def _unlisted(draft: Law) -> list[str]:
    """Symbols beyond a printed list of parameters, unless that has a letter for a baseline's."""
    is_whole = len(draft.listed) > 1 and set(draft.listed) <= set(draft.parameters)
    inherited = [name for law in draft.foundations for name in law.parameters]
    own = [name for name in draft.parameters if name not in (*draft.listed, *inherited)]
    return [name for name in own if is_whole and name in symbols_in(draft.members[0].text)]


def _is_limiting_case(role: Role, statement: Statement, context: Context) -> bool:
    """Whether it gives the last law's parameter a value at which that has only a limit."""
    parent = next((law for law in context.laws.before(statement.at) if all(law.listed)), None)
    if parent is None or parent.problem or len(parent.listed) != len(role.listed):
        return False
    values = dict(zip(parent.listed, map(spelling, role.listed), strict=True))
    text = parent.members[0].text
    return any(
        value == "inf" or (value == "0" and re.search(rf"/{name}\b", text))
        for name, value in values.items()
    )


def _drafts(statement: Statement, left: LeftSide, context: Context) -> list[Law]:
    """The law that the statement would define, by each reading of its simplest side."""
    sides = statement.sides[left.position + 1 :] if left.mention else statement.sides
    found, errors = [], []
    for side in reversed(sides):
        try:
            found.append(every_way(partial(_draft, statement, left, side, context)))
        except OgiveError as error:
            errors.append(error)
    if not found:
        raise next((each for each in errors if isinstance(each, _SelfReference)), errors[0])
    return min(found, key=lambda drafts: not continuity.is_closed(drafts[0]))


def _draft(
    statement: Statement, left: LeftSide, side: list[Piece], context: Context, choices: Choices
) -> Law:
    role = left.roles[0]
    argument = role.arguments[0]
    letter = symbol_of(argument) if argument else "u" if left.kind == "quantile" else "x"
    listed = [symbol_of(each) for each in role.listed]
    is_listed = all(listed) or _is_limiting_case(role, statement, context)
    if not letter or not is_listed or {"x", "y", "x1", "x2"}.intersection(listed):
        raise _SelfReference("it is not a function of one variable")
    family = family_of(left.mention.name, left.kind) if left.mention else ""
    symbols = {*listed, *_parameters_near(statement, context)} - {letter}
    attempt = Attempt(context, statement, None, symbols, {letter: "x"}, choices)
    formula = Translator(attempt).side(side)
    strays = formula.symbols.intersection("xtzyk").difference(symbols)
    if "x" not in formula.symbols and len(strays) == 1:
        (letter,) = strays
        attempt = Attempt(context, statement, None, symbols, {letter: "x"}, choices)
        formula = Translator(attempt).side(side)
    for used in attempt.laws.values():
        is_other_model = is_model_name(used.label) and used.label != role.label
        is_own = used.family == family if family else used.family != "G"
        is_own = is_own and not (used.table.generic and is_model_name(role.label))
        if is_own and not (is_other_model and formula.symbols - {"x", *used.parameters}):
            raise _SelfReference("it refers to its own distribution")
    own = formula.symbols - {"x"}
    if attempt.laws and not own:
        raise _SelfReference("it is another distribution by a new name")
    law = Law(
        at=statement.at,
        family=family,
        is_lettered=bool(family),
        label=role.label if role.label[:1].isupper() or role.label.isdigit() else "",
        letter=letter,
        parameters=[*(name for name in listed if name in own), *sorted(own.difference(listed))],
        listed=listed,
        members=[Member(left.kind, formula.text, statement)],
        uses=attempt.laws,
        misgiving=next(iter(attempt.doubts), ""),
        limits=[upper for _, upper in attempt.limits if "floor" not in upper],
        is_aside=is_declared(statement, context.prose) and not _opens_sentence(statement, context),
    )
    law.name = context.laws.name_for(law)
    return law


def _opens_sentence(statement: Statement, context: Context) -> bool:
    return (
        DISPLAY not in context.prose.lead(statement.at) and statement.row.formula.kind == "display"
    )


def _parameters_near(statement: Statement, context: Context) -> set[str]:
    """Letters that have been given a range or been parameters, unless they are defined here."""
    section = context.prose.section(statement.at)
    facts = context.facts_within(section.start, section.end)
    names = {name for fact in facts for name in fact.symbols if ranges.domain_from(name, [fact])}
    alone = {name for at, name in context.letters if section.start <= at < statement.at}
    names.update(alone.difference(_APPLIED.findall(statement.row.text)))  # as in "a baseline G"
    names.update(name for law in context.laws.before(statement.at) for name in law.parameters)

    def is_defined(name: str) -> bool:
        near = [each for each in context.helpers.nearest(name, statement) if not each.head.indices]
        near = [each for each in near if not each.is_alias]
        return any(
            context.helpers.is_attached(each, statement)
            or (section.holds(each.statement.at) and each.is_displayed and each.is_declared)
            for each in near
        )

    letters = {*"xtzy", *(law.letter for law in context.laws.before(statement.at)[:1])}
    return {
        name for name in names - letters if not (is_defined(name) or re.search("_[ijkn]$", name))
    }


def _note_unread(statement: Statement, left: LeftSide, context: Context, problem: str) -> None:
    """What follows may be about a law that could not be read, unless this only restates one."""
    family = family_of(left.mention.name, left.kind) if left.mention else ""
    law = Law(statement.at, family or "F", left.roles[0].label, problem=problem.partition("\n")[0])
    is_series = re.search(r"\\sum|\\int", statement.row.text)
    is_display = statement.row.formula.kind == "display"
    before = [each for each in context.laws.before(law.at) if each.family == law.family]
    is_restated = law.label and any(each.label == law.label for each in before)
    if (
        before
        and not context.laws.is_awaited(law.at)
        and (
            is_series
            or (is_restated and len(law.label) > 1)
            or (
                continuity.is_linked(before[0], law, context)
                and continuity.lacks(before[0], left.kind)
            )
        )
    ):
        return
    if left.kind in ("pdf", "pmf", "cdf", "sf") and (is_display or left.is_named):
        context.laws.found.append(law)


def _soundest(drafts: list[Law], context: Context) -> Law | None:
    """The first reading that is a distribution; else the first that can be loaded at all."""
    loaded = []
    for draft in drafts[:4]:
        with suppress(OgiveError):
            draft.family = draft.family or "F"
            ranges.settle(draft, context)
            if draft.is_valid is not False:
                return draft
            loaded.append(draft)
    return loaded[0] if loaded else None


def _joined(law: Law, draft: Law, context: Context) -> Law:
    law.members.append(draft.members[0])
    if draft.is_lettered and not law.is_lettered:
        law.family, law.is_lettered = draft.family, True
    law.listed = law.listed or draft.listed
    law.label = law.label or draft.label
    law.uses = draft.uses | law.uses
    law.is_aside = law.is_aside and draft.is_aside
    if law.is_valid is not True:
        with suppress(OgiveError):
            ranges.settle(law, context)
    return law
