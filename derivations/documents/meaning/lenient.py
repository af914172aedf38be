"""The reader of formulas, made to try each way of reading what it would refuse as ambiguous."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import TypeVar

from ogive.derivations.documents.meaning.mentions import NOWHERE, with_label
from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.commands import Parser
from ogive.derivations.latex.reading.expressions import OPERATORS, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import Token, spelling, walk

_Option = TypeVar("_Option")

_BINDERS = ("sum", "prod", "int")


class Unreadable(OgiveError):
    """Its message is the reason why an equation is skipped."""


@dataclass
class Choices:
    """One way through the ambiguities of a statement. A question has one answer throughout."""

    answers: dict[str, int] = field(default_factory=dict)  # the first option, where there is none
    counts: dict[str, int] = field(default_factory=dict)  # of the options of each question met
    remarks: dict[str, str] = field(default_factory=dict)  # how each was answered, in words

    def among(self, question: str, options: Sequence[tuple[_Option, str]]) -> _Option:
        """One of the options, each of which comes with the words that describe it."""
        self.counts[question] = max(len(options), self.counts.get(question, 0))
        value, remark = options[min(self.answers.get(question, 0), len(options) - 1)]
        if remark:
            self.remarks[question] = remark
        return value

    def either(self, question: str, usual: str, other: str) -> bool:
        """Whether to take the less usual of two readings."""
        return self.among(question, [(False, usual), (True, other)])


class Lenient(Parser):
    """Any letter is a symbol. With `is_extracted`, the text may have lost the ^ of an exponent."""

    def __init__(
        self, source: Source, names: Names, choices: Choices, is_extracted: bool = False
    ) -> None:
        super().__init__(source, names)
        self.choices, self.is_extracted = choices, is_extracted

    def error(self, message: str, at: Token) -> OgiveError:
        return Unreadable(message)

    def _undeclared(self, word: Scripted, stream: Stream) -> Fragment:
        label = spelling(word.below)
        if word.primes or not (label.isalnum() or not label):
            raise Unreadable(f"{word.name}_{label} is not defined")
        return self.raised(fragments.symbol(with_label(word.name, label)), word)

    def raised(self, value: Fragment, word: Scripted, is_function: bool = False) -> Fragment:
        """B^{-1}(a, b) is a reciprocal."""
        return super().raised(value, word, is_function and word.name not in ("B", "Gamma", "beta"))

    def factors(self, stream: Stream) -> list[tuple[str, Fragment]]:
        factors = [("*", self.factor(stream))]
        while (sign := stream.accept("*", "/")) or stream.at_factor:
            operator = sign.text if sign else self._joint(stream, factors[-1][0])
            negative = sign and stream.accept("-")
            factor = fragments.total([("-" if negative else "+", self.factor(stream))])
            if operator == "^":
                factors[-1] = (factors[-1][0], fragments.power(factors[-1][1], factor))
            else:
                factors.append((operator, factor))
        return factors

    def _joint(self, stream: Stream, previous: str) -> str:
        """The sign that is meant between two things that stand side by side."""
        if previous == "/":
            is_outside = self.choices.either("slash", "a/bc as a/(bc)", "a/bc as (a/b)c")
            return "*" if is_outside else "/"
        if stream.peek().kind == "number" and stream.last.kind in ("number", "name"):
            self._check_implicit_product(stream, after_slash=False)
        is_reciprocal = stream.peek().text == "frac" and spelling((stream.peek(1),)) == "1"
        if self.is_extracted and stream.last.is_bracket and is_reciprocal:
            remark = "a fraction after a bracket as its exponent, which extraction has lowered"
            return "^" if self.choices.either("lowered", "", remark) else "*"
        return "*"

    def _operand(self, name: str, stream: Stream) -> Fragment:
        token = stream.peek()
        if token.is_bracket or (token.text == "{" and len(token.items) > 1):
            inside = stream.peek(1).kind == "!" or (
                stream.peek(1).kind == "^"
                and not self.choices.either(
                    f"power of {name}",
                    f"{name}(a)^b as {name}(a^b)",
                    f"{name}(a)^b as ({name} a)^b",
                )
            )
            return self.factor(stream) if inside else self.expression(stream.take().items, token)
        factors = [("*", self.factor(stream))]
        while _may_be_operand(stream) and self.choices.either(
            f"reach of {name}", f"{name} ab as ({name} a)b", f"{name} ab as {name}(ab)"
        ):
            sign = stream.accept("/")
            factors.append(("/" if sign else "*", self.factor(stream)))
        return fragments.product(factors)

    def factor(self, stream: Stream) -> Fragment:
        is_operator = stream.peek().text in OPERATORS
        value = super().factor(stream)
        if is_operator and (mark := stream.accept("^")):
            return self.power(value, self.argument(stream), mark)
        return value

    def _braced(self, group: Token, stream: Stream) -> Fragment:
        """Braces do not print, so what they hold together may not be what a reader sees."""
        try:
            return super()._braced(group, stream)
        except Unreadable:
            if not group.items:
                raise
        if self.choices.either("braces", "braces as brackets", "braces as printed: not at all"):
            stream.tokens.extendleft(reversed(group.items))
            return self.factor(stream)
        return self.expression(group.items, group)

    def _repeated(self, token: Token, stream: Stream) -> Fragment:
        self._complete_limits(token, stream)
        return super()._repeated(token, stream)

    def _beyond(self, sign: Token, factors: list[tuple[str, Fragment]], indices: list[str]) -> int:
        free = list(takewhile(lambda each: each[1].symbols.isdisjoint(indices), factors[:0:-1]))
        if not free or sign.text != "prod":
            return super()._beyond(sign, factors, indices)
        outside, inside = "a product as ending with its index", "a product as taking all after it"
        return 0 if self.choices.either("end of product", outside, inside) else len(free)

    def _complete_limits(self, sign: Token, stream: Stream) -> None:
        """Supply the limits that are often left out: of a sum over the sample, or of a series."""
        word = self.scripts(sign, stream)
        below, above = word.below, word.above
        if not any(token.kind == "relation" for token in below):
            rest = list(walk(tuple(stream.tokens)))
            indices = [b for a, b in pairwise(rest) if a.kind == "_"]
            is_over_sample = any(spelling((each,)) == "i" for each in indices)
            if not above and is_over_sample and spelling(below) in ("", "i"):
                below, above = (_made("name", "i"),), (_made("name", "n"),)
                first = "1"
            elif below and above:
                starts = "10" if spelling(below + above) == "in" else "01"
                options = [(each, f"a sum with no lower limit as from {each}") for each in starts]
                first = self.choices.among("lower limit", options)
            else:
                raise Unreadable("a sum or product has no limits")
            below = (*below, _made("relation", "="), _made("number", first))
        scripts = [_made("_", "_"), replace(_made("group", "{"), items=below)]
        scripts += [_made("^", "^"), replace(_made("group", "{"), items=above)] if above else []
        stream.tokens.extendleft(reversed(scripts))


def _made(kind: str, text: str) -> Token:
    return replace(NOWHERE, kind=kind, text=text)


def _may_be_operand(stream: Stream) -> bool:
    after = stream.peek()
    return after.kind == "/" or (stream.at_factor and after.text not in (*_BINDERS, *OPERATORS))
