"""LaTeX as authors write it, read in a claim of a small paper."""

import pytest

from ogive.derivations.catalogue.typed import typed_definition
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading

PAPER = """
[distributions.life]
cdf = "(1 - exp(-b*x))^a"
parameters = { a = "(0, inf)", b = "(0, inf)" }

[distributions.count]
pmf = "q*(1 - q)^x"
support = "integer [0, inf)"
parameters = { q = "(0, 1)" }

[define]
"u(x)" = "1 - exp(-b*x)"
"v(y)" = "exp(-y)"
"w(j)" = "1/j"
"w_jk(j, k)" = "j/k"
"pi(g, x)" = "g*x"
"Du(j)" = "j"
"h(i)" = '\\ln u_i'
"c(m)" = '\\begin{cases} 1 & m = 0 \\\\ m c_{m-1} & m \\ge 1 \\end{cases}'
a0 = "a"
a0_M = "2*a"
OWN

[[claims]]
id = "1"
of = "LAW"
states = '''STATES'''
where = { t = "(0, inf)", z = "(-1, 1)", k = "integer [0, inf)", r = "integer [1, inf)" }
"""


def claim(states, law="life", own=""):
    text = PAPER.replace("STATES", states + " ").replace("LAW", law).replace("OWN", own)
    return loading.loads(text).claims[0]


def right(latex, **options):
    return claim(rf"0 = {latex} \,", **options).as_read.removeprefix("0 = ")


