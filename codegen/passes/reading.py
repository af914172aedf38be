"""The first pass: a formula's tree as an expression over a few primitive functions."""

from collections.abc import Callable, Mapping, Set
from functools import partial

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call, exp, log, switch
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import (
    INFINITY,
    PI,
    Expr,
    add,
    distributed,
    mul,
    number,
    symbol,
)
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import closed_sums
from ogive.codegen.passes.context import Unsupported
from ogive.codegen.passes.substitutes import with_defaults
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node

_MOST_UNROLLED = 12
_MOST_TERMS = 100_000
_RANGED = ("sum", "product", "compositions")


# The nodes that are no functions of the language.
_STRUCTURE: dict[str, Callable[..., Expr]] = {
    "add": add,
    "mul": mul,
    "pi": lambda: PI,
    "inf": lambda: INFINITY,
    "element": partial(call, "element"),
    "rounded": lambda value, _: value,
}

# Whether each relation holds when left - right is negative, zero and positive.
_TRUTH = {
    "<": (True, False, False),
    "<=": (True, True, False),
    "=": (False, True, False),
    "!=": (True, False, True),
    ">=": (False, True, True),
    ">": (False, False, True),
}


def meaning(word: str) -> Callable[..., Expr]:
    """A function of the language, in terms of the operations."""
    function = record(word)
    if not (function.meaning or function.is_operation):
        reason = function.refusal and f": {function.refusal}"
        raise Unsupported(f"no evaluator can be generated for '{word}'{reason}")
    return function.meaning or partial(call, word)


def read(
    node: Node, names: Mapping[str, Expr] | None = None, constants: Set[str] = frozenset()
) -> Expr:
    """`names` gives the meaning of any symbol that is not itself. `constants` are parameters."""
    try:
        return _Reader(names or {}, constants, 0)(node)
    except ZeroDivisionError:
        raise Unsupported("the formula divides by zero") from None


