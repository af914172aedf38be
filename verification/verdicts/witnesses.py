"""The one point at which a reader, or a plain script, can best check a verdict."""

from fractions import Fraction
from typing import Any

from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import as_fraction, exact, magnitude, may_be_zero
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.results import Witness
from ogive.verification.sampling.membership import Point, entries
from ogive.verification.verdicts.examination import Inquiry
from ogive.verification.verdicts.instances import instance
from ogive.verification.verdicts.trials import Finding, Trial


def witness(inquiry: Inquiry, refutation: Trial | None) -> Witness:
    trial = refutation or _plainest(inquiry)
    at = {name: _text(value) for name, value in trial.point.items()}
    return Witness(at, inquiry.claim.relations.index(trial.relation), inquiry.law)


def restored(claim: Claim, witness: Witness) -> tuple[Claim, Node, Point]:
    """The claim that was tried, the relation in it, and the point as exact numbers."""
    claim = instance(claim, witness.law)
    point = {name: _value(text) for name, text in witness.at.items()}
    return claim, claim.relations[witness.relation], point


def is_readable(trial: Trial) -> bool:
    """Whether each side that has a value is of a size that a calculator would show."""
    values = [side for side in (trial.left, trial.right) if not isinstance(side, NoValue)]
    return all(may_be_zero(value) or abs(magnitude(value)) < 100 for value in values)


def _plainest(inquiry: Inquiry) -> Trial:
    """An agreeing point with moderate values, where the sides came quickly and precisely."""

    def rank(trial: Trial) -> tuple[float, ...]:
        values = [entry for value in trial.point.values() for entry in entries(value)]
        trivial = sum(value in (0, 1) for value in values)
        is_extreme = any(value != 0 and not -3 < magnitude(value) < 5 for value in values)
        price = trial.work * (1 if inquiry.is_generic(trial.point) else 3)
        return trial.at_zero, trial.digits < 10, is_extreme, trivial, price

    return min(inquiry.found(Finding.AGREES), key=rank)


def _text(value: Any) -> Any:
    return list(map(_text, value)) if isinstance(value, tuple) else str(as_fraction(value))


def _value(text: str | list[str]) -> Any:
    return tuple(map(_value, text)) if isinstance(text, list) else exact(Fraction(text))