LAYOUT = [
    (r"\boxed{a + b} \cdot 2", "(a + b)*2"),
    (r"\displaystyle \bm{a} \boldsymbol b \mathbf{t}", "a*b*t"),
    (r"\underbrace{a + b}_{s} t + \textcolor{red}{a}", "(a + b)*t + a"),
    (
        r"\int_0^1 y \,{\rm d}y + \int_0^1 y \,\mathrm{dy}",
        "integral(y, y, 0, 1) + integral(y, y, 0, 1)",
    ),
    (r"\int_0^1 {y^2 {\rm d}y} + a", "integral(y^2, y, 0, 1) + a"),
    (r"\int_0^1 \frac{\mathrm{d}y}{1 + y}", "integral(1/(1 + y), y, 0, 1)"),
    (r"\int_{\mathbb{R}} e^{-y^2} \text{d}y", "integral(exp(-y^2), y, -inf, inf)"),
    (r"\frac{{\rm d}}{{\rm d}t} [t^2]", "diff(t^2, t)"),
    (r"\sum_{j \ge 1} z^j + \sum_{0 \le j \le k} j", "sum(z^j, j, 1, inf) + sum(j, j, 0, k)"),
    ("a % a remark\n + \\small \\rm{e}^t", "a + exp(t)"),
    (r"\text{\text{sign}}(z) \operatorname{sgn} z", "sign(z)*sign(z)"),
    (r"\left(\begin{array}{c} a + b \\ + t \end{array}\right)", "a + b + t"),
]
# As converters from Word write it, with braces everywhere.
LAYOUT += [
    (r"\Gamma \left( {a,t} \right) {\Phi ^{ - 1}}\left( p \right)", "uppergamma(a, t)*Phi_inv(p)"),
    (
        r"{}_2{F_1}\left( {a,b;3;z} \right) {K_a}(t) {a^2}(1 + t)",
        "hyp2f1(a, b, 3, z)*besselk(a, t)*a^2*(1 + t)",
    ),
    (r"u\left( {x|b} \right) P\left( {X \le x} \right)", "u(x)*cdf(x)"),
    (r"E\left[ {\left. {X - t} \right|X > t} \right]", "residual_moment(1, t)"),
    (r"E\left( {X - t\left| {X > t} \right.} \right)", "residual_moment(1, t)"),
    (
        r"\left\{ {\begin{array}{*{20}{c}} {a,} & {x < 1} \\ {b,} & {x \ge 1} \end{array}} \right.",
        "if(x < 1, a, b)",
    ),
]
FUNCTIONS = [
    (r"{}^{k + 1}C_r \, (a)_k^2", "binomial(k + 1, r)*rf(a, k)^2"),
    (r"a + \left. y + 1 \right|_0^1", "a + (limit(y + 1, y, 1) - limit(y + 1, y, 0))"),
    (r"\Phi^{-1}(p) \operatorname{erf}^{-1}(z)", "Phi_inv(p)*erfinv(z)"),
    (r"\gamma^{-1}(a, t + 1)", "gamma_inv(a, (t + 1)/Gamma(a))"),
    (r"\Gamma^{-1}(a, t) I^{-1}_p(a, b)", "gamma_inv(a, 1 - t/Gamma(a))*beta_inv(a, b, p)"),
    (r"\psi_1(a) \Psi(a) \psi''(a)", "polygamma(1, a)*digamma(a)*polygamma(2, a)"),
    (r"1/\Gamma'(a)", "1/(Gamma(a)*digamma(a))"),
    (r"\phi(-t) \Phi(t)", "exp(-(-t)^2/2)/sqrt(2*pi)*Phi(t)"),
    (r"I_{(a-2)/2}(t) K_a(t) E_1(t)", "besseli((a - 2)/2, t)*besselk(a, t)*expint(1, t)"),
    (r"L_k^{(a)}(t) \mathrm{H}_k(t) \mathrm{B}_k", "laguerre(k, a, t)*hermite(k, t)*bernoulli(k)"),
    (r"U(a, b, t) \Phi(z, 2, a)", "hyperu(a, b, t)*lerchphi(z, 2, a)"),
    (r"B(p; a, b)", "betainc(a, b, p)*Beta(a, b)"),
    (r"\sinh^{-1} t + \operatorname{arccosh}(t) + \sec^2 t", "asinh(t) + acosh(t) + sec(t)^2"),
    (r"t^k\,_2F_1(a, b; 3; z)", "t^k*hyp2f1(a, b, 3, z)"),
    (r"(1 - z)\,_{1}F_{1}(a; b; z)", "(1 - z)*hyp1f1(a, b, z)"),
    (r"{}_0F_1(; b; z) {}_1F_0(a; -; z)", "hyper([], [b], z)*hyper([a], [], z)"),
    (r"{}_3F_2\left({1, a, b \atop 2, 3}; z\right)", "hyper([1, a, b], [2, 3], z)"),
    (
        r"G^{2,0}_{1,2}\left(t \,\Big|\, \begin{array}{c} 1 \\ 0, a \end{array}\right)",
        "meijerg([[], [1]], [[0, a], []], t)",
    ),
    (r"(a + 1)_k (2k - 1)!! \, a^{\underline{k}}", "rf(a + 1, k)*fac2(2*k - 1)*rf(a - k + 1, k)"),
    (r"\left\lfloor t/2 \right\rfloor \lceil t \rceil^2", "floor(t/2)*ceil(t)^2"),
    (r"{k \brace r} \left[{k \atop r}\right]", "stirling2(k, r)*abs(stirling1(k, r))"),
    (r"\sum_{n=1}^5 C_{n+k-1}^k", "sum(binomial(n + k - 1, k), n, 1, 5)"),
    (r"(t - a)_+^2 + (t \wedge a)", "max(t - a, 0)^2 + min(t, a)"),
    (r"\left[y^2\right]_a^b", "limit(y^2, y, b) - limit(y^2, y, a)"),
    (
        r"\left. -e^{-x} \right|_0^\infty + 1",
        "(limit(-exp(-x), x, inf) - limit(-exp(-x), x, 0)) + 1",
    ),
    (r"t z \Big|_{t=1}", "limit(t*z, t, 1)"),
    (r"e^{\mathrm{i} t}", "exp(I*t)"),
]
NAMES = [
    (r"u(x; b) u(t \mid b)", "u(x)*u(t)"),
    (r"u(x | \boldsymbol{\theta}) v(x; \xi)", "u(x)*v(x)"),
    (r"pdf(x; a, b) cdf(x; a, b = 2)", "pdf(x)*cdf(x, b = 2)"),
    (r"x u^2", "x*u(x)^2"),
    (r"\pi \pi_a(x) \pi(1 + x)", "pi*pi(a, x)*pi*(1 + x)"),
    (r"u_X(t)", "u(t)"),
    (r"D^u_k a_0^M a_0^k", "Du(k)*a0_M*a0^k"),
    (r"c_k", "c(k)"),
    (r"w_k w_{k,r}", "w(k)*w_jk(k, r)"),
    (r"\sum_{i=1}^n \ln u_i", "sum(log(u(x[i])), i, 1, n)"),
    (r"\sum_{i=1}^r u_i^2 w_i x_i + u_n", "sum(u(x[i])^2*w(i)*x[i], i, 1, r) + u(x[n])"),
    (r"\sum_{j=0}^\infty u_j + u_2", "sum(u(j), j, 0, inf) + u(2)"),
    (r"\bar x - \bar{X}_n", "sum(x[i], i, 1, n)/n - sum(x[i], i, 1, n)/n"),
    (r"\overline{\log \mathbf{x}}", "sum(log(x[i]), i, 1, n)/n"),
    (r"\sum_{i=1}^n X_i", "sum(x[i], i, 1, n)"),
]
CASES = [
    (
        r"\left\{ \begin{array}{ccc} a & & x < 1 \\ b & & x \ge 1 \end{array} \right.",
        "if(x < 1, a, b)",
    ),
    (
        r"\left\{\begin{aligned} a, &\quad \mbox{if $x < 1$,} \\ b, &"
        r" \quad \text{o.w.} \end{aligned}\right.",
        "if(x < 1, a, b)",
    ),
    (r"\begin{cases} a, x \in (0, 1] \\ b, x > 1 \end{cases}", "if(0 < x <= 1, a, b)"),
    (r"\begin{cases} a & k = 0 \\ b & k = 1, 2, \dots \end{cases}", "if(k = 0, a, b)"),
    (
        r"\begin{cases} a & k \text{ odd} \\ b & \text{for even } k \end{cases}",
        "if((-1)^k < 0, a, b)",
    ),
    (r"\begin{cases} a & x > 1, t > 1 \\ 0 & \text{else} \end{cases}", "if(x > 1 and t > 1, a, 0)"),
    (r"a \text{ if }\quad x > 1 \text{, otherwise }\quad b", "if(x > 1, a, b)"),
    (r"\sqrt{1 - x}\,\mathbf{1}_{(0,1)}(x)", "if(0 < x < 1, sqrt(1 - x), 0)"),
    (
        r"a I(x > t) + 1_{\{x \le t\}} + \mathbb{1}[x < 1]",
        "if(x > t, a, 0) + if(x <= t, 1, 0) + if(x < 1, 1, 0)",
    ),
    (r"a I_{\{1, \dots, r\}}(k)", "if(1 <= k <= r, a, 0)"),
]
RANDOM = [
    (r"E[X^r \mid a, b] P(X \le x; a, b)", "moment(r)*cdf(x)"),
    (r"E[X] + \mathbb{E}(X^r) + \operatorname{E} X^2", "mean + moment(r) + moment(2)"),
    (r"E(X^2) - E(X)^2 + E^2[X]", "moment(2) - mean^2 + mean^2"),
    (r"E[(X - E[X])^3] E|X - t|", "expect((x - mean)^3)*expect(abs(x - t))"),
    (r"E\left[e^{itX}\right]", "expect(exp(I*t*x))"),
    (r"E[u(X) I(X > t)]", "expect(if(x > t, u(x), 0))"),
    (r"Var(X) + \mathrm{Var}(\ln X)", "variance + (expect(log(x)^2) - expect(log(x))^2)"),
    (r"E(X - x \mid X > x)", "residual_moment(1, x)"),
    (r"E[X^r | X \le t]", "incomplete_moment(r, t)/cdf(t)"),
    (r"E[\ln X | X > t]", "expect(if(x > t, log(x), 0))/sf(t)"),
    (r"P(X \le x) P(X < x) \Pr\{X \ge t\} \mathbb{P}[t < X]", "cdf(x)*cdf(x)*sf(t)*sf(t)"),
    (r"P(t < X \le 2t)", "cdf(2*t) - cdf(t)"),
    (r"P(X > x + t \mid X > t)", "sf(max(x + t, t))/sf(t)"),
    (r"P(X < 1)", "expect(if(x < 1, 1, 0))"),
]


