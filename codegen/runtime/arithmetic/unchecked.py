"""Floats with no check at all, for the derivatives that only steer a search."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..special import hypoexponential
from ..special.primitive import Primitive
from .derived import Derived
from .log_gammas import SCIPY, log_incomplete_gamma, polygamma
from .protocol import Kernel, Number

_STEP = 1e-4


class Unchecked(Derived):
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

    def __init__(self, kind: type) -> None:
        self.kind = kind

    def number(self, value: Any) -> Number:
        return np.asarray(value, dtype=self.kind)[()]

    estimate = ceiling = middle = number

    def ratio(self, numerator: int, denominator: int) -> Number:
        try:
            return super().ratio(numerator, denominator)
        except OverflowError:
            return self.number(np.nan)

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

    def log_divided(self, nodes: Number, time: Number, repeats: hypoexponential.Repeats) -> Number:
        return hypoexponential.in_floats(nodes, time, repeats)[0]

    def polygamma(self, order: int, a: Number) -> Number:
        return self.number(polygamma(order, np.float64(a)))

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        return self.number(log_incomplete_gamma(a, z, upper=upper))

    def apply(self, function: Primitive, *arguments: Number) -> Number:
        if function.scipy:
            doubles = list(map(np.float64, arguments))
            value = function.scipy(SCIPY, *doubles)
            if function.is_mass or np.all(function.trusted(value, *doubles)):
                return self.number(value)
        return super().apply(function, *arguments)

    def differences(self, function: Kernel, shapes: list[Number]) -> dict[tuple[int, ...], Number]:
        """The value and two derivatives by positive shapes, from central differences."""
        steps = [_STEP * shape / np.sqrt(1 + shape) for shape in shapes]

        @cache
        def at(*moves: tuple[int, int]) -> Number:
            signs = dict(moves)
            return function(self, *(a + signs.get(k, 0) * steps[k] for k, a in enumerate(shapes)))

        parts: dict[tuple[int, ...], Number] = {(): at()}
        for i, step in enumerate(steps):
            parts[i,] = (at((i, 1)) - at((i, -1))) / (2 * step)
            parts[i, i] = (at((i, 1)) - 2 * at() + at((i, -1))) / step**2
            for j in range(i):
                corners = sum(s * t * at((j, s), (i, t)) for s in (1, -1) for t in (1, -1))
                parts[j, i] = corners / (4 * step * steps[j])
        return parts
