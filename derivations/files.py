"""Reading users' text files, and writing files without losing any."""

import codecs
import os
import secrets
import shutil
import warnings
from pathlib import Path

from ogive.derivations.errors import OgiveError, OgiveWarning

MAX_FILE_BYTES = 10_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)

# What Windows saves in, from the most widespread. Few letters are no evidence for a rarer one.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256"),
    *("gb18030", "cp932", "cp949", "big5"),
)


def read_text(path: Path) -> str:
    """The text of a file in any common encoding, with its line ends as newlines."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None
    if len(raw) > MAX_FILE_BYTES:
        raise OgiveError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return decode(raw, str(path))


def decode(raw: bytes, place: str) -> str:
    """Text from bytes. A code page can only be guessed, so that comes with a warning."""
    encoding = next((name for marks, name in _MARKS if raw.startswith(marks)), None)
    if encoding is None and raw.count(b"\0") > len(raw) / 8:  # not just a stray one
        encoding = _likeliest(raw, ("utf_32_le", "utf_32_be", "utf_16_le", "utf_16_be"))
    try:
        text = raw.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        problem = f"{place}, line {line}: not UTF-8 text"
        declared = encoding or raw.startswith(codecs.BOM_UTF8)
        guess = None if declared else _code_page(raw)
        if guess is None:
            raise OgiveError(f"{problem}; save the file as UTF-8") from None
        advice = "save the file as UTF-8 if its letters look wrong"
        warnings.warn(f"{problem}, so read as {guess}; {advice}", OgiveWarning, stacklevel=2)
        text = raw.decode(guess)
    if "\0" in text:
        raise OgiveError(f"{place}: not text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _code_page(raw: bytes) -> str | None:
    """The likeliest code page; None for UTF-8 that is sound but for a few stray bytes."""
    foreign = b" ".join(word for word in raw.split() if not word.isascii()) + b" "
    survivors = foreign.decode(errors="replace")
    if sum(not char.isascii() for char in survivors) > 3 * survivors.count("\ufffd"):
        return None
    return _likeliest(foreign * (1 + 200 // len(foreign)), _CODE_PAGES)  # enough to tell a language


def _likeliest(raw: bytes, encodings: tuple[str, ...]) -> str | None:
    """The encoding that gives the least garbled text; a tie goes to the first, then by language."""
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    # Formulas look like noise to the detector, so it only ranks and never rejects.
    ranks = {
        encoding: (match.chaos, encoding != encodings[0], -match.coherence)
        for encoding in encodings
        for match in from_bytes(raw, cp_isolation=[encoding], threshold=10, enable_fallback=False)
    }
    return min(ranks, key=ranks.__getitem__, default=None)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that an interruption leaves the earlier file whole."""
    target = path.resolve()
    scratch = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OgiveError(f"{path}: cannot be written ({error.strerror})") from None


def write_generated(path: Path, text: str, *, force: bool = False) -> None:
    """Write `text`, replacing only a file that opens with the same banner line."""
    if not force:
        refuse_foreign(path, text.partition("\n")[0])
    write_atomically(path, text)


def refuse_foreign(path: Path, banner: str) -> None:
    try:
        ours = not path.is_file() or path.read_bytes().startswith(banner.encode())
    except OSError as error:
        raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None
    if not ours:
        raise OgiveError(f"{path}: exists and was not written by Ogive; --force replaces it")
