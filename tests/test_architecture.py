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

# Within each folder, a part may import only those before it, and those in the same string.
STAGES = {
    "derivations": [
        "errors files exclusive timelimit",
        *("language", "latex", "papers", "catalogue", "symbolic", "expansions", "export"),
        "documents",
    ],
    "verification": [
        "results tasks",
        *("numerics", "evaluation", "sampling", "verdicts", "definitions", "repairs", "scripts"),
        "documents",
    ],
    "codegen": ["runtime", "algebra", "passes emit", "check", "package"],
    "codegen/runtime": ["arithmetic special", "distribution", "__init__"],
    "inference": ["data", "optimise", "summaries", "fitting", "comparison simulation tables"],
    "interface": ["__init__", "views", "reports", "api", "commands", "cli", "__main__"],
}


def dotted(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ["ogive", *parts[parts[0] == "interface" :]]


def imports(folder):
    """Each file of the folder, with the full name of each thing that it imports."""
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = [*dotted(path)[: -node.level], *filter(None, [node.module])]
                yield from ((path, ".".join([*origin, alias.name])) for alias in node.names)


@pytest.mark.parametrize("folder", STAGES)
def test_a_stage_imports_only_those_before_it(folder):
    rank = {name: k for k, names in enumerate(STAGES[folder]) for name in names.split()}
    prefix = ".".join(dotted(ROOT / folder / "__init__.py")[:-1]) + "."
    backwards = []
    for path, name in imports(folder):
        own = path.relative_to(ROOT / folder).with_suffix("").parts[0]
        other = name.removeprefix(prefix).split(".")[0]
        if name.startswith(prefix) and rank.get(other, 0) > rank[own]:
            backwards.append((path.name, name))
    assert backwards == []


def test_few_files_name_a_special_function():
    sources = [
        path
        for folder in (*LAYERS, "interface")
        for path in (ROOT / folder).rglob("*.py")
        if folder != "generated"
        and re.search("lambertw|hyp1f1|polylog", path.read_text(encoding="utf-8"))
    ]
    assert len(sources) <= 7, sources


@pytest.mark.parametrize("folder", LAYERS)
def test_a_package_imports_only_those_before_it(folder):
    allowed = tuple(f"ogive.{each}." for each in LAYERS[: LAYERS.index(folder) + 1])
    ours = [(file, name) for file, name in imports(folder) if name.split(".")[0] == "ogive"]
    assert [(file, name) for file, name in ours if not name.startswith(allowed)] == []


def test_generated_code_needs_only_numpy_and_scipy_special():
    foreign = {name for _, name in imports("generated")}
    foreign = {name for name in foreign if name.split(".")[0] not in sys.stdlib_module_names}
    allowed = ("numpy", "scipy.special", "ogive.generated.")
    assert {name for name in foreign if not name.startswith(allowed)} == set()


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
