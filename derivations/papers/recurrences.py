"""A defined name that calls itself, as a tree."""

from collections.abc import Sequence

from ogive.derivations.language import tree
from ogive.derivations.language.templates import private
from ogive.derivations.language.tree import Node


def recall(name: str, arguments: Sequence[Node]) -> Node:
    """A call of the name from within its own definition."""
    return tree.call("recall", tree.symbol(private(name)), *arguments)


def is_recurrent(name: str, body: Node) -> bool:
    return private(name) in body.free


def recurrence(name: str, formals: Sequence[str], body: Node) -> Node:
    """The body as a function of its formals, at those very symbols."""
    return Node("recurrence", (body, *map(tree.symbol, formals)), (private(name), *formals))


def fault(name: str, formals: Sequence[str], body: Node) -> str:
    """Why the body cannot be taken as a recurrence, if it cannot."""
    own = private(name)
    if _always_recalls(body, own):
        return f"circular definition: {name} calls itself, with no case that ends it"
    unseen = body.free.difference(formals)
    for node in tree.walk(body):
        if node.bound and own in node.args[0].free and (caught := unseen.intersection(node.bound)):
            return f"{name} calls itself where '{min(caught)}' varies: make that an argument"
    return ""


def _always_recalls(node: Node, own: str) -> bool:
    if own not in node.free or node.bound:  # a sum may be empty
        return False
    if node.op == "if":
        condition, yes, no = (_always_recalls(arg, own) for arg in node.args)
        return condition or (yes and no)
    return node.op == "symbol" or any(_always_recalls(arg, own) for arg in node.args)
