"""The body of a binder as a function of a real variable, with the gauges that watch it."""

import math
from collections.abc import Sequence
from functools import cache, cached_property

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.verification.evaluation import gauges
from ogive.verification.evaluation.closures import Frame, Machine, cost
from ogive.verification.evaluation.derivatives import factors_of
from ogive.verification.numerics.balls import Function, Number, as_integer, is_infinite
from ogive.verification.numerics.integrals import quadrature
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.numerics.protocols import Gauge, Role

# The terms of a sum are gauged one by one up to this many; of a longer sum, only the first few.
_MAX_TERMS, _SAMPLE = 64, 3


class Body:
    def __init__(self, machine: Machine, body: Node, name: str, parent: Frame) -> None:
        self.machine, self._body, self._name, self._parent = machine, body, name, parent
        self.at = machine.function(body, name, parent)
        self.is_elementary = gauges.is_elementary(body, name)
        self._frame = machine.frame(name, parent)
        self._compiled = cache(self._compile)

    @cached_property
    def is_modulated(self) -> bool:
        return gauges.is_modulated(self._body, self._name)

    @cached_property
    def phases(self) -> Sequence[Function]:
        return [self._function(each) for each in gauges.phases(self._body, self._name)]

    @cached_property
    def amplitude(self) -> Function:
        return self._function(gauges.steadied(self._body, self._name))

    @property
    def hides_cases(self) -> bool:
        return gauges.hides_cases(self._written_out(), self._name)

    def gauges(self, *, steady: bool = False, whole: bool = False) -> Sequence[Gauge]:
        self._frame.set(None)  # the binders around it may have moved on
        return self._compiled(self._written_out(), steady, whole)

    def integral(self, lower: Number, upper: Number) -> Number:
        return quadrature.integrate(self, lambda: lower, lambda: upper)

    def _function(self, node: Node) -> Function:
        return self.machine.function(node, self._name, self._parent)

    def _compile(self, body: Node, steady: bool, whole: bool) -> list[Gauge]:
        name = self._name
        found: dict[tuple[Role, Node], bool] = {}  # whether each is only a sample
        if steady or not gauges.is_modulated(body, name):
            for angle in gauges.phases(body, name):  # which may be steep, as in sin(z)/z
                found |= dict.fromkeys([*gauges.gauges(angle, name), (Role.SIZE, angle)], False)
            body = gauges.steadied(body, name)
        found |= dict.fromkeys(gauges.gauges(body, name), False)
        if whole or gauges.is_mixture(body, name):
            plain = tree.mul(*(f for f in factors_of(body) if gauges.is_elementary(f, name)))
            found |= {(Role.TERM, plain): False} if name in plain.free else {}
        for node in tree.walk(body):
            if node.op == "sum" and name in node.free and node.free <= body.free:
                for pair in gauges.gauges(_first_terms(node), name):
                    found.setdefault(pair, True)
        self.machine.share(tree.walk(*(node for _, node in found)))
        return [Gauge(role, self._reader(node), flag) for (role, node), flag in found.items()]

    def _reader(self, node: Node) -> Function:
        """Gauges share one frame, so that those read at one point share their parts."""
        frame, thunk = self._frame, self.machine.compile(node, self._frame)
        units = cost(node, self._name)

        def read(x: Number) -> Number:
            self.machine.effort.spend(4 if x is frame.value else units + 4)
            if x is not frame.value:
                frame.set(x)
            return thunk()

        return read

    def _written_out(self) -> Node:
        """The body with its short sums and products written term by term."""
        room = _MAX_TERMS

        def visit(node: Node) -> Node:
            nonlocal room
            if gauges.is_elementary(node, self._name):
                return node
            if not node.bound:
                return node.with_args(*map(visit, node.args))
            if node.op not in ("sum", "product"):
                return node
            first, last = map(self._limit, node.args[1:])
            if not last - first < room:
                return node
            indices = range(int(first), int(last) + 1)
            room -= len(indices)
            terms = [visit(_term(node, tree.number(j))) for j in indices]
            return tree.add(*terms) if node.op == "sum" else tree.mul(*terms)

        return visit(self._body)

    def _limit(self, node: Node) -> float:
        """Not a number, unless it is a fixed integer."""
        try:
            value = None if self._name in node.free else self.machine.compile(node, self._parent)()
        except NoValue:
            return math.nan
        index = None if value is None or is_infinite(value) else as_integer(value)
        return math.nan if index is None else index


def _term(binder: Node, index: Node) -> Node:
    return tree.substitute(binder.args[0], {binder.bound[0]: index})


def _first_terms(total: Node) -> Node:
    indices = (tree.add(total.args[1], tree.number(k)) for k in range(_SAMPLE))
    return tree.add(*(_term(total, index) for index in indices))
