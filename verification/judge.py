"""The verdict on one claim."""

import math
import time
from collections import Counter
from dataclasses import replace

from ogive.derivations.claims import Claim
from ogive.verification import display, patterns, plans
from ogive.verification.arithmetic import ball
from ogive.verification.draws import Style
from ogive.verification.inquiry import POINT_WORK, SHARP, SURVEY, Inquiry
from ogive.verification.outcomes import LogNearZero, LogOfZero, OutOfTime
from ogive.verification.points import is_fractional, is_real
from ogive.verification.results import ClaimResult, Verdict
from ogive.verification.trials import Finding, Trial

SECONDS = 25.0

# `holds` needs this many digits at some point, or the second figure where a series is slow...
DIGITS, SLOW_SERIES_DIGITS = 25, 12
# ...and this many points with this many digits, among them a non-integer for each real variable.
POINTS, POINT_DIGITS = 3, 10

_DEAR = 4_000_000  # work, past which a claim is tried at no more points than it must be


def judge(
    claim: Claim, seed: int | str = 0, seconds: float = SECONDS, *, explain: bool = True
) -> ClaimResult:
    """`explain` adds a pattern to a failure, and tries to prove a claim that holds."""
    return examine(claim, seed, seconds, explain=explain)[0]


def examine(
    claim: Claim, seed: int | str, seconds: float, *, explain: bool = True
) -> tuple[ClaimResult, Inquiry]:
    """The verdict, with the trials behind it."""
    inquiry = Inquiry(claim, seed, time.process_time() + seconds)
    try:
        _gather(inquiry)
        result = _verdict(inquiry)
    except OutOfTime:
        result = _verdict(inquiry)
        if result.verdict in ("holds", "undecided"):
            return unfinished(
                claim, f"no verdict within {seconds:g} seconds of processor time"
            ), inquiry
    if explain and result.verdict in ("fails", "diverges"):
        result = replace(result, pattern=patterns.describe(inquiry))
    if explain and result.verdict == "holds":
        from ogive.verification.proof import is_proved  # SymPy is slow to import

        result = replace(result, proved=is_proved(claim))
    return result, inquiry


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
    )


def _gather(inquiry: Inquiry) -> None:
    """Try points until one refutes the claim, or there is evidence enough."""

    def is_refuted() -> bool:
        return bool(inquiry.found(Finding.DIFFERS))

    for recipe in plans.essential(inquiry.claim):
        if inquiry.work > _DEAR and len(_witnesses(inquiry)) > POINTS and not inquiry.has_series:
            break
        # A large exponent is the way to many digits at a non-integer, so it may need more work.
        large = [name for name, style in recipe.styles.items() if style is Style.LARGE]
        is_needed = any(not _is_tried_between_integers(inquiry, name) for name in large)
        inquiry.visit(recipe, POINT_WORK * (2 if is_needed else 0.5))
        if is_refuted():
            return
    has_inequality = any(relation.op != "=" for relation in inquiry.claim.relations)
    rounds = [(6, 500_000), (600, 1_000_000) if has_inequality else (42, 100_000)]
    for count, work in rounds if inquiry.claim.variables and inquiry.work < _DEAR else ():
        for recipe in inquiry.further(count, work):
            inquiry.visit(recipe, POINT_WORK / 3)
            if is_refuted():
                return

    # Where the evidence falls short, spend more on the points that could supply it.
    weak = [
        t
        for t in inquiry.trials
        if t.finding in (Finding.UNRESOLVED, Finding.AGREES) and t.work > POINT_WORK / 5
    ]
    for trial in () if inquiry.found(Finding.DIVERGES) else weak[:6]:
        missing = _untried_fractions(inquiry)
        is_wanted = len(_witnesses(inquiry)) < POINTS or any(
            is_fractional(trial.point[name]) for name in missing
        )
        if is_wanted and trial.digits < POINT_DIGITS and not is_refuted():
            inquiry.retry(trial, 44, 6 * POINT_WORK)
    if inquiry.goal == SURVEY and not inquiry.is_inequality and not inquiry.found(Finding.DIVERGES):
        # Prefer a point with few integers, so long as it is cheap.
        witnesses = sorted(
            _witnesses(inquiry), key=lambda t: t.work * (1 if inquiry.is_generic(t.point) else 3)
        )
        for trial in witnesses[:4]:
            if is_refuted() or (_best_digits(inquiry) >= DIGITS and trial is not witnesses[0]):
                return
            inquiry.retry(trial, SHARP, 4 * POINT_WORK)


