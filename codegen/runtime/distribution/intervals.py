"""The logarithm of the mass of an interval, with its derivatives.

Each interval goes to the first of these that keeps its digits: the difference of two upper tails,
that of two lower tails, and a quadrature of the density. What is left needs error bounds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.protocol import Arithmetic, Kernel, Number
from .columns import EPSILON, Columns, scales
from .observations import EXACT, LEFT, RIGHT
from .sample import Layout
from .sifting import CROWD

# How many times the error of a rounding an entry may have. A search could do with more in the
# value, but its derivatives, which nothing checks, lose as much.
_SLACK, _HURRIED_SLACK = 128.0, 4096.0
_COARSE, _FINE = 5, 6
_LOG_HALF = -math.log(2)

# The columns of a kind of row, at some points.
Source = Callable[[str, np.ndarray], Columns]


def masses(
    source: Source, lower: np.ndarray, upper: np.ndarray, shape: Layout, *, has_density: bool
) -> tuple[np.ndarray, np.ndarray]:
    """A column for each interval (lower, upper], and which of them have lost their digits."""
    found, tail = _from_tails(source, RIGHT, lower, upper, shape)
    if not (poor := _are_poor(found, shape)).any():
        return found.values, poor
    if (where := poor & ~(tail < _LOG_HALF)).any():
        found.put(where, _from_tails(source, LEFT, upper[where], lower[where], shape)[0])
        poor = _are_poor(found, shape)
    if has_density and poor.any():
        found.put(poor, _integrated(source, lower[poor], upper[poor], found.take(poor), shape))
        poor = _are_poor(found, shape)
    return found.values, poor


@np.errstate(all="ignore")
def _are_poor(found: Columns, shape: Layout) -> np.ndarray:
    values, sizes = found
    if tiers.HURRIED.get():
        is_sound = sizes[0] <= _HURRIED_SLACK * (1 + abs(values[0]))
        return ~(is_sound & np.isfinite(values.sum(axis=0))) & (values[0] != -np.inf)
    certain = np.where(abs(values) > _SLACK * EPSILON * sizes, abs(values), 0)
    allowed = scales(certain, shape)
    if values.shape[1] >= CROWD:
        allowed = np.fmax(allowed, scales(certain.mean(axis=1, keepdims=True), shape))
    is_sound = (sizes <= _SLACK * allowed) & np.isfinite(values)
    return ~is_sound.all(axis=0) & (values[0] != -np.inf)


def _from_tails(
    source: Source, kind: str, larger: np.ndarray, smaller: np.ndarray, shape: Layout
) -> tuple[Columns, np.ndarray]:
    """The differences, and the logarithm of each smaller tail."""
    both, count = source(kind, np.concatenate([larger, smaller])), len(larger)
    less = both.take(slice(count, None))
    return _difference(both.take(slice(count)), less, shape), less.values[0]


@np.errstate(all="ignore")
def _difference(whole: Columns, less: Columns, shape: Layout) -> Columns:
    """log(exp(a) - exp(b)) = a - log(1 + odds), where odds = 1/expm1(a - b)."""
    change, noise = whole.values - less.values, whole.sizes + less.sizes
    odds = 1 / np.expm1(change[0])
    if (is_alone := (odds == 0) | (whole.values[0] == -np.inf)).any():
        odds[is_alone] = change[:, is_alone] = noise[:, is_alone] = 0
    odds[(odds < 0) | (odds == np.inf)] = np.nan
    bend, seconds = odds * (1 + odds), slice(1 + shape.count, None)
    first, second = change[1 + shape.factors]
    values = whole.values + odds * change
    values[0] = whole.values[0] - np.log1p(odds)
    values[seconds] -= bend * first * second

    sizes = whole.sizes + odds * noise
    if len(sizes) > 1:
        sizes[1:] += bend * noise[0] * abs(change[1:])
        one, other = noise[1 + shape.factors]
        through_odds = (1 + 2 * odds) * noise[0] * abs(first * second)
        sizes[seconds] += bend * (abs(first) * other + abs(second) * one + through_odds)
    return Columns(values, sizes)


@cache
def _rules() -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of two of Gauss's rules on (0, 1), one after the other."""
    nodes, weights = np.hstack([np.polynomial.legendre.leggauss(n) for n in (_COARSE, _FINE)])
    return (1 + nodes[:, None]) / 2, weights[:, None] / 2


def _integrated(
    source: Source, lower: np.ndarray, upper: np.ndarray, rough: Columns, shape: Layout
) -> Columns:
    """The `rough` differences show up any atom or spike that the nodes miss."""
    nodes, weights = _rules()
    with np.errstate(all="ignore"):
        x = lower + nodes * (upper - lower)
    logs, sizes = (each.reshape(-1, *x.shape) for each in source(EXACT, x.ravel()))
    with np.errstate(all="ignore"):
        coarse = _mixed(logs[:, :_COARSE], weights[:_COARSE], shape)
        fine = _mixed(logs[:, _COARSE:], weights[_COARSE:], shape)
        sizes = sizes.max(axis=1) + abs(fine - coarse)[: len(sizes)] / EPSILON
        fine[0] += np.log(upper - lower)
        allowed = _SLACK * EPSILON * (rough.sizes[0] + sizes[0])
        fine[0, (logs[0] == -np.inf).all(axis=0) & np.isnan(rough.values[0])] = -np.inf
        sizes[0, abs(fine[0] - rough.values[0]) > allowed] = np.inf
    return Columns(fine, sizes)


def _mixed(logs: np.ndarray, weights: np.ndarray, shape: Layout) -> np.ndarray:
    """The logarithm of a weighted sum along the middle axis. Its Hessian holds a covariance."""
    peak = logs[0].max(axis=0)
    shares = weights * np.exp(logs[0] - peak)
    total = shares.sum(axis=0)
    shares /= total
    means = (logs * shares).sum(axis=1)
    first, second = (logs - means[:, None])[1 + shape.factors]
    means[0] = peak + np.log(total)
    means[1 + shape.count :] += (first * second * shares).sum(axis=1)
    return means


@dataclass(frozen=True)
class WholeRow:
    """A kernel for all that a row contributes, so that its error bound sees what cancels.

    `own` is for x. With a kernel for the `upper` end, the row is an interval.
    """

    shape: Layout
    own: Kernel
    upper: Kernel | None
    entry: Kernel | None

    def __call__(
        self, xp: Arithmetic, x: Number, upper: Number, entry: Number, *parameters: Number
    ) -> list[Number]:
        def at(kernel: Kernel, point: Number) -> list[Any]:
            return list(map(xp.number, kernel(xp, point, *parameters)))

        row = at(self.own, x)
        if self.upper:
            row = self._between(xp, row, at(self.upper, upper))
        if self.entry:
            row = [a - b for a, b in zip(row, at(self.entry, entry), strict=True)]
        return row

    def _between(self, xp: Arithmetic, whole: list[Number], less: list[Number]) -> list[Number]:
        change = [a - b for a, b in zip(whole, less, strict=True)]
        odds = xp.exp(-change[0]) / -xp.expm1(-change[0])
        row = [a + odds * each for a, each in zip(whole, change, strict=True)]
        row[0] = whole[0] - xp.log1p(odds)
        for k, (i, j) in enumerate(self.shape.pairs, 1 + self.shape.count):
            row[k] = row[k] - odds * (1 + odds) * change[1 + i] * change[1 + j]
        return row
