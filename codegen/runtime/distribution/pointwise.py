"""The functions of x of a distribution, inside its support, at its ends and beyond them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import DOUBLES
from ..arithmetic.haste import HURRIED, RAISING
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Findings, Plan, take
from ..special.primitive import SMALLEST
from . import tables
from .forms import Forms, Tail
from .model import Model
from .plans import DENSITIES, Plans

# The value of each function below and above the support.
OUTSIDE = {
    "pdf": (0.0, 0.0),
    "logpdf": (-np.inf, -np.inf),
    "cdf": (0.0, 1.0),
    "logcdf": (-np.inf, 0.0),
    "sf": (1.0, 0.0),
    "logsf": (0.0, -np.inf),
    "hazard": (0.0, np.nan),
}
# Each tail from t = log(cdf/sf), which has the digits of them all, and what that costs.
_FROM_LOG_ODDS = {
    "cdf": (lambda t: 1 / (1 + np.exp(-t)), 18),
    "sf": (lambda t: 1 / (1 + np.exp(t)), 18),
    "logcdf": (lambda t: DOUBLES.run(lambda xp, y: -xp.log1p(np.exp(y)), [-t]), 38),
    "logsf": (lambda t: DOUBLES.run(lambda xp, y: -xp.log1p(np.exp(y)), [t]), 38),
}
# A short call feels even the look-up of these in NumPy.
_ARRAY, _SCALAR = np.ndarray, np.float64
_DOUBLE, _INTEGER = np.dtype(float), np.dtype(int)
_SHORT = 2000
_PLAIN_TYPES = frozenset({float, int, np.float64})


class Pointwise(Model):
    """There is a tail for each end at which the CDF is known to reach 0 or 1.

    `breaks` gives the values of x at which the formula passes from one case to another. `costs`
    has the functions that are slow enough for a table to pay, each in multiplications.
    """

    def __init__(
        self,
        forms: Forms,
        *,
        kinds: Sequence[str],
        domain: Kernel,
        support: Kernel,
        loops: Kernel | None = None,
        breaks: Kernel | None = None,
        lower: Tail | None = None,
        upper: Tail | None = None,
        costs: Mapping[str, int] | None = None,
        findings: Findings,
    ) -> None:
        super().__init__(kinds, domain, support, loops)
        self.breaks, self.costs = breaks, dict(costs or {})
        tails = {side: tail for side, tail in ((-1, lower), (1, upper)) if tail}
        # The sides at which the mass is known to run out.
        self.exhausted = set(tails)
        self.plans = Plans(forms, tails, kinds, findings.distrusted)
        self._plain = self._plain_kernels()

    def evaluate(self, name: str, x: Any, *parameters: Any) -> Any:
        if kernel := self._plain.get(name):
            values = RAISING[HURRIED.get()].copy().run(self._plain_call, kernel, x, parameters)
            # A kernel may give back a constant, or its own argument.
            if type(values) is _ARRAY and values.ndim and values is not x:
                return values
        if name == "cumhazard":
            return 0.0 - self.evaluate("logsf", x, *parameters)
        tabulator = partial(self._table_of_a_tail, name) if name in self.costs else None
        return self.elementwise(partial(self._values, name), (x,), parameters, tabulator)

    def _plain_kernels(self) -> dict[str, Kernel]:
        """Those that a short call may run by themselves."""
        if self.xp is not DOUBLES or self.breaks:
            return {}
        kernels = vars(self.plans.forms).items()
        return {name: each for name, each in kernels if each and name not in self.plans.distrusted}

    def _plain_call(self, kernel: Kernel, x: Any, given: Sequence[Any], ends: Any = None) -> Any:
        """Its result for a short array inside the support, or these `ends`, and valid parameters.

        Most calls are such, and with few points the general route would take longer than the
        kernel. For any other, or on any doubt, it is None. Flags must be set to raise.
        """
        if type(x) is not _ARRAY or x.ndim != 1 or not 0 < len(x) <= _SHORT:
            return None
        if x.dtype is _INTEGER:
            x = x.astype(float)
        if x.dtype is not _DOUBLE or not _PLAIN_TYPES.issuperset(map(type, given)):
            return None
        try:
            # Python's own floats are the quicker to compare, and NumPy's raise the flags.
            low, high = ends or self.support(DOUBLES, *given)
            # At infinity a kernel gives its limit, or else raises a flag.
            inside = low < x.item(x.argmin()) and (high is inf or x.item(x.argmax()) < high)
            if inside and all(self.domain(DOUBLES, *given)):
                return kernel(DOUBLES, x, *map(_SCALAR, given))
        except ArithmeticError:
            pass
        return None

    def _table_of_a_tail(self, name: str, x: Any, size: int, parameters: Arguments) -> Any:
        finish, work = _FROM_LOG_ODDS[name]
        if not tables.is_worthwhile(size, self.costs[name], work):
            return None
        ends = self.ends(parameters)
        if not len(sample := tables.sampled(x, size, *ends)):
            return None
        odds = tables.Odds.about(sample, *ends)

        def log_odds(w: np.ndarray) -> np.ndarray:
            below, above = (
                self._at_nodes(tail, odds.inverse(w), parameters) for tail in ("cdf", "sf")
            )
            return np.where(np.minimum(below, above) > SMALLEST, np.log(below / above), np.nan)

        table = tables.tabulated(tables.Function(log_odds, self.costs[name]), odds, sample, size)
        return table and replace(table, finish=finish)

    @np.errstate(all="raise")
    def _at_nodes(self, name: str, x: np.ndarray, parameters: Arguments) -> np.ndarray:
        """At points of our own choosing, where a lack of value is no news to the caller."""
        with tiers.silenced():
            return self._fill(np.empty(len(x)), partial(self._values, name), x, parameters)

    def _values(self, name: str, arguments: Arguments) -> Any:
        """One function on one block."""
        return self._block(self.plans.pointwise[name], arguments)

    def _block(self, plan: Plan, arguments: Arguments) -> Any:
        x = arguments[0]
        low, high = self.ends(arguments[1:])
        if is_inside(x, low, high):
            return self._inside(plan, arguments)
        values = np.full(len(x), np.nan)
        inside = (low < x) & (x < high)
        if inside.any():
            values[inside] = self._inside(plan, take(arguments, inside))
        for side, end, outside in zip((-1, 1), (low, high), OUTSIDE[plan.name], strict=True):
            beyond = x * side >= end * side
            values[beyond] = outside
            for index in np.flatnonzero(self._takes_limit(plan.name, side, x, end) & beyond):
                values[index] = self._limit(plan, side, take(arguments, index))[0]
        return values

    def _inside(self, plan: Plan, arguments: Arguments) -> Any:
        return tiers.evaluate(self.xp, plan, arguments)

    def _takes_limit(self, name: str, side: int, x: np.ndarray, end: Any) -> Any:
        if name in DENSITIES:
            return (x == end) & (np.isfinite(end) | (name == "hazard" and side > 0))
        # Mass that is left at a finite end is an atom there. At infinity it is a cure fraction.
        return side not in self.exhausted and (x == end) & (np.isinf(end) | (side < 0))

    def _limit(self, plan: Plan, side: int, point: Arguments) -> Sequence[float]:
        """A formula that can be run at the end itself, with no flag raised, is continuous there."""
        x, *parameters = point
        # One with cases may have another at the end than beside it.
        if self.breaks is None and np.isfinite(x) and x == self.ends(parameters)[side > 0]:
            try:
                return np.ravel(self.xp.run(plan.body, [np.array([x]), *parameters])).tolist()
            except FloatingPointError:
                pass
        return self.at_end(plan, (side,), point)


def is_inside(x: np.ndarray, low: Any, high: Any) -> bool:
    if isinstance(low, np.ndarray) or isinstance(high, np.ndarray):
        return bool(((low < x) & (x < high)).all())
    return low < x.item(x.argmin()) and x.item(x.argmax()) < high
