"""Inverse functions, by Newton's method, whose last step bounds the error."""

import math
from typing import Any

import numpy as np

from ..arithmetic.protocol import Careful, Number
from .primitive import CANCELLATION, in_range, primitive


def _lambert_is_trusted(w: Any, z: Any) -> Any:
    return in_range(abs(w)) & in_range(abs(z)) & (abs(w + 1) * CANCELLATION > 16)


def _scipy_lambert(special: Any, z: Any, branch: int = 0) -> Any:
    w = special.lambertw(z, branch, 1e-15)
    return np.where(w.imag == 0, w.real, np.nan)[()]


def _lambert_slopes(xp: Careful, w: Number, _: Number) -> tuple[Number, Number]:
    slope = xp.exp(-w) / (1 + w)
    return slope, -slope * slope * (2 + w) / (1 + w)


@primitive(scipy=_scipy_lambert, trusted=_lambert_is_trusted, slopes=_lambert_slopes)
def lambertw(xp: Careful, z: Number) -> Number:
    return _lambert(xp, z, lower=False)


@primitive(
    scipy=lambda special, z: _scipy_lambert(special, z, -1),
    trusted=_lambert_is_trusted,
    slopes=_lambert_slopes,
)
def lambertw_lower(xp: Careful, z: Number) -> Number:
    return _lambert(xp, z, lower=True)


def _lambert(xp: Careful, z: Number, *, lower: bool) -> Number:
    """The w with w*exp(w) = z, on the branch above -1 or that below."""
    rough, log_z = xp.estimate(z), xp.log(xp.abs(z))

    def near_the_branch_point() -> Number:
        p = xp.sqrt(2 * (1 + xp.exp(xp.number(1)) * z)) * (-1 if lower else 1)
        return p - 1 - p * p / 3

    def elsewhere() -> Number:
        is_far = lower | (rough > 3)
        return xp.branch(is_far, lambda: log_z - xp.log(xp.abs(log_z)), lambda: xp.log1p(z))

    def step(w: Number) -> Number:
        """Newton's, on w + log(w/z) = 0. Near z = 0 that is 0/0, so there on w - z*exp(-w) = 0."""
        is_small = (not lower) & (abs(rough) < 0.125)
        miss = xp.branch(is_small, lambda: w - z * xp.exp(-w), lambda: w * (w + xp.log(w / z)))
        return miss / (1 + w)

    w = xp.middle(xp.branch(rough < -0.25, near_the_branch_point, elsewhere))
    for _ in range(xp.bits.bit_length() + 2):
        w = xp.middle(w - step(w))
    # Twice a step bounds the error, unless it reaches to where the two branches meet.
    last = step(w)
    is_clear = xp.log_size(last / (1 + w)) < -4
    return xp.choose(is_clear, xp.widen(w, 2 * last), xp.number(math.nan))
