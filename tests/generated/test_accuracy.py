"""Shipped modules, and modules for typed CDFs, against plain mpmath in both tails."""

import numpy as np
import pytest
from mpmath import (
    atan,
    betainc,
    cos,
    exp,
    expm1,
    fsum,
    gammainc,
    log,
    loggamma,
    ncdf,
    pi,
    sin,
    tan,
    workdps,
)

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find

REAL = "(-inf, inf)"


def module_for(text, domains=None, support=None):
    return load(find(text, domains, support), check=False)


def ete(x, beta, rate):
    return -expm1(beta * expm1(-rate) * x)


def poisson(u, theta):
    return expm1(-theta * u) / expm1(-theta)


def kw_ete(x, alpha, theta, beta, rate):
    return 1 - (1 - ete(x, beta, rate) ** theta) ** alpha


def peete(x, theta, alpha, beta, rate):
    return poisson(ete(x, beta, rate) ** alpha, theta)


def ztptlew(x, rate, alpha, a, b):
    u = (-expm1(-(x**b))) ** a
    return poisson((u * (2 - u)) ** alpha, rate)


def odd_log_logistic(x, a, rate):
    return (-expm1(-rate * x)) ** a / ((-expm1(-rate * x)) ** a + exp(-rate * x) ** a)


def marshall_olkin(x, alpha, rate):
    return -expm1(-rate * x) / (1 - (1 - alpha) * exp(-rate * x))


FAR = [1e-200, 1e-9, 0.7, 31.0, 850.0]

# What to compile, the same CDF for mpmath, parameters, and points from tail to tail.
FAMILIES = {
    "kw_ete": (["kw_ete"], kw_ete, (1.25, 2.5, 1.5, 1.125), FAR),
    "peete": (["peete"], peete, (2.5, 1.75, 1.5, 1.125), FAR),
    "poisson rate 1e-8": (["peete"], peete, (1e-8, 1.75, 1.5, 1.125), FAR),
    "poisson rate 800": (["peete"], peete, (800.0, 1.75, 1.5, 1.125), [1e-9, 0.02, 0.7, 31.0]),
    "ztptlew": (["ztptlew"], ztptlew, (2.5, 0.75, 1.5, 0.875), FAR),
    "ztptlew below zero": (["ztptlew"], ztptlew, (-3.5, 0.75, 1.5, 0.875), FAR),
    "odd log-logistic": (["odd_log_logistic(exponential)"], odd_log_logistic, (1.5, 0.75), FAR),
    "marshall-olkin 1e-8": (["marshall_olkin(exponential)"], marshall_olkin, (1e-8, 1.125), FAR),
    "bilal": (
        ["1 - 3*exp(-2*x/t) + 2*exp(-3*x/t)"],
        lambda x, t: 1 - 3 * exp(-2 * x / t) + 2 * exp(-3 * x / t),
        (2.25,),
        FAR,
    ),
    "lindley": (["lindley"], lambda x, t: 1 - (1 + t * x / (1 + t)) * exp(-t * x), (1e-3,), FAR),
    "sine": (
        ["sin(pi/2*(1 - exp(-x^c)))"],
        lambda x, c: sin(pi / 2 * -expm1(-(x**c))),
        (0.875,),
        FAR,
    ),
    "tangent": (
        ["tan(pi/4*(1 - exp(-r*x)))"],
        lambda x, r: tan(pi / 4 * -expm1(-r * x)),
        (1.125,),
        FAR,
    ),
    "cosine, bounded": (
        ["(1 - cos(pi*x/s))/2", {}, "(0, s)"],
        lambda x, s: (1 - cos(pi * x / s)) / 2,
        (3.0,),
        [1e-200, 0.7, 2.5, 3 - 2.0**-40],
    ),
    "cauchy": (
        ["1/2 + atan((x - m)/s)/pi", {"m": REAL}, REAL],
        lambda x, m, s: 0.5 + atan((x - m) / s) / pi,
        (-2.5, 1.5),
        [-1e200, -40.0, 0.7, 1e9, 1e200],
    ),
    "shifted": (
        ["1 - exp(-(x - m)^k)", {"m": REAL}, "(m, inf)"],
        lambda x, m, k: -expm1(-((x - m) ** k)),
        (-2.0, 1.125),
        [-2 + 2.0**-20, 0.7, 31.0, 400.0],
    ),
    "negative shape": (
        ["1 - (1 + k*x)^(-1/k)", {"k": "(-inf, 0)"}, "(0, -1/k)"],
        lambda x, k: 1 - (1 + k * x) ** (-1 / k),
        (-0.25,),
        [1e-200, 0.7, 3.5, 4 - 2.0**-20],
    ),
    "truncated": (
        ["(Phi(x - m) - Phi(-m))/(1 - Phi(-m))", {"m": REAL}],
        lambda x, m: (ncdf(x - m) - ncdf(-m)) / (1 - ncdf(-m)),
        (1.5,),
        [1e-200, 1e-9, 1.5, 41.0],
    ),
    "cure fraction": (
        ["p*(1 - exp(-r*x))", {"p": "(0, 1)"}],
        lambda x, p, r: -p * expm1(-r * x),
        (0.625, 1.125),
        FAR,
    ),
    "cases": (
        ["if(x < m, exp(x - m)/2, 1 - exp(m - x)/2)", {"m": REAL}, REAL],
        lambda x, m: exp(x - m) / 2 if x < m else 1 - exp(m - x) / 2,
        (0.25,),
        [-850.0, -0.7, 0.7, 850.0],
    ),
    "gamma": (
        ["gamma"],
        lambda x, a, r: gammainc(a, 0, r * x, regularized=True),
        (2.5, 1.125),
        FAR,
    ),
    "lognormal": (
        ["lognormal"],
        lambda x, m, s: ncdf((log(x) - m) / s),
        (-0.5, 1.5),
        [1e-28, 0.7, 31.0, 1e28],
    ),
    "beta": (
        ["beta"],
        lambda x, a, b: betainc(a, b, 0, x, regularized=True),
        (2.5, 0.75),
        [1e-200, 0.2, 0.7, 1 - 2.0**-20],
    ),
}
# mpmath is slow over these at 900 digits, so their derivatives are tried nearer the middle.
SPECIAL = ("truncated", "gamma", "lognormal", "beta")


