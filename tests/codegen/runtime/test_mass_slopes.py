"""Derivatives of incomplete gamma and beta functions by their shapes, against mpmath."""

from contextlib import nullcontext

import mpmath as mp
import numpy as np
import pytest

from ogive.codegen.runtime.arithmetic import tiers
from ogive.codegen.runtime.arithmetic.doubles import Doubles, Doubt
from ogive.codegen.runtime.arithmetic.tracked import TRACKED


def log_gamma(is_upper, a, u):
    ends = (mp.exp(u), mp.inf) if is_upper else (0, mp.exp(u))
    return mp.log(mp.gammainc(a, *ends, regularized=True))


def log_beta(a, b, u):
    return mp.log(mp.betainc(a, b, 0, 1 / (1 + mp.exp(-u)), regularized=True))


def check(name, arguments, function, point):
    """Every entry of the table: in floats, in a hurry, and with error bounds."""
    pairs = [(i, j) for j in range(1, len(point) + 1) for i in range(j + 1)]
    orders = [[pair.count(k + 1) for k in range(len(point))] for pair in pairs]
    true = [float(mp.diff(function, point, each, h=mp.mpf(10) ** -10)) for each in orders]
    for context, tolerance in ((nullcontext, 1e-13), (tiers.hurried, 1e-5)):
        with context():
            table = getattr(Doubles(), name)(*arguments)
        np.testing.assert_allclose([table[pair] for pair in pairs], true, tolerance)
    with np.errstate(all="ignore"):
        table = getattr(TRACKED, name)(*arguments)
    np.testing.assert_allclose([float(table[pair].value) for pair in pairs], true, 1e-12)


@pytest.mark.parametrize(
    ("is_upper", "a", "z"),
    [
        (1, 2.5, 0.7),
        (0, 2.5, 9.0),
        (1, 0.05, 0.125),
        (1, 0.05, 1e-9),
        (0, 7.25, 2.0**-10),
        (1, 1.5, 2000.0),
        (1, 300.5, 290.0),
    ],
)
def test_gamma(is_upper, a, z):
    with mp.workdps(30):
        point = (a, mp.log(z))
        check("gamma_slopes", (is_upper, a, z), lambda *at: log_gamma(is_upper, *at), point)


@pytest.mark.parametrize(
    ("a", "b", "z"),
    [(2.5, 1.75, 0.25), (0.125, 0.25, 0.75), (200.5, 0.5, 0.96875), (1.5, 30.25, 2.0**-10)],
)
def test_beta(a, b, z):
    with mp.workdps(30):
        point = (a, b, mp.log(mp.mpf(z) / (1 - z)))
        check("beta_slopes", (a, b, z, 1 - z), log_beta, point)


def test_a_table_that_has_lost_its_digits_is_refused():
    with pytest.raises(Doubt):
        Doubles().gamma_slopes(0, 1e-9, 1e-12)
