import pickle

import pytest

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.papers import loading

PAPER = """format = 1
title = "Lomax"

[distributions.lomax]
cdf = "1 - (1 + x/s)^(-a)"
parameters = { a = "(0, inf)", s = "(0, inf)" }

[define]
"scale(k)" = "s^k"

[[claims]]
id = "1"
states = "mean = scale(1)/(a - 1)"
where = { a = "(1, inf)" }
"""


def edited(old, new):
    assert old in PAPER
    return loading.loads(PAPER.replace(old, new), "lomax.toml")


@pytest.mark.parametrize("name", loading.bundled_names())
def test_a_bundled_paper_has_its_own_distribution_first(name):
    paper = loading.bundled_paper(name)
    assert next(iter(paper.distributions)) == name
    for claim in paper.claims:
        declared = {variable.name for variable in claim.variables}
        assert all(node.free <= declared for node in (*claim.relations, *claim.given)), claim.id


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format 2 is not known to this Ogive; upgrade"),
        ("format = 1", "```toml\nformat = 1", "remove the ``` lines"),
        ("format = 1", "format =\u00a01", "no-break space"),
        ("title", "titel", "unknown key 'titel'; did you mean 'title'"),
        ("states", "state", "claim 1: unknown key 'state'; did you mean 'states'"),
        ("cdf", "CDF", "distribution lomax: unknown key 'CDF'; did you mean 'cdf'"),
        ('id = "1"', "", "claim number 1: the key 'id' is missing"),
        ("[[claims]]", "[claims]", r"headed \[\[claims\]\]"),
        ("[[claims]]", '[[claims]]\nid = 1\nstates = "1 = 1"\n[[claims]]', "2 claims have the id"),
        ('id = "1"', 'id = "1"\nof = "lomx"', "did you mean 'lomax'"),
        ("cdf =", 'sf = "x"\ncdf =', "give exactly one of"),
        ("x/s", "1/s", "must be a function of x"),
        ("x/s", "lomax.cdf(x)", "circular definition of distributions: lomax -> lomax"),
        ("[define]", '[define]\nu = "v + 1"\nv = "u"', "circular definition: . -> . -> ."),
        ("[define]", '[define]\nscale = "1"', "'scale' is defined twice"),
        ('{ a = "(0', '{ x = "(0, 1)", a = "(0', "'x' is a variable"),
        ('"scale(k)"', "scale(k)", "a key with brackets or Greek letters goes in quotes"),
        ('"Lomax"', "\u201cLomax\u201d", "quotation marks are curly"),
        ("s^k", r"\sigma^k", r"line 9: double quotes change the backslash of \\sigma.*single"),
        ("s^k", r"\theta^k", r"backslash of \\theta"),
        ("s^k", r"\frac{s}{k}", r"backslash of \\frac"),
        ("s^k", r"s\nu", r"backslash of \\nu"),
        ("s^k", r"\beta", r"backslash of \\beta"),
    ],
)
def test_faults_of_a_file_are_named(old, new, message):
    with pytest.raises(OgiveError, match=f"^lomax.toml.*{message}"):
        edited(old, new)


def test_distributions_that_double_at_each_step_are_refused():
    steps = (f"d{k + 1}.cdf = 'd{k}.cdf(x) + d{k}.cdf(x)'" for k in range(40))
    with pytest.raises(OgiveError, match="more than the limit of 100000 operands"):
        loading.loads("\n".join(["[distributions]", "d0.cdf = 'x'", *steps]))


def test_ordinary_escapes_and_comments_are_no_latex():
    assert edited('"Lomax"', r'"Lo\u006dax\tII\\beta"  # "\beta"').title == "Lomax\tII\\beta"


def test_numbers_serve_where_strings_are_expected():
    fit = '[data.d]\nvalues = [1, 2.5]\n[[fits]]\nid = 2\ndata = "d"\nestimates = { a = 1.50 }\n'
    paper = edited('[[claims]]\nid = "1"', f"{fit}[[claims]]\nid = 3.10")
    assert (paper.claims[0].id, paper.fits[0].id) == ("3.10", "2")
    assert paper.fits[0].estimates == {"a": "1.50"}


