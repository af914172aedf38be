"""What is no claim at all, and what may be false only because it has been misunderstood."""

import re
from collections.abc import Iterator

from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.laws import laws_named_in
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.readings import FIXED_POINT, Reading
from ogive.derivations.documents.meaning.supports import INDICATOR
from ogive.derivations.language.vocabulary import ALL_QUANTITIES

QUANTITY = re.compile(rf"\b(?:{'|'.join(ALL_QUANTITIES)})\b")
_OF_SAMPLE = re.compile(r"\b(?:loglik|score|hessian|diff)\b")
_LIKELIHOODS = ("loglik", "exp(loglik)")
_MAY_BE_CONSTANT = re.compile(r"skewness|kurtosis|/|(?:cdf|sf|pdf|mgf|pgf|moment)\([01]\)")
_INTRODUCTION = 1500  # characters of prose before the formula of a law
_BINDER = re.compile(r"\b(?:sum|product|integral|limit)\(")


class Restatement(Unreadable):
    """Its sides are names for one thing."""


def check(reading: Reading, left: LeftSide | None) -> None:
    """Refuse a reading that leaves a symbol unexplained, or that is an equation to be solved."""
    attempt, sides = reading.attempt, reading.sides
    if len(sides) + bool(reading.decimal) < 2:
        is_repeated = len(attempt.statement.sides) > 1 and not attempt.assumed
        raise (
            Restatement("it only names a quantity")
            if is_repeated
            else Unreadable("it is not an equation")
        )
    first, last = sides[0], sides[-1]
    variables = {"x", FIXED_POINT, *attempt.renamed.values()}
    variables |= {name for name, kind in attempt.kinds.items() if kind != "parameter"}
    variables |= {attempt.sample_size, "i"} if attempt.has_sample else set()
    shared = (reading.right_symbols & first.symbols) - (attempt.kinds.keys() - variables)
    if attempt.laws or attempt.helpers:  # a parameter of another law is no variable of this one
        shared -= {name for law in attempt.context.laws for name in law.parameters if len(name) > 1}
    shared = {name for name in shared if not name[0].isupper()}  # a label, as in p^M
    if left and not left.mention and first.text in last.text:
        raise Unreadable("it is not an equation")
    if first.text.startswith(("pdf", "cdf", "sf")) and "loglik" in reading.states:
        raise Unreadable("a symbol in it is not the likelihood that it suggests")
    if "log(loglik)" in first.text or ("fisher(" in first.text and "sum(" in last.text):
        raise Unreadable("it is not the quantity that its symbol suggests")
    if "d" in reading.strangers and re.search(
        r"(?<![A-Za-z\\])d[tuvwxyz]\b", attempt.statement.row.text
    ):
        raise Unreadable("it is a change of variable")
    owner = f" of {attempt.owner.name}" if attempt.owner else ""
    for name in sorted(reading.strangers - variables - shared):
        raise Unreadable(f"{name} is neither defined nor a parameter{owner}")
    for name in sorted(reading.right_symbols.difference(first.symbols, attempt.symbols)):
        if not (attempt.has_sample and name in (attempt.sample_size, "x")):
            raise Unreadable(f"{name} stands on only one side")
    if (
        attempt.has_sample
        and "x[" in last.text
        and not (_OF_SAMPLE.search(first.text) or "x[" in first.text)
    ):
        raise Unreadable("it is about a sample, and is no likelihood")
    is_identity = _BINDER.search(first.text) and not attempt.has_sample
    if left is None and last.text == "0" and len(sides) == 2 and not is_identity:
        raise Unreadable("it is an equation to be solved")
    if left is None and not is_about_law(reading) and not reading.decimal:
        if (
            first.symbols != last.symbols
            and not _BINDER.search(reading.states)
            and "diff(" not in first.text
        ):
            raise Unreadable("it is an equation to be solved, or a change of variable")
        if set(reading.signs) != {"="}:
            raise Unreadable("it is a condition")
    families = {law.family for law in attempt.laws.values() if law.table.generic}
    if any(each.head.name[0].upper() in families and each.formals for each in attempt.helpers):
        raise Unreadable("its baseline is both general and particular")


def is_about_law(reading: Reading) -> bool:
    return bool(reading.attempt.laws)


