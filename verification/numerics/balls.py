"""Numbers that are exact for as long as they can be, and then balls that enclose the truth.

Integers and rationals stay exact, so that a pole or a terminating series is met exactly or not
at all. Anything else is an Arb ball, complex only where it has to be.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, arb, ctx, fmpq

from ogive.verification.numerics.outcomes import (
    Imprecise,
    LogNearZero,
    LogOfZero,
    Singular,
    Unresolved,
)

Number = Any  # int, fmpq, arb or acb
Function = Callable[[Number], Number]

MAX_EXACT_BITS = 2000
DIGITS_PER_BIT = math.log10(2)
INFINITY = arb.pos_inf()
_NOUGHT, _UNIT = arb(0), arb(1)  # an int would be converted at each use


def exact(value: int | float | Fraction) -> Number:
    numerator, denominator = value.as_integer_ratio()
    return numerator if denominator == 1 else fmpq(numerator, denominator)


def is_exact(value: Number) -> bool:
    return type(value) is int or type(value) is fmpq


def ball(value: Number) -> Number:
    return arb(value) if type(value) is int or type(value) is fmpq else value


def as_integer(value: Number) -> int | None:
    if type(value) is int:
        return value
    if type(value) is fmpq:
        return int(value.p) if value.q == 1 else None
    if type(value) is arb and value.is_integer() and magnitude(value) < MAX_EXACT_BITS:
        return int(value.unique_fmpz())
    return None


def as_fraction(value: Number) -> Fraction:
    """An exact value, or the middle of a ball of ordinary size."""
    if is_exact(value):
        return Fraction(int(value.numerator), int(value.denominator))
    if abs(magnitude(value)) > 10 * MAX_EXACT_BITS and not value.mid().is_zero():
        raise Unresolved("a number is too large or too small")
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def as_mpf(value: Number) -> mpmath.mpf:
    """The middle of a real ball with all its bits, or a rational to 512."""
    with ctx.workprec(512):
        mantissa, exponent = ball(value).mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def from_mpf(value: mpmath.mpf) -> Number:
    sign, mantissa, exponent, _ = value._mpf_
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def packed(value: Number) -> Any:
    """Plain integers in place of a ball, which cannot be pickled. A ball with no bound is lost."""
    if type(value) is acb:
        return [packed(value.real), packed(value.imag)]
    if type(value) is not arb:
        return value
    if not value.is_finite():
        return float(value)
    return tuple(tuple(map(int, part.man_exp())) for part in (value.mid(), value.rad()))


def unpacked(value: Any) -> Number:
    with ctx.workprec(MAX_EXACT_BITS):
        if type(value) is list:
            return acb(*map(unpacked, value))
        if type(value) is tuple:
            return arb(*value)
    return arb(value) if type(value) is float else value


def is_zero(value: Number) -> bool:
    return bool(value == 0)  # a ball equals zero only when it is exactly zero


def is_infinite(value: Number) -> bool:
    return type(value) is arb and not value.is_finite() and value.is_exact() and not value.is_nan()


def may_be_zero(value: Number) -> bool:
    return bool(value == 0 if is_exact(value) else value.contains(0))


def is_lost(value: Number) -> bool:
    """Whether not even the sign is known. (For balls, `!= 0` means certainly not zero.)"""
    return may_be_zero(value) and not is_zero(value)


def finite(value: Number) -> Number:
    if is_exact(value) or value.is_finite():
        return value
    if is_infinite(value):
        raise Singular("a value is infinite")
    raise Imprecise("the error bound is infinite")


def real(value: Number) -> Number:
    """The value, which must be real as far as its error bound can tell."""
    if type(value) is not acb:
        return value
    if not value.imag.contains(0):
        raise Singular("a value is not real")
    return value.real + arb(0, value.imag.abs_upper())


def magnitude(value: Number) -> float:
    """log2 of an upper bound on |value|. It has no overflow or underflow to speak of."""
    is_sharp = type(value) is arb and value.rel_accuracy_bits() > 53
    bound = value if is_sharp else ball(value).abs_upper()
    if 1e-300 < (size := abs(float(bound))) < 1e300:
        return math.log2(size)
    if not bound.is_finite():
        return math.inf
    mantissa, exponent = bound.mid().man_exp()
    if not mantissa:
        return -math.inf
    if exponent.bit_length() > 1000:
        return 1e300 if exponent > 0 else -1e300
    return math.log2(abs(int(mantissa))) + int(exponent)


def uncertainty(value: Number) -> float:
    """log2 of the radius."""
    return -math.inf if is_exact(value) else magnitude(value.rad())


def accuracy(value: Number) -> float:
    """How many leading bits are right."""
    return math.inf if is_exact(value) else float(value.rel_accuracy_bits())


def widened(value: Number, error: float) -> Number:
    """The value with 2^error added to its radius."""
    if error == -math.inf:
        return value
    if error == math.inf:
        raise Imprecise("the error bound is infinite")
    blur = arb(0, arb((1, math.ceil(error))))
    return value + (acb(blur, blur) if type(value) is acb else blur)


def log_sum(magnitudes: list[float]) -> float:
    """log2 of the sum of the numbers whose log2 are given."""
    top = max(magnitudes, default=-math.inf)
    if math.isinf(top):
        return top
    return top + math.log2(sum(2.0 ** (each - top) for each in magnitudes))


def sign(value: Number) -> int:
    value = real(value)
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value == 0:
        return 0
    raise Imprecise("two numbers are too close to compare")


def power(base: Number, exponent: Number) -> Number:
    """The principal power, with 0^0 = 1."""
    if type(base) is arb and base > _NOUGHT:
        return base**exponent
    n = as_integer(exponent)
    if n == 0 or base == 1:
        return 1
    if may_be_zero(base):
        return _power_near_zero(base, exponent)
    if n is None:
        base = ball(base)
        return base**exponent if type(base) is arb and base > 0 else acb(base) ** ball(exponent)
    if base == -1:
        return -1 if n % 2 else 1
    if is_exact(base):
        bits = max(base.numerator.bit_length(), base.denominator.bit_length())
        if bits * abs(n) < MAX_EXACT_BITS:
            return base**n if n > 0 else fmpq(base) ** n
    return ball(base) ** n


def _power_near_zero(base: Number, exponent: Number) -> Number:
    if sign(exponent) > 0:
        return 0 if is_zero(base) else arb(0, (base.abs_upper() ** exponent).abs_upper())
    if is_zero(base):
        raise Singular("it divides by zero")
    raise Imprecise("it divides by a number too close to zero")


def reciprocal(value: Number) -> Number:
    if type(value) is arb and value > _NOUGHT:
        return _UNIT / value
    return fmpq(1) / value if is_exact(value) and value else power(value, -1)


def log(value: Number) -> Number:
    value = ball(value)
    if type(value) is arb and value > 0:
        return value.log()
    if is_zero(value):
        raise LogOfZero("it takes the logarithm of zero")
    if value.is_finite() and value.contains(0):
        raise LogNearZero("it takes the logarithm of a number too close to zero")
    return acb(value).log()
