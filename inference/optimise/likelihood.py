"""The likelihood of one sample, over the region in which the parameters may lie."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ogive.codegen.runtime.distribution.model import BLOCK
from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.atoms import atoms_of
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.axes import Axis, placed
from ogive.inference.optimise.models import Model, Point, Slot, evaluated
from ogive.inference.optimise.newton import Ascent, Expansion, Stop, ascend

# The weights of a logarithmic barrier, which is lowered in stages.
_BARRIERS = (1e-2, 1e-5, 1e-8)


@dataclass(frozen=True)
class Wall:
    """A condition on several parameters at once: `side*(formula - level)` must be positive."""

    formula: Node
    side: int
    level: float
    scale: float
    text: str


@dataclass(frozen=True)
class Summit:
    """Where a climb ended. `slots` and `axes` are those that moved; `walls`, those it leans on."""

    point: Point
    loglik: float
    ascent: Ascent
    slots: tuple[Slot, ...]
    axes: tuple[Axis, ...]
    walls: tuple[Wall, ...] = ()
    is_pole: bool = False  # whether the likelihood soars at one of those walls

    @property
    def stop(self) -> Stop:
        return self.ascent.stop

    def at(self, z: np.ndarray) -> dict[str, float]:
        return placed(self.point, self.slots, self.axes, z)


@contextmanager
def quietly() -> Iterator[None]:
    """A search tries absurd parameters, and what goes wrong there is no news to the user."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


