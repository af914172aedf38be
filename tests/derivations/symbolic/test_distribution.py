"""Each derived formula is printed, read back, and compared with numerical differentiation."""

from dataclasses import replace

import mpmath
import pytest

from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError
from ogive.derivations.export.formulas import derive
from ogive.derivations.papers import loading, schema
from ogive.derivations.symbolic.distribution import Distribution

# The key and formula of a definition, its parameters, and its support.
DEFINITIONS = {
    "burr": ("cdf", "1 - (1 + x^c)^(-k)", "c k", "(0, inf)"),
    "odd_log_logistic": ("cdf", "(exp(b*x) - 1)^a/(1 + (exp(b*x) - 1)^a)", "a b", "(0, inf)"),
    "sine_rayleigh": ("cdf", "sin(pi/2*(1 - exp(-a*x^2)))", "a", "(0, inf)"),
    "lognormal": ("cdf", "Phi((log(x) - m)/s)", "m s", "(0, inf)"),
    "gamma": ("cdf", "lowergamma(a, b*x)/Gamma(a)", "a b", "(0, inf)"),
    "gumbel": ("cdf", "exp(-exp(-(x - m)/s))", "m s", "(-inf, inf)"),
    "unit_gompertz": ("cdf", "exp(-a*(x^(-b) - 1))", "a b", "(0, 1)"),
    "laplace": ("cdf", "if(x < m, exp(x - m)/2, 1 - exp(m - x)/2)", "m", "(-inf, inf)"),
    "lindley": ("sf", "(1 + t + t*x)/(1 + t)*exp(-t*x)", "t", "(0, inf)"),
    "chen": ("cumhazard", "a*(exp(x^b) - 1)", "a b", "(0, inf)"),
    "linear_rate": ("hazard", "a + b*x", "a b", "(0, inf)"),
    "ailamujia": ("pdf", "4*a^2*x*exp(-2*a*x)", "a", "(0, inf)"),
}


def paper_of(name):
    if name in loading.bundled_names():
        return loading.bundled_paper(name)
    kind, formula, parameters, support = DEFINITIONS[name]
    table = {
        kind: formula,
        "support": support,
        "parameters": dict.fromkeys(parameters.split(), "(0, inf)"),
    }
    return loading.read_paper(schema.PaperTable(distributions={name: table}), name, name)


def pasted(paper, formula, size):
    claim = schema.ClaimTable(id="pasted", states=str(formula), sample_size=size)
    return replace(paper, table=paper.table.model_copy(update={"claims": [claim]})).reread("pasted")


@pytest.mark.parametrize("name", [*DEFINITIONS, *loading.bundled_names()])
def test_every_derived_formula_is_true(name, evaluate, point):
    paper = paper_of(name)
    distribution = Distribution(paper.distributions[name])
    formulas = derive(distribution).formulas
    assert len(formulas) >= 7
    for formula in formulas:
        claim = pasted(paper, formula, distribution.n.name)
        left, right = claim.relations[0].args
        at = point(claim.variables)
        if formula.quantity == "quantile":
            x = evaluate(right, at)
            assert mpmath.almosteq(evaluate(claim.of.formula("cdf"), at | {"x": x}), at["p"], 1e-20)
        else:
            assert mpmath.almosteq(evaluate(left, at), evaluate(right, at), 1e-18), formula.left


@pytest.mark.parametrize("name", ["burr", "sine_rayleigh", "lindley", "linear_rate", "ztptlew"])
def test_a_quantile_in_closed_form_is_found(name):
    assert Distribution(paper_of(name).distributions[name]).quantile is not None


def test_what_cannot_be_derived_is_noted():
    derivation = derive(Distribution(loading.bundled_paper("ehypo").distributions["ehypo"]))
    assert derivation.omitted == ("score", "hessian")
    assert "# no closed form was found for the quantile" in str(derivation)
    assert "--fix m=2" in str(derivation)


def test_a_vector_of_known_length_has_a_score_by_each_entry(evaluate):
    paper = loading.bundled_paper("ehypo")
    distribution = Distribution(paper.distributions["ehypo"].fix({"m": 2}))
    formulas = derive(distribution, ["score"]).formulas
    assert [each.left for each in formulas] == ["score(alpha[1])", "score(alpha[2])", "score(k)"]
    at = {"m": 2, "alpha": [0.5, 1.75], "k": 2.5, "n": 2, "x[]": [0.75, 2]}
    for formula in formulas:
        left, right = pasted(paper, formula, "n").relations[0].args
        assert mpmath.almosteq(evaluate(left, at), evaluate(right, at), 1e-18)


def test_negative_exponents_are_not_cleared():
    derivation = derive(Distribution(typed_definition("1 - exp(-x*(a + 2))", {}, None)), ["cdf"])
    assert str(derivation) == "cdf(x) = 1 - exp(-(a + 2)*x)"


@pytest.mark.parametrize("number", ["9^9^9^9", "factorial(10^9)", "digamma(10^9)"])
def test_numbers_too_large_to_work_out_are_refused(number):
    with pytest.raises(OgiveError, match="too large"):
        Distribution(typed_definition(f"1 - exp(-x*{number})", {}, None))


def test_nested_sums_are_not_written_out_without_end():
    text = "a"
    for index in "ijklmnop":
        text = f"sum({text} + {index}, {index}, 1, 15)"
    assert Distribution(typed_definition(f"1 - exp(-x*{text})", {}, None)).cdf.count_ops() < 10**5


def test_an_unknown_quantity_gets_a_suggestion():
    with pytest.raises(OgiveError, match="cannot derive 'hesian'; did you mean 'hessian'"):
        derive(Distribution(typed_definition("1 - exp(-x)", {}, None)), ["hesian"])
