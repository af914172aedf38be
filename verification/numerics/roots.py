"""Quantiles: the least point at which an increasing function reaches a level."""

import math
from collections.abc import Callable
from functools import partial

from flint import arb, ctx

from ogive.verification.numerics.balls import (
    Function,
    Number,
    ball,
    is_infinite,
    is_lost,
    magnitude,
    real,
    sign,
)
from ogive.verification.numerics.effort import MAX_PRECISION
from ogive.verification.numerics.outcomes import Imprecise, Nonexistent, NoValue, Unresolved
from ogive.verification.numerics.protocols import Evaluator
from ogive.verification.numerics.real_line import CENTRE, End, Line

_MAX_STEPS = 400


def along(
    machine: Evaluator, f: Function, line: Callable[[], Line], s: Number, most: int = MAX_PRECISION
) -> Number:
    """f at the place s of the line, with enough bits to tell its sign."""
    return ball(real(machine.sharply(lambda: f(line().at(s)[0]), 12, most=most)))


def root(machine: Evaluator, excess: Function, line: Callable[[], Line]) -> Number:
    """A ball around the least point at which an increasing function is not negative."""
    if line().lower < 0 < line().upper:  # a root near 0 may be of any order of size
        side = _side_of_zero(machine, excess)
        if side == 0:
            return 0
        if side is not None:
            return root(machine, excess, partial(_half, line, side))
    value = partial(along, machine, excess, line)
    a = arb(CENTRE)
    at_a = value(a)
    direction = 1 if sign(at_a) < 0 else -1
    stride = 1.0
    for count in range(_MAX_STEPS):
        b = a + direction * stride
        try:
            at_b = value(b)
            has_crossed = (sign(at_b) < 0) != (direction > 0)
        except Imprecise:  # too far into a tail for any precision
            if stride > 2**-10:
                stride /= 4
                continue
            if not _is_at_end(line(), a, machine.effort.goal):
                raise
            break
        if has_crossed:
            return line().at(crossing(value, a, b, at_a, at_b, machine.effort.goal))[0]
        if stride > 2**44:
            break
        a, at_a, stride = b, at_b, stride * (2 if count > 2 else 1)
    else:
        raise Unresolved("a root was not found")
    end = line().upper if direction > 0 else line().lower
    if is_infinite(end) or (direction > 0 and ball(real(excess(end))) < 0):
        raise Nonexistent("the distribution function never reaches that level")
    return ball(end).union(line().at(a)[0])  # it jumps past the level there


def _side_of_zero(machine: Evaluator, excess: Function) -> int | None:
    """The sign of the root, if that can be told."""
    try:
        if (at_zero := sign(excess(0))) != 0:
            return -at_zero
        just_below = machine.sharply(lambda: excess(arb((-1, -machine.effort.goal))), 4)
        return 0 if sign(just_below) < 0 else -1
    except NoValue:
        return None


def _half(line: Callable[[], Line], side: int) -> Line:
    return Line(0, line().upper) if side > 0 else Line(line().lower, 0)


def _is_at_end(line: Line, s: Number, goal: int) -> bool:
    x, end = line.at(s)[0], line.upper if s > 0 else line.lower
    return not is_infinite(end) and magnitude(x - end) < magnitude(x) - goal


def crossing(f: Function, a: Number, b: Number, at_a: Number, at_b: Number, goal: int) -> Number:
    """A ball of radius 2^-goal about a place between a and b where f stops being negative.

    Secant steps inside the bracket are each nudged past the root, so that both ends close in.
    """
    nudge = arb((1, -goal - 6))
    history = [(a, at_a), (b, at_b)]
    widths = [math.inf] * 3
    for _ in range(_MAX_STEPS + 3 * goal):
        widths.append(magnitude(b - a))
        if widths[-1] < -goal - 2:
            return a.union(b)
        (s, at_s), (t, at_t) = history[-2:]
        guess = (t - at_t.mid() * (t - s) / (at_t.mid() - at_s.mid())).mid()
        guess = (guess + (nudge if guess > t else -nudge)).mid()
        stalled = widths[-1] > widths[-4] - 1 and not abs(guess - t) < abs(t - s) / 4
        if stalled or not (guess - a) * (guess - b) < 0:
            guess = ((a + b) / 2).mid()
        value = f(guess)
        if is_lost(value):
            return _within_noise(f, guess, nudge, a.union(b))
        if (value < 0) == (at_a < 0):
            a, at_a = guess, value
        else:
            b, at_b = guess, value
        history.append((guess, value))
    raise Unresolved("a root was not found")


def refinable(f: Function, a: Number, b: Number) -> End:
    """Where f changes sign between a and b, to the current precision."""
    found: dict[int, Number] = {}

    def place() -> Number:
        if ctx.prec not in found:
            at_a, at_b = f(a), f(b)
            goal = ctx.prec - 24 - max(0, math.ceil(magnitude(b)))
            has_signs = at_a * at_b < 0
            found[ctx.prec] = crossing(f, a, b, at_a, at_b, goal) if has_signs else a.union(b)
        return found[ctx.prec]

    return place


def _within_noise(f: Function, centre: Number, radius: Number, bracket: Number) -> Number:
    """Nearly the least ball about `centre`, from `radius` up, with certain signs at its ends."""
    best, small, large = bracket, magnitude(radius) - 4, magnitude(bracket.rad())
    while radius < bracket.rad() and large - small > 4:
        if f((centre - radius).mid()) * f((centre + radius).mid()) < 0:
            best, large = centre + arb(0, radius * 1.001), magnitude(radius)
        else:
            small = magnitude(radius)
        radius = arb((1, round((small + large) / 2)))
    return best
