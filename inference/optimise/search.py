"""The search for the highest likelihood: many starts, and a scan over each whole number."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.optimise import runaways
from ogive.inference.optimise.confines import fixed_end
from ogive.inference.optimise.diagnosis import (
    BLUNT,
    Kind,
    Optimum,
    diagnose,
    on_a_spike,
    pole_at_a_threshold,
)
from ogive.inference.optimise.models import Point, Slot
from ogive.inference.optimise.newton import Stop
from ogive.inference.optimise.objective import Objective, Summit, quietly
from ogive.inference.optimise.starts import starts
from ogive.inference.optimise.tracks import Tracks

# A larger sample is searched through this many of its order statistics, then through more.
SEARCHED = 2000
_GROWTH = 25
_SCOUTING_STEPS, _STEPS, _LEGS = 40, 75, 4
_FINALISTS = 3
_SAME = 1e-5
_MOST_WHOLE = 2**14
# The scan of a whole number ends once the log-likelihood has fallen this far.
_FAR_BELOW = 6.0


@dataclass(frozen=True)
class Search:
    """`others` are the lesser optima, highest first.

    `escape` is a path on which the likelihood is unbounded. It is `best` only if there is nothing
    else, since a spike on one observation is no estimate.
    """

    best: Optimum
    others: tuple[Optimum, ...] = ()
    escape: Optimum | None = None


def default_starts(size: int) -> int:
    return min(2 * size * size + 2, 40) if size else 1


def maximise(
    objective: Objective,
    rng: np.random.Generator,
    count: int | None = None,
    hints: Sequence[Point] = (),
) -> Search:
    """The best of `count` random starts and the `hints`."""
    model, sample = objective.model, objective.sample.merged
    count = default_starts(len(model.free)) if count is None else count
    scout = objective.on(sample.thinned(SEARCHED)) if len(sample) > SEARCHED else objective
    with objective.exploring():
        climbs = _Climbs(scout, rng)
        summits = climbs.over_integers(model.held, model.integers, count, hints)
        size = SEARCHED
        while summits and size < len(sample):
            size *= _GROWTH
            larger = objective.on(sample.thinned(size)) if size < len(sample) else objective
            summits = list(filter(None, (larger.climb(each.point) for each in _leaders(summits))))
        optima = [diagnose(objective, each) for each in _contenders(summits)] + climbs.spikes[:1]
        if not optima:
            raise OgiveError(_impossible(objective))
        optima.sort(key=lambda each: -each.height)
        escape = next((each for each in optima if each.kind is Kind.UNBOUNDED), None)
        if escape:
            optima = [each for each in optima if each.kind not in (Kind.UNBOUNDED, Kind.RISING)]
        best, *others = optima or [escape or optima[0]]
        best = runaways.tested(objective, best)
    with quietly():
        escape = escape or pole_at_a_threshold(objective, best)
    for slot in model.integers:
        if abs(best.point[slot.label]) >= _MOST_WHOLE:
            end = math.copysign(math.inf, best.point[slot.label])
            best = Optimum(best.summit, Kind.RISING, {**best.limits, slot.label: end})
    return Search(best, tuple(others), escape)


def scan(slot: Slot, height: Callable[[float], float], far_below: float) -> None:
    """Call `height` at whole numbers: outwards on a geometric grid, then closing in on the best."""
    heights: dict[float, float] = {}

    def at(value: float) -> float:
        if value not in heights:
            heights[value] = height(value) if slot.admits(value) else -math.inf
        return heights[value]

    origin = float(min(max(0, np.ceil(slot.low)), np.floor(slot.high)))
    for side in (1, -1):
        offset, falls, top = 0.0, 0, -math.inf
        while falls < 2 and offset <= 1.5 * _MOST_WHOLE:
            value = min(max(origin + side * offset, np.ceil(slot.low)), np.floor(slot.high))
            here = at(float(value))
            falls = falls + 1 if here < top - far_below else 0
            top = max(top, here)
            if value != origin + side * offset:
                break
            offset = max(offset + 1, round(1.5 * offset))
    while True:
        tried = sorted(heights)
        k = max(range(len(tried)), key=lambda k: heights[tried[k]])
        neighbours = [each for each in tried[max(k - 1, 0) : k + 2] if abs(each - tried[k]) > 1]
        if not neighbours:
            return
        for neighbour in neighbours:
            at(float((neighbour + tried[k]) // 2))


class _Climbs:
    """Climbs that end on a spike are kept apart, or their heights would crowd out all others."""

    def __init__(self, objective: Objective, rng: np.random.Generator) -> None:
        self.objective, self.rng = objective, rng
        self.spikes: list[Optimum] = []

    def over_integers(
        self, held: Point, integers: Sequence[Slot], count: int, hints: Sequence[Point]
    ) -> list[Summit]:
        """Each whole number starts from the best of its nearest, and the best is searched again."""
        if not integers:
            return self._from_starts(held, count, hints)
        slot, *rest = integers
        found: dict[float, list[Summit]] = {}

        def height(value: float, fresh: int = 0) -> float:
            nearest = sorted(filter(found.get, found), key=lambda other: abs(other - value))[:1]
            own = [hint for hint in hints if hint[slot.label] == value]
            warm = own + [found[other][0].point for other in nearest]
            # Every other one has a random start too, in case another ridge has become the higher.
            fresh = fresh or (len(found) % 2 if warm else -(-count // 3))
            found[value] = self.over_integers({**held, slot.label: value}, rest, fresh, warm)
            if not (found[value] or fresh):
                return height(value, 1)
            return found[value][0].height if found[value] else -math.inf

        scan(slot, height, _FAR_BELOW)
        for value in {hint[slot.label] for hint in hints} - found.keys():
            height(value)
        leader = max(filter(found.get, found), key=lambda k: found[k][0].height, default=None)
        if leader is not None and count > 1:
            before = found[leader][0].height
            if height(leader, -(-count // 2)) > before + _SAME:
                hints = [{**found[leader][0].point, slot.label: value} for value in found]
                scan(slot, height, _FAR_BELOW)
        return _highest_first([summit for summits in found.values() for summit in summits])

    def _from_starts(self, held: Point, count: int, hints: Sequence[Point]) -> list[Summit]:
        """Scout a little way from every start, and follow only the highest to their ends."""
        if self._is_hopeless(held):
            return []
        drawn = itertools.islice(starts(self.objective.guide, held, self.rng), count)
        points = [*({**hint, **held} for hint in hints), *(p for p in drawn if p is not None)]
        summits, rival, tracks = [], -math.inf, Tracks(len(self.objective.model.free))
        for point in points:
            summit = self.objective.climb(point, _SCOUTING_STEPS, rival=rival, tracks=tracks)
            if summit is None:
                continue
            tracks.add(summit.axes, summit.ascent)
            if summit.stop is Stop.JOINED:
                continue
            if not (summit.height > rival + _SAME and self._is_spike(summit)):
                summits.append(summit)
                if summit.stop in (Stop.PEAK, Stop.PLAIN):
                    rival = max(rival, summit.height)
        finished: list[Summit] = []
        for summit in _highest_first(summits):
            is_open = len(finished) < _FINALISTS and not any(_trails(summit, o) for o in finished)
            further = self._followed(summit, rival) if is_open else summit
            finished += [further] if further else []
            # A ridge that is still only creeping up is no spike, so the others must match it.
            if is_open and further and further.stop is Stop.TIRED:
                rival = max(rival, further.height)
        return _highest_first(finished)

    def _followed(self, summit: Summit, rival: float) -> Summit | None:
        for _ in range(_LEGS):
            if summit.stop is not Stop.TIRED:
                break
            summit, before = self.objective.climb_on(summit, _STEPS, rival), summit.height
            if self._is_spike(summit):
                return None
            if summit.height + _LEGS * (summit.height - before) < rival:
                break
        return summit

    def _is_spike(self, summit: Summit) -> bool:
        """One that has been climbed before is known again from far lower down."""
        known = [each.spike for each in self.spikes] if summit.stop is Stop.TIRED else []
        if known and self.objective.spike(summit.point, BLUNT) in known:
            return True
        if spike := on_a_spike(self.objective, summit):
            self.spikes.append(spike)
        return spike is not None

    def _is_hopeless(self, held: Point) -> bool:
        """Whether the whole numbers alone put an end of the support among the data."""
        model, sample = self.objective.model, self.objective.sample.merged
        if not (model.integers and self.objective.confines.holds_data):
            return False
        model, support = model.also_fixing(held), model.definition.support
        low, high = fixed_end(model, support.lower), fixed_end(model, support.upper)
        return bool(sample.upper.min() < low or sample.lower.max() > high)


def _trails(summit: Summit, leader: Summit) -> bool:
    """Whether it stands where the leader passed at the same height, and so would only follow.

    The coordinates may be in another order, as where the parts of a mixture have changed places.
    """
    level = np.sort(min(leader.ascent.trail, key=lambda each: abs(each[1] - summit.height))[0])
    is_near = abs(np.sort(summit.ascent.z) - level) < 0.3 + 0.1 * abs(level)
    return summit.axes == leader.axes and bool(is_near.all())


def _highest_first(summits: list[Summit]) -> list[Summit]:
    return sorted(summits, key=lambda each: -each.height)


def _distinct(summits: list[Summit]) -> list[Summit]:
    """One summit for each height: a peak if there is one, and else the best explored."""
    groups: list[list[Summit]] = []
    for summit in _highest_first(summits):
        if groups and groups[-1][0].height - summit.height < _SAME:
            groups[-1].append(summit)
        else:
            groups.append([summit])
    return [min(group, key=lambda each: each.stop.value) for group in groups]


def _leaders(summits: list[Summit]) -> list[Summit]:
    """The few that may be best on more data: those near the top, and the highest true peak."""
    distinct = _distinct(summits)
    near = [each for each in distinct[:_FINALISTS] if each.height > distinct[0].height - _FAR_BELOW]
    if any(each.stop is Stop.PEAK for each in near):
        return near
    return near + [each for each in distinct if each.stop is Stop.PEAK][:1]


def _contenders(summits: list[Summit]) -> list[Summit]:
    """The highest summit, and the highest few of those at which the climb came to an end."""
    distinct = _distinct(summits)
    return [
        *distinct[:1],
        *[each for each in distinct[1:] if each.stop is not Stop.TIRED][: 2 * _FINALISTS],
    ]


def _impossible(objective: Objective) -> str:
    model, sample = objective.model, objective.sample
    name, support = model.definition.name, model.definition.support
    low, high = fixed_end(model, support.lower), fixed_end(model, support.upper)
    if not support.integer and len(
        edge := np.flatnonzero((sample.upper == low) | (sample.lower == high))
    ):
        problem = f"at an end of the support {support.text}, where {name} has no finite likelihood"
        return f"{sample.name}: {problem}: {sample.listed(edge)}"
    return f"{sample.name}: no parameters of {name} were found that give a finite likelihood"
