"""Doubles with no check at all, for the derivatives that only steer a search."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import stages
from .careful import Careful, Kernel, Number
from .gammas import log_incomplete_gamma, scipy_special


class Rough(Careful):
    bits = 44
    pi = np.pi

    exp: Kernel = np.exp
    expm1: Kernel = np.expm1
    log: Kernel = np.log
    log1p: Kernel = np.log1p
    sqrt: Kernel = np.sqrt
    sin: Kernel = np.sin
    cos: Kernel = np.cos
    atan: Kernel = np.arctan

    def number(self, value: Any) -> Number:
        return np.asarray(value, dtype=float)[()]

    estimate = ceiling = middle = number

    def sign(self, value: Number) -> Any:
        return np.sign(value)

    def log_size(self, value: Number) -> Any:
        return np.log(np.abs(value))

    def choose(self, mask: Any, yes: Number, no: Number) -> Number:
        return self.number(np.where(mask, yes, no))

    def widen(self, value: Number, by: Number) -> Number:
        return value

    def settled(self, change: Number, value: Number) -> bool:
        return not (np.abs(change) > np.abs(value) * 2.0**-self.bits).any()

    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Number:
        return move(np.asarray(value))

    def total(self, terms: Number, index: Number) -> Number:
        return (terms + 0 * index).sum(axis=-index.ndim, keepdims=True)

    def log_running_total(self, first: Number, logs: Number) -> Number:
        return np.logaddexp.accumulate(np.concatenate([first, logs]))

    def log_divided(self, nodes: Number, time: Number, repeats: stages.Repeats) -> Number:
        return stages.in_floats(nodes, time, repeats)[0]

    def polygamma(self, order: int, a: Number) -> Number:
        scipy = scipy_special()
        return scipy.gammaln(a) if order < 0 else scipy.polygamma(order, a)[()]

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        return self.number(log_incomplete_gamma(a, z, upper=upper))


ROUGH = Rough()
