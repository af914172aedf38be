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
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import Doubles, dot
from ..arithmetic.long_doubles import LONG_RETRY
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Plan
from .sifting import CROWD, Part, Products, Sifting, Terms, is_rough

# Fewer than a crowd may all lie far out, where each term has a larger error, so less may cancel.
_LONELY = 8
_LARGEST = 1e307

# Sums in doubles, and the sizes of their terms.
Sums = tuple[list[float], list[float]]
# A plan, the observations that it is for, and their weights if they have any.
Blocks = Iterator[tuple[Plan, Arguments, Any]]


@dataclass(frozen=True)
class Layout:
    """Where each sum belongs, for this number of parameters."""

    count: int

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(self.count), 2))

    @cached_property
    def factors(self) -> np.ndarray:
        """For each second derivative, the two first ones that it goes with."""
        return np.array(self.pairs, dtype=np.intp).reshape(-1, 2).T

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
        return totals[0], totals[1 : 1 + self.count], totals.take(self.hessian)

    def floors(self, totals: Sequence[float], size: float) -> list[float]:
        """The sizes that the sums would have but for chance, judged by the information."""
        roots = [math.sqrt(abs(totals[position])) for position in self.diagonal]
        scores = [root * math.sqrt(size) for root in roots]
        return [size, *scores, *(roots[i] * roots[j] for i, j in self.pairs)]

    def at_once(self, terms: Sequence[Sequence[float]], count: int, order: int | None) -> Any:
        """What `unpack` gives, from a kernel's terms in doubles. None if they will not do."""
        sizes = [*starmap(math.hypot, terms)]
        if not sum(sizes) < _LARGEST:
            return None
        totals = [*map(math.fsum, terms)]
        is_sound = self.are_sound(self.entries[order], Doubles.slack, totals, sizes, count)
        return self.unpack(totals) if is_sound else None

    def are_sound(
        self, wanted: range, slack: float, totals: list[float], sizes: list[float], count: float
    ) -> bool:
        slack = slack if count >= CROWD else slack / _LONELY
        floors = None
        for k in wanted:
            if sizes[k] > slack * abs(totals[k]):
                if count < CROWD:
                    return False
                floors = floors or self.floors(totals, count)
                if not sizes[k] <= slack * floors[k]:
                    return False
        return True


layout = cache(Layout)


class Total(Sifting):
    """Sums in the making. With an `order`, only the derivatives of that order are vouched for.

    The tags of a part are its weights.
    """

    def __init__(self, xp: Doubles, shape: Layout, order: int | None) -> None:
        self.xp, self.shape = xp, shape
        self.wanted = shape.entries[0 if tiers.HURRIED.get() else order]

    def over(self, blocks: Callable[[], Blocks]) -> list[float]:
        """Add the blocks up in doubles, then in longer floats, then with error bounds.

        A part that keeps its digits by itself is not done again.
        """
        totals, sizes, count = self._pass(blocks(), None)
        if self.are_sound(self.xp.slack_now(), totals, sizes, count):
            return totals
        if type(self.xp) is Doubles:
            totals, sizes, count = self._pass(blocks(), partial(self._sifted, LONG_RETRY))
            if self.are_sound(LONG_RETRY.slack_now(), totals, sizes, count):
                return totals
        return self._pass(blocks(), self._for_bounds)[0]

    def _pass(
        self, blocks: Blocks, again: Callable[[Part], list[Part]] | None
    ) -> tuple[list[float], list[float], float]:
        totals, sizes, count = [0.0] * self.shape.length, [0.0] * self.shape.length, 0.0
        for plan, arguments, weights in blocks:
            parts: list[Part] = []
            for part in self._parts(self.xp, plan, arguments, weights):
                parts += (
                    again(part._replace(found=None)) if again and self._cancels(part) else [part]
                )
            # Parts with error bounds come last, when most is known of the size of the sums.
            for part in sorted(parts, key=lambda part: part.found is None):
                count += part.size
                if part.found:
                    row, sizes = part.found[0], added(sizes, part.found[1])
                elif is_rough(part.kernel):
                    row = [math.nan] * self.shape.length
                else:
                    row = self.with_bounds(plan.name, part, totals, count)
                totals = added(totals, row)
        return totals, sizes, count

    def _cancels(self, part: Part) -> bool:
        if not part.found or is_rough(part.kernel):
            return False
        return not self.are_sound(self.xp.slack_now(), part.found[0], part.found[1], part.size)

    def _for_bounds(self, part: Part) -> list[Part]:
        if isinstance(part.kernel, Terms) and tiers.HURRIED.get():
            return self._steered(part, part.kernel)
        return [part]

    def are_sound(
        self, slack: float, totals: list[float], sizes: list[float], count: float
    ) -> bool:
        """Whether terms of these sizes have cancelled by no more than the `slack`."""
        return self.shape.are_sound(self.wanted, slack, totals, sizes, count)

    def _compiled(self, xp: Doubles, kernel: Terms, arguments: Arguments, tags: Any) -> Sums:
        if tags is None:
            terms = xp.run(kernel.kernel, arguments)
        else:
            terms = kernel.run(xp, arguments, partial(_weighted_sums, tags))
        sizes = list(starmap(math.hypot, terms))
        _check_range(sizes)
        return list(map(xp.add_up, terms)), sizes

    def _gathered(self, rows: np.ndarray, tags: Any) -> Sums:
        with np.errstate(all="ignore"):
            totals = _summed(rows, tags).tolist()
        _check_range(sizes := list(map(abs, totals)))
        return totals, sizes

    @np.errstate(all="ignore")
    def with_bounds(self, name: str, part: Part, before: list[float], count: float) -> list[float]:
        """The sums over one part, where `before` and it together hold `count` observations."""
        kernel, arguments, weights, _ = part
        values, errors = tiers.bounded(kernel, arguments)
        certain = np.where(abs(values) > errors, abs(values) - errors, 0)
        scales = _summed(certain, weights) + np.abs(before)
        if count >= CROWD:
            scales = np.fmax(scales, self.shape.floors(scales.astype(float).tolist(), count))
        scales = scales[:, None]
        sound = tiers.is_sound(values, errors, np.maximum(certain, scales / count))
        # A few poor elements may stay if the sum as a whole has room for their errors.
        sound |= tiers.is_sound(values, _summed(errors, weights)[:, None], scales)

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
        return _summed(values, weights).astype(float).tolist()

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


def _weighted_sums(weights: np.ndarray, *features: np.ndarray) -> Any:
    products = Products(features, lambda rows: dot(rows, weights))
    if all(each.ndim == 1 and each.dtype == weights.dtype for each in products.features):
        matrix = np.array(products.features)
        try:
            return ((matrix * weights) @ matrix.T).data
        except FloatingPointError:
            pass  # Perhaps only in a product that nobody wants.
    return products


def _summed(rows: np.ndarray, weights: Any) -> np.ndarray:
    return rows.sum(axis=1) if weights is None else rows @ weights


def _check_range(sizes: list[float]) -> None:
    if not sum(sizes) < _LARGEST:
        raise FloatingPointError("a term is beyond the range of doubles")


def _shifted(kernel: Kernel, offsets: dict[int, float], *operands: Any) -> list[Any]:
    results = kernel(*operands)
    return [results[row] + offset for row, offset in offsets.items()]


def added(one: Sequence[float], other: Sequence[float]) -> list[float]:
    return list(map(operator.add, one, other))
