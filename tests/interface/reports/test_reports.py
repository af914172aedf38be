import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import ogive
from ogive.derivations.papers import loading
from ogive.reports import screen

AWKWARD = "<script>alert(1)</script> [red] \\input{x} $5 & 10% *a_b* | \x1b[2J"

PAPER = f"""
title = {json.dumps(AWKWARD)}
[distributions.e]
cdf = "1 - exp(-a*x)"
parameters = {{ a = "(0, inf)" }}
[define]
"u(t)" = "exp(a*t)"
[[claims]]
id = {json.dumps(AWKWARD)}
about = {json.dumps(AWKWARD)}
reading = {json.dumps(AWKWARD)}
states = "pdf(x) = a*u(x)"
[[claims]]
id = "2"
states = "sf(x) = u(x)"
where = {{ a = "(1, inf)", k = "integer [1, 4]", c = "2" }}
given = ['x \\le k c']
[[claims]]
id = "3"
about = {json.dumps(AWKWARD)}
states = 'mean = \\frac{{1}}{{a}}, \\quad a < 7'
"""


@pytest.fixture(scope="module")
def result():
    return ogive.verify(loading.loads(PAPER), jobs=0, plots=True)


def test_a_shared_cause_is_said_once(result):
    (note,) = result.papers[0].notes
    assert note.endswith("fail through the one definition of u. They hold when it is exp(-a*t)")


def test_html_is_self_contained_and_text_stays_text(result, tmp_path):
    tags, texts = [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            assert {"src", "href"}.isdisjoint(dict(attributes))

        handle_data = texts.append

    ogive.report(result, tmp_path / "report.html")
    Reader().feed((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert {"math", "svg", "polyline"} <= set(tags) and "script" not in tags
    assert AWKWARD in texts


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(result, tmp_path):
    ogive.report(result, tmp_path / "report.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "report.tex"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert compiled.returncode == 0, compiled.stdout


def test_markdown_escapes_and_can_be_written_again(result, tmp_path):
    for _ in range(2):
        ogive.report(result, tmp_path / "report.md")
    text = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert r"## \<script\>alert(1)\</script\> \[red\] \\input{x} \$5 \& 10% \*a_b\* \|" in text
    assert "- holds: `pdf(x) = a*exp(-a*x)`" in text


def test_the_terminal_gets_no_markup_or_escapes_and_sees_how_latex_was_read(result, capsys):
    screen.verdicts(result, show_all=True)
    out = " ".join(capsys.readouterr().out.split())
    assert "[red]" in out and "\x1b" not in out
    assert "read as mean = 1/a" in out


@pytest.mark.parametrize("form", ["screen", "html", "tex", "md"])
def test_a_claim_is_shown_with_its_domains_and_conditions(result, form, tmp_path, capsys):
    claim = result.papers[0].claim(2)
    assert (claim.where["a"], claim.given) == ("(1, inf)", ("x <= k*c",))
    if form == "screen":
        screen.verdicts(result, show_all=True)
        text = capsys.readouterr().out
    else:
        ogive.report(result, tmp_path / f"report.{form}")
        text = (tmp_path / f"report.{form}").read_text(encoding="utf-8")
        assert "(2): fails" in text
    text = " ".join(re.sub(r"\\allowbreak\{\}|[\\$]", "", text).replace("&lt;", "<").split())
    for shown in ("a in (1, inf), integer k in [1, 4], c = 2", "x <= k*c", "given a < 7"):
        assert shown in text
