"""What a search climbs: a function of the parameters, seen in coordinates without bounds."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.optimize import minimize

from ogive.derivations.language import tree
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.axes import Axis, placed
from ogive.inference.optimise.confines import Confines, Wall
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.newton import Ascent, Expansion, Stop, ascend
from ogive.inference.optimise.tracks import Tracks

# The weights of a logarithmic barrier, which is lowered in stages.
_BARRIERS = (1e-2, 1e-5, 1e-8)
# From near a peak, this many steps are tried with the lowest barrier alone.
_DASH = 8
_KINKED = ("abs", "min", "max", "if")


@dataclass(frozen=True)
class Summit:
    """Where a climb ended. `slots` and `axes` are those that moved; `walls`, those it leans on."""

    point: Point
    height: float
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


class Objective(ABC):
    """A log-likelihood, or another criterion on about the same scale. Higher is better."""

    def __init__(self, model: Model, sample: Sample, *, holds_data: bool = True) -> None:
        self.model, self.sample = model, sample
        self.confines = Confines(model, sample, holds_data=holds_data)

    @abstractmethod
    def raw(self, point: Point) -> float: ...

    @abstractmethod
    def derivatives(self, point: Point) -> Expansion:
        """With the gradient and Hessian, in the model's `score_order`."""

    @property
    @abstractmethod
    def guide(self) -> "Objective":
        """The likelihood by which starts are drawn."""

    def __call__(self, point: Point) -> float:
        """The value, which is -inf wherever it has no finite one."""
        value = self.raw(point)
        return value if math.isfinite(value) else -math.inf

    @cached_property
    def has_kinks(self) -> bool:
        """Those of the formula, or those where an end of the support passes a bound or an entry."""
        if self._has_moving_end and not (self.sample.is_complete and self.confines.holds_data):
            return True
        definition = self.model.definition
        kinked = (node for node in tree.walk(definition.expression) if node.op in _KINKED)
        tests = (node.args[0] if node.op == "if" else node for node in kinked)
        moving = {*definition.variables, *(slot.name for slot in self.model.free)}
        return any(test.free & moving for test in tests)

    @cached_property
    def is_smooth(self) -> bool:
        """Whether it has neither kinks nor cliffs."""
        return not (self.has_kinks or self._has_moving_end or self.confines.walls)

    @property
    def _has_moving_end(self) -> bool:
        support = self.model.definition.support
        return bool(support.lower.free or support.upper.free)

    def on(self, sample: Sample) -> "Objective":
        return type(self)(self.model, sample)

    def spike(self, point: Point, sharpness: float) -> float | None:
        """A value on which the density has piled up, if that can raise this without bound.

        The spike is narrower than the way to any other value by the factor `sharpness`.
        """
        return None

    @contextmanager
    def exploring(self) -> Iterator[None]:
        """Within this, a value that only arbitrary precision could give counts as no value."""
        with quietly(), self.model.module.hurried():
            yield

    def axis(self, slot: Slot, near: float, *, declared: bool = False) -> Axis:
        """Between the bounds that keep the data inside the support, or else the `declared` ones."""
        low, high = (slot.low, slot.high) if declared else self.confines.bounds[slot.label]
        if low > -math.inf or high < math.inf:
            return Axis(low, high)
        unit, sample = abs(near) or 1.0, self.sample.merged
        if sample.quartiles[0] <= near <= sample.quartiles[-1]:  # a location, perhaps
            unit = min(unit, sample.spread)
        return Axis(low, high, near, unit)

    def climb(
        self,
        start: Point,
        steps: int = 200,
        *,
        holding: str = "",
        rival: float = -math.inf,
        tracks: Tracks | None = None,
    ) -> Summit | None:
        """The local maximum above `start`, by the free slots other than `holding`."""
        slots = tuple(slot for slot in self.model.free if slot.label != holding)
        axes = tuple(self.axis(slot, start[slot.label]) for slot in slots)
        surface = Surface(self, start, slots, axes)
        return surface.climb(surface.locate(start), steps, rival, tracks=tracks)

    def climb_on(self, summit: Summit, steps: int, rival: float = -math.inf) -> Summit:
        """Go on from where a climb tired, keeping its trail, which shows where it is heading."""
        surface = Surface(self, summit.point, summit.slots, summit.axes)
        further = surface.climb(summit.ascent.z, steps, rival)
        if further is None:
            return summit
        trail = summit.ascent.trail + further.ascent.trail
        return replace(further, ascent=replace(further.ascent, trail=trail))


