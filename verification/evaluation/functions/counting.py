"""Rounding to integers, and the numbers of combinatorics. All are exact for exact arguments."""

import math
from collections.abc import Callable

from flint import arb, fmpq, fmpz

from ogive.verification.evaluation.functions.gammas import gamma, reciprocal_gamma
from ogive.verification.evaluation.functions.rule import Rule, moderate
from ogive.verification.numerics.balls import Number, as_integer, ball, is_exact, power, real
from ogive.verification.numerics.outcomes import Unresolved

MAX_INDEX = 2000
_MAX_EXACT_FACTORS = 40


def _floor(z: Number) -> Number:
    if is_exact(z):
        return int(z.numerator // z.denominator)
    value = real(z).floor()
    whole = as_integer(value)
    return value if whole is None else whole


def _natural(value: Number) -> int:
    n = as_integer(value)
    if n is None or not 0 <= n <= MAX_INDEX:
        raise Unresolved(f"an index of a sequence is not a whole number up to {MAX_INDEX}")
    return n


def _stirling(numbers: Callable[[int, int], fmpz]) -> Callable[[Number, Number], Number]:
    return lambda n, k: int(numbers(_natural(n), _natural(k)))


def _rising(z: Number, count: Number) -> Number:
    """z(z + 1)...(z + count - 1), which is finite even where Gamma(z) is not."""
    n, start = as_integer(count), as_integer(z)
    if n is not None and 0 <= n <= _MAX_EXACT_FACTORS:
        return math.prod(z + k for k in range(n))
    if n is not None and start is not None and start <= 0 and start + n <= 0:
        return power(-1, n) * gamma(1 - start) * reciprocal_gamma(1 - start - n)
    return gamma(z + count) * reciprocal_gamma(z)


def _double_factorial(z: Number) -> Number:
    n = as_integer(z)
    if n is not None and -1 <= n <= 2 * _MAX_EXACT_FACTORS:
        return math.prod(range(n, 0, -2))
    z = ball(z)
    return 2 ** (z / 2) * (arb.pi() / 2) ** ((z.cos_pi() - 1) / 4) * gamma(z / 2 + 1)


def _bernoulli(index: Number) -> Number:
    n = as_integer(index)
    if n is not None and n > MAX_INDEX:
        moderate(n)
        return arb.bernoulli(n)
    return fmpq.bernoulli(_natural(index))


RULES = (
    Rule("floor(z)", _floor, z="0"),
    Rule("ceil(z)", lambda z: -_floor(-z), z="0"),
    # The first index of a sum that is not below a bound. A ceil would pass for an oscillation.
    Rule("first_from(first, bound)", lambda first, bound: max(first, -_floor(-bound))),
    Rule("sign(z)", "if(z < 0, -1, if(z > 0, 1, 0))"),
    Rule("rf(z, n)", _rising, 30, n="this*digamma(z + n)"),
    Rule("fac2(n)", _double_factorial, 30),
    Rule("stirling1(n, k)", _stirling(fmpz.stirling_s1), 30),
    Rule("stirling2(n, k)", _stirling(fmpz.stirling_s2), 30),
    Rule("bernoulli(n)", _bernoulli, 30),
)
