"""The fast arithmetic in the platform's longest float, for when doubles run out of range.

Families with sums or vectors start here. The logarithm of a term such as z^n/n! is a difference of
numbers near n*log(n), so at n = 10,000 doubles would keep only 11 digits of it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..special import distinct_stages, gammas, hypoexponential, summation
from ..special.primitive import in_range
from . import log_gammas
from .doubles import CANCELLATION, DotProducts, Doubles, as_rows, trust
from .haste import HURRIED
from .protocol import Kernel, Number
from .tracked import BITS, TRACKED, Long

_SHORT_SUM = 10_000


class LongDoubles(Doubles, hypoexponential.Stages):
    number: Any = Long
    pi = log_gammas.PI
    constant_error = 2.0**-60
    slack = CANCELLATION * 2.0 ** (BITS - 53)

    def run(self, kernel: Kernel, arguments: Sequence[Any]) -> Any:
        result = kernel(self, *[np.asarray(each, self.number)[()] for each in arguments])
        return result if isinstance(result, tuple) else _as_doubles(result)

    @staticmethod
    def add_up(terms: Sequence[Number]) -> float:
        return float(sum(terms))

    def lgamma(self, a: Number) -> Number:
        trust(in_range(a, 0))
        run = log_gammas.lgamma_of_a_run(a) if type(a) is np.ndarray else None
        return log_gammas.lgamma(a) if run is None else run

    polygamma_gap = Doubles._plain_gap

    def sums(self, *features: np.ndarray) -> Any:
        rows = [*map(as_rows, features)]
        return DotProducts([np.ones(rows[0].shape[-1], self.number), *rows])

    def length(self, vector: np.ndarray) -> Number:
        return self.number(len(vector))

    def element(self, vector: np.ndarray, position: Number) -> Number:
        depth = getattr(position, "ndim", 0) - 1
        if depth > 0 and position is self.indices(1, len(vector), depth):
            return vector.reshape(position.shape)
        trust(np.greater_equal(position, 1) & np.less_equal(position, len(vector)))
        return vector[np.rint(position).astype(int) - 1]

    def indices(self, first: Number, last: Number, depth: int) -> Number:
        if np.ndarray not in (type(first), type(last)) and 0 <= last - first < _SHORT_SUM:
            return _counting(float(first), float(last), depth, self.number)
        index = summation.index_grid(self.number(first), self.number(last), depth)
        trust(~np.isnan(index))
        return index

    def in_range(self, index: Number, last: Number) -> Number:
        return summation.in_its_range(index, last)

    def total(self, terms: Number, index: Number) -> Number:
        terms = _along(terms, index)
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
        if HURRIED.get():
            return self.number(HURRIED_DOUBLES.polygamma(order, np.float64(a)))
        with np.errstate(all="ignore"):
            found = TRACKED.polygamma(order, a)
            trust(np.less(found.error, self.constant_error * abs(found.value)))
        return found.value


class Hurried(LongDoubles):
    """The same in doubles, for a search."""

    number = np.float64
    pi = Doubles.pi
    constant_error = Doubles.constant_error
    slack = Doubles.slack
    lgamma, polygamma_gap = Doubles.lgamma, Doubles.polygamma_gap

    def sums(self, *features: np.ndarray) -> Any:
        rows = [*map(as_rows, features)]
        is_flat = all(each.ndim == 1 for each in rows)
        return Doubles.sums(self, *rows) if is_flat else super().sums(*rows)

    def stages(self, rates: Number, time: Number) -> list[Number]:
        return distinct_stages.stages(rates, time) or super().stages(rates, time)

    def log_stage_cdf(self, rates: Number, time: Number, index: Number) -> Number:
        found = distinct_stages.log_cdf(rates, time)
        return super().log_stage_cdf(rates, time, index) if found is None else found

    def stage_ratios(self, rates: Number, time: Number) -> Number:
        found = distinct_stages.ratios(rates, time)
        return super().stage_ratios(rates, time) if found is None else found


LONG, LONG_RETRY, HURRIED_DOUBLES = LongDoubles(), LongRetry(), Hurried()


@np.errstate(under="ignore")
def _as_doubles(values: Number) -> np.ndarray:
    return np.array(values, dtype=float).ravel()


@lru_cache(maxsize=32)
def _counting(first: float, last: float, depth: int, kind: type) -> np.ndarray:
    index: np.ndarray = np.arange(round(first), round(last) + 1, dtype=kind)
    index = index.reshape(-1, *[1] * depth)
    index.flags.writeable = False
    return index


def _single(values: np.ndarray) -> Number:
    """A sum that does not depend on the data is one number."""
    return values.flat[0] if values.size == 1 else values


def _along(terms: Number, index: np.ndarray) -> np.ndarray:
    """With a term for each index."""
    is_spread = getattr(terms, "ndim", 0) >= index.ndim and terms.shape[-index.ndim] == len(index)
    return terms if is_spread and index.size == len(index) else np.broadcast_arrays(terms, index)[0]


def _weights(logs: Number, index: Number) -> tuple[Number, Number, Number]:
    """The largest logarithm, each term beside the largest, and the sum of those."""
    logs = _along(logs, index)
    peak = np.maximum.reduce(logs, -index.ndim, keepdims=True, initial=-np.inf)
    with np.errstate(under="ignore"):
        weights = np.exp((logs - peak).astype(float, copy=False)).astype(logs.dtype, copy=False)
    return peak, weights, np.add.reduce(weights, -index.ndim, keepdims=True)
