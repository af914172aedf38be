"""A quantity of a distribution as a formula tree, built from the table in `vocabulary.py`."""

from collections.abc import Mapping
from functools import lru_cache

from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import SAMPLE, Domain, is_below, is_integer
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.templates import TemplateReader, private
from ogive.derivations.language.tree import INFINITY, ONE, ZERO, Node, bind, call, symbol
from ogive.derivations.language.vocabulary import (
    BY_QUANTILE,
    DISCRETE,
    HELPERS,
    OF_DENSITY,
    POINTWISE,
    QUANTITIES,
)
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.definitions import LEVEL, Definition

Parameters = Mapping[str, Node]

# The value of the random variable in a sum or an integral of ours, and its level.
_X, _P = symbol(private("x")), symbol(private("level"))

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
    parameters: Parameters,
    ranges: Mapping[Node, Domain],
) -> Node:
    """`name(arguments)` with some parameters replaced; `ranges` says where arguments lie."""
    if name == "pmf" and definition.is_discrete:
        name = "pdf"
    inverse = definition.expression if definition.kind == "quantile" else definition.inverse
    if name == "quantile" and inverse:
        own = definition.naming(name, (LEVEL,), inverse, definition)
        return tree.substitute(own, {**parameters, LEVEL: arguments[0]})
    if name not in POINTWISE:
        formals, template = _template(definition, name)
        return tree.substitute(
            template, {**parameters, **dict(zip(formals, arguments, strict=True))}
        )
    if not definition.is_discrete or is_integer(arguments[0], ranges):
        return _pointwise(definition, name, arguments, parameters, ranges)
    whole = call("floor", *arguments)
    node = _pointwise(definition, name, [whole], parameters, ranges)
    is_step = name in ("cdf", "sf", "cumhazard")
    return node if is_step else call("if", call("=", whole, *arguments), node, ZERO)


def _pointwise(
    definition: Definition,
    name: str,
    arguments: list[Node],
    parameters: Parameters,
    ranges: Mapping[Node, Domain],
) -> Node:
    support = definition.support.substitute(dict(parameters))
    values = {**parameters, **dict(zip(definition.variables, arguments, strict=True))}
    if definition.is_joint and name == "cdf" and support.upper is not INFINITY:
        for variable in definition.variables:
            values[variable] = call("min", values[variable], support.upper)
    node = tree.substitute(definition.used(name), values)
    below, above = _OUTSIDE[name]
    for argument in arguments:
        known = ranges.get(argument, Domain(argument, argument))
        if not ((definition.is_joint and name == "cdf") or is_below(known.upper, support.upper)):
            node = call("if", call(">", argument, support.upper), above, node)
        if not is_below(support.lower, known.lower):
            node = call("if", call("<", argument, support.lower), below, node)
    return node


def loglik(definition: Definition, size: Node) -> Node:
    """The sum of the log-density over the sample."""
    index = tree.fresh("i", {parameter.name for parameter in definition.parameters} | size.free)
    value = call("element", symbol(SAMPLE), symbol(index))
    density = tree.substitute(definition.used("pdf"), {definition.variables[0]: value})
    return bind("sum", index, call("log", density), ONE, size)


def expect(definition: Definition, g: Node, parameters: Parameters) -> Node:
    """E[g], for a formula in the law's variable. The parameters are replaced in the law alone."""
    return _Measure(definition, parameters).expect(
        tree.substitute(g, {definition.variables[0]: _X})
    )


