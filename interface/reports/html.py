"""A report as one HTML page, with MathML and inline SVG, that needs no network."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from ogive.derivations.export import equations
from ogive.reports import charts, wording
from ogive.verification.results import Report

BANNER = "<!DOCTYPE html><!-- Written by Ogive. -->"

# The converter leaves out the space that TeX puts around these.
_FUNCTION = re.compile(r"\\(?:log|sin|cos|tan)h?(?![A-Za-z^_])")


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


def _math(statement: str, own: set[str]) -> list[Markup]:
    """Lines of MathML. They come from a parsed formula, so hold only names, numbers and signs."""
    typeset = equations.statement_lines(statement, own)
    spaced = (_FUNCTION.sub(r"\\,\g<0>\\,", line) for line in typeset)
    lines = (convert(line, display="block") for line in spaced if line)
    return [
        Markup(line.replace("<mi>&#x00393;", '<mi mathvariant="normal">&#x00393;'))
        for line in lines
    ]
