"""The record of each function, by topic."""

from ogive.codegen.algebra.functions import (
    bessel,
    elementary,
    error_functions,
    gammas,
    hyperbolic,
    integers,
    inverses,
    quotients,
    series,
    stages,
    trigonometric,
)

_ELEMENTARY = (elementary, trigonometric, hyperbolic, integers, quotients)
_SPECIAL = (gammas, error_functions, inverses, bessel, series, stages)
RECORDS = tuple(each for topic in (*_ELEMENTARY, *_SPECIAL) for each in topic.RECORDS)
