"""Python's equivalents of `ogive fit`, `compare`, `simulate` and `plot`."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ogive.api.deriving import Dist, definition_of
from ogive.derivations.catalogue.lookup import ORDER, catalogue
from ogive.derivations.catalogue.typed import TYPED_NAME
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.exclusive import exclusively
from ogive.derivations.language.syntax import spell
from ogive.derivations.papers import loading
from ogive.derivations.papers.definitions import Definition
from ogive.inference import comparison, fitting
from ogive.inference.comparison import Comparison
from ogive.inference.data.datafiles import Options, read_sample
from ogive.inference.data.samples import Sample, as_sample
from ogive.inference.fitting import Fit
from ogive.inference.optimise.models import complete_point, flatten, length_names
from ogive.inference.optimise.reduction import model_of
from ogive.inference.tables.rows import sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ogive.inference.simulation import Study

Values = Mapping[str, Any]
Progress = Callable[[str, int, int], None]


def read_data(
    data: Any,
    *,
    column: str | int | None = None,
    event: Any = None,
    censored: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    skip_missing: bool = False,
) -> Sample:
    """A sample to fit.

    Args:
        data: Numbers, a data file, "-" for standard input, or "PAPER:NAME".
        column: The file's column of values: a heading, a number from 1, or "all".
        event: True where a failure was seen: a list beside numbers, or a column of a file.
        censored: A column of the file that is true where a value is right-censored.
        sheet: The sheet of a workbook.
        decimal: The decimal mark, "." or ",", where the file leaves it in doubt.
        skip_missing: Whether to leave out rows with a missing value.

    Example:
        >>> ogive.read_data([12.5, 30.2, 7.7], event=[1, 0, 1]).censored
        1
    """
    is_file = isinstance(data, str | Path)
    is_paper = is_file and not os.path.exists(data) and _names_a_paper(str(data))
    if is_file and not is_paper:
        if str(data).lower().endswith(".toml") or (
            data in catalogue() and not os.path.exists(data)
        ):
            raise OgiveError(f"{data} is a distribution or a paper, where data are wanted; {ORDER}")
        if not isinstance(event, str | int | None):
            raise OgiveError("with a data file, `event` names one of its columns")
        value, failed, lost = (None if c is None else str(c) for c in (column, event, censored))
        return read_sample(data, Options(value, failed, lost, sheet, decimal, skip_missing))
    is_whole = is_paper or isinstance(data, Sample)
    if column or censored or sheet or decimal or skip_missing or (is_whole and event is not None):
        raise OgiveError("options that choose columns and cells are for a data file")
    if is_paper:
        return _from_paper(str(data))
    return data if is_whole else as_sample(data, event)


@exclusively
def fit(
    dist: Dist,
    data: Any,
    *,
    column: str | int | None = None,
    event: Any = None,
    censored: str | int | None = None,
    fix: Values | None = None,
    method: str = "likelihood",
    level: float = 0.95,
    seed: int = 0,
    starts: int | None = None,
    profile: bool = True,
) -> Fit:
    """Fit a distribution, with no starting values.

    Args:
        dist: Anything that `distribution` takes or returns.
        data: Anything that `read_data` takes or returns.
        column, event, censored: As for `read_data`.
        fix: Values at which to hold some parameters.
        method: "likelihood" or "moments".
        level: The confidence level of the intervals.
        seed: The seed of the random starts.
        starts: How many random starts to try.
        profile: Whether to find profile-likelihood intervals.

    Example:
        >>> fit = ogive.fit("exponential", [2, 3, 5, 10], event=[1, 1, 1, 0])
        >>> round(fit.estimates["lambda"], 6)
        0.15
    """
    definition = definition_of(dist)
    sample = read_data(data, column=column, event=event, censored=censored)
    return fitting.fit(
        model_of(definition, fix),
        sample,
        method=method,
        level=level,
        seed=seed,
        starts=starts,
        profile=profile,
    )


@exclusively
def compare(
    data: Any,
    *dists: Dist,
    column: str | int | None = None,
    event: Any = None,
    censored: str | int | None = None,
    fix: Values | None = None,
    criterion: str = "aic",
    seed: int = 0,
    progress: Progress = lambda *_: None,
) -> Comparison:
    """Rank distributions on one sample, and test those that are nested.

    Args:
        data: Anything that `read_data` takes or returns.
        *dists: The distributions.
        column, event, censored: As for `read_data`.
        fix: Values at which to hold parameters, in each distribution that has them.
        criterion: "aic", "aicc", "bic" or "hqic".
        seed: The seed of the random starts.
        progress: Told the stage, how many stages are done, and how many there are.

    Example:
        >>> list(ogive.compare([8, 9, 10, 11, 13], "exponential", "weibull").fits)
        ['weibull', 'exponential']
    """
    definitions = list(map(definition_of, dists))
    sample = read_data(data, column=column, event=event, censored=censored)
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
        censor=censor,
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


def _share(fix: Values, definition: Definition) -> dict[str, Any]:
    names = {each.name for each in definition.parameters}
    return {k: v for k, v in fix.items() if spell(k).partition("[")[0].removesuffix("_") in names}


def _names_a_paper(text: str) -> bool:
    paper = text.rpartition(":")[0]
    return paper in loading.bundled_names() or paper.lower().endswith(".toml")


def _from_paper(text: str) -> Sample:
    source, _, name = text.rpartition(":")
    paper = loading.find_papers(source)[0]
    if name not in paper.data:
        hint = did_you_mean(name, paper.data) or f"; it has {', '.join(paper.data) or 'none'}"
        raise OgiveError(f"{source}: no data '{name}'{hint}")
    return sample_of(paper, name)
