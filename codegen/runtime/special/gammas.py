"""The gamma function, its derivatives and its incomplete forms, by DLMF 5.11, 8.7 and 8.9."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import MOST_TERMS, bernoulli_number, fraction
from .primitive import CANCELLATION, in_range, primitive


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
    return (
        bernoulli_number(k) * math.factorial(k + order - 1) / math.factorial(k)
    ).as_integer_ratio()


@primitive(
    scipy=lambda special, a: special.rgamma(a),
    # Beside a pole, a rounding in the argument would be all of the value.
    trusted=lambda value, a: (
        in_range(abs(value)) & ((a > 0) | (abs(a - np.rint(a)) * CANCELLATION > -a))
    ),
)
def rgamma(xp: Careful, a: Number) -> Number:
    """1/Gamma(a), by reflection below 1/2, and exactly zero at a pole."""
    rough = xp.estimate(a)
    low = rough < 0.5
    log_gamma = xp.lgamma(xp.choose(low, 1 - a, a))

    def reflected() -> Number:
        nearest = xp.number(np.rint(rough))
        return xp.sin(xp.pi * (a - nearest)) * xp.alternating(nearest) * xp.exp(log_gamma) / xp.pi

    return xp.branch(low, reflected, lambda: xp.exp(-log_gamma))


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
        lambda: xp.log(gamma_series(xp, a, small)) + a * xp.log(small) - small - xp.lgamma(a + 1),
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
    logs = xp.log_running_total(first, xp.add_logs(below * xp.log(z), -z, -xp.lgamma(below + 1)))
    return xp.rearrange(logs, lambda array: array[::way])


def gamma_series(xp: Careful, a: Number, z: Number) -> Number:
    """1 + z/(a + 1) + z^2/((a + 1)*(a + 2)) + ..."""
    total = term = xp.number(1)
    for k in range(1, MOST_TERMS):
        term = term * z / (a + k)
        total = total + term
        if k % 8 == 0 and xp.settled(term * k, total):
            return xp.widen(total, term * k)
    return xp.number(math.nan)


def gamma_fraction(xp: Careful, a: Number, z: Number) -> Number:
    """Legendre's fraction for Gamma(a, z) * exp(z) / z^a."""
    excess = z - a
    return 1 / fraction(xp, lambda k: k * (a - k), lambda k: excess + (2 * k + 1))


def _power(base: Number, exponent: int) -> Number:
    return math.prod([base] * exponent)
