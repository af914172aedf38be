"""Arguments and options that several commands share."""

from typing import TYPE_CHECKING, Annotated, Any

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


def _number(place: str, text: str) -> float:
    """A number, or a fraction such as 1/2."""
    from ogive.derivations.errors import OgiveError
    from ogive.inference.data.cells import tidy

    top, _, bottom = tidy(text).partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise OgiveError(f"{place} '{text.strip()}' is not a number") from None


def numbers(option: str, texts: list[str] | None) -> list[float]:
    return [_number(f"{option}:", word) for word in " ".join(texts or ()).replace(",", " ").split()]


def values(option: str, texts: list[str] | None) -> dict[str, Any]:
    """Numbers, and lists of them in square brackets."""
    return {
        name: [_number(f"{option}: {name} =", each) for each in text[1:-1].split(",")]
        if text[0] + text[-1] == "[]"
        else _number(f"{option}: {name} =", text)
        for name, text in assignments(option, texts).items()
    }


def distribution(
    dist: str, domains: list[str] | None, support: str | None, fix: list[str] | None = None
) -> "Distribution":
    from ogive.api import deriving

    parameters, values = assignments("--param", domains), assignments("--fix", fix)
    return deriving.distribution(dist, parameters=parameters, support=support, fix=values)
