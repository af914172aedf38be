import pytest

from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError


def parameters(cdf, domains=None, support=None):
    definition = typed_definition(cdf, domains or {}, support)
    return {parameter.name: parameter.domain.text for parameter in definition.parameters}


def test_parameters_are_positive_and_in_order_of_appearance():
    assert list(parameters("1 - (1 + x^c)^(-k)").items()) == [("c", "(0, inf)"), ("k", "(0, inf)")]


@pytest.mark.parametrize("name", ["lambda", "beta", "gamma", "zeta", "Lambda", "E", "I", "N", "S"])
def test_any_name_may_be_a_parameter(name):
    assert list(parameters(f"1 - exp(-{name}*x)")) == [name]


def test_domains_and_support_can_be_given():
    found = parameters("1 - (k/x)^a*q", {"q": "(0, 1]"}, "(k, Infinity)")
    assert found == {"k": "(0, inf)", "a": "(0, inf)", "q": "(0, 1]"}


def test_an_index_is_no_parameter():
    assert list(parameters("1 - sum(x^j/factorial(j), j, 0, n)*exp(-x)")) == ["n"]


def test_latex_gives_the_same_definition_as_plain_text():
    latex = typed_definition(r"1 - \left[1 + (x/\sigma_1)^c\right]^{-ab}, \quad x > 0", {}, None)
    assert (
        latex.expression is typed_definition("1 - (1 + (x/sigma1)^c)^(-a*b)", {}, None).expression
    )
    assert [parameter.name for parameter in latex.parameters] == ["sigma1", "c", "a", "b"]


@pytest.mark.parametrize(
    ("cdf", "message"),
    [
        ("1 - e^(-x)", "'e' is ambiguous"),
        ("alpha(1 - x)", r"product is written alpha\*\(...\)"),
        ("1 - exp(-a*t)", "must be a function of x"),
        ("print(hello)", "unknown function 'print'"),
        (r"G(x)^\alpha", "could be a function or a factor"),
        (r"1 - e^{-rate x}", "could be read in several ways"),
        (r"e^{-e^{-x}}, -\infty < x < \infty", "is not what was declared"),
        (r"1 - (k/x)^{a}, x > k", "is not what was declared"),
    ],
)
def test_refusals(cdf, message):
    with pytest.raises(OgiveError, match=message):
        typed_definition(cdf, {}, None)


def test_a_domain_for_no_parameter_is_an_error():
    with pytest.raises(OgiveError, match="no parameter 'lamda'; did you mean 'lambda'"):
        parameters("1 - exp(-lambda*x)", {"lamda": "(0, 1)"})
