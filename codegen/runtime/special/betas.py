"""The regularised incomplete beta function, by DLMF 8.17."""

from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import fraction
from .primitive import in_range, primitive


def _from_scipy(special: Any, *arguments: Any) -> Any:
    """From whichever of z and rest = 1 - z holds more digits."""
    a, b, z, rest = np.broadcast_arrays(*arguments)
    low, high = z <= 0.9, ~(z <= 0.9)
    value = np.empty_like(z)
    value[low] = special.betainc(a[low], b[low], z[low])
    value[high] = special.betaincc(b[high], a[high], rest[high])
    return value[()]


def _is_trusted(value: Any, a: Any, b: Any, z: Any, rest: Any) -> Any:
    return in_range(value) & in_range(z) & in_range(rest)


def _slopes(
    xp: Careful, _: Number, a: Number, b: Number, z: Number, rest: Number
) -> tuple[Number, Number]:
    log_beta = xp.lgamma(a) + xp.lgamma(b) - xp.lgamma(a + b)
    density = xp.exp((a - 1) * xp.log(z) + (b - 1) * xp.log(rest) - log_beta)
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

    log_beta = xp.lgamma(a + 1) + xp.lgamma(b) - xp.lgamma(a + b)
    log_front = a * xp.log(z) + b * xp.log_near_one(rest, -z) - log_beta
    side = xp.exp(log_front) / fraction(xp, numerator, lambda _: 1)
    return xp.choose(beyond, 1 - side, side)
