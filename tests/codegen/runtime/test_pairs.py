"""Pairs of long floats: their bounds hold, and are about twice as tight as those of one."""

import mpmath as mp
import numpy as np
import pytest

from ogive.codegen.runtime.arithmetic.pairs import PAIRS
from ogive.codegen.runtime.arithmetic.tracked import BITS

SIZES = 10 ** np.random.default_rng(0).uniform(-12, 2.5, 40)


def exact(value):
    numerator, denominator = value.as_integer_ratio()
    return mp.mpf(numerator) / denominator


@pytest.mark.parametrize(
    ("name", "true", "points"),
    [
        ("exp", mp.exp, [*SIZES, *-SIZES]),
        ("expm1", mp.expm1, [*SIZES, *-SIZES]),
        ("log", mp.log, [*SIZES, 1e-200, 1e200]),
        ("log1p", mp.log1p, [*SIZES, -0.75, -1e-9]),
        ("sqrt", mp.sqrt, SIZES),
        ("lgamma", mp.loggamma, SIZES * 1e9 + 30),
    ],
)
def test_a_function_of_a_rounded_quotient(name, true, points):
    with np.errstate(all="ignore"):
        found = getattr(PAIRS, name)(PAIRS.number(np.array(points)) / 3)
    with mp.workdps(60):
        for k, point in enumerate(points):
            value = true(mp.mpf(point) / 3)
            miss = abs(exact(found.high[k]) + exact(found.rest.value[k]) - value)
            assert miss <= exact(found.rest.error[k]) <= abs(value) * 2.0 ** -(BITS + 30)


def test_a_long_sum_that_cancels():
    index = PAIRS.indices(1, 101, 1)
    total = PAIRS.total(1 / index - 1 / (index + 1), index) - PAIRS.ratio(101, 102)
    assert abs(total.high) <= total.rest.error < 2.0 ** -(BITS + 30)
