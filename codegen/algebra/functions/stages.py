"""The law of a sum of exponential stages, whose rates run along an index."""

from ogive.codegen.algebra.constructors import call, exp, same, substituted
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


def _ratio(rates: Expr, time: Expr, index: Expr, first: Expr, second: Expr = ZERO) -> Expr:
    return call("stage_ratio", rates, time, first, second, index)


def _decay(rates: Expr, time: Expr, index: Expr, entry: Expr) -> Expr:
    return substituted(rates, {index: entry}) * time


def _pdf_by_rate(*given: Expr) -> Expr:
    """A divided difference has as its derivative by a node that with the node once more."""
    return 1 - _decay(*given) * _ratio(*given)


def _cdf_by_rate(*given: Expr) -> Expr:
    log_pdf = _apart_from_decay("log_stage_pdf", *given[:3])
    return _ratio(*given) * exp(log_pdf - call("log_stage_cdf", *given[:3]))


def _sf_by_rate(*given: Expr) -> Expr:
    return -_ratio(*given) * exp(
        call("log_stage_pdf", *given[:3]) - call("log_stage_sf", *given[:3])
    )


def _ratio_by_rate(rates: Expr, time: Expr, first: Expr, _: Expr, index: Expr, by: Expr) -> Expr:
    law = rates, time, index
    twice = _decay(*law, by) * _ratio(*law, first, by)
    apart = _decay(*law, by) * _ratio(*law, first) * _ratio(*law, by)
    return apart - twice - same(first, by) * twice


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
    Function("log_stage_cdf(rates, time, index)", bounds=NEGATIVE, by_rate=_cdf_by_rate),
    # The decay that these two leave out is always put back, so any rate would do for the least.
    # For derivatives it is therefore held still.
    Function("log_stage_sf(rates, time, index)", by_rate=_sf_by_rate),
    Function("log_stage_pdf(rates, time, index)", by_rate=_pdf_by_rate),
    Function("least(rates, index)", bounds=POSITIVE, by_rate=lambda *_: ZERO),
    # The divided difference in the density with one or two rates once more, over that without.
    Function("stage_ratio(rates, time, i, j, index)", bounds=POSITIVE, by_rate=_ratio_by_rate),
)
