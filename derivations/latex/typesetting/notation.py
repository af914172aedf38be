"""How names, functions and brackets look in print."""

import re

from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.reader import relation_sign
from ogive.derivations.language.vocabulary import LETTERS

OPERATORS = {name: each.operator for name, each in FUNCTIONS.items() if each.operator}

_SUBSCRIPTED = re.compile(r"([A-Za-z]+)_?([0-9]+)|([A-Za-z]+)_([A-Za-z0-9]+)")
_TALL = re.compile(r"\\(?:frac|binom|sum|prod|int|left|begin)|\^")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}


def symbol_latex(name: str) -> str:
    if match := _SUBSCRIPTED.fullmatch(name):
        stem, subscript = filter(None, match.groups())
        return f"{_word(stem)}_{{{_word(subscript)}}}"
    return _word(name)


def _word(name: str) -> str:
    if name in LETTERS:
        return "\\" + name
    is_plain = name.isdigit() or (len(name) == 1 and name != "_")
    return name if is_plain else spelt(name, "mathit")


def spelt(name: str, command: str = "operatorname") -> str:
    return f"\\{command}{{" + name.replace("_", r"\_") + "}"


def sign_latex(token: str) -> str:
    sign = relation_sign(token)
    return _SIGNS.get(sign, sign)


def juxtaposed(texts: list[str]) -> str:
    joined = texts[0] if texts else ""
    for text in texts[1:]:
        needs_dot = re.match(r"[0-9.]|\\frac\{\d+\}\{\d+\}", text)
        # A bracket after B_n would hold its argument.
        needs_dot = needs_dot or (
            re.search(r"\\mathrm\{\w\}_\{[^{}]*\}$", joined) and re.match(r"(\\left)?[(\[]", text)
        )
        spaced = joined.endswith("!") or text.startswith((r"\mathit", r"\mathrm", "{}"))
        joined += (r" \cdot " if needs_dot else r" \, " if spaced else " ") + text
    return joined


def parenthesised(text: str, opener: str = "(", closer: str = ")") -> str:
    return rf"\left{opener}{text}\right{closer}" if _TALL.search(text) else opener + text + closer


def bracketed(text: str) -> str:
    """In the next kind of bracket after those it holds, as in {[( )]}."""
    seen = _without_scripts(text)
    if r"\{" in seen or not re.search(r"[(\[]", seen):
        return parenthesised(text)
    return parenthesised(text, *((r"\{", r"\}") if "[" in seen else "[]"))


def _without_scripts(text: str) -> str:
    kept, in_script = [], [False]
    for token in re.findall(r"[_^]?\{|\\.|.", text):
        if token in ("{", "_{", "^{"):
            in_script.append(in_script[-1] or token != "{")
        elif token == "}":
            in_script.pop()
        elif not in_script[-1]:
            kept.append(token)
    return "".join(kept)
