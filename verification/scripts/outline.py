"""A claim as its author wrote it: with calls to its defined names and quantities left standing.

Such a call is a `named` node. It passes every symbol that the callee uses, so that substituting
in it, or binding a parameter around it, means what it would in the formula written out.
A recurrence calls itself with an `again` node.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from ogive.derivations.language import tree
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import POINTWISE
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.definitions import LEVEL, Definition, generics_in

_METHODS = {
    *("integral", "expectation", "root", "inverse", "argmax", "limit"),
    *(name for name, function in FUNCTIONS.items() if "findroot" in function.mpmath),
}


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

    @property
    def is_recursive(self) -> bool:
        return any(node.op == "again" for node in tree.walk(self.body))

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
        if not body.args or tree.is_infinite(body) or generics_in(body):
            return body  # the reader has to see these for what they are
        if self.shifts and any(node.op == "element" for node in tree.walk(body)):
            return body
        if owner is None:
            return Routine(name, formals, body).call()
        is_definition = body is owner.expression
        if name in POINTWISE and not is_definition:
            body = self._folded(body, owner)
        name = "pmf" if name == "pdf" and owner.is_discrete else name
        prefix = "" if owner.name == self.subject else f"{owner.name}_"
        return Routine(prefix + name, formals, body, rank=0 if is_definition else 1).call()

    def _folded(self, body: Node, owner: Definition) -> Node:
        """A pointwise quantity in terms of the others, as in pdf(x)/sf(x)."""
        others = ("cdf", "pdf") if owner.is_joint else POINTWISE
        names = {owner.formula(name): name for name in reversed(others)}
        names[owner.expression] = owner.kind
        variables = {"quantile": (LEVEL,)}

        def fold(node: Node) -> Node:
            if node is not body and node.args and node in names:
                return self(names[node], variables.get(names[node], owner.variables), node, owner)
            if node is tree.subtract(tree.ONE, owner.expression):
                return tree.subtract(tree.ONE, fold(owner.expression))
            return node.with_args(*map(fold, node.args))

        return fold(body)


def opened(call: Node) -> Node:
    """The callee's body, at the call's arguments."""
    return tree.substitute(call.label.body, dict(zip(call.label.symbols, call.args, strict=True)))


@lru_cache(maxsize=1024)
def written_out(root: Node) -> Node:
    return tree.rewrite(root, lambda n: written_out(opened(n)) if is_openable(n) else n)


def is_openable(node: Node) -> bool:
    return node.op == "named" and not node.label.is_recursive


def throughout(root: Node, rule: Callable[[Node], Node]) -> Node:
    """As `tree.rewrite`, in all that is called too."""

    def everywhere(node: Node) -> Node:
        if node.op == "named":
            # The rule may drop a symbol from the body, which the call then no longer passes.
            routine = replace(node.label, body=visit(node.label.body))
            given = dict(zip(node.label.symbols, node.args, strict=True))
            node = Node("named", tuple(given[name] for name in routine.symbols), routine)
        return rule(node)

    @cache
    def visit(node: Node) -> Node:
        return tree.rewrite(node, everywhere)

    return visit(root)


def plain(side: Node) -> Node:
    """Without the verifier's safeguards, which a verdict has passed; recurrences as functions."""

    def rule(node: Node) -> Node:
        match node:
            case Node("uncounted"):
                return tree.ZERO
            case Node("unless_divergent", (value, _)):
                return value
            case Node("weighs", (probability,)):
                return tree.call(">", probability, tree.ZERO)
            case Node("add", terms):
                return tree.add(*terms)
            case Node("recurrence"):
                return _as_function(node)
            case Node("named", _, Routine(name, _, Node("named", _, inner))) if inner.name == name:
                return opened(node)
        return node

    return throughout(side, rule)


def _as_function(recurrence: Node) -> Node:
    own, *formals = recurrence.bound

    def rule(node: Node) -> Node:
        if node.op == "recall" and node.args[0].label == own:
            return tree.call("again", *node.args[1:])
        if is_openable(node) and own in node.free:  # it calls back
            return tree.rewrite(opened(node), rule)
        return node

    routine = Routine(own.rstrip("'"), tuple(formals), tree.rewrite(recurrence.args[0], rule))
    return tree.substitute(routine.call(), dict(zip(formals, recurrence.args[1:], strict=True)))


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
    return any(node.op in _METHODS or is_series(node) for node in everything(root))
