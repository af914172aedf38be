"""The commands that work with data: fit, compare, simulate and plot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ogive.commands import data_options as read
from ogive.commands.options import (
    DIST_HELP,
    Dist,
    Domains,
    Fix,
    Force,
    Json,
    Seed,
    Support,
    assignments,
    numbers,
    values,
)

if TYPE_CHECKING:
    from ogive.derivations.papers.definitions import Definition
    from ogive.inference.data.samples import Sample

_METHODS = (
    "likelihood, moments, mps (maximum product of spacings), ols and wls (least squares, plain and "
    "weighted), cvm (Cramer-von Mises) and ad (Anderson-Darling)."
)

SurvivalAt = Annotated[
    list[str] | None,
    Option(metavar="T,...", help="Give survival and the hazard at these times, with intervals."),
]
Quantiles = Annotated[
    list[str] | None,
    Option(metavar="P,...", help="Give these quantiles with intervals; 0.1 is the B10 life."),
]
Level = Annotated[float, Option("--level", metavar="P", help="The confidence level of intervals.")]
Starts = Annotated[
    int | None, Option("--starts", metavar="N", help="How many random starts to try.")
]
Latex = Annotated[
    Path | None, Option("--latex", metavar="FILE", help="Write the tables for booktabs.")
]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw the fit, as .png, .pdf or .svg.")
]


def fit(
    dist: Dist,
    data: read.Data,
    column: read.Column = None,
    event: read.Event = None,
    censored: read.Censored = None,
    left_censored: read.LeftCensored = None,
    lower: read.Lower = None,
    upper: read.Upper = None,
    entry: read.Entry = None,
    weights: read.Weights = None,
    sheet: read.Sheet = None,
    decimal: read.Decimal = None,
    skip_missing: read.SkipMissing = False,
    fix: Fix = None,
    domains: Domains = None,
    support: Support = None,
    method: Annotated[str, Option(metavar="NAME", help=f"One of {_METHODS}")] = "likelihood",
    survival_at: SurvivalAt = None,
    quantiles: Quantiles = None,
    level: Level = 0.95,
    profile: Annotated[bool, Option(help="Whether to find profile intervals.")] = True,
    starts: Starts = None,
    seed: Seed = 0,
    json: Json = False,
    latex: Latex = None,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Fit a distribution to data, with no starting values.

    Example: ogive fit weibull lifetimes.csv --column hours --event failed
    """
    given = dict(locals())
    from ogive.api import fitting

    _check_plot(plot, force)
    definition = _definition(dist, domains, support)
    sample = _sample(given)
    result = fitting.fit(
        definition,
        sample,
        fix=values("--fix", fix),
        method=method,
        survival_at=numbers("--survival-at", survival_at),
        quantiles=numbers("--quantiles", quantiles),
        level=level,
        seed=seed,
        starts=starts,
        profile=profile,
    )
    _deliver(result, json, latex, plot, force)


def compare(
    data: read.Data,
    dists: Annotated[list[str], Argument(metavar="DIST...", help=DIST_HELP, show_default=False)],
    column: read.Column = None,
    event: read.Event = None,
    censored: read.Censored = None,
    left_censored: read.LeftCensored = None,
    lower: read.Lower = None,
    upper: read.Upper = None,
    entry: read.Entry = None,
    weights: read.Weights = None,
    sheet: read.Sheet = None,
    decimal: read.Decimal = None,
    skip_missing: read.SkipMissing = False,
    fix: Fix = None,
    domains: Domains = None,
    support: Support = None,
    by: Annotated[str, Option(metavar="NAME", help="Rank by aic, aicc, bic or hqic.")] = "aic",
    seed: Seed = 0,
    json: Json = False,
    latex: Latex = None,
    plot: Plot = None,
    force: Force = False,
) -> None:
    """Rank distributions on one sample, and test those that are nested.

    Example: ogive compare kw_ete:appliances exponential weibull kw_ete
    """
    given = dict(locals())
    from ogive.api import fitting
    from ogive.views import terminal

    _check_plot(plot, force)
    definitions = _definitions(dists, domains, support)
    sample = _sample(given)
    with terminal.progress() as progress:
        result = fitting.compare(
            sample,
            *definitions,
            fix=values("--fix", fix),
            criterion=by.lower(),
            seed=seed,
            progress=progress,
        )
    _deliver(result, json, latex, plot, force)


