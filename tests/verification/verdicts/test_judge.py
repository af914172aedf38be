import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import pytest

from ogive.derivations.papers import loading
from ogive.verification.sampling.points import is_fractional
from ogive.verification.verdicts.curves import curves
from ogive.verification.verdicts.judge import examine, judge
from ogive.verification.verdicts.proof import is_proved
from ogive.verification.verdicts.trials import Finding
from ogive.verification.verdicts.witnesses import restored

PDF = "alpha*lambda*exp(-lambda*x)*(1 - exp(-lambda*x))^(alpha - 1)"
MEAN = "alpha/lambda*sum((-1)^j*binomial(alpha - 1, j)/(j + 1)^2, j, 0, inf)"


def test_a_counterexample_can_be_checked_by_hand(claim_of):
    example = judge(claim_of("mean = digamma(alpha + 1)/lambda")).counterexample
    alpha, rate = (Fraction(example.at[name]) for name in ("alpha", "lambda"))
    printed = mp.digamma(alpha + 1) / float(rate)
    assert float(example.right) == pytest.approx(printed, rel=1e-14)
    assert float(example.left) == pytest.approx(printed + mp.euler / float(rate), rel=1e-14)


@pytest.mark.parametrize(
    ("states", "pattern"),
    [
        (f"pdf(x) = {PDF}/alpha", "always off by the factor 1/alpha, right over left"),
        (f"pdf(x) = {PDF} - 3*lambda", "the right side is always too small by 3*lambda"),
        ("quantile(p) = -log(1 - p^alpha)/lambda", "agrees at every point tried for alpha = 1"),
        ("mode = log(alpha)/lambda", "agrees at every point tried for alpha > 1"),
        ("hazard(x) >= lambda", "true at every point tried for alpha <= 1"),
        (
            f"mean = {MEAN.replace('inf', 'floor(alpha)')}",
            "agrees at every point tried for integer alpha",
        ),
    ],
)
def test_patterns(claim_of, states, pattern):
    result = judge(claim_of(states))
    assert (result.verdict, result.pattern) == ("fails", pattern)


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_in_part_of_the_range_is_not_blamed_on_a_scale(claim_of, seed):
    states = "cdf(x) = if(cdf(x) < 3/4, (1 - exp(-lambda*x))^alpha, 1)"
    result = judge(claim_of(states), seed)
    assert (result.verdict, result.pattern) == ("fails", "")


def test_a_region_may_bound_two_parameters(claim_of):
    result = judge(claim_of("abs(alpha - 1) + abs(lambda - 2) = alpha + lambda - 3"))
    assert result.pattern == "agrees at every point tried for alpha > 1 and lambda > 2"


def test_a_factor_is_found_where_the_only_integer_hides_it(claim_of):
    result = judge(claim_of("l*alpha^3 = l", l="(-1, 1)"))
    assert result.pattern == "always off by the factor 1/alpha^3, right over left"


def test_the_mode_of_a_beta_law_is_right_where_it_is_inside(claim_of):
    head = """[distributions.d]
        cdf = "betainc(a, b, x)"
        support = "[0, 1]"
        parameters = { a = "(0, inf)", b = "(0, inf)" }"""
    result = judge(claim_of("mode = (a - 1)/(a + b - 2)", head), seconds=120)
    assert result.pattern == "agrees at every point tried for a > 1 and b > 1"


def test_a_lost_power_of_the_scale_is_not_blamed_on_the_skew(claim_of):
    head = """[distributions.d]
        pdf = "exp(-abs(x)/(v*(1 + l*if(x < 0, -1, 1))))/(2*v)"
        support = "(-inf, inf)"
        parameters = { v = "(0, inf)", l = "(-1, 1)" }"""
    result = judge(claim_of("central_moment(3) = 4*l*(3 + l^2)", head), seconds=120)
    assert result.pattern == "always off by the factor 1/v^3, right over left"


def test_a_counterexample_names_the_baseline_that_refutes(claim_of):
    claim = claim_of("G.mean > G.median", "[distributions.G]\ngeneric = true")
    result = judge(claim)
    assert "left-skewed Weibull" in result.counterexample.at["G"]
    assert result.counterexample.at["G"] in result.reason
    assert float(result.counterexample.left) == pytest.approx(0.2 * mp.gamma(mp.mpf(7) / 6))
    assert restored(claim, result.witness)[0] is claim.instances[2][1]


