"""Gamma, beta, error, zeta and Lambert functions, written once for every careful arithmetic.

The series and continued fractions are those of DLMF 4.13, 5.11, 7.6, 8.7, 8.9, 8.17 and 25.11.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number

_MOST_TERMS = 1 << 17


def polygamma(xp: Careful, order: int, a: Number) -> Number:
    """The derivative of log(Gamma(a)) of this order plus one, for a > 0, by Stirling's series."""
    rough = xp.estimate(a)
    a = xp.choose(xp.sign(a) > 0, a, xp.number(math.nan))
    least = np.min(rough, initial=np.inf, where=rough >= 0)
    steps = math.ceil(max(0, xp.bits / 4 + xp.bits**2 / 8192 + order - least))
    far = a + steps

    if order < 0:
        value = (far - 0.5) * xp.log(far) - far + xp.log(2 * xp.pi) / 2
        value = value - xp.log(math.prod((a + k for k in range(steps)), start=xp.number(1)))
        return value + _stirling_tail(xp, order, far, value)
    # Without its sign, the derivative is order! * sum(1/(a + k)^(order + 1)).
    value = _power(1 / far, order) * math.factorial(order - 1) if order else -xp.log(far)
    passed = sum(_power(1 / (a + k), order + 1) for k in range(steps))
    value = value + (passed + _power(1 / far, order + 1) / 2) * math.factorial(order)
    return (value + _stirling_tail(xp, order, far, value)) * (-1) ** (order + 1)


def _stirling_tail(xp: Careful, order: int, far: Number, scale: Number) -> Number:
    power, square = _power(1 / far, order + 2), 1 / (far * far)
    total = 0
    for k in range(2, xp.bits, 2):
        term = power * xp.ratio(*_stirling_weight(order, k))
        total = total + term
        if xp.settled(term, scale):
            break
        power = power * square
    return xp.widen(total, term)


@cache
def _stirling_weight(order: int, k: int) -> tuple[int, int]:
    return (_bernoulli(k) * math.factorial(k + order - 1) / math.factorial(k)).as_integer_ratio()


def hurwitz_zeta(xp: Careful, s: Number, a: Number) -> Number:
    """The sum of (a + k)^-s for a > 0, continued to all s but 1, by Euler-Maclaurin."""
    largest = np.max(np.abs(np.nan_to_num(xp.estimate(s), posinf=0)))
    steps = math.ceil(xp.bits / 3 + min(largest, xp.bits))
    far = a + steps
    last = xp.exp(-s * xp.log(far))
    total = sum(xp.exp(-s * xp.log(a + k)) for k in range(steps)) + last * (far / (s - 1) + 0.5)
    rising = last * s / far
    for k in range(2, xp.bits, 2):
        weight = _bernoulli(k) / math.factorial(k)
        term = rising * xp.ratio(weight.numerator, weight.denominator)
        total = total + term
        if xp.settled(term, total):
            break
        rising = rising * (s + (k - 1)) * (s + k) / (far * far)
    return xp.widen(total, term)


def lambert(xp: Careful, z: Number, *, lower: bool) -> Number:
    """The w with w*exp(w) = z, on the branch above -1 or that below."""
    rough, log_z = xp.estimate(z), xp.log(xp.abs(z))

    def near_the_branch_point() -> Number:
        p = xp.sqrt(2 * (1 + xp.exp(xp.number(1)) * z)) * (-1 if lower else 1)
        return p - 1 - p * p / 3

    def elsewhere() -> Number:
        is_far = lower | (rough > 3)
        return xp.branch(is_far, lambda: log_z - xp.log(xp.abs(log_z)), lambda: xp.log1p(z))

    def step(w: Number) -> Number:
        """Newton's, on w + log(w/z) = 0. Near z = 0 that is 0/0, so there on w - z*exp(-w) = 0."""
        is_small = (not lower) & (abs(rough) < 0.125)
        miss = xp.branch(is_small, lambda: w - z * xp.exp(-w), lambda: w * (w + xp.log(w / z)))
        return miss / (1 + w)

    w = xp.middle(xp.branch(rough < -0.25, near_the_branch_point, elsewhere))
    for _ in range(xp.bits.bit_length() + 2):
        w = xp.middle(w - step(w))
    # Twice a step bounds the error, unless it reaches to where the two branches meet.
    last = step(w)
    is_clear = xp.log_size(last / (1 + w)) < -4
    return xp.choose(is_clear, xp.widen(w, 2 * last), xp.number(math.nan))


def _bernoulli(k: int) -> Fraction:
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


def log_incomplete_gamma(xp: Careful, a: Number, z: Number, *, upper: bool) -> Number:
    """log P(a, z) or log Q(a, z): the smaller one directly, and the other as its complement."""
    threshold = xp.estimate(a) + xp.bits / 16
    far = xp.estimate(z) > threshold
    # Elements that take the other method are given an argument at which this one is quick.
    large = xp.choose(far, z, xp.number(4 * threshold))
    small = xp.choose(far, xp.number(0.5), z)
    log_side = xp.branch(
        far,
        lambda: xp.log(gamma_fraction(xp, a, large)) + a * xp.log(large) - large - xp.lgamma(a),
        lambda: xp.log(_gamma_series(xp, a, small)) + a * xp.log(small) - small - xp.lgamma(a + 1),
    )
    return xp.branch(far == upper, lambda: log_side, lambda: xp.log_complement(log_side))