class _Reader:
    """`depth` counts the binders that are open."""

    def __init__(self, names: Mapping[str, Expr], constants: Set[str], depth: int) -> None:
        self.names, self.constants, self.depth = names, constants, depth
        self._done: dict[Node, Expr] = {}

    def __call__(self, node: Node) -> Expr:
        if node not in self._done:
            self._done[node] = self._read(node)
        return self._done[node]

    def _read(self, node: Node) -> Expr:
        match node:
            case Node("number", _, value):
                return number(value)
            case Node("symbol", _, name):
                return self.names.get(name, symbol(name))
            case Node("element", (Node("vector", entries), position)):
                return self._entry([*map(self, entries)], self(position))
            case Node("if", (condition, yes, no)):
                return self._choice(condition, lambda: self(yes), lambda: self(no))
            case Node("sum" | "product", _, (_,)):
                return self._repeated(node)
            case Node("sum", (body, *ends), (outer, *inner)):
                return self(
                    tree.bind("sum", outer, Node("sum", (body, *ends), tuple(inner)), *ends)
                )
            case Node("integral" | "expectation" | "compositions"):
                return self._accumulated(
                    "compositions" if node.op == "compositions" else "area", node
                )
            case Node("diff", (body, point), (name,)):
                variable = symbol(f"{name}'{self.depth}")
                slope = derivative(self._under(body, name, variable), variable)
                return fn.substituted(slope, {variable: self(point)})
            case Node("recurrence"):
                return self._recurrence(node)
            case Node("recall", (sequence, place)):
                return call("recall", self(sequence), self(place))
            case Node(op, args) if op in _STRUCTURE:
                return _STRUCTURE[op](*map(self, args))
        return meaning(node.op)(*map(self, with_defaults(node).args))

    def _under(self, body: Node, name: str, value: Expr) -> Expr:
        return _Reader({**self.names, name: value}, self.constants, self.depth + 1)(body)

    def _recurrence(self, node: Node) -> Expr:
        (body, place), (own, formal) = node.args, node.bound
        sequence = symbol(f"#{self.depth + 1}")
        names = {**self.names, own: sequence, formal: call("position", sequence)}
        term = _Reader(names, self.constants, self.depth + 1)(body)
        return call("recurrence", term, self(place), sequence)

    def _entry(self, entries: list[Expr], position: Expr) -> Expr:
        value = entries[-1]
        for k, entry in reversed(list(enumerate(entries[:-1], 1))):
            value = switch(position - k, entry, entry, value)
        return value

    def _choice(self, condition: Node, yes: Callable[[], Expr], no: Callable[[], Expr]) -> Expr:
        """A branch is read only if it can be taken: the other may divide by zero."""
        if condition.op in ("and", "or"):
            first, *others = condition.args
            rest = others[0] if len(others) == 1 else condition.with_args(*others)
            if condition.op == "and":
                return self._choice(first, lambda: self._choice(rest, yes, no), no)
            return self._choice(first, yes, lambda: self._choice(rest, yes, no))
        test = self(condition.args[0]) - self(condition.args[1])
        branches = [yes if holds else no for holds in _TRUTH[condition.op]]
        if test.op == "number":
            return branches[(test.label > 0) + (test.label >= 0)]()
        return switch(test, *(branch() for branch in branches))

    def _repeated(self, node: Node) -> Expr:
        (body, *ends), (name,) = node.args, node.bound
        first, last = map(self, ends)
        if first.op == last.op == "number" and last.label - first.label < _MOST_UNROLLED:
            if node.op == "sum" and (closed := self._closed_sum(node)):
                return closed
            values = map(number, range(int(first.label), int(last.label) + 1))
            return (add if node.op == "sum" else mul)(*(self._under(body, name, j) for j in values))
        if first.op == last.op == "number" and last.label - first.label > _MOST_TERMS:
            raise Unsupported(f"a {node.op} has more than the limit of {_MOST_TERMS:,} terms")
        if first is -INFINITY:
            return self(_from_its_middle(node))
        inner = (end for each in tree.walk(body) if each.op in _RANGED for end in each.args[1:])
        sets_a_range = any(name in end.free for end in inner)
        if sets_a_range or last is INFINITY:
            op = "stepwise" if sets_a_range else "series"
            if node.op == "sum":
                return self._accumulated(op, node)
            return exp(self._accumulated(op, node.with_args(tree.call("log", body), *ends)))
        if node.op == "sum" and (closed := self._closed_sum(node)):
            return closed
        index = self._index(node)
        term = self._under(body, name, index)
        term = term if node.op == "sum" else log(term)
        if not first.free | last.free <= self.constants:
            term = distributed(call("in_range", index, last), term)
        return fn.total(term, index) if node.op == "sum" else exp(fn.total(term, index))

    def _index(self, node: Node) -> Expr:
        return Expr("index", tuple(map(self, node.args[1:])), f"#{self.depth + 1}")

    def _accumulated(self, op: str, node: Node) -> Expr:
        (body, *ends), (name,), variable = node.args, node.bound, symbol(f"#{self.depth + 1}")
        return call(op, self._under(body, name, variable), *map(self, ends), variable)

    def _closed_sum(self, node: Node) -> Expr | None:
        (name,), index = node.bound, self._index(node)
        if found := closed_sums.divided_difference(node):
            rate, weighted = (self._under(each, name, index) for each in found)
            is_shared = rate.free <= {*self.constants, index.label}
            return closed_sums.of_stages(rate, weighted, index) if is_shared else None
        if any(each.op in _RANGED for each in tree.walk(node.args[0])):
            return None
        return closed_sums.of_exponential_series(self._under(node.args[0], name, index), index)


def _from_its_middle(node: Node) -> Node:
    """A sum or product from minus infinity, as one or two that run upwards."""
    (body, _, last), (name,) = node.args, node.bound
    mirrored = tree.substitute(body, {name: tree.negate(tree.symbol(name))})
    if last is not tree.INFINITY:
        return node.with_args(mirrored, tree.negate(last), tree.INFINITY)
    halves = node.with_args(mirrored, tree.ONE, last), node.with_args(body, tree.ZERO, last)
    return (tree.add if node.op == "sum" else tree.mul)(*halves)
