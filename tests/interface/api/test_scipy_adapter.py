import math
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest
from scipy import stats

from ogive.api.scipy_adapter import to_scipy
from ogive.codegen.runtime import AccuracyWarning
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError


def test_scipy_adds_moments_entropy_and_sampling():
    ours, theirs = to_scipy("weibull")(shape=1.5, scale=2.0), stats.weibull_min(1.5, scale=2.0)
    found = [ours.mean(), ours.variance(), ours.entropy(), ours.median(), ours.iccdf(1e-30)]
    true = [theirs.mean(), theirs.var(), theirs.entropy(), theirs.median(), theirs.isf(1e-30)]
    np.testing.assert_allclose(found, true, 1e-9)
    assert stats.kstest(ours.sample(2000, rng=1), theirs.cdf).pvalue > 0.01


def test_the_far_tail_is_the_generated_one():
    law = to_scipy("exponentiated_weibull")(a=2, c=2, scale=1)
    assert law.logccdf(30.0) == pytest.approx(math.log(2) - 900, rel=1e-14)


def test_a_support_that_moves_and_parameters_that_broadcast():
    law = to_scipy("pareto")(shape=3.0, scale=[1.0, 2.0, -1.0])
    np.testing.assert_array_equal(law.support()[0], [1, 2, np.nan])
    np.testing.assert_allclose(law.mean(), [1.5, 3, np.nan], 1e-9)


def test_no_parameters_and_names_that_scipy_or_python_keep():
    assert to_scipy(find("x^2", {}, "(0, 1)"))().mean() == pytest.approx(2 / 3)
    law = to_scipy("1 - exp(-lambda*tol*p*x)")(lambda_=2.0, tol_=3.0, p_=0.5)
    assert law.icdf(0.5) == pytest.approx(math.log(2) / 3)


def test_a_condition_that_is_no_interval_gives_nan():
    assert np.isnan(to_scipy("mixed_erlang")(alpha=1.0, beta=1.0, n=2.5).pdf(1.0))


@pytest.mark.parametrize("name", ["ehypo", "bivariate_peete"])
def test_what_scipy_cannot_hold_is_refused(name):
    with pytest.raises(OgiveError, match="cannot have a"):
        to_scipy(name)


@pytest.mark.parametrize(
    ("name", "values", "theirs"),
    [
        ("normal", {"mu": 1000, "sigma": 1}, stats.norm(1000, 1)),
        ("normal", {"mu": -1e9, "sigma": 1e-3}, stats.norm(-1e9, 1e-3)),
        ("lognormal", {"mu": 0, "sigma": 10}, stats.lognorm(10)),
        ("pareto", {"shape": 4.001, "scale": 1}, stats.pareto(4.001)),
        ("poisson", {"lambda_": 3.5}, stats.poisson(3.5)),
        ("binomial", {"n": 12, "p": 0.25}, stats.binom(12, 0.25)),
    ],
)
def test_moments_of_far_narrow_heavy_and_discrete_laws(name, values, theirs):
    law = to_scipy(name)(**values)
    found = [law.mean(), law.variance(), law.skewness(), law.kurtosis() - 3, law.entropy()]
    np.testing.assert_allclose(found, [*theirs.stats("mvsk"), theirs.entropy()], 1e-10, 1e-14)


@pytest.mark.parametrize(
    ("name", "values", "method", "true"),
    [
        ("pareto", {"shape": 1, "scale": 1}, "mean", np.inf),
        ("pareto", {"shape": 1.5, "scale": 1}, "skewness", np.nan),
        ("frechet", {"shape": 4, "scale": 1}, "kurtosis", np.inf),
        ("student", {"nu": 1, "mu": 5, "sigma": 1}, "mean", np.nan),
        ("student", {"nu": 2, "mu": 5, "sigma": 1}, "variance", np.inf),
        (find("1/(1 - x)", {}, "(-inf, 0)"), {}, "mean", -np.inf),
    ],
)
def test_a_moment_that_does_not_exist(name, values, method, true):
    with warnings.catch_warnings(action="error"):
        np.testing.assert_equal(getattr(to_scipy(name)(**values), method)(), true)


def test_a_mode_is_found_or_refused():
    assert to_scipy("gamma")(shape=1e6, rate=2).mode() == pytest.approx(499_999.5, rel=1e-12)
    assert to_scipy("poisson")(lambda_=3.5).mode() == 3
    with pytest.warns(AccuracyWarning, match="the mode of custom"):
        assert np.isnan(to_scipy(find("x", {}, "(0, 1)"))().mode())


def test_atoms_and_cure_fractions_are_counted():
    law = to_scipy(find("1 - (1 - w)*exp(-x)", {"w": "(0, 1)"}, "[0, inf)"))(w=0.25)
    np.testing.assert_allclose([law.cdf(0), law.icdf(0.1), law.mean()], [0.25, 0, 0.75])
    assert to_scipy(find("w*(1 - exp(-x))", {"w": "(0, 1)"}))(w=0.75).mean() == np.inf


def test_a_law_with_a_scale_of_its_own_shifts_scales_and_truncates():
    law, theirs = to_scipy("weibull")(shape=2, scale=3), stats.weibull_min(2, 5, 6)
    moved = 2 * law + 5
    found = [moved.mean(), moved.variance(), moved.cdf(7), (-law).mode(), law.scale]
    np.testing.assert_allclose(found, [*theirs.stats(), theirs.cdf(7), -(4.5**0.5), 3], 1e-12)
    assert stats.truncate(law, lb=3).ccdf(6) == pytest.approx(math.exp(-3))
    assert repr(law) == "weibull(shape=2.0, scale=3.0)"
    with pytest.raises(ValueError, match="has the parameters shape, scale, not shape"):
        to_scipy("weibull")(shape=2)


def test_laws_and_their_classes_pickle_into_another_process():
    typed = to_scipy("1 - exp(-x/scale)")
    laws = [typed, typed(scale=2) + 5, to_scipy("geometric")(p=0.5)]
    script = """
import pickle, sys
typed, moved, counts = pickle.load(sys.stdin.buffer)
print(typed(scale=2).logccdf(4), moved.logccdf(9), counts.ccdf(1))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(laws))
    assert [*map(float, printed.split())] == pytest.approx([-2, -2, 0.25])
