"""Python's equivalent of `ogive import`."""

from pathlib import Path

from ogive.derivations.documents.importing import read_document
from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.derivations.files import read_text, write_atomically


@exclusively
def import_document(
    source: str | Path, path: str | Path | None = None, *, force: bool = False
) -> Path:
    """Write the paper file that `verify` would check for a document, and return its path.

    Args:
        source: A manuscript: .tex, .Rnw, .md, .Rmd, .qmd, .txt, .rst or .docx.
        path: The file to write. By default, the source's name with .toml, in this folder.
        force: Whether to replace a file that exists and differs.

    Example:
        >>> _ = open("note.md", "w").write("The cdf is $$F(x) = 1 - e^{-ax}, x > 0.$$")
        >>> ogive.import_document("note.md").name
        'note.toml'
    """
    target = Path(path or f"{Path(source).stem}.toml")
    if target.suffix.lower() != ".toml":
        raise OgiveError(f"{target}: a paper file's name ends in .toml")
    text = read_document(Path(source)).text
    # An earlier import is there to be edited, so it is not replaced either.
    if target.is_file() and not force and read_text(target) != text:
        raise OgiveError(f"{target}: exists, and may hold your edits; --force replaces it")
    write_atomically(target, text)
    return target
