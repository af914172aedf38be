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
_DOUBLE = np.dtype(float)
_PLAIN_TYPES = frozenset({float, int, np.float64})


class Pointwise(Model):
    """There is a tail for each end at which the CDF is known to reach 0 or 1.

    `breaks` gives the values of x at which the formula passes from one case to another.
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
        findings: Findings,
    ) -> None:
        super().__init__(kinds, domain, support, loops)
        self.breaks = breaks
        tails = {side: tail for side, tail in ((-1, lower), (1, upper)) if tail}
        # The sides at which the mass is known to run out.
        self.exhausted = set(tails)
        self.plans = Plans(forms, tails, kinds, findings.distrusted)
        self._is_plain = type(self.xp) is Doubles and breaks is None

    @np.errstate(all="raise")
    def evaluate(self, name: str, x: Any, *parameters: Any) -> Any:
        if name == "cumhazard":
            return 0.0 - self.evaluate("logsf", x, *parameters)
        if arguments := self._plain_call(x, parameters):
            values = tiers.evaluate(self.xp, self.plans.pointwise[name], arguments)
            # A kernel may give back a constant, or its own argument.
            is_new = isinstance(values, np.ndarray) and values.ndim and values is not x
            return values if is_new else np.full(len(x), values, dtype=float)
        return self.elementwise(partial(self._values, name), (x,), parameters)

    def _plain_call(self, x: Any, given: Sequence[Any]) -> Arguments | None:
        """The arguments, if they are one block inside the support and one valid set of parameters.

        Most calls are, and with few points the general route would take longer than the kernel.
        """
        if type(x) is not np.ndarray or x.dtype is not _DOUBLE or x.ndim != 1 or not self._is_plain:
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

    def _values(self, name: str, arguments: Arguments) -> Any:
        """One function on one block."""
        return self._block(self.plans.pointwise[name], arguments)

    def _block(self, plan: Plan, arguments: Arguments) -> Any:
        x = arguments[0]
        low, high = self.ends(arguments[1:])
        if is_inside(x, low, high):
            return tiers.evaluate(self.xp, plan, arguments)
        values = np.full(len(x), np.nan)
        inside = (low < x) & (x < high)
        if inside.any():
            values[inside] = tiers.evaluate(self.xp, plan, take(arguments, inside))
        for side, end, outside in zip((-1, 1), (low, high), OUTSIDE[plan.name], strict=True):
            beyond = x * side >= end * side
            values[beyond] = outside
            for index in np.flatnonzero(self._takes_limit(plan.name, side, x, end) & beyond):
                values[index] = self._limit(plan, side, take(arguments, index))[0]
        return values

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
    return low < x[x.argmin()] and x[x.argmax()] < high
