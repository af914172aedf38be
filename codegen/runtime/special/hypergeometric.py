"""Hypergeometric functions and the exponential integral, for every careful arithmetic.

The transformations and expansions are those of DLMF 6.6, 6.12, 13.2, 13.7 and 15.8.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .classical import gamma_fraction

_MOST_TERMS = 1 << 14
# Nearer 1 than this, Gauss's series gives way to those about 1; later if they are degenerate.
_NEAR, _VERY_NEAR = 0.25, 0.02


def hyp1f1(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """By Kummer's transformation where z is negative."""
    negative = xp.estimate(z) < 0
    scaled = _scaled_kummer(xp, xp.choose(negative, b - a, a), b, xp.choose(negative, -z, z))
    return scaled * xp.exp(xp.choose(negative, xp.number(0), z))


def _scaled_kummer(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """exp(-z)*hyp1f1(a, b, z), for z >= 0."""
    threshold = xp.bits + 4 * (abs(xp.estimate(a)) + 1) * (abs(xp.estimate(b - a)) + 1)
    far = xp.estimate(z) > threshold
    # Elements that take the other method are given an argument at which this one is quick.
    small, large = xp.choose(far, xp.number(0), z), xp.choose(far, z, xp.number(4 * threshold))

    def asymptotic() -> Number:
        log_z = xp.log(large)
        main = xp.exp((a - b) * log_z) * _asymptotic(xp, b - a, 1 - a, 1 / large)
        faint = xp.exp(-large - a * log_z) * _asymptotic(xp, a, a - b + 1, -1 / large)
        faint = faint * xp.cos(xp.pi * a)
        return (main * _rgamma(xp, a) + faint * _rgamma(xp, b - a)) / _rgamma(xp, b)

    return xp.branch(far, asymptotic, lambda: xp.exp(-small) * _series(xp, [a], [b], small))


def hyp2f1(xp: Careful, a: Number, b: Number, c: Number, z: Number) -> Number:
    """For z <= 1, by Pfaff's transformation where z is negative."""
    negative = xp.estimate(z) < 0
    below, above = xp.choose(negative, z, xp.number(0)), xp.choose(negative, xp.number(0), z)

    def transformed() -> Number:
        rest = 1 / (1 - below)
        return xp.exp(-a * xp.log1p(-below)) * _gauss(xp, a, c - b, c, -below * rest, rest)

    return xp.branch(negative, transformed, lambda: _gauss(xp, a, b, c, above, 1 - above))


def _gauss(xp: Careful, a: Number, b: Number, c: Number, z: Number, rest: Number) -> Number:
    excess = c - a - b
    nudge = -(xp.bits // 4) * math.log(2)
    off_integer = xp.log_size(excess - xp.number(np.rint(xp.estimate(excess))))
    is_degenerate = off_integer < nudge - 1
    near = xp.estimate(rest) < np.where(is_degenerate, _VERY_NEAR, _NEAR)
    z, rest = xp.choose(near, xp.number(0), z), xp.choose(near, rest, xp.number(2.0**-10))

    def about_one(c: Number) -> Number:
        s = c - a - b
        regular = _series(xp, [a, b], [1 - s], rest) * _rgamma(xp, c - a) * _rgamma(xp, c - b)
        singular = _series(xp, [c - a, c - b], [1 + s], rest) * _rgamma(xp, a) * _rgamma(xp, b)
        singular = singular * xp.exp(s * xp.log(rest))
        return (regular / _rgamma(xp, s) + singular / _rgamma(xp, -s)) / _rgamma(xp, c)

    def from_both_sides() -> Number:
        """Where c - a - b is an integer, the two parts have poles that cancel."""
        step = xp.exp(xp.number(nudge))
        below, above = about_one(c - step), about_one(c + step)
        return xp.widen((below + above) / 2, above - below)

    return xp.branch(
        near,
        lambda: xp.branch(is_degenerate, from_both_sides, lambda: about_one(c)),
        lambda: _series(xp, [a, b], [c], z),
    )


def scaled_ei(xp: Careful, z: Number) -> Number:
    """Ei(z)*exp(-z)."""
    rough = xp.estimate(z)
    low, high = rough < -xp.bits / 16, rough > xp.bits

    def from_series() -> Number:
        y = xp.choose(low | high, xp.number(1), z)
        entire = y * _series(xp, [1, 1], [2, 2], y)
        return (xp.log(xp.abs(y)) - xp.polygamma(0, xp.number(1)) + entire) * xp.exp(-y)

    def from_fraction() -> Number:
        return -gamma_fraction(xp, xp.number(0), xp.choose(low, -z, xp.number(xp.bits)))

    def asymptotic() -> Number:
        inverse = 1 / xp.choose(high, z, xp.number(4 * xp.bits))
        return inverse * _asymptotic(xp, 1, 1, inverse)

    return xp.branch(low, from_fraction, lambda: xp.branch(high, asymptotic, from_series))


def _series(xp: Careful, tops: Sequence[Number], bottoms: Sequence[Number], z: Number) -> Number:
    """The hypergeometric series, with no more than one top more than it has bottoms."""
    above, below = ([xp.estimate(xp.number(each)) for each in row] for row in (tops, [*bottoms, 1]))
    size = abs(xp.estimate(z))
    total = term = xp.number(1)
    for k in range(_MOST_TERMS):
        for top in tops:
            term = term * (top + k)
        term = term * z / math.prod((bottom + k for bottom in bottoms), start=k + 1)
        total = total + term
        if k % 8 == 7:
            # Once no factor can change its sign, each is monotone, and this bounds the ratios.
            pairs = zip(above, below, strict=False)
            ratio = size * math.prod(np.maximum(1, (a + k) / (b + k)) for a, b in pairs)
            ratio = ratio / (k + 1) ** (len(below) - len(above))
            has_turned = not any(np.any(each + k <= 0) for each in (*above, *below))
            if has_turned and not np.any(ratio >= 1):
                rest = term * xp.number(k / (1 - ratio))
                if xp.settled(rest, total):
                    return xp.widen(total, rest)
    xp.give_up()
    return xp.number(math.nan)


def _asymptotic(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """The divergent series of a^(k)*b^(k)*z^k/k!, for a z so small that its terms first vanish."""
    total = term = xp.number(1)
    for k in range(xp.bits):
        term = term * z * (a + k) * (b + k) / (k + 1)
        total = total + term
        if xp.settled(term * (k + 4), total):
            break
    return xp.widen(total, term * (k + 4))


def _rgamma(xp: Careful, a: Number) -> Number:
    """1/Gamma(a), by reflection below 1/2, and exactly zero at a pole."""
    rough = xp.estimate(a)
    low = rough < 0.5
    log_gamma = xp.lgamma(xp.choose(low, 1 - a, a))

    def reflected() -> Number:
        nearest = xp.number(np.rint(rough))
        return xp.sin(xp.pi * (a - nearest)) * xp.alternating(nearest) * xp.exp(log_gamma) / xp.pi

    return xp.branch(low, reflected, lambda: xp.exp(-log_gamma))
