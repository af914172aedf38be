"""Scripts at points of our own choosing, against values that are known in closed form."""

import contextlib
import io
import json
import math
import re

import mpmath
import pytest

from ogive.derivations.papers import loading
from ogive.verification.results import ClaimResult, Counterexample, Witness
from ogive.verification.scripts.script import script

LAWS = """
[distributions.weibull]
cdf = "1 - exp(-x^k)"
parameters = { k = "(0, inf)" }

[distributions.power]
pdf = "k*x^(k - 1)"
support = "(0, 1)"
parameters = { k = "(0, inf)" }

[distributions.pareto]
sf = "x^(-k)"
support = "(1, inf)"
parameters = { k = "(0, inf)" }

[distributions.far]
cdf = "Phi((x - 1000)/k)"
support = "(-inf, inf)"
parameters = { k = "(0, inf)" }

[distributions.poisson]
pmf = "exp(-k)*k^x/factorial(x)"
parameters = { k = "(0, inf)" }

[distributions.jump]
cdf = "if(x < 1, (1 - exp(-x))/2, 1 - exp(-x)/2)"
parameters = {}

[distributions.logit]
quantile = "k*log(p/(1 - p))"
parameters = { k = "(0, inf)" }

[distributions.rates]
cdf = "1 - exp(-sum(r[j], j, 1, 2)^2*x)"
parameters = { "r[2]" = "(0, inf)" }

[define]
half = "1/2"
"ratio(a, b)" = "a/b"
"scaled(t)" = "j*t"
"up_to(last)" = "sum(1/2^j, j, 0, last)"
"catalan(m)" = "if(m < 1, 1, sum(catalan(j)*catalan(m - 1 - j), j, 0, m - 1))"
"even(m)" = "if(m < 1, k, odd(m - 1))"
"odd(m)" = "if(m < 1, 0, even(m - 1))"
"""


def written(left, k="2", value="0", text=LAWS):
    claim = f'[[claims]]\nid = "1"\nstates = {json.dumps(left + " = 1/3")}\n'
    paper = loading.loads(text + claim)
    at = {each.name: k for each in paper.claims[0].variables}
    result = ClaimResult(
        "1", "fails", counterexample=Counterexample(at, value, "0"), witness=Witness(at)
    )
    return script(paper, paper.claims[0], result)


def printed(text):
    with contextlib.redirect_stdout(io.StringIO()) as out, mpmath.workdps(15):
        exec(text, {})
    return out.getvalue()


def left(text):
    return re.search("^left = (.*)$", printed(text), re.MULTILINE)[1]


