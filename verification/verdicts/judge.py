"""The verdict on one claim."""

import time
from contextlib import suppress
from dataclasses import replace

from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import ball
from ogive.verification.numerics.outcomes import LogNearZero, LogOfZero, OutOfTime
from ogive.verification.results import ClaimResult, Verdict
from ogive.verification.verdicts import display, evidence, patterns, witnesses
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.needs import needs
from ogive.verification.verdicts.trials import Finding, Trial

SECONDS = 25.0


def judge(
    claim: Claim, seed: int | str = 0, seconds: float = SECONDS, *, explain: bool = True
) -> ClaimResult:
    """`explain` adds needs or a pattern to a failure, and tries to prove a claim that holds."""
    return examine(claim, seed, seconds, explain=explain)[0]


def examine(
    claim: Claim, seed: int | str, seconds: float, *, explain: bool = True
) -> tuple[ClaimResult, Inquiry]:
    """The verdict, with the trials behind it."""
    inquiry = Inquiry(claim, seed, time.thread_time() + seconds)
    try:
        evidence.gather(inquiry)
        result = _verdict(inquiry)
    except OutOfTime:
        result = _verdict(inquiry)
        if result.verdict in ("holds", "undecided"):
            reason = f"no verdict within {seconds:g} seconds of processor time"
            return unfinished(claim, reason), inquiry
    if explain and result.verdict in ("fails", "diverges"):
        result = _explained(result, inquiry)
    if explain and result.verdict == "holds":
        from ogive.verification.verdicts.proof import is_proved  # SymPy is slow to import

        result = replace(result, proved=is_proved(claim))
    return result, inquiry


def _explained(result: ClaimResult, inquiry: Inquiry) -> ClaimResult:
    first = inquiry.found(Finding.DIFFERS)[:1]
    with suppress(OutOfTime):
        result = replace(result, needs=needs(inquiry))
        if result.verdict == "fails" and not all(map(witnesses.is_readable, first)):
            result = _more_readable(result, inquiry)
    return result if result.needs else replace(result, pattern=patterns.describe(inquiry))


def _more_readable(result: ClaimResult, inquiry: Inquiry) -> ClaimResult:
    """The same verdict, at a point where the sides are of ordinary size if one is found."""
    for recipe in inquiry.further(12, POINT_WORK):
        trial = inquiry.visit(recipe, POINT_WORK / 3)
        if trial and trial.finding is Finding.DIFFERS and witnesses.is_readable(trial):
            return replace(
                result,
                reason=_failure(inquiry.claim, trial),
                counterexample=display.counterexample(trial),
                witness=witnesses.witness(inquiry, trial),
            )
    return result


def unfinished(claim: Claim, reason: str) -> ClaimResult:
    return replace(_blank(claim, "undecided"), reason=reason)


def _blank(claim: Claim, verdict: Verdict) -> ClaimResult:
    return ClaimResult(
        claim.id,
        verdict,
        states=claim.states,
        about=claim.about,
        reading=claim.reading,
        as_read=claim.as_read,
        where=dict(claim.stated_where),
        given=claim.stated_given,
    )


def _verdict(inquiry: Inquiry) -> ClaimResult:
    compared = inquiry.found(Finding.AGREES) + inquiry.found(Finding.DIFFERS) + inquiry.far

    def result(verdict: Verdict, reason: str, trial: Trial | None = None) -> ClaimResult:
        notes = set(evidence.caveats(inquiry) if verdict == "holds" else ())
        notes.update(*(each.notes for each in compared))
        return replace(
            _blank(inquiry.claim, verdict),
            points=len(compared),
            reason=reason,
            counterexample=display.counterexample(trial) if trial else None,
            notes=tuple(sorted(notes)),
            witness=None if verdict == "undecided" else witnesses.witness(inquiry, trial),
        )

    for trial in inquiry.found(Finding.DIFFERS) or _always_singular(inquiry):
        return result("fails", _failure(inquiry.claim, trial), trial)
    for trial in inquiry.found(Finding.DIVERGES):
        return result("diverges", str(trial.obstacle), trial)
    if lack := evidence.lack(inquiry):
        return result("undecided", lack)
    if inquiry.is_inequality:
        return result("holds", f"true at all {len(compared)} points compared")
    digits = evidence.best_digits(inquiry)
    precision = (
        "at the printed precision" if inquiry.claim.rounded else f"to {digits} digits at best"
    )
    where = f" at all {len(compared)} points compared," if len(compared) > 1 else ""
    return replace(result("holds", f"the sides agree{where} {precision}"), digits=digits)


def _always_singular(inquiry: Inquiry) -> list[Trial]:
    """The singular points, if they are the rule and not isolated."""
    singular = inquiry.found(Finding.SINGULAR)
    if inquiry.found(Finding.AGREES):
        return []
    is_rule = (
        len(singular) == len(inquiry.trials)
        or sum(inquiry.is_generic(t.point) for t in singular) > 1
    )
    if is_rule and not inquiry.found(Finding.DIVERGES):
        return singular
    # A sum that is exactly zero at integers, and indistinguishable from zero between them.
    zeros = [trial for trial in singular if isinstance(trial.obstacle, LogOfZero)]
    stays_zero = any(isinstance(trial.obstacle, LogNearZero) for trial in inquiry.trials)
    return zeros if len(zeros) > 1 and stays_zero else []


def _failure(claim: Claim, trial: Trial) -> str:
    position = claim.relations.index(trial.relation) + 1
    part = f" (relation {position} of {len(claim.relations)})" if len(claim.relations) > 1 else ""
    if obstacle := trial.obstacle:
        side = "left" if obstacle is trial.left else "right"
        return f"the {side} side has no value: {obstacle}{part}"
    if not all(ball(value).imag.contains(0) for value in (trial.left, trial.right)):
        return f"one side is not real{part}"
    fault = "the two sides differ" if trial.relation.op == "=" else "the inequality is false"
    return fault + part
