"""A report in the terminal, findings first."""

from dataclasses import replace
from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text

from ogive.reports import wording
from ogive.verification.results import ClaimResult, PaperResult, Report
from ogive.views.terminal import console, plain, say

_STYLES = {"fails": "bold red", "diverges": "bold magenta", "undecided": "bold yellow"}


def verdicts(report: Report) -> None:
    for paper in report.papers:
        say(f"{paper.name}: {paper.title}" if paper.title else paper.name, "bold underline")
        say(wording.summary(paper))
        for claim in wording.findings(paper):
            _finding(claim)
        if wording.lacking(paper):
            say()
            say(f"{wording.LACKING}. {wording.LACKING_MEANS}", "bold")
        for claim in wording.lacking(paper):
            _finding(claim)
        for fit in paper.fits:
            say()
            _heading(fit.verdict, f"fit {fit.id}", wording.subject(fit))
            for finding in wording.fit_details(fit):
                say(finding, indent=2, label="- ")
        for note in paper.notes:
            say()
            say(note)
        if paper.distributions:
            say()
        for each in paper.distributions:
            is_plain = each.valid and each.identifiable
            say(
                wording.status(each),
                "" if is_plain else "yellow",
                label=f"{plain(each.name)[:30]}: ",
            )
        _holding(paper)
        say()


def repairs(report: Report, before: Report) -> None:
    """What was found after the verdicts of `before` were shown."""
    for paper, earlier in zip(report.papers, before.papers, strict=True):
        repaired = [claim for claim in paper.claims if claim.suggestion]
        if repaired:
            say(f"{paper.name}: repairs, each verified at fresh points", "bold underline")
            for note in (note for note in paper.notes if note not in earlier.notes):
                say(note)
        for claim in repaired:
            say()
            say(f"({claim.id}) {claim.about}", "bold")
            say(claim.suggestion_note, indent=2, label="change   ")
            say(", with ".join(wording.repaired(claim)), "green", indent=2, label="holds    ")
        if repaired:
            say()


def scripts(report: Report, folder: Path) -> None:
    claims = [claim for paper in report.papers for claim in paper.claims if claim.witness]
    count = sum(claim.script is not None for claim in claims)
    say(f"Wrote {count} script{'s' * (count != 1)} under {folder}.")
    for claim in (claim for claim in claims if claim.script is None and claim.notes):
        say(claim.notes[-1], "yellow", label=f"({plain(claim.id)[:30]}) ")


def _heading(verdict: str, name: str, about: str) -> None:
    parts = (verdict.upper(), _STYLES.get(verdict, "bold green")), " ", (plain(name), "bold")
    console().print(Text.assemble(*parts, f" {plain(about)}" if about else ""))


def _finding(claim: ClaimResult) -> None:
    say()
    _heading(claim.verdict, f"({claim.id})", claim.about)
    label = "states" if claim.as_read == claim.states else "read as"
    for name, text in ((label, claim.as_read), *wording.details(claim)):
        say(text, indent=2, label=f"{name:<9}")


def _holding(paper: PaperResult) -> None:
    claims = wording.holding(paper)
    if not claims:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("holds", "green", overflow="fold")
    table.add_column("about", overflow="fold")
    for heading in ("digits", "points", ""):
        table.add_column(heading, justify="right", no_wrap=True)
    for claim in claims:
        about = wording.description(replace(claim, reading=""))
        table.add_row(plain(claim.id), plain(about), *wording.evidence(claim))
    say()
    console().print(table)
