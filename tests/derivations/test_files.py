import codecs
import os

import pytest

from ogive.derivations import files
from ogive.derivations.errors import OgiveError, OgiveWarning

TEXT = 'title = "R\u00e9nyi entropy"\ncdf = "1 \u2212 exp(\u2212\u03bb\u00d7x)"\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode_in_any_form_gives_the_same_text(tmp_path, encoding, newline):
    path = tmp_path / "paper.toml"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert files.read_text(path) == TEXT


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("R\u00e9nyi \u2013 Fr\u00e9chet, 2 \u00d7 3", "cp1252"),
        ("Распределение Вейбулла и его моменты", "cp1251"),  # noqa: RUF001
        ("Κατανομή με δύο παραμέτρους", "cp1253"),
    ],
)
def test_a_code_page_is_guessed_aloud(title, encoding):
    text = f'format = 1\ntitle = "{title}"\n[distributions.d]\ncdf = "1 - exp(-a*x)"\n'
    with pytest.warns(OgiveWarning, match=f"paper, line 2: not UTF-8 text, so read as {encoding}"):
        assert files.decode(text.encode(encoding), "paper") == text


@pytest.mark.parametrize(
    "raw",
    [codecs.BOM_UTF8 + b"a\xe9", TEXT.encode() + b"\xe9", b"PK\x03\x04" + bytes(100) + b"\x01"],
)
def test_what_is_not_text_is_refused(raw):
    with pytest.raises(OgiveError, match="save the file as UTF-8"):
        files.decode(raw, "paper")


def test_size_is_limited(tmp_path):
    path = tmp_path / "large.toml"
    path.write_bytes(b" " * (files.MAX_FILE_BYTES + 1))
    with pytest.raises(OgiveError, match="larger than the limit of 10 MB"):
        files.read_text(path)


def test_a_folder_cannot_be_read(tmp_path):
    with pytest.raises(OgiveError, match="cannot be read"):
        files.read_text(tmp_path)


def test_an_interrupted_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "out.tex"
    files.write_atomically(path, "earlier")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        files.write_atomically(path, "later")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_only_our_own_output_is_replaced(tmp_path):
    path = tmp_path / "out.tex"
    path.write_text("a manuscript")
    with pytest.raises(OgiveError, match="was not written by Ogive"):
        files.write_generated(path, "% banner\nfirst")
    files.write_generated(path, "% banner\nfirst", force=True)
    files.write_generated(path, "% banner\nsecond")
    assert path.read_text().endswith("second")


def test_a_stray_nul_is_not_taken_for_utf_16():
    with pytest.raises(OgiveError, match="not text"):
        files.decode(b"1.5\n2.5\n3.5\x00\n4.5\n5", "data.txt")