def is_ladder(shapes: Any, dimensions: int) -> bool:
    """Whether they run a, a + 1, ... along an axis that an argument with these dimensions lacks."""
    long = np.ndim(shapes) > max(dimensions, 1) and len(shapes) > 2
    return bool(long and (np.diff(shapes, axis=0) == 1).all())


def log_gamma_ladder(xp: Any, a: Number, z: Number, *, upper: bool) -> Number:
    """From one shape to the next, P falls and Q rises by z^a*exp(-z)/Gamma(a + 1)."""
    way = 1 if upper else -1
    below = xp.rearrange(a, lambda array: array[:-1][::way])
    first = xp.log_gamma(xp.rearrange(a, lambda array: array[::way][:1]), z, upper=upper)
    logs = xp.log_running_total(first, below * xp.log(z) - z - xp.lgamma(below + 1))
    return xp.rearrange(logs, lambda array: array[::way])


def _gamma_series(xp: Careful, a: Number, z: Number) -> Number:
    """1 + z/(a + 1) + z^2/((a + 1)*(a + 2)) + ..."""
    total = term = xp.number(1)
    for k in range(1, _MOST_TERMS):
        term = term * z / (a + k)
        total = total + term
        if k % 8 == 0 and xp.settled(term * k, total):
            return xp.widen(total, term * k)
    return xp.number(math.nan)


def gamma_fraction(xp: Careful, a: Number, z: Number) -> Number:
    """Legendre's fraction for Gamma(a, z) * exp(z) / z^a."""
    excess = z - a
    return 1 / _fraction(xp, lambda k: k * (a - k), lambda k: excess + (2 * k + 1))


def incomplete_beta(xp: Careful, a: Number, b: Number, z: Number, rest: Number) -> Number:
    """I(a, b, z), where rest = 1 - z. Beyond the mean it is the complement of I(b, a, rest)."""
    beyond = xp.estimate(z * (b + 1) - rest * (a + 1)) > 0
    a, b = xp.choose(beyond, b, a), xp.choose(beyond, a, b)
    z, rest = xp.choose(beyond, rest, z), xp.choose(beyond, z, rest)

    def numerator(k: int) -> Number:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top / ((a + (k - 1)) * (a + k)) * z

    log_beta = xp.lgamma(a + 1) + xp.lgamma(b) - xp.lgamma(a + b)
    log_front = a * xp.log(z) + b * xp.log_near_one(rest, -z) - log_beta
    side = xp.exp(log_front) / _fraction(xp, numerator, lambda _: 1)
    return xp.choose(beyond, 1 - side, side)


def error_function(xp: Careful, y: Number, *, complement: bool) -> Number:
    """erf(y) or erfc(y)."""
    rough = xp.estimate(y)
    far = np.abs(rough) > math.sqrt(xp.bits / 12)

    def from_series() -> Number:
        small = xp.choose(far, xp.number(0), y)
        series = _gamma_series(xp, xp.number(0.5), small * small)
        value = 2 * small * xp.exp(-small * small) * series / xp.sqrt(xp.pi)
        return 1 - value if complement else value

    def from_fraction() -> Number:
        large = xp.choose(far, xp.choose(rough < 0, -y, y), xp.number(xp.bits))
        tail = xp.exp(-large * large) * scaled_erfc(xp, large)
        if complement:
            return xp.choose(rough < 0, 2 - tail, tail)
        return xp.choose(rough < 0, tail - 1, 1 - tail)

    return xp.branch(far, from_fraction, from_series)


def scaled_erfc(xp: Careful, y: Number) -> Number:
    """erfc(y) * exp(y^2)."""
    far = xp.estimate(y) > math.sqrt(xp.bits / 12)
    large = xp.choose(far, y, xp.number(xp.bits))
    return xp.branch(
        far,
        lambda: large * gamma_fraction(xp, xp.number(0.5), large * large) / xp.sqrt(xp.pi),
        lambda: xp.exp(y * y) * error_function(xp, y, complement=True),
    )


def _fraction(
    xp: Careful, numerator: Callable[[int], Number], denominator: Callable[[int], Number]
) -> Number:
    """b0 + a1/(b1 + a2/(b2 + ...)), from the bottom up, where errors shrink rather than grow."""
    tops, bottoms = [None], [denominator(0)]
    previous, depth = None, 4
    while depth <= _MOST_TERMS:
        tops += map(numerator, range(len(tops), depth + 1))
        bottoms += map(denominator, range(len(bottoms), depth + 1))
        value = bottoms[depth]
        for k in range(depth, 0, -1):
            value = bottoms[k - 1] + tops[k] / value
        if previous is not None and xp.settled(value - previous, value):
            return xp.widen(value, value - previous)
        previous, depth = value, 2 * depth
    return xp.number(math.nan)


def _power(base: Number, exponent: int) -> Number:
    return math.prod([base] * exponent)
