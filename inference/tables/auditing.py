"""The audit of one printed fit: refit it, recompute each cell, and look for the cause of a miss."""

import math
from dataclasses import replace

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.loading import Paper
from ogive.inference.fitting import confirmed_search, distances
from ogive.inference.optimise.confirmation import confirm, confirm_tails
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.likelihood import Likelihood, quietly
from ogive.inference.optimise.models import Point
from ogive.inference.optimise.reduction import equivalent, model_of
from ogive.inference.optimise.search import Search, maximise
from ogive.inference.summaries import remarks, statistics, uncertainty
from ogive.inference.tables import findings, judging
from ogive.inference.tables.causes import find_cause
from ogive.inference.tables.readings import Reading
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Best, Cell, FitResult
from ogive.inference.tables.rows import ERROR, Row, fit_table, read_row, sample_of, subject


def audit(paper: Paper, fit_id: str, seed: int = 0) -> FitResult:
    row = read_row(paper, fit_id)
    try:
        model = model_of(row.model.definition, row.model.fixed, check=row.model.check)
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
        method=fit.method,
        n=len(row.sample),
        k=len(row.model.estimated),
        reading=fit.reading,
    )


def _audited(paper: Paper, row: Row, seed: int) -> FitResult:
    model, likelihood = row.model, Likelihood(row.model, row.sample)
    missing = [slot.label for slot in model.estimated if slot.label not in row.estimates]
    rest = _completed(row, seed) if missing and row.estimates else model.fixed
    reading = Reading(likelihood, row.estimates, rest)
    hint = equivalent(model, reading.centre) if row.estimates else None
    search, confirmed = confirmed_search(likelihood, seed, hints=[hint] if hint else [])
    if not row.estimates:
        reading = Reading(likelihood, {}, search.best.point)
    if confirmed is False or not _is_sound(row, reading):
        raise OgiveError("the reference values contradict the generated code")

    best = _best(likelihood, search)
    maximum = _maximum(row, reading, search, confirmed)
    if maximum == HOLDS:
        reading.admit(search.best.point)  # the authors computed from more digits than they print
    if (maximum == HOLDS or not row.estimates) and search.best.kind is not Kind.MAXIMUM:
        reading.limiting = uncertainty.covariance(likelihood, search.best).errors
    reading.is_approximate = bool(missing)
    cells = {name: judging.judge(row, reading, name) for name in row.cells}
    cause = None
    if not missing and FAILS in (maximum, *(cell.verdict for cell in cells.values())):
        others = {name: sample_of(paper, name) for name in paper.data if name != row.data}
        with likelihood.exploring():
            cause = find_cause(row, reading, best.loglik if maximum else None, others)

    loglik = judging.finite(reading.value("loglik")) if row.estimates else None
    sentences = [*findings.on_cells(cells)]
    if missing and row.estimates:
        refitted = remarks.assignments({label: rest[label] for label in missing})
        sentences.insert(0, f"Not every estimate is given; {refitted} fits best with the others.")
    if maximum:
        sentences.append(findings.on_maximum(maximum, loglik, best))
    elif not row.estimates:
        sentences.append(findings.on_refit(best))
    claimed = row.cells.get("loglik")
    if claimed and claimed.value - claimed.unit > best.loglik and not search.escape:
        sentences.append("The printed log-likelihood is higher than any that was found.")
    sentences += [*(findings.on_cause(cause) if cause else ()), *row.sample.warnings]
    sentences += remarks.on_identifiability(model)
    if search.escape:
        sentences.append(f"The likelihood is unbounded {remarks.course(search.escape)}.")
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
    return maximise(Likelihood(rest, row.sample), np.random.default_rng(seed)).best.point


def _is_sound(row: Row, reading: Reading) -> bool:
    likelihood = reading.likelihood
    if not math.isfinite(reading.value("loglik")):
        return True
    has_errors = any(name.startswith(ERROR) for name in row.cells)
    if confirm(likelihood, reading.centre, row.model.free if has_errors else ()) is False:
        return False
    return confirm_tails(likelihood, reading.centre)


def _best(likelihood: Likelihood, search: Search) -> Best:
    model, sample, best = likelihood.model, likelihood.sample, search.best
    measured = statistics.criteria(best.loglik, model.count, len(sample))
    measured |= distances(model, sample, best.point)
    return Best(
        loglik=best.loglik,
        estimates={k: v for k, v in model.quantities(best.point).items() if math.isfinite(v)},
        status=str(best.kind),
        statistics={name: value for name, value in measured.items() if math.isfinite(value)},
        warnings=tuple(remarks.on_search(model, search)),
    )


def _maximum(row: Row, reading: Reading, search: Search, confirmed: bool | None) -> str | None:
    if row.method != "likelihood" or not row.estimates:
        return None
    reading.stretch("loglik", 1)
    # A search of the box can miss a maximum that stands on a cliff, as at a threshold.
    if reading.likelihood(nearest := reading.nearest(search.best.point)) > search.best.loglik - 1:
        reading.admit(nearest)
    if judging.is_maximum(reading, search.best.loglik):
        return HOLDS if search.best.kind is not Kind.UNBOUNDED else UNDECIDED
    return FAILS if confirmed else UNDECIDED
