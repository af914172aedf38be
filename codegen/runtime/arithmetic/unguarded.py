"""Doubles with every guard taken off, for finding where to look. Callers ignore the flags."""

import operator
from functools import reduce
from typing import Any

import numpy as np

from ..special import hypoexponential
from ..special.primitive import Primitive
from .log_gammas import SCIPY
from .long_doubles import Hurried
from .protocol import Kernel, Number


class Unguarded(Hurried):
    """What has no value in plain floats, such as an integral, still raises FloatingPointError."""

    sin: Kernel = np.sin
    cos: Kernel = np.cos

    def add(self, first: Number, *others: Number) -> Number:
        return reduce(operator.add, others, first)

    def net_logs(self, loss: Number | None, *terms: Number) -> Number:
        return self.add(*terms) if loss is None else self.add(*terms) - loss

    def total(self, terms: Number, index: Number) -> Number:
        return (terms + 0 * index).sum(axis=-index.ndim, keepdims=True)

    def lgamma(self, a: Number) -> Number:
        return SCIPY.gammaln(a)

    def _gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        return SCIPY.gammaincc(a, z) if upper else SCIPY.gammainc(a, z)

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        return np.log(self._gamma(a, z, upper=upper))

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Number:
        return hypoexponential.in_floats(nodes, time, repeats)[0]

    def apply(self, function: Primitive, *arguments: Number) -> Any:
        if function.scipy is None:
            return self._only_with_bounds()
        return function.scipy(SCIPY, *map(np.float64, arguments))


UNGUARDED = Unguarded()
