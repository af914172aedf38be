"""Tables that declare names: a distribution's `parameters`, a claim's `where`, and `define`."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.syntax import is_name, spell
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Define, Scope

# Makes the Source for a formula of one table, from its key and text.
Locate = Callable[[str, str], Source]

_KEY = re.compile(r"\s*([^\[\]]*?)\s*(?:\[(.+)\]\s*)?", re.DOTALL)
_SIGNATURE = re.compile(r"([^()]*)(?:\(([^()]*)\)\s*)?")
_INTERVAL = re.compile(r"\s*(integer\b|(\\left\s*)?[(\[].*,)", re.DOTALL)


def checked_name(source: Source) -> str:
    name = spell(source.text.strip())
    if not is_name(name) or name in ("inf", "and", "or"):
        rule = "letters, digits and underscores, not starting with a digit"
        raise source.error(f"not a valid name: use {rule}")
    return name


def declare(table: Mapping[str, str], resolver: Resolver, locate: Locate) -> list[Variable]:
    """Read `name = domain` entries, and add their names to the resolver's scope."""
    keys: dict[str, tuple[str, str | None]] = {}
    for key in table:
        match = _KEY.fullmatch(key)
        name = checked_name(locate(key, match[1] if match else key))
        if name in keys:
            raise locate(key, key).error(f"'{name}' is declared twice")
        keys[name] = key, match[2] if match else None

    scope = resolver.scope
    scalars = [name for name, (_, size) in keys.items() if not size and name not in scope.vectors]
    resolver.scope = scope.extended(scalars, {})
    lengths = {
        name: resolver.formula(locate(key, size)) for name, (key, size) in keys.items() if size
    }
    resolver.scope = resolver.scope.extended((), lengths)
    return [
        Variable(name, _domain(resolver, locate(key, table[key])), resolver.scope.vectors.get(name))
        for name, (key, _) in keys.items()
    ]


def signature(key: str, locate: Locate) -> tuple[str, tuple[str, ...]]:
    """The name and the arguments in a key of `define`."""
    match = _SIGNATURE.fullmatch(key)
    if match is None:
        raise locate(key, key).error('a defined name is written c or "w(j, k)"')
    words = [match[1], *(match[2].split(",") if match[2] else [])]
    name, *formals = (checked_name(locate(key, word)) for word in words)
    if len(set(formals)) < len(formals):
        raise locate(key, key).error("an argument is repeated")
    return name, tuple(formals)


def read_defines(table: Mapping[str, str], locate: Locate) -> dict[str, Define]:
    defines = {}
    for key, text in table.items():
        name, formals = signature(key, locate)
        if name in defines:
            raise locate(key, key).error(f"'{name}' is defined twice")
        defines[name] = Define(formals, locate(key, text))
    return defines


def is_interval(text: str) -> bool:
    return _INTERVAL.match(text) is not None


def _domain(resolver: Resolver, source: Source) -> Domain:
    """An interval, or a single value."""
    unknown_word = source.text.strip().isalpha() and not _is_symbol(resolver, source)
    if is_interval(source.text) or unknown_word:
        return resolver.domain(source)
    source = resolver.in_plain(source, "formula")
    value = resolver.formula(source)
    return Domain(value, value, lower_closed=True, upper_closed=True, text=source.text.strip())


def _is_symbol(resolver: Resolver, source: Source) -> bool:
    name = spell(source.text.strip())
    return resolver.declares(name) or name == "pi"


def scope_of(variables: Iterable[Variable]) -> Scope:
    scope = Scope()
    for variable in variables:
        if variable.length:
            scope = scope.extended((), {variable.name: variable.length})
        else:
            scope = scope.extended([variable.name], {})
            scope = replace(
                scope, ranges={**scope.ranges, tree.symbol(variable.name): variable.domain}
            )
    return scope


def in_order(variables: Iterable[Variable], place: str) -> tuple[Variable, ...]:
    """The variables, each after those that its domain mentions."""
    named = {variable.name: variable for variable in variables}
    needs = {name: sorted(variable.needs & named.keys()) for name, variable in named.items()}
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        advice = "state one of the conditions in `given`"
        raise OgiveError(f"{place}: circular domains ({circle}); {advice}") from None
    ordered: dict[str, Variable] = {}

    def visit(name: str) -> None:
        if name not in ordered:
            for needed in needs[name]:
                visit(needed)
            ordered[name] = named[name]

    for name in named:
        visit(name)
    return tuple(ordered.values())
