"""Putting in a substitute, from its record, for a function whose usual form would not serve.

Which one is needed is found by trial. Every form is exact wherever it has a value, so a poor choice
gives NaN, which the self-check reports, and never a wrong number.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache, cached_property

from ogive.codegen.algebra.functions.elementary import LARGEST_EXACT_POWER
from ogive.codegen.algebra.records import Substitute, record
from ogive.codegen.passes.context import Unsupported
from ogive.codegen.passes.probes import trial_points
from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader, Syntax
from ogive.derivations.language.tree import ZERO, Node, call
from ogive.derivations.papers.definitions import Definition
from ogive.verification.evaluation.values import evaluate, is_true
from ogive.verification.numerics.balls import as_fraction, as_integer, exact, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.points import Point

_MOST_POINTS = 72
# How far out a range with no end is tried.
_FAR = 40
_POSITIONS = (1, 2, 7)


def with_defaults(node: Node) -> Node:
    function = record(node.op)
    missing = len(function.arguments) - len(node.args)
    if not (function.defaults and missing):
        return node
    return node.with_args(*node.args, *map(tree.number, function.defaults[-missing:]))


def in_one_index(recurrence: Node) -> Node:
    """With each argument put in that the recurrence only passes on."""
    (body, *arguments), (own, *formals) = recurrence.args, recurrence.bound
    sequence = tree.symbol(own)
    recalls = [each for each in tree.walk(body) if each.op == "recall" and each.args[0] is sequence]
    moving = [
        k
        for k, name in enumerate(formals)
        if any(each.args[k + 1] is not tree.symbol(name) for each in recalls)
    ]
    if len(moving) != 1:
        raise Unsupported("a recurrence must run on one of its arguments, and pass the others on")
    (k,) = moving

    def shortened(node: Node) -> Node:
        is_own = node.op == "recall" and node.args[0] is sequence
        return node.with_args(sequence, node.args[k + 1]) if is_own else node

    # Outside the binder, the substitution keeps its own names apart from those of the arguments.
    single = Node(
        "recurrence", (tree.rewrite(body, shortened), tree.symbol("place'")), (own, formals[k])
    )
    passed = dict(zip(formals, arguments, strict=True))
    return tree.substitute(single, {"place'": passed.pop(formals[k]), **passed})


def with_substitutes(formula: Node, definition: Definition) -> Node:
    variables = frozenset(() if definition.is_discrete else definition.variables)
    return _Scope(lambda: trial_points(definition, wild=True), variables, {})(formula)


class _TableReader(Reader):
    """Its names end in a prime, so that they never capture a user's."""

    def name(self, name: str, at: Syntax) -> Node:
        return tree.symbol(f"{name}'")

    def identifier(self, syntax: Syntax, role: str) -> str:
        return f"{super().identifier(syntax, role)}'"

    @contextmanager
    def binding(self, op: str, names: tuple[str, ...], limits: list[Node]) -> Iterator[None]:
        yield


@cache
def table_formula(text: str) -> Node:
    return _TableReader().formula(Source(text))


def table_condition(text: str) -> Node:
    return table_formula(f"if({text}, 1, 0)").args[0]


