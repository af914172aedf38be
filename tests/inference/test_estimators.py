"""The estimators other than maximum likelihood, against their textbook formulas."""

import numpy as np
import pytest
from scipy import optimize, special

X = np.sort(np.random.default_rng(5).weibull(1.6, 30).round(1) + 0.1)
RANKS, N = np.arange(1, len(X) + 1), len(X)


def spacings(cdf, pdf):
    gaps = np.diff(cdf, prepend=0, append=1)
    return np.log(np.where(gaps > 0, gaps, np.append(pdf, 1))).sum()


def weighted(cdf, _):
    weights = (N + 1) ** 2 * (N + 2) / (RANKS * (N - RANKS + 1))
    return weights @ (cdf - RANKS / (N + 1)) ** 2


CRITERIA = {
    "mps": spacings,
    "ols": lambda cdf, _: np.sum((cdf - RANKS / (N + 1)) ** 2),
    "wls": weighted,
    "cvm": lambda cdf, _: 1 / (12 * N) + np.sum((cdf - (2 * RANKS - 1) / (2 * N)) ** 2),
    "ad": lambda cdf, _: -N - (2 * RANKS - 1) @ np.log(cdf * (1 - cdf[::-1])) / N,
}


@pytest.mark.parametrize("method", CRITERIA)
def test_each_method_reaches_the_optimum_of_its_formula(fit, method):
    def loss(at):
        power = (X / at[1]) ** at[0]
        value = CRITERIA[method](-np.expm1(-power), at[0] / X * power * np.exp(-power))
        return -value if method == "mps" else value

    best = optimize.minimize(loss, [1.5, 1], method="Nelder-Mead", tol=1e-10)
    found = fit("weibull", X, method=method)
    assert [*found.estimates.values()] == pytest.approx(best.x, rel=1e-5)
    assert abs(found.objective) == pytest.approx(abs(best.fun), rel=1e-9)
    assert (found.method, found.confirmed, found.se) == (method, True, {})


def test_least_squares_may_leave_a_value_outside_the_support(fit):
    x = np.append(0.3, 2 * (1 - RANKS[:-1] / N) ** -0.5)
    found = fit("pareto", x, method="least-squares")
    assert found.estimates["scale"] > 1.9 and found.loglik == -np.inf


@pytest.mark.parametrize("method", ["moments", "cvm"])
def test_a_zero_needs_no_likelihood(fit, method):
    x = np.array([0, 3, 7, 12, 18, 25, 40])
    found = fit("weibull", x, method=method)
    shape, scale = found.estimates.values()
    assert "no likelihood" in found.warnings[1]
    if method == "moments":
        moments = scale ** np.array([1, 2]) * special.gamma(1 + np.array([1, 2]) / shape)
        assert moments == pytest.approx([x.mean(), np.mean(x**2)], rel=1e-6)
