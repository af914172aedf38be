"""A law whose CDF is a quadrature of its density or hazard.

That is integrated once for each set of parameters. The kernels, which take a quadrature for each
value, serve for derivatives and for what the panels cannot vouch for.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import BLOCK, DOUBLES
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Plan, take
from ..arithmetic.tracked import Long
from ..arithmetic.unguarded import UNGUARDED
from ..special.primitive import SMALLEST
from .family import Family
from .forms import Forms
from .line import Line
from .model import in_runs, is_one_set
from .running import Integrand, Running, integrated

# The first serves for tails down to about 1e-16, and the second, which takes longer, to 1e-280.
_FLOORS = (-78.0, -695.0)
_REMEMBERED = 16
# For fewer values than this, error bounds are the quicker.
_WORTH_PANELS = 8


class Integrated(Family):
    """`rate` is the logarithm of the function that is `given`, "pdf" or "hazard", along the line.

    That `has_loops` if it holds a sum. A law that `is_closed` has formulas for its tails, but they
    may cancel, and panels stand in where they do so for many values.
    """

    def __init__(
        self,
        forms: Forms,
        *,
        rate: Kernel,
        given: str,
        has_loops: bool = False,
        is_closed: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(forms, **options)
        self.rate, self.given, self.has_loops, self.is_closed = rate, given, has_loops, is_closed
        self._plain = self._plain if is_closed else {}
        self._remembered = lru_cache(_REMEMBERED)(self._new_running)

    def run_length(self, parameters: Arguments) -> int:
        return self.block_length(parameters) if self.has_loops else BLOCK

    def _inside(self, plan: Plan, arguments: Arguments) -> Any:
        x, *parameters = arguments
        if plan.name.removeprefix("log") == self.given:
            return tiers.evaluate(self.xp if self.has_loops else DOUBLES, plan, arguments)
        if self.is_closed:
            values = tiers.attempt(self.xp, plan.body, arguments, thorough=False)
            if len(lost := np.flatnonzero(np.isnan(values))) >= _WORTH_PANELS:
                values[lost] = self._from_panels(plan.name, x[lost], take(parameters, lost))
        else:
            values = self._from_panels(plan.name, x, parameters)
        if len(lost := np.flatnonzero(np.isnan(values))):
            for run in in_runs(lost, self.block_length(parameters)):
                values[run] = super()._inside(plan, take(arguments, run))
        return values

    def _at_nodes(self, name: str, x: np.ndarray, parameters: Arguments) -> np.ndarray:
        if self.is_closed or self._running(parameters, _FLOORS[0]) is None:
            return super()._at_nodes(name, x, parameters)
        return self._from_panels(name, x, parameters)

    def _rough(self, parameters: Arguments, least: float) -> Callable[..., np.ndarray] | None:
        if self.is_closed:
            return super()._rough(parameters, least)
        running = self._running(parameters, _FLOORS[bool(least < 1e-15)])
        line = Line(*self.ends(parameters))

        def rough(name: str, x: np.ndarray) -> np.ndarray:
            assert running
            s = line.locate(x)
            if name == "pdf":
                rate = np.exp(self._logs(s, parameters)) / line.place(s)[1]
                return rate if self.given == "pdf" else rate * rough("sf", x)
            if self.given == "pdf":
                return abs(running(s, -1 if name == "cdf" else 1)[0])
            total = abs(running(s, -1)[0])
            return -np.expm1(-total) if name == "cdf" else np.exp(-total)

        return rough if running else None

    @np.errstate(all="ignore")
    def _from_panels(self, name: str, x: np.ndarray, parameters: Arguments) -> np.ndarray:
        """NaN where they cannot vouch for a value."""
        values, lost = np.full(len(x), np.nan), np.arange(len(x))
        for floor in _FLOORS if is_one_set(parameters) else ():
            if not len(lost) or not (running := self._running(parameters, floor)):
                break
            s = Line(*map(Long, self.ends(parameters))).locate(x[lost].astype(Long))
            tails = _of_density if self.given == "pdf" else _of_hazard
            values[lost] = self._from_tails(name, *tails(running, s, name), [x[lost], *parameters])
            lost = np.flatnonzero(np.isnan(values))
        return values

    def _from_tails(self, name: str, cdf: Any, logsf: Any, sf: Any, arguments: Arguments) -> Any:
        if name == "logcdf":
            return np.where(cdf < 0.5, np.log(cdf), np.log1p(-sf))
        if name in ("cdf", "sf", "logsf"):
            return {"cdf": cdf, "sf": sf, "logsf": logsf}[name]
        with np.errstate(all="raise"):
            given = self._inside(self.plans.pointwise[self.given], arguments)
        given = np.where((given > SMALLEST) & (given < 1 / SMALLEST), given, np.nan)
        if name == "logpdf":
            return np.log(given) + logsf
        return given / sf if name == "hazard" else given * sf

    def _logs(self, s: np.ndarray, parameters: Arguments) -> np.ndarray:
        try:
            return UNGUARDED.run(self.rate, [s, *parameters]) + np.zeros(len(s))
        except FloatingPointError:
            return tiers.bounded(lambda *at: [self.rate(*at)], [s, *parameters])[0][0].astype(float)

    def _running(self, parameters: Arguments, floor: float) -> Running | None:
        return self._remembered(tuple(parameters), floor, tiers.HURRIED.get())

    @np.errstate(all="ignore")
    def _new_running(
        self, parameters: Arguments, floor: float, _is_hurried: bool
    ) -> Running | None:
        length = self.run_length(parameters)

        def in_parts(function: Callable[[np.ndarray], np.ndarray]) -> Any:
            return lambda s: np.concatenate([*map(function, in_runs(s, length))])

        @np.errstate(all="raise")
        def vouched(s: np.ndarray) -> np.ndarray:
            return tiers.in_long_doubles(self.rate, [s, *parameters])

        def rough(s: np.ndarray) -> np.ndarray:
            return self._logs(s, parameters)

        places = self._plainly(self.breaks, parameters) if self.breaks else ()
        breaks = Line(*self.ends(parameters)).locate(np.array(places, dtype=float)).tolist()
        is_density = self.given == "pdf"
        return integrated(Integrand(in_parts(rough), in_parts(vouched), breaks, floor, is_density))


def _of_density(running: Running, s: np.ndarray, _: str) -> tuple[Any, Any, Any]:
    """cdf, logsf and sf, all from the smaller tail."""
    is_lower = s < running.edges[running.left.before.searchsorted(0.5) - 1]
    tail = np.empty(len(s))
    for side, where in ((-1, is_lower), (1, ~is_lower)):
        values, errors = running(s[where], side)
        tail[where] = np.where(
            errors <= tiers.TOLERANCE * np.minimum(values, 1 - values), values, np.nan
        )
    logsf = np.where(is_lower, np.log1p(-tail), np.log(tail))
    return np.where(is_lower, tail, 1 - tail), logsf, np.where(is_lower, 1 - tail, tail)


def _of_hazard(running: Running, s: np.ndarray, name: str) -> tuple[Any, Any, Any]:
    """The survival function needs its logarithm to have a small absolute error."""
    total, errors = running(s, -1)
    scale = np.minimum(total, 1) if name in ("sf", "pdf", "logcdf") else total
    total[~(errors <= 2 * tiers.TOLERANCE * scale)] = np.nan
    return -np.expm1(-total), -total, np.exp(-total)
