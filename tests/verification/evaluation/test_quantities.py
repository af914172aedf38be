"""Quantities of every kind of law, and recurrences, against values from plain mpmath."""

from fractions import Fraction

import mpmath as mp
import pytest

from ogive.derivations.papers import loading
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_mpf, exact, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Nonexistent, Unresolved

A = Fraction(3, 8)
HEAD = '[distributions.law]\nparameters = { a = "(0, 1)" }\n'
COUNTS = '\nsupport = "integer [0, inf)"'

LAWS = {
    "inner atom": 'cdf = "if(x < 1, (1 - exp(-x))/2, 1 - exp(-x)/2)"',
    "left continuous": 'cdf = "if(x <= 1, (1 - exp(-x))/2, 1 - exp(-x)/2)"',
    "zero inflated": 'cdf = "a + (1 - a)*(1 - exp(-x))"',
    "capped": 'sf = "exp(-x)"\nsupport = "[0, 1/a]"',
    "hidden place": 'cdf = "if(exp(x^2) < 1 + a, 0, 1/2) + (1 - exp(-x))/2"',
    "by sign": 'cdf = "(sign(x - a) + 1)/4 + Phi(x)/2"\nsupport = "(-inf, inf)"',
    "unplaced": 'cdf = "if(x + x^3 < a, 0, 1/2) + (1 - exp(-x))/2"',
    "kink": 'cdf = "if(x + x^3 < 2, x/2, 1 - exp(1 - x)/2)"',
    "poisson": 'pmf = "exp(-9*a)*(9*a)^x/factorial(x)"',
    "geometric": 'sf = "a^(x + 1)"' + COUNTS,
    "from one": 'cdf = "1 - a^(x^2)"\nsupport = "integer (0, inf)"',
    "binomial": 'pmf = "binomial(5, x)*a^x*(1 - a)^(5 - x)"\nsupport = "integer [0, 5]"',
    "zeta": 'pmf = "x^(-2 - a)/zeta(2 + a)"\nsupport = "integer [1, inf)"',
    "two sided": 'pmf = "(1 - a)/(1 + a)*a^abs(x + 2)"\nsupport = "integer (-inf, inf)"',
    "by quantile": 'quantile = "-log(1 - p)/a"',
    "tukey": 'quantile = "(p^a - (1 - p)^a)/a"',
    "exponential": 'cdf = "1 - exp(-a*x)"',
}


def value(text, law="exponential", define=""):
    claim = f'[[claims]]\nid = "1"\nstates = "{text} = 0"\ndefine = {{ {define} }}'
    side = loading.loads(f"{HEAD}{LAWS[law]}\n{claim}").claims[0].relations[0].args[0]
    return as_mpf(real(evaluate(side, {"a": exact(A)}, Effort(60, 5e6))))


def assert_close(found, truth):
    with mp.workdps(30):
        assert mp.almosteq(found, truth(mp.mpf(float(A))), 1e-14, 1e-14)


def poisson(a, k):
    return mp.exp(-9 * a) * (9 * a) ** k / mp.factorial(k)


def poisson_mean(g):
    return lambda a: mp.fsum(g(a, k) * poisson(a, k) for k in range(80))


