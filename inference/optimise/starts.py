"""Starting values for any family, from the data and from how it responds to a change of unit."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ogive.inference.data.samples import Sample
from ogive.inference.optimise.axes import Axis, placed
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.objective import Objective

# Each start is the likeliest of a few draws: enough to shun the hopeless, and yet stay varied.
_DRAWS, _MOST_DRAWS = 3, 60
# At an end of the support the density is a limit, which is slow to find and often always 0.
_DRAWS_AT_AN_END = 10
# A fair fit costs about 1.5 an observation, beside a density of one over the spread.
_IMPLAUSIBLE = 8.0
_WIDTHS = (0.7, 1.5, 2.5, 1.5, 3.5)
_AIMING_STEPS = 6
_STRETCHES = np.linspace(-3, 3, 9)
_DIFFERENCE = 1e-4


def starts(likelihood: Objective, held: Point, rng: np.random.Generator) -> Iterator[Point | None]:
    """Starts without end, and None for each attempt at which the data had no likelihood."""
    dimensions = _dimensions(likelihood.model)
    sample = likelihood.sample.merged
    plausible = -sample.tally.exact * math.log(sample.spread) - _IMPLAUSIBLE * sample.size
    low = likelihood.model.definition.support.lower
    is_on_an_end = low.op == "number" and float(low.label) in sample.upper
    is_on_an_end &= not likelihood.model.definition.is_discrete
    for turn in itertools.count():
        width = _WIDTHS[turn % len(_WIDTHS)]
        best, highest, merit = None, -math.inf, 0.0
        for draw in range(_MOST_DRAWS):
            point = _draw(likelihood, held, dimensions, width, turn, rng)
            if (value := likelihood(point)) > highest:
                best, highest = point, value
            merit += 1 if value > plausible else 0.2 if value > -math.inf else 0
            if merit >= _DRAWS or (is_on_an_end and best is None and draw == _DRAWS_AT_AN_END):
                break
        yield best


def _draw(
    likelihood: Objective,
    held: Point,
    dimensions: np.ndarray | None,
    width: float,
    turn: int,
    rng: np.random.Generator,
) -> Point:
    slots, sample = likelihood.model.free, likelihood.sample.merged
    if not slots:
        return held
    is_anchored = likelihood.model.definition.support.lower.op == "number"
    size = abs(sample.quartiles[2]) if is_anchored and sample.quartiles[2] else sample.spread
    axes = [likelihood.axis(slot, _unbounded(likelihood, slot, width, rng)) for slot in slots]
    z = width * rng.standard_normal(len(slots))
    powers = rng.choice([0, 0, 0, 1, -1], len(slots)) if dimensions is None else dimensions
    direction = np.zeros(len(slots))
    for k, (slot, axis) in enumerate(zip(slots, axes, strict=True)):
        if side := likelihood.confines.thresholds.get(slot.label):
            # Now and then hug the data, where a likelihood is most often unbounded.
            gap = 1e-9 if turn % 5 == 3 else math.exp(z[k])
            guess = axis.end(-side) + side * gap * sample.spread
            z[k] = axis.locate(guess) if axis.low < guess < axis.high else z[k]
        elif axis.ends == 1:
            direction[k] = powers[k] if axis.high == math.inf else -powers[k]
        elif axis.ends == 0:
            z[k] = 0
    z += direction * math.log(size)
    if likelihood.model.definition.kind == "pmf":  # its tails are long sums, dearer than a climb
        return placed(held, slots, axes, z)
    is_scale = dimensions is not None and bool(direction.any())
    # Whole powers are those of a plain scale. Others depend on the shapes.
    is_plain = is_scale and np.allclose(abs(direction), abs(powers).round(), atol=1e-3)
    if is_plain and (t := _stretch(likelihood, placed(held, slots, axes, z))) is not None:
        return placed(held, slots, axes, z + t * direction)
    if not is_scale:
        direction = np.eye(len(slots))[rng.integers(len(slots))]
    return _aimed(likelihood, held, axes, z, direction, is_scale)


def _unbounded(likelihood: Objective, slot: Slot, width: float, rng: np.random.Generator) -> float:
    """A value for a parameter on the whole line: a shape, a location, a rate or a logarithm."""
    if likelihood.confines.bounds[slot.label] != (-math.inf, math.inf):
        return 0.0
    median, spread = likelihood.sample.merged.quartiles[2], likelihood.sample.merged.spread
    noise = float(rng.standard_normal())
    shape = math.copysign(math.exp(width * rng.standard_normal()), noise)
    logarithm = math.log(abs(median) or 1)
    options = (shape, shape, median + noise * spread, noise / spread, noise + logarithm)
    return options[rng.integers(len(options))]


def _target(sample: Sample) -> float:
    """The logarithm of the cumulative hazard that the middle of the data should have."""
    return math.log(-math.log1p(-sample.failures / sample.size / 2))


def _stretch(likelihood: Objective, point: Point) -> float | None:
    """By how many e-folds to stretch the law. One call shows them all, unless it is far off."""
    sample = likelihood.sample.merged
    x = sample.quartiles[2] * np.exp(_STRETCHES)
    misses = np.log(likelihood.model.call("cumhazard", x, point)) - _target(sample)
    if not (np.isfinite(misses).all() and misses[0] < 0 < misses[-1]):
        return None
    return -float(np.interp(0, misses, _STRETCHES))


def _aimed(
    likelihood: Objective,
    held: Point,
    axes: list[Axis],
    z: np.ndarray,
    direction: np.ndarray,
    is_scale: bool,
) -> Point:
    """The point on a line that puts about the right mass below the middle of the data."""
    model, sample = likelihood.model, likelihood.sample.merged
    target, middle = _target(sample), np.array([sample.quartiles[2]])  # An array is the quicker.

    def at(t: float) -> Point:
        return placed(held, model.free, axes, z + t * direction)

    def miss(t: float) -> float:
        return np.log(model.call("cumhazard", middle, at(t))).item() - target

    tried = [(0.0, miss(0.0))]
    t = 0.5
    for _ in range(_AIMING_STEPS):
        before, earlier = tried[-1]
        if not 0.2 < abs(earlier) < math.inf or not math.isfinite(now := miss(t)) or now == earlier:
            break
        tried.append((t, now))
        reach = 2 + abs(now) if is_scale else 2
        t -= max(-reach, min(reach, now * (t - before) / (now - earlier)))
    return at(min(tried, key=lambda pair: abs(pair[1]))[0])


@lru_cache(maxsize=64)
def _dimensions(model: Model) -> np.ndarray | None:
    """The power of the unit of time in each free slot, if a change of unit keeps the family.

    These are the steps in the coordinates that, together, do what stretching x does.
    """
    if model.definition.is_discrete:
        return None
    rng = np.random.default_rng(0)
    axes = [Axis(slot.low, slot.high) for slot in model.free]
    held = model.held | {slot.label: _few(slot) for slot in model.integers}

    def at(z: np.ndarray) -> Point:
        return placed(held, model.free, axes, z)

    def curve(x: np.ndarray, z: np.ndarray) -> np.ndarray:
        return np.log(model.call("cumhazard", x, at(z)))

    for _ in range(8):
        z = 0.3 * rng.standard_normal(len(axes))
        x = model.call("ppf", np.linspace(0.02, 0.4, 2 * len(axes) + 3), at(z))
        if x[0] == x[-1]:  # What is fixed has put the mass on one point.
            return None
        stretch = curve(x * math.exp(-_DIFFERENCE), z) - curve(x * math.exp(_DIFFERENCE), z)
        steps = _DIFFERENCE * np.eye(len(axes))
        effects = np.array([curve(x, z + step) - curve(x, z - step) for step in steps]).T
        if axes and np.isfinite(effects).all() and np.isfinite(stretch).all():
            powers = np.linalg.lstsq(effects, stretch, rcond=1e-9)[0]
            is_exact = np.abs(effects @ powers - stretch).max() < 1e-7 * np.abs(stretch).max()
            return np.where(abs(powers) < 0.01, 0, powers) if is_exact else None
    return None


def _few(slot: Slot) -> float:
    return float(min(max(2, np.floor(slot.low) + 1), np.ceil(slot.high) - 1))
