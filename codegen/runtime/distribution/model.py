"""What every distribution needs: its arguments checked, broadcast and cut into blocks."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import BLOCK, DOUBLES, RUN, Doubles
from ..arithmetic.long_doubles import HURRIED_DOUBLES, LONG
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.unchecked import Unchecked
from . import ends, masks
from .tables import Table

# Under a sum every term has its own row, and a block may hold this many numbers in all.
_LOOP_BUDGET = 1 << 17
_SCALARS = (float, int)
# What a table leaves over is gathered from this many values, to share the cost of a search.
_TABLED_RUN = 6 * RUN

Block = Callable[[Arguments], Any]
# From the arguments of a call, their number and the parameters: a table, if one is worth making.
Tabulator = Callable[[Any, int, Arguments], Table | None]


@cache
def keep_scratch_memory() -> None:
    """Stop glibc from handing a block's temporaries back to the system, to fault them in again.

    Once it has freed an allocation of this size, it keeps twice as much in hand (see mallopt(3)).
    """
    np.empty(1 << 20)


def in_runs(values: np.ndarray, length: int) -> Iterator[np.ndarray]:
    return (values[start : start + length] for start in range(0, len(values), length))


def is_one_set(parameters: Arguments) -> bool:
    return np.ndarray not in map(type, parameters)


class Model:
    """The parameters and support of a distribution.

    `kinds` says of each parameter whether it is "real", "integer" or a "vector". `domain` gives
    the conditions that they must meet, `support` its two ends, and `loops` the length of each
    sum in the formula.
    """

    def __init__(
        self, kinds: Sequence[str], domain: Kernel, support: Kernel, loops: Kernel | None = None
    ) -> None:
        self.kinds, self.domain, self.support, self.loops = kinds, domain, support, loops
        self._has_vector = "vector" in kinds
        self._xp = LONG if loops or self._has_vector else DOUBLES
        self._reals = kinds.count("real")

    hurried = staticmethod(tiers.hurried)

    @property
    def xp(self) -> Doubles:
        """The arithmetic that is tried first."""
        return HURRIED_DOUBLES if self._xp is LONG and tiers.HURRIED.get() else self._xp

    def convert(self, parameters: Sequence[Any]) -> tuple[list[Any], bool]:
        """The parameters as NumPy floats or arrays, and whether none is to be broadcast."""
        if not self._has_vector:
            for each in parameters:
                if not isinstance(each, _SCALARS):
                    break
            else:
                return list(map(np.float64, parameters)), True
        converted: list[Any] = [masks.floats(each)[()] for each in parameters]
        for position, kind in enumerate(self.kinds):
            if kind == "vector":
                if converted[position].ndim != 1:
                    raise ValueError("a vector parameter must be a one-dimensional array")
                converted[position] = tuple(converted[position].tolist())
        return converted, not any(isinstance(each, np.ndarray) for each in converted)

    def dimension(self, parameters: Arguments) -> int:
        """The number of continuous parameters, with every entry of a vector counted."""
        if not self._has_vector:
            return self._reals
        return self._reals + sum(len(each) for each in parameters if isinstance(each, tuple))

    def batch_shape(self, given: Sequence[Any], size: Any = None) -> tuple[int, ...]:
        """The shape that the parameters broadcast to, or `size` if they broadcast to that."""
        shapes = [each.shape for each in self.convert(given)[0] if not isinstance(each, tuple)]
        if size is None:
            return np.broadcast_shapes(*shapes)
        shape = np.broadcast_shapes(size)
        if np.broadcast_shapes(shape, *shapes) != shape:
            raise ValueError(f"the parameters do not broadcast to the size {shape}")
        return shape

    def parameter_sets(self, parameters: Arguments) -> tuple[tuple[int, ...], list[Arguments]]:
        """The broadcast shape of the parameters, and each set of them in turn."""
        shape = self.batch_shape(parameters)
        spread = [
            np.broadcast_to(each, shape) if isinstance(each, np.ndarray) else each
            for each in parameters
        ]
        return shape, [tiers.take(spread, index) for index in np.ndindex(shape)]

    def admits(self, parameters: Arguments) -> bool:
        """Whether one set of parameters is valid."""
        if self._has_vector:
            conditions = self._plainly(self.domain, parameters)
            return all(all(each.flat) if type(each) is np.ndarray else each for each in conditions)
        return all(self._plainly(self.domain, parameters))

    def ends(self, parameters: Arguments) -> tuple[Any, Any]:
        low, high = self._plainly(self.support, parameters)
        return (low, high) if self._xp is not LONG else (np.float64(low), np.float64(high))

    def interval(self, *given: Any) -> tuple[Any, Any]:
        """The ends of the support, which are NaN where the parameters are invalid."""
        parameters, _ = self.convert(given)
        valid = np.ones(self.batch_shape(parameters), dtype=bool)
        with np.errstate(all="ignore"):
            if self._has_vector:
                sets = self.parameter_sets(parameters)[1]
                valid &= np.reshape([self.admits(each) for each in sets], valid.shape)
            else:
                valid = reduce(np.logical_and, self.domain(self.xp, *parameters), valid)
            low, high = self.ends(parameters)
        return np.where(valid, low, np.nan)[()], np.where(valid, high, np.nan)[()]

    def block_length(self, parameters: Arguments) -> int:
        keep_scratch_memory()
        if self.loops is None:
            return BLOCK
        terms = math.prod(max(1, int(each)) for each in self._plainly(self.loops, parameters))
        return max(1, min(BLOCK, _LOOP_BUDGET // terms))

    def run_length(self, parameters: Arguments) -> int:
        """Of a block of the functions of x."""
        length = self.block_length(parameters)
        return length if self.loops else RUN

    def _plainly(self, kernel: Kernel, parameters: Arguments) -> Any:
        if self._has_vector:
            parameters = [np.array(each) if type(each) is tuple else each for each in parameters]
        try:
            return kernel(self._xp, *parameters)
        except FloatingPointError:
            with np.errstate(all="ignore"):
                return kernel(Unchecked(float), *parameters)

    def elementwise(
        self,
        block: Block,
        variables: Sequence[Any],
        given: Sequence[Any],
        tabulator: Tabulator | None = None,
    ) -> Any:
        """Apply `block` to flat runs of the broadcast arguments whose parameters are valid."""
        values = self._unmasked(block, [*map(masks.floats, variables)], given, tabulator)
        if masks.PLAIN.issuperset(map(type, (*variables, *given))):
            return values
        scalars = (each for each, kind in zip(given, self.kinds, strict=True) if kind != "vector")
        return masks.masked_like(values, [*variables, *scalars])

    @np.errstate(all="raise")
    def _unmasked(
        self,
        block: Block,
        variables: list[np.ndarray],
        given: Sequence[Any],
        tabulator: Tabulator | None,
    ) -> Any:
        parameters, plain = self.convert(given)
        if not plain or len(variables) > 1:
            return self._broadcast(block, [*variables, *parameters], len(variables))
        (x,) = variables
        if not self.admits(parameters):
            return np.full(x.shape, np.nan)[()]
        flat = x.reshape(-1) if x.flags.c_contiguous or x.ndim == 1 else x.flat
        table = tabulator and tabulator(flat, x.size, parameters)
        return self._fill(np.empty(x.size), block, flat, parameters, table).reshape(x.shape)[()]

    def _fill(
        self, values: np.ndarray, block: Block, x: Any, parameters: Arguments, table: Any = None
    ) -> np.ndarray:
        """The values may take the place of x."""
        length = self.run_length(parameters)
        if table is None:
            for start in range(0, len(values), length):
                values[start : start + length] = block([x[start : start + length], *parameters])
            return values
        for start in range(0, len(values), _TABLED_RUN):
            run = x[start : start + _TABLED_RUN]
            found = table(run)
            for lost in in_runs(np.flatnonzero(np.isnan(found)), length):
                found[lost] = block([run[lost], *parameters])
            values[start : start + _TABLED_RUN] = found
        return values

    def _broadcast(self, block: Block, arguments: list[Any], count: int) -> Any:
        moving = [k for k, each in enumerate(arguments) if isinstance(each, np.ndarray)]
        arrays = np.broadcast_arrays(*(arguments[k] for k in moving))
        values = np.full(arrays[0].size, np.nan)
        # The length of a sum may depend on the parameters, so then they come one set at a time.
        singly = self.loops is not None or self._has_vector
        length = 1 if singly else BLOCK
        for start in range(0, len(values), length):
            part = list(arguments)
            for k, array in zip(moving, arrays, strict=True):
                run = array.flat[start : start + length]
                part[k] = run[0] if singly and k >= count else run
            valid = np.ones(len(part[0]), dtype=bool)
            for condition in self._plainly(self.domain, part[count:]):
                valid &= np.all(condition) if singly else condition
            if valid.any():
                values[start : start + length][valid] = block(tiers.take(part, valid))
        return values.reshape(arrays[0].shape)[()]

    def at_end(self, plan: Plan, sides: tuple[int, ...], point: Arguments) -> list[float]:
        """The limits at one point, where each variable whose side is not 0 is at that end."""
        return ends.limit(plan, self.support, sides, tuple(point))
