"""The verdict on one claim."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import ball
from ogive.verification.numerics.outcomes import LogNearZero, LogOfZero, OutOfTime
from ogive.verification.results import VERDICTS, ClaimResult, Verdict
from ogive.verification.sampling import plans
from ogive.verification.verdicts import display, evidence, instances, witnesses
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.explanations import patterns
from ogive.verification.verdicts.explanations.needs import needs
from ogive.verification.verdicts.trials import Finding, Trial

SECONDS = 25.0


def judge(
    claim: Claim, seed: int | str = 0, seconds: float = SECONDS, *, explain: bool = True
) -> ClaimResult:
    """`explain` adds needs or a pattern to a failure, and tries to prove a claim that holds."""
    return examine(claim, seed, seconds, explaining=seconds * explain)[0]


def confirms(claim: Claim, seed: int | str, deadline: float, patience: float) -> bool:
    """Whether it holds. OutOfTime also ends a trial that wastes more work than `patience`."""
    inquiries = [Inquiry(claim, seed, deadline, law) for law in instances.laws(claim)]
    for inquiry in inquiries:
        inquiry.patience = patience
    if not _gathered(inquiries):
        raise OutOfTime
    return _overall(inquiries)[0].verdict == "holds"


def examine(
    claim: Claim, seed: int | str, seconds: float, *, explaining: float, patterned: bool = True
) -> tuple[ClaimResult, Inquiry]:
    """The verdict, with the trials behind it: for a general baseline, those over one law.

    Up to `explaining` of the seconds go to what `judge` adds; to a pattern only if `patterned`.
    """
    deadline = time.thread_time() + seconds
    inquiries = [Inquiry(claim, seed, deadline, law) for law in instances.laws(claim)]
    is_finished = _gathered(inquiries)
    result, inquiry = _overall(inquiries)
    if result.verdict in ("holds", "undecided") and not is_finished:
        reason = f"no verdict within {seconds:g} seconds of processor time"
        return unfinished(claim, reason), inquiry
    if result.verdict != "holds":
        if explaining and result.verdict != "undecided":
            inquiry.deadline = min(deadline, time.thread_time() + explaining)
            result = replace(_explained(result, inquiry, patterned), record=inquiry.record)
        return instances.naming(result, claim, inquiry.law), inquiry
    if explaining:
        from ogive.verification.verdicts.proof import is_proved  # SymPy is slow to import

        result = replace(result, proved=is_proved(claim))
    return result, inquiry


def _gathered(inquiries: Sequence[Inquiry]) -> bool:
    """Try one law after another. Whether there was time for all that was needed."""
    gather = evidence.gather
    try:
        for inquiry in inquiries:
            gather(inquiry)
            if inquiry.found(Finding.DIFFERS):
                break
            if inquiry.found(Finding.DIVERGES) or not evidence.lack(inquiry):
                gather = evidence.gather_briefly
    except OutOfTime:
        return False
    return True


def _overall(inquiries: Sequence[Inquiry]) -> tuple[ClaimResult, Inquiry]:
    """The gravest verdict over any law. Full evidence over one lets less do for the others."""
    is_full = not all(map(evidence.lack, inquiries))
    # A law that meets the claim's conditions nowhere has no say.
    tried = [each for each in inquiries if each.trials or not is_full]
    results = [(_verdict(each, brief=is_full), each) for each in tried]
    result, inquiry = min(
        results, key=lambda pair: (VERDICTS.index(pair[0].verdict), bool(evidence.lack(pair[1])))
    )
    if result.verdict == "holds" and len(results) > 1:
        reason = f"{result.reason}, over one baseline, and so too over {len(results) - 1} others"
        result = replace(result, reason=reason, points=sum(each.points for each, _ in results))
    return result, inquiry


def _explained(result: ClaimResult, inquiry: Inquiry, patterned: bool) -> ClaimResult:
    first = inquiry.found(Finding.DIFFERS)[:1]
    with suppress(OutOfTime):
        result = replace(result, needs=needs(inquiry))
        if result.verdict == "fails" and not all(map(witnesses.is_readable, first)):
            result = _more_readable(result, inquiry)
    if result.needs or not patterned:
        return result
    return replace(result, pattern=patterns.describe(inquiry))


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


def _verdict(inquiry: Inquiry, *, brief: bool) -> ClaimResult:
    compared = inquiry.found(Finding.AGREES) + inquiry.found(Finding.DIFFERS) + inquiry.far

    def result(verdict: Verdict, reason: str, trial: Trial | None = None) -> ClaimResult:
        notes = set(evidence.caveats(inquiry) if verdict == "holds" else ())
        notes.update(*(each.notes for each in compared))
        return replace(
            _blank(inquiry.general, verdict),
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
    if lack := evidence.lack(inquiry, brief=brief):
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
    is_real = all(ball(value).imag.contains(0) for value in (trial.left, trial.right))
    if not (is_real or (trial.relation.op == "=" and plans.is_complex(claim))):
        return f"one side is not real{part}"
    fault = "the two sides differ" if trial.relation.op == "=" else "the inequality is false"
    return fault + part
