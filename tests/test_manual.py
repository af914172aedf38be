"""The examples in the manual, run in the order in which they are printed."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def python(*arguments, folder):
    result = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return " ".join(result.stdout.split())


@pytest.mark.parametrize("page", ["README.md", "docs/walkthrough.md", "docs/python.md"])
def test_examples(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = [block for block in BLOCK.finditer(text) if block[1] != "sh"]
    assert blocks
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for block in blocks:
        language, body = block.groups()
        if language == "python":
            python("-c", body, folder=tmp_path)
        elif language == "console":
            for example in body.split("$ ")[1:]:
                command, _, shown = example.partition("\n")
                out = python("-m", *shlex.split(command), folder=tmp_path)
                pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("..."))
                assert re.search(".*".join(pieces), out), out
        else:
            name = re.findall(r"Save this as `(.*?)`", text[: block.start()])[-1]
            (tmp_path / name).write_text(body, encoding="utf-8")


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        (page, target)
        for page in pages
        for target in re.findall(
            r"(?<!\\)\]\((?!http)([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")
        )
    ]
    assert [
        (page.name, target) for page, target in links if not (page.parent / target).exists()
    ] == []
