"""An oscillating tail of an integral, as the series of its integrals over successive waves."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice, pairwise

from flint import arb

from ogive.verification.numerics import roots
from ogive.verification.numerics.balls import Function, Number, ball, magnitude, sign
from ogive.verification.numerics.integrals.survey import Infinite
from ogive.verification.numerics.landmarks import Landmark
from ogive.verification.numerics.outcomes import Divergent, NoValue, Unresolved
from ogive.verification.numerics.protocols import Curve
from ogive.verification.numerics.real_line import CENTRE, STEPS, End, Line
from ogive.verification.numerics.sums import ripples, series

# The integral between two ends, with the size of an error that will do.
Stretch = Callable[[End, End, float], Number]

_LONG = 600  # radians, past which waves cost less than panels over the whole of a tail


def tails(f: Curve, line: Callable[[], Line]) -> list["Tail"]:
    """One for each end of the line towards which some phase grows without bound."""
    found = []
    for direction in (-1, 1):
        angles = [partial(_along, phase, line, direction) for phase in f.phases]
        rises = {angle: rise for angle in angles if (rise := _far_rise(f, angle)) is not None}
        if lasting := sorted(rises, key=lambda angle: -magnitude(rises[angle])):
            found.append(Tail(f, line, direction, lasting, sign(rises[lasting[0]])))
    return [replace(tail, is_alone=len(found) == 1) for tail in found]


def _along(phase: Function, line: Callable[[], Line], direction: int, t: Number) -> Number:
    return ball(phase(line().at(direction * t)[0])).real


def _far_rise(f: Curve, angle: Function) -> Number | None:
    """How much a phase rises or falls far out, if it keeps doing so."""
    places = map(arb, (4, 32, 256))
    try:
        near, middle, far = (f.machine.sharply(partial(angle, t), 8, -20) for t in places)
    except NoValue:
        return None
    rise = far - middle
    is_lasting = not rise.contains(0) and magnitude(rise) > max(magnitude(middle - near), -10)
    return rise if is_lasting else None


@dataclass(frozen=True)
class Tail:
    """Its places t count from the centre of the line outward. Wave n ends where wave n + 1 starts,
    at a multiple of pi in the fastest phase.
    """

    f: Curve
    line: Callable[[], Line]
    direction: int
    angles: Sequence[Function]  # the fastest first
    way: int  # the sign of its rise
    is_alone: bool = True  # or else it keeps to its own half of the line

    def point(self, t: Number) -> Number:
        return self.line().at(self.direction * t)[0]

    def turns(self, t: Number) -> Number:
        """The fastest phase, in waves, and rising."""
        return self.way * self.angles[0](arb(t)) / arb.pi()

    def is_long(self, cuts: Sequence[float]) -> bool:
        inner, outer = sorted(max(self.direction * cut, 0) for cut in (cuts[0], cuts[-1]))
        waves = self.f.machine.sharply(lambda: self.turns(outer) - self.turns(inner), 4, 0)
        return bool(abs(waves) * math.pi > _LONG)

    def integral(self, stretch: Stretch, landmarks: Sequence[Landmark]) -> tuple[End, Number]:
        """Where the first wave starts, and the integral from there outward."""
        waves = _Waves(self, stretch, landmarks)
        try:
            return waves.end(0), series.total(waves, 0, math.inf)
        except Divergent:
            if not self.f.is_elementary:
                raise
            raise Infinite("the waves of an integrand do not die away quickly enough") from None


class _Waves:
    """The integrals over successive waves, as the terms of a series."""

    is_nested = has_series = has_only_integrals = may_have_humps = False
    curve = minorant = None

    def __init__(self, tail: Tail, stretch: Stretch, landmarks: Sequence[Landmark]) -> None:
        self.tail, self.stretch, self.landmarks = tail, stretch, landmarks
        self.machine = tail.f.machine
        self.origin = self._start()
        self.first = int(tail.turns(self.origin).mid().floor().unique_fmpz()) + 1
        self.phases = [partial(self._phase, angle) for angle in tail.angles]

    def _start(self) -> Number:
        """A place past which the phase only rises, and before which it has hardly begun to."""
        turns, steps = self.tail.turns, [step for step in STEPS if step <= 64]
        inward = [-step for step in reversed(steps) if self.tail.is_alone]
        places = [arb(CENTRE + step) for step in (*inward, 0, *steps)]
        falls = [b for a, b in pairwise(places) if not turns(a) < turns(b)]
        later = [place for place in places if not falls or place > falls[-1]]
        if not later or magnitude(turns(later[0])) > 40:
            raise Unresolved("an integrand oscillates too unevenly")
        return max(place for place in later if turns(place) - turns(later[0]) < 1)

    def _bracket(self, turns: Number, start: Number, stride: float) -> tuple[Number, Number]:
        while not self.tail.turns(start + stride) > turns:
            if stride > 2**44:
                raise Unresolved("an integrand oscillates too slowly to be followed")
            stride *= 2
        return start, start + stride

    def _place(self, n: int, start: Number, stride: float) -> End:
        level = self.first + n
        bracket = self._bracket(level, start, stride)
        return roots.refinable(lambda t: self.tail.turns(t) - level, *bracket)

    def _end(self, place: End) -> End:
        return lambda: self.tail.point(place())

    def end(self, n: int) -> End:
        return self._end(self._place(n, self.origin, 1))

    def ratio(self, first: int) -> None:
        return None

    def stream(self, first: int, exactly: bool = False) -> Callable[[int], Iterator[Number]]:
        """Waves that do not cancel in pairs leave a drift, which takes more bits to extrapolate."""
        goal = self.machine.effort.goal
        a, b = islice(self._integrals(first + 16, goal), 2)
        drifts = magnitude(a + b) > magnitude(a) - 1 and magnitude(self.guide(2**40)) > -1e4
        return partial(islice, self._integrals(first, goal + drifts * ripples.bits_lost(goal)))

    def _integrals(self, first: int, goal: int) -> Iterator[Number]:
        place, stride, largest = self._place(first, self.origin, 1), 1.0, -math.inf
        for n in count(first + 1):
            following = self._place(n, place().mid(), stride)
            ends = [self._end(place), self._end(following)][:: self.tail.direction]
            with self.machine.effort.aiming(goal):
                term = self.stretch(ends[0], ends[1], largest - goal - 8)
            yield term
            largest = max(largest, magnitude(term))
            place, stride = following, 1.25 * float(following() - place())

    def _roughly_at(self, n: Number) -> Number:
        """The place of wave n, however far, though perhaps not within it."""
        base = self.tail.turns(self.origin)
        rise = self.first + n - base

        def gap(t: Number) -> Number:
            return (1 + (self.tail.turns(t) - base) / rise).log() - arb(2).log()

        a, b = self._bracket(self.first + n, self.origin, 1)
        return roots.crossing(gap, a, b, gap(a), gap(b), 80).mid()

    def _over_a_wave(self, f: Function, t: Number) -> Number:
        step = arb((1, -60))
        pace = (self.tail.turns(t + step) - self.tail.turns(t - step)) / (2 * step)
        x, slope = self.tail.line().at(self.tail.direction * t)
        return f(x) * slope / pace

    def at(self, n: int) -> Number:
        """A number of the size of that term, as it may be: the integrand somewhere in the wave."""
        somewhere = (n + arb(n % 13 + 0.5) / 13) * (1 + arb((n % 13, -40)))
        return self._over_a_wave(self.tail.f.at, self._roughly_at(somewhere))

    def guide(self, n: int) -> Number:
        return self._over_a_wave(self.tail.f.amplitude, self._roughly_at(arb(n)))

    def _phase(self, angle: Function, n: int) -> Number:
        if angle is self.tail.angles[0]:
            return n * arb.pi()
        return angle(self._place(n, self.origin, 1)())

    def last_nonzero(self) -> float:
        return math.inf

    def onset(self) -> float:
        """The last wave near a feature too narrow for the oscillation to cancel."""
        latest = 0.0
        for mark in self.landmarks:
            t = self.tail.direction * mark.place
            if t > self.origin:
                before, after = (self.tail.turns(t + side * mark.width) for side in (-1, 1))
                if after - before < self.machine.effort.goal:
                    latest = max(latest, min(float(after) - self.first, 1e300))
        return latest

    def is_transparent(self) -> bool:
        return False

    def hides_a_rate(self) -> bool:
        return False
