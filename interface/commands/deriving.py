"""`ogive derive`, `latex`, `generate` and `list`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ogive.commands import options
from ogive.commands.options import DIST_HELP, Dist, Domains, Fix, Force, Json, Support

Quantities = Annotated[
    list[str] | None,
    Argument(
        metavar="[QUANTITY]...",
        help="By default: cdf, sf, pdf, hazard, cumhazard, revhazard, quantile, loglik, score and "
        "hessian. On request: mixture, moment, incomplete_moment, mgf, order_pdf, order_moment.",
    ),
]


def derive(
    dist: Dist,
    quantities: Quantities = None,
    param: Domains = None,
    support: Support = None,
    fix: Fix = None,
) -> None:
    """Print derived formulas, which can be pasted back as claims.

    Example: ogive derive "1 - (1 + x^c)^(-k)" pdf hazard
    """
    from ogive.api import deriving
    from ogive.derivations.expansions.results import is_expandable
    from ogive.views import terminal

    found = options.distribution(dist, param, support, fix)
    series = list(filter(is_expandable, quantities or ()))
    closed = [name for name in quantities or () if name not in series]
    if closed or not series:
        sys.stdout.write(f"{deriving.derive(found, *closed)}\n")
    if series:
        with terminal.progress() as bar:
            expansions = deriving.expand(
                found, *series, progress=lambda about: bar(f"Verifying: {about}", 0, None)
            )
        sys.stdout.write(f"{expansions}\n")


def latex(
    dist: Dist,
    quantities: Quantities = None,
    document: Annotated[bool, Option("--document", help="A whole file, for pdflatex.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write it to a file.")
    ] = None,
    param: Domains = None,
    support: Support = None,
    fix: Fix = None,
    force: Force = False,
) -> None:
    """Print derived formulas as LaTeX.

    Example: ogive latex kw_ete --document -o kw_ete.tex
    """
    from ogive.api import deriving
    from ogive.derivations.files import write_generated

    text = deriving.latex(
        options.distribution(dist, param, support, fix), *(quantities or ()), document=document
    )
    if output:
        write_generated(output, text, force=force)
    else:
        sys.stdout.write(text)


def generate(
    dists: Annotated[list[str] | None, Argument(metavar="[DIST]...", help=DIST_HELP)] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The package to write into.")] = Path(
        "generated"
    ),
    name: Annotated[str | None, Option("--name", metavar="NAME", help="The module's name.")] = None,
    check: Annotated[
        bool, Option("--check", help="Write nothing; exit with 1 on any drift.")
    ] = False,
    param: Domains = None,
    support: Support = None,
    fix: Fix = None,
    force: Force = False,
) -> None:
    """Write NumPy evaluators that stay accurate in both tails.

    With no DIST, in a checkout of Ogive, regenerate the modules that it ships.

    Example: ogive generate "1 - (1 + x^c)^(-k)" --name burr --out my_models
    """
    from ogive.api import deriving
    from ogive.views import terminal

    found = [options.distribution(dist, param, support, fix) for dist in dists or ()]
    with terminal.progress() as bar:
        result = deriving.generate(
            *found,
            out=out,
            name=name,
            check=check,
            force=force,
            progress=lambda each: bar(each, 0, None),
        )
    for module in result.modules:
        error = (
            ""
            if module.worst_error is None
            else f" (worst error measured: {module.worst_error:.1e})"
        )
        if not (check and module.status == "unchanged"):
            terminal.say(f"{module.path}{error}", label=f"{module.status:<10}")
        for warning in module.warnings:
            terminal.complain("warning", f"{module.name}: {warning}")
    if check and result.ok:
        terminal.say(f"No drift in {len(result.modules)} module{'s' * (len(result.modules) != 1)}.")
    raise Exit(0 if result.ok else 1)


def list_catalogue(json: Json = False) -> None:
    """List the bundled papers, the distributions and the generators.

    Example: ogive list
    """
    from ogive.derivations.catalogue import generators, lookup
    from ogive.derivations.papers import loading
    from ogive.views import terminal

    groups = {"distributions": lookup.catalogue(), "generators": generators.generators()}
    listing = {"papers": [{"name": each.name, "title": each.title} for each in loading.bundled()]}
    for group, definitions in groups.items():
        listing[group] = [
            {
                "name": name,
                "title": each.title,
                "parameters": ", ".join(p.name for p in each.parameters),
            }
            for name, each in definitions.items()
        ]
    if json:
        terminal.emit_json(listing)
        return
    width = max(len(entry["name"]) for entries in listing.values() for entry in entries) + 2
    headings = "Papers", "Distributions", "Generators, used as in kumaraswamy(weibull)"
    for heading, entries in zip(headings, listing.values(), strict=True):
        terminal.say(heading, "bold")
        for entry in entries:
            parameters = f" ({entry['parameters']})" if entry.get("parameters") else ""
            terminal.say(entry["title"] + parameters, indent=2, label=entry["name"].ljust(width))
