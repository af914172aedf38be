import pytest
import sympy

from ogive.derivations.errors import OgiveError
from ogive.derivations.symbolic.printing import formula_text

a, b, i, n, x = sympy.symbols("a b i n x", positive=True)


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (1 - sympy.exp(-a * x), "1 - exp(-a*x)"),
        (1 + n - i, "n - i + 1"),
        (sympy.log(x) * x ** (b - 1) * a * (1 - sympy.exp(-b)), "a*(1 - exp(-b))*x^(b - 1)*log(x)"),
        (-3 * a / (2 * b * x**2), "-3*a/(2*b*x^2)"),
        ((a**b) ** x / sympy.sqrt(x), "a^(b*x)/sqrt(x)"),
        (sympy.gamma(a) * sympy.EulerGamma * sympy.E, "euler_gamma*exp(1)*Gamma(a)"),
        (sympy.Sum(x**i, (i, 0, n), (n, 1, sympy.oo)), "sum(sum(x^i, i, 0, n), n, 1, inf)"),
        (sympy.Piecewise((a, x < 1), (b, True)), "if(x < 1, a, b)"),
    ],
)
def test_formulas_are_printed_as_people_write_them(expr, text):
    assert formula_text(expr) == text


def test_a_function_outside_the_language_is_not_printed():
    with pytest.raises(OgiveError, match="needs airyai"):
        formula_text(sympy.airyai(x))
