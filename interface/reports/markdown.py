"""A report in Markdown."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from ogive.derivations.export import equations
from ogive.reports import coverage, wording
from ogive.verification.results import ClaimResult, PaperResult, Report
from ogive.views.terminal import plain

BANNER = "<!-- Written by Ogive. -->"


def render(report: Report) -> str:
    blocks = ["# Verification report", f"{wording.CAVEAT} Seed: {report.seed}."]
    blocks += [block for paper in report.papers for block in paper_blocks(paper)]
    return f"{BANNER}\n" + "\n\n".join(blocks) + "\n"


def overview(papers: Sequence[PaperResult]) -> str:
    """One row for each paper, with the claims that are wrong by name."""
    rows = [["paper", "claims", "hold", "lack a condition", "undecided", "wrong"]]
    rows.append(["---", "--:", "--:", "--:", "--:", "---"])
    for paper in papers:
        counts = (
            len(paper.claims),
            paper.counts["holds"],
            len(wording.lacking(paper)),
            paper.counts["undecided"],
        )
        wrong = (claim.id for claim in wording.findings(paper) if claim.verdict != "undecided")
        rows.append([_text(paper.title or paper.name), *map(str, counts), _text(", ".join(wrong))])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def paper_blocks(paper: PaperResult, *, evidence: bool = True) -> Iterator[str]:
    """With no `evidence`, the claims that hold are only named."""
    yield f"## {_text(paper.title or paper.name)}"
    if paper.source:
        yield _text(paper.source)
    yield wording.summary(paper)
    yield from (textwrap.indent(error, "    ") for error in paper.errors)
    yield from map(_text, paper.notes)
    if paper.distributions:
        yield "\n".join(
            f"- {_code(d.name)}: {_text(wording.status(d))}" for d in paper.distributions
        )
    for claim in wording.findings(paper):
        yield from _finding(claim, "###", paper)
    if claims := wording.lacking(paper):
        yield from (f"### {wording.LACKING}", wording.LACKING_MEANS)
        yield from (block for claim in claims for block in _finding(claim, "####", paper))
    if paper.defines:
        yield "### Defined names"
        yield "\n".join(f"    {key} = {plain(text)}" for key, text in paper.defines.items())
    for fit in paper.fits:
        yield f"### Fit {_text(fit.id)}, {_text(wording.subject(fit))}: {fit.verdict}"
        if findings := wording.fit_details(fit):
            yield "\n".join(f"- {_text(finding)}" for finding in findings)
    if skipped := coverage.skipped(paper):
        yield "### Skipped"
        yield "\n".join(f"- {_text(f'{coverage.place(each)}: {each.reason}')}" for each in skipped)
    if claims := wording.holding(paper):
        yield "### Claims that hold"
        if not evidence:
            yield ", ".join(_text(claim.id) for claim in claims) + "."
            return
        rows = [["claim", "about", "digits", "points", ""], ["---", "---", "--:", "--:", "---"]]
        rows += [[_text(c.id), _text(wording.description(c)), *wording.evidence(c)] for c in claims]
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _finding(claim: ClaimResult, level: str, paper: PaperResult) -> Iterator[str]:
    yield f"{level} {_text(wording.title(claim))}"
    rows = " \\\\\n".join(
        f"&{row}"
        for row in equations.statement_lines(claim.as_read, wording.own_names(paper))
        if row
    )
    yield f"```math\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n```"
    lines = [f"- read as: {_code(claim.as_read)}"]
    lines += [f"- {label}: {_text(text)}" for label, text in wording.details(claim)]
    if claim.suggestion:
        note = "".join(
            _code(part) if is_code else _text(part, keep_ends=True)
            for part, is_code in wording.pieces(claim.suggestion_note)
        )
        formulas = ", with ".join(map(_code, wording.repaired(claim)))
        lines += [f"- repair: {note}", f"- holds: {formulas}"]
    yield "\n".join(lines)


def _text(text: str, *, keep_ends: bool = False) -> str:
    line = text if keep_ends else plain(text)
    return re.sub(r"[\\`*\[\]<>|&$~#!]|\b_|_\b|^[-+=]|(?<=^\d)\.(?= )", r"\\\g<0>", line)


def _code(text: str) -> str:
    return f"`{plain(text).replace('`', '')}`"
