import pytest

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.statements import translate

NAMES = Names(
    scalars=["a", "b", "n", "p", "r", "x", "y", "z", "alpha", "beta", "gamma", "lambda", "theta1"],
    integers=["n", "r"],
    vectors=["x", "rho"],
    defines={
        "G": "x",
        "G_bar": "x",
        "omega": "jk",
        "eta1": "jk",
        "beta": "j",
        "f_ETE": "xa",
        "c": "",
    },
    distributions=["kw_ete"],
)


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\frac{1}{x(y-z)}", "1/(x*(y - z))"),
        (r"\beta(1 - e^{-\lambda})", "beta*(1 - exp(-lambda))"),
        (r"\beta_{n+1}(1 - p)", "beta(n + 1)*(1 - p)"),
        (r"2abx^2y \cdot -z", "2*a*b*x^2*y*(-z)"),
        (r"\left\{1 - \Big[a\Big]^b\right\}^{-1}", "(1 - a^b)^(-1)"),
        (r"{\left( {a + b} \right)^n}{\rm e}^{x}{x}_{1}", "(a + b)^n*exp(x)*x[1]"),
        (r"\frac12 \dfrac a{b} \sqrt[3]{x} \sqrt x", "1/2*a/b*x^(1/3)*sqrt(x)"),
        (r"{n \choose r} \binom nr {a \over b}", "binomial(n, r)*binomial(n, r)*a/b"),
        (r"\left(\begin{array}{c} n \\ r \end{array}\right)^2", "binomial(n, r)^2"),
        (r"n!(n-1)!^2", "factorial(n)*factorial(n - 1)^2"),
        (r"n\ln\alpha\ln x_1^2 + \log_2(x)", "n*log(alpha)*log(x[1]^2) + log(x)/log(2)"),
        (r"\log^2 x + \tan^{-1}(x) \exp\{a\} exp(b)", "log(x)^2 + atan(x)*exp(a)*exp(b)"),
        (r"\log{\left(x \right)} y", "log(x)*y"),
        (r"\gamma(a, z)\gamma(a + z)", "lowergamma(a, z)*gamma*(a + z)"),
        (r"\Gamma(a, z)\Gamma^2(a)B(a,b)", "uppergamma(a, z)*Gamma(a)^2*Beta(a, b)"),
        (r"I_x(a,b) B_{x}(a,b)", "betainc(a, b, x)*betainc(a, b, x)*Beta(a, b)"),
        (r"\psi(a) + \psi'(a) + \psi^{(n)}(a)", "digamma(a) + polygamma(1, a) + polygamma(n, a)"),
        (r"W_{-1}(z)\operatorname{Li}_2(z)", "lambertw(z, -1)*polylog(2, z)"),
        (r"a\,{}_2F_1(a, b; n; z)", "a*hyp2f1(a, b, n, z)"),
        (r"{}_1\tilde{F}_1(a; b; z)", "hyp1f1(a, b, z)/Gamma(b)"),
        (r"|a - |b|| \left|x\right|", "abs(a - abs(b))*abs(x)"),
        (r"\theta_1 \rho_{n}^2 \pi", "theta1*rho[n]^2*pi"),
        (r"\omega_{n,r} \omega_{nr} \eta_{n,r}^{(1)}", "omega(n, r)*omega(n, r)*eta1(n, r)"),
        (r"G^a(x) \bar{G}(x)^b c(1 + x) f_{ETE}(x; a)", "G(x)^a*G_bar(x)^b*c*(1 + x)*f_ETE(x, a)"),
        (r"a\sum_{j,k=0}^{\infty} jk + b", "a*sum(j*k, [j, k], 0, inf) + b"),
        (r"\sum\limits_{\ell=1}^n x_\ell", "sum(x[ell], ell, 1, n)"),
        (r"\prod_{\substack{j=1\\ j\neq r}}^n aj", "product(if(j != r, a*j, 1), j, 1, n)"),
        (r"\int_0^1\int_0^u ut\,dt\,\mathrm{d}u", "integral(integral(u*t, t, 0, u), u, 0, 1)"),
        (r"\lim_{t \to \infty} at", "limit(a*t, t, inf)"),
        (r"\frac{\partial^2 G(x)}{\partial a \partial b}", "diff(diff(G(x), a), b)"),
        (r"\frac{d}{dx}[ax]", "diff(a*x, x)"),
        (r"\begin{cases} a, & x < 1 \\ b & \text{otherwise}\end{cases}", "if(x < 1, a, b)"),
        (r"$$\begin{aligned} a &= b + \\ &+ x \\ &\quad\times y. \end{aligned}$$", "a = b + x*y"),
        (r"\frac{mean}{a} kw_ete.pdf(x, \theta = 2a)", "mean/a*kw_ete.pdf(x, theta = 2*a)"),
        (r"central_moment(2)/n^10 = \alpha", "central_moment(2)/n^10 = alpha"),
        (r"sf(x) = \alpha \tag{3} \label{eq:sf}", "sf(x) = alpha"),
        ("\u03b1\u03b2 e^{\u2212\u03bbx}", "alpha*beta*exp(-lambda*x)"),
    ],
)
def test_readings(latex, plain):
    assert translate(Source(latex), NAMES).text == plain


