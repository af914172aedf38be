"""Gathering evidence on a claim, and saying whether it is enough for `holds`."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from statistics import median

from ogive.verification.numerics.outcomes import OutOfTime
from ogive.verification.sampling import plans
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.points import Recipe, is_fractional, is_real
from ogive.verification.verdicts import display
from ogive.verification.verdicts.examination import POINT_WORK, SHARP, SURVEY, Inquiry
from ogive.verification.verdicts.trials import Finding, Trial

# `holds` needs this many digits at some point, or the second figure where a series is slow...
DIGITS, SLOW_SERIES_DIGITS = 25, 12
# ...and this many points with this many digits, among them a non-integer for each real variable.
POINTS, POINT_DIGITS = 3, 10

_DEAR = 4_000_000  # work, past which a claim is tried at no more points than it must be
_WEIGHING_WORK, _FAR_WORK = 60_000, 200_000
_BRIEF = 0.2  # the share of the usual work that each further baseline gets


def gather(inquiry: Inquiry) -> None:
    """Try points until one refutes the claim, or there is evidence enough."""
    until_refuted(
        inquiry,
        _essential_points(inquiry),
        _further_points(inquiry),
        _beside_voids(inquiry),
        _second_attempts(inquiry),
        _sharper_attempts(inquiry),
        _weighed_points(inquiry),
        far_points(inquiry),
    )


def gather_briefly(inquiry: Inquiry) -> None:
    """Look for a refutation over one more baseline, when another has supplied the digits."""
    until_refuted(
        inquiry,
        _essential_points(inquiry, _BRIEF),
        _further_points(inquiry, _BRIEF),
        far_points(inquiry, _BRIEF),
    )


def until_refuted(inquiry: Inquiry, *stages: Iterator[object]) -> None:
    for _ in chain(*stages):
        if inquiry.found(Finding.DIFFERS):
            return


def _essential_points(inquiry: Inquiry, share: float = 1) -> Iterator[object]:
    for recipe in plans.essential(inquiry.claim):
        if inquiry.work > _DEAR and len(_witnesses(inquiry)) > POINTS and not inquiry.has_series:
            return
        if share < 1 and inquiry.work > share * _DEAR / 2 and len(_witnesses(inquiry)) >= POINTS:
            return
        # A large exponent is the way to many digits at a non-integer, so it may need more work.
        large = [name for name, style in recipe.styles.items() if style is Style.LARGE]
        is_needed = any(not _is_tried_between_integers(inquiry, name) for name in large)
        yield inquiry.visit(recipe, POINT_WORK * (2 if is_needed else 0.5))


def _further_points(inquiry: Inquiry, share: float = 1) -> Iterator[object]:
    """A few if they are dear, and many if they are cheap."""
    if not inquiry.claim.variables or inquiry.work >= _DEAR:
        return
    has_inequality = plans.has_inequality(inquiry.claim)
    for count, work in ((6, 500_000), (600, 700_000) if has_inequality else (42, 100_000)):
        for recipe in inquiry.further(count, share * work):
            yield inquiry.visit(recipe, POINT_WORK / 3)


def _beside_voids(inquiry: Inquiry) -> Iterator[object]:
    """Where a moment does not exist, its formula may be real only at a whole exponent."""
    names = [variable.name for variable in filter(is_real, inquiry.claim.variables)]
    for trial in () if inquiry.is_inequality else _voids(inquiry)[:2]:
        for name in names if inquiry.work < _DEAR else ():
            held = {other: value for other, value in trial.point.items() if other != name}
            yield inquiry.visit(Recipe(Style.WHOLE, held=held), POINT_WORK / 3)


def _voids(inquiry: Inquiry) -> list[Trial]:
    return [trial for trial in inquiry.trials if trial.is_vacuous]


def caveats(inquiry: Inquiry) -> list[str]:
    """What a reader should know of a claim that holds."""
    return [
        f"it says nothing at {display.place(display.coordinates(trial.point))}, "
        f"where {trial.obstacle}; a condition may be missing"
        for trial in _voids(inquiry)[:1]
    ]


def _second_attempts(inquiry: Inquiry) -> Iterator[object]:
    """Where the evidence falls short, spend more on the points that could supply it."""
    if inquiry.found(Finding.DIVERGES):
        return
    # A difference such as 1 - sum(...) loses digits, which a higher goal restores.
    blunt = [t for t in inquiry.found(Finding.AGREES) if 3 < t.digits < POINT_DIGITS]
    starved = [t for t in inquiry.found(Finding.UNRESOLVED) if t.work > POINT_WORK / 5]
    starved.sort(key=lambda trial: -trial.work)  # those that were thought worth the most
    for trial in [*blunt[:3], *starved[:3]]:
        fills_a_gap = any(is_fractional(trial.point[name]) for name in _untried_fractions(inquiry))
        if fills_a_gap or len(_witnesses(inquiry)) < POINTS:
            more = math.ceil(3.4 * (POINT_DIGITS + 1 - trial.digits)) if trial in blunt else -4
            yield inquiry.retry(trial, SURVEY + more, 6 * POINT_WORK)
    for _ in range(3):
        for name in plans.exponents(inquiry.claim):
            if name in _untried_fractions(inquiry):
                yield inquiry.visit(plans.with_large(inquiry.claim, name), 2 * POINT_WORK)


def _sharper_attempts(inquiry: Inquiry) -> Iterator[object]:
    """Get the full digits at one point: with few integers, so long as that is cheap."""
    if inquiry.goal == SHARP or inquiry.is_inequality or inquiry.found(Finding.DIVERGES):
        return

    def price(trial: Trial) -> float:
        return trial.work * (1 if inquiry.is_generic(trial.point) else 3)

    for trial in sorted(_witnesses(inquiry), key=price)[:4]:
        yield inquiry.retry(trial, SHARP, 4 * POINT_WORK)
        if best_digits(inquiry) >= DIGITS:
            return


def _weighed_points(inquiry: Inquiry) -> Iterator[object]:
    """Sides can agree because both miss the same peak, or because one was written to."""
    limit = inquiry.work + _WEIGHING_WORK
    for trial in _witnesses(inquiry)[:POINTS]:
        if inquiry.work < limit:
            inquiry.weigh(trial)
            yield trial


def far_points(inquiry: Inquiry, share: float = 1) -> Iterator[object]:
    """Parameters from 1e-6 to 1e6, far tails, large integers and both sides of thresholds."""
    claim, work = inquiry.claim, share * _FAR_WORK
    if not inquiry.found(Finding.AGREES) or inquiry.found(Finding.DIVERGES):
        return
    if plans.has_printed_limit(claim):  # x^(-1e-6) does not look like 0 at any x within reach
        return
    # An equation that is right in the middle is nearly always right far out. An inequality is not.
    if not plans.has_inequality(claim):
        yield from ventures(inquiry, plans.ladders(claim), work)
        return
    limit = inquiry.work + 5 * work
    yield from ventures(inquiry, plans.ladders(claim), 5 * work)
    corners = islice(plans.corners(claim, inquiry.sampler.random), 200)
    with suppress(OutOfTime):
        yield from ventures(inquiry, corners, min(2 * work, limit - inquiry.work))


def ventures(inquiry: Inquiry, ladders: Iterable[plans.Ladder], work: float) -> Iterator[object]:
    # A far point that costs many times a near one is seldom going to come out.
    usual = median(trial.work for trial in inquiry.found(Finding.AGREES))
    each, limit = min(3 * usual + 10_000, work / 4), inquiry.work + work
    for ladder in ladders:
        if inquiry.work > limit:
            return
        inquiry.venture(ladder, each)
        yield ladder


def best_digits(inquiry: Inquiry) -> int:
    return math.floor(max((trial.digits for trial in _witnesses(inquiry)), default=0))


def lack(inquiry: Inquiry, *, brief: bool = False) -> str:
    """What keeps the evidence from amounting to `holds`, or to a `brief` support of it."""
    if not inquiry.trials:
        return "no point was found that meets its domains and conditions"
    for trial in inquiry.found(Finding.DOUBTFUL):
        doubt = trial.obstacle or "the sides differ by little more than their error bounds"
        return f"{doubt}, at {display.place(display.coordinates(trial.point))}"

    witnesses = _witnesses(inquiry)
    skipped = inquiry.found(Finding.SINGULAR)
    skipped += [] if inquiry.has_series else inquiry.found(Finding.UNRESOLVED)
    if len(witnesses) < min(POINTS, len(inquiry.trials)):
        return f"too few points could be compared{_usual_obstacle(inquiry)}"
    if brief:
        return ""
    if len(skipped) > 2 * len(witnesses):
        return f"most points could not be compared{_usual_obstacle(inquiry)}"
    if names := ", ".join(_untried_fractions(inquiry)):
        return f"it could not be checked at non-integer {names}{_usual_obstacle(inquiry)}"
    needed = SLOW_SERIES_DIGITS if inquiry.has_series else DIGITS
    if not inquiry.claim.rounded and best_digits(inquiry) < needed:
        return f"the sides agree, but only to {best_digits(inquiry)} digits"
    return ""


def _usual_obstacle(inquiry: Inquiry) -> str:
    others = [trial for trial in inquiry.trials if trial.finding is not Finding.AGREES]
    obstacles = Counter(str(each.obstacle or "the error bounds are too wide") for each in others)
    return f": {obstacles.most_common(1)[0][0]}" if obstacles else ""


def _witnesses(inquiry: Inquiry) -> list[Trial]:
    """The points that count towards `holds`."""
    agreeing = inquiry.found(Finding.AGREES)
    if inquiry.claim.rounded:
        return agreeing
    agreeing = [trial for trial in agreeing if not trial.at_zero] or agreeing
    return [trial for trial in agreeing if trial.digits >= POINT_DIGITS]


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
