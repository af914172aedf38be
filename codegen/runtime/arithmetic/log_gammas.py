"""Logarithms of gamma functions for the fast arithmetics, in the platform's longest float."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..special.primitive import SMALLEST
from .haste import HURRIED
from .protocol import Number

Long = np.longdouble
PI = 4 * np.arctan(Long(1))
# Stirling's series from here on is good to 1e-21.
_STIRLING_FROM = 24
_STIRLING = [Long(n) / d for n, d in ((1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188))]
_STIRLING += [Long(-691) / 360360, Long(1) / 156]
_HALF_LOG_TURN = np.log(2 * PI) / 2
_COUNTS = np.arange(_STIRLING_FROM, dtype=Long)
# The roundings in a sum of this many logarithms stay below 1e-14, where long doubles are long.
_LONGEST_RUN = 1024 if np.finfo(Long).nmant > 60 else 32
# In doubles it serves from here on, as do its derivatives, which have these weights.
_GAP_FROM = 14
_GAP_WEIGHTS = [
    (c, -c * n, c * n * (n + 1))
    for n, c in zip(range(1, 15, 2), map(float, _STIRLING), strict=True)
]
# Where less than this is left of an incomplete gamma function, its fraction converges quickly.
_FAR = 1e-8
# SciPy's own value is good enough for a search.
_HURRIED_FAR = 1e-250
# The second is for the lower fraction below a quarter of the shape.
_FRACTION_DEPTH, _SHORT_DEPTH = 40, 14
# From this shape on, SciPy's series for the lower tail stops before it has converged. SciPy takes
# to that series 4.5 standard deviations below the mean.
_LARGE_SHAPE, _DEVIATIONS = 5e4, 4.4
# Farther than this share of the shape from it, SciPy lets a*log(z) - z - lgamma(a) cancel.
MODERATE_SHAPE, _WIDEST_SHARE = 80, 0.39
# This far beyond 40 standard deviations, no double holds what is left of a tail.
_VANISHED = 800


class _Scipy:
    """scipy.special, imported on first use, since most modules need none of it."""

    def __getattr__(self, name: str) -> Any:
        from scipy import special

        self.__dict__[name] = getattr(special, name)
        return self.__dict__[name]


SCIPY = _Scipy()


def polygamma(order: int, a: Number) -> Number:
    """In doubles. The order -1 is log(Gamma(a))."""
    if order <= 0:
        return SCIPY.gammaln(a) if order else SCIPY.psi(a)
    return (-1) ** (order + 1) * math.factorial(order) * SCIPY.zeta(order + 1, a)


def polygamma_gap(order: int, a: float, b: float) -> tuple[float, float]:
    """polygamma at a + b less that at a, for an order up to 1, and the size of its terms.

    The recurrence carries a up to where Stirling's series holds, and each term is a difference.
    """
    steps = [a + k for k in range(max(0, math.ceil(_GAP_FROM - a)))]
    far = a + len(steps)
    growth = math.log1p(b / far)

    def fall(power: int) -> float:
        return math.expm1(-power * growth) * far**-power

    if order < 0:
        terms = [(far - 0.5) * growth, b * (math.log(far + b) - 1)]
        terms += [-math.log1p(b / each) for each in steps]
    elif order == 0:
        terms = [growth, -fall(1) / 2, *(b / (each + b) / each for each in steps)]
    else:
        terms = [fall(1), fall(2) / 2]
        terms += [math.expm1(-2 * math.log1p(b / each)) / each / each for each in steps]
    for k, weights in enumerate(_GAP_WEIGHTS):
        terms.append(weights[order + 1] * fall(2 * k + 2 + order))
    return sum(terms), sum(map(abs, terms))


def lgamma(a: Number) -> Number:
    """Of positive numbers. A discrete law often asks for integers, which are looked up."""
    a = np.asarray(a, dtype=Long)[()]
    if not a.ndim:
        if 1 <= a < _LONGEST_RUN and a == int(a):
            return _log_factorials()[int(a) - 1]
        steps = math.ceil(_STIRLING_FROM - a) if 0 <= a < _STIRLING_FROM else 0
        return _stirling(a + steps) - np.log(np.multiply.reduce(a + _COUNTS[:steps]))
    if a.size and a.item(0) % 1 == 0 and a.item(a.argmax()) < _LONGEST_RUN:
        whole = np.fmax(a, 0).astype(np.intp)
        if not np.count_nonzero(whole != a) and whole.item(whole.argmin()) > 0:
            return _log_factorials().take(whole - 1)
    small = a < _STIRLING_FROM
    logs = _stirling(np.where(small, a + _STIRLING_FROM, a))
    logs[small] -= np.log((a[small][:, None] + _COUNTS).prod(axis=1))
    return logs


def lgamma_of_a_run(a: np.ndarray) -> np.ndarray | None:
    """By the recurrence, if they rise in steps of 1 from a number that is not whole."""
    if a.ndim != 1 or not 1 < len(a) < _LONGEST_RUN or a[0] % 1 == 0 or a[-1] > _LONGEST_RUN:
        return None
    if np.count_nonzero(a[1:] - a[:-1] != 1):
        return None
    logs = np.empty_like(a)
    logs[0], logs[1:] = lgamma(a[0]), np.log(a[:-1])
    return logs.cumsum()


@cache
def _log_factorials() -> np.ndarray:
    exact = np.log(np.maximum(_COUNTS, 1).cumprod())
    return np.append(exact, _stirling(np.arange(_STIRLING_FROM + 1, _LONGEST_RUN, dtype=Long)))


def _stirling(a: Number) -> Number:
    return (a - 0.5) * np.log(a) - a + _stirling_rest(a)


def lgamma_scale(a: Number) -> Number:
    """The size of the terms that `lgamma` adds, each with a rounding or two."""
    far = a + _STIRLING_FROM * (a < _STIRLING_FROM)
    return far * (np.log(far) + 1) + abs(np.log(a))


def _stirling_rest(a: Number) -> Number:
    inverse = 1 / a
    square, series = inverse * inverse, _STIRLING[-1]
    for weight in _STIRLING[-2::-1]:
        series = series * square + weight
    return series * inverse + _HALF_LOG_TURN


def _log_front(a: Number, z: Number) -> Number:
    """log(z^a*exp(-z)/Gamma(a)). For a large shape, the terms near a*log(a) are cancelled first."""
    large = np.maximum(a, _STIRLING_FROM)
    log_ratio = np.where(z > a / 2, np.log1p(np.maximum((z - a) / a, -0.5)), np.log(z / a))
    about_the_mean = a * log_ratio - (z - a) + np.log(large) / 2 - _stirling_rest(large)
    return np.where(a < _STIRLING_FROM, a * np.log(z) - z - lgamma(a), about_the_mean)


def is_beyond_scipy(a: Number, z: Number) -> Any:
    """Where SciPy's incomplete gamma functions lose digits. The fractions are quick there."""
    is_large = np.greater(a, MODERATE_SHAPE)
    if not is_large.any():
        return is_large
    distance = abs(z - a)
    is_unconverged = np.greater_equal(a, _LARGE_SHAPE) & (z < a)
    is_outlying = is_large & (distance >= _DEVIATIONS * np.sqrt(abs(a)))
    return is_outlying & (is_unconverged | (distance > _WIDEST_SHARE * a))


