"""A quantity of a distribution as a formula tree, built from the table in `vocabulary.py`."""

from collections.abc import Mapping
from functools import lru_cache

from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import SAMPLE, Domain, is_below
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.templates import TemplateReader, private
from ogive.derivations.language.tree import INFINITY, ONE, ZERO, Node
from ogive.derivations.language.vocabulary import HELPERS, POINTWISE, QUANTITIES
from ogive.derivations.papers.definitions import Definition

# What each function is below and above the support.
_OUTSIDE = {
    "cdf": (ZERO, ONE),
    "sf": (ONE, ZERO),
    "pdf": (ZERO, ZERO),
    "hazard": (ZERO, INFINITY),
    "cumhazard": (ZERO, INFINITY),
    "revhazard": (INFINITY, ZERO),
}


def argument_count(definition: Definition, name: str) -> int:
    return len(definition.variables) if name in POINTWISE else len(QUANTITIES[name][0])


def quantity(
    definition: Definition,
    name: str,
    arguments: list[Node],
    parameters: Mapping[str, Node],
    ranges: Mapping[Node, Domain],
) -> Node:
    """`name(arguments)` with some parameters replaced; `ranges` says where arguments lie."""
    if name not in POINTWISE:
        formals, template = _template(definition, name)
        return tree.substitute(
            template, {**parameters, **dict(zip(formals, arguments, strict=True))}
        )
    support = definition.support.substitute(dict(parameters))
    values = {**parameters, **dict(zip(definition.variables, arguments, strict=True))}
    if definition.is_joint and name == "cdf" and support.upper is not INFINITY:
        for variable in definition.variables:
            values[variable] = tree.call("min", values[variable], support.upper)
    node = tree.substitute(definition.formula(name), values)
    below, above = _OUTSIDE[name]
    for argument in arguments:
        known = ranges.get(argument, Domain(argument, argument))
        if not ((definition.is_joint and name == "cdf") or is_below(known.upper, support.upper)):
            node = tree.call("if", tree.call(">", argument, support.upper), above, node)
        if not is_below(support.lower, known.lower):
            node = tree.call("if", tree.call("<", argument, support.lower), below, node)
    return node


def loglik(definition: Definition, size: Node) -> Node:
    """The sum of the log-density over the sample."""
    index = tree.fresh("i", {parameter.name for parameter in definition.parameters} | size.free)
    value = tree.call("element", tree.symbol(SAMPLE), tree.symbol(index))
    density = tree.substitute(definition.formula("pdf"), {definition.variables[0]: value})
    return tree.bind("sum", index, tree.call("log", density), ONE, size)


@lru_cache(maxsize=512)
def _template(definition: Definition, name: str) -> tuple[tuple[str, ...], Node]:
    formals, text = (QUANTITIES | HELPERS)[name]
    body = _TableReader(definition).formula(Source(text, f"quantity {name}"))
    return tuple(map(private, formals)), body


class _TableReader(TemplateReader):
    def __init__(self, definition: Definition) -> None:
        super().__init__()
        self.definition = definition

    def name(self, name: str, at: Syntax) -> Node:
        if name in ("lower", "upper"):
            end: Node = getattr(self.definition.support, name)
            return end
        return self.apply(name, [], at) if name in QUANTITIES else tree.symbol(private(name))

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        ranges = {tree.symbol(private("x")): self.definition.support}
        return quantity(self.definition, name, list(map(self.value, arguments)), {}, ranges)