class Likelihood:
    def __init__(self, model: Model, sample: Sample) -> None:
        self.model, self.sample = model, sample
        # Sorted, the few values in a far tail share a block, and spare the others the slow path.
        self._summed = sample.in_order if len(sample) > BLOCK else sample
        self.bounds = {slot.label: (slot.low, slot.high) for slot in model.slots}
        self.walls = list(_declared_walls(model))
        self.thresholds: dict[str, int] = {}  # slots that are an end of the support, with its side
        _check_kind(model, sample)
        self._keep_data_inside()

    def __call__(self, point: Point) -> float:
        """The log-likelihood, which is -inf wherever it has no finite value."""
        value = self.raw(point)
        return value if math.isfinite(value) else -math.inf

    def raw(self, point: Point) -> float:
        data, arguments = self._summed, self.model.arguments(point)
        return float(self.model.module.loglik(data.values, *arguments, event=data.event))

    def derivatives(self, point: Point) -> Expansion:
        """With the score and Hessian, in the model's `score_order`."""
        data, arguments = self._summed, self.model.arguments(point)
        return self.model.module.loglik_score_hessian(data.values, *arguments, event=data.event)

    @contextmanager
    def exploring(self) -> Iterator[None]:
        """Within this, a value that only arbitrary precision could give counts as no value."""
        with quietly(), self.model.module.hurried():
            yield

    def axis(self, slot: Slot, near: float, *, declared: bool = False) -> Axis:
        """Between the bounds that keep the data inside the support, or else the `declared` ones."""
        low, high = (slot.low, slot.high) if declared else self.bounds[slot.label]
        if low > -math.inf or high < math.inf:
            return Axis(low, high)
        unit = abs(near) or 1.0
        if self.sample.quartiles[0] <= near <= self.sample.quartiles[-1]:  # a location, perhaps
            unit = min(unit, self.sample.spread)
        return Axis(low, high, near, unit)

    def climb(
        self, start: Point, steps: int = 200, *, holding: str = "", rival: float = -math.inf
    ) -> Summit | None:
        """The local maximum above `start`, by the free slots other than `holding`."""
        slots = tuple(slot for slot in self.model.free if slot.label != holding)
        axes = tuple(self.axis(slot, start[slot.label]) for slot in slots)
        z = np.array([a.locate(start[slot.label]) for slot, a in zip(slots, axes, strict=True)])
        return self._climb(_Surface(self, start, slots, axes), z, steps, rival)

    def climb_on(self, summit: Summit, steps: int, rival: float = -math.inf) -> Summit:
        """Go on from where a climb tired, keeping its trail, which shows where it is heading."""
        surface = _Surface(self, summit.point, summit.slots, summit.axes)
        further = self._climb(surface, summit.ascent.z, steps, rival)
        if further is None:
            return summit
        trail = summit.ascent.trail + further.ascent.trail
        return replace(further, ascent=replace(further.ascent, trail=trail))

    def _climb(self, surface: "_Surface", z: np.ndarray, steps: int, rival: float) -> Summit | None:
        slots, axes = surface.slots, tuple(axis for _, axis in surface.axes)
        if not self.walls:
            ascent = ascend(surface, z, steps, rival)
            if ascent is None:
                return None
            return Summit(surface.expand(ascent.z)[0], ascent.trail[-1][1], ascent, slots, axes)
        gaps, trail = [], []
        for surface.barrier in _BARRIERS:
            stage = ascend(surface, z, steps)
            if stage is None:
                return None
            z = stage.z
            trail += stage.trail
            whole = replace(stage, trail=trail)
            point = surface.expand(z)[0]
            gaps.append([self.gap(wall, point) for wall in self.walls])
        # A wall is leant on if the room left to it shrinks with the barrier.
        pairs = zip(self.walls, gaps[-2], gaps[-1], strict=True)
        leant = (w for w, before, now in pairs if now < max(before / 10, 1e-9 * w.scale))
        # A finite supremum leaves the highest barrier some room; only a pole pulls through it.
        is_pole = any(gap < 1e-8 * w.scale for w, gap in zip(self.walls, gaps[0], strict=True))
        return Summit(point, self(point), whole, slots, axes, tuple(leant), is_pole)

    def gap(self, wall: Wall, point: Point) -> float:
        return wall.side * (self.model.value(wall.formula, point) - wall.level)

    def _keep_data_inside(self) -> None:
        model, sample = self.model, self.sample
        support, name = model.definition.support, model.definition.name
        movable = {slot.name for slot in model.estimated}
        for end, side in ((support.lower, -1), (support.upper, 1)):
            if tree.is_infinite(end):
                continue
            # A value censored below the support says nothing, but is no contradiction.
            extreme = sample.quartiles[0] if side < 0 else float(sample.values.max())
            if not end.free & movable:
                level = model.value(end, {s.label: 1.0 for s in model.slots} | model.held)
                if side * extreme > side * level:
                    outside = sample.listed(np.flatnonzero(side * sample.values > side * level))
                    where = f"outside the support {support.text} of {name}"
                    raise OgiveError(f"{sample.name}: {where}: {outside}")
            elif model.definition.is_discrete:
                continue  # a count may lie on the very end, and beyond it the likelihood is zero
            elif end.op == "symbol" and not model.integers:
                low, high = self.bounds[end.label]
                low, high = (low, min(high, extreme)) if side < 0 else (max(low, extreme), high)
                if not low < high:
                    outside = sample.listed(np.flatnonzero(sample.values == extreme))
                    where = f"outside the support {support.text} of {name} for every {end.label}"
                    raise OgiveError(f"{sample.name}: {where}: {outside}")
                self.bounds[end.label] = low, high
                self.thresholds[end.label] = side
            else:
                text = f"the support {support.text} ends at the observation {extreme:g}"
                self.walls.append(Wall(end, side, extreme, sample.spread, text))


def _check_kind(model: Model, sample: Sample) -> None:
    """Refuse values whose likelihood would be a density where it is a mass, or the reverse."""
    name = model.definition.name
    if model.definition.is_discrete:
        problem = f"{name} is a discrete law, but these are not whole numbers"
        is_bad = sample.values % 1 != 0
    else:
        problem = f"{name} has an atom here, and a law that is partly discrete cannot be fitted"
        places = (each for each in atoms_of(model.definition).places if each.free <= {*model.fixed})
        is_bad = np.isin(sample.values, [evaluated(each, model.fixed) for each in places])
    if len(bad := np.flatnonzero(is_bad if sample.event is None else is_bad & sample.event)):
        raise OgiveError(f"{sample.name}: {problem}: {sample.listed(bad)}")


