"""The inverse hyperbolic sine, from which the other inverses follow."""

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .primitive import primitive


def _slopes(xp: Careful, _: Number, y: Number) -> tuple[Number, Number]:
    slope = 1 / xp.sqrt(1 + y * y)
    return slope, -y * slope * slope * slope


@primitive(scipy=lambda _, y: np.arcsinh(y), slopes=_slopes)
def asinh(xp: Careful, y: Number) -> Number:
    is_negative = xp.estimate(y) < 0
    size = xp.choose(is_negative, -y, y)
    value = xp.log1p(size + size * (size / (1 + xp.sqrt(1 + size * size))))
    return xp.choose(is_negative, -value, value)
