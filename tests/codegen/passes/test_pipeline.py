"""What the compiler makes of a CDF. Its numbers are tested in tests/generated."""

import math

import pytest

from ogive.codegen.algebra.expressions import walk
from ogive.codegen.package import load
from ogive.codegen.passes.pipeline import compile_definition
from ogive.codegen.passes.schedule import array_steps
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError


def family(text, *domains):
    return compile_definition(find(text, *domains)).laws["family"]


def operations(kernel):
    return [step.op for step in array_steps(kernel.steps, kernel.setting)]


@pytest.mark.parametrize(
    "text",
    [
        "1 - 3*exp(-2*x/t) + 2*exp(-3*x/t)",
        "odd_log_logistic(exponential)",
        "marshall_olkin(weibull)",
        "topp_leone(lomax)",
        "transmuted(log_logistic)",
        "sin(pi/2*(1 - exp(-x)))",
        "(1 - exp(-a*x))*(1 - exp(-b*x))",
        "birnbaum_saunders",
        "pareto",
    ],
)
def test_no_sum_that_can_cancel_is_left(text):
    law = family(text)
    for name in ("pdf", "cdf", "sf", "hazard", "logcdf", "logsf"):
        assert "add" not in operations(law.forms[name]), name
    assert set(law.tails) == {-1, 1}


def test_a_sum_that_must_cancel_is_guarded():
    assert "add" in operations(family("1 - (1 + x)*exp(-x)").forms["cdf"])


def test_factors_cancel_in_the_hazard():
    assert operations(family("exponential").forms["hazard"]) == []
    assert operations(family("gompertz").forms["hazard"]).count("exp") == 1


def test_the_hessian_takes_few_operations_on_arrays():
    steps = operations(family("kw_ete").forms["observed"])
    assert len(steps) <= 30
    assert sum(op in ("exp", "expm1", "log", "log1p") for op in steps) <= 4


def test_a_piecewise_power_keeps_its_far_tail():
    density = "if(t < s, (t/s)^(b - 1), (s/t)^(a + 1))"
    module = load(find(f"a*b/(s*(a + b))*integral({density}, t, 0, x)"), check=False)
    expected = math.log(50 / 250) - 200 * math.log(1e100)
    assert module.logsf(1e100, a=200, b=50, s=1) == pytest.approx(expected, rel=1e-13)


def test_a_cure_fraction_has_no_upper_tail():
    assert set(family("p*(1 - exp(-x))", {"p": "(0, 1)"}).tails) == {-1}


@pytest.mark.parametrize(
    "weight",
    ["if(j == i, 1, r[j]/(r[j] - r[i]))", "if(i != j, 1/(1 - r[i]/r[j]), 1)"],
)
def test_a_divided_difference_is_recognised_by_its_structure(weight):
    text = f"1 - sum(exp(-r[i]*x^c)*product({weight}, j, 1, 3), i, 1, 3)"
    steps = family(text, {"r[3]": "(0, inf)"}).forms["sf"].steps
    assert "log_stage_sf" in {step.op for step in walk(steps)}


def test_the_start_of_the_exponential_series_is_an_incomplete_gamma_function():
    law = family("1 - exp(-r*x)*sum((r*x)^j/factorial(j), j, 0, n - 1)", {"n": "integer [1, inf)"})
    assert operations(law.forms["cdf"]) == ["*", "gamma_p"]


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("integral(t^(a - 1)*exp(-t), t, 0, x^k)/Gamma(a)", "gamma_p"),
        ("integral(exp(-b/t)/t^(a + 1), t, 0, x)*b^a/Gamma(a)", "gamma_q"),
        ("integral(t^(a - 1)*(1 - t)^(b - 1), t, 0, 1 - exp(-x))/Beta(a, b)", "beta_i"),
        ("integral(exp(-t^2/2), t, -inf, log(x))/sqrt(2*pi)", "erfc"),
        ("1 - exp(-integral(a + b*t^c, t, 0, x))", "expm1"),
        ("integral(a*k*t^(k - 1)*exp(-t^k)*(1 - exp(-t^k))^(a - 1), t, 0, x)", "expm1"),
        ("integral(exp(-b*t)*(1 - exp(-t))^(a - 1), t, 0, x)/Beta(a, b)", "beta_i"),
        ("x^a*hyp1f1(a, a + 1, -x)/Gamma(a + 1)", "gamma_p"),
    ],
)
def test_the_usual_integrals_need_no_quadrature(text, function):
    steps = operations(family(text).forms["cdf"])
    assert function in steps
    assert {"integral", "log_integral", "hyp1f1", "add"}.isdisjoint(steps)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("sum(x^j, j, 1, 10^12)/10^12", "limit of 100,000 terms"),
        ("x/(a - a)", "divides by zero"),
        ("1 - x/x", "does not depend on x"),
        ("1 - hyp1f1(x, 2*x + 1, -x)", "no derivative"),
    ],
)
def test_what_cannot_be_compiled_is_refused_with_the_reason(text, reason):
    with pytest.raises(OgiveError, match=reason):
        family(text)
