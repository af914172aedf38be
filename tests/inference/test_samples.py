"""Fits of samples that are censored on either side or in intervals, truncated, or counted."""

import datetime
import math

import numpy as np
import pytest
from scipy import optimize, stats

import ogive
from ogive.derivations.papers import loading
from ogive.generated import exponential
from ogive.inference.tables.rows import sample_of

TIMES, EVENTS, ENTRIES = [5, 8, 12, 20], [1, 1, 0, 1], [2, 4, 10, 15]


def rate(*arguments, **sample):
    return ogive.fit("exponential", *arguments, profile=False, **sample).estimates["lambda"]


def test_intervals_alone():
    found = ogive.fit("weibull", lower=[1, 10, 100], upper=[10, 100, 1000])
    assert found.estimates == pytest.approx({"shape": 0.6530559, "scale": 73.39314}, rel=2e-7)
    assert (found.confirmed, found.censored, found.reading.interval_censored) == (True, 3, 3)


def test_late_entry_and_counts_have_closed_forms():
    assert rate(TIMES, event=EVENTS, entry=ENTRIES) == pytest.approx(3 / 14, rel=1e-7)
    found = ogive.fit("exponential", [10, 20, 30], event=[1, 1, 0], weights=[1, 2, 500])
    assert found.estimates["lambda"] == pytest.approx(3 / 15050, rel=1e-7)
    assert found.se["lambda"] == pytest.approx(math.sqrt(3) / 15050, rel=1e-6)
    assert (found.n, found.bic) == (503, pytest.approx(math.log(503) - 2 * found.loglik))


def test_censored_is_the_opposite_of_event():
    lost = np.array(EVENTS) == 0
    assert rate(np.array(TIMES), censored=lost) == pytest.approx(3 / 45, rel=1e-7)


@pytest.mark.parametrize("size", [80, 6000])
def test_every_kind_together_reaches_the_maximum_of_a_plain_likelihood(rng, size):
    entry, counts = rng.choice([0, 0.5, 1], size), rng.integers(1, 4, size)
    x = entry + rng.lognormal(0.5, 0.6, size)
    kind = rng.integers(4, size=size)
    lower = np.choose(kind, [x, (entry + x) / 2, np.full(size, np.nan), np.floor(x)])
    upper = np.choose(kind, [x, np.full(size, np.inf), 1.3 * x, np.floor(x) + 1])

    def loglik(mu, sigma):
        law = stats.lognorm(sigma, scale=math.exp(mu))
        masses = law.sf(np.fmax(lower, entry)) - law.sf(upper)
        return counts @ np.log(np.where(kind == 0, law.pdf(x), masses) / law.sf(entry))

    found = ogive.fit("lognormal", lower=lower, upper=upper, entry=entry, weights=counts)
    best = np.array([*found.estimates.values()])
    assert found.confirmed and found.loglik == pytest.approx(loglik(*best), rel=1e-12)
    assert all(
        loglik(*(best + step)) < found.loglik for step in 1e-5 * np.vstack([np.eye(2), -np.eye(2)])
    )
    assert found.reading.truncated == counts[entry > 0].sum()


def test_counts_give_all_that_repeated_rows_give(rng):
    x, counts = rng.gamma(3, size=15), rng.integers(0, 5, 15)
    short, long = ogive.fit("gamma", x, weights=counts), ogive.fit("gamma", np.repeat(x, counts))
    for name in ("estimates", "se", "statistics", "aicc"):
        assert getattr(short, name) == pytest.approx(getattr(long, name), rel=1e-5)
    law = stats.gamma(short.estimates["shape"], scale=1 / short.estimates["rate"])
    tests = {"ks": stats.kstest, "cvm": stats.cramervonmises}
    for name, test in tests.items():
        assert short.statistics[name] == pytest.approx(
            test(np.repeat(x, counts), law.cdf).statistic
        )


def test_scipys_censored_data():
    data = stats.CensoredData([2.1, 3.3, 1.2], left=[1.0], right=[4.0, 2.5], interval=[[1.5, 3]])
    assert [*ogive.fit("normal", data).estimates.values()] == pytest.approx(
        stats.norm.fit(data), 1e-4
    )


def test_grouped_counts_of_a_discrete_law():
    law, groups = stats.poisson, {"lower": [np.nan, 1, 3, 3, 6], "upper": [1, 2, 3, 6, np.inf]}
    counts = [9, 8, 7, 12, 2]

    def loglik(mean):
        masses = [law.cdf(1, mean), *law.pmf([2, 3], mean), law.pmf([4, 5, 6], mean).sum()]
        return np.log([*masses, law.sf(6, mean)]) @ counts

    found = ogive.fit("poisson", weights=counts, profile=False, starts=1, **groups)
    assert found.confirmed
    assert found.loglik == pytest.approx(
        -optimize.minimize_scalar(lambda m: -loglik(m), (2, 4)).fun
    )
    # Fewer than 2 is at most 1, and at least 3 is above 2.
    strict = ogive.fit("geometric", ["<2", ">=3", 1], profile=False)
    assert strict.loglik == pytest.approx(
        ogive.fit("geometric", lower=[None, 2, 1], upper=[1, None, 1], profile=False).loglik
    )


