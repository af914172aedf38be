"""Formulas that hold in parts: cases under a brace, and indicators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions.clauses import clauses, is_interval
from ogive.derivations.latex.reading.conditions.coverage import Link, Options, is_exhaustive
from ogive.derivations.latex.reading.expressions import Arithmetic, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    unbraced,
    walk,
    without_commas,
)

_INDICATORS = ("1", "I", "chi")


@dataclass(frozen=True)
class Condition:
    test: Fragment
    options: Options


def condition(parser: Arithmetic, tokens: Tokens, near: Token) -> Condition:
    tests, options = [], []
    for option in split(tokens, "or"):
        if not has(option, "relation", "parity"):
            raise parser.error("a case needs a condition, such as x < 1", (*option, near)[0])
        chains = clauses(parser, option, in_case=True)
        tests.append(fragments.joined("and", [parser.comparison(each, near) for each in chains]))
        links = [_links(parser, chain, near) for chain in chains]
        if has(option, ",") and len(links) > 1:
            _check_commas(parser, links, has(tokens, "or"), option[0])
        options.append([link for chain in links for link in chain])
    return Condition(fragments.joined("or", tests), options)


def _links(parser: Arithmetic, chain: Tokens, near: Token) -> list[Link]:
    signs = [token.text for token in chain if token.kind == "relation"]
    sides = [parser.expression(side, near) for side in split(chain, "relation")]
    return list(map(Link, sides, signs, sides[1:]))


def _check_commas(parser: Arithmetic, chains: list[list[Link]], has_or: bool, at: Token) -> None:
    """A comma is "and" in "x > 0, a > 0", but "or" in "x < 0, x > 1"."""
    subjects = [chain[-1].left.text for chain in chains if chain[-1].sign != "!="]
    if has_or or len(set(subjects)) < len(subjects):
        raise parser.error(r"does a comma here mean 'and' or 'or'? Write \text{ and }", at)


def is_evident(parser: Arithmetic, link: Link) -> bool:
    """Whether the declared domains make a comparison true."""
    names = parser.names
    if link.left.text in names.counts and link.left.text not in names.bound:
        return (link.sign, link.right.text) == (">=", "0")
    if not names.bound.isdisjoint(link.left.symbols | link.right.symbols):
        return False
    ways = (link, link.mirrored)
    return any(names.implies(f"{way.left.text} {way.sign} {way.right.text}") for way in ways)


def covers(parser: Arithmetic, conditions: Sequence[Condition]) -> bool:
    options = [option for each in conditions for option in each.options]
    return is_exhaustive(options, partial(is_evident, parser), parser.is_whole)


def chosen(values: Sequence[Fragment], conditions: Sequence[Condition]) -> Fragment:
    """The first value whose condition holds, and otherwise the last."""
    value = values[-1]
    for earlier, its in reversed(list(zip(values[:-1], conditions, strict=False))):
        value = fragments.call("if", its.test, earlier, value)
    return value


def gap(parser: Arithmetic, at: Token) -> Exception:
    advice = r"close the gap, as with x < a and x \ge a, or end with \text{otherwise}"
    return parser.error(f"a point may meet none of these conditions: {advice}", at)


def cases(parser: Arithmetic, group: Token) -> Fragment:
    rows = [_cells(row) for row in split(group.items, r"\\") if without_commas(row)]
    if not rows or not all(value and tokens for value, tokens in rows):
        raise parser.error(r"each case is VALUE & CONDITION, or VALUE & \text{otherwise}", group)
    is_complete = spelling(rows[-1][1]) == "otherwise"
    conditions = [condition(parser, tokens, group) for _, tokens in rows[: len(rows) - is_complete]]
    # The last case takes whatever the others leave, so its condition must allow all that.
    if not (is_complete or covers(parser, conditions)):
        raise gap(parser, rows[-1][1][0])
    return chosen([parser.expression(value, group) for value, _ in rows], conditions)


def _cells(row: Tokens) -> tuple[Tokens, Tokens]:
    """The value of a row and its condition, which follows a new column, a comma or a space."""
    while row and row[0].kind in ("&", "quad"):
        row = row[1:]
    cells = [unbraced(cell) for cell in split(row, "&")]  # as converters from Word write them
    row = tuple(token for cell in cells for token in (Token("&", "&", 0), *cell))[1:]
    marks = ("&",) if has(row, "&") else (",", "quad", "otherwise")
    end = next((k for k, token in enumerate(row) if token.kind in marks), len(row))
    value = [token for token in row[:end] if token.kind != "quad"]
    rest: list[Token] = []
    for token, after in (
        zip(row[end:], (*row[end + 1 :], row[-1]), strict=True) if row[end:] else ()
    ):
        if token.kind not in ("&", "quad"):
            rest.append(token)
        elif rest and {rest[-1].kind, after.kind}.isdisjoint(["relation", "and", "or", "parity"]):
            rest.append(replace(token, kind=",", text=","))
    return without_commas(tuple(value)), without_commas(tuple(rest))


def indicator(parser: Arithmetic, token: Token, stream: Stream) -> Fragment | None:
    """One of I(x > 0), 1_{x > 0}, 1_{(0, 1)}(x) and [x > 0], if it begins with `token`."""
    if token.text == "[" and _is_test(token.items):
        tokens: Tokens | None = token.items
    elif token.text in _INDICATORS and (token.text not in parser.names or token.font):
        tokens = _indicated(stream)
    else:
        return None
    if tokens is None:
        return None
    found = condition(parser, tokens, token)
    if any(all(is_evident(parser, link) for link in option) for option in found.options):
        return fragments.ONE
    return fragments.indicator(found.test)


def _is_test(tokens: Tokens) -> bool:
    return has(tokens, "relation", "parity")


def _indicated(stream: Stream) -> Tokens | None:
    """Take the condition of an indicator from the stream, if that is what follows."""
    if stream.peek().is_bracket and _is_test(stream.peek().items):
        return stream.take().items
    if stream.peek().kind != "_":
        return None
    below, after = unbraced((stream.peek(1),)), stream.peek(2)
    inside = below[0].items if len(below) == 1 and below[0].is_bracket else below
    is_set = is_interval(below) or (
        below and (below[0].text == r"\{" or below[0].font == "blackboard")
    )
    if _is_test(inside):
        # In 1_{x > 0}(x), the bracket repeats the variable.
        letters = {each.text for each in walk(inside) if each.kind == "name"}
        count, tokens = 2 + (after.text == "(" and spelling(after.items) in letters), inside
    elif is_set and after.text == "(":
        count, tokens = 3, (*after.items, Token("relation", "in", after.position), *below)
    else:
        return None
    for _ in range(count):
        stream.take()
    return tokens
