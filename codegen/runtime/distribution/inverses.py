"""The quantiles of a distribution, and random values from them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.haste import HURRIED, RAISING
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, take
from ..arithmetic.unguarded import UNGUARDED
from . import masks, tables
from .line import Line
from .model import is_one_set
from .pointwise import Pointwise, is_inside
from .solver import Curve, Solver
from .steering import Steered

# A smaller jump may be rounding.
_LEAST_ATOM = 1e-12
_OFF_CENTRE = 0.0859
_BOTH_WAYS, _UNIT = (-np.inf, np.inf), (0.0, 1.0)
# A search costs as much as this many values of the CDF, each of which costs at least so much.
_SEARCH, _CHEAPEST = 10, 100
# A ladder would not fit in a shorter block.
_LEAST_STEERED = 32


class Inverses(Pointwise):
    def quantile(self, name: str, probability: Any, *parameters: Any) -> Any:
        """The point that cuts off this much of the lower (ppf) or upper (isf) tail."""
        if kernel := self._plain.get(name):
            context, inside = RAISING[HURRIED.get()].copy(), partial(self._if_inside, kernel)
            values = context.run(self._plain_call, inside, probability, parameters, _UNIT)
            if values is not None and values is not probability:
                return values
        side = -1 if name == "ppf" else 1
        block, tabulator = partial(self._quantiles, side), partial(self._table_of_quantiles, side)
        return self.elementwise(block, (probability,), parameters, tabulator)

    @np.errstate(all="raise")
    def rvs(self, *given: Any, size: Any, rng: Any) -> Any:
        """The quantiles of the generator's numbers, which take no memory of their own."""
        generator, shape = np.random.default_rng(rng), self.batch_shape(given, size)
        (parameters, plain), closed = self.convert(given), self._closed_form(-1)

        def inverted(arguments: Arguments) -> Any:
            # A generator's numbers are below 1, so that needs no check.
            if closed and plain and (p := arguments[0]).item(p.argmin()) > 0:
                with suppress(FloatingPointError):
                    values = self.xp.run(closed, arguments)
                    if _are_between(values, *self.ends(parameters)):
                        return values
            return self._off_the_ends(self._quantiles(-1, arguments), arguments[1:])

        def draw(arguments: Arguments) -> Any:
            return inverted([generator.random(len(arguments[0])), *arguments[1:]])

        if not plain or any(map(masks.is_masked, given)) or not self.admits(parameters):
            return self.elementwise(draw, (np.broadcast_to(0.0, shape),), given)
        p = generator.random(math.prod(shape))
        table = self._table_of_quantiles(-1, p, len(p), parameters)
        return self._fill(p, inverted, p, parameters, table).reshape(shape)[()]

    def _if_inside(self, kernel: Kernel, xp: Any, p: np.ndarray, *parameters: Any) -> Any:
        values = kernel(xp, p, *parameters)
        return values if _are_between(values, *self.support(xp, *parameters)) else None

    def _cost_of_a_quantile(self, side: int) -> float:
        if self._closed_form(side):
            return self.costs.get("ppf" if side < 0 else "isf", 0)
        return _SEARCH * max(self.costs.get("cdf", 0), _CHEAPEST)

    def _table_of_quantiles(self, side: int, p: Any, size: int, parameters: Arguments) -> Any:
        if not tables.is_worthwhile(size, cost := self._cost_of_a_quantile(side)):
            return None

        def quantiles(w: np.ndarray) -> np.ndarray:
            values, masses = np.empty(len(w)), np.minimum(w, 1) / (1 + w)
            for tail, half in ((side, w <= 1), (-side, w > 1)):
                block, mass = partial(self._inner_quantiles, tail), masses[half]
                with tiers.silenced(), np.errstate(all="raise"):
                    values[half] = self._fill(mass, block, mass, parameters)
            return values

        function = tables.Function(quantiles, cost, self.ends(parameters))
        return tables.tabulated(
            function, tables.Odds(*_UNIT), tables.sampled(p, size, *_UNIT), size
        )

    def _off_the_ends(self, draws: np.ndarray, parameters: Arguments) -> np.ndarray:
        """A draw that has rounded to an end with no mass goes to the nearest double inside."""
        if is_inside(draws, *self.ends(parameters)):
            return draws
        low, high = (np.broadcast_to(end, draws.shape) for end in self.ends(parameters))
        for side, end, other in ((-1, low, high), (1, high, low)):
            where = np.flatnonzero(draws == end)
            if len(where) and side not in self.exhausted:
                where = where[~self._holds_mass(side, end[where], take(parameters, where))]
            with np.errstate(all="ignore"):
                draws[where] = np.nextafter(end[where], other[where])
        return draws

    def _holds_mass(self, side: int, end: np.ndarray, parameters: Arguments) -> np.ndarray:
        plan = self.plans.pointwise["logcdf" if side < 0 else "logsf"]
        points = (take([end, *parameters], index) for index in range(_count(end, parameters)))
        logs = [self.at_end(plan, (side,), point)[0] for point in points]
        return np.broadcast_to(np.array(logs) > -np.inf, end.shape)

    def _places(self, parameters: Arguments) -> list[Any]:
        """Where there may be an atom."""
        ends = zip((-1, 1), self.ends(parameters), strict=True) if len(self.exhausted) < 2 else ()
        places = [
            end for side, end in ends if side not in self.exhausted and np.isfinite(end).all()
        ]
        return places + list(self._plainly(self.breaks, parameters) if self.breaks else ())

    def _is_atom(self, place: float, parameters: Arguments) -> bool:
        """Whether the CDF rises far more across this double than it does on either side."""
        with np.errstate(all="ignore"):
            xs = place + abs(np.spacing(np.float64(place))) * np.array([-2, -1, 1, 2])
        before, across, after = np.diff(self._curve("cdf", parameters)(xs, np.arange(4)))
        return bool(across > 8 * (abs(before) + abs(after)) + _LEAST_ATOM)

    def _quantiles(self, side: int, arguments: Arguments) -> Any:
        p = arguments[0]
        if is_inside(p, 0.0, 1.0):
            return self._inner_quantiles(side, arguments)
        own, other = self.ends(arguments[1:])[::-side]
        values = np.where(p == 0, own, np.where(p == 1, other, np.nan))
        inside = (p > 0) & (p < 1)
        if inside.any():
            values[inside] = self._inner_quantiles(side, take(arguments, inside))
        return values

    def _closed_form(self, side: int) -> Kernel | None:
        name = "ppf" if side < 0 else "isf"
        return None if name in self.plans.distrusted else getattr(self.plans.forms, name)

    def _inner_quantiles(self, side: int, arguments: Arguments) -> Any:
        if (closed := self._closed_form(side)) is None:
            return self._searched(side, arguments)
        ends = self.ends(arguments[1:])
        with suppress(FloatingPointError):
            if _are_between(values := self.xp.run(closed, arguments), *ends):
                return values
        values = tiers.attempt(self.xp, closed, arguments, thorough=False)
        # Rounding must not carry a value out of the support.
        values = np.minimum(np.maximum(values, ends[0]), ends[1])
        # Where a closed form cancels or is not trusted, a search is quicker than more digits.
        if (lost := np.isnan(values)).any():
            values[lost] = self._searched(side, take(arguments, lost))
        return values

    def _searched(self, side: int, arguments: Arguments) -> np.ndarray:
        values = self._steered(side, arguments)
        if np.count_nonzero(lost := np.isnan(values)):
            values[lost] = self._solved(side, take(arguments, lost))
        return values

    def _steered(self, side: int, arguments: Arguments) -> np.ndarray:
        p, *parameters = arguments
        mass = np.minimum(p, 1 - p)
        is_fit = is_one_set(parameters) and "sf" in self.plans.pointwise
        if is_fit and (rough := self._rough(parameters, mass.min())):
            line, closed = Line(*self.ends(parameters)), self._closed_form(side)
            search = Steered(line, rough, lambda name, x: self._at_nodes(name, x, parameters))
            with suppress(FloatingPointError), np.errstate(all="ignore"):
                guess = UNGUARDED.run(closed, arguments) if closed else None
                return search.roots((p <= 0.5) == (side < 0), mass, guess)
        return np.full(len(p), np.nan)

    def _rough(self, parameters: Arguments, least: float) -> Callable[..., np.ndarray] | None:
        """The cdf, sf and pdf by name, unchecked, for tails down to the `least`."""
        if self.block_length(parameters) < _LEAST_STEERED:
            return None
        return lambda name, x: UNGUARDED.run(getattr(self.plans.forms, name), [x, *parameters])

    def _solved(self, side: int, arguments: Arguments) -> np.ndarray:
        p, *parameters = arguments
        values = np.empty(len(p))
        for tail, half, mass in ((side, p <= 0.5, p), (-side, p > 0.5, 1 - p)):
            if half.any():
                values[half] = self._at_atoms(tail, mass[half], take(parameters, half))
            if (rest := half & np.isnan(values)).any():
                values[rest] = self._search(tail, mass[rest], take(parameters, rest))
        for index in np.flatnonzero(np.isnan(values)):
            tiers.complain("ppf" if side < 0 else "isf", take(arguments, index))
        return values

    @np.errstate(all="ignore")
    def _at_atoms(self, side: int, mass: np.ndarray, parameters: Arguments) -> np.ndarray:
        """For each mass that the tail leaps over, where it does so. NaN for the others."""
        roots, where = np.full(len(mass), np.nan), np.arange(_count(mass, parameters))
        log_tail = self._curve("logcdf" if side < 0 else "logsf", parameters)
        for place in self._places(parameters):
            beside = (np.nextafter(np.full(len(where), place, float), way) for way in _BOTH_WAYS)
            before, after = ((log_tail(x, where) - np.log(mass)) * side for x in beside)
            roots = np.where((before >= 0) & (after <= 0), np.fmin(roots, place), roots)
        return roots

    def _search(self, side: int, mass: np.ndarray, parameters: Arguments) -> np.ndarray:
        name = "cdf" if side < 0 else "sf"
        log_tail, log_density = (self._curve(f"log{each}", parameters) for each in (name, "pdf"))
        solver = Solver(self.xp, log_tail, log_density, side, self.ends(parameters))
        # A formula with cases may have no value where they meet, which is often a round number.
        with np.errstate(all="ignore"):
            blind = _somewhere(*solver.ends, _OFF_CENTRE if self.breaks else 0.0)
        roots = solver.solve(mass, *_start_and_anchor(solver, blind, _count(mass, parameters)))
        if name not in self.plans.pointwise:
            return roots
        return solver.polish(self._curve(name, parameters), mass, roots)

    def _curve(self, name: str, parameters: Arguments) -> Curve:
        # A search may overshoot to where there is no value, and then it draws back.
        plan = replace(self.plans.pointwise[name], quiet=True)

        @np.errstate(all="raise")
        def values(x: np.ndarray, where: np.ndarray) -> np.ndarray:
            return np.broadcast_to(self._block(plan, [x, *take(parameters, where)]), x.shape)

        return values


