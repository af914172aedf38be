"""NumPy's masked arrays, whose masks a plain conversion would drop."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

# Types that have no mask.
PLAIN = frozenset({float, int, np.float64, np.ndarray})


def is_masked(value: Any) -> bool:
    # The first two tests keep numpy.ma from being imported for nothing.
    is_subclass = isinstance(value, np.ndarray) and type(value) is not np.ndarray
    return is_subclass and np.ma.isMaskedArray(value)


def floats(value: Any) -> np.ndarray:
    """An array of doubles, with NaN for what is masked."""
    if is_masked(value):
        return np.ma.filled(value.astype(float), np.nan)
    return np.asarray(value, dtype=float)


def masked_like(values: Any, arguments: Sequence[Any]) -> Any:
    """The values, masked wherever an argument is."""
    masks = [np.ma.getmaskarray(each) for each in arguments if is_masked(each)]
    if not masks:
        return values
    mask = reduce(np.logical_or, masks, np.zeros(np.shape(values), dtype=bool))
    return np.ma.masked_array(values, mask)[()]
