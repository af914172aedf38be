"""Writing generated modules into a package, checking one for drift, and loading a module."""

import importlib
import keyword
import linecache
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from ogive.codegen import runtime
from ogive.codegen.check.selfcheck import Outcome, self_check
from ogive.codegen.emit import module
from ogive.codegen.emit.module import BANNER, Measured
from ogive.codegen.passes.pipeline import Program, compile_definition
from ogive.codegen.runtime import AccuracyWarning
from ogive.derivations.catalogue import lookup
from ogive.derivations.errors import OgiveError, OgiveWarning
from ogive.derivations.exclusive import exclusively
from ogive.derivations.files import write_atomically
from ogive.derivations.papers.definitions import Definition

Status = Literal["written", "unchanged", "drifted", "missing"]

RUNTIME = "_runtime"
_MODULE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,99}")
_INIT = f'{BANNER}\n"""Evaluators for NumPy, one module for each distribution."""\n'


@dataclass(frozen=True)
class GeneratedModule:
    """`worst_error` is what the self-check measured, or None where it did not run."""

    name: str
    path: Path
    status: Status
    worst_error: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Generation:
    """One entry for each distribution, and one for the shared runtime if that has drifted."""

    modules: tuple[GeneratedModule, ...]

    @property
    def ok(self) -> bool:
        return all(each.status in ("written", "unchanged") for each in self.modules)


def shipped() -> list[Definition]:
    """The definitions whose modules are in `ogive.generated`."""
    return list(lookup.catalogue().values())


