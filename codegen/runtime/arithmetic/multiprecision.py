"""The last resort: ball arithmetic, one element at a time, with as many bits as it takes."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..special import gammas, hypoexponential
from . import ball_functions
from .ball import UNKNOWN, Ball, Huge
from .derived import Derived
from .protocol import Kernel, Number

PRECISIONS = (128, 256, 512, 1280, 2560, 5120, 10240)
# The first are sought, and the second will do where a quadrature can give no more.
_WANTED_BITS, _ENOUGH_BITS = 64, 44
_BELOW_FLOATS = -1080
# A result that is still unknown at this precision is sought as a limit, from 2^-nudge away.
_SINGULAR_BITS = 1280
_NUDGES = (100, 140)
_NUDGED_BITS = 1024
_MOST_SQUARINGS = 20_000


def _elementwise(function: Callable[[Ball], Ball]) -> Kernel:
    return lambda self, value: _each(function, self.number(value))


def _each(function: Kernel, *values: Any) -> Any:
    """Under a sum, a number is an array of balls."""
    if any(isinstance(value, np.ndarray) for value in values):
        return np.frompyfunc(function, len(values), 1)(*values)
    return function(*values)


class Multiprecision(Derived):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.pi = ball_functions.pi(bits)
        self.has_given_up = False

    def give_up(self) -> None:
        self.has_given_up = True

    exp = _elementwise(ball_functions.exp)
    expm1 = _elementwise(ball_functions.expm1)
    log = _elementwise(ball_functions.log)
    log1p = _elementwise(ball_functions.log1p)
    sqrt = _elementwise(ball_functions.sqrt)
    sin = _elementwise(ball_functions.sin)
    cos = _elementwise(ball_functions.cos)
    atan = _elementwise(ball_functions.atan)

    def number(self, value: Any) -> Number:
        if isinstance(value, Ball):
            return value
        if isinstance(value, np.ndarray | tuple):
            return _each(self.number, np.asarray(value))
        return Ball.exactly(value, self.bits)

    def estimate(self, value: Number) -> Any:
        return np.asarray(_each(float, value), dtype=float)[()]

    def ceiling(self, value: Number) -> Any:
        return self.estimate(_each(Ball.highest, value))

    def log_size(self, value: Number) -> Any:
        return self.estimate(_each(Ball.log_size, value))

    def middle(self, value: Number) -> Number:
        return _each(Ball.centre, value)

    def sign(self, value: Number) -> Any:
        return np.asarray(_each(lambda ball: ball.sign, self.number(value)), dtype=float)[()]

    def choose(self, mask: Any, yes: Number, no: Number) -> Number:
        yes, no = self.number(yes), self.number(no)
        if np.ndim(mask):
            return np.where(mask, yes, no)
        return yes if mask else no

    def widen(self, value: Number, by: Number) -> Number:
        return _each(lambda ball, error: ball.widened(error), self.number(value), self.number(by))

    def settled(self, change: Number, value: Number) -> bool:
        def lost(step: Ball, whole: Ball) -> bool:
            return not step.sign or step.top <= whole.top - self.bits

        return bool(np.all(_each(lost, self.number(change), self.number(value))))

    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Number:
        return move(np.asarray(self.number(value)))

    def total(self, terms: Number, index: Number) -> Number:
        spread = np.broadcast_arrays(self.number(terms), index)[0]
        return spread.sum(axis=-index.ndim, keepdims=True, initial=self.number(0))

    def log_running_total(self, first: Number, logs: Number) -> Number:
        return self.log(np.cumsum(self.exp(np.concatenate([first, logs])), axis=0))

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Number:
        decays = nodes * time
        columns = decays.reshape(len(nodes), -1).T
        tables = [
            [
                self._log_prefixes(column[[*each, *range(len(nodes))]])[len(each) :]
                for column in columns
            ]
            for each in repeats
        ]
        return np.array(tables).mT.reshape(len(repeats), *decays.shape)

    def _log_prefixes(self, nodes: np.ndarray) -> np.ndarray:
        top = max(-self.bits, *(ball.top for ball in nodes))
        if top > _MOST_SQUARINGS or (self.estimate(nodes) < -1e-3).any():
            return np.full(len(nodes), UNKNOWN)
        squarings, top = max(int(top) + 1, 0), min(int(top), -1)
        shift, short = self.number(1).scaled(top), nodes * self.number(1).scaled(-squarings)
        count = hypoexponential.taylor_terms(top, self.bits)
        factorials = np.cumprod([self.number(max(k, 1)) for k in range(count + len(nodes))])
        unit = hypoexponential.taylor(shift - short, factorials, count).sum(axis=0) * self.exp(
            -shift
        )
        matrix = next(
            itertools.islice(hypoexponential.doublings(unit, short, self.exp), squarings, None)
        )
        row = np.array([ball.scaled(-squarings * k) for k, ball in enumerate(matrix[0])])
        truncation = self.number(squarings + 1).scaled(len(nodes) - self.bits)
        return self.widen(self.log(row), truncation)

    def polygamma(self, order: int, a: Number) -> Number:
        def remembered(ball: Ball) -> Ball:
            if ball.top == math.inf:
                return UNKNOWN
            return _polygamma(order, ball.middle, ball.exponent, ball.radius, self.bits)

        return _each(remembered, self.number(a))


@lru_cache(maxsize=1 << 16)
def _polygamma(order: int, middle: int, exponent: int, radius: int, bits: int) -> Ball:
    """Shape parameters are the same for every element, so these are worth keeping."""
    a = Ball(middle, exponent, radius, bits)
    if order < 0 and 0 < float(a) < bits and (a - (n := round(float(a)))).sign == 0 < n:
        return ball_functions.log(Ball.exactly(math.factorial(n - 1), bits))
    return gammas.polygamma(Multiprecision(bits), order, a)


def balls(xp: Multiprecision, kernel: Kernel, arguments: Sequence[Any]) -> list[Ball]:
    """The results of a kernel that returns a sequence, at one point."""
    with np.errstate(all="ignore"):
        results = kernel(xp, *map(xp.number, arguments))
    return [single(xp, result) for result in results]


def single(xp: Multiprecision, value: Number) -> Ball:
    """Without the axes that sums have left."""
    return np.asarray(xp.number(value)).item()


def is_certain(ball: Ball) -> bool:
    """Whether the ball pins down a float."""
    if isinstance(ball, Huge):
        return math.isinf(float(ball))
    return ball.has_bits(_WANTED_BITS) or ball.top < _BELOW_FLOATS


def arithmetics(least_bits: int = 0) -> Iterator[Multiprecision]:
    return (Multiprecision(bits) for bits in PRECISIONS if bits >= least_bits)


def certain_balls(kernel: Kernel, arguments: Sequence[Any]) -> list[Ball]:
    """The results of a kernel at the first precision that settles them; others are UNKNOWN."""
    return [ball if is_certain(ball) else UNKNOWN for ball in best_balls(kernel, arguments)]


def best_balls(kernel: Kernel, arguments: Sequence[Any]) -> list[Ball]:
    for xp in arithmetics():
        results = balls(xp, kernel, arguments)
        is_last = xp.bits == _SINGULAR_BITS or (xp.has_given_up and xp.bits > PRECISIONS[1])
        if is_last and UNKNOWN in results:
            results = _limits(kernel, arguments) or results
        if xp.has_given_up or all(map(is_certain, results)):
            break
    return results


def _limits(kernel: Kernel, arguments: Sequence[Any]) -> list[Ball] | None:
    """The values at a removable singularity, such as 0/0 where two parameters are equal."""
    xp = Multiprecision(_NUDGED_BITS)
    near, nearer = (balls(xp, kernel, _nudged(xp, arguments, depth)) for depth in _NUDGES)
    limits = []
    for first, second in zip(near, nearer, strict=True):
        if not (is_certain(first) and is_certain(second)):
            return None
        if isinstance(second, Huge):
            return None
        if (first - second).top < second.top - _WANTED_BITS or first.top < _BELOW_FLOATS:
            limits.append(second)
        elif second.top < first.top - (_NUDGES[1] - _NUDGES[0]) // 2:
            limits.append(xp.number(0))
        else:
            return None
    return limits


def _nudged(xp: Multiprecision, arguments: Sequence[Any], depth: int) -> list[Any]:
    """Each argument moved a little, and no two in the same proportion."""
    amounts = (xp.number(k * k + 1).scaled(-depth) for k in itertools.count())

    def moved(ball: Ball) -> Ball:
        return ball + next(amounts) * (ball if ball.sign else 1)

    return [_each(moved, xp.number(each)) for each in arguments]


def to_float(ball: Ball) -> float:
    is_enough = not isinstance(ball, Huge) and ball.has_bits(_ENOUGH_BITS)
    return float(ball) if is_enough or is_certain(ball) else math.nan
