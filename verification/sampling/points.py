"""Seeded points of a claim's domain."""

import math
import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.papers import quantities
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.definitions import Definition
from ogive.verification.evaluation import shared
from ogive.verification.evaluation.values import evaluate, is_true
from ogive.verification.numerics.balls import (
    Number,
    as_fraction,
    as_integer,
    exact,
    magnitude,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.draws import FAR, SPREAD, Interval, Style, short
from ogive.verification.sampling.edges import Edge, is_dear, just_inside
from ogive.verification.sampling.membership import Point as Point
from ogive.verification.sampling.membership import (
    Rejected,
    entries,
    exactly,
    interval_of,
    is_in_domain,
    pinned_value,
)
from ogive.verification.sampling.membership import contains as contains

MAX_LENGTH = 200
_ATTEMPTS = 60
_RAREST = Fraction(1, 10**20)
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


class Sampler:
    def __init__(self, claim: Claim, seed: int | str) -> None:
        self.claim = claim
        self.random = random.Random(f"{seed}")
        self.deadline = math.inf
        self.work = 0.0  # spent on finding quantiles and edges
        self.lengths = set[str]().union(*(v.length.free for v in claim.variables if v.length))
        self._has_near_points = False
        self._given = [*claim.given, *_reachable(claim)]

    def draw(self, recipe: Recipe) -> Point | None:
        """A point that meets the claim's conditions, departing from the recipe if it has to."""
        rounds: list[tuple[Style, ...]] = [SPREAD + FAR if recipe.is_far else SPREAD]
        if not self._has_near_points:  # conditions such as a > 1000 leave only far ones
            rounds.append(SPREAD + FAR)
        for others in rounds:
            for attempt in range(_ATTEMPTS):
                with suppress(Rejected, NoValue):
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
        except (Rejected, NoValue):
            return None
        return moved

    def admits(self, point: Point) -> bool:
        try:
            return all(is_true(condition, point) for condition in self._given) and all(
                is_in_domain(variable, point) for variable in self.claim.variables
            )
        except NoValue:
            return False

    def _attempt(self, recipe: Recipe, others: tuple[Style, ...], freedom: float) -> Point:
        point: dict[str, Any] = {}
        conditions = [*self._given, *recipe.pinned]
        taken: list[Number] = []
        for variable in self.claim.variables:
            style = recipe.styles.get(variable.name, recipe.style)
            if self.random.random() < freedom and style not in FAR:
                style = self.random.choice(others)
            if variable.name in recipe.held:
                point[variable.name] = recipe.held[variable.name]
                if not is_in_domain(variable, point):
                    raise Rejected
            elif variable.length is None:
                value = pinned_value(variable, conditions, point)
                if value is None:
                    value = self._value(variable, style, recipe.level, point, taken)
                point[variable.name] = value
            else:
                length = as_integer(exactly(variable.length, point))
                if length is None or not 0 <= length <= MAX_LENGTH:
                    raise Rejected
                levels = [recipe.level, *(self.random.uniform(0.05, 0.95) for _ in range(length))]
                point[variable.name] = tuple(
                    self._value(variable, style, level, point, taken) for level in levels[:length]
                )
            for condition in [each for each in conditions if each.free <= point.keys()]:
                conditions.remove(condition)
                if not is_true(condition, point):
                    raise Rejected
        if not all(is_true(condition, point) for condition in conditions):
            raise Rejected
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
            with suppress(Rejected, NoValue):
                moved = {**point, variable.name: self._at_edge(variable, edge, point)}
                if self.admits(moved):
                    return moved
        return point

    def _at_edge(self, variable: Variable, edge: Edge, point: Point) -> Number:
        work = 10_000 if is_dear(edge.comparison) else 30

        @cache
        def meets(value: Fraction) -> bool:
            self.work += work
            return is_true(edge.comparison, {**point, variable.name: exact(value)}) is edge.truth

        interval, is_whole = interval_of(variable.domain, point), variable.domain.integer
        draw = interval.integer if is_whole else interval.real
        values = [Fraction(draw(style, self.random)) for style in SPREAD + FAR]
        if interval.lower is None and interval.upper is None:
            values += [-value for value in values]
        values.insert(0, as_fraction(point[variable.name]))
        value = just_inside(meets, values, interval, None if is_whole else edge.closeness)
        if value is None:
            raise Rejected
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
            return exactly(domain.lower, point)
        interval = interval_of(domain, point)
        value = None
        if self.claim.of and variable.name in self.claim.observed:
            is_by_quantile = self.claim.of.kind == "quantile"
            if is_by_quantile or style not in FAR:
                value = self._observation(self.claim.of, level, interval, point)
            if is_by_quantile and value is None:
                raise Rejected
        if value is None:
            draw = interval.integer if domain.integer else interval.real
            is_too_long = variable.name in self.lengths and style is Style.HUGE
            for _ in range(8):  # distinct values, where the domain has them
                value = exact(draw(Style.BIG if is_too_long else style, self.random))
                if value not in taken:
                    break
        if not contains(domain, value, point):
            raise Rejected
        taken.append(value)
        return value

    def _observation(
        self, of: Definition, level: float | Fraction, interval: Interval, point: Point
    ) -> Number | None:
        """A value near a quantile of the law, if that can be found."""
        quantile = _quantile(of, tree.symbol("level'"))
        if not quantile.free <= {*point, "level'"}:
            return None
        odds = Fraction(level / (1 - level) * self.random.uniform(0.7, 1.4))
        at = {**point, "level'": exact(odds / (1 + odds))}
        effort = Effort(14, 80_000, self.deadline)
        value = shared.value(quantile, at, effort, partial(_roughly, quantile, at, effort))
        self.work += effort.spent
        if value is None:
            return None
        if of.is_discrete:
            # Most of the mass may lie on 0 and 1, which hide too many faults.
            is_trivial = interval.lower is not None and value - interval.lower < 2
            return None if is_trivial and self.random.random() < 0.6 else exact(value)
        room = interval.room(value)
        return exact(short(value, room / 10)) if room > Fraction(1, 10**60) else None


def _roughly(formula: Node, point: Point, effort: Effort) -> Fraction | None:
    with suppress(NoValue):
        found = evaluate(formula, point, effort, 1024)
        return as_fraction(found) if magnitude(found) <= 200 else None
    return None


@lru_cache(maxsize=64)
def _quantile(of: Definition, level: Node) -> Node:
    """For a joint law, that of the largest of its variables."""
    if not of.is_joint:
        return quantities.quantity(of, "quantile", [level], {}, {})
    x = tree.symbol(of.variables[0])
    cdf = tree.substitute(of.formula("cdf"), dict.fromkeys(of.variables, x))
    return tree.bind("root", x.label, cdf, level, of.support.lower, of.support.upper)


def _reachable(claim: Claim) -> list[Node]:
    """That an observation lies in the range of a quantile function, which its support may pass."""
    of = claim.of
    if of is None or of.kind != "quantile" or of.variables[0] not in claim.observed:
        return []
    x = tree.symbol(of.variables[0])
    low, high = (_quantile(of, tree.number(level)) for level in (_RAREST, 1 - _RAREST))
    return [tree.call(">", x, low), tree.call("<", x, high)]


def is_real(variable: Variable) -> bool:
    """Whether the variable ranges over a continuum."""
    return not variable.domain.integer and variable.domain.lower is not variable.domain.upper


def is_fractional(value: Any) -> bool:
    return any(as_integer(entry) is None for entry in entries(value))
