"""The functions of the formula language, on exact numbers and balls."""

import math
from collections.abc import Callable
from functools import partial, reduce

from flint import acb, arb, ctx, fmpq

from ogive.verification.numerics import balls
from ogive.verification.numerics.balls import Number, as_integer, ball, is_exact, is_zero, real
from ogive.verification.numerics.outcomes import Singular, Unresolved

MAX_EXACT_FACTORIAL = 100

# Arb sums about this many terms for a parameter of this size, and cannot be interrupted.
MAX_PARAMETER = 30_000
_NEAR_ONE = fmpq(1, 1024)


def _method(name: str, is_real: Callable[[Number], bool] | None = None) -> Callable[..., Number]:
    """A method of Arb's balls, taken in the complex plane where the value is not real."""

    def function(value: Number) -> Number:
        z = ball(value)
        if is_real and type(z) is arb and not is_real(z):
            z = acb(z)
        return getattr(z, name)()

    return function


def _exp(z: Number) -> Number:
    if is_exact(z):
        return arb(z).exp() if z else 1
    return z.exp()


def _near_zero(name: str, z: Number) -> Number:
    """expm1 or log1p. Where z is below 2^-(2^62), Arb's own keep only 30 bits."""
    z = ball(z)
    if type(z) is arb and abs(z) < arb((1, -2 * ctx.prec)):
        return z * arb(1, (1, -2 * ctx.prec))
    return getattr(z, name)()


def _powm1(base: Number, exponent: Number, excess: Number) -> Number:
    """base^exponent - 1, given also excess = base - 1."""
    if type(excess) is arb and abs(excess) < _NEAR_ONE:
        return _near_zero("expm1", ball(exponent) * _near_zero("log1p", excess))
    return balls.power(base, exponent) - 1


def _is_pole(z: Number) -> bool:
    n = as_integer(z)
    return n is not None and n <= 0


def _off_pole(z: Number, name: str) -> Number:
    if _is_pole(z):
        raise Singular(f"{name} is at a pole")
    return ball(z)


def _moderate(*parameters: Number) -> list[Number]:
    values = list(map(ball, parameters))
    if not all(abs(each) < MAX_PARAMETER for each in values):
        raise Unresolved("a special function has too large a parameter")
    return values


def _in_plane(method: str, z: Number, *parameters: Number, **options: bool) -> Number:
    """A complex method, with the result made real again where it is."""
    value = getattr(acb(ball(z)), method)(*map(acb, _moderate(*parameters)), **options)
    return value.real if value.imag.is_zero() else value


def gamma(z: Number) -> Number:
    n = as_integer(z)
    if n is not None and 0 < n <= MAX_EXACT_FACTORIAL:
        return math.factorial(n - 1)
    return _off_pole(z, "Gamma").gamma()


def reciprocal_gamma(z: Number) -> Number:
    n = as_integer(z)
    if n is not None and n <= MAX_EXACT_FACTORIAL:
        return fmpq(1, math.factorial(n - 1)) if n > 0 else 0
    return ball(z).rgamma()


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


def _lowergamma(a: Number, z: Number) -> Number:
    if balls.is_infinite(z) and z > 0:
        return gamma(a)
    return _in_plane("gamma_lower", z, _off_pole(a, "lowergamma"))


def _uppergamma(a: Number, z: Number) -> Number:
    if balls.is_infinite(z) and z > 0:
        return 0
    if is_zero(a) and real(z) > 0:
        return -_ei(-z)  # Arb would take a limit in a, which is slow at high precision
    return _in_plane("gamma_upper", z, a)


def _betainc(a: Number, b: Number, z: Number) -> Number:
    if real(z) > fmpq(1, 2) and real(a) > 0 and real(b) > 0:
        return 1 - _betainc(b, a, 1 - z)  # Arb's expansion about 1 is singular for integer b
    if is_zero(z) and real(a) > 0:
        return 0
    return _in_plane("beta_lower", z, a, b, regularized=True)


def _hyp2f1(a: Number, b: Number, c: Number, z: Number) -> Number:
    # Arb must be told which differences are integers: it cannot see that in balls.
    differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    integers = {key: as_integer(each) is not None for key, each in differences.items()}
    return _in_plane("hypgeom_2f1", z, a, b, c, **integers)


def _polygamma(order: Number, z: Number) -> Number:
    return _in_plane("polygamma", _off_pole(z, "polygamma"), order)


def _zeta(s: Number, shift: Number = 1) -> Number:
    if s == 1:
        raise Singular("zeta is at a pole")
    return _in_plane("zeta", *_moderate(s), _off_pole(shift, "zeta"))


def _lambertw(z: Number, branch: int = 0) -> Number:
    value = acb(ball(z)).lambertw(branch)
    return value.real if value.imag.is_zero() else value


def _ei(z: Number) -> Number:
    if is_zero(z):
        raise Singular("Ei is at a pole")
    return ball(z).ei()


def _least(a: Number, b: Number) -> Number:
    a, b = real(a), real(b)
    if a <= b:
        return a
    return b if b <= a else ball(a).min(ball(b))


FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: _method(name) for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")},
    **{name: _method(name) for name in ("erf", "erfc")},
    "expm1": partial(_near_zero, "expm1"),
    **{name: _method(name, lambda z: abs(z) <= 1) for name in ("asin", "acos")},
    "exp": _exp,
    "log": balls.log,
    "pow": balls.power,
    "powm1": _powm1,
    "abs": abs,
    "min": lambda *values: reduce(_least, values),
    "max": lambda *values: -reduce(_least, (-value for value in values)),
    "Phi": lambda z: (-z / arb(2).sqrt()).erfc() / 2,
    "Gamma": gamma,
    "rgamma": reciprocal_gamma,
    "binomial": binomial,
    "digamma": lambda z: _off_pole(z, "digamma").digamma(),
    "polygamma": _polygamma,
    "zeta": _zeta,
    "polylog": lambda s, z: _in_plane("polylog", z, s),
    "Ei": _ei,
    "lambertw": _lambertw,
    "lowergamma": _lowergamma,
    "uppergamma": _uppergamma,
    "betainc": _betainc,
    "hyp1f1": lambda a, b, z: _in_plane("hypgeom_1f1", z, a, b),
    "hyp2f1": _hyp2f1,
    "rounded": lambda value, half: arb(value, arb(half).abs_upper()),
}

# Units of work for one call; anything not listed costs 1.
COSTS = {
    **dict.fromkeys(["exp", "expm1", "log", "pow", "powm1", "sin", "cos", "tan", "atan"], 4),
    **dict.fromkeys(["Gamma", "rgamma", "digamma"], 12),
    **dict.fromkeys(["binomial", "erf", "erfc", "Phi", "Ei", "lambertw"], 30),
    **dict.fromkeys(["lowergamma", "uppergamma", "hyp1f1"], 80),
    **dict.fromkeys(["betainc", "hyp2f1", "polygamma", "zeta", "polylog"], 250),
}
