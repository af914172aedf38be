"""A law's moments, entropy and mode at given parameters, as floats.

They come from the verifier, which bounds its errors and can show that an integral diverges. The
generated module, which shares no numerical code with it, gives the scale and a second opinion.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from types import ModuleType

import mpmath
import numpy as np

from ogive.codegen.runtime import AccuracyWarning
from ogive.derivations.exclusive import exclusively
from ogive.derivations.language import tree
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.quantities import quantity
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics import balls
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Divergent, Imprecise, Nonexistent, NoValue

_GOALS = (56, 128)
_BITS = 40  # 12 digits
_WORK = 5e6
_LEVELS = np.linspace(0.01, 0.99, 99)


class Characteristics:
    """Each is NaN, with an AccuracyWarning, if it can be neither found nor shown not to exist."""

    def __init__(self, definition: Definition, module: ModuleType, values: Sequence[float]) -> None:
        self.definition, self.module, self.values = definition, module, values
        self._found = cache(self._evaluated)

    def moment(self, order: int, kind: str) -> float:
        """`kind` is "raw", "central" or "standardized". One that diverges is infinite or NaN."""
        return self._answer(f"{kind} moment of order {order}", lambda: self._moment(order, kind))

    def entropy(self) -> float:
        return self._answer("entropy", lambda: self._found("shannon", log_scale=0))

    def mode(self) -> float:
        return self._answer("mode", self._mode)

    @exclusively
    def _answer(self, name: str, find: Callable[[], mpmath.mpf]) -> float:
        if math.isnan(self.module.support(*self.values)[0]):
            return math.nan
        try:
            with mpmath.workprec(_GOALS[0]):
                return float(find())
        except NoValue as reason:
            at = ", ".join(map(str, self.values))
            message = f"the {name} of {self.definition.name}({at}) is NaN: {reason}"
            warnings.warn(message, AccuracyWarning, stacklevel=2)
            return math.nan

    def _moment(self, order: int, kind: str) -> mpmath.mpf:
        if order == 0:
            return 1.0
        if kind == "standardized":
            variance = self._moment(2, "central")
            if not 0 < variance < math.inf:
                return math.nan
            return self._moment(order, "central") / mpmath.sqrt(variance) ** order
        if kind == "central" and order == 1:
            return 0 * self._moment(1, "raw")
        if self._escapes(-1) or self._escapes(1):
            return self._divergence(order)
        if abs(self._found("moment", 0, log_scale=0) - 1) > 2.0 ** (4 - _BITS):
            raise NoValue("the probabilities do not add up to 1")
        try:
            name = "moment" if kind == "raw" else "central_moment"
            return self._found(name, order, log_scale=order * self._log_spread)
        except (Nonexistent, Divergent):
            return self._divergence(order)

    def _divergence(self, order: int) -> float:
        """The sum of what each tail gives, which for an odd order may be inf - inf."""
        if order % 2 == 0:
            return math.inf
        median, total = float(self._quantiles[len(_LEVELS) // 2]), 0.0
        sides = {-1: "reversed_residual_moment", 1: "residual_moment"}
        for side, end in zip(sides, self.module.support(*self.values), strict=True):
            try:
                if self._escapes(side):
                    total += side * math.inf
                elif math.isinf(end):
                    at = median if math.isfinite(median) else 0.0
                    self._found(sides[side], order, at, log_scale=order * self._log_spread)
            except (Nonexistent, Divergent):
                total += side * math.inf
        if total == 0:
            raise NoValue("it seems to diverge, though neither tail does")
        return total

    def _escapes(self, side: int) -> bool:
        """Whether some of the mass is at infinity, as a cure fraction is."""
        tail = self.module.cdf if side < 0 else self.module.sf
        return bool(tail(side * math.inf, *self.values) > 0)

    def _mode(self) -> float:
        mode = float(self._found("mode", log_scale=self._log_spread))
        heights = self.module.logpdf([mode, *self._quantiles], *self.values)
        if np.nanmax(heights[1:]) > heights[0] + 1e-6:
            raise NoValue("the density is higher elsewhere than at the peak that was found")
        return mode

    @cached_property
    def _quantiles(self) -> np.ndarray:
        return self.module.ppf(_LEVELS, *self.values)

    @cached_property
    def _log_spread(self) -> float:
        """In bits, a length beside which a value may count as 0."""
        with np.errstate(all="ignore"):
            spread = self._quantiles[74] - self._quantiles[24]
        return math.log2(spread) if 0 < spread < math.inf else 0.0

    def _evaluated(self, name: str, *arguments: float, log_scale: float) -> mpmath.mpf:
        """To 12 digits, or else 0 to as many beside 2^log_scale."""
        formula = quantity(self.definition, name, [*map(_node, arguments)], {}, {})
        names = (each.name for each in self.definition.parameters)
        point = dict(zip(names, map(balls.exact, self.values), strict=True))
        for goal in _GOALS:
            try:
                value = balls.real(evaluate(formula, point, Effort(goal, _WORK)))
            except Imprecise:
                if goal == _GOALS[-1]:
                    raise
                continue
            if balls.accuracy(value) >= _BITS:
                return balls.as_mpf(value)
            if balls.may_be_zero(value) and balls.magnitude(value) < log_scale - _BITS:
                return mpmath.mpf(0)
        raise Imprecise("it was not found to 12 digits")


def _node(value: float) -> tree.Node:
    return tree.number(Fraction(value))
