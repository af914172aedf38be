"""A whole LaTeX formula: its plain left side, if it has one, and the conditions that trail it."""

import re
from dataclasses import dataclass, replace

from ogive.derivations.errors import Source
from ogive.derivations.language.syntax import check_length
from ogive.derivations.latex.reading.commands import Parser
from ogive.derivations.latex.reading.conditions.clauses import interval
from ogive.derivations.latex.reading.conditions.rows import statement_of
from ogive.derivations.latex.reading.lexing.pairing import tokenize
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import Token, Tokens, split, walk

_START = Token("end", "", 0)


@dataclass(frozen=True)
class Translation:
    r"""Plain text, and each trailing condition with its position in the LaTeX.

    It is `rounded` if \approx precedes printed digits.
    """

    text: str
    conditions: tuple[tuple[str, int], ...] = ()
    rounded: bool = False


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\{}")


def translate(source: Source, names: Names) -> Translation:
    """A formula, a claim or a condition."""
    check_length(source)
    left = _plain_left(source.text, names)
    tokens = tokenize(source, names, len(left))
    if left:
        tokens = (Token("plain", " ".join(left.split()), 0), *tokens)
    parser = Parser(source, _with_recurrence(names, tokens))
    parser.mentioned = {*re.findall(r"\w+", left), *(token.text for token in walk(tokens))}
    statement, conditions = statement_of(parser, tokens)
    rounded = _is_rounded(parser, statement)
    exact = tuple(replace(each, text="=") if each.text == "~" else each for each in statement)
    return Translation(parser.comparison(exact, _START).text, tuple(conditions), rounded)


def translate_domain(source: Source, names: Names) -> Translation:
    check_length(source)
    integer = re.match(r"\s*integer\b", source.text)
    tokens = tokenize(source, names, integer.end() if integer else 0)
    parser = Parser(source, names)
    lower, upper = (parser.expression(end, tokens[0]) for end in interval(parser, tokens, _START))
    text = f"{tokens[0].text}{lower.text}, {upper.text}{tokens[0].closer}"
    return Translation(f"integer {text}" if integer else text)


def _plain_left(text: str, names: Names) -> str:
    """The left side, if it has words or stars and nothing of LaTeX."""
    depth = 0
    for match in re.finditer(r"[(\[]|[)\]]|[<>=]=?|\\approx\b|[\\{}$&;|%]", text):
        if match[0] in "\\{}$&;|%":
            break
        depth += (match[0] in "([") - (match[0] in ")]")
        if depth == 0 and match[0][0] in "<>=\\":
            left = text[: match.start()]
            is_random = any(word in names.random for word in re.findall(r"\w+", left))
            return left if re.search(r"[A-Za-z]{3}|\*", left) and not is_random else ""
    return ""


def _with_recurrence(names: Names, tokens: Tokens) -> Names:
    """The arguments of a defined name that calls itself are integers."""
    if not any(token.text == names.defining for token in walk(tokens)):
        return names
    formals = names.defines.get(names.defining, ())
    counts = [formal for formal in formals if formal in tuple("hijklmnrs")]
    return replace(names, integers={*names.integers, *counts}, counts=counts)


def _is_rounded(parser: Parser, statement: Tokens) -> bool:
    r"""Whether the statement ends in \approx and digits, which say how close the sides are."""
    signs = [token for token in statement if token.kind == "relation"]
    last = split(statement, "relation")[-1]
    has_digits = any(token.kind == "number" and "." in token.text for token in walk(last))
    for sign in (sign for sign in signs if sign.text == "~"):
        if sign is not signs[-1] or not has_digits:
            advice = r"\approx is read only before a last side with decimals, such as 0.577"
            raise parser.error(f"how close are these sides said to be? {advice}", sign)
        return True
    return False
