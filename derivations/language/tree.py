"""Formulas as immutable trees, exactly as written: nothing is simplified or evaluated.

Equal trees are the same object, so comparing, hashing and sharing them costs nothing.

| op                        | label          | args                                           |
|---------------------------|----------------|------------------------------------------------|
| number                    | a Fraction     |                                                |
| rounded                   |                | value, half a unit in its last printed place   |
| symbol                    | its name       |                                                |
| pi inf euler_gamma I      |                |                                                |
| add mul pow, any function |                | operands; a - b is a + (-1)*b, a/b is a*b^(-1) |
| = != < <= > >= and or if  |                | operands                                       |
| vector; element           |                | entries; vector, index (from 1)                |
| sum product integral      | bound names    | body, lower, upper                             |
| expectation               | the bound name | as integral, but ours rather than the paper's  |
| compositions              | the bound name | body, total, length                            |
| diff limit                | the bound name | body, point                                    |
| root                      | the bound name | increasing body, target, lower, upper          |
| inverse                   | the bound name | as root, where the target is no probability    |
| least                     | the bound name | as root, over the integers                     |
| argmax; likeliest         | the bound name | body, lower, upper; the same over the integers |
| recurrence                | own, formals   | body, arguments                                |
| recall                    |                | a recurrence's own name, arguments             |
| generic                   | the law's name | where the CDF of a general baseline is taken   |
| uncounted                 |                | a probability: 0 if that is 0, else no value   |
| weighs                    |                | a probability: whether it is more than 0       |
| unless_divergent          |                | a value, and another for where that diverges   |

A binder binds its names in its first argument only.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary


class Node:
    __slots__ = ("__weakref__", "args", "free", "label", "op")
    __match_args__ = ("op", "args", "label")

    op: str
    args: tuple["Node", ...]
    label: Any
    free: frozenset[str]

    def __new__(cls, op: str, args: tuple["Node", ...] = (), label: Any = None) -> "Node":
        key = op, args, label.as_integer_ratio() if op == "number" else label  # quick to hash
        node = _INTERNED.get(key)
        if node is None:
            node = super().__new__(cls)
            node.op, node.args, node.label = op, args, label
            node.free = node._free_symbols()
            with _INTERNING:  # another thread may be making the same node
                node = _INTERNED.setdefault(key, node)
        return node

    @property
    def bound(self) -> tuple[str, ...]:
        return self.label if isinstance(self.label, tuple) else ()

    def with_args(self, *args: "Node") -> "Node":
        return self if args == self.args else Node(self.op, args, self.label)

    def _free_symbols(self) -> frozenset[str]:
        if self.op == "symbol":
            return frozenset([self.label])
        if not self.args:
            return frozenset()
        free = self.args[0].free.difference(self.label) if self.bound else self.args[0].free
        for other in self.args[1:]:
            free = free if other.free <= free else free | other.free
        return free

    def __reduce__(self) -> tuple[Any, ...]:
        return Node, (self.op, self.args, self.label)

    def __repr__(self) -> str:
        if self.op in ("number", "symbol"):
            return str(self.label)
        return f"{self.op}({', '.join([*map(repr, self.args), *self.bound])})"


_INTERNED: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()
_INTERNING = RLock()


def number(value: int | Fraction) -> Node:
    return Node("number", label=Fraction(value))


def symbol(name: str) -> Node:
    return Node("symbol", label=name)


def call(op: str, *args: Node) -> Node:
    return Node(op, args)


def bind(op: str, name: str, body: Node, *args: Node) -> Node:
    return Node(op, (body, *args), (name,))


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)
INFINITY = Node("inf")


def add(*terms: Node) -> Node:
    return _flattened("add", terms, ZERO)


def mul(*factors: Node) -> Node:
    return _flattened("mul", factors, ONE)


def negate(node: Node) -> Node:
    if node.op == "number":
        return number(-node.label)
    if node.op == "mul" and node.args[0] is MINUS_ONE:
        return mul(*node.args[1:])
    return mul(MINUS_ONE, node)


def subtract(left: Node, right: Node) -> Node:
    return add(left, negate(right))


def invert(node: Node) -> Node:
    return call("pow", node, MINUS_ONE)


def complement(node: Node) -> Node:
    """1 - node, undoing a `1 - ...` that is already there, which would cancel in a tail."""
    if node.op == "add" and ONE in node.args:
        rest = list(node.args)
        rest.remove(ONE)
        return add(*map(negate, rest))
    return subtract(ONE, node)


def _flattened(op: str, operands: tuple[Node, ...], identity: Node) -> Node:
    flat: list[Node] = []
    for operand in operands:
        if operand is not identity:
            flat.extend(operand.args if operand.op == op else [operand])
    if len(flat) > 1:
        return Node(op, tuple(flat))
    return flat[0] if flat else identity


MINUS_INFINITY = negate(INFINITY)


def is_infinite(end: Node) -> bool:
    return end is INFINITY or end is MINUS_INFINITY


def walk(*roots: Node) -> Iterator[Node]:
    """Every distinct node once, parents first and from left to right."""
    seen = set()
    stack = list(reversed(roots))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node
            stack.extend(reversed(node.args))


def depth(root: Node) -> int:
    level, count = {root}, 0
    while level:
        level, count = {arg for node in level for arg in node.args}, count + 1
    return count


def rewrite(
    root: Node, rule: Callable[[Node], Node], known: dict[Node, Node] | None = None
) -> Node:
    """Apply `rule` to every node, leaves first. `known` keeps its results for a later call."""
    done = {} if known is None else known

    def visit(node: Node) -> Node:
        if node not in done:
            done[node] = rule(node.with_args(*map(visit, node.args)))
        return done[node]

    return visit(root)


def replaced(root: Node, parts: Mapping[Node, Node]) -> Node:
    """Replace whole parts, except under a binder that takes over one of their symbols."""
    symbols = frozenset[str]().union(*(part.free for part in parts))
    done = dict(parts)

    def visit(node: Node) -> Node:
        if node not in done:
            kept = 0 if symbols.isdisjoint(node.bound) else 1
            done[node] = node.with_args(*node.args[:kept], *map(visit, node.args[kept:]))
        return done[node]

    return visit(root)


def fresh(name: str, taken: frozenset[str] | set[str]) -> str:
    while name in taken:
        name += "_"
    return name


def substitute(root: Node, values: Mapping[str, Node]) -> Node:
    """Replace free symbols all at once, renaming any bound one that would capture a value."""
    done: dict[Node, Node] = {}

    def visit(node: Node) -> Node:
        if node.free.isdisjoint(values):
            return node
        if node not in done:
            if node.op == "symbol":
                done[node] = values[node.label]
            elif node.bound:
                body, names = _substitute_under_binder(node, values)
                done[node] = Node(node.op, (body, *map(visit, node.args[1:])), names)
            else:
                done[node] = node.with_args(*map(visit, node.args))
        return done[node]

    return visit(root)


def _substitute_under_binder(
    binder: Node, values: Mapping[str, Node]
) -> tuple[Node, tuple[str, ...]]:
    body = binder.args[0]
    inner = {name: values[name] for name in body.free.difference(binder.bound) if name in values}
    incoming = set[str]().union(*(value.free for value in inner.values()))
    names: list[str] = []
    for name in binder.bound:
        if name in incoming:
            inner[name] = symbol(fresh(name, incoming.union(body.free, binder.bound, names)))
        names.append(inner[name].label if name in inner else name)
    return substitute(body, inner), tuple(names)
