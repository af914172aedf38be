from dataclasses import dataclass

import pytest

from ogive.cli import main


@dataclass(frozen=True)
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def ogive_command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, at 80 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return Ran(ending.value.code, *capsys.readouterr())

    return run