@pytest.mark.parametrize(("latex", "plain"), [*LAYOUT, *FUNCTIONS, *NAMES, *CASES, *RANDOM])
def test_readings(latex, plain):
    assert right(latex) == plain


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"P(X = k) P(X \le k) P(X > k)", "pmf(k)*cdf(k)*sf(k)"),
        (r"P(X < k) P(X \ge x) P(X < t)", "cdf(k - 1)*sf(x - 1)*cdf(ceil(t) - 1)"),
        (r"P(1 \le X < k)", "cdf(k - 1) - cdf(1 - 1)"),
        (r"P(X = k \mid X \ge 1)", "if(k >= 1, pmf(k), 0)/sf(1 - 1)"),
        (r"E[X - k \mid X \ge k]", "expect(if(x >= k, x - k, 0))/sf(k - 1)"),
        (r"P(X \text{ is odd})", "expect(if((-1)^x < 0, 1, 0))"),
    ],
)
def test_a_discrete_law_tells_strict_from_weak(latex, plain):
    assert right(latex, law="count") == plain


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"u(x; a)", "other values"),
        (r"u(x; 2b)", "other values"),
        (r"v(a; x)", "other values"),
        (r"\int_1^2 \frac{dx}{x} e^{-x}", "needs its differential"),
        (r"u(x; \xi) u(x; \eta)", "other values"),
        (r"cdf(1 - x; b, a)", "other values"),
        (r"\sum_{j=1}^2 cdf(x; j)", "other values"),
        (r"u_k(x)", "no room for this subscript"),
        (r"\sum_{i=1}^n v_i", "an observation or a value"),
        (r"\sum_{i=1}^n u_{(i)}", "an observation or a value"),
        (r"u^2 t", "takes 1 argument"),
        (r"E(X - t)^2", "is this power inside"),
        (r"E[e^{xX}]", "cannot be fixed"),
        (r"E[(X)_r]", "falling or rising"),
        (r"E[Y]", "random variable X"),
        (r"P(X = t)", "is continuous"),
        (r"P(X \le x \mid 2a)", "other values"),
        (r"P(X > x; X > t)", "after .mid"),
        (r"x u(1 - u)", "an argument or a factor"),
        (r"2X", "stands only in"),
        (r"H_k(x)", "several uses"),
        (r"E_a(-x^a)", "several uses"),
        (r"\phi(t)", "several uses"),
        (r"\Phi(x; a, b)", "takes 1 argument"),
        (r"\Gamma^{-1}(a)", "could be an inverse"),
        (r"C_k^r", "binom"),
        (r"[x t]_0^1", "in which variable"),
        (r"a + x^2 \Big|_0^1", "all that this bar applies to"),
        (r"{}_3F_2(a; b; z)", "3 upper parameters"),
        (r"\overline{u(x)}", "unknown symbol"),
        (r"e^{it}", "unknown symbol 'i'"),
        (r"\begin{cases} 0 & x < 1, x > 2 \\ 1 & \text{else} \end{cases}", "'and' or 'or'"),
        (r"\begin{cases} 0 & t = 0 \\ 1 & t \ge 1 \end{cases}", "may meet none"),
        (r"a, t \text{ odd}", "declare t"),
        (r"a \approx b", "how close"),
        (r"a, x < a \\ = b, x > b", "cases, or one formula"),
        (r"a, x > 1 \\ + b", "formula or with its condition"),
    ],
)
def test_what_is_ambiguous_is_refused(latex, message):
    with pytest.raises(OgiveError, match=message):
        right(latex)


