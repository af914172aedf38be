"""What each observation contributes to a log-likelihood and its derivatives, as a column."""

import operator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import Doubles
from ..arithmetic.jets import Differentiated
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.tracked import Long
from ..arithmetic.unchecked import Unchecked
from .sample import Layout
from .sifting import Part, Products, Sifting, Terms, is_rough

EPSILON = float(np.finfo(float).eps)


class Columns(NamedTuple):
    """A value is off by about epsilon times its size. In a hurry, only the first row has sizes."""

    values: np.ndarray
    sizes: np.ndarray

    @classmethod
    def unknown(cls, shape: Layout, count: int) -> "Columns":
        lengths = shape.length, 1 if tiers.HURRIED.get() else shape.length
        return cls(*(np.full((length, count), np.nan) for length in lengths))

    @classmethod
    def rounded(cls, values: np.ndarray) -> "Columns":
        return cls(values, abs(values[:1] if tiers.HURRIED.get() else values))

    def take(self, where: Any) -> "Columns":
        return Columns(self.values[:, where], self.sizes[:, where])

    def put(self, where: Any, others: "Columns") -> None:
        self.values[:, where], self.sizes[:, where] = others


class ByElement(Sifting):
    """The tags of a part are the places of its elements."""

    def __init__(self, xp: Doubles, shape: Layout) -> None:
        self.xp, self.shape = xp, shape

    def columns(self, plan: Plan, arguments: Arguments) -> Columns:
        count = len(arguments[0])
        parts = self._parts(self.xp, plan, arguments, np.arange(count))
        if len(parts) == 1 and parts[0].found:
            return parts[0].found
        found = Columns.unknown(self.shape, count)
        for part in (each for each in parts if each.found or not is_rough(each.kernel)):
            found.put(part.tags, part.found or self._bounded(part))
        return found

    def _compiled(self, xp: Doubles, kernel: Terms, arguments: Arguments, tags: Any) -> Columns:
        entries = kernel.run(xp, arguments, lambda *features: Products(features, np.asarray))
        found = Columns.unknown(self.shape, len(tags))
        with np.errstate(under="ignore"):
            for k, terms in enumerate(entries):
                found.values[k] = reduce(operator.add, terms or [0])
                if k < len(found.sizes):
                    found.sizes[k] = reduce(operator.add, map(abs, terms or [0]))
        return found

    def _gathered(self, rows: np.ndarray, tags: Any) -> Columns:
        if not np.isfinite(rows).all():
            raise FloatingPointError("a derivative is beyond the range of doubles")
        return Columns.rounded(rows)

    @np.errstate(all="ignore")
    def _bounded(self, part: Part) -> Columns:
        values, errors = tiers.bounded(part.kernel, part.arguments)
        values, sizes = Columns.rounded(values.astype(float))
        return Columns(values, sizes + (errors[: len(sizes)] / EPSILON).astype(float))


def vouched(kernel: Differentiated, arguments: Arguments, shape: Layout) -> np.ndarray:
    """What each observation contributes, as a column. It is NaN where it cannot be vouched for."""
    if tiers.HURRIED.get():
        rough, zeros = Unchecked(Long), np.zeros(len(arguments[0]))
        results = kernel(rough, *map(rough.number, arguments))
        return np.array([np.ravel(each) + zeros for each in results])
    values, errors = tiers.bounded(kernel, arguments)
    if not (sound := _sound_columns(values, errors, shape)).all():
        found = tiers.bounded(kernel, tiers.take(arguments, ~sound), paired=True)
        values[:, ~sound], errors[:, ~sound] = found
    for index in np.flatnonzero(~_sound_columns(values, errors, shape)):
        values[:, index] = tiers.exactly(kernel, tiers.take(arguments, index))
    return values


def _sound_columns(values: np.ndarray, errors: np.ndarray, shape: Layout) -> np.ndarray:
    return tiers.is_sound(values, errors, scales(abs(values), shape))[1:].all(axis=0)


def scales(sizes: np.ndarray, shape: Layout) -> np.ndarray:
    """The sizes of each column's entries, or what its information would have them be if more."""
    roots = np.sqrt(sizes[shape.diagonal])
    first, second = roots[shape.factors]
    return np.fmax(sizes, np.concatenate([np.ones_like(sizes[:1]), roots, first * second]))
