"""The law of a sum of exponential stages, for any rates: distinct, close or equal.

All rests on E[d0, ..., dn], the convolution of the functions exp(-d*t) at t = 1, which is a divided
difference of the exponential. It is an entry of the exponential of a bidiagonal matrix. Shifted so
that no entry is negative, that needs no subtraction: a Taylor series for a short time, and then
squaring, with the diagonal put right at each step. All times share those squares.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..arithmetic.protocol import Number

# For each table that is wanted, the positions of the nodes that it takes once more.
Repeats = Sequence[tuple[int, ...]]


class Stages:
    """The rates run along the first axis. The pdf and sf come without their exp(-least*time).

    `log_divided(nodes, time, repeats)` is log E over the first one, two, ... of nodes*time. Its
    first axis is for the repeats, and its second for the nodes, of which the first is 0.
    """

    estimate: Callable[..., Any]
    rearrange: Callable[..., Number]
    choose: Callable[..., Number]
    total: Callable[..., Number]
    exp: Callable[..., Number]
    log: Callable[..., Number]
    number: Callable[..., Number]
    log_divided: Callable[..., Number]

    def least(self, rates: Number, index: Number) -> Number:
        return self._row(self._sorted(rates), 0)

    def log_stage_cdf(self, rates: Number, time: Number, index: Number) -> Number:
        count = len(self.estimate(rates))
        padded = self.rearrange(rates, lambda array: array[[0, *range(count)]])
        nodes = self.choose(self.later(padded, 0), padded, 0)
        whole = self._row(self.log_prefixes(nodes, time), count)
        return self.total(self.log(rates), index) + count * self.log(time) + whole

    def stages(self, rates: Number, time: Number) -> list[Number]:
        """The logarithms of the chance of being in each stage, and then of time*pdf."""
        rates = self._sorted(rates)
        prefixes = self.log_prefixes(self._above_least(rates), time)
        log_rates, log_time = self.log(rates), self.log(time)
        logs, passed = [], 0
        for k in range(len(self.estimate(rates))):
            logs.append(self._row(prefixes, k) + passed)
            passed = passed + self._row(log_rates, k) + log_time
        return [*logs, self._row(prefixes, len(logs) - 1) + passed]

    def log_stage_pdf(self, stages: list[Number]) -> Number:
        return stages[-1]

    def log_stage_sf(self, stages: list[Number]) -> Number:
        return self.log(sum(map(self.exp, stages[:-1])))

    def stage_ratios(self, rates: Number, time: Number) -> Number:
        """At [i, j], E with the i-th and j-th rates once more, over E. A 0 stands for no rate."""
        order = self._order(rates)
        nodes = self._above_least(self.rearrange(rates, lambda array: array[order]))
        repeats, places = _once_and_twice(len(order))
        logs = self.rearrange(self.log_divided(nodes, time, repeats), lambda array: array[:, -1])
        ranks = np.append(0, 1 + order.argsort())
        ratios = self.exp(logs - self._row(logs, 0))
        return self.rearrange(ratios, lambda array: array[places[ranks[:, None], ranks]])

    def stage_ratio(self, table: Number, first: Number, second: Number) -> Number:
        indices = (np.atleast_1d(self.estimate(self.number(each))) for each in (first, second))
        i, j = (np.rint(each[..., 0]).astype(int) for each in indices)
        return self.rearrange(table, lambda array: array[i, j])

    def log_prefixes(self, nodes: Number, time: Number) -> Number:
        return self.rearrange(self.log_divided(nodes, time, [()]), lambda array: array[0])

    def later(self, values: Number, position: int) -> np.ndarray:
        """Whether each row comes after this one."""
        count, *others = np.shape(self.estimate(values))
        return np.arange(count).reshape(-1, *[1] * len(others)) > position

    def _row(self, values: Number, position: int) -> Number:
        return self.rearrange(values, lambda array: array[position])

    def _sorted(self, rates: Number) -> Number:
        order = self._order(rates)
        return self.rearrange(rates, lambda array: array[order])

    def _order(self, rates: Number) -> np.ndarray:
        return np.ravel(self.estimate(rates / self._row(rates, 0))).argsort(kind="stable")

    def _above_least(self, rising: Number) -> Number:
        return self.choose(self.later(rising, 0), rising - self._row(rising, 0), 0)


@lru_cache(maxsize=32)
def _once_and_twice(count: int) -> tuple[Repeats, np.ndarray]:
    """All ways to repeat up to two nodes, and the place of each pair among them, counted from 1."""
    repeats, places = [], np.empty((count + 1, count + 1), dtype=int)
    for place, (i, j) in enumerate(combinations_with_replacement(range(count + 1), 2)):
        repeats.append(tuple(k - 1 for k in (i, j) if k))
        places[i, j] = places[j, i] = place
    return repeats, places


def in_floats(nodes: np.ndarray, time: Any, repeats: Repeats) -> tuple[np.ndarray, np.ndarray]:
    """`log_divided`, NaN where it is out of reach, and a bound on the roundings in it."""
    shape = (len(repeats), *np.broadcast_shapes(nodes.shape, np.shape(time)))
    limits, nodes = np.finfo(nodes.dtype), nodes.ravel()
    # Repeated nodes go in front. A table with fewer of them starts from a later row.
    most = max(map(len, repeats))
    starts = np.array([most - len(each) for each in repeats])
    lists = nodes[[[*(0,) * (most - len(each)), *each, *range(len(nodes))] for each in repeats]]
    spans = np.maximum(np.arange(lists.shape[1]) - starts[:, None, None], 0)

    with np.errstate(all="ignore"):
        pace = abs(nodes).max()
        units = np.ravel(time)[:, None] * pace
        usable = (units >= 0) & (units < np.inf)
        units, lists = np.where(usable, units, 0), lists / (pace or 1)
        whole = np.floor(units)
        part, is_long = units - whole, whole > 0

        orders = np.arange(taylor_terms(0, limits.nmant + 1))
        factorials = np.arange(len(orders) + lists.shape[1], dtype=nodes.dtype).clip(1).cumprod()
        series = taylor(1 - lists, factorials, len(orders))
        own = series[:, np.arange(len(starts)), starts].swapaxes(0, 1)
        rows = _powers(part, len(orders)) @ own * np.exp(-part)
        rows = np.where(is_long, rows * _powers(part, lists.shape[1]).T[spans[:, 0]].mT, rows)

        unit = series.sum(axis=0) * np.exp(-factorials[0])
        count = int(np.frexp(whole.max())[1])
        halves = np.floor(np.ldexp(whole, -np.arange(count + 1)[:, None, None]))
        bits = halves[:-1] > 2 * halves[1:]
        for is_set, matrix in zip(bits, doublings(unit, lists, np.exp), strict=False):
            np.copyto(rows, rows @ matrix, where=is_set)
        stretch = spans * np.log(np.maximum(units, 1))
        logs = np.where(usable & (rows > limits.tiny**0.9), np.log(rows), np.nan) - stretch
    roundings = 32 + (lists.shape[1] + 2) * (count + 4) + abs(logs) + 4 * stretch
    return logs[..., most:].mT.reshape(shape), roundings[..., most:].mT.reshape(shape)


def taylor(stays: np.ndarray, factorials: np.ndarray, count: int) -> np.ndarray:
    """The terms of exp(M), where M has `stays` on its diagonal and ones above. Floats or balls.

    Entry (a, b) of term j is h_j(stays[a..b])/(j + b - a)!, a complete symmetric polynomial.
    """
    places = np.arange(stays.shape[-1])
    spans, stays = places - places[:, None], stays[..., None, :]
    terms = [(spans >= 0).astype(int) + 0 * stays]
    for _ in range(1, count):
        terms.append((stays * terms[-1]).cumsum(axis=-1))
    orders = np.arange(count).reshape(-1, *[1] * stays.ndim)
    return np.array(terms) / factorials[orders + np.maximum(spans, 0)]


def doublings(matrix: np.ndarray, nodes: np.ndarray, exp: Callable[[Any], Any]) -> Iterator[Any]:
    """The exponential at times 1, 2, 4, ..., given that at time 1."""
    stride = nodes.shape[-1] + 1
    while True:
        yield matrix
        matrix, nodes = matrix @ matrix, nodes + nodes
        matrix.reshape(*nodes.shape[:-1], -1)[..., ::stride] = exp(-nodes)


@cache
def taylor_terms(top: int, bits: int) -> int:
    """The least n for which (2^top)^n/n! is lost in this precision."""
    return next(n for n in range(1, bits) if -top * n + math.lgamma(n + 1) / math.log(2) > bits + 2)


def _powers(column: np.ndarray, count: int) -> np.ndarray:
    return np.vander(column[:, 0], count, increasing=True).astype(column.dtype, copy=False)
