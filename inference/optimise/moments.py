"""The method of moments: as many of the sample's moments are matched as there are parameters."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from ogive.derivations.errors import OgiveError
from ogive.inference.optimise.axes import Axis, placed
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.search import scan

# The tanh-sinh rule for an integral over probabilities, on the half that runs from 1/2 to 1e-270.
_STEP = 1 / 12
_NODES = _STEP * np.arange(72)
_LEVELS = 1 / (1 + np.exp(math.pi * np.sinh(_NODES)))
_WEIGHTS = _STEP * math.pi * np.cosh(_NODES) * _LEVELS * (1 - _LEVELS)

# A discrete law is summed between its quantiles of this level, if they are near enough.
_NEGLIGIBLE, _MOST_MASSES = 1e-30, 1_000_000

_MATCHED = 1e-7
_STARTS = 6
_NO_MOMENT = 1e3


def match_moments(
    likelihood: Likelihood, hint: Point, rng: np.random.Generator
) -> tuple[Point, float]:
    """The estimates, and by how much they miss the moments, which is 0 if they match.

    Whole numbers cannot match a moment exactly, so they are chosen to come nearest the next ones.
    """
    point, misses = _over_integers(likelihood, hint, likelihood.model.integers, rng)
    miss = float(np.abs(misses[: _continuous(likelihood.model)]).max(initial=0))
    if miss >= _NO_MOMENT:
        name = likelihood.model.definition.name
        raise OgiveError(f"{name}: the moments to be matched do not exist for any parameters tried")
    return point, miss if miss > _MATCHED else 0.0


def moments(model: Model, point: Point, centre: float, unit: float, count: int) -> np.ndarray:
    """The mean, and the central moments from the second, of (X - centre)/unit.

    NaN stands for one whose integral does not settle.
    """
    if model.definition.is_discrete:
        return _by_masses(model, point, centre, unit, count)
    x, weights = _by_density(model, point, centre, unit)
    if abs(weights.sum() - 1) < 1e-10:
        found = _integrals((x - centre) / unit, weights, count)
        if np.isfinite(found).all():
            return found
    # The mass is elsewhere, or crowds against an end, or has a very long tail.
    x = np.append(model.call("ppf", _LEVELS, point)[:0:-1], model.call("isf", _LEVELS, point))
    return _integrals((x - centre) / unit, np.append(_WEIGHTS[:0:-1], _WEIGHTS), count)


def _by_masses(model: Model, point: Point, centre: float, unit: float, count: int) -> np.ndarray:
    first, last = (float(model.call(name, _NEGLIGIBLE, point)) for name in ("ppf", "isf"))
    if not last - first < _MOST_MASSES:
        return np.full(count, math.nan)
    x = np.arange(first, last + 1)
    values, masses = (x - centre) / unit, model.call("pmf", x, point)
    orders = np.arange(1, count + 1)[:, None]
    return (values - (orders > 1) * (values @ masses)) ** orders @ masses


def _integrals(values: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    orders = np.arange(1, count + 1)[:, None]
    deviations = values - (orders > 1) * (values @ weights)
    # The weight goes inside the power, where it keeps a heavy tail from overflowing.
    terms = (deviations * weights ** (1 / orders)) ** orders
    size, fine, coarse = abs(terms).sum(axis=1), terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
    has_decayed = abs(terms[:, [0, -1]]).max(axis=1) < 1e-10 * size
    return np.where(has_decayed & (abs(fine - coarse) < 1e-4 * size), fine, math.nan)


def _gaps(found: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Misses in location, spread and shape, on scales that have a slope however far off."""
    if len(found) < 2:
        return np.arcsinh(found)
    spread = np.sqrt(found[1])
    shapes = found[2:] / spread ** np.arange(3, len(found) + 1) - targets[2:]
    return np.array([np.arcsinh(found[0] / spread), np.log(spread), *np.arcsinh(shapes)])


