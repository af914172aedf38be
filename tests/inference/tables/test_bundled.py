"""What the audit finds in the five papers. The figures come from separate mpmath scripts."""

import dataclasses
import json
import pickle

import pytest

from ogive.derivations.papers.loading import bundled, bundled_paper
from ogive.inference import tables


def audit(name, *ids):
    return [tables.audit(bundled_paper(name), each) for each in ids]


def verdicts(result):
    return {name: cell.verdict for name, cell in result.cells.items()}


def test_every_bundled_table_is_well_formed():
    for paper in bundled():
        tables.validate(paper)
        assert paper.fits


def test_kw_ete_prints_a_likelihood_that_it_does_not_have_and_loses_to_the_exponential():
    results = audit("kw_ete", "table1.kw_ete", "table1.eete", "yardstick.exponential")
    main, eete, _ = results
    assert main.cells["loglik"].verdict == main.maximum == "fails"
    assert main.cells["loglik"].computed == pytest.approx(-348.330174, abs=1e-6)
    assert main.cells["loglik"].range == pytest.approx((-348.435639, -348.225078), abs=1e-6)
    assert (main.cells["aic"].computed, main.cells["aic"].identifiable) == pytest.approx(
        (704.6603, 702.6603)
    )
    assert eete.cause == "beta = 0.0003535 in place of 3.535e-5"
    notes = tables.ranking_notes(bundled_paper("kw_ete"), results)
    assert any("by AIC changes" in note and "644.372 for exponential" in note for note in notes)
    assert json.loads(json.dumps(dataclasses.asdict(main), allow_nan=False))["of"] == "kw_ete"
    assert pickle.loads(pickle.dumps(main)) == main


def test_a_cell_in_range_must_still_agree_with_its_row():
    (result,) = audit("kw_ete", "table1.ewd")
    assert [name for name, verdict in verdicts(result).items() if verdict != "holds"] == ["aicc"]
    assert "742.20" in result.cells["aicc"].reason


def test_ehypo_swaps_two_estimates_and_exchanges_the_counts():
    (result,) = audit("ehypo", "table1.ehypo")
    assert result.cause == "the estimates of alpha[2] and k swapped"
    assert result.cells["m2loglik"].computed == pytest.approx(843.0588782)
    exchanged = "AIC, AICc and BIC then have the parameter count and the sample size exchanged."
    assert exchanged in result.findings


def test_peete_reproduces_aic_and_bic_within_rounding():
    (result,) = audit("peete", "table3.peete")
    held = {name for name, verdict in verdicts(result).items() if verdict == "holds"}
    assert (held, result.maximum) == ({"aic", "bic"}, "holds")
    assert result.cells["aicc"].reason.startswith("takes 5 parameters")
    assert "identifiable" in result.cells["se.beta"].reason


def test_mixed_erlang_stops_short_of_the_maximum_in_n():
    (result,) = audit("mixed_erlang", "table2.mle")
    assert (result.maximum, result.best.estimates["n"]) == ("fails", 25)
    assert result.best.loglik == pytest.approx(-456.167684)


def test_ztptlew_means_chen_and_balakrishnans_statistics():
    (result,) = audit("ztptlew", "table2.ztptlew")
    cell = result.cells["a_star"]
    assert (cell.verdict, cell.computed) == ("holds", pytest.approx(0.5382802))
    assert "Balakrishnan" in cell.reason
