"""The quantiles of a distribution, and random values from them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, take
from .pointwise import Pointwise, is_inside
from .solver import Curve, Solver

# A smaller jump may be rounding.
_LEAST_ATOM = 1e-12
_OFF_CENTRE = 0.0859
_BOTH_WAYS = (-np.inf, np.inf)


class Inverses(Pointwise):
    def quantile(self, name: str, probability: Any, *parameters: Any) -> Any:
        """The point that cuts off this much of the lower (ppf) or upper (isf) tail."""
        side = -1 if name == "ppf" else 1
        return self.elementwise(partial(self._quantiles, side), (probability,), parameters)

    def rvs(self, *parameters: Any, size: Any, rng: Any) -> Any:
        """The draws are made a block at a time, so that they take no memory of their own."""
        generator = np.random.default_rng(rng)

        def draw(arguments: Arguments) -> Any:
            values = self._quantiles(-1, [generator.random(len(arguments[0])), *arguments[1:]])
            return self._off_the_ends(values, arguments[1:])

        places = np.broadcast_to(0.0, self.batch_shape(parameters, size))
        return self.elementwise(draw, (places,), parameters)

    def _off_the_ends(self, draws: np.ndarray, parameters: Arguments) -> np.ndarray:
        """A draw that has rounded to an end with no mass goes to the nearest double inside."""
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

    def _inner_quantiles(self, side: int, arguments: Arguments) -> Any:
        name = "ppf" if side < 0 else "isf"
        closed = getattr(self.plans.forms, name)
        if closed is None or name in self.plans.distrusted:
            return self._searched(side, arguments)
        values = tiers.attempt(self.xp, closed, arguments, thorough=False)
        # Rounding must not carry a value out of the support.
        low, high = self.ends(arguments[1:])
        values = np.minimum(np.maximum(values, low), high)
        # Where a closed form cancels, a search is quicker than more precision.
        if (lost := np.isnan(values)).any():
            values[lost] = self._searched(side, take(arguments, lost))
        return values

    def _searched(self, side: int, arguments: Arguments) -> np.ndarray:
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


def _count(mass: np.ndarray, parameters: Arguments) -> int:
    """How many sets of parameters there are. What depends on them alone is found once for each."""
    return len(mass) if any(isinstance(each, np.ndarray) for each in parameters) else 1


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
