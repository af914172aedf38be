"""Python's equivalents of `ogive fit`, `compare`, `simulate` and `plot`."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ogive.api.data import read_data
from ogive.api.deriving import Dist, definition_of
from ogive.derivations.catalogue.typed import TYPED_NAME
from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.derivations.language.syntax import spell
from ogive.derivations.papers.definitions import Definition
from ogive.inference import comparison, fitting
from ogive.inference.comparison import Comparison
from ogive.inference.data.frames import is_frame
from ogive.inference.data.schemes import Scheme
from ogive.inference.optimise.models import complete_point, flatten, length_names
from ogive.inference.optimise.reduction import model_of
from ogive.inference.summaries.results import Fit, requests

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ogive.inference.simulation import Study

Numbers = float | Sequence[float] | np.ndarray | None
Values = Mapping[str, Any]
Progress = Callable[[str, int, int], None]


@exclusively
def fit(
    dist: Dist,
    data: Any = None,
    *,
    column: str | int | None = None,
    event: Any = None,
    censored: Any = None,
    left_censored: Any = None,
    lower: Any = None,
    upper: Any = None,
    entry: Any = None,
    weights: Any = None,
    fix: Values | None = None,
    method: str = "likelihood",
    survival_at: Numbers = None,
    quantiles: Numbers = None,
    level: float = 0.95,
    seed: int = 0,
    starts: int | None = None,
    profile: bool = True,
) -> Fit:
    """Fit a distribution, with no starting values.

    Args:
        dist: Anything that `distribution` takes or returns.
        data: Anything that `read_data` takes or returns.
        column, event, censored, left_censored, lower, upper, entry, weights: As for `read_data`.
        fix: Values at which to hold some parameters.
        method: "likelihood", "moments", "mps", "ols", "wls", "cvm" or "ad".
        survival_at: Times at which to give survival and the hazard, with intervals.
        quantiles: Shares that have failed, such as 0.1, at which to give the time and its interval.
        level: The confidence level of the intervals.
        seed: The seed of the random starts.
        starts: How many random starts to try.
        profile: Whether to find profile-likelihood intervals for the parameters.

    Example:
        >>> fit = ogive.fit("exponential", [2, 3, 5, 10], event=[1, 1, 1, 0])
        >>> round(fit.estimates["lambda"], 6)
        0.15
    """
    definition = definition_of(dist)
    sample = read_data(
        data,
        column=column,
        event=event,
        censored=censored,
        left_censored=left_censored,
        lower=lower,
        upper=upper,
        entry=entry,
        weights=weights,
    )
    return fitting.fit(
        model_of(definition, fix),
        sample,
        method=method,
        level=level,
        seed=seed,
        starts=starts,
        profile=profile,
        asked=requests(survival_at, quantiles),
    )


@exclusively
def compare(
    data: Any,
    *dists: Dist,
    column: str | int | None = None,
    event: Any = None,
    censored: Any = None,
    left_censored: Any = None,
    lower: Any = None,
    upper: Any = None,
    entry: Any = None,
    weights: Any = None,
    fix: Values | None = None,
    criterion: str = "aic",
    seed: int = 0,
    progress: Progress = lambda *_: None,
) -> Comparison:
    """Rank distributions on one sample, and test those that are nested.

    Args:
        data: Anything that `read_data` takes or returns. With arrays for `lower` and `upper` it
            may be left out.
        *dists: The distributions.
        column, event, censored, left_censored, lower, upper, entry, weights: As for `read_data`.
        fix: Values at which to hold parameters, in each distribution that has them.
        criterion: "aic", "aicc", "bic" or "hqic".
        seed: The seed of the random starts.
        progress: Told the stage, how many stages are done, and how many there are.

    Example:
        >>> list(ogive.compare([8, 9, 10, 11, 13], "exponential", "weibull").fits)
        ['weibull', 'exponential']
    """
    if data is not None and not isinstance(lower, str | int | None) and not is_frame(data):
        data, dists = None, (data, *dists)
    definitions = list(map(definition_of, dists))
    sample = read_data(
        data,
        column=column,
        event=event,
        censored=censored,
        left_censored=left_censored,
        lower=lower,
        upper=upper,
        entry=entry,
        weights=weights,
    )
    shares = [_share(fix or {}, each) for each in definitions]
    for name in set(fix or {}).difference(*shares):
        raise OgiveError(f"none of these distributions has a parameter '{name}'")
    models = {}
    for definition, share in zip(definitions, shares, strict=True):
        name = definition.text if definition.name == TYPED_NAME else definition.name
        while name in models:
            name += "'"
        models[name] = model_of(definition, share)
    return comparison.compare(models, sample, criterion=criterion, seed=seed, progress=progress)


@exclusively
def simulate(
    dist: Dist,
    at: Values,
    sizes: Sequence[int] = (25, 50, 100),
    replications: int = 1000,
    *,
    fix: Values | None = None,
    censor: float | None = None,
    left_censor: float | None = None,
    inspect: Numbers = None,
    entry: Numbers = None,
    weights: Numbers = None,
    method: str | Sequence[str] = "likelihood",
    survival_at: Numbers = None,
    quantiles: Numbers = None,
    level: float = 0.95,
    seed: int = 0,
    starts: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
) -> "Study":
    """Bias, RMSE, coverage and width of the estimates, from samples drawn at known values.

    Args:
        dist: Anything that `distribution` takes or returns.
        at: The true parameters.
        sizes: The sample sizes.
        replications: How many samples of each size to draw.
        fix: Parameters that are known, and not estimated.
        censor: A time at which every sample is censored.
        left_censor: A detection limit, up to which a value is known only to be no larger.
        inspect: Times of inspection, between two of which each failure is known to lie.
        entry: Ages at which the units enter, having outlived them.
        weights: The proportions in which the units are shared among the ages of `entry`.
        method: A method of `fit`, or several to set side by side on the same samples.
        survival_at, quantiles: As for `fit`.
        level: The confidence level of the intervals.
        seed: The seed of the samples. The results do not depend on where they are computed.
        starts: How many random starts to try, besides the truth.
        jobs: How many processes to use; by default one for each core.
        scheduler: The address of a Dask cluster to run on.
        progress: Told the stage, how many fits are done, and how many there are.

    Example:
        >>> ogive.simulate("exponential", {"lambda": 2}, [30], 10).blocks[0].fitted
        10
    """
    from ogive.inference import simulation

    definition = definition_of(dist)
    known, given = flatten(definition, fix or {}), flatten(definition, at)
    for label in sorted(known.keys() & given.keys()):
        if float(known[label]) != float(given[label]):
            raise OgiveError(f"{label} is given two values, one to draw at and one fixed")
    _, truth = complete_point(definition, known | given)
    model = model_of(definition, known | {name: truth[name] for name in length_names(definition)})
    return simulation.simulate(
        model,
        truth,
        list(sizes),
        replications,
        level=level,
        seed=seed,
        starts=simulation.STARTS if starts is None else starts,
        scheme=Scheme(censor, left_censor, *map(_numbers, (inspect, entry, weights))),
        methods=method.split(",") if isinstance(method, str) else method,
        asked=requests(survival_at, quantiles),
        jobs=-1 if jobs is None else jobs,
        scheduler=scheduler,
        progress=progress,
    )


@exclusively
def plot(
    subject: Fit | Comparison | Dist,
    *at: Values,
    path: str | Path | None = None,
    force: bool = False,
) -> "Figure":
    """A Matplotlib figure of a fit against its data, or of a distribution's shapes.

    Args:
        subject: A fit, a comparison or a distribution.
        *at: For a distribution, the parameters of each curve.
        path: A .png, .pdf or .svg file to write as well.
        force: Whether to replace a file that Ogive did not write.

    Example:
        >>> figure = ogive.plot("weibull", {"shape": 0.7, "scale": 1}, {"shape": 2, "scale": 1})
        >>> len(figure.axes)
        3
    """
    from ogive.views import plots

    if path is not None:
        plots.check_target(Path(path), force=force)
    if isinstance(subject, Fit | Comparison):
        if at:
            raise OgiveError("a fit is drawn at its own estimates, and takes no other values")
        fits = subject.fits if isinstance(subject, Comparison) else {subject.distribution: subject}
        figure = plots.against_data(fits)
    else:
        definition = definition_of(subject)
        figure = plots.shapes([complete_point(definition, values) for values in at or [{}]])
    if path is not None:
        plots.save(figure, Path(path))
    return figure


def _numbers(given: Numbers) -> tuple[float, ...]:
    try:
        return () if given is None else tuple(np.ravel(given).astype(float).tolist())
    except (TypeError, ValueError):
        raise OgiveError(f"{given!r} is not a number or a list of numbers") from None


def _share(fix: Values, definition: Definition) -> dict[str, Any]:
    names = {each.name for each in definition.parameters}
    return {k: v for k, v in fix.items() if spell(k).partition("[")[0].removesuffix("_") in names}
