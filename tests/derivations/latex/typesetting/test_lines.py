import pytest

from ogive.derivations.errors import Source
from ogive.derivations.latex.typesetting.inline import Typesetter
from ogive.derivations.latex.typesetting.lines import lines
from ogive.derivations.latex.typesetting.widths import width
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library, Scope

SUM = " - ".join(f"{k}*a*x^{k}" for k in range(2, 30))
PRODUCT = "*".join(f"(a + {k}*x)" for k in range(2, 20))


@pytest.mark.parametrize(
    "formula",
    [
        SUM,
        f"-{PRODUCT}/({PRODUCT}*({SUM}))*3",
        f"a - ({SUM})^2*exp(-({SUM})^2/10^9)",
        f"sum(j*({SUM}), j, 1, 3)*sqrt({PRODUCT})",
        f"max({SUM}, Gamma(1/({PRODUCT})))",
        f"if(x < a, {SUM}, {PRODUCT})",
    ],
    ids=range(6),
)
def test_lines_fit_and_keep_the_value(formula, evaluate):
    setter = Typesetter(formula)
    broken = lines(setter, setter.root, 250)
    assert max(map(width, broken)) <= 250
    resolver = Resolver(Scope(frozenset("ax")), Library())
    written, read = (resolver.formula(Source(text)) for text in (formula, r" \\ ".join(broken)))
    at = {"a": 1.5, "x": 0.25}
    assert evaluate(read, at) == pytest.approx(evaluate(written, at), rel=1e-25, abs=0)