def test_a_value_on_an_atom_counts_by_its_mass(fit):
    data = ogive.read_data([0, 0, 0, 1.5, 2, 0.5, 3], event=[1, 1, 1, 1, 1, 1, 0])
    found = fit("1 - p*exp(-r*x)", data, domains={"p": "(0, 1)"}, support="[0, inf)")
    assert found.estimates == pytest.approx({"p": 4 / 7, "r": 3 / 7}, rel=1e-6)
    assert found.confirmed and "3 values lie on an atom" in found.warnings[0]


def test_a_threshold_among_intervals():
    lower, upper, counts = [1, 2, 3, 5, 9], [2, 3, 5, 9, np.inf], [20, 25, 18, 9, 6]

    def loss(at):
        law = stats.pareto(at[0], scale=at[1])
        return -np.log(law.sf(lower) - law.sf(upper)) @ counts

    best = optimize.minimize(loss, [1.5, 1.5], method="Nelder-Mead", tol=1e-8)
    found = ogive.fit("pareto", lower=lower, upper=upper, weights=counts, profile=False)
    assert found.loglik == pytest.approx(-best.fun, abs=1e-7)


def test_a_comparison_takes_intervals_with_no_data():
    sample = {"lower": [0, 2, 4, 6], "upper": [2, 4, 6, None], "weights": [3, 14, 19, 9]}
    found = ogive.compare("exponential", "weibull", **sample)
    assert list(found.fits) == ["weibull", "exponential"]
    assert [test.restriction for test in found.tests] == [{"shape": 1}]


def test_a_papers_data_take_the_same_keys():
    paper = loading.loads("""
    distributions.e = { cdf = "1 - exp(-r*x)", parameters = { r = "(0, inf)" } }
    data.late = { values = [5, 8, 12], censored = [0, 0, 1], entry = [2, 4, 10] }
    data.ends = { lower = [nan, 2, 3.5], upper = [1, 2, inf], weights = [1, 1, 1] }
    data.signs = { values = ["<=1", 2, ">3.5"] }
    """)
    assert rate(sample_of(paper, "late")) == pytest.approx(2 / 9, rel=1e-7)
    for name in ("ends", "signs"):
        sample = sample_of(paper, name)
        assert [*sample.lower, *sample.upper] == [-math.inf, 2, 3.5, 1, 2, math.inf]


def test_parameters_go_to_the_generated_functions():
    found = ogive.fit("exponential", TIMES)
    assert exponential.sf(1, **found.parameters) == pytest.approx(math.exp(-4 / 45))
    assert found.parameters["lambda"] == found.as_dict()["parameters"]["lambda"]


@pytest.mark.parametrize(
    "durations",
    [
        np.array([12, 36, "NaT", 96], dtype="timedelta64[h]"),
        [datetime.timedelta(hours=12), datetime.timedelta(1.5), None, datetime.timedelta(4)],
    ],
)
def test_durations_have_a_stated_unit_and_may_be_missing(durations):
    with pytest.raises(ogive.OgiveError, match="missing in value 3; skip_missing=True"):
        ogive.read_data(durations)
    sample = ogive.read_data(durations, skip_missing=True)
    assert sample.values.tolist() == [0.5, 1.5, 4] and "read in days" in sample.warnings[1]


@pytest.mark.parametrize(
    ("x", "lost"), [([0.5] * 6 + [0.7, 1, 2], 6), ([0.5] * 3 + [1] * 3 + [0.7, 2, 3, 4], 6)]
)
def test_censored_values_that_look_like_detection_limits_get_a_note(x, lost):
    (note,) = ogive.read_data(x, censored=np.arange(len(x)) < lost).warnings
    assert "taken as right-censored" in note and "left_censored" in note
    assert not ogive.read_data(x, censored=np.arange(len(x)) >= lost).warnings


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ({"lower": [1, 5], "upper": [2, 3]}, r"lower end is above the upper: 5 to 3 \(value 2\)"),
        ({"lower": [1, np.nan], "upper": [2, np.inf]}, r"neither end .*\(value 2\)"),
        ({"data": [1, 2], "entry": [0, 3]}, r"entry is after exit: 2 \(value 2\)"),
        ({"data": [1, 2], "weights": [1, -4]}, "count in value 2 is -4"),
        ({"data": [1, 2], "weights": [1]}, "2 values, but 1 weights"),
        ({"data": [1, 2], "left_censored": [1, 1]}, "every value is censored on the left"),
        ({"lower": [-3, 1], "upper": [-1, 2]}, r"outside the support .*-3 to -1 \(value 1\)"),
        ({"lower": [1, 2]}, "both"),
        ({"data": [1, 2], "lower": [1, 2], "upper": [3, 4]}, "say by themselves"),
        ({"data": np.array([1, 2], "timedelta64[D]"), "entry": [0, 1]}, "numbers with no unit"),
        ({"data": np.array(["2024-05-01"], "datetime64[D]")}, "time since each unit's start"),
        ({"data": [1, 2], "event": [1, 0], "method": "cvm"}, "cannot use censored"),
        ({}, "give the data"),
    ],
)
def test_an_impossible_sample_is_refused_with_its_row(sample, message):
    with pytest.raises(ogive.OgiveError, match=message):
        rate(**sample)
