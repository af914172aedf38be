"""Two derivatives of the logarithm of an incomplete gamma or beta function, by its shapes and by u.

Here u is log(z), or log(z/(1 - z)), in which both laws are log-concave exponential families. So a
derivative by a shape is the mean of a statistic in the tail less that in the whole law, and a
second derivative is the same for a covariance. In floats those come from a quadrature that runs
away from the mode; the other tail is the complement.

A table has the gradient in row 0, from column 1 on, and the Hessian below that.
"""

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.haste import HURRIED
from ..arithmetic.protocol import Number
from .betas import beta_i
from .primitive import in_range, primitive

Long = np.longdouble
# The steps of the trapezoidal rule that are tried in turn.
_STEPS = (1 / 16, 1 / 48)
# A search takes one, which is shorter for a shape below 1.
_HURRIED_STEP, _HURRIED_SHORT_STEP = 1 / 6, 1 / 10
# Halving the step squares the error, so this much may change.
_SETTLED = 3e-9
# How far the logarithm of the density must fall, in a search and otherwise.
_DROP, _HURRIED_DROP = 50.0, 24.0
_ERROR = 1e-14
_AT_ONCE = 256
_LARGEST_EXPONENT = 600.0
_SMALLEST_SHAPE = 1e-12


class _Tails(NamedTuple):
    """Tails that run from some points away from the mode. The last two start at the mode itself.

    `along(v)` gives, at a distance v in u, how much the statistics have changed, and then the
    logarithm of the density and its slope.
    """

    side: np.ndarray
    # The statistics and the logarithm of the density, less those at the mode.
    start: np.ndarray
    height: np.ndarray
    # The slope plus the root of the curvature at the start, and the least slope far out.
    pace: np.ndarray
    final_slope: Any
    along: Callable[[np.ndarray], tuple[list[np.ndarray], np.ndarray, np.ndarray]]


