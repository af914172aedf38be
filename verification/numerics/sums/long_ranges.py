"""A sum of very many terms that vary smoothly is an integral, but for corrections at its ends.

Near an end, a change of case or a narrow feature, the terms are added one by one.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise

from flint import arb, fmpq

from ogive.verification.numerics import landmarks
from ogive.verification.numerics.balls import (
    INFINITY,
    Number,
    accuracy,
    ball,
    magnitude,
    uncertainty,
    widened,
)
from ogive.verification.numerics.outcomes import Divergent, NoValue, Singular, Unresolved
from ogive.verification.numerics.protocols import Curve, Summand
from ogive.verification.numerics.real_line import Line


def chart(f: Curve, first: int, last: float) -> landmarks.Chart:
    line = Line(first, INFINITY if last == math.inf else last)
    return landmarks.chart(f.gauges(steady=True, whole=True), lambda s: line.at(s)[0])


def last_feature(terms: Summand, f: Curve, first: int) -> float:
    """The index of the last change of case, or hump that could matter beside the largest term."""
    found = chart(f, first, math.inf)
    marks = [mark for mark in found.landmarks if magnitude(mark.x) < 1000]

    def size(x: Number) -> float:
        try:
            return magnitude(terms.machine.sharply(lambda: f.amplitude(ball(x).mid()), 4))
        except NoValue:
            return -math.inf

    sizes = [size(mark.x) for mark in marks]
    negligible = max([size(first + 1), *sizes]) - 2 * terms.machine.effort.goal
    humps = [
        float(mark.x + 2 * mark.span)
        for mark, height in zip(marks, sizes, strict=True)
        if height + magnitude(mark.span) > negligible
        if mark.width < 1 / 8 or height > size((3 * first + mark.x) / 4)
    ]
    borders = [float(border.x) for border in found.borders if magnitude(border.x) < 1000]
    return max([-math.inf, *humps, *borders])


def total(terms: Summand, first: int, last: float) -> Number | None:
    """None unless the terms are smooth enough for this to reach the goal."""
    if terms.curve is None or terms.curve.phases:
        return None
    try:
        value = _total(terms, terms.curve, first, last)
    except (Unresolved, Singular):
        return None
    return value if accuracy(value) > terms.machine.effort.goal / 2 else None


def _total(terms: Summand, f: Curve, first: int, last: float) -> Number:
    effort = terms.machine.effort
    effort.estimated = True
    reach = math.ceil(0.6 * effort.goal) + 12
    result: Number = 0
    position = first
    for start, stop in _smooth_stretches(f, first, last, reach):
        if not all(_is_smooth(f, k) for k in (start, int(min(stop, 2**40 + start)))):
            raise Unresolved("the terms of a sum do not lie on a smooth curve")
        result += sum(terms.stream(position)(start - position))
        try:
            result += f.integral(start, INFINITY if stop == math.inf else stop)
        except Divergent:
            raise Divergent("the terms of a series fall too slowly") from None
        tolerance = max(magnitude(result) - effort.goal - 4, uncertainty(result))
        result += _correction(list(terms.stream(start)(reach)), tolerance)
        if stop == math.inf:
            return result
        position = int(stop) + 1
        result += _correction(list(terms.stream(position - reach)(reach))[::-1], tolerance)
    return result + sum(terms.stream(position)(int(last) - position + 1))


def _smooth_stretches(f: Curve, first: int, last: float, reach: int) -> Iterator[tuple[int, float]]:
    found = chart(f, first, last)
    rough = [border.x for border in found.borders]
    rough += [mark.x for mark in found.landmarks if mark.span < reach / 4]
    places = {int(x.mid().floor().unique_fmpz()) for x in rough if magnitude(x) < 1000}
    for before, after in pairwise(sorted({first, last, *places})):
        if after - before > 4 * reach:
            yield int(before) + reach, after - reach


def _is_smooth(f: Curve, k: int) -> bool:
    """Whether the curve keeps near the chord between two terms, unlike that of Gamma(a - k)."""
    places = [k + fmpq(tenths, 10) for tenths in (-10, 0, 3, 7, 10)]
    values = [ball(f.machine.sharply(partial(f.at, arb(x)), 8)) for x in places]
    if not all(type(value) is type(values[0]) for value in values):
        return False
    if any(value.contains(0) for value in values):
        return True  # too small to tell, and the integral will show if it matters
    before, _, *between, after = (magnitude(value / values[1]) for value in values)
    bend = abs(before + after) + 1e-6 * (1 + abs(after))
    return all(abs(size - u * after) < bend for size, u in zip(between, (0.3, 0.7), strict=True))


def _correction(terms: Sequence[Number], tolerance: float) -> Number:
    """What the sum has more than the integral at one end, by Gregory's formula."""
    differences = list(map(ball, terms))
    total, previous, best = arb(0), math.inf, (math.inf, arb(0))
    for order in range(len(terms)):
        piece = _gregory(order + 1) * differences[0]
        total += piece
        error, previous = max(magnitude(piece), previous) + 3, magnitude(piece)
        best = min(best, (error, total), key=lambda pair: pair[0])
        if error < tolerance:
            break
        differences = [b - a for a, b in pairwise(differences)]
    return widened(best[1], best[0])


@cache
def _gregory(n: int) -> Number:
    """The coefficient of z^n in z/log(1 + z)."""
    earlier = (_gregory(k) * fmpq((-1) ** (n - k + 1), n - k + 1) for k in range(n))
    return sum(earlier) if n else fmpq(1)
