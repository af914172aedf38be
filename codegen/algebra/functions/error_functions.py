"""The error functions, and the normal distribution function."""

import math

from ogive.codegen.algebra.constructors import call, exp, sqrt
from ogive.codegen.algebra.expressions import INFINITY, ONE, PI, ZERO, number
from ogive.codegen.algebra.records import (
    NEGATIVE,
    POSITIVE,
    Function,
    monotone,
)
from ogive.codegen.runtime.special import error_functions

RECORDS = (
    Function("Phi(y)", meaning=lambda y: call("erfc", -y / sqrt(number(2))) / 2),
    Function(
        "erf(y)",
        inverse=lambda t: [call("erf_inv", t, 1 + t, 1 - t)],
        cost=48,
        primitive=error_functions.erf,
        partials=lambda y: (2 * exp(-(y**2)) / sqrt(PI),),
        exact={ZERO: ZERO}.get,
        bounds=monotone(math.erf),
        limits={-INFINITY: -ONE, INFINITY: ONE},
        pace=1,
        gaps={INFINITY: lambda y: -call("erfc", y), -INFINITY: lambda y: call("erfc", -y)},
        leading={
            ZERO: lambda y: (2 * y / sqrt(PI), y**2),
            INFINITY: lambda y: (ONE, call("erfc", y)),
        },
        complements=lambda y: [(1, call("erfc", y)), (-1, -call("erfc", -y))],
        saturates=True,
    ),
    Function(
        "erfc(y)",
        inverse=lambda t: [call("erf_inv", 1 - t, 2 - t, t)],
        cost=48,
        primitive=error_functions.erfc,
        partials=lambda y: (-2 * exp(-(y**2)) / sqrt(PI),),
        exact={ZERO: ONE}.get,
        bounds=monotone(math.erfc),
        limits={-INFINITY: number(2), INFINITY: ZERO},
        pace=1,
        gaps={ZERO: lambda y: -call("erf", y), -INFINITY: lambda y: -call("erfc", -y)},
        leading={
            ZERO: lambda y: (ONE, 2 * y),
            INFINITY: lambda y: (exp(-(y**2)) * call("erfcx", y), ZERO),
            -INFINITY: lambda y: (number(2), call("erfc", -y)),
        },
        complements=lambda y: [(2, call("erfc", -y)), (1, call("erf", y))],
        log_mass=lambda y: (call("erfc", y) / 2, call("log_half_erfc", y)),
        saturates=True,
    ),
    Function("log_half_erfc(y)", primitive=error_functions.log_half_erfc, cost=80, bounds=NEGATIVE),
    # erfc(y)*exp(y^2).
    Function(
        "erfcx(y)",
        cost=60,
        primitive=error_functions.erfcx,
        partials=lambda y: (2 * y * call("erfcx", y) - 2 / sqrt(PI),),
        exact={ZERO: ONE}.get,
        bounds=POSITIVE,
        limits={-INFINITY: INFINITY, INFINITY: ZERO},
    ),
)
