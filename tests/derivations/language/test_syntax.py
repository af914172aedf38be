import pytest

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.syntax import MAX_LENGTH, parse, spell


def complaint(text, start="formula"):
    """The message, and the text from the caret on."""
    with pytest.raises(OgiveError) as caught:
        parse(Source(text), start)
    message, excerpt, caret = str(caught.value).split("\n")
    return message, excerpt[caret.index("^") :]


@pytest.mark.parametrize(
    ("text", "message", "at"),
    [
        ("1 - 2x", "a product needs '*': write 2*x", "x"),
        ("a b", "write a*b", "b"),
        ("2(1 - x)", "write 2*(...)", "(1 - x)"),
        ("(a + 1)(b + 1)", "write (...)*(...)", "(b + 1)"),
        ("exp(-\u03bbx)", "write \u03bb*x", "x)"),
        ("\u03b1\u03b2*x", "write \u03b1*\u03b2", "\u03b2*x"),
        ("x ( x + 1", "this '(' is never closed", "( x + 1"),
        ("a + b)", "this ')' closes nothing", ")"),
        ("(a + b]", "'(' is closed by ']'", "]"),
        ("n!", "factorial(n)", "!"),
        ("|x|", "abs(z)", "|x|"),
        ("x\u00b2", "as in x^2", "\u00b2"),
        ("0,5*x", "decimals are written with a point", ",5*x"),
        ("a +", "ends too early", ""),
        ("", "is empty", ""),
        ("a + * b", "unexpected '*'", "* b"),
    ],
)
def test_a_slip_is_shown_with_its_fix(text, message, at):
    said, marked = complaint(text)
    assert message in said
    assert marked == at


def test_a_domain_is_an_interval():
    assert "a domain is an interval" in complaint("positive", "domain")[0]


def test_the_caret_stays_under_its_place_in_a_long_formula():
    _, marked = complaint("a + " * 100 + "$" + " + b" * 100)
    assert marked.startswith("$ + b")


@pytest.mark.parametrize(
    "text", ["(" * 5000 + "x" + ")" * 5000, "-" * 5000 + "x", "x^" * 5000 + "x"]
)
def test_nesting_is_limited(text):
    assert "nested deeper than the limit" in complaint(text)[0]


def test_length_is_limited():
    assert "longer than the limit" in complaint("x+" * MAX_LENGTH + "x")[0]


@pytest.mark.parametrize(
    ("typed", "name"),
    [("\u03bb", "lambda"), ("\u039b", "Lambda"), ("\u00b5", "mu"), ("\u03b1\u2081", "alpha1")],
)
def test_greek_letters_are_spelt_out(typed, name):
    assert spell(parse(Source(typed)).children[0].children[0]) == name
