"""Bessel functions of real order and positive argument, by DLMF chapter 10."""

import math
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import asymptotic_series, beside_integers, power_series
from .gammas import rgamma
from .primitive import CANCELLATION, in_range, primitive

_LARGEST_ORDER = 50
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
    trusted=lambda value, nu, z: in_range(value) & in_range(z) & (abs(nu) <= _LARGEST_ORDER),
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
    series = power_series(xp, [], [nu + 1], z * z * (sign / 4))
    if xp.base is xp and np.all(xp.sign(nu) == 0):
        return series  # It holds at z = 0 too.
    return xp.exp(nu * xp.log(z / 2)) * series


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


def _i_slopes(xp: Careful, value: Number, nu: Number, z: Number) -> tuple[Number, Number]:
    slope = value * (nu / z - 1) + besselix(xp, nu + 1, z)
    return slope, (nu * nu / z - 1) / z * value - (2 + 1 / z) * slope


def _scipy_i(special: Any, nu: Any, z: Any) -> Any:
    if np.ndim(nu) == 0 and nu in (0, 1):  # These are five times quicker.
        return np.where(z >= 0, special.i1e(z) if nu else special.i0e(z), np.nan)[()]
    return special.ive(nu, z)


def _i_is_trusted(value: Any, nu: Any, z: Any) -> Any:
    has_no_zero = (nu > -0.99) | (nu == np.rint(nu))
    return in_range(value) & (in_range(z) | (nu == 0)) & has_no_zero & (abs(nu) <= _LARGEST_ORDER)


@primitive(
    scipy=_scipy_i,
    trusted=_i_is_trusted,
    slopes=_i_slopes,
    shapes=1,
)
def besselix(xp: Careful, nu: Number, z: Number) -> Number:
    """I(nu, z)*exp(-z)."""
    far, large, small = _is_far(xp, nu, z)
    return xp.branch(
        far,
        lambda: asymptotic_series(xp, 0.5 + nu, 0.5 - nu, 0.5 / large) / xp.sqrt(2 * xp.pi * large),
        lambda: _first_kind(xp, nu, small, 1) * xp.exp(-small),
    )


def _first_kind(xp: Careful, nu: Number, z: Number, sign: int) -> Number:
    """I(nu, z), or with the sign -1, J(nu, z). The series has no whole negative order."""
    rough = xp.estimate(nu)
    mirrored = (rough < 0) & (xp.sign(nu - xp.number(np.rint(rough))) == 0) & (xp.base is xp)
    nu = xp.choose(mirrored, -nu, nu)
    value = _ascending(xp, nu, z, sign) * rgamma(xp, nu + 1)
    return value if sign > 0 else xp.choose(mirrored & (rough % 2 == 1), -value, value)


def _wave_is_trusted(value: Any, nu: Any, z: Any) -> Any:
    """Beyond z = nu there are zeros, between waves of about this height."""
    height = np.where(z > nu, np.maximum(z, 1) / np.sqrt(np.maximum(z - nu, 1)), 0)
    is_clear = in_range(abs(value)) & (abs(value) * CANCELLATION > 4 * height)
    return is_clear & in_range(z) & (nu >= 0) & (nu <= _LARGEST_ORDER)


def _j_slopes(xp: Careful, value: Number, nu: Number, z: Number) -> tuple[Number, Number]:
    return _wave_slopes(value, besselj(xp, nu + 1, z), nu, z)


def _y_slopes(xp: Careful, value: Number, nu: Number, z: Number) -> tuple[Number, Number]:
    return _wave_slopes(value, bessely(xp, nu + 1, z), nu, z)


def _wave_slopes(value: Number, following: Number, nu: Number, z: Number) -> tuple[Number, Number]:
    slope = nu / z * value - following
    return slope, (nu * nu / (z * z) - 1) * value - slope / z


@primitive(
    scipy=lambda special, nu, z: special.jv(nu, z),
    trusted=_wave_is_trusted,
    slopes=_j_slopes,
    shapes=1,
)
def besselj(xp: Careful, nu: Number, z: Number) -> Number:
    far, large, small = _is_far(xp, nu, z)
    return xp.branch(far, lambda: _wave(xp, nu, large, 1), lambda: _first_kind(xp, nu, small, -1))


@primitive(
    scipy=lambda special, nu, z: special.yv(nu, z),
    trusted=_wave_is_trusted,
    slopes=_y_slopes,
    shapes=1,
)
def bessely(xp: Careful, nu: Number, z: Number) -> Number:
    far, large, small = _is_far(xp, nu, z)

    def from_series(order: Number) -> Number:
        own, other = (_ascending(xp, k, small, -1) / rgamma(xp, -k) for k in (order, -order))
        return -(own * xp.cos(xp.pi * order) + other) / xp.pi

    return xp.branch(
        far, lambda: _wave(xp, nu, large, 3), lambda: beside_integers(xp, from_series, nu)
    )


def _wave(xp: Careful, nu: Number, z: Number, eighths: int) -> Number:
    """Hankel's expansion of J, which lags one eighth of a turn, or of Y, which lags three."""
    term = xp.number(1)
    halves = [term, xp.number(0)]
    for k in range(1, xp.bits):
        term = term * (nu + (k - 0.5)) * (nu - (k - 0.5)) / (2 * k * z)
        halves[k % 2] = halves[k % 2] + (term if k % 4 < 2 else -term)
        if xp.settled(term * (k + 4), halves[0]):
            break
    phase = z - xp.pi * (nu / 2 + eighths / 4)
    wave = halves[0] * xp.cos(phase) - halves[1] * xp.sin(phase)
    return xp.widen(wave, term * (k + 4)) * xp.sqrt(2 / (xp.pi * z))
