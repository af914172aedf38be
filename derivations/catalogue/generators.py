"""New families from old: a generator T and a baseline G give the CDF T(G(x))."""

import itertools
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.papers import loading
from ogive.derivations.papers.definitions import Definition

_WORD = re.compile(r"[A-Za-z_]\w*")


@cache
def generators() -> Mapping[str, Definition]:
    """The usual generators, each a distribution on (0, 1)."""
    return loading.load(Path(__file__).with_suffix(".toml")).distributions


def compose(generator: Definition, baseline: Definition) -> Definition:
    """The generator's parameters come first. One whose name is taken gains a number: a2."""
    if generator.is_joint or baseline.is_joint:
        raise OgiveError("only distributions of one variable can be composed")
    if (generator.support.lower, generator.support.upper) != (tree.ZERO, tree.ONE):
        raise OgiveError(f"{generator.name} is not a distribution on (0, 1), so it is no generator")
    names = _renaming(generator, baseline)
    symbols = {old: tree.symbol(new) for old, new in names.items()}
    inner = {generator.variables[0]: baseline.formula("cdf")}
    parameters = tuple(
        Variable(
            names[each.name],
            each.domain.substitute(symbols),
            each.length and tree.substitute(each.length, symbols),
        )
        for each in generator.parameters
    )
    words = names | {generator.variables[0]: _cdf_text(baseline)}
    return Definition(
        name=f"{generator.name}_{baseline.name}",
        kind="cdf",
        text=_WORD.sub(lambda word: words.get(word[0], word[0]), _cdf_text(generator, bare=True)),
        expression=tree.substitute(generator.formula("cdf"), symbols | inner),
        parameters=parameters + baseline.parameters,
        support=baseline.support,
        variables=baseline.variables,
        given=(*(tree.substitute(each, symbols) for each in generator.given), *baseline.given),
        title=f"{generator.title or generator.name} {baseline.title or baseline.name}",
    )


def _renaming(generator: Definition, baseline: Definition) -> dict[str, str]:
    theirs = {*baseline.variables, *(each.name for each in baseline.parameters)}
    taken = theirs | {each.name for each in generator.parameters}
    names = {}
    for name in (each.name for each in generator.parameters):
        numbered = (f"{name}{k}" for k in itertools.count(2) if f"{name}{k}" not in taken)
        names[name] = next(numbered) if name in theirs else name
        taken.add(names[name])
    return names


def _cdf_text(definition: Definition, *, bare: bool = False) -> str:
    forms = {"cdf": "{}", "sf": "1 - ({})", "cumhazard": "1 - exp(-({}))"}
    if definition.kind not in forms:
        return f"{definition.name}.cdf({definition.variables[0]})"
    text = forms[definition.kind].format(definition.text)
    return text if bare else f"({text})"