def log_incomplete_gamma(a: Number, z: Number, *, upper: bool) -> Number:
    """log Q(a, z) or log P(a, z), also where SciPy's value underflows. NaN is no answer."""
    a, z = (np.array(each, dtype=Long) for each in np.broadcast_arrays(a, z))
    with np.errstate(under="ignore"):
        shape, point = a.astype(float), z.astype(float)
    value, other = SCIPY.gammainc(shape, point), SCIPY.gammaincc(shape, point)
    if upper:
        value, other = other, value
    with np.errstate(all="ignore"):
        logs: Number = np.where(other < 0.5, np.log1p(-Long(other)), np.log(Long(value)))
    logs[~((value > SMALLEST) & (point > SMALLEST))] = np.nan
    # SciPy gives 0 for what would be subnormal, which a logarithm near 0 would show.
    far = _HURRIED_FAR if HURRIED.get() else _FAR
    is_far = (value < far) | ((other < SMALLEST) & (abs(z - a) < _VANISHED + 40 * np.sqrt(abs(a))))
    is_far |= is_beyond_scipy(a, z)
    for is_above, side, fraction in ((True, z > a + 8, _fraction), (False, z < a, _lower_fraction)):
        if (where := is_far & side).any():
            s, y = a[where], z[where]
            tail = _log_front(s, y) + np.log(fraction(s, y))
            with np.errstate(under="ignore"):
                logs[where] = tail if is_above == upper else np.log1p(-np.exp(tail))
    return logs[()]


def _fraction(a: Number, z: Number) -> Number:
    """Legendre's continued fraction for Gamma(a, z)*exp(z)/z^a."""
    value = z - a + (2 * _FRACTION_DEPTH + 1)
    for k in range(_FRACTION_DEPTH, 0, -1):
        value = z - a + (2 * k - 1) + k * (a - k) / value
    return 1 / value


def _lower_fraction(a: Number, z: Number) -> Number:
    """The fraction of DLMF 8.9.1 for P(a, z)*Gamma(a)*exp(z)/z^a."""
    depth = _SHORT_DEPTH if (4 * z < a).all() else _FRACTION_DEPTH
    value = a + (2 * depth + 1)
    for k in range(depth, 0, -1):
        value = a + (2 * k - 1) + k * z / (a + 2 * k - (a + k) * z / value)
    return 1 / (a * (1 - z / value))
