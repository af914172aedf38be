"""A law that is given by its quantile function.

Its kernels are functions of t = log(p/(1 - p)), which holds the digits of both tails. Each becomes
a function of x by solving for t in the kernel's own arithmetic, so that errors and derivatives
pass through.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import Doubles, trust
from ..arithmetic.protocol import Arithmetic, Careful, Kernel, Number
from ..arithmetic.tiers import Arguments, Plan, take
from ..arithmetic.tracked import Long
from ..arithmetic.unchecked import Unchecked
from . import ends
from .family import Family
from .forms import Forms
from .plans import POINTWISE
from .solver import Bracket, kept

_MOST_STEPS = 100
_CLOSE = 1e-10
# In plain floats t may be off by this much, and by more where it is too large to hold that.
_ERROR = 3e-14
_EPSILON = np.finfo(float).eps
_UNCHECKED = Unchecked(Long)


@dataclass(frozen=True)
class Inverse:
    """`place` gives x, and its derivative by t."""

    place: Kernel

    def __call__(self, xp: Any, x: Number, *parameters: Number) -> Number:
        if isinstance(xp, Doubles):
            t = xp.number(self._search(x, parameters))
            value, slope = self.place(xp, t, *parameters)
            trust(abs(value - x) + _EPSILON * abs(x) <= _ERROR * (1 + abs(t) / 64) * slope)
            return t
        t = self._refined(xp.base, xp.primal(x), [*map(xp.primal, parameters)])
        # From the root, each of Newton's steps gets one more order of derivatives right.
        for _ in range(0 if xp.base is xp else 2):
            t = t - self._step(xp, t, x, parameters)
        return t

    def _step(self, xp: Arithmetic, t: Number, x: Number, parameters: Sequence[Number]) -> Number:
        value, slope = self.place(xp, t, *parameters)
        return (value - x) / slope

    def _refined(self, xp: Careful, x: Number, parameters: Sequence[Number]) -> Number:
        t = xp.number(self._search(xp.estimate(x), [*map(xp.estimate, parameters)]))
        for _ in range(_MOST_STEPS):
            step = self._step(xp, t, x, parameters)
            if xp.settled(step, 1 + xp.abs(t)):
                break
            t = xp.middle(t - step)
        # Twice a short step bounds the error.
        is_short = xp.log_size(step) < np.log1p(abs(xp.estimate(t)) / 1e6) - 4
        return xp.choose(is_short, xp.widen(t, 2 * step), xp.number(math.nan))

    @np.errstate(all="ignore")
    def _search(self, x: Any, parameters: Sequence[Any]) -> Any:
        """Newton's method inside a bracket. If the range of floats ends first, where it ends."""
        targets = np.atleast_1d(x)
        size, given = len(targets), [*map(_UNCHECKED.number, parameters)]
        moving = [np.shape(each) == targets.shape and np.ndim(x) > 0 for each in given]
        roots, position = np.zeros(size), np.arange(size)
        t, last = np.zeros(size), np.full(size, np.inf)
        bracket = Bracket(np.full(size, -np.inf), np.full(size, np.inf))
        for _ in range(_MOST_STEPS):
            some = [
                each[position] if moves else each for each, moves in zip(given, moving, strict=True)
            ]
            value, slope = map(np.ravel, self.place(_UNCHECKED, Long(t), *some))
            step = ((value - targets[position]) / slope).astype(float)
            is_lost = ~(np.isfinite(value) & np.isfinite(slope))
            bracket = bracket.cut(t, np.where(is_lost, t > 0, value > targets[position]))
            is_close = ~is_lost & (abs(step) <= _CLOSE * (1 + abs(t)))
            roots[position] = np.where(is_close, t - step, np.where(is_lost, roots[position], t))
            going = ~is_close & (bracket.high - bracket.low > _CLOSE * (1 + abs(t)))
            if not going.any():
                break
            # On an exponential, Newton's steps are all of one length.
            is_quick = bracket.holds(t - step) & (abs(step) < np.minimum(last / 2, 8 + t * t))
            moved = np.where(is_quick, t - step, _outwards_or_between(t, bracket))
            t, last, position = moved[going], abs(moved - t)[going], position[going]
            bracket = kept(bracket, going)
        return roots.reshape(np.shape(x))[()]


def _outwards_or_between(t: np.ndarray, bracket: Bracket) -> np.ndarray:
    stride = 2 + abs(t) * np.maximum(1, abs(t) / 16)
    middle = np.sinh((np.arcsinh(bracket.low) + np.arcsinh(bracket.high)) / 2)
    return np.where(np.isinf(middle), t + np.copysign(stride, middle), middle)


class ByQuantile(Family):
    """`unknown_ends` has the sides at which the support ends where the quantile function does."""

    def __init__(
        self, forms: Forms, *, place: Kernel, unknown_ends: Sequence[int] = (), **options: Any
    ) -> None:
        inverse = Inverse(place)

        def of_x(kernel: Kernel, xp: Arithmetic, x: Number, *parameters: Number) -> Number:
            return kernel(xp, inverse(xp, x, *parameters), *parameters)

        kernels = {name: getattr(forms, name) for name in POINTWISE}
        composed = {name: partial(of_x, kernel) for name, kernel in kernels.items()}
        super().__init__(replace(forms, **composed), **options)
        self._of_t = {name: Plan(name, kernel) for name, kernel in kernels.items()}
        self._place = Plan("the quantile function", lambda xp, *at: place(xp, *at)[0])
        self.exhausted, self.unknown_ends, self._plain = {-1, 1}, unknown_ends, {}

    def ends(self, parameters: Arguments) -> tuple[Any, Any]:
        found = dict(zip((-1, 1), super().ends(parameters), strict=True))
        for side in self.unknown_ends:
            shape, sets = self.parameter_sets(parameters)
            limits = [self._end(side, each) for each in sets]
            found[side] = np.reshape(limits, shape)[()]
        return found[-1], found[1]

    def _end(self, side: int, parameters: Arguments) -> float:
        if not self.admits(parameters):
            return math.nan
        return ends.limit(self._place, _whole_line, (side,), (side * math.inf, *parameters))[0]

    def at_end(self, plan: Plan, sides: tuple[int, ...], point: Arguments) -> list[float]:
        if plan.name not in self._of_t:
            # The end moves with the parameters, so x does not stay at it.
            tiers.complain(plan.name, point)
            count = self.dimension(point[1:])
            return [math.nan] * ((count + 1) * (count + 2) // 2)
        return ends.limit(self._of_t[plan.name], _whole_line, sides, tuple(point))

    def _searched(self, side: int, arguments: Arguments) -> np.ndarray:
        """There is nothing to search for, so this is the closed form with more precision."""
        name = "ppf" if side < 0 else "isf"
        kernel = tiers.only_with_bounds(getattr(self.plans.forms, name))
        values = tiers.attempt(self.xp, kernel, arguments)
        for index in np.flatnonzero(np.isnan(values)):
            tiers.complain(name, take(arguments, index))
        return values


def _whole_line(*_: Any) -> tuple[float, float]:
    return -math.inf, math.inf
