"""Where a density is greatest, however many peaks it has and however narrow they are."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from flint import arb, ctx

from ogive.verification.numerics import landmarks, limits, roots
from ogive.verification.numerics.balls import (
    INFINITY,
    Function,
    Number,
    ball,
    is_infinite,
    magnitude,
    real,
    sign,
)
from ogive.verification.numerics.outcomes import Imprecise, Singular, Unresolved
from ogive.verification.numerics.protocols import Curve
from ogive.verification.numerics.real_line import CENTRE, Line

_STEPS = (*(k / 8 for k in range(64)), *range(8, 24), 32, 48, 64, *(4**k for k in range(4, 20)))
_GRID = {CENTRE + side * step for side in (-1, 1) for step in _STEPS}

# Where the slope is read on each side of a narrow feature, in its widths.
_AROUND = (0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 32)


def argmax(f: Curve, slope: Function, line: Callable[[], Line]) -> Number:
    """At a zero of the slope, at a border between cases, or at an end of the line."""
    machine = f.machine
    machine.effort.estimated = True
    rise = partial(roots.along, machine, slope, line, most=3 * ctx.prec)
    chart = landmarks.chart(f.gauges(whole=True), lambda s: line().at(s)[0])
    places = _places(chart)
    below, above = [s for s in places if s < CENTRE], [s for s in places if s >= CENTRE]
    survey = sorted([*_outward(rise, below[::-1]), *_outward(rise, above)], key=lambda e: e[0])
    if not survey:
        raise Unresolved("the density is flat, so it has no single mode")

    def height(s: Number) -> Number:
        return ball(real(machine.sharply(lambda: f.at(line().at(s)[0]), machine.effort.goal)))

    heights = []
    for before, after, *_ in chart.borders:
        heights.append((height(before).max(height(after)), line().at(before.union(after))[0]))
        if any(rise(s) == 0 and height(s) >= heights[-1][0].lower() for s in (before, after)):
            heights.append((heights[-1][0], None))  # a plateau, none of which is the mode
    for (a, at_a), (b, at_b) in pairwise(survey):
        is_border = any(a <= each.before and each.after <= b for each in chart.borders)
        if at_a > 0 and at_b < 0 and not is_border:
            goal = machine.effort.goal + max(0, -math.floor(magnitude(b - a)))
            x = line().at(roots.crossing(rise, a, b, at_a, at_b, goal))[0]
            heights.append((ball(real(f.at(x))), x))
    for end, side, (s, value) in ((line().lower, 1, survey[0]), (line().upper, -1, survey[-1])):
        if sign(value) == -side and not is_infinite(end):
            top = ball(limits.one_sided(machine, f.at, partial(ball, end), side))
            # A peak may yet lie between the end and the last point surveyed.
            heights.append((top, ball(end).union(line().at(s)[0])))
    for position, (top, x) in enumerate(heights):
        others = heights[:position] + heights[position + 1 :]
        if x is not None and all(top > other for other, _ in others):
            return x
    raise Imprecise("the density has no single highest point")


def summits(f: Curve, lower: int | None, upper: int | None) -> set[int]:
    """Integers among which f is greatest: its ends, and each local maximum with its neighbours."""
    f.machine.effort.estimated = True
    line = Line(-INFINITY if lower is None else lower, INFINITY if upper is None else upper)
    chart = landmarks.chart(f.gauges(whole=True), lambda s: line.at(s)[0])
    points = (line.at(s)[0] for s in _places(chart) if abs(s) < 64)
    inner = {int(x.mid().floor().unique_fmpz()) + k for x in points for k in (0, 1)}

    def rises(k: int) -> bool:
        return bool(f.machine.sharply(lambda: ball(real(f.at(k + 1) - f.at(k))), 4) > 0)

    found = {end for end in (lower, upper) if end is not None}
    slopes = [(k, rises(k)) for k in sorted(inner) if line.lower <= k and k + 1 <= line.upper]
    for (a, is_rising), (b, still_rises) in pairwise(slopes):
        if is_rising and not still_rises:
            while b - a > 1:
                middle = (a + b) // 2
                a, b = (middle, b) if rises(middle) else (a, middle)
            found |= {b, b + 1}
    return found


def _outward(rise: Function, places: list[Number]) -> Iterator[tuple[Number, Number]]:
    """The slope where it is not zero, until precision has run out far from the centre."""
    for s in places:
        try:
            if sign(value := rise(s)):
                yield s, value
        except (Unresolved, Singular):
            if abs(s) > 200:
                return


def _places(chart: landmarks.Chart) -> list[Number]:
    places = [arb(s) for s in _GRID]
    for place, width, *_, is_sample in chart.landmarks:
        if width < 1 / 4 or abs(place) > 8:
            if is_sample and width < 2**-8:
                raise Unresolved("the terms of a series may have narrow peaks")
            places += [(place + side * k * width).mid() for k in _AROUND for side in (-1, 1)]
    for before, after, *_ in chart.borders:
        places += [before, after]
    return sorted(places)
