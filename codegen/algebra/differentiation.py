"""Derivatives, by the chain rule and the partial derivatives in the records."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    ONE,
    REDUCTIONS,
    ZERO,
    Expr,
    add,
    contains,
    distributed,
    number,
    parts,
    split,
    terms,
)
from ogive.codegen.algebra.polynomials import expanded, factored
from ogive.codegen.algebra.records import Expansion, record


class NoDerivative(Exception):
    """The derivative has no closed form in the primitive functions."""


@lru_cache(maxsize=1 << 14)
def derivative(expr: Expr, by: Expr, multiplied_out: bool = False) -> Expr:
    """The derivative, with common factors drawn out at every step or else as a sum of monomials.

    It is `by` a symbol, or by a vector's entry at an index of its own, which stands for them all.
    """
    if _name(by) not in expr.free:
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
        case "index" | "in_range" | "length", _:
            return ZERO
        case "element", (vector, position) if by.op == "element" and vector is by.args[0]:
            return fn.same(position, by.args[1])
        case "expanded", (mass,):
            whole = ONE if _expansion(mass).is_logarithm else expr
            return times(whole, gathered(*(times(*each) for each in _row(mass, ZERO, slope))))
        case "slope", (mass, first, second) if first is ZERO:
            return gathered(*(times(*each) for each in _row(mass, second, slope)))
        case op, (rates, *others, index) if by_rate := record(op).by_rate:
            if by.op != "element" or any(slope(each) is not ZERO for each in others):
                raise NoDerivative(op)
            entry = by.args[1]
            growth = _at_its_entry(slope(rates) / rates, index, entry)
            if growth is None:
                raise NoDerivative(op)
            return times(growth, by_rate(*expr.args, entry))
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
            return gathered(_total(slope(body), index, by))
        case "log_total", (logs, index):
            weighted = times(call("share", logs, index), _by_index(slope(logs), index))
            return _total(weighted, index, by)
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


def _name(by: Expr) -> str:
    return by.args[0].label if by.op == "element" else by.label


def _total(body: Expr, index: Expr, by: Expr) -> Expr:
    if by.op != "element":
        return fn.total(body, index)
    picked = {term: _at_its_entry(term, index, by.args[1]) for term in terms(body)}
    rest = add(*(term for term, found in picked.items() if found is None))
    return add(fn.total(rest, index), *filter(None, picked.values()))


def _at_its_entry(term: Expr, index: Expr, entry: Expr) -> Expr | None:
    """The sum over the index, if the term is zero unless that is the entry."""
    delta = fn.same(index, entry)
    if parts(term)[1].get(delta) != 1 or index.args != entry.args:
        return None
    outside, inside = split(term / delta, lambda atom: index.label in atom.free)
    # A sum within it would take the entry for its own index.
    if entry.label in inside.free or contains(inside, *REDUCTIONS):
        return None
    return outside * fn.substituted(inside, {index: entry})


def _expansion(mass: Expr) -> Expansion:
    expansion = record(mass.op).expansion
    assert expansion
    return expansion(*mass.args)


def _row(mass: Expr, row: Expr, slope: Callable[[Expr], Expr]) -> Iterator[tuple[Expr, Expr]]:
    """The two factors of each term in the chain rule, for one row of the table."""
    for k, (variable, rate) in enumerate(_expansion(mass).variables, 1):
        places = sorted((row, number(k)), key=lambda each: each.label)
        yield rate * call("slope", mass, *places), slope(variable)


def _by_index(total: Expr, index: Expr) -> Expr:
    """With factors such as n - i multiplied out, so that few distinct sums remain."""
    return expanded(total, lambda atom: index in atom.args)


def _others(monomial: Expr, atom: Expr) -> Expr:
    """What multiplies the derivative of an atom, or of its exponent if it is an exponential."""
    return monomial if atom.op == "exp" else monomial / atom


def _inner(atom: Expr, slope: Callable[[Expr], Expr]) -> Expr:
    return slope(atom.args[0] if atom.op == "exp" else atom)
