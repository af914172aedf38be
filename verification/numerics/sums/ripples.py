"""Series whose terms oscillate: a weighted mean of the partial sums has no ripple left.

The weights are the "exponential of a semicircle" of Barnett, Magland and af Klinteberg (2019),
which damps by e^-beta every frequency that makes 2*beta radians across the window. A mean would
also give a value to a series that has none, so the decay of the terms is settled apart.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate, combinations_with_replacement, pairwise

from flint import arb, ctx

from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    ball,
    magnitude,
    uncertainty,
    widened,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Divergent, NoValue, Unresolved
from ogive.verification.numerics.protocols import Summand
from ogive.verification.numerics.sums import acceleration, convergence
from ogive.verification.numerics.sums.convergence import FAR, NEAR
from ogive.verification.numerics.sums.partial_sums import PartialSums

# The size of oscillating terms at an index is the largest of this many, or of a whole period.
_WINDOW, _WIDEST = 12, 1000

Phase = Callable[[int], Number]


def lasting_phases(terms: Summand) -> list[Phase]:
    """Those that never stop turning, unlike that of sin(1/j)."""

    def turns(phase: Phase) -> bool:
        try:
            return magnitude(ball(phase(NEAR)).real - ball(phase(2**32)).real) > -20
        except NoValue:
            return True

    return list(filter(turns, terms.phases))


def window(terms: Summand, phases: Sequence[Phase], index: int) -> int:
    """Where a period shows in cases, all its terms may vanish but one."""
    if not (terms.curve and terms.curve.is_modulated):
        return _WINDOW
    paces = (float(abs(_pace(terms, phase, index))) for phase in phases)
    periods = [math.ceil(math.pi / pace) + 1 for pace in paces if pace * _WIDEST > math.pi]
    return max([_WINDOW, *periods])


def _far_size(terms: Summand, index: int) -> float:
    return convergence.size_near(terms, index, window(terms, lasting_phases(terms), index))


def _is_known(terms: Summand, index: int) -> bool:
    """Whether the largest term near an index has a size, and not only a bound on that."""
    indices = range(index, index + window(terms, lasting_phases(terms), index))
    values = (terms.machine.sharply(partial(terms.at, j), 4) for j in indices)
    return accuracy(max(values, key=magnitude)) >= 4


def check_decay(terms: Summand) -> bool:
    """Terms that do not tend to 0 show it both in their amplitude and in themselves.

    False if far terms are out of reach.
    """
    try:
        near, far = _far_size(terms, NEAR), _far_size(terms, FAR)
    except Unresolved:
        return False
    if far < near - 6 or far < -1e4:
        return True
    amplitude = [convergence.size_at(terms.machine, terms.guide, j, 40) for j in (NEAR, FAR)]
    if amplitude[1] < amplitude[0] - 1e-8 and far < near + 2:
        return True
    if not _is_known(terms, FAR):
        return False
    if far > near - 2 and _far_size(terms, 1 << 1024) > near - 2 and not terms.hides_a_rate():
        raise Divergent("the terms of a series do not tend to 0")
    raise Unresolved("a series takes too long to show whether it converges")


def averaged(sums: PartialSums, phases: Sequence[Phase]) -> Number | None:
    """The sum of terms that oscillate about zero or about a power of the index, as far as seen."""
    terms, tolerance = sums.terms, sums.tolerance
    indices = sums.first + len(sums.seen) // 4, sums.next, NEAR
    paces = [[_pace(terms, phase, j) for j in indices] for phase in phases]
    if not _have_shown_themselves(paces, len(sums.seen)):
        return None
    is_even = bool(paces) and all(map(_is_even, paces))
    # Unless a phase is known to grow evenly, it may grow like the square root of the index.
    value = _mean(sums, (1,) if is_even else (2, 1))
    if uncertainty(value) <= tolerance + 8 or not is_even or sums.next < 8 * sums.first:
        return value
    drifting = _drifting_mean(sums)
    return value if drifting is None else min(value, drifting, key=uncertainty)


def _pace(terms: Summand, phase: Phase, index: int) -> Number:
    return terms.machine.sharply(lambda: ball(phase(index + 1) - phase(index)).real, 60, -60)


def _is_even(pace: Sequence[Number]) -> bool:
    return magnitude(pace[0] - pace[-1]) < -40


def _have_shown_themselves(paces: Sequence[Sequence[Number]], count: int) -> bool:
    """Whether every wave and every beat of two has turned often, and none will stand still later.

    Each pace is given early on, now and far out.
    """
    for early, now, late in paces:
        if not (_is_even([early, late]) or abs(late) < abs(now) < abs(early) < 3 / len(paces)):
            return False
    single = [now for _, now, _ in paces]
    beats = [a + way * b for a, b in combinations_with_replacement(single, 2) for way in (1, -1)]
    seen = [abs((each / 2).sin()) for each in (*single, *beats)]  # as whole indices see them
    return all(magnitude(each) < -50 or each * count > 8 for each in seen)


def changes_of_sign(terms: Sequence[Number]) -> int:
    return sum(ball(a * b).real < 0 for a, b in pairwise(terms))


def is_oscillating(seen: Sequence[Number]) -> bool:
    """Whether the later terms change sign again and again, and fall, though not at each step."""
    later = seen[len(seen) // 4 :]
    if len(later) < 16 or not 6 <= changes_of_sign(later) < len(later) - 1:
        return False
    eighth, half, end = (len(seen) * k // 8 for k in (1, 4, 8))
    sizes = [max(map(magnitude, seen[a:b])) for a, b in pairwise((eighth, 2 * eighth, half, end))]
    earlier, fall = sizes[0] - sizes[1], sizes[1] - sizes[2]
    return fall > max(0.2, 0.75 * earlier)


def _mean(sums: PartialSums, scales: Sequence[int]) -> Number:
    """The limit of partial sums that ripple about it, with the change between three windows."""
    windows = _Windows(sums.effort, sums.seen, sums.tolerance)
    found = []
    for scale in scales:
        best, *others = (windows.mean(len(sums.seen) * share, scale) for share in (1, 0.87, 0.75))
        error = max(magnitude(best.mid() - other.mid()) for other in others) + 2
        found.append(widened(best, max(error, sums.tolerance - 4)))
        if error < sums.tolerance:
            break
    return min(found, key=uncertainty)


def _order(goal: int) -> int:
    return goal // 6 + 10


def bits_lost(goal: int) -> int:
    """How much better than the goal terms must be, if their sums drift."""
    return 7 * _order(goal) // 2


def _drifting_mean(sums: PartialSums) -> Number | None:
    """Where the sums also drift like a power of the index, so do their means, and smoothly."""
    terms, order = sums.terms, _order(sums.goal)
    tolerance = sums.tolerance - bits_lost(sums.goal)
    windows = _Windows(sums.effort, [0] * max(sums.first, 0) + sums.seen, tolerance)
    means: list[Number] = []
    for j in range(order, 2 * order + 1):
        means.append(windows.mean(arb(len(windows.sums)) * j / (2 * order), 1))
        if len(means) == 4:
            a, b, c = (after - before for before, after in pairwise(means))
            if not abs(a * c / (b * b) - 1) < 0.1:
                return None

    def horizon(exponent: float) -> float:
        bits = 2048 if exponent < 1.5 else 256
        expected = sums.size() - exponent * (bits - math.log2(sums.next))
        with suppress(Unresolved):
            if _far_size(terms, 1 << bits) > expected - 40 and not terms.hides_a_rate():
                return math.inf
        return 0

    steps = [after - before for before, after in pairwise(means)]
    drift = acceleration.by_one_power(steps, order, horizon)
    return None if drift is None else means[0] + drift


class _Windows:
    def __init__(self, effort: Effort, terms: Sequence[Number], tolerance: float) -> None:
        self.effort, self.sums = effort, list(accumulate(terms))
        spread = max(magnitude(each - self.sums[-1]) for each in self.sums[len(terms) // 8 :])
        self.beta = 0.7 * min(max(spread - tolerance, 0), ctx.prec) + 6

    def mean(self, end: Number, scale: int) -> Number:
        """Over a window that is even in the root of the index of that order."""
        root = partial(arb.root, n=scale) if scale > 1 else arb
        top = root(arb(end))
        middle, half = top * 5 / 8, top * 3 / 8
        indices = range(math.floor(float(end) / 4**scale) + 1, math.ceil(float(end) - 1e-9))
        self.effort.spend(4 * len(indices))
        total, weights = arb(0), arb(0)
        for index in indices:
            u = root(arb(index))
            z = (u - middle) / half
            weight = ((1 - z * z).nonnegative_part().sqrt() * self.beta).exp().mid()
            weight = weight if scale == 1 else weight * u / index
            total, weights = total + weight * self.sums[index], weights + weight
        return total / weights
