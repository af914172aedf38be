"""The functions of the formula language, on exact numbers and balls: one record each."""

from ogive.verification.evaluation.functions import elementary, gammas, higher

RULES = {rule.name: rule for topic in (elementary, gammas, higher) for rule in topic.RULES}
