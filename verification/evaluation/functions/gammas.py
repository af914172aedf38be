"""Gamma and beta functions, complete and incomplete, with the error and exponential integrals."""

import math
from functools import lru_cache

from flint import acb, arb, ctx, fmpq

from ogive.verification.evaluation.functions.rule import Rule, in_plane, method, moderate, off_pole
from ogive.verification.numerics import balls
from ogive.verification.numerics.balls import (
    Function,
    Number,
    as_integer,
    ball,
    is_exact,
    is_zero,
    magnitude,
    real,
)
from ogive.verification.numerics.outcomes import Singular, Unresolved

MAX_EXACT_FACTORIAL = 100
_DEEPEST_TAIL = 2**20  # as a power of 2


def _remembered(function: Function) -> Function:
    """Sums, their convergence tests and the edits of a formula meet the same few rationals."""

    @lru_cache(maxsize=2**14)
    def of_ratio(top: int, bottom: int, precision: int) -> Number:
        return function(top if bottom == 1 else fmpq(top, bottom))

    def remembering(z: Number) -> Number:
        if is_exact(z):
            return of_ratio(int(z.numerator), int(z.denominator), ctx.prec)
        return function(z)

    return remembering


@_remembered
def gamma(z: Number) -> Number:
    n = as_integer(z)
    if n is not None and 0 < n <= MAX_EXACT_FACTORIAL:
        return math.factorial(n - 1)
    if steps := _steps_down(z):
        return gamma(z - steps) * ball(z - steps).rising(steps)
    return off_pole(z, "Gamma").gamma()


@_remembered
def reciprocal_gamma(z: Number) -> Number:
    n = as_integer(z)
    if n is not None and n <= MAX_EXACT_FACTORIAL:
        return fmpq(1, math.factorial(n - 1)) if n > 0 else 0
    if steps := _steps_down(z):
        return reciprocal_gamma(z - steps) / ball(z - steps).rising(steps)
    return ball(z).rgamma()


def _steps_down(z: Number) -> int:
    """To a rational that its neighbours share, for the far terms that test a series."""
    is_far = type(z) is fmpq and abs(z) > 2**60 and z.p.bit_length() < ctx.prec - 24
    return int(z.floor()) % 16 if is_far else 0


def binomial(top: Number, bottom: Number) -> Number:
    n, k = as_integer(top), as_integer(bottom)
    if n is not None and k is not None:
        if k < 0 or 0 <= n < k:
            return 0
        if n < 0:
            return balls.power(-1, k) * binomial(k - n - 1, k)
        if n <= 10 * MAX_EXACT_FACTORIAL:
            return math.comb(n, k)
    if k is not None and 0 <= k <= 16:
        return math.prod((top - i for i in range(k)), start=fmpq(1, math.factorial(k)))
    return gamma(top + 1) * reciprocal_gamma(bottom + 1) * reciprocal_gamma(top - bottom + 1)


def _polygamma(order: Number, z: Number) -> Number:
    return in_plane("polygamma", off_pole(z, "polygamma"), order)


def _lowergamma(a: Number, z: Number) -> Number:
    if balls.is_infinite(z) and z > 0:
        return gamma(a)
    if type(ball(a)) is type(ball(z)) is arb and a > 0:
        if ctx.prec // 2 < z < 2 * a:
            return _lowergamma_by_terms(moderate(a)[0], ball(z))
        if z > 2 * a + 32:  # the upper one is small, and Arb has it much sooner
            return gamma(a) - _uppergamma(a, z)
    return in_plane("gamma_lower", z, off_pole(a, "lowergamma"))


def _lowergamma_by_terms(a: Number, z: Number) -> Number:
    """Here Arb would try an asymptotic series, fail, and spend a second on quadrature."""
    if z < a:
        count = math.ceil(2 * math.sqrt(float(a) * ctx.prec)) + ctx.prec
        total = acb(z).hypgeom([1], [a + 1], n=count).real
        if total.is_finite():
            return z**a * (-z).exp() * total / a
    return a.gamma() - in_plane("gamma_upper", z, a)


def _uppergamma(a: Number, z: Number) -> Number:
    if balls.is_infinite(z) and z > 0:
        return 0
    if is_zero(a) and real(z) > 0:
        return -_ei(-z)  # Arb would take a limit in a, which is slow at high precision
    return in_plane("gamma_upper", z, a)


