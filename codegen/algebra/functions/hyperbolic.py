"""The hyperbolic functions and their inverses."""

import math

from ogive.codegen.algebra.constructors import call, exp, sqrt
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ZERO,
    Expr,
)
from ogive.codegen.algebra.records import (
    Function,
    monotone,
)
from ogive.codegen.runtime.special import (
    hyperbolic,
)


def _sinh(y: Expr) -> Expr:
    return (exp(y) - exp(-y)) / 2


def _cosh(y: Expr) -> Expr:
    return (exp(y) + exp(-y)) / 2


def _tanh(y: Expr) -> Expr:
    return (1 - exp(-2 * y)) / (1 + exp(-2 * y))


RECORDS = (
    Function("sinh(y)", meaning=_sinh),
    Function("cosh(y)", meaning=_cosh),
    Function("tanh(y)", meaning=_tanh),
    Function("csch(y)", meaning=lambda y: 1 / _sinh(y)),
    Function("sech(y)", meaning=lambda y: 1 / _cosh(y)),
    Function("coth(y)", meaning=lambda y: 1 / _tanh(y)),
    Function(
        "asinh(y)",
        inverse=lambda t: [(call("expm1", t) - call("expm1", -t)) / 2],
        cost=45,
        primitive=hyperbolic.asinh,
        partials=lambda y: (1 / sqrt(1 + y**2),),
        exact={ZERO: ZERO}.get,
        bounds=monotone(math.asinh),
        limits={-INFINITY: -INFINITY, INFINITY: INFINITY},
        pace=-1,
        leading={ZERO: lambda y: (y, y**2)},
    ),
    Function("acosh(y)", meaning=lambda y: 2 * call("asinh", sqrt((y - 1) / 2))),
    Function("atanh(y)", meaning=lambda y: call("asinh", y / (sqrt(1 - y) * sqrt(1 + y)))),
)
