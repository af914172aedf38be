import io
import json
import math
import re

import numpy as np
import pytest

import ogive
from ogive.views import summaries

HOURS = [12.5, 30.25, 7.75, 21.0, 44.5, 3.5, 18.0, 26.0]


@pytest.fixture
def lives(tmp_path):
    rows = "".join(f"{x},{int(x < 30)}\n" for x in HOURS)
    path = tmp_path / "a_$b^{$ [red].csv"
    path.write_text(f"hours,failed\n{rows}")
    return path


def test_fit_prints_the_fixed_json_keys(ogive_command, lives):
    ran = ogive_command("fit", "exponential", lives, "--event", "failed", "--json")
    found = json.loads(ran.out)
    assert {"se", "loglik", "aic", "aicc", "bic"} < found.keys()
    assert found["estimates"] == pytest.approx({"lambda": 6 / sum(HOURS)}, rel=1e-6)
    expected = {
        "n": 8,
        "censored": 2,
        "k": 1,
        "identifiable": True,
        "boundary": False,
        "warnings": [],
    }
    assert {key: found[key] for key in expected} == expected


def test_an_inspection_log_is_answered_with_intervals(ogive_command, tmp_path):
    (tmp_path / "log.csv").write_text("lot,a,b,age,n\nA,0,4,0,10\nB,4,,0,30\nC,6,,2,10\n")
    columns = "--lower a --upper b --entry age --weights n --survival-at 4 --quantiles 0.2"
    command = ("fit", "exponential", "log.csv", *columns.split())
    found = json.loads(ogive_command(*command, "--json").out)
    sf, hazard, quantile = found["intervals"]
    assert (sf["estimate"], quantile["estimate"]) == pytest.approx((0.8, 4), rel=1e-6)
    assert [hazard["low"], hazard["high"]] == pytest.approx(found["profile"]["lambda"], rel=1e-5)
    assert (found["reading"]["truncated"], found["reading"]["unused_columns"]) == (10, ["lot"])
    shown = " ".join(ogive_command(*command).out.split())
    assert "40 right-censored, 10 in intervals; 10 with late entry" in shown
    assert "columns not used: lot" in shown and "survival at 4 0.8 [0.6" in shown


def test_a_plot_of_intervals_has_turnbulls_estimate_and_bands():
    pytest.importorskip("matplotlib")
    fit = ogive.fit("exponential", lower=[0, 4, 8], upper=[4, 8, None], weights=[2, 3, 5])
    panels = {axes.get_title("left"): axes for axes in ogive.plot(fit).axes}
    survival = panels["Survival and Turnbull"]
    assert np.interp([4, 8], *survival.lines[0].get_data()) == pytest.approx([0.8, 0.5])
    x, y = survival.collections[0].get_paths()[0].vertices.T
    assert (y[x == 8].min(), y[x == 8].max()) == pytest.approx(fit.interval("sf", 8), rel=1e-4)


def test_fit_reads_standard_input_and_fixes_a_fraction(ogive_command, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 4 9 16")))
    found = json.loads(ogive_command("fit", "weibull", "-", "--fix", "shape=1/2", "--json").out)
    assert found["estimates"] == pytest.approx({"scale": 2.5**2}, rel=1e-5)


def test_infinite_ends_are_valid_json(ogive_command):
    ran = ogive_command("fit", "lomax", "peete:guinea_pigs", "--json")
    assert json.loads(ran.out, parse_constant=pytest.fail)["limits"]["shape"] == "inf"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("fit peete peete:guinea_pigs", ["-93.8643", "profile 95%", "No data can separate"]),
        (
            "compare kw_ete:appliances exponential weibull beta",
            ["644.37", "Likelihood-ratio", "beta was not"],
        ),
        ("simulate weibull --at shape=2,scale=1 --sizes 20 --replications 5", ["RMSE", "failed"]),
    ],
)
def test_results_fit_80_columns_and_go_to_latex(ogive_command, tmp_path, command, expected):
    ran = ogive_command(*command.split(), "--latex", "t.tex")
    assert ran.status == 0
    assert max(map(len, ran.out.splitlines())) <= 80
    written = (tmp_path / "t.tex").read_text()
    assert r"\toprule" in written
    for text in expected:
        assert text in ran.out
        assert text.replace("%", r"\%") in written
    assert json.loads(ogive_command(*command.split(), "--json").out)


