"""Each form equals the function that it stands in for, by the verifier's evaluator."""

from fractions import Fraction
from itertools import islice, product

import pytest

from ogive.codegen.algebra.records import records
from ogive.codegen.passes.substitutes import (
    table_condition,
    table_formula,
    with_substitutes,
)
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.language import tree
from ogive.verification.evaluation.values import evaluate, is_true
from ogive.verification.numerics.balls import as_mpf, exact, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue

VALUES = [exact(Fraction(each)) for each in ("2.25", "0.375", "3.25", "1", "0", "-0.625", "-1.25")]


ROWS = [(each.signature, row) for each in records().values() for row in each.substitutes]


def compared(signature, row):
    function, form = table_formula(signature), table_formula(row.form)
    names = [each.label for each in function.args]
    for values in product(VALUES, repeat=len(names)):
        point = dict(zip(names, values, strict=True))
        if all(is_true(table_condition(each), point) for each in (row.ever, row.always) if each):
            try:
                pair = [as_mpf(real(evaluate(f, point, Effort(50, 1e5)))) for f in (function, form)]
            except NoValue:
                continue
            if all(pair):
                yield pair


@pytest.mark.parametrize(("signature", "row"), ROWS, ids=[row.form for _, row in ROWS])
def test_a_substitute_is_exact(signature, row):
    pairs = list(islice(compared(signature, row), 3))
    assert pairs
    for function, form in pairs:
        assert float(form) == pytest.approx(float(function), rel=1e-11)


@pytest.mark.parametrize(
    ("text", "is_signed"),
    [("(1 - (1 + x)*exp(-x))^n", False), ("1/2 + atan(log(x)^(2*n + 1))/pi", True)],
)
def test_a_whole_power_keeps_its_sign_only_where_it_may_have_one(text, is_signed):
    definition = find(text, {"n": "integer [1, inf)"})
    steps = {node.op for node in tree.walk(with_substitutes(definition.expression, definition))}
    assert ("alternating" in steps) is is_signed
