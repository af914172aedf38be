"""The value of a formula, as a ball, at the precision that it turns out to need."""

import math
from contextlib import suppress
from functools import lru_cache

import mpmath
from flint import ctx

from ogive.derivations.language.tree import Node, bind, walk
from ogive.verification.evaluation.binders import BINDERS
from ogive.verification.evaluation.closures import Machine, Values
from ogive.verification.evaluation.preparation import prepared
from ogive.verification.evaluation.summands import is_series
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_mpf,
    finite,
    is_exact,
    is_infinite,
    may_be_zero,
    uncertainty,
)
from ogive.verification.numerics.effort import MAX_PRECISION, Effort
from ogive.verification.numerics.outcomes import Imprecise, OutOfWork, TooMuchWork, Unresolved

# A value this many bits short of the goal is not worth another attempt.
_SHORTFALL = 12


def evaluate(formula: Node, values: Values, effort: Effort, most: int = MAX_PRECISION) -> Number:
    """A ball as near the goal as effort allows, with up to `most` bits of precision.

    An exact infinity, such as a limit may have, is a value. Anything else raises NoValue.
    """
    value = _at_enough_precision(formula, values, effort, most)
    shortfall = 0 if is_infinite(value) else effort.goal - accuracy(value)
    is_mendable = effort.estimated and _SHORTFALL < shortfall < effort.goal - 8
    if is_mendable and effort.spent < effort.work / 4 and not any(map(is_series, walk(formula))):
        # Integrals have cancelled, as in the variance of a law far from 0.
        with effort.aiming(effort.goal + math.ceil(shortfall)), suppress(Unresolved):
            value = min(value, _at_enough_precision(formula, values, effort, most), key=uncertainty)
    return value


def _at_enough_precision(formula: Node, values: Values, effort: Effort, most: int) -> Number:
    machine = _machine(formula)
    best = None
    precision = 64 * ((2 * effort.goal + 80) // 64 + 1) + _headroom(formula)
    while True:
        try:
            with ctx.workprec(precision):
                value = machine.run(values, effort)
            if is_infinite(value) or accuracy(finite(value)) >= effort.goal - _SHORTFALL:
                return value
            is_stuck = best is not None and uncertainty(value) > uncertainty(best) - 8
            if is_stuck and (effort.estimated or not may_be_zero(best)):
                return min(best, value, key=uncertainty)  # rounding is not what limits it
            best = value
            if effort.is_tired:
                return best
        except OutOfWork:
            if best is None:
                raise TooMuchWork from None
            return best
        except Imprecise:
            if precision >= most and best is None:
                raise
        if precision >= most:
            return best
        precision = min(5 * precision // 2, most)


def cut_points(
    integrand: Node, name: str, lower: Node, upper: Node, values: Values
) -> list[mpmath.mpf]:
    """Ascending points inside the range that show plain quadrature where the integral lies."""
    effort = Effort(48)
    with ctx.workprec(256), effort.sparing(5e6):
        points = _machine(bind("cut_points", name, integrand, lower, upper)).run(values, effort)
    return sorted({as_mpf(point) for point in points if is_exact(point) or point.is_finite()})


def is_true(condition: Node, values: Values) -> bool:
    try:
        with ctx.workprec(128):
            return bool(_machine(condition).run(values, Effort(48, 200_000)))
    except OutOfWork:
        raise TooMuchWork from None


@lru_cache(maxsize=128)
def _headroom(formula: Node) -> int:
    """Nested series nearly always cancel, and a first attempt without room for it is wasted."""
    series = [node for node in walk(formula) if is_series(node)]
    is_nested = any(len(s.bound) > 1 or any(map(is_series, walk(s.args[0]))) for s in series)
    return 320 if is_nested else 0


@lru_cache(maxsize=512)
def _machine(formula: Node) -> Machine:
    return Machine(prepared(formula), BINDERS)