class _Scope:
    """`draw` gives trial values of every name in scope; a derivative is wanted by `variables`.

    `formals` names the index of each recurrence that is open.
    """

    def __init__(
        self,
        draw: Callable[[], Sequence[Point]],
        variables: frozenset[str],
        formals: Mapping[str, str],
    ) -> None:
        self.draw, self.variables, self.formals = draw, variables, formals
        self._done: dict[Node, Node] = {}

    @cached_property
    def points(self) -> Sequence[Point]:
        return self.draw()

    def __call__(self, node: Node) -> Node:
        if node not in self._done:
            self._done[node] = self._rewritten(node)
        return self._done[node]

    def _rewritten(self, node: Node) -> Node:
        if node.op == "recurrence":
            return self._recurrence(in_one_index(node))
        if node.op == "recall":
            self._check_descent(node)
        if node.bound:
            variables = self.variables.difference(node.bound)
            variables |= {*node.bound} if node.op == "diff" else set()
            inner = _Scope(lambda: list(self._under(node))[:_MOST_POINTS], variables, self.formals)
            return node.with_args(inner(node.args[0]), *map(self, self._ends(node)))
        if node.op == "pow" and (signed := self._signed_power(*node.args)):
            return signed
        node = with_defaults(node)
        for row in record(node.op).substitutes:
            if form := self._instead(row, node):
                return self(form)
        return node.with_args(*map(self, node.args))

    def _recurrence(self, node: Node) -> Node:
        (body, place), (own, formal) = node.args, node.bound
        if not all(self._wholes(place)):
            raise Unsupported("the index of a recurrence must be an integer")

        def draw() -> Sequence[Point]:
            return [{**point, formal: k} for point in self.points for k in _POSITIONS][
                :_MOST_POINTS
            ]

        inner = _Scope(draw, self.variables.difference(node.bound), {**self.formals, own: formal})
        return node.with_args(inner(body), self(place))

    def _check_descent(self, recall: Node) -> None:
        sequence, place = recall.args
        is_later = call(">=", place, tree.symbol(self.formals[sequence.label]))
        if any(self._truths(is_later)) or not all(self._wholes(place)):
            raise Unsupported("a recurrence may use only its terms at lower integers")

    def _wholes(self, formula: Node) -> Iterator[bool]:
        return self._tried(formula, lambda at: as_integer(_value(formula, at)) is not None)

    def _ends(self, binder: Node) -> Sequence[Node]:
        """A sum that is more than empty must not count a negative number of terms."""
        if binder.op not in ("sum", "product") or any(map(tree.is_infinite, binder.args[1:])):
            return binder.args[1:]
        _, first, last = binder.args
        before = tree.add(first, tree.MINUS_ONE)
        if first.free | last.free and any(self._truths(call("<", last, before))):
            return first, call("max", last, before)
        return first, last

    def _instead(self, row: Substitute, node: Node) -> Node | None:
        formals = record(node.op).arguments
        given = {f"{name}'": arg for name, arg in zip(formals, node.args, strict=True)}
        moves = (
            not self.variables.isdisjoint(given[f"{name}'"].free) for name in row.moving.split()
        )
        if row.moving and not any(moves):
            return None
        for text, quantifier in ((row.ever, any), (row.always, _all_of_some)):
            if text and not quantifier(self._truths(tree.substitute(table_condition(text), given))):
                return None
        return tree.substitute(table_formula(row.form), given)

    def _signed_power(self, base: Node, exponent: Node) -> Node | None:
        """A whole power goes through the logarithm of its base, which must then be positive."""
        if exponent.op == "number" and abs(exponent.label) <= LARGEST_EXACT_POWER:
            return None
        if not _all_of_some(self._wholes(exponent)):
            return None
        negative = list(self._truths(call("<", base, ZERO)))
        if not any(negative):
            return None
        base, exponent = self(base), self(exponent)
        sign, size = call("alternating", exponent), tree.negate(base)
        if not all(negative):
            sign, size = call("if", call("<", base, ZERO), sign, tree.ONE), call("abs", base)
        return tree.mul(sign, call("pow", size, exponent))

    def _truths(self, condition: Node) -> Iterator[bool]:
        return self._tried(condition, lambda point: is_true(condition, point))

    def _tried(self, formula: Node, test: Callable[[Point], bool]) -> Iterator[bool]:
        """A probability, or an earlier term of a recurrence, has no values to try."""
        for point in (each for each in self.points if formula.free <= each.keys()):
            with suppress(NoValue):
                yield test(point)

    def _under(self, binder: Node) -> Iterator[Point]:
        for turn in range(3):
            for point in self.points:
                with suppress(NoValue):
                    yield {**point, **dict.fromkeys(binder.bound, _bound(binder, point, turn))}


def _all_of_some(truths: Iterator[bool]) -> bool:
    return next(truths, False) and all(truths)


def _value(formula: Node, point: Point) -> object:
    return real(evaluate(formula, point, Effort(32, 50_000)))


def _bound(binder: Node, point: Point, turn: int) -> object:
    """A value of a binder's variable: near each end of its range in turn, and then between."""
    ends = [as_fraction(_value(e, point)) for e in binder.args[1:] if not tree.is_infinite(e)]
    if binder.op == "compositions":
        total, length = map(int, ends)
        return tuple(total * (k == turn % length) for k in range(length))
    low, high = (ends[0], ends[-1]) if ends else (Fraction(0), Fraction(0))
    if binder.args[1] is tree.MINUS_INFINITY:
        low = min(low, Fraction(0)) - _FAR
    if binder.args[-1] is tree.INFINITY:
        high = max(high, Fraction(0)) + _FAR
    if binder.op in ("sum", "product"):
        if high < low:
            raise NoValue("the range is empty")
        return int((low, high, (low + high) // 2)[turn])
    return exact(low + (high - low) * Fraction((1, 990, 370)[turn], 1000))