@pytest.mark.parametrize(
    "rows",
    [
        r"& = & a, \quad x \ge 1; \\ & = & b, \quad x < 1",
        r"&= a & x \ge 1 \\ &= b & 0 < x \le 1",
        r"= a, x \ge 1, \\ b, x < 1.",
        r"= a \quad \text{if } x \ge 1 \\ & & b \quad \text{otherwise}",
        r"= a, x \ge 1; = b, x < 1",
        r"= a, x \ge 1 \\ pdf(x) = b, x < 1 \quad (4)",
    ],
)
def test_rows_whose_conditions_exclude_each_other_are_cases(rows):
    found = claim(rf"pdf(x) {rows} \,")
    assert (found.as_read, found.trailing) == ("pdf(x) = if(x >= 1, a, b)", ())


def test_nothing_is_claimed_where_no_row_applies():
    found = claim(r"pdf(x) = a, x < 1 \\ = b, x > 2")
    assert (found.as_read, found.trailing) == ("pdf(x) = if(x < 1, a, b)", ("x < 1 or x > 2",))


def test_rows_whose_conditions_can_all_hold_are_a_chain():
    found = claim(r"pdf(x) = a, x > 1 \\ = b, x < 2, t > 1")
    assert (found.as_read, found.trailing) == ("pdf(x) = a = b", ("x > 1", "x < 2", "t > 1"))


