"""The law of a sum of exponential stages, for any rates: distinct, close or equal.

The time is 1, and the rates run along the first axis. All rests on E[d0, ..., dn], the convolution
of the functions exp(-d*t), which is a divided difference of the exponential. It is an entry of the
exponential of a bidiagonal matrix. Shifted so that no entry is negative, that needs no subtraction:
a Taylor series for a short time, and then squaring, with the diagonal put right at each step.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Number = Any

_LONG = np.finfo(np.longdouble)


class Stages:
    """For an arithmetic with `log_divided`. The pdf and sf come without their exp(-least)."""

    estimate: Callable[..., Any]
    rearrange: Callable[..., Number]
    exp: Callable[..., Number]
    log: Callable[..., Number]
    log_divided: Callable[..., Number]  # log E[0], log E[0, d1], ..., log E[0, d1, ..., dn]

    def least(self, rates: Number, index: Number) -> Number:
        return self._rows(self._sorted(rates))[0]

    def log_stage_cdf(self, rates: Number, index: Number) -> Number:
        return sum(self._rows(self.log(rates)), self._rows(self.log_divided(rates))[-1])

    def log_stage_pdf(self, rates: Number, index: Number) -> Number:
        return sum(self._rows(self.log(rates)), self._prefixes(self._sorted(rates))[-1])

    def log_stage_sf(self, rates: Number, index: Number) -> Number:
        """The chances of being in each stage, added up."""
        rates = self._sorted(rates)
        total, passed = 0, 0
        for prefix, log_rate in zip(
            self._prefixes(rates), self._rows(self.log(rates)), strict=True
        ):
            total, passed = total + self.exp(prefix + passed), passed + log_rate
        return self.log(total)

    def _prefixes(self, rates: Number) -> list[Number]:
        slowest = self.rearrange(rates, lambda array: array[:1])
        return self._rows(self.log_divided(self.rearrange(rates, lambda a: a[1:]) - slowest))

    def _rows(self, values: Number) -> list[Number]:
        count = len(self.estimate(values))
        return [self.rearrange(values, lambda array, k=k: array[k : k + 1]) for k in range(count)]

    def _sorted(self, rates: Number) -> Number:
        ratios = self.estimate(rates / self.rearrange(rates, lambda array: array[:1]))
        order = np.argsort(ratios, axis=0, kind="stable")

        def sort(array: np.ndarray) -> np.ndarray:
            return np.take_along_axis(np.broadcast_to(array, order.shape), order, axis=0)

        return self.rearrange(rates, sort)


def in_long_floats(decays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`log_divided`, NaN where it is out of reach, and a bound on the roundings in it."""
    shape = (len(decays) + 1, *decays.shape[1:])
    nodes = np.concatenate([np.zeros_like(decays, shape=(1, *shape[1:])), decays])
    rows = nodes.reshape(len(nodes), -1).T
    with np.errstate(all="ignore"):
        usable = (np.isfinite(rows) & (rows > -1e-3)).all(axis=1, keepdims=True)
        rows = np.where(usable, rows, 0)
        squarings = np.maximum(np.frexp(rows.max(axis=1))[1] + 1, 0)
        values = convolutions(rows, squarings, -1, np.ldexp, np.exp, _LONG.nmant + 1)
        logs = np.where(usable & (values > _LONG.tiny**0.9), np.log(values), np.nan)
    roundings = 4 + len(nodes) * (squarings[:, None] + 2) + abs(logs)
    return logs.T.reshape(shape), roundings.T.reshape(shape)


def convolutions(
    nodes: np.ndarray,
    squarings: np.ndarray,
    top: int,
    ldexp: Callable[[Any, Any], Any],
    exp: Callable[[Any], Any],
    bits: int,
) -> np.ndarray:
    """E over the first one, two, ... nodes of each row. They may be floats or balls.

    Halved `squarings` times, no node may exceed 2^top, which is at most 1/2.
    """
    size = nodes.shape[1]
    diagonal = np.arange(size)
    short = -squarings[:, None]
    one = 1 + 0 * nodes[:, :1]
    shift = ldexp(one, top)
    stays, moves = (shift - ldexp(nodes, short))[:, :, None], ldexp(one, short)[:, :, None]

    matrix = np.eye(size, dtype=int) * one[:, :, None]
    for order in range(size + _taylor_terms(top, bits), 0, -1):
        step = stays * matrix
        step[:, :-1] += moves * matrix[:, 1:]
        matrix = step / order
        matrix[:, diagonal, diagonal] += 1
    matrix = matrix * exp(-shift[:1])

    for left in range(squarings.max() - 1, -1, -1):
        active = np.flatnonzero(squarings > left)
        square = matrix[active] @ matrix[active]
        square[:, diagonal, diagonal] = exp(-ldexp(nodes[active], -left))
        matrix[active] = square
    return matrix[:, 0]


def _taylor_terms(top: int, bits: int) -> int:
    """The least n for which (2^top)^n/n! is lost in this precision."""
    return next(n for n in range(1, bits) if -top * n + math.lgamma(n + 1) / math.log(2) > bits + 2)
