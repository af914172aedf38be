"""A distribution of one variable in full: its functions, and their sums over a sample."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, Plan
from . import masks, sample
from .inverses import Inverses
from .pointwise import is_inside


class Family(Inverses):
    def loglik(self, data: Any, *parameters: Any, event: Any) -> Any:
        converted, plain = self.convert(parameters)
        if not plain:
            shape, sets = self.parameter_sets(converted)
            return np.reshape([self.loglik(data, *each, event=event) for each in sets], shape)
        with np.errstate(all="raise"):
            if not self.admits(converted):
                return np.float64(np.nan)
            totals = []
            for observed, x in runs_of(data, event, self.block_length(converted)):
                values = self._values("logpdf" if observed else "logsf", [x, *converted])
                if observed:
                    self._warn_of_atoms(x, converted)
                with np.errstate(all="ignore"):
                    totals.append(float(np.broadcast_to(values, x.shape).sum()))
        return np.float64(sum(totals))

    def score(self, data: Any, *parameters: Any, event: Any) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=1)[1]

    def hessian(self, data: Any, *parameters: Any, event: Any) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=2)[2]

    @np.errstate(all="raise")
    def loglik_score_hessian(
        self, data: Any, *parameters: Any, event: Any, order: int | None = None
    ) -> tuple[Any, Any, Any]:
        """The log-likelihood, score and Hessian. With an `order`, only that one is vouched for."""
        if event is None and (arguments := self._plain_call(data, parameters)):
            shape = sample.layout(self._reals)
            if sums := sample.Total(self.xp, shape, order).at_once(self.plans.observed, arguments):
                return shape.unpack(sums)
        converted, plain = self.convert(parameters)
        shape = sample.layout(self.dimension(converted))
        if plain:
            return shape.unpack(self._totals(data, converted, event, shape, order))
        batch, sets = self.parameter_sets(converted)
        rows = [self._totals(data, each, event, shape, order) for each in sets]
        totals = np.reshape(rows, (*batch, shape.length))
        return totals[..., 0], totals[..., 1 : 1 + shape.count], totals[..., shape.hessian]

    def _totals(
        self, data: Any, parameters: Arguments, event: Any, shape: sample.Layout, order: int | None
    ) -> list[float]:
        if not self.admits(parameters):
            return [np.nan] * shape.length
        low, high = self.ends(parameters)
        edges: list[list[float]] = []

        def blocks() -> sample.Blocks:
            edges.clear()
            for observed, x in runs_of(data, event, self.block_length(parameters)):
                plan = self.plans.observed if observed else self.plans.censored
                if observed:
                    self._warn_of_atoms(x, parameters)
                if not is_inside(x, low, high):
                    inside = (low < x) & (x < high)
                    values, counts = np.unique(x[~inside], return_counts=True)
                    for value, count in zip(values, counts.tolist(), strict=True):
                        row = self._edge_row(plan, [value, *parameters], shape)
                        edges.append([count * each for each in row])
                    x = x[inside]
                if len(x):
                    yield plan, [x, *parameters]

        inner = sample.Total(self.xp, shape, order).over(blocks)
        return reduce(sample.added, edges, inner)

    def _warn_of_atoms(self, x: np.ndarray, parameters: Arguments) -> None:
        for place in self._places(parameters):
            if (x == place).any() and self._is_atom(place, parameters):
                problem = "leaves out the atom there: it is the density of the continuous part"
                tiers.complain("loglik", [place, *parameters], problem)

    def _edge_row(self, plan: Plan, point: Arguments, shape: sample.Layout) -> Sequence[float]:
        """What an observation at or beyond an end of the support contributes."""
        name = "logpdf" if plan is self.plans.observed else "logsf"
        (value,) = self._values(name, [np.array(point[:1]), *point[1:]]).tolist()
        if not np.isfinite(value):
            return [value] + [np.nan] * (shape.length - 1)
        low, high = self.ends(point[1:])
        if name == "logsf" and point[0] <= low and value == 0:
            return [value] + [0.0] * (shape.length - 1)
        side = 1 if point[0] >= high else -1
        if isinstance(plan.body, sample.Terms):
            return self._limit(plan, side, point)
        return self.at_end(plan, (side,), point)


def runs_of(data: Any, event: Any, length: int) -> Any:
    """Runs of the sample, none empty, each with whether it was observed or censored."""
    data, event = masks.present(data, event)
    data = np.asarray(data, dtype=float)
    if event is None:
        flat = data.reshape(-1)
        for start in range(0, len(flat), length):
            yield True, flat[start : start + length]
        return
    flat, events = data.reshape(-1), np.broadcast_to(event, data.shape).reshape(-1)
    for start in range(0, len(flat), length):
        x, marks = flat[start : start + length], events[start : start + length]
        observed = marks.astype(bool, copy=False)
        if marks.dtype != bool and not (marks == observed).all():
            raise ValueError("event must be true (1) where observed and false (0) where censored")
        for kind, run in ((True, x[observed]), (False, x[~observed])):
            if len(run):
                yield kind, run
