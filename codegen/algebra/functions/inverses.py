"""Inverses of other functions."""

import math

from ogive.codegen.algebra.constructors import call, exp
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr
from ogive.codegen.algebra.records import (
    Function,
    meet,
    of_its_sign,
)
from ogive.codegen.runtime.special import inverses


def _lambert_slope(w: Expr) -> Expr:
    return exp(-w) / (1 + w)


RECORDS = (
    Function(
        "lambertw(z, k)",
        meaning=lambda z, k=ZERO: call("lambertw" if k is ZERO else "lambertw_lower", z),
        primitive=inverses.lambertw,
        partials=lambda z: (_lambert_slope(call("lambertw", z)),),
        exact={ZERO: ZERO, -exp(-ONE): -ONE}.get,
        bounds=lambda z: meet(of_its_sign(z), (-1.0, math.inf)),
        limits={INFINITY: INFINITY},
        pace=-1,
        leading={ZERO: lambda z: (z, z)},
    ),
    # On the branch below -1.
    Function(
        "lambertw_lower(z)",
        primitive=inverses.lambertw_lower,
        partials=lambda z: (_lambert_slope(call("lambertw_lower", z)),),
        exact={-exp(-ONE): -ONE}.get,
        bounds=(-math.inf, -1.0),
        limits={ZERO: -INFINITY},
        pace=-1,
    ),
)
