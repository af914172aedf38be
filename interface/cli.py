"""The `ogive` command. Bad input ends in a message and status 2, never in a traceback."""

import sys
import warnings
from typing import Annotated, Any

from typer import Exit, Option, Typer

import ogive
from ogive.commands import checking, deriving, fitting
from ogive.commands.options import BAD_INPUT

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(checking.verify)
app.command("import")(checking.import_document)
app.command()(deriving.derive)
app.command()(deriving.latex)
app.command()(deriving.generate)
app.command()(fitting.fit)
app.command()(fitting.compare)
app.command()(fitting.simulate)
app.command()(fitting.plot)
app.command("list")(deriving.list_catalogue)
app.command()(checking.init)


def _show_version(wanted: bool) -> None:
    if wanted:
        sys.stdout.write(f"ogive {ogive.__version__}\n")
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Derive, verify and evaluate lifetime distributions from their CDF.

    Example: ogive verify paper.tex
    """


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from ogive.views import terminal

    terminal.complain("warning", str(message))


def main(arguments: list[str] | None = None) -> None:
    from ogive.derivations.errors import OgiveError

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Greek title must not stop an ASCII terminal
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="ogive")
        except OgiveError as error:
            from ogive.views import terminal

            terminal.complain("error", str(error))
            sys.exit(BAD_INPUT)
