import pytest

from ogive.derivations.documents.importing import read_document


@pytest.fixture
def read(tmp_path):
    def read(text, name="note.md"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_document(tmp_path / name)

    return read
