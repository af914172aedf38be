import math

import pytest

import ogive


def test_a_generator_of_ones_own_reaches_sympy_and_scipy():
    sine = ogive.distribution("sin(pi*x/2)", support="(0, 1)")
    composed = ogive.compose(sine, "1 - exp(-a*x)")
    expected = math.sin(math.pi / 2 * -math.expm1(-3))
    assert float(composed.cdf.subs({composed.x: 1.5, composed.parameters[0]: 2})) == pytest.approx(
        expected
    )
    assert ogive.to_scipy(composed)(a=2).cdf(1.5) == pytest.approx(expected, rel=1e-13)


def test_what_is_not_a_distribution_is_refused():
    with pytest.raises(ogive.OgiveError, match="not int"):
        ogive.derive(3)
