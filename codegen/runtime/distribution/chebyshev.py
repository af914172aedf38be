"""Polynomials through Chebyshev's points on (-1, 1), as the constant matrices that act on them.

Each matrix multiplies a row of values or coefficients from the right.
"""

from functools import cache

import numpy as np

from ..arithmetic.tracked import PI, Long

# A logarithm over one octave needs about this many.
ORDER = 22
NODES = -np.cos((np.arange(ORDER, dtype=Long) + 0.5) * PI / ORDER)


def basis(points: np.ndarray, count: int = ORDER) -> np.ndarray:
    """From coefficients to values."""
    rows = [np.ones_like(points), points]
    while len(rows) < count:
        rows.append(2 * points * rows[-1] - rows[-2])
    return np.array(rows)


@cache
def from_values() -> np.ndarray:
    weights = np.append(1, np.full(ORDER - 1, Long(2))) / ORDER
    return basis(NODES).T * weights


@cache
def to_powers(count: int, start: int) -> np.ndarray:
    """From coefficients to those of the powers of a variable that runs from `start` to 1."""
    scale, shift = 2 / (1 - start), -(1 + start) / (1 - start)
    rows = np.zeros((count, count))
    rows[0, 0], rows[1, :2] = 1, (shift, scale)
    for k in range(2, count):
        rows[k] = 2 * (shift * rows[k - 1] + scale * np.roll(rows[k - 1], 1)) - rows[k - 2]
    return rows


@cache
def to_parts(count: int, terms: int) -> np.ndarray:
    """From coefficients to the first few of each of `count` equal parts, one part after another."""
    points = (NODES + 2 * np.arange(count)[:, None] + 1) / count - 1
    return (basis(points) @ from_values()[:, :terms]).reshape(ORDER, -1).astype(float)


@cache
def to_means() -> np.ndarray:
    """From values at the nodes to the coefficients of the mean from -1 up to the variable."""
    from numpy.polynomial.chebyshev import chebint

    areas = chebint(np.eye(ORDER, dtype=Long), lbnd=-1).T @ basis(NODES, ORDER + 1)
    return (from_values() @ (areas / (NODES + 1)) @ from_values()).astype(float)
