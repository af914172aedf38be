"""The kinds of file that are documents, and the reader of each."""

import shutil
import subprocess
from pathlib import Path

from ogive.derivations.documents.sources import markup, tex
from ogive.derivations.documents.sources.flow import Flow
from ogive.derivations.errors import OgiveError
from ogive.derivations.files import read_text

_TEX = (".tex", ".ltx", ".rnw")
_MARKDOWN = (".md", ".markdown", ".mmd", ".rmd", ".qmd", ".txt")
_PANDOC_SECONDS = 60


def is_document(path: Path) -> bool:
    return path.suffix.lower() in (*_TEX, *_MARKDOWN, ".rst", ".docx", ".pdf")


def read_flow(path: Path) -> Flow:
    suffix = path.suffix.lower()
    if not path.is_file():
        raise OgiveError(f"{path}: no such file")
    if suffix in _TEX:
        return tex.read_tex(path)
    if suffix in _MARKDOWN:
        return markup.read_markdown(read_text(path), path.name)
    if suffix == ".rst":
        return markup.read_rst(read_text(path), path.name)
    if suffix == ".docx":
        flow = markup.read_markdown(_from_word(path), path.name)
        flow.notes.append("Lines are those of: pandoc --to markdown --wrap none " + path.name)
        return flow
    if suffix == ".pdf":
        raise OgiveError(
            f"{path}: a PDF holds no formulas, only their picture. Give its LaTeX source, or "
            "convert it to Markdown with a tool that recognises mathematics, such as "
            f"`marker_single {path.name}` (pip install marker-pdf), and give that"
        )
    kinds = ".tex, .Rnw, .md, .Rmd, .qmd, .txt, .rst or .docx"
    raise OgiveError(f"{path}: not a kind of document that Ogive reads ({kinds})")


def _from_word(path: Path) -> str:
    options = ["--sandbox", "--from", "docx", "--to", "markdown", "--wrap", "none"]
    command = [_pandoc(path), *options, str(path.absolute())]
    try:
        done = subprocess.run(command, capture_output=True, timeout=_PANDOC_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise OgiveError(f"{path}: pandoc took over {_PANDOC_SECONDS} seconds") from None
    if done.returncode:
        raise OgiveError(f"{path}: pandoc: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout.decode().replace("\r\n", "\n")


def _pandoc(path: Path) -> str:
    if found := shutil.which("pandoc"):
        return found
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError):
        raise OgiveError(f"{path}: a Word file needs pandoc: pip install 'ogive[docx]'") from None
