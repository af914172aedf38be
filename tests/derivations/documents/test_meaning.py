from pathlib import Path

import pytest

from ogive.derivations.documents.importing import read_document
from ogive.derivations.documents.meaning.conventions import QUANTITIES
from ogive.derivations.papers import loading

HERE = Path(__file__).parent
WEIBULL = r"The cdf is $$F(t) = 1 - e^{-a t^c}, \quad t > 0,$$ where $a, c > 0$. "


@pytest.fixture(scope="module")
def family():
    return read_document(HERE / "family.tex")


@pytest.fixture(scope="module")
def lindley():
    return read_document(HERE / "lindley.md")


@pytest.mark.parametrize(
    ("text", "states"),
    [
        (r"$$\bar F(t) = a t$$", "sf(x) = a*x"),
        (r"The reversed hazard is $$r(y) = a y$$", "revhazard(x) = a*x"),
        (r"$$x_p = p/a$$", "quantile(p) = p/a"),
        (r"$$F^{-1}(u) = u/a$$", "quantile(u) = u/a"),
        (r"$$\mu'_k = k a$$", "moment(k) = k*a"),
        (r"The variance is $$a c$$", "variance = a*c"),
        (r"$$f_{i:n}(t) = i n t$$", "order_pdf(i, n, x) = i*n*x"),
        (r"$$E(T_{i:n}^2) = i n$$", "order_moment(i, n, 2) = i*n"),
        (r"$$U_a = \sum_{i=1}^n t_i^c$$", "score(a) = sum(x[i]^c, i, 1, n)"),
        (r"$$\frac{\partial^2 \ln L}{\partial a \partial c} = n$$", "hessian(a, c) = n"),
        (r"$$M(s) = \int_0^\infty e^{sx} dF(x)$$", "mgf(s) = integral(exp(s*x)*pdf(x), x, 0, inf)"),
        (r"$$S(t) = \int_t^\infty f(x) dx$$", "sf(x) = integral(pdf(x_), x_, x, inf)"),
        (r"$$E(X) = K a,$$ where $K$ is the constant $1/c$.", "mean = K*a"),
        (r"$$\mathrm{Var}(\log X) = a$$", "expect(log(x)^2) - expect(log(x))^2 = a"),
        (r"$$1/H = E(1/X) = a$$", "expect(1/x) = a"),
        (r"The mode is $$t_0 = a/c$$", "mode = a/c"),
        (r"$$E(X) = F(1; a + 1, c)$$", "mean = cdf(1, a = a + 1)"),
        (r"$$L(a, c \mid \underline{x}) = \prod_{i=1}^n a$$", "exp(loglik) = product(a, i, 1, n)"),
        (r"$$E(-\frac{\partial^2 \ell}{\partial a^2}) = n/a$$", "n*fisher(a, a) = n/a"),
        (
            r"The information is $$I(a, c) = \begin{pmatrix} 1 & a \\ a & c^2 \end{pmatrix}$$",
            "hessian(c, c) = c^2",
        ),
        (r"$$\mu'_r = M^{(r)}(0) = r a$$", "moment(r) = r*a"),
        (r"$$E(X) = \int x f(x) dx$$", "mean = integral(x*pdf(x), x, -inf, inf)"),
        (r"Define $z = e^a$ $$\mu = z/c$$", "mean = z/c"),
        (r"Here $m = 1$ and $M$ is the median: $$E(X) = M$$", "mean = median"),
        (r"$$\forall u \in ]0, 1[, Q(u) = u/a$$", "quantile(u) = u/a"),
        (r"The mode solves $$1/t - a t = c$$", "diff(log(pdf(x)), x) = (1/x - a*x) - c"),
    ],
)
def test_left_sides_are_read_by_symbol_and_sentence(read, text, states):
    assert read(WEIBULL + text).claims[-1].states == states


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (r"$$\mu = b/a$$", "b is neither defined nor a parameter"),
        (r"$$\hat a = 1/\bar x$$", "about estimates"),
        (r"The Mathai entropy is $$T_q = q a$$", "not clear what T_q stands for"),
        (r"$$f'(t) = 0$$", "to be solved"),
        (r"$$\mu = \frac{a}{c$$", "never closed"),
    ],
)
def test_what_is_not_read_is_skipped_with_its_reason(read, text, reason):
    document = read(f"{WEIBULL}\n\n{text}\n\nAlso $$S(t) = e^{{-a t^c}}.$$")
    skipped = document.equations[1]
    assert (skipped.status, skipped.lines) == ("skipped", (3, 3)) and reason in skipped.reason
    assert document.equations[2].status == "claim"


