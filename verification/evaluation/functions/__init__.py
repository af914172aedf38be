"""The functions of the formula language, on exact numbers and balls: one record each."""

from ogive.verification.evaluation.functions import bessel, elementary, gammas, higher

_TOPICS = (elementary, gammas, bessel, higher)

RULES = {rule.name: rule for topic in _TOPICS for rule in topic.RULES}
COSTS = {name: rule.cost for name, rule in RULES.items() if rule.cost}
