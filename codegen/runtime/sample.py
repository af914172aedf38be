"""The log-likelihood, score and Hessian of a sample, as one list of sums.

The list holds the log-likelihood, the score, and the Hessian's upper triangle row by row. A sum
is accurate when its error is small beside the sizes of what the observations contribute.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement, starmap
from typing import Any

import numpy as np

from . import tiers
from .careful import Kernel
from .fast import Fast
from .tiers import Arguments, Plan

# From this many observations on, an entry near zero is taken to be so by chance.
_CROWD = 16
# Fewer may all lie far out, where each term has a larger error, so less may cancel.
_LONELY = 8
# What a tail's form leaves out could be all there is to an entry, unless it is below this.
_LOG_NOTHING = -2000.0

# A kernel, and the observations that it is for.
Part = tuple[Kernel, Arguments]
Blocks = Iterator[tuple[Plan, Arguments]]


@dataclass(frozen=True)
class Terms:
    """A compiled kernel, which gives each sum as a tuple of terms, seen as one that adds them."""

    kernel: Kernel

    def __call__(self, xp: Any, *arguments: Any) -> list[Any]:
        return [sum(terms) for terms in self.kernel(xp, *arguments)]


@dataclass(frozen=True)
class Layout:
    """Where each sum belongs, for this number of parameters."""

    count: int

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(self.count), 2))

    @cached_property
    def hessian(self) -> np.ndarray:
        positions = np.empty((self.count, self.count), dtype=np.intp)
        for position, (i, j) in enumerate(self.pairs, 1 + self.count):
            positions[i, j] = positions[j, i] = position
        return positions

    @cached_property
    def diagonal(self) -> list[int]:
        return self.hessian.diagonal().tolist()

    @cached_property
    def length(self) -> int:
        return 1 + self.count + len(self.pairs)

    @cached_property
    def entries(self) -> dict[int | None, slice]:
        """Where the derivatives of each order are."""
        return {None: slice(None), 1: slice(1, 1 + self.count), 2: slice(1 + self.count, None)}

    def floors(self, totals: Sequence[float], size: int) -> list[float]:
        """The sizes that the sums would have but for chance, judged by the information."""
        roots = [math.sqrt(abs(totals[position])) for position in self.diagonal]
        scores = [root * math.sqrt(size) for root in roots]
        return [size, *scores, *(roots[i] * roots[j] for i, j in self.pairs)]


layout = cache(Layout)


class Total:
    """Sums in the making. With an `order`, only the derivatives of that order are vouched for."""

    def __init__(self, xp: Fast, shape: Layout, order: int | None) -> None:
        self.xp, self.shape = xp, shape
        self.wanted = shape.entries[order]
        self.rows: list[list[float]] = []

    def include(self, row: list[float]) -> None:
        self.rows.append(row)

    def over(self, blocks: Callable[[], Blocks]) -> list[float]:
        """Add the blocks up in doubles, and again with error bounds if too much cancels."""
        sizes, count = [], 0
        for plan, arguments in blocks():
            count += len(arguments[0])
            for part, terms in _fast_parts(self.xp, plan, arguments):
                if terms is None:
                    self.include(_careful(plan.name, *part, self.wanted))
                else:
                    self.include([float(sum(each)) for each in terms])
                    sizes.append(list(starmap(math.hypot, terms)))
        totals = self._added(self.rows)
        if not sizes or self._are_sound(totals, self._added(sizes), count):
            return totals
        self.rows.clear()
        for plan, arguments in blocks():
            for part, _ in _fast_parts(self.xp, plan, arguments):
                self.include(_careful(plan.name, *part, self.wanted))
        return self._added(self.rows)

    def _added(self, rows: list[list[float]]) -> list[float]:
        if len(rows) == 1:
            return rows[0]
        return [sum(column) for column in zip(*rows, [0.0] * self.shape.length, strict=True)]

    def _are_sound(self, totals: list[float], sizes: list[float], count: int) -> bool:
        slack = self.xp.slack if count >= _CROWD else self.xp.slack / _LONELY
        entries = range(self.shape.length)[self.wanted]
        doubtful = [k for k in entries if sizes[k] > slack * abs(totals[k])]
        if not doubtful or count < _CROWD:
            return not doubtful
        floors = self.shape.floors(totals, count)
        return all(sizes[k] <= slack * floors[k] for k in doubtful)


def _fast_parts(xp: Fast, plan: Plan, arguments: Arguments) -> Iterator[tuple[Part, Any]]:
    """The parts of a block, each with its terms, or None where doubles will not do."""
    try:
        yield (plan.body, arguments), _terms(xp, plan.body, arguments)
        return
    except FloatingPointError:
        regions = list(tiers.regions(xp, plan, arguments))
    has_body = regions[-1][0] is plan.body
    for kernel, where, neglected in regions:
        part = tiers.take(arguments, where)
        if has_body or neglected < _LOG_NOTHING:
            yield from _sifted(xp, kernel, part)
        else:
            yield (plan.body, part), None


def _sifted(xp: Fast, kernel: Kernel, arguments: Arguments) -> Iterator[tuple[Part, Any]]:
    try:
        yield (kernel, arguments), _terms(xp, kernel, arguments)
        return
    except FloatingPointError as trouble:
        doubtful = tiers.doubted(trouble, len(arguments[0]))
    yield (kernel, tiers.take(arguments, doubtful)), None
    if not doubtful.all():
        yield from _sifted(xp, kernel, tiers.take(arguments, ~doubtful))


def _terms(xp: Fast, kernel: Kernel, arguments: Arguments) -> Any:
    if not isinstance(kernel, Terms):
        raise FloatingPointError("derivatives that are taken as it runs need error bounds")
    return xp.run(kernel.kernel, arguments)


@np.errstate(all="ignore")
def _careful(name: str, kernel: Kernel, arguments: Arguments, wanted: slice) -> list[float]:
    values, errors = tiers.bounded(kernel, arguments)
    certain = np.where(abs(values) > errors, abs(values) - errors, 0)
    typical = certain.mean(axis=1, keepdims=True)
    sound = tiers.is_sound(values, errors, np.maximum(certain, typical))
    # A few poor elements may stay if the sum as a whole has room for their errors.
    sound |= tiers.is_sound(values, errors.sum(axis=1, keepdims=True), typical * values.shape[1])

    def chosen(*operands: Any) -> Any:
        return kernel(*operands)[wanted]

    for index in np.flatnonzero(~sound[wanted].all(axis=0)):
        values[wanted, index] = tiers.exactly(name, chosen, tiers.take(arguments, index))
    return values.sum(axis=1).astype(float).tolist()
