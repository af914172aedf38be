"""What the careful arithmetics share: every function that follows from a few primitive ones."""

import math
from collections.abc import Callable
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from ..special import gammas, integration, recurrences, summation
from ..special.hypoexponential import Stages
from ..special.primitive import HasPrimitives, Primitive
from .protocol import Careful, Kernel, Number


def _value_and_logarithm(method: Callable[..., summation.Scaled]) -> tuple[Kernel, Kernel]:
    def value(xp: Careful, *arguments: Any) -> Number:
        shift, total = method(xp, *arguments)
        return total * xp.exp(xp.number(shift))

    def logarithm(xp: Careful, *arguments: Any) -> Number:
        shift, total = method(xp, *arguments)
        return xp.log(total) + xp.number(shift)

    return value, logarithm


class Derived(Careful, Stages, HasPrimitives):
    @property
    def base(self) -> Careful:
        return self

    def primal(self, value: Number) -> Number:
        return value

    def give_up(self) -> None:
        pass

    integral, log_integral = _value_and_logarithm(integration.integral)
    series_sum, log_series_sum = _value_and_logarithm(summation.series)
    stepwise_sum, log_stepwise_sum = _value_and_logarithm(summation.stepwise)
    composition_sum, log_composition_sum = _value_and_logarithm(summation.compositions)
    recurrence = recurrences.recurrence

    def ratio(self, numerator: int, denominator: int) -> Number:
        return self.number(numerator) / self.number(denominator)

    def add(self, first: Number, *others: Number) -> Number:
        return reduce(add, others, first)

    def add_logs(self, *terms: Number) -> Number:
        return self.add(*terms)

    def net_logs(self, loss: Number, *terms: Number) -> Number:
        return self.add(*terms) - loss

    def carefully(self, constants: Kernel, *parameters: Number) -> tuple[Number, ...]:
        return constants(self, *parameters)

    def sums(self, *features: Number) -> "_Products":
        return _Products(features)

    def abs(self, value: Number) -> Number:
        return self.choose(self.sign(value) < 0, -value, value)

    def whole(self, n: Number) -> Number:
        return self.number(np.rint(self.estimate(n)))

    def alternating(self, n: Number) -> Number:
        return self.number(1 - 2 * (np.rint(self.estimate(self.number(n))) % 2))

    def fading(self, y: Number) -> Number:
        return self.exp(y)

    def complement(self, log_p: Number) -> Number:
        return -self.expm1(log_p)

    def log_complement(self, log_p: Number) -> Number:
        return self.log_near_one(-self.expm1(log_p), -self.exp(log_p))

    def log_near_one(self, value: Number, excess: Number) -> Number:
        near = np.abs(self.estimate(excess)) < 0.5
        return self.branch(near, lambda: self.log1p(excess), lambda: self.log(value))

    def acot(self, y: Number) -> Number:
        large = self.estimate(y) > 1
        return self.branch(large, lambda: self.atan(1 / y), lambda: self.pi / 2 - self.atan(y))

    def branch(self, mask: Any, yes: Callable[[], Number], no: Callable[[], Number]) -> Number:
        if np.all(mask):
            return yes()
        return self.choose(mask, yes(), no()) if np.any(mask) else no()

    def switch(self, test: Number, negative: Number, zero: Number, positive: Number) -> Number:
        sign = self.sign(test)
        value = self.choose(sign == 0, zero, self.number(math.nan))
        return self.choose(sign < 0, negative, self.choose(sign > 0, positive, value))

    def indices(self, first: Number, last: Number, depth: int) -> Number:
        """The integers from first to last, along an axis of their own."""
        first, last = (self.estimate(self.number(end)) for end in (first, last))
        return self.number(summation.index_grid(first, last, depth))

    def in_range(self, index: Number, last: Number) -> Number:
        return self.number(summation.in_its_range(self.estimate(index), self.estimate(last)))

    def position(self, sequence: recurrences.Sequence) -> Number:
        return sequence.position

    def recall(self, sequence: recurrences.Sequence, place: Number) -> Number:
        return sequence.recall(place)

    def length(self, vector: Number) -> Number:
        return self.number(len(self.estimate(vector)))

    def element(self, vector: Number, index: Number) -> Number:
        position = np.rint(self.estimate(index)).astype(int) - 1
        if np.any((position < 0) | (position >= len(self.estimate(vector)))):
            raise ValueError("the formula uses an entry that the vector does not have")
        return self.rearrange(vector, lambda array: array[position])

    def log_total(self, logs: Number, index: Number) -> Number:
        """log(sum(exp(logs))), taken about the largest term."""
        rough = self.estimate(logs) + 0 * self.estimate(index)
        peak = np.max(rough, axis=-np.ndim(self.estimate(index)), keepdims=True, initial=-np.inf)
        shift = self.number(np.where(np.isfinite(peak), peak, 0))
        return shift + self.log(self.total(self.exp(logs - shift), index))

    def share(self, logs: Number, index: Number) -> Number:
        return self.exp(logs - self.log_total(logs, index))

    def lgamma(self, a: Number) -> Number:
        return self.polygamma(-1, a)

    def polygamma(self, order: int, a: Number) -> Number:
        return gammas.polygamma(self, order, self.number(a))

    def polygamma_gap(self, order: int, a: Number, b: Number) -> Number:
        return self.polygamma(order, self.number(a) + b) - self.polygamma(order, a)

    def log_beta(self, a: Number, b: Number) -> Number:
        return self.lgamma(b) - self.polygamma_gap(-1, a, b)

    def log_gamma_p(self, a: Number, z: Number) -> Number:
        return self.log_gamma(self.number(a), self.number(z), upper=False)

    def log_gamma_q(self, a: Number, z: Number) -> Number:
        return self.log_gamma(self.number(a), self.number(z), upper=True)

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        if gammas.is_ladder(self.estimate(a), np.ndim(self.estimate(z))):
            return gammas.log_gamma_ladder(self, a, z, upper=upper)
        return gammas.log_incomplete_gamma(self, a, z, upper=upper)

    def gamma_p(self, a: Number, z: Number) -> Number:
        return self.exp(self.log_gamma_p(a, z))

    def gamma_q(self, a: Number, z: Number) -> Number:
        return self.exp(self.log_gamma_q(a, z))

    def apply(self, function: Primitive, *arguments: Number) -> Number:
        return function.careful(self, *map(self.number, arguments))


class _Products(dict[tuple[int, int], Number]):
    """Products of features, element by element, so that each element keeps its own error."""

    def __init__(self, features: tuple[Number, ...]) -> None:
        self.features = (1, *features)

    def __missing__(self, pair: tuple[int, int]) -> Number:
        self[pair] = self.features[pair[0]] * self.features[pair[1]]
        return self[pair]
