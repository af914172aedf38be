"""The keys of a paper file and their types."""

import re
import tomllib
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ogive.derivations.errors import OgiveError, all_of, did_you_mean

FORMAT = 1

Faults = dict[tuple[Any, ...], str]  # messages, by section and entry

# Comments and strings; the group is a string in which TOML gives backslashes a meaning.
_STRING = re.compile(
    r"""  \#.* | '{3} (?:[^']|'(?!''))*+ (?:'{3})? | '[^'\n]*'?
        | ( "{3} (?:[^"\\]|"(?!"")|\\[\s\S])*+ (?:"{3})? | " (?:[^"\\\n]|\\.)*+ "? )
    """,
    re.VERBOSE,
)
# LaTeX commands that TOML would refuse, and those it would take for a tab or the like.
_ESCAPE = re.compile(
    r"""\\\\|(\\(?:[^\W\dbtnfruU][A-Za-z]*|[bf][A-Za-z]+|[{}]"""
    r"""|(?:theta|tau|times|tanh?|tfrac|text|tilde|nu|neq|rho|right|upsilon)(?![A-Za-z])))"""
)


def _as_text(value: Any) -> Any:
    """Accept a number where a string is expected, with the digits that were typed."""
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    return str(value) if is_number else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Text = Annotated[str, BeforeValidator(_as_text)]
# A number of a sample, or text such as "<0.006".
Cell = Annotated[float | str, Field(union_mode="left_to_right")]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class DistributionTable(_Table):
    cdf: Text | None = None
    sf: Text | None = None
    cumhazard: Text | None = None
    hazard: Text | None = None
    pdf: Text | None = None
    pmf: Text | None = None
    quantile: Text | None = None
    generic: bool = False
    support: Text = "(0, inf)"
    parameters: dict[str, Text] = Field(default_factory=dict)
    variables: Texts = Field(default=["x"], min_length=1)
    given: Texts = Field(default_factory=list)
    title: Text = ""
    about: Text = ""
    competitor: bool = False  # it is there for a table of fits, and stays out of the catalogue


class ReadingTable(_Table):
    """Another way to read a claim. What it leaves out is as in the claim."""

    reading: Text
    states: Text | None = None
    of: Text | None = None
    where: dict[str, Text] | None = None
    given: Texts | None = None
    lenient: bool = False  # whether its holding only leaves the claim undecided


class ClaimTable(_Table):
    id: Text
    states: Text
    of: Text | None = None
    where: dict[str, Text] = Field(default_factory=dict)
    given: Texts = Field(default_factory=list)
    define: dict[str, Text] = Field(default_factory=dict)
    rounded: bool = False
    sample_size: Text = "n"
    about: Text = ""
    reading: Text = ""

    # For a claim that was read from a document.
    file: Text = ""
    lines: tuple[int, int] | None = None
    number: Text | None = None
    printed: Text = ""
    assumed: Texts = Field(default_factory=list)
    unstated: Texts = Field(default_factory=list)  # symbols whose range the document leaves open
    doubt: Text = ""  # why it is undecided, and not refuted, if it is false
    defines: bool = False  # whether its first two sides could serve as the definition
    otherwise: list[ReadingTable] = Field(default_factory=list)


class DataTable(_Table):
    """With a `file`, the keys from `column` to `weights` name columns. Otherwise they are lists."""

    values: list[Cell] | None = None
    file: Text | None = None
    column: Text | None = None
    event: Text | list[bool] | None = None
    censored: Text | list[bool] | None = None
    left_censored: Text | list[bool] | None = None
    lower: Text | list[Cell] | None = None
    upper: Text | list[Cell] | None = None
    entry: Text | list[Cell] | None = None
    weights: Text | list[Cell] | None = None
    sheet: Text | None = None
    decimal: Text | None = None
    about: Text = ""
    source: Text = ""


class FitTable(_Table):
    id: Text
    of: Text | None = None
    data: Text
    estimates: dict[str, Text | list[Text]] = Field(default_factory=dict)
    fixed: dict[str, Text] = Field(default_factory=dict)
    method: Text = "likelihood"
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


def validate(text: str, place: str) -> tuple[PaperTable, Faults]:
    """The tables of a paper file, and the faults of its entries. `place` names it in messages.

    An entry with a fault is left out. A distribution is left empty, so that the first stays first.
    """
    _check_backslashes(text, place)
    try:
        raw = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise OgiveError(f"{place}: not valid TOML: {error}{_hint(text, str(error))}") from None
    version = raw.get("format", FORMAT)
    if str(version) != str(FORMAT):
        newer = isinstance(version, int) and version > FORMAT
        advice = "upgrade Ogive to read it" if newer else f"write format = {FORMAT}"
        raise OgiveError(f"{place}: format {version} is not known to this Ogive; {advice}")
    try:
        return PaperTable.model_validate(raw), {}
    except ValidationError as error:
        problems: dict[tuple[Any, ...], list[Any]] = {}
        for each in error.errors():
            problems.setdefault(each["loc"][:2], []).append(each)
    # A misspelt key is also a missing one, and the misspelling is the better message.
    faults = {
        entry: "\n\n".join(
            f"{place}: {_describe(problem, raw)}"
            for problem in [each for each in found if each["type"] == "extra_forbidden"] or found
        )
        for entry, found in problems.items()
    }
    if not all(len(entry) == 2 and entry[0] in _SECTIONS for entry in faults):
        raise all_of(faults.values(), place)
    for section, key in reversed(faults):
        if section == "distributions":
            raw[section][key] = {}
        else:
            del raw[section][key]
    return PaperTable.model_validate(raw), faults


def _check_backslashes(text: str, place: str) -> None:
    for string in _STRING.finditer(text):
        for escape in _ESCAPE.finditer(string[1] or ""):
            if escape[1]:
                line = text.count("\n", 0, string.start() + escape.start()) + 1
                quotes = "'''" if string[1].startswith('"""') else "'"
                raise OgiveError(
                    f"{place}, line {line}: double quotes change the backslash of {escape[1]}; "
                    f"put this text in single quotes: {quotes}...{escape[1]}...{quotes}"
                )


def _hint(text: str, problem: str) -> str:
    """The usual cause of a TOML error, judged from the line that it names."""
    found = re.search(r"at line (\d+)", problem)
    line = text.split("\n")[int(found[1]) - 1 if found else -1]
    if "\\" in problem:
        return "; text with a backslash goes in 'single quotes'"
    if line.startswith("```"):
        return "; remove the ``` lines that came with a copied block"
    if "\N{NO-BREAK SPACE}" in line:
        return "; this line has a no-break space, as copied text may: type an ordinary one"
    if re.search("=\\s*[\u2018\u201c\u201e]", line):
        return '; these quotation marks are curly: type straight ones, "like this"'
    if re.match(r"\s*\w*([(\[]\w|[^\x00-\x7f])[^=\"]*=", line):
        return '; a key with brackets or Greek letters goes in quotes: "w(j)" = "..."'
    return ""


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
