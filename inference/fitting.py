"""A fit from beginning to end: the search, its confirmation, and all that is reported of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.atoms import atoms_of
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.confirmation import confirm
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.likelihood import Likelihood, quietly
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.moments import match_moments
from ogive.inference.optimise.search import Search, maximise
from ogive.inference.summaries import counts, remarks, statistics, uncertainty
from ogive.inference.summaries.profiles import Interval, profile_intervals
from ogive.inference.summaries.uncertainty import Covariance

METHODS = ("likelihood", "moments")
_FUNCTIONS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard", "ppf", "isf")


@dataclass(frozen=True)
class Fit:
    """A fitted distribution.

    `estimates` holds what the data determine, with a combination in place of any parameters that
    they cannot separate, and `k` counts the same. `parameters` is one full set of values for the
    generated functions. A standard error, interval or statistic that does not exist is left out.
    `status` is one of maximum, boundary, rising, unbounded and corner; or for the method of
    moments, matched or unmatched. `confirmed` is whether the reference values agree.
    A discrete law has the `cells` of its chi-squared test, which is then all of its `statistics`.
    """

    distribution: str
    method: str
    n: int
    censored: int
    estimates: Mapping[str, float]
    parameters: Mapping[str, Any]
    fixed: Mapping[str, float]
    loglik: float
    k: int
    aic: float
    aicc: float
    bic: float
    hqic: float
    statistics: Mapping[str, float]
    identifiable: bool | None
    status: str
    confirmed: bool | None
    warnings: tuple[str, ...]
    model: Model = field(repr=False, compare=False)
    sample: Sample = field(repr=False, compare=False)
    point: Point = field(repr=False)
    boundary: bool = False
    unbounded: bool = False
    limits: Mapping[str, float] = field(default_factory=dict)
    se: Mapping[str, float] = field(default_factory=dict)
    covariance: Covariance = field(default_factory=Covariance)
    level: float = 0.95
    wald: Mapping[str, Interval] = field(default_factory=dict)
    profile: Mapping[str, Interval] = field(default_factory=dict)
    cells: tuple[counts.Cell, ...] = ()

    def evaluate(self, function: str, x: Any) -> Any:
        """A function of the fitted distribution, such as "sf", "hazard" or "ppf"."""
        known = (*_FUNCTIONS, *(("pmf", "logpmf") if self.model.definition.is_discrete else ()))
        if function not in known:
            raise OgiveError(f"no function '{function}'; choose from {', '.join(known)}")
        return self.model.call(function, x, self.point)

    def __str__(self) -> str:
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.3f}"
        errors = {name: f" (standard error {error:.4g})" for name, error in self.se.items()}
        return "\n".join(
            [
                f"{self.distribution}, n = {self.n}: {criteria}",
                *(
                    f"  {name} = {value:.6g}{errors.get(name, '')}"
                    for name, value in self.estimates.items()
                ),
                *(f"  note: {warning}" for warning in self.warnings),
            ]
        )

    def as_dict(self) -> dict[str, Any]:
        shown = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return shown | {"covariance": vars(self.covariance), "cells": list(map(vars, self.cells))}


def fit(
    model: Model,
    sample: Sample,
    *,
    method: str = "likelihood",
    level: float = 0.95,
    seed: int = 0,
    starts: int | None = None,
    profile: bool = True,
) -> Fit:
    check_settings(level, seed, starts)
    if method not in METHODS:
        raise OgiveError(f"unknown method '{method}'; choose {' or '.join(METHODS)}")
    if len(sample.observed) < model.count:
        raise OgiveError(
            f"{sample.name}: {len(sample.observed)} observed values are too few for the "
            f"{model.count} parameters of {model.definition.name}"
        )
    if method == "moments" and sample.censored:
        raise OgiveError(f"{sample.name}: the method of moments cannot use censored values")
    likelihood = Likelihood(model, sample)
    search, confirmed = confirmed_search(likelihood, seed, starts)
    with quietly():
        if method == "moments":
            return _by_moments(likelihood, search, seed)
        found, higher = _by_likelihood(likelihood, search, confirmed, level, profile)
        if higher:
            search, confirmed = confirmed_search(likelihood, seed, 1, [search.best.point, *higher])
            found, _ = _by_likelihood(likelihood, search, confirmed, level, profile)
        return found


def check_settings(level: float, seed: int, starts: int | None) -> None:
    if not 0 < level < 1:
        raise OgiveError(f"the level must be between 0 and 1, as in 0.95, and not {level}")
    if seed < 0 or (starts is not None and starts < 1):
        raise OgiveError("the seed cannot be negative, and there must be at least one start")


def confirmed_search(
    likelihood: Likelihood, seed: int, starts: int | None = None, hints: Sequence[Point] = ()
) -> tuple[Search, bool | None]:
    """The search, less any optimum that the reference shows to be an artefact of rounding."""
    search = maximise(likelihood, np.random.default_rng(seed), starts, hints)
    optima = (search.best, *search.others)
    with quietly():
        for k, optimum in enumerate(optima):
            is_peak = optimum.kind is Kind.MAXIMUM
            agreed = confirm(likelihood, optimum.point, optimum.summit.slots if is_peak else ())
            if agreed is not False:
                return replace(search, best=optimum, others=optima[k + 1 :]), agreed
    return search, False


def distances(model: Model, sample: Sample, point: Point) -> dict[str, float]:
    """Goodness of fit, which is defined for a complete sample and a continuous law only."""
    if sample.censored or model.definition.is_discrete:
        return {}
    x = np.sort(sample.values)
    tails = []
    for name in ("logcdf", "logsf"):
        with model.module.hurried():  # nine digits are plenty for a statistic
            tails.append(model.call(name, x, point))
        lost = np.isnan(tails[-1])
        tails[-1][lost] = model.call(name, x[lost], point)
    return statistics.distances(*tails)


def _by_likelihood(
    likelihood: Likelihood, search: Search, confirmed: bool | None, level: float, profile: bool
) -> tuple[Fit, list[Point]]:
    """The fit, and any higher points that its profiles came across."""
    best = search.best
    covariance = uncertainty.covariance(likelihood, best)
    errors, z = covariance.errors, uncertainty.critical(level)
    intervals: dict[str, Interval] = {}
    higher: list[Point] = []
    if profile and best.kind is Kind.MAXIMUM:
        intervals, higher = profile_intervals(likelihood, search, errors, level)
    notes = list(remarks.on_search(likelihood.model, search))
    if lost := [name for name, ends in intervals.items() if any(map(math.isnan, ends))]:
        notes.append(f"The profile of {remarks.joined(lost)} could not be followed to both ends.")
    found = _described(likelihood, best.point, "likelihood", best.kind, confirmed, *notes)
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
        level=level,
        wald=wald,
        profile=intervals,
    ), higher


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
    if not math.isfinite(likelihood(point)):
        notes.append("These estimates leave some of the data outside the support.")
    status = "unmatched" if miss else "matched"
    confirmed = confirm(likelihood, point) if math.isfinite(likelihood(point)) else None
    return _described(likelihood, point, "moments", status, confirmed, *notes)


def _described(
    likelihood: Likelihood,
    point: Point,
    method: str,
    status: str,
    confirmed: bool | None,
    *notes: str,
) -> Fit:
    model, sample = likelihood.model, likelihood.sample
    loglik = likelihood(point)
    warnings = [*sample.warnings, *remarks.on_identifiability(model), *notes]
    if confirmed is False:
        warnings.insert(0, "UNRELIABLE: the reference values contradict this log-likelihood.")
    elif confirmed is None:
        warnings.append("The reference could not compute this log-likelihood, to confirm it.")
    if (cured := float(model.call("sf", math.inf, point))) > 1e-12:
        warnings.append(f"The fitted CDF rises only to {1 - cured:.4g}: {cured:.4g} never fail.")
    if atoms_of(model.definition):
        warnings.append("This law has atoms, but every value was taken to come from its density.")
    measured = distances(model, sample, point)
    cells: tuple[counts.Cell, ...] = ()
    if model.definition.is_discrete and not sample.censored:
        cells = counts.cells(model, sample, point, counts.pooled(model, point, len(sample)))
        measured = counts.chi_squared(cells, model.count)
        if not measured:
            warnings.append(remarks.on_too_few_cells(len(cells), model.count))
        elif method != "likelihood":  # other estimates make the statistic too large for its law
            del measured["chi2_p"]
    criteria = statistics.criteria(loglik, model.count, len(sample))
    return Fit(
        distribution=model.definition.name,
        method=method,
        n=len(sample),
        censored=sample.censored,
        estimates=model.quantities(point),
        parameters=model.named(point),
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
