"""Intervals of survival, hazard and quantiles, against closed forms and plain profiles."""

import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import ogive

DROP = stats.chi2.ppf(0.95, 1) / 2


def test_a_b10_life_from_three_failures():
    x, event = [1.6, 1.8, 1.9, *[2] * 5], [1, 1, 1, *[0] * 5]
    found = pickle.loads(pickle.dumps(ogive.fit("weibull", x, event=event, profile=False)))
    assert found.interval("ppf", 0.1, level=0.8) == pytest.approx((1.357852, 1.867789), abs=1e-6)


def test_with_one_parameter_every_interval_follows_from_its_own():
    found = ogive.fit("exponential", [5, 8, 12, 20], event=[1, 1, 0, 1])
    low, high = found.profile["lambda"]
    expected = {
        ("sf", 10): np.exp([-10 * high, -10 * low]),
        ("cdf", 1e-9): [1e-9 * low, 1e-9 * high],
        ("hazard", 3): [low, high],
        ("cumhazard", 1e5): [1e5 * low, 1e5 * high],
        ("isf", 0.25): math.log(4) / np.array([high, low]),
        ("sf", -1): [1, 1],
    }
    for asked, ends in expected.items():
        assert found.interval(*asked) == pytest.approx(ends, rel=1e-5, abs=0), asked
    assert found.interval("hazard", [1, 2])[1] == pytest.approx([high, high], rel=1e-5)


@pytest.mark.parametrize(
    ("function", "at", "scale"),
    [
        ("sf", 0.4, lambda shape, sf: 0.4 / (-math.log(sf)) ** (1 / shape)),
        ("cdf", 1e-40, lambda shape, cdf: 1e-40 / cdf ** (1 / shape)),
        ("hazard", 2, lambda shape, hazard: (shape * 2 ** (shape - 1) / hazard) ** (1 / shape)),
        ("ppf", 0.01, lambda shape, x: x / (-math.log(0.99)) ** (1 / shape)),
    ],
)
def test_each_end_is_where_the_profile_has_fallen(rng, function, at, scale):
    x = rng.weibull(1.7, 25)
    found = ogive.fit("weibull", x, profile=False)

    def loss(shape, value):
        z = x / scale(shape, value)
        return -np.sum(np.log(shape / x) + shape * np.log(z) - z**shape)

    for end in found.interval(function, at):
        least = optimize.minimize_scalar(
            loss, bounds=(1, 3), args=(end,), options={"xatol": 1e-8}
        ).fun
        assert found.loglik + least == pytest.approx(DROP, abs=1e-4)


def test_the_quantile_of_counts_is_between_whole_numbers():
    found = ogive.fit("geometric", [0, 3, 1, 7, 12, 2, 4, 0, 9])
    ends = stats.geom(found.profile["p"][::-1], loc=-1)
    assert found.interval("ppf", 0.9) == tuple(ends.ppf(0.9))
    assert found.interval("hazard", 2) == pytest.approx(found.profile["p"], rel=1e-5)


def test_a_quantile_that_a_cure_fraction_may_never_reach(fit):
    data = ogive.read_data([0.2, 0.5, 0.9, 1.4, 2.2, 9], event=[1] * 5 + [0], weights=[1] * 5 + [4])
    found = fit("p*(1 - exp(-r*x))", data, domains={"p": "(0, 1]"})
    (low, high), (later, never) = found.interval("ppf", 0.5), found.interval("ppf", 0.7)
    assert 0 < low < later < high == never == math.inf
    assert found.interval("cdf", low)[1] == pytest.approx(0.5, abs=1e-4)


def test_at_a_boundary_the_interval_comes_back_from_the_limit(rng):
    x = rng.weibull(1.1, 40)
    found, limit = ogive.fit("lomax", x, survival_at=8), ogive.fit("exponential", x)
    sf = found.intervals[0]
    assert found.boundary and "only approximate" in found.warnings[-1]
    assert sf.low == pytest.approx(limit.interval("sf", 8)[0], rel=1e-3)

    def loss(shape):
        return -stats.lomax.logpdf(x, shape, scale=8 / math.expm1(-math.log(sf.high) / shape)).sum()

    least = optimize.minimize_scalar(loss, bounds=(1, 200)).fun
    assert found.loglik + least == pytest.approx(DROP, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "asked", "message"),
    [
        ({}, ("ppf", 10), "between 0 and 1"),
        ({}, ("pdf", 1), "choose from sf"),
        ({}, ("sf", 1, 95), "level"),
        ({"method": "mps"}, ("sf", 1), "by maximum likelihood"),
    ],
)
def test_a_bad_request_is_named(options, asked, message):
    with pytest.raises(ogive.OgiveError, match=message):
        ogive.fit("exponential", [1, 2, 4], **options).interval(*asked)
