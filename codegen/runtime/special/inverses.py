"""Inverse functions, by Newton's method, whose last step bounds the error."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .betas import are_equal, beta_i
from .error_functions import erf, erfcx
from .primitive import CANCELLATION, in_range, primitive

_MOST_STEPS = 80


def _lambert_is_trusted(w: Any, z: Any) -> Any:
    return in_range(abs(w)) & in_range(abs(z)) & (abs(w + 1) * CANCELLATION > 16)


def _scipy_lambert(special: Any, z: Any, branch: int = 0) -> Any:
    w = special.lambertw(z, branch, 1e-15)
    return np.where(w.imag == 0, w.real, np.nan)[()]


def _lambert_slopes(xp: Careful, w: Number, _: Number) -> tuple[Number, Number]:
    slope = xp.exp(-w) / (1 + w)
    return slope, -slope * slope * (2 + w) / (1 + w)


@primitive(scipy=_scipy_lambert, trusted=_lambert_is_trusted, slopes=_lambert_slopes)
def lambertw(xp: Careful, z: Number) -> Number:
    return _lambert(xp, z, lower=False)


@primitive(
    scipy=lambda special, z: _scipy_lambert(special, z, -1),
    trusted=_lambert_is_trusted,
    slopes=_lambert_slopes,
)
def lambertw_lower(xp: Careful, z: Number) -> Number:
    return _lambert(xp, z, lower=True)


def _lambert(xp: Careful, z: Number, *, lower: bool) -> Number:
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


def _root(xp: Careful, step: Callable[..., Number], start: Number, *given: Number) -> Number:
    """Where `step(xp, u, *given)` vanishes. On a concave function Newton's always converges."""
    base, plain = xp.base, list(map(xp.primal, given))
    u = base.middle(xp.primal(start))
    for _ in range(_MOST_STEPS):
        change = step(base, u, *plain)
        if base.settled(change * 2.0**-6, u):
            break
        u = base.middle(u - change)
    is_clear = base.log_size(change) < np.maximum(base.log_size(u), 0) - 20
    u = base.choose(is_clear, base.widen(u, 2 * change), base.number(math.nan))
    if xp is not base:
        # From the root, each step makes one more order of the derivatives right.
        for _ in range(2):
            u = u - step(xp, u, *given)
    return u


def _by_halves(is_first: Any, first: Any, second: Any, *arguments: Any) -> Any:
    """Each of two functions on its own elements alone."""
    if type(is_first) is not np.ndarray:
        return (first if is_first else second)(*arguments)
    values = np.empty(is_first.shape)
    for where, function in ((is_first, first), (~is_first, second)):
        values[where] = function(*(_some(each, where) for each in arguments))
    return values


def _some(values: Any, where: np.ndarray) -> Any:
    if type(values) is not np.ndarray:
        return values
    return (values if values.shape == where.shape else np.broadcast_to(values, where.shape))[where]


def _scipy_erf_inv(special: Any, y: Any, below: Any, above: Any) -> Any:
    w = np.asarray(np.copysign(special.erfcinv(np.minimum(below, above)), y))
    is_central = abs(y) < 0.25
    w[is_central] = special.erfinv(y[is_central])
    return w[()]


def _erf_inv_slopes(xp: Careful, w: Number, *_: Number) -> tuple[Number, Number]:
    slope = xp.sqrt(xp.pi) / 2 * xp.exp(w * w)
    return slope, 2 * w * slope * slope


@primitive(
    scipy=_scipy_erf_inv,
    trusted=lambda _, y, below, above: in_range(below) & in_range(above),
    slopes=_erf_inv_slopes,
)
def erf_inv(xp: Careful, y: Number, below: Number, above: Number) -> Number:
    """The w with erf(w) = y, where below = 1 + y and above = 1 - y."""
    rough, half_root = xp.estimate(y), xp.sqrt(xp.pi) / 2
    is_central = abs(rough) < 0.5

    def central_step(xp: Careful, w: Number, y: Number) -> Number:
        return (erf(xp, w) - y) * half_root * xp.exp(w * w)

    def tail_step(xp: Careful, w: Number, depth: Number) -> Number:
        scaled = erfcx(xp, w)
        return (w * w - xp.log(scaled) - depth) * half_root * scaled

    def central() -> Number:
        small = xp.choose(is_central, y, xp.number(0))
        return _root(xp, central_step, small * half_root, small)

    def in_a_tail() -> Number:
        mass = xp.choose(is_central, xp.number(2.0**-30), xp.choose(rough < 0, below, above))
        depth = -xp.log(mass)
        w = _root(xp, tail_step, xp.sqrt(depth - xp.log(xp.pi * depth) / 2), depth)
        return xp.choose(rough < 0, -w, w)

    return xp.branch(is_central, central, in_a_tail)


def _scipy_gamma_inv(special: Any, a: Any, p: Any, q: Any) -> Any:
    inverses = lambda a, p, _: special.gammaincinv(a, p), lambda a, _, q: special.gammainccinv(a, q)
    return _by_halves(p + 0 * a < q, *inverses, a, p, q)


def _gamma_inv_slopes(xp: Careful, z: Number, a: Number, *_: Number) -> tuple[Number, Number]:
    slope = xp.exp(z - (a - 1) * xp.log(z) + xp.lgamma(a))
    return slope, (1 - (a - 1) / z) * slope * slope


