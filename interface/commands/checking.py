"""`ogive verify`, `ogive import` and `ogive init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ogive.commands.options import BAD_INPUT, Force, Json, Seed

INTERRUPTED = 130


def verify(
    papers: Annotated[
        list[str] | None,
        Argument(
            metavar="[PAPER]...",
            help="Manuscripts, paper files, folders of those or bundled names. By default, the "
            "bundled papers.",
        ),
    ] = None,
    claim: Annotated[
        list[str] | None, Option(metavar="ID", help="Check only this claim or fit.")
    ] = None,
    show_all: Annotated[
        bool, Option("--all", help="List every claim that holds, and every equation skipped.")
    ] = False,
    json: Json = False,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a report: .html, .tex or .md.")
    ] = None,
    scripts: Annotated[
        Path | None,
        Option(metavar="DIR", help="Also write a check of each verdict, in plain mpmath."),
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 unless everything holds.")
    ] = False,
    keep_going: Annotated[
        bool, Option("--keep-going", help="Check the claims that load, though others have errors.")
    ] = False,
    seed: Seed = 0,
    jobs: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Processes to use. By default, one for each core."),
    ] = None,
    timeout: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Processor time for each claim. By default, 25."),
    ] = None,
    repairs: Annotated[bool, Option(help="Search for a repair of each refuted claim.")] = True,
    force: Force = False,
) -> None:
    """Give a verdict on each claim and printed fit of a paper.

    Example: ogive verify paper.tex --report report.html
    """
    from ogive.api import verifying
    from ogive.reports import screen, writing
    from ogive.verification.results import Report
    from ogive.verification.verdicts.judge import SECONDS
    from ogive.views import terminal

    if report:
        writing.check_target(report, force=force)
    shown: list[Report] = []

    def show(verdicts: Report) -> None:
        arrivals.close()
        if not json:
            screen.verdicts(verdicts, show_all=show_all)
            shown.append(verdicts)

    with terminal.progress() as bar:
        arrivals = screen.Arrivals(bar)
        result = verifying.verify(
            *(papers or ()),
            claims=claim or (),
            seed=seed,
            jobs=jobs,
            timeout=SECONDS if timeout is None else timeout,
            repairs=repairs,
            plots=report is not None and writing.has_plots(report),
            scripts=scripts,
            force=force,
            keep_going=keep_going,
            progress=arrivals.progress,
            on_verdicts=show,
            on_finding=(lambda *_: None) if json else arrivals.add,
        )
    if json:
        terminal.emit_json(result.as_json())
    else:
        screen.repairs(result, shown[0])
        if scripts:
            screen.scripts(result, scripts)
    if report:
        writing.report(result, report, force=force)
    errors = [error for paper in result.papers for error in paper.errors]
    for error in errors:
        terminal.complain("error", error)
    if result.interrupted:
        terminal.complain("warning", "interrupted; what was not finished is shown as undecided")
        raise Exit(INTERRUPTED)
    raise Exit(BAD_INPUT if errors else 1 if strict and not result.ok else 0)


def import_document(
    source: Annotated[Path, Argument(help="A manuscript: LaTeX, Markdown, reST or Word.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="By default, its name with .toml."),
    ] = None,
    force: Force = False,
) -> None:
    """Write the paper file that `verify` would check for a manuscript.

    Example: ogive import paper.tex -o paper.toml
    """
    from ogive.api import importing
    from ogive.views import terminal

    written = importing.import_document(source, output, force=force)
    terminal.say(
        f"Wrote {written}. Check what it assumes and skips, then run: ogive verify {written}"
    )


def init(
    file: Annotated[Path, Argument(help="Where to write it.")] = Path("paper.toml"),
    force: Force = False,
) -> None:
    """Write a commented paper file to start from.

    Example: ogive init my_paper.toml
    """
    from ogive.api import deriving
    from ogive.views import terminal

    written = deriving.init(file, force=force)
    terminal.say(f"Wrote {written}. Edit it, then run: ogive verify {written}")
