"""Python's equivalents of `ogive derive`, `latex`, `generate`, `list` and `init`."""

import tomllib
from collections.abc import Callable, Mapping
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import sympy

from ogive.derivations.catalogue import generators, lookup
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.expansions.results import is_expandable
from ogive.derivations.export import equations as typeset
from ogive.derivations.export import formulas
from ogive.derivations.export.formulas import Derivation
from ogive.derivations.files import write_atomically
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.printing import formula_text

if TYPE_CHECKING:
    from ogive.codegen.package import Generation
    from ogive.verification.verdicts.expansions import VerifiedExpansions

# A catalogue name, a paper file (`file.toml:name`), a CDF, or what `distribution` returned.
Dist: TypeAlias = str | Path | sympy.Expr | Distribution | Definition


def definition_of(
    dist: Dist, parameters: Mapping[str, str] | None = None, support: str | None = None
) -> Definition:
    texts = [*parameters, *parameters.values()] if isinstance(parameters, Mapping) else [None]
    if not all(isinstance(text, str) for text in (*(texts if parameters else ()), support or "")):
        example = 'parameters={"k": "(-inf, inf)"}, support="(0, 1)"'
        raise OgiveError(f"domains and a support are given as text, as in {example}")
    if isinstance(dist, sympy.Expr):
        dist = formula_text(dist)
    if isinstance(dist, str | Path):
        return lookup.find(str(dist), parameters, support)
    if not isinstance(dist, Distribution | Definition):
        raise OgiveError(f"a distribution is a name, a file or a CDF, not {type(dist).__name__}")
    if parameters or support:
        raise OgiveError("domains and a support can be given only with a typed CDF")
    return dist.definition if isinstance(dist, Distribution) else dist


def distribution(
    dist: Dist,
    *,
    parameters: Mapping[str, str] | None = None,
    support: str | None = None,
    fix: Mapping[str, int | float | str] | None = None,
) -> Distribution:
    """A distribution, whose `pdf`, `hazard`, `score(a)` and so on are SymPy expressions.

    `parameters` gives domains to a typed CDF, whose parameters are otherwise positive. `fix`
    gives values to some parameters, such as the length of a vector.
    """
    if isinstance(dist, Distribution) and not (parameters or support or fix):
        return dist
    definition = definition_of(dist, parameters, support)
    return Distribution(_fixed(definition, fix) if fix else definition)


def compose(generator: Dist, baseline: Dist) -> Distribution:
    """The distribution whose CDF is the generator's, a law on (0, 1), taken at the baseline's."""
    return Distribution(generators.compose(definition_of(generator), definition_of(baseline)))


def derive(dist: Dist, *quantities: str) -> Derivation:
    """Derived formulas, by default all. As a string, each is a claim that can be pasted back."""
    return formulas.derive(distribution(dist), quantities)


def expand(
    dist: Dist, *quantities: str, progress: Callable[[str], None] = lambda _: None
) -> "VerifiedExpansions":
    """The mixture expansion and the series that follow from it, each of them verified."""
    from ogive.verification.verdicts.expansions import expand as verified

    return verified(distribution(dist), quantities, progress=progress)


def latex(dist: Dist, *quantities: str, document: bool = False) -> str:
    """Derived formulas and expansions as LaTeX: equations to paste, or a whole document."""
    found = distribution(dist)
    series = [name for name in quantities if is_expandable(name)]
    closed = [name for name in quantities if name not in series]
    derivation = derive(found, *closed) if closed or not series else Derivation(found, (), ())
    further = []
    if series:
        expansions = expand(found, *series)
        notes = (f"% {' '.join(note.split())}" for note in expansions.notes)
        further = [typeset.expansions(expansions.formulas), *notes]
    if document:
        return typeset.document(derivation, further)
    return typeset.equations(derivation) + "".join(f"{block}\n" for block in further)


def generate(
    *dists: Dist,
    out: str | Path = "generated",
    name: str | None = None,
    check: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> "Generation":
    """Write NumPy evaluators into the package `out`; with `check`, only report drift.

    With no distribution, in a checkout of Ogive, this regenerates the modules that it ships.
    """
    from ogive.codegen import package

    if not dists and not _is_checkout(Path.cwd()):
        raise OgiveError("name a distribution to generate; only a checkout of Ogive has a default")
    definitions = list(map(definition_of, dists)) or package.shipped()
    return package.generate(
        definitions, Path(out), name=name, check=check, force=force, progress=progress
    )


def names() -> list[str]:
    """The names in the catalogue."""
    return list(lookup.catalogue())


def init(path: str | Path = "paper.toml", *, force: bool = False) -> Path:
    """Write a commented paper file to start from."""
    target = Path(path)
    if target.is_dir():
        target /= "paper.toml"
    if target.exists() and not force:
        raise OgiveError(f"{target}: already exists; --force replaces it")
    write_atomically(target, files("ogive").joinpath("starter.toml").read_text(encoding="utf-8"))
    return target


def _is_checkout(folder: Path) -> bool:
    try:
        project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    return bool(project.get("project", {}).get("name") == "ogive")


def _fixed(definition: Definition, values: Mapping[str, int | float | str]) -> Definition:
    from ogive.verification.numerics.balls import exact
    from ogive.verification.sampling.points import contains

    scalars = {each.name: each for each in definition.parameters if each.length is None}
    fixed = {}
    for name, value in values.items():
        if name not in scalars:
            hint = did_you_mean(name, scalars)
            raise OgiveError(f"{definition.name} has no scalar parameter '{name}' to fix{hint}")
        try:
            top, _, bottom = str(value).partition("/")
            fixed[name] = Fraction(repr(float(top))) / Fraction(repr(float(bottom or 1)))
        except (ValueError, ZeroDivisionError):
            raise OgiveError(f"cannot fix {name} at '{value}': that is not a number") from None
        domain = scalars[name].domain
        if not domain.free and not contains(domain, exact(fixed[name]), {}):
            raise OgiveError(f"cannot fix {name} at {value}: its domain is {domain.text}")
    return definition.fix(fixed)
