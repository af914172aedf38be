"""The compiled derivatives of a law with vector parameters, entry by entry.

Its kernel counts a vector as one parameter, so that it serves for any length. The entries lie along
the third axis from the end, and along the fourth for the first parameter of a second derivative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..arithmetic.doubles import Doubles
from ..arithmetic.protocol import Kernel, Number

# The lengths of the two axes of a block.
Shape = tuple[int, int]


@dataclass(frozen=True)
class Unrolled:
    kernel: Kernel
    kinds: Sequence[str]

    def __call__(self, xp: Any, x: Number, *parameters: Number) -> tuple[Any, ...]:
        lengths = tuple(
            len(xp.estimate(each)) if kind == "vector" else 1
            for each, kind in zip(parameters, self.kinds, strict=True)
            if kind != "integer"
        )
        shapes, places = _layout(lengths)
        blocks = self.kernel(xp, x, *parameters)
        if isinstance(xp, Doubles):
            tables = [*map(_tabled, blocks, shapes)]
            return tuple(tables[k][i][j] for k, i, j in places)
        totals = [xp.number(sum(terms)) for terms in blocks]
        return tuple((_picked(xp, totals[k], i, j),) for k, i, j in places)


@lru_cache(maxsize=64)
def _layout(lengths: tuple[int, ...]) -> tuple[list[Shape], list[tuple[int, int, int]]]:
    """The shape of each block, and for each entry its block and its place in that."""
    pairs = list(combinations_with_replacement(range(len(lengths)), 2))
    shapes = [(1, 1), *((1, n) for n in lengths), *((lengths[a], lengths[b]) for a, b in pairs)]
    entries = [(a, i) for a, n in enumerate(lengths) for i in range(n)]
    places = [(0, 0, 0), *((1 + a, 0, i) for a, i in entries)]
    for (a, i), (b, j) in combinations_with_replacement(entries, 2):
        places.append((1 + len(lengths) + pairs.index((a, b)), i, j))
    return shapes, places


def _tabled(terms: Sequence[Any], shape: Shape) -> list[list[Sequence[Any]]]:
    """At [i][j], the terms of that entry: numbers, or arrays over the observations."""
    width = max((each.shape[-1] for each in terms if getattr(each, "ndim", 0)), default=1)
    table = np.empty((len(terms), *shape, 1, width), np.result_type(0.0, *terms))
    for k, term in enumerate(terms):
        table[k] = term
    entries = table[:, :, :, 0].transpose(1, 2, 0, 3)
    return entries[..., 0].tolist() if width == 1 else [[*map(list, row)] for row in entries]


def _picked(xp: Any, block: Number, i: int, j: int) -> Number:
    """An axis of length 1 serves for every place along it."""

    def entry(array: np.ndarray) -> np.ndarray:
        array = array.reshape((1,) * (4 - array.ndim) + array.shape)
        return array[i % len(array), j % array.shape[1], 0]

    return xp.rearrange(block, entry)
