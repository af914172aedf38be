"""Logarithms of gamma functions for the fast arithmetics, in the platform's longest float."""

from functools import cache
from typing import Any

import numpy as np

from .protocol import Number
from .tracked import Long

PI = 4 * np.arctan(Long(1))
# Stirling's series from here on is good to 1e-21.
_STIRLING_FROM = 24
_STIRLING = [Long(n) / d for n, d in ((1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188))]
_STIRLING += [Long(-691) / 360360, Long(1) / 156]
# Where less than this is left of an incomplete gamma function, its fraction converges quickly.
_FAR = 1e-8
_FRACTION_DEPTH = 40
# From this shape on, SciPy's series for the lower tail stops before it has converged. SciPy takes
# to that series 4.5 standard deviations below the mean.
_LARGE_SHAPE, _DEVIATIONS = 5e4, 4.4


@cache
def scipy_special() -> Any:
    """Imported on first use, so that a module with no special function needs no SciPy."""
    from scipy import special

    return special


def lgamma(a: Number) -> Number:
    a = np.array(a, dtype=Long)
    small = a < _STIRLING_FROM
    passed = np.zeros_like(a)
    passed[small] = np.log((a[small][:, None] + np.arange(_STIRLING_FROM)).prod(axis=1))
    far = a + _STIRLING_FROM * small
    series = np.polyval(_STIRLING[::-1], 1 / (far * far)) / far
    return (far - 0.5) * np.log(far) - far + np.log(2 * PI) / 2 + series - passed


def is_beyond_scipy(a: Number, z: Number) -> Any:
    return np.greater_equal(a, _LARGE_SHAPE) & (z <= a - _DEVIATIONS * np.sqrt(abs(a)))


def log_incomplete_gamma(a: Number, z: Number, *, upper: bool) -> Number:
    """log Q(a, z) or log P(a, z), also where SciPy's value underflows. NaN is no answer."""
    scipy = scipy_special()
    a, z = (np.array(each, dtype=Long) for each in np.broadcast_arrays(a, z))
    with np.errstate(under="ignore"):
        shape, point = a.astype(float), z.astype(float)
    value, other = scipy.gammainc(shape, point), scipy.gammaincc(shape, point)
    if upper:
        value, other = other, value
    far = (value < _FAR) & (point > shape + 8 if upper else point < shape)
    with np.errstate(all="ignore"):
        logs: Number = np.where(other < 0.5, np.log1p(-Long(other)), np.log(Long(value)))
    logs[~((value > 1e-300) & (point > 1e-300))] = np.nan
    deep = is_beyond_scipy(a, z) | (far & (not upper))
    if (far := far & ~deep).any():
        s, y = a[far], z[far]
        logs[far] = s * np.log(y) - y - lgamma(s) + np.log(_fraction(s, y))
    if deep.any():
        s, y = a[deep], z[deep]
        lower = s * np.log(y) - y - lgamma(s + 1) + np.log(_lower_fraction(s, y))
        with np.errstate(under="ignore"):
            logs[deep] = np.log1p(-np.exp(lower)) if upper else lower
    return logs[()]


def _fraction(a: Number, z: Number) -> Number:
    """Legendre's continued fraction for Gamma(a, z)*exp(z)/z^a."""
    value = z - a + (2 * _FRACTION_DEPTH + 1)
    for k in range(_FRACTION_DEPTH, 0, -1):
        value = z - a + (2 * k - 1) + k * (a - k) / value
    return 1 / value


def _lower_fraction(a: Number, z: Number) -> Number:
    """The fraction of DLMF 8.9.1 for P(a, z)*Gamma(a + 1)*exp(z)/z^a."""
    value = a + (2 * _FRACTION_DEPTH + 1)
    for k in range(_FRACTION_DEPTH, 0, -1):
        value = a + (2 * k - 1) + k * z / (a + 2 * k - (a + k) * z / value)
    return 1 / (1 - z / value)
