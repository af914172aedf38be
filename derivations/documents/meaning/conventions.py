"""The table of conventions: the symbols and words that authors use for each quantity."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_FUNCTION = re.compile(r"(\w+)\(#1\)")
_DEFINING = ("pdf", "pmf", "cdf", "sf", "hazard", "cumhazard", "quantile")


@dataclass(frozen=True)
class Quantity:
    """An entry of conventions.toml, which explains the fields."""

    name: str
    words: str
    means: tuple[str, ...] = ()
    arguments: tuple[str, ...] = ()
    ranked: str = ""
    symbols: tuple[str, ...] = ()
    likely: tuple[str, ...] = ()
    varies: bool = False

    @property
    def kind(self) -> str:
        """Its key in a table of `[distributions]`, if it can define one."""
        match = _FUNCTION.fullmatch(self.means[0]) if self.means else None
        return match[1] if match and match[1] in _DEFINING else ""

    @property
    def is_of_sample(self) -> bool:
        return any(word in text for text in self.means for word in ("loglik", "score", "hessian"))


def _quantity(row: dict[str, Any]) -> Quantity:
    lists = {key: tuple(each) for key, each in row.items() if isinstance(each, list)}
    fields: dict[str, Any] = row | lists
    return Quantity(**fields)


QUANTITIES = tuple(map(_quantity, _TABLE["quantities"]))
UNKNOWN = next(each for each in QUANTITIES if not each.means)
LETTERS = {kind: frozenset(row["letters"].split()) for kind, row in _TABLE["arguments"].items()}
RANGES: dict[str, str] = {kind: row["range"] for kind, row in _TABLE["arguments"].items()}
FUNCTION_WORDS: dict[str, str] = _TABLE["functions"]
WORDS = {name: re.compile(text, re.IGNORECASE) for name, text in _TABLE["words"].items()}
DRAWING_REACH = 300  # characters of prose from a word for simulation to its formula


def of_kind(kind: str) -> Quantity:
    return next(each for each in QUANTITIES if each.kind == kind)


def name_of(formula: str) -> str:
    """The name of the quantity that a plain formula is, if it is just one."""
    word = re.fullmatch(r"(\w+)(?:\([^()]*\))?", formula)
    names = (
        each.name
        for each in QUANTITIES
        if word and each.means[:1] and each.means[0].partition("(")[0] == word[1]
    )
    return next(names, "")


def named_in(sentence: str) -> list[tuple[int, Quantity]]:
    """The quantities that a sentence names, with their positions, in that order."""
    text, found = sentence.lower(), []
    for words in dict.fromkeys(each.words for each in QUANTITIES):
        for match in re.finditer(rf"(?<![a-z])(?:{words})", text):
            found += [(match.start(), each) for each in QUANTITIES if each.words == words]
            text = text[: match.start()] + "~" * len(match[0]) + text[match.end() :]
    return sorted(found, key=lambda each: each[0])
