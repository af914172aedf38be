"""What a cell says: a number with either decimal mark, a bound, an event, or nothing."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

# A spreadsheet's own numbers arrive as floats, and all else as text.
Cell = str | float

_MISSING = frozenset(
    ["", "-", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "nat"]
)
_EVENTS = {
    **dict.fromkeys(["true", "t", "yes", "y", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["false", "f", "no", "n", "falsch", "faux", "falso"], False),
}
# Words that say by themselves whether a failure was seen.
_FATES = {
    **dict.fromkeys(["failed", "failure", "fail", "dead", "died", "death"], True),
    **dict.fromkeys(["event", "observed", "uncensored", "exact"], True),
    **dict.fromkeys(["censored", "right censored", "right-censored", "cens"], False),
    **dict.fromkeys(["suspended", "suspension", "alive", "survived", "running"], False),
}
_DASHES = str.maketrans("\u2212\u2013\u2012\u2014\u2019", "----'", "\u200b\ufeff\u200e\u200f")
_SIGNS = str.maketrans({"\u2264": "<=", "\u2265": ">=", "\u2a7d": "<=", "\u2a7e": ">="})
_BOUND = re.compile(r"([<>]=?) *(.+)")
_INFINITY = re.compile(r"([-+]?)(?:inf|infinity|\u221e)", re.IGNORECASE)
_POWER = re.compile(r"\s*[x\u00d7*]\s*10\^\{?([-+]?\d+)\}?$")


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_SUPERSCRIPT = re.compile("[\u207b\u207a\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")


def tidy(text: str) -> str:
    """Text with typographic minus signs, spaces, digits and powers of ten as ASCII."""
    if text.isascii():
        return text
    # Normalising alone would turn 10 squared into 102.
    return unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text)).translate(_DASHES)


def as_cell(value: Any) -> Cell:
    """From a spreadsheet or from Python, whose many ways to be missing become an empty cell."""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    text = tidy(str(value)).strip()
    return "" if not isinstance(value, str) and text in ("None", "NaT", "<NA>") else text


def shown(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def bound(text: str) -> tuple[str, str]:
    """The sign of a cell such as <0.006, if it has one, and the rest."""
    match = not text[:1].isdigit() and _BOUND.fullmatch(text.translate(_SIGNS))
    return (match[1], match[2]) if match else ("", text)


def infinity(cell: Cell) -> float | None:
    match = _INFINITY.fullmatch(shown(cell))
    return float(f"{match[1]}inf") if match else None


def number(cell: Cell, decimal: str) -> float | None:
    if isinstance(cell, float):
        return cell
    if cell.replace(decimal, "", 1).isdecimal():  # nearly every cell, so spared the pattern
        return float(cell.replace(",", "."))
    if "^" in cell:
        cell = _POWER.sub(r"e\1", cell)
    return float(cell.translate(_PLAIN[decimal])) if _PATTERNS[decimal].fullmatch(cell) else None


def is_number(cell: Cell) -> bool:
    """A bound counts as one."""
    cell = bound(cell)[1] if isinstance(cell, str) else cell
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def fate(cell: Cell) -> bool | None:
    return _FATES.get(cell.lower()) if isinstance(cell, str) else None


def equals(cell: Cell, text: str) -> bool:
    wanted = number(text, ".")
    return str(cell).lower() == text.lower() or (wanted is not None and number(cell, ".") == wanted)


@lru_cache(maxsize=64)
def event(cell: Cell) -> bool | None:
    if isinstance(cell, str) and cell.lower() in _EVENTS:
        return _EVENTS[cell.lower()]
    value = number(cell.replace(",", ".") if isinstance(cell, str) else cell, ".")
    return bool(value) if value in (0, 1) else None
