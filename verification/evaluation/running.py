"""Sums and integrals of which only a limit moves, continued from where they are known.

This keeps a law that is defined by its hazard, density or mass usable inside another integral.
"""

import bisect
from collections.abc import Callable

from flint import ctx

from ogive.verification.evaluation.bodies import Body
from ogive.verification.evaluation.closures import Thunk
from ogive.verification.evaluation.terms import Terms
from ogive.verification.numerics import landmarks
from ogive.verification.numerics.balls import (
    INFINITY,
    Number,
    accuracy,
    ball,
    is_infinite,
    magnitude,
)
from ogive.verification.numerics.integrals import panels
from ogive.verification.numerics.real_line import End, Line
from ogive.verification.numerics.sums import series

# A running integral starts this much better than it must be, since errors gather along it.
_SPARE_BITS = 14


def running_sum(terms: Terms) -> Callable[[int, float], Number]:
    def total(first: int, last: float) -> Number:
        tables, goal = terms.machine.tables, terms.machine.effort.goal
        key = total, goal, ctx.prec
        value = None
        if key in tables and last - first > series.MAX_EXACT_TERMS:
            start, stop, value = tables[key]
            if first == start and 0 < last - stop < last - first:
                value = ball(value) + series.total(terms, stop + 1, last)
            elif last == stop and 0 < first - start < series.MAX_EXACT_TERMS:
                value = ball(value) - series.total(terms, start, first - 1)
            else:
                value = None
        if value is None or accuracy(value) < goal - _SPARE_BITS:
            value = series.total(terms, first, last)
        tables[key] = first, last, value
        return value

    return total


def running_integral(f: Body, end: End, direction: int, whole: Thunk) -> Thunk:
    """`whole` integrates from the fixed end; `direction` is 1 if it is the upper end that moves."""
    machine, everywhere = f.machine, Line(-INFINITY, INFINITY)

    def step(start: Number, x: Number, error: float) -> Number | None:
        if f.is_modulated and any(abs(phase(x) - phase(start)) > 1 for phase in f.phases):
            return None
        if f not in machine.tables:
            gauges = f.gauges(steady=True, whole=True)
            machine.tables[f] = landmarks.chart(gauges, lambda s: everywhere.at(s)[0])
        is_plain = machine.tables[f].is_plain(start, x)
        return panels.across(f.at, start, x, machine.effort.goal, error) if is_plain else None

    def value() -> Number:
        x = ball(end())
        if is_infinite(x):
            return whole()
        goal = machine.effort.goal
        known = machine.tables.setdefault((whole, goal), [])
        position = bisect.bisect_right(known, x.mid(), key=lambda entry: entry[0].mid())
        nearest = sorted(
            known[max(position - 1, 0) : position + 1], key=lambda e: magnitude(e[0] - x)
        )
        for start, so_far in nearest:
            gain = step(start, x, magnitude(so_far) - goal - _SPARE_BITS)
            if gain is not None and accuracy(result := so_far + direction * gain) >= goal:
                break
        else:
            with machine.effort.aiming(goal + _SPARE_BITS):
                result = whole()
        known.insert(position, (x, result))
        return result

    return value
