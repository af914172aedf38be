"""A domain at one point: where its ends lie, and whether it holds a value."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.tree import Node
from ogive.verification.evaluation.values import evaluate, is_true
from ogive.verification.numerics.balls import (
    Number,
    as_fraction,
    as_integer,
    exact,
    is_exact,
    is_infinite,
    magnitude,
    real,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.sampling.draws import Interval

Point = Mapping[str, Any]  # a Number, or a tuple of them for a vector


class Rejected(Exception):
    """No point of the domain has these values."""


def entries(value: Any) -> tuple[Number, ...]:
    return value if isinstance(value, tuple) else (value,)


def exactly(formula: Node, point: Point) -> Number:
    return real(evaluate(formula, point, Effort(400, 300_000)))


def interval_of(domain: Domain, point: Point) -> Interval:
    lower, upper = _end(domain.lower, point), _end(domain.upper, point)
    if lower is not None and upper is not None and lower > upper:
        raise Rejected
    return Interval(lower, upper, domain.lower_closed, domain.upper_closed)


def _end(formula: Node, point: Point) -> Fraction | None:
    if tree.is_infinite(formula):
        return None
    if formula.op == "number":
        return Fraction(formula.label)
    end = real(evaluate(formula, point, Effort(48, 300_000)))
    if is_infinite(end):  # by one of its cases; `contains` rejects an end on the wrong side
        return None
    if magnitude(end) > 200:
        raise Rejected
    return as_fraction(end)


def pinned_value(variable: Variable, conditions: list[Node], point: Point) -> Number | None:
    """The value that a condition such as a = 2*b leaves for the variable."""
    for condition in conditions:
        for this, other in (
            (condition.args, reversed(condition.args)) if condition.op == "=" else ()
        ):
            if this is tree.symbol(variable.name) and other.free <= point.keys():
                value = exactly(other, point)
                if not is_exact(value) or not contains(variable.domain, value, point):
                    raise Rejected
                return value
    return None


def is_in_domain(variable: Variable, point: Point) -> bool:
    return all(contains(variable.domain, entry, point) for entry in entries(point[variable.name]))


def contains(domain: Domain, value: Number, point: Point) -> bool:
    if domain.lower is domain.upper:
        return True
    if domain.integer and as_integer(value) is None:
        return False
    above = _is_ordered(domain.lower, value, point, -1, domain.lower_closed)
    return above and _is_ordered(domain.upper, value, point, 1, domain.upper_closed)


def _is_ordered(end: Node, value: Number, point: Point, side: int, is_closed: bool) -> bool:
    """Whether the end is above the value (1), or below it (-1)."""
    if is_exact(value) and tree.is_infinite(end):
        return (end is tree.INFINITY) == (side > 0)
    if is_exact(value) and end.op == "number":
        gap = side * (exact(end.label) - value)
        return bool(gap >= 0 if is_closed else gap > 0)
    v = tree.symbol("value'")
    sign = (">" if side > 0 else "<") + "=" * is_closed
    return is_true(tree.call(sign, end, v), {**point, v.label: value})
