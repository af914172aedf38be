"""The terms of a sum, with the hypergeometric factors stepped by their ratio."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import chain, count, islice
from operator import mul

from flint import ctx, fmpq

from ogive.derivations.language import tree
from ogive.derivations.language.tree import MINUS_ONE, ONE, Node, call, negate
from ogive.derivations.language.vocabulary import SIGNS
from ogive.verification.evaluation import gauges
from ogive.verification.evaluation.bodies import Body
from ogive.verification.evaluation.closures import Frame, Machine, Thunk, cost
from ogive.verification.evaluation.derivatives import factors_of, linear, plus
from ogive.verification.evaluation.hypergeometric import Hypergeometric
from ogive.verification.evaluation.ratios import Step, as_gammas, geometric_ratio, integer_form
from ogive.verification.evaluation.summands import (
    algebraic_constants,
    is_series,
    minorant,
    vanishing_argument,
)
from ogive.verification.numerics.balls import (
    Number,
    as_fraction,
    as_integer,
    ball,
    is_exact,
    is_zero,
    magnitude,
    real,
)
from ogive.verification.numerics.effort import Table
from ogive.verification.numerics.outcomes import NoValue, Singular
from ogive.verification.numerics.sums.hypergeometric import Ratio

_RATIO_WORK = 20


class Terms:
    """The body of a sum, as a function of its index."""

    def __init__(self, machine: Machine, body: Node, index: str, parent: Frame) -> None:
        self.machine, self._body, self._index = machine, body, index
        self._frame = machine.frame(index, parent)
        self._parent = parent
        stepped, others, ratios = [], [], []
        self._gammas: list[tuple[int, Thunk, int]] = []
        for factor in factors_of(body):
            if ratio := geometric_ratio(factor, index):
                ratios.append(ratio)
            elif gammas := as_gammas(factor, index):
                self._gammas += [(a, self._compile(b), power) for a, b, power in gammas]
            else:
                others.append(factor)
                continue
            stepped.append(factor)
        # Factors that do without the next index out are the same each time that one moves on.
        own = [f for f in others if parent.owner(f.free - {index}) is not parent]
        self._own_scope = parent.owner(tree.mul(*own).free - {index})
        others = [factor for factor in others if factor not in own]
        self._stepped, self._ratio = (self._compile(tree.mul(*each)) for each in (stepped, ratios))
        self._own, self._others = (
            self._compile(tree.mul(*f)) if f else None for f in (own, others)
        )
        self._restart_cost, self._own_cost, self._step_cost = (
            cost(tree.mul(*factors), index) for factors in (stepped, own, others)
        )
        self._ends = [end for factor in factors_of(body) if (end := self._end_of(factor))]

    def stream(self, first: int, exactly: bool = False) -> Callable[[int], Iterator[Number]]:
        """A function that gives so many more of the terms from index `first` on."""
        effort, terms = self.machine.effort, chain.from_iterable(self._runs(first, exactly))

        def take(number: int) -> Iterator[Number]:
            effort.spend(number * self._step_cost)
            return islice(terms, number)

        return take

    def _runs(self, j: int, exactly: bool) -> Iterator[Iterable[Number]]:
        """After each zero or pole of the ratio, start afresh from the factors themselves."""
        table = self._table()
        self._frame.set(j)
        step = self._step()
        while True:
            self.machine.effort.spend(self._restart_cost)
            value = self._at(self._stepped, j)
            if value == 0:
                yield [0]
                j += 1
                continue
            value = fmpq(value) if exactly and is_exact(value) else ball(value)
            run: Iterable[Number] = step.run(value, j) if step else [value]
            if self._own:
                run = map(mul, run, map(table.__getitem__, count(j)))
            if self._others:
                run = map(mul, run, map(partial(self._at, self._others), count(j)))
            yield run
            j = (step.end(j) if step else j) + 1

    def _at(self, factors: Thunk, j: int) -> Number:
        self._frame.set(j)
        return factors()

    def _table(self) -> dict[int, Number]:
        """The values of the factors in `_own`, for as long as they stay the same."""

        def own(j: int) -> Number:
            assert self._own
            self.machine.effort.spend(self._own_cost)
            return self._at(self._own, j)

        state = self._own_scope.stamp, ctx.prec, self.machine.effort.goal
        if self.machine.tables.get(self, [None])[0] != state:
            self.machine.tables[self] = state, Table(own)
        table: dict[int, Number] = self.machine.tables[self][1]
        return table

    def ratio(self, first: int) -> Ratio | None:
        if self._hypergeometric is None:
            return None
        self.machine.effort.spend(_RATIO_WORK)
        try:
            return self._hypergeometric.ratio(first)
        except NoValue:
            return None

    @cached_property
    def _hypergeometric(self) -> Hypergeometric | None:
        return Hypergeometric.of(self._body, self._index, self.machine, self._parent)

    def last_nonzero(self) -> float:
        """The index after which a factor such as 1/Gamma(n - j) is always zero, or infinity."""
        return min((end() for end in self._ends), default=math.inf)

    def onset(self) -> float:
        """The index past which no linear expression in it changes sign."""
        crossings = []
        for crossing in self._crossings:
            try:
                crossings.append(float(as_fraction(real(crossing()))))
            except (NoValue, OverflowError, ValueError):
                continue  # the slope is zero here, or the expression lies in a case not taken
        return max(crossings, default=-math.inf)

    def hides_a_rate(self) -> bool:
        """Whether some c^j has c so near to 1, or some inner j^c has c so near to 0, that no index
        within reach would show it.
        """
        for distance, least in self._slow_rates:
            with suppress(Singular):
                if not is_zero(distance()) and magnitude(distance()) < least:
                    return True
        return False

    def is_transparent(self) -> bool:
        """Whether its first terms can speak for the rest: it is algebraic, in ordinary numbers.

        Otherwise an inner sum or integral may hold a factor such as (1 - exp(-300))^j.
        """
        if self._constants is None or self.hides_a_rate():
            return False
        try:
            sizes = [abs(constant()) for constant in self._constants]
        except NoValue:
            return False
        gaps = [gap for size in sizes for gap in (size, size - 1) if not is_zero(gap)]
        return all(abs(magnitude(gap)) < 24 for gap in gaps)

    @cached_property
    def _constants(self) -> list[Thunk] | None:
        nodes = algebraic_constants(self._body, frozenset([self._index]))
        return None if nodes is None else [self.machine.compile(n, self._parent) for n in nodes]

    @cached_property
    def _slow_rates(self) -> list[tuple[Thunk, int]]:
        index, factors = self._index, factors_of(self._outline)
        rates = []
        for node in tree.walk(self._outline):
            if index not in node.free or not node.free <= self._body.free:
                continue
            if ratio := geometric_ratio(node, index):
                rates.append((plus(call("abs", ratio), MINUS_ONE), -100))
            elif node.op == "pow" and index not in node.args[1].free and node not in factors:
                rates.append((node.args[1], -7))
        return [(self.machine.compile(rate, self._parent), least) for rate, least in rates]

    @cached_property
    def is_nested(self) -> bool:
        """Whether a term holds a sum or integral of its own, so that far ones are out of reach."""
        return self._outline is not self._body

    @cached_property
    def has_only_integrals(self) -> bool:
        """Whether what is nested in a term is integrals alone, and its sign does not alternate."""
        varying = [node for node in tree.walk(self._body) if self._index in node.free]
        inner = {node.op for node in varying if node.bound}
        alternates = any(node.op == "pow" and node.args[0] is MINUS_ONE for node in varying)
        return inner <= {"integral", "expectation"} and not alternates

    @cached_property
    def has_series(self) -> bool:
        return any(map(is_series, tree.walk(self._body)))

    @cached_property
    def guide(self) -> Callable[[int], Number]:
        """The term at any index, however large, inner sums cut short and waves held still."""
        outline = gauges.steadied(self._outline, self._index) if self.phases else self._outline
        return self.machine.function(outline, self._index, self._parent)

    @cached_property
    def minorant(self) -> Callable[[int], Number] | None:
        """For a term with inner sums of one sign, a number of no greater size, at any index."""
        node = minorant(self._body, frozenset([self._index]))
        return self.machine.function(node, self._index, self._parent) if node else None

    @cached_property
    def phases(self) -> Sequence[Callable[[int], Number]]:
        """The angles of its oscillations, if it has any but an alternating sign."""
        index = self._index
        others = [
            f for f in factors_of(self._body) if f.op != "pow" or not geometric_ratio(f, index)
        ]
        angles = gauges.phases(self._body, index) if gauges.phases(tree.mul(*others), index) else []
        return [self.machine.function(angle, index, self._parent) for angle in angles]

    @cached_property
    def curve(self) -> Body | None:
        return None if self.is_nested else Body(self.machine, self._body, self._index, self._parent)

    @cached_property
    def may_have_humps(self) -> bool:
        """A series that is summed again and again is searched only if its form is suspicious."""
        return not self._parent.parent or gauges.has_rival_terms(self._body, self._index)

    @cached_property
    def at(self) -> Callable[[int], Number]:
        return self.machine.function(self._body, self._index, self._parent)

    @cached_property
    def _outline(self) -> Node:
        @cache
        def outline(node: Node) -> Node:
            if self._index not in node.free or node.op == "shortcut":
                return node
            if node.op in ("either", "orders", "noted"):
                return outline(node.args[0])
            if node.op == "sum" and not tree.is_infinite(node.args[1]):
                return outline(tree.substitute(node.args[0], {node.bound[0]: node.args[1]}))
            return ONE if node.bound else node.with_args(*map(outline, node.args))

        return outline(self._body)

    @cached_property
    def _crossings(self) -> list[Thunk]:
        crossings: dict[Node, None] = {}
        in_scope = self._body.free
        for node in tree.walk(self._outline):
            if node.op in SIGNS or node.op in ("min", "max"):
                node = plus(node.args[0], negate(node.args[1]))
            node = vanishing_argument(node) or node
            if node.op == "add" and self._index in node.free and node.free <= in_scope:
                form = linear(node, self._index)
                if form:
                    crossings[tree.mul(negate(form[1]), tree.invert(form[0]))] = None
        return [self.machine.compile(crossing, self._parent) for crossing in crossings]

    def _compile(self, node: Node) -> Thunk:
        return self.machine.compile(node, self._frame)

    def _end_of(self, factor: Node) -> Callable[[], float] | None:
        argument = vanishing_argument(factor)
        form = argument and integer_form(argument, self._index)
        if not form or form[0] >= 0:
            return None
        slope, offset = form[0], self._compile(form[1])
        top = factor.args[0] if factor.op == "binomial" else ONE
        if self._index in top.free or (factor.op == "pow" and factor.args[0].op == "binomial"):
            return None
        top_value = self._compile(top)

        def end() -> float:
            # binomial(n, j) with a negative integer n never vanishes.
            n, start = as_integer(top_value()), as_integer(offset())
            return math.inf if start is None or (n is not None and n < 0) else (start - 1) // -slope

        return end

    def _step(self) -> Step | None:
        try:
            gammas = [(slope, offset(), power) for slope, offset, power in self._gammas]
            return Step.of(self._ratio(), gammas)
        except NoValue:
            return None
