"""The quantiles of a distribution, and random values from them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, take
from . import solver
from .pointwise import Pointwise, is_inside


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
        def curve(name: str) -> solver.Curve:
            @np.errstate(all="raise")
            def values(x: np.ndarray, where: np.ndarray) -> np.ndarray:
                # A search may overshoot to where there is no value, and then it draws back.
                plan = replace(self._plans[name], quiet=True)
                result = self._block(plan, [x, *take(parameters, where)])
                return np.broadcast_to(result, x.shape)

            return values

        ends = self.ends(parameters)
        own, other = ends[::-side]
        log_density = curve("logpdf")
        solve = partial(solver.solve, self.xp, curve("logcdf" if side < 0 else "logsf"))
        solve = partial(solve, log_density, side=side, ends=ends)
        # The median is found first, and once if it can be, since its search starts blind.
        shared = not any(isinstance(each, np.ndarray) for each in parameters)
        half = np.full(1 if shared else len(mass), 0.5)
        with np.errstate(all="ignore"):
            anchor = np.where(np.isfinite(own), own, other)
            median = solve(probability=half, start=_somewhere(*ends), anchor=anchor)
            inside = (ends[0] < median) & (median < ends[1])
            start = np.where(inside, median, _somewhere(*ends))
            if not np.isfinite(anchor).all():
                anchor = start - side * self.xp.exp(-log_density(start, np.arange(len(half))))
        roots = solve(probability=mass, start=start, anchor=anchor)
        name = "cdf" if side < 0 else "sf"
        return (
            solver.polish(curve(name), log_density, side, mass, roots)
            if name in self._plans
            else roots
        )


def _somewhere(low: Any, high: Any) -> Any:
    """A point inside the support."""
    above = np.where(np.isfinite(high), low / 2 + high / 2, low + np.maximum(1, abs(low)))
    below = np.where(np.isfinite(high), high - np.maximum(1, abs(high)), 0.0)
    return np.where(np.isfinite(low), above, below)