def _declared_walls(model: Model) -> Iterator[Wall]:
    for slot in model.slots:
        for end, side in ((slot.domain.lower, 1), (slot.domain.upper, -1)):
            if not end.free <= model.fixed.keys():
                text = f"{slot.label} is at an end of {slot.domain.text}"
                yield Wall(tree.subtract(slot.node, end), side, 0.0, 1.0, text)
    conditions = list(model.definition.given)
    for condition in conditions:
        if condition.op == "and":
            conditions.extend(condition.args)
        elif condition.op in ("<", "<=", ">", ">="):
            text = f"the condition on {', '.join(sorted(condition.free))} is only just met"
            yield Wall(tree.subtract(*condition.args), 1 if ">" in condition.op else -1, 0, 1, text)


@cache
def derivative(formula: Node, *by: Node) -> Node:
    for each in by:
        formula = Reader.differentiate(formula, each)
    return formula


class _Surface:
    """The log-likelihood in unbounded coordinates, with a barrier before each wall."""

    def __init__(
        self, of: Likelihood, start: Point, slots: tuple[Slot, ...], axes: tuple[Axis, ...]
    ) -> None:
        self.likelihood, self.start, self.slots = of, start, slots
        self.axes = [(slot.label, axis) for slot, axis in zip(slots, axes, strict=True)]
        self.barrier = 0.0
        order = of.model.score_order
        self.chosen = np.array([order.index(slot.label) for slot in slots], dtype=int)
        self.is_whole = len(slots) == len(order)

    def expand(self, z: np.ndarray) -> tuple[dict[str, float], list[float], list[float]]:
        point, slopes, bends = dict(self.start), [], []
        for (label, axis), each in zip(self.axes, z.tolist(), strict=True):
            point[label], slope, bend = axis.expand(each)
            slopes.append(slope)
            bends.append(bend)
        return point, slopes, bends

    def __call__(self, z: np.ndarray) -> Expansion | None:
        point, slopes, bends = self.expand(z)
        if self._touches_an_end(point):
            return None
        value, score, hessian = self.likelihood.derivatives(point)
        if not math.isfinite(value):
            return None
        if not self.is_whole:
            score, hessian = score[self.chosen], hessian[self.chosen][:, self.chosen]
        for wall in self.likelihood.walls:
            height, push, bend = self._barrier(wall, point)
            value, score, hessian = value + height, score + push, hessian + bend
        slope = np.array(slopes)
        hessian = hessian * slope * slope[:, None]
        hessian.flat[:: len(slopes) + 1] += score * bends
        if not math.isfinite(value + hessian.sum()):
            return None
        return float(value), score * slope, hessian

    def _touches_an_end(self, point: Point) -> bool:
        """Whether a threshold has been rounded onto an observation, where limits are slow."""
        bounds = self.likelihood.bounds
        moved = self.likelihood.thresholds.keys() & {slot.label for slot in self.slots}
        return any(point[label] in bounds[label] for label in moved)

    def _barrier(self, wall: Wall, point: Point) -> Expansion:
        """log(gap/(gap + scale)), which fades far from the wall and so pulls nothing away."""
        gap, size = self.likelihood.gap(wall, point), len(self.slots)
        if not 0 < gap < math.inf:
            return (0.0 if gap > 0 else math.nan), np.zeros(size), np.zeros((size, size))

        def slope(*by: Slot) -> float:
            if not wall.formula.free.issuperset(slot.name for slot in by):
                return 0.0
            formula = derivative(wall.formula, *(slot.node for slot in by))
            return wall.side * self.likelihood.model.value(formula, point)

        first = np.array([slope(a) for a in self.slots])
        second = np.array([slope(a, b) for a in self.slots for b in self.slots]).reshape(size, size)
        near, far = 1 / gap, 1 / (gap + wall.scale)
        bend = (near - far) * (second - (near + far) * np.outer(first, first))
        weight = self.barrier
        return weight * math.log(gap * far), weight * (near - far) * first, weight * bend
