"""An expectation or probability of a variable that has its own description, such as E(Y_k^r)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning import owners
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.descriptions import described, power_of
from ogive.derivations.documents.meaning.laws import POWER, Law
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, lone
from ogive.derivations.latex.reading import names
from ogive.derivations.latex.reading.expressions import Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.notation.probability import probabilistic
from ogive.derivations.latex.reading.tokens import Token, Tokens, unbraced, walk

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator

_STAND_IN = "X"


def of_described(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    attempt = parser.attempt
    variable = _variable(mention, attempt.context)
    found = variable and _law(parser, variable)
    if not (variable and found and mention.bracket):
        return None
    law, values = found
    keywords = {name: parser.expression(each, NOWHERE) for name, each in values.items()}
    written = ", ".join(f"{name} = {each.text}" for name, each in keywords.items())
    random = names.Law("" if law is attempt.owner else f"{law.name}.", law.is_discrete, written)
    operand = Stream(tuple(_plain((mention.bracket,), variable)), NOWHERE)
    with parser.knowing(random={_STAND_IN: random}):
        value = probabilistic(parser, mention.word, operand)
    if value is None:
        return None
    stream.take()
    attempt.laws[law.name] = law
    if POWER in keywords and keywords[POWER].symbols == {keywords[POWER].text}:
        attempt.kinds.setdefault(keywords[POWER].text, "index")
    symbols = value.symbols.union(*(each.symbols for each in keywords.values()))
    return replace(value, symbols=symbols.union(set(law.parameters) - keywords.keys()))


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


def _law(parser: "Translator", variable: Mention) -> tuple[Law, dict[str, Tokens]] | None:
    attempt, context = parser.attempt, parser.attempt.context
    if power := power_of(variable, attempt.statement.at, context.descriptions):
        return context.laws.exponentiated(owners.baseline_of(attempt)), {POWER: power}
    return described(variable.shown, attempt.statement.at, context.descriptions, context.laws)
