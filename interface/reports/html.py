"""A report as one HTML page, with MathML and inline SVG, that needs no network."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from ogive.derivations import latex
from ogive.reports import charts, wording
from ogive.verification.results import Report

BANNER = "<!DOCTYPE html><!-- Written by Ogive. -->"


def render(report: Report) -> str:
    pages = Environment(
        loader=PackageLoader("ogive.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = pages.get_template("page.html").render(
        report=report, wording=wording, math=_math, chart=charts.chart
    )
    return f"{BANNER}\n{page}\n"


def _math(statement: str) -> Markup:
    """MathML. It is made from a parsed formula, so it holds only names, numbers and signs."""
    return Markup(convert(latex.statement(statement), display="block"))
