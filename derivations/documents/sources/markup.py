"""Markdown and reStructuredText, with LaTeX for their mathematics."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ogive.derivations.documents.sources import macros
from ogive.derivations.documents.sources.flow import Cell, Flow, Place, blanked

_INLINE = r"""
      (?<![\\$])\$(?P<dollar>(?:[^$\\\n]|\\.|\n(?![ \t]*\n)){1,2000})\$
    | \\\((?P<round>.{1,2000}?)\\\)
    | :math:`(?P<role>[^`]+)`
"""
_DIGITS = r"\d⁰¹²³⁴⁵⁶⁷⁸⁹"
_ENVIRONMENTS = "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath"
_MARKDOWN = re.compile(
    rf"""
      (?P<display>(?:\$\$(?:(?!\n[ \t]*\n[A-Z][a-z]+\ [a-z]).){{1,20000}}?\$\$
        | (?<!\\)\\\[.{{1,20000}}?(?<!\\)\\\]
        | \\begin\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}}.{{1,20000}}?\\end\{{(?P=name)\}}))
      (?:\s*(?:\$\$)?[(⁽](?P<number>[A-Z]?\.?[{_DIGITS}][{_DIGITS}.]*[a-z]?)[)⁾](?:\$\$)?[ \t]*$)?
    | ^(?P<hashes>\#{{1,6}})[ \t]+(?P<title>[^\n]*)
    | (?<=\n\n)\**(?P<section>\d{{1,2}}(?:\.\d{{1,2}})*)\.?[ \t]+
      (?P<named>[A-Z][^\n.$]{{2,90}})(?=\n\n)
    | ^(?P<underlined>\w[^\n$]*)\n(?P<rule>={{3,}}|-{{3,}})[ \t]*$
    | (?P<table>(?:^[ \t]*\|[^\n]*\n){{3,}})
    | {_INLINE}
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_RST = re.compile(
    r"""
      ^(?P<indent>[ \t]*)\.\.\ math::(?P<directive>[^\n]*(?:\n+(?P=indent)[ \t]+[^\n]*)*)
    | ^(?P<underlined>\w[^\n]*)\n(?P<rule>={3,}|-{3,}|~{3,}|\^{3,})[ \t]*$
    | :math:`(?P<role>[^`]+)`
    """,
    re.VERBOSE | re.MULTILINE,
)
_FORMULA = re.compile(_INLINE, re.VERBOSE)
_LINE_END = re.compile(r"[ \t.,;]*(?:\n|\Z|(?P<condition>(?:for|if|when) |\(?\$))")
_WORDS = r"\**([A-Z][\w'()-]*(?: [\w'()-]+){0,4}?)"
_LABEL = re.compile(rf"\n[ \t]*(?:[-*+] +)?{_WORDS}(?:\**:\** *|  +)\Z")

_FRONT_MATTER = re.compile(r"\A---\n.*?\n(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_MATH_FENCE = re.compile(r"^```[ ]?\{?math\}?[ \t]*$(.*?)^```", re.DOTALL | re.MULTILINE)
_CODE = re.compile(
    r"^[ \t>]*(`{3,}|~{3,}).*?(?:^[ \t>]*\1|\Z)|<!--.*?-->|`[^`\n]*`|^[ \t]*>(?= |$)",
    re.DOTALL | re.MULTILINE,
)
_RST_CODE = re.compile(
    r"^([ \t]*)(?:\.\. (?:plot|code|code-block|ipython|toctree|raw)::|>>>).*(?:\n+\1[ \t]+.*)*",
    re.MULTILINE,
)
_RST_OPTION = re.compile(r"^[ \t]+:[\w-]+:.*", re.MULTILINE)
_SMALL_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def read_markdown(text: str, file: str) -> Flow:
    flow = Flow()
    if front := _FRONT_MATTER.match(text):
        title = re.search(r"^title:\s*(.*)", front[0], re.MULTILINE)
        flow.title = title[1].strip("\"' ") if title else ""
    text = _MATH_FENCE.sub(lambda fence: f"$${fence[1]}$$", text.replace("\xa0", " "))
    text = _CODE.sub(blanked, text)
    defined, text = macros.take_definitions(text)
    text = _FRONT_MATTER.sub(blanked, macros.expand(text, defined, file))
    _read(_MARKDOWN, text.replace("&lt;", "<").replace("&gt;", ">") + "\n", file, flow)
    return flow


def read_rst(text: str, file: str) -> Flow:
    flow = Flow()
    _read(_RST, macros.expand(_RST_CODE.sub(blanked, text), {}, file), file, flow)
    return flow


def _read(pattern: re.Pattern[str], text: str, file: str, flow: Flow) -> None:
    position, line = 0, 1
    for match in pattern.finditer(text):
        words = text[position : match.start()]
        flow.add_words(re.sub(r"[*_]", "", words), Place(file, line))
        found = {name: part for name, part in match.groupdict().items() if part}
        line += words.count("\n")
        places = [Place(file, line + k) for k in range(match[0].count("\n") + 1)]
        _add(_promoted(found, match), places, flow)
        position, line = match.end(), places[-1].line
    flow.add_words(text[position:], Place(file, line))
    flow.title = flow.title or next((each.title for each in flow.headings if each.level == 1), "")


def _promoted(found: dict[str, str], match: re.Match[str]) -> dict[str, str]:
    """An inline formula that is a paragraph is a display, and one after a bare label a cell."""
    formula = found.get("dollar") or found.get("round") or found.get("role")
    end = formula and _LINE_END.match(match.string, match.end())
    if not (formula and end):
        return found
    before = "\n\n" + match.string[max(0, match.start() - 80) : match.start()]
    if label := _LABEL.search(before):
        return {"cell": formula, "label": label[label.lastindex or 0]}
    is_paragraph = re.search(r"\n[ \t]*\n[ \t]*\Z", before) and re.search("=.{10}", formula)
    return {"display": formula} if is_paragraph and not end["condition"] else found


def _add(found: dict[str, str], places: list[Place], flow: Flow) -> None:
    match found:
        case {"display": text, "number": number}:
            tag = rf"\tag{{{number.translate(_SMALL_DIGITS)}}}"
            flow.add_formula(text + tag, places, is_display=True)
        case {"display": text}:
            flow.add_formula(text, places, is_display=True)
        case {"directive": text}:
            # A blank line parts the formulas of one directive.
            rows = re.sub(r"(?<=\S)(?=[ \t]*\n[ \t]*\n)", r" \\\\", _RST_OPTION.sub("", text))
            flow.add_formula(rows.rstrip(), places, is_display=True)
        case {"hashes": hashes, "title": title}:
            flow.add_heading(len(hashes), title)
        case {"section": number, "named": title}:
            flow.add_heading(number.count(".") + 2, title)
        case {"underlined": title, "rule": rule}:
            flow.add_heading("=-~^".index(rule[0]) + 1, title)
        case {"table": table}:
            lines = zip(table.splitlines(), places, strict=False)
            flow.add_table([list(_cells(*row)) for row in lines if row[0].strip("|-: \t")])
        case {"cell": text, "label": label}:
            flow.add_cell(text, places, label, starts_row=True)
        case {"dollar": text} | {"round": text} | {"role": text}:
            flow.add_formula(text, places, is_display=False)


def _cells(row: str, place: Place) -> Iterator[Cell]:
    masked = _FORMULA.sub(blanked, row)
    bars = [bar.start() for bar in re.finditer(r"(?<!\\)\|", masked)]
    for start, end in pairwise(bars):
        formulas = [each[each.lastgroup or 0] for each in _FORMULA.finditer(row, start, end)]
        yield Cell(masked[start + 1 : end].replace("*", ""), [(each, [place]) for each in formulas])
