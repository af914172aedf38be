"""A second opinion on a likelihood, from the reference values, which share no code with NumPy's."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

import mpmath
import numpy as np

from ogive.derivations.papers.atoms import atoms_of
from ogive.inference.data.samples import EXACT, Sample
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.verification.evaluation.reference import Reference
from ogive.verification.numerics.outcomes import NoValue

# A larger sample is confirmed on this many order statistics, its extremes among them.
CONFIRMED = 500
_DIFFERENTIATED = 12
_TOLERANCES = (1e-9, 1e-6, 1e-6)  # for the value, the score and the Hessian
# The reference has 25 digits, so differences over this step leave 11 of a second derivative.
_ERROR, _STEP = 1e-25, 1e-7


def confirm(likelihood: Likelihood, point: Point, slots: Sequence[Slot] = ()) -> bool | None:
    """Whether the reference agrees on the log-likelihood, and on its derivatives by `slots`.

    None where the reference has no value to compare.
    """
    model = likelihood.model
    low, high = _interior(model, point)
    sample = likelihood.rows.thinned(CONFIRMED)
    is_inside = (sample.kinds != EXACT) | ((low < sample.values) & (sample.values < high))
    sample = sample.take(np.flatnonzero(is_inside))
    if not sample.failures:
        return None
    with mpmath.workdps(40):
        try:
            terms, noise = _terms(model, sample, point)
        except NoValue:
            return None
        if not _agrees(Likelihood(model, sample)(point), terms, noise + _TOLERANCES[0], 0):
            return False
        try:
            return _derivatives_agree(
                Likelihood(model, sample.thinned(_DIFFERENTIATED)), point, slots
            )
        except NoValue:
            return True


def _derivatives_agree(few: Likelihood, point: Point, slots: Sequence[Slot]) -> bool:
    if not slots:
        return True
    model, (_, score, hessian) = few.model, few.derivatives(point)
    places = {model.score_order.index(slot.label): slot for slot in slots}
    steps = {k: _step(few, slot, point[slot.label], hessian[k, k]) for k, slot in places.items()}

    @cache
    def at(way: int = 0, *moving: int) -> tuple[np.ndarray, Any]:
        labels = {places[k].label: k for k in moving}
        moved = {
            name: Fraction(point[name]) + way * Fraction(steps[k]) for name, k in labels.items()
        }
        return _terms(model, few.sample, {**point, **moved})

    def bend(*moving: int) -> np.ndarray:
        return at(1, *moving)[0] + at(-1, *moving)[0] - 2 * at()[0]

    noise = 8 * at()[1]
    for k, step in steps.items():
        slope = (at(1, k)[0] - at(-1, k)[0]) / (2 * step)
        if not _agrees(score[k], slope, noise / step, 1):
            return False
        if not _agrees(hessian[k, k], bend(k) / step / step, noise / step / step, 2):
            return False
    for i, j in combinations(steps, 2):
        mixed = (bend(i, j) - bend(i) - bend(j)) / (2 * steps[i]) / steps[j]
        # An entry may be exactly zero, and the differences are off by the square of the step.
        slack = noise / steps[i] / steps[j] + _STEP * math.sqrt(abs(hessian[i, i] * hessian[j, j]))
        if not _agrees(hessian[i, j], mixed, slack, 2):
            return False
    return True


def _step(likelihood: Likelihood, slot: Slot, value: float, curvature: float) -> float:
    axis = likelihood.axis(slot, value)
    scale = axis.expand(axis.locate(value))[1] if axis.ends else max(abs(value), 1 / _STEP**0.5)
    return _STEP * min(scale, abs(curvature) ** -0.5 if 0 < abs(curvature) < math.inf else scale)


def _agrees(found: float, terms: np.ndarray, slack: Any, order: int) -> bool:
    allowed = _TOLERANCES[order] * mpmath.fsum(terms, absolute=True) + slack
    return bool(abs(mpmath.fsum(terms) - float(found)) <= allowed)


def _terms(model: Model, sample: Sample, point: Any) -> tuple[np.ndarray, Any]:
    """What each row contributes, and a bound on the error of them all."""
    reference, parameters = Reference(model.definition), model.named(point)
    is_discrete, has_atoms = model.definition.is_discrete, bool(atoms_of(model.definition))
    low, high = model.module.support(*model.arguments({k: float(v) for k, v in point.items()}))

    @cache
    def tail(name: str, x: float) -> Any:
        x = float(np.floor(x)) if is_discrete else x
        is_below = x < low or x == -math.inf or (x == low and not (is_discrete or has_atoms))
        if is_below or x >= high:
            return mpmath.mpf(1 if is_below == (name == "sf") else 0)
        return reference.value(name, x, parameters)

    def log_mass(lower: float, upper: float) -> tuple[Any, Any]:
        """With the factor by which the error of a value is magnified in it."""
        if lower == upper:
            return reference.value("logpdf", lower, parameters), 1
        if lower == -math.inf or tail("sf", upper) > 0.5:
            whole, less = tail("cdf", upper), tail("cdf", lower)
        else:
            whole, less = tail("sf", lower), tail("sf", upper)
        if not whole > less:
            raise NoValue("an interval has no mass in these digits")
        return mpmath.log(whole - less), whole / (whole - less)

    terms, noise = [], mpmath.mpf(0)
    entries = np.full(len(sample), -np.inf) if sample.entry is None else sample.entry
    columns = np.array([sample.lower, sample.upper, entries, sample.counts])
    for lower, upper, entry, count in columns.T.tolist():
        own, loss = log_mass(lower if lower == upper else max(lower, entry), upper)
        entered = 0 if entry == -math.inf else mpmath.log(tail("sf", entry))
        terms.append(count * (own - entered))
        noise += count * _ERROR * (loss + abs(own) + abs(entered))
    return np.array(terms), noise


def confirm_tails(likelihood: Likelihood, point: Point) -> bool:
    """Whether the reference leaves logcdf and logsf standing, at the quartiles and extremes."""
    model = likelihood.model
    reference, parameters = Reference(model.definition), model.named(point)
    low, high = _interior(model, point)
    for x in (each for each in likelihood.rows.quartiles if low < each < high):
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
