"""New families from old: a generator T and a baseline G give the CDF T(G(x))."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import ONE, ZERO
from ogive.derivations.papers import baselines, loading
from ogive.derivations.papers.definitions import Definition, Instance

BASELINE = "G"

_WORD = re.compile(r"[A-Za-z_]\w*(?:\.cdf\(\w+\))?")


@cache
def _distributions() -> Mapping[str, Definition]:
    return loading.load(Path(__file__).with_suffix(".toml")).distributions


def any_baseline() -> Definition:
    return _distributions()[BASELINE]


def generators() -> Mapping[str, Definition]:
    """The usual generators, each a family over any baseline."""
    return {name: each for name, each in _distributions().items() if name != BASELINE}


def compose(generator: Definition, baseline: Definition) -> Definition:
    """A generator is a family over a general baseline, or a distribution on (0, 1).

    Its parameters come first. One whose name is taken gains a number: a2.
    """
    if generator.is_joint or baseline.is_joint:
        raise OgiveError("only distributions of one variable can be composed")
    family = _as_family(generator)
    if baseline.is_discrete and any(node.op == "diff" for node in tree.walk(family.expression)):
        raise OgiveError(f"{family.name} needs a density, and {baseline.name} is discrete")
    (slot,), (own,), (x,) = family.generics, family.variables, baseline.variables
    names = _renaming(family, baseline) | {own: x}
    symbols = {old: tree.symbol(new) for old, new in names.items()}
    parameters = tuple(
        Variable(
            names[each.name],
            each.domain.substitute(symbols),
            each.length and tree.substitute(each.length, symbols),
        )
        for each in family.parameters
    )
    words = names | {slot: baseline.name, f"{slot}.cdf({own})": _cdf_text(baseline)}
    renamed = replace(
        family,
        name=f"{family.name}_{baseline.name}",
        text=_WORD.sub(lambda word: words.get(word[0], word[0]), family.text),
        expression=tree.substitute(family.expression, symbols),
        parameters=parameters + baseline.parameters,
        support=baselines.ANY,
        variables=baseline.variables,
        given=(*(tree.substitute(each, symbols) for each in family.given), *baseline.given),
        title=f"{family.title or family.name} {baseline.title or baseline.name}",
    )
    instances = (Instance(laws, compose(family, each)) for laws, each in baseline.instances)
    return replace(baselines.over(renamed, {slot: baseline}), instances=tuple(instances))


def _as_family(generator: Definition) -> Definition:
    if baselines.is_function_of_baseline(generator):
        return generator
    support = generator.support
    if generator.generics or support.integer or (support.lower, support.upper) != (ZERO, ONE):
        raise OgiveError(f"{generator.name} is not a distribution on (0, 1), so it is no generator")
    (x,) = generator.variables
    level = baselines.general(BASELINE, baselines.ANY, x)
    text = re.sub(rf"\b{x}\b", level.text, _cdf_text(generator, bare=True))
    expression = tree.substitute(generator.formula("cdf"), {x: level.expression})
    return replace(generator, kind="cdf", text=text, expression=expression)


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
    if definition.kind not in forms or baselines.is_general(definition):
        return f"{definition.name}.cdf({definition.variables[0]})"
    text = forms[definition.kind].format(definition.text)
    return text if bare else f"({text})"
