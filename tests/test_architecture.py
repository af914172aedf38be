"""The directions in which the packages may import, and the size of the public surface."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ogive
from ogive.derivations.papers import loading

ROOT = Path(__file__).parent.parent
LAYERS = ["derivations", "verification", "codegen", "generated", "inference"]


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("folder", LAYERS)
def test_a_package_imports_only_those_before_it(folder):
    allowed = tuple(f"ogive.{each}." for each in LAYERS[: LAYERS.index(folder) + 1])
    ours = [(file, name) for file, name in imports(folder) if name.split(".")[0] == "ogive"]
    assert [(file, name) for file, name in ours if not name.startswith(allowed)] == []


def test_generated_code_needs_only_numpy_and_scipy_special():
    foreign = {name for _, name in imports("generated")}
    foreign = {name for name in foreign if name.split(".")[0] not in sys.stdlib_module_names}
    assert {name for name in foreign if not name.startswith(("numpy", "scipy.special"))} == set()


def test_a_generated_module_loads_without_the_symbolic_libraries():
    script = (
        "import sys, ogive.generated.peete; print({'sympy', 'mpmath', 'flint'} & {*sys.modules})"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "set()\n"


@pytest.mark.parametrize("folder", ["derivations", "verification", "codegen", "inference"])
def test_the_engine_names_no_paper_and_never_prints(folder):
    forbidden = re.compile("|".join([*loading.bundled_names(), r"\bprint\("]))
    sources = {path: path.read_text(encoding="utf-8") for path in (ROOT / folder).rglob("*.py")}
    assert [path.name for path, text in sources.items() if forbidden.search(text)] == []


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in ogive.__all__:
        assert callable(getattr(ogive, name))
        assert f"`ogive.{name}" in reference
