"""The likelihood of one sample."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ogive.codegen.runtime.distribution import observations
from ogive.codegen.runtime.distribution.observations import Run
from ogive.derivations.papers.atoms import atoms_of
from ogive.inference.data.samples import EXACT, Sample
from ogive.inference.optimise.confines import fixed_end
from ogive.inference.optimise.models import Model, Point, evaluated
from ogive.inference.optimise.newton import Expansion
from ogive.inference.optimise.objective import Objective


class Likelihood(Objective):
    def __init__(self, model: Model, sample: Sample) -> None:
        if model.definition.is_discrete:
            problem = f"{model.definition.name} is a discrete law, but these are not whole numbers"
            sample.refuse((sample.kinds == EXACT) & (sample.values % 1 != 0), problem)
        super().__init__(model, sample)

    @property
    def guide(self) -> "Likelihood":
        return self

    def raw(self, point: Point) -> float:
        return float(self.model.module.loglik(self._summed, *self.model.arguments(point)))

    def derivatives(self, point: Point) -> Expansion:
        return self.model.module.loglik_score_hessian(self._summed, *self.model.arguments(point))

    @cached_property
    def ends(self) -> tuple[float, float]:
        """Those of the support. One that moves is NaN."""
        support = self.model.definition.support
        return fixed_end(self.model, support.lower), fixed_end(self.model, support.upper)

    @cached_property
    def rows(self) -> Sample:
        """The sample in order, where a value on an atom is the shortest interval about it.

        In order, the few values in a far tail share a block, and spare the others the slow path.
        """
        rows, (low, high) = self.sample.merged, self.ends
        if not (on_atom := on_atoms(self.model, rows)).any():
            return rows
        below, above = (np.nextafter(rows.values, way) for way in (-np.inf, np.inf))
        above = np.select([rows.values == high, rows.values == low], [np.inf, low], above)
        lower = np.where(on_atom, np.where(rows.values == low, -np.inf, below), rows.lower)
        return replace(rows, lower=lower, upper=np.where(on_atom, above, rows.upper))

    @cached_property
    def _summed(self) -> Any:
        """As the generated functions take it most quickly, with nothing left for them to sort."""
        rows, definition = self.rows, self.model.definition
        if rows.weights is None and rows.entry is None and not rows.censored:
            return rows.values
        low = -np.inf if definition.is_discrete or atoms_of(definition) else self.ends[0]
        lower = np.where((rows.lower <= low) & (rows.kinds != EXACT), -np.inf, rows.lower)
        entry = None if rows.entry is None else np.where(rows.entry <= low, -np.inf, rows.entry)
        given = observations.Given(lower=lower, upper=rows.upper, entry=entry, weights=rows.weights)
        entries = []
        if entry is not None and (is_late := entry > -np.inf).any():
            late = Sample(entry[is_late], entry[is_late], weights=rows.counts[is_late]).merged
            entries = [Run(observations.RIGHT, late.values, weights=late.weights)]
        runs = given.in_runs(len(rows))
        return observations.Sorted(map(_lightened, runs), map(_lightened, entries))

    def spike(self, point: Point, sharpness: float) -> float | None:
        x = np.unique(self.rows.values[self.rows.kinds == EXACT])
        if self.model.definition.is_discrete or not len(x):
            return None
        low, high = self.model.module.support(*self.model.arguments(point))
        steps = np.diff(x, prepend=low, append=high)
        room = np.minimum(np.minimum(steps[:-1], steps[1:]), self.rows.spread)
        logs = np.nan_to_num(self.model.call("logpdf", x, point) + np.log(room), nan=-np.inf)
        return float(x[logs.argmax()]) if logs.max() > np.log(sharpness) else None


def _lightened(run: Run) -> Run:
    return run._replace(weights=None) if np.all(run.weights == 1) else run


def on_atoms(model: Model, sample: Sample) -> np.ndarray:
    """The exact values that lie on an atom whose place is known."""
    places = (each for each in atoms_of(model.definition).places if each.free <= {*model.fixed})
    is_there = np.isin(sample.values, [evaluated(each, model.fixed) for each in places])
    return is_there & (sample.kinds == EXACT)


def inner_likelihood(model: Model, sample: Sample) -> Likelihood:
    """Less any values at a fixed end of the support, where a density is often 0 or infinite."""
    whole = Likelihood(model, sample)
    is_edge = np.isin(sample.values, whole.ends) & ~on_atoms(model, sample)
    if model.definition.is_discrete or is_edge.all() or not is_edge.any():
        return whole
    return Likelihood(model, sample.take(np.flatnonzero(~is_edge)))
