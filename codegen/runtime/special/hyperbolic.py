"""The inverse hyperbolic sine, from which the other inverses follow."""

from typing import Any

import numpy as np

from ..arithmetic import long_arrays
from ..arithmetic.protocol import Careful, Number
from .primitive import primitive


def _slopes(xp: Careful, _: Number, y: Number) -> tuple[Number, Number]:
    slope = 1 / xp.sqrt(1 + y * y)
    return slope, -y * slope * slope * slope


def _in_doubles(_: Any, y: Any) -> Any:
    is_long = y.size > long_arrays.LONG_ARRAY and abs(y).max() < 1e150
    return long_arrays.quicker().get("arcsinh", np.arcsinh)(y) if is_long else np.arcsinh(y)


@primitive(scipy=_in_doubles, slopes=_slopes)
def asinh(xp: Careful, y: Number) -> Number:
    is_negative = xp.estimate(y) < 0
    size = xp.choose(is_negative, -y, y)
    value = xp.log1p(size + size * (size / (1 + xp.sqrt(1 + size * size))))
    return xp.choose(is_negative, -value, value)
