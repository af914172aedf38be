import pytest

import ogive
from ogive.reports import coverage

CDF = r"For $a > 0$ the cdf is $$F(x) = 1 - e^{-ax}, \quad x > 0. \tag{1}$$ "


@pytest.fixture
def verify(tmp_path):
    def verify(text, **options):
        (tmp_path / "note.md").write_text(text)
        return ogive.verify(tmp_path / "note.md", jobs=0, **{"repairs": False} | options)

    return verify


def verdicts(report):
    return [claim.verdict for claim in report.papers[0].claims]


def test_each_convention_is_tried_and_a_slip_survives_them_all(verify):
    told = []
    text = CDF + r"The kurtosis is $$6$$ and $$\gamma_2 = 7.$$"
    report = verify(text, on_finding=lambda _, claim: told.append(claim.as_read))
    assert told == ["kurtosis - 3 = 7"]
    assert verdicts(report) == ["holds", "holds", "fails"]
    assert report.papers[0].claims[1].as_read == "kurtosis - 3 = 6"


def test_a_refutation_must_survive_the_natural_ranges(verify):
    claim = verify(CDF + r"Then $$(1 - z)^{-1} = \sum_{k=0}^\infty z^k.$$").papers[0].claims[1]
    assert claim.verdict == "holds" or claim.needs == ("z < 1",)
    claim = verify(r"$$F(x) = 1 - e^{-ax}$$ $$\mu = |1/a - 1| + 1$$").papers[0].claims[1]
    assert (claim.verdict, claim.assumed[-1]) == ("holds", "a in (0, 1)")


def test_a_definition_that_is_the_odd_one_out_fails_alone(verify):
    report = verify(
        CDF.replace("-ax", "-2ax")
        + r"Its density is $$f(x) = a e^{-ax}$$ and $$\mu = 1/a, \quad Q(u) = -\log(1 - u)/a.$$"
    )
    assert verdicts(report) == ["fails", "holds", "holds", "holds"]


def test_a_definition_that_is_no_distribution_brings_no_cascade(verify):
    report = verify(r"For $a > 0$, $$f(x) = 2a e^{-ax}, x > 0$$ and $$\mu = 1/a.$$")
    assert verdicts(report) == ["fails", "undecided"]
    assert float(report.papers[0].claims[0].counterexample.left) == 2


def test_a_doubtful_reading_refutes_nothing(verify):
    report = verify(CDF + r"The mean is approximately $$\mu = 1/(a + 1).$$")
    assert verdicts(report) == ["holds", "undecided"]


def test_the_imported_file_gives_the_same_verdicts_and_is_not_overwritten(verify, tmp_path):
    report = verify(CDF + r"Thus $$h(x) = 2a$$ and $$\hat a = 1.$$")
    assert coverage.sentence(report.papers[0]) == "3 equations: 1 holds, 1 fails, 1 skipped."
    file = ogive.import_document(tmp_path / "note.md", tmp_path / "note.toml")
    assert ogive.verify(file, jobs=0, repairs=False).papers[0].claims == report.papers[0].claims
    file.write_text(file.read_text() + "# mine\n")
    with pytest.raises(ogive.OgiveError, match="may hold your edits"):
        ogive.import_document(tmp_path / "note.md", file)


def test_html_marks_the_repair_in_the_printed_formula_and_keeps_text_as_text(verify, tmp_path):
    odd = r"$$y \sim \text{<script>} \href{//a.example}{b}$$"
    report = verify(CDF + rf"Thus $$S(x) = \frac{{1}}{{e^{{3ax}}}}$$ and {odd}", repairs=True)
    ogive.report(report, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<mn class="changed">3</mn>' in page
    assert "<script" not in page and "href=" not in page


def test_a_label_is_no_exponent_and_a_mass_at_zero_may_stand_apart(verify):
    report = verify(
        r"For $0 < p < 1$ and $0 < p_0^M < 1$ the pmf is "
        r"$$p_k = (1 - p_0^M) p (1 - p)^{k - 1}, \quad k = 1, 2, \dots$$"
    )
    assert "p_0M" in report.papers[0].claims[0].as_read
    assert verdicts(report) == ["undecided"]


def test_a_range_after_a_helper_is_that_of_the_formula(verify):
    report = verify(
        r"The pdf is $$f(x) = a u/x, \quad u = (x/(2c))^a, \quad 0 < x < 2c.$$ "
        r"The third cumulant is $$\kappa_3 = \frac{16 a (1 - a) c^3}{(a + 1)^3 (a + 2)(a + 3)}$$"
    )
    assert verdicts(report) == ["holds", "holds"]


def test_a_generating_function_can_be_wrong_whatever_the_law(verify):
    mass = r"For $0 < q < 1$ the pmf is $$P(X = k) = (1 + q) q^k, \quad k = 0, 1, \dots$$ "
    right, wrong = (f"The pgf is $$G(t) = \\frac{{{top}}}{{1 - qt}}.$$ " for top in ("1 - q", "q"))
    assert verdicts(verify(mass + right + wrong)) == ["fails", "undecided", "fails"]
