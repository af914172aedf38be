import pytest

from ogive.derivations.catalogue.lookup import find
from ogive.derivations.papers import loading
from ogive.verification.definitions.audit import check_distribution

COUNTS = "integer [0, inf)"
GEV = "(if(a < 0, 1/a, -inf), if(a > 0, 1/a, inf))"
GENERAL = "[distributions.G]\ngeneric = true\n"


def defined(kind, formula, domain="(0, inf)", support=None, head=""):
    text = f'{head}[distributions.d]\n{kind} = "{formula}"\nparameters = {{ a = "{domain}" }}'
    text += f'\nsupport = "{support}"' if support else ""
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
        (defined("cdf", "(1 - exp(-x))*(1 + a*exp(-x)/500)"), "is negative"),
        (defined("cdf", "exp(-(1 - a*x)^(1/a))", "(-1, 1)", GEV), None),
        (defined("pmf", "(1 - a)*a^x", "(0, 1)"), None),
        (defined("pmf", "a^x", "(0, 1)"), "does not rise to 1"),
        (defined("sf", "exp(-a*(x + 1)^2)", support=COUNTS), None),
        (defined("cdf", "1 - exp(-a*(x - 1)^2)", support=COUNTS), "the mass is negative"),
        (defined("cdf", "(x/6)^a", support="integer [1, 5]"), "stops short of 1"),
        (defined("quantile", "(p^a - (1 - p)^a)/a"), None),
        (defined("quantile", "p - a*p^2", "(0, 1)"), "slope of the quantile is negative"),
        (defined("quantile", "if(p < 1/2, a*p, a*p/4)"), "step of the quantile"),
        (defined("quantile", "a*log(p)", support="(0, inf)"), "outside the support"),
        (defined("cdf", "if(x < a, 1 - exp(-x), (1 - exp(-x))^2)"), "at x = a is negative"),
        (defined("cdf", "G.cdf(x)^a", head=GENERAL), None),
        (defined("cdf", "G.cdf(x)*(1 + a*G.sf(x))", head=GENERAL), "where G is the Weibull"),
    ],
    ids=lambda value: getattr(value, "text", ""),
)
def test_validity(definition, note):
    result = check_distribution(definition, 0, 60)
    assert result.valid is (note is None)
    assert note in result.notes[0] if note else not result.notes


@pytest.mark.parametrize(
    ("definition", "place"),
    [
        (defined("cdf", "if(x < a, (1 - exp(-x))/2, 1 - exp(-x)/2)"), "x = a"),
        (defined("cdf", "1 - a*exp(-x)", "(0, 1)", "[0, inf)"), "x = 0"),
        (defined("cdf", "if(x < 2, 1 - exp(-a*x), 1)", support="(0, 2]"), "x = 2"),
    ],
)
def test_atoms_are_reported(definition, place):
    result = check_distribution(definition, 0, 60)
    assert (result.valid, result.identifiable, result.atoms) == (True, True, (place,))
    assert f"an atom at {place}" in result.notes[0]


@pytest.mark.parametrize(
    ("table", "combinations"),
    [
        ('pmf = "(1 - exp(-a*b))*exp(-a*b*x)"', ("a*b",)),
        ('pmf = "Gamma(x + a)/(Gamma(a)*factorial(x))*b^x/(1 + b)^(x + a)"', ()),
        ('quantile = "-(a + b)*log(1 - p)"', ("a + b",)),
        ('quantile = "a*p^b"', ()),
        ('hazard = "if(x < a, b, 1)"', ()),
        ('cdf = "(G.cdf(x)^a)^b"\nsupport = "(0, inf)"', ("a*b",)),
    ],
)
def test_identifiability_of_other_kinds(table, combinations):
    parameters = 'parameters = { a = "(0, inf)", b = "(0, inf)" }'
    paper = loading.loads(f"{GENERAL}[distributions.d]\n{table}\n{parameters}")
    result = check_distribution(paper.distributions["d"], 0, 60)
    assert (result.identifiable, result.combinations) == (not combinations, combinations)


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


def test_a_family_in_the_odds_of_its_baseline_is_valid():
    family = """
    [distributions.G]
    generic = true
    [distributions.odd]
    cdf = "1 - exp(-a*G.cdf(x)/(1 - G.cdf(x)))"
    parameters = { a = "(0, inf)" }
    """
    assert check_distribution(loading.loads(family).distributions["odd"], 0, 120).valid
