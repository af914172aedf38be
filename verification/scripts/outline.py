"""A claim as its author wrote it: with calls to its defined names and quantities left standing.

Such a call is a `named` node. It passes every symbol that the callee uses, so that substituting
in it, or binding a parameter around it, means what it would in the formula written out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import POINTWISE
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.definitions import Definition


@dataclass(frozen=True)
class Routine:
    """A function of the script. `rank` is its place there: the definition comes first."""

    name: str
    formals: tuple[str, ...]
    body: Node
    rank: int = 2

    @property
    def symbols(self) -> tuple[str, ...]:
        """What a call passes: the formals, then the other free symbols."""
        return *self.formals, *sorted(self.body.free.difference(self.formals))

    def call(self) -> Node:
        return Node("named", tuple(map(tree.symbol, self.symbols)), self)


class Namer:
    """The `Naming` under which a claim is read again."""

    def __init__(self, claim: Claim) -> None:
        self.subject = claim.of.name if claim.of else ""
        # A derivative by one entry of a vector is made by shifting that entry wherever it stands.
        nodes = tree.walk(*claim.relations)
        self.shifts = any(node.op == "diff" and node.args[1] is tree.ZERO for node in nodes)

    def __call__(
        self, name: str, formals: tuple[str, ...], body: Node, owner: Definition | None
    ) -> Node:
        if self.shifts and any(node.op == "element" for node in tree.walk(body)):
            return body
        if owner is None:
            return Routine(name, formals, body).call()
        is_definition = name in POINTWISE and body is owner.expression
        if name in POINTWISE and not is_definition:
            body = self._folded(body, owner)
        prefix = "" if owner.name == self.subject else f"{owner.name}_"
        return Routine(prefix + name, formals, body, rank=0 if is_definition else 1).call()

    def _folded(self, body: Node, owner: Definition) -> Node:
        """A pointwise quantity in terms of the others, as in pdf(x)/sf(x)."""
        others = ("cdf", "pdf") if owner.is_joint else POINTWISE
        names = {owner.formula(name): name for name in reversed(others)}
        names[owner.expression] = owner.kind

        def fold(node: Node) -> Node:
            if node is not body and node.args and node in names:
                return self(names[node], owner.variables, node, owner)
            if node is tree.subtract(tree.ONE, owner.expression):
                return tree.subtract(tree.ONE, fold(owner.expression))
            return node.with_args(*map(fold, node.args))

        return fold(body)


def opened(call: Node) -> Node:
    """The callee's body, at the call's arguments."""
    return tree.substitute(call.label.body, dict(zip(call.label.symbols, call.args, strict=True)))


@lru_cache(maxsize=1024)
def written_out(root: Node) -> Node:
    return tree.rewrite(root, lambda n: written_out(opened(n)) if n.op == "named" else n)


def routines(*roots: Node) -> list[Routine]:
    """All that are called, directly or not, each after those that it calls."""
    found: dict[Routine, None] = {}

    def visit(root: Node) -> None:
        for node in tree.walk(root):
            if node.op == "named" and node.label not in found:
                visit(node.label.body)
                found[node.label] = None

    for root in roots:
        visit(root)
    return list(found)


def everything(*roots: Node) -> Iterator[Node]:
    """The nodes of some formulas, and of all that they call."""
    return tree.walk(*roots, *(routine.body for routine in routines(*roots)))


def is_series(node: Node) -> bool:
    return node.op in ("sum", "product") and any(map(tree.is_infinite, node.args[1:]))


def is_approximate(root: Node) -> bool:
    """Whether it takes a numerical method, which is slow at hundreds of digits."""
    methods = ("integral", "expectation", "root", "argmax", "limit")
    return any(node.op in methods or is_series(node) for node in everything(root))
