"""Steps in the trees of quantities and recurrences. No user can call them."""

from ogive.verification.evaluation.functions.rule import Rule
from ogive.verification.numerics.balls import Number, magnitude, may_be_zero
from ogive.verification.numerics.outcomes import Imprecise, Nonexistent, Unresolved

_NEGLIGIBLE = -32  # as a power of 2: a survey knows a probability no better


def _uncounted(mass: Number) -> Number:
    """Nothing, provided that the probability which a quantity leaves out is nothing."""
    if not may_be_zero(mass):
        raise Unresolved("the distribution has an atom that this quantity cannot count")
    if magnitude(mass) > _NEGLIGIBLE:
        raise Imprecise("the distribution may have an atom that this quantity cannot count")
    return 0


def _weighs(mass: Number) -> bool:
    """Whether an atom is there. A limit that is 0 comes as a tiny ball about 0."""
    if may_be_zero(mass) and magnitude(mass) > _NEGLIGIBLE:
        raise Unresolved("the mass of an atom cannot be told from 0")
    return not may_be_zero(mass)


def _nonexistent() -> Number:
    raise Nonexistent("the sum that defines it is infinite")


RULES = (
    Rule("uncounted(mass)", _uncounted),
    Rule("weighs(mass)", _weighs),
    Rule("nonexistent()", _nonexistent),
    Rule("recall(sequence)", lambda sequence, *arguments: sequence(*arguments), 4),
)
