"""Habits of authors, each of which is either read as it is meant or put in doubt."""

import pytest

RAYLEIGH = r"""
# Model
For $\sigma > 0$ the cdf is $$F(x) = 1 - e^{-x^2/\sigma^2}, \quad x > 0. \tag{1}$$
# Properties
"""


def last(read, text):
    document = read(RAYLEIGH + text)
    return document.claim_table(document.claims[-1].id)


@pytest.mark.parametrize(
    ("text", "states"),
    [
        (
            r"Then $$R = P(Y < X) = \frac{\sigma_1^2}{\sigma_1^2 + \sigma_2^2}$$",
            "expect(cdf(x, sigma = sigma2), sigma = sigma1) = ",
        ),
        (
            r"So $$\frac{f_X(x)}{f_Y(x)} = \sigma_2/\sigma_1$$",
            "pdf(x, sigma = sigma1)/pdf(x, sigma = sigma2) = ",
        ),
        (r"By inversion we get $$x = \sigma\sqrt{-\log(1 - u)}$$", "quantile(u) = "),
        (r"The quantile is $$m = Q(\tau) = \sigma\sqrt{-\log(1 - \tau)}$$", "quantile(tau) = "),
        ("\n- **Median**: $\\sigma\\sqrt{\\log 2}$\n", "median = "),
        ("The hazard:\n\n$h(x) = 2x/\\sigma^2$\n", "hazard(x) = "),
        (r"Writing $c = \pi/4$, $$\mathrm{Var}(X) = \sigma^2(1 - c)$$", "variance = "),
        (
            r"Also $$F(x) = \sum_{k=1}^\infty x^k \sigma$$ so $$h(x) = f(x)/(1 - F(x))$$",
            "hazard(x) = pdf(x)/(1 - cdf(x))",
        ),
        (r"The factorial moment is $$\mu_{[r]} = \sigma^r$$", "expect(rf(x - r + 1, r)) = "),
        (r"Now $$f(x)^\gamma = \sum_{j=0}^\infty F(x)^{j\gamma}$$", "pdf(x)^gamma = "),
        ("\n## Lorenz curve\nWe get $$L(p) = p^\\sigma$$", "lorenz(quantile(p)) = "),
    ],
)
def test_it_is_read_as_meant(read, text, states):
    claim = last(read, text)
    assert claim.states.startswith(states)
    assert not claim.doubt or "context" in claim.doubt


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (r"As $x \to 0$ the hazard is $$h(x) = x/\sigma$$", "as a limit"),
        (r"For the pumps we found $$E(X) = 3.27$$", "particular values"),
        (r"We require $$E(X) = 1$$", "particular values"),
        (r"A parallel system has the mean $$E(X) = 2\sigma$$", "'system'"),
        (r"The exponential distribution has the median $$\sigma\log 2$$", "'exponential'"),
        (r"The numerator of the hazard is $$N(x) = 2x$$", "may not say"),
        (r"The entropy is $$1 + \gamma/2 + \log\sigma$$", "what gamma is"),
    ],
)
def test_what_may_be_about_something_else_is_in_doubt(read, text, doubt):
    assert doubt in last(read, text).doubt


def test_a_condition_on_a_comparison_is_not_dropped(read):
    text = r"$$R = P(Y < X) = \int_0^\infty P(Y < X \mid X = x) f_X(x) dx = \sigma_1/\sigma_2$$"
    assert "integral" not in last(read, text).states


def test_a_numbered_law_is_no_copy(read):
    text = r"$$f_1(x) = a e^{-ax}, \quad x > 0$$ and later $a_1 > a_2$."
    assert read(text).claims[0].states == "pdf(x) = a*exp(-a*x)"


def test_a_named_law_may_be_made_from_any_f(read):
    (claim,) = read(r"For $a > 0$ and any cdf, $$F_{PH}(x) = 1 - (1 - F(x))^a.$$").claims
    assert claim.of.generics


def test_sigma_may_be_listed_by_its_square(read):
    text = r"$$f(x \mid \sigma^2) = \frac{2x}{\sigma^2} e^{-x^2/\sigma^2}, \quad x > 0$$"
    assert [each.name for each in read(text).claims[0].of.parameters] == ["sigma"]
