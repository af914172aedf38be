"""Quantiles and modes: where a function crosses a level, and where it is greatest."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from flint import arb

from ogive.verification.numerics import limits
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
from ogive.verification.numerics.outcomes import Imprecise, Nonexistent, Singular, Unresolved
from ogive.verification.numerics.protocols import Evaluator
from ogive.verification.numerics.real_line import CENTRE, Line

_MAX_STEPS = 400
_STEPS = (*(k / 8 for k in range(64)), *range(8, 24), 32, 48, 64, *(4**k for k in range(4, 20)))
_GRID = sorted({CENTRE + side * step for side in (-1, 1) for step in _STEPS})


def _along(machine: Evaluator, f: Function, line: Callable[[], Line], s: Number) -> Number:
    """f at the place s of the line, with enough bits to tell its sign."""
    return ball(real(machine.sharply(lambda: f(line().at(s)[0]), 12)))


def root(machine: Evaluator, excess: Function, line: Callable[[], Line]) -> Number:
    """A ball around the point where an increasing function passes through zero."""
    along = partial(_along, machine, excess, line)
    a = arb(CENTRE)
    at_a = along(a)
    direction = -sign(at_a)
    stride = 1.0
    for count in range(_MAX_STEPS):
        b = a + direction * stride
        try:
            at_b = along(b)
            has_crossed = sign(at_b) != -direction
        except Imprecise:  # too far into a tail for any precision
            if stride < 2**-10:
                raise
            stride /= 4
            continue
        if has_crossed:
            return line().at(_crossing(along, a, b, at_a, at_b, machine.effort.goal))[0]
        if stride > 2**44:
            break
        a, at_a, stride = b, at_b, stride * (2 if count > 2 else 1)
    else:
        raise Unresolved("a root was not found")
    raise Nonexistent("the distribution function never reaches that level")


def _crossing(f: Function, a: Number, b: Number, at_a: Number, at_b: Number, goal: int) -> Number:
    """Secant steps inside a bracket, each nudged past the root so that both ends close in."""
    nudge = arb((1, -goal - 6))
    history = [(a, at_a), (b, at_b)]
    widths = [math.inf] * 3
    for _ in range(_MAX_STEPS + goal):
        if at_b == 0:
            return b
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
        if value * at_a > 0:
            a, at_a = guess, value
        else:
            b, at_b = guess, value
        history.append((guess, value))
    raise Unresolved("a root was not found")


def _within_noise(f: Function, centre: Number, radius: Number, bracket: Number) -> Number:
    """The least ball about `centre` at whose ends the signs are certain."""
    while radius < bracket.rad():
        if f((centre - radius).mid()) * f((centre + radius).mid()) < 0:
            return centre + arb(0, radius * 1.001)
        radius *= 16
    return bracket


def argmax(machine: Evaluator, f: Function, slope: Function, line: Callable[[], Line]) -> Number:
    """Where f is greatest: at a zero of its slope, or at an end of the line."""
    machine.effort.estimated = True
    along = partial(_along, machine, slope, line)
    survey = []
    for s in map(arb, _GRID):
        try:
            if sign(value := along(s)):
                survey.append((s, value))
        except (Unresolved, Singular):
            continue
    if not survey:
        raise Unresolved("the density is flat, so it has no single mode")

    heights = []
    for (a, at_a), (b, at_b) in pairwise(survey):
        if at_a > 0 and at_b < 0:
            x = line().at(_crossing(along, a, b, at_a, at_b, machine.effort.goal))[0]
            heights.append((ball(real(f(x))), x))
    for end, side, (s, value) in ((line().lower, 1, survey[0]), (line().upper, -1, survey[-1])):
        if sign(value) == -side and not is_infinite(end):
            height = ball(limits.one_sided(machine, f, partial(ball, end), side))
            # A peak may yet lie between the end and the last point surveyed.
            heights.append((height, ball(end).union(line().at(s)[0])))
    for height, x in heights:
        if all(other is height or height > other for other, _ in heights):
            return x
    raise Imprecise("the density has no single highest point")
