"""Ends, invalid input, broadcasting and sampling."""

import math
import subprocess
import sys
import tracemalloc
from importlib import import_module

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find
from ogive.generated import bivariate_peete, exponential, gamma, lindley, pareto, peete, weibull

inf, nan = math.inf, math.nan


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("generalized_gamma", (2.5, 1.5, 0.5)),
        ("beta", (2.5, 1.5)),
        ("ehypo", ([1.0, 1.0, 3.0], 1.5)),
    ],
)
def test_hurried_derivatives_are_near_the_careful_ones(name, parameters):
    module, data = import_module(f"ogive.generated.{name}"), [0.1, 0.4, 0.7, 0.9]
    careful = module.loglik_score_hessian(data, *parameters, event=[1, 0, 1, 0])
    with module.hurried():
        hurried = module.loglik_score_hessian(data, *parameters, event=[1, 0, 1, 0])
    for found, true, tolerance in zip(hurried, careful, (1e-12, 1e-7, 1e-5), strict=True):
        np.testing.assert_allclose(found, true, tolerance)


def test_outside_the_support_and_at_its_ends():
    x = [-inf, 1.0, 2.0, inf, nan]
    assert_allclose(pareto.pdf(x, 3, 2), [0, 0, 1.5, 0, nan])
    assert_array_equal(pareto.cdf(x, 3, 2), [0, 0, 0, 1, nan])
    assert_array_equal(pareto.logsf(x, 3, 2), [0, 0, 0, -inf, nan])
    assert_allclose(pareto.hazard(x, 3, 2), [0, 0, 1.5, 0, nan])
    assert_array_equal(pareto.ppf([-0.1, 0, 1, 1.1, nan], 3, 2), [nan, 2, inf, nan, nan])
    assert_array_equal(pareto.isf([0, 1], 3, 2), [inf, 2])
    assert_array_equal(pareto.support([3, -3], 2), [[2, nan], [inf, nan]])


@pytest.mark.parametrize("module", [weibull, gamma])
def test_a_density_at_zero_is_its_limit(module):
    assert_allclose(module.pdf(0, [0.5, 1, 1 + 1e-9, 2], 1), [inf, 1, 0, 0])


def test_a_hazard_at_infinity_is_its_limit():
    assert_allclose(weibull.hazard(inf, [0.5, 1, 2], 4), [0, 0.25, inf])


def test_a_cure_fraction_is_kept():
    module = load(find("p*(1 - exp(-x))", {"p": "(0, 1)"}), check=False)
    assert_allclose([module.cdf(inf, 0.75), module.sf(inf, 0.75)], [0.75, 0.25])
    assert_allclose(module.ppf([0.375, 0.8], 0.75), [math.log(2), inf])


@pytest.mark.parametrize("bad", [0, -1, inf, nan])
def test_invalid_parameters_give_nan(bad):
    for function in (weibull.pdf, weibull.ppf, weibull.loglik, weibull.score, weibull.hessian):
        assert np.isnan(function(np.array([0.25, 0.5]), bad, 1.0)).all()
    assert np.isnan(weibull.rvs(bad, 1.0, size=3)).all()


def test_every_argument_broadcasts():
    x, shape, scale = np.array([[[0.5]], [[900.0]]]), np.array([[0.5], [-1], [2]]), [1, 2.5]
    assert_allclose(
        weibull.logsf(x, shape, scale), stats.weibull_min.logsf(x, shape, scale=scale), 1e-13
    )
    assert_allclose(
        gamma.isf(x / 1e3, shape, scale), stats.gamma.isf(x / 1e3, shape) / scale, 1e-13
    )
    assert weibull.rvs(shape, scale, size=(4, 3, 2)).shape == (4, 3, 2)
    assert weibull.hessian([1.0, 2.0], shape, scale).shape == (3, 2, 2, 2)
    assert isinstance(weibull.pdf(1, 2, 3), float)
    assert weibull.pdf([], 2, 3).shape == (0,)


def test_a_result_is_always_a_new_array_of_the_right_shape():
    x, uniform = np.array([0.25, 0.5]), load(find("x", {}, "(0, 1)"), check=False)
    assert_array_equal(exponential.hazard(x, 3), [3, 3])
    assert_array_equal(uniform.pdf(x), [1, 1])
    assert_array_equal(uniform.cdf(x), x)
    assert not np.shares_memory(uniform.cdf(x), x)


