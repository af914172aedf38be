"""A second opinion on a likelihood, from the reference values, which share no code with NumPy's."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import mpmath
import numpy as np

from ogive.inference.data.samples import Sample
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.verification.evaluation.reference import Reference
from ogive.verification.numerics.outcomes import NoValue

# A larger sample is confirmed on this many order statistics, its extremes among them.
CONFIRMED = 500
_DIFFERENTIATED = 12
_TOLERANCES = (1e-9, 1e-6, 1e-6)  # for the value, the score and the Hessian


def confirm(likelihood: Likelihood, point: Point, slots: Sequence[Slot] = ()) -> bool | None:
    """Whether the reference agrees on the log-likelihood, and on its derivatives by `slots`.

    None where the reference has no value to compare.
    """
    model = likelihood.model
    low, high = _interior(model, point)
    sample = likelihood.sample.thinned(CONFIRMED)
    if model.definition.is_discrete:  # to be censored at 2.5 is to be censored at 2
        sample = replace(sample, values=np.floor(sample.values))
    sample = sample.take(np.flatnonzero((low < sample.values) & (sample.values < high)))
    if not len(sample.observed):
        return None
    try:
        if not _agrees(model, sample, point, (), Likelihood(model, sample)(point)):
            return False
    except NoValue:
        return None
    if not slots:
        return True

    few = sample.thinned(_DIFFERENTIATED)
    _, *derivatives = Likelihood(model, few).derivatives(point)
    for order, array in enumerate(derivatives, 1):
        for by in itertools.combinations_with_replacement(slots, order):
            entry = np.asarray(array)[tuple(model.score_order.index(slot.label) for slot in by)]
            try:
                if not _agrees(model, few, point, by, float(entry)):
                    return False
            except NoValue:
                continue
    return True


def confirm_tails(likelihood: Likelihood, point: Point) -> bool:
    """Whether the reference leaves logcdf and logsf standing, at the quartiles and extremes."""
    model = likelihood.model
    reference, parameters = Reference(model.definition), model.named(point)
    low, high = _interior(model, point)
    for x in (each for each in likelihood.sample.quartiles if low < each < high):
        for name in ("logcdf", "logsf"):
            try:
                right = float(reference.value(name, x, parameters))
            except NoValue:
                continue
            if not math.isclose(model.call(name, x, point), right, rel_tol=1e-8, abs_tol=1e-12):
                return False
    return True


def _interior(model: Model, point: Point) -> tuple[float, float]:
    """The open interval on which the definition's own formulas hold."""
    low, high = model.module.support(*model.arguments(point))
    return (low - 1, high + 1) if model.definition.is_discrete else (low, high)


def _agrees(model: Model, sample: Sample, point: Point, by: Sequence[Slot], value: float) -> bool:
    reference, parameters = Reference(model.definition), model.named(point)
    names = [(slot.name, slot.position) if slot.position else slot.name for slot in by]
    events = [True] * len(sample) if sample.event is None else sample.event.tolist()
    terms = [
        count * reference.derivative("logpdf" if event else "logsf", names, x, parameters)
        for (event, x), count in Counter(zip(events, sample.values.tolist(), strict=True)).items()
    ]
    size = mpmath.fsum(terms, absolute=True) + (1e-300 if by else 1)
    return bool(abs(mpmath.fsum(terms) - value) <= _TOLERANCES[len(by)] * size)
