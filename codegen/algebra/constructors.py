"""Functions of expressions, each simplified as it is made.

Beside those that have a record in `functions/`, there are:

| function                 | meaning                                                      |
|--------------------------|--------------------------------------------------------------|
| switch(t, a, b, c)       | a, b or c as t is negative, zero or positive                 |
| total(body, index)       | the sum over an index, which holds its own first and last    |
| in_range(index, last)    | 1, or 0 where an index only fills out a range that varies    |
| log_total(logs, index)   | log(total(exp(logs)))                                        |
| share(logs, index)       | exp(logs)/total(exp(logs))                                   |
| area(body, a, b, t)      | the integral over t from a to b                              |
| series(body, a, inf, j)  | an infinite sum                                              |
| stepwise(body, a, b, j)  | a sum with another inside it, whose range depends on j       |
| compositions(f, k, m, g) | the sum over vectors of m naturals that add up to k          |
| recurrence(term, n, c)   | c[n], where term holds position(c) and recall(c, k)          |
| routine(function, ...)   | any of those five, once its body is compiled                 |
| expanded(mass)           | the mass, to be differentiated by its record's `expansion`   |
| slope(mass, i, j)        | one derivative from that; a first one if i is 0              |
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial

from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    INFINITY,
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    distributed,
    exponent,
    mul,
    number,
    parts,
    product,
    split,
    terms,
)
from ogive.codegen.algebra.records import record

_LARGEST_FACTORIAL = 100


def call(op: str, *args: Expr) -> Expr:
    if op in _CONSTRUCTORS:
        return _CONSTRUCTORS[op](*args)
    return record(op).exact(*args) or Expr(op, args)


def exp(y: Expr) -> Expr:
    powers = {}
    for term in terms(y):
        scale, factors = parts(term)
        powers[Expr("exp", (product(1, factors),))] = scale
    return product(1, powers)


def log(v: Expr) -> Expr:
    """A product stays whole, since it may tend to 1 while its factors do not."""
    rest, y = exponent(v)
    if rest is ONE:
        return y
    scale, powers = parts(v)
    if scale == 1 and len(powers) == 1:
        ((atom, power),) = powers.items()
        if atom.op == "sqrt":
            return log(atom.args[0]) * Fraction(power, 2)
        if power % 2 and power != 1:
            return log(atom) * power
    return Expr("log", (v,))


def log_near(v: Expr, excess: Expr) -> Expr:
    return ZERO if v is ONE else Expr("log_near", (v, excess))


def sqrt(v: Expr) -> Expr:
    rest, y = exponent(v)
    if rest is ONE or rest is ZERO:
        return rest * exp(y / 2)
    if v.op == "number":
        root = Fraction(abs(v.label) ** 0.5).limit_denominator(1000)
        if root**2 == v.label:
            return number(root)
    return Expr("sqrt", (v,))


def power(base: Expr, y: Expr) -> Expr:
    if y.op == "number" and y.label.denominator == 1:
        return base ** int(y.label)
    if y.op == "number" and y.label.denominator == 2:
        return sqrt(base) ** y.label.numerator
    return ZERO if base is ZERO else exp(distributed(y, log(base)))


def gamma(a: Expr) -> Expr:
    """For a > 0."""
    if a.op == "number" and a.label.denominator == 1 and 0 < a.label < _LARGEST_FACTORIAL:
        return number(math.factorial(int(a.label) - 1))
    return exp(call("lgamma", a))


def quarter_turns(angle: Expr) -> Fraction | None:
    """The angle in units of pi/2, where that is a number."""
    turns = 2 * angle / PI
    return turns.label if turns.op == "number" else None


def sin(y: Expr) -> Expr:
    turns = quarter_turns(y)
    if turns is not None and turns.denominator == 1:
        return number((0, 1, 0, -1)[int(turns) % 4])
    return Expr("sin", (y,))


def cos(y: Expr) -> Expr:
    turns = quarter_turns(y)
    return Expr("cos", (y,)) if turns is None else sin(PI / 2 - y)


def switch(test: Expr, negative: Expr, zero: Expr, positive: Expr) -> Expr:
    if test.op == "number":
        return negative if test.label < 0 else positive if test.label > 0 else zero
    if negative is zero is positive:
        return zero
    return Expr("switch", (test, negative, zero, positive))


def same(one: Expr, other: Expr) -> Expr:
    """Kronecker's delta."""
    return switch(one - other, ZERO, ONE, ZERO)


def total(body: Expr, index: Expr) -> Expr:
    """Constant factors go in front, except exponentials, which must stay to balance each other."""
    pieces = []
    for term in terms(body):
        outside, inside = split(term, lambda atom: index.label in atom.free or atom.op == "exp")
        if index.label not in term.free:
            pieces.append(term * (index.args[1] - index.args[0] + 1))
        elif inside.op == "share" and inside.args[1] is index:
            pieces.append(outside)
        else:
            pieces.append(outside * Expr("total", (inside, index)))
    return add(*pieces)


def accumulation(op: str, body: Expr, first: Expr, last: Expr, variable: Expr) -> Expr:
    """Constant factors go in front, and an integral to an infinite end runs upwards."""
    if body is ZERO or (op == "area" and first is last):
        return ZERO
    if op == "area" and (first is INFINITY or last is -INFINITY):
        return -accumulation(op, body, last, first, variable)
    outside, inside = split(body, lambda atom: variable.label in atom.free)
    if op == "area" and inside is ONE:
        return outside * (last - first)
    return outside * Expr(op, (inside, first, last, variable))


_CONSTRUCTORS: dict[str, Callable[..., Expr]] = {
    **{each.__name__: each for each in (exp, log, log_near, sqrt, sin, cos, switch, total)},
    **{op: partial(accumulation, op) for op in ACCUMULATIONS},
}


def rebuilt(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """The same operation on changed arguments."""
    if expr.op == "sum":
        return add(*map(change, expr.args))
    if expr.op == "product":
        scale, powers = parts(expr)
        return mul(scale, *(_changed_power(atom, n, change) for atom, n in powers.items()))
    if expr.op == "index":
        return Expr("index", tuple(map(change, expr.args)), expr.label)
    return call(expr.op, *map(change, expr.args)) if expr.args else expr


def _changed_power(atom: Expr, n: Fraction | int, change: Callable[[Expr], Expr]) -> Expr:
    return exp(change(atom.args[0]) * n) if atom.op == "exp" else change(atom) ** int(n)


def rewritten(root: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    """Apply `rule` to every subexpression, leaves first."""

    @cache
    def visit(expr: Expr) -> Expr:
        return rule(rebuilt(expr, visit))

    return visit(root)


def substituted(root: Expr, values: Mapping[Expr, Expr]) -> Expr:
    @cache
    def visit(expr: Expr) -> Expr:
        return values[expr] if expr in values else rebuilt(expr, visit)

    return visit(root)
