"""A report as a LaTeX document, which needs only the standard packages."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from ogive.derivations.export import equations
from ogive.derivations.export.equations import escape
from ogive.reports import charts, coverage, wording
from ogive.verification.results import ClaimResult, PaperResult, Report

BANNER = equations.BANNER

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,booktabs,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\raggedright
\begin{document}"""

# The plot's frame, in points.
_WIDTH, _HEIGHT = 260, 110


def render(report: Report) -> str:
    blocks = [r"\section*{Verification report}", f"{wording.CAVEAT} Seed: {report.seed}."]
    blocks += [block for paper in report.papers for block in _paper(paper)]
    return f"{BANNER}\n{_PREAMBLE}\n" + "\n\n".join(blocks) + "\n\\end{document}\n"


def _paper(paper: PaperResult) -> Iterator[str]:
    yield rf"\section*{{{escape(paper.title or paper.name)}}}"
    yield escape(paper.source)
    yield rf"\textbf{{{wording.summary(paper)}}}"
    yield from (_prose(error.partition("\n")[0]) for error in paper.errors)
    yield from map(_prose, paper.notes)
    yield _described([(each.name, wording.status(each)) for each in paper.distributions])
    display = partial(equations.display, own=wording.own_names(paper))
    for claim in wording.findings(paper):
        yield from _finding(claim, "subsection", display)
    if claims := wording.lacking(paper):
        yield rf"\subsection*{{{wording.LACKING}}}" + f"\n{wording.LACKING_MEANS}"
        yield from (
            block for claim in claims for block in _finding(claim, "subsubsection", display)
        )
    if paper.defines:
        displays = (display(f"{key} = {text}") for key, text in paper.defines.items())
        yield "\n".join([r"\subsection*{Defined names}", *displays])
    for fit in paper.fits:
        title = escape(f"Fit {fit.id}, {wording.subject(fit)}: {fit.verdict}")
        yield rf"\subsection*{{{title}}}"
        yield from map(_prose, wording.fit_details(fit))
    if skipped := coverage.skipped(paper):
        yield r"\subsection*{Skipped}"
        yield _described([(coverage.place(each), each.reason) for each in skipped])
    if claims := wording.holding(paper):
        rows = [
            [escape(c.id), rf"\raggedright {_prose(wording.description(c))}", *wording.evidence(c)]
            for c in claims
        ]
        ids = min(max(10, *(2 * len(claim.id) for claim in claims)), 34)
        columns = "".join(f"p{{{width}mm}}" for width in (ids, 107 - ids, 10, 10, 12))
        yield "\n".join(
            [
                r"\subsection*{Claims that hold}",
                rf"\begin{{longtable}}{{{columns}}}",
                r"\toprule claim & about & digits & points & \\ \midrule \endhead",
                *("{}" + " & ".join(row) + r" \\" for row in rows),
                r"\bottomrule\end{longtable}",
            ]
        )


def _finding(claim: ClaimResult, level: str, display: Callable[[str], str]) -> Iterator[str]:
    title = rf"\{level}*{{{escape(wording.title(claim))}}}"
    yield f"{title}\n{display(claim.as_read)}"
    yield _described(list(wording.details(claim)))
    if claim.curves:
        yield _picture(charts.chart(claim.curves))
    if claim.suggestion:
        pieces = wording.pieces(claim.suggestion_note)
        note = "".join(
            rf" \texttt{{{_prose(part)}}} " if is_code else escape(part) for part, is_code in pieces
        )
        yield (
            rf"\textbf{{Repair:}} {note.strip()}. This holds at fresh points:"
            + "".join(f"\n{display(formula)}" for formula in wording.repaired(claim))
        )


def _prose(text: str) -> str:
    """Escaped text, in which a line may break after the * of a long formula."""
    return escape(text).replace("*", r"*\allowbreak{}")


def _described(entries: list[tuple[str, str]]) -> str:
    items = [rf"\item[{{{escape(label)}}}] {_prose(text)}" for label, text in entries]
    opening = r"\begin{description}\setlength{\itemsep}{0pt}\setlength{\parskip}{0pt}"
    return "\n".join([opening, *items, r"\end{description}"]) if items else ""


def _picture(chart: charts.Chart) -> str:
    marks = [rf"\put(0,0){{\framebox({_WIDTH},{_HEIGHT}){{}}}}"]
    marks += [
        rf"\put({_WIDTH * x:.1f},-7){{\makebox(0,0){{{label}}}}}" for x, label in chart.x_ticks
    ]
    marks += [
        rf"\put(-4,{_HEIGHT * y:.1f}){{\makebox(0,0)[r]{{{label}}}}}" for y, label in chart.y_ticks
    ]
    marks.append(rf"\put({_WIDTH // 2},-18){{\makebox(0,0){{{escape(chart.variable)}}}}}")
    for (x0, y0), (x1, y1) in (segment for line in chart.left for segment in pairwise(line)):
        points = (x0, y0), ((x0 + x1) / 2, (y0 + y1) / 2), (x1, y1)
        marks.append(
            r"\qbezier" + "".join(f"({_WIDTH * x:.1f},{_HEIGHT * y:.1f})" for x, y in points)
        )
    for x, y in (point for line in chart.right for point in line):
        marks.append(rf"\put({_WIDTH * x:.1f},{_HEIGHT * y:.1f}){{\circle*{{2.5}}}}")
    opening = rf"\begin{{center}}\footnotesize\begin{{picture}}({_WIDTH},{_HEIGHT + 26})(0,-24)"
    caption = r"\end{picture}\\ The left side (line) and the right side (dots).\end{center}"
    return "\n".join([opening, *marks, caption])
