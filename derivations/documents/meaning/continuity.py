"""Whether a formula that could define a distribution is rather about an earlier one."""

import re
from contextlib import suppress

from ogive.derivations.documents.meaning import ranges, shapes
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.laws import Law, is_model_name, laws_named_in
from ogive.derivations.errors import OgiveError


def is_closed(draft: Law) -> bool:
    return not re.search(r"integral\(|limit\(|, inf\)|diff\(", draft.members[0].text)


def is_copy(draft: Law, context: Context) -> bool:
    """Whether it is an earlier law with its parameters numbered, as for stress and strength."""
    stems = {name.rstrip("12") for name in draft.parameters}
    is_numbered = draft.label[-1:] in ("1", "2") and stems != set(draft.parameters)
    return is_numbered and any(stems == set(law.parameters) for law in context.laws.found)


def may_be_same(law: Law, draft: Law) -> bool:
    """By their letters, subscripts and parameters."""
    if law.problem or law in draft.foundations:
        return False
    if law.is_lettered and draft.family not in ("", law.family):
        return False
    is_variable = is_model_name(law.label) and draft.label in tuple("XTY")
    if law.label and draft.label not in ("", law.label) and not is_variable:
        return False
    if "" in draft.listed and draft.listed != law.listed:  # a limiting case is a law of its own
        return False
    own, theirs = set(draft.parameters), set(law.parameters)
    needed = theirs.difference(re.findall(r"\w+", law.table.support))
    return own <= theirs and (needed <= own or (bool(draft.listed) and draft.listed == law.listed))


def agrees(law: Law, draft: Law, context: Context) -> bool:
    with suppress(OgiveError):
        old = ranges.definition_of(law, law.table, context)
        new = ranges.definition_of(draft, ranges.with_formula(law.table, draft.members[0]), context)
        # A series within a defined name is usually brisk, unlike one that expands a law.
        is_quick = all(shapes.has_values(each, series=is_closed(draft)) for each in (old, new))
        return is_quick and shapes.are_same(old, new)
    return False


def lacks(law: Law, kind: str) -> bool:
    kinds = {each.kind for each in law.members}
    return kinds.isdisjoint(("pdf", "pmf") if kind in ("pdf", "pmf") else (kind,))


def is_linked(law: Law, draft: Law, context: Context) -> bool:
    """Whether the text goes on about one distribution, and names no other."""
    prose = context.prose
    if law.at == draft.at or (is_model_name(draft.label) and draft.label == law.label):
        return True
    is_near = prose.section(law.at).holds(draft.at)
    if names := laws_named_in(prose.clause(draft.at)):
        return is_near and all(name.lower() in prose.before(law.at, 1500).lower() for name in names)
    kin = [each for each in context.laws.before(draft.at) if each.family == law.family]
    is_new_topic = WORDS["new_law"].search(
        prose.section(draft.at).title
    ) or context.laws.is_awaited(draft.at)
    return kin[:1] == [law] and (is_near or not is_new_topic)


def continues(law: Law, draft: Law, context: Context) -> bool:
    """Whether a formula that is not seen to agree with a law is nevertheless meant for it."""
    kind = draft.members[0].kind
    if draft.is_valid is None and not (kind in ("pdf", "pmf", "cdf") and is_closed(draft)):
        return not context.laws.is_awaited(draft.at)
    return is_linked(law, draft, context) and (lacks(law, kind) or draft.is_valid is False)


def _is_continuous(draft: Law) -> bool:
    return any(not each.is_discrete for each in draft.foundations)


def has_neighbour(draft: Law, context: Context) -> bool:
    """Whether a formula that is no distribution, or none at a glance, is about an earlier law."""
    kind = draft.members[0].kind
    before = context.laws.before(draft.at)
    kin = [law for law in before if law.family == draft.family or kind not in ("pdf", "cdf")]
    kin = [law for law in kin if not (law.is_discrete and _is_continuous(draft))]
    if not kin or kin[0].problem or context.laws.is_awaited(draft.at):
        return False
    if kind in ("pdf", "pmf", "cdf", "sf") and is_closed(draft):
        return draft.is_valid is False and lacks(kin[0], kind) and is_linked(kin[0], draft, context)
    is_within = any(set(draft.parameters) <= set(law.parameters) for law in kin)
    return is_within or context.prose.section(kin[0].at).holds(draft.at)