@pytest.mark.parametrize(
    ("side", "k", "expected"),
    [
        # Python's own arithmetic on integers would give floats, which are 1e-17 out.
        ("(ratio(1, 3) - 1/3 + 3^(-1) - if(k > 1, 1, 0)/3)*1e30 + half", "2", 0.5),
        ("sum(scaled(k), j, 1, 3) - (1 - k)^2 - (-k)^2/-k", "2", 13),
        ("up_to(inf) + up_to(1)", "2", 3.5),
        ("pdf(15)", "2", 30 * math.exp(-225)),
        ("cdf(1e-80)", "2", 1e-160),
        ("diff(cdf(2), k)", "2", 4 * math.log(2) * math.exp(-4)),
        ("mean", "1/20", math.factorial(20)),
        ("integral(k*(1 - t)^(k - 1), t, 0, 1)", "1/20", 1),
        ("median + mode", "2", math.log(2) ** 0.5 + 0.5**0.5),
        ("power.mode + power.cdf(1/2)", "2", 1.25),
        ("pareto.mean", "11/10", 11),
        ("far.variance", "1/100", 1e-4),
        ("integral(abs(t - k)*exp(-t), t, 0, inf)", "2", 1 + 2 * math.exp(-2)),
        ("diff(integral(if(t < k, 3, 1), t, 0, 5), k)", "2", 2),
        ("integral(sin(k*t)/t, t, 0, inf)", "2", math.pi / 2),
        ("limit((1 + k/t)^t, t, inf) + limit(sin(k*t)/t, t, 0)", "2", math.exp(2) + 2),
        ("sum(1/j^k, j, 1, inf)", "11/10", float(mpmath.zeta(1.1))),
        ("sum((-1)^j/sqrt(j + 1), j, 0, inf)", "2", float(mpmath.altzeta(0.5))),
        ("sum((1 - (-1)^j)/j^k, j, 1, inf)", "2", math.pi**2 / 4),
        ("sum((-k)^j/factorial(j), j, 0, inf)", "100", math.exp(-100)),
        ("sum((-1)^j*Gamma(k)/(factorial(j + 1)*Gamma(k - j)), j, 0, inf)", "3/10", 10 / 3),
        ("sum((-1)^j*binomial(i, j)/(j + 1)/k^i, [j, i], 0, inf)", "2", 2 * math.log(2)),
        ("sum(binomial(i, j)*binomial(j, m)/k^i, [i, j, m], 0, inf)", "30", 10 / 9),
        ("sum(k^(-abs(j)), j, -inf, inf)*product(1 - 1/j^2, j, 2, inf)", "2", 1.5),
        ("sum(g[1]^2, g, compositions(3, 2))", "2", 14),
        ("poisson.variance + poisson.median + poisson.mode", "7/2", 9.5),
        ("poisson.pgf(half)*poisson.sf(3/2)", "2", math.exp(-1) * (1 - 3 * math.exp(-2))),
        ("jump.mean", "2", 1),
        ("logit.variance + logit.pdf(0)", "2", 4 * math.pi**2 / 3 + 1 / 8),
        ("power.fisher(k, k)", "2", 1 / 4),
        ("cf(1, k = 1)", "2", 0.5 + 0.5j),
        ("catalan(30) + diff(even(4)^2, k)", "2", math.comb(60, 30) // 31 + 4),
        ("hyper([1, 1], [2], -half) + Phi(Phi_inv(half/k))", "2", 2 * math.log(1.5) + 0.25),
    ],
)
def test_a_side_is_computed(side, k, expected):
    found = complex(left(written(side, k)).replace(" ", ""))
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_derivative_by_one_entry_of_a_vector():
    claim = '[[claims]]\nid = "1"\nof = "rates"\nstates = "diff(cdf(1), r[2]) = 0"'
    paper = loading.loads(LAWS + claim)
    result = ClaimResult("1", "holds", witness=Witness({"r": ["1/2", "3/2"]}))
    assert float(left(script(paper, paper.claims[0], result))) == pytest.approx(4 * math.exp(-4))


@pytest.mark.parametrize(
    "side",
    [
        "sum((3/2)^j, j, 0, inf)",
        "sum((-3/2)^j, j, 0, inf)",
        "sum(1/j, j, 1, inf)",
        "sum((1 + 10/j)/j^0.95, j, 1, inf)",
        "pareto.moment(k)",
        "integral(exp(t), t, 0, inf)",
        "integral(exp(-t)/t, t, 0, 1)",
    ],
)
def test_a_divergent_side_shows_its_growth(side):
    out = printed(written(side, value="diverges"))
    sizes = [abs(mpmath.mpf(each)) for each in re.findall(r"^  .*: (.*)$", out, re.MULTILINE)]
    assert len(sizes) > 2 and sizes == sorted(set(sizes))
    assert "left = no limit found\nright = 0.333333333333333\n" in out


def test_a_side_without_a_value_is_called_undefined():
    assert left(written("1/(k - 2)")) == "undefined"


def test_the_papers_names_are_kept():
    text = written("ratio(moment(2), hazard(half))")
    for line in ("def cdf(x):", "def moment(r):", "def ratio(a, b):", "half = 1 / mpf(2)"):
        assert line in text.splitlines()
    assert "return pdf(x) / sf(x)" in text
    assert set(re.findall(r"^(?:from|import) (\w+)", text, re.MULTILINE)) == {"mpmath"}


def test_any_name_of_the_users_is_safe_in_python():
    words = "lambda lambda_ class None print mp mpf series left gamma beta __name__ CUTS"
    names = words.split()
    parameters = ", ".join(f'{name} = "(0, inf)"' for name in names)
    text = f"""
    [distributions.d]
    cdf = "1 - exp(-x/({" + ".join(names)}))"
    parameters = {{ {parameters} }}
    [define]
    "show(def)" = "def*Gamma(gamma)*Beta(beta, 1)"
    "quad(fsum)" = "sum(fsum/2^import, import, 1, inf)"
    """
    assert float(left(written("show(mean) + quad(1)", text=text))) == pytest.approx(len(names) + 1)
