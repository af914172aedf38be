"""Notation for a sample: the subscript of u_i, and the bar of a mean."""

import re

from ogive.derivations.language.tree import fresh
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling, walk

_INDICES = frozenset([*"hijklmnrs", "ell"])


def subscript_for(
    parser: Arithmetic, word: Scripted, formal: str, tokens: Tokens, is_only: bool
) -> Fragment:
    """The argument that a subscript gives: where u is a function of x, u_i is u(x_i)."""
    names, value = parser.names, parser.expression(tokens, word.token)
    if formal in _INDICES or formal in value.symbols:
        return value
    ends = [names.limits[each] for each in value.symbols if each in names.limits]
    is_series = any(lower == "0" or upper == "inf" for lower, upper in ends)
    over_sample = not is_series and any(upper == names.sample_size for _, upper in ends)
    # The sample size exists without being declared only where there is a sample.
    has_sample = _mentions_sample(parser) or (
        over_sample and names.sample_size not in names.parameters
    )
    passed = not value.symbols.isdisjoint(names.defines.get(names.defining, ()))
    if formal != names.variable:
        is_doubtful = is_only and has_sample and (over_sample or (passed and value.text == "i"))
    else:
        is_index = (parser.is_whole(value) or passed) and not is_series and tokens[0].text != "("
        if has_sample and is_index and names.variable in names.vectors:
            return fragments.entry(names.variable, value)
        is_doubtful = has_sample
    if is_doubtful:
        ways = f"{word.name}({names.variable}_{{{value.text}}}) or {word.name}({value.text})"
        raise parser.error(f"is this subscript an observation or a value? Write {ways}", word.token)
    return value


def _mentions_sample(parser: Arithmetic) -> bool:
    variable = re.escape(parser.names.variable)
    exponent = r"(?:\^\w|\^\{[^{}]*\})?"
    pattern = rf"\b(?:loglik|score|hessian)\b|{variable}\}}?{exponent}\s*_|\b{variable}\["
    return re.search(pattern, f"{parser.source.text} {parser.names.statement}") is not None


def sample_mean(parser: Arithmetic, bar: Token, under: Tokens, stream: Stream) -> Fragment | None:
    r"""\bar x, or the mean of a function of it, such as \overline{\log x}."""
    names = parser.names
    letters = [names.variable, *(name for name, law in names.random.items() if not law.prefix)]
    found = [token for token in walk(under) if token.text in letters]
    if not found or names.variable not in names.vectors or has(under, "_"):
        return None
    # Over a function the bar is its complement, and over a sum it may be a bracket.
    is_simple = under[0].text in (*letters, "log", "ln") and not has(under, "+", "-")
    if not (is_simple or all(token.font == "bold" for token in found)):
        return None
    if stream.peek().kind == "_" and spelling((stream.peek(1),)) == names.sample_size:
        stream.take(), stream.take()
    index, size = fresh("i", names.declared), fragments.symbol(names.sample_size)
    observation = fragments.entry(names.variable, fragments.symbol(index))
    with parser.meaning(dict.fromkeys(letters, observation)):
        term = parser.expression(under, bar)
    return fragments.quotient(fragments.binder("sum", term, [index], fragments.ONE, size), size)
