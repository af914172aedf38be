"""Tables of results as LaTeX, with their numbers and parameters set as mathematics."""

import re
from collections.abc import Collection, Iterable, Sequence

from ogive.derivations.errors import OgiveError
from ogive.derivations.export.equations import escape
from ogive.derivations.language.vocabulary import LETTERS
from ogive.derivations.latex.typesetting.inline import typeset

_NUMBER = r"-?(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|inf)"
_INTERVAL = re.compile(rf"\[({_NUMBER}|[-?]), ({_NUMBER}|[-?])\]")
_STARRED = re.compile(rf"({_NUMBER})\*")
_ESTIMATE = re.compile(rf"(?:(.+) = )?({_NUMBER})(?: -> ({_NUMBER}))?(?: \(({_NUMBER})\))?")
# In a sentence: mu -> 12.7, shape -> infinity, alpha[1] = 2.
_RELATION = re.compile(
    r"(?<!\S)([A-Za-z]\w*(?:\[[0-9]+\])?) (->|=) "
    r"(-?(?:[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?|inf(?:inity)?))(?=[.,;:]?(?: |$))"
)

# How many characters fit the text of a default article in each size, and what a column's gap takes.
_SIZES = {66: "", 72: r"\small", 78: r"\footnotesize"}
_GAP = 2
_LEAST_WRAPPED = 14


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str = "",
    names: Collection[str] = (),
    notes: Iterable[str] = (),
) -> str:
    """A table that needs booktabs, with its `notes` under it in the same float.

    The columns headed by `names` stay text, whatever they hold.
    """
    body = [list(row) for row in rows]
    columns = [[row[k] for row in body] for k in range(len(header))]
    is_numeric = [all(map(_is_numeric, column)) for column in columns]
    widths = [max(map(len, (title, *cells))) for title, cells in zip(header, columns, strict=True)]
    formats = ["r" if each else "l" for each in is_numeric]

    # The widest columns of text are wrapped until the table fits, and then the type is chosen.
    for k in sorted(range(len(header)), key=lambda k: -widths[k]):
        excess = sum(widths) + _GAP * len(widths) - max(_SIZES)
        if excess > 0 and not is_numeric[k] and widths[k] > _LEAST_WRAPPED:
            widths[k] = max(widths[k] - excess, _LEAST_WRAPPED)
            formats[k] = rf"p{{{0.95 * widths[k] / max(_SIZES):.2f}\linewidth}}"
    needed = sum(widths) + _GAP * len(widths)
    size = next((size for room, size in _SIZES.items() if needed <= room), r"\scriptsize")

    def line(cells: Iterable[str]) -> str:
        # The braces keep a leading [ or * from being read as part of the line break before it.
        ragged = (
            _wrappable(c) if form[0] == "p" else c for form, c in zip(formats, cells, strict=True)
        )
        return "{}" + " & ".join(ragged) + r" \tabularnewline"

    setters = [escape if title in names else _cell for title in header]
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            rf"\centering{size}",
            *([rf"\caption{{{escape(caption)}}}"] if caption else []),
            rf"\begin{{tabular}}{{{''.join(formats)}}}",
            r"\toprule",
            line(map(escape, header)),
            r"\midrule",
            *(line(set_(cell) for set_, cell in zip(setters, row, strict=True)) for row in body),
            r"\bottomrule",
            r"\end{tabular}",
            *(rf"\par\smallskip{{\footnotesize\raggedright {_sentence(n)}\par}}" for n in notes),
            r"\end{table}",
        ]
    )


def _wrappable(cell: str) -> str:
    return r"\raggedright " + cell.replace(r"\_", r"\_\allowbreak{}")


def _sentence(text: str) -> str:
    """Text, in which the values and limits of parameters are mathematics."""
    first, *rest = _RELATION.split(text)
    parts = [escape(first)]
    for name, sign, value, after in zip(*(rest[k::4] for k in range(4)), strict=True):
        sign, value = sign.replace("->", r"\to"), typeset(value.replace("infinity", "inf"))
        gap = " " * after.startswith(" ")
        parts.append(f"{_name(name)}~${sign}$~${value}${gap}{escape(after)}")
    return " ".join(parts).strip()


def _is_numeric(cell: str) -> bool:
    return cell in ("", "-") or bool(
        re.fullmatch(rf"{_NUMBER}\*?", cell) or _INTERVAL.fullmatch(cell)
    )


def _cell(cell: str) -> str:
    if interval := _INTERVAL.fullmatch(cell):
        low, high = (
            r"\mbox{?}" if end in ("-", "?") else typeset(end) for end in interval.groups()
        )
        return f"$[{low}, {high}]$"
    if starred := _STARRED.fullmatch(cell):
        return f"${typeset(starred[1])}$*"
    estimates = [_ESTIMATE.fullmatch(part) for part in cell.split(", ")]
    if all(estimates):
        return ", ".join(_estimate(*each.groups()) for each in filter(None, estimates))
    return "--" if cell == "-" else _name(cell)


def _estimate(name: str | None, value: str, limit: str | None, error: str | None) -> str:
    shown = typeset(value) + (rf" \to {typeset(limit)}" if limit else "")
    shown += rf"\ ({typeset(error)})" if error else ""
    return f"{_name(name)}~$=$~\\mbox{{${shown}$}}" if name else f"${shown}$"


def _name(text: str) -> str:
    """A parameter or a combination of them is a formula. A word stays a word."""
    is_word = text.isidentifier() and len(text) > 1 and text.rstrip("0123456789") not in LETTERS
    if is_word or not re.fullmatch(r"[A-Za-z0-9_+*/^()\[\]. -]+", text):
        return escape(text)
    try:
        return f"${typeset(text)}$"
    except OgiveError:
        return escape(text)