class _Measure:
    """Sums and integrals over a law, of formulas in _X. They run over `after` < X <= `until`."""

    def __init__(self, definition: Definition, parameters: Parameters) -> None:
        self.definition, self.parameters = definition, parameters
        self.support = definition.support.substitute(dict(parameters))
        self.atoms = atoms_of(definition)

    def at(self, name: str, *arguments: Node) -> Node:
        return quantity(self.definition, name, [*arguments], self.parameters, {_X: self.support})

    def expect(self, g: Node, after: Node | None = None, until: Node | None = None) -> Node:
        mass = tree.mul(g, self.at("pmf", _X)) if self.atoms or self.support.integer else ZERO
        return self.total(tree.mul(g, self.at("pdf", _X)), mass, after, until)

    def total(
        self, density: Node, mass: Node, after: Node | None = None, until: Node | None = None
    ) -> Node:
        """The integral of `density`, and the sum of `mass` over the atoms."""
        if self.support.integer:
            return self._over_integers(mass, after, until)
        if self.definition.kind == "quantile":
            return self._over_levels(density, after, until)
        lower = self._clipped(after) if after else self.support.lower
        upper = self._clipped(until) if until else self.support.upper
        integral = bind("expectation", _X.label, density, lower, upper)
        unplaced = ZERO if self.atoms.is_complete else call("uncounted", self._unplaced())
        return tree.add(integral, self._over_atoms(mass, after, until), unplaced)

    def without_atoms(self, value: Node) -> Node:
        """A value that means something only where the law has a density."""
        if not self.atoms:
            return value
        placed = self._over_atoms(self.at("pmf", _X))
        mass = placed if self.atoms.is_complete else tree.add(placed, self._unplaced())
        return tree.add(call("uncounted", mass), value)

    def _clipped(self, x: Node) -> Node:
        return call("max", self.support.lower, call("min", x, self.support.upper))

    def _over_integers(self, term: Node, after: Node | None, until: Node | None) -> Node:
        first, last = self.support.lower, self.support.upper
        if after:
            first = _within("max", first, tree.add(call("floor", after), ONE))
        if until:
            last = _within("min", last, call("floor", until))
        total = bind("sum", _X.label, term, first, last)
        is_series = tree.is_infinite(first) or tree.is_infinite(last)
        return call("unless_divergent", total, call("nonexistent")) if is_series else total

    def _over_levels(self, density: Node, after: Node | None, until: Node | None) -> Node:
        """With x = Q(p), the density cancels against dx, and the CDF is p itself."""
        pdf = self.at("pdf", _X)
        factors = list(density.args if density.op == "mul" else [density])
        if pdf in factors:
            factors.remove(pdf)
        else:
            factors.append(tree.invert(pdf))
        levels = {self.at("cdf", _X): _P, self.at("sf", _X): tree.complement(_P)}
        body = tree.substitute(
            tree.replaced(tree.mul(*factors), levels), {_X.label: self.at("quantile", _P)}
        )
        lower = self.at("cdf", after) if after else ZERO
        return bind("expectation", _P.label, body, lower, self.at("cdf", until) if until else ONE)

    def _over_atoms(self, mass: Node, after: Node | None = None, until: Node | None = None) -> Node:
        places = [tree.substitute(each, self.parameters) for each in self.atoms.places]
        terms = []
        for position, place in enumerate(places):
            term = tree.substitute(mass, {_X.label: place})
            # At some parameters an atom vanishes, or falls on one that was counted already.
            conditions = [call("weighs", self.at("pmf", place))]
            conditions += [call("!=", place, each) for each in places[:position]]
            conditions += [call(">", place, after)] if after else []
            conditions += [call("<=", place, until)] if until else []
            terms.append(call("if", call("and", *conditions), term, ZERO))
        return tree.add(*terms)

    def _unplaced(self) -> Node:
        """The probability that neither the density nor the known atoms account for."""
        lower, upper = self.support.lower, self.support.upper
        spread = bind("expectation", _X.label, self.at("pdf", _X), lower, upper)
        whole = bind("limit", _X.label, self.at("cdf", _X), upper) if upper is INFINITY else ONE
        return tree.subtract(whole, tree.add(spread, self._over_atoms(self.at("pmf", _X))))


def _within(op: str, end: Node, value: Node) -> Node:
    return value if tree.is_infinite(end) else call(op, end, value)


@lru_cache(maxsize=512)
def _template(definition: Definition, name: str) -> tuple[tuple[str, ...], Node]:
    formals, text = (QUANTITIES | HELPERS)[name]
    if definition.is_discrete:
        text = DISCRETE.get(name, text)
    elif definition.kind == "quantile":
        text = BY_QUANTILE.get(name, text)
    reader = _TableReader(definition)
    body = reader.formula(Source(text, f"quantity {name}"))
    if name in OF_DENSITY:
        body = reader.measure.without_atoms(body)
    formals = tuple(map(private, formals))
    return formals, definition.naming(name, formals, body, definition)


class _TableReader(TemplateReader):
    def __init__(self, definition: Definition) -> None:
        super().__init__()
        self.measure = _Measure(definition, {})

    def name(self, name: str, at: Syntax) -> Node:
        if name in ("lower", "upper"):
            end: Node = getattr(self.measure.support, name)
            return end
        if name == "I":
            return Node(name)
        return self.apply(name, [], at) if name in QUANTITIES else symbol(private(name))

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        match name, list(map(self.value, arguments)):
            case "expect", [g]:
                return self.measure.expect(g)
            case "below", [g, t]:
                return self.measure.expect(g, until=t)
            case "above", [g, t]:
                return self.measure.expect(g, after=t)
            case "total", [density, *mass]:
                return self.measure.total(density, mass[0] if mass else density)
            case _, values:
                return self.measure.at(name, *values)
