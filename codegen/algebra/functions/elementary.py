"""Powers, exponentials and logarithms, and the functions that choose between values."""

import math
from functools import reduce

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call, exp, log, sqrt, switch
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr, mul, number, parts
from ogive.codegen.algebra.ranges import float_exp, float_log
from ogive.codegen.algebra.records import (
    POSITIVE,
    Function,
    Interval,
    meet,
    monotone,
)

# A larger power of a number would take too long to work out exactly.
LARGEST_EXACT_POWER = 2000


def _power(base: Expr, y: Expr) -> Expr:
    if y.op == "number" and abs(y.label) > LARGEST_EXACT_POWER:
        return exp(y * log(base))
    if y.op == "number" and y.label.denominator == 2:
        return _root(base) ** y.label.numerator
    return fn.power(base, y)


def _root(v: Expr) -> Expr:
    """sqrt(x^2) is written x*sign(x), so that it can cancel an x beside it."""
    squared = [atom for atom, n in parts(v)[1].items() if atom.op == "symbol" and n == 2]
    sizes = mul(*(atom * switch(atom, -ONE, ONE, ONE) for atom in squared))
    return sizes * sqrt(v / mul(*squared) ** 2)


def _least(a: Expr, b: Expr) -> Expr:
    return switch(a - b, a, b, b)


def _greatest(a: Expr, b: Expr) -> Expr:
    return switch(a - b, b, a, a)


def _log_near_bounds(v: Interval, excess: Interval) -> Interval:
    low, high = (math.log1p(e) if e > -1 else -math.inf for e in excess)
    return meet((low, high), monotone(float_log)(v))


RECORDS = (
    Function("pow(base, y)", meaning=_power),
    Function(
        "exp(y)",
        partials=lambda y: (exp(y),),
        bounds=monotone(float_exp),
        limits={-INFINITY: ZERO, INFINITY: INFINITY},
        pace=1,
    ),
    Function(
        "expm1(y)",
        cost=34,
        partials=lambda y: (exp(y),),
        exact={ZERO: ZERO}.get,
        bounds=monotone(lambda y: math.expm1(y) if y < 700 else math.inf),
        limits={-INFINITY: -ONE, INFINITY: INFINITY},
        pace=1,
        leading={
            ZERO: lambda y: (y, y),
            -INFINITY: lambda y: (-ONE, exp(y)),
            INFINITY: lambda y: (exp(y), exp(-y)),
        },
    ),
    Function(
        "log(v)",
        inverse=lambda t: [exp(t)],
        partials=lambda v: (1 / v,),
        bounds=monotone(float_log),
        limits={ZERO: -INFINITY, INFINITY: INFINITY},
        pace=-1,
        gaps={None: lambda v, at: log(v / at)},
        is_sensitive=True,
    ),
    # log(v), given also excess = v - 1.
    Function(
        "log_near(v, excess)",
        bounds=_log_near_bounds,
        limits={ZERO: -INFINITY, INFINITY: INFINITY},
        pace=-1,
        leading={ONE: lambda v, excess: (excess, excess)},
    ),
    Function(
        "sqrt(v)",
        inverse=lambda t: [t**2],
        cost=4,
        meaning=_root,
        partials=lambda v: (1 / (2 * sqrt(v)),),
        bounds=monotone(lambda v: math.sqrt(max(v, 0.0))),
        limits={INFINITY: INFINITY},
        gaps={None: lambda v, at: (v - at) / (sqrt(v) + sqrt(at))},
    ),
    Function("abs(y)", meaning=lambda y: switch(y, -y, y, y), bounds=POSITIVE),
    Function("min(a, b)", meaning=lambda *args: reduce(_least, args)),
    Function("max(a, b)", meaning=lambda *args: reduce(_greatest, args)),
    # (-1)^n.
    Function(
        "alternating(n)",
        meaning=lambda n: call("alternating", n),
        exact=lambda n: number(1 - 2 * (n.label % 2)) if n.op == "number" else None,
        bounds=(-1.0, 1.0),
    ),
)