def of(reading: Reading, left: LeftSide | None) -> Iterator[str]:
    """Reasons why a refutation of this reading would not be one of the document."""
    attempt, first, last = reading.attempt, reading.sides[0], reading.sides[-1]
    statement, prose = attempt.statement, attempt.context.prose
    clause = prose.clause(statement.at)
    yield from attempt.doubts
    if word := WORDS["qualifying"].search(f"{clause} {prose.sequel(statement.row.end)[:40]}"):
        yield f"its sentence may qualify it ('{word[0]}')"
    sentence, has_limit = prose.sentence(statement.at), "limit(" in reading.states
    if not has_limit and any(map(sentence.holds, attempt.context.arrows)):
        yield "it may be meant as a limit"
    if other := _other_subject(reading, clause):
        yield f"its sentence may be about something else ('{other}')"
    if _is_numerical(reading):
        yield "it has none of the parameters, so may be about particular values"
    if any({name, f"{name}1", f"{name}2"} <= reading.symbols for name in attempt.symbols):
        yield "it has parameters both with and without their numbers"
    owner = attempt.owner
    general = [law for law in attempt.laws.values() if law.table.generic]
    if owner in attempt.laws.values() and owner and not {*general} <= {owner, *owner.foundations}:
        yield f"the document does not say what {general[0].family} is here"
    if set(reading.signs) - {"="}:
        yield "an inequality may be a condition"
    if statement.row.formula.kind == "cell" and not _is_in_row_of_law(reading):
        yield "its table may be about another distribution"
    is_piecewise = attempt.owner and any(
        "if(" in INDICATOR.sub("", each.text) for each in attempt.owner.members
    )
    is_step = attempt.owner and attempt.owner.is_discrete and left and left.kind in ("cdf", "sf")
    if is_piecewise and not is_step and "x" in first.symbols and "if(" not in reading.states:
        yield "it may be meant for only one piece of the support"
    if left and (absent := _specialised(reading, left)):
        yield f"it has no {' or '.join(absent)}, so may be about a special case"
    if left:
        arguments = {
            name for name, kind in attempt.kinds.items() if kind in ("point", "probability")
        }
        is_level = left.kind in ("cdf", "sf")  # as in F(m) = 1/2
        if is_level and (arguments & first.symbols) - reading.right_symbols:
            yield "it may be an equation to be solved"
        is_likelihood = first.text in _LIKELIHOODS
        if is_likelihood and reading.symbols.isdisjoint({"x", attempt.sample_size}):
            yield "it has no sample, so may be no likelihood"
    elif first.text.startswith(("score(", "hessian(")):
        return
    elif WORDS["solving"].search(clause) or (
        first.symbols & reading.strangers and not last.symbols
    ):
        yield "it may be an equation to be solved"
    elif not (QUANTITY.search(first.text) or first.text.startswith("diff(")):
        is_expansion = _BINDER.search(reading.states) and (
            first.symbols == last.symbols or attempt.laws
        )
        if not is_expansion or attempt.has_sample:
            yield "it may be meant to hold only in its context"


def _other_subject(reading: Reading, clause: str) -> str:
    """A law or a variable that the sentence names, and that the law's introduction does not."""
    attempt, prose = reading.attempt, reading.attempt.context.prose
    owner = attempt.owner
    if owner not in attempt.laws.values() or owner is None or not owner.members:
        return ""
    if any(each.statement is attempt.statement for each in owner.members):
        return ""
    titles = " ".join(each.title for each in prose.enclosing(owner.at))
    near = prose.text[max(0, owner.at - _INTRODUCTION) : owner.at + _INTRODUCTION // 3]
    introduction = f"{titles} {near.replace(clause, '')}".lower()
    # An acronym is nearly always the paper's own law.
    names = [each for each in laws_named_in(clause) if each[1:].islower()]
    words = (*names, *WORDS["other_subject"].findall(clause))
    return next((each for each in words if each.lower() not in introduction), "")


def _is_numerical(reading: Reading) -> bool:
    """Whether it gives a number for what would be expected to vary with the parameters."""
    owner, first, last = reading.attempt.owner, reading.sides[0], reading.sides[-1]
    if owner is None or not owner.parameters or not QUANTITY.match(first.text):
        return False
    if reading.decimal:
        return len(reading.sides) == 1
    return not (reading.right_symbols or last.text == "0" or _MAY_BE_CONSTANT.search(first.text))


def _specialised(reading: Reading, left: LeftSide) -> list[str]:
    """Parameters that a formula lacks, if they have been given values or are too many to miss."""
    attempt = reading.attempt
    if attempt.owner is None:
        return []
    absent = [name for name in attempt.owner.parameters if name not in reading.right_symbols]
    if len(absent) > 1 and (left.kind or reading.sides[0].text in _LIKELIHOODS):
        return absent
    context, at = attempt.context, attempt.statement.at
    facts = context.facts_within(max(context.prose.section(at).start, attempt.owner.at), at)
    fixed = {link.left for fact in facts for link in fact.links if link.sign == "="}
    return [name for name in absent if name in fixed]


def _is_in_row_of_law(reading: Reading) -> bool:
    attempt = reading.attempt
    section = attempt.context.prose.section(attempt.statement.at)
    if attempt.owner is None:
        return False
    is_alone = [law for law in attempt.context.laws.found if not law.is_aside] == [attempt.owner]
    return section.holds(attempt.owner.at) or (
        is_alone and bool(WORDS["results"].search(section.title))
    )
