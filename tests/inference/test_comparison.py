import pytest
from scipy import stats

from ogive.derivations.catalogue.lookup import find
from ogive.inference.comparison import compare
from ogive.inference.data.samples import as_sample
from ogive.inference.optimise.reduction import model_of


def compared(x, *names, **options):
    return compare({name: model_of(find(name)) for name in names}, as_sample(x), **options)


def test_nested_models_are_found_and_tested_and_others_are_not(rng):
    x = rng.weibull(1.6, 60)
    found = compared(x, "exponential", "lognormal", "rayleigh", "weibull", "lindley", "beta")
    tests = {(t.null, t.alternative): t for t in found.tests}
    assert {pair: test.restriction for pair, test in tests.items()} == {
        ("exponential", "weibull"): {"shape": 1},
        ("rayleigh", "weibull"): {"shape": 2},
    }
    larger = stats.weibull_min.logpdf(x, *stats.weibull_min.fit(x, floc=0)).sum()
    statistic = 2 * (larger - stats.expon.logpdf(x, 0, x.mean()).sum())
    assert tests["exponential", "weibull"].p_value == pytest.approx(
        stats.chi2.sf(statistic, 1), rel=1e-4
    )
    criteria = [fit.aic for fit in found.fits.values()]
    assert criteria == sorted(criteria)
    assert "outside the support" in found.failures["beta"]


def test_a_null_on_the_boundary_halves_the_p_value(rng):
    (test,) = compared(rng.weibull(1.3, 60), "exponential", "linear_failure_rate").tests
    assert (test.restriction, test.boundary) == ({"b": 0}, True)
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)


def test_no_test_is_made_where_the_null_leaves_a_parameter_idle(rng):
    mixture = "1 - exp(-a*x)/(1 + b*x)^(c/(1 + c))"
    found = compared(rng.weibull(0.7, 60), "exponential", mixture)
    assert sorted(fit.k for fit in found.fits.values()) == [1, 3]
    assert found.tests == ()


def test_degrees_of_freedom_count_identifiable_parameters(rng):
    found = compared(rng.gamma(3, size=50), "exponential", "ete", "eete", criterion="bic")
    assert {(t.null, t.alternative, t.df) for t in found.tests} == {
        ("exponential", "eete", 1),
        ("ete", "eete", 1),
    }


def test_a_sub_model_whose_likelihood_is_absurdly_low_is_passed_over(rng):
    assert compared(31 * rng.weibull(2.7, 40), "lindley", "exponentiated_weibull").tests == ()
