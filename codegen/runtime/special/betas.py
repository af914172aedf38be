"""The regularised incomplete beta function, by DLMF 8.17."""

from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import fraction
from .primitive import in_range, primitive

_LONGEST_SUM = 500


def _from_scipy(special: Any, *arguments: Any) -> Any:
    """From whichever of z and rest = 1 - z holds more digits."""
    a, b, z, rest = np.broadcast_arrays(*arguments)
    # For whole shapes SciPy sums binomial terms, with a power of the rounded 1 - z.
    is_long_sum = (a + b > _LONGEST_SUM) & (a % 1 == 0) & (b % 1 == 0)
    b = np.where(is_long_sum, np.nextafter(b, np.inf), b)
    is_low = z <= 0.75
    side = special.betainc(*np.where(is_low, (a, b, z), (b, a, rest)))
    value = np.where(is_low, side, 1 - side)
    # SciPy's complement is slower, and at a = b = 1/2 it loses a small argument.
    cancels = ~is_low & (side > 0.5)
    value[cancels] = special.betaincc(b[cancels], a[cancels], rest[cancels])
    return value[()]


def _is_trusted(value: Any, a: Any, b: Any, z: Any, rest: Any) -> Any:
    """For b < 40 SciPy builds on z^a, which may be subnormal when the value is 1e65 times it."""
    is_normal = (value > 1e-200) | (a * np.log(z) > -660)
    return is_normal & in_range(value) & in_range(z) & in_range(rest)


def log_beta(xp: Careful, a: Number, b: Number) -> Number:
    return xp.lgamma(a) + xp.lgamma(b) - xp.lgamma(a + b)


def _slopes(
    xp: Careful, _: Number, a: Number, b: Number, z: Number, rest: Number
) -> tuple[Number, Number]:
    density = xp.exp((a - 1) * xp.log(z) + (b - 1) * xp.log(rest) - log_beta(xp, a, b))
    return density, density * ((a - 1) / z - (b - 1) / rest)


@primitive(scipy=_from_scipy, trusted=_is_trusted, slopes=_slopes, shapes=2, is_mass=True)
def beta_i(xp: Careful, a: Number, b: Number, z: Number, rest: Number) -> Number:
    """I(a, b, z), where rest = 1 - z. Beyond the mean it is the complement of I(b, a, rest)."""
    beyond = xp.estimate(z * (b + 1) - rest * (a + 1)) > 0
    a, b = xp.choose(beyond, b, a), xp.choose(beyond, a, b)
    z, rest = xp.choose(beyond, rest, z), xp.choose(beyond, z, rest)

    def numerator(k: int) -> Number:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top / ((a + (k - 1)) * (a + k)) * z

    log_front = a * xp.log(z) + b * xp.log_near_one(rest, -z) - log_beta(xp, a, b)
    side = xp.exp(log_front) / (a * fraction(xp, numerator, lambda _: 1))
    return xp.choose(beyond, 1 - side, side)
