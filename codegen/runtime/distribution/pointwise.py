"""The functions of x of a distribution, inside its support, at its ends and beyond them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import BLOCK, Doubles
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Findings, Plan, take
from .forms import Forms, Tail
from .model import Model

# The value of each function below and above the support.
_OUTSIDE = {
    "pdf": (0.0, 0.0),
    "logpdf": (-np.inf, -np.inf),
    "cdf": (0.0, 1.0),
    "logcdf": (-np.inf, 0.0),
    "sf": (1.0, 0.0),
    "logsf": (0.0, -np.inf),
    "hazard": (0.0, np.nan),
}
_DENSITIES = ("pdf", "logpdf", "hazard")
_DOUBLE = np.dtype(float)
_PLAIN_TYPES = frozenset({float, int, np.float64})


class Pointwise(Model):
    """There is a tail for each end at which the CDF is known to reach 0 or 1."""

    def __init__(
        self,
        forms: Forms,
        *,
        kinds: Sequence[str],
        domain: Kernel,
        support: Kernel,
        loops: Kernel | None = None,
        lower: Tail | None = None,
        upper: Tail | None = None,
        findings: Findings,
    ) -> None:
        super().__init__(kinds, domain, support, loops)
        self.forms, self.distrusted = forms, findings.distrusted
        self._is_long = type(self.xp) is not Doubles
        self.tails = {side: tail for side, tail in ((-1, lower), (1, upper)) if tail}
        self._plans = {name: self._plan(name) for name in _OUTSIDE if getattr(forms, name)}
        self._pointwise = {name: partial(self._block, plan) for name, plan in self._plans.items()}

    def _plan(self, name: str) -> Plan:
        if name in self.distrusted:
            return Plan(name, tiers.only_with_bounds(getattr(self.forms, name)))
        tails = tuple((tail.neglected, tail.form(name, side)) for side, tail in self.tails.items())
        return Plan(name, self._body(name), tails)

    def _body(self, name: str) -> Kernel:
        """Where the form of one tail's mass cancels, that of the other's may not."""
        cdf, sf = self.forms.cdf, self.forms.sf
        if sf is None or name in _DENSITIES:
            return getattr(self.forms, name)
        own, other = (cdf, sf) if name.endswith("cdf") else (sf, cdf)
        mass = tiers.either(own, lambda xp, *at: 1 - other(xp, *at))
        rest = tiers.either(other, lambda xp, *at: 1 - own(xp, *at))
        if not name.startswith("log"):
            return mass
        return tiers.either(
            getattr(self.forms, name),
            lambda xp, *at: xp.log_near_one(mass(xp, *at), -rest(xp, *at)),
        )

    @np.errstate(all="raise")
    def evaluate(self, name: str, x: Any, *parameters: Any) -> Any:
        if name == "cumhazard":
            return 0.0 - self.evaluate("logsf", x, *parameters)
        if arguments := self._plain_call(x, parameters):
            values = tiers.evaluate(self.xp, self._plans[name], arguments)
            # A kernel may give back a constant, or its own argument.
            is_new = isinstance(values, np.ndarray) and values.ndim and values is not x
            return values if is_new else np.full(len(x), values, dtype=float)
        return self.elementwise(self._pointwise[name], (x,), parameters)

    def _plain_call(self, x: Any, given: Sequence[Any]) -> Arguments | None:
        """The arguments, if they are one block inside the support and one valid set of parameters.

        Most calls are, and with few points the general route would take longer than the kernel.
        """
        if type(x) is not np.ndarray or x.dtype is not _DOUBLE or x.ndim != 1 or self._is_long:
            return None
        if not (0 < len(x) <= BLOCK and _PLAIN_TYPES.issuperset(map(type, given))):
            return None
        try:
            # Python's own floats are the quicker to compare, and NumPy's raise the flags.
            low, high = self.support(self.xp, *given)
            inside = low < x.item(x.argmin()) and x.item(x.argmax()) < high
            if inside and all(self.domain(self.xp, *given)):
                return x, *map(np.float64, given)
        except ArithmeticError:
            pass
        return None

    def _block(self, plan: Plan, arguments: Arguments) -> Any:
        x = arguments[0]
        low, high = self.ends(arguments[1:])
        if is_inside(x, low, high):
            return tiers.evaluate(self.xp, plan, arguments)
        values = np.full(len(x), np.nan)
        inside = (low < x) & (x < high)
        if inside.any():
            values[inside] = tiers.evaluate(self.xp, plan, take(arguments, inside))
        for side, end, outside in zip((-1, 1), (low, high), _OUTSIDE[plan.name], strict=True):
            beyond = x * side >= end * side
            values[beyond] = outside
            for index in np.flatnonzero(self._takes_limit(plan.name, side, x, end) & beyond):
                values[index] = self._limit(plan, side, take(arguments, index))[0]
        return values

    def _takes_limit(self, name: str, side: int, x: np.ndarray, end: Any) -> Any:
        if name in _DENSITIES:
            return (x == end) & (np.isfinite(end) | (name == "hazard" and side > 0))
        return side not in self.tails and (side > 0 or x == end)

    def _limit(self, plan: Plan, side: int, point: Arguments) -> Sequence[float]:
        """A formula that can be run at the end itself, with no flag raised, is continuous there."""
        x, *parameters = point
        if np.isfinite(x) and x == self.ends(parameters)[side > 0]:
            try:
                return np.ravel(self.xp.run(plan.body, [np.array([x]), *parameters])).tolist()
            except FloatingPointError:
                pass
        return self.at_end(plan, (side,), point)


def is_inside(x: np.ndarray, low: Any, high: Any) -> bool:
    if isinstance(low, np.ndarray) or isinstance(high, np.ndarray):
        return bool(((low < x) & (x < high)).all())
    return low < x[x.argmin()] and x[x.argmax()] < high
