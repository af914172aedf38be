"""Intervals that expressions stay in, which prove a sum free of cancellation."""

import math
from collections.abc import Callable
from fractions import Fraction

from ogive.codegen.algebra.expressions import ACCUMULATIONS, INFINITY, Expr, parts

Interval = tuple[float, float]

EVERYTHING: Interval = (-math.inf, math.inf)
_POSITIVE: Interval = (0.0, math.inf)
_UNIT: Interval = (0.0, 1.0)
_SIGNED: dict[int, Interval] = {1: _POSITIVE, -1: (-math.inf, 0.0), 0: EVERYTHING}


def _exp(y: float) -> float:
    return math.exp(y) if y < 700 else math.inf


def _log(v: float) -> float:
    return math.log(v) if v > 0 else -math.inf


# Functions that only rise or only fall, whose range follows from the ends of their argument's.
_MONOTONE: dict[str, Callable[[float], float]] = {
    "exp": _exp,
    "expm1": lambda y: math.expm1(y) if y < 700 else math.inf,
    "log": _log,
    "sqrt": lambda v: math.sqrt(max(v, 0.0)),
    "atan": math.atan,
    "acot": lambda y: math.atan2(1.0, y),
    "erf": math.erf,
    "erfc": math.erfc,
}

_FIXED: dict[str, Interval] = {
    "pi": (math.pi, math.pi),
    "inf": (math.inf, math.inf),
    "length": (1.0, math.inf),
    "alternating": (-1.0, 1.0),
    "lambertw_lower": (-math.inf, -1.0),
    **dict.fromkeys(["erfcx", "stage_pdf", "least", "abs"], _POSITIVE),
    **dict.fromkeys(["gamma_p", "gamma_q", "beta_i", "share", "stage_cdf", "stage_sf"], _UNIT),
    **dict.fromkeys(["log_gamma_p", "log_gamma_q", "log_stage_cdf"], (-math.inf, 0.0)),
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
            self._facts[atom] = _meet(self._facts.get(atom, EVERYTHING), narrower)
            self._known.clear()

    def assume_order(self, low: Expr, high: Expr) -> None:
        """Take it that low <= high."""
        self.assume(high, (self(low)[0], math.inf))
        self.assume(low, (-math.inf, self(high)[1]))
        self.assume(high - low, _POSITIVE)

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
            self._known[expr] = _meet(found, self._facts.get(expr, EVERYTHING))
        return self._known[expr]

    def _interval(self, expr: Expr) -> Interval:
        match expr.op, expr.args:
            case "number" | "product" | "sum", _:
                return self._arithmetic(expr)
            case "log_near", (v, excess):
                low, high = (math.log1p(e) if e > -1 else -math.inf for e in self(excess))
                return _meet((low, high), _image(_log, self(v)))
            case "sin" | "cos", (y,):
                return _wave(self(y), 0.0 if expr.op == "sin" else math.pi / 2)
            case "switch", (_, *branches):
                lows, highs = zip(*map(self, branches), strict=True)
                return min(lows), max(highs)
            case "index", (first, last):
                return self(first)[0], self(last)[1]
            case "element", (vector, _):
                return self(vector)
            case "total", (body, _):
                return _times(self(body), _POSITIVE)
            case op, (body, first, last, _) if op in ACCUMULATIONS:
                direction = self._direction(first, last) if op == "area" else 1
                return _SIGNED[direction * self.within(expr).sign(body)]
            case "routine", (function, *_):
                return _SIGNED[function.label.is_positive]
            case "eix", (y,):
                return _SIGNED[min(self.sign(y), 0)]
            case "lambertw", (z,):
                return _meet(_SIGNED[self.sign(z)], (-1.0, math.inf))
            case "zeta", (s, _):
                return _SIGNED[self(s)[0] >= 1]
            case op, (y,) if op in _MONOTONE:
                return _image(_MONOTONE[op], self(y))
        return _FIXED.get(expr.op, EVERYTHING)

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
        return _POSITIVE if value > 0 else (-math.inf, 0.0)


def _meet(one: Interval, other: Interval) -> Interval:
    return max(one[0], other[0]), min(one[1], other[1])


def _image(function: Callable[[float], float], interval: Interval) -> Interval:
    ends = [function(end) for end in interval]
    return min(ends), max(ends)


def _times(one: Interval, other: Interval) -> Interval:
    corners = [a * b if a and b else 0.0 for a in one for b in other]
    return min(corners), max(corners)


def _raised(interval: Interval, power: Fraction | int) -> Interval:
    low, high = interval
    if power == 1:
        return interval
    if low >= 0:
        return _image(lambda v: _exp(float(power) * _log(v)), interval)
    if high <= 0:
        return _times(_raised((-high, -low), power), _point(Fraction(-1 if power % 2 else 1)))
    return EVERYTHING if power % 2 else _POSITIVE


def _wave(angle: Interval, phase: float) -> Interval:
    """The range of sin(angle + phase), where its sign is plain."""
    low, high = (round((end + phase) / math.pi, 12) for end in angle)
    if low >= 0 and high <= 1:
        return _UNIT
    return (-1.0, 0.0) if (low >= -1 and high <= 0) or (low >= 1 and high <= 2) else (-1.0, 1.0)
