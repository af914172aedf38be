"""How much of a document was checked, counted by its equations."""

from collections import Counter

from ogive.derivations.documents.equations.record import Equation
from ogive.verification.results import ClaimResult, PaperResult

# Each outcome, for one equation and for several.
_OUTCOMES = {
    "holds": "hold",
    "fails": "fail",
    "lacks a condition": "lack a condition",
    "undecided": "undecided",
    "defines a name": "define a name",
    "skipped": "skipped",
}
_GRAVEST_FIRST = ("fails", "lacks a condition", "undecided", "holds")


def outcome(equation: Equation, paper: PaperResult) -> str:
    """That of its gravest claim."""
    own = [_outcome_of(claim) for claim in paper.claims if claim.id in equation.claims]
    if own:
        return min(own, key=_GRAVEST_FIRST.index)
    return "defines a name" if equation.status == "definition" else "skipped"


def _outcome_of(claim: ClaimResult) -> str:
    if claim.needs:
        return "lacks a condition"
    return "fails" if claim.verdict == "diverges" else claim.verdict


def sentence(paper: PaperResult) -> str:
    found, total = Counter(outcome(each, paper) for each in paper.equations), len(paper.equations)
    counts = [
        f"{n} {one if n == 1 else more}" for one, more in _OUTCOMES.items() if (n := found[one])
    ]
    return f"{total} equation{'s' * (total != 1)}: {', '.join(counts)}."


def skipped(paper: PaperResult) -> list[Equation]:
    """Those that were not read, in whole or in part."""
    return [each for each in paper.equations if each.reason]


def place(item: Equation | ClaimResult) -> str:
    """As file:line, which editors follow, with any printed number."""
    if not item.lines:
        return ""
    return f"{item.file}:{item.lines[0]}" + (f" ({item.number})" if item.number else "")
