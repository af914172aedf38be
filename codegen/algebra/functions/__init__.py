"""The record of each function, by topic."""

from ogive.codegen.algebra.functions import (
    bessel,
    elementary,
    error_functions,
    gammas,
    inverses,
    series,
    stages,
    trigonometric,
)

_TOPICS = (elementary, trigonometric, gammas, error_functions, inverses, bessel, series, stages)
RECORDS = tuple(each for topic in _TOPICS for each in topic.RECORDS)
