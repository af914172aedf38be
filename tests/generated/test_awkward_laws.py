"""Atoms, cusps, gaps, truncation, a shape of zero, masks, and draws that round to an end."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ogive.codegen.package import load
from ogive.codegen.runtime import AccuracyWarning
from ogive.codegen.runtime.arithmetic import tiers
from ogive.codegen.runtime.arithmetic.doubles import DOUBLES
from ogive.derivations.catalogue.lookup import find
from ogive.generated import (
    generalized_extreme_value,
    generalized_pareto,
    kumaraswamy,
    nadarajah_haghighi,
    weibull,
)

REAL = "(-inf, inf)"


def law(cdf, support=None, **domains):
    return load(find(cdf, domains, support), check=False)


def test_quantiles_about_a_cusp():
    module = law("if(x <= 0, exp(-abs(x)^c)/2, 1 - exp(-abs(x)^c)/2)", REAL, c="(0.2, 5)")
    p = np.array([1e-200, 0.3, 0.5, 0.9])
    for c in (0.57, 3):
        true = np.sign(p - 0.5) * (-np.log(2 * np.minimum(p, 1 - p))) ** (1 / c)
        assert_allclose([module.ppf(p, c), -module.isf(p, c)], [true, true], 1e-12)


@pytest.mark.parametrize("relation", ["<", "<="])
def test_an_atom_inside_the_support(relation):
    module = law(f"if(x {relation} a, (1 - exp(-x))/2, 1 - exp(-x)/2)")
    assert_allclose(module.ppf([0.25, 0.4, 0.8, 0.95], 1), [math.log(2), 1, 1, math.log(10)])
    assert_array_equal(module.isf([0.2, 0.6], 1), [1, 1])
    assert abs((module.rvs(1, size=4000, rng=0) == 1).mean() - 0.5) < 0.03
    assert_allclose(module.loglik([2], 1), -2 - math.log(2))
    with pytest.warns(AccuracyWarning, match="leaves out the atom"):
        module.loglik([1, 2], 1)


def test_atoms_at_the_ends():
    module = law("1 - (1 - w)*exp(-x)", "[0, 2]", w="(0, 1)")
    assert_allclose(module.cdf([-1, 0, 2, 3], 0.25), [0, 0.25, 1, 1])
    assert_allclose(module.sf([-1, 0, 2, 3], 0.25), [1, 0.75, 0, 0])
    draws = module.rvs(0.25, size=4000, rng=0)
    assert_allclose([(draws == 0).mean(), (draws == 2).mean()], [0.25, 0.75 / math.e**2], 0.15)


def test_the_quantile_at_a_gap_is_its_lower_end():
    module = law("if(x < 1, x/2, if(x < 2, 1/2, (x - 1)/2))", "(0, 3)")
    assert_allclose(module.ppf([0.25, 0.5, 0.75]), [0.5, 1, 2.5])


def test_a_law_truncated_far_out_needs_no_long_numbers(monkeypatch):
    module = law("(Phi(x) - Phi(A))/(Phi(B) - Phi(A))", "[A, B]", A=REAL, B="(A, inf)")
    monkeypatch.setattr("ogive.codegen.runtime.arithmetic.multiprecision.PRECISIONS", (128,))
    assert_allclose(module.isf(1e-30, 30, 32), 31.999971915917236, 1e-15)
    assert_allclose(module.ppf(1e-30, -32, -30), -31.999971915917236, 1e-15)
    with module.hurried():
        assert_allclose(module.cdf(30.1, 30, 32), stats.truncnorm.cdf(30.1, 30, 32), 1e-9)


@pytest.mark.parametrize("xi", [0.0, 1e-12, -0.001, 0.25])
def test_a_shape_at_or_near_zero_has_its_derivatives(xi):
    data = [0.125, 1.5, 6.0]

    def logs(k, x):
        """log(1 + k*x)/k, as a series where k is small."""
        return x * mp.hyp2f1(1, 1, 2, -k * x)

    def extreme(k):
        return mp.fsum(-(1 + k) * logs(k, x) - mp.exp(-logs(k, x)) for x in data)

    def pareto(k):
        return mp.fsum(-(1 + k) * logs(k, x) for x in data)

    for found, loglik in (
        (generalized_extreme_value.loglik_score_hessian(data, xi, 0, 1), extreme),
        (generalized_pareto.loglik_score_hessian(data, xi, 1), pareto),
    ):
        with mp.workdps(40):
            true = [float(mp.diff(loglik, xi, order)) for order in range(3)]
        assert_allclose([np.ravel(each)[0] for each in found], true, 1e-12)
    p = [1e-200, 0.3]
    assert_allclose(generalized_extreme_value.isf(p, xi, 0, 1), stats.genextreme.isf(p, -xi), 1e-12)


def test_a_case_that_is_not_the_limit_is_kept():
    module = law("if(c = 0, 1 - exp(-2*x), 1 - (1 + c*x)^(-1/c))", c="[0, inf)")
    assert_allclose(module.sf(1, [0, 1e-20]), [math.exp(-2), math.exp(-1)])


def test_a_far_tail_that_begins_close_to_zero():
    x = np.array([1e-7, 3e-7, 4e-7])
    true = -np.expm1(3e7 * np.log1p(0.7 * x))
    assert_allclose(nadarajah_haghighi.sf(x, 3e7, 0.7), np.exp(true), 1e-12)


def test_masked_values_are_left_out():
    data = np.ma.masked_array([1.0, 1e9, 2.0, 3.0], [0, 1, 0, 0])
    event = np.ma.masked_array([1, 1, 0, 7], [0, 0, 0, 1])
    assert_allclose([weibull.loglik(data, 1, 1, event=each) for each in (None, event)], [-6, -3])
    assert_allclose(weibull.score(data, 1, 1, event=event)[1], 2)
    assert weibull.logsf(data, 1, 1).round(9).tolist() == [-1, None, -2, -3]
    assert weibull.logsf(6, 1, data).round(9).tolist() == [-6, None, -3, -2]


@pytest.mark.parametrize(("module", "values"), [(kumaraswamy, (0.2, 0.2)), (weibull, (0.002, 1))])
def test_draws_are_inside_the_open_support(module, values):
    draws, (low, high) = module.rvs(*values, size=20_000, rng=0), module.support(*values)
    assert low < draws.min() and draws.max() < high
    assert np.isfinite(module.logpdf([draws.min(), draws.max()], *values)).all()


def test_threads_load_one_module_and_keep_their_own_warnings():
    definition = find("1 - exp(-r*x^2)")

    def complains():
        with pytest.raises(AccuracyWarning):
            tiers.complain("cdf", [1.0])

    with ThreadPoolExecutor(3) as pool, warnings.catch_warnings(action="error"):
        assert len(set(pool.map(load, [definition] * 3))) == 1
        with tiers.silenced(), weibull.hurried():
            pool.submit(complains).result()


@pytest.mark.parametrize("start", ["0", "m"])
def test_a_part_that_starts_inside_the_support_keeps_its_digits_there(start):
    y = f"(x - {start})"
    part = f"if({y} > 0, 1 - ((1 + {y}/3)*exp(-{y}))^a, 0)"
    module = law(f"{part}/2 + 1/(2 + 2*exp(3000 - x))", "(-inf, inf)")
    x, shift = np.array([1e-20, 1e-9]), {"m": 1e-200} if start == "m" else {}
    true = -np.expm1(1.25 * (np.log1p(x / 3) - x)) / 2
    assert_allclose(module.cdf(x, a=1.25, **shift), true, 1e-12)


def test_an_overflow_does_not_pass_for_a_vanishing_ratio():
    tail = "(1 - exp(-a*(1/2 - atan({}/c)/pi)))"
    module = law(f"1 - {tail.format('x')}/{tail.format('1')}", "(1, inf)")
    x = np.array([1e100, 1e160, 1e300])
    assert_allclose(module.cdf(x, a=7.5, c=1.9), 1, 1e-14)
    assert (module.logcdf(x, a=7.5, c=1.9) < 0).all()


def test_nor_does_an_overflow_of_the_longest_floats_in_a_search():
    def neglected(xp, x):
        return (xp.log(xp.exp(x) / (1 + xp.exp(x) * xp.exp(x))) + x,)

    plan = tiers.Plan("sf", lambda xp, x: x, ((neglected, lambda xp, x: -x),))
    with tiers.hurried():
        ((kernel, _, _),) = tiers.regions(DOUBLES, plan, [np.array([500.0, 8000.0])])
    assert kernel is plan.body


def test_an_exact_form_for_one_tail_does_not_serve_in_the_other():
    module = law("if(x < 0, ((1 - c*x/(1 + c))*exp(c*x))^a, 1)", "(-inf, 0)")
    assert_allclose(module.sf(-1e-200, a=0.95, c=0.125), 0.95e-200 * 0.125**2 / 1.125, 1e-12)
