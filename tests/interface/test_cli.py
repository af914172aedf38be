import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from ogive.cli import app

BURR = "1 - (1 + x^c)^(-k)"


@pytest.mark.parametrize("command", get_command(app).commands)
def test_each_help_has_an_example_and_fits(ogive_command, command):
    ran = ogive_command(command, "--help")
    assert ran.status == 0
    assert f"ogive {command}" in ran.out.partition("Example")[2]
    assert max(map(len, ran.out.splitlines())) <= 80


def test_help_loads_nothing_heavy():
    script = "import sys, ogive.cli; print({'numpy', 'sympy', 'flint', 'lark'} & {*sys.modules})"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "set()\n"


def test_the_starter_file_shows_a_finding_first_and_its_repair(ogive_command, monkeypatch):
    monkeypatch.setattr("ogive.reports.screen._SHORT_RUN", 1000)
    assert ogive_command("init").status == 0
    ran = ogive_command("verify", "paper.toml", "--strict", "--all")
    assert ran.status == 1
    assert ran.out.index("FAILS (4) quantile") < ran.out.index("density")
    assert "`p^alpha` becomes `p^(1/alpha)`" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80
    assert "\x1b" not in ran.out
    assert ran.err == ""


def test_a_long_run_names_its_findings_as_they_arrive(ogive_command, monkeypatch):
    monkeypatch.setattr("ogive.reports.screen._SHORT_RUN", 0)
    ran = ogive_command("verify", "kw_ete", "--claim", "4", "--claim", "46", "--no-repairs")
    assert ran.err.startswith("found: kw_ete (46)") and ran.err.endswith(" fails\n")


def test_json_has_the_fixed_keys_and_is_the_same_for_any_jobs(ogive_command):
    arguments = "verify", "kw_ete", "--claim", "4", "--claim", "46", "--json", "--jobs"
    one, two = (ogive_command(*arguments, jobs) for jobs in (1, 2))
    assert (one.status, one.out) == (0, two.out)
    (paper,) = json.loads(one.out)["papers"]
    holds, fails = paper["claims"]
    assert paper["distributions"][0]["combinations"] == ["beta*(1 - exp(-lambda))"]
    assert (holds["verdict"], holds["proved"], holds["counterexample"]) == ("holds", True, None)
    assert holds["digits"] >= 25 and holds["points"] >= 12
    assert fails["verdict"] == "fails" and fails["reason"]
    assert set(fails["counterexample"]) == {"at", "left", "right"}
    assert fails["suggestion"].startswith("hessian(alpha, lambda) = ")
    assert fails["suggestion_where"] == {}


def test_a_printed_fit_is_checked(ogive_command):
    ran = ogive_command("verify", "kw_ete", "--claim", "table1.kw_ete", "--json")
    cell = json.loads(ran.out)["papers"][0]["fits"][0]["cells"]["loglik"]
    assert (cell["printed"], cell["verdict"]) == ("-303.56", "fails")
    assert cell["computed"] == pytest.approx(-348.33, abs=0.01)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_an_interruption_prints_what_is_finished():
    script = (
        "import os, signal, ogive\n"
        "def progress(stage, done, total):\n"
        f"    if done == 3: os.kill(os.getpid(), {int(signal.SIGINT)})\n"
        "report = ogive.verify('ztptlew', claims=['1', '2', '6', '8', '13'], progress=progress)\n"
        "print(report.interrupted, *report.papers[0].counts.values())"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("True 0 0 2 3\n", "")


def test_a_typed_cdf_is_derived_typeset_and_generated(ogive_command):
    assert ogive_command("derive", BURR, "hazard").out.startswith("hazard(x) = ")
    assert ogive_command("latex", BURR, "--document", "-o", "burr.tex").status == 0
    assert Path("burr.tex").read_text().endswith("\\end{document}\n")
    generate = "generate", BURR, "--name", "burr", "--out", "models"
    assert ogive_command(*generate, "--check").status == 1
    assert ogive_command(*generate).status == 0
    assert ogive_command(*generate, "--check").status == 0
    script = "from models import burr; print(burr.sf(1.0, c=2, k=3))"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert float(result.stdout) == pytest.approx(0.125, rel=1e-14)


def test_domains_and_fixed_values(ogive_command):
    cdf = "x*(1 + l - l*x)^a"
    ran = ogive_command(
        "derive", cdf, "cdf", "--param", "l=[-1, 1],a=(0, 2)", "--support", "(0, 1)", "--fix", "a=1"
    )
    assert (ran.status, ran.out.count("a")) == (0, 0)


def test_list_names_papers_families_and_generators(ogive_command):
    listing = json.loads(ogive_command("list", "--json").out)
    assert len(listing["papers"]) == 5
    assert all(
        f"  {entry['name']} " in ogive_command("list").out for entry in listing["generators"][:1]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "kw_et"], "did you mean 'kw_ete'"),
        (["verify", "kw_ete", "--claim", "999"], "no claim or fit has the id '999'"),
        (["verify", "kw_ete", "--report", "out.pdf"], ".html, .tex or .md"),
        (["verify", "kw_ete", "--report", "mine.tex"], "not written by Ogive"),
        (["verify", "kw_ete", "--timeout", "nan"], "positive number"),
        (["verify", "mine.tex"], "mine.tex"),
        (["derive", "print(hello)"], "unknown function 'print'"),
        (["derive", BURR, "pfd"], "did you mean 'pdf'"),
        (["derive", BURR, "--param", "c"], "NAME=VALUE"),
        (["derive", BURR, "--fix", "c=-1"], "its domain is (0, inf)"),
        (["derive", BURR, "--fix", "c=1e999999"], "not a number"),
        (["latex", BURR, "pdf", "-o", "mine.tex"], "not written by Ogive"),
        (["generate"], "name a distribution"),
        (["generate", BURR, "--name", "../up"], "cannot name a module"),
        (["init", "mine.tex"], "already exists"),
    ],
)
def test_bad_input_gets_a_message_and_loses_nothing(ogive_command, arguments, message):
    Path("mine.tex").write_text("my own")
    ran = ogive_command(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert Path("mine.tex").read_text() == "my own"


def test_a_manuscript_in_place_of_a_distribution_says_how_to_import_it(ogive_command):
    Path("note.tex").write_text(r"\section{A law}")
    ran = ogive_command("derive", "note.tex")
    assert ran.status == 2 and "ogive import note.tex -o note.toml" in " ".join(ran.err.split())
