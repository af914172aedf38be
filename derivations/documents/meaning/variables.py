"""Other random variables than a law's own: one that is described, as in E(Y_k^r), or two copies."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning import owners, quantities
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.descriptions import described, power_of
from ogive.derivations.documents.meaning.keywords import copy_number, of_copy
from ogive.derivations.documents.meaning.laws import POWER, Law
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, lone
from ogive.derivations.latex.reading import names
from ogive.derivations.latex.reading.expressions import Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.notation.probability import probabilistic
from ogive.derivations.latex.reading.tokens import Token, Tokens, spelling, unbraced, walk

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator

_STAND_IN = "X"
_COMPARISON = re.compile(r"([A-Z](?:_[12])?)([<>])=?([A-Z](?:_[12])?)")


def of_described(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    attempt = parser.attempt
    variable = _variable(mention, attempt.context)
    found = variable and _law(parser, variable)
    if not (variable and found and mention.bracket):
        return None
    law, keywords = found
    prefix = "" if law is attempt.owner else f"{law.name}."
    random = names.Law(prefix, law.is_discrete, _written(keywords))
    operand = Stream(tuple(_plain((mention.bracket,), variable)), NOWHERE)
    with parser.knowing(random={_STAND_IN: random}):
        value = probabilistic(parser, mention.word, operand)
    if value is None:
        return None
    stream.take()
    return replace(value, symbols=value.symbols | _symbols(law, keywords))


def of_subscript(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """M_k(t), where Y_k has been described."""
    attempt, bare = parser.attempt, replace(mention, indices=())
    letters = [each.variable.name for each in attempt.context.descriptions if each.variable.indices]
    roles = quantities.roles(attempt, bare) if letters and attempt.owner and mention.indices else []
    for letter in letters if roles and roles[0].takes_bracket else ():
        if found := _law(parser, replace(mention, name=letter)):
            attempt.doubts.append(f"{mention.shown} may not be about {letter}_{mention.label}")
            stream.take()
            return quantities.quantity(parser, bare, roles, found)[1]
    return None


def of_comparison(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """P(Y < X), for independent copies of a law whose parameters are numbered."""
    attempt, law = parser.attempt, parser.attempt.owner
    is_probability = mention.name in ("P", "Pr") and len(mention.entries) == 1 and not mention.power
    found = is_probability and _COMPARISON.fullmatch(spelling(mention.entries[0]))
    if not found or law is None or law.is_discrete:
        return None
    numbers = [copy_number(attempt, each) for each in found.group(1, 3)]
    if sorted(numbers) != ["1", "2"]:
        return None
    lesser, greater = (of_copy(attempt, law, k) for k in numbers[:: 1 if found[2] == "<" else -1])
    if not (lesser and greater):
        return None
    stream.take()
    attempt.laws[law.family] = law
    attempt.assumed.append(f"{found[1]} and {found[3]} are independent")
    text = f"expect(cdf(x, {_written(lesser)}), {_written(greater)})"
    return Fragment(text, symbols=_symbols(law, lesser) | _symbols(law, greater))


def _written(keywords: dict[str, Fragment]) -> str:
    return ", ".join(f"{name} = {each.text}" for name, each in keywords.items())


def _symbols(law: Law, keywords: dict[str, Fragment]) -> frozenset[str]:
    unchanged = frozenset(law.parameters).difference(keywords)
    return unchanged.union(*(each.symbols for each in keywords.values()))


def without_name(statement: Statement, context: Context) -> Statement:
    """In mu_r = E(Y_k^r) = ..., the first side is no quantity of the document's main law."""
    if len(statement.sides) < 3 or not lone(statement.sides[0][0].value):
        return statement
    second = lone(statement.sides[1][0].value)
    if second and second.name == "E" and _variable(second, context):
        return replace(statement, sides=statement.sides[1:], signs=statement.signs[1:])
    return statement


def _variable(mention: Mention, context: Context) -> Mention | None:
    """The one letter with a subscript, of those that have been described, in the bracket."""
    letters = {each.variable.name for each in context.descriptions if each.variable.indices}
    tokens = list(walk(mention.bracket.items)) if mention.bracket and letters else []
    found = {
        each.shown: each
        for triple in zip(tokens, tokens[1:], tokens[2:], strict=False)
        if (each := _subscripted(triple)) and each.name in letters
    }
    has_other = any(each.text == _STAND_IN not in letters for each in tokens)
    return next(iter(found.values())) if len(found) == 1 and not has_other else None


def _subscripted(tokens: Tokens) -> Mention | None:
    if len(tokens) < 3 or (tokens[0].kind, tokens[1].kind) != ("name", "_"):
        return None
    below = unbraced(tokens[2:3])
    return Mention(
        Scripted(tokens[0], tokens[0].text, below), tokens[0].text, (below,), (), (), None
    )


def _plain(tokens: Tokens, variable: Mention) -> Iterator[Token]:
    """With a bare letter in place of the variable."""
    while tokens:
        found = _subscripted(tokens)
        if found and found.shown == variable.shown:
            yield replace(tokens[0], text=_STAND_IN)
            tokens = tokens[3:]
        else:
            yield replace(tokens[0], items=tuple(_plain(tokens[0].items, variable)))
            tokens = tokens[1:]


def _law(parser: "Translator", variable: Mention) -> tuple[Law, dict[str, Fragment]] | None:
    attempt, context, at = parser.attempt, parser.attempt.context, parser.attempt.statement.at
    found = described(variable.shown, at, context.descriptions, context.laws)
    if power := power_of(variable, at, context.descriptions):
        found = context.laws.exponentiated(owners.baseline_of(attempt)), {POWER: power}
    if found is None:
        return None
    law, values = found
    attempt.laws[law.name] = law
    keywords = {name: parser.expression(each, NOWHERE) for name, each in values.items()}
    if power and keywords[POWER].symbols == {keywords[POWER].text}:
        attempt.kinds.setdefault(keywords[POWER].text, "index")
    return law, keywords
