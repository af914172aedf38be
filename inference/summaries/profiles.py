"""Intervals from the profile likelihood: of parameters, and of survival, hazard and quantiles."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

import numpy as np

from ogive.codegen.runtime.distribution.observations import EXACT, RIGHT
from ogive.codegen.runtime.distribution.sample import layout
from ogive.derivations.language.tree import Node
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.newton import Expansion
from ogive.inference.summaries.region import Higher, Quantity, Region
from ogive.inference.summaries.uncertainty import formulas, involved_in, slope_of

Interval = tuple[float, float]

FUNCTIONS = ("sf", "cdf", "cumhazard", "hazard", "ppf", "isf")
_MOST_ROUNDS = 25
# A quantile is settled when a round moves it by less than this much of the way that it has come.
_SETTLED = 1e-3


def profile_intervals(region: Region, names: Iterable[str]) -> dict[str, Interval]:
    """For each of these reported quantities that depends on a single slot.

    An end of the domain stands where the profile never falls far enough, and NaN where it could
    not be followed. `Higher` is raised at a point that is higher than the optimum.
    """
    model, best, intervals = region.objective.model, region.start, {}
    for name, formula in formulas(model).items():
        involved = involved_in(model, name, formula)
        if name not in names or len(involved) != 1:
            continue
        (slot,) = involved
        with region.objective.exploring():
            ends = [_of_slot(region, region.slots.index(slot), side) for side in (-1, 1)]
        if formula is not slot.node:
            ends = [_at_end(model, formula, best, slot, end) for end in ends]
        is_rising = slope_of(model, formula, slot, involved, best) > 0
        intervals[name] = (ends[0], ends[1]) if is_rising else (ends[1], ends[0])
    return intervals


def _of_slot(region: Region, k: int, side: int) -> float:
    unit, axis = np.eye(len(region.slots))[k], region.axes[k]
    flat = np.zeros((len(unit), len(unit)))
    coordinate = Quantity(lambda z: z[k], lambda z: (z[k], unit, flat), is_derived=False)
    if (end := region.extreme(coordinate, side)) is None:
        return math.nan
    is_endless = end.is_endless or axis.is_exhausted(end.z[k])
    return axis.end(side) if is_endless else axis.value(end.z[k])


def _at_end(model: Model, formula: Node, point: Point, slot: Slot, end: float) -> float:
    if math.isnan(end):
        return end
    if math.isfinite(end) and math.isfinite(
        value := model.value(formula, {**point, slot.label: end})
    ):
        return value
    far = model.value(formula, {**point, slot.label: min(max(end, -1e300), 1e300) or 1e-300})
    return math.copysign(math.inf, far) if abs(far) > 1e100 else far


def function_interval(region: Region, function: str, x: float) -> Interval:
    """The least and greatest value of one of the FUNCTIONS. An end that was not found is NaN."""
    model, ends = region.objective.model, [math.nan, math.nan]
    estimate = float(model.call(function, x, region.start))
    if not region.slots:
        return estimate, estimate
    for k, side in enumerate((-1, 1)):
        with suppress(Higher), region.objective.exploring():
            if function in ("ppf", "isf"):
                ends[k] = _of_quantile(region, function, x, side)
            else:
                ends[k] = _of_value(region, function, x, side)
    return min(ends[0], estimate), max(ends[1], estimate)


def extremes(region: Region, function: str, xs: Iterable[float]) -> list[Point]:
    """The parameters behind the ends of the intervals of "cdf" or "hazard", at each x."""
    with suppress(Higher), region.objective.exploring():
        quantities = (_quantity(region, function, x) for x in xs)
        ends = [region.extreme(each, side) for each in quantities for side in (-1, 1)]
        return [region.at(end.z) for end in ends if end]
    return []


def _of_value(region: Region, function: str, x: float, side: int) -> float:
    model, way = region.objective.model, -side if function == "sf" else side
    quantity = _quantity(region, function, x)
    if end := region.extreme(quantity, way):
        if not end.is_endless:
            return float(model.call(function, x, region.at(end.z)))
        is_share = function in ("sf", "cdf") or (
            function == "hazard" and model.definition.is_discrete
        )
        return 0.0 if side < 0 else 1.0 if is_share else math.inf
    # Beyond an end of the support the value is known, unless that end may move past x.
    estimate = float(model.call(function, x, region.start))
    support = model.definition.support
    is_fixed = not (support.lower.free or support.upper.free)
    low, high = model.module.support(*model.arguments(region.start))
    is_utmost = estimate == (0 if side < 0 else 1 if function in ("sf", "cdf") else math.inf)
    return estimate if is_utmost or (is_fixed and not low < x < high) else math.nan


def _of_quantile(region: Region, function: str, p: float, side: int) -> float:
    """The parameters that make the CDF least at one quantile give a greater one, until none do.

    That needs no derivative of the quantile, so it serves for counts and atoms too. Where there is
    one, each round doubles the digits.
    """
    model, end = region.objective.model, None
    support = model.definition.support
    low, high = (float(each) for each in model.module.support(*model.arguments(region.start)))
    first = x = float(model.call(function, p, region.start))
    if x == math.inf:  # more than this share never fail
        if side > 0:
            return x
        first = x = 2 * abs(float(region.objective.sample.values.max()))
    is_last = False  # Other ridges are looked for only when this one has no more to give.
    for turn in range(_MOST_ROUNDS):
        before = x - 1 if model.definition.is_discrete else np.nextafter(x, -np.inf)
        if (at := before if side < 0 else x) < low and not support.lower.free:
            return x
        end = region.extreme(_quantity(region, "cdf", at), -side, near=end, thorough=is_last)
        if end is None:
            return x if x == high and not support.upper.free else math.nan
        further = float(model.call(function, p, region.at(end.z)))
        is_settled = not side * (further - x) > _SETTLED * abs(further - first)
        x = further if side * further > side * x or not turn else x
        if math.isinf(x) or (is_settled and (is_last or not region.other_starts(end.z))):
            return x
        is_last = is_settled
    return (high if side > 0 else low) if end and end.is_endless else math.nan


def _quantity(region: Region, function: str, x: float) -> Quantity:
    """The logarithm of the hazard, or else that of the cumulative hazard."""
    name, logarithm = (
        ("hazard", _log_hazard) if function == "hazard" else ("cumhazard", _log_cumhazard)
    )
    model = region.objective.model
    expansion = partial(region.lifted, partial(logarithm, model, x))
    return Quantity(lambda z: float(np.log(model.call(name, x, region.at(z)))), expansion)


def _log_cumhazard(model: Model, x: float, point: Point) -> Expansion:
    logsf, score, hessian = _term(model, RIGHT, x, point)
    slopes = score / logsf
    return np.log(-logsf), slopes, hessian / logsf - np.outer(slopes, slopes)


def _log_hazard(model: Model, x: float, point: Point) -> Expansion:
    reached = _term(model, RIGHT, x - model.definition.is_discrete, point)
    value, score, hessian = _term(model, EXACT, x, point)
    return value - reached[0], score - reached[1], hessian - reached[2]


def _term(model: Model, kind: str, x: float, point: Point) -> Expansion:
    at = np.array([np.floor(x) if model.definition.is_discrete and kind == RIGHT else x])
    return layout(len(model.score_order)).unpack(
        model.contributions(kind, at, point)[:, 0].tolist()
    )
