"""Symbols and the ranges they take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ogive.derivations.language.tree import INFINITY, MINUS_INFINITY, ONE, ZERO, Node, substitute

# The sample x[1..n] is a symbol apart from the variable x.
SAMPLE = "x[]"


@dataclass(frozen=True)
class Domain:
    """An interval, whose ends may be formulas of other symbols."""

    lower: Node
    upper: Node
    lower_closed: bool = False
    upper_closed: bool = False
    integer: bool = False
    text: str = ""

    @property
    def free(self) -> frozenset[str]:
        return self.lower.free | self.upper.free

    def implies(self, sign: str, bound: Node) -> bool:
        """Whether `value sign bound` is evident for every value in the interval."""
        end, closed = self.end(sign)
        if end is bound:
            return "=" in sign or not closed
        return is_below(bound, end) if ">" in sign else is_below(end, bound)

    def end(self, sign: str) -> tuple[Node, bool]:
        """The end that a condition with this sign speaks of, and whether it is closed."""
        return (self.lower, self.lower_closed) if ">" in sign else (self.upper, self.upper_closed)

    def substitute(self, values: dict[str, Node]) -> "Domain":
        lower, upper = substitute(self.lower, values), substitute(self.upper, values)
        return replace(self, lower=lower, upper=upper)


def is_below(left: Node, right: Node) -> bool:
    """Whether left <= right is evident."""
    if left is right or left is MINUS_INFINITY or right is INFINITY:
        return True
    return left.op == right.op == "number" and bool(left.label <= right.label)


def is_integer(node: Node, ranges: Mapping[Node, Domain]) -> bool:
    """Whether it is evidently an integer, where `ranges` holds the domains of symbols."""
    if node.op in ("add", "mul"):
        return all(is_integer(arg, ranges) for arg in node.args)
    if node.op == "number":
        return bool(node.label.denominator == 1)
    return node.op in ("floor", "ceil", "least") or (node in ranges and ranges[node].integer)


POSITIVE = Domain(ZERO, INFINITY, text="(0, inf)")
PROBABILITY = Domain(ZERO, ONE, text="(0, 1)")
COUNT = Domain(ONE, INFINITY, lower_closed=True, integer=True, text="integer [1, inf)")


@dataclass(frozen=True)
class Variable:
    """A parameter or other symbol. A vector has a `length`, and each entry lies in `domain`."""

    name: str
    domain: Domain
    length: Node | None = None

    @property
    def needs(self) -> frozenset[str]:
        """The symbols that must have values before this one can."""
        return self.domain.free | (self.length.free if self.length else frozenset())