@pytest.mark.parametrize(
    ("law", "text", "truth"),
    [
        ("inner atom", "mean", lambda a: 1),
        ("inner atom", "pmf(1)", lambda a: 0.5),
        ("inner atom", "variance", lambda a: 0.5),
        ("inner atom", "incomplete_moment(1, 1)", lambda a: 1 - mp.exp(-1)),
        ("inner atom", "residual_moment(1, 1)", lambda a: 1),
        ("inner atom", "mean_deviation", lambda a: mp.exp(-1)),
        ("left continuous", "order_moment(1, 2, 1) + order_moment(2, 2, 1)", lambda a: 2),
        ("left continuous", "order_moment(1, 2, 1)", lambda a: 7 / mp.mpf(8) - mp.exp(-1) / 2),
        ("zero inflated", "laplace(1)", lambda a: a + (1 - a) / 2),
        ("zero inflated", "residual_moment(1, -1)", lambda a: 2 - a),
        ("capped", "mean", lambda a: 1 - mp.exp(-1 / a)),
        ("hidden place", "mean", lambda a: (mp.sqrt(mp.log(1 + a)) + 1) / 2),
        ("by sign", "expect(cos(x))", lambda a: (mp.cos(a) + mp.exp(-0.5)) / 2),
        ("kink", "mean", lambda a: 1.25),
        ("poisson", "variance", lambda a: 9 * a),
        ("poisson", "pgf(1/3)", lambda a: mp.exp(-6 * a)),
        ("poisson", "fisher(a, a)", lambda a: 9 / a),
        ("poisson", "10*median + mode", lambda a: 33),
        ("poisson", "cdf(2.5) + pmf(2.5)", poisson_mean(lambda a, k: k <= 2)),
        ("poisson", "mean_deviation", poisson_mean(lambda a, k: abs(k - 9 * a))),
        ("poisson", "shannon", poisson_mean(lambda a, k: -mp.log(poisson(a, k)))),
        ("poisson", "abs(cf(2))", lambda a: mp.exp(9 * a * (mp.cos(2) - 1))),
        ("geometric", "hazard(0) + hazard(4)", lambda a: 2 * (1 - a)),
        ("geometric", "residual_moment(1, 3)", lambda a: 1 / (1 - a)),
        ("geometric", "order_pdf(1, 3, 2)", lambda a: a**6 * (1 - a**3)),
        ("from one", "mean", lambda a: mp.fsum(a ** (k * k) for k in range(12))),
        ("binomial", "skewness", lambda a: (1 - 2 * a) / mp.sqrt(5 * a * (1 - a))),
        ("binomial", "quantile(0.999) + sf(7)", lambda a: 5),
        ("zeta", "mean", lambda a: mp.zeta(1 + a) / mp.zeta(2 + a)),
        ("two sided", "mean + median + mode", lambda a: -6),
        ("by quantile", "pdf(1) + cdf(1)", lambda a: 1 + (a - 1) * mp.exp(-a)),
        ("by quantile", "sf(200)*exp(200*a)", lambda a: 1),
        ("by quantile", "shannon", lambda a: 1 - mp.log(a)),
        ("by quantile", "residual_moment(2, 1)", lambda a: 2 / a**2),
        ("by quantile", "order_moment(1, 4, 1)", lambda a: 1 / (4 * a)),
        ("tukey", "variance", lambda a: 2 / a**2 * (1 / (1 + 2 * a) - mp.beta(a + 1, a + 1))),
        ("tukey", "cdf(0) + cdf(9)", lambda a: 1.5),
        ("exponential", "expect(log(x))", lambda a: -mp.euler - mp.log(a)),
        ("exponential", "expect(a*x, a = 2)", lambda a: a / 2),
        ("exponential", "fisher(a, a)", lambda a: a**-2),
        ("exponential", "I^2", lambda a: -1),
    ],
)
def test_quantities(law, text, truth):
    assert_close(value(text, law), truth)


@pytest.mark.parametrize(
    ("law", "text", "outcome"),
    [
        ("unplaced", "mean", Unresolved),
        ("inner atom", "shannon", Unresolved),
        ("zeta", "moment(2)", Nonexistent),
        ("binomial", "mode(a = 1/2)", Unresolved),
    ],
)
def test_what_cannot_be_counted_gets_no_value(law, text, outcome):
    with pytest.raises(outcome):
        value(text, law)


FIBONACCI = '"f(m)" = "if(m < 2, m, f(m - 1) + f(m - 2))"'
EXPONENTIAL = '"c(m)" = "if(m < 1, 1, sum(if(r = 1, a, 0)*c(m - r), r, 1, m)/m)"'
PAIR = '"u(m)" = "if(m < 1, 1, v(m - 1))", "v(m)" = "if(m < 1, a, u(m) + v(m - 1))"'
TRIANGLE = '"b(n, k)" = "if(k < 1 or k >= n, 1, b(n - 1, k - 1) + b(n - 1, k))"'


@pytest.mark.parametrize(
    ("define", "text", "truth"),
    [
        (FIBONACCI, "f(1500)/f(1499)", lambda a: mp.phi),
        (EXPONENTIAL, "sum(c(m), m, 0, 25)", mp.exp),
        (EXPONENTIAL, "diff(c(4), a)", lambda a: a**3 / 6),
        (PAIR, "u(6)", lambda a: 32 * a),
        (TRIANGLE, "b(30, 12)", lambda a: mp.binomial(30, 12)),
        ('"g(m, t)" = "if(m < 1, t, g(m - 1, t*t))"', "g(3, sqrt(a))", lambda a: a**4),
    ],
)
def test_recurrences(define, text, truth):
    assert_close(value(text, define=define), truth)


def test_a_recurrence_that_never_ends_has_no_value():
    with pytest.raises(Unresolved, match="does not end"):
        value("c(1/2)", define='"c(m)" = "if(m = 0, 1, c(m - 1))"')
