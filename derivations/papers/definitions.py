"""A distribution as the user defined it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.tree import (
    MINUS_ONE,
    ONE,
    ZERO,
    Node,
    bind,
    call,
    complement,
    invert,
    mul,
    negate,
    symbol,
)

KINDS = ("cdf", "sf", "cumhazard", "hazard", "pdf", "pmf", "quantile")
DISCRETE_KINDS = ("pmf", "cdf", "sf")

LEVEL = "p"  # the argument of a quantile function that defines a law

# What stands in a formula for a defined name or a quantity, given its name, its formal arguments,
# its body and the distribution that owns it. Only a reader who wants the names kept has another.
Naming = Callable[[str, tuple[str, ...], Node, "Definition | None"], Node]


def unnamed(name: str, formals: tuple[str, ...], body: Node, owner: "Definition | None") -> Node:
    return body


@dataclass(frozen=True, eq=False)
class Definition:
    """One function of a distribution, from which all else follows.

    `expression` is the function named by `kind`, and `text` is how it was typed. A discrete law has
    a support of integers, closed at any finite end. A law that is written with a general baseline
    has `instances`: itself over each of several particular baselines.
    """

    name: str
    kind: str
    text: str
    expression: Node
    parameters: tuple[Variable, ...]
    support: Domain
    variables: tuple[str, ...] = ("x",)
    given: tuple[Node, ...] = ()
    title: str = ""
    inverse: Node | None = field(default=None, repr=False)  # a trial law's quantile, in p
    instances: tuple["Instance", ...] = field(default=(), repr=False)
    naming: Naming = field(default=unnamed, repr=False)

    @property
    def is_joint(self) -> bool:
        return len(self.variables) > 1

    @property
    def is_discrete(self) -> bool:
        return self.support.integer

    @cached_property
    def generics(self) -> tuple[str, ...]:
        """The names of the general baselines that it is written with."""
        return generics_in(self.expression)

    def formula(self, quantity: str) -> Node:
        """A pointwise quantity inside the support, with derivatives and integrals left undone."""
        return self._pointwise[quantity]

    def used(self, quantity: str) -> Node:
        """The same as it stands in a claim: under the `naming`."""
        return self.naming(quantity, self.variables, self.formula(quantity), self)

    def under(self, naming: Naming) -> "Definition":
        instances = tuple(Instance(laws, each.under(naming)) for laws, each in self.instances)
        return replace(self, naming=naming, instances=instances)

    def fix(self, values: dict[str, Fraction]) -> "Definition":
        """The sub-model in which some scalar parameters have the given values."""
        nodes = {name: tree.number(value) for name, value in values.items()}
        parameters = tuple(
            Variable(
                parameter.name,
                parameter.domain.substitute(nodes),
                parameter.length and tree.substitute(parameter.length, nodes),
            )
            for parameter in self.parameters
            if parameter.name not in values
        )
        return replace(
            self,
            expression=tree.substitute(self.expression, nodes),
            parameters=parameters,
            support=self.support.substitute(nodes),
            given=tuple(tree.substitute(condition, nodes) for condition in self.given),
            instances=tuple(Instance(laws, each.fix(values)) for laws, each in self.instances),
        )

    @cached_property
    def _pointwise(self) -> dict[str, Node]:
        if self.is_joint:
            density = self.expression
            for name in self.variables:
                density = bind("diff", name, density, symbol(name))
            return {"cdf": self.expression, "pdf": density}
        if self.is_discrete:
            known = self._from_masses()
        else:
            known = self._from_quantile() if self.kind == "quantile" else self._from_continuous()
        known.setdefault("cumhazard", negate(call("log", known["sf"])))
        known.setdefault("hazard", mul(known["pdf"], invert(known["sf"])))
        known["revhazard"] = mul(known["pdf"], invert(known["cdf"]))
        return known

    def _from_continuous(self) -> dict[str, Node]:
        (name,) = self.variables
        x = symbol(name)
        known = {self.kind: self.expression}
        if self.kind == "pdf":
            known["cdf"] = bind("expectation", name, known["pdf"], self.support.lower, x)
            known["sf"] = bind("expectation", name, known["pdf"], x, self.support.upper)
        if self.kind == "hazard":
            known["cumhazard"] = bind("expectation", name, known["hazard"], self.support.lower, x)
        if "cumhazard" in known:
            known["sf"] = call("exp", negate(known["cumhazard"]))
        if "sf" not in known:
            known["sf"] = complement(known["cdf"])
        known.setdefault("cdf", complement(known["sf"]))
        known.setdefault("pdf", bind("diff", name, known["cdf"], x))
        return known

    def _from_masses(self) -> dict[str, Node]:
        (name,) = self.variables
        x, lower, upper = symbol(name), self.support.lower, self.support.upper
        if self.kind == "pmf":
            mass = self.expression
            cdf = bind("sum", name, mass, lower, x)
            sf = bind("sum", name, mass, tree.add(x, ONE), upper)
            at_risk = bind("sum", name, mass, x, upper)
        else:
            cdf, sf = self.expression, complement(self.expression)
            if self.kind == "sf":
                cdf, sf = sf, cdf
            at_risk = tree.substitute(sf, {name: tree.add(x, MINUS_ONE)})
            if not tree.is_infinite(lower):  # the formula need not hold below the support
                at_risk = call("if", call(">", x, lower), at_risk, ONE)
            mass = tree.subtract(at_risk, sf)
        hazard = mul(mass, invert(at_risk))
        return {"pmf": mass, "pdf": mass, "cdf": cdf, "sf": sf, "hazard": hazard}

    def _from_quantile(self) -> dict[str, Node]:
        x, quantile = symbol(self.variables[0]), self.expression
        cdf = bind("inverse", LEVEL, quantile, x, ZERO, ONE)
        # Found by its own search, the upper tail keeps its digits.
        from_above = negate(tree.substitute(quantile, {LEVEL: complement(symbol(LEVEL))}))
        sf = bind("inverse", LEVEL, from_above, negate(x), ZERO, ONE)
        return {"cdf": cdf, "sf": sf, "pdf": invert(bind("diff", LEVEL, quantile, cdf))}


class Instance(NamedTuple):
    """A family over particular `laws`, each under the name of the baseline that it stands for."""

    laws: dict[str, Definition]
    definition: Definition


def generics_in(*formulas: Node) -> tuple[str, ...]:
    """The names of the general baselines in some formulas."""
    return tuple(sorted({node.label for node in tree.walk(*formulas) if node.op == "generic"}))
