"""Laws with Bessel functions, inverses, steps and recurrences, against plain mpmath."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.loading import loads

REAL, COUNT = "(-inf, inf)", "integer [1, inf)"


def probit(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


def irwin_hall(x, n):
    terms = ((-1) ** k * mp.binomial(n, k) * (x - k) ** n for k in range(int(x) + 1))
    return mp.fsum(terms) / mp.factorial(n)


def gram_charlier(x, n):
    return mp.ncdf(x) - mp.npdf(x) * mp.hermite(n, x / 9) / 10**4


# What to compile, the same CDF for mpmath, parameters, and points.
BY_CDF = {
    "K": (
        ["1 - 2*x^(a/2)*besselk(a, 2*sqrt(x))/Gamma(a)"],
        lambda x, a: 1 - 2 * x ** (a / 2) * mp.besselk(a, 2 * mp.sqrt(x)) / mp.gamma(a),
        (1.625,),
        [1e-30, 0.7, 4.0, 900.0],
    ),
    "Airy pattern": (
        ["1 - besselj(0, x/s)^2 - besselj(1, x/s)^2"],
        lambda x, s: 1 - mp.besselj(0, x / s) ** 2 - mp.besselj(1, x / s) ** 2,
        (1.5,),
        [1e-20, 0.7, 4.0, 1e3],
    ),
    "Johnson SU": (
        ["Phi(a + b*asinh(x))", {"a": REAL}, REAL],
        lambda x, a, b: mp.ncdf(a + b * mp.asinh(x)),
        (-0.5, 1.25),
        [-1e5, -0.7, 4.0, 1e4],
    ),
    "proportional probits": (
        ["Phi(a + b*Phi_inv(1 - exp(-x)))", {"a": REAL}],
        lambda x, a, b: mp.ncdf(a + b * probit(-mp.expm1(-x))),
        (0.75, 0.5),
        [1e-20, 0.7, 4.0, 50.0],
    ),
    "expint": (
        ["1 - a*expint(a + 1, x)"],
        lambda x, a: 1 - a * mp.expint(a + 1, x),
        (1.5,),
        [1e-30, 0.7, 5.0, 90.0],
    ),
    "hyperu": (
        ["1 - hyperu(a, 1/2, x)*Gamma(a + 1/2)/sqrt(pi)"],
        lambda x, a: 1 - mp.hyperu(a, 0.5, x) * mp.gamma(a + 0.5) / mp.sqrt(mp.pi),
        (1.25,),
        [1e-30, 0.7, 14.0, 1e9],
    ),
    "rising factorial": (
        ["1 - Gamma(a + 1)/rf(x + 1, a)"],
        lambda x, a: 1 - mp.gamma(a + 1) / mp.rf(x + 1, a),
        (1.25,),
        [1e-9, 0.7, 4.0, 1e9],
    ),
}
BY_COUNT = {
    "Irwin-Hall": (
        [
            "sum((-1)^k*binomial(n, k)*(x - k)^n, k, 0, floor(x))/factorial(n)",
            {"n": COUNT},
            "(0, n)",
        ],
        irwin_hall,
        [1e-9, 0.7, 2.25, 3.5, 5 - 2**-20],
    ),
    "Hermite": (
        ["Phi(x) - exp(-x^2/2)/sqrt(2*pi)*hermite(n, x/9)/10^4", {"n": COUNT}, REAL],
        gram_charlier,
        [-9.0, -0.7, 4.0],
    ),
}


@pytest.mark.parametrize("name", BY_CDF)
def test_a_cdf_with_a_special_function(oracle, name):
    text, cdf, parameters, xs = BY_CDF[name]
    module = load(find(*text), check=False)
    oracle(cdf, parameters, 150).check(module, xs)
    oracle(cdf, parameters, 100).check_likelihood(module, xs[1:3], [True, False])


@pytest.mark.parametrize("name", BY_COUNT)
def test_a_cdf_with_a_whole_parameter(oracle, name):
    text, cdf, xs = BY_COUNT[name]
    oracle(cdf, (5,), 180).check(load(find(*text), check=False), xs)


def student_sf(x, n):
    tail = mp.betainc(n / 2, 0.5, 0, n / (n + x * x), regularized=True) / 2
    return tail if x > 0 else 1 - tail


def marcum(x, v):
    terms = ((v / x) ** k * mp.besseli(k, v * x) for k in range(200))
    return mp.exp(-(x * x + v * v) / 2) * mp.fsum(terms)


def power_sf(x, b):
    tail = mp.gammainc(1 / b, abs(x) ** b, regularized=True) / 2
    return tail if x > 0 else 1 - tail


def stacy_sf(x, c, a):
    ends = (x**c, mp.inf) if c > 0 else (0, x**c)
    return mp.gammainc(a, *ends, regularized=True)


def gig_sf(x, c):
    start = abs(c) * mp.log(x)
    height = 2 * mp.cosh(start)
    places = [start + mp.mpf(2) ** k for k in range(-12, 4)]
    area = mp.quad(lambda u: mp.exp(height - 2 * mp.cosh(u)), [start, *places])
    return area * mp.exp(-height) / (2 * mp.besselk(0, 2))


STACY = ["abs(c)*x^(c*a - 1)*exp(-x^c)/Gamma(a)", {"c": REAL}]
# The density, the survival function for mpmath, parameters, points, and whether it is closed.
BY_DENSITY = {
    "Student": (
        ["Gamma((n + 1)/2)/(sqrt(n*pi)*Gamma(n/2))*(1 + x^2/n)^(-(n + 1)/2)", {}, REAL],
        student_sf,
        (3.5,),
        [-1e9, -0.7, 0.0, 4.0, 1e20],
        True,
    ),
    "Cauchy": (
        ["s/(pi*(s^2 + (x - 2)^2))", {}, REAL],
        lambda x, s: 0.5 - mp.atan((x - 2) / s) / mp.pi,
        (1.5,),
        [-1e20, 2.0, 4.0, 1e20],
        True,
    ),
    "beta of the second kind": (
        ["a*x^(a*p - 1)/(Beta(p, q)*(1 + x^a)^(p + q))"],
        lambda x, a, p, q: mp.betainc(q, p, 0, 1 / (1 + x**a), regularized=True),
        (1.5, 2.25, 0.75),
        [1e-9, 0.7, 1e20],
        True,
    ),
    "generalized normal": (
        ["b/(2*Gamma(1/b))*exp(-abs(x)^b)", {}, REAL],
        power_sf,
        (1.5,),
        [-15.0, -0.7, 0.0, 20.0],
        True,
    ),
    "generalized gamma": (STACY, stacy_sf, (2.3, 1.7), [1e-9, 0.7, 14.445316975650634], True),
    "inverse generalized gamma": (STACY, stacy_sf, (-2.3, 1.7), [0.15, 0.7, 1e20], True),
    "a sign that no closed form follows": (
        ["abs(c)*exp(-x^c - x^(-c))/(2*x*besselk(0, 2))", {"c": REAL}],
        gig_sf,
        (-1.5,),
        [0.5, 30.0],
        False,
    ),
    "Rice": (["x*exp(-(x^2 + v^2)/2)*besseli(0, v*x)"], marcum, (2.0,), [1e-3, 3.0, 300.0], False),
}


@pytest.mark.parametrize("name", BY_DENSITY)
def test_a_density_gives_both_tails(name):
    text, sf, parameters, xs, is_closed = BY_DENSITY[name]
    module = load(replace(find(*text), kind="pdf"), check=False)
    assert any(each.startswith("_integrand") for each in vars(module)) is not is_closed
    with mp.workdps(250 if is_closed else 40):
        above = [sf(*map(mp.mpf, (x, *parameters))) for x in xs]
        truths = {"sf": above, "cdf": [1 - each for each in above], "logsf": map(mp.log, above)}
        for function, true in truths.items():
            found = getattr(module, function)(np.array(xs), *parameters)
            np.testing.assert_allclose(found, list(map(float, true)), 1e-12, err_msg=function)


def test_a_quadrature_between_computed_ends_has_quantiles():
    typed = find("sqrt(3)/(2*pi*(2 + cos(x)))", {}, "(-pi, pi)")
    module = load(replace(typed, kind="pdf"), check=False)
    assert module.cdf(np.pi / 2) == pytest.approx(2 / 3, rel=1e-13)
    assert module.ppf([1 / 3, 2 / 3]) == pytest.approx([-np.pi / 2, np.pi / 2], rel=1e-12)


def with_recurrence(define, cdf):
    paper = f'[define]\n{define}\n[distributions.law]\ncdf = "{cdf}"\n'
    paper += 'parameters = { a = "(0, 1)" }\n'
    return load(loads(paper).distributions["law"], check=False)


@pytest.mark.parametrize(
    ("define", "cdf", "true"),
    [
        (
            '"c(m)" = "if(m < 1, 1, sum(r*a/factorial(r)*c(m - r), r, 1, m)/m)"',
            "(sum(c(j)*((1 - exp(-x))/8)^j, j, 0, inf) - 1)/(exp(a*(exp(1/8) - 1)) - 1)",
            lambda x, a: mp.expm1(a * mp.expm1(-mp.expm1(-x) / 8)) / mp.expm1(a * mp.expm1(0.125)),
        ),
        (
            '"f(m)" = "if(m < 2, m, a*f(m - 1) + f(m - 2))"',
            "1 - exp(-f(4)*x)",
            lambda x, a: -mp.expm1(-(a**3 + 2 * a) * x),
        ),
        (
            '"g(n, m)" = "if(m = 0, 1, g(n, m - 1)*(n + a))"',
            "1 - sum(exp(-g(j, j)*x), j, 1, 20)/20",
            lambda x, a: 1 - mp.fsum(mp.exp(-((j + a) ** j) * x) for j in range(1, 21)) / 20,
        ),
    ],
    ids=["in a series", "as a constant", "with an argument passed on"],
)
def test_a_recurrence(oracle, define, cdf, true):
    module = with_recurrence(define, cdf)
    oracle(true, (0.75,), 120).check(module, [0.01, 0.7, 3.0])
    oracle(true, (0.75,), 120).check_likelihood(module, [0.3, 0.7], [True, False])


@pytest.mark.parametrize(
    ("define", "call", "reason"),
    [
        ('"c(m)" = "if(m > 9, a, c(m + 1)/2)"', "c(3)", "only its terms at lower integers"),
        ('"c(m)" = "if(m < 1, a, c(m - 1)/2)"', "c(a)", "must be an integer"),
        ('"c(n, k)" = "if(k < 1, a, c(n - 1, k - 1))"', "c(4, 2)", "on one of its arguments"),
        ('"c(m)" = "if(m < 1, a, x*c(m - 1))"', "c(3)", "no derivative"),
    ],
)
def test_a_recurrence_that_cannot_be_tabled_is_refused(define, call, reason):
    with pytest.raises(OgiveError, match=reason):
        with_recurrence(define, f"1 - exp(-x*{call})")
