"""Every function of the language, through every layer, against mpmath.

A function that lacks a record in some layer, or a row here, fails.
"""

from dataclasses import replace
from fractions import Fraction

import mpmath as mp
import pytest
import sympy

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.domains import POSITIVE, Variable
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.latex.typesetting.inline import typeset
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library, Scope
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.rearrangements import derivative
from ogive.derivations.symbolic.to_sympy import Translator
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_mpf, exact
from ogive.verification.numerics.effort import Effort

A, X = Fraction(11, 8), Fraction(5, 16)


def gamma_cdf(a, z):
    return mp.gammainc(a, 0, z, regularized=True)


def beta_cdf(a, z):
    return mp.betainc(a, 2.5, 0, z, regularized=True)


def bessel_form(a, x):
    return 2 * x ** (a / 2) * mp.besselk(a, 2 * mp.sqrt(x))


# The arguments of a call in a and x, and its value.
CALLS = {
    **{
        name: ("a*x", lambda a, x, name=name: getattr(mp, name)(a * x))
        for name in (
            *("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan"),
            *("sinh", "cosh", "tanh", "erf", "erfc", "digamma", "erfinv"),
            *("sec", "csc", "cot", "sech", "csch", "coth", "asinh", "atanh"),
        )
    },
    "abs": ("x - a", lambda a, x: a - x),
    "min": ("2*a, x^2, 3", lambda a, x: x**2),
    "max": ("a*x, 0", lambda a, x: a * x),
    "Gamma": ("a*x", lambda a, x: mp.gamma(a * x)),
    "factorial": ("a + x", lambda a, x: mp.gamma(a + x + 1)),
    "binomial": ("a + 2, x", lambda a, x: mp.binomial(a + 2, x)),
    "Beta": ("a, x", mp.beta),
    "polygamma": ("2, a*x", lambda a, x: -2 * mp.zeta(3, a * x)),
    "lowergamma": ("a, x", lambda a, x: mp.gamma(a) - mp.gammainc(a, x)),
    "uppergamma": ("a, x", mp.gammainc),
    "betainc": ("a, 5/2, x", lambda a, x: mp.betainc(a, 2.5, 0, x) / mp.beta(a, 2.5)),
    "Phi": ("a*x", lambda a, x: (1 + mp.erf(a * x / mp.sqrt(2))) / 2),
    "Ei": ("-a*x", lambda a, x: -mp.e1(a * x)),
    "zeta": ("a + 1, x", lambda a, x: mp.zeta(a + 1, x)),
    "polylog": ("3, a*x", lambda a, x: mp.polylog(3, a * x)),
    "lambertw": ("-x/(2*a), -1", lambda a, x: mp.lambertw(-x / (2 * a), -1).real),
    "hyp1f1": ("a, 5/2, x", lambda a, x: mp.hyp1f1(a, 2.5, x)),
    "hyp2f1": ("a, 1/2, 5/2, x", lambda a, x: mp.hyp2f1(a, 0.5, 2.5, x)),
    **{f"bessel{kind}": ("a, x", getattr(mp, f"bessel{kind}")) for kind in "jyik"},
    "acosh": ("a + x", lambda a, x: mp.acosh(a + x)),
    "expint": ("a, x", lambda a, x: x ** (a - 1) * mp.gammainc(1 - a, x)),
    "Phi_inv": ("a*x", lambda a, x: mp.findroot(lambda z: mp.ncdf(z) - a * x, 0)),
    "gamma_inv": ("a, x", lambda a, x: mp.findroot(lambda z: gamma_cdf(a, z) - x, 0.6)),
    "beta_inv": ("a, 5/2, x", lambda a, x: mp.findroot(lambda z: beta_cdf(a, z) - x, 0.2)),
    "floor": ("9*a - x", lambda a, x: 12),
    "ceil": ("x - 9*a", lambda a, x: -12),
    "sign": ("x - a", lambda a, x: -1),
    "rf": ("a, x", lambda a, x: mp.gamma(a + x) / mp.gamma(a)),
    "fac2": ("7", lambda a, x: 105),
    "stirling1": ("5, 2", lambda a, x: -50),
    "stirling2": ("5, 2", lambda a, x: 15),
    "bernoulli": ("1", lambda a, x: -0.5),
    "hyper": ("[a, 2], [3, 5/2], x", lambda a, x: mp.hyp2f2(a, 2, 3, 2.5, x)),
    "meijerg": ("[[], []], [[a, 0], []], x", bessel_form),
    "hyperu": ("a, 5/2, x", lambda a, x: mp.hyperu(a, 2.5, x)),
    "lerchphi": ("x, 2, a", lambda a, x: mp.fsum(x**k / (k + a) ** 2 for k in range(200))),
    "laguerre": ("2, a, x", lambda a, x: x * x / 2 - (a + 2) * x + (a + 1) * (a + 2) / 2),
    "hermite": ("3, a*x", lambda a, x: 8 * (a * x) ** 3 - 12 * a * x),
}

