import pytest

from ogive.derivations.latex.typesetting.inline import typeset


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        ("alpha1*x[i]^2/(2*rate)", r"\frac{\alpha_{1} x_{i}^{2}}{2 \, \mathit{rate}}"),
        ("a - (b - c)", "a - (b - c)"),
        ("a*(-b)*2", r"a (-b) \cdot 2"),
        ("exp(-x/(2*s))", "e^{-x/(2 s)}"),
        ("exp(e*x)*e^2", r"\exp(e x) (e)^{2}"),
        ("log(x)^2*log(a)", r"\log^{2}(x) \log a"),
        ("(1 - (1 - p)*q)*r", "[1 - (1 - p) q] r"),
        ("factorial(n)*factorial(n - 1)", r"n! \, (n - 1)!"),
        ("sum(w(j), j, 0, inf)*a", r"\left[\sum_{j=0}^{\infty} w(j)\right] a"),
        ("product(if(j == i, 1, j), j, 1, m)", r"\prod_{j=1,\, j \ne i}^{m} j"),
        ("lowergamma(a, x)", r"\gamma(a, x)"),
        ("lowergamma(gamma, x)", r"\operatorname{lowergamma}(\gamma, x)"),
        ("mean <= ete.pdf(x, b = 2)", r"\mathrm{mean} \le \mathrm{ete.pdf}(x, b = 2)"),
    ],
)
def test_a_formula_is_set_as_written(formula, tex):
    assert typeset(formula) == tex
