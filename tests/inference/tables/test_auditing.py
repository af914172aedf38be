"""Tables computed with SciPy, with one slip planted in each."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading
from ogive.inference import tables

X = np.random.default_rng(3).lognormal(0.4, 1.3, 50).round(3)
MU, SIGMA = np.log(X).mean(), np.log(X).std()
LAW = stats.lognorm(SIGMA, 0, math.exp(MU))
LOGLIK = LAW.logpdf(X).sum()
ESTIMATES = {"mu": f"{MU:.4f}", "sigma": f"{SIGMA:.4f}"}
PRINTED = {
    "loglik": f"{LOGLIK:.3f}",
    "aic": f"{4 - 2 * LOGLIK:.3f}",
    "bic": f"{2 * math.log(50) - 2 * LOGLIK:.3f}",
    "ks": f"{stats.kstest(X, LAW.cdf).statistic:.4f}",
    "w_star": f"{stats.cramervonmises(X, LAW.cdf).statistic:.5f}",
    "se.mu": f"{SIGMA / math.sqrt(50):.4f}",
}
HEAD = """
[distributions.lognormal]
cdf = "Phi((log(x) - mu)/sigma)"
parameters = { mu = "(-inf, inf)", sigma = "(0, inf)" }
"""


def text(estimates=ESTIMATES, printed=PRINTED, data=None, more=""):
    lines = [f'estimates.{k} = "{v}"' for k, v in estimates.items()]
    lines += [f'printed.{k} = "{v}"' for k, v in printed.items()]
    data = data or f"values = {X.tolist()}"
    return "\n".join(
        [HEAD, "[data.lives]", data, '[[fits]]\nid = "row"\ndata = "lives"', *lines, more]
    )


def audit(*arguments, **options):
    paper = loading.loads(text(*arguments, **options))
    tables.validate(paper)
    return tables.audit(paper, "row")


def test_a_correct_table_holds_however_coarsely_its_estimates_are_printed():
    for estimates in (ESTIMATES, {"mu": f"{MU:.2f}", "sigma": f"{SIGMA:.1f}"}, {}):
        result = audit(estimates)
        assert (result.ok, result.cause) == (True, ""), result.findings


@pytest.mark.parametrize(
    ("cell", "value", "reason"),
    [
        ("aic", 6 - 2 * LOGLIK, "counts 3 parameters and not 2"),
        ("aic", 100 - 2 * LOGLIK, "has the parameter count and the sample size exchanged"),
        ("aic", float(PRINTED["bic"]), "belongs in the place of BIC"),
        ("loglik", -LOGLIK, "has the wrong sign"),
        ("ks", 10 * float(PRINTED["ks"]), "is 10 times too large"),
        ("loglik", LOGLIK + 0.011, ""),
        ("se.mu", 2 * SIGMA / math.sqrt(50), ""),
    ],
)
def test_a_slip_in_one_cell_fails_that_cell_alone(cell, value, reason):
    result = audit(printed={**PRINTED, cell: f"{value:.3f}"})
    assert {k: c.reason for k, c in result.cells.items() if c.verdict != "holds"} == {cell: reason}
    assert (result.cells[cell].verdict, result.maximum, result.cause) == ("fails", "holds", "")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"estimates": {"mu": ESTIMATES["sigma"], "sigma": ESTIMATES["mu"]}},
            "mu and sigma swapped",
        ),
        ({"estimates": {**ESTIMATES, "sigma": f"{SIGMA:.4f}e-2"}}, f"sigma = {SIGMA:.4f} in place"),
        ({"estimates": {**ESTIMATES, "sigma": f"{-SIGMA:.4f}"}}, f"sigma = {SIGMA:.4f} in place"),
        (
            {"data": f"values = {[*X[:12].tolist(), *X.tolist()]}"},
            "the 12 values that the data repeat",
        ),
        (
            {"data": f"values = {(X + 1).tolist()}\n[data.other]\nvalues = {X.tolist()}"},
            "the data other",
        ),
    ],
)
def test_a_slip_in_the_whole_row_is_named(change, cause):
    result = audit(**change)
    assert result.maximum == "fails"
    assert cause in result.cause


def test_findings_come_in_order_of_how_much_they_matter():
    loglik = LOGLIK + 7e-5
    printed = {
        "loglik": f"{loglik:.5f}",
        "aic": f"{4 - 2 * loglik:.5f}",
        "ks": f"{1.2 * float(PRINTED['ks']):.4f}",
        "se.mu": f"{SIGMA / math.sqrt(50) / 38:.5f}",
    }
    result = audit({"mu": f"{MU:.6f}", "sigma": f"{SIGMA:.6f}"}, printed)
    errors, ks, digits, maximum = result.findings
    assert "standard errors" in errors and ks.startswith("KS") and "reach the highest" in maximum
    assert digits.startswith("A minor point: the log-likelihood and AIC are off in the last digits")
    assert result.cells["loglik"].verdict == "fails"


def test_estimates_are_held_to_their_own_method():
    def distance(at):
        return stats.cramervonmises(np.log(X), "norm", at).statistic

    best = optimize.minimize(distance, [MU, SIGMA], method="Nelder-Mead")
    estimates = {"mu": f"{best.x[0]:.3f}", "sigma": f"{best.x[1]:.3f}"}
    assert audit(estimates, {"cvm": f"{best.fun:.4f}"}, more='method = "cvm"').ok
    wrong = audit({**estimates, "mu": f"{best.x[0] + 0.1:.3f}"}, {}, more='method = "cvm"')
    assert wrong.maximum == "fails" and "not the optimum by the Cramer" in wrong.findings[0]


def test_estimates_that_are_merely_wrong_get_no_cause():
    result = audit({"mu": "0.9000", "sigma": "1.1000"})
    assert (result.maximum, result.cause) == ("fails", "")
    assert result.best.loglik == pytest.approx(LOGLIK)


def test_what_cannot_be_checked_is_undecided():
    result = audit({"mu": "0.9000"}, more='method = "other"')
    assert (result.maximum, result.cells["aic"].verdict) == (None, "undecided")
    stopped = tables.unfinished(loading.loads(text()), "row", "out of time")
    assert {cell.verdict for cell in stopped.cells.values()} == {"undecided"}
    assert not stopped.ok


def test_a_correct_table_at_a_boundary_has_no_failing_cell():
    shape = len(X) / np.log(X / X.min()).sum()
    estimates = {"a": f"{shape:.2f}", "s": f"{X.min():.2f}"}
    pareto = """[distributions.p]
    cdf = "1 - (s/x)^a"
    support = "(s, inf)"
    parameters = { a = "(0, inf)", s = "(0, inf)" }
    """
    printed = {"se.a": f"{shape / math.sqrt(len(X)):.4f}", "se.s": "0.001"}
    result = tables.audit(loading.loads(text(estimates, printed).replace(HEAD, pareto)), "row")
    assert [cell.verdict for cell in result.cells.values()] == ["holds", "undecided"]
    assert result.maximum == "holds"


def test_data_may_be_in_a_file_beside_the_paper(tmp_path):
    (tmp_path / "lives.csv").write_text(
        "id,hours\n" + "".join(f"{k},{x}\n" for k, x in enumerate(X))
    )
    (tmp_path / "paper.toml").write_text(text(data='file = "lives.csv"\ncolumn = "hours"'))
    assert tables.audit(loading.load(tmp_path / "paper.toml"), "row").ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"printed": {"aci": "1"}}, "fit row: printed: unknown cell 'aci'; did you mean 'aic"),
        ({"printed": {"aic": "n/a"}}, "aic = 'n/a' is not a number"),
        ({"printed": {"aic": "1,234"}}, "ambiguous"),
        ({"estimates": {"sigm": "1"}}, "did you mean 'sigma'"),
        ({"data": "values = [1, -2]"}, r"outside the support .* -2 \(value 2\)"),
        ({"data": "values = [1, 2]\nevent = [true]"}, "data lives: 2 values, but 1 event"),
        ({"data": 'about = "nothing"'}, "`values` or `file`"),
        ({"data": 'file = "absent.csv"'}, "cannot be read"),
    ],
)
def test_bad_input_is_refused_before_any_fit(change, message):
    with pytest.raises(OgiveError, match=message):
        tables.validate(loading.loads(text(**change)))
