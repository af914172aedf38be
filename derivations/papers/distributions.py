"""A table of `[distributions]`, read into a definition."""

import math
import re
from dataclasses import replace

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import PROBABILITY, Domain, Variable, is_integer
from ogive.derivations.language.tree import Node
from ogive.derivations.papers import baselines
from ogive.derivations.papers.declarations import Locate, checked_name, declare, in_order, scope_of
from ogive.derivations.papers.definitions import DISCRETE_KINDS, KINDS, LEVEL, Definition
from ogive.derivations.papers.estimates import Unknown, draws, estimate
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.schema import DistributionTable
from ogive.derivations.papers.scopes import Library, Scope

_LEFT_SIDE = re.compile(r"[^=()<>!]{1,40}\([^=()<>]{1,200}\)[\s&]*=(?!=)")
_COUNTS = "integer [0, inf)"


def right_side(source: Source) -> Source:
    """A definition as it is, unless it was pasted with its left side."""
    if left := _LEFT_SIDE.match(source.text):
        raise source.error(f"write only the right side: remove '{left[0].strip()}'")
    return source


def read_definition(
    name: str, table: DistributionTable, library: Library, locate: Locate
) -> Definition:
    if table.generic:
        return _general(name, table, library, locate)
    is_stated = "support" in table.model_fields_set

    def on(support: str) -> Definition:
        return _read(name, table, support, library, locate)

    if not is_stated and table.quantile is not None:
        definition = on(baselines.ANY.text)
        if not definition.generics:
            return on(_range_of(definition))
    else:
        definition = on(table.support if is_stated or table.pmf is None else _COUNTS)
    if definition.generics and library.find:
        # A family that sees x only through its baseline lives where the baseline does.
        theirs = library.find(definition.generics[0]).support.text
        if theirs == baselines.ANY.text or not is_stated:
            there = on(theirs)
            definition = there if baselines.is_function_of_baseline(there) else definition
    if definition.support == baselines.ANY and not baselines.is_function_of_baseline(definition):
        reason = "'any' is for a general baseline, and for a family of its functions of x alone"
        raise locate("support", table.support).error(reason)
    return definition


def _general(name: str, table: DistributionTable, library: Library, locate: Locate) -> Definition:
    for key in (*KINDS, "parameters", "given"):
        if getattr(table, key):
            raise OgiveError(f"{_place(locate)}: a general baseline is any law, so it has no {key}")
    if len(table.variables) > 1:
        raise OgiveError(f"{_place(locate)}: a general baseline has one variable")
    source = locate("support", table.support)
    support = _support(Resolver(Scope(), library), source)
    if support.integer:
        raise source.error("a general baseline is continuous")
    variable = checked_name(locate("variables", table.variables[0]))
    return baselines.general(name, support, variable, table.title)


def _place(locate: Locate) -> str:
    return locate("definition", "").place


def _read(
    name: str, table: DistributionTable, interval: str, library: Library, locate: Locate
) -> Definition:
    kinds = [kind for kind in KINDS if getattr(table, kind) is not None]
    variables = tuple(checked_name(locate("variables", each)) for each in table.variables)
    place = _place(locate)
    if len(kinds) != 1:
        raise OgiveError(f"{place}: give exactly one of {', '.join(KINDS)}")
    (kind,) = kinds
    if len(variables) > 1 and kind != "cdf":
        raise OgiveError(f"{place}: a joint distribution is defined by its cdf")

    resolver = Resolver(Scope(), library)
    parameters = declare(table.parameters, resolver, locate)
    in_order(parameters, place)
    names = [parameter.name for parameter in parameters]
    taken = [*variables, *names, *([LEVEL] if kind == "quantile" else [])]
    for repeated in (each for each in taken if taken.count(each) > 1):
        raise OgiveError(f"{place}: '{repeated}' is a variable, and cannot be declared again")
    support = _support(resolver, locate("support", interval))
    if support.integer and (kind not in DISCRETE_KINDS or len(variables) > 1):
        reason = "a discrete law has one variable, and is defined by its pmf, cdf or sf"
        raise locate("support", interval).error(reason)
    if kind == "pmf" and not support.integer:
        raise locate("support", interval).error(f'a pmf needs a support such as "{_COUNTS}"')
    if support.integer:
        support = _closed(support, scope_of(parameters))
    given = tuple(resolver.comparison(locate("given", text)) for text in table.given)

    arguments = [Variable(each, support) for each in variables]
    arguments = [Variable(LEVEL, PROBABILITY)] if kind == "quantile" else arguments
    resolver.scope = replace(scope_of([*parameters, *arguments]), parameters=frozenset(names))
    source = resolver.in_plain(right_side(locate(kind, getattr(table, kind))), "formula")
    expression = resolver.formula(source)
    needed = [each.name for each in arguments]
    if kind not in ("pdf", "pmf", "hazard") and not expression.free.issuperset(needed):
        raise source.error(f"the {kind} must be a function of {' and '.join(needed)}")
    return Definition(
        name,
        kind,
        source.text,
        expression,
        tuple(parameters),
        support,
        variables,
        given,
        table.title,
    )


def _support(resolver: Resolver, source: Source) -> Domain:
    return baselines.ANY if source.text.strip() == baselines.ANY.text else resolver.domain(source)


def _closed(support: Domain, scope: Scope) -> Domain:
    """The same integers, between the first of them and the last."""

    def innermost(end: Node, is_closed: bool, inward: int) -> Node:
        if tree.is_infinite(end):
            return end
        up = (inward > 0) == is_closed
        step = 0 if is_closed else inward
        if end.op == "number":
            return tree.number((math.ceil if up else math.floor)(end.label) + step)
        whole = end if is_integer(end, scope.ranges) else tree.call("ceil" if up else "floor", end)
        return tree.add(whole, tree.number(step))

    lower = innermost(support.lower, support.lower_closed, 1)
    upper = innermost(support.upper, support.upper_closed, -1)
    has_first, has_last = (not tree.is_infinite(end) for end in (lower, upper))
    return Domain(lower, upper, has_first, has_last, integer=True, text=support.text)


def _range_of(of: Definition) -> str:
    """From Q(0) to Q(1), for a law given by its quantile function and with no support stated.

    An end that is not finite for all parameters is taken as infinite.
    """
    trials = list(draws(of.parameters, of.given))

    def end(level: int, infinite: str) -> str:
        at_end = tree.substitute(of.expression, {LEVEL: tree.number(level)})
        try:
            values = [estimate(at_end, each) for each in trials]
        except Unknown:
            return infinite
        if not values or any(math.isinf(each) for each in values):
            return infinite
        if len(set(values)) == 1 and values[0] == int(values[0]):
            return str(int(values[0]))
        for name in (each.name for each in of.parameters if each.length is None):
            if all(float(v) == float(each[name]) for v, each in zip(values, trials, strict=True)):
                return name
        return re.sub(rf"\b{LEVEL}\b", str(level), of.text)

    return f"({end(0, '-inf')}, {end(1, 'inf')})"
