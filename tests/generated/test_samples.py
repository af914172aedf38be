"""The likelihood of censored, truncated and weighted rows, against a plain CDF in mpmath."""

from importlib import import_module
from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose
from scipy import stats

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find
from ogive.generated import exponential, geometric, weibull

# Lower end, upper end, entry and weight.
MIXED = [
    (0.7, 0.7, nan, 1),
    (1.9, 1.9, 0.4, 3),
    (1.2, inf, 0.9, 2),
    (nan, 0.6, nan, 2.5),
    (-inf, 1.1, 0.3, 1),
    (0, 0.8, 0, 4),
    (0.5, 1.5, nan, 7),
    (1.0, 1.001, 0.2, 1),
    (-3, -2, nan, 0),
]
COUNTS = [(2, 2, nan, 3), (0, 0, nan, 1), (3, inf, 0, 2), (nan, 1, nan, 2), (0, 4.5, nan, 5)]
COUNTS += [(5, 6, 2, 1), (-1, 0, nan, 1), (40, 43, nan, 1)]


def weibull_cdf(x, shape, scale):
    return -mp.expm1(-((x / scale) ** shape))


def poisson_cdf(k, mean):
    return mp.fsum(mp.exp(-mean) * mean**j / mp.factorial(j) for j in range(int(k) + 1))


def truth(cdf, parameters, rows, digits=70, start=0):
    """The log-likelihood, score and Hessian. A `start` of -1 makes the law discrete."""

    def loglik(*at):
        def below(x):
            return (
                1 if x == inf else cdf(mp.floor(x) if start else mp.mpf(x), *at) if x > start else 0
            )

        def term(lower, upper, entry):
            step = 1 if start else mp.mpf(10) ** -30
            width = step if lower == upper else 1
            lower = upper - step if lower == upper else np.fmax(lower, entry)
            return mp.log((below(upper) - below(lower)) / width / (1 - below(entry)))

        return mp.fsum(weight * term(*ends) for *ends, weight in rows if weight)

    with mp.workdps(digits):
        size = len(parameters)
        orders = (combinations_with_replacement(range(size), order) for order in range(3))
        step = mp.mpf(10) ** -10
        return [
            float(mp.diff(loglik, parameters, [by.count(k) for k in range(size)], h=step))
            for each in orders
            for by in each
        ]


def found(module, parameters, rows):
    """The same entries, which `loglik` and a search's hurried values must agree with."""
    sample = dict(zip(("lower", "upper", "entry", "weights"), np.transpose(rows), strict=True))
    value, score, hessian = module.loglik_score_hessian(None, *parameters, **sample)
    assert_allclose(module.loglik(None, *parameters, **sample), value, 1e-12)
    with module.hurried():
        hurried = module.loglik_score_hessian(None, *parameters, **sample)[0]
    assert np.isnan(hurried) or hurried == pytest.approx(value, rel=1e-9)
    return [value, *score, *hessian[np.triu_indices(len(score))]]


@pytest.mark.parametrize(
    ("name", "cdf", "parameters"),
    [
        ("weibull", weibull_cdf, (1.7, 1.3)),
        ("lognormal", lambda x, m, s: mp.ncdf(mp.log(x), m, s), (0.2, 0.6)),
        ("gamma", lambda x, a, r: mp.gammainc(a, 0, r * x, regularized=True), (2.5, 1.5)),
        ("pareto", lambda x, a, s: max(1 - (s / x) ** a, 0), (1.5, 0.45)),
    ],
)
def test_rows_of_every_kind_together(name, cdf, parameters):
    module = import_module(f"ogive.generated.{name}")
    assert_allclose(found(module, parameters, MIXED), truth(cdf, parameters, MIXED), 1e-11)


