"""The circular functions and their inverses."""

import math

from ogive.codegen.algebra.constructors import call, cos, sin, sqrt, switch
from ogive.codegen.algebra.expressions import INFINITY, ONE, PI, ZERO, Expr
from ogive.codegen.algebra.records import (
    UNIT,
    Function,
    Interval,
    monotone,
)


def _wave(angle: Interval, phase: float = 0.0) -> Interval:
    """The range of sin(angle + phase), where its sign is plain."""
    low, high = (round((end + phase) / math.pi, 12) for end in angle)
    if low >= 0 and high <= 1:
        return UNIT
    return (-1.0, 0.0) if (low >= -1 and high <= 0) or (low >= 1 and high <= 2) else (-1.0, 1.0)


def _asin(y: Expr) -> Expr:
    return 2 * call("atan", y / (1 + sqrt(1 - y**2)))


def _acos(y: Expr) -> Expr:
    return PI / 2 - _asin(y)


def _atan_gap(y: Expr, at: Expr) -> Expr:
    """By the tangent of half the difference, which holds whatever the signs."""
    return 2 * call("atan", (y - at) / (sqrt(1 + y**2) * sqrt(1 + at**2) + 1 + y * at))


def _if_positive(y: Expr, error: Expr) -> Expr:
    """An error that is small for large y of either sign, where only one sign will do."""
    return switch(y, ONE, ONE, error)


RECORDS = (
    Function(
        "sin(y)",
        inverse=lambda t: [_asin(t), PI - _asin(t)],
        cost=30,
        partials=lambda y: (cos(y),),
        bounds=_wave,
        gaps={None: lambda y, at: 2 * cos((y + at) / 2) * sin((y - at) / 2)},
        leading={ZERO: lambda y: (y, y**2)},
        is_sensitive=True,
    ),
    Function(
        "cos(y)",
        inverse=lambda t: [_acos(t), -_acos(t)],
        cost=30,
        partials=lambda y: (-sin(y),),
        bounds=lambda angle: _wave(angle, math.pi / 2),
        gaps={None: lambda y, at: -2 * sin((y + at) / 2) * sin((y - at) / 2)},
        leading={ZERO: lambda y: (ONE, y**2)},
        is_sensitive=True,
    ),
    Function("tan(y)", meaning=lambda y: sin(y) / cos(y)),
    Function("cot(y)", meaning=lambda y: cos(y) / sin(y)),
    Function("sec(y)", meaning=lambda y: 1 / cos(y)),
    Function("csc(y)", meaning=lambda y: 1 / sin(y)),
    Function("asin(y)", meaning=_asin),
    Function("acos(y)", meaning=_acos),
    Function(
        "atan(y)",
        inverse=lambda t: [sin(t) / cos(t)],
        cost=30,
        partials=lambda y: (1 / (1 + y**2),),
        exact={ZERO: ZERO, ONE: PI / 4}.get,
        bounds=monotone(math.atan),
        limits={-INFINITY: -PI / 2, INFINITY: PI / 2},
        gaps={
            None: _atan_gap,
            INFINITY: lambda y: -call("acot", y),
            -INFINITY: lambda y: call("acot", -y),
        },
        leading={ZERO: lambda y: (y, y**2), INFINITY: lambda y: (PI / 2, _if_positive(y, 1 / y))},
    ),
    # pi/2 - atan(y).
    Function(
        "acot(y)",
        partials=lambda y: (-1 / (1 + y**2),),
        exact={ZERO: PI / 2, ONE: PI / 4}.get,
        bounds=monotone(lambda y: math.atan2(1.0, y)),
        limits={-INFINITY: PI, INFINITY: ZERO},
        leading={
            INFINITY: lambda y: (1 / y, _if_positive(y, y**-2)),
            -INFINITY: lambda y: (PI, _if_positive(-y, 1 / y)),
        },
    ),
)
