"""Where a formula has features too narrow for any grid to hit: spikes, dips, steps and kinks.

A spike hides beside a broader term, but not from the parts of the formula that make it: in
exp(-z^2), z passes through 0 and through 1, and that shows from any distance. So those parts, the
gauges, are followed along the line from the innermost outward, each at the zeros of those before.
Sizes are base-2 logarithms.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from ogive.verification.numerics.balls import Function, Number, accuracy, ball, magnitude
from ogive.verification.numerics.outcomes import Imprecise, NoValue, Unresolved
from ogive.verification.numerics.protocols import Gauge, Role
from ogive.verification.numerics.real_line import CENTRE
from ogive.verification.numerics.roots import crossing

_STEPS = (1, 2, 4, 8, 16, 64, 512, 2**16, 2**24, 2**44)
_SHORT_STEPS = (1, 64)

_MAX_PLACES = 1500
_BESIDE = 2**16  # units, within which two places are one
_LEVEL = 3  # a gauge whose size changes by less than this between two places is resolved there


class Landmark(NamedTuple):
    """A place on the line, and the distance over which something changes there."""

    place: Number
    width: float
    x: Number  # with `span`, the same in terms of the variable
    span: Number
    is_sample: bool


class Border(NamedTuple):
    """Two very close places on the line, between which a gauge changes sign."""

    before: Number
    after: Number
    x: Number
    gauge: Gauge


@dataclass
class Chart:
    landmarks: list[Landmark] = field(default_factory=list)
    borders: list[Border] = field(default_factory=list)

    def is_plain(self, a: Number, b: Number) -> bool:
        """Whether one panel between two values of the variable would see all that is there."""
        narrow = (mark.x for mark in self.landmarks if 8 * mark.span < abs(b - a))
        return all((x - a) * (x - b) > 0 for x in (*narrow, *(each.x for each in self.borders)))


def chart(
    gauges: Sequence[Gauge],
    point: Function,
    is_void: Callable[[Number, Number], bool] = lambda a, b: False,
    *,
    is_short: bool = False,
) -> Chart:
    """`point` maps the line to the variable; `is_void` tells stretches known not to matter.

    A short range, such as one wave, needs fewer places to start from.
    """
    steps = (0, *(_SHORT_STEPS if is_short else _STEPS))
    grid = {CENTRE + side * step for side in (-1, 1) for step in steps}
    return _Search(gauges, point, is_void).run(sorted(grid)) if gauges else Chart()


class _Reading(NamedTuple):
    size: float
    value: Number


class _Search:
    """Places are integers, in a unit near the working precision: a float could not hold them."""

    def __init__(
        self, gauges: Sequence[Gauge], point: Function, is_void: Callable[[Number, Number], bool]
    ) -> None:
        self.gauges, self.point, self.is_void = gauges, point, is_void
        self.bits = ctx.prec - 56
        self.readings: dict[Gauge, dict[int, _Reading | None]] = {gauge: {} for gauge in gauges}
        self.zeros: set[int] = set()
        self.found = Chart()
        self.count = 0

    def run(self, grid: Sequence[float]) -> Chart:
        for s in grid:
            self._add(int(s * 128) << (self.bits - 7), self.gauges)
        for position, gauge in enumerate(self.gauges):
            later = self.gauges[position + 1 :]
            if gauge.role is Role.PHASE:
                self._fill(gauge, later)
                continue
            if gauge.role is Role.SIZE:
                self._check_zeros(gauge)
            for a, b, c in list(self._turns(gauge)):
                self._close_on_turn(gauge, a, b, c)
            for (a, at_a), (b, at_b) in pairwise(self._known(gauge)):
                if gauge.role is Role.SIZE and (at_a.size > 0) != (at_b.size > 0):
                    self._close_on_unit(gauge, a, b, later)
                elif gauge.role in (Role.SIGN, Role.CASE) and _changes_sign(at_a, at_b):
                    self._close_on_zero(gauge, a, b, later)
        self.found.borders.sort(key=lambda border: border.before)
        return self.found

    def _on_line(self, place: int) -> Number:
        return arb((place, -self.bits))

    def _add(self, place: int, gauges: Sequence[Gauge]) -> None:
        self.count += 1
        if self.count > _MAX_PLACES:
            raise Unresolved("a formula has too many narrow features to follow")
        x = self.point(self._on_line(place))
        for gauge in gauges:
            self.readings[gauge][place] = _read(gauge, x)

    def _size(self, gauge: Gauge, place: int) -> float:
        """Not a number, where the gauge cannot be read."""
        readings = self.readings[gauge]
        if place not in readings:
            readings[place] = _read(gauge, self.point(self._on_line(place)))
        return reading.size if (reading := readings[place]) else math.nan

    def _known(self, gauge: Gauge) -> list[tuple[int, _Reading]]:
        return sorted((place, each) for place, each in self.readings[gauge].items() if each)

    def _matters(self, a: int, b: int) -> bool:
        return not self.is_void(self._on_line(a), self._on_line(b))

    def _mark(self, gauge: Gauge, place: int, width: int) -> None:
        s, spread = self._on_line(place), max(width / (1 << self.bits), 1e-300)
        x = self.point(s)
        span = min(abs(self.point(s + side * spread) - x).mid() for side in (-1, 1))
        self.found.landmarks.append(Landmark(s, spread, x, span, gauge.is_sample))

    def _fill(self, gauge: Gauge, later: Sequence[Gauge]) -> None:
        """Add places until a phase moves by about a radian from each to the next."""
        waiting = list(pairwise(place for place, _ in self._known(gauge)))
        while waiting:
            a, b = waiting.pop()
            at_a, at_b = self.readings[gauge][a], self.readings[gauge][b]
            if not (at_a and at_b) or magnitude(at_a.value - at_b.value) < 0.5 or b - a < 2:
                continue
            if self._matters(a, b):
                self._add(middle := (a + b) // 2, [gauge, *later])
                waiting += [(a, middle), (middle, b)]

    def _check_zeros(self, gauge: Gauge) -> None:
        """A gauge that is still large and falling at a zero passes 1 too near it to be seen."""
        for zero in self.zeros:
            if (size := self._size(gauge, zero)) > 0:
                beside = _read(gauge, self.point(self._on_line(zero + _BESIDE)))
                is_falling = beside is not None and beside.size > size + _LEVEL
                if is_falling and self._matters(zero - _BESIDE, zero + _BESIDE):
                    raise Imprecise("a formula has a feature too narrow to follow")

    def _turns(self, gauge: Gauge) -> Iterator[tuple[int, int, int]]:
        known = self._known(gauge)
        for (a, at_a), (b, at_b), (c, at_c) in zip(known, known[1:], known[2:], strict=False):
            before, after = at_b.size - at_a.size, at_b.size - at_c.size
            if not (before * after > 0 and abs(before + after) > 1):
                continue
            has_zero = _changes_sign(at_a, at_b) or _changes_sign(at_b, at_c)
            if b not in self.zeros and not has_zero:  # else its width shows where a size passes 1
                yield a, b, c

    def _close_on_turn(self, gauge: Gauge, a: int, b: int, c: int) -> None:
        """Narrow a peak or trough at b until the gauge is nearly level across it."""
        way = 1 if self._size(gauge, b) > self._size(gauge, a) else -1

        def height(place: int) -> float:
            return way * self._size(gauge, place)

        falls_from_above_1 = gauge.role is Role.SIZE and way < 0 and self._size(gauge, a) > 0
        while c - a > 4:
            if falls_from_above_1 and self._size(gauge, b) < -_LEVEL:
                return  # its width is where it passes 1, and it may go on down to a double zero
            is_balanced = b - a <= 4 * (c - b) and c - b <= 4 * (b - a)
            if is_balanced and height(b) - min(height(a), height(c)) < _LEVEL - 1:
                self._mark(gauge, b, min(b - a, c - b))
                return
            probe = (a + b) // 2 if b - a > c - b else (b + c) // 2
            if math.isnan(height(probe)) or math.isinf(height(b)):
                return
            if _changes_sign(self.readings[gauge][probe], self.readings[gauge][b]):
                return  # two zeros were hidden here
            if height(probe) > height(b):
                a, b, c = (a, probe, b) if probe < b else (b, probe, c)
            else:
                a, c = (probe, c) if probe < b else (a, probe)

    def _close_on_unit(self, gauge: Gauge, a: int, b: int, later: Sequence[Gauge]) -> None:
        """Find where the size of a gauge passes 1, and how quickly."""
        if b in self.zeros:
            a, b = b, a
        zero, gap = a if a in self.zeros else None, abs(b - a)
        while abs(b - a) > 1:
            at_a, at_b = self._size(gauge, a), self._size(gauge, b)
            if abs(at_a - at_b) <= _LEVEL:
                place, width = a if abs(at_a) < abs(at_b) else b, abs(b - a)
                if abs(at_a - at_b) > 1e-3:  # or else it only lingers near 1
                    self._mark(gauge, place, width // 2)
                if 4 * width < gap:  # past a sharp bend, what is made of it may turn again
                    for side in (-2, 0, 2):
                        self._add(place + side * width, later)
                return
            middle = (a + b) // 2
            if zero is not None:  # the distance from it may be of any order
                distance = math.isqrt(max(abs(a - zero), 1) * abs(b - zero))
                nearer = zero + (distance if b > zero else -distance)
                middle = nearer if nearer not in (a, b) else middle
            if math.isnan(size := self._size(gauge, middle)):
                return
            a, b = (middle, b) if (size > 0) == (at_a > 0) else (a, middle)

    def _close_on_zero(self, gauge: Gauge, a: int, b: int, later: Sequence[Gauge]) -> None:
        if gauge.role is Role.CASE and not self._matters(a, b):
            return

        def along(s: Number) -> Number:
            return ball(gauge.read(self.point(s))).real

        s, t = self._on_line(a), self._on_line(b)
        try:
            zero = crossing(along, s, t, along(s), along(t), self.bits)
        except NoValue:
            if gauge.role is Role.CASE:
                raise Unresolved("the border between two cases was not found") from None
            return  # a pole, which the zero of its divisor has shown already
        if gauge.role is Role.CASE:
            near = zero + arb(0, (1, -self.bits))
            self.found.borders.append(Border(near.lower(), near.upper(), self.point(zero), gauge))
        # Just beside the zero, where what is made of it is small and not yet lost in rounding.
        beside = (zero.mid() + 16 * zero.rad()) * (1 << self.bits)
        place = int(beside.mid().floor().unique_fmpz()) + 2
        if not any(abs(place - other) < _BESIDE for other in self.zeros):
            self.zeros.add(place)
            self._add(place, later)


def _read(gauge: Gauge, x: Number) -> _Reading | None:
    try:
        value = ball(gauge.read(x))
    except NoValue:
        return None
    size = magnitude(value)
    # A ball around zero still gives a bound, which serves if it is small enough.
    is_known = accuracy(value) > 4 or size < (-16 if gauge.role is Role.SIZE else -4 * ctx.prec)
    return _Reading(size, value) if is_known and size < math.inf else None


def _changes_sign(a: _Reading | None, b: _Reading | None) -> bool:
    return bool(a and b and type(a.value) is type(b.value) is arb and a.value * b.value < 0)
