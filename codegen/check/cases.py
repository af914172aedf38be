"""Seeded parameters, and points across both tails, at which to try a generated module."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from ogive.codegen.algebra.expressions import symbol
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.language.domains import Domain
from ogive.derivations.papers.declarations import in_order

# Values by name, in the order that the module takes them. A vector is a tuple.
Values = dict[str, Any]

_ATTEMPTS = 400
_LARGEST_COUNT = 12
_LONGEST_VECTOR = 3
# Past underflow, but no farther than the reference can follow by 1 - cdf in good time.
_LOWEST_LOG, _LOW_ENOUGH = -2000.0, -1000.0
_UNDERFLOWING = 1e-300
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
    ordered = in_order(parameters.definition.parameters, parameters.definition.name)
    for _ in range(_ATTEMPTS):
        spreads = [*decades, *[decades[-1]] * len(ordered)][: len(ordered)]
        generator.shuffle(spreads)
        known, values = Ranges(), {}
        for each, spread in zip(ordered, spreads, strict=True):
            ends = [
                known(parameters.read(end))[0] for end in (each.domain.lower, each.domain.upper)
            ]
            count = known(parameters.read(each.length))[0] if each.length else 1
            most = _LONGEST_VECTOR if each.name in parameters.lengths else _LARGEST_COUNT
            entries = [
                _within(each.domain, ends, generator, spread, most) for _ in range(int(count))
            ]
            values[each.name] = tuple(entries) if each.length else entries[0]
            known.assume(parameters.lengths.get(each.name, symbol(each.name)), (entries[0],) * 2)
        if not math.isnan(module.support(*(values[name] for name in parameters.names))[0]):
            return {name: values[name] for name in parameters.names}
    return None


def _within(
    domain: Domain, ends: Sequence[float], generator: random.Random, spread: float, most: int
) -> float:
    low, high = ends
    if domain.integer:
        first = math.ceil(low) if math.isfinite(low) else min(high, 0) - most
        return int(min(high, first + generator.randrange(most)))
    odds = 10 ** generator.uniform(-spread, spread)
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * odds / (1 + odds)
    if math.isfinite(low) or math.isfinite(high):
        return low + odds if math.isfinite(low) else high - odds
    return generator.choice((-1, 1)) * odds


def across_the_support(module: ModuleType, values: Values, masses: Sequence[float]) -> list[Point]:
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
    distinct = {point.x: point for point in points if not (point.x <= low or point.x >= high)}
    return list(distinct.values())
