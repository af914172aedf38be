"""A document's own macros, written out. Every line keeps its number."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ogive.derivations.documents.equations.scanning import argument
from ogive.derivations.errors import OgiveError

MAX_DEPTH = 30
MAX_GROWTH = 2_000_000  # characters that macros may write, in all

_DEFINITION = re.compile(
    r"""\\(?: (?:(?:re)?new|provide)command\*? | DeclareRobustCommand\*?
            | (?P<operator>DeclareMathOperator\*?) )
          \s*(?:\{\s*(?P<a>\\[A-Za-z]+)\s*\}|(?P<b>\\[A-Za-z]+))
          \s*(?:\[(?P<count>\d)\])?\s*(?:\[(?P<default>[^\]]*)\])?
      | \\g?def\s*(?P<c>\\[A-Za-z]+)\s*(?P<slots>(?:\#\d)*)(?=\s*\{)
      | \\let\s*(?P<d>\\[A-Za-z]+)\s*=?(?=\s*\\[A-Za-z])
    """,
    re.VERBOSE,
)
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^\]]*)\]")
# A document that redefines these changes how they look, and not what they mean.
_KEPT = re.compile(
    r"\\((sub)*section|paragraph|chapter|title|label|tag|item|left|right|frac|sqrt|sum|int|exp|log"
    r"|bar|overline|hat|tilde|bm|vec|theequation|[lg]eq?)"
)


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None  # of an optional first argument


# What these names mean wherever they are used, for a document whose preamble is not at hand.
_CUSTOMARY = {
    **{rf"\{name}": Macro(rf"\mathbb{{{name[0]}}}") for name in ("R", "RR", "N", "NN", "Z", "ZZ")},
    **{rf"\{name}": Macro(r"\mathbb{E}") for name in ("E", "EE", "Esp")},
    **{rf"\{name}": Macro(r"\mathbb{P}") for name in ("PP", "Prob", "prob")},
    **{rf"\{name}": Macro(r"\mathrm{Var}") for name in ("Var", "var", "VAR")},
    **{rf"\{name}": Macro(r"\mathrm{d}") for name in ("dd", "ud", "diff", "rmd")},
    **{rf"\{name}": Macro(r"\begin{equation}") for name in ("be", "beq")},
    **{rf"\{name}": Macro(r"\end{equation}") for name in ("ee", "eeq")},
    r"\e": Macro(r"\mathrm{e}"),
    r"\ds": Macro(""),
    r"\mbb": Macro(r"\mathbb"),
    r"\mcal": Macro(r"\mathcal"),
    r"\ind": Macro(r"\mathbb{1}"),
    r"\abs": Macro(r"\left|#1\right|", 1),
}


def take_definitions(text: str) -> tuple[dict[str, Macro], str]:
    """The macros that a text defines, and the text without their definitions."""
    found: dict[str, Macro] = {}
    kept, position = [], 0
    while match := _DEFINITION.search(text, position):
        body, end = argument(text, match.end())
        name = match["a"] or match["b"] or match["c"] or match["d"]
        count = int(match["count"] or 0) + (match["slots"] or "").count("#")
        body = rf"\operatorname{{{body}}}" if match["operator"] else " ".join(body.split())
        is_alias_of_changed = match["d"] and body in found
        if not _KEPT.fullmatch(name) and "@" not in body:
            found[name] = (
                found[body] if is_alias_of_changed else Macro(body, count, match["default"])
            )
        kept += [text[position : match.start()], "\n" * text.count("\n", match.start(), end)]
        position = end
    return found, "".join([*kept, text[position:]])


def expand(text: str, defined: Mapping[str, Macro], file: str) -> str:
    """A macro that calls itself is left as it stands, so that only its formulas are lost."""
    return _Expansion({**_CUSTOMARY, **defined}, file).of(text, ())


class _Expansion:
    def __init__(self, macros: Mapping[str, Macro], file: str) -> None:
        self.macros, self.file = macros, file
        self.growth = 0

    def of(self, text: str, active: tuple[str, ...]) -> str:
        parts, position = [], 0
        while match := _COMMAND.search(text, position):
            parts.append(text[position : match.start()])
            name, position = match[0], match.end()
            if name in self.macros and name not in active:
                written, position = self._call(name, text, position, active)
                lost = text.count("\n", match.start(), position) - written.count("\n")
                is_open = re.search(r"\\[A-Za-z]+$", written) or written[:1].isalpha()
                parts.append((f" {written} " if is_open else written) + "\n" * lost)
            else:
                parts.append(name)
        return "".join([*parts, text[position:]])

    def _call(self, name: str, text: str, at: int, active: tuple[str, ...]) -> tuple[str, int]:
        macro, values = self.macros[name], []
        if macro.default is not None:
            option = _OPTION.match(text, at)
            values.append(option[1] if option else macro.default)
            at = option.end() if option else at
        while len(values) < macro.count:
            value, at = argument(text, at)
            values.append(value)
        if len(active) >= MAX_DEPTH:
            raise OgiveError(f"{self.file}: {name} is nested deeper than the limit of {MAX_DEPTH}")
        slots = {f"#{k}": self.of(value, (*active, "")) for k, value in enumerate(values, 1)}
        for slot in (slot for slot in slots if macro.body.count(slot) > 1):
            slots[slot] = slots[slot].replace("\n", " ")
        body = re.sub(r"#\d", lambda slot: slots.get(slot[0], ""), macro.body)
        self.growth += len(body) + 1
        if self.growth > MAX_GROWTH:
            limit = f"the limit of {MAX_GROWTH} characters"
            raise OgiveError(f"{self.file}: written out, {name} and other macros pass {limit}")
        return self.of(body, (*active, name)), at
