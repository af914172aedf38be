"""The text of a LaTeX file with the files that it brings in, less comments and code."""

import re
from collections.abc import Iterator
from pathlib import Path

from ogive.derivations.documents.sources.flow import Place, blanked
from ogive.derivations.errors import OgiveError
from ogive.derivations.files import MAX_FILE_BYTES, read_text

MAX_FILES = 200

_UNPRINTED = re.compile(
    r"""^<<[^\n]*>>=.*?^@
      | \\begin\{(verbatim|Verbatim|lstlisting|minted|comment|Schunk|Sinput|Soutput|Code\w*|alltt
                  |tikzpicture|picture|thebibliography|filecontents)(\*?)\}.*?\\end\{\1\2\}
      | \\verb\*?([^\w\s])[^\n]*?\3 | \\(?:url|Sexpr)\{[^{}]*\} | \\iffalse\b.*?\\(?:fi|else)\b
      | (?P<escaped>\\[\\%]) | %[^\n]*
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_INCLUDE = re.compile(
    r"""\\(?:input|include|subfile|SweaveInput)\b\s*(?:\{(?P<braced>[^{}]+)\}|(?P<bare>[\w./-]+))
      | \\(?:usepackage|RequirePackage)\s*(?:\[[^\]]*\])?\s*\{(?P<packages>[^{}]+)\}
    """,
    re.VERBOSE,
)


class Assembly:
    """`places` has the source of each line of `text`; `styles` is the text of local packages."""

    def __init__(self, path: Path) -> None:
        self.folder = path.resolve().parent
        self.notes: list[str] = []
        self.styles = ""
        self._count = self._size = 0
        lines = list(self._lines(path, path.name, ()))
        self.text = "\n".join(line for line, _ in lines)
        self.places = [place for _, place in lines]

    def _lines(self, path: Path, name: str, open_: tuple[Path, ...]) -> Iterator[tuple[str, Place]]:
        text = _UNPRINTED.sub(lambda each: each["escaped"] or blanked(each), read_text(path))
        self._count, self._size = self._count + 1, self._size + len(text)
        if self._count > MAX_FILES or self._size > MAX_FILE_BYTES:
            limit = f"{MAX_FILES} files or {MAX_FILE_BYTES // 10**6} MB"
            raise OgiveError(f"{name}: the included files pass the limit of {limit}")
        open_ = (*open_, path.resolve())
        for number, line in enumerate(text.split("\n"), 1):
            place, position = Place(name, number), 0
            for match in _INCLUDE.finditer(line):
                yield line[position : match.start()], place
                yield from self._included(match, place, open_)
                position = match.end()
            yield line[position:], place

    def _included(
        self, match: re.Match[str], at: Place, open_: tuple[Path, ...]
    ) -> Iterator[tuple[str, Place]]:
        for package in (match["packages"] or "").split(","):
            if (path := self._beside(f"{package.strip()}.sty")) and path not in open_:
                lines = [line for line, _ in self._lines(path, path.name, open_)]
                self.styles += "\n".join(lines) + "\n"
        if name := (match["braced"] or match["bare"] or "").strip():
            path = self._beside(f"{name}.tex") or self._beside(name)
            if path is None:
                self.notes.append(
                    f"{at.file}:{at.line}: {name} is not in the document's folder, so is not read"
                )
            elif path in open_:
                self.notes.append(f"{at.file}:{at.line}: {name} includes itself, and is read once")
            else:
                yield from self._lines(path, path.relative_to(self.folder).as_posix(), open_)

    def _beside(self, name: str) -> Path | None:
        """The file, unless its name or a link leads out of the document's folder."""
        try:
            path = (self.folder / name).resolve()
            return path if path.is_relative_to(self.folder) and path.is_file() else None
        except (OSError, RuntimeError):
            return None
