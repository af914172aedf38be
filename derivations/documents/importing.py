"""A document as a paper. It is loaded from the very text that `ogive import` writes."""

from dataclasses import dataclass, fields
from pathlib import Path

from ogive.derivations.documents.equations.record import Equation
from ogive.derivations.documents.meaning.manuscript import read_manuscript
from ogive.derivations.documents.sources.formats import read_flow
from ogive.derivations.documents.writing import paper_text
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading, schema
from ogive.derivations.papers.loading import Paper

_EXTRACTED = (".txt", ".md", ".mmd")  # what converters from PDF write


@dataclass(frozen=True)
class Document(Paper):
    """`text` is its paper file, and `notes` say what part of it could not be read."""

    equations: tuple[Equation, ...] = ()
    notes: tuple[str, ...] = ()
    text: str = ""


def read_document(path: Path) -> Document:
    manuscript = read_manuscript(read_flow(path), is_extracted=path.suffix.lower() in _EXTRACTED)
    if not manuscript.equations:
        notes = "".join(f"\n{note}" for note in manuscript.notes)
        raise OgiveError(f"{path}: holds no displayed equation in LaTeX{notes}")
    text = paper_text(manuscript, path.name)
    table, faults = schema.validate(text, str(path))
    paper = loading.read_paper(table, path.stem, str(path), faults=faults, keep_going=True)
    common = {each.name: getattr(paper, each.name) for each in fields(Paper)}
    return Document(**common, equations=manuscript.equations, notes=manuscript.notes, text=text)
