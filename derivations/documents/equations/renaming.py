"""Symbols whose meaning only the whole document shows, respelled so that a row shows it too."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.spelling import RELATION

_RANGE_OF_PI = re.compile(r"0 ?(<|\\leq?) ?\\pi ?(<|\\leq?) ?1|^\\pi ?\\in")
_LABELLED = re.compile(r"(?<![A-Za-z\\])(\\[A-Za-z]+|[a-z])_(\w|\{\w+\})\^(?:([A-Z])|\{([A-Z])\})")


def with_pi_as_parameter(rows: Sequence[Row], section_of: Callable[[int], object]) -> Iterator[Row]:
    """In a section that gives pi a range, it becomes varpi, and so is no constant."""
    sections = {section_of(row.formula.at) for row in rows if _RANGE_OF_PI.search(row.text)}
    for row in rows:
        is_free = section_of(row.formula.at) in sections
        yield replace(row, text=re.sub(r"\\pi\b", r"\\varpi", row.text)) if is_free else row


def with_labels_lowered(rows: Sequence[Row]) -> Iterator[Row]:
    """p_0^M as p_{0M}, if a sentence has it standing alone: that capital is no exponent."""
    sides = (
        side.strip()
        for row in rows
        if row.formula.kind == "inline"
        for side in re.split(RELATION, row.text)[:2]
    )
    labels = {(m[1], m[3] or m[4]) for m in map(_LABELLED.fullmatch, sides) if m}
    symbols = {row.text.partition(" ")[0] for row in rows}  # an exponent is introduced by itself

    def lowered(match: re.Match[str]) -> str:
        letter, capital = match[1], match[3] or match[4]
        is_label = (letter, capital) in labels and capital not in symbols
        return f"{letter}_{{{match[2].strip('{}')}{capital}}}" if is_label else match[0]

    return (replace(row, text=_LABELLED.sub(lowered, row.text)) for row in rows)
