"""log(1 + y)/y and expm1(y)/y with their derivatives, none of which cancels at y = 0.

    log_quotient(n, y, 1 + y) = integral(t^n/(1 + t*y)^(n + 1), t, 0, 1)
    exp_quotient(n, y)        = integral(t^n*exp(t*y), t, 0, 1)

The derivative of each is a multiple of the next in n. Near 0 they are series, and further out the
closed forms keep their digits.
"""

import math
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .primitive import in_range, primitive

_NEAR_ONE, _NEAR_ZERO = 0.25, 1.0


def _log_closed(n: int, y: Number, v: Number, log_v: Number) -> Number:
    for k in range(1, n + 1):
        log_v = log_v - math.prod([y / v] * k) / k
    return log_v / math.prod([y] * (n + 1))


def _exp_closed(n: int, y: Number, exp_y: Number) -> Number:
    value = (exp_y - 1) / y
    for k in range(1, n + 1):
        value = (exp_y - k * value) / y
    return value


def _one_at_zero(above: Any, below: Any) -> Any:
    is_zero = below == 0
    return np.where(is_zero, 1.0, above / below)[()] if np.count_nonzero(is_zero) else above / below


def _log_in_doubles(_: Any, order: Any, y: Any, v: Any) -> Any:
    if (n := int(order)) == 0:
        # The quotient changes slowly with v, so the rounding in that does no harm.
        return _one_at_zero(np.log(v), v - 1)
    log_v = np.where(y > -0.5, np.log1p(y), np.log(v))
    series = np.polyval(1 / np.arange(n + 28.0, n, -1), y / v) / v ** (n + 1)
    return np.where(abs(y) < _NEAR_ONE * v, series, _log_closed(n, y, v, log_v))[()]


def _exp_in_doubles(_: Any, order: Any, y: Any) -> Any:
    if (n := int(order)) == 0:
        return _one_at_zero(np.expm1(y), y)
    series = np.polyval([1 / (math.factorial(j) * (n + 1 + j)) for j in range(18, -1, -1)], y)
    return np.where(abs(y) < _NEAR_ZERO, series, _exp_closed(n, y, np.exp(y)))[()]


def _log_slopes(xp: Careful, _: Number, n: Number, y: Number, v: Number) -> tuple[Number, Number]:
    order = int(xp.estimate(n))
    slope, bend = (log_quotient(xp, order + k, y, v) for k in (1, 2))
    return slope * -(order + 1), bend * ((order + 1) * (order + 2))


def _exp_slopes(xp: Careful, _: Number, n: Number, y: Number) -> tuple[Number, Number]:
    order = int(xp.estimate(n))
    return exp_quotient(xp, order + 1, y), exp_quotient(xp, order + 2, y)


@primitive(
    scipy=_log_in_doubles, trusted=lambda value, *_: in_range(value), slopes=_log_slopes, shapes=1
)
def log_quotient(xp: Careful, order: Number, y: Number, v: Number) -> Number:
    n, is_near = int(xp.estimate(order)), abs(xp.estimate(y)) < _NEAR_ONE / 8

    def series() -> Number:
        ratio, power, total = xp.choose(is_near, y / v, 0), xp.number(1), xp.ratio(1, n + 1)
        for j in range(1, xp.bits):
            power = power * ratio
            total = total + power / (n + 1 + j)
            if xp.settled(power, total):
                break
        return xp.widen(total, power) / math.prod([v] * (n + 1))

    return xp.branch(is_near, series, lambda: _log_closed(n, y, v, xp.log_near_one(v, y)))


@primitive(
    scipy=_exp_in_doubles, trusted=lambda value, *_: in_range(value), slopes=_exp_slopes, shapes=1
)
def exp_quotient(xp: Careful, order: Number, y: Number) -> Number:
    n, is_near = int(xp.estimate(order)), abs(xp.estimate(y)) < _NEAR_ZERO / 2

    def series() -> Number:
        small, power, total = xp.choose(is_near, y, 0), xp.number(1), xp.ratio(1, n + 1)
        for j in range(1, xp.bits):
            power = power * small / j
            total = total + power / (n + 1 + j)
            if xp.settled(power, total):
                break
        return xp.widen(total, power)

    return xp.branch(is_near, series, lambda: _exp_closed(n, y, xp.exp(y)))
