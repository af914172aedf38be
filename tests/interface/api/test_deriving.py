import math

import pytest
import sympy

import ogive


def test_a_generator_of_ones_own_reaches_sympy_and_scipy():
    sine = ogive.distribution("sin(pi*x/2)", support="(0, 1)")
    composed = ogive.compose(sine, "1 - exp(-a*x)")
    expected = math.sin(math.pi / 2 * -math.expm1(-3))
    assert float(composed.cdf.subs({composed.x: 1.5, composed.parameters[0]: 2})) == pytest.approx(
        expected
    )
    assert ogive.to_scipy(composed)(a=2).cdf(1.5) == pytest.approx(expected, rel=1e-13)


def test_what_is_not_a_distribution_is_refused():
    with pytest.raises(ogive.OgiveError, match="not int"):
        ogive.derive(3)


@pytest.mark.parametrize(
    "options", [{"parameters": ["k"]}, {"parameters": {"k": (0, 1)}}, {"support": (0, 1)}]
)
def test_domains_that_are_not_text_are_refused_with_an_example(options):
    with pytest.raises(ogive.OgiveError, match="given as text"):
        ogive.distribution("x^k", **options)


def test_a_cdf_may_be_a_sympy_expression():
    x, rate = sympy.symbols("x lambda")
    assert str(ogive.distribution(1 - sympy.exp(-rate * x)).hazard) == "lambda"


def test_a_fit_prints_a_summary_and_writes_its_tables(tmp_path):
    fit = ogive.fit("exponential", [1.0, 2.0, 5.0])
    assert "lambda = 0.375 (standard error 0.2165)" in str(fit)
    ogive.report(fit, tmp_path / "fit.tex")
    assert "$0.375$" in (tmp_path / "fit.tex").read_text()
    with pytest.raises(ogive.OgiveError, match="ppf"):
        fit.evaluate("quantile", 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ogive.fit("pumps.xlsx", "weibull"), "is a data file"),
        (lambda: ogive.compare("weibull", "gamma"), "where data are wanted"),
        (lambda: ogive.compare([1, 2, 3], "weibull,gamma"), "no commas"),
        (lambda: ogive.distribution("F(x; a) = x^a"), r"remove 'F\(x; a\) ='"),
        (lambda: ogive.derive("weibull", "moment"), "ogive.expand"),
    ],
)
def test_a_natural_slip_is_told_what_to_write(call, message):
    with pytest.raises(ogive.OgiveError, match=message):
        call()


def test_a_printed_fit_may_name_a_standard_family(tmp_path):
    path = tmp_path / "paper.toml"
    path.write_text(
        '[distributions.own]\ncdf = "x/(s + x)"\nparameters = { s = "(0, inf)" }\n'
        "[data.times]\nvalues = [1, 2, 5]\n"
        '[[fits]]\nid = "t"\nof = "exponential"\ndata = "times"\n'
        'estimates = { lambda = "0.375" }\nprinted = { loglik = "-5.94" }\n'
    )
    assert "fit t: holds" in str(ogive.verify(path, claims="t", jobs=0))
