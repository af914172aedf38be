"""The error functions, by DLMF 7.6 and 7.9."""

import math

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .gammas import gamma_fraction, gamma_series
from .primitive import in_range, is_normal, primitive


@primitive(scipy=lambda special, y: special.erf(y))
def erf(xp: Careful, y: Number) -> Number:
    return _error_function(xp, y, complement=False)


@primitive(scipy=lambda special, y: special.erfc(y), trusted=lambda value, _: is_normal(value))
def erfc(xp: Careful, y: Number) -> Number:
    return _error_function(xp, y, complement=True)


@primitive(scipy=lambda special, y: special.erfcx(y))
def erfcx(xp: Careful, y: Number) -> Number:
    """erfc(y) * exp(y^2)."""
    far = xp.estimate(y) > math.sqrt(xp.bits / 12)
    large = xp.choose(far, y, xp.number(xp.bits))
    return xp.branch(
        far,
        lambda: large * gamma_fraction(xp, xp.number(0.5), large * large) / xp.sqrt(xp.pi),
        lambda: xp.exp(y * y) * erfc(xp, y),
    )


@primitive(
    scipy=lambda special, y: special.log_ndtr(y * -math.sqrt(2)),
    trusted=lambda value, _: in_range(-value),
)
def log_half_erfc(xp: Careful, y: Number) -> Number:
    """log(erfc(y)/2)."""
    return xp.log_near_one(erfc(xp, y) / 2, erfc(xp, -y) / -2)


def _error_function(xp: Careful, y: Number, *, complement: bool) -> Number:
    """erf(y) or erfc(y)."""
    rough = xp.estimate(y)
    far = np.abs(rough) > math.sqrt(xp.bits / 12)

    def from_series() -> Number:
        small = xp.choose(far, xp.number(0), y)
        series = gamma_series(xp, xp.number(0.5), small * small)
        value = 2 * small * xp.exp(-small * small) * series / xp.sqrt(xp.pi)
        return 1 - value if complement else value

    def from_fraction() -> Number:
        large = xp.choose(far, xp.choose(rough < 0, -y, y), xp.number(xp.bits))
        tail = xp.exp(-large * large) * erfcx(xp, large)
        if complement:
            return xp.choose(rough < 0, 2 - tail, tail)
        return xp.choose(rough < 0, tail - 1, 1 - tail)

    return xp.branch(far, from_fraction, from_series)
