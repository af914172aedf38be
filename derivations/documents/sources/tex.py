"""LaTeX and Sweave documents. Equations get the numbers that TeX would print, as tags."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pylatexenc import latexwalker as nodes
from pylatexenc.latex2text import LatexNodes2Text

from ogive.derivations.documents.equations.scanning import argument, row_ends
from ogive.derivations.documents.sources import macros
from ogive.derivations.documents.sources.flow import Cell, Flow, Place, blanked
from ogive.derivations.documents.sources.includes import Assembly
from ogive.derivations.errors import OgiveError

_LEVELS = {"chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4}
_ONE_NUMBER = ("equation", "multline", "dmath")
_NUMBER_A_ROW = ("align", "alignat", "flalign", "eqnarray", "gather", "IEEEeqnarray")
_TABLES = ("tabular", "tabularx", "longtable")
_UNREAD = ("figure", "wrapfigure", "algorithm")
_SILENT = ("label", "cite", "citep", "citet", "footnote", "caption", "includegraphics", "vspace")

# A display is set aside before parsing, so that a fault in one cannot hide the next.
_DISPLAY = re.compile(
    rf"""\\\\ | \\\$ | (?<!\$)\$(?:[^$\\]|\\.){{1,2000}}\$
      | (?P<display>\\begin\s*\{{(?P<name>{"|".join([*_ONE_NUMBER, *_NUMBER_A_ROW])}|displaymath)
          (?P<star>\*?)\}}.{{0,50000}}?\\end\s*\{{(?P=name)(?P=star)\}}
        | \\\[.{{0,50000}}?(?<!\\)\\\] | \$\$.{{0,50000}}?\$\$)
    """,
    re.VERBOSE | re.DOTALL,
)
_MARK = "\ue000"
_BY_SECTION = re.compile(
    r"\\(?:numberwithin|counterwithin)\s*\{equation\}|\\theequation\}?\s*\{[^\n]*section"
)


def read_tex(path: Path) -> Flow:
    assembly = Assembly(path)
    defined, text = macros.take_definitions(assembly.text)
    defined = macros.take_definitions(assembly.styles)[0] | defined
    text = macros.expand(text, defined, path.name)
    reader = _Reader(text, assembly.places, bool(_BY_SECTION.search(assembly.text)))
    reader.flow.notes += assembly.notes
    try:
        reader.read()
    except RecursionError:
        raise OgiveError(f"{path}: its braces or environments are nested too deeply") from None
    return reader.flow


def _as_words(latex: str) -> str:
    return " ".join(LatexNodes2Text().latex_to_text(latex).split())


class _Counter:
    def __init__(self, by_section: bool) -> None:
        self.by_section = by_section
        self.section = self.equation = 0
        self.in_appendix = False
        self.letter: int | None = None  # within `subequations`

    def next_section(self) -> None:
        self.section += 1
        self.equation = 0 if self.by_section else self.equation

    def next_number(self) -> str:
        if self.letter is None:
            self.equation += 1
        else:
            self.letter += 1
        section = chr(ord("A") + self.section - 1) if self.in_appendix else self.section
        letter = chr(ord("a") + self.letter - 1) if self.letter else ""
        return f"{section}." * self.by_section + f"{self.equation}{letter}"

    def tagged(self, display: re.Match[str]) -> str:
        text, name = display[0], display["name"]
        if display["star"] or name not in (*_ONE_NUMBER, *_NUMBER_A_ROW):
            return text
        start, end = text.index("}") + 1, text.rindex(r"\end")
        breaks = row_ends(text[start:end]) if name in _NUMBER_A_ROW else []
        parts, position = [], 0
        for stop in (*(start + each for each in breaks), end):
            row = text[position:stop]
            is_numbered = not re.search(r"\\(?:nonumber|notag|tag)(?![A-Za-z])", row)
            parts.append(row + (rf"\tag{{{self.next_number()}}}" if is_numbered else ""))
            position = stop
        return "".join([*parts, text[end:]])


class _Reader:
    def __init__(self, text: str, places: list[Place], by_section: bool) -> None:
        self.flow, self.places, self.counter = Flow(), places, _Counter(by_section)
        self.line_ends = [each.start() for each in re.finditer("\n", text)]
        self.displays: dict[int, re.Match[str]] = {}
        if title := re.search(r"\\title\s*(?:\[[^\]]*\])?(?=\s*\{)", text):
            self.flow.title = _as_words(argument(text, title.end())[0])
        outside = r"\A.*?\\begin\s*\{document\}|\\end\s*\{document\}.*"
        text = re.sub(outside, blanked, text, flags=re.DOTALL)
        self.text = _DISPLAY.sub(self._set_aside, text)

    def _set_aside(self, match: re.Match[str]) -> str:
        if not match["display"]:
            return match[0]
        self.displays[match.start()] = match
        return _MARK + " " * (len(match[0]) - 1)

    def read(self) -> None:
        self._walk(nodes.LatexWalker(self.text, tolerant_parsing=True).get_latex_nodes()[0])
        self._displays_before(len(self.text))

    def _places(self, start: int, end: int) -> list[Place]:
        return self.places[bisect(self.line_ends, start - 1) : bisect(self.line_ends, end) + 1]

    def _displays_before(self, position: int) -> None:
        while self.displays and (start := next(iter(self.displays))) < position:
            match = self.displays.pop(start)
            places = self._places(start, match.end())
            self.flow.add_formula(self.counter.tagged(match), places, is_display=True)

    def _walk(self, found: Iterable[Any]) -> None:
        for node in filter(None, found):
            self._displays_before(node.pos)
            match node:
                case nodes.LatexCharsNode():
                    self._words(node.pos, node.chars)
                case nodes.LatexMathNode():
                    self.flow.add_formula(*self._inline(node), is_display=False)
                case nodes.LatexGroupNode():
                    self._walk(node.nodelist)
                case nodes.LatexEnvironmentNode():
                    self._environment(node)
                case nodes.LatexMacroNode():
                    self._macro(node)
                case nodes.LatexSpecialsNode():
                    self._words(node.pos, "-" if "-" in node.specials_chars else " ")

    def _words(self, position: int, text: str) -> None:
        for run in re.finditer(f"[^{_MARK}]+", text):
            self._displays_before(position + run.start())
            self.flow.add_words(re.sub(" +", " ", run[0]), self._places(position, position)[0])

    def _inline(self, node: Any) -> tuple[str, list[Place]]:
        opener, closer = node.delimiters
        text = self.text[node.pos + len(opener) : node.pos + node.len - len(closer)]
        return text, self._places(node.pos, node.pos + node.len)

    def _environment(self, node: Any) -> None:
        name = node.environmentname.rstrip("*")
        if name in _TABLES:
            self.flow.add_table(self._rows(node.nodelist))
        elif name == "subequations":
            self.counter.equation, self.counter.letter = self.counter.equation + 1, 0
            self._walk(node.nodelist)
            self._displays_before(node.pos + node.len)
            self.counter.letter = None
        elif name not in _UNREAD:
            self._words(node.pos, " Proof. " if name == "proof" else " ")
            self._walk(node.nodelist)

    def _macro(self, node: Any) -> None:
        name, given = node.macroname, node.nodeargd.argnlist if node.nodeargd else []
        if name in _LEVELS and given and given[-1]:
            if name == "section" and not given[0]:
                self.counter.next_section()
            self.flow.add_heading(_LEVELS[name], _as_words(given[-1].latex_verbatim()))
        elif name == "appendix":
            self.counter.section, self.counter.in_appendix = 0, True
        elif start := re.match(r"\\setcounter\{equation\}\{(\d+)\}", self.text[node.pos :][:40]):
            self.counter.equation = int(start[1])
        elif name in ("item", "\\", " ", "par"):
            self._words(node.pos, " ")
        elif name not in _SILENT and not name.endswith("ref"):
            self._walk(given[-1:])

    def _rows(self, found: Iterable[Any]) -> list[list[Cell]]:
        rows: list[list[list[Any]]] = [[[]]]
        for node in found:
            if isinstance(node, nodes.LatexMacroNode) and node.macroname == "\\":
                rows.append([[]])
            elif isinstance(node, nodes.LatexSpecialsNode) and node.specials_chars == "&":
                rows[-1].append([])
            else:
                rows[-1][-1] += _leaves(node)
        return [list(map(self._cell, row)) for row in rows]

    def _cell(self, leaves: list[Any]) -> Cell:
        words = "".join(each.chars for each in leaves if isinstance(each, nodes.LatexCharsNode))
        formulas = [self._inline(each) for each in leaves if isinstance(each, nodes.LatexMathNode)]
        return Cell(words, formulas)


def _leaves(node: Any) -> Iterator[Any]:
    if isinstance(node, nodes.LatexGroupNode):
        inside = node.nodelist
    elif isinstance(node, nodes.LatexMacroNode):
        inside = node.nodeargd.argnlist[-1:] if node.nodeargd else []
    else:
        inside = []
        yield node
    for each in filter(None, inside):
        yield from _leaves(each)
