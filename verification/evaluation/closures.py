"""Compiling a formula tree into closures, each value computed no more often than it changes."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

from flint import arb, ctx

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import SIGNS
from ogive.verification.evaluation.functions import COSTS, RULES
from ogive.verification.numerics import balls
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_integer,
    ball,
    finite,
    is_infinite,
    sign,
    uncertainty,
)
from ogive.verification.numerics.effort import MAX_PRECISION, Effort
from ogive.verification.numerics.outcomes import (
    Divergent,
    Imprecise,
    Nonexistent,
    NoValue,
    OutOfWork,
    Singular,
    Suspect,
    Unresolved,
)

Thunk = Callable[[], Any]
Values = Mapping[str, Any]  # a Number, or a tuple of them for a vector
Builder = Callable[["Machine", Node, "Frame"], Thunk]

_CONSTANTS = {"pi": arb.pi, "inf": arb.pos_inf, "euler_gamma": arb.const_euler}


class Frame:
    """The variable of one binder. `stamp` changes whenever what depends on it goes stale."""

    __slots__ = ("compiled", "name", "parent", "stamp", "value")

    def __init__(self, name: str, parent: "Frame | None") -> None:
        self.name, self.parent = name, parent
        self.value: Any = None
        self.stamp = 0
        self.compiled: dict[Node, tuple[Thunk, Thunk]] = {}

    def set(self, value: Any) -> None:
        self.value = value
        self.stamp += 1

    def owner(self, names: frozenset[str]) -> "Frame":
        """The innermost frame that binds one of the names, or else the outermost."""
        frame = self
        while frame.parent and frame.name not in names:
            frame = frame.parent
        return frame


class Machine:
    """One formula, compiled. The outermost frame holds the values of its free symbols."""

    def __init__(self, formula: Node, binders: Mapping[str, Builder]) -> None:
        uses = Counter(arg for node in tree.walk(formula) for arg in node.args)
        self._shared = {node for node, count in uses.items() if count > 1}
        self._binders = binders
        self._root = Frame("", None)
        self._frames = [self._root]
        self._cost = cost(formula)
        self.tables: dict[Any, Any] = {}  # what binders remember during one run
        self.effort = Effort(0)
        self._result = self.compile(formula, self._root)

    def run(self, values: Values, effort: Effort) -> Any:
        """The value at the current working precision."""
        self._root.set(values)
        self.tables.clear()
        self.effort = effort
        effort.spend(self._cost)
        return self._result()

    def frame(self, name: str, parent: Frame) -> Frame:
        self._frames.append(Frame(name, parent))
        return self._frames[-1]

    def share(self, nodes: Iterable[Node]) -> None:
        """From now on compile these so that they are computed once for all who use them."""
        self._shared.update(nodes)

    def compile(self, node: Node, frame: Frame) -> Thunk:
        owner = frame.owner(node.free) if frame.parent else frame
        if node not in owner.compiled:
            thunk = self._build(node, owner)
            is_trivial = node.op in ("number", "symbol")
            owner.compiled[node] = thunk, thunk if is_trivial else _cached(thunk, owner)
        plain, cached = owner.compiled[node]
        return cached if owner is not frame or node in self._shared else plain

    def function(self, body: Node, name: str, parent: Frame) -> Callable[[Any], Any]:
        """The body of a binder, as a function of its variable."""
        frame = self.frame(name, parent)
        thunk, units = self.compile(body, frame), cost(body, name)

        def at(value: Any) -> Any:
            self.effort.spend(units)
            frame.value = value
            frame.stamp += 1
            return thunk()

        return at

    def sharply(
        self, thunk: Thunk, bits: float, floor: float = -math.inf, most: int = MAX_PRECISION
    ) -> Number:
        """A value good to `bits`, or to within 2^floor, if `most` bits of precision make it so."""
        best = None
        precision = ctx.prec
        while True:
            try:
                value = thunk() if precision == ctx.prec else self._at_precision(thunk, precision)
                if accuracy(value) >= bits and not is_infinite(value):
                    return value
                if uncertainty(finite(value)) <= floor:
                    return value
                if best is not None and accuracy(best) > 4 and accuracy(value) < accuracy(best) + 8:
                    return value  # something other than rounding sets the limit
                best = value
            except Imprecise:
                if precision >= most and best is None:
                    raise
            if precision >= most:
                return best
            precision = min(3 * precision, most)

    def _at_precision(self, thunk: Thunk, precision: int) -> Number:
        for frame in self._frames:
            frame.stamp += 1
        with ctx.workprec(precision):
            return thunk()

    def _build(self, node: Node, frame: Frame) -> Thunk:
        if node.bound:
            return self._binders[node.op](self, node, frame)
        if node.op == "mul":
            return self._product(node, frame)
        if node.op in ("either", "orders"):
            choose = _either if node.op == "either" else _in_some_order
            return choose(*(self._lazily(arg, frame) for arg in node.args))
        args = [self.compile(arg, frame) for arg in node.args]
        match node.op:
            case "number":
                constant = balls.exact(node.label)
                return lambda: constant
            case "symbol":
                name = node.label
                return (lambda: frame.value) if frame.parent else (lambda: frame.value[name])
            case "add":
                return _added(self._grouped(node, frame))
            case "pow" if node.args[1] is tree.MINUS_ONE:
                return _applied(balls.reciprocal, args[:1])
            case "if" | "shortcut":
                return _branch(*args)
            case "unless_divergent":
                return _unless_divergent(*args)
            case "and":
                return lambda: all(arg() for arg in args)
            case "or":
                return lambda: any(arg() for arg in args)
            case "vector":
                return lambda: tuple(arg() for arg in args)
            case "element":
                return _applied(_element, args)
            case "noted":
                return _applied(lambda value: self._noted(value, node.label), args)
            case op if op in SIGNS:
                return _applied(lambda a, b: (0 if a == b else sign(a - b)) in SIGNS[op], args)
            case op if op in _CONSTANTS:
                return _CONSTANTS[op]
        function = RULES[node.op].value
        assert callable(function), "a formula is put in its function's place by `prepared`"
        return _applied(function, args)

    def _grouped(self, node: Node, frame: Frame) -> list[Thunk]:
        """The operands of a sum or product, with those that are constant here taken as one."""
        constant = [arg for arg in node.args if frame.owner(arg.free) is not frame]
        if len(constant) < 2:
            return [self.compile(arg, frame) for arg in node.args]
        varying = [arg for arg in node.args if arg not in constant]
        return [self.compile(arg, frame) for arg in (node.with_args(*constant), *varying)]

    def _product(self, node: Node, frame: Frame) -> Thunk:
        """Sums come last, and are skipped under a zero coefficient: all their terms vanish."""
        sums = [factor for factor in node.args if factor.op in ("sum", "either", "orders")]
        others = [factor for factor in node.args if factor not in sums]
        if not (sums and others):
            return _multiplied(self._grouped(node, frame))
        coefficient, total = (self.compile(tree.mul(*each), frame) for each in (others, sums))
        return lambda: 0 if (scale := coefficient()) == 0 else scale * total()

    def _lazily(self, node: Node, frame: Frame) -> Thunk:
        return lambda: self.compile(node, frame)()

    def _noted(self, value: Number, note: str) -> Number:
        self.effort.notes.add(note)
        return value


def cost(body: Node, name: str | None = None) -> int:
    """Units of work to evaluate `body` when `name` changes. Binders count their own."""
    seen, stack = set(), [body]
    while stack:
        node = stack.pop()
        if node not in seen and node.args and (name is None or name in node.free):
            seen.add(node)
            stack.extend(() if node.bound else node.args)
    return 2 + sum(COSTS.get(node.op, len(node.args) // 2) for node in seen)


def _cached(thunk: Thunk, frame: Frame) -> Thunk:
    stamp, value = -1, None

    def cached() -> Any:
        nonlocal stamp, value
        if stamp != frame.stamp:
            value = thunk()
            stamp = frame.stamp
        return value

    return cached


def _applied(function: Callable[..., Any], args: list[Thunk]) -> Thunk:
    match args:
        case [a]:
            return lambda: function(a())
        case [a, b]:
            return lambda: function(a(), b())
    return lambda: function(*[arg() for arg in args])


def _added(args: list[Thunk]) -> Thunk:
    match args:
        case [a]:
            return a
        case [a, b]:
            return lambda: a() + b()
        case [a, b, c]:
            return lambda: a() + b() + c()
    return lambda: reduce(operator.add, [arg() for arg in args])


def _multiplied(args: list[Thunk]) -> Thunk:
    match args:
        case [a]:
            return a
        case [a, b]:
            return lambda: a() * b()
        case [a, b, c]:
            return lambda: a() * b() * c()
        case [a, b, c, d]:
            return lambda: a() * b() * c() * d()
    return lambda: reduce(operator.mul, [arg() for arg in args])


def _branch(condition: Thunk, yes: Thunk, no: Thunk) -> Thunk:
    def branch() -> Number:
        try:
            chosen = yes if condition() else no
        except Imprecise:  # on the border between the cases, enclose both
            return ball(balls.real(yes())).union(ball(balls.real(no())))
        return chosen()

    return branch


def _unless_divergent(value: Thunk, otherwise: Thunk) -> Thunk:
    def choose() -> Number:
        try:
            return value()
        except Divergent:
            return otherwise()

    return choose


def _element(vector: tuple[Number, ...], index: Number) -> Number:
    position = as_integer(index)
    if position is None or not 1 <= position <= len(vector):
        raise Nonexistent(f"a vector of length {len(vector)} has no entry {index}")
    return vector[position - 1]


def _either(quick: Thunk, printed: Thunk) -> Thunk:
    def either() -> Number:
        try:
            return quick()
        except Imprecise:
            raise
        except NoValue:
            return printed()

    return either


def _in_some_order(likeliest: Thunk, *others: Thunk) -> Thunk:
    """A multiple sum diverges only if it does so in every order."""

    def total() -> Number:
        try:
            return likeliest()
        except Divergent as divergence:
            for other in others:
                try:
                    return other()
                except (Divergent, Singular):
                    continue
                except (Unresolved, OutOfWork):
                    raise Suspect(f"in the likeliest order of summation, {divergence}") from None
            raise

    return total
