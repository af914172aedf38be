"""A paper's statement, with the symbols it ranges over."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import (
    COUNT,
    POSITIVE,
    PROBABILITY,
    SAMPLE,
    Domain,
    Variable,
)
from ogive.derivations.language.reader import Syntax, relation_sign
from ogive.derivations.language.tree import Node
from ogive.derivations.papers import baselines
from ogive.derivations.papers.declarations import (
    Locate,
    checked_name,
    declare,
    in_order,
    read_defines,
    scope_of,
)
from ogive.derivations.papers.definitions import Definition, generics_in
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.schema import ClaimTable
from ogive.derivations.papers.scopes import Library


@dataclass(frozen=True)
class Claim:
    """`relations` must all hold, for all `variables` that satisfy `given`.

    Each variable comes after those that its domain mentions. Those named in `observed` are
    values of the distribution `of`, rather than symbols with a domain of their own.
    `as_read` is `states` in the plain formula language, and `defines` holds the plain text of
    each defined name that it uses, directly or not. `stated_where` and `stated_given` are the plain
    text of the domains and conditions that the claim itself adds to those of its distribution.
    `local` has the arguments of the names that the claim defines for itself. A claim on a general
    baseline has `instances`: itself over particular laws, each with a description of those laws.
    """

    id: str
    states: str
    relations: tuple[Node, ...]
    variables: tuple[Variable, ...]
    given: tuple[Node, ...] = ()
    of: Definition | None = None
    observed: frozenset[str] = frozenset()
    rounded: bool = False
    about: str = ""
    reading: str = ""
    as_read: str = ""
    trailing: tuple[str, ...] = ()  # conditions printed after a LaTeX statement; part of `given`
    defines: Mapping[str, str] = field(default_factory=dict, compare=False)
    stated_where: Mapping[str, str] = field(default_factory=dict, compare=False)
    stated_given: tuple[str, ...] = field(default=(), compare=False)
    local: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    instances: tuple[tuple[dict[str, str], "Claim"], ...] = field(default=(), repr=False)


def read_claim(table: ClaimTable, of: Definition | None, library: Library, locate: Locate) -> Claim:
    local = read_defines(table.define, lambda key, text: locate(f"define.{key}", text))
    library = replace(library, defines={**library.defines, **local})
    claim = replace(
        _read(table, of, library, locate), local={name: d.formals for name, d in local.items()}
    )
    generics = {*generics_in(*claim.relations, *claim.given)}
    generics.update(of.generics if of and claim.observed else ())
    if not generics:
        return claim
    assert library.find
    instances = []
    for k in range(baselines.TRIALS):
        laws = {name: library.find(name).instances[k].laws[name] for name in sorted(generics)}
        particular = replace(library, find=partial(_instance, library.find, k))
        subject = of.instances[k].definition if of and of.instances else of
        instance = replace(_read(table, subject, particular, locate), local=claim.local)
        instances.append(
            ({name: baselines.description(law) for name, law in laws.items()}, instance)
        )
    return replace(claim, instances=tuple(instances))


def _instance(find: Callable[[str], Definition], k: int, name: str) -> Definition:
    definition = find(name)
    return definition.instances[k].definition if definition.instances else definition


def _read(table: ClaimTable, of: Definition | None, library: Library, locate: Locate) -> Claim:
    source = locate("states", table.states)
    size = checked_name(locate("sample_size", table.sample_size))
    parameters = {parameter.name: parameter for parameter in of.parameters} if of else {}
    support = of.support if of else POSITIVE
    observed = of.variables if of else ("x",)
    implicit = parameters | {name: Variable(name, support) for name in observed}
    for variable in (Variable("p", PROBABILITY), Variable(size, COUNT)):
        if variable.name not in library.defines:
            implicit.setdefault(variable.name, variable)

    resolver = Resolver(scope_of(implicit.values()), library, of, size)
    where = declare(table.where, resolver, lambda key, text: locate(f"where.{key}", text))
    given = list(of.given if of else ())
    variables = dict(implicit)
    for variable in where:
        if variable.name in parameters:
            variable = _narrowed(parameters[variable.name], variable, given)
        variables[variable.name] = variable
    declared = frozenset(parameters).union(variable.name for variable in where)
    resolver.scope = replace(scope_of(variables.values()), parameters=declared)
    variables[SAMPLE] = Variable(SAMPLE, variables[observed[0]].domain, tree.symbol(size))
    sample_entries = {SAMPLE} if observed[0] not in declared else set()

    source, translation = resolver.translated(source, "formula")
    conditions, rounded = translation.conditions, table.rounded or translation.rounded
    trailing = tuple(text for text, _ in conditions if not resolver.is_declared(text))
    stated = [locate("given", text) for text in (*table.given, *trailing)]
    given += map(resolver.comparison, stated)
    resolver.expanded.clear()
    relations = _relations(resolver, source, rounded)
    used = set[str]().union(*(node.free for node in (*relations, *given)))
    if size in used and SAMPLE not in used and size not in declared:
        # The sample size is declared only where there is a sample: read again to say so.
        resolver.scope = replace(resolver.scope, scalars=resolver.scope.scalars - {size})
        _relations(resolver, source, rounded)

    placed = frozenset({*observed, *sample_entries} - declared) if of else frozenset()
    if not used.isdisjoint(placed):
        used.update(parameters)
    ordered = in_order(variables.values(), source.place)
    for variable in reversed(ordered):
        if variable.name in used:
            used.update(variable.needs)
    return Claim(
        id=table.id,
        states=table.states,
        relations=relations,
        variables=tuple(variable for variable in ordered if variable.name in used),
        given=tuple(given),
        of=of,
        observed=placed & used,
        rounded=rounded,
        about=table.about,
        reading=table.reading,
        as_read=source.text,
        trailing=trailing,
        defines=resolver.expanded,
        stated_where={key: each.domain.text for key, each in zip(table.where, where, strict=True)},
        stated_given=tuple(resolver.in_plain(each, "formula").text for each in stated),
    )


def _narrowed(parameter: Variable, narrower: Variable, given: list[Node]) -> Variable:
    """A parameter with its domain from `where`; its own ends still bind, through `given`."""
    own: Domain = parameter.domain
    if parameter.length is None:
        value = tree.symbol(parameter.name)
        if not tree.is_infinite(own.lower):
            given.append(tree.call(">=" if own.lower_closed else ">", value, own.lower))
        if not tree.is_infinite(own.upper):
            given.append(tree.call("<=" if own.upper_closed else "<", value, own.upper))
    integer = own.integer or narrower.domain.integer
    return replace(narrower, domain=replace(narrower.domain, integer=integer))


def _relations(resolver: Resolver, source: Source, rounded: bool) -> tuple[Node, ...]:
    """The comparisons in `a = b`, in a chain `a = b = c`, or in several joined by `and`."""
    relations = []
    with resolver.reading(source) as syntax:
        (statement,) = syntax.children
        for part in statement.children if statement.data == "conjunction" else [statement]:
            if part.data != "relation":
                raise resolver.error("a claim is LEFT = RIGHT, or an inequality", part)
            signs = [relation_sign(sign) for sign in part.children[1::2]]
            if "!=" in signs:
                where = part.children[2 * signs.index("!=") + 1]
                raise resolver.error("'!=' belongs in `given`, not in a claim", where)
            sides = _sides(resolver, part.children[::2], rounded)
            # In a chain of equalities, each line is compared with the first.
            pairs = [(sides[0], side) for side in sides[1:]] if set(signs) == {"="} else None
            for sign, pair in zip(signs, pairs or pairwise(sides), strict=True):
                relations.append(tree.call(sign, *pair))
    return tuple(relations)


def _sides(resolver: Resolver, sides: list[Syntax], rounded: bool) -> list[Node]:
    """Read each side. Only the last that prints decimals is rounded; the rest are its inputs."""
    decimals = [set(side.scan_values(lambda token: token and "." in token)) for side in sides]
    last = max((index for index, found in enumerate(decimals) if found), default=len(sides) - 1)
    nodes = []
    for index, side in enumerate(sides):
        if rounded and index == last:
            resolver.exact_decimals = (
                set() if side.data == "number" else set().union(*decimals[:last])
            )
        nodes.append(resolver.value(side))
        resolver.exact_decimals = None
    return nodes
