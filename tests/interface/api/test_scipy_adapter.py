import math

import numpy as np
import pytest
from scipy import stats

from ogive.api.scipy_adapter import to_scipy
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
