"""The first pass: a formula's tree as an expression over a few primitive functions."""

import math
from collections.abc import Callable, Mapping
from functools import reduce

from ogive.codegen import closed_sums
from ogive.codegen import functions as fn
from ogive.codegen.algebra import INFINITY, ONE, PI, ZERO, Expr, add, mul, number, symbol
from ogive.codegen.calculus import derivative
from ogive.codegen.functions import call, exp, log, sqrt, switch
from ogive.derivations.errors import OgiveError
from ogive.derivations.tree import Node

_MOST_UNROLLED = 12
_LARGEST_FACTORIAL = 100
# A larger power of a number would take too long to work out exactly.
_LARGEST_EXACT_POWER = 2000


class Unsupported(OgiveError):
    """The formula uses something for which no evaluator can be written."""


def _gamma(a: Expr) -> Expr:
    if a.op == "number" and a.label.denominator == 1 and 0 < a.label < _LARGEST_FACTORIAL:
        return number(math.factorial(int(a.label) - 1))
    return exp(call("lgamma", a))


def _asin(y: Expr) -> Expr:
    return 2 * call("atan", y / (1 + sqrt(1 - y**2)))


def _power(base: Expr, y: Expr) -> Expr:
    if y.op == "number" and abs(y.label) > _LARGEST_EXACT_POWER:
        raise Unsupported("a power in the formula is too large; make it a parameter")
    return fn.power(base, y)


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
    "sqrt": sqrt,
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
    "Gamma": _gamma,
    "factorial": lambda n: _gamma(n + 1),
    "Beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    "binomial": lambda n, k: _gamma(n + 1) / (_gamma(k + 1) * _gamma(n - k + 1)),
    "digamma": lambda a: call("polygamma", ZERO, a),
    "lowergamma": lambda a, z: _gamma(a) * call("gamma_p", a, z),
    "uppergamma": lambda a, z: _gamma(a) * call("gamma_q", a, z),
    "betainc": lambda a, b, z: call("beta_i", a, b, z, 1 - z),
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


def read(node: Node, names: Mapping[str, Expr] | None = None, depth: int = 0) -> Expr:
    """`names` gives the meaning of any symbol that is not itself; `depth` counts open sums."""
    try:
        return _Reader(names or {}, depth)(node)
    except ZeroDivisionError:
        raise Unsupported("the formula divides by zero") from None


class _Reader:
    def __init__(self, names: Mapping[str, Expr], depth: int) -> None:
        self.names, self.depth = names, depth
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
            case Node("polygamma", (Node("number", _, order), a)) if order.denominator == 1:
                return call("polygamma", number(order), self(a))
            case Node("sum" | "product", _, (_,)):
                return self._repeated(node)
            case Node("diff", (body, point), (name,)):
                variable = symbol(f"{name}'{self.depth}")
                slope = derivative(self._under(body, name, variable), variable)
                return fn.substituted(slope, {variable: self(point)})
            case Node(op, args) if op in MEANINGS:
                return MEANINGS[op](*map(self, args))
        if node.op in ("integral", "expectation"):
            advice = "define the distribution by its pdf or hazard instead"
            raise Unsupported(
                f"no evaluator can be generated for an integral in a formula; {advice}"
            )
        raise Unsupported(f"no evaluator can be generated for '{node.op}'")

    def _under(self, body: Node, name: str, value: Expr) -> Expr:
        return read(body, {**self.names, name: value}, self.depth + 1)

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
        if last is INFINITY or first is -INFINITY:
            raise Unsupported(f"no evaluator can be generated for an infinite {node.op}")
        index = Expr("index", (first, last), f"#{self.depth + 1}")
        if node.op == "sum" and (closed := self._closed_sum(node, index)):
            return closed
        if any(each.startswith("#") for each in first.free | last.free):
            raise Unsupported("the range of a sum or product may not depend on another's index")
        if first.op == last.op == "number" and last.label - first.label < _MOST_UNROLLED:
            values = map(number, range(int(first.label), int(last.label) + 1))
            return (add if node.op == "sum" else mul)(*(self._under(body, name, j) for j in values))
        term = self._under(body, name, index)
        return fn.total(term, index) if node.op == "sum" else exp(fn.total(log(term), index))

    def _closed_sum(self, node: Node, index: Expr) -> Expr | None:
        (name,) = node.bound
        if found := closed_sums.divided_difference(node):
            rate, weighted = (self._under(each, name, index) for each in found)
            return closed_sums.of_stages(rate, weighted, index)
        return closed_sums.of_exponential_series(self._under(node.args[0], name, index), index)
