"""The fast arithmetic of families with sums or vectors, in the platform's longest float.

The logarithm of a term such as z^n/n! is a difference of numbers near n*log(n), so at n = 10,000
doubles would keep only 11 digits of it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import special, stages
from .careful import Kernel, Number
from .fast import CANCELLATION, DotProducts, Fast, scipy_special, trust
from .tracked import BITS, Long

_PI = 4 * np.arctan(Long(1))
# Stirling's series from here on is good to 1e-21.
_STIRLING_FROM = 24
_STIRLING = [Long(n) / d for n, d in ((1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188))]
_STIRLING += [Long(-691) / 360360, Long(1) / 156]
# Where less than this is left of an incomplete gamma function, its fraction converges quickly.
_FAR = 1e-8
_FRACTION_DEPTH = 40


class Wide(Fast, stages.Stages):
    number: Kernel = Long
    pi = _PI
    slack = CANCELLATION * 2.0 ** (BITS - 53)

    def run(self, kernel: Kernel, arguments: Sequence[Any]) -> Any:
        result = kernel(self, *(np.asarray(each, dtype=Long)[()] for each in arguments))
        if isinstance(result, tuple):
            return result
        with np.errstate(under="ignore"):
            return np.ravel(result).astype(float)

    @staticmethod
    def add_up(terms: Sequence[Number]) -> float:
        return float(sum(terms))

    def special(self, name: str, *arguments: Number) -> Number:
        return Long(super().special(name, *map(np.float64, arguments)))

    def lgamma(self, a: Number) -> Number:
        trust(np.greater(a, 0))
        return lgamma(a)

    def sums(self, *features: np.ndarray) -> Any:
        rows = [np.ravel(each) for each in features]
        return DotProducts([np.ones_like(rows[0]), *rows])

    def length(self, vector: np.ndarray) -> Number:
        return Long(len(vector))

    def element(self, vector: np.ndarray, position: Number) -> Number:
        trust(np.greater_equal(position, 1) & np.less_equal(position, len(vector)))
        return vector[np.rint(position).astype(int) - 1]

    def indices(self, first: Number, last: Number, depth: int) -> Number:
        return np.arange(first, last + 1, dtype=Long).reshape(-1, *[1] * depth)

    def total(self, terms: Number, index: Number) -> Number:
        terms = np.broadcast_arrays(terms, index)[0]
        total = terms.sum(axis=-index.ndim, keepdims=True)
        if terms.size and terms.min() < 0 < terms.max():
            trust(abs(terms).sum(axis=-index.ndim, keepdims=True) <= CANCELLATION * abs(total))
        return _single(total)

    def log_total(self, logs: Number, index: Number) -> Number:
        peak, _, total = _weights(logs, index)
        return _single(peak + np.log(total))

    def share(self, logs: Number, index: Number) -> Number:
        _, weights, total = _weights(logs, index)
        return weights / total

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        if special.is_ladder(a, np.ndim(z)):
            return special.log_gamma_ladder(self, a, z, upper=upper)
        return super().log_gamma(a, z, upper=upper)

    def rearrange(self, value: Number, move: Kernel) -> Number:
        return move(value)

    def log_running_total(self, first: Number, logs: Number) -> Number:
        with np.errstate(under="ignore"):
            return np.logaddexp.accumulate(np.concatenate([first, logs]))

    def log_area(self, *_: Any) -> Number:
        raise FloatingPointError("quadrature is done only with error bounds")

    log_mass = log_area

    def estimate(self, value: Number) -> Number:
        return value

    def log_divided(self, decays: Number) -> Number:
        logs, _ = stages.in_long_floats(decays)
        trust(np.isfinite(logs))
        return logs


def _single(values: np.ndarray) -> Number:
    """A sum that does not depend on the data is one number."""
    return values.flat[0] if values.size == 1 else values


def _weights(logs: Number, index: Number) -> tuple[Number, Number, Number]:
    """The largest logarithm, each term beside the largest, and the sum of those."""
    logs = np.broadcast_arrays(logs, index)[0]
    peak = logs.max(axis=-index.ndim, keepdims=True, initial=-np.inf)
    with np.errstate(under="ignore"):
        weights = np.exp((logs - peak).astype(float)).astype(Long)
    return peak, weights, weights.sum(axis=-index.ndim, keepdims=True)


def lgamma(a: Number) -> Number:
    a = np.array(a, dtype=Long)
    small = a < _STIRLING_FROM
    passed = np.zeros_like(a)
    passed[small] = np.log((a[small][:, None] + np.arange(_STIRLING_FROM)).prod(axis=1))
    far = a + _STIRLING_FROM * small
    series = np.polyval(_STIRLING[::-1], 1 / (far * far)) / far
    return (far - 0.5) * np.log(far) - far + np.log(2 * _PI) / 2 + series - passed


def log_incomplete_gamma(a: Number, z: Number, *, upper: bool) -> Number:
    """log Q(a, z) or log P(a, z), also where SciPy's value underflows."""
    scipy = scipy_special()
    a, z = (np.array(each, dtype=Long) for each in np.broadcast_arrays(a, z))
    with np.errstate(under="ignore"):
        shape, point = a.astype(float), z.astype(float)
    value, other = scipy.gammainc(shape, point), scipy.gammaincc(shape, point)
    if upper:
        value, other = other, value
    far = (value < _FAR) & (point > shape + 8 if upper else point < shape)
    trust(far | ((value > 1e-300) & (point > 1e-300)))
    with np.errstate(all="ignore"):
        logs: Number = np.where(other < 0.5, np.log1p(-Long(other)), np.log(Long(value)))
    if far.any():
        a, z, shape, point = a[far], z[far], shape[far], point[far]
        rest = _fraction(a, z) if upper else scipy.hyp1f1(1, shape + 1, point) / a
        logs[far] = a * np.log(z) - z - lgamma(a) + np.log(rest)
    return logs[()]


def _fraction(a: Number, z: Number) -> Number:
    """Legendre's continued fraction for Gamma(a, z)*exp(z)/z^a."""
    value = z - a + (2 * _FRACTION_DEPTH + 1)
    for k in range(_FRACTION_DEPTH, 0, -1):
        value = z - a + (2 * k - 1) + k * (a - k) / value
    return 1 / value
