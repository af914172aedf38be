"""Closed quantiles: that they are found, and that the CDF in mpmath takes them back."""

import mpmath as mp
import pytest

from ogive.codegen.algebra.expressions import symbol
from ogive.codegen.passes.inversion import PROBABILITY, quantile
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.catalogue.lookup import find

REAL, UNIT = "(-inf, inf)", "(0, 1)"
VALUES = {"a": 1.5, "b": 0.75, "w": 0.25}


def solved(text, support=None):
    definition = find(text, {"w": UNIT} if "w*" in text else None, support)
    parameters = Parameters(definition)
    cdf, ranges = parameters.read(definition.expression), parameters.ranges(parameters.ends("x"))
    return cdf, quantile(cdf, symbol("x"), parameters, ranges)


@pytest.mark.parametrize(
    ("text", "support"),
    [
        ("Phi(a*asinh(x) - b)", REAL),
        ("erf(a*x^b)^2", None),
        ("uppergamma(a, b/x^2)/Gamma(a)", None),
        ("betainc(a, b, 1 - exp(-x))", None),
        ("Phi((x - a)/sqrt(b*x))", None),
        ("(1 + w)*x^a - w*x^(2*a)", UNIT),
        ("1 - exp(-a*x - b*x^2)", None),
        ("1 - (1 + a*x)*exp(-(a + b)*x)", None),
        ("1 - exp(-x^a*exp(b*x))", None),
        ("1 - exp(-a*x - b*(exp(x) - 1))", None),
        ("1 - exp(-a*lambertw(x))", None),
        ("tanh(x/a)", None),
        ("1 - sech(a*x)", None),
        ("tan(pi/4*x^a)", UNIT),
        ("(1 - cos(pi*x))/2", UNIT),
        ("1/2 + atan(x - a)/pi", REAL),
        ("1 - (x - 1)^2", UNIT),
    ],
)
def test_a_quantile_undoes_its_cdf(value, text, support):
    cdf, found = solved(text, support)
    for p in (0.0625, 0.875):
        x = value(found, **VALUES, **{PROBABILITY: p})
        assert x > 0 or support == REAL
        assert mp.almosteq(value(cdf, **VALUES, x=x), p, 1e-30)


@pytest.mark.parametrize("text", ["1 - exp(-a*x - b*x^3)", "1 - (exp(-a*x) + exp(-b*x))/2"])
def test_there_may_be_none(text):
    assert solved(text)[1] is None
