"""Each ball must hold the value that plain mpmath gives by another route."""

from fractions import Fraction

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ogive.derivations.errors import Source
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library, Scope
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import accuracy, as_mpf, ball, exact
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Divergent, Singular, TooMuchWork, Unresolved

A = Fraction(37, 100)


def value(text, a=A, goal=100, work=5e6):
    formula = Resolver(Scope(frozenset("a")), Library()).formula(Source(text))
    return evaluate(formula, {"a": exact(a)}, Effort(goal, work))


def assert_encloses(found, truth, a=A, bits=85):
    with mp.workdps(90):
        expected = truth(mp.mpf(a.numerator) / a.denominator)
        radius = 0 if accuracy(found) == mp.inf else as_mpf(ball(found).rad())
        assert abs(as_mpf(found) - expected) <= radius + abs(expected) * mp.mpf(10) ** -60
    assert accuracy(found) >= bits


FUNCTIONS = {
    "sqrt(a)*exp(a)*log(a)*abs(a - 1)": lambda a: mp.sqrt(a) * mp.exp(a) * mp.log(a) * (1 - a),
    "sin(a) + cos(a)*tan(a)": lambda a: 2 * mp.sin(a),
    "asin(a) - acos(a)*atan(a)": lambda a: mp.asin(a) - mp.acos(a) * mp.atan(a),
    "sinh(a) + cosh(a)/tanh(a)": lambda a: mp.sinh(a) + mp.cosh(a) / mp.tanh(a),
    "erf(a) + erfc(2*a)*Phi(a)": lambda a: mp.erf(a) + mp.erfc(2 * a) * mp.ncdf(a),
    "Gamma(a)/factorial(a)*Beta(a, 3)": lambda a: mp.beta(a, 3) / a,
    "binomial(a, 3) + binomial(5/2, a)": lambda a: mp.binomial(a, 3) + mp.binomial(2.5, a),
    "digamma(a) + polygamma(2, a)": lambda a: mp.psi(0, a) + mp.psi(2, a),
    "zeta(a + 1) + zeta(3, a)": lambda a: mp.zeta(a + 1) + mp.zeta(3, a),
    "polylog(3, a) + Ei(-a)": lambda a: mp.polylog(3, a) + mp.ei(-a),
    "lowergamma(a, 2*a)": lambda a: mp.gammainc(a, 0, 2 * a),
    "uppergamma(-a, a)": lambda a: mp.gammainc(-a, a),
    "betainc(a, 2, 1 - a)": lambda a: mp.betainc(a, 2, 0, 1 - a, regularized=True),
    "hyp1f1(a, 2, -a)": lambda a: mp.hyp1f1(a, 2, -a),
    "hyp2f1(1/3, 4/3, 2, -9*a)": lambda a: mp.hyp2f1((1, 3), (4, 3), 2, -9 * a),
    "lambertw(a) + lambertw(-a/2, -1)": lambda a: mp.lambertw(a) + mp.lambertw(-a / 2, -1).real,
    "min(a, 2, 1/2)*max(a^2, 0)*if(a < 1, a^a, 0)": lambda a: a ** (3 + a),
    "product(a + j, j, 0, 4)": lambda a: mp.rf(a, 5),
    "integral(exp(-a*t), t, a, 2*a)": lambda a: (mp.exp(-a * a) - mp.exp(-2 * a * a)) / a,
    "sum(a^j/j, j, 1, inf)": lambda a: -mp.log(1 - a),
}


@pytest.mark.parametrize("text", FUNCTIONS)
def test_functions_and_their_derivatives(text):
    truth = FUNCTIONS[text]
    assert_encloses(value(text), truth)
    assert_encloses(value(f"diff({text}, a)"), lambda a: mp.diff(truth, a))


