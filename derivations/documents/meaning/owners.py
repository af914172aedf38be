"""The distribution that a symbol belongs to, by its letter and its subscript."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from ogive.derivations.documents.meaning.context import Attempt
from ogive.derivations.documents.meaning.conventions import of_kind
from ogive.derivations.documents.meaning.descriptions import described
from ogive.derivations.documents.meaning.keywords import copy_number
from ogive.derivations.documents.meaning.laws import Law, family_of, is_model_name
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, lone, symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import spelling

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator


def owner_of(attempt: Attempt, mention: Mention | None, role: Role) -> Law:
    is_inverse = mention and spelling(mention.power) == "-1"
    family = family_of(mention.name, "cdf" if is_inverse else role.quantity.kind) if mention else ""
    label = role.label
    if label in ("F", "G", "H"):  # as in Q_G(u)
        family, label = label, ""
    law = _labelled(attempt, label, role, family) or _lettered(attempt, family, role)
    if label in tuple("ijkmnr") and not any(
        spelling(each or ()) == label for each in role.arguments
    ):
        raise Unreadable(f"it is not clear what the subscript {label} means")
    if re.fullmatch(r"[A-Z]_[ijk]", label) and law.label != label:
        raise Unreadable(f"the distribution of {label} is not defined")
    if law.problem:
        raise Unreadable(f"it rests on a distribution that could not be read ({law.problem})")
    is_variable = re.fullmatch(r"[STUVWXYZ](_\w+)?", label) and not copy_number(attempt, label)
    if law is attempt.owner and is_variable:
        note_random(attempt, law, [label])
    attempt.laws[family or law.family] = law
    return law


def baseline_of(attempt: Attempt) -> Law:
    """The law that G stands for here."""
    attempt.laws["G"] = _lettered(attempt, "G", Role(of_kind("cdf")))
    return attempt.laws["G"]


def of_sequence(parser: "Translator", role: Role) -> tuple[Law, dict[str, Fragment]] | None:
    """The law of one of a sequence of variables, such as Y_i, with its parameters."""
    attempt, context = parser.attempt, parser.attempt.context
    if not re.fullmatch(r"[A-Z]_[ijk]", role.label) or role.listed:
        return None
    found = described(role.label, attempt.statement.at, context.descriptions, context.laws)
    if found is None:
        return None
    law, values = found
    attempt.laws.setdefault(law.family if law is attempt.owner else law.name, law)
    return law, {name: parser.expression(each, NOWHERE) for name, each in values.items()}


def note_random(attempt: Attempt, law: Law, letters: Collection[str]) -> None:
    """Record that a law's random variable was met, and doubt a letter that may be another's."""
    attempt.laws.setdefault(law.family, law)
    for letter in set(letters) - {"X", law.label, law.label[:1], law.letter.upper()}:
        attempt.doubts.append(f"{letter} may be another random variable than that of {law.name}")
    if len(law.label) == 1 and law.label.isupper() and set(letters) - {law.label}:
        attempt.doubts.append(f"it may be about another random variable than {law.label}")


def _labelled(attempt: Attempt, label: str, role: Role, family: str) -> Law | None:
    if not label or copy_number(attempt, label):
        return None
    laws = attempt.context.laws.labelled(label, attempt.statement.at)
    laws = [
        law
        for law in laws
        if law.family == (family or law.family)
        or (label in (law.label, law.name) and is_model_name(label))
    ]
    if attempt.owner in laws:
        return attempt.owner
    fitting = [law for law in laws if len(law.listed) == len(role.listed)]
    if fitting or laws:
        return (fitting or laws)[0]
    if is_model_name(label) or label.isdigit():
        owner = attempt.owner
        if owner is None or is_model_name(owner.label) or (label.isdigit() and role.quantity.kind):
            raise Unreadable(f"the distribution that the subscript {label} names is not defined")
        if is_model_name(label):
            attempt.doubts.append(f"the subscript {label} may name another distribution")
    return None


def _transforms_f(attempt: Attempt) -> bool:
    """Whether, as in F_T(x) = F(x)^a, a named law is made from an F that has had no formula."""
    first = lone(attempt.statement.sides[0][0].value)
    if not (first and is_model_name(first.label)):
        return False
    earlier = [
        law for law in attempt.context.laws.before(attempt.statement.at) if law.family == "F"
    ]
    return all(is_model_name(law.label) for law in earlier) and (
        attempt.owner is None or any(law.name == "F_any" for law in attempt.owner.foundations)
    )


def _lettered(attempt: Attempt, family: str, role: Role) -> Law:
    owner, context = attempt.owner, attempt.context
    counting = [law for law in context.laws.before(attempt.statement.at) if law.is_discrete]
    if role.quantity.kind == "pmf" and counting and not (owner and owner.is_discrete):
        return counting[0]
    if family == "F" and not role.label and _transforms_f(attempt):
        return context.laws.general(family)
    if owner and family in ("", owner.family):
        return owner
    used = {each.family: each for each in owner.foundations} if owner else {}
    if family in attempt.laws or family in used:
        return attempt.laws.get(family) or used[family]
    at = attempt.statement.at
    reach = context.prose.reach(attempt.statement.row.end)
    laws = [law for law in context.laws.before(reach) if law.family == (family or law.family)]
    laws = [law for law in laws if law.at <= at or law.is_aside]
    names = [symbol_of(each) for each in role.listed]
    laws.sort(key=lambda law: not names or sorted(law.listed) != sorted(names))
    # A single letter that is no parameter stands for those of a general baseline, as in G(x; xi).
    is_general = len(names) == 1 and laws and names[0] not in laws[0].parameters
    is_general = is_general and (
        role.listed[0][0].font == "bold" or names[0] not in attempt.symbols
    )
    if laws and not (
        is_general and family == "G" and not laws[0].uses and len(laws[0].listed) != 1
    ):
        return laws[0]
    if owner and family == "F":
        return owner
    if not family:
        raise Unreadable("it is about no distribution that was read")
    return context.laws.general(family)