def simulate(
    dist: Dist,
    at: Annotated[
        list[str], Option(metavar="NAME=VALUE,...", help="The true parameters.", show_default=False)
    ],
    sizes: Annotated[str, Option(metavar="N,...", help="The sample sizes.")] = "25,50,100",
    replications: Annotated[int, Option(metavar="N", help="Samples of each size.")] = 1000,
    censor: Annotated[
        float | None, Option(metavar="TIME", help="Censor values beyond this.")
    ] = None,
    left_censor: Annotated[
        float | None, Option(metavar="LIMIT", help="Left-censor values up to this.")
    ] = None,
    inspect: Annotated[
        list[str] | None, Option(metavar="T,...", help="See failures only at these inspections.")
    ] = None,
    entry: Annotated[
        list[str] | None, Option(metavar="T,...", help="Let the units enter at these ages.")
    ] = None,
    weights: Annotated[
        list[str] | None, Option(metavar="W,...", help="The shares of the ages of --entry.")
    ] = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME,...", help=f"Any of {_METHODS}")
    ] = None,
    survival_at: SurvivalAt = None,
    quantiles: Quantiles = None,
    fix: Fix = None,
    domains: Domains = None,
    support: Support = None,
    level: Level = 0.95,
    starts: Starts = None,
    seed: Seed = 0,
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Processes; by default, one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    json: Json = False,
    latex: Latex = None,
    force: Force = False,
) -> None:
    """Measure the bias, RMSE, coverage and width of the estimates.

    Example: ogive simulate weibull --at shape=2,scale=1 --sizes 25,50
    """
    from ogive.api import fitting
    from ogive.derivations.errors import OgiveError
    from ogive.views import terminal

    words = sizes.replace(",", " ").split()
    if not all(word.isdecimal() and len(word) < 10 for word in words):
        raise OgiveError(f"--sizes takes whole numbers, as in 25,50,100, and not '{sizes}'")
    with terminal.progress() as progress:
        study = fitting.simulate(
            _definition(dist, domains, support),
            values("--at", at),
            list(map(int, words)),
            replications,
            fix=values("--fix", fix),
            censor=censor,
            left_censor=left_censor,
            inspect=numbers("--inspect", inspect),
            entry=numbers("--entry", entry),
            weights=numbers("--weights", weights),
            method=",".join(method or ["likelihood"]),
            survival_at=numbers("--survival-at", survival_at),
            quantiles=numbers("--quantiles", quantiles),
            level=level,
            seed=seed,
            starts=starts,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _deliver(study, json, latex, None, force)


def plot(
    dist: Dist,
    at: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE,...", help="The parameters of one curve; repeat for more."),
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .png, .pdf or .svg file.")
    ] = Path("shapes.png"),
    domains: Domains = None,
    support: Support = None,
    json: Json = False,
    force: Force = False,
) -> None:
    """Draw the shapes of a density, survival function and hazard.

    Example: ogive plot weibull --at shape=0.7,scale=1 --at shape=2,scale=1
    """
    from ogive.api import fitting
    from ogive.views import terminal

    members = [values("--at", [each]) for each in at or ()]
    fitting.plot(_definition(dist, domains, support), *members, path=output, force=force)
    if json:
        terminal.emit_json({"path": str(output), "curves": members})
    else:
        terminal.say(f"Wrote {output}")


def _definition(dist: str, domains: list[str] | None, support: str | None) -> "Definition":
    from ogive.api import deriving

    return deriving.definition_of(dist, assignments("--param", domains), support)


def _definitions(
    dists: list[str], domains: list[str] | None, support: str | None
) -> list["Definition"]:
    """Each typed CDF takes the support, and the domains of those parameters that it has."""
    from ogive.api import deriving
    from ogive.derivations.catalogue.typed import TYPED_NAME
    from ogive.derivations.errors import OgiveError

    given, found = assignments("--param", domains), []
    unused = set(given)
    for dist in dists:
        definition = deriving.definition_of(dist)
        if definition.name == TYPED_NAME:
            own = {p.name: given[p.name] for p in definition.parameters if p.name in given}
            unused -= own.keys()
            definition = deriving.definition_of(dist, own, support)
        found.append(definition)
    for name in sorted(unused):
        raise OgiveError(f"--param: none of the typed CDFs has a parameter '{name}'")
    return found


def _sample(given: dict[str, Any]) -> "Sample":
    """From those of a command's arguments that `read_data` has too."""
    from inspect import signature

    from ogive.api.data import read_data

    return read_data(**{name: given[name] for name in signature(read_data).parameters})


def _check_plot(path: Path | None, force: bool) -> None:
    if path is not None:
        from ogive.views import plots

        plots.check_target(path, force=force)


def _deliver(result: Any, json: bool, latex: Path | None, plot: Path | None, force: bool) -> None:
    """The result is shown first, so that a file that cannot be written does not cost it."""
    from ogive.api import fitting
    from ogive.derivations.files import write_generated
    from ogive.views import summaries, terminal

    view = summaries.view_of(result)
    if json:
        terminal.emit_json(summaries.as_json(result.as_dict()))
    else:
        summaries.show(view)
    if latex is not None:
        write_generated(latex, summaries.as_latex(view), force=force)
    if plot is not None:
        fitting.plot(result, path=plot, force=force)