def _witnesses(inquiry: Inquiry) -> list[Trial]:
    """The points that count towards `holds`."""
    agreeing = inquiry.found(Finding.AGREES)
    if inquiry.claim.rounded:
        return agreeing
    agreeing = [trial for trial in agreeing if not trial.at_zero] or agreeing
    return [trial for trial in agreeing if trial.digits >= POINT_DIGITS]


def _best_digits(inquiry: Inquiry) -> int:
    return math.floor(max((trial.digits for trial in _witnesses(inquiry)), default=0))


def _untried_fractions(inquiry: Inquiry) -> list[str]:
    """The real variables that were given non-integer values, but never with success."""
    return [
        variable.name
        for variable in filter(is_real, inquiry.claim.variables)
        if any(is_fractional(trial.point[variable.name]) for trial in inquiry.trials)
        and not _is_tried_between_integers(inquiry, variable.name)
    ]


def _is_tried_between_integers(inquiry: Inquiry, name: str) -> bool:
    return any(is_fractional(trial.point[name]) for trial in _witnesses(inquiry))


def _verdict(inquiry: Inquiry) -> ClaimResult:
    compared = inquiry.found(Finding.AGREES) + inquiry.found(Finding.DIFFERS)

    def result(verdict: Verdict, reason: str, trial: Trial | None = None) -> ClaimResult:
        notes = frozenset[str]().union(*(each.notes for each in compared))
        return replace(
            _blank(inquiry.claim, verdict),
            points=len(compared),
            reason=reason,
            counterexample=display.counterexample(trial) if trial else None,
            notes=tuple(sorted(notes)),
        )

    for trial in inquiry.found(Finding.DIFFERS) or _always_singular(inquiry):
        return result("fails", _failure(inquiry.claim, trial), trial)
    for trial in inquiry.found(Finding.DIVERGES):
        return result("diverges", str(trial.obstacle), trial)
    if lack := _lack(inquiry):
        return result("undecided", lack)
    if inquiry.is_inequality:
        return result("holds", f"true at all {len(compared)} points compared")
    digits = _best_digits(inquiry)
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
    return (
        f"the two sides differ{part}"
        if trial.relation.op == "="
        else f"the inequality is false{part}"
    )


def _lack(inquiry: Inquiry) -> str:
    """What keeps the evidence from amounting to `holds`, if anything."""
    if not inquiry.trials:
        return "no point was found that meets its domains and conditions"
    for trial in inquiry.found(Finding.DOUBTFUL):
        doubt = trial.obstacle or "the sides differ by little more than their error bounds"
        return f"{doubt}, at {display.place(display.coordinates(trial.point))}"
    obstacles = Counter(
        str(t.obstacle or "the error bounds are too wide")
        for t in inquiry.trials
        if t.finding is not Finding.AGREES
    )
    why = f": {obstacles.most_common(1)[0][0]}" if obstacles else ""
    witnesses = _witnesses(inquiry)
    if len(witnesses) < min(POINTS, len(inquiry.trials)):
        return f"too few points could be compared{why}"
    skipped = inquiry.found(Finding.SINGULAR)
    skipped += [] if inquiry.has_series else inquiry.found(Finding.UNRESOLVED)
    if len(skipped) > 2 * len(witnesses):
        return f"most points could not be compared{why}"
    if names := _untried_fractions(inquiry):
        return f"it could not be checked at non-integer {', '.join(names)}{why}"
    needed = SLOW_SERIES_DIGITS if inquiry.has_series else DIGITS
    if not inquiry.claim.rounded and _best_digits(inquiry) < needed:
        return f"the sides agree, but only to {_best_digits(inquiry)} digits"
    return ""