@pytest.mark.parametrize("name", FAMILIES)
def test_pointwise_functions(oracle, name):
    text, cdf, parameters, xs = FAMILIES[name]
    oracle(cdf, parameters).check(module_for(*text), xs)


@pytest.mark.parametrize("name", FAMILIES)
def test_likelihood_with_censoring(oracle, name):
    text, cdf, parameters, xs = FAMILIES[name]
    data, digits = (xs[1:3], 150) if name in SPECIAL else (xs, 700)
    for first in (True, False):
        events = [(k % 2 == 0) is first for k in range(len(data))]
        oracle(cdf, parameters, digits).check_likelihood(module_for(*text), data, events)


@pytest.mark.parametrize("x", [1e-200, 31.0, 850.0])
@pytest.mark.parametrize("event", [True, False])
def test_each_derivative_at_a_lone_far_point_has_its_own_digits(oracle, x, event):
    module, parameters = module_for("exponentiated_exponential"), (2.5, 1.125)
    truth = oracle(lambda x, a, r: (-expm1(-r * x)) ** a, parameters, 1200).likelihood([x], [event])
    for found, true in zip(
        module.loglik_score_hessian([x], *parameters, event=event), truth, strict=True
    ):
        np.testing.assert_allclose(found, true, 1e-12, 1e-308)


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "cure fraction"])
def test_quantiles(oracle, name):
    text, cdf, parameters, xs = FAMILIES[name]
    module = module_for(*text)
    for x in xs:
        values = oracle(cdf, parameters).values(x)
        inverse, mass = min(
            (module.ppf, values["cdf"]), (module.isf, values["sf"]), key=lambda each: each[1]
        )
        if mass > 1e-300:
            assert inverse(float(mass), *parameters) == pytest.approx(x, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "function", "x", "parameters", "true"),
    [
        ("(1 - exp(-x^c))^a", "logsf", 30, {"a": 2, "c": 2}, -899.30685281944005),
        ("(1 - exp(-x^c))^a", "logpdf", 1e-4, {"a": 2, "c": 100}, -1827.5594166567123),
        ("(1 - exp(-x^c))^a", "sf", 250, {"a": 2.5, "c": 0.75}, 1.2391389689773512e-27),
        ("1 - exp(-x^c)", "logpdf", 0, {"c": 1}, 0),
        ("1 - exp(-c*(exp(x) - 1))", "ppf", 1e-100, {"c": 1}, 1e-100),
        ("1 - exp(-x*(a + 2))", "cdf", 100, {"a": 20}, 1),
        (
            "1 - exp(-lambda*beta*gamma*zeta*Lambda*x)",
            "hazard",
            1e9,
            {"lambda_": 2, "beta": 3, "gamma": 5, "zeta": 7, "Lambda": 11},
            2310,
        ),
        ("1 - (b*exp(-a*x) - a*exp(-b*x))/(b - a)", "sf", 2, {"a": 1, "b": 1}, 3 * exp(-2)),
        (
            "beta",
            "cdf",
            2.6010086e-317,
            {"a": 0.625, "b": 1.25},
            betainc(0.625, 1.25, 0, 2.6010086e-317, True),
        ),
        ("kumaraswamy(gompertz)", "sf", 1e30, {"a": 2, "b2": 3, "eta": 1, "b": 1}, 0),
    ],
)
def test_values_that_other_tools_get_wrong(text, function, x, parameters, true):
    found = getattr(module_for(text), function)(x, **parameters)
    assert found == pytest.approx(float(true), rel=1e-13, abs=0)


@pytest.mark.parametrize("deviations", [-6, -4, 0.25, 5, 30])
def test_a_gamma_law_of_very_large_shape(deviations):
    shape, module = 90_000, module_for("gamma")
    x = shape + 300 * deviations
    with workdps(40):
        # The chance of fewer than `shape` events, summed from the likeliest count outward.
        counts = range(shape - 1, shape - 4000, -1) if x > shape else range(shape, shape + 4000)
        true = float(fsum(exp(k * log(x) - x - loggamma(k + 1)) for k in counts))
    found = (module.sf if x > shape else module.cdf)(x, shape, 1)
    # The condition number is about the distance from the mean.
    assert found == pytest.approx(true, rel=max(1e-12, 16 * 2.2e-16 * abs(x - shape)), abs=0)
