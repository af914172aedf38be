"""Limits and derivatives taken numerically, by going very close at high precision."""

import math
from collections.abc import Callable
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
_CLOSENESS = (*(2**k for k in range(1, 13)), *(4**k for k in range(7, 14)))

_CLOSE, _CLOSEST = 256, 4096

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
    goal = machine.effort.goal

    def near(k: int) -> Number:
        to = point()
        offset = arb((side, -k)) * 1.0859375  # off the powers of 2, where a sine may be zero
        if is_infinite(to):
            return f(-1 / offset)
        is_small = not may_be_zero(to) and magnitude(to) < 0
        return f(to + offset * abs(to) if is_small else to + offset)

    values: list[Number] = []
    for k in _CLOSENESS:
        floor = magnitude(values[-1]) - 2 * goal if values else -math.inf
        try:
            with machine.effort.nested():
                value = ball(real(machine.sharply(partial(near, k), goal + 8, floor)))
        except NoValue:
            if values:
                break
            if k > 16:
                raise
            continue  # the function may not exist so far from the point
        # What has been level from the start may yet move, on a scale set by extreme parameters.
        is_level = [magnitude(value - each) < magnitude(value) - goal for each in values]
        is_blurred = len(values) > 1 and uncertainty(value) > magnitude(values[-1] - values[-2]) + 8
        if is_blurred and not (all(is_level) or accuracy(value - values[-1]) > 8):
            break  # rounding or quadrature now hides more than nearness shows
        values.append(value)
        is_falling = len(values) > 4 and magnitude(value) < magnitude(values[-2])
        if magnitude(value) < -1e6 and (is_falling or k >= _CLOSEST):
            break
        if len(values) > 2 and is_level[-2] and k >= (_CLOSEST if all(is_level) else _CLOSE):
            break
    return _destination(values)


def _destination(values: list[Number]) -> Number:
    if len(values) < 3:
        raise Imprecise("a limit could not be approached closely enough")
    steps = [after - before for before, after in pairwise(values[-4:])]
    sizes = [magnitude(step) for step in steps]
    if all(
        a.contains(0) or after < before - 0.8
        for a, (before, after) in zip(steps[1:], pairwise(sizes), strict=True)
    ):
        return widened(values[-1], sizes[-1] + 2)
    signs = {sign(step) for step in steps if accuracy(step) > 2}
    growing = all(after > before + 0.5 for before, after in pairwise(sizes))
    if growing and len(signs) == 1 and len(values) > 8:
        return signs.pop() * INFINITY
    raise Unresolved("a limit does not settle")


def slope(machine: Evaluator, f: Function, point: Number) -> Number:
    """A central difference, for the few functions whose derivative has no formula."""
    machine.effort.estimated = True
    scale = 0 if ball(point).contains(0) else min(0, math.floor(magnitude(point)))
    step = arb((1, scale - ctx.prec // 4))
    with machine.effort.nested():
        fine, coarse = ((f(point + h) - f(point - h)) / (2 * h) for h in (step, 2 * step))
    return widened(finite(fine), magnitude(finite(fine - coarse)))
