"""Reading users' text files, and writing files without losing any."""

import codecs
import os
import secrets
import shutil
from pathlib import Path

from ogive.derivations.errors import OgiveError

MAX_FILE_BYTES = 10_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, or in the encoding that its byte-order mark declares."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None
    if len(raw) > MAX_FILE_BYTES:
        raise OgiveError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    encoding = next((name for marks, name in _MARKS if raw.startswith(marks)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise OgiveError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    if "\0" in text:
        raise OgiveError(f"{path}: not UTF-8 text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, text: str) -> None:
    """Replace `path` in one step, so that an interruption leaves the earlier file whole."""
    target = path.resolve()
    scratch = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_text(text, encoding="utf-8", newline="\n")
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OgiveError(f"{path}: cannot be written ({error.strerror})") from None


def write_generated(path: Path, text: str, *, force: bool = False) -> None:
    """Write `text`, replacing only a file that opens with the same banner line."""
    banner = text.partition("\n")[0].encode()
    if path.is_file() and not force:
        try:
            ours = path.read_bytes().startswith(banner)
        except OSError as error:
            raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None
        if not ours:
            raise OgiveError(f"{path}: exists and was not written by Ogive; --force replaces it")
    write_atomically(path, text)
