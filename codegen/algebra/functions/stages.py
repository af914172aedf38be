"""The law of a sum of exponential stages, whose rates run along an index."""

from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr
from ogive.codegen.algebra.records import (
    NEGATIVE,
    POSITIVE,
    UNIT,
    Function,
)


def _apart_from_decay(op: str, rates: Expr, time: Expr, index: Expr) -> Expr:
    """The runtime leaves out the decay at the least rate, so that it cancels in a hazard."""
    return call(op, rates, time, index) - time * call("least", rates, index)


def _density(rates: Expr, time: Expr, index: Expr) -> Expr:
    return call("stage_pdf", rates, time, index) / time


RECORDS = (
    Function(
        "stage_cdf(rates, time, index)",
        main="time",
        partials=lambda *given: (None, _density(*given), None),
        bounds=UNIT,
        limits={ZERO: ZERO, INFINITY: ONE},
        pace=1,
        gaps={INFINITY: lambda *given: -call("stage_sf", *given)},
        leading={INFINITY: lambda *given: (ONE, call("stage_sf", *given))},
        logarithm=lambda *given: call("log_stage_cdf", *given),
        is_only_logarithm=True,
    ),
    Function(
        "stage_sf(rates, time, index)",
        main="time",
        partials=lambda *given: (None, -_density(*given), None),
        bounds=UNIT,
        limits={ZERO: ONE, INFINITY: ZERO},
        pace=1,
        gaps={ZERO: lambda *given: -call("stage_cdf", *given)},
        leading={ZERO: lambda *given: (ONE, call("stage_cdf", *given))},
        logarithm=lambda *given: _apart_from_decay("log_stage_sf", *given),
        is_only_logarithm=True,
    ),
    # The time multiplied by the density.
    Function(
        "stage_pdf(rates, time, index)",
        main="time",
        bounds=POSITIVE,
        limits={ZERO: ZERO, INFINITY: ZERO},
        pace=1,
        logarithm=lambda *given: _apart_from_decay("log_stage_pdf", *given),
        is_only_logarithm=True,
    ),
    Function("log_stage_cdf(rates, time, index)", bounds=NEGATIVE),
    Function("least(rates, index)", bounds=POSITIVE),
)
