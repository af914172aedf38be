"""The audit of one printed fit: refit it, recompute each cell, and look for the cause of a miss."""

import math
from dataclasses import replace

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.loading import Paper
from ogive.inference.fitting import confirmed_search, distances
from ogive.inference.optimise import estimators
from ogive.inference.optimise.confirmation import confirm, confirm_tails
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.estimators import LIKELIHOOD, MOMENTS, Criterion, Spacings
from ogive.inference.optimise.likelihood import Likelihood, inner_likelihood
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.objective import Objective, quietly
from ogive.inference.optimise.reduction import equivalent, model_of
from ogive.inference.optimise.search import Search, maximise
from ogive.inference.summaries import remarks, statistics, uncertainty
from ogive.inference.tables import findings, judging
from ogive.inference.tables.causes import find_cause
from ogive.inference.tables.findings import Finding
from ogive.inference.tables.readings import Reading
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Best, Cell, FitResult
from ogive.inference.tables.rows import ERROR, OTHER, Row, fit_table, read_row, sample_of, subject


def audit(paper: Paper, fit_id: str, seed: int = 0) -> FitResult:
    row = read_row(paper, fit_id)
    lean = row.sample.is_complete and row.method == LIKELIHOOD
    try:
        model = model_of(row.model.definition, row.model.fixed, check=row.model.check, lean=lean)
        with quietly():
            return _audited(paper, replace(row, model=model), seed)
    except OgiveError as error:
        return unfinished(paper, fit_id, str(error))


def unfinished(paper: Paper, fit_id: str, reason: str) -> FitResult:
    """The result for a row that could not be checked: every verdict is undecided."""
    fit, row = fit_table(paper, fit_id), read_row(paper, fit_id)
    return FitResult(
        id=fit.id,
        of=subject(paper, fit),
        data=fit.data,
        cells={
            k: Cell(c.text, None, UNDECIDED, reason="was not checked") for k, c in row.cells.items()
        },
        findings=(f"This fit was not checked: {reason.rstrip('.')}.",),
        maximum=UNDECIDED,
        estimates={label: each.text for label, each in row.estimates.items()},
        method=row.method,
        n=row.sample.size,
        k=len(row.model.estimated),
        reading=fit.reading,
    )


def _objective(row: Row, model: Model) -> Objective:
    """Where a method has nothing to optimise, the likelihood is the yardstick."""
    if row.method in (MOMENTS, OTHER):
        return inner_likelihood(model, row.sample)
    return estimators.objective_for(row.method, model, row.sample)


