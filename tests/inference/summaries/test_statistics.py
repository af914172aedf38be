import numpy as np
import pytest
from scipy import optimize, stats

from ogive.inference.data.repeats import Repeat, repeated_block
from ogive.inference.data.samples import as_sample
from ogive.inference.summaries import nonparametric, statistics


def test_distances_agree_with_scipy(rng):
    x = np.sort(rng.gamma(3, size=40))
    law = stats.norm(x.mean(), x.std(ddof=1))
    found = statistics.distances(law.logcdf(x), law.logsf(x))
    ad, cvm = (
        stats.anderson(x, method="interpolate").statistic,
        stats.cramervonmises(x, law.cdf).statistic,
    )
    assert found["ks"] == pytest.approx(stats.kstest(x, law.cdf).statistic)
    assert (found["ad"], found["cvm"]) == pytest.approx((ad, cvm))
    # Chen and Balakrishnan standardise the normal scores, so any normal law gives the same.
    other = statistics.distances(stats.norm.logcdf(x, -40), stats.norm.logsf(x, -40))
    assert other["a_star"] == pytest.approx(ad * (1 + 0.75 / 40 + 2.25 / 1600))
    assert other["w_star"] == pytest.approx(cvm * (1 + 0.5 / 40))


def test_criteria():
    found = statistics.criteria(-320.590624, 4, 36)
    expected = {"aic": 649.1812, "aicc": 650.4716, "bic": 655.5153, "hqic": 651.3920}
    assert found == pytest.approx(expected, abs=1e-4)
    assert np.isnan(statistics.criteria(-1, 3, 4)["aicc"])


def test_kaplan_meier_agrees_with_scipy_where_times_are_tied(rng):
    x, event = rng.integers(1, 15, 60).astype(float), rng.random(60) < 0.7
    theirs = stats.ecdf(stats.CensoredData.right_censored(x, ~event)).sf
    grid = np.arange(0, 16, 0.5)
    assert nonparametric.kaplan_meier(as_sample(x, event)).at(grid) == pytest.approx(
        theirs.evaluate(grid)
    )


def test_kaplan_meier_with_entry_and_counts():
    sample = as_sample([3, 5, 6, 9], [1, 1, 0, 1], entry=[0, 0, 4, 5], weights=[1, 2, 3, 4])
    for steps in (nonparametric.kaplan_meier(sample), nonparametric.turnbull(sample)):
        assert steps.at(np.array([3, 5, 9])) == pytest.approx([2 / 3, 2 / 3 * 3 / 5, 0], abs=1e-6)


def test_turnbull_on_current_status_data_is_an_isotonic_regression(rng):
    times = np.arange(1.0, 31)
    failed = rng.random(30) < times / 32
    steps = nonparametric.estimate(as_sample(times, failed, left_censored=failed))
    expected = optimize.isotonic_regression(failed).x
    assert 1 - steps.at(times) == pytest.approx(expected, abs=1e-3)


def test_total_time_on_test_and_binned_hazard():
    sample = as_sample([1, 2, 5])
    steps = nonparametric.kaplan_meier(sample)
    assert nonparametric.total_time_on_test(steps, 0) == pytest.approx([3 / 8, 5 / 8, 1])
    assert nonparametric.binned_hazard(sample, np.array([0, 3, 6])) == pytest.approx([2 / 6, 1 / 2])


def test_a_repeated_block_is_found_but_chance_ties_are_not(rng):
    x = rng.exponential(size=90).round(2)
    assert repeated_block(np.concatenate([x[:50], x[10:30], x[50:]])) == Repeat(10, 50, 20)
    assert repeated_block(np.tile(x, 2)) == Repeat(0, 90, 90)
    for ordinary in (x, rng.integers(1, 6, 20_000), np.sort(rng.integers(1, 30, 500)), np.ones(50)):
        assert repeated_block(ordinary) is None
