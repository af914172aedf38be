"""The search for the highest likelihood: many starts, and a scan over each whole number."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.optimise.diagnosis import Kind, Optimum, diagnose, pole_at_a_threshold
from ogive.inference.optimise.likelihood import Likelihood, Summit, quietly
from ogive.inference.optimise.models import Point, Slot
from ogive.inference.optimise.newton import Stop
from ogive.inference.optimise.starts import starts

# A larger sample is searched through this many of its order statistics, then through more.
SEARCHED = 2000
_GROWTH = 25
_SCOUTING_STEPS, _STEPS = 40, 300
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
    likelihood: Likelihood,
    rng: np.random.Generator,
    count: int | None = None,
    hints: Sequence[Point] = (),
) -> Search:
    """The best of `count` random starts and the `hints`."""
    model, sample = likelihood.model, likelihood.sample
    count = default_starts(len(model.free)) if count is None else count
    scout = Likelihood(model, sample.thinned(SEARCHED)) if len(sample) > SEARCHED else likelihood
    with likelihood.exploring():
        summits = _over_integers(scout, model.held, model.integers, rng, count, hints)
        size = SEARCHED
        while summits and size < len(sample):
            size *= _GROWTH
            larger = Likelihood(model, sample.thinned(size)) if size < len(sample) else likelihood
            summits = list(filter(None, (larger.climb(each.point) for each in _leaders(summits))))
        if not summits:
            raise OgiveError(_impossible(likelihood))
        optima = [diagnose(likelihood, each) for each in _contenders(summits)]
    optima.sort(key=lambda each: -each.loglik)
    escape = next((each for each in optima if each.kind is Kind.UNBOUNDED), None)
    if escape:
        optima = [each for each in optima if each.kind not in (Kind.UNBOUNDED, Kind.RISING)]
    best, *others = optima or [escape or optima[0]]
    with quietly():
        escape = escape or pole_at_a_threshold(likelihood, best)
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


def _over_integers(
    likelihood: Likelihood,
    held: Point,
    integers: Sequence[Slot],
    rng: np.random.Generator,
    count: int,
    hints: Sequence[Point],
) -> list[Summit]:
    if not integers:
        return _climbs(likelihood, held, rng, count, hints)
    slot, *rest = integers
    found: dict[float, list[Summit]] = {}

    def height(value: float) -> float:
        nearest = sorted(filter(found.get, found), key=lambda other: abs(other - value))[:1]
        own = [hint for hint in hints if hint[slot.label] == value]
        warm = own + [found[other][0].point for other in nearest]
        fixed = {**held, slot.label: value}
        found[value] = _over_integers(likelihood, fixed, rest, rng, -(-count // 3), warm)
        return found[value][0].loglik if found[value] else -math.inf

    scan(slot, height, _FAR_BELOW)
    for value in {hint[slot.label] for hint in hints} - found.keys():
        height(value)
    return _highest_first([summit for summits in found.values() for summit in summits])


def _climbs(
    likelihood: Likelihood,
    held: Point,
    rng: np.random.Generator,
    count: int,
    hints: Sequence[Point],
) -> list[Summit]:
    """Scout a little way from every start, and follow only the highest to their ends."""
    drawn = itertools.islice(starts(likelihood, held, rng), count)
    points = [*({**hint, **held} for hint in hints), *(each for each in drawn if each is not None)]
    summits, rival = [], -math.inf
    for point in points:
        if summit := likelihood.climb(point, _SCOUTING_STEPS, rival=rival):
            summits.append(summit)
            if summit.stop in (Stop.PEAK, Stop.PLAIN):
                rival = max(rival, summit.loglik)
    summits = _highest_first(summits)
    for k, summit in enumerate(summits[:_FINALISTS]):
        if summit.stop is Stop.TIRED:
            summits[k] = likelihood.climb_on(summit, _STEPS, rival)
    return _highest_first(summits)


def _highest_first(summits: list[Summit]) -> list[Summit]:
    return sorted(summits, key=lambda each: -each.loglik)


def _distinct(summits: list[Summit]) -> list[Summit]:
    """One summit for each height: a peak if there is one, and else the best explored."""
    groups: list[list[Summit]] = []
    for summit in _highest_first(summits):
        if groups and groups[-1][0].loglik - summit.loglik < _SAME:
            groups[-1].append(summit)
        else:
            groups.append([summit])
    return [min(group, key=lambda each: each.stop.value) for group in groups]


def _leaders(summits: list[Summit]) -> list[Summit]:
    """The few that may be best on more data: those near the top, and the highest true peak."""
    distinct = _distinct(summits)
    near = [each for each in distinct[:_FINALISTS] if each.loglik > distinct[0].loglik - _FAR_BELOW]
    if any(each.stop is Stop.PEAK for each in near):
        return near
    return near + [each for each in distinct if each.stop is Stop.PEAK][:1]


def _contenders(summits: list[Summit]) -> list[Summit]:
    """The highest summit, and the highest few of those at which the climb came to an end."""
    first, *rest = _distinct(summits)
    return [first, *[each for each in rest if each.stop is not Stop.TIRED][: 2 * _FINALISTS]]


def _impossible(likelihood: Likelihood) -> str:
    model, sample = likelihood.model, likelihood.sample
    name, support = model.definition.name, model.definition.support
    anywhere = {slot.label: 1.0 for slot in model.slots} | model.held
    ends = [model.value(end, anywhere) for end in (support.lower, support.upper) if not end.free]
    if not support.integer and len(edge := np.flatnonzero(np.isin(sample.values, ends))):
        problem = f"at an end of the support {support.text}, where {name} has no finite likelihood"
        return f"{sample.name}: {problem}: {sample.listed(edge)}"
    return f"{sample.name}: no parameters of {name} were found that give a finite likelihood"
