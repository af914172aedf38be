"""Hypergeometric functions and the exponential integral, by DLMF 6.6, 6.12, 13.2, 13.7, 15.8."""

import math

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import asymptotic_series, power_series
from .gammas import gamma_fraction, rgamma
from .primitive import in_range, primitive

# Nearer 1 than this, Gauss's series gives way to those about 1; later if they are degenerate.
_NEAR, _VERY_NEAR = 0.25, 0.02


@primitive()
def hyp1f1(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """By Kummer's transformation where z is negative."""
    negative = xp.estimate(z) < 0
    scaled = scaled_kummer(xp, xp.choose(negative, b - a, a), b, xp.choose(negative, -z, z))
    return scaled * xp.exp(xp.choose(negative, xp.number(0), z))


def scaled_kummer(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """exp(-z)*hyp1f1(a, b, z), for z >= 0."""
    threshold = xp.bits + 4 * (abs(xp.estimate(a)) + 1) * (abs(xp.estimate(b - a)) + 1)
    far = xp.estimate(z) > threshold
    # Elements that take the other method are given an argument at which this one is quick.
    small, large = xp.choose(far, xp.number(0), z), xp.choose(far, z, xp.number(4 * threshold))

    def asymptotic() -> Number:
        log_z = xp.log(large)
        main = xp.exp((a - b) * log_z) * asymptotic_series(xp, b - a, 1 - a, 1 / large)
        faint = xp.exp(-large - a * log_z) * asymptotic_series(xp, a, a - b + 1, -1 / large)
        faint = faint * xp.cos(xp.pi * a)
        return (main * rgamma(xp, a) + faint * rgamma(xp, b - a)) / rgamma(xp, b)

    return xp.branch(far, asymptotic, lambda: xp.exp(-small) * power_series(xp, [a], [b], small))


@primitive()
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
        regular = power_series(xp, [a, b], [1 - s], rest) * rgamma(xp, c - a) * rgamma(xp, c - b)
        singular = power_series(xp, [c - a, c - b], [1 + s], rest) * rgamma(xp, a) * rgamma(xp, b)
        singular = singular * xp.exp(s * xp.log(rest))
        return (regular / rgamma(xp, s) + singular / rgamma(xp, -s)) / rgamma(xp, c)

    def from_both_sides() -> Number:
        """Where c - a - b is an integer, the two parts have poles that cancel."""
        step = xp.exp(xp.number(nudge))
        below, above = about_one(c - step), about_one(c + step)
        return xp.widen((below + above) / 2, above - below)

    return xp.branch(
        near,
        lambda: xp.branch(is_degenerate, from_both_sides, lambda: about_one(c)),
        lambda: power_series(xp, [a, b], [c], z),
    )


def _ei_slopes(_: Careful, value: Number, z: Number) -> tuple[Number, Number]:
    slope = 1 / z - value
    return slope, -1 / (z * z) - slope


@primitive(
    scipy=lambda special, z: -special.exp1(-z) * np.exp(-z),
    trusted=lambda _, z: in_range(-z) & (z > -680),  # Beyond that, exp1 is subnormal.
    slopes=_ei_slopes,
)
def eix(xp: Careful, z: Number) -> Number:
    """Ei(z)*exp(-z)."""
    rough = xp.estimate(z)
    low, high = rough < -xp.bits / 16, rough > xp.bits

    def from_series() -> Number:
        y = xp.choose(low | high, xp.number(1), z)
        entire = y * power_series(xp, [1, 1], [2, 2], y)
        return (xp.log(xp.abs(y)) - xp.polygamma(0, xp.number(1)) + entire) * xp.exp(-y)

    def from_fraction() -> Number:
        return -gamma_fraction(xp, xp.number(0), xp.choose(low, -z, xp.number(xp.bits)))

    def asymptotic() -> Number:
        inverse = 1 / xp.choose(high, z, xp.number(4 * xp.bits))
        return inverse * asymptotic_series(xp, 1, 1, inverse)

    return xp.branch(low, from_fraction, lambda: xp.branch(high, asymptotic, from_series))
