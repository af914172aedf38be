"""A distribution of one variable in full: its functions, and their sums over a sample."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce
from itertools import product
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.haste import HURRIED, RAISING
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments
from . import intervals, observations, sample
from .columns import ByElement, Columns
from .inverses import Inverses
from .observations import BETWEEN, EXACT, LEFT, RIGHT, Observations, Run
from .plans import Plans
from .pointwise import is_inside
from .sample import Layout, Total
from .sifting import Part, Terms

# The log-likelihood alone is that of a law with no parameter to differentiate by.
VALUE = sample.layout(0)
EVERY = slice(None)
# How much of the terms of the entries may cancel those of the exits.
_TRUNCATION_SLACK, _HURRIED_TRUNCATION_SLACK = 1024.0, 1e6

Runs = Callable[[], Iterator[Run]]
# Some points, with the plans that serve them or else the column that they all have.
Case = tuple[Plans | Sequence[float], Any]


class Family(Inverses):
    """`data` is an array, or what `sample` makes of several. Older modules pass an `event`."""

    has_density = True
    sample = staticmethod(observations.sample)

    @np.errstate(all="raise")
    def loglik(self, data: Any, *parameters: Any, event: Any = None) -> Any:
        if event is None and (kernel := self._plain.get(EXACT)):
            values = self._plain_call(kernel, data, parameters)
            if type(values) is np.ndarray and values.ndim:
                with np.errstate(all="ignore"):
                    return np.add.reduce(values)
        rows, (converted, plain) = observations.of(data, event), self.convert(parameters)
        if plain:
            return np.float64(self._totals(rows, converted, VALUE, 0)[0])
        batch, sets = self.parameter_sets(converted)
        return np.reshape([self._totals(rows, each, VALUE, 0) for each in sets], batch)

    def score(self, data: Any, *parameters: Any, event: Any = None) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=1)[1]

    def hessian(self, data: Any, *parameters: Any, event: Any = None) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=2)[2]

    def loglik_score_hessian(
        self, data: Any, *parameters: Any, event: Any = None, order: int | None = None
    ) -> tuple[Any, Any, Any]:
        """The log-likelihood, score and Hessian. With an `order`, only that one is vouched for."""
        if event is None and (kernel := self._plain.get("observed")):
            is_hurried = HURRIED.get()
            terms = RAISING[is_hurried].copy().run(self._plain_call, kernel, data, parameters)
            if terms and (
                found := self._shape.at_once(terms, len(data), 0 if is_hurried else order)
            ):
                return found
        return self._with_derivatives(data, parameters, event, order)

    @cached_property
    def _shape(self) -> Layout:
        return sample.layout(self._reals)

    @np.errstate(all="raise")
    def _with_derivatives(self, data: Any, parameters: Any, event: Any, order: int | None) -> Any:
        rows, (converted, plain) = observations.of(data, event), self.convert(parameters)
        shape = sample.layout(self.dimension(converted))
        if plain:
            return shape.unpack(self._totals(rows, converted, shape, order))
        batch, sets = self.parameter_sets(converted)
        found = [self._totals(rows, each, shape, order) for each in sets]
        totals = np.reshape(found, (*batch, shape.length))
        return totals[..., 0], totals[..., 1 : 1 + shape.count], totals[..., shape.hessian]

    @np.errstate(all="raise")
    def contributions(self, kind: str, x: np.ndarray, *parameters: Any) -> np.ndarray:
        """For a search: logpdf, logsf or logcdf and its derivatives, in a column for each x."""
        converted, _ = self.convert(parameters)
        shape = sample.layout(self.dimension(converted))
        if not self.admits(converted):
            return Columns.unknown(shape, len(x)).values
        return self._columns(converted, shape, kind, x).values

    # Sums.

    def _totals(
        self, rows: Observations, parameters: Arguments, shape: Layout, order: int | None
    ) -> list[float]:
        if not self.admits(parameters):
            return [math.nan] * shape.length
        length = self.block_length(parameters)

        def runs(source: Callable[[int], Iterator[Run]]) -> Iterator[Run]:
            return (each for run in source(length) for each in self._placed(run, parameters))

        exits = self._sums(partial(runs, rows.in_runs), parameters, shape, order)
        if not (rows.is_truncated and exits[0] > -math.inf):
            return exits
        entries = self._sums(partial(runs, rows.entries), parameters, shape, order)
        net = [a - b for a, b in zip(exits, entries, strict=True)]
        total, count = Total(self.xp, shape, order), sum(run.size for run in rows.in_runs(length))
        slack = _HURRIED_TRUNCATION_SLACK if tiers.HURRIED.get() else _TRUNCATION_SLACK
        if total.are_sound(slack, net, list(map(abs, entries)), count) or not self._has_tails:
            return net
        if tiers.HURRIED.get():
            return [math.nan] * shape.length
        zeros = [0.0] * shape.length
        whole = (self._reworked(run, parameters, total, zeros) for run in runs(rows.in_runs))
        return reduce(sample.added, whole, zeros)

    def _sums(
        self, runs: Runs, parameters: Arguments, shape: Layout, order: int | None
    ) -> list[float]:
        """With no regard to entry."""
        total = Total(self.xp, shape, order)
        if shape is VALUE:
            return [sum(self._value(run, parameters, total) for run in runs())]
        known: dict[tuple[int, int], list[float]] = {}

        def blocks() -> sample.Blocks:
            for number, run in enumerate(runs()):
                if run.kind == BETWEEN:
                    if (number, 0) not in known:
                        known[number, 0] = self._between(run, parameters, total)
                    continue
                self._warn_of_atoms(run, parameters)
                for k, (case, where) in enumerate(self._cases(run.kind, run.x, parameters, shape)):
                    part = run if where is EVERY else run.take(where)
                    if isinstance(case, Plans):
                        yield case.summed(run.kind), [part.x, *parameters], part.weights
                    else:
                        known[number, k] = [part.size * each for each in case]

        return reduce(sample.added, known.values(), total.over(blocks))

    def _value(self, run: Run, parameters: Arguments, total: Total) -> float:
        if run.kind == BETWEEN:
            return self._between(run, parameters, total)[0]
        self._warn_of_atoms(run, parameters)
        values = self._values(run.kind, [run.x, *parameters])
        with np.errstate(all="ignore"):
            return float(run.total(values if np.ndim(values) else np.full(len(run.x), values)))

    def _between(self, run: Run, parameters: Arguments, total: Total) -> list[float]:
        source, shape = partial(self._columns, parameters, total.shape), total.shape
        found, poor = intervals.masses(
            source, run.x, run.upper, shape, has_density=self.has_density
        )
        with np.errstate(all="ignore"):
            if not poor.any():
                return run.total(found).tolist()
            # An interval of no width has no mass, and one with an end of NaN has NaN.
            if (widths := run.upper - run.x).min() <= 0 or np.isnan(widths).any():
                return [float(np.log(widths).min())] + [math.nan] * (shape.length - 1)
            sums = run.take(~poor).total(found[:, ~poor]).tolist()
        rest = run._replace(entry=None).take(poor)
        return sample.added(sums, self._reworked(rest, parameters, total, sums, run.size))

    def _reworked(
        self, run: Run, parameters: Arguments, total: Total, before: list[float], count: float = 0
    ) -> list[float]:
        """The sums with error bounds, where all the terms of a row are in one kernel."""
        kinds = RIGHT if run.kind == BETWEEN else run.kind, RIGHT, RIGHT
        points, shape = (run.x, run.upper, run.entry), total.shape
        choices: list[list[tuple[Any, Any]]] = [
            [(None, True)] if x is None else self._kernels(kind, x, parameters, shape)
            for kind, x in zip(kinds, points, strict=True)
        ]
        arguments = [*(run.x if x is None else x for x in points), *parameters]
        sums = [0.0] * shape.length
        for (own, one), (upper, other), (entry, third) in product(*choices):
            if (where := one & other & third).any():
                kernel = intervals.WholeRow(shape, own, upper, entry)
                part = Part(kernel, arguments, run.weights).take(where)
                found = total.with_bounds("the likelihood of", part, before, count or run.size)
                sums = sample.added(sums, found)
        return sums

    # Single rows.

    def _placed(self, run: Run, parameters: Arguments) -> Iterator[Run]:
        """An interval that reaches an end of the support is a tail."""
        if run.kind != BETWEEN:
            yield run
            return
        low, high = self.ends(parameters)
        is_right = run.upper >= high
        is_left = ~is_right & self._is_before(run.x, low)
        if not (is_right | is_left).any():
            yield run
            return
        tails = run._replace(kind=RIGHT, upper=None), Run(LEFT, run.upper, None, *run[3:])
        kinds = zip((*tails, run), (is_right, is_left, ~(is_right | is_left)), strict=True)
        yield from (each.take(where) for each, where in kinds if where.any())

    def _is_before(self, x: np.ndarray, low: float) -> np.ndarray:
        """Whether the CDF is known to be 0."""
        return x <= low if -1 in self.exhausted else x < low

    @property
    def _has_tails(self) -> bool:
        return RIGHT in self.plans.pointwise

    def _cases(
        self, kind: str, x: np.ndarray, parameters: Arguments, shape: Layout
    ) -> Iterator[Case]:
        low, high = self.ends(parameters)
        if is_inside(x, low, high):
            yield self.plans, EVERY
            return
        if (inside := (low < x) & (x < high)).any():
            yield self.plans, inside
        for where in (x < low, x == low, x == high, x > high, np.isnan(x)):
            if where.any():
                yield self._edge_row(kind, [x[where.argmax()], *parameters], shape), where

    def _edge_row(self, kind: str, point: Arguments, shape: Layout) -> Sequence[float]:
        """What an observation at or beyond an end of the support contributes."""
        (value,) = self._values(kind, [np.array(point[:1]), *point[1:]]).tolist()
        if shape is VALUE or not np.isfinite(value):
            return [value] + [np.nan] * (shape.length - 1)
        side = 1 if point[0] >= self.ends(point[1:])[1] else -1
        if value == 0 and kind == (LEFT if side > 0 else RIGHT):
            return [value] + [0.0] * (shape.length - 1)
        if isinstance((plan := self.plans.summed(kind)).body, Terms):
            return self._limit(plan, side, point)
        return self.at_end(plan, (side,), point)

    def _columns(self, parameters: Arguments, shape: Layout, kind: str, x: np.ndarray) -> Columns:
        if len(x) > (length := self.block_length(parameters)):
            blocks = (x[start : start + length] for start in range(0, len(x), length))
            pieces = [self._columns(parameters, shape, kind, block) for block in blocks]
            return Columns(*map(np.hstack, zip(*pieces, strict=True)))
        if shape is VALUE:
            return Columns.rounded(np.full((1, len(x)), self._values(kind, [x, *parameters])))
        found = Columns.unknown(shape, len(x))
        for case, where in self._cases(kind, x, parameters, shape):
            if isinstance(case, Plans):
                own = ByElement(self.xp, shape).columns(case.summed(kind), [x[where], *parameters])
            else:
                own = Columns.rounded(np.array(case)[:, None])
            if where is EVERY:
                return own
            found.put(where, own)
        return found

    def _kernels(
        self, kind: str, x: np.ndarray, parameters: Arguments, shape: Layout
    ) -> list[tuple[Any, Any]]:
        """For each case, a kernel that gives a column, and a mask of its points."""

        def kernel(case: Plans | Sequence[float]) -> Kernel:
            if not isinstance(case, Plans):
                return lambda *_: case
            if shape is VALUE:
                return lambda *operands: [case.pointwise[kind].body(*operands)]
            return case.summed(kind).body

        cases = self._cases(kind, x, parameters, shape)
        return [(kernel(case), np.full(len(x), where is EVERY or where)) for case, where in cases]

    def _warn_of_atoms(self, run: Run, parameters: Arguments) -> None:
        for place in self._places(parameters) if run.kind == EXACT else ():
            if (run.x == place).any() and self._is_atom(place, parameters):
                problem = "leaves out the atom there: it is the density of the continuous part"
                tiers.complain("loglik", [place, *parameters], problem)
