"""Intervals that expressions stay in, which prove a sum free of cancellation."""

import math
from fractions import Fraction

from ogive.codegen.algebra.expressions import ACCUMULATIONS, INFINITY, Expr, parts
from ogive.codegen.algebra.records import (
    EVERYTHING,
    NEGATIVE,
    POSITIVE,
    UNIT,
    Interval,
    meet,
    monotone,
    record,
)

_SIGNED: dict[int, Interval] = {1: POSITIVE, -1: NEGATIVE, 0: EVERYTHING}


def float_exp(y: float) -> float:
    return math.exp(y) if y < 700 else math.inf


def float_log(v: float) -> float:
    return math.log(v) if v > 0 else -math.inf


_FIXED: dict[str, Interval] = {
    "pi": (math.pi, math.pi),
    "inf": (math.inf, math.inf),
    "length": (1.0, math.inf),
    "share": UNIT,
    "in_range": UNIT,
}


class Ranges:
    def __init__(self) -> None:
        self._facts: dict[Expr, Interval] = {}
        self._known: dict[Expr, Interval] = {}

    def assume(self, expr: Expr, interval: Interval) -> None:
        scale, powers = parts(expr)
        if list(powers.values()) == [1]:
            (atom,) = powers
            narrower = _times(interval, _point(1 / scale))
            self._facts[atom] = meet(self._facts.get(atom, EVERYTHING), narrower)
            self._known.clear()

    def assume_order(self, low: Expr, high: Expr) -> None:
        """Take it that low <= high."""
        self.assume(high, (self(low)[0], math.inf))
        self.assume(low, (-math.inf, self(high)[1]))
        self.assume(high - low, POSITIVE)

    def within(self, accumulation: Expr) -> "Ranges":
        """What holds in the body of an integral or sum."""
        _, first, last, variable = accumulation.args
        inner = self._copy()
        lows, highs = zip(self(first), self(last), strict=True)
        if accumulation.op == "compositions":
            inner.assume(variable, (0.0, highs[0]))
        elif accumulation.op != "area" or self._direction(first, last) > 0:
            inner.assume(variable, (lows[0], highs[1]))
            for low, high in ((first, variable), (variable, last)):
                if -INFINITY is not low and high is not INFINITY:
                    inner.assume_order(low, high)
        else:
            inner.assume(variable, (min(lows), max(highs)))
        return inner

    def given(self, expr: Expr, sign: int) -> "Ranges":
        narrower = self._copy()
        narrower.assume(expr, _SIGNED[sign])
        return narrower

    def _copy(self) -> "Ranges":
        copy = Ranges()
        copy._facts = dict(self._facts)
        return copy

    def _direction(self, first: Expr, last: Expr) -> int:
        return 1 if first is -INFINITY or last is INFINITY else self.sign(last - first)

    def sign(self, expr: Expr) -> int:
        """1 or -1 where the expression never has the other sign, and otherwise 0."""
        low, high = self(expr)
        return 1 if low >= 0 else -1 if high <= 0 else 0

    def agree(self, *expressions: Expr) -> bool:
        """Whether all have the same sign."""
        return {self.sign(each) for each in expressions} in ({1}, {-1})

    def __call__(self, expr: Expr) -> Interval:
        if expr not in self._known:
            low, high = self._interval(expr)
            found = (-math.inf if math.isnan(low) else low, math.inf if math.isnan(high) else high)
            self._known[expr] = meet(found, self._facts.get(expr, EVERYTHING))
        return self._known[expr]

    def _interval(self, expr: Expr) -> Interval:
        match expr.op, expr.args:
            case "number" | "product" | "sum", _:
                return self._arithmetic(expr)
            case "switch", (test, *branches):
                cases = (self._case(each, test, sign) for sign, each in enumerate(branches, -1))
                lows, highs = zip(*cases, strict=True)
                return min(lows), max(highs)
            case "index", (first, last):
                return self(first)[0], self(last)[1]
            case ("element", (inner, _)) | ("expanded", (inner,)):
                return self(inner)
            case "total", (body, _):
                return _times(self(body), POSITIVE)
            case op, (body, first, last, _) if op in ACCUMULATIONS:
                direction = self._direction(first, last) if op == "area" else 1
                return _SIGNED[direction * self.within(expr).sign(body)]
            case "routine", (function, *_):
                return _SIGNED[function.label.is_positive]
        bounds = _FIXED.get(expr.op) or record(expr.op).bounds
        return bounds(*map(self, expr.args)) if callable(bounds) else bounds

    def _case(self, branch: Expr, test: Expr, sign: int) -> Interval:
        """A multiple of the test has a known sign, as in abs()."""
        if not parts(test)[1].keys() <= parts(branch)[1].keys():
            return self(branch)
        signed = _SIGNED[sign] if sign else (0.0, 0.0)
        return meet(self(branch), _times(signed, self(branch / test)))

    def _arithmetic(self, expr: Expr) -> Interval:
        scale, powers = parts(expr)
        if expr.op == "sum" and scale == 1:
            lows, highs = zip(*map(self, expr.args), strict=True)
            return sum(lows), sum(highs)
        interval = _point(scale)
        for atom, power in powers.items():
            interval = _times(interval, _raised(self(atom), power))
        return interval


def _point(value: Fraction) -> Interval:
    try:
        return float(value), float(value)
    except OverflowError:
        return POSITIVE if value > 0 else NEGATIVE


def _times(one: Interval, other: Interval) -> Interval:
    corners = [a * b if a and b else 0.0 for a in one for b in other]
    return min(corners), max(corners)


def _raised(interval: Interval, power: Fraction | int) -> Interval:
    low, high = interval
    if power == 1:
        return interval
    if low >= 0:
        return monotone(lambda v: float_exp(float(power) * float_log(v)))(interval)
    if high <= 0:
        return _times(_raised((-high, -low), power), _point(Fraction(-1 if power % 2 else 1)))
    return EVERYTHING if power % 2 else POSITIVE