def _betainc(a: Number, b: Number, z: Number) -> Number:
    if real(z) > fmpq(1, 2) and real(a) > 0 and real(b) > 0:
        return 1 - _betainc(b, a, 1 - z)  # Arb's expansion about 1 is singular for integer b
    if is_zero(z) and real(a) > 0:
        return 0
    return in_plane("beta_lower", z, a, b, regularized=True)


def _erfc(z: Number) -> Number:
    """Far in the tail Arb bounds the effect of the radius so loosely that all digits are lost."""
    z = ball(z)
    if type(z) is arb and z > 1000 and 16 * z * z.rad() < 1:
        return z.mid().erfc() * arb(1, (3 * z * z.rad()).upper())  # the slope of its log is 2z
    return z.erfc()


def _normal_cdf(z: Number) -> Number:
    return _erfc(-z / arb(2).sqrt()) / 2


def _ei(z: Number) -> Number:
    if is_zero(z):
        raise Singular("Ei is at a pole")
    return ball(z).ei()


def _expint(order: Number, z: Number) -> Number:
    if not is_zero(z):
        return in_plane("expint", z, order)
    if balls.sign(order - 1) <= 0:
        raise Singular("expint is at a pole")
    return balls.power(order - 1, -1)


def _normal_quantile(p: Number) -> Number:
    p = real(p)
    if p <= 0 or p >= 1:
        raise Singular("an inverse of a distribution function has an argument outside (0, 1)")
    if p > fmpq(1, 2):
        return -_normal_quantile(1 - p)
    if magnitude(p) < -_DEEPEST_TAIL:
        raise Unresolved("a quantile is too far out")
    return -arb(2).sqrt() * ball(2 * p).erfcinv()


def _erfinv(z: Number) -> Number:
    z = real(z)
    if abs(z) < fmpq(1, 2):
        return ball(z).erfinv()
    return _normal_quantile(fmpq(1, 2) * (1 + z)) / arb(2).sqrt()


RULES = (
    Rule("Gamma(z)", gamma, 12, z="this*digamma(z)"),
    Rule("rgamma(z)", reciprocal_gamma, 12, z="-this*digamma(z)"),
    Rule("factorial(n)", "Gamma(n + 1)"),
    Rule("Beta(a, b)", "Gamma(a)*Gamma(b)*rgamma(a + b)"),
    Rule("binomial(n, k)", binomial, 30),
    Rule("digamma(z)", lambda z: off_pole(z, "digamma").digamma(), 12, z="polygamma(1, z)"),
    Rule("polygamma(m, z)", _polygamma, 250, z="polygamma(m + 1, z)"),
    Rule("lowergamma(a, z)", _lowergamma, 80, z="z^(a - 1)*exp(-z)"),
    Rule("uppergamma(a, z)", _uppergamma, 80, z="-z^(a - 1)*exp(-z)"),
    Rule(
        "betainc(a, b, z)",
        _betainc,
        250,
        z="z^(a - 1)*complement(z)^(b - 1)*Gamma(a + b)*rgamma(a)*rgamma(b)",
    ),
    Rule("erf(z)", method("erf"), 30, z="2*pi^(-1/2)*exp(-z^2)"),
    Rule("erfc(z)", _erfc, 30, z="-2*pi^(-1/2)*exp(-z^2)"),
    Rule("Phi(z)", _normal_cdf, 30, z="2^(-1/2)*pi^(-1/2)*exp(-z^2/2)"),
    Rule("Ei(z)", _ei, 30, z="exp(z)/z"),
    Rule("expint(n, z)", _expint, 80, z="-expint(n - 1, z)"),
    Rule("erfinv(z)", _erfinv, 250, z="pi^(1/2)*exp(this^2)/2"),
    Rule("Phi_inv(p)", _normal_quantile, 250, p="(2*pi)^(1/2)*exp(this^2/2)"),
    Rule("gamma_inv(a, p)", "root(lowergamma(a, w)*rgamma(a), w, p, 0, inf)"),
    Rule("beta_inv(a, b, p)", "root(betainc(a, b, w), w, p, 0, 1)"),
)
