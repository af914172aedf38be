"""A special function as the runtime knows it: written once, and a method of every arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Kernel, Number

# SciPy's functions underflow with no flag, and lose digits of a subnormal argument.
SMALLEST = 1e-300
# A sum may be this much smaller than its terms, which leaves about 13 digits.
CANCELLATION = 128.0


def _all_in_range(values: Any, least: float = SMALLEST) -> bool:
    """Whether all are. The places of the extremes are the quickest to find, and show any NaN."""
    if type(values) is not np.ndarray:
        return bool(least < values < np.inf)
    return not values.size or (
        least < values.item(values.argmin()) and values.item(values.argmax()) < np.inf
    )


def in_range(values: Any, least: float = SMALLEST) -> Any:
    """A mask, or a single True."""
    if _all_in_range(values, least):
        return np.True_
    return np.greater(values, least) & np.less(values, np.inf)


def is_normal(values: Any) -> Any:
    """The same, for values that cannot be infinite."""
    if type(values) is np.ndarray and values.size and values.item(values.argmin()) > SMALLEST:
        return np.True_
    return np.greater(values, SMALLEST)


@dataclass(frozen=True)
class Primitive:
    """A function that kernels call as `xp.name(...)`, and other primitives as `name(xp, ...)`.

    - `careful(xp, *arguments)` is its value with a bound on the error, in any careful arithmetic.
    - `scipy(scipy.special, *arguments)` is its value in doubles, which is used where
      `trusted(value, *arguments)` holds.
    - `slopes(xp, value, *arguments)` are two derivatives by the argument that follows the `shapes`.
      Any arguments after that one are its complements. Other derivatives, or all if there are no
      `slopes`, are carried through `careful`.
    - It `is_mass` if it is a positive function of positive shapes, or the slopes of one. A search
      then steers by the value in doubles, trusted or not.
    """

    careful: Kernel
    scipy: Callable[..., Any] | None = None
    trusted: Callable[..., Any] = lambda value, *_: np.isfinite(value)
    slopes: Callable[..., tuple[Number, Number]] | None = None
    shapes: int = 0
    is_mass: bool = False

    def __call__(self, xp: Careful, *arguments: Number) -> Number:
        return xp.apply(self, *arguments)


class HasPrimitives:
    """Each primitive becomes a method here as it is defined."""


def primitive(**facts: Any) -> Callable[[Kernel], Primitive]:
    def define(careful: Kernel) -> Primitive:
        made = Primitive(careful, **facts)
        setattr(HasPrimitives, careful.__name__, lambda xp, *arguments: xp.apply(made, *arguments))
        return made

    return define
