import html
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ogive
from ogive.reports import screen

PAPER = """
title = "coding: utf-16 \\u2028import os\\nraise SystemExit(3)"

[distributions.exponential]
cdf = "1 - exp(-rate*x)"
parameters = { rate = "(0, inf)" }
"""


def paper(folder, claims):
    entries = (f"[[claims]]\nid = {json.dumps(id_)}\n{rest}\n" for id_, rest in claims.items())
    (folder / "mine.toml").write_text(PAPER + "".join(entries), encoding="utf-8")
    return folder / "mine.toml"


def sides(path):
    done = subprocess.run([sys.executable, path], capture_output=True, text=True, check=True)
    return list(map(float, re.findall(r"^(?:left|right) = (.*)$", done.stdout, re.MULTILINE)))


def test_scripts_of_a_bundled_paper_reproduce_its_verdicts(tmp_path):
    report = ogive.verify(
        "ztptlew", claims=["7", "9", "8"], jobs=0, repairs=False, scripts=tmp_path
    )
    for claim in report.papers[0].claims:
        assert claim.script == str(tmp_path / "ztptlew" / f"{claim.id}.py")
        left, right = sides(claim.script)
        if example := claim.counterexample:
            expected = float(example.left), float(example.right)
            assert (left, right) == pytest.approx(expected, rel=1e-9, abs=0)
            assert example.left[:9] not in Path(claim.script).read_text()
        else:
            assert left == pytest.approx(right, rel=1e-9, abs=0)


def test_no_id_escapes_the_folder_or_shadows_another(tmp_path):
    ids = [
        "../../up",
        "/abs",
        "a/b",
        "a_b",
        "A_B",
        "..",
        "mpmath",
        "math",
        "nul",
        "x\n1/0",
        "é" * 300,
    ]
    claims = {id_: f'states = "{k} = 1/2"\nabout = "\\r1/0"' for k, id_ in enumerate(ids)}
    out = tmp_path / "out"
    (result,) = ogive.verify(paper(tmp_path, claims), jobs=0, repairs=False, scripts=out).papers
    assert result.claim("a_b").script == str(out / "mine" / "a_b.py")
    assert len({path.name.casefold() for path in (out / "mine").iterdir()}) == len(ids)
    for k, claim in enumerate(result.claims):
        assert Path(claim.script).parent == out / "mine"
        assert sides(claim.script) == [k, 0.5]


def test_only_ogives_own_scripts_are_replaced(tmp_path):
    path, target = paper(tmp_path, {"1": 'states = "1 = 2"'}), tmp_path / "mine" / "1.py"
    for _ in range(2):
        ogive.verify(path, jobs=0, repairs=False, scripts=tmp_path)
    target.write_text("# mine")
    with pytest.raises(ogive.OgiveError, match="was not written by Ogive"):
        ogive.verify(path, jobs=0, repairs=False, scripts=tmp_path)
    assert target.read_text() == "# mine"
    ogive.verify(path, jobs=0, repairs=False, scripts=tmp_path, force=True)
    assert sides(target) == [1, 2]
    with pytest.raises(ogive.OgiveError, match="is a file"):
        ogive.verify(path, jobs=0, scripts=path)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    claims = {
        "lacks": 'states = "sum(x^j, j, 0, inf) = 1/(1 - x)"',
        "wrong": 'states = "sf(x) = c"\nabout = "</pre><b>"\ndefine = { c = "exp(-x)" }',
        "broken": 'states = "sf(x) = rat"',
    }
    path = paper(tmp_path_factory.mktemp("reports"), claims)
    return ogive.verify(path, jobs=0, repairs=False, plots=True, keep_going=True)


def test_the_page_offers_a_script_beside_each_failure(report, tmp_path):
    ogive.report(report, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    shown = re.findall('<pre class="script">(.*?)</pre>', page, re.DOTALL)
    texts = [report.papers[0].claim(id_).script_text for id_ in ("wrong", "lacks")]
    assert list(map(html.unescape, shown)) == texts
    assert "def left():" in page and "<b>" not in page


@pytest.mark.parametrize("form", ["html", "tex", "md", "screen"])
def test_a_claim_that_lacks_a_condition_is_listed_apart(report, form, tmp_path, capsys):
    if form == "screen":
        screen.verdicts(report)
    else:
        ogive.report(report, tmp_path / f"r.{form}")
    text = capsys.readouterr().out or (tmp_path / f"r.{form}").read_text(encoding="utf-8")
    before, _, after = text.partition("Missing a condition")
    assert "(wrong)" in before and "(lacks)" not in before and "c = exp(-x)" in before
    assert "(lacks)" in after and "needs" in after
    assert "1 error kept part of the file" in " ".join(before.split())


def test_keep_going_checks_what_loads_and_reports_the_rest(ogive_command, tmp_path):
    path = paper(tmp_path, {"good": 'states = "1 = 1"', "bad": 'states = "1 = rat"'})
    path.write_text(path.read_text() + '[data.d]\nvalues = [-1, 2]\n[[fits]]\nid = "f"\ndata = "d"')
    (tmp_path / "other.toml").write_text("not toml")
    stopped = ogive_command("verify", tmp_path)
    assert (stopped.status, stopped.out) == (2, "")
    assert "'rat'" in stopped.err and "other.toml" in stopped.err
    ran = ogive_command("verify", tmp_path, "--keep-going", "--json", "--jobs", 1, "--scripts", "s")
    mine, other = json.loads(ran.out)["papers"]
    assert [(c["verdict"], c["script"]) for c in mine["claims"]] == [("holds", "s/mine/good.py")]
    assert (len(mine["errors"]), len(other["errors"]), mine["fits"]) == (2, 1, [])
    assert ran.status == 2 and "'rat'" in ran.err and "outside the support" in ran.err
