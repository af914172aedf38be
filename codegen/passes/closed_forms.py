"""What SymPy finds for the compiler: a limit, or the integral of a density or hazard."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import sympy

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.declarations import in_order
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.symbolic.distribution import INTEGRATION_SECONDS, Distribution
from ogive.derivations.symbolic.to_sympy import FUNCTIONS, Translator
from ogive.derivations.timelimit import attempt
from ogive.verification.evaluation.functions import COSTS

_OPS = {sympy.Add: "add", sympy.Mul: "mul", sympy.Pow: "pow"}
_OPS |= {function: name for name, function in FUNCTIONS.items()}
_CONSTANTS = {sympy.pi: Node("pi"), sympy.E: tree.call("exp", tree.ONE)}
# What an error function costs the verifier.
_SPECIAL = 30
# For an integral. The runtime's quadrature is nearly as quick as a closed form.
_SECONDS = 2.0


class _NotInTheLanguage(Exception):
    pass


def integrated(formula: Node, definition: Definition) -> Node:
    """With each integral of a density or hazard done, where SymPy can do it in our functions."""
    lower, variables = definition.support.lower, definition.variables

    def rule(node: Node) -> Node:
        if node.op != "expectation" or node.args[1:] != (lower, tree.symbol(variables[0])):
            return node
        rate = tree.substitute(node.args[0], {node.bound[0]: node.args[2]})
        # Over these SymPy spends all the time that it is given, and hardly ever succeeds.
        if any(map(_is_hard, tree.walk(rate))):
            return node
        law = Distribution(replace(definition, kind="pdf", expression=rate))
        return node if (found := attempt(_SECONDS, lambda: law.cdf)) is None else _tree(found)

    return _where_possible(formula, rule)


def _is_hard(node: Node) -> bool:
    is_special = bool(node.free) and COSTS.get(node.op, 0) >= _SPECIAL
    return is_special or bool(node.bound or (node.op == "pow" and node.args[1].free))


def with_limits_taken(formula: Node, definition: Definition) -> Node:
    """A wrong limit from SymPy would not pass the self-check, whose reference takes its own."""
    observed = [Variable(name, definition.support) for name in definition.variables]
    known = [*in_order(definition.parameters, definition.name), *observed]

    def rule(node: Node) -> Node:
        if node.op != "limit" or not node.free <= {each.name for each in known}:
            return node
        name = tree.fresh(node.bound[0], {each.name for each in known})
        body = tree.substitute(node.args[0], {node.bound[0]: tree.symbol(name)})
        translate = Translator([*known, Variable(name, Domain(tree.MINUS_INFINITY, tree.INFINITY))])
        given = translate(body), translate.symbols[name], translate(node.args[1])
        return (
            node
            if (found := attempt(INTEGRATION_SECONDS, lambda: sympy.limit(*given))) is None
            else _tree(found)
        )

    return _where_possible(formula, rule)


def _where_possible(formula: Node, rule: Callable[[Node], Node]) -> Node:
    def guarded(node: Node) -> Node:
        try:
            return rule(node)
        except (_NotInTheLanguage, OgiveError):
            return node

    return tree.rewrite(formula, guarded)


def _tree(expr: sympy.Expr) -> Node:
    if expr.is_Rational:
        return tree.number(Fraction(expr.p, expr.q))
    if expr.is_Symbol:
        return tree.symbol(expr.name)
    if expr in _CONSTANTS:
        return _CONSTANTS[expr]
    if expr.func not in _OPS:
        raise _NotInTheLanguage
    return tree.call(_OPS[expr.func], *map(_tree, expr.args))
