"""A definition's parameters as the generated code takes them, and all that is known of them."""

from collections.abc import Iterator, Sequence
from functools import reduce

from ogive.codegen.algebra.asymptotes import End
from ogive.codegen.algebra.expressions import (
    ONE,
    ZERO,
    Expr,
    contains,
    number,
    ordered,
    symbol,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import integrals, schedule
from ogive.codegen.passes.context import METHODS, Setting
from ogive.codegen.passes.identities import Identities
from ogive.codegen.passes.reading import Unsupported, read
from ogive.codegen.passes.substitutes import with_substitutes
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.declarations import in_order
from ogive.derivations.papers.definitions import Definition

# About as many terms as the runtime holds at once, of an integral or an open-ended sum.
_TERMS_AT_ONCE = 1024


class Parameters:
    """A vector's length is read from its array, so the parameter that names it is no argument."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        declared = {each.name: each for each in definition.parameters}
        self.lengths: dict[str, Expr] = {}
        for each in definition.parameters:
            if each.length and each.length.op == "symbol" and each.length.label in declared:
                self.lengths.setdefault(each.length.label, Expr("length", (symbol(each.name),)))
        self.taken = tuple(each for each in definition.parameters if each.name not in self.lengths)
        self.names = tuple(each.name for each in self.taken)
        self.kinds = tuple(map(_kind, self.taken))
        self.continuous = {
            symbol(each.name): self.read_end(each.length) if each.length else None
            for each in self.taken
            if not each.domain.integer
        }
        self.integers = {each.name for each in self.taken if each.domain.integer}
        self.setting = Setting(
            frozenset(), self.ranges([]), guards_constants=False, guards_arrays=False
        )
        self.identities = Identities(definition, self.names, self.setting.ranges)

    def read(self, node: Node) -> Expr:
        return read(with_substitutes(node, self.definition), self.lengths, {*self.names})

    def read_end(self, node: Node) -> Expr:
        """A formula of the parameters that checks an argument, and so must run in plain floats."""
        expr = read(node, self.lengths)
        if any(each.op in METHODS or record(each.op).is_costly for each in walk(expr)):
            raise Unsupported("the end of a domain or support must be an elementary formula")
        return expr

    def read_function(self, node: Node) -> Expr:
        """A formula of the variables, with those integrals done that can be."""
        definition, expr = self.definition, self.read(node)
        if not contains(expr, "area"):
            return expr
        return integrals.simplified(
            expr, self.ranges(self.ends(definition.variables)), self.identities
        )

    def ends(self, variables: Sequence[str]) -> list[End]:
        support = self.definition.support
        places = {-1: self.read_end(support.lower), 1: self.read_end(support.upper)}
        return [End(symbol(name), side, at) for name in variables for side, at in places.items()]

    def ranges(self, ends: Sequence[End]) -> Ranges:
        """What holds for valid parameters, with each variable between its `ends`."""
        orders = []
        for each in in_order(self.definition.parameters, self.definition.name):
            value = self.lengths.get(each.name, symbol(each.name))
            orders += [
                (self.read_end(each.domain.lower), value),
                (value, self.read_end(each.domain.upper)),
            ]
        for condition in self.definition.given:
            if condition.op in ("<", "<=", ">", ">="):
                left, right = map(self.read_end, condition.args)
                orders.append((left, right) if "<" in condition.op else (right, left))
        orders += [(e.place, e.variable) if e.side < 0 else (e.variable, e.place) for e in ends]
        ranges = Ranges()
        for low, high in orders:
            if not (contains(low, "inf") or contains(high, "inf")):
                ranges.assume_order(low, high)
        return ranges

    # The kernels that check arguments.

    def checks(self, cdf: Expr) -> dict[str, Expr]:
        """The conditions on the parameters, the support, and the length of each sum."""
        support = self.definition.support
        checks = {
            "domain": Expr("tuple", tuple(self._conditions())),
            "support": self._steps(self.read_end(support.lower), self.read_end(support.upper)),
        }
        longest: dict[str, Expr] = {}
        for each in ordered(walk(cdf)):
            if each.op == "index" and each.free <= {*self.names, each.label}:
                longest.setdefault(each.label, each.args[1] - each.args[0] + 1)
            elif each.op == "index":
                longest.setdefault(each.label, number(_TERMS_AT_ONCE))
            elif each.op in METHODS and not each.free <= {*self.names}:
                longest.setdefault(each.args[-1].label, number(_TERMS_AT_ONCE))
        if longest:
            checks["loops"] = self._steps(*longest.values())
        return checks

    def _steps(self, *values: Expr) -> Expr:
        return schedule.tuple_steps(values, self.setting)

    def _compare(self, op: str, left: Expr, right: Expr) -> Expr:
        if left.op == "number":
            op, left, right = op.translate(str.maketrans("<>", "><")), right, left
        return Expr(op, self._steps(left, right).args)

    def _conditions(self) -> Iterator[Expr]:
        for each in self.definition.parameters:
            value, domain = self.lengths.get(each.name, symbol(each.name)), each.domain
            yield self._compare(
                ">=" if domain.lower_closed else ">", value, self.read_end(domain.lower)
            )
            yield self._compare(
                "<=" if domain.upper_closed else "<", value, self.read_end(domain.upper)
            )
            if domain.integer and each.name not in self.lengths:
                yield Expr("==", (Expr("%", (value, ONE)), ZERO))
            if each.length and (length := Expr("length", (value,))) is not self.read_end(
                each.length
            ):
                yield self._compare("==", length, self.read_end(each.length))
        yield from map(self._condition, self.definition.given)

    def _condition(self, node: Node) -> Expr:
        if node.op in ("and", "or"):
            op = "&" if node.op == "and" else "|"
            return reduce(
                lambda one, other: Expr(op, (one, other)), map(self._condition, node.args)
            )
        return self._compare("==" if node.op == "=" else node.op, *map(self.read_end, node.args))


def _kind(parameter: Variable) -> str:
    if parameter.length and parameter.domain.integer:
        raise Unsupported(f"{parameter.name} is a vector of integers, which evaluators cannot take")
    return "vector" if parameter.length else "integer" if parameter.domain.integer else "real"
