"""The outline of LaTeX text, found without reading it, so that no fault in it can matter."""

import re
from collections.abc import Iterator

ROW_BREAK = r"\\\\\*?(?:\s*\[[-\d.]+\s*(?:[a-z]{2}|\\[a-z]+)\])?"

_UNIT = re.compile(
    rf"""{ROW_BREAK} | \\(?:begin|end)\s*\{{[^{{}}]*\}} | \\(?:left|right)\s*\. | \\[A-Za-z]+ | \\.
      | \d+\.\d+ | \.\.\. | [<>:]= | \S
    """,
    re.VERBOSE | re.DOTALL,
)
_OPENERS = ("(", "[", r"\{", r"\lbrace", r"\lbrack")
_CLOSERS = (")", "]", r"\}", r"\rbrace", r"\rbrack")


def argument(text: str, position: int) -> tuple[str, int]:
    """What a command takes at `position`, without its braces, and the position after it."""
    depth, start = 0, position
    for unit in _UNIT.finditer(text, position):
        if not depth and unit[0] != "{":
            return unit[0], unit.end()
        start = start if depth else unit.end()
        depth += (unit[0] == "{") - (unit[0] == "}")
        if not depth:
            return text[start : unit.start()], unit.end()
    return "", position


def outermost(text: str, *, brackets: bool = True) -> Iterator[re.Match[str]]:
    """The units outside all braces and environments, and by default outside all brackets."""
    depth, open_ = 0, 0
    for unit in _UNIT.finditer(text):
        if unit[0] == "{" or unit[0].startswith(r"\begin"):
            depth += 1
        elif unit[0] == "}" or unit[0].startswith(r"\end"):
            depth = max(depth - 1, 0)
        elif depth:
            continue
        elif brackets and unit[0] in _OPENERS:
            open_ += 1
        elif brackets and unit[0] in _CLOSERS:
            open_ = max(open_ - 1, 0)
        elif open_ and unit[0].startswith(r"\right") and _closes_cases(text, unit):
            open_ -= 1
        elif not open_:
            yield unit


def _closes_cases(text: str, unit: re.Match[str]) -> bool:
    return unit[0].endswith(".") and bool(re.search(r"\\end\{\w+\}[\s,.}]*$", text[: unit.start()]))


def row_ends(text: str) -> list[int]:
    return [each.start() for each in outermost(text, brackets=False) if each[0][:2] == "\\\\"]


def split(text: str, pattern: str, *, brackets: bool = True) -> tuple[list[str], list[str]]:
    """The stretches between the outermost units that match, and those units."""
    marks = [each for each in outermost(text, brackets=brackets) if re.fullmatch(pattern, each[0])]
    starts = [0, *(each.end() for each in marks)]
    ends = [*(each.start() for each in marks), len(text)]
    return [text[a:b] for a, b in zip(starts, ends, strict=True)], [each[0] for each in marks]