@exclusively
def generate(
    definitions: Iterable[Definition],
    out: Path,
    *,
    name: str | None = None,
    check: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Generation:
    """Write a module for each definition into the package `out`.

    With `check`, write nothing, and report each file that differs from what would be written.
    `progress` is told the name of each module as work on it starts.
    """
    named = _named(list(definitions), name)
    paths = {each: out / f"{each}.py" for each in named}
    shared = _shared_files(out)
    if not (check or force):
        for path in (*paths.values(), *shared):
            _refuse_if_foreign(path)

    texts, outcomes = {}, {}
    for each, definition in named.items():
        if progress:
            progress(each)
        program = compile_definition(definition)
        outcome = Outcome(Measured(), None, ()) if check else _checked(program)
        texts[each] = module.source(program, outcome.measured, _command(definition))
        outcomes[each] = outcome

    # Nothing is written until everything is ready, and the runtime goes before what needs it.
    settle = _compare if check else _write
    stranded = () if check else _stranded(out, shared, paths.values())
    statuses = {settle(path, text) for path, text in shared.items()}
    if not check:
        _remove_former_runtime(out, shared)
    if stranded:
        advice = f"the runtime has changed, so generate these again too: {', '.join(stranded)}"
        warnings.warn(f"{out}: {advice}", OgiveWarning, stacklevel=2)
    modules = [
        GeneratedModule(
            each, paths[each], settle(paths[each], texts[each]), found.worst_error, found.warnings
        )
        for each, found in outcomes.items()
    ]
    if check and statuses != {"unchanged"}:
        status: Status = "missing" if statuses == {"missing"} else "drifted"
        modules.append(GeneratedModule(RUNTIME, out / RUNTIME, status))
    return Generation(tuple(modules))


@exclusively
def load(definition: Definition, *, check: bool = True, lean: bool = False) -> ModuleType:
    """The module for a definition: the shipped one if there is one, or else one made in memory.

    A new module passes the self-check first, unless `check` is false. A `lean` one takes half the
    time to make, and is slow over quantiles and the derivatives of a censored likelihood.
    """
    if _is_shipped(definition):
        return importlib.import_module(f"ogive.generated.{definition.name}")
    return _made(Keyed(definition), check, lean)


def in_memory(program: Program, measured: Measured) -> ModuleType:
    text = module.source(program, measured, "ogive.codegen.package.load", "ogive.codegen.runtime")
    made = ModuleType(program.definition.name)
    # The name lets a traceback show the generated line.
    filename = f"<generated {program.definition.name}>"
    linecache.cache[filename] = (len(text), None, text.splitlines(keepends=True), filename)
    exec(compile(text, filename, "exec"), made.__dict__)
    return made


def _identity(definition: Definition) -> tuple[Any, ...]:
    fields = ("name", "kind", "expression", "parameters", "support", "variables", "given")
    return tuple(getattr(definition, each) for each in fields)


def _is_same(one: Definition, other: Definition) -> bool:
    return _identity(one) == _identity(other)


def _is_shipped(definition: Definition) -> bool:
    twin = lookup.named(definition.name)
    return twin is not None and _is_same(twin, definition)


class Keyed:
    """A definition as a key that is equal for equal content."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition

    def __hash__(self) -> int:
        return hash(_identity(self.definition))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keyed) and _is_same(other.definition, self.definition)


@lru_cache(maxsize=128)
def _made(key: Keyed, check: bool, lean: bool) -> ModuleType:
    program = compile_definition(key.definition, lean=lean)
    outcome = _checked(program) if check else Outcome(Measured(), None, ())
    for warning in outcome.warnings:
        warnings.warn(f"{key.definition.name}: {warning}", AccuracyWarning, stacklevel=3)
    return in_memory(program, Measured(outcome.measured.notes, outcome.measured.distrusted))


def _checked(program: Program) -> Outcome:
    return self_check(program, lambda measured: in_memory(program, measured))


def _command(definition: Definition) -> str:
    if _is_shipped(definition):
        return f"ogive generate {definition.name}"
    return "ogive generate, from the definition above"


def _named(definitions: list[Definition], name: str | None) -> dict[str, Definition]:
    if name is not None and len(definitions) != 1:
        raise OgiveError("a name can be given to one distribution only")
    named: dict[str, Definition] = {}
    for definition in definitions:
        chosen = definition.name if name is None else name
        if not _MODULE_NAME.fullmatch(chosen) or keyword.iskeyword(chosen):
            rule = "a letter, then letters, digits or underscores, and no Python keyword"
            raise OgiveError(f"{chosen!r} cannot name a module; with --name, give {rule}")
        # Some file systems do not tell capitals apart.
        for other in (each for each in named if each.lower() == chosen.lower()):
            if not _is_same(named[other], definition):
                advice = "generate them one at a time, each with its own --name"
                raise OgiveError(f"two distributions are both named {chosen}: {advice}")
        named[chosen] = definition
    return named


def _shared_files(out: Path) -> dict[Path, str]:
    root = Path(runtime.__file__).parent
    shared = {
        out / RUNTIME / each.relative_to(root): f"{BANNER}\n{each.read_text(encoding='utf-8')}"
        for each in sorted(root.rglob("*.py"))
    }
    # A package that the user made keeps its own __init__.py.
    if _is_ours(out / "__init__.py"):
        shared[out / "__init__.py"] = _INIT
    return shared


def _remove_former_runtime(out: Path, shared: dict[Path, str]) -> None:
    """Delete the files that an earlier release wrote for its runtime, and this one has not."""
    for path in set((out / RUNTIME).rglob("*.py")) - shared.keys():
        if _is_ours(path):
            path.unlink()


def _stranded(out: Path, shared: dict[Path, str], fresh: Iterable[Path]) -> list[str]:
    """The earlier modules in a package whose runtime is about to change under them."""
    if all(_read(path) in (None, text) for path, text in shared.items()):
        return []
    others = set(out.glob("*.py")) - {*shared, *fresh}
    return sorted(path.name for path in others if _is_ours(path))


def _read(path: Path) -> str | None:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return None
    except OSError as error:
        raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None


def _is_ours(path: Path) -> bool:
    text = _read(path)
    return text is None or text.startswith(BANNER)


def _refuse_if_foreign(path: Path) -> None:
    if not _is_ours(path):
        raise OgiveError(f"{path}: exists and was not written by Ogive; --force replaces it")


def _compare(path: Path, text: str) -> Status:
    found = _read(path)
    if found is None:
        return "missing"
    same = module.without_measurements(found) == module.without_measurements(text)
    return "unchanged" if same else "drifted"


def _write(path: Path, text: str) -> Status:
    if _read(path) == text:
        return "unchanged"
    write_atomically(path, text)
    return "written"
