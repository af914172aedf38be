"""Seeded points of a claim's domain."""

import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.verification.evaluation.values import evaluate, is_true
from ogive.verification.numerics.balls import (
    Number,
    as_fraction,
    as_integer,
    exact,
    is_exact,
    is_infinite,
    magnitude,
    real,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.draws import FAR, SPREAD, Interval, Style, short
from ogive.verification.sampling.edges import Edge, just_inside

Point = Mapping[str, Any]  # a Number, or a tuple of them for a vector

MAX_LENGTH = 200
_ATTEMPTS = 60
_STEP = Fraction(1, 10**9)


@dataclass(frozen=True)
class Recipe:
    """What kind of point to draw. An observed value is put near the quantile `level`."""

    style: Style = Style.MODERATE
    styles: Mapping[str, Style] = field(default_factory=dict)
    level: float | Fraction = 0.5
    pinned: tuple[Node, ...] = ()  # conditions such as a = 1
    held: Point = field(default_factory=dict)  # values kept from another point
    edge: Edge | None = None  # to which the point is then moved, if it can be

    @property
    def is_far(self) -> bool:
        return any(style in FAR for style in (self.style, *self.styles.values()))


class _Rejected(Exception):
    pass


class Sampler:
    def __init__(self, claim: Claim, seed: int | str) -> None:
        self.claim = claim
        self.random = random.Random(f"{seed}")
        self.work = 0.0  # spent on finding quantiles and edges
        self.lengths = set[str]().union(*(v.length.free for v in claim.variables if v.length))
        self._has_near_points = False

    def draw(self, recipe: Recipe) -> Point | None:
        """A point that meets the claim's conditions, departing from the recipe if it has to."""
        rounds: list[tuple[Style, ...]] = [SPREAD + FAR if recipe.is_far else SPREAD]
        if not self._has_near_points:  # conditions such as a > 1000 leave only far ones
            rounds.append(SPREAD + FAR)
        for others in rounds:
            for attempt in range(_ATTEMPTS):
                with suppress(_Rejected, NoValue):
                    point = self._attempt(recipe, others, freedom=max(0, attempt - 8) / 24)
                    self._has_near_points |= others is SPREAD
                    return self._moved(point, recipe.edge) if recipe.edge else point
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
                _is_in_domain(variable, point) for variable in self.claim.variables
            )
        except NoValue:
            return False

    def _attempt(self, recipe: Recipe, others: tuple[Style, ...], freedom: float) -> Point:
        point: dict[str, Any] = {}
        conditions = [*self.claim.given, *recipe.pinned]
        taken: list[Number] = []
        for variable in self.claim.variables:
            style = recipe.styles.get(variable.name, recipe.style)
            if self.random.random() < freedom and style not in FAR:
                style = self.random.choice(others)
            if variable.name in recipe.held:
                point[variable.name] = recipe.held[variable.name]
                if not _is_in_domain(variable, point):
                    raise _Rejected
            elif variable.length is None:
                value = _pinned(variable, conditions, point)
                if value is None:
                    value = self._value(variable, style, recipe.level, point, taken)
                point[variable.name] = value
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

    def _moved(self, point: Point, edge: Edge) -> Point:
        """The point with one variable moved to the edge, or as it is if none will go there."""
        movable = [
            variable
            for variable in self.claim.variables
            if variable.name in edge.comparison.free - self.lengths
            and variable.length is None
            and variable.domain.lower is not variable.domain.upper
        ]
        for variable in self.random.sample(movable, len(movable)):
            with suppress(_Rejected, NoValue):
                moved = {**point, variable.name: self._at_edge(variable, edge, point)}
                if self.admits(moved):
                    return moved
        return point

    def _at_edge(self, variable: Variable, edge: Edge, point: Point) -> Number:
        @cache
        def meets(value: Fraction) -> bool:
            self.work += 30
            return is_true(edge.comparison, {**point, variable.name: exact(value)}) is edge.truth

        interval, is_whole = _interval(variable.domain, point), variable.domain.integer
        draw = interval.integer if is_whole else interval.real
        values = [Fraction(draw(style, self.random)) for style in SPREAD + FAR]
        if interval.lower is None and interval.upper is None:
            values += [-value for value in values]
        values.insert(0, as_fraction(point[variable.name]))
        value = just_inside(meets, values, interval, None if is_whole else edge.closeness)
        if value is None:
            raise _Rejected
        return exact(value)

    def _value(
        self,
        variable: Variable,
        style: Style,
        level: float | Fraction,
        point: Point,
        taken: list[Number],
    ) -> Number:
        domain = variable.domain
        if domain.lower is domain.upper:
            return _exactly(domain.lower, point)
        interval = _interval(domain, point)
        is_observed = variable.name in self.claim.observed and style not in FAR
        value = self._observation(level, interval, point) if is_observed else None
        if value is None:
            draw = interval.integer if domain.integer else interval.real
            is_too_long = variable.name in self.lengths and style is Style.HUGE
            for _ in range(8):  # distinct values, where the domain has them
                value = exact(draw(Style.BIG if is_too_long else style, self.random))
                if value not in taken:
                    break
        if not contains(domain, value, point):
            raise _Rejected
        taken.append(value)
        return value

    def _observation(
        self, level: float | Fraction, interval: Interval, point: Point
    ) -> Number | None:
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
        effort = Effort(14, 80_000)
        try:
            found = evaluate(quantile, {**point, "level'": exact(odds / (1 + odds))}, effort, 1024)
            if magnitude(found) > 200:
                return None
            value = as_fraction(found)
        except NoValue:
            return None
        finally:
            self.work += effort.spent
        room = interval.room(value)
        return exact(short(value, room / 10)) if room > Fraction(1, 10**60) else None


def is_real(variable: Variable) -> bool:
    """Whether the variable ranges over a continuum."""
    return not variable.domain.integer and variable.domain.lower is not variable.domain.upper


def entries(value: Any) -> tuple[Number, ...]:
    return value if isinstance(value, tuple) else (value,)


def is_fractional(value: Any) -> bool:
    return any(as_integer(entry) is None for entry in entries(value))


def _exactly(formula: Node, point: Point) -> Number:
    return real(evaluate(formula, point, Effort(400, 300_000)))


def _interval(domain: Domain, point: Point) -> Interval:
    lower, upper = _end(domain.lower, point), _end(domain.upper, point)
    if lower is not None and upper is not None and lower > upper:
        raise _Rejected
    return Interval(lower, upper, domain.lower_closed, domain.upper_closed)


def _end(formula: Node, point: Point) -> Fraction | None:
    if tree.is_infinite(formula):
        return None
    if formula.op == "number":
        return Fraction(formula.label)
    end = real(evaluate(formula, point, Effort(48, 300_000)))
    if is_infinite(end):  # by one of its cases; `contains` rejects an end on the wrong side
        return None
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


def _is_in_domain(variable: Variable, point: Point) -> bool:
    return all(contains(variable.domain, entry, point) for entry in entries(point[variable.name]))


def contains(domain: Domain, value: Number, point: Point) -> bool:
    if domain.lower is domain.upper:
        return True
    if domain.integer and as_integer(value) is None:
        return False
    v = tree.symbol("value'")
    above = tree.call(">=" if domain.lower_closed else ">", v, domain.lower)
    below = tree.call("<=" if domain.upper_closed else "<", v, domain.upper)
    return is_true(tree.call("and", above, below), {**point, v.label: value})
