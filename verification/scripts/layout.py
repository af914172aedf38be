"""Long Python expressions over several lines, broken where they bind least."""

import re

WIDTH = 100
_INDENT = "    "
# From the loosest to the tightest. A comma stays with what precedes it.
_BREAKS = (r" (?=for )", r"(?<=,) ", r" (?=if |else )", r" (?=[-+] )", r" (?=[*/] )")


def statement(head: str, expression: str, indent: str = "") -> str:
    """Such as `return EXPRESSION`."""
    line = f"{indent}{head} {expression}"
    if len(line) <= WIDTH:
        return line
    opening, inner, closing = "(", expression, ")"
    if own := re.fullmatch(r"(-?\w+\(|\[)#+[)\]]", _outermost(expression)):  # a call, or a list
        opening, inner, closing = own[1], expression[own.end(1) : -1], expression[-1]
    lines = _lines(inner, indent + _INDENT)
    return "\n".join([f"{indent}{head} {opening}", *lines, indent + closing])


def _lines(text: str, indent: str) -> list[str]:
    room = WIDTH - len(indent)
    if len(text) <= room or room < WIDTH / 3:
        return [indent + text]
    outer = _outermost(text)
    for pattern in _BREAKS:
        if places := [match.start() for match in re.finditer(pattern, outer)]:
            return [line for part in _packed(text, places, room) for line in _lines(part, indent)]
    groups = [match.span() for match in re.finditer("#+", outer)]
    if not groups:
        return [indent + text]
    start, end = max(groups, key=lambda span: span[1] - span[0])
    inner = _lines(text[start:end], indent + _INDENT)
    return [indent + text[:start], *inner, indent + text[end:]]


def _outermost(text: str) -> str:
    """The text with all that stands within brackets blotted out."""
    shown, depth = [], 0
    for char in text:
        depth -= char in ")]"
        shown.append("#" if depth else char)
        depth += char in "(["
    return "".join(shown)


def _packed(text: str, places: list[int], room: int) -> list[str]:
    """The text cut at some of these spaces, into as few lines as will fit."""
    starts, ends = [0, *(place + 1 for place in places)], [*places, len(text)]
    parts: list[str] = []
    for start, end in zip(starts, ends, strict=True):
        if parts and len(parts[-1]) + 1 + end - start <= room:
            parts[-1] += f" {text[start:end]}"
        else:
            parts.append(text[start:end])
    return parts
