"""What version 0.1.0 offered must keep working. Additions pass; removals and changes fail.

`released/interface.json` is what `python tests/test_released.py` printed with that version.
"""

import ast
import contextlib
import importlib
import inspect
import io
import json
import pkgutil
import tempfile
from pathlib import Path

import pytest
import typer

import ogive
import ogive.generated
from ogive.cli import app, main

STORED = Path(__file__).parent / "released"
TIMES = [12.5, 30.2, 7.7, 21.0, 44.5, 3.5, 16.1, 9.9]
SMALL = str(STORED / "small.toml")
JSON_COMMANDS = {
    "verify": [SMALL, "--jobs", "1", "--report", "report.html"],
    "fit": ["weibull", f"{SMALL}:times"],
    "compare": [f"{SMALL}:times", "exponential", "weibull"],
    "simulate": ["exponential", "--at", "lambda=1", "--sizes", "9", "--replications", "4"],
    "plot": ["exponential", "--at", "lambda=1"],
    "list": [],
}
UNDOCUMENTED = {
    *("conditions", "continuous_parameters", "definition", "ends", "expression", "index"),
    *("model", "observation", "omitted", "point", "sample", "trials"),
}


def signature(function):
    """As source text, less the annotations. A default that is no literal is `...`."""

    def bare(parameter):
        default = parameter.default
        if default is not parameter.empty and callable(default):
            default = ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature(list(map(bare, parameters))))


def breaks(released, current):
    """The ways in which a call that suited one signature may not suit another."""
    old, new = (ast.parse(f"def f{text}: ...").body[0].args for text in (released, current))
    if [each.arg for each in old.args] != [each.arg for each in new.args[: len(old.args)]]:
        yield "the positional arguments differ"
    if old.vararg and (not new.vararg or len(new.args) > len(old.args)):
        yield "further positional arguments mean something else"
    before, after = defaults(old), defaults(new)
    for name, default in before.items():
        if name not in after or default not in (None, after[name]):
            yield f"{name} is gone, or has another default"
    for name in after.keys() - before.keys():
        if after[name] is None:
            yield f"{name} is new and required"


def defaults(arguments):
    """The text of each argument's default, or None if it is required."""
    required = [None] * (len(arguments.args) - len(arguments.defaults))
    names = (each.arg for each in (*arguments.args, *arguments.kwonlyargs))
    values = (*required, *arguments.defaults, *arguments.kw_defaults)
    return {name: value and ast.unparse(value) for name, value in zip(names, values, strict=True)}


def functions():
    public = {name: getattr(ogive, name) for name in ogive.__all__}
    return {name: signature(each) for name, each in public.items() if inspect.isfunction(each)}


def evaluators(name):
    """A module's `PARAMETERS`, and its signatures with that word in place of them."""
    module = importlib.import_module(f"ogive.generated.{name}")
    listed = ", ".join(module.PARAMETERS)
    own = {
        key: signature(value).replace(f"({listed}", "(PARAMETERS", 1)
        if signature(value).startswith((f"({listed},", f"({listed})"))
        else signature(value).replace(f", {listed}", ", PARAMETERS", 1)
        for key, value in vars(module).items()
        if inspect.isfunction(value) and key[0] != "_" and value.__module__ == module.__name__
    }
    return listed, own


