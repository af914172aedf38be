"""What SymPy finds for the compiler: a quantile, and the integral of a density or hazard."""

from fractions import Fraction

import sympy

from ogive.codegen.reading import MEANINGS
from ogive.derivations import tree
from ogive.derivations.definitions import Definition
from ogive.derivations.errors import OgiveError
from ogive.derivations.symbolic import Distribution
from ogive.derivations.to_sympy import FUNCTIONS
from ogive.derivations.tree import Node

# No name that a user can write.
PROBABILITY = "p'"

_OPS = {sympy.Add: "add", sympy.Mul: "mul", sympy.Pow: "pow"}
_OPS |= {function: name for name, function in FUNCTIONS.items() if name != "lambertw"}
_CONSTANTS = {sympy.pi: Node("pi"), sympy.E: tree.call("exp", tree.ONE)}


class _NotInTheLanguage(Exception):
    pass


def quantile(definition: Definition) -> Node | None:
    """The quantile as a function of `PROBABILITY`, where it is elementary."""
    if definition.kind in ("pdf", "hazard"):
        return None
    try:
        distribution = Distribution(definition)
        closed = distribution.quantile
        if closed is None:
            return None
        return tree.substitute(_tree(closed), {distribution.p.name: tree.symbol(PROBABILITY)})
    except (_NotInTheLanguage, OgiveError):
        return None


def cdf(definition: Definition) -> Node | None:
    """The CDF, or None where that is an integral which SymPy cannot do in our functions."""
    if definition.kind not in ("pdf", "hazard"):
        return definition.formula("cdf")
    try:
        closed = _tree(Distribution(definition).cdf)
    except (_NotInTheLanguage, OgiveError):
        return None
    known = all(node.op in ("number", "symbol", *MEANINGS) for node in tree.walk(closed))
    return closed if known else None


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
