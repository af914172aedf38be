"""A report as a file to send: HTML, LaTeX or Markdown, by its extension."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.derivations.files import refuse_foreign, write_generated
from ogive.verification.results import Report

_FORMS = {
    ".html": "html",
    ".htm": "html",
    ".tex": "tex",
    ".md": "markdown",
    ".markdown": "markdown",
}


@exclusively
def report(result: Any, path: str | Path, *, force: bool = False) -> None:
    """Write a result as a file to send.

    Args:
        result: What `verify` returned, with `plots=True` for plots of the two sides; or a fit, a
            comparison or a simulation, for its tables.
        path: A name that ends in .html, .tex or .md. Tables are written only as .tex.
        force: Whether to replace a file that Ogive did not write.

    Example:
        >>> ogive.report(ogive.fit("exponential", [2, 3, 5, 10]), "fit.tex")
    """
    if isinstance(result, Report):
        text = _form(Path(path)).render(result)
    else:
        views = import_module("ogive.views.summaries")
        text = views.as_latex(views.view_of(result))
        if Path(path).suffix.lower() != ".tex":
            raise OgiveError(
                f"{path}: these tables are written as LaTeX, to a name that ends in .tex"
            )
    write_generated(Path(path), text, force=force)


def check_target(path: Path, *, force: bool) -> None:
    """Refuse now what `report` would refuse after a long run."""
    banner = _form(path).BANNER
    if path.is_dir():
        raise OgiveError(f"{path}: is a folder")
    if not force:
        refuse_foreign(path, banner)


def has_plots(path: Path) -> bool:
    return _FORMS[path.suffix.lower()] != "markdown"


def _form(path: Path) -> ModuleType:
    if path.suffix.lower() not in _FORMS:
        raise OgiveError(f"{path}: a report's name ends in .html, .tex or .md")
    return import_module(f"ogive.reports.{_FORMS[path.suffix.lower()]}")
