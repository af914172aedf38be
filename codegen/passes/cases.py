"""Formulas with cases: where they change case, and where a case of our own saves digits."""

from contextlib import suppress

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    ONE,
    ZERO,
    Expr,
    contains,
    ordered,
    parts,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record


def places(formula: Expr, x: Expr) -> set[Expr | None]:
    """The values of x at which the test of a case is zero. None stands for any not found."""
    tests = (each.args[0] for each in walk(formula) if each.op == "switch")
    return {_zero_of(test, x) for test in tests if x.label in test.free}


def breaks(formula: Expr, x: Expr) -> list[Expr]:
    return ordered(filter(None, places(formula, x)))


def _zero_of(test: Expr, x: Expr) -> Expr | None:
    with suppress(NoDerivative, ZeroDivisionError):
        place = -fn.substituted(test, {x: ZERO}) / derivative(test, x)
        is_costly = contains(place, *ACCUMULATIONS) or any(
            record(e.op).is_costly for e in walk(place)
        )
        if not (is_costly or any(name == x.label or name[0] == "#" for name in place.free)):
            return place
    return None


def resolved(formula: Expr, ranges: Ranges) -> Expr:
    """Without the cases that cannot arise."""

    def rule(expr: Expr) -> Expr:
        if expr.op != "switch":
            return expr
        test, negative, zero, positive = expr.args
        low, high = ranges(test)
        if low > 0 or (low == 0 and zero is positive):
            return positive
        return negative if high < 0 or (high == 0 and zero is negative) else expr

    return fn.rewritten(formula, rule) if contains(formula, "switch") else formula


def from_the_nearer_tail(lowered: Expr, variables: frozenset[str]) -> Expr:
    """F(x) - F(A), as a truncated law has, becomes S(A) - S(x) in the case that F(A) is near 1.

    Both terms are chosen before they are subtracted, so the other difference raises no doubt.
    """

    def rule(expr: Expr) -> Expr:
        if expr.op != "sum" or len(expr.args) != 2:
            return expr
        fixed, other = sorted(expr.args, key=lambda term: not variables.isdisjoint(term.free))
        (scale, powers), (other_scale, other_powers) = parts(fixed), parts(other)
        if scale != -other_scale or not [*powers.values()] == [*other_powers.values()] == [1]:
            return expr
        (anchor,), (atom,) = powers, other_powers
        if anchor.op != atom.op:
            return expr
        pairs = [record(each.op).complements(*each.args) for each in (anchor, atom)]
        if not (record(atom.op).saturates and pairs[0]):
            return expr
        (whole, anchor_rest), (_, atom_rest) = pairs[0][0], pairs[1][0]
        test = anchor - whole * (ONE - ONE / 8)
        left = fn.switch(test, anchor, anchor, -anchor_rest)
        return scale * (left - fn.switch(test, atom, atom, -atom_rest))

    return (
        fn.rewritten(lowered, rule)
        if any(record(e.op).saturates for e in walk(lowered))
        else lowered
    )
