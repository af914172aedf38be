"""Formulas derived for the other kinds of law are pasted back, and put before the verifier."""

import pytest

import ogive
from ogive.derivations.papers import loading
from ogive.verification.verdicts.judge import judge

HEAD = """
[distributions.G]
generic = true
support = "any"

[define]
"c(m)" = "if(m < 1, 1, q*c(m - 1)/m)"

[distributions.law]
parameters = { q = "(0, 1)", b = "(0, inf)" }
"""

# A definition, the quantities to check, and a piece of one of their formulas.
LAWS = {
    "discrete Weibull": (
        'sf = "q^((x + 1)^b)"\nsupport = "integer [0, inf)"',
        "pmf hazard quantile score",
        "q^(x^b) - q^((1 + x)^b)",
    ),
    "with extra zeros": (
        'sf = "q*exp(-b*x)"\nsupport = "integer [0, inf)"',
        "pmf hazard quantile",
        "x == 0",
    ),
    "Poisson": ('pmf = "exp(-b)*b^x/factorial(x)"', "sf hazard", "lowergamma(1 + x, b)"),
    "explicit inverse": ('quantile = "q*(p/(1 - p))^b"', "cdf pdf", "(x/q)^(1/b)"),
    "implicit inverse": ('quantile = "q*p - b*log(1 - p)"', "pdf hazard", "cdf(x)"),
    "general": ('cdf = "1 - (1 - G.cdf(x)^q)^b"', "hazard quantile", "G.quantile("),
    "recurrent": ('sf = "exp(-x)*sum(c(k)*x^k, k, 0, 3)"', "pdf", "where c(m) = if("),
}


@pytest.mark.parametrize("name", LAWS)
def test_derived_formulas_hold(name):
    definition, quantities, piece = LAWS[name]
    law = loading.loads(HEAD + definition).distributions["law"]
    derivation = ogive.derive(law, *quantities.split())
    assert piece in str(derivation)
    for formula in derivation.formulas:
        text = f'{HEAD}{definition}\n[[claims]]\nid = "1"\nstates = "{formula}"'
        result = judge(loading.loads(text).claims[0], explain=False)
        assert result.verdict == "holds", (formula.left, result.reason)


def test_a_generator_over_any_baseline_is_typeset_in_its_letters():
    text = ogive.latex("kumaraswamy(G)", "pdf", "quantile")
    assert all(piece in text for piece in ("g(x)", "G(x)", "G^{-1}"))


def test_the_mixture_of_a_family_is_in_powers_of_its_baseline():
    expansions = ogive.expand("poisson(G)", "mixture")
    assert "G.cdf(x)^" in expansions.formulas[0].states
    assert {check.verdict for check in expansions.checks} == {"holds"}


def test_a_family_of_a_paper_takes_a_particular_baseline(tmp_path):
    path = tmp_path / "paper.toml"
    path.write_text(HEAD + LAWS["general"][0])
    law = ogive.distribution(f"{path}(x/(1 + x))", fix={"q": "1/2", "b": 2})
    assert float(law.sf.subs(law.x, 1)) == pytest.approx((1 - 0.5**0.5) ** 2)
