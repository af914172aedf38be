"""Bessel functions of real order and positive argument, by DLMF 10.25, 10.27, 10.32 and 10.40."""

import math
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import asymptotic_series, beside_integers, power_series
from .gammas import rgamma
from .primitive import in_range, primitive

_MOST_NODES = 1 << 13
# A series of negative order does not settle until it has this many terms.
_LARGEST_SERIES_ORDER = 1000


def _is_far(xp: Careful, nu: Number, z: Number) -> tuple[Any, Number, Number]:
    """Where Hankel's expansions serve, and z for them and for the other methods.

    Elements that take another method are given an argument at which this one is quick.
    """
    threshold = xp.bits / 2 + xp.estimate(nu) ** 2 / 4
    far = xp.estimate(z) > threshold
    return far, xp.choose(far, z, xp.number(8 * threshold)), xp.choose(far, xp.number(1), z)


def _k_slopes(xp: Careful, value: Number, nu: Number, z: Number) -> tuple[Number, Number]:
    slope = value * (1 - nu / z) - besselkx(xp, nu - 1, z)
    return slope, (2 - 1 / z) * slope + (1 + nu * nu / z) / z * value


@primitive(
    scipy=lambda special, nu, z: special.kve(nu, z),
    trusted=lambda value, nu, z: in_range(value) & in_range(z) & (abs(nu) <= 50),
    slopes=_k_slopes,
    shapes=1,
)
def besselkx(xp: Careful, nu: Number, z: Number) -> Number:
    """K(nu, z)*exp(z)."""
    nu = xp.choose(xp.estimate(nu) < 0, -nu, nu)
    far, large, small = _is_far(xp, nu, z)

    def hankel() -> Number:
        series = asymptotic_series(xp, 0.5 + nu, 0.5 - nu, -0.5 / large)
        return xp.sqrt(xp.pi / 2 / large) * series

    def from_series(order: Number) -> Number:
        halves = (_ascending(xp, each, small, 1) / rgamma(xp, -each) for each in (order, -order))
        return xp.exp(small) * sum(halves) / 2

    def nearer() -> Number:
        # The series cancel beside a whole order, which only balls can afford.
        is_quicker = (xp.estimate(small) < xp.bits / 16) & (xp.estimate(nu) < _LARGEST_SERIES_ORDER)
        if xp.bits > 64 and np.all(is_quicker):
            return beside_integers(xp, from_series, nu)
        return _k_integral(xp, nu, small)

    return xp.branch(far, hankel, nearer)


def _ascending(xp: Careful, nu: Number, z: Number, sign: int) -> Number:
    """Gamma(nu + 1)*I(nu, z), or with the sign -1, Gamma(nu + 1)*J(nu, z)."""
    return xp.exp(nu * xp.log(z / 2)) * power_series(xp, [], [nu + 1], z * z * (sign / 4))


def _k_integral(xp: Careful, nu: Number, z: Number) -> Number:
    """z*integral(sinh(t)*exp(z - z*cosh(t))*sinh(nu*t)/nu, t, 0, inf), by the trapezoidal rule.

    The integrand is even, positive and entire, and has one peak, near sinh(t) = (nu + 1)/z.
    """
    drop = (xp.bits + 20) * math.log(2)
    rise = xp.estimate(nu) + 1
    bend = np.hypot(rise, xp.estimate(z))
    before, after = drop / rise + np.sqrt(2 * drop / rise), np.arccosh(1 + drop / bend)
    log_z = xp.log(z)
    peak = xp.middle(xp.primal(xp.number(np.log(rise + bend)) - log_z))
    from_zero = xp.estimate(peak) < before
    span = np.where(from_zero, xp.estimate(peak), before) + after
    # The rule's error is exp(-2*pi*y/step) of the integrand's size at a distance y off the line.
    y = np.arctan(np.sqrt(2 * drop / bend))
    counts = span * (drop - bend * np.log(np.cos(y))) / (2 * math.pi * y)
    count = math.ceil(np.max(counts, initial=1, where=np.isfinite(counts)))
    if count > _MOST_NODES:
        xp.give_up()
        return xp.number(math.nan)

    step = xp.number(np.asarray(span / count, dtype=float)[()])
    index = xp.number(np.arange(1.0, count + 1).reshape(-1, *[1] * np.ndim(span)))
    t = xp.choose(from_zero, xp.number(0), peak - xp.number(before)) + step * index
    grown, gap = xp.exp(t + log_z) / 2, -xp.expm1(-t)
    is_slight = rise - 1 < 2.0**-6 / (xp.estimate(peak) + after)
    slight = xp.choose(is_slight, nu, xp.number(0))
    odd = xp.branch(
        is_slight,
        lambda: t * power_series(xp, [1], [2], -2 * slight * t),
        lambda: xp.expm1(-2 * nu * t) / (-2 * nu),
    )
    terms = grown * gap * (2 - gap) * odd * xp.exp(nu * t - grown * gap * gap)
    total = xp.rearrange(xp.total(terms, index), lambda array: array[0]) * step
    return xp.widen(total, total * xp.exp(xp.number(-xp.bits * math.log(2))))