@pytest.mark.parametrize("size", [0, 1, 100, 40_000])
def test_sums_over_a_censored_sample(size):
    generator = np.random.default_rng(size)
    x, event = generator.exponential(size=size), generator.random(size) < 0.7
    loglik, score, hessian = exponential.loglik_score_hessian(x, 2.0, event=event)
    deaths = event.sum()
    assert_allclose(loglik, deaths * math.log(2) - 2 * x.sum(), 1e-13)
    assert_allclose([score[0], hessian[0, 0]], [deaths / 2 - x.sum(), -deaths / 4], 1e-13)


def test_observations_at_and_beyond_an_end():
    assert_allclose(exponential.score([0.0, 1.0, -5.0], 2.0, event=[1, 1, 0]), [0], atol=1e-15)
    assert exponential.loglik([1.0, -1.0], 2.0) == -inf
    assert np.isnan(exponential.loglik([1.0, nan], 2.0))
    with pytest.raises(ValueError, match="event must be"):
        exponential.loglik([1.0, 2.0], 2.0, event=[1, 2])


def test_scratch_memory_does_not_grow_with_the_data():
    x = peete.rvs(2, 1.5, 1, 1, size=2_000_000, rng=0)
    tracemalloc.start()
    peete.loglik_score_hessian(x, 2, 1.5, 1, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 4


def test_draws_follow_the_law_and_the_seed():
    draws = lindley.rvs(0.5, size=4000, rng=1)
    assert stats.kstest(draws, lambda x: 1 - (1 + x / 3) * np.exp(-x / 2)).pvalue > 0.01
    assert_array_equal(draws[:5], lindley.rvs(0.5, size=5, rng=np.random.default_rng(1)))


def test_importing_a_module_imports_no_algebra():
    script = (
        "import sys, ogive.generated.peete; sys.exit(bool({'sympy', 'mpmath'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


FIRST, SECOND, PHI = (2.0, 1.5, 1.0, 0.5), (0.5, 0.75, 2.0, 3.0), 0.875


def margin(x, theta, alpha, beta, rate):
    return mp.expm1(-theta * (-mp.expm1(beta * mp.expm1(-rate) * x)) ** alpha) / mp.expm1(-theta)


def joint(x, y):
    u, v = margin(x, *FIRST), margin(y, *SECOND)
    return u * v / (1 - PHI * (1 - u) * (1 - v))


@pytest.mark.parametrize("point", [(1.0, 0.5), (1e-9, 1e-9), (1e-9, 60.0), (300.0, 60.0)])
def test_the_bivariate_cdf_and_density(point):
    with mp.workdps(150):
        true = [float(mp.diff(joint, point, order)) for order in ((0, 0), (1, 1))]
    found = [f(*point, *FIRST, *SECOND, PHI) for f in (bivariate_peete.cdf, bivariate_peete.pdf)]
    assert_allclose(found, true, 1e-12)


def test_the_bivariate_cdf_at_its_edges():
    found = bivariate_peete.cdf([1.0, inf, -1.0, inf], [inf, 0.5, 1.0, inf], *FIRST, *SECOND, PHI)
    assert_allclose(found, [float(margin(1, *FIRST)), float(margin(0.5, *SECOND)), 0, 1], 1e-13)


def test_bivariate_draws_have_the_joint_law():
    pairs = bivariate_peete.rvs(*FIRST, *SECOND, PHI, size=20_000, rng=2)
    for corner in ((0.5, 0.05), (1.5, 0.3), (4.0, 0.1)):
        true = float(joint(*corner))
        assert abs((pairs <= corner).all(axis=1).mean() - true) < 4 * math.sqrt(true / len(pairs))


def test_a_hurried_search_gets_nan_where_only_arbitrary_precision_would_do():
    module, x = load(find("1 - (1 + r*x)*exp(-r*x)"), check=False), np.array([1e-40, 1.0])
    rate = 1.1  # With a rate of 1, pairs of long doubles would hold each term exactly.
    middle = 1 - (1 + rate) * math.exp(-rate)
    with module.hurried():
        assert_allclose(module.cdf(x, rate), [nan, middle])
        assert_allclose(module.score(x, rate), [4 / rate - 1])
    assert_allclose(module.cdf(x, rate), [(rate * x[0]) ** 2 / 2, middle])
