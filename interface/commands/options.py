"""Arguments and options that several commands share."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from ogive.derivations.symbolic.distribution import Distribution

BAD_INPUT = 2  # the exit status

DIST_HELP = "A catalogue name, a paper file (FILE.toml or FILE.toml:NAME), or a CDF in x."

Dist = Annotated[str, Argument(metavar="DIST", help=DIST_HELP, show_default=False)]
Domains = Annotated[
    list[str] | None,
    Option(
        "--param",
        metavar="NAME=DOMAIN",
        help="The domain of a typed CDF's parameter, if not (0, inf).",
    ),
]
Support = Annotated[
    str | None,
    Option(
        "--support",
        metavar="INTERVAL",
        help='The support of a typed CDF, if not (0, inf). For counts: "integer [0, inf)".',
    ),
]
Fix = Annotated[
    list[str] | None, Option("--fix", metavar="NAME=VALUE", help="Give a parameter a fixed value.")
]
Force = Annotated[bool, Option("--force", help="Replace a file that Ogive did not write.")]
Json = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seed for the random choices.")]


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """The entries of NAME=VALUE options, of which one may hold several: a=1,b=[2, 3]."""
    import re

    from ogive.derivations.errors import OgiveError
    from ogive.derivations.language.syntax import spell

    found: dict[str, str] = {}
    for entry in (entry for text in texts or () for entry in re.split(r",(?=[^,=]*=)", text)):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not (name and equals and value):
            raise OgiveError(f"{option} takes NAME=VALUE, not '{entry}'")
        if spell(name) in found:
            raise OgiveError(f"{option} names {name} twice")
        found[spell(name)] = value
    return found


def distribution(
    dist: str, domains: list[str] | None, support: str | None, fix: list[str] | None = None
) -> "Distribution":
    from ogive.api import deriving

    parameters, values = assignments("--param", domains), assignments("--fix", fix)
    return deriving.distribution(dist, parameters=parameters, support=support, fix=values)
