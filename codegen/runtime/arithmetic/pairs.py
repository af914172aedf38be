"""Arrays of about twice the precision of `tracked`, for sums that cancel too much for it.

A number is an exact long float plus a small rest, which carries the error bound. The sums and
products that lose nothing are Knuth's and Dekker's. Beside balls this is quick for many elements.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..special import hypoexponential
from . import multiprecision
from .ball import Ball
from .derived import Derived
from .protocol import Kernel, Number
from .tracked import BITS, TRACKED, Bounded, Long
from .tracked import _from_ball as from_ball

_SPLITTER = Long(2 ** (np.finfo(Long).nmant // 2 + 1) + 1)
_BALL_BITS = 192
# exp() takes out a power of 2^(1/_STEPS), and then a few terms of its series are enough.
_STEPS = 1024
_MOST_STEPS = _STEPS * np.finfo(Long).maxexp * 0.98
# What the split in a product, or the scaling in exp(), can lose by underflow.
_UNDERFLOW = np.finfo(Long).smallest_normal


def _exact_sum(a: Any, b: Any) -> tuple[Any, Any]:
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


def _halves(a: Any) -> tuple[Any, Any]:
    spread = _SPLITTER * a
    high = spread - (spread - a)
    return high, a - high


def _exact_product(a: Any, b: Any) -> tuple[Any, Any]:
    product, (a1, a2), (b1, b2) = a * b, _halves(a), _halves(b)
    return product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2


class Pair:
    __slots__ = ("high", "rest")
    __array_ufunc__ = None

    def __init__(self, high: Any, rest: Bounded) -> None:
        self.high, low = _exact_sum(high, rest.value)
        self.rest = Bounded(low, rest.error)

    @property
    def rough(self) -> Bounded:
        return Bounded(self.high, abs(self.rest.value) + self.rest.error)

    def __neg__(self) -> "Pair":
        return Pair(-self.high, -self.rest)

    def __add__(self, other: Any) -> "Pair":
        if not isinstance(other, Pair | int | float):
            return NotImplemented
        other = _pair(other)
        high, low = _exact_sum(self.high, other.high)
        return Pair(high, self.rest + other.rest + Bounded(low))

    def __mul__(self, other: Any) -> "Pair":
        if not isinstance(other, Pair | int | float):
            return NotImplemented
        other = _pair(other)
        high, low = _exact_product(self.high, other.high)
        crossed = Bounded(self.high) * other.rest + self.rest * other.rough
        return Pair(high, crossed + Bounded(low, _UNDERFLOW))

    def __truediv__(self, other: Any) -> "Pair":
        if not isinstance(other, Pair | int | float):
            return NotImplemented
        other = _pair(other)
        high = self.high / other.high
        return Pair(high, (self - other * _pair(high)).rough / other.rough)

    def __sub__(self, other: Any) -> "Pair":
        return self + -other

    def __rsub__(self, other: Any) -> "Pair":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Pair":
        return _pair(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


def _pair(value: Any) -> Pair:
    if isinstance(value, Pair):
        return value
    if isinstance(value, Bounded):
        return Pair(value.value, Bounded(Long(0), value.error))
    if isinstance(value, int) and abs(value) > 2**53:
        return _of_ball(Ball.exactly(value, _BALL_BITS))
    return Pair(np.asarray(value, dtype=Long)[()], Bounded(Long(0)))


def _of_ball(ball: Ball) -> Pair:
    high = from_ball(ball).value
    if not np.isfinite(high):
        return _pair(math.nan)
    return Pair(high, from_ball(ball - _balls().ratio(*high.as_integer_ratio())))


def _parts(value: Pair) -> list[Any]:
    return list(np.broadcast_arrays(value.high, value.rest.value, value.rest.error))


def _joined(high: Any, low: Any, error: Any) -> Pair:
    return Pair(high, Bounded(low, error))


def _balls() -> multiprecision.Multiprecision:
    return multiprecision.Multiprecision(_BALL_BITS)


@cache
def _powers_of_two() -> tuple[Pair, Pair]:
    """log(2)/_STEPS, and the exponentials of its first _STEPS multiples."""
    xp = _balls()
    step = xp.log(xp.number(2)) / _STEPS
    table = _pair(np.ones(1))
    while (count := len(table.high)) < _STEPS:
        halves = zip(_parts(table), _parts(table * _of_ball(xp.exp(step * count))), strict=True)
        table = _joined(*map(np.concatenate, halves))
    return _of_ball(step), table


def _reduced(y: Pair) -> tuple[Pair, Pair]:
    """(power, gap), where exp(y) = power*(1 + gap)."""
    step, table = _powers_of_two()
    steps = np.rint(y.high / step.high)
    in_range = abs(steps) < _MOST_STEPS
    steps = np.where(in_range, steps, 0)
    twos, row = np.divmod(steps.astype(int), _STEPS)
    high, low, error = (np.ldexp(part[row], twos) for part in _parts(table))
    r = y - step * _pair(steps)
    small = r.rough
    later = small * (1 + small / 5 * (1 + small / 6 * (1 + small / 7 * (1 + small / 8)))) / 4
    gap = r + r * r * (0.5 + r * (1 + _pair(later)) / 6)
    gap = PAIRS.widen(gap, _pair(abs(small.value) ** 9 / 1e5))
    return _joined(high, low, np.where(in_range, error + _UNDERFLOW, np.nan)), gap


def _as_tracked(name: str) -> Kernel:
    """A function that gains no digits here."""
    return lambda _, y: _pair(getattr(TRACKED, name)(_pair(y).rough))


class Pairs(Derived):
    bits = BITS + 44
    pi = _of_ball(_balls().pi)

    sin, cos, atan = map(_as_tracked, ("sin", "cos", "atan"))

    def exp(self, y: Number) -> Pair:
        y = _pair(y)
        power, gap = _reduced(y)
        return self.choose(y.high < -1e4, _pair(TRACKED.exp(y.rough)), power + power * gap)

    def expm1(self, y: Number) -> Pair:
        y = _pair(y)
        power, gap = _reduced(y)
        return self.choose(y.high < -500, _pair(TRACKED.exp(y.rough)) - 1, power - 1 + power * gap)

    def log(self, z: Number) -> Pair:
        z = _pair(z)
        guess = np.log(z.high)
        return Pair(guess, TRACKED.log1p((z * self.exp(-guess) - 1).rough))

    def log1p(self, y: Number) -> Pair:
        y = _pair(y)

        def near_zero() -> Pair:
            guess = np.log1p(y.high)
            gap = self.expm1(-guess)
            return Pair(guess, TRACKED.log1p((y + gap + y * gap).rough))

        return self.branch(abs(y.high) < 0.5, near_zero, lambda: self.log(1 + y))

    def sqrt(self, z: Number) -> Pair:
        z = _pair(z)
        guess = np.sqrt(z.high)
        excess = z - _pair(guess) * _pair(guess)
        return Pair(guess, excess.rough / (Bounded(guess) + TRACKED.sqrt(z.rough)))

    def number(self, value: Any) -> Pair:
        return _pair(value)

    def bounded(self, value: Any) -> Bounded:
        return _pair(value).rough

    def estimate(self, value: Number) -> Any:
        return _pair(value).high.astype(float)

    def ceiling(self, value: Number) -> Any:
        return TRACKED.ceiling(value.rough)

    def log_size(self, value: Number) -> Any:
        return TRACKED.log_size(value.rough)

    def middle(self, value: Number) -> Pair:
        return Pair(value.high, Bounded(value.rest.value))

    def sign(self, value: Number) -> Any:
        return TRACKED.sign(_pair(value).rough)

    def choose(self, mask: Any, yes: Number, no: Number) -> Pair:
        if np.ndim(mask) == 0:
            return _pair(yes if mask else no)
        both = zip(_parts(_pair(yes)), _parts(_pair(no)), strict=True)
        return _joined(*(np.where(mask, *each) for each in both))

    def widen(self, value: Number, by: Number) -> Pair:
        value = _pair(value)
        return Pair(value.high, TRACKED.widen(value.rest, _pair(by).rough))

    def settled(self, change: Number, value: Number) -> bool:
        change, value = _pair(change), _pair(value)
        return not np.any(abs(change.high) > abs(value.high) * 2.0**-self.bits + change.rest.error)

    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Pair:
        return _joined(*map(move, _parts(_pair(value))))

    def total(self, terms: Number, index: Number) -> Pair:
        """By halves, each a sum of two arrays."""
        axis = -index.high.ndim
        parts = [np.moveaxis(each, axis, 0) for each in _parts(index * 0 + terms)]
        room = (1 << max(len(parts[0]) - 1, 0).bit_length()) - len(parts[0])
        parts = [np.concatenate([each, np.zeros((room, *each.shape[1:]))]) for each in parts]
        while len(parts[0]) > 1:
            even, odd = (_joined(*(each[start::2] for each in parts)) for start in (0, 1))
            parts = _parts(even + odd)
        return _joined(*(np.moveaxis(each, 0, axis) for each in parts))

    def log_running_total(self, first: Number, logs: Number) -> Pair:
        return _pair(TRACKED.log_running_total(first.rough, logs.rough))

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Pair:
        return _pair(TRACKED.log_divided(nodes.rough, time.rough, repeats))

    def carefully(self, constants: Kernel, *parameters: Number) -> tuple[Number, ...]:
        if any(np.ndim(each.high) for each in parameters):
            return constants(self, *parameters)
        return _constants(constants, *(float(each.high) for each in parameters))


PAIRS = Pairs()


@lru_cache(maxsize=256)
def _constants(kernel: Kernel, *parameters: float) -> tuple[Pair, ...]:
    return tuple(map(_of_ball, multiprecision.certain_balls(kernel, parameters)))
