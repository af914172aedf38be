import ast
import json
import math
import os
import subprocess
import sys
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

from ogive.codegen import package
from ogive.codegen.package import generate, load
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError, OgiveWarning

EXPONENTIAL, BURR = find("exponential"), find("1 - (1 + x^c)^(-k)")


@pytest.fixture(autouse=True, scope="module")
def checked_once():
    """Most tests here are about files, and generate the same two laws again and again."""
    check, known = package._checked, {}

    def remembered(program):
        if (key := package.Keyed(program.definition)) not in known:
            known[key] = check(program)
        return known[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(package, "_checked", remembered)
        yield


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def statuses(generation):
    return {each.name: each.status for each in generation.modules}


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_package_runs_with_numpy_alone(tmp_path):
    generate([BURR], tmp_path / "out", name="burr")
    script = """
import sys
sys.modules.update(dict.fromkeys(["sympy", "mpmath", "scipy", "flint", "ogive"]))
from out import burr
print([float(burr.sf(2, 3, 2)), float(burr.logsf(1e300, c=3, k=2)), float(burr.pdf(0, 1, 2))])
"""
    found = json.loads(python("-c", script, cwd=tmp_path))
    assert found == pytest.approx([1 / 81, -1800 * 2.302585092994046, 2], rel=1e-14, abs=0)


def test_output_depends_neither_on_the_run_nor_on_what_was_compiled_before(tmp_path):
    script = """
import sys, pathlib
from ogive.codegen.package import generate
from ogive.derivations.catalogue.lookup import find
generate(map(find, sys.argv[2:]), pathlib.Path(sys.argv[1]))
"""
    names = ["transmuted(exponential)", "lomax"]
    python("-c", script, tmp_path / "1", *names, env=os.environ | {"PYTHONHASHSEED": "1"})
    generate(map(find, names[::-1]), tmp_path / "2")  # This process has a seed of its own.
    first, second = (sorted(contents(tmp_path / seed).items()) for seed in "12")
    assert [text for _, text in first] == [text for _, text in second]


def test_check_finds_drift_and_writes_nothing(tmp_path):
    check = lambda: generate([EXPONENTIAL], tmp_path, check=True)  # noqa: E731
    assert statuses(check()) == {"exponential": "missing", "_runtime": "missing"}
    assert not check().ok and not contents(tmp_path)
    assert statuses(generate([EXPONENTIAL], tmp_path)) == {"exponential": "written"}
    assert statuses(generate([EXPONENTIAL], tmp_path)) == {"exponential": "unchanged"}

    path = tmp_path / "exponential.py"
    path.write_text(path.read_text().replace("The worst relative error", "On another processor"))
    assert check().ok
    path.write_text(path.read_text().replace("xp.expm1", "xp.exp"))
    (tmp_path / "_runtime" / "arithmetic" / "ball.py").unlink()
    assert statuses(check()) == {"exponential": "drifted", "_runtime": "drifted"}


def test_only_force_replaces_a_file_of_the_users(tmp_path):
    (tmp_path / "exponential.py").write_text("mine = 1\n")
    (tmp_path / "__init__.py").write_text("also_mine = 1\n")
    before = contents(tmp_path)
    with pytest.raises(OgiveError, match="not written by Ogive"):
        generate([BURR, EXPONENTIAL], tmp_path)
    assert contents(tmp_path) == before
    assert generate([EXPONENTIAL], tmp_path, force=True).modules[0].status == "written"
    assert (tmp_path / "__init__.py").read_text() == "also_mine = 1\n"


def test_modules_that_a_new_runtime_leaves_behind_are_named(tmp_path):
    generate([EXPONENTIAL], tmp_path)
    with (tmp_path / "_runtime" / "arithmetic" / "doubles.py").open("a") as file:
        file.write("# as an earlier release had it\n")
    with pytest.warns(OgiveWarning, match=r"exponential\.py"):
        generate([BURR], tmp_path)


def test_a_package_of_the_first_release_keeps_working_on_a_new_runtime(tmp_path):
    out, runtime = tmp_path / "out", tmp_path / "out" / "_runtime"
    runtime.mkdir(parents=True)
    (out / "gamma.py").write_text(Path(__file__).with_name("released_gamma.txt").read_text())
    for name in ("__init__", "fast", "special", "quantiles"):
        (runtime / f"{name}.py").write_text(f"{package.BANNER}\nraise SystemExit(1)\n")
    (runtime / "mine.py").write_text("mine = 1\n")
    with pytest.warns(OgiveWarning, match=r"gamma\.py"):
        generate([EXPONENTIAL], out)
    assert {each.name for each in runtime.glob("*.py")} == {"__init__.py", "mine.py"}

    script = """
from out import gamma
values = gamma.sf(3, 2, 1), gamma.logsf(1e4, 2, 1), gamma.isf(0.25, 1, 2), gamma.pdf(0, 1, 2)
print([*map(float, values), *gamma.score([3.0], 1, 2, event=False).tolist()[1:]])
"""
    true = [4 * math.exp(-3), math.log(10_001) - 1e4, math.log(2), 2, -3]
    assert json.loads(python("-c", script, cwd=tmp_path)) == pytest.approx(true, rel=1e-13, abs=0)


def test_a_failure_part_of_the_way_leaves_the_earlier_output(tmp_path):
    generate([EXPONENTIAL], tmp_path)
    before = contents(tmp_path)
    with pytest.raises(OgiveError, match="no derivative"):
        generate([replace(BURR, name="exponential"), find("hyp1f1(x, 3, -1)")], tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "name", ["../up", "a/b", "a.b", "", "class", "_runtime", "__init__", "x\n"]
)
def test_a_name_cannot_steer_the_path(tmp_path, name):
    with pytest.raises(OgiveError, match="cannot name a module"):
        generate([EXPONENTIAL], tmp_path / "out", name=name)
    assert not contents(tmp_path)


def test_two_distributions_cannot_share_a_file(tmp_path):
    with pytest.raises(OgiveError, match="both named"):
        generate([BURR, find("1 - exp(-x)")], tmp_path)
    with pytest.raises(OgiveError, match="one distribution only"):
        generate([BURR, EXPONENTIAL], tmp_path, name="both")


def test_awkward_titles_and_names_stay_text_and_pass_ruff(tmp_path):
    title = 'Fréchet """\nraise SystemExit\n""" \\ # noqa ' + "long" * 60
    names = "1 - exp(-(lambda*xp*p*k*_support*x)^l - size*log1*x)"
    wide = "1 - exp(-(x/the_characteristic_life_in_hours)^the_shape_of_the_wear_out_phase)"
    definitions = [replace(find(names), title=title), replace(find(wide), name="wide")]
    definitions.append(replace(find("x", {}, "(0, 1)"), name="uniform"))
    assert not any(each.warnings for each in generate(definitions, tmp_path / "out").modules)

    module = ast.parse((tmp_path / "out" / "custom.py").read_text())
    assert 'Fréchet """ raise SystemExit """ \\' in ast.get_docstring(module)
    assert not any(isinstance(node, ast.Raise) for node in ast.walk(module))
    rules = ["--select", "B,C4,E,F,I,PIE,RET,RUF,SIM,UP,W", "--target-version", "py311"]
    for command in (["check", *rules], ["format", "--diff"]):
        python("-m", "ruff", *command, "--isolated", "--no-cache", "--line-length", 100, tmp_path)


def test_load_gives_the_shipped_module_only_for_the_same_definition():
    assert load(EXPONENTIAL).__name__ == "ogive.generated.exponential"
    impostor = replace(BURR, name="exponential")
    assert load(impostor).PARAMETERS == ("c", "k")
    assert load(impostor) is load(replace(impostor))


def test_every_shipped_definition_has_its_module_and_no_other_is_there():
    folder = files("ogive.generated")
    present = {each.name for each in folder.iterdir() if not each.name.startswith("_")}
    assert present == {f"{each.name}.py" for each in package.shipped()}