def _with_mode(z: np.ndarray, mode: Any, is_above: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.append(z, [mode, mode]), np.append(np.where(is_above, 1, -1), [-1, 1])


def _gamma_tails(a: Any, z: np.ndarray) -> _Tails:
    z, side = _with_mode(z, a, z > a)
    log_ratio = np.log(z / a)

    def along(v: np.ndarray) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        change = np.minimum(side * v, _LARGEST_EXPONENT)
        slope = -z * np.expm1(change)
        return [change], a * change + slope, slope

    return _Tails(side, log_ratio[None], a * log_ratio - (z - a), abs(z - a) + np.sqrt(z), a, along)


def _beta_tails(a: Any, b: Any, z: np.ndarray, rest: np.ndarray) -> _Tails:
    is_above = z * b > rest * a
    (z, side), (rest, _) = _with_mode(z, a / (a + b), is_above), _with_mode(rest, b / (a + b), z)
    start = np.log1p([[b / a], [a / b]]) - np.log1p([rest / z, z / rest])
    # Of z and the rest, one fades along a tail and the other fills.
    fading, filling = np.where(side < 0, (z, rest), (rest, z))

    def along(v: np.ndarray) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        near = np.minimum(v, _LARGEST_EXPONENT)
        grown = np.expm1(near)
        excess = fading * grown / (1 + filling * grown)
        fall, rise = near - v - np.log1p(filling * grown), np.log1p(excess)
        first, second = np.where(side < 0, fall, rise), np.where(side < 0, rise, fall)
        return [first, second], a * first + b * second, -side * (a + b) * filling * excess

    pace = abs(a * rest - b * z) + np.sqrt((a + b) * z * rest)
    return _Tails(side, start, a * start[0] + b * start[1], pace, min(a, b), along)


def _quadrature(tails: _Tails, step: float, drop: float) -> tuple[Any, ...]:
    """The area of each tail, the means and covariances in it, and whether the rule has settled."""
    scale = 1 / np.maximum(tails.pace, 1)
    reach = drop * max(1, np.fmax.reduce(1 / (tails.final_slope * scale)))
    counts = np.arange(-math.ceil(math.log(drop) / step), math.ceil(math.log(reach) / step) + 2)
    nodes = counts.astype(scale.dtype)[:, None] * step
    bend = np.exp(-nodes)
    v = np.exp(nodes - bend) * scale
    statistics, logs, slope = tails.along(v)
    weights = np.exp(logs) * v * (1 + bend)
    area = weights.sum(axis=0)
    weights /= area
    values = np.array([*statistics, slope])
    means = (values * weights).sum(axis=1)
    spread = values[:-1] - means[:-1, None]
    covariances = np.einsum("ivn,jvn->ijn", spread * weights, spread)
    is_settled = (abs(2 * weights[::2].sum(axis=0) - 1) < _SETTLED) & (logs[-1] < 4 - drop)
    return area * step, means, covariances, is_settled


def _table(tails: _Tails, side: int, step: float) -> np.ndarray:
    """For the mass on this side of each point. Unless hurried, it is NaN where digits are lost."""
    is_hurried = HURRIED.get()
    area, means, covariances, is_settled = _quadrature(
        tails, step, _HURRIED_DROP if is_hurried else _DROP
    )
    # The whole law is a mixture of the two tails from the mode.
    whole = area[-2:].sum()
    shares = area[-2:] / whole
    gap = means[:-1, -1:] - means[:-1, -2:-1]
    mean = (means[:-1, -2:] @ shares)[:, None]
    covariance = (covariances[..., -2:] @ shares + shares[0] * shares[1] * gap * gap.T)[..., None]
    rate = -tails.side / area
    mass = np.exp(tails.height) * area / whole
    odds, is_own = mass / (1 - mass), tails.side == side

    def arranged(gradient: np.ndarray, hessian: np.ndarray, mixed: np.ndarray) -> np.ndarray:
        table = np.zeros((len(mixed) + 1, len(mixed) + 1, len(area)), area.dtype)
        table[0, 1:-1], table[0, -1], table[1:-1, 1:-1] = gradient, rate, hessian
        table[1:, -1] = table[-1, 1:] = mixed
        return table

    def complement(table: np.ndarray) -> np.ndarray:
        other = table.copy()
        other[1:, 1:] += (1 + odds) * table[0, 1:] * table[0, 1:, None]
        return np.where(is_own, table, -odds * other)

    table = complement(
        arranged(tails.start + means[:-1] - mean, covariances - covariance, -rate * means)
    )
    if is_hurried:
        return table[..., :-2]
    gradient = abs(tails.start) + abs(means[:-1]) + abs(mean)
    sizes = abs(arranged(gradient, abs(covariances) + abs(covariance), rate * means))
    # The logarithm of the density is a difference of terms that grow with the shapes.
    noise = 4 + tails.pace[-1] + np.where(is_own, 0, abs(tails.height))
    errors = abs(complement(sizes)) * noise * np.finfo(area.dtype).eps
    is_sound = (errors <= _ERROR * abs(table)).all(axis=(0, 1)) & is_settled & is_settled[-2:].all()
    return np.where(is_sound, table, np.nan)[..., :-2]


def _in_floats(tails: Callable[..., _Tails], side: int, shapes: Any, *points: Any) -> np.ndarray:
    shape = np.broadcast_shapes(*map(np.shape, (*shapes, *points)))
    table = np.full((len(shapes) + 2, len(shapes) + 2, math.prod(shape)), np.nan)
    if all(np.ndim(each) == 0 and _SMALLEST_SHAPE < each < np.inf for each in shapes):
        quick = _HURRIED_SHORT_STEP if min(shapes) < 1 else _HURRIED_STEP
        kind, steps = (np.float64, [quick]) if HURRIED.get() else (Long, [*_STEPS])
        at, rows = partial(tails, *map(kind, shapes)), np.array(np.broadcast_arrays(*points), kind)
        rows = rows.reshape(len(points), -1)
        is_usable = reduce(np.logical_and, map(in_range, rows))
        for step in steps:
            missing = np.flatnonzero(np.isnan(table[0, 1]) & is_usable)
            for start in range(0, len(missing), _AT_ONCE):
                some = missing[start : start + _AT_ONCE]
                table[..., some] = _table(at(*rows[:, some]), side, step)
    return table.reshape(*table.shape[:2], *shape)


def _is_whole(table: np.ndarray, *_: Any) -> np.ndarray:
    return np.isfinite(table).all(axis=(0, 1))


def _by_jets(xp: Any, log_mass: Any, shapes: list[Number], z: Number, *slopes: Number) -> Any:
    """`slopes` are two derivatives of z by u."""
    from ..arithmetic.jets import Jet, Jets  # Jets are built on the special functions.

    last = len(shapes) + 1
    seeds = [Jet({(): shape, (k,): xp.number(1)}) for k, shape in enumerate(shapes, 1)]
    point = Jet({(): z, (last,): slopes[0], (last, last): slopes[1]})
    parts = log_mass(Jets(xp), *seeds, point).parts
    pairs = combinations_with_replacement(range(last + 1), 2)
    return {(i, j): xp.number(parts.get((i, j) if i else (j,), 0)) for i, j in pairs}


@primitive(
    scipy=lambda _, is_upper, a, z: _in_floats(_gamma_tails, 1 if is_upper else -1, [a], z),
    trusted=_is_whole,
    is_mass=True,
)
def gamma_slopes(xp: Any, is_upper: Number, a: Number, z: Number) -> Any:
    upper = bool(xp.estimate(is_upper))
    return _by_jets(xp, lambda jets, *at: jets.log_gamma(*at, upper=upper), [a], z, z, z)


@primitive(
    scipy=lambda _, a, b, z, rest: _in_floats(_beta_tails, -1, [a, b], z, rest),
    trusted=_is_whole,
    is_mass=True,
)
def beta_slopes(xp: Any, a: Number, b: Number, z: Number, rest: Number) -> Any:
    def log_mass(jets: Any, *at: Number) -> Number:
        return jets.log(beta_i(jets, *at, rest))

    return _by_jets(xp, log_mass, [a, b], z, z * rest, z * rest * (rest - z))
