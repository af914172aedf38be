"""Both sides of a refuted claim along one variable, for a plot."""

import math
import time
from contextlib import suppress
from fractions import Fraction

from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_fraction,
    exact,
    is_exact,
    magnitude,
    real,
)
from ogive.verification.numerics.outcomes import NoValue, OutOfTime
from ogive.verification.results import Curves
from ogive.verification.sampling.points import Point, is_real
from ogive.verification.verdicts.examination import Inquiry, Record
from ogive.verification.verdicts.trials import Finding, attempt

SECONDS = 10.0
_STEPS = 32
_WORK = 60_000


def curves(claim: Claim, seed: int, record: Record) -> Curves | None:
    """None where a plot would show nothing: no variable to move, or too few real values."""
    inquiry = Inquiry.resumed(claim, seed, time.thread_time() + SECONDS, record)
    claim = inquiry.claim
    for trial in inquiry.found(Finding.DIFFERS)[:1]:
        scalars = [
            v.name
            for v in claim.variables
            if (is_real(v) or v.name in claim.observed)
            and v.length is None
            and v.name in trial.relation.free
        ]
        names = sorted(scalars, key=lambda name: name not in (*claim.observed, "x", "t", "p"))
        single = Claim(claim.id, claim.states, (trial.relation,), claim.variables)
        for name in names[:1]:
            points = _path(inquiry, trial.point, name)
            with suppress(OutOfTime):
                trials = [attempt(single, point, 16, _WORK, inquiry.deadline) for point in points]
                left, right = (
                    tuple(_plain(getattr(t, side)) for t in trials) for side in ("left", "right")
                )
                least = max(2, len(points) / 4)
                if all(sum(y is not None for y in ys) > least for ys in (left, right)):
                    return Curves(
                        name, tuple(float(as_fraction(p[name])) for p in points), left, right
                    )
    return None


def _path(inquiry: Inquiry, start: Point, name: str) -> list[Point]:
    """Evenly spaced points of the domain: across the distribution, or around the start."""
    if not is_exact(start[name]):
        return []
    middle = as_fraction(start[name])
    low, high = middle - abs(middle) * Fraction(3, 4), middle + (abs(middle) or 1)
    if name in inquiry.claim.observed and not inquiry.is_inequality:
        ends = [inquiry.sampler.reobserved(start, {name: level}) for level in (0.08, 0.95)]
        values = [middle, *(as_fraction(end[name]) for end in ends if end)]
        low, high = min(values), max(values)
    steps = [low + (high - low) * Fraction(k, _STEPS) for k in range(_STEPS + 1)]
    if any(v.name == name and v.domain.integer for v in inquiry.claim.variables):
        low, high = low - 2, high + 4
        steps = list(map(Fraction, range(int(low), int(high) + 1, 1 + int(high - low) // _STEPS)))
    points = [{**start, name: exact(step)} for step in steps]
    return list(filter(inquiry.sampler.admits, points)) if high > low else []


def _plain(side: Number | NoValue) -> float | None:
    with suppress(NoValue):
        if not isinstance(side, NoValue) and accuracy(side) > 8 and magnitude(side) < 900:
            value = 0.0 if magnitude(side) < -900 else float(as_fraction(real(side)))
            return value if math.isfinite(value) else None
    return None
