"""The fast arithmetic in the platform's longest float, for when doubles run out of range.

Families with sums or vectors start here. The logarithm of a term such as z^n/n! is a difference of
numbers near n*log(n), so at n = 10,000 doubles would keep only 11 digits of it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..special import gammas, hypoexponential, summation
from . import log_gammas
from .doubles import CANCELLATION, DotProducts, Doubles, trust
from .protocol import Kernel, Number
from .tracked import BITS, TRACKED, Long


class LongDoubles(Doubles, hypoexponential.Stages):
    number: Kernel = Long
    pi = log_gammas.PI
    constant_error = 2.0**-60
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

    def lgamma(self, a: Number) -> Number:
        trust(np.greater(a, 0))
        return log_gammas.lgamma(a)

    def sums(self, *features: np.ndarray) -> Any:
        rows = [np.ravel(each) for each in features]
        return DotProducts([np.ones_like(rows[0]), *rows])

    def length(self, vector: np.ndarray) -> Number:
        return Long(len(vector))

    def element(self, vector: np.ndarray, position: Number) -> Number:
        trust(np.greater_equal(position, 1) & np.less_equal(position, len(vector)))
        return vector[np.rint(position).astype(int) - 1]

    def indices(self, first: Number, last: Number, depth: int) -> Number:
        index = summation.index_grid(Long(first), Long(last), depth)
        trust(~np.isnan(index))
        return index

    def in_range(self, index: Number, last: Number) -> Number:
        return summation.in_its_range(index, last)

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
        if gammas.is_ladder(a, np.ndim(z)):
            return gammas.log_gamma_ladder(self, a, z, upper=upper)
        return super().log_gamma(a, z, upper=upper)

    def rearrange(self, value: Number, move: Kernel) -> Number:
        return move(value)

    def log_running_total(self, first: Number, logs: Number) -> Number:
        with np.errstate(under="ignore"):
            return np.logaddexp.accumulate(np.concatenate([first, logs]))

    def choose(self, mask: Any, yes: Number, no: Number) -> Number:
        return np.where(mask, yes, no)

    def estimate(self, value: Number) -> Number:
        return value

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Number:
        logs, _ = hypoexponential.in_floats(nodes, time, repeats)
        trust(np.isfinite(logs))
        return logs


class LongRetry(LongDoubles):
    """For a second try after doubles. SciPy's functions would be no better than they were."""

    def _beyond_doubles(self, *_: Any, **__: Any) -> Number:
        raise FloatingPointError("SciPy has only doubles")

    special = apply = log_gamma = _beyond_doubles

    def polygamma(self, order: int, a: Number) -> Number:
        with np.errstate(all="ignore"):
            found = TRACKED.polygamma(order, a)
            trust(np.less(found.error, self.constant_error * abs(found.value)))
        return found.value


LONG_RETRY = LongRetry()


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