def test_a_files_name_stays_text(ogive_command, lives, tmp_path):
    pytest.importorskip("matplotlib")
    files = ("--latex", "t.tex", "--plot", "p.svg")
    ran = ogive_command("fit", "weibull", lives.name, "--event", "failed", *files)
    assert lives.name in ran.out
    assert r"a\_\$b" in (tmp_path / "t.tex").read_text()
    assert lives.name in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("option", "name"), [("--latex", "mine.tex"), ("--plot", "mine.png"), ("--plot", "mine.pdf")]
)
def test_a_foreign_file_is_replaced_only_by_force(ogive_command, tmp_path, option, name):
    pytest.importorskip("matplotlib")
    (tmp_path / name).write_text("mine")
    command = ("fit", "exponential", "kw_ete:appliances", option, name)
    assert ogive_command(*command).status == 2
    assert (tmp_path / name).read_text() == "mine"
    assert ogive_command(*command, "--force").status == ogive_command(*command).status == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit weibull absent.csv", "absent.csv: cannot be read"),
        ("fit weibull kw_ete:appliance", "did you mean 'appliances'"),
        ("fit weibull kw_ete:appliances --fix shape=two", "not a number"),
        ("fit weibull kw_ete:appliances --method bayes", "likelihood or moments"),
        ("compare kw_ete:appliances weibull --fix q=1", "none of these"),
        ("fit weibull kw_ete:appliances --quantiles 10", "between 0 and 1"),
        ("simulate weibull --at shape=2,scale=1 --method mps --inspect 1", "cannot use censored"),
        ("simulate weibull --at shape=2", "no value for scale"),
        ("simulate weibull --at shape=2,scale=1 --sizes ten", "whole numbers"),
        ("simulate ztptlew --at lambda=0,alpha=1,a=1,b=1", "break a condition"),
        ("plot weibull --at shape=2,scale=1 -o a.gif", "must end in"),
    ],
)
def test_bad_input_ends_in_a_message(ogive_command, command, message):
    ran = ogive_command(*command.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_plots_draw_the_fitted_curves():
    pytest.importorskip("matplotlib")
    fit = ogive.fit("exponential", HOURS)
    panels = {axes.get_title("left"): axes for axes in ogive.plot(fit).axes}
    x, y = panels["Density and histogram"].lines[0].get_data()
    rate = 1 / np.mean(HOURS)
    assert y == pytest.approx(rate * np.exp(-rate * x), rel=1e-5)
    assert {"P-P", "Total time on test", "Survival and Kaplan-Meier"} < panels.keys()
    hazard = ogive.plot("ehypo", {"alpha": [1, 3], "k": 2}, {"alpha": [2], "k": 1}).axes[2]
    assert hazard.lines[1].get_ydata() == pytest.approx(2)
    assert fit.evaluate("ppf", 0.5) == pytest.approx(math.log(2) / rate, rel=1e-5)


def test_each_of_twenty_models_has_its_own_look_in_every_panel():
    pytest.importorskip("matplotlib")
    from ogive.views import plots

    fit = ogive.fit("exponential", HOURS)
    figure = plots.against_data({f"model {k}": fit for k in range(20)})
    looks = [
        [(line.get_color(), line.get_marker(), line.get_linestyle()) for line in axes.lines]
        for axes in figure.axes
    ]
    colours, markers, _ = zip(*looks[-1], strict=True)
    assert len(set(colours)) == len(set(markers)) == 20
    assert all(set(looks[-1]) <= set(panel) for panel in looks)


def test_a_suggested_column_is_quoted_for_the_shell(ogive_command, lives):
    lives.write_text(lives.read_text().replace("hours", "Time (h)"))
    assert "--column 'Time (h)'" in ogive_command("fit", "weibull", lives).err


@pytest.mark.parametrize(
    ("width", "kept"), [(80, "exponentiated_exponential"), (60, "exponentiated_")]
)
def test_a_narrow_table_breaks_no_word(capsys, monkeypatch, width, kept):
    monkeypatch.setenv("COLUMNS", str(width))
    row = [
        "linear_failure_rate",
        "exponentiated_exponential",
        "theta = 0, beta = 1",
        "11.520",
        "2",
        "1.36e-05*",
    ]
    table = summaries.Table("Tests", ["model", "within", "at", "LR", "df", "p"], [row], 3)
    summaries.show(summaries.View("", [table], []))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= width
    assert kept in out.split()
    assert all(word in out for word in re.findall(r"[^ _,]+", " ".join(row)))


def test_each_note_is_in_the_float_of_its_table(ogive_command, tmp_path):
    ogive_command(
        "compare",
        "peete:guinea_pigs",
        "lomax",
        "exponential",
        "linear_failure_rate",
        "--latex",
        "t.tex",
    )
    *_, estimates, tests, after = (tmp_path / "t.tex").read_text().split(r"\end{table}")
    assert "lomax: The likelihood" in estimates and "->" not in estimates
    assert "* The smaller model" in tests
    assert not after.strip()
