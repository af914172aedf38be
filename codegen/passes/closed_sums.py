"""Recognising sums that are special functions, and that would cancel if they were added up.

The start of the exponential series is an incomplete gamma function:

    sum(z^j/j!, j, 0, n) = exp(z)*gamma_q(n + 1, z)

A divided difference of exponentials is the law of a sum of stages.
With weights A[i] = product(r[j]/(r[j] - r[i]), j != i), which cancel without bound as two rates
meet, these hold, and their right sides are smooth there:

    sum(A[i])                   = 1
    sum(A[i]*exp(-r[i]*t))      = stage_sf(r, t)
    sum(A[i]*r[i]*exp(-r[i]*t)) = stage_pdf(r, t)/t
"""

from ogive.codegen.algebra.constructors import call, exp
from ogive.codegen.algebra.expressions import (
    ONE,
    ZERO,
    Expr,
    add,
    distributed,
    exponent,
    split,
    terms,
)
from ogive.codegen.algebra.polynomials import expanded
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node


def of_exponential_series(term: Expr, index: Expr) -> Expr | None:
    """The sum of `term` over the index, if it is a multiple of z^j/j! from j = 0."""
    first, last = index.args
    front, y = exponent(term * exp(call("lgamma", index + 1)))
    moving = add(*(each for each in terms(y) if index.label in each.free))
    log_z = distributed(1 / index, moving)
    if first is not ZERO or log_z is ZERO or index.label in front.free | log_z.free:
        return None
    z = exp(log_z)
    return front * exp(y - moving + z) * call("gamma_q", last + 1, z)


def divided_difference(total: Node) -> tuple[Node, Node] | None:
    """For a sum over i of A[i]*g[i], the rate r[i] and g[i]."""
    body = total.args[0]
    factors = body.args if body.op == "mul" else (body,)
    for position, factor in enumerate(factors):
        if factor.op == "product" and factor.args[1:] == total.args[1:]:
            rate = _rate(factor, total.bound[0])
            if rate is not None:
                return rate, tree.mul(*factors[:position], *factors[position + 1 :])
    return None


def _rate(weight: Node, outer: str) -> Node | None:
    i, j = tree.symbol(outer), tree.symbol(weight.bound[0])
    match weight.args[0]:
        case Node("if", (Node("=", same), tree.ONE, ratio)) | Node(
            "if", (Node("!=", same), ratio, tree.ONE)
        ) if set(same) == {i, j}:
            pass
        case _:
            return None
    for theirs in tree.walk(ratio):
        if j.label in theirs.free and outer not in theirs.free:
            own = tree.substitute(theirs, {j.label: i})
            spellings = (
                tree.mul(theirs, tree.invert(tree.subtract(theirs, own))),
                tree.invert(tree.subtract(tree.ONE, tree.mul(own, tree.invert(theirs)))),
            )
            if ratio in spellings:
                return own
    return None


def of_stages(rate: Expr, weighted: Expr, index: Expr) -> Expr | None:
    """sum(A[i]*weighted), if each of its terms is one of the three."""

    def moves(atom: Expr) -> bool:
        return index.label in atom.free

    pieces = []
    for term in terms(expanded(weighted, moves)):
        constant, varying = split(term, moves)
        front, y = exponent(varying)
        time = -y / rate
        if varying is ONE:
            pieces.append(constant)
        elif moves(time) or varying is front:
            return None
        elif varying is exp(y):
            pieces.append(constant * call("stage_sf", rate, time, index))
        elif not moves(front / rate):
            pieces.append(constant * front / rate * call("stage_pdf", rate, time, index) / time)
        else:
            return None
    return add(*pieces)
