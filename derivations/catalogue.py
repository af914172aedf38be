"""Finding a distribution: by catalogue name, in a paper file, or from a CDF typed in place."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from ogive.derivations import papers
from ogive.derivations.definitions import Definition
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.syntax import is_name
from ogive.derivations.typed import typed_definition

_FILE = re.compile(r"(.*\.toml)(?::(\w+))?", re.IGNORECASE | re.DOTALL)


def catalogue() -> dict[str, Definition]:
    """Every distribution that has a name."""
    return {name: each for paper in papers.bundled() for name, each in paper.distributions.items()}


def find(
    text: str, parameters: Mapping[str, str] | None = None, support: str | None = None
) -> Definition:
    """The distribution that `text` stands for. Domains and a support apply to a typed CDF."""
    file = _FILE.fullmatch(text)
    named = is_name(text) and text != "x"
    if not (file or named or os.path.isfile(text)):
        return typed_definition(text, parameters or {}, support)
    if parameters or support:
        raise OgiveError(f"{text} declares its own domains; these options are for a typed CDF")
    if named and text in papers.bundled_names():
        return papers.bundled_paper(text).distributions[text]
    if named and not os.path.isfile(text):
        return _pick(text, catalogue(), "the catalogue")
    path, name = file.groups() if file else (text, None)
    distributions = papers.load(Path(path)).distributions
    if not distributions:
        raise OgiveError(f"{path}: defines no distribution")
    return _pick(name or next(iter(distributions)), distributions, path)


def _pick(name: str, known: Mapping[str, Definition], place: str) -> Definition:
    if name not in known:
        raise OgiveError(f"no distribution '{name}' in {place}{did_you_mean(name, known)}")
    return known[name]