def _by_density(
    model: Model, point: Point, centre: float, unit: float
) -> tuple[np.ndarray, np.ndarray]:
    """A double-exponential rule about the sample's mean, which needs no quantiles."""
    low, high = map(float, model.module.support(*model.arguments(point)))
    if not low < centre < high:
        return np.zeros(0), np.zeros(0)
    axis = Axis(low, high, centre, unit)
    middle = axis.locate(centre)
    width = min(1, unit / axis.expand(middle)[1])
    reach = math.asinh(100 / width)
    t, step = np.linspace(-reach, reach, 401, retstep=True)
    x, slopes, _ = np.transpose([axis.expand(z) for z in middle + width * np.sinh(t)])
    inside = (low < x) & (x < high)
    spacing = step * width * np.cosh(t) * slopes
    return x[inside], spacing[inside] * model.call("pdf", x[inside], point)


def _continuous(model: Model) -> int:
    return model.count - len(model.integers)


def _over_integers(
    likelihood: Likelihood, hint: Point, integers: Sequence[Slot], rng: np.random.Generator
) -> tuple[Point, np.ndarray]:
    if not integers:
        return _solved(likelihood, hint, rng)
    slot, *rest = integers
    found: dict[float, tuple[Point, np.ndarray]] = {}
    heights: dict[float, float] = {}
    exact = _continuous(likelihood.model)

    def height(value: float) -> float:
        nearest = min(found, key=lambda other: abs(other - value), default=None)
        start = hint if nearest is None or heights[nearest] < -_NO_MOMENT else found[nearest][0]
        found[value] = _over_integers(likelihood, {**start, slot.label: value}, rest, rng)
        misses = np.abs(found[value][1])
        unmatched = misses[:exact].max(initial=0)
        penalty = _NO_MOMENT * (1 + unmatched) if unmatched > _MATCHED else 0
        heights[value] = -penalty - float(np.linalg.norm(misses))
        return heights[value]

    scan(slot, height, 1e-6)
    return found[max(heights, key=heights.__getitem__)]


def _solved(
    likelihood: Likelihood, hint: Point, rng: np.random.Generator
) -> tuple[Point, np.ndarray]:
    model, sample = likelihood.model, likelihood.sample.merged
    shares = sample.counts / sample.size
    centre = float(shares @ sample.values)
    unit = math.sqrt(shares @ (sample.values - centre) ** 2) or 1.0
    scores = (sample.values - centre) / unit
    targets = np.array([shares @ scores ** (r + 1) for r in range(model.count)])
    # A moment estimate is not bound to keep the data inside the support.
    axes = [likelihood.axis(slot, hint[slot.label], declared=True) for slot in model.free]
    exact = _continuous(model)

    def at(z: np.ndarray) -> Point:
        return placed(hint, model.free, axes, z)

    def misses(z: np.ndarray) -> np.ndarray:
        gaps = _gaps(moments(model, at(z), centre, unit, model.count), targets)
        return np.nan_to_num(gaps, nan=_NO_MOMENT, posinf=_NO_MOMENT, neginf=_NO_MOMENT)

    if not axes:
        return hint, misses(np.zeros(0))
    # The hint fits the data, but may have no moments; then some point around it must stand in.
    first = np.array([a.locate(hint[s.label]) for s, a in zip(model.free, axes, strict=True)])
    around = (first + 2 * rng.standard_normal(len(axes)) for _ in range(10 * _STARTS))
    possible = (z for z in itertools.chain([first], around) if misses(z).max() < _NO_MOMENT)
    solutions = []
    for z in itertools.islice(possible, 1 if model.integers else _STARTS):
        solved = least_squares(lambda z: misses(z)[:exact], z, gtol=1e-13, ftol=1e-4, max_nfev=60)
        solutions.append(solved)
        if np.abs(solved.fun).max() < _MATCHED:
            break
    best = min(solutions, key=lambda each: each.cost).x if solutions else first
    return at(best), misses(best)
