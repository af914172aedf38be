"""Distributions that are given by an integral, with a closed form and without."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from ogive.codegen.package import load
from ogive.codegen.passes import closed_forms, integrals
from ogive.derivations.catalogue.generators import compose, generators
from ogive.derivations.papers import loading

POSITIVE = 'parameters = { a = "(0, inf)", b = "(0, inf)" }'


def law(lines):
    return loading.loads(f"[distributions.law]\n{lines}").distributions["law"]


def module_for(lines):
    return load(law(lines), check=False)


@pytest.fixture
def no_closed_form(monkeypatch):
    """SymPy takes seconds to give up, and where it succeeds there is a true value to compare."""
    monkeypatch.setattr(closed_forms, "integrated", lambda formula, _: formula)
    monkeypatch.setattr(integrals, "_closed", lambda *_: None)


def test_an_integral_in_closed_form(oracle):
    module = module_for(f'hazard = "a + b*x"\n{POSITIVE}')
    truth = oracle(lambda x, a, b: -mp.expm1(-a * x - b * x**2 / 2), (1.5, 0.75))
    truth.check(module, [1e-200, 0.7, 45.0])
    assert not any("integrand" in name for name in vars(module))


def test_a_density_that_is_a_chain_of_derivatives(oracle):
    pdf = "2*a*b*x*exp(-x^2)*(1 - exp(-x^2))^(a - 1)*(1 - (1 - exp(-x^2))^a)^(b - 1)"
    module = module_for(f'pdf = "{pdf}"\n{POSITIVE}')
    truth = oracle(lambda x, a, b: 1 - (1 - (-mp.expm1(-(x**2))) ** a) ** b, (1.5, 0.75))
    truth.check(module, [1e-100, 0.7, 4.0, 30.0])
    assert not any("integrand" in name for name in vars(module))


def test_a_density_with_a_kink(oracle):
    module = module_for(f'pdf = "b*exp(-b*abs(x - a))/2"\nsupport = "(-inf, inf)"\n{POSITIVE}')

    def cdf(x, a, b):
        return mp.exp(b * (x - a)) / 2 if x < a else 1 - mp.exp(b * (a - x)) / 2

    oracle(cdf, (1.5, 0.75)).check(module, [-1200.0, 0.7, 4.0, 1200.0])


@pytest.mark.usefixtures("no_closed_form")
def test_a_generator_over_a_density(oracle):
    baseline = law('pdf = "2*r*x*exp(-r*x^2)"\nparameters = { r = "(0, inf)" }')
    module = load(compose(generators()["kumaraswamy"], baseline), check=False)
    truth = oracle(lambda x, a, b, r: 1 - (1 - (-mp.expm1(-r * x**2)) ** a) ** b, (1.5, 0.75, 2.5))
    truth.check(module, [1e-100, 0.7, 4.0, 25.0])


def test_a_divergent_integral_has_no_value():
    module = module_for(f'cdf = "1 - exp(-integral(b/(t^a*(1 + sqrt(t))), t, 0, x))"\n{POSITIVE}')
    assert module.cumhazard(4.0, 0.5, 1) == pytest.approx(2 * np.log(3), rel=1e-13)
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert np.isnan(module.cdf(4.0, 1.5, 1))


@pytest.mark.usefixtures("no_closed_form")
@pytest.mark.parametrize(
    ("lines", "cdf", "parameters", "xs"),
    [
        (
            'pdf = "a*b*x^(a - 1)*exp(-b*x^a)"',
            lambda x, a, b: -mp.expm1(-b * x**a),
            (1.5, 0.75),
            [1e-200, 0.7, 4.0, 110.0],
        ),
        (
            'pdf = "a*b*x^(a - 1)*(1 - x^a)^(b - 1)"\nsupport = "(0, 1)"',
            lambda x, a, b: 1 - (1 - x**a) ** b,
            (0.05, 0.5),
            [1e-200, 1e-3, 0.7, 1 - 1e-12],
        ),
        (
            'pdf = "b/(pi*(b^2 + (x - a)^2))"\nsupport = "(-inf, inf)"',
            lambda x, a, b: 0.5 + mp.atan((x - a) / b) / mp.pi,
            (1.5, 0.75),
            [-1e100, -0.7, 4.0, 1e100],
        ),
        (
            'hazard = "a*b*x^(b - 1)/(1 + x^b)"',
            lambda x, a, b: 1 - (1 + x**b) ** -a,
            (1.5, 2.5),
            [1e-100, 0.7, 4.0, 1e3],
        ),
        (
            'cdf = "integral((1 - exp(-t*x))*t^(a - 1)*exp(-b*t), t, 0, inf)*b^a/Gamma(a)"',
            lambda x, a, b: 1 - (1 + x / b) ** -a,
            (1.5, 2.5),
            [1e-100, 0.7, 4.0, 1e30],
        ),
    ],
    ids=["half line", "singular at both ends", "whole line", "hazard", "mixture"],
)
def test_quadrature(oracle, lines, cdf, parameters, xs):
    module, truth = module_for(f"{lines}\n{POSITIVE}"), oracle(cdf, parameters)
    truth.check(module, xs)
    truth.check_likelihood(module, xs[1:], [False, True, False])
    assert module.ppf(float(truth.values(xs[1])["cdf"]), *parameters) == pytest.approx(xs[1], 1e-12)


@pytest.mark.usefixtures("no_closed_form")
def test_a_narrow_peak_is_not_lost():
    module = module_for(f'pdf = "b^a*x^(a - 1)*exp(-b*x)/Gamma(a)"\n{POSITIVE}')
    x = np.array([1.0, 970.0, 1000.0, 1030.0, 1e6])
    np.testing.assert_allclose(module.cdf(x, 1e4, 10), stats.gamma.cdf(10 * x, 1e4), 1e-11)
