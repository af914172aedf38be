"""Elementary functions of balls, by Taylor series in fixed point."""

import math
from functools import cache

from .ball import UNKNOWN, Ball, Huge, bottom

# Extra bits for the roundings of a series, of which the lowest `_SLACK` are not trusted.
_GUARD = 40
_SLACK = 16
# exp(y) has an exponent as long as y itself, so there must be a limit.
_LARGEST_ARGUMENT_BITS = 20_000


def pi(bits: int) -> Ball:
    return Ball(_constant("pi", bits + _GUARD), -bits - _GUARD, 2, bits)


def exp(y: Ball) -> Ball:
    if y is UNKNOWN or y.top > _LARGEST_ARGUMENT_BITS or _radius(y).top > -1:
        return _beyond_reach(y)
    if y.sign == 0:
        return y + 1
    point = y.bits + _GUARD
    whole = max(0, int(y.top))
    twos, rest = divmod(_fixed(y, point + whole), _constant("log 2", point + whole))
    value = Ball(_exp_fixed(rest >> whole, point), twos - point, 1 << _SLACK, y.bits)
    return value.widened((value * _radius(y)).scaled(1))


def expm1(y: Ball) -> Ball:
    if y.top < -y.bits:
        return y.widened(y * y)
    return (exp(_lengthened(y)) - 1).with_bits(y.bits)


def log(z: Ball) -> Ball:
    if z.sign == 0:
        return Huge(-1, 1 << _LARGEST_ARGUMENT_BITS, z.bits)
    if isinstance(z, Huge) and z.sign > 0 and z.least > 1:
        return Huge(1, z.least.bit_length() - 2, z.bits)
    if z.middle <= 2 * z.radius:
        return UNKNOWN
    if (z - 1).sign == 0:
        return z - 1
    point = z.bits + _GUARD
    length = z.middle.bit_length()
    mantissa = (z.middle << point) >> length
    # Dividing by the exponential of a float estimate leaves 50 bits a term for the series.
    one = 1 << point
    guess = int(-math.log(mantissa / one) * 2**53) << (point - 53)
    near_one = mantissa * _exp_fixed(guess, point) >> point
    rest = 2 * _arc_series(((near_one - one) << point) // (near_one + one), point, 1)
    twos = z.exponent + length
    powers = twos * _constant("log 2", point + twos.bit_length()) >> twos.bit_length()
    radius = (z.radius << point) // (z.middle - z.radius) + (1 << _SLACK)
    return Ball(powers + rest - guess, -point, radius, z.bits)


def log1p(y: Ball) -> Ball:
    if y.top < -y.bits:
        return y.widened(y * y)
    return log(_lengthened(y) + 1).with_bits(y.bits)


def sqrt(z: Ball) -> Ball:
    if isinstance(z, Huge) and z.sign > 0:
        return Huge(1, z.least // 2, z.bits)
    if z.sign != 1:
        return z if z.sign == 0 else UNKNOWN
    shift = 2 * z.bits + z.exponent % 2
    square = z.middle << shift
    root = math.isqrt(square)
    radius = -(-(z.radius << shift) // root) + (root * root != square)
    return Ball(root, (z.exponent - shift) // 2, radius, z.bits)


def sin(y: Ball) -> Ball:
    if y.top < -y.bits:
        return y.widened(y * y)
    if y.top > _LARGEST_ARGUMENT_BITS:
        return UNKNOWN
    point = y.bits + _GUARD + abs(int(y.top))
    angle = _fixed(y, point) % (2 * _constant("pi", point))
    square = angle * angle >> point
    total, term, order = 0, angle, 1
    while term:
        total += term if order % 4 == 1 else -term
        term = (term * square >> point) // ((order + 1) * (order + 2))
        order += 2
    slack = 1 << (_SLACK + max(0, int(y.top)))
    return Ball(total, -point, slack, y.bits).widened(_radius(y))


def cos(y: Ball) -> Ball:
    half = sin(y.scaled(-1))
    return 1 - 2 * half * half


def atan(y: Ball) -> Ball:
    if isinstance(y, Huge):
        return (pi(y.bits).scaled(-1) * y.sign).widened(1 / y)
    if y is UNKNOWN or y.top < -y.bits:
        return y.widened(y * y)
    halvings = 4
    for _ in range(halvings):
        y = y / (1 + sqrt(1 + y * y))
    if y.top > -1:
        return UNKNOWN
    point = y.bits + _GUARD - int(y.top)
    angle = Ball(_arc_series(_fixed(y, point), point, -1), -point, 1 << _SLACK, y.bits)
    return angle.widened(_radius(y)).scaled(halvings)


def _beyond_reach(y: Ball) -> Ball:
    """A bound on exp(y) where y is too large or too vague for its digits to be found."""
    if not y.sign:
        return UNKNOWN
    least = 1 << min(bottom(y), _LARGEST_ARGUMENT_BITS) if bottom(y) >= 0 else 0
    return Huge(1, least, y.bits) if y.sign > 0 else Ball(0, -least, 1, y.bits)


def _lengthened(y: Ball) -> Ball:
    """A small y with room for the digits that adding or taking away 1 would lose."""
    return y.with_bits(y.bits - int(min(0, y.top)))


def _radius(y: Ball) -> Ball:
    return Ball(0, y.exponent, y.radius, y.bits)


def _fixed(y: Ball, point: int) -> int:
    shift = y.exponent + point
    return y.middle << shift if shift >= 0 else y.middle >> -shift


def _exp_fixed(y: int, point: int) -> int:
    """exp(y) for 0 <= y < 1, as exp(y / 2^k) squared k times."""
    halvings = math.isqrt(point) // 2
    point += halvings
    total, term, order = 0, 1 << point, 0
    while term:
        total += term
        order += 1
        term = (term * y >> point) // order
    for _ in range(halvings):
        total = total * total >> point
    return total >> halvings


def _arc_series(y: int, point: int, sign: int) -> int:
    """y + sign*y^3/3 + y^5/5 + ..., which is atanh(y) or atan(y)."""
    square = y * y >> point
    total, power, order = 0, abs(y), 1
    while power:
        total += power // order * (sign if order % 4 == 3 else 1)
        power = power * square >> point
        order += 2
    return total if y >= 0 else -total


def _constant(name: str, point: int) -> int:
    stored = 1 << (point + _GUARD).bit_length()
    return _constants(stored)[name] >> (stored - point)


@cache
def _constants(point: int) -> dict[str, int]:
    one = 1 << point
    # Machin's formula, and log 2 = 2*atanh(1/3).
    return {
        "pi": 16 * _arc_series(one // 5, point, -1) - 4 * _arc_series(one // 239, point, -1),
        "log 2": 2 * _arc_series(one // 3, point, 1),
    }
