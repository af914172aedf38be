"""Families with a sum of any length: Mixed Erlang, and the hypoexponential ones."""

import mpmath as mp
import numpy as np
import pytest

from ogive.generated import ehypo, hypoexponential, mee, mixed_erlang


def mixed_erlang_cdf(n):
    """1 less the chance that fewer than n + i events have come, by running sums."""

    def cdf(x, alpha, beta):
        z, odds, weight = alpha * x, beta / alpha, (alpha / (alpha + beta)) ** n
        term, fewer, total = mp.exp(-z), 0, 0
        for k in range(1, 2 * n + 1):
            fewer, term = fewer + term, term * z / k
            if k >= n:
                total += weight * fewer
                weight *= odds * (2 * n - k) / (k - n + 1)
        return 1 - total

    return cdf


@pytest.mark.parametrize(
    ("n", "xs", "digits"),
    [
        (1, [1e-200, 0.5, 500.0], 900),
        (75, [1e-3, 53.0, 700.0], 900),
        (10_000, [6200.0, 7150.0, 8200.0], 120),
    ],
)
def test_mixed_erlang(oracle, n, xs, digits):
    oracle(mixed_erlang_cdf(n), (2.0, 1.5), digits).check(mixed_erlang, xs, (2.0, 1.5, n))


@pytest.mark.parametrize(("n", "data"), [(3, [0.01, 2.0, 2.5, 40.0]), (400, [270.0, 300.0])])
def test_mixed_erlang_likelihood(oracle, n, data):
    events = [True, False] * (len(data) // 2)
    truth = oracle(mixed_erlang_cdf(n), (2.0, 1.5), 150)
    truth.check_likelihood(mixed_erlang, data, events, (2.0, 1.5, n))


def test_the_number_of_stages_broadcasts_and_must_be_whole():
    found = mixed_erlang.cdf(2.0, 2.0, 1.5, [1, 2.5, 4, 0])
    true = [mixed_erlang_cdf(1)(2, 2.0, 1.5), np.nan, mixed_erlang_cdf(4)(2, 2.0, 1.5), np.nan]
    np.testing.assert_allclose(found, np.array(true, dtype=float), 1e-12)


def stages(x, *rates):
    """By partial fractions, with equal rates parted by far less than any test can see."""
    rates = [rate * (1 + k * mp.mpf(10) ** -45) for k, rate in enumerate(rates)]
    weights = [mp.fprod(s / (s - r) for s in rates if s != r) for r in rates]
    return mp.fsum(-w * mp.expm1(-r * x) for w, r in zip(weights, rates, strict=True))


RATES = [
    (1.5,),
    (5.0, 4.0, 3.0),
    (1.0, 1.0 + 2.0**-40),
    (2.0, 2.0, 2.0),
    (1.0, 1e4, 1.0, 1.001),
]


@pytest.mark.parametrize("rates", [*RATES, tuple(1 + np.arange(20) / 1000)], ids=len)
def test_any_rates(oracle, rates):
    xs = [1e-12, 0.8, 25.0, 300.0]
    oracle(stages, rates, 1100).check(hypoexponential, xs, (rates,))
    oracle(lambda x, *at: stages(x, *at[:-1]) ** at[-1], (*rates, 0.75), 1100).check(
        ehypo, xs, (rates, 0.75)
    )


@pytest.mark.parametrize("rates", RATES, ids=len)
def test_scores_and_hessians_for_any_rates(oracle, rates):
    truth = oracle(lambda x, *at: stages(x, *at[:-1]) ** at[-1], (*rates, 1.75), 400)
    truth.check_likelihood(ehypo, [1e-3, 0.8, 1.5, 25.0], [True, False, True, False], (rates, 1.75))


@pytest.mark.parametrize(
    "rates", [[2.0], [1.0, 2.5], [3.0, 0.5, 1e7], [1.0, 1.01, 4.0], [2.0, 2.0], [1, 2, 3, 4.0]]
)
def test_a_search_gets_the_same_values_for_any_rates(rates):
    x, event = np.array([0.3, 0.8, 1.5, 25.0]), np.array([True, False, True, False])
    careful = ehypo.loglik_score_hessian(x, rates, 1.75, event)
    with ehypo.hurried():
        value, score, hessian = ehypo.loglik_score_hessian(x, rates, 1.75, event)
    units = np.array([*rates, 1.75])
    assert value == pytest.approx(careful[0], rel=1e-10)
    np.testing.assert_allclose(score * units, careful[1] * units, 1e-6, 1e-8)
    np.testing.assert_allclose((hessian - careful[2]) * np.outer(units, units), 0, atol=1e-6)


def test_two_vectors(oracle):
    def cdf(x, r, s, a, b):
        return (-mp.expm1(-r * x)) ** a * (-mp.expm1(-s * x)) ** b

    truth, arguments = oracle(cdf, (1.0, 2.5, 0.75, 3.0)), ([1.0, 2.5], [0.75, 3.0])
    truth.check(mee, [1e-100, 0.8, 25.0, 850.0], arguments)
    truth.check_likelihood(mee, [1e-3, 0.8, 25.0], [True, False, True], arguments)
    assert np.isnan(mee.pdf(1.0, [1.0, 2.5], [0.75]))


def test_a_vector_is_checked():
    assert np.isnan(hypoexponential.pdf(1.0, [1.0, -1.0]))
    assert np.isnan(hypoexponential.pdf(1.0, []))
    with pytest.raises(ValueError, match="one-dimensional"):
        hypoexponential.pdf(1.0, 2.0)


@pytest.mark.parametrize(
    ("module", "arguments"), [(mixed_erlang, (2.0, 1.5, 30)), (ehypo, ([2.0, 2.0], 0.5))]
)
def test_numeric_quantiles_invert_both_tails(module, arguments):
    masses = np.array([1e-200, 1e-5, 0.5, 0.9])
    np.testing.assert_allclose(
        module.cdf(module.ppf(masses, *arguments), *arguments), masses, 1e-12
    )
    np.testing.assert_allclose(module.sf(module.isf(masses, *arguments), *arguments), masses, 1e-12)
