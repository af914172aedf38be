"""Expectations, variances and probabilities of a random variable."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions.cases import Condition, condition
from ogive.derivations.latex.reading.conditions.coverage import Link
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import ONE, ZERO, Fragment, Rank
from ogive.derivations.latex.reading.names import Law
from ogive.derivations.latex.reading.notation.defined import check_parameters
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    unbraced,
    walk,
)

_OPERATORS = {
    "E": "expectation",
    **dict.fromkeys(["Var", "var", "V"], "variance"),
    **dict.fromkeys(["P", "Pr", "Prob"], "probability"),
}

_QUANTITY = re.compile(r"@(\w+)(?:\(([^()]*)\))?")

# The random variable until it is known which word binds it. No name can have this character.
_X = fragments.symbol("\N{CURRENCY SIGN}")
_KEYWORDS = "\N{PILCROW SIGN}"  # likewise, while the words of a template are checked


def probabilistic(parser: Arithmetic, word: Scripted, stream: Stream) -> Fragment | None:
    """E[...], Var(...) or P(...), if that is what this is."""
    names, operand = parser.names, stream.peek()
    operator = _OPERATORS.get(word.name)
    if not operator or word.primes or (word.name in names and word.token.font != "blackboard"):
        return None
    letters = _random_in(
        parser, (operand, stream.peek(1), stream.peek(2))[: 1 + 2 * (operand.kind == "name")]
    )
    if not letters:
        return None
    if len(letters) > 1:
        raise parser.error("the joint law of these random variables is not known", word.token)
    (letter,) = letters
    if word.below and spelling(word.below) not in (letter, *names.parameters):
        raise parser.error("which distribution does this subscript mean? Remove it", word.token)
    law = _Random(parser, names.random[letter], word.token)
    with (
        parser.meaning({letter: _X}),
        parser.knowing(
            bound=names.bound | _X.symbols,
            integers={*names.integers, *(_X.symbols if law.is_discrete else ())},
        ),
    ):
        value = _read(law, operator, stream)
    return parser.raised(value, word, is_function=True)


def _random_in(parser: Arithmetic, tokens: Tokens) -> set[str]:
    flat = list(walk(tokens))
    spelt = {token.text for token in flat if token.kind == "name"}
    for name, mark, label in zip(flat, flat[1:], flat[2:], strict=False):
        if mark.kind == "_":
            spelt.add(f"{name.text}_{spelling((label,))}")
    return {name for name in spelt if name in parser.names.random}


def _read(law: "_Random", operator: str, stream: Stream) -> Fragment:
    parser, operand = law.parser, stream.peek()
    if not operand.is_bracket:  # as in E X^2 and E|X|
        value = parser.factor(stream)
        if operator == "probability" or stream.at_factor or stream.peek().kind in ("*", "/"):
            raise parser.error("put brackets round all that this applies to", law.at)
        return law.expectation(value) if operator == "expectation" else law.variance(value)
    tokens, *after = _parts(law, stream.take())
    if len(after) > 1:
        raise parser.error("one condition after one bar", operand)
    given = condition(parser, after[0], operand) if after else None
    if operator == "probability":
        return law.probability(condition(parser, tokens, operand), given)
    is_plain = not has(tokens, "+", "-") and spelling((stream.peek(1),)).isdigit()
    if stream.peek().kind == "^" and not is_plain:
        advice = "Write E[(...)^r] or (E[...])^r"
        raise parser.error(f"is this power inside the expectation? {advice}", stream.peek())
    value = parser.expression(tokens, operand)
    return (
        law.expectation(value, given) if operator == "expectation" else law.variance(value, given)
    )


def _parts(law: "_Random", bracket: Token) -> list[Tokens]:
    """What stands before the bar and after it, without any list of parameters."""
    marked = (
        replace(t, kind="|") if t.kind == "," and t.text in ";|" else t for t in bracket.items
    )
    parts = list(map(unbraced, split(tuple(marked), "|")))
    if len(parts) > 1 and not has(parts[-1], "relation", "parity"):
        check_parameters(law.parser, f"{law.prefix}cdf", bracket, 0, split(parts.pop(), ","))
    if len(parts) > 1 and not any(t.kind == "," and t.text == "|" for t in bracket.items):
        raise law.parser.error(r"write a condition after \mid, and join events by 'and'", bracket)
    return parts


class _Random:
    """The quantities of one random variable, in the words of the language."""

    def __init__(self, parser: Arithmetic, law: Law, at: Token) -> None:
        self.parser, self.at = parser, at
        self.prefix, self.is_discrete, self.keywords = law.prefix, law.is_discrete, law.keywords

    def _written(self, template: str, *arguments: Fragment) -> Fragment:
        """The template, in which @ marks each quantity."""

        def quantity(found: re.Match[str]) -> str:
            inside = ", ".join(filter(None, (found[2], self.keywords and _KEYWORDS)))
            return self.prefix + found[1] + (f"({inside})" if inside else "")

        value = self.parser.built_in(_QUANTITY.sub(quantity, template), self.at, *arguments)
        return replace(value, text=value.text.replace(_KEYWORDS, self.keywords))

    def _expect(self, value: Fragment) -> Fragment:
        variable = self.parser.names.variable
        if variable in value.symbols:
            advice = "call it t, and declare that in `where`"
            raise self.parser.error(f"'{variable}' cannot be fixed in here: {advice}", self.at)
        inside = Fragment(value.text.replace(_X.text, variable), symbols=value.symbols - _X.symbols)
        return self._written("@expect(#1)", inside)

    def expectation(self, value: Fragment, given: Condition | None = None) -> Fragment:
        base, order = _as_power(value)
        if given is None:
            if base != _X.text:
                return self._expect(value)
            return self._written("@mean") if order == ONE else self._written("@moment(#1)", order)
        lower, upper = self._ends(_bounds(given) or [])
        if len(lower) + len(upper) == 1 == len(given.options[0]):
            t = (*lower, *upper)[0]
            known = {
                (True, f"{_X.text} - {t.at(Rank.PRODUCT)}"): "@residual_moment(#1, #2)",
                (False, f"{t.text} - {_X.text}"): "@reversed_residual_moment(#1, #2)",
                (True, _X.text): "(@moment(#1) - @incomplete_moment(#1, #2))/@sf(#2)",
                (False, _X.text): "@incomplete_moment(#1, #2)/@cdf(#2)",
            }
            if template := known.get((bool(lower), base)):
                return self._written(template, order, t)
        within = self._expect(fragments.call("if", given.test, value, ZERO))
        return fragments.quotient(within, self.probability(given))

    def variance(self, value: Fragment, given: Condition | None = None) -> Fragment:
        if value.text == _X.text and given is None:
            return self._written("@variance")
        two = Fragment("2")
        square = self.expectation(fragments.power(value, two), given)
        mean = self.expectation(value, given)
        return fragments.total([("+", square), ("-", fragments.power(mean, two))])

    def probability(self, event: Condition, given: Condition | None = None) -> Fragment:
        if given is not None:
            test = fragments.joined("and", [event.test, given.test])
            both = [[*one, *other] for one in event.options for other in given.options]
            return fragments.quotient(self._mass(Condition(test, both), True), self._mass(given))
        return self._mass(event)

    def _mass(self, event: Condition, may_be_empty: bool = False) -> Fragment:
        links = _bounds(event) or []
        if any(link.sign == "=" for link in links):
            return self._at_point(links)
        lowers, uppers = self._ends(links)
        if not links or len(lowers) + len(uppers) < len(links):
            return self._expect(fragments.call("if", event.test, ONE, ZERO))
        ends = [
            fragments.call(name, *each) if len(each) > 1 else each[0]
            for name, each in (("max", lowers), ("min", uppers))
            if each
        ]
        if len(ends) == 1:
            return self._written("@sf(#1)" if lowers else "@cdf(#1)", *ends)
        between = self._written("@cdf(#2) - @cdf(#1)", *ends)
        return fragments.call("max", between, ZERO) if may_be_empty else between

    def _at_point(self, links: list[Link]) -> Fragment:
        point = next(link for link in links if link.sign == "=")
        tests = [
            fragments.filled(f"#1 {link.sign} #2", point.right, link.right)
            for link in links
            if link is not point
        ]
        mass = self._written("@pmf(#1)", point.right)
        return fragments.call("if", fragments.joined("and", tests), mass, ZERO) if tests else mass

    def _ends(self, links: Sequence[Link]) -> tuple[list[Fragment], list[Fragment]]:
        """The a and b of a < X <= b. A link that cannot be put so is left out."""
        lowers: list[Fragment] = []
        uppers: list[Fragment] = []
        for link in (link for link in links if link.sign[0] in "<>"):
            end = link.right if link.sign in (">", "<=") else self._just_below(link.right)
            if end:
                (lowers if link.sign[0] == ">" else uppers).append(end)
        return lowers, uppers

    def _just_below(self, end: Fragment) -> Fragment | None:
        """The b for which X < end is X <= b."""
        names = self.parser.names
        if self.is_discrete:
            whole = end if self.parser.is_whole(end) else self._written("ceil(#1)", end)
            return fragments.compound(f"{whole.text} - 1", Rank.SUM, whole)
        # An atom may lie at a number or a parameter, but not at a value that varies on its own.
        fixed = {*names.depends(f"{self.prefix}cdf"), *names.integers, *names.defines}
        return end if end.symbols - fixed or end.text.lstrip("-") == "inf" else None


def _bounds(event: Condition) -> list[Link] | None:
    """The links of an event, with X on their left, if it only compares X with fixed values."""
    if len(event.options) > 1:
        return None
    links = [link if link.left == _X else link.mirrored for link in event.options[0]]
    is_simple = all(link.left == _X and _X.text not in link.right.symbols for link in links)
    return links if is_simple else None


def _as_power(value: Fragment) -> tuple[str, Fragment]:
    """The text of the base, and an exponent that is not random."""
    if value.power is None or _X.text in value.power[1].symbols:
        return value.text, ONE
    return value.power[0].text, value.power[1]
