"""Derivatives, by the chain rule and the partial derivatives in the records."""

from collections.abc import Callable
from functools import lru_cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    ONE,
    ZERO,
    Expr,
    add,
    distributed,
    parts,
    terms,
)
from ogive.codegen.algebra.polynomials import expanded, factored
from ogive.codegen.algebra.records import record


class NoDerivative(Exception):
    """The derivative has no closed form in the primitive functions."""


@lru_cache(maxsize=1 << 14)
def derivative(expr: Expr, by: Expr, multiplied_out: bool = False) -> Expr:
    """The derivative, with common factors drawn out at every step or else as a sum of monomials."""
    if by.label not in expr.free:
        return ZERO

    def slope(inner: Expr) -> Expr:
        return derivative(inner, by, multiplied_out)

    def times(left: Expr, right: Expr) -> Expr:
        if multiplied_out:
            return add(*(distributed(term, right) for term in terms(left)))
        return left * right

    def gathered(*pieces: Expr) -> Expr:
        return add(*pieces) if multiplied_out else factored(add(*pieces))

    match expr.op, expr.args:
        case "symbol", _:
            return ONE
        case "index" | "in_range", _:
            return ZERO
        case "sum", _:
            return gathered(*map(slope, expr.args))
        case "product", _:
            powers = parts(expr)[1].items()
            return gathered(
                *(times(_others(expr, atom) * n, _inner(atom, slope)) for atom, n in powers)
            )
        case "log_near", (v, excess):
            shorter = min(slope(v), slope(excess), key=lambda each: len(terms(each)))
            return times(1 / v, shorter)
        case "switch", (test, *branches):
            return fn.switch(test, *map(slope, branches))
        case "total", (body, index):
            return gathered(fn.total(slope(body), index))
        case "log_total", (logs, index):
            return fn.total(times(call("share", logs, index), _by_index(slope(logs), index)), index)
        case "share", (logs, index):
            return times(
                expr, _by_index(slope(logs), index) - slope(call("log_total", logs, index))
            )
        case op, (body, first, last, variable) if op in ACCUMULATIONS:
            pieces = [call(op, slope(body), first, last, variable)]
            for side, end in ((-1, first), (1, last)):
                if op == "area" and by.label in end.free:
                    pieces.append(times(side * fn.substituted(body, {variable: end}), slope(end)))
            return gathered(*pieces)
        case op, args if partials := record(op).partials:
            pieces = []
            for partial, arg in zip(partials(*args), args, strict=True):
                if slope(arg) is not ZERO:
                    if partial is None:
                        raise NoDerivative(op)
                    pieces.append(times(partial, slope(arg)))
            return gathered(*pieces)
    if all(slope(arg) is ZERO for arg in expr.args):
        return ZERO  # It depends on the variable only by steps.
    raise NoDerivative(expr.op)


def _by_index(total: Expr, index: Expr) -> Expr:
    """With factors such as n - i multiplied out, so that few distinct sums remain."""
    return expanded(total, lambda atom: index in atom.args)


def _others(monomial: Expr, atom: Expr) -> Expr:
    """What multiplies the derivative of an atom, or of its exponent if it is an exponential."""
    return monomial if atom.op == "exp" else monomial / atom


def _inner(atom: Expr, slope: Callable[[Expr], Expr]) -> Expr:
    return slope(atom.args[0] if atom.op == "exp" else atom)
