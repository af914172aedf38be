"""Limits of distribution functions that rise very late, or only at the edge of precision."""

import pytest

from ogive.verification.numerics.balls import INFINITY


@pytest.mark.parametrize(
    "cdf",
    [
        "lowergamma(60.13, -log(1 - (1 - exp(-(34.83*x)^0.017))))/Gamma(60.13)",
        "(1 - exp(-x^1e-6))^1e6",
        "(1 - exp(-x))/2 + exp(-1e6*x^-1e-6)/2",
    ],
)
def test_a_distribution_function_rises_to_1(check, cdf):
    check(f"limit({cdf}, x, inf)", lambda: 1)


@pytest.mark.parametrize("growth", ["x^0.015", "log(x)", "exp(x)"])
def test_what_keeps_growing_is_infinite(value_of, growth):
    assert value_of(f"limit({growth}, x, inf)") == INFINITY
