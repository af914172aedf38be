"""Each expansion is summed term by term, at a point where it ends or converges fast."""

import mpmath
import pytest

from ogive.derivations.catalogue import lookup
from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError
from ogive.derivations.expansions.results import EXPANDABLE
from ogive.derivations.expansions.termwise import expansions
from ogive.derivations.export import equations
from ogive.derivations.export.formulas import derive
from ogive.derivations.symbolic.distribution import Distribution

ARGUMENTS = {"x": 0.625, "r": 2, "t": 0.125, "i": 2, "n": 3}
MARSHALL_OLKIN = "(1 - exp(-l*x))/(1 - (1 - a)*exp(-l*x))"


def typed(cdf, support=None, **domains):
    return Distribution(typed_definition(cdf, domains, support))


@pytest.mark.parametrize(
    ("cdf", "support", "at"),
    [
        ("1 - (1 - (1 - exp(-c*x))^a)^b", None, {"a": 2, "b": 2, "c": 1.5}),
        (MARSHALL_OLKIN, None, {"a": 1.03125, "l": 1.5}),
        ("betainc(a, b, 1 - exp(-l*x))", None, {"a": 3, "b": 2, "l": 1.5}),
        ("(1 - (1 + x/c)^(-k))^a", None, {"a": 3, "c": 1.5, "k": 7}),
        ("1 - (1 - exp(-(c/x)^b))^a", None, {"a": 2, "b": 6, "c": 0.5}),
        ("(1 + x^(-c))^(-d)", None, {"c": 6, "d": 1.5}),
        ("1 - (1 - x^a)^b", "(0, 1)", {"a": 2, "b": 3}),
        ("(1 - (k/x)^c)^a", "(k, inf)", {"a": 2, "c": 7, "k": 0.5}),
        ("(1 + q)*(1 - exp(-x^2)) - q*(1 - exp(-x^2))^2", None, {"q": 0.25}),
    ],
)
def test_every_expansion_sums_to_its_quantity(cdf, support, at, evaluate):
    of = typed(cdf, support)
    found = expansions(of)
    assert {each.quantity for each in found} >= set(EXPANDABLE) - {"mgf"}
    for expansion in found:
        claim = expansion.claim(of.definition)
        assert all(evaluate(condition, at | ARGUMENTS) for condition in claim.given)
        with mpmath.workdps(15):
            left, right = (evaluate(side, at | ARGUMENTS, 12) for side in claim.relations[0].args)
        assert mpmath.almosteq(left, right, 1e-9), expansion.states


def test_the_weights_and_the_order_of_summation_are_explicit():
    density = expansions(Distribution(lookup.find("kw_ete")), ["mixture"])[-1]
    assert density.weights == ("(-1)^(j + k)*binomial(alpha, j)*binomial(j*theta, k)",)
    assert "a mixture of exponential distributions" in str(density)
    assert "summed over k, then j" in str(density)


def test_two_series_cover_what_one_cannot():
    assert [each.where["a"] for each in expansions(typed(MARSHALL_OLKIN), ["moment"])] == [
        "(0, 2)",
        "(1/2, inf)",
    ]


def test_a_domain_inside_the_range_needs_no_condition():
    (moment,) = expansions(typed(MARSHALL_OLKIN, a="(0, 1)"), ["moment"])
    assert "a" not in moment.where


def test_heavy_tails_limit_the_moments_and_the_mgf():
    (moment,) = expansions(typed("1 - (1 - exp(-x^(-b)))^a"), ["moment"])
    assert moment.given == ("b > r", "a*b > r")
    (mgf,) = expansions(typed("1 - (1 - (1 - exp(-c*x))^a)^b"), ["mgf"])
    assert mgf.where == {"t": "(-inf, c*min(1, b))"}


def test_indices_keep_clear_of_the_parameters():
    (moment,) = expansions(typed("(1 - exp(-r*x^j))^k"), ["moment"])
    assert moment.states.startswith("moment(s) = sum(")
    assert moment.order == ("l",)


@pytest.mark.parametrize("name", ["mixed_erlang", "ehypo", "bivariate_peete"])
def test_a_distribution_without_a_baseline_has_none(name):
    assert expansions(Distribution(lookup.find(name))) == []


def test_an_unknown_quantity_gets_a_suggestion():
    with pytest.raises(OgiveError, match="did you mean 'mixture'"):
        expansions(typed("x", "(0, 1)"), ["mixtrue"])


def test_expansions_fit_the_page(pdflatex):
    of = Distribution(lookup.find("ztptlew"))
    text = equations.expansions(expansions(of))
    assert r"\mu'_{r} &= \sum_{j=1}^{\infty}" in text
    assert pdflatex(equations.document(derive(of, ["cdf"]), [text])) == []
