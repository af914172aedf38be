"""Hurwitz's zeta function, by DLMF 25.11."""

import math

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import bernoulli_number
from .primitive import in_range, primitive

# Far beyond this, SciPy keeps only two terms of an expansion.
_LARGEST_SHIFT = 1e8


@primitive(
    scipy=lambda special, s, a: special.zeta(s, a),
    trusted=lambda value, s, a: in_range(value) & in_range(a) & (a < _LARGEST_SHIFT),
)
def zeta(xp: Careful, s: Number, a: Number) -> Number:
    """The sum of (a + k)^-s for a > 0, continued to all s but 1, by Euler-Maclaurin."""
    largest = np.max(np.abs(np.nan_to_num(xp.estimate(s), posinf=0)))
    steps = math.ceil(xp.bits / 3 + min(largest, xp.bits))
    far = a + steps
    last = xp.exp(-s * xp.log(far))
    total = sum(xp.exp(-s * xp.log(a + k)) for k in range(steps)) + last * (far / (s - 1) + 0.5)
    rising = last * s / far
    for k in range(2, xp.bits, 2):
        weight = bernoulli_number(k) / math.factorial(k)
        term = rising * xp.ratio(weight.numerator, weight.denominator)
        total = total + term
        if xp.settled(term, total):
            break
        rising = rising * (s + (k - 1)) * (s + k) / (far * far)
    return xp.widen(total, term)