def _audited(paper: Paper, row: Row, seed: int) -> FitResult:
    model, objective = row.model, _objective(row, row.model)
    is_own = objective.sample is row.sample
    likelihood = (
        objective if isinstance(objective, Likelihood) and is_own else Likelihood(model, row.sample)
    )
    is_likelihood = likelihood is objective
    missing = [slot.label for slot in model.estimated if slot.label not in row.estimates]
    rest = _completed(row, seed) if missing and row.estimates else model.fixed
    reading = Reading(likelihood, row.estimates, rest, objective)
    hint = equivalent(model, reading.centre) if row.estimates else None
    search, confirmed = confirmed_search(objective, seed, hints=[hint] if hint else [])
    if not row.estimates:
        reading = Reading(likelihood, {}, search.best.point, objective)
    if confirmed is False or not _is_sound(row, reading):
        raise OgiveError("the reference values contradict the generated code")

    best = _best(likelihood, search, is_likelihood)
    maximum = _maximum(row, reading, search, confirmed)
    if maximum == HOLDS:
        reading.admit(search.best.point)  # the authors computed from more digits than they print
    if (maximum == HOLDS or not row.estimates) and search.best.kind is not Kind.MAXIMUM:
        reading.limiting = uncertainty.covariance(objective, search.best).errors
    reading.is_approximate = bool(missing)
    cells = {name: judging.judge(row, reading, name) for name in row.cells}
    cause = None
    if not missing and FAILS in (maximum, *(cell.verdict for cell in cells.values())):
        others = {name: sample_of(paper, name) for name in paper.data if name != row.data}
        with likelihood.exploring():
            top = search.best.height if maximum and is_likelihood else None
            cause = find_cause(row, reading, top, others)

    loglik = judging.finite(reading.value("loglik")) if row.estimates else None
    found = [*findings.on_cells(cells), *(findings.on_cause(cause) if cause else ())]
    if missing and row.estimates:
        refitted = remarks.assignments({label: rest[label] for label in missing})
        given = f"Not every estimate is given; {refitted} fits best with the others."
        found.append(Finding(findings.PREMISE, given))
    shortfall = search.best.height - reading.value(reading.optimised)
    if maximum and isinstance(objective, Criterion):
        values = objective.written(reading.centre), objective.written(search.best.point)
        found.append(findings.on_optimum(maximum, shortfall, row.method, values, best))
    elif maximum:
        found.append(findings.on_maximum(maximum, loglik, best))
    elif not row.estimates and is_likelihood:
        found.append(findings.on_refit(best))
    claimed = row.cells.get("loglik")
    if claimed and is_likelihood and not search.escape:
        found += findings.on_excess(claimed.value - claimed.unit - search.best.height)
    notes = [*row.sample.warnings, *remarks.on_identifiability(model)]
    if search.escape:
        notes.append(f"The likelihood is unbounded {remarks.course(search.escape)}.")
    sentences = findings.ranked([*found, *(Finding(findings.CAUTION, each) for each in notes)])
    return replace(
        unfinished(paper, row.id, ""),
        cells=cells,
        findings=tuple(sentences),
        maximum=maximum,
        best=best,
        loglik=loglik,
        k_identifiable=model.count,
        cause=cause.change if cause else "",
    )


def _completed(row: Row, seed: int) -> Point:
    """The printed estimates, with the best values for those that are not printed."""
    fixed = {**row.model.fixed, **{label: each.value for label, each in row.estimates.items()}}
    rest = replace(row.model, fixed=fixed, pinned={}, entangled=(), combinations=(), surplus=0)
    return maximise(_objective(row, rest), np.random.default_rng(seed)).best.point


def _is_sound(row: Row, reading: Reading) -> bool:
    likelihood = reading.likelihood
    if not math.isfinite(reading.value("loglik")):
        return True
    has_errors = any(name.startswith(ERROR) for name in row.cells)
    if confirm(likelihood, reading.centre, row.model.free if has_errors else ()) is False:
        return False
    return confirm_tails(likelihood, reading.centre)


def _best(likelihood: Likelihood, search: Search, is_likelihood: bool) -> Best:
    model, sample, best = likelihood.model, likelihood.sample, search.best
    loglik = best.height if is_likelihood else likelihood(best.point)
    measured = statistics.criteria(loglik, model.count, sample.size)
    measured |= distances(model, sample, best.point)
    return Best(
        loglik=judging.finite(loglik),
        estimates={k: v for k, v in model.quantities(best.point).items() if math.isfinite(v)},
        status=str(best.kind),
        statistics={name: value for name, value in measured.items() if math.isfinite(value)},
        warnings=tuple(remarks.on_search(model, search)) if is_likelihood else (),
    )


def _maximum(row: Row, reading: Reading, search: Search, confirmed: bool | None) -> str | None:
    if row.method in (MOMENTS, OTHER) or not row.estimates:
        return None
    reading.stretch(reading.optimised, 1)
    # A search of the box can miss a maximum that stands on a cliff, as at a threshold.
    if reading.objective(nearest := reading.nearest(search.best.point)) > search.best.height - 1:
        reading.admit(nearest)
    if judging.is_maximum(reading, search.best.height):
        return HOLDS if search.best.kind is not Kind.UNBOUNDED else UNDECIDED
    # Papers differ on what to do with a spacing of zero.
    is_open = isinstance(reading.objective, Spacings) and len(reading.objective.x) < row.sample.size
    return FAILS if confirmed and not is_open else UNDECIDED
