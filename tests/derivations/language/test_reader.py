import mpmath
import pytest

from ogive.derivations.errors import OgiveError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("12/3/2", 2),
        ("12/3*2", 8),
        ("7 - 2 - 1", 4),
        ("1.5e2 + .5", 150.5),
        ("6 \u2212 2 \u00d7 2 \u2013 1\u00b71", 1),
        ("8\u00a0\u00f7\u00a04", 2),
        ("ln(exp(3))", 3),
        ("if(1 < 2 \u2264 2 and (1 > 2 or 1 \u2260 2), 5, 6)", 5),
        ("sum(j*k, [j, k], 1, 3)", 36),
        ("product(j, j, 1, 4)", 24),
        ("integral(t^2, t, 0, 3)", 9),
        ("min(3, Inf, \u221e, infinity)", 3),
    ],
)
def test_values(read, evaluate, text, expected):
    (relation,) = read(f"0 = {text}").relations
    assert mpmath.almosteq(evaluate(relation.args[1], {}), expected, 1e-25)


def test_decimals_are_exact(read):
    (relation,) = read("0.1 = 1e-1").relations
    assert relation.args[0] is relation.args[1]
    assert relation.args[0].label * 10 == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("print(hello)", "unknown function 'print'"),
        ("__import__(os)", "unknown function '__import__'"),
        ("exp(1, 2)", "exp takes 1 argument, not 2"),
        ("max(1)", "max takes at least 2 arguments"),
        ("sum(j, j, 1)", r"sum is written sum\(term, j, lo, hi\)"),
        ("sum(j, 2, 1, 3)", "expected a name here"),
        ("sum(j, [j, j], 1, 3)", "an index is repeated"),
        ("[1 - x]^2", "group with round ones"),
        ("lambertw(x, 1)", "0 or -1"),
        ("if(x, 1, 2)", "expected a comparison"),
        ("exp(x > 1)", "not a comparison"),
        ("diff(x, 2)", "the symbol to differentiate by"),
        ("1e99999999", "at most 1000 digits"),
        ("9" * 1001, "at most 1000 digits"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(OgiveError, match=message):
        read(f"0 = {text}")


def test_a_tower_of_powers_is_kept_as_written(read):
    assert repr(read("0 = 9^9^9^9").relations[0].args[1]) == "pow(9, pow(9, pow(9, 9)))"
