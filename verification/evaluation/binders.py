"""Sums, products, integrals, roots and limits: from their trees to the numerical methods."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise

from flint import ctx

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node, call
from ogive.verification.evaluation import sequences, shared
from ogive.verification.evaluation.bodies import Body
from ogive.verification.evaluation.closures import Builder, Frame, Machine, Thunk
from ogive.verification.evaluation.derivatives import derivative
from ogive.verification.evaluation.running import running_integral, running_sum
from ogive.verification.evaluation.terms import Terms
from ogive.verification.numerics import limits, modes, roots
from ogive.verification.numerics.balls import (
    Number,
    as_integer,
    ball,
    is_exact,
    is_infinite,
    real,
)
from ogive.verification.numerics.integrals import quadrature
from ogive.verification.numerics.integrals.survey import Infinite
from ogive.verification.numerics.outcomes import (
    Divergent,
    Nonexistent,
    Singular,
    Unresolved,
)
from ogive.verification.numerics.real_line import End, Line
from ogive.verification.numerics.sums import convergence, series


def _parts(
    machine: Machine, node: Node, frame: Frame
) -> tuple[Callable[[Number], Number], list[Thunk]]:
    body, *others = node.args
    return machine.function(body, node.bound[0], frame), [machine.compile(o, frame) for o in others]


def _index(value: Number) -> float:
    if is_infinite(value):
        return math.inf if value > 0 else -math.inf
    index = as_integer(value)
    if index is None:
        raise Unresolved("a limit of a sum or product is not an integer")
    return index


def _inputs(node: Node, frame: Frame, hidden: frozenset[str] = frozenset()) -> Iterator[Node]:
    """The largest parts of a binder that change with the binders around it, and not within it."""
    for position, arg in enumerate(node.args):
        inner = hidden.union(node.bound) if position == 0 else hidden
        if arg.op == "add" and not arg.free.isdisjoint(inner):  # j + k counts only as a whole
            outer = [term for term in arg.args if term.free.isdisjoint(inner)]
            arg = call("vector", tree.add(*outer), *(t for t in arg.args if t not in outer))
        if frame.owner(arg.free - inner).parent:
            is_input = arg.free.isdisjoint(inner) and arg.op in ("symbol", "add", "mul")
            yield from [arg] if is_input and _is_polynomial(arg) else _inputs(arg, frame, inner)


def _is_polynomial(node: Node) -> bool:
    return all(each.op in ("symbol", "number", "add", "mul") for each in tree.walk(node))


def _tabulated(machine: Machine, node: Node, frame: Frame, compute: Thunk) -> Thunk:
    """Remember the value for each combination of its inputs, which nested sums revisit."""
    parts = tuple(dict.fromkeys(_inputs(node, frame)))
    inputs = [machine.compile(part, frame) for part in parts]

    is_shared = frame.parent is None and shared.is_worth_sharing(node)

    def lookup() -> Number:
        values = [each() for each in inputs]
        if not all(map(is_exact, values)):
            return compute()
        effort = machine.effort
        key = (node, parts, effort.goal, *((each.numerator, each.denominator) for each in values))
        # More precision helps a sum, but the goal alone limits the other methods.
        table, key = (machine.tables, (*key, ctx.prec)) if node.op == "sum" else (effort.found, key)
        if key not in table and is_shared:
            table[key] = shared.value(node, frame.value, effort, compute)
        elif key not in table:
            table[key] = compute()
        effort.estimated |= node.op != "sum"
        return table[key]

    return lookup


def _sum(machine: Machine, node: Node, frame: Frame) -> Thunk:
    body, lower, upper = node.args
    (name,) = node.bound
    if lower is tree.MINUS_INFINITY:
        mirrored = tree.substitute(body, {name: tree.negate(tree.symbol(name))})
        if upper is not tree.INFINITY:
            return _sum(machine, node.with_args(mirrored, tree.negate(upper), tree.INFINITY), frame)
        halves = node.with_args(body, tree.ZERO, upper), node.with_args(mirrored, tree.ONE, upper)
        return machine.compile(tree.add(*halves), frame)
    terms = Terms(machine, body, name, frame)
    first, last = machine.compile(lower, frame), machine.compile(upper, frame)
    is_fixed = not frame.owner(body.free - {name}).parent
    total = running_sum(terms) if frame.parent and is_fixed else partial(series.total, terms)

    def value() -> Number:
        start = _index(first())
        return 0 if math.isinf(start) else total(int(start), _index(last()))

    return _tabulated(machine, node, frame, value)


def _minorant(machine: Machine, node: Node, frame: Frame) -> Thunk:
    term, (first, last) = _parts(machine, node, frame)
    return lambda: convergence.least_sum(term, int(_index(first())), _index(last()))


def _product(machine: Machine, node: Node, frame: Frame) -> Thunk:
    if any(map(tree.is_infinite, node.args[1:])):
        return _infinite_product(machine, node, frame)
    factor, (first, last) = _parts(machine, node, frame)

    def product() -> Number:
        start, stop = _index(first()), _index(last())
        if stop - start > series.MAX_TERMS:
            raise Unresolved(f"a product has more than {series.MAX_TERMS:,} factors")
        one = 1 if stop - start < series.MAX_EXACT_TERMS else ball(1)
        return math.prod(map(factor, range(int(start), int(stop) + 1)), start=one)

    return product


def _infinite_product(machine: Machine, node: Node, frame: Frame) -> Thunk:
    logarithm = Node("sum", (call("log", node.args[0]), *node.args[1:]), node.bound)
    value = machine.compile(call("exp", logarithm), frame)

    def product() -> Number:
        try:
            return value()
        except (Divergent, Singular):
            raise Unresolved("an infinite product is zero or has no value") from None

    return product


def _compositions(machine: Machine, node: Node, frame: Frame) -> Thunk:
    term, (total, length) = _parts(machine, node, frame)

    def vectors(k: float, m: float) -> Iterator[tuple[int, ...]]:
        if k < 0 or m < 1:
            return
        if k + m > 1000 or math.comb(int(k + m - 1), int(k)) > series.MAX_TERMS:
            raise Unresolved(f"a sum has more than {series.MAX_TERMS:,} terms")
        places = int(k + m - 1)
        for bars in combinations(range(places), int(m - 1)):  # stars and bars
            yield tuple(after - before - 1 for before, after in pairwise((-1, *bars, places)))

    return lambda: sum(map(term, vectors(_index(total()), _index(length()))))


def _ranged(machine: Machine, node: Node, frame: Frame) -> tuple[Body, End, End]:
    """The body of a binder over a real range, and the ends of that range."""
    lower, upper = (machine.compile(end, frame) for end in node.args[-2:])
    body = Body(machine, node.args[0], node.bound[0], frame)
    return body, lambda: real(lower()), lambda: real(upper())


def _integral(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, lower, upper = _ranged(machine, node, frame)

    def whole() -> Number:
        try:
            return quadrature.integrate(f, lower, upper)
        except Infinite as error:
            if node.op == "expectation":
                raise Nonexistent("the integral that defines it is infinite") from None
            raise Divergent(str(error)) from None

    moving = [end for end in node.args[1:] if frame.owner(end.free).parent]
    if len(moving) == 1 and not frame.owner(node.args[0].free.difference(node.bound)).parent:
        is_upper = moving[0] is node.args[2]
        return running_integral(f, upper if is_upper else lower, 1 if is_upper else -1, whole)
    return _tabulated(machine, node, frame, whole)


def _cut_points(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, lower, upper = _ranged(machine, node, frame)
    return lambda: quadrature.cut_points(f, lower, upper)


def _line(lower: Thunk, upper: Thunk) -> Callable[[], Line]:
    return lambda: Line(real(lower()), real(upper()))


def _root(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, (level, lower, upper) = _parts(machine, node, frame)

    def root() -> Number:
        if node.op == "root" and (level() == 0 or level() == 1):
            return lower() if level() == 0 else upper()
        return roots.root(machine, lambda x: f(x) - level(), _line(lower, upper))

    return _tabulated(machine, node, frame, root)


def _argmax(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, *ends = _ranged(machine, node, frame)
    slope = machine.function(derivative(node.args[0], node.bound[0]), node.bound[0], frame)
    return _tabulated(machine, node, frame, lambda: modes.argmax(f, slope, _line(*ends)))


def _limit(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, (point,) = _parts(machine, node, frame)
    # At an end of the support, which shows as a case for the outside, the limit is from inside.
    x, cases = tree.symbol(node.bound[0]), set(tree.walk(node.args[0]))
    side = (call("<", x, node.args[1]) in cases) - (call(">", x, node.args[1]) in cases)
    costly = any(
        each.op in ("integral", "expectation") and x.label in each.args[0].free - {*each.bound}
        for each in cases
    )
    return _tabulated(
        machine, node, frame, lambda: limits.limit(machine, f, point, side, costly=costly)
    )


def _diff(machine: Machine, node: Node, frame: Frame) -> Thunk:
    f, (point,) = _parts(machine, node, frame)
    return lambda: limits.slope(machine, f, point())


BINDERS: dict[str, Builder] = {
    "sum": _sum,
    "minorant": _minorant,
    "product": _product,
    "compositions": _compositions,
    "integral": _integral,
    "expectation": _integral,
    "cut_points": _cut_points,
    "root": _root,
    "inverse": _root,
    "argmax": _argmax,
    "limit": _limit,
    "diff": _diff,
    **sequences.BINDERS,
}
