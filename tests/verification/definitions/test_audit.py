import pytest

from ogive.derivations.catalogue.lookup import find
from ogive.derivations.papers import loading
from ogive.verification.definitions.audit import check_distribution


def defined(kind, formula, domain="(0, inf)"):
    text = f'[distributions.d]\n{kind} = "{formula}"\nparameters = {{ a = "{domain}" }}'
    return loading.loads(text).distributions["d"]


@pytest.mark.parametrize(
    ("definition", "note"),
    [
        (defined("hazard", "a*x"), None),
        (defined("pdf", "a*exp(-a*x)"), None),
        (defined("cdf", "1 - 1/log(exp(1) + x)^a"), None),
        (defined("hazard", "exp(-a*x)"), "cure fraction"),
        (defined("cdf", "a*(1 - exp(-x))", "(0, 1)"), "cure fraction"),
        (defined("pdf", "a^2*exp(-a*x)"), "does not rise to 1"),
        (defined("cdf", "1 - exp(-a*x - 1)"), "does not start from 0"),
        (defined("cdf", "(1 - exp(-x))*(1 + a*exp(-x))", "(-2, 2)"), "is negative"),
    ],
    ids=lambda value: getattr(value, "text", ""),
)
def test_validity(definition, note):
    result = check_distribution(definition, 0, 60)
    assert result.valid is (note is None)
    assert note in result.notes[0] if note else not result.notes


@pytest.mark.parametrize(
    ("text", "combinations"),
    [
        ("ztptlew", None),
        ("mixed_erlang", None),
        ("ehypo", None),
        ("kw_ete", {"beta*(1 - exp(-lambda))"}),
        ("bivariate_peete", {"beta1*(1 - exp(-lambda1))", "beta2*(1 - exp(-lambda2))"}),
        ("1 - exp(-a*x)^b", {"a*b"}),
        ("1 - exp(-a*(x/s)^k)", {"a/s^k"}),
        ("(1 - exp(-a*x - b*x))^(c*d)", {"a + b", "c*d"}),
    ],
)
def test_identifiability(text, combinations):
    result = check_distribution(find(text), 0, 60)
    assert result.valid is True
    assert result.identifiable is (combinations is None)
    assert set(result.combinations) == (combinations or set())