HARD = {
    "integral(t^(1e-8 - 1), t, 0, 1)": lambda a: mp.mpf(10) ** 8,
    "integral((1 - t)^(a - 1)/sqrt(t), t, 0, 1)": lambda a: mp.beta(a, 0.5),
    "integral(exp(-10^6*(t - 53/100)^2), t, -inf, inf)": lambda a: mp.sqrt(mp.pi) / 1000,
    "integral(1e-40*t^60*exp(-t), t, 0, inf)": lambda a: mp.factorial(60) / mp.mpf(10) ** 40,
    "integral(abs(t^2 - 2), t, 0, 2)": lambda a: (8 * mp.sqrt(2) - 4) / 3,
    "integral(if(t < a, 0, (t - a)^(-1/2)*exp(-t)), t, 0, inf)": lambda a: (
        mp.sqrt(mp.pi) * mp.exp(-a)
    ),
    "integral(8e9*t^7*exp(-1e9*t^8)*(1 - (1 - exp(-1e9*t^8))^a)^0.5, t, 0, inf)": lambda a: (
        mp.beta(1 / a, 1.5) / a
    ),
    "integral(t, t, 3, 1)": lambda a: -4,
    "sum(1/j^(1 + a), j, 1, inf)": lambda a: mp.zeta(1 + a),
    "sum(log(j)/j^(2 + a), j, 1, inf)": lambda a: -mp.zeta(2 + a, derivative=1),
    "sum((-1)^j/(j + 1)^a, j, 0, inf)": mp.altzeta,
    "sum(0.9999^j/j, j, 1, inf)": lambda a: mp.log(10**4),
    "sum((-300)^j/factorial(j), j, 0, inf)": lambda a: mp.exp(-300),
    "sum((-1)^j*binomial(500, j)/(j + a), j, 0, inf)": lambda a: mp.beta(a, 501),
    "limit((1 + a/t)^t, t, inf)": mp.exp,
    "limit(sin(a*t)/t, t, 0)": lambda a: a,
    "1 - (1 - exp(-700))^a": lambda a: a * mp.exp(-700),
}


@pytest.mark.parametrize("text", HARD)
def test_cases_in_which_plain_methods_mislead(text):
    assert_encloses(value(text), HARD[text])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.fractions(Fraction(1, 20), 30, max_denominator=64))
def test_a_series_and_an_integral_for_the_same_beta_function(a):
    for text in (
        "sum((-1)^j*binomial(a - 1, j)/(j + 3/2), j, 0, inf)",
        "integral(sqrt(t)*(1 - t)^(a - 1), t, 0, 1)",
    ):
        assert_encloses(value(text, a, goal=60), lambda a: mp.beta(a, 1.5), a, bits=45)


def test_a_ratio_too_close_to_1_to_be_seen_is_not_taken_for_1():
    found = value("sum((-1)^j*binomial(1/50, j)*(1 - 1e-108)^j, j, 0, inf)", goal=30)
    assert_encloses(found, lambda a: mp.mpf(10) ** (mp.mpf(-108) / 50), bits=-mp.inf)
    found = value("sum((1 - 1e-108)^j/sqrt(j), j, 1, inf)", goal=48)
    assert_encloses(found, lambda a: mp.sqrt(mp.pi) * 10**54 + mp.zeta(0.5), bits=40)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("sum(1.5^j, j, 0, inf)", Divergent),
        ("sum(factorial(j)*1e-30^j, j, 0, inf)", Divergent),
        ("sum(1e60^j/factorial(j)/sqrt(j + 1), j, 0, inf)", Unresolved),
        ("integral(1/(1 + t), t, 0, inf)", Divergent),
        ("integral(exp(t/1000 - sqrt(t)), t, 0, inf)", Divergent),
        ("integral(sin(t), t, 0, inf)", Divergent),
        ("integral(1/(t*sqrt(1 - log(t))), t, 0, 1)", Divergent),
        ("integral(1/(t*log(t)), t, 2, inf)", Divergent),
        ("integral((-log(t))^-0.98*exp(-(-log(t))^0.02/50)/t, t, 0, 1/2)", Unresolved),
        ("integral(log(t)^(1e-6 - 1)*exp(-log(t)^1e-6/50)/t, t, 2, inf)", Unresolved),
        ("integral(1/(t - 1)^2, t, 0, 3)", Unresolved),
        ("integral(exp(-t), t, 0, exp(1e137))", Unresolved),
        ("Gamma(100*a - 40)", Singular),
        ("1/(100*a - 37)", Singular),
        ("hyp1f1(10^9, 2, 10^9)", Unresolved),
        ("sum(sum(abs(sin(j*k)), k, 1, 10^5), j, 1, 10^5)", TooMuchWork),
    ],
)
def test_what_has_no_value_gets_none(text, outcome):
    with pytest.raises(outcome):
        value(text, work=3e5)
