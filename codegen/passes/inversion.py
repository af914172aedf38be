"""The quantile function in closed form, by undoing a CDF one layer at a time.

A function is undone by the `inverse` in its record. Where x occurs more than once, the equation
must be a quadratic in one atom, or come to u*exp(c*u) = y. A choice of root is made by trial.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, permutations

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.constructors import call, exp, log, sqrt
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    contains,
    distributed,
    exponent,
    parts,
    product,
    split,
    symbol,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import main_argument, record
from ogive.codegen.passes.context import METHODS
from ogive.codegen.passes.identities import Identities
from ogive.codegen.passes.parameters import Parameters

# No names that a user can write.
PROBABILITY = "p'"
_LEVEL, _ROOT = symbol("level'"), symbol("root'")
_MOST_CANDIDATES = 16

# An equation, as the side that holds x and the side that does not.
Equation = tuple[Expr, Expr]


def quantile(cdf: Expr, x: Expr, parameters: Parameters, ranges: Ranges) -> Expr | None:
    """As a function of `PROBABILITY`."""
    if contains(cdf, "index", *METHODS) or any(record(e.op).is_costly for e in walk(cdf)):
        return None
    p, trials = (
        symbol(PROBABILITY),
        Identities(parameters.definition, (*parameters.names, x.label), ranges),
    )
    with suppress(NoDerivative, ZeroDivisionError):
        for found, is_chosen in islice(_Solver(x, ranges).solutions(cdf, p), _MOST_CANDIDATES):
            if not is_chosen or trials.is_usually(fn.substituted(found, {p: cdf}), x):
                return found
    return None


class _Solver:
    def __init__(self, x: Expr, ranges: Ranges) -> None:
        self.x, self.ranges = x, ranges

    def moves(self, expr: Expr) -> bool:
        return self.x.label in expr.free

    def solutions(self, expr: Expr, target: Expr) -> Iterator[tuple[Expr, bool]]:
        """Each with whether it is one of several that might have been right."""
        if expr is self.x:
            yield target, False
            return
        simpler = self._outer_layer(expr, target)
        for equation in simpler:
            for found, is_chosen in self.solutions(*equation):
                yield found, is_chosen or len(simpler) > 1

    def _outer_layer(self, expr: Expr, target: Expr) -> list[Equation]:
        if expr.op == "sum":
            constant = add(*(term for term in expr.args if not self.moves(term)))
            groups = polynomials.collected(expr - constant, self.moves)
            if len(groups) > 1:
                return self._repeated(expr, target) or self._with_exponential(expr, target)
            ((moving, scale),) = groups.items()
            return [(moving, (target - constant) / scale)]
        constant, moving = split(expr, self.moves)
        if constant is not ONE:
            return [(moving, target / constant)]
        front, y = exponent(expr)
        if front is ONE:
            return [(y, log(target))]
        if expr.op != "product":
            inverse, main = record(expr.op).inverse, main_argument(expr)
            shapes = expr.args[: expr.args.index(main)]
            if inverse is None or any(map(self.moves, shapes)):
                return []
            return [(main, each) for each in inverse(target, *shapes)]
        if len(expr.args) == 1:
            return self._roots_of(expr.args[0], int(expr.label[1][0]), target)
        return (
            self._repeated(expr, target)
            or self._tangent(expr, target)
            or self._times_exp(front, y, target)
        )

    def _roots_of(self, base: Expr, power: int, target: Expr) -> list[Equation]:
        target, n = (target, power) if power > 0 else (1 / target, -power)
        if n == 1:
            return [(base, target)]
        signs = [self.ranges.sign(base)] if self.ranges.sign(base) else [1, -1]
        return [(base, sign * fn.power(sign**n * target, ONE / n)) for sign in signs]

    def _tangent(self, expr: Expr, target: Expr) -> list[Equation]:
        angle = expr.args[0].args[0] if expr.args[0].args else ZERO
        for power in (1, -1) if expr.args[0].op in ("sin", "cos") else ():
            if expr is (fn.sin(angle) / fn.cos(angle)) ** power:
                return [(angle, call("atan", target**power) + k * PI) for k in (0, 1)]
        return []

    def _repeated(self, expr: Expr, target: Expr) -> list[Equation]:
        """The level stands for the target, whose own sums must not be multiplied out."""
        roots = (e for e in walk(expr) if e.op == "sqrt" and self.moves(e))
        if root := next((e for e in roots if not self.moves(e.args[0] / self.x)), None):
            changes = {root: _ROOT, self.x: _ROOT**2 * self.x / root.args[0]}
            found = _Solver(_ROOT, self.ranges)._repeated(fn.substituted(expr, changes), target)
            return [(fn.substituted(side, {_ROOT: root}), value) for side, value in found]
        for _, rest in polynomials.unfoldings(expr - _LEVEL, self.moves):
            groups = polynomials.collected(rest, self.moves)
            lowest = _lowest_powers(groups)
            polynomial = len(groups) > 1 and polynomials.in_one_atom(
                {monomial / lowest: each for monomial, each in groups.items()}
            )
            if polynomial and len(polynomial[1]) <= 3:
                values = self._roots(*polynomial[1])
                return [(polynomial[0], fn.substituted(each, {_LEVEL: target})) for each in values]
        return []

    def _roots(self, c: Expr, b: Expr, a: Expr = ZERO) -> list[Expr]:
        """Of a*u^2 + b*u + c, each in the form that cancels less, or is finite where a is 0."""
        if a is ZERO:
            return [-c / b]
        if a.op == "number":
            middle = -b / (2 * a)
            return [middle + way * sqrt(middle**2 - c / a) for way in (1, -1)]
        radical = sqrt(b**2 - 4 * a * c)
        sign = self.ranges.sign(b)
        return [
            (-b + way * radical) / (2 * a)
            if self.ranges.sign(a) and sign != way
            else 2 * c / (-b - way * radical)
            for way in (1, -1)
        ]

    def _with_exponential(self, expr: Expr, target: Expr) -> list[Equation]:
        """a*log(u) + b*u, or a*u + b*exp(u)."""
        groups = polynomials.collected(polynomials.expanded(expr, self.moves), self.moves)
        target -= groups.pop(ONE, ZERO)
        for (one, a), (other, b) in permutations(groups.items(), 2) if len(groups) == 2 else ():
            front, y = exponent(other)
            if one.op == "log":
                return self._times_exp(one.args[0], b * other / a, exp(target / a))
            if front is ONE and (line := self._line(a * one, y)):
                scale, shift = line
                return self._times_exp(other, b * other / scale, exp((target - shift) / scale))
        return []

    def _times_exp(self, u: Expr, y: Expr, target: Expr) -> list[Equation]:
        """u*exp(y), where y is straight in u."""
        if y is ZERO or not (line := self._line(y, u)):
            return []
        scale, shift = line
        inverse = record("times_exp").inverse
        assert inverse
        return [(u, each / scale) for each in inverse(scale * target * exp(-shift))]

    def _line(self, expr: Expr, u: Expr) -> tuple[Expr, Expr] | None:
        """(a, b) if it is a*u + b."""
        scale = derivative(expr, self.x) / derivative(u, self.x)
        rest = polynomials.expanded(expr - distributed(scale, u), self.moves)
        groups = polynomials.collected(rest, self.moves)
        shift = groups.pop(ONE, ZERO)
        is_line = not self.moves(scale) and all(map(polynomials.is_zero, groups.values()))
        return (scale, shift) if is_line else None


def _lowest_powers(groups: dict[Expr, Expr]) -> Expr:
    """What leaves no negative power beside a positive one, as exp(y) - exp(-y) has."""
    rows = [parts(monomial)[1] for monomial in groups]
    powers = {atom: [row.get(atom, 0) for row in rows] for row in rows for atom in row}
    return product(1, {a: min(each) for a, each in powers.items() if min(each) < 0 < max(each)})
