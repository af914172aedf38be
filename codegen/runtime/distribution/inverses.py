"""The quantiles of a distribution, and random values from them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, take
from .pointwise import Pointwise, is_inside
from .solver import Curve, Solver


class Inverses(Pointwise):
    def quantile(self, name: str, probability: Any, *parameters: Any) -> Any:
        """The point that cuts off this much of the lower (ppf) or upper (isf) tail."""
        side = -1 if name == "ppf" else 1
        return self.elementwise(partial(self._quantiles, side), (probability,), parameters)

    def rvs(self, *parameters: Any, size: Any, rng: Any) -> Any:
        """The draws are made a block at a time, so that they take no memory of their own."""
        generator = np.random.default_rng(rng)

        def draw(arguments: Arguments) -> Any:
            return self._quantiles(-1, [generator.random(len(arguments[0])), *arguments[1:]])

        places = np.broadcast_to(0.0, self.batch_shape(parameters, size))
        return self.elementwise(draw, (places,), parameters)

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
        closed = getattr(self.forms, name)
        if closed is None or name in self.distrusted:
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
                values[half] = self._search(tail, mass[half], take(parameters, half))
        for index in np.flatnonzero(np.isnan(values)):
            tiers.complain("ppf" if side < 0 else "isf", take(arguments, index))
        return values

    def _search(self, side: int, mass: np.ndarray, parameters: Arguments) -> np.ndarray:
        name = "cdf" if side < 0 else "sf"
        log_tail, log_density = (self._curve(f"log{each}", parameters) for each in (name, "pdf"))
        solver = Solver(self.xp, log_tail, log_density, side, self.ends(parameters))
        # The median is found once if it can be.
        shared = not any(isinstance(each, np.ndarray) for each in parameters)
        roots = solver.solve(mass, *_start_and_anchor(solver, 1 if shared else len(mass)))
        if name not in self._plans:
            return roots
        return solver.polish(self._curve(name, parameters), mass, roots)

    def _curve(self, name: str, parameters: Arguments) -> Curve:
        # A search may overshoot to where there is no value, and then it draws back.
        plan = replace(self._plans[name], quiet=True)

        @np.errstate(all="raise")
        def values(x: np.ndarray, where: np.ndarray) -> np.ndarray:
            return np.broadcast_to(self._block(plan, [x, *take(parameters, where)]), x.shape)

        return values


@np.errstate(all="ignore")
def _start_and_anchor(solver: Solver, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The median, whose own search starts blind, and an end or a point a spread away from it."""
    low, high = solver.ends
    own, other = solver.ends[:: -solver.side]
    anchor = np.where(np.isfinite(own), own, other)
    median = solver.solve(np.full(count, 0.5), _somewhere(low, high), anchor)
    start = np.where((low < median) & (median < high), median, _somewhere(low, high))
    if not np.isfinite(anchor).all():
        spread = solver.xp.exp(-solver.log_density(start, np.arange(count)))
        anchor = start - solver.side * spread
    return start, anchor


def _somewhere(low: Any, high: Any) -> Any:
    """A point inside the support."""
    above = np.where(np.isfinite(high), low / 2 + high / 2, low + np.maximum(1, abs(low)))
    below = np.where(np.isfinite(high), high - np.maximum(1, abs(high)), 0.0)
    return np.where(np.isfinite(low), above, below)