@primitive(
    scipy=_scipy_gamma_inv,
    trusted=lambda z, a, p, q: in_range(z) & in_range(p) & in_range(q) & (a > 0.05) & (a < 5e4),
    slopes=_gamma_inv_slopes,
    shapes=1,
)
def gamma_inv(xp: Careful, a: Number, p: Number, q: Number) -> Number:
    """The z with P(a, z) = p and Q(a, z) = q. The logarithms of both are concave in log(z)."""
    is_upper = xp.estimate(p) > 0.5
    target = xp.log(xp.choose(is_upper, q, p))

    def step(xp: Careful, u: Number, a: Number, target: Number) -> Number:
        z = xp.exp(u)
        level = xp.branch(
            is_upper,
            lambda: xp.log_gamma(a, z, upper=True),
            lambda: xp.log_gamma(a, z, upper=False),
        )
        change = (level - target) * xp.exp(level + z - a * u + xp.lgamma(a))
        return xp.choose(is_upper, -change, change)

    # Each start lies beyond the root: by Chernoff's bound, and by the first term of the series.
    high = xp.log(a - target + xp.sqrt(-2 * a * target))
    start = xp.choose(is_upper, high, (target + xp.lgamma(a + 1)) / a)
    return xp.exp(_root(xp, step, start, a, target))


def _scipy_beta_inv(special: Any, a: Any, b: Any, p: Any, q: Any) -> Any:
    def lower(a: Any, b: Any, p: Any, _: Any) -> Any:
        return special.betaincinv(a, b, p)

    def upper(a: Any, b: Any, _: Any, q: Any) -> Any:
        return special.betainccinv(a, b, q)

    return _by_halves(p + 0 * (a + b) < q, lower, upper, a, b, p, q)


def _beta_inv_is_trusted(z: Any, a: Any, b: Any, p: Any, q: Any) -> Any:
    is_moderate = (a > 0.05) & (b > 0.05) & (a < 1e4) & (b < 1e4)
    return in_range(z) & is_moderate & in_range(p, 1e-30) & in_range(q, 1e-30)


def _scipy_beta_logit(special: Any, a: Any, b: Any, p: Any, q: Any) -> Any:
    is_lower, mass = p < q, np.minimum(p, q)
    if are_equal(a, b) and _has_student(special):
        return np.copysign(2 * np.arcsinh(special.stdtrit(2 * a, mass) / math.sqrt(2 * a)), p - q)
    own, other = np.where(is_lower, a, b), np.where(is_lower, b, a)
    z = special.betaincinv(own, other, mass)
    rest = np.asarray(1 - z)
    if np.count_nonzero(is_high := rest < 0.125):
        rest[is_high] = special.betainccinv(*(_some(each, is_high) for each in (other, own, mass)))
    logit = np.where(in_range(z) & in_range(rest), np.log(z / rest), np.nan)
    return np.where(is_lower, logit, -logit)[()]


@cache
def _has_student(special: Any) -> bool:
    """Student's quantile is several times quicker, but older versions give only half its digits."""
    closed = {(1, 1e-25): -1e25 / math.pi, (2, 0.125): -0.75 / math.sqrt(7 / 32)}
    closed[2, 0.5 - 2.0**-30] = -(2.0**-28.5)
    return all(math.isclose(special.stdtrit(*at), t, rel_tol=2e-15) for at, t in closed.items())


def _beta_inv_slopes(
    xp: Careful, z: Number, a: Number, b: Number, *_: Number
) -> tuple[Number, Number]:
    slope = xp.exp(xp.log_beta(a, b) - (a - 1) * xp.log(z) - (b - 1) * xp.log1p(-z))
    return slope, ((b - 1) / (1 - z) - (a - 1) / z) * slope * slope


@primitive(scipy=_scipy_beta_inv, trusted=_beta_inv_is_trusted, slopes=_beta_inv_slopes, shapes=2)
def beta_inv(xp: Careful, a: Number, b: Number, p: Number, q: Number) -> Number:
    """The z with I(a, b, z) = p = 1 - q."""
    return 1 / (1 + xp.exp(-beta_logit.careful(xp, a, b, p, q)))


@primitive(
    scipy=_scipy_beta_logit,
    trusted=lambda u, *given: _beta_inv_is_trusted(np.maximum(700 - abs(u), 0), *given),
)
def beta_logit(xp: Careful, a: Number, b: Number, p: Number, q: Number) -> Number:
    """log(z/(1 - z)) where I(a, b, z) = p = 1 - q. The logarithm of I is concave in that."""
    is_upper = xp.estimate(p) > 0.5
    a, b = xp.choose(is_upper, b, a), xp.choose(is_upper, a, b)
    target = xp.log(xp.choose(is_upper, q, p))

    def step(xp: Careful, u: Number, a: Number, b: Number, target: Number) -> Number:
        z, rest = 1 / (1 + xp.exp(-u)), 1 / (1 + xp.exp(u))
        level = xp.log(beta_i(xp, a, b, z, rest))
        log_density = a * xp.log(z) + b * xp.log(rest) - xp.log_beta(a, b)
        return (level - target) * xp.exp(level - log_density)

    u = _root(xp, step, (target + xp.log(a) + xp.log_beta(a, b)) / a, a, b, target)
    return xp.choose(is_upper, -u, u)
