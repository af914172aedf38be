"""The rarer words of the formula language, each in a CDF, against plain mpmath."""

import mpmath as mp
import pytest

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find

REAL, UNIT, COUNT = "(-inf, inf)", "(0, 1)", "integer [1, inf)"
WIDE, NARROW = [1e-30, 0.7, 4.0, 90.0], [1e-3, 0.7, 4.0]


def student(x, n):
    tail = mp.betainc(n / 2, 0.5, 0, n / (n + x * x), regularized=True) / 2
    return tail if x < 0 else 1 - tail


# What to compile, the same CDF for mpmath, parameters, and points.
FAMILIES = {
    "Ei": (["1 - Ei(-a - x)/Ei(-a)"], lambda x, a: 1 - mp.e1(a + x) / mp.e1(a), (0.75,), WIDE),
    "lambertw": (
        ["1 - exp(-a*lambertw(x))"],
        lambda x, a: -mp.expm1(-a * mp.lambertw(x)),
        (1.5,),
        [*WIDE, 1e60],
    ),
    "zeta": (
        ["1 - zeta(s, 1 + x)/zeta(s)", {"s": "(1, inf)"}],
        lambda x, s: 1 - mp.zeta(s, 1 + x) / mp.zeta(s),
        (2.5,),
        NARROW,
    ),
    "polylog": (
        ["1 - polylog(2, p*exp(-x))/polylog(2, p)", {"p": UNIT}],
        lambda x, p: 1 - mp.polylog(2, p * mp.exp(-x)) / mp.polylog(2, p),
        (0.375,),
        WIDE,
    ),
    "hyp1f1": (
        ["1 - hyp1f1(a, a + b, -x)"],
        lambda x, a, b: 1 - mp.hyp1f1(a, a + b, -x),
        (1.5, 0.75),
        [*WIDE, 1e9],
    ),
    "hyp2f1": (
        ["1 - hyp2f1(a, b, b + 1/4, -x)"],
        lambda x, a, b: 1 - mp.hyp2f1(a, b, b + 0.25, -x),
        (1.5, 0.75),
        WIDE,
    ),
    "student": (
        ["1/2 + x*hyp2f1(1/2, (n + 1)/2, 3/2, -x^2/n)/(sqrt(n)*Beta(n/2, 1/2))", {}, REAL],
        student,
        (3.5,),
        [-1e20, -0.7, 4.0, 1e20],
    ),
    "negative shape": (
        ["1 - uppergamma(-k, 1 + x)/uppergamma(-k, 1)"],
        lambda x, k: 1 - mp.gammainc(-k, 1 + x) / mp.gammainc(-k, 1),
        (1.5,),
        WIDE,
    ),
    "negative gamma": (
        ["1 - exp(x*Gamma(-k))", {"k": UNIT}],
        lambda x, k: -mp.expm1(x * mp.gamma(-k)),
        (0.375,),
        NARROW,
    ),
    "infinite sum": (
        ["sum((1 - p)*p^(j - 1)*(1 - exp(-x))^j, j, 1, inf)", {"p": UNIT}],
        lambda x, p: (1 - p) * -mp.expm1(-x) / (1 + p * mp.expm1(-x)),
        (0.375,),
        WIDE,
    ),
    "theta function": (
        ["sum((-1)^j*exp(-2*(j*x/s)^2), j, -inf, inf)"],
        lambda x, s: mp.jtheta(4, 0, mp.exp(-2 * (x / s) ** 2)),
        (1.5,),
        [0.25, 0.7, 4.0],
    ),
    "limit": (
        ["limit(1 - (1 + a*x/n)^(-n), n, inf)"],
        lambda x, a: -mp.expm1(-a * x),
        (1.5,),
        WIDE,
    ),
}
COUNTED = {
    "alternating": (
        "sum((-1)^j*binomial(n, j)*exp(-j*x), j, 0, n)",
        lambda x, n: (-mp.expm1(-x)) ** n,
    ),
    "triangular range": (
        "1 - sum(sum(exp(-j*x)/i, j, 1, i), i, 1, n)/n",
        lambda x, n: 1 - sum(mp.exp(-j * x) / i for i in (1, 2, 3) for j in range(1, i + 1)) / n,
    ),
    "empty range": (
        "1 - exp(-x*(1 + sum(2, j, 7, n)))",
        lambda x, n: -mp.expm1(-x),
    ),
    "compositions": (
        "1 - sum(binomial(n, g[1])/2^n*exp(-(1 + g[2])*x), g, compositions(n, 2))",
        lambda x, n: 1 - mp.exp(-x) * ((1 + mp.exp(-x)) / 2) ** n,
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_special_functions_and_infinite_sums(oracle, name):
    text, cdf, parameters, xs = FAMILIES[name]
    module = load(find(*text), check=False)
    oracle(cdf, parameters, 180).check(module, xs)
    oracle(cdf, parameters, 120).check_likelihood(module, xs[1:3], [True, False])


@pytest.mark.parametrize("name", COUNTED)
def test_finite_sums(oracle, name):
    text, cdf = COUNTED[name]
    oracle(cdf, (3,), 240).check(load(find(text, {"n": COUNT}), check=False), WIDE)


def test_an_integer_is_not_moved_in_search_of_a_limit():
    """Both the density and the survival function cancel by more than 1,280 bits here."""
    text = "sum(binomial(n, j)*(1 - exp(-x))^j*exp(-x)^(n - j), j, 2, n)"
    module = load(find(text, {"n": "integer [2, inf)"}), check=False)
    assert module.hazard(250.0, 5) == pytest.approx(4, rel=1e-13)


def test_a_tail_that_cancels_is_found_from_the_other():
    module = load(find("(Phi(x - m) - Phi(-m))/(1 - Phi(-m))", {"m": REAL}), check=False)
    true = 1 - mp.ncdf(-mp.mpf(200 + 2**-7)) / mp.ncdf(-200)
    assert module.cdf(2**-7, -200) == pytest.approx(float(true), rel=1e-12)
    assert module.ppf(float(true), -200) == pytest.approx(2**-7, rel=1e-11)


@pytest.mark.parametrize(
    ("shape", "xs"), [(0.25, [1e-200, 0.7, 1e100]), (-0.25, [0.7, 4 - 2**-30])]
)
def test_a_support_that_depends_on_a_sign(oracle, shape, xs):
    text = "(1 - (1 + k*x)^(-1/k))^a"
    module = load(find(text, {"k": REAL}, "(0, if(k < 0, -1/k, inf))"), check=False)
    oracle(lambda x, k, a: (1 - (1 + k * x) ** (-1 / k)) ** a, (shape, 1.5)).check(module, xs)
    assert module.cdf(mp.inf, shape, 1.5) == 1
    assert module.hazard(mp.inf, 0.25, 1.5) == 0
