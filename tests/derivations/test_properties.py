"""Seeded random formulas and texts. benchmarks/fuzz_formulas.py runs many more of the same."""

import random

import mpmath
import pytest

from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.domains import POSITIVE, Variable
from ogive.derivations.latex.typesetting.inline import Typesetter, typeset
from ogive.derivations.latex.typesetting.lines import lines
from ogive.derivations.papers import loading
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library, Scope
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.to_sympy import Translator

AT = {"a": 1.375, "gamma": 0.625, "lambda": 2.25, "x": 0.8125, "theta1": 1.75, "rate": 0.4375}

# A slot @ takes any formula, and # takes one that is positive and of moderate size.
SHAPES = (
    "@ + @", "@ - @", "(@ - @)", "-@", "@*@", "@*@*@", "@/#", "(@)/(#*#)", "(@)^2", "#^(-#)",
    "#^#", "#^(1/#)", "exp(-#)", "exp(#/#)", "log(#)", "log(#)^2", "sqrt(#)", "abs(@)", "sin(#)",
    "atan(@)", "Gamma(#)", "factorial(#)", "binomial(#, 2)", "Beta(#, #)", "lowergamma(#, #)",
    "digamma(#)", "erf(#)", "Phi(#)", "max(@, @)", "if(a < #, @, @)", "sum(j*(@), j, 1, 2)",
    "sum(j + @, j, 1, 2)", "product((k + a)*(@), k, 1, 2)",
)  # fmt: skip
POSITIVES = (*AT, "2", "0.5", "pi", "3e-1", "(a + x)", "(2*x)", "(a/3)", "(1 - exp(-x))")
WORDS = (
    *"()[]{}^_+-*/=<>,.;!|'&$ \n\"#", *AT,
    "e", "d", "2", "1.5", "1e999", "inf", "pdf(x)", "mean",
    "sum(", "x[1]", " and ", "\u03bb", "\u00b2", "\u0660", "\0", "{}", "\\\\", "\\",
    r"\frac ", r"\sum ", r"\int ", r"\prod ", r"\ln ", r"\left ", r"\right ", r"\alpha ",
    r"\Gamma ", r"\sqrt ", r"\quad ", r"\in ", r"\to ",
    r"\sum_{j=0}^n", r"\lim_", r"\partial", r"\dots", r"\over", r"\bar", r"\text{ if }", "_1F_1",
    r"\begin{cases}", r"\end{cases}", r"\mathbb{R}", r"\mathrm{d}",
)  # fmt: skip
PAPER = """format = 1
[distributions.d]
cdf = "1 - exp(-a[1]*x)"
parameters = { m = "integer [1, inf)", "a[m]" = "(0, inf)" }
[define]
"w(j)" = 'a_j^{2}'
[[claims]]
id = "1"
states = "moment(r) = sum(w(j), j, 1, m)/d.mean(a = [1, 2])"
where = { r = "integer [1, inf)" }
given = ["r > 1"]
"""


def random_formula(generator, depth):
    if depth == 0:
        return generator.choice(POSITIVES)
    slots = {
        "@": lambda: random_formula(generator, depth - 1),
        "#": lambda: generator.choice(POSITIVES),
    }
    return "".join(slots[char]() if char in slots else char for char in generator.choice(SHAPES))


def damaged(generator, text):
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(text) + 1)
        text = (
            text[:start] + generator.choice(("", *WORDS)) + text[start + generator.randrange(4) :]
        )
    return text


def read(text):
    return Resolver(Scope(frozenset(AT)), Library()).formula(Source(text))


def check_printers(generator, evaluate):
    """Printed as plain text, as LaTeX or as broken LaTeX, a formula keeps its value."""
    formula = random_formula(generator, generator.randint(1, 4))
    setter = Typesetter(formula)
    translate = Translator(Variable(name, POSITIVE) for name in AT)
    expected = evaluate(read(formula), AT)
    for text in (
        formula_text(translate(read(formula))),
        typeset(formula) + r"\,",
        r" \\ ".join(lines(setter, setter.root, 150)) + r"\,",
    ):
        assert mpmath.almosteq(evaluate(read(text), AT), expected, 1e-18), (formula, text)


def check_readers(generator):
    """How many of five damaged texts are refused. Any error but our own escapes."""
    formula = random_formula(generator, 2)
    noise = "".join(generator.choices(WORDS, k=generator.randint(0, 8)))
    refused = 0
    for reader, text in (
        (read, noise),
        (read, damaged(generator, formula)),
        (read, damaged(generator, typeset(formula))),
        (lambda cdf: typed_definition(cdf, {}, None), damaged(generator, typeset(formula))),
        (loading.loads, damaged(generator, PAPER)),
    ):
        try:
            reader(text)
        except OgiveError:
            refused += 1
        except Exception as error:
            raise AssertionError(text) from error
    return refused


@pytest.mark.parametrize("seed", range(4))
def test_print_parse_same_value(seed, evaluate):
    generator = random.Random(seed)
    for _ in range(50):
        check_printers(generator, evaluate)


@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_result_or_our_own_error(seed):
    generator = random.Random(seed)
    refused = sum(check_readers(generator) for _ in range(250))
    assert 0 < refused < 5 * 250
