"""The sum of a smooth function over a long run of integers, from its values at a few of them.

The polynomial through those values is summed exactly, by the Euler-Maclaurin formula.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

# B(2j)/(2j)!, as far as the terms can count.
_BERNOULLI = [1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160, -691 / 1307674368000]
_BERNOULLI += [1 / 74724249600, -3617 / 10670622842880000]


class Panels(NamedTuple):
    """For each run: its nodes, their weights, and the weights of the two highest coefficients."""

    offsets: np.ndarray
    weights: np.ndarray
    highest: np.ndarray


def panels(lengths: np.ndarray, degree: int) -> Panels:
    """The nodes are the integers nearest to Chebyshev's, counted from the start of each run.

    In a run shorter than degree^2/3, two of them would be the same.
    """
    spans, which = np.unique(lengths - 1, return_inverse=True)
    spans = spans[:, None]
    offsets = np.rint(spans * np.sin(np.linspace(0, np.pi / 2, degree + 1)) ** 2)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(offsets / spans * 2 - 1, degree))
    integrals, ends, slopes = _of_each_polynomial(degree)
    corrections = (2 / spans) ** np.arange(1, 2 * len(slopes), 2) @ slopes
    sums = spans / 2 * integrals + ends + corrections
    weights = (sums[:, None] @ to_coefficients)[:, 0]
    return Panels(offsets[which], weights[which], to_coefficients[:, -2:][which])


@cache
def _of_each_polynomial(degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For Chebyshev's on (-1, 1): the integral, the mean of the ends, and each later term."""

    def rise(series: np.ndarray) -> np.ndarray:
        return chebyshev.chebval(1, series) - chebyshev.chebval(-1, series)

    basis = np.eye(degree + 1)
    weights = enumerate(_BERNOULLI)
    slopes = [weight * rise(chebyshev.chebder(basis, 2 * j + 1)) for j, weight in weights]
    return rise(chebyshev.chebint(basis)), 1.0 - np.arange(degree + 1) % 2, np.array(slopes)
