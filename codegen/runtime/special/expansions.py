"""Series and continued fractions, each summed until its own error hides what is left."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number

MOST_TERMS = 1 << 17
_MOST_POWERS = 1 << 14


def power_series(
    xp: Careful, tops: Sequence[Number], bottoms: Sequence[Number], z: Number
) -> Number:
    """The hypergeometric series, with no more than one top more than it has bottoms."""
    above, below = ([xp.estimate(xp.number(each)) for each in row] for row in (tops, [*bottoms, 1]))
    size = abs(xp.estimate(z))
    total = term = xp.number(1)
    for k in range(_MOST_POWERS):
        for top in tops:
            term = term * (top + k)
        term = term * z / math.prod((bottom + k for bottom in bottoms), start=k + 1)
        total = total + term
        if k % 8 == 7:
            # Once no factor can change its sign, each is monotone, and this bounds the ratios.
            pairs = zip(above, below, strict=False)
            ratio = size * math.prod(np.maximum(1, (a + k) / (b + k)) for a, b in pairs)
            ratio = ratio / math.prod(b + k for b in below[len(above) :])
            has_turned = not any(np.any(each + k <= 0) for each in (*above, *below))
            if has_turned and not np.any(ratio >= 1):
                rest = term * xp.number(k / (1 - ratio))
                if xp.settled(rest, total):
                    return xp.widen(total, rest)
    xp.give_up()
    return xp.number(math.nan)


def asymptotic_series(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """The divergent series of a^(k)*b^(k)*z^k/k!, for a z so small that its terms first vanish."""
    total = term = xp.number(1)
    for k in range(xp.bits):
        term = term * z * (a + k) * (b + k) / (k + 1)
        total = total + term
        if xp.settled(term * (k + 4), total):
            break
    return xp.widen(total, term * (k + 4))


def fraction(
    xp: Careful, numerator: Callable[[int], Number], denominator: Callable[[int], Number]
) -> Number:
    """b0 + a1/(b1 + a2/(b2 + ...)), from the bottom up, where errors shrink rather than grow."""
    tops, bottoms = [None], [denominator(0)]
    previous, depth = None, 4
    while depth <= MOST_TERMS:
        tops += map(numerator, range(len(tops), depth + 1))
        bottoms += map(denominator, range(len(bottoms), depth + 1))
        value = bottoms[depth]
        for k in range(depth, 0, -1):
            value = bottoms[k - 1] + tops[k] / value
        if previous is not None and xp.settled(value - previous, value):
            return xp.widen(value, value - previous)
        previous, depth = value, 2 * depth
    return xp.number(math.nan)


def _pole_depth(xp: Careful) -> int:
    """The mean of the two sides errs by step^2. Each derivative raises the order of the poles."""
    return xp.bits // (3 if xp.base is xp else 5)


def is_beside_integer(xp: Careful, value: Number) -> Any:
    log_distance = xp.log_size(value - xp.number(np.rint(xp.estimate(value))))
    return log_distance < -_pole_depth(xp) * math.log(2) - 1


def beside_integers(xp: Careful, function: Callable[[Number], Number], at: Number) -> Number:
    """A smooth function whose formula has poles, which cancel, where its argument is an integer."""

    def from_both_sides() -> Number:
        step = xp.ratio(1, 1 << _pole_depth(xp))
        near, far = (function(at - each) + function(at + each) for each in (step, 2 * step))
        return xp.widen(near / 2, far - near)

    return xp.branch(is_beside_integer(xp, at), from_both_sides, lambda: function(at))


def bernoulli_number(k: int) -> Fraction:
    tangent = _tangent_numbers(1 << (k // 2).bit_length())[k // 2]
    return Fraction((-1) ** (k // 2 + 1) * k * tangent, 2**k * (2**k - 1))


@cache
def _tangent_numbers(count: int) -> list[int]:
    """By the recurrence of Brent and Harvey, in integers alone."""
    numbers = [0] + [math.factorial(k) for k in range(count)]
    for k in range(2, count + 1):
        for j in range(k, count + 1):
            numbers[j] = (j - k) * numbers[j - 1] + (j - k + 2) * numbers[j]
    return numbers
