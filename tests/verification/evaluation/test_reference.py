import mpmath as mp
import pytest

from ogive.derivations.catalogue.lookup import find
from ogive.verification.evaluation.reference import Reference
from ogive.verification.numerics.outcomes import NoValue

WEIBULL = Reference(find("(1 - exp(-x^c))^a"))


@pytest.mark.parametrize(
    ("quantity", "x", "a", "c", "expected"),
    [
        ("logsf", 30, 2, 2, -899.30685281944005),
        ("logpdf", 1e-4, 2, 100, -1827.5594166567123),
        ("sf", 250, 2.5, 0.75, 1.2391389689773512e-27),
        ("quantile", 1e-300, 2, 2, 1e-75),
        ("isf", 1e-300, 1, 1, 690.7755278982137),
    ],
)
def test_far_tails(quantity, x, a, c, expected):
    found = float(WEIBULL.value(quantity, x, {"a": a, "c": c}))
    assert found == pytest.approx(expected, rel=1e-15, abs=0)


def test_a_mixed_derivative_has_25_digits():
    def logpdf(a, c):
        return mp.log(a * c * 3 ** (c - 1)) - 3**c + (a - 1) * mp.log1p(-mp.exp(-(3**c)))

    with mp.workdps(60):
        found = WEIBULL.derivative("logpdf", ("a", "c"), 3, {"a": 2, "c": 1.5})
        assert mp.almosteq(found, mp.diff(logpdf, (2, 1.5), (1, 1)), 1e-25)


def test_an_exact_result_keeps_its_digits():
    with mp.workdps(40):
        assert mp.almosteq(Reference(find("x/(a + x)")).value("cdf", 1, {"a": 2}), mp.mpf(1) / 3)


def test_a_value_lost_in_rounding_is_refused():
    with pytest.raises(NoValue):
        WEIBULL.value("logcdf", 1e6, {"a": 2, "c": 2})
