"""The middle course: arrays in the platform's longest float, each with a running error bound.

On x86-64 that adds 11 bits and a range of 1e+-4932. Where a long double is only a double the
bounds are wider, and more elements go on to ball arithmetic.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..special import hypoexponential
from . import multiprecision
from .ball import Ball
from .derived import Derived
from .log_gammas import PI, Long, lgamma, lgamma_scale
from .protocol import Kernel, Number

_INFO = np.finfo(Long)
BITS = min(_INFO.nmant + 1, 64)
_ROUNDING = Long(2) ** -BITS
# What an underflow can lose. Subnormal long doubles are slow, and far below any double.
_UNDERFLOW = _INFO.smallest_normal if _INFO.minexp < -2000 else _INFO.smallest_subnormal
_ZERO = Long(0)


class Bounded:
    """A value, and a bound on its absolute error. A NaN in either means nothing is known."""

    __slots__ = ("error", "value")
    __array_ufunc__ = None

    def __init__(self, value: Any, error: Any = _ZERO) -> None:
        self.value, self.error = value, error

    def __neg__(self) -> "Bounded":
        return Bounded(-self.value, self.error)

    def __add__(self, other: Any) -> "Bounded":
        if isinstance(other, int | float):
            return self + _exactly(other) if other else self
        if not isinstance(other, Bounded):
            return NotImplemented
        value = self.value + other.value
        return Bounded(value, self.error + other.error + abs(value) * _ROUNDING)

    def __mul__(self, other: Any) -> "Bounded":
        if isinstance(other, int | float):
            return self * _exactly(other) if other != 1 else self
        if not isinstance(other, Bounded):
            return NotImplemented
        error = _UNDERFLOW
        if other.error is not _ZERO:
            error = error + (abs(self.value) + self.error) * other.error
        if self.error is not _ZERO:
            error = error + abs(other.value) * self.error
        value = self.value * other.value
        return Bounded(value, error + abs(value) * _ROUNDING)

    def __truediv__(self, other: Any) -> "Bounded":
        if isinstance(other, int | float):
            return self / _exactly(other)
        if not isinstance(other, Bounded):
            return NotImplemented
        value = self.value / other.value
        size = abs(value)
        least = np.maximum(abs(other.value) - other.error, _ZERO)
        error = (self.error + size * other.error) / least
        return Bounded(value, error + size * _ROUNDING + _UNDERFLOW)

    def __sub__(self, other: Any) -> "Bounded":
        return self + -other

    def __rsub__(self, other: Any) -> "Bounded":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Bounded":
        return _exactly(other) / self if isinstance(other, int | float) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__


def _exactly(value: float) -> Bounded:
    if isinstance(value, int) and abs(value) > 2**53:
        return _from_ball(Ball.exactly(value, 128))
    return Bounded(Long(value))


def _from_ball(ball: Ball) -> Bounded:
    if ball.top == math.inf or ball.sign == 0:
        return Bounded(Long(float(ball)))
    short = ball.with_bits(100)
    high = float(short.middle)
    exponent = max(-(10**6), min(short.exponent, 10**6))
    value = np.ldexp(Long(high) + Long(float(short.middle - int(high))), exponent)
    error = np.ldexp(Long(short.radius), exponent) + abs(value) * _ROUNDING
    return Bounded(value, error + _UNDERFLOW)


def _function(function: Kernel, spread: Callable[[Any, Any, Any], Any]) -> Kernel:
    """`spread(argument, error, value)` bounds how far an error in the argument moves the value."""

    def apply(self: "Tracked", argument: Number) -> Bounded:
        argument = self.number(argument)
        value = function(argument.value)
        error = spread(argument.value, argument.error, value)
        return Bounded(value, error + abs(value) * (4 * _ROUNDING) + _UNDERFLOW)

    return apply


def _exp_spread(y: Any, error: Any, value: Any) -> Any:
    if np.all(error < 1):
        return 2 * error * value if np.any(error > 1e-3) else 1.001 * error * value
    return np.exp(y + error) * np.minimum(error, 1)


class Tracked(Derived):
    bits = BITS
    pi = Bounded(PI, 4 * _ROUNDING)

    exp = _function(np.exp, _exp_spread)
    expm1 = _function(np.expm1, lambda y, error, _: _exp_spread(y, error, np.exp(y)))
    log = _function(np.log, lambda z, error, _: error / np.maximum(z - error, 0))
    log1p = _function(np.log1p, lambda y, error, _: error / np.maximum(1 + y - error, 0))
    sqrt = _function(np.sqrt, lambda _, error, root: error / root)
    sin = _function(np.sin, lambda _, error, __: error)
    cos = _function(np.cos, lambda _, error, __: error)
    atan = _function(np.arctan, lambda y, error, _: error / np.maximum(abs(y) - error, 1) ** 2)

    def number(self, value: Any) -> Bounded:
        if isinstance(value, Bounded):
            return value
        if isinstance(value, int | float):
            return _exactly(value)
        return Bounded(np.asarray(value, dtype=Long)[()])

    def estimate(self, value: Number) -> Any:
        return self.number(value).value.astype(float)

    def ceiling(self, value: Number) -> Any:
        return (value.value + value.error).astype(float)

    def log_size(self, value: Number) -> Any:
        return np.log(abs(value.value) + value.error).astype(float)

    def middle(self, value: Number) -> Bounded:
        return Bounded(value.value)

    def sign(self, value: Number) -> Any:
        value = self.number(value)
        known = (abs(value.value) > value.error) | (value.error == 0)
        return np.where(known, np.sign(value.value), np.nan)

    def choose(self, mask: Any, yes: Number, no: Number) -> Bounded:
        yes, no = self.number(yes), self.number(no)
        if not np.ndim(mask):
            return yes if mask else no
        return Bounded(np.where(mask, yes.value, no.value), np.where(mask, yes.error, no.error))

    def widen(self, value: Number, by: Number) -> Bounded:
        value, by = self.number(value), self.number(by)
        return Bounded(value.value, value.error + abs(by.value) + by.error)

    def settled(self, change: Number, value: Number) -> bool:
        change, value = self.number(change), self.number(value)
        return not np.any(abs(change.value) > abs(value.value) * _ROUNDING + change.error)

    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Bounded:
        value = self.number(value)
        return Bounded(*map(move, np.broadcast_arrays(value.value, value.error)))

    def total(self, terms: Number, index: Number) -> Bounded:
        terms = self.number(terms)
        value, error, _ = np.broadcast_arrays(terms.value, terms.error, index.value)
        along = {"axis": -index.value.ndim, "keepdims": True}
        # The roundings of a long sum fall on both sides, so they grow as a square root.
        rounding = abs(value).sum(**along) * (math.sqrt(len(index.value)) * _ROUNDING)
        return Bounded(value.sum(**along), error.sum(**along) + rounding)

    def log_running_total(self, first: Number, logs: Number) -> Bounded:
        rows = [self.rearrange(each, lambda array: array) for each in (first, logs)]
        values = np.logaddexp.accumulate(np.concatenate([each.value for each in rows]))
        inherited = np.maximum.accumulate(np.concatenate([each.error for each in rows]))
        return Bounded(values, inherited + (1 + abs(values)) * (math.sqrt(len(values)) * _ROUNDING))

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Bounded:
        logs, roundings = hypoexponential.in_floats(nodes.value, time.value, repeats)
        # The derivative by a node d is the share of the time spent in its stage: at most 1 and 1/d.
        decays = nodes * time
        inherited = (decays.error / np.maximum(decays.value - decays.error, 1)).sum(axis=0)
        return Bounded(logs, (1 + max(map(len, repeats))) * inherited + roundings * _ROUNDING)

    def carefully(self, constants: Kernel, *parameters: Number) -> tuple[Number, ...]:
        from .constants import CONSTANT_ERROR, bounded_constants  # That is built on this.

        if any(np.ndim(parameter.value) for parameter in parameters):
            return constants(self, *parameters)
        return bounded_constants(constants, CONSTANT_ERROR, *(float(p.value) for p in parameters))

    def polygamma(self, order: int, a: Number) -> Bounded:
        a = self.number(a)
        if np.ndim(a.value) and order < 0:
            least = np.where(a.value > a.error, a.value - a.error, np.nan)
            slope = np.maximum(abs(np.log(least)), np.log(a.value + a.error)) + 1 / least
            return Bounded(lgamma(a.value), a.error * slope + 5 * _ROUNDING * lgamma_scale(a.value))
        if np.ndim(a.value) or not 0 <= a.error < a.value < np.inf:
            return super().polygamma(order, a)
        # One number is quicker as a ball, and is remembered.
        xp = multiprecision.Multiprecision(96)
        ball = xp.ratio(*a.value.as_integer_ratio()).widened(xp.number(float(a.error)))
        return _from_ball(xp.polygamma(order, ball))


TRACKED = Tracked()
