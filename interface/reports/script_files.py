"""Where the scripts of a run go: FOLDER/PAPER/ID.py, whatever a paper or a claim is called."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from ogive.derivations.errors import OgiveError
from ogive.derivations.files import refuse_foreign
from ogive.derivations.papers.loading import Paper
from ogive.verification.scripts.script import BANNER

_LONGEST = 80
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# A script with the name of a module would be imported in its place, by every script beside it.
_LOADED_FIRST = {"abc", "io", "os", "stat", "sys", "time"}
_MODULES = {*sys.stdlib_module_names, "gmpy", "gmpy2", "mpmath", "sage"} - _LOADED_FIRST


def paths(folder: Path, papers: Sequence[Paper]) -> list[dict[str, Path]]:
    """For each paper, the path of each claim's script."""
    found = []
    for paper, name in zip(papers, _file_names([paper.name for paper in papers]), strict=True):
        ids = [claim.id for claim in paper.claims]
        names = _file_names([f"{id_}_" if id_ in _MODULES else id_ for id_ in ids])
        found.append({id_: folder / name / f"{n}.py" for id_, n in zip(ids, names, strict=True)})
    return found


def check_target(path: Path, *, force: bool) -> None:
    """Refuse now what could not be written after a long run."""
    for parent in path.parents:
        if parent.exists() and not parent.is_dir():
            raise OgiveError(f"{parent}: is a file, where a folder for scripts is wanted")
    if path.is_dir():
        raise OgiveError(f"{path}: is a folder")
    if not force:
        refuse_foreign(path, BANNER)


def _file_name(text: str) -> str:
    """The text, as far as every system allows it in the name of a file."""
    name = re.sub(r"[^\w.+()-]|^[.-]|\.$", "_", text[:_LONGEST]) or "_"
    name = name.encode()[: 2 * _LONGEST].decode(errors="ignore")
    return f"_{name}" if _DEVICES.fullmatch(name) else name


def _file_names(texts: Sequence[str]) -> list[str]:
    """They differ even where case is ignored. A text that is a name already has first choice."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for k in sorted(range(len(texts)), key=lambda k: _file_name(texts[k]) != texts[k]):
        name, copy = _file_name(texts[k]), 1
        while name.casefold() in taken:
            copy += 1
            name = f"{_file_name(texts[k])}~{copy}"
        names[k] = name
        taken.add(name.casefold())
    return [names[k] for k in range(len(texts))]
