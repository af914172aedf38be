"""Plain doubles. Whatever could make a result wrong raises FloatingPointError instead.

Lost range is caught by the processor's flags, which callers turn on. Cancellation is caught
here, in the few sums that the compiler could not prove safe.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..special.primitive import CANCELLATION, SMALLEST, HasPrimitives, Primitive, in_range
from . import long_arrays
from .constants import CONSTANT_ERROR, bounded_constants
from .haste import HURRIED
from .log_gammas import MODERATE_SHAPE, SCIPY, is_beyond_scipy, log_incomplete_gamma, polygamma_gap
from .protocol import Kernel, Number

# Blocks of this length keep a kernel's temporaries in the processor's cache. OpenBLAS would share
# a longer dot product among threads, which is slower here and makes its rounding vary.
BLOCK = 10_000
# A function of x has fewer temporaries and no dot product, and a longer run shares its fixed costs.
RUN = 25_000
# Beyond this, exp() underflows or overflows, so only the relative error of a logarithm counts.
_LOG_RANGE = 750.0
# So much may cancel among logarithms in a search, which still leaves it 9 digits.
_HURRIED_SLACK = CANCELLATION * 2.0**10
_TINY = 1e-6
_TINY_BUDGET = CANCELLATION * -math.log(_TINY)
# Up to this length, one matrix product is quicker than a dot product for each pair.
_SHORT_SAMPLE = 400
_SMALL_SHAPES, _LARGEST_SHAPE = 16, 1e8
_GAP_CANCELLATION = 32
_ARRAY = np.ndarray


class Doubt(FloatingPointError):
    """Some elements may have lost their digits. The others can be done again without them."""

    def __init__(self, mask: Any) -> None:
        self.mask = mask


def trust(sound: Any) -> None:
    if (
        sound is not np.True_ and np.count_nonzero(sound) < sound.size
    ):  # This is quicker than all().
        raise Doubt(~sound)


def _in_range(values: Number) -> Number:
    trust(in_range(values))
    return values


@np.errstate(all="ignore")
def _from_scipy(function: Any, *doubles: Number) -> Number:
    value = function.scipy(SCIPY, *doubles)
    trust(function.trusted(value, *doubles))
    return value


class Doubles(HasPrimitives):
    """The `Arithmetic` that is tried first. For speed, NumPy's functions stand in it unwrapped."""

    number: Kernel = np.float64
    pi: Number = np.float64(math.pi)
    # How much may cancel among logarithms, and among the terms of a sample's sums.
    slack = CANCELLATION
    constant_error = CONSTANT_ERROR

    exp: Kernel = np.exp
    log: Kernel = np.log
    expm1: Kernel = np.expm1
    log1p: Kernel = np.log1p
    sqrt: Kernel = np.sqrt
    atan: Kernel = np.arctan
    abs: Kernel = np.abs

    add_up: Kernel = staticmethod(math.fsum)

    def run(self, kernel: Kernel, arguments: Sequence[Any]) -> Any:
        is_long = self is DOUBLES and len(arguments[0]) > long_arrays.LONG_ARRAY
        return kernel(_for_long_arrays() if is_long else self, *arguments)

    def ratio(self, numerator: int, denominator: int) -> Number:
        if max(abs(numerator), denominator).bit_length() > 1000:
            raise FloatingPointError("a constant is out of range")
        return self.number(numerator) / self.number(denominator)

    def add(self, first: Number, *others: Number) -> Number:
        if len(others) == 1 and type(first) is not np.ndarray and type(others[0]) is np.ndarray:
            # Most often the sums are all on one side of zero, and well clear of it.
            total = first + others[0]
            if total.size and CANCELLATION * float(total.item(total.argmin())) >= abs(first):
                return total
        total, size = first, abs(first)
        for term in others[:-1]:
            total, size = total + term, size + abs(term)
        total = total + others[-1]
        allowed = CANCELLATION
        if type(size) is np.ndarray and size.size and size.item(size.argmin()) < _TINY:
            # A term as small as exp(-y) comes with y times the error of a rounding.
            allowed = np.clip(_TINY_BUDGET / -np.log(np.clip(size, SMALLEST, _TINY)), 3, allowed)
        sound = size <= allowed * abs(total)
        if sound is not np.True_:
            trust(np.asarray(sound))
        return total

    def add_logs(self, *terms: Number) -> Number:
        return self.net_logs(None, *terms)

    def net_logs(self, loss: Number | None, *terms: Number) -> Number:
        total: Number = None
        is_large = False
        for term in terms:
            total = term if total is None else total + term
            # Much can cancel only if some term is large and positive. argmax is quicker than max.
            if not (term.item(term.argmax()) if type(term) is _ARRAY else term) < self.slack:
                is_large = True
        total = total if loss is None else total - loss
        if is_large:
            gain = sum(np.maximum(each, 0) for each in terms)
            room = np.where(abs(total) < _LOG_RANGE, 2 + abs(total) / CANCELLATION, abs(total))
            trust(gain / self.slack_now() <= room)
        return total

    def slack_now(self) -> float:
        return max(self.slack, _HURRIED_SLACK) if HURRIED.get() else self.slack

    def carefully(self, constants: Kernel, *parameters: Number) -> tuple[Number, ...]:
        try:
            return constants(self, *parameters)
        except FloatingPointError:
            if any(np.ndim(parameter) for parameter in parameters):
                raise
        found = bounded_constants(constants, self.constant_error, *map(float, parameters))
        values = [each.value for each in found]
        if not all(each == 0 or SMALLEST < abs(each) < 1 / SMALLEST for each in values):
            raise FloatingPointError("a constant is out of range")
        return tuple(map(self.number, values))

    def sums(self, *features: np.ndarray) -> Any:
        ones = _ONES[: len(features[0])]
        if len(ones) <= _SHORT_SAMPLE:
            matrix = np.array((ones, *features))
            try:
                return _matrix_product(
                    matrix, matrix.T
                ).data  # A memoryview is the quickest to index.
            except FloatingPointError:
                pass  # Perhaps only in a product that nobody wants.
        return DotProducts((ones, *features))

    def fading(self, y: Number) -> Number:
        with np.errstate(under="ignore"):
            return self.exp(y)

    def complement(self, log_p: Number) -> Number:
        with np.errstate(under="ignore"):
            return -self.expm1(log_p)

    def log_complement(self, log_p: Number) -> Number:
        with np.errstate(under="ignore"):
            return -self.log1p(self.exp(log_p) / -self.expm1(log_p))

    def log_near_one(self, value: Number, excess: Number) -> Number:
        return np.copysign(self.log1p(abs(excess) / np.minimum(value, 1.0)), excess)

    def switch(self, test: Number, negative: Number, zero: Number, positive: Number) -> Number:
        return np.where(test < 0, negative, np.where(test > 0, positive, zero))[()]

    def whole(self, n: Number) -> Number:
        return n

    def alternating(self, n: Number) -> Number:
        return 1 - 2 * (np.rint(n) % 2)

    def sin(self, y: Number) -> Number:
        return self._off_its_zeros(np.sin(y), y)

    def cos(self, y: Number) -> Number:
        return self._off_its_zeros(np.cos(y), y)

    def _off_its_zeros(self, wave: Number, y: Number) -> Number:
        trust(abs(wave) * CANCELLATION >= abs(y))
        return wave

    def acot(self, y: Number) -> Number:
        return np.arctan2(1.0, y)

    # Special functions.

    def special(self, name: str, *arguments: Number) -> Number:
        return self.number(getattr(SCIPY, name)(*map(np.float64, arguments)))

    def lgamma(self, a: Number) -> Number:
        if type(a) is np.ndarray or not SMALLEST < a < 1 / SMALLEST:
            trust(np.greater(a, SMALLEST) & np.less(a, 1 / SMALLEST))
        return self.special("gammaln", a)

    def polygamma(self, order: int, a: Number) -> Number:
        if order == 0:
            return self.special("psi", a)
        hurwitz = _in_range(self.special("zeta", order + 1, a))
        return (-1) ** (order + 1) * math.factorial(order) * hurwitz

    def polygamma_gap(self, order: int, a: Number, b: Number) -> Number:
        if type(a) is np.ndarray or type(b) is np.ndarray or order > 1:
            return self._plain_gap(order, a, b)
        trust(in_range(a) & in_range(b))
        gap, size = polygamma_gap(order, float(a), float(b))
        trust(in_range(abs(gap)) & np.less(size, _GAP_CANCELLATION * abs(gap)))
        return self.number(gap)

    def _plain_gap(self, order: int, a: Number, b: Number) -> Number:
        if order < 0:
            return self.add(self.lgamma(a + b), -self.lgamma(a))
        return self.add(self.polygamma(order, a + b), -self.polygamma(order, a))

    def log_beta(self, a: Number, b: Number) -> Number:
        is_plain = type(a) is np.ndarray or type(b) is np.ndarray or a + b < _SMALL_SHAPES
        if is_plain:
            return self.add_logs(self.lgamma(a), self.lgamma(b), -self.lgamma(a + b))
        return self.add_logs(self.lgamma(min(a, b)), -self.polygamma_gap(-1, max(a, b), min(a, b)))

    def gamma_p(self, a: Number, z: Number) -> Number:
        return self._gamma(a, z, upper=False)

    def gamma_q(self, a: Number, z: Number) -> Number:
        return self._gamma(a, z, upper=True)

    def _gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        if type(a) is np.ndarray or not a <= MODERATE_SHAPE:
            trust(np.less(a, _LARGEST_SHAPE))
            if is_beyond_scipy(a, z).any():
                return _in_range(self.fading(self.log_gamma(a, z, upper=upper)))
        return _in_range(self.special("gammaincc" if upper else "gammainc", a, _in_range(z)))

    def log_gamma_p(self, a: Number, z: Number) -> Number:
        return self.log_gamma(a, z, upper=False)

    def log_gamma_q(self, a: Number, z: Number) -> Number:
        return self.log_gamma(a, z, upper=True)

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        trust(np.less(a, _LARGEST_SHAPE))
        logs = log_incomplete_gamma(a, z, upper=upper)
        trust(np.isfinite(logs))
        return self.number(logs)

    def apply(self, function: Primitive, *arguments: Number) -> Number:
        if function.scipy is None:
            return self._only_with_bounds()
        return self.number(_from_scipy(function, *map(np.float64, arguments)))

    def _only_with_bounds(self, *_: Any) -> Number:
        raise FloatingPointError("nothing here can vouch for this in plain floats")

    integral = log_integral = series_sum = log_series_sum = _only_with_bounds
    stepwise_sum = log_stepwise_sum = composition_sum = log_composition_sum = _only_with_bounds
    recurrence = _only_with_bounds