def test_greek_letters_and_their_names_are_one_symbol():
    greek = PAPER.replace("x/s", "x/\u03c3").replace('s = "(0, inf)', 'sigma = "(0, \u221e)')
    paper = loading.loads(greek.replace("s^k", "sigma^k"))
    assert paper.distributions["lomax"].expression.free == {"x", "sigma", "a"}


def test_a_claim_can_be_read_again_with_an_edit():
    paper = pickle.loads(pickle.dumps(loading.loads(PAPER)))
    (claim,) = paper.claims
    assert paper.reread("1") == claim
    assert paper.reread("1", "mean = s").relations[0].args[1] is tree.symbol("s")
    assert paper.reread("1", where={"a": "(2, 3)"}).variables[0].domain.text == "(2, 3)"
    assert paper.reread("1", given=["s > a"]).given[-1].free == {"s", "a"}
    assert paper.reread("1", define={"scale": "a"}).relations[0].args[1].free == {"a"}
    assert paper.claim_table("1").states == claim.states


def test_a_changed_define_leaves_the_distribution_alone():
    paper = edited("x/s", "x/scale(1)")
    changed = paper.reread("1", define={"scale": "2*s"})
    assert changed.relations[0].args[0] is paper.claims[0].relations[0].args[0]


def test_papers_are_found_by_name_file_and_folder(tmp_path):
    for name in ("b.toml", "a.TOML"):
        (tmp_path / name).write_text(PAPER)
    assert [paper.name for paper in loading.find_papers(tmp_path)] == ["a", "b"]
    assert loading.find_papers(str(tmp_path / "b.toml"))[0].title == "Lomax"
    with pytest.raises(OgiveError, match="did you mean 'kw_ete'"):
        loading.find_papers("kwete")
    with pytest.raises(OgiveError, match="holds no distribution and no claim"):
        loading.loads("")


FAULTY = """
[[claims]]
id = "2"
states = "mean = t"

[[claims]]
id = "3"
state = "1 = 1"

[[claims]]
id = "4"
states = "median = 2s"
"""


def test_one_run_reports_every_error():
    with pytest.raises(OgiveError, match="has 3 errors") as caught:
        loading.loads(PAPER + FAULTY)
    assert all(f"claim {id_}" in str(caught.value) for id_ in "234")


def test_keeping_going_leaves_out_only_what_has_an_error():
    paper = loading.loads(PAPER + FAULTY, keep_going=True)
    assert ([claim.id for claim in paper.claims], len(paper.errors)) == (["1"], 3)


@pytest.mark.parametrize("fault", [("cdf", "cfd"), ("x/s", "x/t")])
def test_a_claim_never_passes_to_another_distribution(fault):
    other = '[distributions.other]\ncdf = "x/(a + s + x)"\nparameters = { a = "1", s = "1" }\n'
    paper = loading.loads(PAPER.replace(*fault) + other, keep_going=True)
    assert (paper.claims, list(paper.distributions), len(paper.errors)) == ((), ["other"], 1)


def test_a_claim_has_names_of_its_own():
    own = '[[claims]]\nid = "2"\nstates = "mean = scale(1)"\ndefine = { "scale(k)" = "a" }'
    paper = loading.loads(PAPER + own)
    assert [claim.relations[0].args[1].free for claim in paper.claims] == [{"a", "s"}, {"a"}]
    assert paper.reread("2", define={"scale": "s"}).relations[0].args[1].free == {"s"}


def test_a_definition_hides_only_calls_of_its_own_shape():
    text = '[define]\n"pi(g, x)" = "g*x"\n[[claims]]\nid = "1"\nstates = "pi(2, pi) = 1"'
    side = loading.loads(text).claims[0].relations[0].args[0]
    assert side is tree.mul(tree.number(2), tree.Node("pi"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 + scale(k - 1)", "no case that ends it"),
        ("if(k < 1, s, diff(scale(k - 1), s))", "where 's' varies: make that an argument"),
    ],
)
def test_recurrences_that_have_no_meaning(text, message):
    with pytest.raises(OgiveError, match=message):
        edited("s^k", text)
