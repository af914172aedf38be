"""A report in the terminal, findings first."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text

from ogive.reports import coverage, wording
from ogive.verification.results import ClaimResult, PaperResult, Report
from ogive.views.terminal import console, plain, say

_MOST_LISTED = 12
_SHORT_RUN = 8  # seconds, within which a log gets only the report
_READ_BY_CONVENTION = "Before reporting a failure, compare how it was read with the page."
_STYLES = {"fails": "bold red", "diverges": "bold magenta", "undecided": "bold yellow"}


class Arrivals:
    """A line for each finding beside the progress bar, while the report waits for the others."""

    def __init__(self, bar: Callable[[str, int, int], None]) -> None:
        self._bar, self._console = bar, console(stderr=True)
        self._waiting: list[str] = []
        self._quiet_until = time.monotonic() + (0 if self._console.is_terminal else _SHORT_RUN)

    def add(self, paper: str, claim: ClaimResult) -> None:
        verdict = "lacks a condition" if claim.needs else claim.verdict
        self._waiting.append(f"found: {paper} {wording.name(claim)} {verdict}")
        self._print()

    def progress(self, stage: str, done: int, total: int) -> None:
        self._print()
        self._bar(stage, done, total)

    def close(self) -> None:
        self._waiting.clear()
        self._bar("", 0, 0)

    def _print(self) -> None:
        while self._waiting and time.monotonic() >= self._quiet_until:
            self._bar("", 0, 0)
            self._console.print(plain(self._waiting.pop(0)), style="dim", soft_wrap=True)


def verdicts(report: Report, *, show_all: bool = False) -> None:
    for paper in report.papers:
        say(f"{paper.name}: {paper.title}" if paper.title else paper.name, "bold underline")
        say(wording.summary(paper))
        # What is undecided in a document is seldom its author's concern, so it comes later.
        brief = [
            c
            for c in wording.findings(paper)
            if c.verdict == "undecided" and c.lines and not show_all
        ]
        for claim in wording.findings(paper):
            if claim not in brief:
                _finding(claim)
        if any(claim.lines and claim.counterexample for claim in wording.findings(paper)):
            say()
            say(_READ_BY_CONVENTION, "yellow")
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
        _listed("Undecided", [(coverage.place(each), each.reason) for each in brief], show_all)
        skipped = [(coverage.place(each), each.reason) for each in coverage.skipped(paper)]
        _listed("Skipped", skipped, show_all)
        (_table if show_all else _holding)(paper)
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
            say(f"{wording.name(claim)} {claim.about}", "bold")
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
    _heading(claim.verdict, wording.name(claim), claim.about)
    label = "states" if claim.as_read == claim.states and not claim.printed else "read as"
    for name, text in ((label, claim.as_read), *wording.details(claim)):
        say(text, indent=2, label=f"{name:<9}")


def _listed(heading: str, entries: list[tuple[str, str]], show_all: bool) -> None:
    shown = entries if show_all else entries[:_MOST_LISTED]
    if entries:
        say()
        say(heading, "bold")
    for place, reason in shown:
        say(f"{place}: {reason}", indent=2)
    if len(shown) < len(entries):
        say(f"and {len(entries) - len(shown)} more, which --all lists", "dim", indent=2)


def _holding(paper: PaperResult) -> None:
    if claims := wording.holding(paper):
        say()
        say(", ".join(claim.id for claim in claims), "green", label="Hold: ")
    for claim in (claim for claim in claims if claim.lines and claim.reading):
        say(f"({claim.id}) read with {claim.reading}", "dim", indent=6)


def _table(paper: PaperResult) -> None:
    claims = wording.holding(paper)
    if not claims:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("holds", "green", overflow="fold")
    table.add_column("about", overflow="fold")
    for heading in ("digits", "points", ""):
        table.add_column(heading, justify="right", no_wrap=True)
    for claim in claims:
        about = wording.description(claim if claim.lines else replace(claim, reading=""))
        table.add_row(plain(claim.id), plain(about), *wording.evidence(claim))
    say()
    console().print(table)
