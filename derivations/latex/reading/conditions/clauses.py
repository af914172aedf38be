r"""Conditions as they are printed, such as "a, b > 0, r = 1, 2, \dots", as plain comparisons."""

import re
from dataclasses import replace

from ogive.derivations.latex.reading.expressions import Arithmetic
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    unbraced,
)

# What membership of a set says: its lower bound, if any, and whether the symbol is an integer.
_SETS = {
    "R": ("", False),
    "R^1": ("", False),
    "R^+": ("> 0", False),
    "R_+": (">= 0", False),
    "R_+^*": ("> 0", False),
    "R^*_+": ("> 0", False),
    "R_>0": ("> 0", False),
    "Z": ("", True),
    "Z^+": (">= 1", True),
    "N": (">= 0", True),
    "N_0": (">= 0", True),
    "N^*": (">= 1", True),
    "N^+": (">= 1", True),
}
_ENDS = {"(": "<", "[": "<=", ")": "<", "]": "<="}

Bounds = tuple[Tokens, Tokens]  # what stands before the subject, and what after it


def clauses(parser: Arithmetic, tokens: Tokens, in_case: bool = False) -> list[Tokens]:
    """Comparisons that must all hold. Only `in_case` may one be an equation."""
    items = [item for part in split(tokens, ",") for item in split(part, "and") if item]
    found: list[Tokens] = []
    waiting: list[Tokens] = []  # subjects that share the next predicate
    while items:
        item = items.pop(0)
        if len(item) == 1 and item[0].text in "({" and has(item[0].items, "relation", "parity"):
            found += clauses(parser, item[0].items, in_case)
            continue
        if has(item, "parity"):
            found += _parity(parser, waiting, item, in_case)
        elif has(item, "relation"):
            found += _bounded(parser, waiting, item, items, in_case)
        else:
            waiting.append(item)
            continue
        waiting = []
    for item in waiting:
        raise parser.error("expected a condition, such as x > 0, after the comma", item[0])
    return found


def interval(parser: Arithmetic, tokens: Tokens, near: Token) -> tuple[Tokens, Tokens]:
    if not is_interval(tokens):
        raise parser.error(r"expected an interval, such as (0, \infty)", near)
    lower, upper = split(tokens[0].items, ",")
    return lower, upper


def is_interval(tokens: Tokens) -> bool:
    is_bracket = len(tokens) == 1 and tokens[0].text in ("(", "[")
    return is_bracket and len(split(tokens[0].items, ",")) == 2


def _written(text: str, at: Token) -> Tokens:
    """The tokens of signs and plain values, with spaces between them."""
    return tuple(
        Token("relation" if word[0] in "<>" else "plain", word, at.position)
        for word in text.split()
    )


def _parity(parser: Arithmetic, others: list[Tokens], item: Tokens, in_case: bool) -> list[Tokens]:
    word, last = (item[0], item[1:]) if item[0].kind == "parity" else (item[-1], item[:-1])
    # The two signs are each other's complement, so that odd and even cover every case.
    verdict = _written("< 0" if word.text == "odd" else ">= 0", word)
    found = []
    for subject in (*others, last):
        if not in_case:
            _check_whole(parser, subject, word)
        exponent = Token("group", "{", word.position, subject)
        found.append((*_written("(-1)", word), Token("^", "^", word.position), exponent, *verdict))
    return found


def _bounded(
    parser: Arithmetic, others: list[Tokens], item: Tokens, items: list[Tokens], in_case: bool
) -> list[Tokens]:
    """The comparisons of one predicate. An enumeration takes its further entries from `items`."""
    last, *sides = split(item, "relation")
    sign, rest = item[len(last)], item[len(last) + 1 :]
    is_number = spelling(last).lstrip("-").isdigit()
    if len(sides) == 1 and is_number and items and not has(items[0], "parity"):
        # In 0 < a, b < 1 the bounds may each hold for both.
        raise parser.error("which symbols do these bounds hold for? State each in full", sign)
    before: Tokens = ()
    after, is_whole = (sign, *rest), False
    if sign.text == "in":
        (before, after), is_whole = _membership(parser, unbraced(rest), sign, in_case)
    elif sign.text == "=" and (bounds := _enumeration(parser, rest, items)):
        (before, after), is_whole = bounds, True
    elif sign.text == "=" and not in_case:
        advice = "give this one a claim of its own, or put it in [define]"
        raise parser.error(f"one formula at a time: {advice}", sign)
    for subject in (*others, last) if is_whole else ():
        _check_whole(parser, subject, sign)
    return [(*before, *subject, *after) for subject in (*others, last)]


def _check_whole(parser: Arithmetic, subject: Tokens, near: Token) -> None:
    value = parser.expression(subject, near)
    if not parser.is_whole(value):
        raise parser.error(f"declare {value.text} with a domain that begins 'integer'", near)


def _membership(parser: Arithmetic, of: Tokens, sign: Token, in_case: bool) -> tuple[Bounds, bool]:
    if of and of[0].font in ("blackboard", "bold") and spelling(of) in _SETS:
        if in_case and spelling(of) == "N":
            raise parser.error(r"is 0 among these? Write \mathbb{N}_0 or \mathbb{N}^*", of[0])
        bound, is_whole = _SETS[spelling(of)]
        before, after = ("", bound) if bound else ("-inf <", "< inf")
        return (_written(before, sign), _written(after, sign)), is_whole
    if len(of) == 1 and of[0].text == r"\{":
        first, *entries = split(of[0].items, ",")
        bounds = _enumeration(parser, first, entries)
        if first and len(split(of[0].items, ",")) == 1 and not bounds and in_case:
            return ((), (replace(sign, text="="), *first)), False
        if not bounds or entries:
            raise parser.error(r"expected integers in a row, such as \{0, 1, \dots, n\}", of[0])
        return bounds, True
    lower, upper = interval(parser, of, sign)
    low, high = (replace(sign, text=_ENDS[end]) for end in (of[0].text, of[0].closer))
    return ((*lower, low), (high, *upper)), False


def _enumeration(parser: Arithmetic, first: Tokens, items: list[Tokens]) -> Bounds | None:
    """The bounds in "1, 2, ..., n", whose further entries are taken from `items`."""
    start, last, count = spelling(first), first, 1
    while items and spelling(split(items[0], "dots")[0]) == _successor(start, count):
        last, count = split(items[0], "dots")[0], count + 1
        rest = items.pop(0)[len(last) :]
        items[:0] = [rest] if rest else []
    if items and items[0] and items[0][0].kind == "dots":
        last = items.pop(0)[1:] or _last_entry(parser, items)
    elif count == 1:
        return None
    if not first:
        return None
    if not last or spelling(last) == "inf":
        return (), (*_written(">=", first[0]), *first)
    at_most = _written("<=", first[0])
    return (*first, *at_most), (*at_most, *last)


def _successor(start: str, steps: int) -> str:
    return str(int(start) + steps) if re.fullmatch(r"-?\d{1,9}", start) else f"{start}+{steps}"


def _last_entry(parser: Arithmetic, items: list[Tokens]) -> Tokens:
    """The entry after the dots, unless it begins the next condition, as in "..., a, b > 0"."""
    if not items or not items[0] or has(items[0], "relation", "parity"):
        return ()
    is_last = len(items) == 1 or spelling(items[0]) not in parser.names.scalars
    return items.pop(0) if is_last or spelling(items[0]) in parser.names.integers else ()
