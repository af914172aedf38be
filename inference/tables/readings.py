"""What a set of printed estimates implies, over all the values that would be printed the same."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from ogive.inference.fitting import distances
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Point
from ogive.inference.optimise.objective import Objective
from ogive.inference.summaries import counts, uncertainty
from ogive.inference.tables.rows import ERROR, PEARSON, Printed

OBJECTIVE = "objective"

_MOST_CORNERS = 32
_MOST_CELLS = 30
# A value further off than this many widths of the sampled range is out of any search's reach.
_HOPELESS = 4


class Reading:
    """The box of parameters that round to `estimates`; the others are as in `rest`.

    A measure is "loglik", a name from `statistics.DISTANCES`, "se.NAME", "chi2" followed by the
    ends of its cells, or the OBJECTIVE of a method other than the likelihood.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        estimates: Mapping[str, Printed],
        rest: Point,
        objective: Objective | None = None,
    ) -> None:
        self.objective = objective or likelihood
        self.optimised = "loglik" if self.objective is likelihood else OBJECTIVE
        self.likelihood, self.estimates, self.rest = likelihood, estimates, rest
        self.centre = {**rest, **{label: each.value for label, each in estimates.items()}}
        whole = {slot.label for slot in likelihood.model.integers}
        self._halves = {k: each.unit / 2 for k, each in estimates.items() if k not in whole}
        self._found: dict[str, list[tuple[float, Sequence[float] | None]]] = {}
        self._searched: set[tuple[str, int]] = set()
        self._groups: dict[tuple[str, tuple[float, ...]], Mapping[str, float]] = {}
        self.is_approximate = False  # whether Ogive's own estimates stand in for unprinted ones
        # Where the estimates are a maximum on the boundary, the errors of the limiting model.
        self.limiting: Mapping[str, float] | None = None
        self.also: list[Point] = []  # further points that the authors may have used

    def value(self, measure: str) -> float:
        """At the estimates as they are printed."""
        return self._measured(measure, self.centre)

    def likeliest(self, measure: str) -> list[float]:
        """At the printed estimates, and at any point that was admitted."""
        return [self._measured(measure, point) for point in (self.centre, *self.also)]

    def span(self, measure: str) -> tuple[float, float]:
        """The least and greatest values seen so far, or NaN where there is none."""
        values = [value for value, _ in self._samples(measure)]
        return min(values, default=math.nan), max(values, default=math.nan)

    def is_whole(self, measure: str) -> bool:
        """Whether the measure has a value at the centre and at every corner."""
        return len(self._samples(measure)) >= len(self._corners)

    def reaches(self, measure: str, low: float, high: float) -> bool:
        """Whether the measure, which is continuous, takes some value in this interval."""
        least, most = self.span(measure)
        for side, gap in ((1, low - most), (-1, least - high)):
            if 0 < gap < _HOPELESS * (most - least):
                self.stretch(measure, side)
        least, most = self.span(measure)
        return least <= high and low <= most

    def stretch(self, measure: str, side: int) -> None:
        """Look for the extreme inside the box, where a peak or a ridge may put it."""
        inside = [pair for pair in self._samples(measure) if pair[1] is not None]
        if (measure, side) in self._searched or not (inside and self._halves):
            return
        self._searched.add((measure, side))
        best, start = max(inside, key=lambda pair: side * pair[0])
        width = max(value for value, _ in inside) - min(value for value, _ in inside) or 1.0

        def shortfall(offsets: np.ndarray) -> float:
            value = self._measured(measure, self._at(offsets.tolist()))
            if not math.isfinite(value):
                return 10.0
            self._found[measure].append((value, offsets.tolist()))
            return side * (best - value) / width

        options = {"maxfun": 60 * len(self._halves), "eps": 1e-6, "ftol": 1e-12, "gtol": 1e-7}
        minimize(
            shortfall,
            start,
            method="L-BFGS-B",
            bounds=[(-1, 1)] * len(self._halves),
            options=options,
        )

    def nearest(self, point: Point) -> Point:
        """The point of the box that is closest to another."""
        return self.centre | {
            label: min(max(point[label], self.centre[label] - half), self.centre[label] + half)
            for label, half in self._halves.items()
        }

    def admit(self, point: Point) -> None:
        self.also.append(point)
        for measure, found in self._found.items():
            if math.isfinite(value := self._measured(measure, point)):
                found.append((value, None))

    @cached_property
    def poolings(self) -> tuple[tuple[int, ...], ...]:
        """Ogive's own cells; then a cell for each value, with one or both tails pooled."""
        model, sample = self.likelihood.model, self.likelihood.sample
        if not model.definition.is_discrete or not sample.is_complete:
            return ()
        own = tuple(map(int, counts.pooled(model, self.centre, sample.size)))
        least = int(sample.values.min())
        lasts = range(least + 2, min(int(sample.values.max()), least + _MOST_CELLS) + 1)
        usual = [tuple(range(first, last)) for first in (least, *own[:1]) for last in lasts]
        return tuple(edges for edges in dict.fromkeys([own, *usual]) if len(edges) > model.count)

    @cached_property
    def _corners(self) -> list[Sequence[float]]:
        size = len(self._halves)
        if 2**size > _MOST_CORNERS:
            return [
                [0] * size,
                *np.random.default_rng(0).choice([-1, 1], (_MOST_CORNERS, size)).tolist(),
            ]
        return [[0] * size, *itertools.product((-1, 1), repeat=size)]

    def _at(self, offsets: Sequence[float]) -> Point:
        moves = zip(self._halves.items(), offsets, strict=True)
        return self.centre | {k: self.centre[k] + half * offset for (k, half), offset in moves}

    def _samples(self, measure: str) -> list[tuple[float, Sequence[float] | None]]:
        if measure not in self._found:
            places = [(self._at(each), each) for each in self._corners]
            values = [(self._measured(measure, point), at) for point, at in places]
            others = [(self._measured(measure, point), None) for point in self.also]
            self._found[measure] = [pair for pair in (*values, *others) if math.isfinite(pair[0])]
        return self._found[measure]

    def _measured(self, measure: str, point: Point) -> float:
        group = "se" if measure.startswith(ERROR) else "loglik" if measure == "loglik" else "fit"
        group = measure if measure.startswith((PEARSON, OBJECTIVE)) else group
        key = group, tuple(point[slot.label] for slot in self.likelihood.model.slots)
        if key not in self._groups:
            self._groups[key] = self._group(group, point)
        return self._groups[key].get(measure, math.nan)

    def _group(self, group: str, point: Point) -> Mapping[str, float]:
        likelihood, model = self.likelihood, self.likelihood.model
        if group == "loglik":
            return {"loglik": likelihood(point)}
        if group == OBJECTIVE:
            return {OBJECTIVE: self.objective(point)}
        if group == "fit":
            return distances(model, likelihood.sample, point)
        if group.startswith(PEARSON):
            edges = list(map(float, group.split()[1:]))
            return {group: counts.pearson(counts.cells(model, likelihood.sample, point, edges))}
        inverse = uncertainty.inverse_information(likelihood, point) if model.free else None
        if inverse is None:
            return {}
        errors = uncertainty.propagated(model, point, inverse, set()).errors
        return {ERROR + name: error for name, error in errors.items()}
