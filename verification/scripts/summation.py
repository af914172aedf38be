"""The sums of a script: one index each, in the order that converges, and tabulated if deep."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from ogive.derivations.language import tree
from ogive.derivations.language.tree import MINUS_ONE, Node, bind, call
from ogive.verification.evaluation.derivatives import factors_of
from ogive.verification.evaluation.preparation import prepared
from ogive.verification.evaluation.summands import likeliest_order
from ogive.verification.scripts.outline import (
    Routine,
    is_approximate,
    is_openable,
    is_series,
    opened,
    throughout,
    written_out,
)

# Series nested this deep would take minutes term by term.
_DEEP = 3
_MOST_PARTS = 8
_CALLS = ("named", "again")


def arranged(side: Node, notes: Sequence[str], constants: Collection[str]) -> Node:
    """`notes` are the verdict's, which name the orders in which the verifier summed."""
    is_deep = _depth(written_out(side)) >= _DEEP

    def rule(node: Node) -> Node:
        if is_openable(node) and any(map(tree.is_infinite, node.args)):
            return throughout(opened(node), rule)  # the argument may make a finite sum a series
        if node.op != "sum":
            return node
        body, *limits = node.args
        if limits[1].op == "if":  # in one case it may be infinite
            condition, *ends = limits[1].args
            return call("if", condition, *(rule(node.with_args(body, limits[0], e)) for e in ends))
        for index in reversed(_order(node, notes)):
            name = tree.fresh(index, node.free.union(node.bound)) if index in node.free else index
            body = tree.substitute(body, {index: tree.symbol(name)})
            if is_deep and is_series(node):
                body = _factored(body, name, limits, constants)
            else:
                body = bind("sum", name, _sparing(body), *limits)
        return body

    return throughout(side, rule)


def _depth(root: Node) -> int:
    @cache
    def of(node: Node) -> int:
        return len(node.bound) * is_series(node) + max(map(of, node.args), default=0)

    return of(root)


def _order(node: Node, notes: Sequence[str]) -> list[str]:
    """From the outermost index in."""
    if len(node.bound) == 1 or not is_series(node):
        return list(node.bound)
    term = tree.rewrite(written_out(node.args[0]), lambda n: tree.ONE if n.op in _CALLS else n)
    likeliest = likeliest_order(prepared(term), node.bound)
    stated = re.findall(r"summed over (.*) \(innermost first\)", "\n".join(notes))
    orders = [text.split(", then ")[::-1] for text in stated]
    used = [order for order in orders if sorted(order) == sorted(node.bound)]
    return likeliest if likeliest in used or not used else used[0]


def _factored(body: Node, index: str, limits: list[Node], constants: Collection[str]) -> Node:
    """The series, with all that does not depend on its index taken outside."""
    factors = list(_factors(body, index))
    outside = [each for each in factors if index not in each.free]
    inside = [each for each in factors if index in each.free]
    match inside:
        case [Node("add", terms)] if _separates(terms, index):
            whole = tree.add(*(_factored(term, index, limits, constants) for term in terms))
        case [Node("sum", (term, *ends), (name,)) as finite] if _commutes(finite, index, limits):
            whole = bind("sum", name, _factored(term, index, limits, constants), *ends)
        case _:
            whole = _tabulated(bind("sum", index, _sparing(tree.mul(*inside)), *limits), constants)
    return tree.mul(*outside, whole)


def _sparing(term: Node) -> Node:
    """An integral in a term is not taken where its coefficient is zero."""
    factors = factors_of(term)
    cheap = [each for each in factors if not is_approximate(each)]
    zeros = [each for each in cheap if each.op != "symbol" and each.free]
    if not zeros or not any(each.op in ("integral", "expectation") for each in factors):
        return term
    return call("if", call("=", tree.mul(*zeros), tree.ZERO), tree.ZERO, term)


def _factors(node: Node, index: str) -> Iterator[Node]:
    match node:
        case _ if index not in node.free:
            yield node
        case Node("mul", factors):
            yield from (piece for factor in factors for piece in _factors(factor, index))
        case Node("pow", (base, exponent)) if exponent is MINUS_ONE:
            yield from map(tree.invert, _factors(base, index))
        case Node("pow", (base, Node("add", terms))) if base is MINUS_ONE:
            yield from (call("pow", base, term) for term in terms)
        case _ if is_openable(node) and _separates(_terms(opened(node)), index):
            yield from _factors(opened(node), index)
        case _:
            yield node


def _terms(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "add" else (node,)


def _separates(terms: Sequence[Node], index: str) -> bool:
    """Whether each term has a factor with the index, and a function or a power without it."""

    def has_both(term: Node) -> bool:
        outside = (each for each in _factors(term, index) if index not in each.free)
        return index in term.free and any(each.args for each in outside)

    return len(terms) <= _MOST_PARTS and all(map(has_both, terms))


def _commutes(finite: Node, index: str, limits: list[Node]) -> bool:
    is_fixed = all(index not in end.free for end in finite.args[1:])
    captures = index in finite.bound or any(finite.bound[0] in end.free for end in limits)
    return is_fixed and not captures and not is_series(finite)


def _tabulated(series: Node, constants: Collection[str]) -> Node:
    """An inner series as a function, of as few values as may be, which the script remembers."""
    if series.free.issubset(constants) or any(n.op == "again" for n in tree.walk(series)):
        return series
    (index,) = series.bound
    taken = {name for node in tree.walk(series) for name in (*node.free, *node.bound)}
    inputs: dict[Node, str] = {}

    def abbreviate(node: Node) -> Node:
        if index not in node.free and len(node.free.difference(constants)) > 1:
            if node not in inputs:
                inputs[node] = tree.fresh("g", taken.union(inputs.values()))
            return tree.symbol(inputs[node])
        return node if node.bound else node.with_args(*map(abbreviate, node.args))

    body = series.with_args(abbreviate(series.args[0]), *series.args[1:])
    formals = tuple(sorted(body.free.difference(constants)))
    routine = Routine(f"sum_over_{index}", formals, body, rank=3)
    return tree.substitute(routine.call(), {name: node for node, name in inputs.items()})
