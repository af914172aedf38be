import pytest

from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading

GAP = "may meet none of these conditions"


def cases(*conditions):
    rows = (f"{k} x, & {condition}" for k, condition in enumerate(conditions, 2))
    return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


def read(conditions, support="(0, inf)"):
    return typed_definition(cases(*conditions), {}, support).expression


@pytest.mark.parametrize(
    ("conditions", "support"),
    [
        (["0 < x < a", r"x \ge a"], "(0, inf)"),
        ([r"x \le a", r"\text{if } a < x."], "(-inf, inf)"),
        ([r"0 \le x < a", r"a \le x < b", r"b \le x < \infty"], "(0, inf)"),
        ([r"0 < x \le 1/2", r"1/2 < x \le 1"], "(0, 1)"),
        ([r"x < a \text{ or } x > b", r"x \ge a \text{ and } x \le b"], "(0, inf)"),
        ([r"0 < x < a", r"a \le x < b"], "(0, b)"),
        (["x = a", r"x \ne a"], "(0, inf)"),
    ],
)
def test_a_last_condition_that_takes_the_rest_is_otherwise(conditions, support):
    assert read(conditions, support) is read([*conditions[:-1], r"\text{otherwise}"], support)


@pytest.mark.parametrize(
    ("conditions", "support"),
    [
        (["0 < x < a", r"x \ge a"], "(-inf, inf)"),
        (["1 < x < a", r"x \ge a"], "(0, inf)"),
        (["x < a", "x > a"], "(0, inf)"),
        (["x < a", r"x \ge b"], "(0, inf)"),
        (["x < a", r"a \le x < 1"], "(0, inf)"),
        (["x < a", r"a \ge x"], "(0, inf)"),
        (["x < a"], "(0, inf)"),
    ],
)
def test_a_gap_is_refused(conditions, support):
    with pytest.raises(OgiveError, match=GAP):
        read(conditions, support)


@pytest.mark.parametrize(
    "states", ["g(-x) = 1", r"\int_{-1}^{1} CASES dx = 1", r"\lim_{x \to -1} CASES = 1"]
)
def test_the_support_does_not_bind_another_x(states):
    formula = cases("0 < x < 1", r"x \ge 1")
    text = f"""
        [define]
        "g(x)" = '{formula}'
        [[claims]]
        id = "1"
        states = '{states.replace("CASES", formula)}'
    """
    with pytest.raises(OgiveError, match=GAP):
        loading.loads(text)
