"""A report as one HTML page, with MathML and inline SVG, that needs no network."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ogive.reports import charts, coverage, mathml, wording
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
        report=report, wording=wording, coverage=coverage, mathml=mathml, chart=charts.chart
    )
    return f"{BANNER}\n{page}\n"
