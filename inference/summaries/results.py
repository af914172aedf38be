"""A fitted distribution, and what can be asked of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.inference.data.samples import Sample, Tally
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.search import Search
from ogive.inference.summaries import counts, profiles
from ogive.inference.summaries.profiles import Interval
from ogive.inference.summaries.region import Region
from ogive.inference.summaries.uncertainty import Covariance, check_level

_FUNCTIONS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard", "ppf", "isf")


class Keywords(dict[str, Any]):
    """Values by the generated functions' names, such as lambda_. A formula's own serve too."""

    def __init__(self, values: Any, keywords: tuple[str, ...] = ()) -> None:
        self.own = dict(values)
        super().__init__(zip(keywords or self.own, self.own.values(), strict=True))

    def __missing__(self, name: str) -> Any:
        return self.own[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.own

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


@dataclass(frozen=True)
class Prediction:
    """A function of the fitted law at one argument, with its profile-likelihood interval."""

    function: str
    at: float
    estimate: float
    low: float
    high: float

    @property
    def label(self) -> str:
        return label_of(self.function, self.at)


def label_of(function: str, x: float) -> str:
    return f"{function}({x:.10g})"


@dataclass(frozen=True)
class Fit:
    """A fitted distribution.

    `estimates` holds what the data determine, with a combination in place of any parameters that
    they cannot separate, and `k` counts the same. `parameters` is one full set of values for the
    generated functions. A standard error, interval or statistic that does not exist is left out.
    `status` is one of maximum, boundary, rising, unbounded and corner; or for the method of
    moments, matched or unmatched. `confirmed` is whether the reference values agree.
    A discrete law has the `cells` of its chi-squared test, which is then all of its `statistics`.
    `n` and `censored` count units, and `reading` has the details. `objective` is what a method
    such as least squares optimised.
    """

    distribution: str
    method: str
    n: float
    censored: float
    reading: Tally
    estimates: Mapping[str, float]
    parameters: Keywords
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
    intervals: tuple[Prediction, ...] = ()
    objective: float | None = None
    search: Search | None = field(default=None, repr=False, compare=False)

    def evaluate(self, function: str, x: Any) -> Any:
        """A function of the fitted distribution, such as "sf", "hazard" or "ppf"."""
        known = (*_FUNCTIONS, *(("pmf", "logpmf") if self.model.definition.is_discrete else ()))
        if function not in known:
            raise OgiveError(f"no function '{function}'; choose from {', '.join(known)}")
        return self.model.call(function, x, self.point)

    @exclusively
    def interval(self, function: str, x: Any, level: float | None = None) -> tuple[Any, Any]:
        """The profile-likelihood interval of "sf", "cdf", "cumhazard", "hazard", "ppf" or "isf".

        `x` is a number or an array, and the `level` is by default that of the fit. An end that
        could not be found is NaN.

        Example:
            >>> low, high = ogive.fit("weibull", [3, 5, 6, 8, 12]).interval("ppf", 0.1, level=0.9)
        """
        points = checked_arguments(function, x)
        region = self.region(level)
        if region is None:
            raise OgiveError(f"{self.distribution}: {self.why_no_intervals}")
        found = [profiles.function_interval(region, function, each) for each in points.flat]
        low, high = np.reshape(found, (-1, 2)).T.reshape(2, *points.shape)
        return (low, high) if points.ndim else (float(low), float(high))

    def region(self, level: float | None = None) -> Region | None:
        level = self.level if level is None else level
        check_level(level)
        if self.search is None or self.why_no_intervals:
            return None
        return Region(Likelihood(self.model, self.sample), self.search, level)

    @property
    def why_no_intervals(self) -> str:
        if self.search is None:
            return "profile intervals are for a fit by maximum likelihood"
        if self.search.best.kind is Kind.UNBOUNDED:
            return "the likelihood has no maximum, and so gives no intervals"
        return ""

    def __str__(self) -> str:
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.3f}"
        errors = {name: f" (standard error {error:.4g})" for name, error in self.se.items()}
        return "\n".join(
            [
                f"{self.distribution}, n = {self.n}: {criteria}",
                f"  read as {self.reading}",
                *(
                    f"  {name} = {value:.6g}{errors.get(name, '')}"
                    for name, value in self.estimates.items()
                ),
                *(
                    f"  {each.label} = {each.estimate:.6g}, from {each.low:.6g} to {each.high:.6g}"
                    for each in self.intervals
                ),
                *(f"  note: {warning}" for warning in self.warnings),
            ]
        )

    def as_dict(self) -> dict[str, Any]:
        shown = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return shown | {
            "parameters": self.parameters.own,
            "reading": vars(self.reading),
            "covariance": vars(self.covariance),
            "cells": list(map(vars, self.cells)),
            "intervals": list(map(vars, self.intervals)),
        }


def checked_arguments(function: str, x: Any) -> np.ndarray:
    if function not in profiles.FUNCTIONS:
        raise OgiveError(
            f"no interval for '{function}'; choose from {', '.join(profiles.FUNCTIONS)}"
        )
    try:
        points = np.asarray(x).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise OgiveError(f"the argument of {function} must be a number, and not {x!r}") from None
    if function in ("ppf", "isf"):
        for bad in points[~((points > 0) & (points < 1))][:1]:
            raise OgiveError(
                f"a quantile is at a share between 0 and 1, as in 0.1, and not {bad:g}"
            )
    elif not all(map(math.isfinite, points.flat)):
        raise OgiveError(f"the times for {function} must be finite")
    return points


def requests(survival_at: Any, quantiles: Any) -> list[tuple[str, float]]:
    """Survival and the hazard at each time, and then each quantile."""
    asked = {"sf": survival_at, "hazard": survival_at, "ppf": quantiles}
    return [
        (function, x)
        for function, given in asked.items()
        for x in checked_arguments(function, () if given is None else given).ravel().tolist()
    ]
