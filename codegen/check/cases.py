"""Seeded parameters, and points across both tails, at which to try a generated module."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ogive.codegen.algebra.expressions import symbol
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.removable import single_value
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain
from ogive.derivations.papers.declarations import in_order

# Values by name, in the order that the module takes them. A vector is a tuple.
Values = dict[str, Any]
# How many decades a value lies from the middle of its domain, at least and at most.
Span = tuple[float, float]

# The span of one parameter, and that of the others.
_CORNERS = (((2.8, 3.3), (1.3, 1.7)), ((-2.3, -1.8), (-0.5, 0.5)))
_MOST_CORNERED = 4
_ATTEMPTS = 400
_LARGEST_COUNT = 12
_LONGEST_VECTOR = 3
# Past underflow, but no farther than the reference can follow by 1 - cdf in good time.
_LOWEST_LOG, _LOW_ENOUGH = -2000.0, -1000.0
_UNDERFLOWING = 1e-300
_LADDER = 10.0 ** -np.linspace(0.5, 300, 100)
_SUSPECT = 5e-13
_STRIDES = (0.005, 0.05, 0.3, 1.0, 10.0, 1e3, 1e8, 1e30)


@dataclass(frozen=True)
class Point:
    """`x` came from calling `inverse` at `mass`, unless that is None."""

    x: float
    inverse: str | None = None
    mass: float = 0.0


def draw_parameters(
    parameters: Parameters, module: ModuleType, generator: random.Random, decades: Sequence[float]
) -> Values | None:
    """Valid values, each within a factor 10^decades[k] of the middle of its domain.

    The last of `decades` serves for all that remain, and the order is shuffled.
    """

    def spans(count: int) -> list[Span]:
        spreads = [*decades, *[decades[-1]] * count][:count]
        generator.shuffle(spreads)
        return [(-each, each) for each in spreads]

    return _drawn(parameters, module, generator, spans)


def corners(parameters: Parameters, module: ModuleType, generator: random.Random) -> list[Values]:
    """Each parameter in turn very large among large ones, and very small among moderate ones."""

    def spans(position: int, own: Span, others: Span, count: int) -> list[Span]:
        return [own if k == position else others for k in range(count)]

    positions = range(min(len(parameters.definition.parameters), _MOST_CORNERED))
    recipes = [partial(spans, k, *kind) for k in positions for kind in _CORNERS]
    return [*filter(None, (_drawn(parameters, module, generator, each) for each in recipes))]


def singled_out(parameters: Parameters, module: ModuleType, values: Values) -> list[Values]:
    """With one parameter at a value for which the formula has a case of its own."""
    found = []
    for node in tree.walk(parameters.definition.expression):
        if (case := single_value(node)) and isinstance(values.get(case[0]), float):
            found.append(values | {case[0]: float(case[1])})
    return [each for each in found if not math.isnan(module.support(*each.values())[0])]


def _drawn(
    parameters: Parameters,
    module: ModuleType,
    generator: random.Random,
    spans: Callable[[int], list[Span]],
) -> Values | None:
    ordered = in_order(parameters.definition.parameters, parameters.definition.name)
    for _ in range(_ATTEMPTS):
        known, values = Ranges(), {}
        for each, span in zip(ordered, spans(len(ordered)), strict=True):
            ends = [
                known(parameters.read(end))[0] for end in (each.domain.lower, each.domain.upper)
            ]
            count = known(parameters.read(each.length))[0] if each.length else 1
            most = _LONGEST_VECTOR if each.name in parameters.lengths else _LARGEST_COUNT
            entries = [_within(each.domain, ends, generator, span, most) for _ in range(int(count))]
            values[each.name] = tuple(entries) if each.length else entries[0]
            known.assume(parameters.lengths.get(each.name, symbol(each.name)), (entries[0],) * 2)
        if not math.isnan(module.support(*(values[name] for name in parameters.names))[0]):
            return {name: values[name] for name in parameters.names}
    return None


def _within(
    domain: Domain, ends: Sequence[float], generator: random.Random, span: Span, most: int
) -> float:
    low, high = ends
    if domain.integer:
        first = math.ceil(low) if math.isfinite(low) else min(high, 0) - most
        return int(min(high, first + generator.randrange(most)))
    odds = 10 ** generator.uniform(*span)
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * odds / (1 + odds)
    if math.isfinite(low) or math.isfinite(high):
        return low + odds if math.isfinite(low) else high - odds
    return generator.choice((-1, 1)) * odds


def across_the_support(module: ModuleType, values: Values, masses: Sequence[float]) -> list[Point]:
    """Those of `cutting_off` that are inside the support, or that the module failed to find."""
    points = cutting_off(module, values, masses)
    return inner(points, module, values) + [each for each in points if math.isnan(each.x)]


def cutting_off(module: ModuleType, values: Values, masses: Sequence[float]) -> list[Point]:
    """The points that cut each mass off each tail, and one beyond any at 1e-300."""
    low, high = map(float, module.support(*values.values()))
    points = []
    for inverse, logarithm, end in (("ppf", module.logcdf, low), ("isf", module.logsf, high)):
        xs = getattr(module, inverse)(np.array(masses), *values.values()).tolist()
        points += [Point(x, inverse, mass) for x, mass in zip(xs, masses, strict=True)]
        last = (min if end == low else max)((x for x in xs if low < x < high), default=math.nan)
        beyond: list[Point] = []
        for stride in _STRIDES if min(masses) <= _UNDERFLOWING else ():
            far = last + math.copysign(last * stride, end)
            x = end + (last - end) / (1 + stride) if math.isfinite(end) else far
            level = logarithm(x, *values.values()) if low < x < high else math.nan
            beyond = [Point(x)] if level > _LOWEST_LOG else beyond
            if not level > _LOW_ENOUGH:
                break
        points += beyond
    if hasattr(module, "pmf"):
        points = [replace(each, x=float(np.floor(each.x))) for each in points]
    return list({point.x: point for point in points}.values())


def inner(points: Sequence[Point], module: ModuleType, values: Values) -> list[Point]:
    """Those at which every function has a formula."""
    low, high = map(float, module.support(*values.values()))
    first = low - 1 if hasattr(module, "pmf") else low
    return [point for point in points if first < point.x < high]


def suspects(module: ModuleType, bounded: ModuleType, values: Values) -> dict[str, float]:
    """For each function, the point of a fine ladder where doubles and error bounds differ most.

    `bounded` is the same module without its fast forms. A library's function may lose its digits
    in a band that is too narrow to be met with the few points that the reference has time for.
    """
    found = {}
    with module.hurried(), np.errstate(all="ignore"):
        for inverse, name in (("ppf", "cdf"), ("isf", "sf")):
            xs = getattr(module, inverse)(_LADDER, *values.values())
            fast, careful = (
                getattr(each, name)(xs, *values.values()) for each in (module, bounded)
            )
            misses = np.nan_to_num(abs(fast / careful - 1), posinf=0)
            if misses.max() > _SUSPECT:
                found[name] = float(xs[misses.argmax()])
    return found
