"""Seeded points of a claim's domain.

Values are short decimals, held as exact rationals: a pole is hit exactly or not at all, and a
counterexample can be typed into a calculator.
"""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any

from ogive.derivations import tree
from ogive.derivations.claims import Claim
from ogive.derivations.domains import Domain, Variable
from ogive.derivations.tree import Node
from ogive.verification.arithmetic import (
    Number,
    as_fraction,
    as_integer,
    exact,
    is_exact,
    magnitude,
    real,
)
from ogive.verification.effort import Effort
from ogive.verification.evaluation import evaluate, is_true
from ogive.verification.outcomes import NoValue

Point = Mapping[str, Any]  # a Number, or a tuple of them for a vector

MAX_LENGTH = 200
_ATTEMPTS = 60
_STEP = Fraction(1, 10**9)


class Style(Enum):
    """How far a value lies from the end of its domain, as a real number and as an integer."""

    WHOLE = (2, 4), (1, 3)
    FEW = (2, 3), (1, 2)
    MODERATE = (0.4, 4), (1, 3)
    TINY = (0.015, 0.06), (0, 0)
    SMALL = (0.1, 0.6), (0, 1)
    BIG = (4, 12), (3, 5)
    LARGE = (18, 26), (2, 4)
    HUGE = (30, 80), (8, 14)
    LOWEST = (0.05, 0.2), (0, 0)  # the end itself, where it is closed
    HIGHEST = (8, 16), (4, 6)


SPREAD = (Style.TINY, Style.SMALL, Style.MODERATE, Style.MODERATE, Style.BIG, Style.HUGE)


@dataclass(frozen=True)
class Recipe:
    """What kind of point to draw. An observed value is put near the quantile `level`."""

    style: Style = Style.MODERATE
    styles: Mapping[str, Style] = field(default_factory=dict)
    level: float = 0.5
    pinned: tuple[Node, ...] = ()  # conditions such as a = 1


class _Rejected(Exception):
    pass


class Sampler:
    def __init__(self, claim: Claim, seed: int | str) -> None:
        self.claim = claim
        self.random = random.Random(f"{seed}")
        self._lengths = set[str]().union(*(v.length.free for v in claim.variables if v.length))

    def draw(self, recipe: Recipe) -> Point | None:
        """A point that meets the claim's conditions, departing from the recipe if it has to."""
        for attempt in range(_ATTEMPTS):
            try:
                return self._attempt(recipe, freedom=max(0, attempt - 8) / 24)
            except (_Rejected, NoValue):
                continue
        return None

    def neighbour(self, point: Point) -> Point | None:
        """A point of the domain very close by, at which no real variable is a simple number."""

        def moved(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(moved, value))
            step = self.random.choice((-1, 1)) * self.random.randint(101, 997) * _STEP / 100
            return value * (1 + exact(step)) if value != 0 else exact(step)

        movable = {variable.name for variable in self.claim.variables if is_real(variable)}
        for _ in range(_ATTEMPTS):
            near = {
                name: moved(value) if name in movable else value for name, value in point.items()
            }
            if self.admits(near):
                return near
        return None

    def reobserved(self, point: Point, levels: Mapping[str, float]) -> Point | None:
        """The same point, with some observed values moved to other quantiles."""
        moved = dict(point)
        try:
            for variable in self.claim.variables:
                if variable.name in levels:
                    moved[variable.name] = self._value(
                        variable, Style.MODERATE, levels[variable.name], moved, []
                    )
        except (_Rejected, NoValue):
            return None
        return moved

    def admits(self, point: Point) -> bool:
        try:
            return all(is_true(condition, point) for condition in self.claim.given) and all(
                contains(variable.domain, entry, point)
                for variable in self.claim.variables
                for entry in entries(point[variable.name])
            )
        except NoValue:
            return False

    def _attempt(self, recipe: Recipe, freedom: float) -> Point:
        point: dict[str, Any] = {}
        conditions = [*self.claim.given, *recipe.pinned]
        taken: list[Number] = []
        for variable in self.claim.variables:
            style = recipe.styles.get(variable.name, recipe.style)
            if self.random.random() < freedom:
                style = self.random.choice(SPREAD)
            if variable.length is None:
                pinned = _pinned(variable, conditions, point)
                point[variable.name] = (
                    self._value(variable, style, recipe.level, point, taken)
                    if pinned is None
                    else pinned
                )
            else:
                length = as_integer(_exactly(variable.length, point))
                if length is None or not 0 <= length <= MAX_LENGTH:
                    raise _Rejected
                levels = [recipe.level, *(self.random.uniform(0.05, 0.95) for _ in range(length))]
                point[variable.name] = tuple(
                    self._value(variable, style, level, point, taken) for level in levels[:length]
                )
            for condition in [each for each in conditions if each.free <= point.keys()]:
                conditions.remove(condition)
                if not is_true(condition, point):
                    raise _Rejected
        if not all(is_true(condition, point) for condition in conditions):
            raise _Rejected
        return point

    def _value(
        self, variable: Variable, style: Style, level: float, point: Point, taken: list[Number]
    ) -> Number:
        domain = variable.domain
        if domain.lower is domain.upper:
            return _exactly(domain.lower, point)
        lower, upper = _end(domain.lower, point), _end(domain.upper, point)
        if lower > upper:
            raise _Rejected
        value = (
            self._observation(level, lower, upper, point)
            if variable.name in self.claim.observed
            else None
        )
        for _ in range(8 if value is None else 0):  # distinct values, where the domain has them
            if domain.integer:
                short = variable.name in self._lengths and style is Style.HUGE
                value = self._integer(domain, lower, upper, Style.BIG if short else style)
            else:
                value = self._real(domain, lower, upper, style)
            if exact(value) not in taken:
                break
        assert value is not None
        if not contains(domain, exact(value), point):
            raise _Rejected
        taken.append(exact(value))
        return taken[-1]

    def _integer(
        self, domain: Domain, lower: Fraction | float, upper: Fraction | float, style: Style
    ) -> int:
        offset = self.random.randint(*style.value[1])
        if lower == -math.inf and upper == math.inf:
            return offset * self.random.choice((-1, 1))
        if upper < math.inf:
            last = math.floor(upper) if domain.upper_closed else math.ceil(upper) - 1
            if lower == -math.inf or style is Style.HIGHEST:
                return last - (offset if lower == -math.inf else 0)
        first = math.ceil(lower) if domain.lower_closed else math.floor(lower) + 1
        if upper < math.inf and first + offset > last >= first:
            return self.random.randint(first, last)
        return first + offset

    def _real(
        self, domain: Domain, lower: Fraction | float, upper: Fraction | float, style: Style
    ) -> Fraction:
        if lower == upper or (style is Style.LOWEST and domain.lower_closed):
            return Fraction(lower)
        if style is Style.HIGHEST and domain.upper_closed:
            return Fraction(upper)
        if style in (Style.WHOLE, Style.FEW):
            first = 2 if lower < 2 < upper else math.floor(max(lower, min(upper, 2) - 5)) + 1
            wholes = [
                n
                for n in range(first, first + int(style.value[0][1]) - 1)
                if n < upper and n not in (0, 1)
            ]
            if wholes:
                return Fraction(self.random.choice(wholes))
        size = Fraction(math.exp(self.random.uniform(*map(math.log, style.value[0]))))
        if lower == -math.inf and upper == math.inf:
            return _short(size * self.random.choice((-1, 1)), size)
        if lower == -math.inf:
            return _short(Fraction(upper) - size, size)
        if upper == math.inf:
            return _short(Fraction(lower) + size, size)
        if style is Style.MODERATE:
            size = size * 4 / 5  # as often below the middle as above it
        width = Fraction(upper - lower)
        return _short(
            Fraction(lower) + width * size / (1 + size), width * min(size, 1) / (1 + size)
        )

    def _observation(
        self, level: float, lower: Fraction | float, upper: Fraction | float, point: Point
    ) -> Fraction | None:
        """A value near a quantile of the claim's distribution, if that can be found."""
        of = self.claim.of
        assert of
        x = tree.symbol(of.variables[0])
        cdf = tree.substitute(of.formula("cdf"), dict.fromkeys(of.variables, x))
        quantile = tree.bind(
            "root", x.label, cdf, tree.symbol("level'"), of.support.lower, of.support.upper
        )
        if not quantile.free <= {*point, "level'"}:
            return None
        odds = Fraction(level / (1 - level) * self.random.uniform(0.7, 1.4))
        try:
            found = evaluate(
                quantile, {**point, "level'": exact(odds / (1 + odds))}, Effort(14, 150_000), 1024
            )
            if magnitude(found) > 200:
                return None
            value = as_fraction(found)
        except NoValue:
            return None
        room = min(value - lower, upper - value, abs(value) + 1 if lower == -math.inf else math.inf)
        if not Fraction(1, 10**60) < room < 10**60:
            return None
        return _short(value, Fraction(room) / 10)


