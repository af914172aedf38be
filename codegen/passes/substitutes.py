"""Forms that stand in for a function where its usual primitive would have no value, or be slow.

Which one is needed is found by trial. Every form is exact wherever it has a value, so a poor choice
gives NaN, which the self-check reports, and never a wrong number.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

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

# A larger power of a number would take too long to work out exactly.
LARGEST_EXACT_POWER = 2000
_MOST_POINTS = 72
# How far out a range with no end is tried.
_FAR = 40


@dataclass(frozen=True)
class StandIn:
    """It is used if `ever` holds at some trial, `always` at all, and x is in one of `moving`."""

    function: str
    form: str
    ever: str = ""
    always: str = ""
    moving: str = ""


STAND_INS = (
    # The primitive is log(Gamma(a)) for a > 0.
    StandIn(
        "Gamma(a)",
        "Gamma(if(a > 0, a, 1 - a))^if(a > 0, 1, -1)/if(a > 0, 1, sin(pi*a)/pi)",
        ever="a <= 0",
    ),
    StandIn("factorial(n)", "Gamma(n + 1)", ever="n <= -1"),
    StandIn("Beta(a, b)", "Gamma(a)*Gamma(b)/Gamma(a + b)", ever="a <= 0 or b <= 0"),
    StandIn(
        "binomial(n, k)",
        "factorial(n)/(factorial(k)*factorial(n - k))",
        ever="min(n, k, n - k) <= -1",
    ),
    StandIn(
        "digamma(a)", "digamma(if(a > 0, a, 1 - a)) - if(a > 0, 0, pi/tan(pi*a))", ever="a < 0"
    ),
    StandIn("uppergamma(a, z)", "-Ei(-z)", always="a = 0"),
    StandIn("uppergamma(a, z)", "integral(t^(a - 1)*exp(-t), t, z, inf)", ever="a <= 0"),
    StandIn("lowergamma(a, z)", "Gamma(a) - uppergamma(a, z)", ever="a < 0"),
    # These have no primitive of their own.
    StandIn("polylog(s, z)", "sum(z^j/j^s, j, 1, inf)", ever="s <= 0"),
    StandIn("polylog(s, z)", "z*integral(t^(s - 1)/(exp(t) - z), t, 0, inf)/Gamma(s)"),
    StandIn("polygamma(n, a)", "digamma(a)", always="n = 0"),
    StandIn("polygamma(n, a)", "(-1)^(n + 1)*factorial(n)*zeta(n + 1, a)"),
    # The primitives have no derivative by a shape.
    StandIn("uppergamma(a, z)", "Gamma(a) - lowergamma(a, z)", moving="a"),
    StandIn(
        "lowergamma(a, z)",
        "Gamma(a)*sum(z^(a + j)*exp(-z)/Gamma(a + j + 1), j, 0, inf)",
        moving="a",
    ),
    StandIn(
        "betainc(a, b, z)",
        "z^a*(1 - z)^b/Gamma(b)*sum(Gamma(a + b + j)/Gamma(a + 1 + j)*z^j, j, 0, inf)",
        moving="a b",
    ),
    StandIn("zeta(s)", "zeta(s, 1)"),
    StandIn(
        "zeta(s, a)",
        "integral(t^(s - 1)*exp(-a*t)/(1 - exp(-t)), t, 0, inf)/Gamma(s)",
        moving="s",
    ),
    # A hypergeometric function in a CDF is most often an incomplete gamma or beta function.
    StandIn(
        "hyp1f1(a, b, z)",
        "Gamma(a + 1)*(-z)^(-a)*lowergamma(a, -z)/Gamma(a)",
        always="b = a + 1 and a > 0 and z < 0",
    ),
    StandIn(
        "hyp1f1(a, b, z)",
        "Gamma(b)*exp(z)*z^(1 - b)*lowergamma(b - 1, z)/Gamma(b - 1)",
        always="a = 1 and b > 1 and z > 0",
    ),
    StandIn("hyp2f1(a, b, c, z)", "hyp2f1(b, a, c, z)", always="c = b + 1 and a != b"),
    StandIn(
        "hyp2f1(a, b, c, z)",
        "a*z^(-a)*Beta(a, 1 - b)*betainc(a, 1 - b, z)",
        always="c = a + 1 and a > 0 and b < 1 and 0 < z < 1",
    ),
    StandIn(
        "hyp2f1(a, b, c, z)",
        "a*(-z)^(-a)*Beta(a, b - a)*betainc(a, b - a, -z/(1 - z))",
        always="c = a + 1 and 0 < a < b and z < 0",
    ),
)


def with_stand_ins(formula: Node, definition: Definition) -> Node:
    variables = frozenset(definition.variables)
    return _Scope(lambda: trial_points(definition, wild=True), variables)(formula)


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
    """`draw` gives trial values of every name in scope; a derivative is wanted by `variables`."""

    def __init__(self, draw: Callable[[], Sequence[Point]], variables: frozenset[str]) -> None:
        self.draw, self.variables = draw, variables
        self._done: dict[Node, Node] = {}

    @cached_property
    def points(self) -> Sequence[Point]:
        return self.draw()

    def __call__(self, node: Node) -> Node:
        if node not in self._done:
            self._done[node] = self._rewritten(node)
        return self._done[node]

    def _rewritten(self, node: Node) -> Node:
        if node.bound:
            variables = self.variables.difference(node.bound)
            variables |= {*node.bound} if node.op == "diff" else set()
            inner = _Scope(lambda: list(self._under(node))[:_MOST_POINTS], variables)
            return node.with_args(inner(node.args[0]), *map(self, self._ends(node)))
        if node.op == "pow" and (signed := self._signed_power(*node.args)):
            return signed
        for row in STAND_INS:
            if row.function.startswith(f"{node.op}(") and (form := self._instead(row, node)):
                return self(form)
        return node.with_args(*map(self, node.args))

    def _ends(self, binder: Node) -> Sequence[Node]:
        """A sum that is more than empty must not count a negative number of terms."""
        if binder.op not in ("sum", "product") or any(map(tree.is_infinite, binder.args[1:])):
            return binder.args[1:]
        _, first, last = binder.args
        before = tree.add(first, tree.MINUS_ONE)
        if first.free | last.free and any(self._truths(call("<", last, before))):
            return first, call("max", last, before)
        return first, last

    def _instead(self, row: StandIn, node: Node) -> Node | None:
        formals = table_formula(row.function).args
        if len(formals) != len(node.args):
            return None
        given = {formal.label: arg for formal, arg in zip(formals, node.args, strict=True)}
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
        if not _all_of_some(self._tried(lambda at: as_integer(_value(exponent, at)) is not None)):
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
        return self._tried(lambda point: is_true(condition, point))

    def _tried(self, test: Callable[[Point], bool]) -> Iterator[bool]:
        for point in self.points:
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
