from fractions import Fraction

import pytest

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree


def names(claim):
    return [variable.name for variable in claim.variables]


def test_each_line_of_a_chain_is_compared_with_the_first(read):
    assert list(map(repr, read("1 = 2 = 3 and 4 < 5 <= 6").relations)) == [
        "=(1, 2)",
        "=(1, 3)",
        "<(4, 5)",
        "<=(5, 6)",
    ]


def test_a_claim_ranges_over_the_symbols_that_it_needs_in_order(read):
    claim = read("i = 1", 'where = { i = "integer [1, m]", m = "integer [1, inf)", z = "(0, 1)" }')
    assert names(claim) == ["m", "i"]
    assert names(read("x = 1")) == ["alpha", "lambda", "x"]
    assert read("x = 1").observed == {"x"}


def test_a_single_value_is_a_domain(read):
    (r,) = read("r = 2", "where = { r = 2 }").variables
    assert r.domain.lower is r.domain.upper is tree.number(2)


def test_where_cannot_widen_a_parameter(read):
    assert repr(read("alpha = 1", 'where = { alpha = "(-5, 5)" }').given) == "(>(alpha, 0),)"


def test_only_the_printed_result_is_rounded(read):
    left, right = (
        read("cdf(1.5, alpha = 2.0, lambda = 1) = 0.60", "rounded = true").relations[0].args
    )
    assert all(node.op != "rounded" for node in tree.walk(left))
    assert [arg.label for arg in right.args] == [Fraction(3, 5), Fraction(1, 200)]


def test_a_plain_claim_is_read_as_it_stands(read):
    claim = read("mean =  c", tables='[define]\nc = "2*q"\nq = "alpha"\nunused = "1"')
    assert claim.as_read == claim.states == "mean =  c"
    assert claim.defines == {"c": "2*q", "q": "alpha"}


@pytest.mark.parametrize(
    ("states", "more", "message"),
    [
        ("mean", "", "a claim is LEFT = RIGHT"),
        ("mean != 1", "", "belongs in `given`"),
        ("mean = n", "", "unknown symbol 'n'"),
        ("a = b", 'where = { a = "(0, b)", b = "(0, a)" }', "circular domains"),
        ("a = 1", 'where = { a = "(2, 1)" }', "this interval is empty"),
        ("a = 1", 'where = { a = "positive" }', "a domain is an interval"),
        ("1 = 1", 'where = { "2a" = "(0, 1)" }', "not a valid name"),
    ],
)
def test_refusals(read, states, more, message):
    with pytest.raises(OgiveError, match=message):
        read(states, more)
