"""Finding a distribution: by catalogue name, in a paper file, typed in place, or composed."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

from ogive.derivations.catalogue.generators import BASELINE, any_baseline, compose, generators
from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.language.syntax import is_name
from ogive.derivations.papers import loading
from ogive.derivations.papers.baselines import is_general
from ogive.derivations.papers.definitions import Definition

_FILE = re.compile(r"(.*\.toml)(?::(\w+))?", re.IGNORECASE | re.DOTALL)
_COMPOSED = re.compile(r"\s*(\w+)\s*\((.+)\)\s*", re.DOTALL)
_FAMILY_OVER = re.compile(r"((.*?\.toml)(?::\w+)?)\((.+)\)\s*", re.IGNORECASE | re.DOTALL)
_MOST_GENERATORS = 8
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")

ORDER = "the order is `ogive fit DIST DATA`, but `ogive compare DATA DIST...`"


@cache
def standard() -> Mapping[str, Definition]:
    """The standard lifetime families."""
    return loading.standard_families().distributions


def catalogue() -> dict[str, Definition]:
    """Every distribution that has a name: those of the papers, then the standard families."""
    of_papers = {
        name: each
        for paper in loading.bundled()
        for name, each in paper.distributions.items()
        if not paper.table.distributions[name].competitor
    }
    return of_papers | dict(standard())


@cache
def _papers_of_names() -> dict[str, str]:
    """The bundled paper of each distribution. To read their claims would take seconds."""
    papers: dict[str, str] = {}
    for paper in loading.bundled_names():
        text = files("ogive.derivations.papers").joinpath(f"{paper}.toml").read_text("utf-8")
        tables = tomllib.loads(text)["distributions"].items()
        papers |= {name: paper for name, table in tables if not table.get("competitor")}
    return papers


def named(name: str) -> Definition | None:
    """From the catalogue, of which this reads no more than it must."""
    if not is_name(name):
        return None
    if name in standard():
        return standard()[name]
    paper = _papers_of_names().get(name)
    return loading.bundled_paper(paper).distributions[name] if paper else None


def find(
    text: str, parameters: Mapping[str, str] | None = None, support: str | None = None
) -> Definition:
    """The distribution that `text` stands for. Domains and a support apply to a typed CDF.

    A generator takes any of these as its baseline, as in kumaraswamy(weibull), or G for any law.
    A paper's family over a general baseline is a generator too: paper.toml:name(weibull).
    """
    if (family := _FAMILY_OVER.fullmatch(text)) and os.path.isfile(family[2]):
        return compose(_single(family[1], None, None), find(family[3].strip(), parameters, support))
    outer = []
    while (composed := _COMPOSED.fullmatch(text)) and composed[1] in generators():
        outer.append(generators()[composed[1]])
        text = composed[2].strip()
        if len(outer) > _MOST_GENERATORS:
            raise OgiveError(f"at most {_MOST_GENERATORS} generators can be nested")
    if composed and named(composed[2].strip()):
        hint = did_you_mean(composed[1], generators()) or f"; choose from {', '.join(generators())}"
        raise OgiveError(f"no generator '{composed[1]}'{hint}")
    is_any = bool(outer) and text == BASELINE
    definition = any_baseline() if is_any else _single(text, parameters, support)
    for generator in reversed(outer):
        definition = compose(generator, definition)
    return definition


def _single(text: str, parameters: Mapping[str, str] | None, support: str | None) -> Definition:
    file = _FILE.fullmatch(text)
    is_word = is_name(text) and text != "x"
    if text.lower().endswith(_DATA_SUFFIXES):
        raise OgiveError(f"{text} is a data file, where a distribution is wanted; {ORDER}")
    if "," in text and all(named(each.strip()) for each in text.split(",")):
        raise OgiveError(f"{text}: put spaces between distributions, and no commas")
    if not (file or is_word or os.path.isfile(text)):
        return typed_definition(text, parameters or {}, support)
    if parameters or support:
        raise OgiveError(f"{text} declares its own domains; these options are for a typed CDF")
    if is_word and text in loading.bundled_names():
        return loading.bundled_paper(text).distributions[text]
    if is_word and (text in standard() or not os.path.isfile(text)) and (known := named(text)):
        return known
    if is_word and not os.path.isfile(text):
        if os.path.isfile(f"{text}.toml"):
            raise OgiveError(
                f"no distribution '{text}' in the catalogue; did you mean '{text}.toml'?"
            )
        return _pick(text, catalogue(), "the catalogue")
    path, name = file.groups() if file else (text, None)
    paper = _paper_file(Path(path))
    distributions = paper.distributions
    if not distributions:
        raise OgiveError(f"{path}: defines no distribution")
    main = min(distributions.values(), key=is_general)
    found = _pick(name or main.name, distributions, path)
    return replace(found, title=found.title or paper.title) if found is main else found


def _paper_file(path: Path) -> loading.Paper:
    try:
        return loading.load(path)
    except OgiveError as error:
        if path.suffix.lower() in (".toml", ""):
            raise
        command = f"ogive import {path} -o {path.stem}.toml"
        raise OgiveError(f"{error}\nIf it is a manuscript, `{command}` writes its laws.") from None


def _pick(name: str, known: Mapping[str, Definition], place: str) -> Definition:
    if name not in known:
        raise OgiveError(f"no distribution '{name}' in {place}{did_you_mean(name, known)}")
    return known[name]
