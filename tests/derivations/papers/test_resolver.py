import mpmath
import pytest

from ogive.derivations.errors import OgiveError

AT = {"alpha": 2.5, "lambda": 0.75, "x": 1.25}


def cdf(x, alpha=2.5, rate=0.75):
    return (1 - mpmath.exp(-rate * x)) ** alpha


def test_an_error_gives_file_line_claim_caret_and_suggestion(read):
    with pytest.raises(OgiveError) as caught:
        read("mean = 1/lamda")
    assert str(caught.value).split("\n") == [
        "ee.toml, line 8: claim 7, states: unknown symbol 'lamda'; did you mean 'lambda'?",
        "  mean = 1/lamda",
        "           ^",
    ]


def test_an_error_in_a_defined_name_says_where_it_was_used(read):
    with pytest.raises(OgiveError, match=r"\[define\], c \(used in claim 7, states\): unknown sym"):
        read("mean = c", tables='[define]\nc = "2*kappa"')


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ("mean = alpha(1 - x)", r"a product is written alpha\*\(...\)"),
        ("mean = e^x", r"write e\^z as exp\(z\)"),
        ("mean = gama(x)", "did you mean 'Gamma'"),
        ("momnet(1) = 1", "did you mean 'moment'"),
        ("moment = 1", "moment takes 1 argument, not 0"),
        ("e.pdf(x) = 1", "unknown distribution 'e'; did you mean 'ee'"),
        ("ee.pfd(x) = 1", "unknown quantity 'pfd'; did you mean 'pdf'"),
        ("pdf(x, alfa = 1) = 1", "no parameter 'alfa'; did you mean 'alpha'"),
        ("pdf(x, alpha = 1, alpha = 2) = 1", "given twice"),
        ("pdf(x, alpha = [1, 2]) = 1", "a single number"),
        ("score(x) = 1", "expected a parameter of ee"),
        ("alpha[1] = 1", "'alpha' is not a vector"),
        ("sum(pdf(x), alpha, 1, 2) = 1", "also names an index"),
    ],
)
def test_refusals(read, states, message):
    with pytest.raises(OgiveError, match=message):
        read(states)


@pytest.mark.parametrize(
    ("left", "expected"),
    [
        ("sf(x)", lambda: 1 - cdf(1.25)),
        ("cdf(x, lambda = lambda*2, alpha = lambda)", lambda: cdf(1.25, 0.75, 1.5)),
        ("cdf(-x) + pdf(-x)", lambda: 0),
        ("hazard(x)", lambda: mpmath.diff(cdf, 1.25) / (1 - cdf(1.25))),
        ("mean", lambda: (mpmath.digamma(3.5) + mpmath.euler) / 0.75),
        ("order_pdf(3, 3, x)", lambda: mpmath.diff(lambda t: cdf(t) ** 3, 1.25)),
    ],
)
def test_quantities_mean_what_they_should(read, evaluate, left, expected):
    value = evaluate(read(f"{left} = 0").relations[0].args[0], AT)
    assert mpmath.almosteq(value, expected(), 1e-20)


def test_the_score_is_taken_over_the_sample(read, evaluate):
    left, right = (
        read("score(alpha) = n/alpha + sum(log(cdf(x[i], alpha = 1)), i, 1, n)").relations[0].args
    )
    at = AT | {"n": 2, "x[]": [0.5, 2]}
    assert mpmath.almosteq(evaluate(left, at), evaluate(right, at), 1e-20)


def test_an_argument_is_not_captured_by_an_index_of_the_defined_name(read, evaluate):
    claim = read("0 = sum(w(j), j, 1, 2)", tables='[define]\n"w(k)" = "sum(j*k, j, 1, 3)"')
    assert evaluate(claim.relations[0].args[1], {}) == 18


def test_circular_definitions_are_named(read):
    with pytest.raises(OgiveError, match="circular definition: a -> b -> a"):
        read("mean = a", tables='[define]\na = "b + 1"\nb = "2*a"')


def test_definitions_that_double_at_each_step_are_refused(read):
    steps = "\n".join(f'd{k + 1} = "d{k} + d{k}{" " * 200}"' for k in range(40))
    with pytest.raises(OgiveError, match="passes the limit of 1000000 characters"):
        read("mean = d40", tables=f'[define]\nd0 = "x"\n{steps}')


def test_definitions_may_not_nest_without_end(read):
    steps = "\n".join(f'"d{k + 1}(t)" = "d{k}(d{k}(t))"' for k in range(8))
    with pytest.raises(OgiveError, match="nested deeper than the limit of 200"):
        read("mean = d8(x)", tables=f'[define]\n"d0(t)" = "exp(t)"\n{steps}')
