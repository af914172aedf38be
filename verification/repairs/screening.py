"""A quick first test of candidate repairs, at points where the printed claim is wrong."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from flint import ctx

from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import (
    as_fraction,
    ball,
    exact,
    finite,
    is_lost,
    magnitude,
)
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.points import Point
from ogive.verification.verdicts.examination import Inquiry
from ogive.verification.verdicts.instances import instance
from ogive.verification.verdicts.trials import BAD, Finding, Known, Trial, attempt

_GOAL = 32
_SECANT_STEPS = 7


@dataclass(frozen=True)
class _Sieve:
    point: Point
    cost: float  # of the printed sides alone
    known: Known


class Screen:
    """`work` counts what screening has cost."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry = inquiry
        self.work = 0.0
        bad = sorted(_telling(inquiry), key=lambda trial: trial.work)
        sieves = sorted(map(self._sieve, bad[:4]), key=lambda sieve: sieve.cost)
        # The cheapest point goes first. One without integers then catches the coincidences.
        generic = [sieve for sieve in sieves[1:] if inquiry.is_generic(sieve.point)]
        self._sieves = [*sieves[:1], *(generic or sieves[1:])[:1]]
        agreeing = [t for t in inquiry.found(Finding.AGREES) if inquiry.is_generic(t.point)]
        self._sieves += map(self._sieve, sorted(agreeing, key=lambda t: t.work)[:1])

    def passes(self, claim: Claim) -> bool:
        for sieve in self._sieves:
            trial = self._at(claim, sieve, sieve.point, sieve.known)
            is_first = sieve is self._sieves[0]
            if trial is None or (is_first and trial.digits < 6 and not claim.rounded):
                return False
            if trial.finding not in (Finding.AGREES, *(() if is_first else [Finding.UNRESOLVED])):
                return False
        return bool(self._sieves)

    def constant(self, claim: Claim, unknown: str, guess: Fraction) -> Fraction | None:
        """The simple value of `unknown` that makes the sides agree, by the secant method."""

        def gap(value: Fraction) -> Fraction:
            sieve = self._sieves[0]
            # What depends on the unknown would go stale, so nothing new is kept.
            trial = self._at(
                claim, sieve, {**sieve.point, unknown: exact(value)}, dict(sieve.known)
            )
            if trial is None or trial.obstacle:
                raise NoValue
            whole = finite(ball(trial.left) - trial.right)
            difference = whole.real + whole.imag
            is_nil = is_lost(difference) or magnitude(difference) < magnitude(trial.left) - 28
            return Fraction(0) if is_nil else as_fraction(difference)

        with suppress(NoValue, ZeroDivisionError), ctx.workprec(128):
            root = _secant(gap, guess) if self._sieves else None
            if root is not None and abs(root.limit_denominator(24) - root) < 1e-6:
                return root.limit_denominator(24)
        return None

    def _sieve(self, trial: Trial) -> _Sieve:
        claim, work, deadline = self.inquiry.claim, 2 * trial.work + 1e5, self.inquiry.deadline
        # The reference is known already, unless the left is the printed side: integral(...) = 1.
        has_reference = all(relation.args[1].free for relation in claim.relations)
        known: Known = {trial.relation.args[0]: trial.left} if has_reference else {}
        return _Sieve(
            trial.point, attempt(claim, trial.point, _GOAL, work, deadline, known).work, known
        )

    def _at(self, claim: Claim, sieve: _Sieve, point: Point, known: Known) -> Trial | None:
        claim = instance(claim, self.inquiry.law)
        if not all(variable.name in point for variable in claim.variables):
            return None
        trial = attempt(claim, point, _GOAL, 4 * sieve.cost + 25_000, self.inquiry.deadline, known)
        self.work += trial.work
        return trial


def _telling(inquiry: Inquiry) -> list[Trial]:
    """Where the printed series diverges, the right one is apt to be too slow to sum."""
    bad = [trial for trial in inquiry.trials if trial.finding in BAD]
    singular = inquiry.found(Finding.SINGULAR)
    always_singular = [] if inquiry.found(Finding.AGREES) else singular
    return [each for each in bad if not each.lacks_a_value] or always_singular or bad or singular


def _secant(f: Callable[[Fraction], Fraction], start: Fraction) -> Fraction | None:
    a, b = start, start + 1
    at_a = f(a)
    for _ in range(_SECANT_STEPS):
        if (at_b := f(b)) == 0:
            return b
        a, at_a, b = b, at_b, (b - at_b * (b - a) / (at_b - at_a)).limit_denominator(10**12)
        if abs(b) > 10**6:
            break
    return None
