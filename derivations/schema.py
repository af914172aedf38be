"""The keys of a paper file and their types."""

import tomllib
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ogive.derivations.errors import OgiveError, did_you_mean

FORMAT = 1


def _as_text(value: Any) -> Any:
    """Accept a number where a string is expected, with the digits that were typed."""
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    return str(value) if is_number else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class DistributionTable(_Table):
    cdf: Text | None = None
    sf: Text | None = None
    cumhazard: Text | None = None
    hazard: Text | None = None
    pdf: Text | None = None
    support: Text = "(0, inf)"
    parameters: dict[str, Text] = Field(default_factory=dict)
    variables: Texts = Field(default=["x"], min_length=1)
    given: Texts = Field(default_factory=list)
    title: Text = ""
    about: Text = ""


class ClaimTable(_Table):
    id: Text
    states: Text
    of: Text | None = None
    where: dict[str, Text] = Field(default_factory=dict)
    given: Texts = Field(default_factory=list)
    rounded: bool = False
    sample_size: Text = "n"
    about: Text = ""
    reading: Text = ""


class DataTable(_Table):
    values: list[float] | None = None
    file: Text | None = None
    column: Text | None = None
    event: Text | list[bool] | None = None
    about: Text = ""
    source: Text = ""


class FitTable(_Table):
    id: Text
    of: Text | None = None
    data: Text
    estimates: dict[str, Text | list[Text]] = Field(default_factory=dict)
    printed: dict[str, Text | dict[str, Text | list[Text]]] = Field(default_factory=dict)
    about: Text = ""
    reading: Text = ""


class PaperTable(_Table):
    format: int = FORMAT
    title: Text = ""
    source: Text = ""
    distributions: dict[str, DistributionTable] = Field(default_factory=dict)
    define: dict[str, Text] = Field(default_factory=dict)
    claims: list[ClaimTable] = Field(default_factory=list)
    data: dict[str, DataTable] = Field(default_factory=dict)
    fits: list[FitTable] = Field(default_factory=list)


_SECTIONS: dict[str, tuple[str, type[_Table]]] = {
    "distributions": ("distribution", DistributionTable),
    "claims": ("claim", ClaimTable),
    "data": ("data", DataTable),
    "fits": ("fit", FitTable),
}

_EXPECTED = {
    "string_type": "text in quotes",
    "dict_type": "a table",
    "model_type": "a table",
    "list_type": "a list (claims and fits are headed [[claims]] and [[fits]])",
}


def validate(text: str, place: str) -> PaperTable:
    """The tables of a paper file. `place` names the file in messages."""
    try:
        raw = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        hint = "; text with a backslash goes in 'single quotes'" if "\\" in str(error) else ""
        raise OgiveError(f"{place}: not valid TOML: {error}{hint}") from None
    version = raw.get("format", FORMAT)
    if str(version) != str(FORMAT):
        newer = isinstance(version, int) and version > FORMAT
        advice = "upgrade Ogive to read it" if newer else f"write format = {FORMAT}"
        raise OgiveError(f"{place}: format {version} is not known to this Ogive; {advice}")
    try:
        return PaperTable.model_validate(raw)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the better message.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise OgiveError(f"{place}: {_describe(problem, raw)}") from None


def _describe(problem: Any, raw: dict[str, Any]) -> str:
    path = list(problem["loc"])
    table: type[_Table] = PaperTable
    owner = ""
    if len(path) > 2 and path[0] in _SECTIONS:
        section, entry, *path = path
        noun, table = _SECTIONS[section]
        if isinstance(entry, int):
            entry = raw[section][entry].get("id", f"number {entry + 1}")
        owner = f"{noun} {entry}: "
    key = ".".join(map(str, path))
    if problem["type"] == "extra_forbidden":
        return f"{owner}unknown key '{key}'{did_you_mean(key, table.model_fields)}"
    if problem["type"] == "missing":
        return f"{owner}the key '{key}' is missing"
    if problem["type"] in _EXPECTED:
        return f"{owner}'{key}' must be {_EXPECTED[problem['type']]}"
    return f"{owner}'{key}': {problem['msg'].lower()}"
