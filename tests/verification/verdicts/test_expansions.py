from dataclasses import replace

import pytest

from ogive.derivations.catalogue import lookup
from ogive.derivations.symbolic.distribution import Distribution
from ogive.verification.verdicts import expansions
from ogive.verification.verdicts.expansions import expand
from ogive.verification.verdicts.judge import judge

EXPONENTIATED_WEIBULL = "(1 - exp(-(x/s)^b))^a"


@pytest.mark.parametrize(
    "name",
    [
        "kw_ete",
        "peete",
        EXPONENTIATED_WEIBULL,
        "(1 - exp(-l*x))/(1 - (1 - a)*exp(-l*x))",
        "betainc(a, b, 1 - exp(-l*x))",
    ],
)
def test_mixtures_and_moment_series_are_verified(name):
    result = expand(Distribution(lookup.find(name)), ["mixture", "moment"], seconds=120)
    assert result.notes == ()
    assert {formula.quantity for formula in result.formulas} == {"mixture", "moment"}


def test_a_double_series_of_powers_is_verified():
    # Its triple series of Weibull densities take a minute: see benchmarks/expansions.py.
    distribution = Distribution(lookup.find("ztptlew"))
    powers = expansions.expansions(distribution, ["mixture"])[0]
    assert powers.order == ("k", "j")
    assert judge(powers.claim(distribution.definition), seconds=120).verdict == "holds"


def test_what_does_not_hold_gives_way_to_its_fallback_or_is_withheld(monkeypatch):
    distribution = Distribution(lookup.find(EXPONENTIATED_WEIBULL))
    (right,) = expansions.expansions(distribution, ["moment"])
    wrong = replace(right, states=right.states.replace("= ", "= 2*"))
    monkeypatch.setattr(
        expansions, "expansions", lambda *_: [wrong, replace(wrong, fallback=right)]
    )
    result = expand(distribution, ["moment"])
    assert result.formulas == (right,)
    assert result.notes[0].startswith("not shown: moment(r)")
    assert wrong.states not in str(result)


def test_a_divergent_moment_series_is_not_shown():
    result = expand(Distribution(lookup.find("1 - exp(-a*(exp(x) - 1)^b)")), ["moment"], seconds=2)
    assert result.formulas == ()
    assert result.notes[0].startswith("not shown")


def test_a_missing_expansion_is_noted():
    result = expand(Distribution(lookup.find("mixed_erlang")), ["mixture"])
    assert str(result) == "# no expansion was found for: mixture"
