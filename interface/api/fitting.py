"""Python's equivalents of `ogive fit`, `compare`, `simulate` and `plot`."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ogive.api.deriving import Dist, definition_of
from ogive.derivations.catalogue.lookup import ORDER, catalogue
from ogive.derivations.catalogue.typed import TYPED_NAME
from ogive.derivations.errors import OgiveError, did_you_mean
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
    """A sample from numbers, a data file, "-" for standard input, or "PAPER:NAME".

    `event` is true where a failure was seen: a list beside numbers, or a column of a file.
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
    """Fit a distribution by maximum likelihood, or with `method="moments"`, by moments.

    `data` is anything that `read_data` takes or returns. `fix` holds parameters at given values.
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
    """Rank distributions on one sample. `fix` applies to each that has such a parameter."""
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
    """Bias, RMSE, coverage and width of the estimates, from samples drawn `at` known values.

    Parameters in `fix` are known, and not estimated. Values beyond `censor` are censored there.
    `scheduler` is the address of a Dask cluster; the results are the same wherever they are run.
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


def plot(
    subject: Fit | Comparison | Dist,
    *at: Values,
    path: str | Path | None = None,
    force: bool = False,
) -> "Figure":
    """A fit or a comparison against its data; or a distribution's shapes `at` sets of values."""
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
