"""A whole LaTeX formula: its plain left side, if it has one, and the conditions that trail it."""

import re
from dataclasses import dataclass

from ogive.derivations.errors import Source
from ogive.derivations.language.syntax import check_length
from ogive.derivations.latex.reading.commands import Parser
from ogive.derivations.latex.reading.expressions import Tokens
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import Token, spelling, split, tokenize

_START = Token("end", "", 0)
_EQUATION_NUMBER = re.compile(r"\([A-Z]?\.?[0-9.]+[a-z]?\)")

# What membership of a set says: bounds, and whether the symbol is an integer.
_SETS = {
    "R": ("-inf < {} < inf", False),
    "R^+": ("{} > 0", False),
    "R_+": ("{} >= 0", False),
    "Z": ("-inf < {} < inf", True),
    "Z^+": ("{} >= 1", True),
    "N": ("{} >= 0", True),
    "N_0": ("{} >= 0", True),
    "N^*": ("{} >= 1", True),
}


@dataclass(frozen=True)
class Translation:
    """Plain text, and each trailing condition with its position in the LaTeX."""

    text: str
    conditions: tuple[tuple[str, int], ...] = ()


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\{}")


def translate(source: Source, names: Names) -> Translation:
    """A formula, a claim or a condition."""
    check_length(source)
    left = _plain_left(source.text)
    tokens = tokenize(source, names, len(left))
    if left:
        tokens = (Token("plain", " ".join(left.split()), 0), *tokens)
    statement, trailers = _without_trailers(tokens)
    parser = Parser(source, names)
    text = parser.comparison(statement, _START).text
    conditions = [each for trailer in trailers for each in _conditions(parser, trailer)]
    return Translation(text, tuple(conditions))


def translate_domain(source: Source, names: Names) -> Translation:
    check_length(source)
    integer = re.match(r"\s*integer\b", source.text)
    tokens = tokenize(source, names, integer.end() if integer else 0)
    opener, lower, upper, closer = _interval(Parser(source, names), tokens, _START)
    return Translation(f"{'integer ' if integer else ''}{opener}{lower}, {upper}{closer}")


def _plain_left(text: str) -> str:
    """The left side, if it has words or stars and nothing of LaTeX."""
    depth = 0
    for match in re.finditer(r"[(\[]|[)\]]|[<>=]=?|[\\{}$&]", text):
        if match[0] in "\\{}$&":
            break
        depth += (match[0] in "([") - (match[0] in ")]")
        if depth == 0 and match[0][0] in "<>=":
            left = text[: match.start()]
            return left if re.search(r"[A-Za-z]{3}|\*", left) else ""
    return ""


def _without_trailers(tokens: Tokens) -> tuple[Tokens, list[Tokens]]:
    """The statement, and what follows a comma on each of its lines."""
    statement: list[Token] = []
    trailers: list[list[Token]] = []
    trailing = False
    for token in tokens:
        if token.kind == "," and not trailing:
            trailing = True
            trailers.append([])
        elif token.text == "=" and token.starts_line:
            trailing = False
        (trailers[-1] if trailing else statement).append(token)
    return tuple(statement), list(map(tuple, trailers))


def _conditions(parser: Parser, trailer: Tokens) -> list[tuple[str, int]]:
    """Read, for example, "a, b > 0, r = 1, 2, ..., (3)"."""
    items = [item for part in split(trailer, ",") for item in split(part, "and") if item]
    if items and _EQUATION_NUMBER.fullmatch(spelling(items[-1])):
        items.pop()
    conditions = []
    waiting: list[Tokens] = []
    while items:
        item = items.pop(0)
        sides = split(item, "relation")
        if len(sides) == 1:
            waiting.append(item)
            continue
        sign = item[len(sides[0])]
        bounds, integer = _bounds(parser, item[len(sides[0]) :], items)
        if len(sides) == 2 and items and spelling(sides[0]).lstrip("-").isdigit():  # 0 < a, b < 1
            raise parser.error("which symbols do these bounds hold for? State each in full", sign)
        for subject in (*waiting, sides[0]):
            name = parser.expression(subject, sign).text
            if integer and name not in parser.names.integers:
                raise parser.error(f"declare {name} with a domain that begins 'integer'", sign)
            conditions.append((bounds.format(name), sign.position))
        waiting = []
    for item in waiting:
        raise parser.error("expected a condition, such as x > 0, after the comma", item[0])
    return conditions


def _bounds(parser: Parser, predicate: Tokens, items: list[Tokens]) -> tuple[str, bool]:
    """What "> 0" or the like says, with {} for its subject, and whether that is an integer."""
    sign, rest = predicate[0], predicate[1:]
    if sign.text == "=":
        return _enumeration(parser, rest, items, sign), True
    if sign.text != "in":
        return parser.comparison((Token("plain", "{}", 0), *predicate), sign).text, False
    if rest and rest[0].kind == "set" and spelling(rest) in _SETS:
        return _SETS[spelling(rest)]
    opener, lower, upper, closer = _interval(parser, rest, sign)
    signs = {"(": "<", "[": "<=", ")": "<", "]": "<="}
    return f"{lower} {signs[opener]} {{}} {signs[closer]} {upper}", False


def _enumeration(parser: Parser, first: Tokens, items: list[Tokens], sign: Token) -> str:
    """The bounds in "r = 1, 2, ..., n", whose further entries are taken from `items`."""
    listed = [spelling(first)]
    while items and spelling(items[0]).isdecimal():
        listed.append(spelling(items.pop(0)))
    counts = listed[0].isdecimal() and len(listed[0]) < 10
    counts = counts and listed == [str(int(listed[0]) + k) for k in range(len(listed))]
    if not (counts and items and spelling(items.pop(0)) == "..."):
        advice = "give this one a claim of its own, or put it in [define]"
        raise parser.error(f"one formula at a time: {advice}", sign)
    if items and len(split(items[0], "relation")) == 1:
        return f"{listed[0]} <= {{}} <= {parser.expression(items.pop(0), sign).text}"
    return f"{{}} >= {listed[0]}"


def _interval(parser: Parser, tokens: Tokens, near: Token) -> tuple[str, str, str, str]:
    ends = split(tokens[0].items, ",") if len(tokens) == 1 and tokens[0].text in ("(", "[") else []
    if len(ends) != 2:
        raise parser.error(r"expected an interval, such as (0, \infty)", near)
    lower, upper = (parser.expression(end, tokens[0]).text for end in ends)
    return tokens[0].text, lower, upper, tokens[0].closer
