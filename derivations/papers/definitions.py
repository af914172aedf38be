"""A distribution as the user defined it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.tree import (
    Node,
    bind,
    call,
    complement,
    invert,
    mul,
    negate,
    symbol,
)

KINDS = ("cdf", "sf", "cumhazard", "hazard", "pdf")


@dataclass(frozen=True, eq=False)
class Definition:
    """One function of a distribution, from which all else follows.

    `expression` is the function named by `kind`, and `text` is how it was typed.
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

    @property
    def is_joint(self) -> bool:
        return len(self.variables) > 1

    def formula(self, quantity: str) -> Node:
        """A pointwise quantity inside the support, with derivatives and integrals left undone."""
        return self._pointwise[quantity]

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
        )

    @cached_property
    def _pointwise(self) -> dict[str, Node]:
        if self.is_joint:
            density = self.expression
            for name in self.variables:
                density = bind("diff", name, density, symbol(name))
            return {"cdf": self.expression, "pdf": density}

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
        known.setdefault("cumhazard", negate(call("log", known["sf"])))
        known.setdefault("hazard", mul(known["pdf"], invert(known["sf"])))
        known["revhazard"] = mul(known["pdf"], invert(known["cdf"]))
        return known