def options():
    """For each command: its arguments in order, and each spelling of an option."""
    root = typer.main.get_command(app)
    found = {}
    for name, command in {"ogive": root, **root.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found[name] = {
            f"argument {k}": "one" if each.nargs == 1 else "many"
            for k, each in enumerate(arguments, 1)
        }
        for each in (each for each in command.params if each not in arguments):
            takes = "flag" if each.is_flag else "values" if each.multiple else "value"
            spellings = (*each.opts, *each.secondary_opts)
            found[name] |= dict.fromkeys(spellings, f"{takes}, by default {each.default}")
    return found


def results(folder):
    """One of each result that the manual lists."""
    report = ogive.verify(SMALL, jobs=0, repairs=False)
    fit = ogive.fit("weibull", TIMES, profile=False)
    comparison = ogive.compare(TIMES, "exponential", "weibull")
    study = ogive.simulate("exponential", {"lambda": 1}, [9], 4, jobs=1)
    generation = ogive.generate("1 - exp(-x)", out=folder, name="unit", check=True)
    return {
        "distribution": ogive.distribution("exponential"),
        "derivation": ogive.derive("exponential", "pdf"),
        "expansions": ogive.expand("(1 - exp(-x))^a", "mixture"),
        "report": report,
        "paper": report.papers[0],
        "claim": report.papers[0].claim("wrong"),
        "counterexample": report.papers[0].claim("wrong").counterexample,
        "generation": generation,
        "module": generation.modules[0],
        "fit": fit,
        "comparison": comparison,
        "ratio test": comparison.tests[0],
        "study": study,
        "block": study.blocks[0],
    }


def attributes(result):
    return [name for name in dir(result) if name[0] != "_" and name not in UNDOCUMENTED]


def json_keys(command):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), pytest.raises(SystemExit):
        main([command, *JSON_COMMANDS[command], "--json"])
    return sorted(set(paths(json.loads(printed.getvalue()))))


def paths(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{prefix}.{key}"
            yield from paths(inner, f"{prefix}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, f"{prefix}[]")


def interface():
    modules, shapes = {}, []
    for each in pkgutil.iter_modules(ogive.generated.__path__):
        if not each.ispkg:
            parameters, shape = evaluators(each.name)
            shapes += [shape] * (shape not in shapes)
            modules[each.name] = f"{shapes.index(shape)}: {parameters}"
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {
            "functions": functions(),
            "options": options(),
            "attributes": {k: " ".join(attributes(v)) for k, v in results(folder).items()},
            "json": {command: json_keys(command) for command in JSON_COMMANDS},
            "signatures": shapes,
            "modules": modules,
        }


@pytest.fixture(scope="module")
def released():
    return json.loads((STORED / "interface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("current", "is_broken"),
    [
        ("(a, b=1, *, c=2)", False),
        ("(a=0, b=1, d=3, *, c=2, e=4)", False),
        ("(a, b=1, c=2)", False),
        ("(b, a=1, *, c=2)", True),
        ("(a, *, b=1, c=2)", True),
        ("(a, b=2, *, c=2)", True),
        ("(a, b=1, *, c)", True),
        ("(a, b=1)", True),
        ("(a, b=1, *, c=2, d)", True),
    ],
)
def test_only_additions_pass(current, is_broken):
    assert any(breaks("(a, b=1, *, c=2)", current)) == is_broken


def test_functions(released):
    current = functions()
    for name, old in released["functions"].items():
        assert list(breaks(old, current[name])) == [], name
    assert issubclass(ogive.OgiveError, ValueError)
    assert issubclass(ogive.OgiveWarning, UserWarning)


def test_options(released):
    current = options()
    for command, old in released["options"].items():
        assert {key: current[command].get(key) for key in old} == old, command


def test_attributes_of_results(released, tmp_path):
    for name, result in results(tmp_path).items():
        assert set(released["attributes"][name].split()) - set(attributes(result)) == set(), name


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_keys(released, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(released["json"][command]) - set(json_keys(command)) == set()


def test_generated_modules(released):
    for name, entry in released["modules"].items():
        shape, parameters = entry.split(": ")
        listed, current = evaluators(name)
        assert listed == parameters, name
        for function, old in released["signatures"][int(shape)].items():
            assert list(breaks(old, current[function])) == [], (name, function)


def test_a_users_own_names_win_over_later_words():
    """Each id ends in the verdict that its claim had when the file was written."""
    (paper,) = ogive.verify(STORED / "own_names.toml", jobs=0, repairs=False).papers
    verdicts = {claim.id: claim.verdict for claim in paper.claims}
    assert verdicts == {id_: id_.rpartition(" ")[2] for id_ in verdicts}
    assert all(each.valid for each in paper.distributions)


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