@pytest.mark.parametrize(
    ("formula", "support", "parameters"),
    [
        (r"f(x) = e^{x - e^x}", "(-inf, inf)", {}),
        (r"f(x) = a x^{a - 1}", "(0, 1)", {"a": "(0, inf)"}),
        (r"P(X = k) = b (1 - b)^{k - 1}", "integer [1, inf)", {"b": "(0, 1)"}),
    ],
)
def test_unstated_ranges_are_those_that_make_a_distribution(read, formula, support, parameters):
    document = read(f"$${formula}$$")
    (law,) = document.table.distributions.values()
    assert (law.support, law.parameters) == (support, parameters)
    assert any("does not state" in each for each in document.table.claims[0].assumed)


def test_a_family_is_told_from_its_special_models(family):
    owners = {claim.id: claim.of for claim in family.table.claims}
    assert [owners[id_] for id_ in ("2.2", "3.3", "4.2", "4.7", "5.1")] == [
        *("TLG", "TLL", "TLG", "TLW", "TLG")
    ]
    assert family.table.distributions["G"].generic
    assert family.claim_table("2.2").states.startswith("pdf(x) = 2*a*G.pdf(x)*G.sf(x)")


def test_a_moment_equation_is_never_refuted(lindley):
    assert "solved" in lindley.table.claims[-1].doubt
    assert [claim.id for claim in lindley.table.claims[:-1] if claim.doubt] == []


def test_a_name_that_is_defined_again_takes_its_nearest_meaning(read):
    document = read(
        WEIBULL
        + r"$$S(t) = e^{-u},$$ where $u = a t^c$. Next $$f(t) = c u/t,$$ where $u = a t^c S(t)$."
    )
    assert list(document.claims[1].defines.values()) == ["a*x^c"]
    assert list(document.claims[2].defines.values()) == ["a*x^c*sf(x)"]


def test_each_heading_of_a_catalogue_has_its_own_law(read):
    document = read(
        "\n\n# Weibull\n\n" + WEIBULL + "\n\n# Rayleigh\n\n"
        r"$$F(t) = 1 - e^{-a t^2} \\ Q(u) = \sqrt{-\log(1 - u)/a}$$"
        "\n\n# Erlang\n\n"
        r"$$S(t) = \int_t^\infty a^2 y e^{-a y} dy$$"
    )
    assert list(document.table.distributions) == ["weibull", "rayleigh", "erlang"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (r"For $c = 1$ it is simple. Then $$\mu = 1/a$$", "it has no c"),
        (r"$$\mu = \zeta(2) a c$$", "zeta is Riemann's"),
        (r"$$f(t; a, c) = a c t$$ and $$h(t; a, b) = a c t$$", "its list of parameters"),
    ],
)
def test_what_may_be_misread_is_doubted(read, text, doubt):
    assert doubt in read(WEIBULL + text).table.claims[-1].doubt


def test_the_imported_file_is_the_paper_that_is_verified(family):
    assert loading.loads(family.text).table == family.table
    assert "# Skipped, family.tex:8:" in family.text


def test_every_convention_is_a_formula_of_the_language():
    values = {"#1": "c", "#2": "c", "#i": "2", "#n": "3"}
    head = '[distributions.w]\ncdf = "1 - exp(-x^c)"\nparameters = { c = "(0, inf)" }\n'
    texts = {text for each in QUANTITIES for text in (*each.means, each.ranked) if text}
    for k, text in enumerate(sorted(texts - {"pmf(#1)"})):
        for slot, value in values.items():
            text = text.replace(slot, value)
        head += f'[[claims]]\nid = {k}\nstates = "{text} = 1"\nwhere = {{ n = "integer [1, 9]" }}\n'
    assert len(loading.loads(head).claims) == len(texts) - 1


def test_a_density_under_another_letter_belongs_to_the_survival_function_before_it(read):
    document = read(r"The reliability is $$R(t) = e^{-at}$$ Its density is $$g(t) = 2a e^{-2at}$$")
    assert len(document.distributions) == 1


def test_a_case_at_which_a_formula_has_only_a_limit_is_a_law_of_its_own(read):
    general = r"$$F(x; c) = 1 - (1 + c x)^{-1/c}, \quad x > 0$$"
    document = read(rf"{general} For $c = 0$, $$F(x; 0) = 1 - e^{{-x}}$$ $$\mu = 1$$")
    assert [len(claim.of.parameters) for claim in document.claims] == [1, 0, 0]


