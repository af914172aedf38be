"""A fit from beginning to end: the search, its confirmation, and all that is reported of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.atoms import atoms_of
from ogive.inference.data.samples import EXACT, Sample
from ogive.inference.optimise import estimators
from ogive.inference.optimise.confirmation import confirm, confirm_tails
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.estimators import LIKELIHOOD, MOMENTS, Criterion
from ogive.inference.optimise.likelihood import Likelihood, on_atoms
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.moments import match_moments
from ogive.inference.optimise.objective import Objective, quietly
from ogive.inference.optimise.search import Search, maximise
from ogive.inference.summaries import counts, profiles, remarks, statistics, uncertainty
from ogive.inference.summaries.region import Higher, Region
from ogive.inference.summaries.results import Fit, Keywords, Prediction

# A profile is a second search, and this often it may send the first one back to work.
_MOST_RESTARTS = 3


def fit(
    model: Model,
    sample: Sample,
    *,
    method: str = LIKELIHOOD,
    level: float = 0.95,
    seed: int = 0,
    starts: int | None = None,
    profile: bool = True,
    asked: Sequence[tuple[str, float]] = (),
) -> Fit:
    """`asked` has the functions, each with its argument, whose intervals are wanted."""
    check_settings(level, seed, starts)
    method = estimators.method_named(method)
    if sample.failures < model.count and np.count_nonzero(sample.upper < np.inf) < model.count:
        raise OgiveError(
            f"{sample.name}: {sample.failures:g} observed values are too few for the "
            f"{model.count} parameters of {model.definition.name}"
        )
    objective = estimators.objective_for(method, model, sample)
    search, confirmed = confirmed_search(objective, seed, starts)
    with quietly():
        if isinstance(objective, Criterion):
            found = _by_criterion(objective, method, search, confirmed)
        elif method == MOMENTS:
            found = _by_moments(Likelihood(model, sample), search, seed)
        else:
            assert isinstance(objective, Likelihood)
            found = _by_likelihood(objective, search, confirmed, level, seed, profile)
        return _with_predictions(replace(found, level=level), asked)


def check_settings(level: float, seed: int, starts: int | None) -> None:
    uncertainty.check_level(level)
    if seed < 0 or (starts is not None and starts < 1):
        raise OgiveError("the seed cannot be negative, and there must be at least one start")


def confirmed_search(
    objective: Objective, seed: int, starts: int | None = None, hints: Sequence[Point] = ()
) -> tuple[Search, bool | None]:
    """The search, less any optimum that the reference shows to be an artefact of rounding."""
    search = maximise(objective, np.random.default_rng(seed), starts, hints)
    optima, likelihood = (search.best, *search.others), objective.guide
    assert isinstance(likelihood, Likelihood)
    with quietly():
        for k, optimum in enumerate(optima):
            is_peak = optimum.kind is Kind.MAXIMUM and objective is likelihood
            agreed = confirm(likelihood, optimum.point, optimum.summit.slots if is_peak else ())
            if objective is not likelihood and not confirm_tails(likelihood, optimum.point):
                continue
            if agreed is not False:
                return replace(search, best=optimum, others=optima[k + 1 :]), agreed
    return search, False


def distances(model: Model, sample: Sample, point: Point) -> dict[str, float]:
    """Goodness of fit, which is defined for a complete sample and a continuous law only."""
    if not sample.is_complete or model.definition.is_discrete or on_atoms(model, sample).any():
        return {}
    x, tails = sample.merged.values, []
    for name in ("logcdf", "logsf"):
        with model.module.hurried():  # nine digits are plenty for a statistic
            tails.append(model.call(name, x, point))
        if (lost := np.isnan(tails[-1])).any():
            tails[-1][lost] = model.call(name, x[lost], point)
    return statistics.distances(tails[0], tails[1], sample.merged.weights)


def _by_likelihood(
    likelihood: Likelihood,
    search: Search,
    confirmed: bool | None,
    level: float,
    seed: int,
    profile: bool,
) -> Fit:
    for restarts in range(_MOST_RESTARTS + 1):
        covariance, intervals = uncertainty.covariance(likelihood, search.best), {}
        if not (profile and search.best.kind is Kind.MAXIMUM and covariance.names):
            break
        try:
            region = Region(likelihood, search, level)
            intervals = profiles.profile_intervals(region, covariance.names)
            break
        except Higher as higher:
            intervals = dict.fromkeys(covariance.names, (math.nan, math.nan))
            if restarts < _MOST_RESTARTS:
                hints = [higher.point, *(each.point for each in (search.best, *search.others))]
                again, confirmed = confirmed_search(likelihood, seed, 1, hints)
                search = replace(again, escape=again.escape or search.escape)
    best, errors, z = search.best, covariance.errors, uncertainty.critical(level)
    notes = list(remarks.on_search(likelihood.model, search))
    if lost := [name for name, ends in intervals.items() if any(map(math.isnan, ends))]:
        notes.append(f"The profile of {remarks.joined(lost)} could not be followed to both ends.")
    found = _described(likelihood, best.point, LIKELIHOOD, best.kind, confirmed, *notes)
    wald = {
        k: (found.estimates[k] - z * se, found.estimates[k] + z * se) for k, se in errors.items()
    }
    return replace(
        found,
        boundary=not best.is_interior,
        unbounded=search.escape is not None,
        limits=best.limits,
        se=errors,
        covariance=covariance,
        wald=wald,
        profile=intervals,
        search=search,
    )


def _by_criterion(criterion: Criterion, method: str, search: Search, confirmed: bool | None) -> Fit:
    model, sample, best = criterion.model, criterion.sample, search.best
    notes = list(remarks.on_criterion(estimators.TITLES[method], best))
    if model.definition.is_discrete or on_atoms(model, sample).any():
        notes.append("This method is made for a continuous law, and is biased where the CDF jumps.")
    found = _described(Likelihood(model, sample), best.point, method, best.kind, confirmed, *notes)
    value = criterion.written(best.point)
    return replace(found, boundary=not best.is_interior, limits=best.limits, objective=value)


def _by_moments(likelihood: Likelihood, search: Search, seed: int) -> Fit:
    with likelihood.exploring():
        point, miss = match_moments(likelihood, search.best.point, np.random.default_rng(seed))
    notes = [
        "The method of moments gives no standard errors, and its criteria are not for ranking."
    ]
    if miss:
        notes.append(
            "No parameters were found that match the sample's moments. These come closest, and "
            f"miss by {miss:.2g} in their standardised moments."
        )
    status = "unmatched" if miss else "matched"
    return _described(likelihood, point, MOMENTS, status, confirm(likelihood, point), *notes)


def _with_predictions(found: Fit, asked: Sequence[tuple[str, float]]) -> Fit:
    if not asked:
        return found
    region, rows, notes = found.region(), [], []
    for function, x in asked:
        ends = profiles.function_interval(region, function, x) if region else (math.nan, math.nan)
        rows.append(Prediction(function, x, float(found.evaluate(function, x)), *ends))
    if region is None:
        notes.append(f"There are only estimates of the functions: {found.why_no_intervals}.")
    elif lost := [row.label for row in rows if math.isnan(row.low) or math.isnan(row.high)]:
        notes.append(f"The profile of {remarks.joined(lost)} could not be followed to both ends.")
    if region and found.status != Kind.MAXIMUM:
        notes.append("With no regular maximum, the level of the intervals is only approximate.")
    return replace(found, intervals=tuple(rows), warnings=(*found.warnings, *notes))


def _described(
    likelihood: Likelihood,
    point: Point,
    method: str,
    status: str,
    confirmed: bool | None,
    *notes: str,
) -> Fit:
    model, sample = likelihood.model, likelihood.sample
    loglik = likelihood.raw(point)
    warnings = [*sample.warnings, *remarks.on_identifiability(model), *notes]
    if not math.isfinite(loglik):
        loglik = -math.inf if loglik < 0 else math.nan
        warnings.append("There is no likelihood: a value is at or beyond an end of the support.")
    if confirmed is False:
        warnings.insert(0, "UNRELIABLE: the reference values contradict this log-likelihood.")
    elif confirmed is None:
        warnings.append("The reference could not compute this log-likelihood, to confirm it.")
    warnings += _on_the_law(model, sample, point)
    measured = distances(model, sample, point)
    cells: tuple[counts.Cell, ...] = ()
    if model.definition.is_discrete and sample.is_complete:
        cells = counts.cells(model, sample, point, counts.pooled(model, point, sample.size))
        measured = counts.chi_squared(cells, model.count)
        if not measured:
            warnings.append(remarks.on_too_few_cells(len(cells), model.count))
        elif method != LIKELIHOOD:  # other estimates make the statistic too large for its law
            del measured["chi2_p"]
    criteria = statistics.criteria(loglik, model.count, sample.size)
    return Fit(
        distribution=model.definition.name,
        method=method,
        n=sample.size,
        censored=sample.censored,
        reading=sample.tally,
        estimates=model.quantities(point),
        parameters=Keywords(model.named(point), model.module.PARAMETERS),
        fixed=model.fixed,
        loglik=loglik,
        k=model.count,
        aic=criteria["aic"],
        aicc=criteria["aicc"],
        bic=criteria["bic"],
        hqic=criteria["hqic"],
        statistics={name: value for name, value in measured.items() if math.isfinite(value)},
        identifiable=model.identifiable,
        status=str(status),
        confirmed=confirmed,
        warnings=tuple(warnings),
        model=model,
        sample=sample,
        point=point,
        cells=cells,
    )


def _on_the_law(model: Model, sample: Sample, point: Point) -> Iterator[str]:
    if (cured := float(model.call("sf", math.inf, point))) > 1e-12:
        yield f"The fitted CDF rises only to {1 - cured:.4g}: {cured:.4g} never fail."
    atoms = atoms_of(model.definition)
    if count := sample.counts @ on_atoms(model, sample):
        yield f"{count:.12g} values lie on an atom of this law, and count by its mass."
    is_known = atoms.is_complete and all(each.free <= {*model.fixed} for each in atoms.places)
    if not is_known and (sample.kinds == EXACT).any():
        yield "This law may have atoms whose place is not known; exact values count by the density."
    if model.definition.is_discrete and sample.tally.interval_censored:
        yield "An interval of counts leaves out its lower end, and holds its upper end."
