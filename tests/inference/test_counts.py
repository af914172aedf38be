"""Fits of discrete laws, and of laws that are given by a quantile function."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import ogive
from ogive.derivations.papers import loading
from ogive.inference import tables

# Bortkiewicz (1898): deaths by horse kick in ten Prussian corps, over twenty years.
KICKS = np.repeat([0, 1, 2, 3, 4], [109, 65, 22, 3, 1])
LAWS = """
[distributions.poisson]
pmf = "exp(-m)*m^x/factorial(x)"
parameters = { m = "(0, inf)" }

[distributions.exponential]
cdf = "1 - exp(-r*x)"
parameters = { r = "(0, inf)" }

[distributions.logit]
quantile = "m + s*log(p/(1 - p))"
parameters = { m = "(-inf, inf)", s = "(0, inf)" }
"""


def test_the_test_of_a_poisson_fit():
    found = ogive.fit("poisson", KICKS)
    assert [*found.estimates.values(), *found.se.values()] == pytest.approx(
        [0.61, math.sqrt(0.61 / 200)], rel=1e-6
    )
    assert found.confirmed and found.warnings == ()
    # Only 4.8 are expected from 3 on.
    assert [(c.low, c.high, c.observed) for c in found.cells] == [
        (0, 0, 109),
        (1, 1, 65),
        (2, math.inf, 26),
    ]
    law = stats.poisson(0.61)
    test = stats.chisquare([109, 65, 26], 200 * np.array([*law.pmf([0, 1]), law.sf(1)]), ddof=1)
    expected = {"chi2": test.statistic, "chi2_df": 1, "chi2_p": test.pvalue}
    assert found.statistics == pytest.approx(expected, rel=1e-4)
    assert found.evaluate("pmf", 2) == pytest.approx(law.pmf(2), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "law", "bounds"),
    [
        ("negative_binomial", stats.nbinom(3, 0.3), None),
        ("binomial", stats.binom(8, 0.7), {"n": (1, 50)}),
        ("poisson", stats.poisson(1e4), {"mu": (9e3, 11e3)}),
    ],
)
def test_the_likelihood_is_at_least_scipys(name, law, bounds):
    x = law.rvs(300, random_state=1)
    found = ogive.fit(name, x, profile=False)
    rival = -stats.fit(law.dist, x, bounds).nllf() if bounds else law.logpmf(x).sum()
    assert found.confirmed and found.loglik > rival - 1e-6
    assert found.loglik == pytest.approx(law.dist.logpmf(x, *found.parameters.values()).sum())
    assert min(cell.expected for cell in found.cells) >= 5
    assert sum(cell.expected for cell in found.cells) == pytest.approx(300)
    assert sum(cell.observed for cell in found.cells) == 300
    assert found.statistics["chi2_df"] == len(found.cells) - 1 - found.k


def test_a_typed_law_with_censoring():
    law = ogive.distribution(
        "1 - q^(x + 1)", parameters={"q": "(0, 1)"}, support="integer [0, inf)"
    )
    found = ogive.fit(law, [0, 1, 4, 2, 2.5], event=[1, 1, 1, 0, 0])
    assert found.estimates["q"] == pytest.approx(11 / 14, rel=1e-6)
    assert found.confirmed and found.statistics == {}


def test_moments_give_no_p_value():
    x = stats.nbinom(3, 0.3).rvs(200, random_state=2)
    found = ogive.fit("negative_binomial", x, method="moments")
    moments = stats.nbinom(*found.parameters.values()).stats()
    assert moments == pytest.approx((x.mean(), x.var()), rel=1e-6)
    assert set(found.statistics) == {"chi2", "chi2_df"}


def test_too_few_cells_give_a_note_and_no_test():
    found = ogive.fit("poisson", [0, 1, 1, 2, 3, 0])
    assert found.statistics == {} and "no chi-squared test" in found.warnings[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [([1, 2.5, 3], r"not whole numbers: 2\.5 \(value 2\)"), ([1, -2], "outside the support")],
)
def test_values_that_are_no_counts_are_refused(values, message):
    with pytest.raises(ogive.OgiveError, match=message):
        ogive.fit("poisson", values)


def test_masses_are_compared_only_with_masses():
    x = stats.nbinom(3, 0.3).rvs(100, random_state=2)
    ranking = ogive.compare(x, "geometric", "poisson_lindley", "poisson")
    assert list(ranking.fits) == ["poisson_lindley", "geometric", "poisson"]
    with pytest.raises(ogive.OgiveError, match="cannot be ranked against densities"):
        ogive.compare(x, "poisson", "exponential")


def test_a_simulation_has_the_known_error():
    (name,) = ogive.distribution("poisson").parameters
    study = ogive.simulate("poisson", {name.name: 4}, [25], 50, starts=1, jobs=1)
    assert study.blocks[0].estimates[name.name].rmse == pytest.approx(2 / 5, rel=0.3)


def test_a_limit_is_followed_through_logarithms_that_cancel():
    x = np.random.default_rng(10).binomial(9, 0.5, 50)
    limit = stats.poisson.logpmf(x, x.mean()).sum()
    assert ogive.fit("negative_binomial", x).loglik == pytest.approx(limit, abs=1e-5)


def test_the_plot_shows_observed_and_expected_frequencies():
    frequencies = ogive.plot(ogive.fit("poisson", KICKS)).axes[0]
    assert [bar.get_height() for bar in frequencies.patches] == pytest.approx(
        [109, 65, 22, 3, 1, 0]
    )
    x, y = frequencies.lines[0].get_data()
    assert y == pytest.approx(200 * stats.poisson(0.61).pmf(x), rel=1e-5)
    (name,) = ogive.distribution("poisson").parameters
    x, y = ogive.plot("poisson", {name.name: 3}).axes[0].lines[0].get_data()
    assert list(x[:3]) == [0, 1, 2] and y == pytest.approx(stats.poisson(3).pmf(x))


def test_a_printed_statistic_holds_under_a_usual_pooling():
    law = stats.poisson(0.61)
    own = stats.chisquare([109, 65, 22, 4], 200 * np.array([*law.pmf([0, 1, 2]), law.sf(2)]))
    rows = {"right": f"{own.statistic:.4f}", "other": "7.77"}
    text = f"{LAWS}[data.kicks]\nvalues = {json.dumps(KICKS.tolist())}\n"
    for id_, printed in rows.items():
        text += f'[[fits]]\nid = "{id_}"\ndata = "kicks"\nestimates = {{ m = "0.6100" }}\n'
        text += f'printed = {{ chi2 = "{printed}", ks = "0.01", loglik = "-206.11" }}\n'
    paper = loading.loads(text)
    right, other = (tables.audit(paper, id_) for id_ in rows)
    verdicts = {name: cell.verdict for name, cell in right.cells.items()}
    assert verdicts == {"chi2": "holds", "ks": "undecided", "loglik": "holds"}
    assert "4 cells" in right.cells["chi2"].reason
    assert (other.cells["chi2"].verdict, other.maximum) == ("undecided", "holds")


def test_a_law_given_by_its_quantile_function():
    x = stats.logistic(5, 2).rvs(30, random_state=3)
    found = ogive.fit(loading.loads(LAWS).distributions["logit"], x, profile=False)
    assert list(found.estimates.values()) == pytest.approx(stats.logistic.fit(x), rel=1e-5)
    assert found.confirmed
