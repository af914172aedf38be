"""The functions of the formula language, on exact numbers and balls: one record each."""

from ogive.verification.evaluation.functions import (
    bessel,
    counting,
    elementary,
    gammas,
    higher,
    structure,
)

_TOPICS = (elementary, gammas, counting, bessel, higher, structure)

RULES = {rule.name: rule for topic in _TOPICS for rule in topic.RULES}
COSTS = {name: rule.cost for name, rule in RULES.items() if rule.cost}
