"""Hypergeometric functions and exponential integrals, by DLMF chapters 6, 8, 13 and 15."""

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import asymptotic_series, beside_integers, is_beside_integer, power_series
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
    is_degenerate = is_beside_integer(xp, excess)
    near = xp.estimate(rest) < np.where(is_degenerate, _VERY_NEAR, _NEAR)
    z, rest = xp.choose(near, xp.number(0), z), xp.choose(near, rest, xp.number(2.0**-10))

    def about_one(s: Number) -> Number:
        """Where s = c - a - b is an integer, the two parts have poles that cancel."""
        c = s + a + b
        regular = power_series(xp, [a, b], [1 - s], rest) * rgamma(xp, c - a) * rgamma(xp, c - b)
        singular = power_series(xp, [c - a, c - b], [1 + s], rest) * rgamma(xp, a) * rgamma(xp, b)
        singular = singular * xp.exp(s * xp.log(rest))
        return (regular / rgamma(xp, s) + singular / rgamma(xp, -s)) / rgamma(xp, c)

    return xp.branch(
        near,
        lambda: beside_integers(xp, about_one, excess),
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


def _expint_slopes(xp: Careful, value: Number, n: Number, z: Number) -> tuple[Number, Number]:
    slope = value - expintx(xp, n - 1, z)
    return slope, ((n - 2) / z + 1) * slope + value / z


@primitive(
    scipy=lambda special, n, z: special.expn(np.rint(n), z) * np.exp(z),
    trusted=lambda _, n, z: in_range(z) & (z < 680) & (n == np.rint(n)) & (n >= 0) & (n <= 50),
    slopes=_expint_slopes,
    shapes=1,
)
def expintx(xp: Careful, n: Number, z: Number) -> Number:
    """E(n, z)*exp(z)."""
    order = xp.estimate(n)
    threshold = xp.bits / 16 + np.maximum(1 - order, 0)
    far = (xp.estimate(z) > threshold) | ((order > xp.bits) & (xp.estimate(z) >= 0))
    small, large = xp.choose(far, xp.number(0.5), z), xp.choose(far, z, xp.number(4 * threshold))

    def from_series(a: Number) -> Number:
        lower = power_series(xp, [1], [a + 1], small) / a
        return xp.exp(small - a * xp.log(small)) / rgamma(xp, a) - lower

    def nearer() -> Number:
        is_whole = np.size(order) == 1 and order >= 1 and xp.sign(n - xp.whole(n)) == 0
        if not is_whole or xp.base is not xp:
            return beside_integers(xp, from_series, 1 - n)
        value = -eix(xp, -small)
        for k in range(1, round(np.asarray(order).item())):
            value = (1 - small * value) / k
        return value

    return xp.branch(far, lambda: gamma_fraction(xp, 1 - n, large), nearer)


@primitive()
def hyperu(xp: Careful, a: Number, b: Number, z: Number) -> Number:
    """Tricomi's function of z > 0."""
    threshold = xp.bits + (abs(xp.estimate(a)) + 1) * (abs(xp.estimate(a - b)) + 1)
    far = xp.estimate(z) > threshold
    small, large = xp.choose(far, xp.number(0.5), z), xp.choose(far, z, xp.number(4 * threshold))

    def from_series(b: Number) -> Number:
        regular = power_series(xp, [a], [b], small) * rgamma(xp, a - b + 1) / rgamma(xp, 1 - b)
        singular = power_series(xp, [a - b + 1], [2 - b], small) * rgamma(xp, a) / rgamma(xp, b - 1)
        return regular + singular * xp.exp((1 - b) * xp.log(small))

    return xp.branch(
        far,
        lambda: xp.exp(-a * xp.log(large)) * asymptotic_series(xp, a, a - b + 1, -1 / large),
        lambda: beside_integers(xp, from_series, b),
    )
