"""The rows of a statement, each with the conditions that trail it: a chain, or cases."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions import cases
from ogive.derivations.latex.reading.conditions.cases import Condition
from ogive.derivations.latex.reading.conditions.clauses import clauses
from ogive.derivations.latex.reading.conditions.coverage import Link, are_disjoint, is_number
from ogive.derivations.latex.reading.expressions import Arithmetic
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    without_commas,
)

_EQUATION_NUMBER = re.compile(r"\([A-Z]?\.?[0-9.]+[a-z]?\)")

Trailing = list[tuple[str, int]]  # conditions in plain text, with their positions


@dataclass
class _Row:
    formula: list[Token] = field(default_factory=list)
    trailer: list[Token] = field(default_factory=list)
    is_case: bool = False  # whether it can be nothing else

    @property
    def condition(self) -> Tokens:
        tokens = without_commas(tuple(self.trailer))
        last = split(tokens, ",")[-1]
        is_numbered = _EQUATION_NUMBER.fullmatch(spelling(last))
        return without_commas(tokens[: -len(last)]) if is_numbered else tokens


def statement_of(parser: Arithmetic, tokens: Tokens) -> tuple[Tokens, Trailing]:
    """The statement without its conditions, and those conditions."""
    rows = _rows(parser, tokens)
    if _are_cases(parser, rows):
        return _as_cases(parser, rows)
    chains = [chain for row in rows for chain in clauses(parser, row.condition)]
    trailing = [(parser.comparison(each, each[0]).text, _position(each)) for each in chains]
    return tuple(token for row in rows for token in row.formula), trailing


def _position(chain: Tokens) -> int:
    return next(token.position for token in chain if token.kind == "relation")


def _rows(parser: Arithmetic, tokens: Tokens) -> list[_Row]:
    rows = [_Row()]
    left = split(tokens, "relation")[0]
    skipped = 0
    for k, token in enumerate(tokens):
        row = rows[-1]
        if skipped:
            skipped -= 1
        elif not row.trailer:
            (row.trailer if token.kind in (",", "otherwise") else row.formula).append(token)
        elif token.kind == "relation" and token.text in "=~" and _begins(token, row):
            rows.append(_Row([token]))
        elif _begins(token, row) and (skipped := _repeated(left, tokens[k:])):
            rows.append(_Row(is_case=True))
        elif token.kind not in (",", "and") and _begins_case(row, tokens[k:]):
            rows.append(_Row([token], is_case=True))
        elif token.starts_line and token.kind in ("+", "-", "*") and row.trailer[-1].kind != ",":
            raise parser.error("does this go on with the formula or with its condition?", token)
        elif token.kind == "otherwise" and _precedes_value(row, tokens[k + 1 :]):
            rows.append(_Row(list(without_commas(tokens[k + 1 :])), [token], is_case=True))
            break
        else:
            row.trailer.append(token)
    return rows


def _begins(token: Token, row: _Row) -> bool:
    return token.starts_line or row.trailer[-1].kind in (",", "and")


def _precedes_value(row: _Row, rest: Tokens) -> bool:
    """Whether this is the word in "a if c > 1, otherwise 0"."""
    value = spelling(without_commas(rest))
    is_value = bool(value) and not _EQUATION_NUMBER.fullmatch(value)
    return is_value and has(tuple(row.trailer), "relation", "parity")


def _repeated(left: Tokens, rest: Tokens) -> int:
    """How many tokens repeat the left side, before an equals sign."""
    again = split(rest, "relation")[0]
    is_equation = len(again) < len(rest) and rest[len(again)].text == "="
    return len(again) if is_equation and spelling(again) == spelling(left) else 0


def _begins_case(row: _Row, rest: Tokens) -> bool:
    """Whether a value follows a condition, on a line of its own or before "otherwise"."""
    trailer = tuple(row.trailer)
    if not (has(trailer, "relation", "parity") and _begins(rest[0], row)):
        return False
    first, *others = (item for item in split(rest, ",") if item)
    if rest[0].kind == "otherwise" or has(first, "relation", "parity", "dots"):
        return False
    if first[-1].kind == "otherwise" or (others and others[0][0].kind == "otherwise"):
        return True
    if not (rest[0].starts_line and others) or _EQUATION_NUMBER.fullmatch(spelling(first)):
        return False
    # A lone symbol may share the next bound, as in "a, b > 0", unless that is of the same subject.
    subject = spelling(split(others[0], "relation")[0])
    sides = [spelling(side) for item in split(trailer, ",") for side in split(item, "relation")]
    return len(first) > 1 or first[0].kind != "name" or subject in sides


def _are_cases(parser: Arithmetic, rows: list[_Row]) -> bool:
    """Whether the rows have conditions that exclude each other, which no chain could meet."""
    stated = [row for row in rows if row.condition]
    if len(stated) > 1 and spelling(stated[-1].condition) == "otherwise":
        return True
    conditions = [_condition(parser, row) for row in stated] if len(stated) > 1 else []
    apart = [are_disjoint(one.options, other.options) for one, other in pairwise(conditions)]
    if apart and all(apart):
        return True
    is_unclear = any(apart) or any(_may_exclude(*each) for each in pairwise(conditions))
    if is_unclear or any(row.is_case for row in rows):
        advice = r"write \begin{cases}, or give each formula a claim"
        at = (*rows[-1].formula, *rows[-1].trailer, *rows[0].trailer)[0]
        raise parser.error(f"are these rows cases, or one formula? If cases, {advice}", at)
    return False


def _condition(parser: Arithmetic, row: _Row) -> Condition:
    return cases.condition(parser, row.condition, row.trailer[0])


def _may_exclude(first: Condition, second: Condition) -> bool:
    """Whether one bounds a symbol from above and the other from below, as x < a and x > b do."""
    one, other = _bounds(first), _bounds(second)
    return any(
        a.left == b.left
        and a.sign[0] != b.sign[0]
        and not (is_number(a.right) and is_number(b.right))
        for a in one - other
        for b in other - one
    )


def _bounds(condition: Condition) -> set[Link]:
    links = [
        way for option in condition.options for link in option for way in (link, link.mirrored)
    ]
    return {link for link in links if link.left.symbols and link.sign != "!="}


def _as_cases(parser: Arithmetic, rows: list[_Row]) -> tuple[Tokens, Trailing]:
    at = rows[-1].trailer[0] if rows[-1].trailer else rows[0].trailer[0]
    sides = [split(tuple(row.formula), "relation") for row in rows]
    signs = {token.text for row in rows for token in row.formula if token.kind == "relation"}
    if not all(row.condition for row in rows) or max(map(len, sides)) > 2 or signs - {"="}:
        raise parser.error("each row of these cases needs one value and its condition", at)
    is_complete = spelling(rows[-1].condition) == "otherwise"
    conditions = [_condition(parser, row) for row in rows[: len(rows) - is_complete]]
    value = cases.chosen([parser.expression(each[-1], at) for each in sides], conditions)
    trailing = []
    if not (is_complete or cases.covers(parser, conditions)):
        if parser.names.defining:
            raise cases.gap(parser, at)
        # Nothing is claimed where no row applies.
        trailing = [(fragments.joined("or", [each.test for each in conditions]).text, at.position)]
    left = rows[0].formula[: len(rows[0].formula) - len(sides[0][-1])]
    return (*left, replace(at, kind="plain", text=value.text)), trailing