WITHOUT_EVALUATOR = ("hyper", "meijerg")

every_function = pytest.mark.parametrize("name", FUNCTIONS)


@pytest.fixture(autouse=True)
def _precision():
    with mp.workdps(40):
        yield


def call(name):
    return f"{name}({CALLS[name][0]})"


def truth(name, by=""):
    orders = by.count("a"), by.count("x")
    return mp.diff(CALLS[name][1], (mp.mpf(float(A)), mp.mpf(float(X))), orders)


def read(text):
    return Resolver(Scope(frozenset("ax")), Library()).formula(Source(text))


def value(text):
    return as_mpf(evaluate(read(text), {"a": exact(A), "x": exact(X)}, Effort(100, 5e6)))


def assert_close(found, expected, tolerance=1e-24):
    assert abs(found - expected) <= tolerance * max(abs(expected), 1e-3)


@every_function
def test_the_verifier_has_its_value_and_derivatives(name):
    assert_close(value(call(name)), truth(name))
    for by in "ax":
        assert_close(value(f"diff({call(name)}, {by})"), truth(name, by))


@every_function
def test_sympy_has_it_and_its_derivatives_print_as_formulas(name):
    translate = Translator(Variable(each, POSITIVE) for each in "ax")
    expr = translate(read(call(name)))
    at = {translate.symbols["a"]: sympy.Rational(A), translate.symbols["x"]: sympy.Rational(X)}
    assert_close(mp.mpmathify(expr.subs(at).evalf(35)), truth(name))
    assert_close(value(formula_text(expr)), truth(name))
    slope = derivative(expr, translate.symbols["x"])
    assert_close(value(formula_text(slope)), truth(name, "x"))


@every_function
def test_its_latex_reads_back(name):
    assert_close(value(typeset(call(name)) + r" \cdot 1"), truth(name))


@every_function
def test_its_spelling_in_mpmath(name):
    values = {"a": mp.mpf(float(A)), "x": mp.mpf(float(X))}
    arguments = eval(f"({CALLS[name][0].replace('^', '**')},)", values)
    assert_close(FUNCTIONS[name].in_context(mp.mp, len(arguments))(*arguments), truth(name))


@every_function
def test_an_evaluator_has_its_value_and_derivatives(name):
    rate = f"{name}({CALLS[name][0].replace('x', 'b')})^2"
    typed = find(f"(a*b*x)^0*{rate}", {"a": "(5/4, 3/2)", "b": "(1/4, 1/2)"})
    law = replace(typed, kind="hazard")
    if name in WITHOUT_EVALUATOR:
        with pytest.raises(OgiveError, match=name):
            load(law, check=False)
        return
    module = load(law, check=False)
    a, b, root = float(A), float(X), truth(name)
    assert_close(module.hazard(1.0, a, b), root**2, 1e-12)
    assert_close(module.hazard(1.0, [a, a], [b, b])[1], root**2, 1e-12)
    for found, by in zip(module.score([1.0], a, b), "ax", strict=True):
        assert_close(found, 2 * truth(name, by) * (1 / root - root), 1e-10)
