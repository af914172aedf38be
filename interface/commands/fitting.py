"""The commands that work with data: fit, compare, simulate and plot."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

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
)

if TYPE_CHECKING:
    from ogive.derivations.papers.definitions import Definition

DATA_HELP = "A CSV, text or spreadsheet file, - for standard input, or PAPER:NAME."

Data = Annotated[str, Argument(metavar="DATA", help=DATA_HELP, show_default=False)]
Column = Annotated[
    str | None,
    Option("--column", metavar="C", help="The column of values: a heading, a number, or all."),
]
Event = Annotated[
    str | None,
    Option(
        "--event", metavar="C", help="A column that is 1 for a failure, 0 if censored; or C=VALUE."
    ),
]
Censored = Annotated[
    str | None,
    Option("--censored", metavar="C", help="A column that is 1 if censored, 0 for a failure."),
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
Decimal = Annotated[
    str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")
]
SkipMissing = Annotated[bool, Option("--skip-missing", help="Leave out rows with a missing value.")]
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
    data: Data,
    column: Column = None,
    event: Event = None,
    censored: Censored = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    skip_missing: SkipMissing = False,
    fix: Fix = None,
    domains: Domains = None,
    support: Support = None,
    method: Annotated[str, Option(metavar="NAME", help="likelihood or moments.")] = "likelihood",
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
    from ogive.api import fitting

    _check_plot(plot, force)
    definition = _definition(dist, domains, support)
    sample = fitting.read_data(
        data,
        column=column,
        event=event,
        censored=censored,
        sheet=sheet,
        decimal=decimal,
        skip_missing=skip_missing,
    )
    result = fitting.fit(
        definition,
        sample,
        fix=_values("--fix", fix),
        method=method,
        level=level,
        seed=seed,
        starts=starts,
        profile=profile,
    )
    _deliver(result, json, latex, plot, force)


def compare(
    data: Data,
    dists: Annotated[list[str], Argument(metavar="DIST...", help=DIST_HELP, show_default=False)],
    column: Column = None,
    event: Event = None,
    censored: Censored = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    skip_missing: SkipMissing = False,
    fix: Fix = None,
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
    from ogive.api import fitting
    from ogive.views import terminal

    _check_plot(plot, force)
    definitions = [_definition(each, None, support if _is_typed(each) else None) for each in dists]
    sample = fitting.read_data(
        data,
        column=column,
        event=event,
        censored=censored,
        sheet=sheet,
        decimal=decimal,
        skip_missing=skip_missing,
    )
    with terminal.progress() as progress:
        result = fitting.compare(
            sample,
            *definitions,
            fix=_values("--fix", fix),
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
            _values("--at", at),
            list(map(int, words)),
            replications,
            fix=_values("--fix", fix),
            censor=censor,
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

    members = [_values("--at", [each]) for each in at or ()]
    fitting.plot(_definition(dist, domains, support), *members, path=output, force=force)
    if json:
        terminal.emit_json({"path": str(output), "curves": members})
    else:
        terminal.say(f"Wrote {output}")


def _definition(dist: str, domains: list[str] | None, support: str | None) -> "Definition":
    from ogive.api import deriving

    return deriving.definition_of(dist, assignments("--param", domains), support)


def _is_typed(dist: str) -> bool:
    from ogive.derivations.catalogue.typed import TYPED_NAME

    return _definition(dist, None, None).name == TYPED_NAME


def _values(option: str, texts: list[str] | None) -> dict[str, Any]:
    """Numbers, fractions such as 1/2, and lists in square brackets."""
    from ogive.derivations.errors import OgiveError
    from ogive.inference.data.cells import tidy

    def number(name: str, text: str) -> float:
        top, _, bottom = tidy(text).partition("/")
        try:
            return float(top) / float(bottom or 1)
        except (ValueError, ZeroDivisionError):
            raise OgiveError(f"{option}: {name} = '{text.strip()}' is not a number") from None

    return {
        name: [number(name, each) for each in text[1:-1].split(",")]
        if text[0] + text[-1] == "[]"
        else number(name, text)
        for name, text in assignments(option, texts).items()
    }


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
