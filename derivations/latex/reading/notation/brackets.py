"""Notation that is made of brackets: floors, stacked pairs, (a)_n and [F(t)]_a^b."""

from dataclasses import replace

from ogive.derivations.language.functions import meaning_of
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.lexing.spellings import INFIXES
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    unbraced,
    walk,
)

_STACKED = {"(": "choose", "[": "brack", r"\{": "brace"}
_VARIABLES = frozenset("stuvwxyz")
# In C_n^k, the letter of higher rank is the size of the set.
_SIZES = {"N": 2, "M": 2, "n": 1, "m": 1}


def infix(parser: Arithmetic, tokens: Tokens) -> Fragment | None:
    r"""{a \over b}, {n \choose k} or a \wedge b, if the tokens are one of those."""
    signs = [token for token in tokens if token.kind in INFIXES]
    if not signs:
        return None
    sign, parts = signs[0], split(tokens, signs[0].kind)
    if len(signs) > 1:
        raise parser.error(rf"one \{sign.kind} to a pair of braces", sign)
    if sign.kind in ("wedge", "vee") and any(has(part, "+", "-", "/") for part in parts):
        raise parser.error(rf"put brackets round each side of \{sign.kind}", sign)
    return _pair(parser, sign.kind, parts, sign)


def _pair(parser: Arithmetic, kind: str, parts: list[Tokens], at: Token) -> Fragment:
    first, second = (parser.expression(part, at) for part in parts)
    if kind == "over":
        return fragments.quotient(first, second)
    if name := {"choose": "binomial", "wedge": "min", "vee": "max"}.get(kind):
        return fragments.call(name, first, second)
    return parser.built_in(meaning_of(rf"{{#1 \{kind} #2}}"), at, first, second)


def bracketed(parser: Arithmetic, group: Token, stream: Stream) -> Fragment | None:
    """What a group means, if it does more than hold its content together."""
    inside = unbraced(group.items)
    if group.text in ("floor", "ceil"):
        return parser.built_in(f"{group.text}(#1)", group, parser.expression(inside, group))
    if not group.is_bracket:
        return None
    if len(inside) == 1 and inside[0].text == "array":
        cells = tuple(each for each in inside[0].items if each.kind != "quad")
        rows = [row for row in split(cells, r"\\") if row]
        if len(rows) == 1:
            return parser.expression(rows[0], group)
        if len(rows) != 2:
            raise parser.error("a binomial coefficient has two rows", group)
        return _pair(parser, _STACKED[group.text], rows, group)
    marks = stream.peek().kind, stream.peek(2).kind
    if marks[0] == "^" and spelling((stream.peek(1),)) == "+":
        stream.take(), stream.take()
        return fragments.call("max", parser.expression(inside, group), fragments.ZERO)
    if marks[0] == "_" or marks == ("^", "_"):
        return _subscripted(parser, parser.scripts(group, stream))
    return None


def _subscripted(parser: Arithmetic, word: Scripted) -> Fragment:
    group = word.token
    is_positive_part = spelling(word.below) == "+"
    if has(word.below, "relation") or (word.above and group.text != "(" and not is_positive_part):
        return _evaluated(parser, word)
    value = parser.expression(group.items, group)
    if is_positive_part:
        return parser.raised(fragments.call("max", value, fragments.ZERO), word)
    order = parser.expression(word.below, group)
    is_power = bool(order.symbols) and parser.is_whole(order) and spelling(word.above).isdigit()
    if group.text != "(" or (word.above and not is_power) or word.primes:
        advice = "write (a)_n for a rising factorial, and [...]_a^b for a difference of values"
        raise parser.error(f"what do these scripts mean? {advice.capitalize()}", group)
    if any(value.symbols & each.symbols for each in parser.values.values()):
        advice = r"write X^{\underline{r}} or X^{\overline{r}}"
        raise parser.error(f"is this factorial falling or rising? {advice}", group)
    return parser.raised(parser.built_in(meaning_of("(#1)_{#2}"), group, value, order), word)


def _evaluated(parser: Arithmetic, word: Scripted) -> Fragment:
    """[F(t)]_a^b or [F(t)]_{t=a}, as limits, since F may have no value at an end."""
    group = word.token
    ends = [split(end, "relation") for end in (word.above, word.below) if end]
    named = {spelling(end[0]) for end in ends if len(end) > 1}
    signs = {each.text for each in (*word.below, *word.above) if each.kind == "relation"}
    candidates = named or _variables(parser, group.items)
    if len(candidates) != 1 or signs - {"="} or not all(each.isalpha() for each in candidates):
        raise parser.error("in which variable is this evaluated? Write [...]_{t=a}^{b}", group)
    (variable,) = candidates
    points = [parser.expression(end[-1], group) for end in ends]
    with parser.binding([variable]):
        body = parser.expression(group.items, group)
    if not named and variable not in body.symbols:
        raise parser.error("in which variable is this evaluated? Write [...]_{t=a}^{b}", group)
    values = (fragments.binder("limit", body, [variable], point) for point in points)
    return fragments.total(list(zip("+-", values, strict=False)))


def _variables(parser: Arithmetic, tokens: Tokens) -> set[str]:
    """The letters that may be the variable: those that are not declared, if there are any."""
    names = parser.names
    letters = {each.text for each in walk(tokens) if each.kind == "name"} & _VARIABLES
    letters -= {*names.defines, *names.integers}
    return {each for each in letters if each not in names} or letters


def with_bars_as_brackets(parser: Arithmetic, tokens: Tokens) -> Tokens:
    """F(t)|_a^b as [F(t)]_a^b. The bar governs a first term, or a bracket that is a whole term."""
    while has(tokens, "at"):
        end = len(split(tokens, "at")[0])
        signs = [k for k in range(1, end) if tokens[k].kind in ("+", "-")]
        start = signs[-1] + 1 if signs else 0
        if start and not (end - start == 1 and tokens[start].is_bracket):
            raise parser.error("put brackets round all that this bar applies to", tokens[end])
        group = replace(tokens[end], kind="group", text="[", items=tokens[start:end], closer="]")
        tokens = (*tokens[:start], group, *tokens[end + 1 :])
    return tokens


def combinations(parser: Arithmetic, word: Scripted) -> Fragment | None:
    """C_n^k or C^n_k, where the letters show which is the size of the set."""
    if word.name != "C" or word.primes or parser.names.open or not (word.below and word.above):
        return None
    chosen, size = sorted((word.below, word.above), key=_rank)
    if _rank(chosen) == _rank(size) or spelling(chosen).isdigit() or chosen[0].text in "(-":
        raise parser.error(r"if this is a binomial coefficient, write \binom{n}{k}", word.token)
    return _pair(parser, "choose", [size, chosen], word.token)


def _rank(tokens: Tokens) -> int:
    return max(_SIZES.get(token.text, 0) for token in walk(tokens))
