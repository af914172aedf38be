"""Rewriting a formula into an equal one that is quicker and safer to evaluate.

Derivatives are carried out, every factorial becomes a Gamma or its reciprocal `rgamma`, and
sums are arranged by `summands`. A node `either` holds equal formulas to try in turn.
"""

from collections import defaultdict

from ogive.derivations.language import tree
from ogive.derivations.language.tree import MINUS_ONE, ONE, Node, call, negate
from ogive.verification.evaluation import pieces, summands
from ogive.verification.evaluation.derivatives import (
    derivative,
    filled,
    has_moving_jump,
    raised,
    times,
)
from ogive.verification.evaluation.functions import RULES

# What each rule has made of each part. The edits of a formula share nearly all of theirs.
_KNOWN: defaultdict[object, dict[Node, Node]] = defaultdict(dict)
_MOST_KNOWN = 20_000

_ROUNDINGS = ("floor", "ceil")


def prepared(formula: Node) -> Node:
    if any(len(parts) > _MOST_KNOWN for parts in _KNOWN.values()):
        _KNOWN.clear()
    for rule in (_plain, _cut, _flat):
        formula = tree.rewrite(formula, rule, _KNOWN[rule])
    formula = summands.arranged(formula, _KNOWN[summands.arranged])
    return tree.rewrite(formula, _stable, _KNOWN[_stable])


def _plain(node: Node) -> Node:
    rule = RULES.get(node.op)
    if rule and isinstance(rule.value, str):
        return filled(rule.value, node)
    match node:
        case Node("sum", (body, *limits)) if any(n.op in _ROUNDINGS for n in tree.walk(body)):
            return node.with_args(_unrounded(body, node.bound), *limits)
        case Node("diff", (body, point), (name,)) if _is_manageable(body):
            # A jump that moves adds to an integral's derivative, as Leibniz's rule finds at a cut.
            body = tree.rewrite(
                body, lambda each: _cut(each) if has_moving_jump(each, name) else each
            )
            return tree.substitute(derivative(body, name), {name: point})
    return _flat(node)


def _unrounded(body: Node, indices: tuple[str, ...]) -> Node:
    """Without floor(k - 1), which would pass for an oscillation between the integers."""
    parts = {
        node: node.args[0]
        for node in tree.walk(body)
        if node.op in _ROUNDINGS and node.free <= set(indices) and _is_whole(node.args[0])
    }
    return tree.replaced(body, parts)


def _is_whole(node: Node) -> bool:
    if node.op == "number":
        return bool(node.label.denominator == 1)
    return node.op in ("symbol", "add", "mul") and all(map(_is_whole, node.args))


def _is_manageable(node: Node) -> bool:
    """Repeated derivatives grow exponentially. Past this size they are taken numerically."""
    return sum(len(each.args) for each in tree.walk(node)) < 30_000


def _flat(node: Node) -> Node:
    """Products as flat lists of factors: an integer power passes inside."""
    match node:
        case Node("mul", factors):
            return tree.mul(*factors)
        case Node("pow", (base, Node("number", _, n) as exponent)) if n.denominator == 1:
            match base:
                case Node("mul", factors):
                    return tree.mul(*(_flat(raised(each, exponent)) for each in factors))
                case Node("pow", (inner, power)):
                    return _flat(raised(inner, times(power, exponent)))
                case Node("Gamma" | "rgamma", (z,)) if n < 0:
                    inverse = call("rgamma" if base.op == "Gamma" else "Gamma", z)
                    return raised(inverse, negate(exponent))
    return node


def _cut(node: Node) -> Node:
    return pieces.cut(node) if node.op in ("integral", "expectation") else node


def _stable(node: Node) -> Node:
    """1 - exp(z) and exp(z) - 1 through expm1, which no precision replaces as z tends to 0.

    So too with 1 - u^a, where u is written as 1 + w.
    """
    if node.op == "add" and len(node.args) == 2:
        for constant, other in (node.args, reversed(node.args)):
            if constant is MINUS_ONE and other.op == "exp":
                return call("expm1", *other.args)
            if constant is ONE and negate(other).op == "exp":
                return negate(call("expm1", *negate(other).args))
            if constant is ONE and negate(other).op == "pow":
                base, exponent = negate(other).args
                if (excess := _less_one(base)) and exponent is not MINUS_ONE:
                    return negate(call("powm1", base, exponent, excess))
    return node


def _less_one(node: Node) -> Node | None:
    if node.op == "add" and ONE in node.args:
        return negate(tree.complement(node))
    match negate(node):
        case Node("expm1", (z,)):
            return negate(call("exp", z))
        case Node("powm1", (base, exponent, _)):
            return negate(raised(base, exponent))
    return None
