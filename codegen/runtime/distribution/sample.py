"""The log-likelihood, score and Hessian of a sample, as one list of sums.

The list holds the log-likelihood, the score, and the Hessian's upper triangle row by row. A sum
is accurate when its error is small beside the sizes of what the observations contribute.
In a crowd of them it may instead be small beside the scale that the information sets.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations_with_replacement, starmap
from typing import Any, TypeGuard

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import Doubles
from ..arithmetic.jets import Differentiated
from ..arithmetic.long_doubles import LONG_RETRY
from ..arithmetic.protocol import Arithmetic, Kernel
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.tracked import Long
from ..arithmetic.unchecked import Unchecked

# From this many observations on, an entry near zero is taken to be so by chance.
_CROWD = 16
# Fewer may all lie far out, where each term has a larger error, so less may cancel.
_LONELY = 8
# What a tail's form leaves out could be all there is to an entry, unless it is below this.
_LOG_NOTHING = -2000.0
_LARGEST = 1e307

# Sums in doubles, and the sizes of their terms.
Sums = tuple[list[float], list[float]]
# A kernel, the observations that it is for, and their sums unless doubles will not do.
Part = tuple[Kernel, Arguments, Sums | None]
Blocks = Iterator[tuple[Plan, Arguments]]


@dataclass(frozen=True)
class Terms:
    """A compiled kernel, which gives each sum as a tuple of terms, seen as one that adds them."""

    kernel: Kernel

    def __call__(self, xp: Arithmetic, *arguments: Any) -> list[Any]:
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
    def entries(self) -> dict[int | None, range]:
        """Where the derivatives of each order are."""
        return {
            None: range(self.length),
            0: range(1),
            1: range(1, 1 + self.count),
            2: range(1 + self.count, self.length),
        }

    def unpack(self, sums: list[float]) -> tuple[Any, Any, Any]:
        totals = np.array(sums)
        return totals[0], totals[1 : 1 + self.count], totals[self.hessian]

    def floors(self, totals: Sequence[float], size: int) -> list[float]:
        """The sizes that the sums would have but for chance, judged by the information."""
        roots = [math.sqrt(abs(totals[position])) for position in self.diagonal]
        scores = [root * math.sqrt(size) for root in roots]
        return [size, *scores, *(roots[i] * roots[j] for i, j in self.pairs)]


layout = cache(Layout)


class Total:
    """Sums in the making. With an `order`, only the derivatives of that order are vouched for."""

    def __init__(self, xp: Doubles, shape: Layout, order: int | None) -> None:
        self.xp, self.shape = xp, shape
        self.wanted = shape.entries[0 if tiers.HURRIED.get() else order]

    def at_once(self, plan: Plan, arguments: Arguments) -> list[float] | None:
        """The sums over one block, unless they need more than a single pass in doubles."""
        try:
            totals, sizes = self._in_floats(self.xp, plan.body, arguments)
        except FloatingPointError:
            return None
        return totals if self._are_sound(self.xp, totals, sizes, len(arguments[0])) else None

    def over(self, blocks: Callable[[], Blocks]) -> list[float]:
        """Add the blocks up in doubles, then in longer floats, then with error bounds."""
        for xp in (self.xp, LONG_RETRY) if type(self.xp) is Doubles else (self.xp,):
            totals, sizes, count = self._pass(xp, blocks(), floats=True)
            if self._are_sound(xp, totals, sizes, count):
                return totals
        return self._pass(self.xp, blocks(), floats=False)[0]

    def _pass(
        self, xp: Doubles, blocks: Blocks, *, floats: bool
    ) -> tuple[list[float], list[float], int]:
        totals, sizes, count = [0.0] * self.shape.length, [0.0] * self.shape.length, 0
        for plan, arguments in blocks:
            # Parts with error bounds come last, when most is known of the size of the sums.
            parts = sorted(self._parts(xp, plan, arguments), key=lambda part: part[2] is None)
            for kernel, part, found in parts:
                count += len(part[0])
                if found and (floats or _is_rough(kernel)):
                    row, sizes = found[0], added(sizes, found[1])
                else:
                    row = self._with_bounds(plan.name, kernel, part, totals, count)
                totals = added(totals, row)
        return totals, sizes, count

    def _are_sound(self, xp: Doubles, totals: list[float], sizes: list[float], count: int) -> bool:
        slack = xp.slack if count >= _CROWD else xp.slack / _LONELY
        doubtful = [k for k in self.wanted if sizes[k] > slack * abs(totals[k])]
        if not doubtful or count < _CROWD:
            return not doubtful
        floors = self.shape.floors(totals, count)
        return all(sizes[k] <= slack * floors[k] for k in doubtful)

    def _parts(self, xp: Doubles, plan: Plan, arguments: Arguments) -> list[Part]:
        try:
            return [(plan.body, arguments, self._in_floats(xp, plan.body, arguments))]
        except FloatingPointError:
            regions = list(tiers.regions(self.xp, plan, arguments))
        crowded = regions[-1][0] is plan.body or len(arguments[0]) >= _CROWD
        parts: list[Part] = []
        for kernel, where, neglected in regions:
            part = tiers.take(arguments, where)
            if crowded or neglected < _LOG_NOTHING:
                parts += self._sifted(xp, kernel, part)
            else:
                parts.append((plan.body, part, None))
        return parts

    def _sifted(self, xp: Doubles, kernel: Kernel, arguments: Arguments) -> list[Part]:
        try:
            return [(kernel, arguments, self._in_floats(xp, kernel, arguments))]
        except FloatingPointError as trouble:
            if _is_rough(kernel) and xp is LONG_RETRY:  # Error bounds would add time, and no range.
                unknown = [math.nan] * self.shape.length
                return [(kernel, arguments, (unknown, unknown))]
            if _is_rough(kernel) or tiers.needs_range(xp, trouble):
                return self._sifted(LONG_RETRY, kernel, arguments)
            doubtful = tiers.doubted(trouble, len(arguments[0]))
        sound, unsound = tiers.take(arguments, ~doubtful), tiers.take(arguments, doubtful)
        others = self._sifted(xp, kernel, sound) if len(sound[0]) else []
        return [*others, (kernel, unsound, None)]

    def _in_floats(self, xp: Doubles, kernel: Kernel, arguments: Arguments) -> Sums:
        if isinstance(kernel, Terms):
            terms = xp.run(kernel.kernel, arguments)
        elif _is_rough(kernel):
            terms = self._roughly(kernel, arguments, patiently=xp is not self.xp)
        else:
            raise FloatingPointError("derivatives that are taken as it runs need error bounds")
        sizes = list(starmap(math.hypot, terms))
        if not sum(sizes) < _LARGEST:
            raise FloatingPointError("a term is beyond the range of doubles")
        return list(map(xp.add_up, terms)), sizes

    def _roughly(self, kernel: Differentiated, arguments: Arguments, *, patiently: bool) -> Any:
        """The sum of values that are vouched for, and of derivatives that are not."""
        if patiently:
            value, rough = tiers.attempt(self.xp, kernel.kernel, arguments), Unchecked(Long)
        else:
            value, rough = self.xp.run(kernel.kernel, arguments), Unchecked(float)
        with np.errstate(all="ignore"):
            _, *derivatives = kernel(rough, *map(rough.number, arguments))
            zeros = np.zeros(len(arguments[0]))
            return [(float((each + zeros).sum()),) for each in (value, *derivatives)]

    @np.errstate(all="ignore")
    def _with_bounds(
        self, name: str, kernel: Kernel, arguments: Arguments, before: list[float], count: int
    ) -> list[float]:
        """The sums over one part, where `before` and it together hold `count` observations."""
        values, errors = tiers.bounded(kernel, arguments)
        certain = np.where(abs(values) > errors, abs(values) - errors, 0)
        scales = certain.sum(axis=1) + np.abs(before)
        if count >= _CROWD:
            scales = np.fmax(scales, self.shape.floors(scales.astype(float).tolist(), count))
        scales = scales[:, None]
        sound = tiers.is_sound(values, errors, np.maximum(certain, scales / count))
        # A few poor elements may stay if the sum as a whole has room for their errors.
        sound |= tiers.is_sound(values, errors.sum(axis=1, keepdims=True), scales)

        # Beside these offsets an entry needs no more digits than its sum does, even if it is 0.
        offsets = np.nan_to_num((scales / count).astype(float), posinf=0)
        offsets = np.copysign(offsets, values.astype(float))
        for index in np.flatnonzero(~sound[self.wanted].all(axis=0)):
            rows = [k for k in self.wanted if not sound[k, index]]
            point, shifts = tiers.take(arguments, index), offsets[rows, index]
            shifted = partial(_shifted, kernel, dict(zip(rows, shifts.tolist(), strict=True)))
            found = tiers.exactly(shifted, point) - shifts
            if np.isnan(found).any():
                found = self._salvaged(name, point, rows, found, values[:, index], errors[:, index])
            values[rows, index] = found
        return values.sum(axis=1).astype(float).tolist()

    def _salvaged(
        self, name: str, point: Arguments, rows: list[int], found: Any, values: Any, errors: Any
    ) -> Any:
        """An entry with no digits of its own may still be known to be tiny beside the others."""
        floors = np.array(self.shape.floors(values.astype(float).tolist(), 1))
        is_small = tiers.is_sound(values, errors, floors)[rows]
        found = np.where(np.isnan(found) & is_small, values[rows], found)
        if np.isnan(found).any():
            tiers.complain(name, point)
        else:
            tiers.complain(name, point, "is accurate only beside the size of the other derivatives")
        return found


def columns(kernel: Differentiated, arguments: Arguments, shape: Layout) -> np.ndarray:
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
    roots = np.sqrt(abs(values[shape.diagonal]))
    floors = np.array(
        [np.ones(values.shape[1]), *roots, *(roots[i] * roots[j] for i, j in shape.pairs)]
    )
    return tiers.is_sound(values, errors, np.fmax(abs(values), floors))[1:].all(axis=0)


def _is_rough(kernel: Kernel) -> TypeGuard[Differentiated]:
    return isinstance(kernel, Differentiated) and tiers.HURRIED.get()


def _shifted(kernel: Kernel, offsets: dict[int, float], *operands: Any) -> list[Any]:
    results = kernel(*operands)
    return [results[row] + offset for row, offset in offsets.items()]


def added(one: Sequence[float], other: Sequence[float]) -> list[float]:
    return list(map(operator.add, one, other))
