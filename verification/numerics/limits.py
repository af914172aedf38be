"""Limits and derivatives taken numerically, by going very close at high precision."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise

from flint import arb, ctx, fmpq

from ogive.verification.numerics.balls import (
    INFINITY,
    Function,
    Number,
    accuracy,
    ball,
    finite,
    is_infinite,
    magnitude,
    may_be_zero,
    real,
    sign,
    uncertainty,
    widened,
)
from ogive.verification.numerics.outcomes import Imprecise, NoValue, Unresolved
from ogive.verification.numerics.protocols import Evaluator

# The distances tried are 2^-k for these k.
_CLOSENESS = (*(2**k for k in range(1, 13)), *(4**k for k in range(7, 17)))

_CLOSE, _CLOSEST = 256, 4096
_GLANCE_WORK = 5000

_SPACING = 20  # interpolation nodes are 2^-20 apart


def limit(
    machine: Evaluator, f: Function, point: Callable[[], Number], side: int, *, costly: bool
) -> Number:
    """The limit from one side, or from both if `side` is 0."""
    if is_infinite(point()):
        side = -sign(point())
    elif costly and (value := _interpolated(machine, f, point(), side)) is not None:
        return value
    if side:
        return one_sided(machine, f, point, side)
    found = []
    for each in (1, -1):
        try:
            found.append(one_sided(machine, f, point, each))
        except NoValue:
            if each == -1 and not found:
                raise
        if found and point() == 0:
            break  # parameters and lifetimes approach 0 from above
    if len(found) == 2 and not (found[0] == found[1] or ball(found[0]).overlaps(ball(found[1]))):
        raise Unresolved("the limits from the two sides differ")
    return found[0]


def _interpolated(machine: Evaluator, f: Function, point: Number, side: int) -> Number | None:
    """The value of a polynomial through a few nearby points, if f is smooth enough for that.

    An integral is too costly to be had at the precision that coming very close would need.
    """
    machine.effort.estimated = True
    goal = machine.effort.goal
    offsets = [k * (side or (-1) ** k) for k in range(1, goal // _SPACING + 4)]
    try:
        with machine.effort.nested():
            values = {k: finite(f(point + fmpq(k, 2**_SPACING))) for k in offsets}
    except NoValue:
        return None
    best, rougher = (
        sum(ball(values[k]) * math.prod(fmpq(j, j - k) for j in nodes if j != k) for k in nodes)
        for nodes in (offsets, offsets[:-1])
    )
    value = widened(best, magnitude(ball(best).mid() - ball(rougher).mid()) + 4)
    return value if accuracy(value) > goal - 12 else None


def one_sided(machine: Evaluator, f: Function, point: Callable[[], Number], side: int) -> Number:
    """The limit as the point is approached from above (1) or below (-1)."""
    machine.effort.estimated = True

    def near(k: int) -> Number:
        to = point()
        offset = arb((side, -k)) * 1.0859375  # off the powers of 2, where a sine may be zero
        if is_infinite(to):
            return f(-1 / offset)
        is_small = not may_be_zero(to) and magnitude(to) < 0
        return f(to + offset * abs(to) if is_small else to + offset)

    found = _approached(machine, near, _CLOSE)
    if is_infinite(found) or not _moves_later(machine, near, found):
        return found
    return _approached(machine, near, math.inf)


def _moves_later(machine: Evaluator, near: Callable[[int], Number], settled: Number) -> bool:
    """What has settled may move again far closer in, on a scale set by extreme parameters."""
    for k in _CLOSENESS[-7::3]:
        with suppress(NoValue), machine.effort.sparing(_GLANCE_WORK):
            if not ball(finite(near(k))).overlaps(widened(settled, uncertainty(settled) + 8)):
                return True
    return False


def _approached(machine: Evaluator, near: Callable[[int], Number], close: float) -> Number:
    """The limit of near(k), taken no sooner than k = `close`."""
    goal = machine.effort.goal
    values: list[Number] = []

    def at(k: int) -> Number:
        floor = magnitude(values[-1]) - 2 * goal if values else -math.inf
        with machine.effort.nested():
            return ball(real(machine.sharply(partial(near, k), goal + 8, floor)))

    reached = 0
    for k in _CLOSENESS:
        try:
            value = at(k)
        except NoValue:
            if values:
                break
            if k > 16:
                raise
            continue  # the function may not exist so far from the point
        if may_be_zero(value) and magnitude(value) >= 1e300:
            break  # only a bound is left of it
        is_level = [magnitude(value - each) < magnitude(value) - goal for each in values]
        is_blurred = len(values) > 1 and uncertainty(value) > magnitude(values[-1] - values[-2]) + 8
        if is_blurred and not (all(is_level) or accuracy(value - values[-1]) > 8):
            break  # rounding or quadrature now hides more than nearness shows
        values.append(value)
        reached = k
        is_falling = len(values) > 4 and magnitude(value) < magnitude(values[-2])
        if k >= close and magnitude(value) < -1e6 and (is_falling or may_be_zero(value)):
            break
        if len(values) > 2 and is_level[-2] and k >= max(close, all(is_level) * _CLOSEST):
            break
    if len(values) < 3:
        raise Imprecise("a limit could not be approached closely enough")
    if (found := _settled(values)) is not None:
        return found
    if _runs_away(values):
        return sign(values[-1]) * INFINITY
    with suppress(NoValue):  # it may settle in the last stretch before precision runs out
        found = _settled([values[-1], *(at(reached + reached * k // 8) for k in (1, 2, 3))])
    if found is None:
        raise Unresolved("a limit does not settle")
    return found


def _settled(values: list[Number]) -> Number | None:
    steps = [after - before for before, after in pairwise(values[-4:])]
    if all(b.contains(0) or magnitude(b) < magnitude(a) - 0.8 for a, b in pairwise(steps)):
        return widened(values[-1], magnitude(steps[-1]) + 2)
    return None


def _runs_away(values: list[Number]) -> bool:
    """Whether values are large, and grow with no sign of slowing. A CDF may start as briskly."""
    if magnitude(values[-1]) >= 1e300:  # where sizes, as floats, no longer differ
        return bool(values[-1] / values[-2] > 2 and values[-2] / values[-3] > 2)
    steps = [after - before for before, after in pairwise(values[-4:])]
    if len(values) <= 8 or len({sign(step) for step in steps if accuracy(step) > 2}) != 1:
        return False
    earlier, later = (magnitude(b) - magnitude(a) for a, b in pairwise(steps))
    is_large = magnitude(values[-1]) > 1 and magnitude(steps[-1]) > magnitude(values[-1]) - 4
    return is_large and earlier > 0.5 and later > 0.9 * earlier


def slope(machine: Evaluator, f: Function, point: Number) -> Number:
    """A central difference, for the few functions whose derivative has no formula."""
    machine.effort.estimated = True
    scale = 0 if ball(point).contains(0) else min(0, math.floor(magnitude(point)))
    step = arb((1, scale - ctx.prec // 4))
    with machine.effort.nested():
        fine, coarse = ((f(point + h) - f(point - h)) / (2 * h) for h in (step, 2 * step))
    return widened(finite(fine), magnitude(finite(fine - coarse)))
