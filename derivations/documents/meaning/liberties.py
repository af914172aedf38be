"""Further readings of a claim, for the liberties that authors take with certain quantities."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ogive.derivations.documents.meaning.conventions import DRAWING_REACH, WORDS
from ogive.derivations.documents.meaning.laws import Law
from ogive.derivations.documents.meaning.readings import Reading


@dataclass(frozen=True)
class Liberty:
    """What changes in the claim. If it `is_lenient`, its holding only leaves that undecided."""

    remark: str
    states: str = ""
    where: tuple[tuple[str, str], ...] = ()
    given: tuple[str, ...] = ()
    is_lenient: bool = False


def liberties(reading: Reading) -> Iterator[Liberty]:
    law = reading.attempt.owner
    if law and len(reading.sides) > 1:
        yield from _with_likelihood(reading, law)
        yield from _with_shape(reading, law)


def _with_likelihood(reading: Reading, law: Law) -> Iterator[Liberty]:
    left, right = reading.sides[0].text, reading.sides[-1].text
    if left == "loglik":
        yield Liberty("as the negative log-likelihood", _with_left(reading, "-loglik"))
        real = [name for name, each in law.table.parameters.items() if "integer" not in each]
        if slopes := " and ".join(f"score({name}) = diff({right}, {name})" for name in real):
            yield Liberty(
                "apart from a term that is free of the parameters", slopes, is_lenient=True
            )
    if "fisher(" in left and (size := reading.attempt.sample_size) not in reading.right_symbols:
        yield Liberty("for one observation", where=((size, "integer [1, 1]"),))
    if re.match(r"(score|hessian)\(", left):
        if reading.attempt.context.prose.mentions("negative log"):
            yield Liberty("as of the negative log-likelihood", _with_left(reading, f"-{left}"))
        if (size := reading.attempt.sample_size) not in reading.right_symbols:
            yield Liberty("for one observation", where=((size, "integer [1, 1]"),), is_lenient=True)


def _with_shape(reading: Reading, law: Law) -> Iterator[Liberty]:
    left, right = reading.sides[0].text, reading.sides[-1]
    if order := {"skewness": 3, "kurtosis": 4}.get(left.removesuffix(" - 3")):
        states = _with_left(reading, f"central_moment({order})")
        yield Liberty("as a central moment, not standardised", states, is_lenient=True)
    ends = re.fullmatch(r"\(([^,]+), ([^,]+)\)", law.table.support)
    if ends and left == "mode" and right.symbols:
        inside = f"{ends[1]} < {right.text} < {ends[2]}"
        yield Liberty("where the formula falls within the support", given=(inside,))
    call = re.fullmatch(r"(\w+)\((.*)\)", left)
    prose, at = reading.attempt.context.prose, reading.attempt.statement.at
    is_drawn = WORDS["drawing"].search(
        prose.before(at, DRAWING_REACH) + prose.text[at : prose.reach(at)]
    )
    if call and call[1] == "quantile" and is_drawn:
        remark = f"1 - {call[2]} for {call[2]}, which is as uniform"
        yield Liberty(remark, _with_left(reading, f"quantile(1 - {call[2]})"))
    if ends and call and call[2] in ends.groups():
        yield Liberty("as a limit", _with_left(reading, f"limit({call[1]}(x), x, {call[2]})"))


def _with_left(reading: Reading, text: str) -> str:
    return replace(reading, sides=[replace(reading.sides[0], text=text), *reading.sides[1:]]).states