def is_real(variable: Variable) -> bool:
    """Whether the variable ranges over a continuum."""
    return not variable.domain.integer and variable.domain.lower is not variable.domain.upper


def entries(value: Any) -> tuple[Number, ...]:
    return value if isinstance(value, tuple) else (value,)


def is_fractional(value: Any) -> bool:
    return any(as_integer(entry) is None for entry in entries(value))


def _short(value: Fraction, scale: Fraction) -> Fraction:
    """A nearby decimal, to about a hundredth of `scale`, whose small multiples are not integers."""
    unit = (
        Fraction(10) ** min(math.floor(math.log10(scale)) - 1, -2)
        if scale < 1000
        else Fraction(1, 100)
    )
    count = round(value / unit)
    while math.gcd(count, 10) > 1:
        count += 1
    return count * unit


def _exactly(formula: Node, point: Point) -> Number:
    return real(evaluate(formula, point, Effort(400, 300_000)))


def _end(formula: Node, point: Point) -> Fraction | float:
    if tree.is_infinite(formula):
        return math.inf if formula is tree.INFINITY else -math.inf
    if formula.op == "number":
        return Fraction(formula.label)
    end = real(evaluate(formula, point, Effort(48, 300_000)))
    if magnitude(end) > 200:
        raise _Rejected
    return as_fraction(end)


def _pinned(variable: Variable, conditions: list[Node], point: Point) -> Number | None:
    """The value that a condition such as a = 2*b leaves for the variable."""
    for condition in conditions:
        for this, other in (
            (condition.args, reversed(condition.args)) if condition.op == "=" else ()
        ):
            if this is tree.symbol(variable.name) and other.free <= point.keys():
                value = _exactly(other, point)
                if not is_exact(value) or not contains(variable.domain, value, point):
                    raise _Rejected
                return value
    return None


def contains(domain: Domain, value: Number, point: Point) -> bool:
    if domain.lower is domain.upper:
        return True
    if domain.integer and as_integer(value) is None:
        return False
    v = tree.symbol("value'")
    above = tree.call(">=" if domain.lower_closed else ">", v, domain.lower)
    below = tree.call("<=" if domain.upper_closed else "<", v, domain.upper)
    return is_true(tree.call("and", above, below), {**point, v.label: value})