def test_a_discrete_law_is_plotted_at_its_integers(claim_of):
    head = '[distributions.d]\npmf = "(1 - q)*q^x"\nparameters = { q = "(0, 1)" }'
    claim = claim_of("sf(x) = q^x", head)
    found = curves(claim, 0, pickle.loads(pickle.dumps(judge(claim).record)))
    assert found.variable == "x" and all(x == int(x) for x in found.at)
    ratios = [left / right for left, right in zip(found.left, found.right, strict=True)]
    assert ratios == pytest.approx([ratios[0]] * len(ratios))


def test_a_series_is_tried_between_the_integers(claim_of):
    result, inquiry = examine(claim_of(f"mean = {MEAN}"), 0, 60, explaining=60)
    assert result.verdict == "holds"
    precise = [trial for trial in inquiry.found(Finding.AGREES) if trial.digits >= 12]
    assert any(is_fractional(trial.point["alpha"]) for trial in precise)


def test_the_order_of_a_multiple_sum_is_reported():
    claim = next(each for each in loading.bundled_paper("kw_ete").claims if each.id == "9")
    assert judge(claim).notes == ("summed over j, then k (innermost first)",)


def test_a_claim_that_holds_says_where_it_has_no_meaning(claim_of):
    head = '[distributions.p]\nsf = "(1 + x)^(-a)"\nparameters = { a = "(0, inf)" }'
    result = judge(claim_of("mean = exp(-2*log(sqrt(a - 1)))", head))
    assert result.verdict == "fails"  # it is real, and negative
    result = judge(claim_of("sqrt(mean) = 1/sqrt(a - 1)", head))
    assert result.verdict == "holds"
    assert "a condition may be missing" in result.notes[0]


def test_the_seed_alone_decides_the_result(claim_of):
    claim = claim_of(f"mean = {MEAN}*lambda")
    assert judge(claim, 3) == judge(claim, 3) != judge(claim, 4)


def test_time_running_out_is_undecided(claim_of):
    result = judge(claim_of(f"mean = {MEAN}"), seconds=0.001)
    assert (result.verdict, result.counterexample) == ("undecided", None)
    assert "within 0.001 seconds" in result.reason


@pytest.mark.parametrize(
    ("states", "proved"),
    [
        (f"pdf(x) = {PDF}", True),
        ("score(alpha) = n/alpha + sum(log(1 - exp(-lambda*x[i])), i, 1, n)", True),
        ("score(alpha) = 1/alpha + sum(log(1 - exp(-lambda*x[i])), i, 1, n)", False),
        ("sqrt((alpha - 1)^2) = alpha - 1", False),
        ("((alpha - 1)^2)^lambda = (alpha - 1)^(2*lambda)", False),
        ("sum(x[i], i, 1, n)^2 = n*sum(x[i]^2, i, 1, n)", False),
    ],
)
def test_only_identities_are_proved(claim_of, states, proved):
    assert is_proved(claim_of(states)) is proved


def benchmark(name, *arguments):
    script = Path(__file__).parents[3] / "benchmarks" / name
    result = subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_derived_formulas_pass_when_pasted_back():
    assert "3 cases" in benchmark("pasted_back.py", "peete", "mixed_erlang", "bivariate_peete")


def test_a_sample_of_mutants_is_caught():
    table = benchmark("mutations.py", "--share", "0.15", "--jobs", "0", "mixed_erlang", "ehypo")
    assert int(table.split("relative 1e-8")[-1].split()[0]) >= 5


def test_an_outer_sum_of_integrals_that_falls_too_slowly_does_not_hold(claim_of):
    states = "1/(a - 0.3) = sum(integral(t^j*(1 - t)^(a - 0.3), t, 0, 1), j, 0, inf)"
    result = judge(claim_of(states, head="", a="0.2"), explain=False)
    assert result.verdict == "undecided"
    assert "no faster than 1/j" in result.reason
