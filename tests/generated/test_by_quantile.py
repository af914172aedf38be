"""Laws given by their quantile function. At x = Q(p), every function has a closed form in p."""

import math
from functools import cache

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ogive.codegen.package import load
from ogive.derivations.papers import loading

inf, REAL, POSITIVE = math.inf, "(-inf, inf)", "(0, inf)"

LAWS = {
    "tukey": (
        "if(l = 0, log(p/(1 - p)), (p^l - (1 - p)^l)/l)",
        {"l": REAL},
        lambda p, k: (p**k - (1 - p) ** k) / k,
    ),
    "govindarajulu": (
        "s*((b + 1)*p^b - b*p^(b + 1))",
        {"s": POSITIVE, "b": POSITIVE},
        lambda p, s, b: s * ((b + 1) * p**b - b * p ** (b + 1)),
    ),
    "generalized_lambda": (
        "m + ((p^a - 1)/a - ((1 - p)^b - 1)/b)/s",
        {"m": REAL, "s": POSITIVE, "a": REAL, "b": REAL},
        lambda p, m, s, a, b: m + ((p**a - 1) / a - ((1 - p) ** b - 1) / b) / s,
    ),
    "g_and_h": (
        "(exp(g*Phi_inv(p)) - 1)/g*exp(h*Phi_inv(p)^2/2)",
        {"g": REAL, "h": POSITIVE},
        lambda p, g, h: mp.expm1(g * normal(p)) / g * mp.exp(h * normal(p) ** 2 / 2),
    ),
}


def normal(p):
    small = min(p, 1 - p)
    z = mp.findroot(lambda z: mp.log(mp.ncdf(z) / small), stats.norm.ppf(float(small)))
    return z if p < 0.5 else -z


@cache
def module_of(name):
    formula, domains, _ = LAWS[name]
    parameters = ", ".join(f'{key} = "{domain}"' for key, domain in domains.items())
    text = (
        f'format = 1\n[distributions.law]\nquantile = "{formula}"\nparameters = {{ {parameters} }}'
    )
    return load(loading.loads(text).distributions["law"], check=False)


@pytest.mark.parametrize(
    ("name", "values", "lower", "upper"),
    [
        ("tukey", (-0.5,), 1e-300, 1e-100),
        ("tukey", (1.5,), 1e-3, 1e-2),
        ("govindarajulu", (2.0, 1.5), 1e-150, 1e-2),
        ("generalized_lambda", (1.0, 2.0, 0.25, -0.125), 1e-6, 1e-200),
        ("g_and_h", (0.5, 0.125), 1e-200, 1e-60),
    ],
)
def test_both_tails(name, values, lower, upper):
    module, quantile = module_of(name), LAWS[name][2]
    with mp.workdps(330):
        exact = [*map(mp.mpf, values)]
        for p, inverse, mass in ((mp.mpf(lower), "ppf", lower), (1 - mp.mpf(upper), "isf", upper)):
            x, step = quantile(p, *exact), mass * mp.mpf(10) ** -20
            pdf = 2 * step / (quantile(p + step, *exact) - quantile(p - step, *exact))
            assert_allclose(getattr(module, inverse)(mass, *values), float(x), 1e-12)
            true = {"cdf": p, "sf": 1 - p, "logpdf": mp.log(pdf), "hazard": pdf / (1 - p)}
            for function, value in (true | {"logcdf": mp.log(p), "logsf": mp.log(1 - p)}).items():
                found = getattr(module, function)(float(x), *values)
                assert_allclose(found, float(value), 3e-12, 1e-308, err_msg=function)


def test_the_support_is_where_the_quantile_function_ends():
    tukey = module_of("tukey")
    assert_array_equal(tukey.support([2, 0, -1]), [[-0.5, -inf, -inf], [0.5, inf, inf]])
    assert_allclose(tukey.cdf([-1, -0.5, 0.25, 1], 2), [0, 0, 0.75, 1])
    assert_allclose(tukey.pdf([-1, -0.5, 0.25], 2), [0, 1, 1])
    assert_allclose(tukey.cdf([0.25, 0.25], [2, 1]), [0.75, 0.625])


def test_a_shape_of_zero_and_far_beyond_underflow():
    x = np.array([-1e6, -800, 0, 3])
    assert_allclose(module_of("tukey").logcdf(x, 0), stats.logistic.logcdf(x), 1e-13)


def test_the_likelihood_has_the_derivatives_of_the_root(oracle):
    def cdf(x, k):
        return mp.findroot(lambda p: (p**k - (1 - p) ** k) / k - x, (0.01, 0.99), solver="anderson")

    oracle(cdf, [-0.25], digits=180).check_likelihood(module_of("tukey"), [-3, 0.5, 2], [1, 1, 0])
