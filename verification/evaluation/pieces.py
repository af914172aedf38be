"""Cutting an integral where its integrand changes case, so that each piece is smooth."""

from collections.abc import Callable, Iterator
from functools import cache

from ogive.derivations.language import tree
from ogive.derivations.language.tree import INFINITY, MINUS_INFINITY, ZERO, Node, call, negate
from ogive.verification.evaluation.derivatives import linear, plus, times

_MAX_CUTS = 4


def cut(integral: Node, depth: int = _MAX_CUTS) -> Node:
    """The sum of the pieces. Cases that it cannot place are left for quadrature to find."""
    body, lower, upper = integral.args
    (name,) = integral.bound
    if body is ZERO or lower is upper:
        return ZERO
    place = next(_places(body, name, body.free), None) if depth else None
    if place is None:
        return integral
    pieces = [
        integral.with_args(
            _on_side(body, name, place, side),
            _extreme(op, lower, place),
            _extreme(op, upper, place),
        )
        for side, op in ((-1, "min"), (1, "max"))
    ]
    return tree.add(*(cut(piece, depth - 1) for piece in pieces))


def _switch(node: Node, name: str) -> tuple[Node, Node, Node] | None:
    """Where the node changes case, and what it is below and above that place."""
    match node:
        case Node("if", (Node("<" | "<=" | ">" | ">=" as op, (a, b)), yes, no)):
            gap, negative, positive = (plus(a, negate(b)), *((yes, no) if "<" in op else (no, yes)))
        case Node("abs", (gap,)):
            negative, positive = negate(gap), gap
        case Node("min" | "max" as op, (a, b)):
            gap, negative, positive = (plus(a, negate(b)), *((a, b) if op == "min" else (b, a)))
        case _:
            return None
    form = linear(gap, name)
    if not form or form[0].op != "number" or form[0] is ZERO or INFINITY in tree.walk(form[1]):
        return None
    place = times(tree.number(-1 / form[0].label), form[1])
    return (place, negative, positive) if form[0].label > 0 else (place, positive, negative)


def _places(node: Node, name: str, scope: frozenset[str]) -> Iterator[Node]:
    seen: set[Node] = set()
    stack = [node]
    while stack:
        node = stack.pop()
        if name in node.free and node not in seen:
            seen.add(node)
            if (switch := _switch(node, name)) and switch[0].free <= scope:
                yield switch[0]
            stack.extend(node.args[not scope.isdisjoint(node.bound) :])


def _on_side(body: Node, name: str, place: Node, side: int) -> Node:
    @cache
    def visit(node: Node) -> Node:
        if name not in node.free or not node.args:
            return node
        switch = _switch(node, name)
        if switch and switch[0] is place:
            return visit(switch[1 if side < 0 else 2])
        first: Callable[[Node], Node] = visit if body.free.isdisjoint(node.bound) else lambda n: n
        args = [first(node.args[0]), *map(visit, node.args[1:])]
        # A factor that is zero on a whole piece outweighs the others, as in 0*log(0).
        return ZERO if node.op == "mul" and ZERO in args else node.with_args(*args)

    return visit(body)


def _extreme(op: str, a: Node, b: Node) -> Node:
    if a is b or a is (MINUS_INFINITY if op == "min" else INFINITY):
        return a
    if tree.is_infinite(a):
        return b
    if a.op == b.op == "number":
        return a if (a.label < b.label) == (op == "min") else b
    return call(op, a, b)