class Surface:
    """An objective in unbounded coordinates, with a barrier before each wall."""

    def __init__(
        self, of: Objective, start: Point, slots: tuple[Slot, ...], axes: tuple[Axis, ...]
    ) -> None:
        self.objective, self.start, self.slots, self.axes = of, start, slots, axes
        self.labels = [slot.label for slot in slots]
        self._barrier, order = 0.0, of.model.score_order
        self._chosen = None if self.labels == order else list(map(order.index, self.labels))

    def at(self, z: np.ndarray) -> dict[str, float]:
        return placed(self.start, self.slots, self.axes, z)

    def locate(self, point: Point) -> np.ndarray:
        return np.array([a.locate(point[k]) for k, a in zip(self.labels, self.axes, strict=True)])

    def value(self, z: np.ndarray) -> float:
        return self.objective(self.at(z))

    def unwalled(self, z: np.ndarray) -> Expansion | None:
        return self.lifted(self.objective.derivatives, z)

    def __call__(self, z: np.ndarray) -> Expansion | None:
        if not self.objective.confines.walls:
            return self.unwalled(z)
        barrier = self.lifted(self.objective.confines.barrier, z)
        if not (barrier and (here := self.unwalled(z))):
            return None
        height, push, bend = barrier
        weight = self._barrier
        return here[0] + weight * height, here[1] + weight * push, here[2] + weight * bend

    def lifted(self, function: Callable[[Point], Expansion], z: np.ndarray) -> Expansion | None:
        """A function of the parameters and its derivatives by z, unless one is not finite."""
        point, slopes, bends = dict(self.start), [], []
        for label, axis, each in zip(self.labels, self.axes, z.tolist(), strict=True):
            point[label], slope, bend = axis.expand(each)
            slopes.append(slope)
            bends.append(bend)
        if self._touches_an_end(point):
            return None
        value, score, hessian = function(point)
        if not math.isfinite(value):
            return None
        if self._chosen is not None:
            score, hessian = score[self._chosen], hessian[self._chosen][:, self._chosen]
        rates = np.array(slopes)
        hessian = hessian * rates * rates[:, None]
        hessian.flat[:: len(slopes) + 1] += score * bends
        return (float(value), score * rates, hessian) if math.isfinite(hessian.sum()) else None

    def _touches_an_end(self, point: Point) -> bool:
        """Whether a threshold has been rounded onto an observation, where limits are slow."""
        bounds, thresholds = self.objective.confines.bounds, self.objective.confines.thresholds
        return any(point[label] in bounds[label] for label in thresholds if label in self.labels)

    def climb(
        self,
        z: np.ndarray,
        steps: int,
        rival: float = -math.inf,
        enough: float = 0.0,
        tracks: Tracks | None = None,
    ) -> Summit | None:
        """With `enough`, z is near the summit, and a gain of less than that is not sought."""
        confines, is_smooth = self.objective.confines, self.objective.is_smooth
        if not confines.walls:
            is_trodden = partial(tracks.hold, self.axes) if tracks and is_smooth else None
            ascent = ascend(
                self, z, steps, rival, enough, is_smooth=is_smooth, is_trodden=is_trodden
            )
            return self._summit(ascent, ascent.trail[-1][1]) if ascent else None
        self._barrier = _BARRIERS[-1]
        if (
            enough
            and (ascent := ascend(self, z, _DASH, enough=enough))
            and ascent.stop is Stop.PEAK
        ):
            return self._summit(ascent, self.value(ascent.z))
        gaps, trail = [], []
        for self._barrier in _BARRIERS:
            stage = ascend(self, z, steps, enough=enough)
            if stage is None:
                return None
            z = stage.z
            trail += stage.trail
            whole = replace(stage, trail=trail)
            gaps.append([confines.gap(wall, self.at(z)) for wall in confines.walls])
        # A wall is leant on if the room left to it shrinks with the barrier.
        pairs = zip(confines.walls, gaps[-2], gaps[-1], strict=True)
        leant = tuple(w for w, before, now in pairs if now < max(before / 10, 1e-9 * w.scale))
        # A finite supremum leaves the highest barrier some room; only a pole pulls through it.
        is_pole = any(gap < 1e-8 * w.scale for w, gap in zip(confines.walls, gaps[0], strict=True))
        return replace(self._summit(whole, self.value(z)), walls=leant, is_pole=is_pole)

    def _summit(self, ascent: Ascent, height: float) -> Summit:
        return Summit(self.at(ascent.z), height, ascent, self.slots, self.axes)

    def crawl(self, z: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
        """Where the density has a kink or a jump, Newton's method jams and the simplex goes on."""
        options = {
            "initial_simplex": np.vstack([z, z + 0.1 * np.eye(len(z))]),
            "xatol": tolerance,
            "fatol": tolerance / 10,
            "maxfev": 400 * len(z),
        }
        found = minimize(lambda z: -self.value(z), z, method="Nelder-Mead", options=options)
        return found.x, -found.fun
