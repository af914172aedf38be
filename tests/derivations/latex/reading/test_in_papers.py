import tomllib
from pathlib import Path

import mpmath
import pytest

import ogive
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading

PRINTED = tomllib.loads(Path(__file__).with_name("printed.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "id_", "right"),
    [
        pytest.param(name, entry["id"], entry["right"], id=f"{name}-{entry['id']}")
        for name, entries in PRINTED.items()
        for entry in entries
    ],
)
def test_a_pasted_formula_reads_as_its_transcription(name, id_, right, evaluate, point):
    paper = loading.bundled_paper(name)
    transcribed = paper.reread(id_)
    left = transcribed.states.partition("=")[0]
    # Corollary 2 calls the variable t.
    pasted = paper.reread(id_, f"{left} = {right}", where={"t": "x"} if id_ == "cor2" else {})
    assert pasted.trailing == ()
    assert "\\" not in pasted.as_read
    for start in range(3):
        at = point(pasted.variables, start)
        values = (
            evaluate(each.relations[-1].args[1], at, terms=3) for each in (pasted, transcribed)
        )
        assert mpmath.almosteq(*values, 1e-25)


def test_a_claim_shows_how_it_was_read(read):
    claim = read(
        r"pdf(x) = \alpha\lambda e^{-\lambda x} w_{2}, x > 0", tables="[define]\n'w(j)' = 'j^{2}'"
    )
    assert claim.as_read == "pdf(x) = alpha*lambda*exp(-lambda*x)*w(2)"
    assert claim.defines == {"w": "j^2"}
    assert claim.given == ()


def test_a_trailing_condition_that_says_more_than_the_domains_binds():
    paper = loading.loads(
        r"""
        [[claims]]
        id = "1"
        states = '\sum_{j=0}^\infty z^j = \frac{1}{1 - z}, \quad |z| < 1'
        where = { z = '(-\infty, \infty)' }
        """
    )
    (claim,) = paper.claims
    assert claim.trailing == ("abs(z) < 1",)
    assert repr(claim.given) == "(<(abs(z), 1),)"
    assert paper.reread("1", claim.as_read).given == claim.given


def test_a_definition_may_restate_its_support_but_not_change_it():
    text = r"""
        [distributions.pareto]
        cdf = '1 - \left(\frac{k}{x}\right)^a, \quad x \geq k, \; a, k > 0'
        parameters = { a = "(0, inf)", k = "(0, inf)" }
        """
    assert (
        loading.loads(text + 'support = "(k, inf)"').distributions["pareto"].text == "1 - (k/x)^a"
    )
    with pytest.raises(OgiveError, match="'x >= k' is not what was declared"):
        loading.loads(text)


def test_notation_gets_the_verdicts_of_what_it_means():
    (paper,) = ogive.verify(Path(__file__).with_name("verdicts.toml"), jobs=0, repairs=False).papers
    verdicts = {claim.id: claim.verdict for claim in paper.claims}
    assert verdicts == {id_: id_.rpartition(" ")[2] for id_ in verdicts}