@pytest.mark.parametrize(
    ("trailer", "conditions"),
    [
        (r"\quad k \text{ odd}", ("(-1)^k < 0",)),
        (r", \text{for $k$ even}", ("(-1)^k >= 0",)),
        (r", k \in \{2, 3, \ldots r\}", ("2 <= k <= r",)),
        (r", k = r, r + 1, \dots, a, b > 1", ("k >= r", "a > 1", "b > 1")),
        (r"\quad (x > 1, t < 2)", ("x > 1", "t < 2")),
        (r"\qquad -1/2 < z < 0", ("-1/2 < z < 0",)),
    ],
)
def test_conditions(trailer, conditions):
    found = claim(f"mean = a {trailer}")
    assert (found.as_read, found.trailing) == ("mean = a", conditions)


def test_a_box_and_a_list_of_parameters_on_the_left():
    assert claim(r"\boxed{pdf(x; a, b) = a, \quad x > 0} \tag{2}").as_read == "pdf(x) = a"
    assert claim(r"Var(X) = \frac{1}{b}").as_read == "variance = 1/b"


def test_approx_makes_a_claim_rounded():
    assert claim(r"2*mean \approx 0.577").rounded
    assert not claim(r"2*mean = {0.577}").rounded


def test_a_subscript_within_a_defined_name_is_an_observation_in_a_score():
    assert claim(r"score(a) = \sum_{i=1}^n h_i").defines["h"] == "log(u(x[i]))"


@pytest.mark.parametrize(
    ("own", "latex", "plain"),
    [
        ('s = "1"\nf = "1"\ng = "1"\nn = "1"\ni = "1"', "sign(1 + a) rf", "s*i*g*n*(1 + a)*r*f"),
        ('K = "1"\nE = "2"\nP = "3"', "K(1 + a) E(a) P(a)", "K*(1 + a)*E*a*P*a"),
        ('E = "2"', r"E \mathbb{E}[X]", "E*mean"),
        ('"J(j, y)" = "j*y"', "J_0(t)", "J(0, t)"),
        ('x_bar = "1"', r"\bar x", "x_bar"),
        ('"F1(y)" = "y"', "w_1 F_1(x; \\xi)", "w(1)*F1(x)"),
    ],
)
def test_a_users_own_name_wins(own, latex, plain):
    assert right(latex, own=own) == plain


@pytest.mark.parametrize(
    ("own", "latex"),
    [('"rf(y, j)" = "y - j"', "(a)_k"), ('I = "2"', r"\mathrm{i}"), ('mean = "2"', "E[X]")],
)
def test_a_notation_never_becomes_the_users_name(own, latex):
    with pytest.raises(OgiveError, match="rename yours"):
        right(latex, own=own)


def test_in_a_typed_cdf_the_letters_of_functions_stay_parameters():
    definition = typed_definition(r"K_1(1 - e^{-I cf x})", {}, None)
    assert [each.name for each in definition.parameters] == ["K1", "I", "c", "f"]
    with pytest.raises(OgiveError, match="a function or a factor"):
        typed_definition(r"1 - K_1(\lambda x)", {}, None)
