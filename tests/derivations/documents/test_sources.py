import shutil
import subprocess
from itertools import pairwise

import pytest

from ogive.derivations.documents.equations.rows import rows_of
from ogive.derivations.documents.importing import read_document
from ogive.derivations.documents.sources.formats import read_flow
from ogive.derivations.errors import OgiveError


def displays(folder, text, name="main.tex", **others):
    for other, content in others.items():
        (folder / other.replace("_", ".")).write_text(content)
    (folder / name).write_text(text, encoding="utf-8")
    rows = rows_of(read_flow(folder / name))
    return [row for row in rows if row.formula.kind == "display"]


def test_macros_and_included_files_keep_their_lines(tmp_path):
    main = (
        "\\usepackage{own}\n\\begin{document}\n% $$a = 1$$\n\\input{part}\n\\bq z = \\half \\eq\n"
    )
    style = r"\def\bq{\begin{equation}}\def\eq{\end{equation}}\newcommand\half[1][1]{\frac{#1}{2}}"
    rows = displays(tmp_path, main, own_sty=style, part_tex="\n\\[ y =\n \\half[x] \\]")
    assert [(row.file, row.lines, row.number, row.text) for row in rows] == [
        ("part.tex", (2, 3), None, r"y = \frac{x}{2}"),
        ("main.tex", (5, 5), "1", r"z = \frac{1}{2}"),
    ]


def test_equations_are_numbered_as_tex_would(tmp_path):
    text = r"""\numberwithin{equation}{section} \section{A} \section*{B} \section{C}
    \begin{align} a &= 1 \nonumber \\ &+ 2 \\ b &= 3 \tag{x} \\ c &= 4 \end{align}
    \begin{equation*} d = 5 \end{equation*} or
    \begin{subequations} \begin{gather} e = 6 \\ f = 7 \end{gather} \end{subequations}
    \appendix \section{D} \begin{equation} g = 8 \end{equation}"""
    numbers = [row.number for row in displays(tmp_path, text)]
    assert numbers == ["2.1", "x", "2.2", None, "2.3a", "2.3b", "A.1"]


def test_no_file_outside_the_folder_is_read(tmp_path):
    (tmp_path / "outside.tex").write_text("$$a = 1$$")
    folder = tmp_path / "paper"
    folder.mkdir()
    (folder / "link.tex").symlink_to(tmp_path / "outside.tex")
    assert displays(folder, r"\input{../outside} \input{link} \input{main}") == []
    assert len(read_flow(folder / "main.tex").notes) == 3


def test_runaway_macros_meet_a_limit(tmp_path):
    assert displays(tmp_path, r"\def\a{\a\a} $$x = \a$$")[0].text == r"x = \a\a"
    names = [rf"\m{letter}" for letter in "abcdefghij"]
    text = "".join(rf"\def{a}{{{(b + ' ' * 200) * 9}}}" for a, b in pairwise(names))
    with pytest.raises(OgiveError, match="pass the limit"):
        displays(tmp_path, rf"{text} $$x = \ma$$")


@pytest.mark.parametrize(
    ("name", "text", "number"),
    [
        ("a.md", "```r\n$$b = 2$$\n```\n$$a = 1, \\quad (3)$$", "3"),
        ("a.txt", "\n\n\n$$a = 1$$\n\n(4)\n", "4"),
        ("a.qmd", "<!--\n$$b = 2$$\n-->\n\\[a = 1 \\tag{A.2}\\]", "A.2"),
        ("a.rst", "Title\n=====\n\n.. math:: a = 1\n\nText", None),
        ("a.Rnw", "<<x>>=\n$$b = 2$$\n@\n$$a = 1$$", None),
    ],
)
def test_each_format_gives_its_displays_and_no_code(tmp_path, name, text, number):
    (row,) = displays(tmp_path, text, name)
    assert (row.text.rstrip(","), row.lines[0], row.number) == ("a = 1", 4, number)


def test_a_pdf_gets_advice(tmp_path):
    with pytest.raises(OgiveError, match="convert it to Markdown"):
        displays(tmp_path, "%PDF", "paper.pdf")


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs pandoc")
def test_word_files_go_through_pandoc(tmp_path, read):
    plain = read(r"The density is $$f(x) = \lambda e^{-\lambda x}, \quad x > 0.$$")
    subprocess.run(["pandoc", "note.md", "-o", "note.docx"], cwd=tmp_path, check=True)
    assert read_document(tmp_path / "note.docx").claims[0].states == plain.claims[0].states
