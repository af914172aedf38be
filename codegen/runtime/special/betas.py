"""The regularised incomplete beta function, by DLMF 8.17."""

from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .expansions import fraction
from .primitive import in_range, primitive

_LONGEST_SUM = 500
# What is left of 1 keeps its digits if no more than this is taken.
_MOST_TAKEN = 0.5


def _from_scipy(special: Any, a: Any, b: Any, z: Any, rest: Any) -> Any:
    """From whichever of z and rest = 1 - z holds more digits."""
    side, is_lower = _either_tail(special, a, b, z, rest)
    value = np.where(is_lower, side, 1 - side)
    # SciPy's complement is slower, and at a = b = 1/2 it loses a small argument.
    if np.count_nonzero(cancels := ~is_lower & (side > _MOST_TAKEN)):
        a, b, rest = (np.broadcast_to(each, value.shape)[cancels] for each in (a, b, rest))
        value[cancels] = special.betaincc(_not_whole(a, b), a, rest)
    return value[()]


def _either_tail(special: Any, a: Any, b: Any, z: Any, rest: Any) -> tuple[Any, Any]:
    """The mass on one side of z, and where that is the lower. For equal shapes it is the less."""
    other = _not_whole(a, b)
    if are_equal(a, b):
        return special.betainc(a, other, np.minimum(z, rest)), z <= rest
    is_lower = z <= 0.75
    shapes = np.where(is_lower, a, other), np.where(is_lower, other, a)
    return special.betainc(*shapes, np.where(is_lower, z, rest)), is_lower


def are_equal(a: Any, b: Any) -> bool:
    return type(a) is type(b) is np.float64 and a == b


def _not_whole(a: Any, b: Any) -> Any:
    """For whole shapes SciPy sums binomial terms, with a power of the rounded 1 - z."""
    if (is_long := a + b > _LONGEST_SUM) is np.False_:
        return b
    return np.where(is_long & (a % 1 == 0) & (b % 1 == 0), np.nextafter(b, np.inf), b)


def _is_trusted(value: Any, a: Any, b: Any, z: Any, rest: Any) -> Any:
    """For b < 40 SciPy builds on z^a, which may be subnormal when the value is 1e65 times it."""
    if (is_normal := in_range(value, 1e-200)) is not np.True_:
        is_normal = (is_normal | (a * np.log(z) > -660)) & in_range(value)
    return is_normal & in_range(z) & in_range(rest)


def _slopes(
    xp: Careful, _: Number, a: Number, b: Number, z: Number, rest: Number
) -> tuple[Number, Number]:
    density = xp.exp((a - 1) * xp.log(z) + (b - 1) * xp.log(rest) - xp.log_beta(a, b))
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

    log_front = a * xp.log(z) + b * xp.log_near_one(rest, -z) - xp.log_beta(a, b)
    side = xp.exp(log_front) / (a * fraction(xp, numerator, lambda _: 1))
    return xp.choose(beyond, 1 - side, side)