@pytest.mark.parametrize(
    ("row", "digits"),
    [
        ((1.0, 1 + 1e-13, nan, 1), 70),
        ((1e-200, 1.5e-200, nan, 1), 70),
        ((1e-200, 1.00000001e-200, nan, 1), 70),
        ((70.0, 71.0, nan, 1), 500),
        ((70.0, 70.00000001, nan, 1), 500),
        ((70.0001, 70.0001, 70.0, 1), 500),
        ((70.00001, 70.00002, 70.0, 1), 500),
    ],
)
def test_a_narrow_or_far_row_keeps_its_digits(row, digits):
    true = truth(weibull_cdf, (1.7, 1.3), [row], digits)
    assert_allclose(found(weibull, (1.7, 1.3), [row]), true, 2e-12, 1e-25)


@pytest.mark.parametrize(
    ("name", "cdf", "parameters"),
    [("poisson", poisson_cdf, (2.5,)), ("geometric", lambda k, p: 1 - (1 - p) ** (k + 1), (0.3,))],
)
def test_counts_in_ranges(name, cdf, parameters):
    module = import_module(f"ogive.generated.{name}")
    true = truth(cdf, parameters, COUNTS, 90, start=-1)
    assert_allclose(found(module, parameters, COUNTS), true, 1e-12)
    assert module.loglik(None, *parameters, lower=2.2, upper=2.7) == -inf


def test_an_interval_counts_an_atom_however_narrow_it_is():
    law = find("if(x < 1, (1 - exp(-r*x))/2, 1 - exp(-r*x)/2)")
    rows = [(1 - 1e-9, 1 + 1e-9, nan, 2), (0.5, 0.500001, nan, 1), (0.2, 3, 0.1, 1)]
    true = truth(lambda x, r: (1 - mp.exp(-r * x) + (x >= 1)) / 2, (0.7,), rows)
    assert_allclose(found(load(law, check=False), (0.7,), rows), true, 1e-12)


def test_many_rows_are_their_distinct_ones_with_counts():
    rows = np.array(MIXED[:-1]) * [1, 1, 1, 1000]
    each = np.repeat(rows * [1, 1, 1, 0] + [0, 0, 0, 1], rows[:, 3].astype(int), axis=0)
    assert_allclose(found(weibull, (1.7, 1.3), each), found(weibull, (1.7, 1.3), rows), 0, 1e-9)


def test_the_ways_to_give_one_sample():
    law, x = stats.weibull_min(1.7, scale=1.3), np.array([0.7, 1.2, 0.6])
    true = law.logpdf(0.7) + law.logsf(1.2) + law.logcdf(0.6)
    absent = np.ma.masked_array([1, 1, 1, -1], [0, 0, 0, 1])
    ways = [
        {"data": x, "event": [1, 0, 0], "left_censored": [0, 0, 1]},
        {
            "data": [*x, 9],
            "censored": [0, 1, 0, 0],
            "left_censored": [0, 0, 1, 0],
            "weights": absent,
        },
        {"lower": [0.7, 1.2, None], "upper": [0.7, inf, 0.6]},
        {"data": stats.CensoredData([0.7], right=[1.2], left=[0.6])},
    ]
    assert_allclose([weibull.loglik(shape=1.7, scale=1.3, **way) for way in ways], true, 1e-14)
    assert weibull.hessian(None, [1, 2, 3], 1, lower=x, upper=2 * x).shape == (3, 2, 2)
    assert geometric.loglik([3], 0.5, entry=2) == pytest.approx(np.log(0.5))


def test_a_parameter_keeps_a_name_that_a_keyword_would_have():
    module = load(find("1 - exp(-weights*x)"), check=False)
    assert module.loglik([1.0], weights=2, weights_=[3]) == pytest.approx(3 * (np.log(2) - 2))


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ({"lower": [1, 3], "upper": [2, 2]}, "index 1, lower is above upper"),
        ({"data": [1, 3], "event": [1, 0], "entry": [0, 4]}, "index 1, entry is after exit"),
        ({"data": [1, 3], "weights": [-1, 1]}, "index 0, weights is not a count"),
        ({"data": [1, 3], "weights": [1, 1, 1]}, "differ in shape"),
        ({"data": [1], "upper": [2]}, "either as data"),
        ({}, "either as data"),
    ],
)
def test_impossible_rows_are_refused(sample, message):
    with pytest.raises(ValueError, match=message):
        exponential.score(lambda_=1, **sample)
