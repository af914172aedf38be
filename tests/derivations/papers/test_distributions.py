import pytest

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.papers import loading
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.estimates import estimate

PARAMETERS = 'parameters = { a = "(0, inf)", n = "integer [1, inf)" }'


def law(keys, head=""):
    return loading.loads(f"{head}\n[distributions.f]\n{PARAMETERS}\n{keys}").distributions["f"]


def general(support):
    return f'[distributions.G]\ngeneric = true\nsupport = "{support}"'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('pmf = "1/n"\nsupport = "(0, n)"', "a pmf needs a support such as"),
        ('pdf = "1/n"\nsupport = "integer [1, n]"', "defined by its pmf, cdf or sf"),
        ('quantile = "a*x"', "unknown symbol 'x'"),
        ('quantile = "a"', "must be a function of p"),
        ("generic = true", "any law, so it has no parameters"),
        ('cdf = "Phi(x)"\nsupport = "any"', "'any' is for a general baseline"),
    ],
)
def test_faults_are_named(keys, message):
    with pytest.raises(OgiveError, match=message):
        law(keys)


def test_a_discrete_support_runs_from_its_first_integer_to_its_last():
    support = law('pmf = "1/n"\nsupport = "integer (0.5, n + 1)"').support
    assert support.lower is tree.ONE
    assert support.upper is tree.add(tree.symbol("n"), tree.ONE, tree.MINUS_ONE)


@pytest.mark.parametrize(
    ("quantile", "support"),
    [("a*p/(1 - p)", "(0, inf)"), ("a*p^2", "(0, a)"), ("a + log(p/(1 - p))", "(-inf, inf)")],
)
def test_a_quantile_function_gives_its_own_support(quantile, support):
    assert law(f'quantile = "{quantile}"').support.text == support


@pytest.mark.parametrize(
    ("baseline", "cdf", "supports"),
    [
        ("any", "G.cdf(x)^a", {"(0, inf)", "(-inf, inf)", "(0, 1)"}),
        ("(2, 5)", "G.cdf(x)^a", {"(2, 5)"}),
        ("(-inf, inf)", "G.cdf(log(x))^a", {"(0, inf)"}),
        ("(-inf, inf)", "(G.cdf(x) - G.cdf(0))/G.sf(0)", {"(0, inf)"}),
    ],
)
def test_a_family_follows_its_baseline_only_if_x_goes_straight_in(baseline, cdf, supports):
    instances = [each for _, each in law(f'cdf = "{cdf}"', general(baseline)).instances]
    assert {each.support.text for each in instances} == supports
    assert len({each.expression for each in instances}) == 4
    assert not any(each.generics for each in instances)


def test_no_shipped_law_has_an_atom():
    papers = [*loading.bundled(), loading.standard_families()]
    laws = [each for paper in papers for each in paper.distributions.values()]
    assert [each.name for each in laws if atoms_of(each)] == []


@pytest.mark.parametrize("support", ["(0, inf)", "(-inf, inf)", "(0, 1)", "(2, 5)", "(-inf, -1)"])
def test_the_quantile_of_each_trial_law_inverts_its_cdf(support):
    for laws, _ in law('cdf = "G.cdf(x)^a"', general(support)).instances:
        for level in (0.125, 0.875):
            x = estimate(laws["G"].inverse, {"p": level})
            assert float(estimate(laws["G"].formula("cdf"), {"x": x})) == pytest.approx(level)
