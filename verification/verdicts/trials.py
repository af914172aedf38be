"""Both sides of a claim at one point, and what that shows."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from flint import ctx

from ogive.derivations.language.tree import Node, walk
from ogive.derivations.language.vocabulary import SIGNS
from ogive.derivations.papers.claims import Claim
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import (
    DIGITS_PER_BIT,
    Number,
    ball,
    is_infinite,
    magnitude,
    may_be_zero,
    packed,
    uncertainty,
    unpacked,
)
from ogive.verification.numerics.effort import MAX_PRECISION, Effort
from ogive.verification.numerics.outcomes import (
    Divergent,
    Nonexistent,
    NoValue,
    Singular,
    Suspect,
    TooMuchWork,
    Unresolved,
)
from ogive.verification.sampling.points import Point

Known = dict[Any, Number | NoValue]

MAX_DIGITS = 50

# An estimated error bound must be exceeded by this many bits before a difference counts.
MARGIN = 10


class Finding(IntEnum):
    """In rising order of how much they matter, when a claim has several relations."""

    AGREES = 0
    VOID = 1  # neither side has a value
    UNRESOLVED = 2
    SINGULAR = 3
    DOUBTFUL = 4
    DIVERGES = 5
    DIFFERS = 6


BAD = (Finding.DIFFERS, Finding.DIVERGES)


@dataclass(frozen=True, eq=False)
class Trial:
    """`left` and `right` are balls, or the reasons that there are none."""

    point: Point
    finding: Finding
    relation: Node
    left: Number | NoValue
    right: Number | NoValue
    digits: float = 0  # of agreement
    margin: float = math.inf  # bits by which a difference exceeds the error bounds
    at_zero: bool = False  # the sides agree only in both being tiny
    estimated: bool = False
    work: float = 0
    notes: frozenset[str] = frozenset()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"left": packed(self.left), "right": packed(self.right)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, left=unpacked(state["left"]), right=unpacked(state["right"]))

    @property
    def obstacle(self) -> NoValue | None:
        errors = [side for side in (self.right, self.left) if isinstance(side, NoValue)]
        return max(
            errors, key=lambda error: isinstance(error, Divergent | Nonexistent), default=None
        )

    @property
    def lacks_a_value(self) -> bool:
        """Whether a quantity was shown not to exist here, or a series or integral to diverge."""
        return isinstance(self.obstacle, Divergent | Nonexistent)

    @property
    def is_vacuous(self) -> bool:
        """Whether the claim speaks of something that does not exist here, and gives it no value."""
        return self.finding is Finding.VOID and isinstance(self.obstacle, Nonexistent)


def attempt(
    claim: Claim,
    point: Point,
    goal: int,
    work: float,
    deadline: float,
    known: Known | None = None,
    *,
    hasty: bool = True,
) -> Trial:
    """The gravest finding among the claim's relations. Each side may use up to `work`.

    `known` holds the sides and integrals already evaluated at this point, and gains the others.
    Haste cannot make two sides agree, but a difference found in haste needs confirming.
    """
    sides = {} if known is None else known
    efforts = []

    def side(formula: Node) -> Number | NoValue:
        if formula not in sides:
            efforts.append(Effort(goal, work, deadline, sides, hasty))
            try:
                sides[formula] = evaluate(formula, point, efforts[-1])
            except NoValue as error:
                sides[formula] = error.with_traceback(None)
        return sides[formula]

    trials = []
    for relation in claim.relations:
        right = side(relation.args[1])
        left = side(relation.args[0])
        estimated = any(effort.estimated for effort in efforts)
        unjudged = Trial(point, Finding.UNRESOLVED, relation, left, right, estimated=estimated)
        with ctx.workprec(MAX_PRECISION):
            trials.append(_compared(unjudged, claim.rounded))
        if trials[-1].finding is Finding.DIFFERS:
            break
    gravest = max(trials, key=lambda trial: (trial.finding, -trial.digits))
    notes = frozenset[str]().union(*(effort.notes for effort in efforts))
    return replace(gravest, work=sum(effort.spent for effort in efforts), notes=notes)


def _compared(trial: Trial, rounded: bool) -> Trial:
    sides = trial.left, trial.right
    errors = [side for side in sides if isinstance(side, NoValue)]
    values = [ball(side) for side in sides if not isinstance(side, NoValue)]
    if errors:
        return replace(trial, finding=_without_value(errors, values, trial.relation))
    left, right = values
    if is_infinite(left) or is_infinite(right):
        return _by_order(trial, 0 if left == right else 1 if left.real > right.real else -1)
    if trial.left == trial.right:  # exactly
        return _by_order(trial, 0)

    gap = left - right
    at_zero = may_be_zero(left) and may_be_zero(right)
    # Leading digits in common, or decimal places where both sides may be zero.
    scale = 0 if at_zero else max(magnitude(left), magnitude(right))
    digits = max(0, min((scale - magnitude(gap)) * DIGITS_PER_BIT, MAX_DIGITS))
    allowed = SIGNS[trial.relation.op]
    if may_be_zero(gap) and trial.relation.op != "=":  # too close to call, which supports only <=
        return _by_order(trial, 0) if 0 in allowed and digits >= 12 else trial
    if may_be_zero(gap):
        # A printed rounding is met only if the other side is known far better than it.
        is_met = abs(uncertainty(left) - uncertainty(right)) > MARGIN or digits > 12
        is_told = is_met if rounded else digits > 1
        finding = Finding.AGREES if is_told else Finding.UNRESOLVED
        return replace(trial, finding=finding, digits=digits, at_zero=at_zero)
    if gap.imag.contains(0) and (1 if gap.real > 0 else -1) in allowed:
        return replace(trial, finding=Finding.AGREES, digits=MAX_DIGITS)

    noise = min(map(uncertainty, values)) if rounded else uncertainty(gap)
    margin = magnitude(gap.abs_lower()) - noise
    is_clear = margin >= MARGIN or not trial.estimated
    return replace(trial, finding=Finding.DIFFERS if is_clear else Finding.DOUBTFUL, margin=margin)


def _by_order(trial: Trial, order: int) -> Trial:
    """The finding, where the sign of left less right is known for certain."""
    if order in SIGNS[trial.relation.op]:
        return replace(trial, finding=Finding.AGREES, digits=MAX_DIGITS)
    return replace(trial, finding=Finding.DIFFERS)


def _without_value(errors: list[NoValue], values: list[Number], relation: Node) -> Finding:
    if {type(error) for error in errors} in ({Nonexistent, Unresolved}, {Nonexistent, TooMuchWork}):
        return Finding.DOUBTFUL  # whether the other side has a value or none, this cannot hold
    for kind, finding in (
        (Divergent, Finding.DIVERGES),
        (Suspect, Finding.DOUBTFUL),
        (Unresolved, Finding.UNRESOLVED),
    ):
        if any(isinstance(error, kind) for error in errors):
            return finding
    if not (values and values[0].is_finite()):
        return Finding.VOID
    if not (values[0].imag.contains(0) or Node("I") in walk(relation)):
        return Finding.VOID
    if isinstance(errors[0], Nonexistent):
        return Finding.DIFFERS if relation.op == "=" else Finding.VOID
    assert isinstance(errors[0], Singular)
    return Finding.SINGULAR
