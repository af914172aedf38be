"""How wide displayed LaTeX is, in points of 10 pt Computer Modern."""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_LETTER = 5.6
_CAPITAL = 8.2
_SCRIPT_SCALE = 0.82
_WIDTHS = {
    **dict.fromkeys("0123456789/", 5.0),
    **dict.fromkeys(["b", "c", "e", "r", "s", r"\theta"], 4.8),
    **dict.fromkeys(["+", "-", r"\times", "=", "<", ">", r"\le", r"\ge", r"\ne"], 7.8),
    **dict.fromkeys(["i", "j", "l", "t", ",", "(", ")", "[", "]", "|", "!", "'", ".", r"\,"], 4.0),
    **dict.fromkeys(["m", "w", r"\quad", r"\infty"], 9.0),
    **dict.fromkeys(
        [r"\log", r"\exp", r"\sin", r"\cos", r"\tan", r"\sec", r"\csc", r"\cot", r"\lim"], 18.0
    ),
    **dict.fromkeys([r"\sinh", r"\cosh", r"\tanh", r"\coth", r"\min", r"\max"], 23.0),
    **dict.fromkeys([r"\arcsin", r"\arccos", r"\arctan"], 31.0),
    **dict.fromkeys([r"\left", r"\right", r"\Bigl", r"\Bigr"], 2.0),
    **dict.fromkeys([r"\mathit", r"\mathrm", r"\operatorname", r"\text", r"\displaystyle"], 0.0),
    r"\sqrt": 10.0,
    r"\int": 12.0,
}
_SPACED = ("+", "-", r"\times", r"\cdot", "=", "<", ">", r"\le", r"\ge", r"\ne")


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    """An estimate, on the wide side, of the width of displayed mathematics in points."""
    return _group(iter(_TOKEN.findall(latex)), in_script=False)


def _group(tokens: Iterator[str], in_script: bool) -> float:
    widest = total = below = 0.0
    for token in tokens:
        if token in ("}", r"\end"):
            break
        if token == r"\\":  # between the rows of cases
            widest, total = max(widest, total), 0.0
        size = _token(token, tokens, in_script)
        total += max(size - below, 0) if token == "^" else size  # scripts stand one above the other
        below = size if token == "_" else 0.0
    return max(widest, total)


def _token(token: str, tokens: Iterator[str], in_script: bool) -> float:
    def argument(in_script: bool = in_script) -> float:
        return _token(next(tokens, "."), tokens, in_script)

    if token == "{":
        return _group(tokens, in_script)
    if token in (r"\frac", r"\binom"):
        return max(argument(), argument()) + (2.4 if token == r"\frac" else 15)
    if token == r"\begin":  # its name counts for the brace, and for columns of unequal widths
        return _group(tokens, in_script) + argument()
    if token in ("^", "_"):
        return _SCRIPT_SCALE * argument(in_script=True) + 0.5
    if token in (r"\sum", r"\prod"):  # its limits stand below and above it
        return max(14.5, argument(), argument()) + 3.4
    default = _CAPITAL if token.lstrip("\\")[:1].isupper() else _LETTER
    return _WIDTHS.get(token, default) + (4.5 if token in _SPACED and not in_script else 0.0)