@pytest.mark.parametrize(
    ("trailer", "conditions"),
    [
        (",", []),
        (r". \quad (4)", []),
        (r", \quad x > 0. \quad (3)", ["x > 0"]),
        (r"; \ a, b \geq 1", ["a >= 1", "b >= 1"]),
        (r"\quad \text{for } |z| < 1 \text{ and } 0 < p < 1", ["abs(z) < 1", "0 < p < 1"]),
        (r", r = 1, 2, \dots", ["r >= 1"]),
        (r", r = 0, 1, \ldots, n", ["0 <= r <= n"]),
        (r", x \in (0, a], n \in \mathbb{N}^*", ["0 < x <= a", "n >= 1"]),
    ],
)
def test_what_trails_a_formula_is_kept_apart(trailer, conditions):
    translation = translate(Source(r"\alpha x" + trailer), NAMES)
    assert translation.text == "alpha*x"
    assert [text for text, _ in translation.conditions] == conditions


@pytest.mark.parametrize(
    ("latex", "message", "at"),
    [
        (r"\alpha x ( x + 1", "never closed", "( x + 1"),
        (r"\frac{a}{b", "never closed", "{b"),
        (r"\left(a\right]", "is closed by ']'", "(a"),
        (r"a\}", "closes nothing", r"\}"),
        (r"e^{-x/2\beta}", "above or below the '/'", r"\beta"),
        (r"\ln \alpha\beta", "where does the argument of log end", r"\alpha"),
        (r"\ln x/2", "where does the argument of log end", "x/2"),
        (r"\ln[G(x)]^2", "where does the argument of log end", "[G"),
        (r"\log(n - 1)!", "where does the argument of log end", "(n"),
        (r"\prod_{j=1}^n x_j \lambda", r"where does this \prod end", r"\prod"),
        (r"1/\sum_{j=1}^n x_j \cdot n", r"where does this \sum end", r"\sum"),
        (r"\int_0^x t \, dG(t)", "integrate by a variable", "G(t)"),
        (r"\int_0^1 x dx^2", "unexpected '^'", "^2"),
        (r"{\ln x}^2", "braces do not print", r"{\ln"),
        (r"\alpha % b", "unexpected character '%'", "% b"),
        (r"\alpha p(x)", "'p' is a probability", "(x)"),
        (r"\frac{d}{dx} x \alpha", "all that is differentiated", r"\alpha"),
        (r"\alpha^10", "put braces round this", "10"),
        (r"\alpha^(a + b)", "put braces round this", "(a"),
        (r"\alpha^a^b", "needs one value", "^b"),
        (r"{1 - x}^\alpha", "braces do not print", "{1"),
        (r"a - {b + x}", "braces do not print", "{b"),
        (r"2\frac{1}{2}", "a mixed number or a product", r"\frac"),
        (r"1e-5\alpha", "power of ten", "e-5"),
        (r"\alpha x2", "a number after a letter", "2"),
        (r"\alpha 2^a 1 000", "a number after a letter", "1 000"),
        (r"\alpha x (3)", "an equation number or a factor", "(3)"),
        (r"\alpha n!!!", "this factorial", "!!!"),
        (r"G^{-1}(p)", "could be an inverse", "-1"),
        (r"G^{(n)}(x)", "could be a derivative", "(n)"),
        (r"G'(x)\alpha", "unknown function 'G''", "G'"),
        (r"x_{(1)}", "unknown symbol", "x_"),
        (r"\alpha x[n]", "an entry is written x_i", "[n]"),
        (r"\alpha xexp(-x)", "could be read in several ways", "xexp"),
        (r"\omega_{nr}(1 + x)", "omega takes 2 arguments", r"\omega"),
        (r"\alpha f(x)", "if it is the pdf, write that word", "f(x)"),
        (r"\lamda", r"did you mean '\lambda'", r"\lamda"),
        (r"a \pm b", r"\pm cannot be read", r"\pm"),
        (r"\sum_{j}^{\infty} j", "give both limits", r"\sum"),
        (r"\int_0^1 x", "needs its differential", r"\int"),
        (r"a = b \\ x = y", "nothing joins these lines", r"\\"),
        (r"a - \\ - b", "a minus on both sides", "- b"),
        (r"pdf(x) = e^{-x} \; x > 0", "put a comma before it", "> 0"),
        (r"\alpha, \beta", "expected a condition", r"\beta"),
        (r"\alpha, 0 < a, b < 1", "which symbols", "< a"),
        (r"\alpha, a = 2", "one formula at a time", "= 2"),
        (r"\alpha, a = 1, 2, \dots", "declare a with a domain that begins 'integer'", "= 1"),
        (r"\alpha +", "a value is missing", "+"),
        (r"\sqrt" * 3 + "{" * 50 + "x" + "}" * 50, "nested deeper than the limit", "{"),
        (r"\ln" * 500 + " x", "nested deeper than the limit", r"\ln"),
    ],
)
def test_what_is_ambiguous_or_unbalanced_is_an_error(latex, message, at):
    with pytest.raises(OgiveError) as caught:
        translate(Source(latex), NAMES)
    said, excerpt, caret = str(caught.value).split("\n")
    assert message in said
    assert excerpt[caret.index("^") :].startswith(at)


@pytest.mark.parametrize(
    ("latex", "scalars", "message"),
    [
        (r"e^{-x}", ["e", "x"], "'e' is declared here"),
        (r"\frac{ab}{2}", ["a", "b", "ab"], "could be one name or a product"),
        (r"\alpha_1", ["alpha1", "alpha_1"], "rename one"),
        (r"\int_0^1 d x dx", ["d"], "'d' is declared here"),
        (r"l + \ell", ["l"], "unknown symbol 'ell'"),
    ],
)
def test_names_that_clash_are_an_error(latex, scalars, message):
    with pytest.raises(OgiveError, match=message):
        translate(Source(latex), Names(scalars))
