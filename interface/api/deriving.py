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
from ogive.derivations.exclusive import exclusively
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


@exclusively
def distribution(
    dist: Dist,
    *,
    parameters: Mapping[str, str] | None = None,
    support: str | None = None,
    fix: Mapping[str, int | float | str] | None = None,
) -> Distribution:
    """A distribution, whose `pdf`, `hazard`, `score(a)` and so on are SymPy expressions.

    Args:
        dist: A catalogue name, a paper file ("FILE.toml:NAME"), or a CDF in x, as text or SymPy.
        parameters: Domains for a typed CDF's parameters, which are otherwise positive.
        support: The support of a typed CDF, which is otherwise "(0, inf)".
        fix: Values for some parameters, such as the length of a vector.

    Example:
        >>> ogive.distribution("1 - exp(-x^k)", fix={"k": 2}).hazard
        2*x
    """
    if isinstance(dist, Distribution) and not (parameters or support or fix):
        return dist
    definition = definition_of(dist, parameters, support)
    return Distribution(_fixed(definition, fix) if fix else definition)


@exclusively
def compose(generator: Dist, baseline: Dist) -> Distribution:
    """The distribution whose CDF is F(G(x)).

    Args:
        generator: F, a distribution on (0, 1).
        baseline: G, any distribution.

    Example:
        >>> power = ogive.distribution("x^a", support="(0, 1)")
        >>> ogive.compose(power, "x/(1 + x)").cdf
        (x/(x + 1))**a
    """
    return Distribution(generators.compose(definition_of(generator), definition_of(baseline)))


@exclusively
def derive(dist: Dist, *quantities: str) -> Derivation:
    """Derived formulas. As a string, each is a claim that can be pasted back.

    Args:
        dist: Anything that `distribution` takes or returns.
        *quantities: Names such as "pdf", "quantile" and "score"; by default all.

    Example:
        >>> print(ogive.derive("exponential", "hazard"))
        hazard(x) = lambda
    """
    return formulas.derive(distribution(dist), quantities)


@exclusively
def expand(
    dist: Dist, *quantities: str, progress: Callable[[str], None] = lambda _: None
) -> "VerifiedExpansions":
    """The mixture expansion and the series that follow from it, each of them verified.

    Args:
        dist: Anything that `distribution` takes or returns.
        *quantities: Names such as "mixture", "moment" and "mgf".
        progress: Told what is about to be verified.

    Example:
        >>> expansions = ogive.expand("(1 - exp(-x))^a", "mixture")
        >>> {check.verdict for check in expansions.checks}
        {'holds'}
    """
    from ogive.verification.verdicts.expansions import expand as verified

    return verified(distribution(dist), quantities, progress=progress)


@exclusively
def latex(dist: Dist, *quantities: str, document: bool = False) -> str:
    """Derived formulas and expansions as LaTeX.

    Args:
        dist: Anything that `distribution` takes or returns.
        *quantities: Any that `derive` or `expand` takes; by default all of `derive`.
        document: Whether to give a whole file, in place of equations to paste.

    Example:
        >>> "lambda" in ogive.latex("exponential", "hazard")
        True
    """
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


@exclusively
def generate(
    *dists: Dist,
    out: str | Path = "generated",
    name: str | None = None,
    check: bool = False,
    force: bool = False,
    progress: Callable[[str], None] | None = None,
) -> "Generation":
    """Write NumPy evaluators that stay accurate in both tails.

    Args:
        *dists: Distributions. With none, in a checkout of Ogive, the modules that it ships.
        out: The folder of the package to write into.
        name: The module's name, for a single distribution.
        check: Whether to write nothing, and only report drift.
        force: Whether to replace a file that Ogive did not write.
        progress: Told the name of each module as it is begun.

    Example:
        >>> ogive.generate("1 - exp(-x)", out="models", name="unit").modules[0].status
        'written'
    """
    from ogive.codegen import package

    if not dists and not _is_checkout(Path.cwd()):
        raise OgiveError("name a distribution to generate; only a checkout of Ogive has a default")
    definitions = list(map(definition_of, dists)) or package.shipped()
    return package.generate(
        definitions, Path(out), name=name, check=check, force=force, progress=progress
    )


def names() -> list[str]:
    """The names in the catalogue.

    Example:
        >>> "weibull" in ogive.names()
        True
    """
    return list(lookup.catalogue())


def init(path: str | Path = "paper.toml", *, force: bool = False) -> Path:
    """Write a commented paper file to start from, and return its path.

    Args:
        path: The file, or a folder to hold "paper.toml".
        force: Whether to replace a file that exists.

    Example:
        >>> ogive.init("mine.toml").name
        'mine.toml'
    """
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
