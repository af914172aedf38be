"""The first pass: a formula's tree as an expression over a few primitive functions."""

from collections.abc import Callable, Mapping, Set
from functools import partial, reduce

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call, exp, gamma, log, sqrt, switch
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    mul,
    number,
    parts,
    symbol,
)
from ogive.codegen.passes import closed_sums
from ogive.codegen.passes.substitutes import LARGEST_EXACT_POWER
from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node

_MOST_UNROLLED = 12
_MOST_TERMS = 100_000
_RANGED = ("sum", "product", "compositions")


class Unsupported(OgiveError):
    """The formula uses something for which no evaluator can be written."""


def _asin(y: Expr) -> Expr:
    return 2 * call("atan", y / (1 + sqrt(1 - y**2)))


def _power(base: Expr, y: Expr) -> Expr:
    if y.op == "number" and abs(y.label) > LARGEST_EXACT_POWER:
        return exp(y * log(base))
    if y.op == "number" and y.label.denominator == 2:
        return _root(base) ** y.label.numerator
    return fn.power(base, y)


def _root(v: Expr) -> Expr:
    """sqrt(x^2) is written x*sign(x), so that it can cancel an x beside it."""
    squared = [atom for atom, n in parts(v)[1].items() if atom.op == "symbol" and n == 2]
    sizes = mul(*(atom * switch(atom, -ONE, ONE, ONE) for atom in squared))
    return sizes * sqrt(v / mul(*squared) ** 2)


def _least(a: Expr, b: Expr) -> Expr:
    return switch(a - b, a, b, b)


def _greatest(a: Expr, b: Expr) -> Expr:
    return switch(a - b, b, a, a)


# Each function of the formula language, in terms of the primitives.
MEANINGS: dict[str, Callable[..., Expr]] = {
    "add": add,
    "mul": mul,
    "pow": _power,
    "pi": lambda: PI,
    "inf": lambda: INFINITY,
    "euler_gamma": lambda: -call("polygamma", ZERO, ONE),
    "exp": exp,
    "log": log,
    "sqrt": _root,
    "abs": lambda y: switch(y, -y, y, y),
    "min": lambda *args: reduce(_least, args),
    "max": lambda *args: reduce(_greatest, args),
    "sin": fn.sin,
    "cos": fn.cos,
    "tan": lambda y: fn.sin(y) / fn.cos(y),
    "asin": _asin,
    "acos": lambda y: PI / 2 - _asin(y),
    "atan": lambda y: call("atan", y),
    "sinh": lambda y: (exp(y) - exp(-y)) / 2,
    "cosh": lambda y: (exp(y) + exp(-y)) / 2,
    "tanh": lambda y: (1 - exp(-2 * y)) / (1 + exp(-2 * y)),
    "erf": lambda y: call("erf", y),
    "erfc": lambda y: call("erfc", y),
    "Phi": lambda y: call("erfc", -y / sqrt(number(2))) / 2,
    "Gamma": gamma,
    "factorial": lambda n: gamma(n + 1),
    "Beta": lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    "binomial": lambda n, k: gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)),
    "digamma": lambda a: call("polygamma", ZERO, a),
    "lowergamma": lambda a, z: gamma(a) * call("gamma_p", a, z),
    "uppergamma": lambda a, z: gamma(a) * call("gamma_q", a, z),
    "betainc": lambda a, b, z: call("beta_i", a, b, z, 1 - z),
    "Ei": lambda y: exp(y) * call("eix", y),
    "lambertw": lambda z, branch=ZERO: call("lambertw" if branch is ZERO else "lambertw_lower", z),
    **{op: partial(call, op) for op in ("alternating", "zeta", "hyp1f1", "hyp2f1")},
    "element": lambda vector, position: call("element", vector, position),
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
            case Node(op, args) if op in MEANINGS:
                return MEANINGS[op](*map(self, args))
        raise Unsupported(f"no evaluator can be generated for '{node.op}'")

    def _under(self, body: Node, name: str, value: Expr) -> Expr:
        return _Reader({**self.names, name: value}, self.constants, self.depth + 1)(body)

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
        return fn.total(term, index) if node.op == "sum" else exp(fn.total(log(term), index))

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
