"""The tail of a slowly convergent series. Each method is for one known kind of tail.

These would also give a finite value to a divergent series, so convergence is settled first.
Each result's radius includes a multiple of the change between two orders of the method.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import mul

from flint import arb

from ogive.verification.numerics.balls import Number, ball, magnitude, uncertainty, widened
from ogive.verification.numerics.outcomes import Divergent

_SAFETY = 6  # bits
_ORDER_STEP = 4


def alternating(terms: Sequence[Number]) -> Number:
    """The sum of a series of alternating signs, from its first terms: 2.5 bits for each."""
    return _with_error(_chebyshev(terms), _chebyshev(terms[:-_ORDER_STEP]))


def alternating_count(bits: float) -> int:
    return math.ceil(max(bits, 0) / 2.5) + 3 * _ORDER_STEP


def _chebyshev(terms: Sequence[Number]) -> Number:
    """Algorithm 1 of Cohen, Rodriguez Villegas and Zagier (2000)."""
    n = len(terms)
    scale = (3 + arb(8).sqrt()) ** n
    scale = (scale + 1 / scale) / 2
    b, c, total = arb(-1), -scale, arb(0)
    for k, term in enumerate(terms):
        c = b - c
        total += c * (-term if k % 2 else term)
        b = b * (2 * (k + n) * (k - n)) / ((2 * k + 1) * (k + 1))
    return total / scale


def algebraic(terms: Sequence[Number], start: int, exponent: float) -> Number | None:
    """The sum from index `start` of terms like j^-exponent*(c0 + c1/j + ...), by Levin's u.

    Levin's transform is silently poor on any other kind of term, so the given terms must
    extrapolate to the exponent that is known from far away.
    """
    seen = _exponent(terms[:13], start)
    if seen is None or not abs(seen.mid() - exponent) < 1e-7 * (1 + exponent):
        return None
    return _levin(terms, start)


def _levin(terms: Sequence[Number], start: int) -> Number:
    balls = list(map(ball, terms))
    scales = [1 / (j * term) for j, term in enumerate(balls, start)]
    sums = list(map(mul, accumulate(balls), scales))
    best, rougher = (
        _difference(sums[:n], start, 1) / _difference(scales[:n], start, 1)
        for n in (len(sums), len(sums) - _ORDER_STEP)
    )
    return _with_error(best, rougher)


def by_one_power(
    terms: Sequence[Number], start: int, horizon: Callable[[float], float]
) -> Number | None:
    """As `algebraic`, where the exponent is known only from the terms, and may show divergence.

    `horizon` gives the doublings of the index for which terms are known to keep to an exponent.
    """
    estimates = (_exponent(terms[-n:], start + len(terms) - n) for n in {13, len(terms)})
    exponent = min((each for each in estimates if each is not None), key=uncertainty, default=None)
    if exponent is None or max(uncertainty(exponent), magnitude(exponent.imag)) > -24:
        return None
    power = float(exponent.real)
    doublings = horizon(power)
    if exponent.real > 1:
        tail = _levin(terms, start)
        return widened(tail, magnitude(tail) - doublings * (power - 1) + 1)
    if doublings == math.inf and uncertainty(exponent) < -28:
        raise Divergent(f"the terms of a series fall only like j^-{power:.3g}")
    return None


def _exponent(terms: Sequence[Number], start: int) -> Number | None:
    """The p of terms like j^-p*(c0 + c1/j + ...). For other terms its radius is large."""
    balls = list(map(ball, terms))
    if any(term.contains(0) for term in balls):
        return None
    local = [(start + k) * (1 - after / term) for k, (term, after) in enumerate(pairwise(balls))]
    best, rougher = (
        _difference(local[:n], start, 0) / ((-1) ** (n - 1) * math.factorial(n - 1))
        for n in (len(local), len(local) - 2)
    )
    return _with_error(best, rougher) if best.is_finite() and rougher.is_finite() else None


def _difference(values: Sequence[Number], start: int, lag: int) -> Number:
    """The highest difference of j^(order - lag)*value over j = start, start + 1, ...

    It is blind to any part of the values that is like c/j^(1 - lag) + d/j^(2 - lag) + ...
    """
    return sum(map(mul, _weights(len(values) - 1, start, lag), values))


@lru_cache(maxsize=512)
def _weights(order: int, start: int, lag: int) -> list[Number]:
    return [
        arb((-1) ** k * math.comb(order, k) * (start + k) ** (order - lag))
        for k in range(order + 1)
    ]


def condensed(term: Callable[[int], Number], start: int, error: float, bits: float) -> Number:
    """The sum from `start` of smooth terms of one sign, by Van Wijngaarden's transformation.

    It turns them into an alternating series, at the price of terms with huge indices, and is
    indifferent to logarithms and mixed exponents. It aims at an error of 2^error.
    """
    parts: list[Number] = []
    for n in range(alternating_count(bits)):
        if n % 2:
            parts.append((parts[n // 2] - term(start + n // 2)) / 2)
            continue
        total, previous, doublings = arb(0), -math.inf, 0
        while True:
            piece = term(start + ((n + 1) << doublings) - 1) * (1 << doublings)
            total += piece
            size = magnitude(piece)
            if size < previous:
                left = size - math.log2(1 - 2 ** max(size - previous, -50)) + 1
                if left < error - _SAFETY - 4:
                    break
            previous, doublings = size, doublings + 1
        parts.append(widened(total, left))
    return alternating([-part if n % 2 else part for n, part in enumerate(parts)])


def _with_error(best: Number, rougher: Number) -> Number:
    return widened(best, magnitude(best.mid() - rougher.mid()) + _SAFETY)
