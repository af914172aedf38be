"""Plain values of a definition at a few seeded parameters, to find out what shape it has.

They have no error bound, so they only choose how a quantity is written. No verdict rests on them.
"""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import mpmath

from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import SIGNS

Values = Mapping[str, Any]

DRAWS = 6
_MOST_TERMS = 40
_HUGE = 10**6  # beyond this an argument counts as infinite, since mpmath might never return

_mp = mpmath.mp.clone()
_mp.dps = 240
_CONSTANTS = {"pi": _mp.pi, "inf": _mp.inf, "euler_gamma": _mp.euler}
_SLOW = ("hyper", "meijerg", "lerchphi", "gamma_inv", "beta_inv")


class Unknown(Exception):
    """The formula has no real value here, or none that is quickly found."""


def estimate(node: Node, values: Values) -> Any:
    """A real number of mpmath's, which may be infinite."""
    return _real(_Estimator(values), node)


def function_of(name: str, node: Node, values: Values, digits: int) -> Callable[[Any], Any]:
    """The same as a function of one more symbol. The parts without it are computed once."""
    constant: dict[Node, Any] = {}

    def at(point: Any) -> Any:
        estimator = _Estimator({**values, name: _mp.mpf(point)})
        estimator.known |= constant
        with _mp.workdps(digits):
            value = _real(estimator, node)
        if not constant:
            constant.update((k, v) for k, v in estimator.known.items() if name not in k.free)
        return value

    return at


def _real(estimator: "_Estimator", node: Node) -> Any:
    try:
        value = estimator.of(node)
    except (ArithmeticError, LookupError, TypeError, ValueError, mpmath.libmp.NoConvergence):
        raise Unknown from None
    if _mp.isnan(value) or _mp.im(value):
        raise Unknown
    return _mp.re(value)


def power_of_ten(exponent: int) -> Any:
    return _mp.mpf(10) ** exponent


def draws(parameters: Sequence[Variable], given: Sequence[Node]) -> Iterator[Values]:
    """Up to DRAWS sets of moderate parameters that meet the conditions."""
    generator, found = random.Random(0), 0
    for _ in range(10 * DRAWS):
        values: dict[str, Any] = {}
        try:
            while ready := [
                each
                for each in parameters
                if each.name not in values and each.needs <= values.keys()
            ]:
                values[ready[0].name] = _drawn(ready[0], values, generator)
            if not all(estimate(condition, values) for condition in given):
                continue
        except Unknown:
            continue
        yield values
        if (found := found + 1) == DRAWS:
            return


def _drawn(variable: Variable, values: Values, generator: random.Random) -> Any:
    if variable.length is None:
        return _inside(variable.domain, values, generator)
    length = min(estimate(variable.length, values), _MOST_TERMS)
    return [_inside(variable.domain, values, generator) for _ in range(int(length))]


def _inside(domain: Domain, values: Values, generator: random.Random) -> Any:
    lower, upper = estimate(domain.lower, values), estimate(domain.upper, values)
    step = _mp.mpf(math.exp(generator.uniform(-1, 1.5)))
    if _mp.isfinite(lower):
        value = lower + (step if _mp.isinf(upper) else (upper - lower) * step / (1 + step))
    else:
        value = upper - step if _mp.isfinite(upper) else step * generator.choice((-1, 1))
    return _mp.ceil(value) if domain.integer else value


class _Estimator:
    def __init__(self, values: Values, budget: Iterator[int] | None = None) -> None:
        self.values = values
        self.budget = budget or iter(range(_MOST_TERMS**2))  # terms, shared by nested sums
        self.known: dict[Node, Any] = {}

    def of(self, node: Node) -> Any:
        if node not in self.known:
            self.known[node] = self._value(node)
        return self.known[node]

    def _value(self, node: Node) -> Any:
        match node:
            case Node("number", _, value):
                return _mp.mpf(value.numerator) / value.denominator
            case Node("symbol", _, name):
                return self.values[name]
            case Node("if", (condition, yes, no)):
                return self.of(yes if self.of(condition) else no)
            case Node("sum", (_, _, Node("inf")), (_,)):
                return self._series(node)
            case Node("sum", _, (_,)):
                return _mp.fsum(self._terms(node))
            case Node("product"):
                return _mp.fprod(self._terms(node))
            case Node("diff", (body, point)):
                return self._slope(body, node.bound[0], self.of(point))
        if node.bound:
            raise Unknown
        return _applied(node.op, [self.of(arg) for arg in node.args])

    def _slope(self, body: Node, name: str, point: Any) -> Any:
        step = (abs(point) or 1) * _mp.mpf(10) ** -(_mp.dps // 3)
        above, below = (
            _Estimator({**self.values, name: point + each}, self.budget).of(body)
            for each in (step, -step)
        )
        return (above - below) / (2 * step)

    def _series(self, node: Node) -> Any:
        """Its sum, if its terms soon fall below the working precision."""
        total, negligible = _mp.zero, 0
        for term in self._terms(node, 3 * _MOST_TERMS):
            total += term
            negligible = negligible + 1 if abs(term) < _mp.eps * abs(total) else 0
            if negligible > 2:
                return total
        raise Unknown

    def _terms(self, node: Node, count: int | None = None) -> Iterator[Any]:
        body, first, last = node.args
        start = int(self.of(first))
        for index in range(start, start + count if count else int(self.of(last)) + 1):
            if next(self.budget, None) is None:
                raise Unknown
            yield _Estimator({**self.values, node.bound[0]: _mp.mpf(index)}, self.budget).of(body)


def _applied(op: str, args: list[Any]) -> Any:
    match op, args:
        case "add", _:
            return _mp.fsum(args)
        case "mul", _:
            return _mp.fprod(args)
        case "pow", [base, exponent]:
            return _mp.inf if base == 0 and exponent < 0 else base ** _capped(exponent)
        case "vector", _:
            return args
        case "element", [vector, index]:
            return vector[int(index) - 1]
        case "and" | "or", _:
            return (all if op == "and" else any)(args)
        case _, [left, right] if op in SIGNS:
            return (left > right) - (left < right) in SIGNS[op]
        case "abs" | "min" | "max" | "log" | "sqrt", _:
            return _function(op, len(args))(*args)
        case _ if op in FUNCTIONS and op not in _SLOW:
            return _function(op, len(args))(*map(_capped, args))
    return +_CONSTANTS[op]


def _capped(value: Any) -> Any:
    return value if abs(value) < _HUGE else value * _mp.inf


@cache
def _function(name: str, count: int) -> Callable[..., Any]:
    return FUNCTIONS[name].in_context(_mp, count)