def _are_between(values: np.ndarray, low: Any, high: Any) -> bool:
    """For values that are known to be finite."""
    if type(low) is np.ndarray or type(high) is np.ndarray:
        return is_inside(values, low, high)
    is_above = low == -np.inf or low < values.item(values.argmin())
    return is_above and (high == np.inf or values.item(values.argmax()) < high)


def _count(mass: np.ndarray, parameters: Arguments) -> int:
    """How many sets of parameters there are. What depends on them alone is found once for each."""
    return 1 if is_one_set(parameters) else len(mass)


@np.errstate(all="ignore")
def _start_and_anchor(solver: Solver, blind: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The median, whose own search starts blind, and an end or a point a spread away from it."""
    low, high = solver.ends
    own, other = solver.ends[:: -solver.side]
    anchor = np.where(np.isfinite(own), own, other)
    median = solver.solve(np.full(count, 0.5), blind, anchor)
    start = np.where((low < median) & (median < high), median, blind)
    if not np.isfinite(anchor).all():
        spread = solver.xp.exp(-solver.log_density(start, np.arange(count)))
        # The density may be 0 at the median, or have no value there.
        anchor = start - solver.side * np.where(np.isfinite(spread), spread, 1.0)
    return start, anchor


def _somewhere(low: Any, high: Any, offset: float) -> Any:
    """A point inside the support."""
    middle = low * (0.5 - offset) + high * (0.5 + offset)
    above = np.where(np.isfinite(high), middle, low + np.maximum(1, abs(low)) * (1 + offset))
    below = np.where(np.isfinite(high), high - np.maximum(1, abs(high)) * (1 + offset), offset)
    return np.where(np.isfinite(low), above, below)