@cache
def _for_long_arrays() -> Doubles:
    changed = Doubles()
    vars(changed).update(long_arrays.quicker())
    return changed


def _quickest_product() -> Kernel:
    """dot is quicker than matmul, but before NumPy 2.3 it does not look at the flags."""
    return np.ndarray.dot if np.lib.NumpyVersion(np.__version__) >= "2.3.0" else np.matmul


DOUBLES, _matrix_product = Doubles(), _quickest_product()
_ONES = np.ones(BLOCK)


def as_rows(feature: np.ndarray) -> np.ndarray:
    """Without the axes that sums have left, unless it runs over the entries of a vector."""
    return feature if feature.ndim and feature.size > feature.shape[-1] else feature.ravel()


def dot(one: np.ndarray, other: np.ndarray) -> Any:
    """Along the last axis, which is kept if there are others."""
    if one.ndim == other.ndim == 1:
        return _matrix_product(one, other)
    return np.vecdot(one, other)[..., None]


class DotProducts(dict[tuple[int, int], Any]):
    def __init__(self, features: Sequence[np.ndarray]) -> None:
        self.features = features
        self[0, 0] = float(len(features[0]))

    def __missing__(self, pair: tuple[int, int]) -> Any:
        self[pair] = dot(self.features[pair[0]], self.features[pair[1]])
        return self[pair]