def test_a_letter_kept_for_the_quantile_function_is_no_baseline(read):
    document = read(r"$$G(p; a) = p^a$$ $$\mu_2' = \int_0^1 G^2(t; a) dt$$")
    assert document.claims[-1].states == "moment(2) = integral(quantile(t)^2, t, 0, 1)"


def test_a_slip_of_one_letter_can_hold_but_is_never_refuted(read):
    document = read(r"$$F(x) = 1 - e^{-\alpha x}$$ Then $$E(X) = 1/a$$")
    table = document.claim_table(document.claims[-1].id)
    assert table.states == "mean = 1/alpha" and table.doubt


def test_a_later_section_is_not_about_a_special_case(read):
    text = rf"# Model\n{WEIBULL}\n# Rayleigh\n$$F(t) = 1 - e^{{-a t^2}}$$\n# Moments\n$$\mu = a$$"
    first, _, last = read(text.replace(r"\n", "\n")).claims
    assert last.of is first.of


def test_a_mass_at_an_end_closes_the_support(read):
    formula = r"\begin{cases} (1 - p) x & 0 \le x < 1 \\ 1 & x \ge 1 \end{cases}"
    document = read(rf"The one-inflated law, with $0 < p < 1$, has $$F(x) = {formula}$$")
    assert document.claims[0].of.support.upper_closed


def test_a_count_may_or_may_not_survive_its_own_value(read):
    document = read(r"$$P(X = k) = (1 - q) q^k, \quad k = 0, 1, \dots$$ $$S(k) = q^k$$")
    table = document.claim_table(document.claims[-1].id)
    readings = {table.states, *(each.states for each in table.otherwise)}
    assert {"sf(x) = q^x", "sf(x - 1) = q^x"} <= readings


def test_a_sequence_of_variables_is_read_through_its_description(read):
    first = r"Let $Y \sim E(a)$, with $$f_Y(t) = a e^{-a t}$$ and let $Y_i \sim E(i a)$."
    document = read(rf"{first} Then $$f_Y(t) = \sum_{{i=1}}^1 f_{{Y_i}}(t)$$")
    assert document.claims[-1].states.endswith("sum(pdf(x, a = i*a), i, 1, 1)")


def test_pi_with_a_range_is_a_parameter(read):
    document = read(r"$$F(x) = \pi x + (1 - \pi) x^2, \quad 0 < x < 1,$$ where $0 < \pi < 1$.")
    assert [each.name for each in document.claims[0].of.parameters] == ["varpi"]


def test_a_name_of_a_quantity_starts_a_word(read):
    paper = read(r"For $a > 0$ the unconditional cdf is $$F(x) = 1 - e^{-ax}, \quad x > 0.$$")
    assert [claim.doubt for claim in paper.table.claims] == [""]


def test_a_condition_that_opens_the_next_sentence_is_for_its_own_display(read):
    paper = read(WEIBULL + r"The median is $$a.$$ For $a > 2$ the mean is $$a.$$")
    assert [claim.given for claim in paper.table.claims[-2:]] == [[], ["a > 2"]]


FAMILY = r"For $a > 0$ and a baseline $G$, the cdf is $$F(x) = 1 - (1 - G(x))^a.$$ "


@pytest.mark.parametrize(
    "description",
    [
        r"Let $Y_c \sim$ exp-G$(c)$.",
        r"Let $Y_c \sim \text{exp-G}(c)$.",
        r"Here $Y_c$ has the exponentiated-$G$ distribution with power parameter $c > 0$.",
    ],
)
def test_an_exponentiated_variable_has_its_own_moments(read, description):
    series = r"$$\mu'_r = \sum_{k=1}^\infty (-1)^{k+1} \binom{a}{k} E(Y_{k}^r)$$"
    own = r"$$\mu'_r = E(Y_c^r) = c \int_0^1 Q_G(u)^r u^{c-1} du$$"
    *_, mixture, moment = read(f"{FAMILY} {description} Then {series} and {own}").claims
    assert mixture.states.startswith("moment(r) = sum(")
    assert "exp_G.moment(r, power = k)" in mixture.states
    assert moment.states.startswith("exp_G.moment(r, power = c) = c*integral(")


def test_a_condition_in_a_subscript_drops_terms(read):
    text = r"With $\Pi_s(x) = G(x)^s$, it is $$F(x) = \sum_{k=0}^\infty a^k \Pi_{k \ge 1}(x)$$"
    assert "a^k*if(k >= 1, Pi" in read(FAMILY + text).claims[-1].states
