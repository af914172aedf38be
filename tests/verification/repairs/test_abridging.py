from itertools import islice

import pytest

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading
from ogive.verification.repairs.abridging import Abridger
from ogive.verification.repairs.edits import Editor
from ogive.verification.repairs.texts import parsed

PAPER = """
[distributions.d]
cdf = "1 - exp(-a*x)"
parameters = { a = "(0, inf)" }
[define]
"u(z)" = "(1 - exp(-a*z))*sin(z)"
"c(m)" = "if(m < 1, 1, c(m - 1)*(u(m) + 1))"
[[claims]]
id = "1"
states = "pdf(x) = (a + 1)*sum((c(j) + log(j + 2))*u(x)^(j - 1), j, 0, 3) - diff(cdf(x)*(x + 2), x)"
"""


def relations(read, *arguments, **options):
    try:
        return read(*arguments, **options).relations
    except OgiveError:
        return None


@pytest.mark.parametrize("define", [None, "u", "c"])
def test_an_edit_reads_as_it_would_in_full(define):
    paper = loading.loads(PAPER)
    (claim,) = paper.claims
    text, abridger = claim.defines.get(define, claim.as_read), Abridger(paper, claim)
    editor = Editor(text, [parsed(text)], ["a", "x"])
    kinds = [kind for kind in Editor.KINDS if kind != "unknown_constants"]
    edits = [edit.result for kind in kinds for edit in islice(getattr(editor, kind)(), 0, 24, 3)]
    assert len(edits) > 20
    for new in edits:
        change = {"define": {define: new}} if define else {"states": new}
        assert relations(abridger.read, define, new, {}) == relations(paper.reread, "1", **change)
