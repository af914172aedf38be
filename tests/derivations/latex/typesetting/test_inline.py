import pytest

from ogive.derivations.latex.typesetting.inline import Typesetter, typeset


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
        ("rf(a + 1, k)^2*fac2(2*k - 1)", r"[(a + 1)_{k}]^{2} (2 k - 1)!!"),
        ("floor(x)^2*Phi_inv(p)", r"\left\lfloor x \right\rfloor^{2} \Phi^{-1}(p)"),
        ("hyper([], [b], z)*hermite(k, z)", r"{}_0F_1(-; b; z) \, \mathrm{H}_{k}(z)"),
        ("besseli(a, I*t)", r"\operatorname{besseli}(a, I t)"),
        ("expect(log(x))*x", r"\mathrm{E}[\log X] x"),
        ("expect(X*x)", r"\operatorname{expect}(X x)"),
        ("mean <= ete.pdf(x, b = 2)", r"\mathrm{mean} \le \mathrm{ete.pdf}(x, b = 2)"),
    ],
)
def test_a_formula_is_set_as_written(formula, tex):
    assert typeset(formula) == tex


def test_a_users_function_is_not_set_as_the_built_in_one():
    setter = Typesetter("floor(x) + sec(x)^2", own=["floor", "sec"])
    assert setter.tex(setter.root) == r"\mathit{floor}(x) + [\mathit{sec}(x)]^{2}"


def test_a_baseline_takes_its_letter():
    setter = Typesetter("G.cdf(x) + G.cdf(x, a = 2)", {"G.cdf": "G(#1)"})
    assert setter.tex(setter.root) == r"G(x) + \mathrm{G.cdf}(x, a = 2)"
