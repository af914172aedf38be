"""The sentences that every form of a report shares."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ogive.derivations.papers.declarations import is_interval
from ogive.reports import coverage
from ogive.verification.results import VERDICTS, ClaimResult, DistributionResult, PaperResult
from ogive.verification.verdicts import display

if TYPE_CHECKING:
    from ogive.inference.tables import FitResult

_PLURALS = {"fails": "fail", "diverges": "diverge", "undecided": "undecided", "holds": "hold"}

CAVEAT = (
    "A claim holds when both sides agree at every point tried, which is evidence and not proof, "
    "unless it is marked as proved. A counterexample can be checked independently. Each verdict "
    "is on the formula as it was read, which is shown beside it."
)

LACKING = "Missing a condition"
LACKING_MEANS = (
    "These are false as stated, but right wherever their quantities exist and their series "
    "converge."
)


def summary(paper: PaperResult) -> str:
    counts = [
        f"{n} {verdict if n == 1 else _PLURALS[verdict]}"
        for verdict, n in paper.counts.items()
        if n
    ]
    total = len(paper.claims)
    parts = [f"{total} claim{'s' * (total != 1)}: {', '.join(counts)}." if total else "No claims."]
    if paper.equations:
        parts = [coverage.sentence(paper)]
    elif count := len(lacking(paper)):
        parts.append(f"Of those refuted, {count} only lack{'s' * (count == 1)} a condition.")
    if count := len(paper.errors):
        parts.append(f"{count} error{'s' * (count != 1)} kept part of the file from being checked.")
    if paper.fits:
        faulty = sum(not fit.ok for fit in paper.fits)
        parts.append(
            f"{len(paper.fits)} printed fit{'s' * (len(paper.fits) != 1)}: {faulty} with findings."
        )
    return " ".join(parts)


def findings(paper: PaperResult) -> list[ClaimResult]:
    """The claims that do not hold, gravest first, but for those that only lack a condition."""
    found = (claim for claim in paper.claims if claim.verdict != "holds" and not claim.needs)
    return sorted(found, key=lambda claim: VERDICTS.index(claim.verdict))


def lacking(paper: PaperResult) -> list[ClaimResult]:
    return [claim for claim in paper.claims if claim.needs]


def holding(paper: PaperResult) -> list[ClaimResult]:
    return [claim for claim in paper.claims if claim.verdict == "holds"]


def title(claim: ClaimResult) -> str:
    return f"{name(claim)} {claim.about}".rstrip() + f": {claim.verdict}"


def name(claim: ClaimResult) -> str:
    return coverage.place(claim) or f"({claim.id})"


def scope(claim: ClaimResult) -> Iterator[tuple[str, str]]:
    """The domains and conditions under which a claim is made, as labelled lines."""
    if claim.defines:
        yield "with", "; ".join(f"{name} = {text}" for name, text in claim.defines.items())
    if claim.where:
        yield "where", ", ".join(_membership(name, domain) for name, domain in claim.where.items())
    if claim.given:
        yield "given", ", ".join(claim.given)


def _membership(name: str, domain: str) -> str:
    if domain.startswith("integer") and is_interval(domain):
        return f"integer {name} in {domain.removeprefix('integer').strip()}"
    return f"{name} {'in' if is_interval(domain) else '='} {domain}"


def details(claim: ClaimResult) -> Iterator[tuple[str, str]]:
    """What there is to say of a finding besides its formulas, as labelled lines."""
    yield from scope(claim)
    if claim.needs:
        yield "needs", ", ".join(claim.needs)
    yield "why", claim.reason
    if example := claim.counterexample:
        if example.at:
            yield "at", display.place(example.at)
        yield "left", example.left
        yield "right", example.right
    if claim.pattern:
        yield "pattern", claim.pattern
    yield from (("note", note) for note in claim.notes)
    if claim.reading:
        yield "reading", claim.reading
    yield from (("assumed", each) for each in claim.assumed)


def evidence(claim: ClaimResult) -> tuple[str, str, str]:
    """The digits, the points and the proof of a claim that holds."""
    return (
        "" if claim.digits is None else str(claim.digits),
        str(claim.points),
        "proved" * claim.proved,
    )


def subject(fit: "FitResult") -> str:
    return f"{fit.of} on {fit.data}"


def fit_details(fit: "FitResult") -> list[str]:
    return [*fit.findings, *([f"Reading: {fit.reading}"] if fit.reading else [])]


def status(distribution: DistributionResult) -> str:
    valid = {True: "a distribution", False: "not a proper distribution", None: "validity undecided"}
    identifiable = {
        True: "identifiable",
        False: "not identifiable",
        None: "identifiability undecided",
    }
    return "; ".join(
        [
            f"{valid[distribution.valid]}, {identifiable[distribution.identifiable]}",
            *distribution.notes,
        ]
    )


def description(claim: ClaimResult) -> str:
    """All that a table says of a claim that holds."""
    read = [f"read as {claim.as_read}"] if claim.as_read != claim.states else []
    limits = map(" ".join, scope(claim))
    assumed = (f"assuming {each}" for each in claim.assumed)
    parts = [claim.about, *read, *limits, *claim.notes, claim.reading, *assumed]
    return "; ".join(filter(None, parts))


def repaired(claim: ClaimResult) -> list[str]:
    """The formulas of a repair: the statement, and any defined name that changes with it."""
    changed = (f"{name} = {text}" for name, text in claim.suggestion_define.items())
    return [claim.suggestion, *changed] if claim.suggestion else []


def own_names(paper: PaperResult) -> set[str]:
    """The defined names, which are not to be typeset as the functions that they may spell."""
    keys = [*paper.defines, *(key for claim in paper.claims for key in claim.defines)]
    return {key.partition("(")[0] for key in keys}


def pieces(note: str) -> list[tuple[str, bool]]:
    """A repair's note in pieces, each with whether it is a formula."""
    return [(piece, k % 2 == 1) for k, piece in enumerate(note.split("`")) if piece]
