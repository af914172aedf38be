"""Functions that NumPy takes one element at a time on many processors, by way of quicker ones.

Each is good to a few roundings. They pay only on long arrays, since they take several calls.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .protocol import Number

LONG_ARRAY = 2000


def log1p(y: Number) -> Number:
    """The logarithm of the rounded sum, corrected by what the rounding lost."""
    if type(y) is not np.ndarray:
        return np.log1p(y)
    whole = 1.0 + y
    lost = whole - 1.0
    np.subtract(y, lost, out=lost)
    lost /= whole
    np.fmin(lost, 1.0, out=lost)  # It may have been inf/inf.
    lost += np.log(whole, out=whole)
    return lost


def expm1(y: Number) -> Number:
    """exp(y) - 1 loses two bits at most, but for the few elements that are near 0."""
    if type(y) is not np.ndarray or y.ndim != 1:
        return np.expm1(y)
    is_near = abs(y) < 0.25
    if 4 * np.count_nonzero(is_near) > len(y):
        return np.expm1(y)
    with np.errstate(under="ignore"):
        values = np.exp(y)
    values -= 1.0
    near = is_near.nonzero()
    values[near] = np.expm1(y[near])
    return values


def asinh(y: Number) -> Number:
    """For y whose square does not overflow."""
    size, square = abs(y), y * y
    return np.copysign(log1p(size + square / (1.0 + np.sqrt(1.0 + square))), y)


def _has_vector_code(name: str) -> bool:
    loops = np.lib.introspect.opt_func_info(f"^{name}$", "float64").get(name, {})
    return any("baseline" not in each["current"] for each in loops.values())


@cache
def quicker() -> dict[str, Callable[[Number], Number]]:
    """Those that are so on this processor, by NumPy's names."""
    found = {"log1p": log1p, "expm1": expm1, "arcsinh": asinh}
    return {name: each for name, each in found.items() if not _has_vector_code(name)}
