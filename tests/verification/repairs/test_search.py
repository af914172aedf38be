from pathlib import Path

import pytest

from ogive.derivations.papers import loading
from ogive.verification.repairs.inlining import inlined
from ogive.verification.repairs.search import repair
from ogive.verification.verdicts.judge import judge

CORPUS = Path(__file__).parents[1] / "corpus"


def repaired(paper, id_):
    claim = next(each for each in paper.claims if each.id == id_)
    return repair(paper, claim, sound=claim.defines, seconds=120)


@pytest.mark.parametrize(
    ("source", "id_", "fragment"),
    [
        ("kw_ete", "25", "1/(1 - delta)*log(sum("),
        ("kw_ete", "renyi_step1", "sum(v(k, j)*"),
        ("ehypo", "likelihood_n2", "+ exp(-x[j]*alpha[1])*alpha[1]*alpha[2]"),
        ("kw_ete", "delta1", "= 2*mean*cdf(mean) -"),
        ("kw_ete", "36", "/factorial(i + k - 1 - j)"),
        ("kw_ete", "46", "x[i]*theta*beta*G(x[i])"),
        ("kw_ete", "51", "= -E*sum(x[i], i, 1, n)"),
        ("mixed_erlang", "thm5", "binomial(n + i + k - 1, n + i - 1)"),
        ("ztptlew", "9", "= a*sum("),
        ("ztptlew", "loglik", "+ (b - 1)*sum(log(x[i])"),
        (CORPUS / "exponentiated_weibull.toml", "9", "lowergamma"),
        (CORPUS / "lindley.toml", "10", "44*theta^2"),
        (CORPUS / "lindley.toml", "11", ", -1)"),
        (CORPUS / "general_baseline.toml", "density_false", "*G.cdf(x)^(a - 1)*"),
        (CORPUS / "discrete.toml", "poisson_cf_conjugate", "exp(I*t)"),
        (CORPUS / "discrete.toml", "poisson_mode_rounded_up", "floor(l)"),
        (CORPUS / "quantile_functions.toml", "pareto_hazard_false", "1 - k*x"),
        (CORPUS / "pareto_i.toml", "11", "exp(t*v)"),
    ],
)
def test_known_slips(source, id_, fragment):
    assert fragment in repaired(loading.find_papers(source)[0], id_).states


def test_a_series_that_no_small_change_mends_gets_a_true_expansion():
    paper = loading.bundled_paper("kw_ete")
    found = repaired(paper, "37")
    assert "sum(" in found.states and found.states != paper.reread("37").as_read


def test_a_narrower_domain():
    found = repaired(loading.load(CORPUS / "lindley.toml"), "6")
    assert (found.states, found.where) == ("mode = (1 - theta)/theta", {"theta": "(0, 1]"})


def test_the_derived_formula_when_no_small_change_helps(paper_of):
    paper = paper_of("hazard(x) = lambda + sin(alpha*x)")
    found = repaired(paper, "1")
    assert "derived" in found.note
    assert judge(paper.reread("1", found.states), seed=5).verdict == "holds"


@pytest.mark.parametrize("wrong", ["lambda*exp(-lambda*x)*(1 - exp(-lambda*x))^(alpha - 1)", "x"])
def test_another_name_for_a_quantity_gets_the_same_repair(paper_of, wrong):
    defines = '[define]\n"f(t)" = "g(t)"\n"g(t)" = "pdf(t)"'
    plain, named = (paper_of(f"{left}(x) = {wrong}", keys=defines) for left in ("pdf", "f"))
    expected = repair(plain, plain.claims[0]).states
    assert repair(named, named.claims[0]).states == expected.removeprefix("pd")


def test_a_series_beyond_any_edit_gets_the_derived_expansion(paper_of):
    paper = paper_of("mean = sum(sin(alpha)/factorial(j), j, 0, inf)")
    found = repaired(paper, "1")
    assert "derived" in found.note and found.states.startswith("mean = ")


def test_a_recurrence_is_repaired_where_it_is_defined():
    paper = loading.load(CORPUS / "general_baseline.toml")
    found = repaired(paper, "recurrence_false")
    assert found.states == "c(k) = binomial(a, k)"
    assert judge(paper.reread("recurrence_false", define=found.define), seed=5).verdict == "holds"


def test_a_name_of_the_claims_own_is_written_out(paper_of):
    paper = paper_of("cdf(x) = u(x)^alpha", keys='define = { "u(t)" = "1 + exp(-lambda*t)" }')
    found = repaired(paper, "1")
    assert (found.states, found.through) == ("cdf(x) = (1 - exp(-lambda*x))^alpha", None)


def test_a_fault_in_a_defined_name_is_written_out(paper_of):
    paper = paper_of("cdf(x) = G(x)^alpha", keys='[define]\n"G(t)" = "1 - exp(lambda*t)"')
    found = repair(paper, paper.claims[0])
    assert found.states == "cdf(x) = (1 - exp(-lambda*x))^alpha"
    assert found.through == ("G", "1 - exp(-lambda*t)")


def test_nothing_is_offered_for_a_claim_that_holds_or_is_beyond_help(paper_of):
    for states in ("sf(x) = 1 - cdf(x)", "median = erf(alpha)*zeta(lambda + 2) + sin(alpha)"):
        assert repaired(paper_of(states), "1") is None


def test_inlining_keeps_precedence_and_follows_other_names():
    defines = {"u": (("t",), "1 - t"), "w": (("j",), "u(j + 1)^2"), "c": ((), "2*b")}
    assert inlined("y = c*w(-k)", "u", defines) == "y = c*((1 - ((-k) + 1))^2)"


def test_the_subject_of_an_inequality_is_not_edited(paper_of):
    paper = paper_of("diff(hazard(x), x) >= 0", keys='given = ["alpha > 0.9"]')
    found = repaired(paper, "1")
    assert (found.states, found.where) == ("diff(hazard(x), x) >= 0", {"alpha": "(1, inf)"})
