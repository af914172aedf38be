import re
from dataclasses import replace

import mpmath
import pytest

from ogive.derivations.catalogue import lookup
from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import Source
from ogive.derivations.export import equations, tables
from ogive.derivations.export.formulas import derive
from ogive.derivations.language.domains import POSITIVE, Variable
from ogive.derivations.papers import loading
from ogive.derivations.papers.declarations import in_order, scope_of
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library
from ogive.derivations.symbolic.distribution import Distribution

HOSTILE = r"50% of $5 & a_b^c #1 {\input{x}} ~ <Rényi> " + "\u03bb \u4e2d\n\n\\end{document}"


def page(body, packages="amsmath"):
    preamble = (
        rf"\documentclass{{article}}\usepackage{{{packages}}}\setlength{{\textwidth}}{{16cm}}"
    )
    return "\n".join([preamble, r"\allowdisplaybreaks\begin{document}", body, r"\end{document}"])


@pytest.mark.parametrize("name", loading.bundled_names())
def test_a_paper_fits_the_page_with_its_hessian(name, pdflatex):
    text = equations.document(derive(Distribution(loading.bundled_paper(name).distributions[name])))
    assert r"\partial^2 \ell" in text
    assert pdflatex(text) == []


def test_an_unfamiliar_distribution_fits_the_page_under_any_title(pdflatex):
    cdf = "(1 - exp(-rate_1*(exp(shape*x^b) - 1)))^a/(1 + p*exp(-rate_1*(exp(shape*x^b) - 1)))"
    definition = replace(typed_definition(cdf, {}, None), title=HOSTILE)
    assert pdflatex(equations.document(derive(Distribution(definition)))) == []


def test_every_bundled_claim_fits_the_page(pdflatex):
    claims = [claim for paper in loading.bundled() for claim in paper.claims]
    assert pdflatex(page("\n".join(equations.display(claim.as_read) for claim in claims))) == []


def test_repeated_pieces_are_named_and_explained():
    kw_ete = Distribution(loading.bundled_paper("kw_ete").distributions["kw_ete"])
    text = equations.equations(derive(kw_ete, ["hessian"]))
    assert text.partition("where\n")[2].splitlines()[1:-1] == [
        r"c &= 1 - e^{-\lambda} \\",
        r"G_{i} &= 1 - e^{-\beta c x_{i}} \\",
        r"U_{i} &= 1 - G_{i}^{\theta}",
    ]


@pytest.mark.parametrize(
    "name",
    [name for name, each in lookup.catalogue().items() if not each.is_joint],
)
def test_the_exported_pdf_and_hazard_read_back(name, evaluate, point):
    definition = lookup.catalogue()[name]
    variables = [*in_order(definition.parameters, name), Variable("x", definition.support)]
    at = point(variables)
    distribution = Distribution(definition)
    for quantity in ("pdf", "hazard"):
        text = equations.equations(derive(distribution, [quantity]))
        (right,) = re.findall(r"&=(.*?)\\end\{align\}", text, re.DOTALL)
        node = Resolver(scope_of(variables), Library()).formula(Source(right + r"\,"))
        assert mpmath.almosteq(
            evaluate(node, at, terms=400),
            evaluate(definition.formula(quantity), at, terms=400),
            1e-18,
        )


def test_text_stays_text():
    assert equations.escape(r"\input{a} 5% $x$") == r"\textbackslash{}input\{a\} 5\% \$x\$"
    assert equations.escape("Rényi \u03bb") == r"R\'{e}nyi $\lambda$"


def test_a_table_sets_numbers_and_letters_as_mathematics(pdflatex):
    rows = [["gamma", "alpha", "-1.5e-07", "[-2, inf]"], ["x_1", "[a] & b", "2", "-"]]
    text = tables.table(["model", "of", "estimate", "range"], rows, HOSTILE, names=["model"])
    assert r"\begin{tabular}{llrr}" in text
    assert r"gamma & $\alpha$ & $-1.5 \times 10^{-7}$ & $[-2, \infty]$" in text
    assert pdflatex(page(text, "amsmath,booktabs")) == []


def test_a_table_keeps_its_notes_and_sets_stars_and_missing_ends(pdflatex):
    notes = ["It rose as mu -> 12.7 and shape -> infinity, at a = 1e-05, b = 2.", HOSTILE]
    text = tables.table(["p", "range"], [["1.36e-05*", "[?, 11.89]"]], notes=notes)
    assert r"$1.36 \times 10^{-5}$* & $[\mbox{?}, 11.89]$" in text
    assert (
        r"It rose as $\mu$~$\to$~$12.7$ and shape~$\to$~$\infty$, "
        r"at $a$~$=$~$1 \times 10^{-5}$, $b$~$=$~$2$."
    ) in text
    assert text.endswith(r"\end{table}")
    assert pdflatex(page(text, "amsmath,booktabs")) == []


def test_a_piecewise_hessian_is_set_as_cases_and_reads_back(pdflatex):
    text = """
        [distributions.d]
        pdf = "a*b/(d*(a + b))*if(x < d, (x/d)^(b - 1), (d/x)^(a + 1))"
        parameters = { d = "(0, inf)", a = "(0, inf)", b = "(0, inf)" }
    """
    document = equations.document(derive(Distribution(loading.loads(text).distributions["d"])))
    assert r"\operatorname{if}" not in document and r"^{n} 0" not in document
    assert pdflatex(document) == []


def test_long_cases_run_on_and_read_back(pdflatex, evaluate):
    long = " - ".join(f"{k}*x^{k}*log(x + {k})" for k in range(2, 12))
    formula = f"2*if(x < 1, {long}, if(x < 2, -x, x*({long})*exp(x))) + 1"
    text = equations.display(f"x = {formula}")
    assert text.count(r"\begin{cases}") == 1
    assert pdflatex(page(text)) == []
    (right,) = re.findall(r"&=(.*?)\\end\{align", text, re.DOTALL)
    resolver = Resolver(scope_of([Variable("x", POSITIVE)]), Library())
    read, typed = (resolver.formula(Source(each)) for each in (right, formula))
    for x in map(mpmath.mpf, (0.5, 1.5, 2.5)):
        assert mpmath.almosteq(evaluate(read, {"x": x}), evaluate(typed, {"x": x}))
