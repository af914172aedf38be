"""The supports that a distribution may have: those that the document gives, then the usual ones."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.facts import Fact, Link, fact_of, joined, symbols_in
from ogive.derivations.documents.meaning.laws import Law, Member

_USUAL = ("(0, inf)", "(-inf, inf)", "(0, 1)", "(1, inf)", "(-inf, 0)", "(-1, 1)")
INDICATOR = re.compile(r"^if\(([\w/*-]+) <=? x <=? ([\w/*-]+), (?!.*if\().*, 0\)$")


class Support(NamedTuple):
    text: str
    is_stated: bool
    given: tuple[str, ...] = ()  # that its ends are in order


def supports(law: Law, member: Member, context: Context) -> list[Support]:
    """The likeliest first. Conditions that trail the formula itself are binding."""
    own = list(filter(None, _own(law, member)))
    near = [] if own else list(_in_prose(law, context))
    is_count = member.kind == "pmf" or any("x" in fact.integers for fact in (*own, *near[:1]))
    may_count = law.letter in ("k", "n") or bool(re.search(r"factorial\(x|binomial\(", member.text))
    found = []
    for is_discrete in [True] if is_count else [True, False] if may_count else [False]:
        stated = [each for fact in own or near if (each := _of(fact, law, is_discrete))]
        found += [_bounded(_where_real(each, member), member) for each in stated]
        # The mass at 0 is often printed apart, though the formula gives it too.
        from_one = [each for each in stated if each.text.startswith("integer [1,")]
        found += [Support(each.text.replace("[1,", "[0,"), False) for each in from_one]
        if not (own and stated):
            found += [Support(text, False) for text in _usual(law, member, is_discrete)]
    if member.kind in ("cdf", "sf") and WORDS["atom"].search(context.prose.before(law.at, 1500)):
        found += [each for support in found[:1] for each in _with_atoms(support)]
    return list(dict.fromkeys(found))


def _with_atoms(support: Support) -> Iterator[Support]:
    """A mass at an end needs that end closed."""
    ends = re.fullmatch(r"\((.*), (.*)\)", support.text)
    if ends is None:
        return
    for opener, closer in (("(", "]"), ("[", ")"), ("[", "]")):
        text = f"{opener}{ends[1]}, {ends[2]}{closer}"
        if "[-inf" not in text and "inf]" not in text:
            yield support._replace(text=text)


def _own(law: Law, member: Member) -> Iterator[Fact | None]:
    if indicator := INDICATOR.fullmatch(member.text):
        yield Fact((Link("x", ">", indicator[1]), Link("x", "<", indicator[2])))
    for each in dict.fromkeys([member, *law.members]):
        trailing = joined(map(fact_of, each.statement.conditions)).renamed(law.letter, "x")
        found = [_of_cases(law, each), trailing if any(trailing.ends("x")) else None]
        yield from found
        if any(found):
            return


def order_of_cases(law: Law, member: Member) -> list[Link]:
    """The ends of each case are in order, as c < d is by c < x < d."""
    facts = (fact_of(each.condition) for each in max(member.statement.sides, key=len))
    ends = (fact.renamed(law.letter, "x").ends("x") for fact in facts if fact)
    return [Link(lower.right, "<", upper.right) for lower, upper in ends if lower and upper]


def _of_cases(law: Law, member: Member) -> Fact | None:
    """From the lowest to the highest of the cases that are not trivial."""
    trivial = ("0", "1") if member.kind in ("cdf", "sf") else ("0",)
    pieces = [each for each in max(member.statement.sides, key=len) if each.value not in trivial]
    facts = [fact.renamed(law.letter, "x") for each in pieces if (fact := fact_of(each.condition))]
    points = [link.right for fact in facts for link in fact.links if link[:2] == ("x", "=")]
    if points and len(points) < len(pieces) and member.kind == "pmf":
        return Fact((Link("x", ">=", points[0]),), frozenset("x"))
    if not facts or len(facts) < len(pieces):
        return None
    if len(points) == len(facts):
        return Fact((Link("x", ">=", points[0]), Link("x", "<=", points[-1])), frozenset("x"))
    if points or (facts[0].ends("x")[1] is None and len(facts) > 1):
        return None
    lower, upper = facts[0].ends("x")[0], facts[-1].ends("x")[1]
    if len(facts) > 1 and not lower:
        return None
    return Fact(tuple(filter(None, (lower, upper)))) if lower or upper else None


def _in_prose(law: Law, context: Context) -> Iterator[Fact]:
    reach = context.prose.reach(law.at)
    sentence = context.prose.sentence(law.at)
    for section in context.prose.enclosing(law.at)[:2]:
        facts = [each.renamed(law.letter, "x") for each in context.facts_within(*section[:2])]
        facts.sort(key=lambda each: (not sentence.start <= each.at < reach, abs(each.at - law.at)))
        yield from [each for each in facts if any(each.ends("x"))][:2]


def _of(fact: Fact, law: Law, is_discrete: bool) -> Support | None:
    lower, upper = fact.ends("x")
    ends = [
        lower.right if lower else "0" if is_discrete else "-inf",
        upper.right if upper else "inf",
    ]
    if not symbols_in(" ".join(ends)) <= {*law.parameters, *law.listed}:
        return None
    sign = (
        "<=" if is_discrete and all(each and "=" in each.sign for each in (lower, upper)) else "<"
    )
    is_evident = "inf" in ends[0] + ends[1] or (ends[0] == "0" and ends[1].isidentifier())
    given = [f"{ends[0]} {sign} {ends[1]}"] if symbols_in(" ".join(ends)) and not is_evident else []
    if not is_discrete:
        return Support(f"({ends[0]}, {ends[1]})", True, tuple(given))
    opener = "(" if "inf" in ends[0] or (lower and lower.sign == ">") else "["
    closer = "]" if upper and upper.sign == "<=" and "inf" not in ends[1] else ")"
    return Support(f"integer {opener}{ends[0]}, {ends[1]}{closer}", True, tuple(given))


def _where_real(support: Support, member: Member) -> Support:
    """A formula with log(x) is meant for x > 0, even if x is called a real number."""
    if support.text.startswith("(-inf") and re.search(r"^(?!.*if\().*(log|sqrt)\(x\)", member.text):
        return Support(support.text.replace("-inf", "0"), False)
    return support


def _bounded(support: Support, member: Member) -> Support:
    """A mass with the factor binomial(n, x) ends at n, even if it is said to go on."""
    size = re.search(r"binomial\((\w+), x\)", member.text)
    if size and size[1] in tuple("nmNM") and re.fullmatch(r"integer .*inf\)", support.text):
        return support._replace(text=support.text.replace("inf)", f"{size[1]}]"))
    return support


def _usual(law: Law, member: Member, is_discrete: bool) -> Sequence[str]:
    if not is_discrete:
        is_centred = re.search(r"abs\(x|x - mu", member.text)
        shifted = [
            name
            for name in law.parameters
            if re.search(rf"x - {name}\b|\b{name}/x|x/{name}\b", member.text)
        ]
        ends = [*(f"({name}, inf)" for name in shifted), *(f"(0, {name})" for name in shifted)]
        return [*["(-inf, inf)"] * bool(is_centred), *_USUAL, *ends]
    sizes = [f"{name}]" for name in law.parameters if name in tuple("nmN")]
    counts = [f"integer [{first}, {last}" for last in ("inf)", *sizes) for first in "01"]
    return [*counts, "integer (-inf, inf)"]
