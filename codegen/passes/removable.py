"""Formulas that are 0/0 at one value of a parameter, such as (1 + c*x)^(-1/c) at c = 0.

A case that only gives the limit is dropped, since it has no derivative by that parameter. The
division is then done inside a function that is smooth there.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.expressions import ZERO, Expr, parts, walk
from ogive.codegen.passes.context import Setting
from ogive.codegen.passes.probes import trial_points
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.definitions import LEVEL, Definition
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import exact, magnitude
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue

_NUDGE = Fraction(1, 2**160)
_AGREEMENT_BITS = 100


def single_value(node: Node) -> tuple[str, Fraction] | None:
    """For if(c = 0, ...) and the like, the name and the number."""
    if node.op != "if" or node.args[0].op not in ("=", "!="):
        return None
    number, name = sorted(node.args[0].args, key=lambda each: each.op)
    return (name.label, number.label) if (number.op, name.op) == ("number", "symbol") else None


def without_limit_cases(definition: Definition) -> Definition:
    continuous = {each.name for each in definition.parameters if not each.domain.integer}

    def rule(node: Node) -> Node:
        if not ((case := single_value(node)) and case[0] in continuous):
            return node
        own, general = node.args[1:] if node.args[0].op == "=" else node.args[:0:-1]
        return general if _is_limit(own, general, *case, definition) else node

    expression = tree.rewrite(definition.expression, rule)
    if expression is definition.expression:
        return definition
    return replace(definition, expression=expression)


def _is_limit(own: Node, general: Node, name: str, at: Fraction, definition: Definition) -> bool:
    """By trial, from both sides. The self-check tries the case as it was written."""
    agreed = []
    for turn, trial in enumerate(trial_points(definition, wild=False)):
        point = {LEVEL: exact(Fraction(2 * turn + 1, 11)), **trial}
        if not own.free | general.free <= point.keys():
            return False
        with suppress(NoValue):
            value = evaluate(own, point | {name: exact(at)}, Effort(120, 50_000))
            nudged = point | {name: exact(at + (-1) ** turn * _NUDGE)}
            gap = value - evaluate(general, nudged, Effort(120, 50_000))
            agreed.append(gap == 0 or magnitude(gap) < magnitude(value) - _AGREEMENT_BITS)
    return len(agreed) > 1 and all(agreed)


def divided_out(lowered: Expr, setting: Setting) -> Expr:
    """log(1 + c*z)/c as z*log_quotient(c*z), and expm1 likewise, where c can have either sign."""

    def crosses_zero(atom: Expr) -> bool:
        return not setting.varies(atom) and not setting.ranges.sign(atom)

    def rule(expr: Expr) -> Expr:
        powers = parts(expr)[1] if expr.op == "product" else {}
        for atom, power in powers.items():
            if atom.op not in ("log_near", "expm1") or not setting.varies(atom):
                continue
            y = atom.args[-1]
            factors = (each for each, n in parts(y)[1].items() if n > 0 and crosses_zero(each))
            if any(powers.get(each, 0) * power < 0 for each in factors):
                if atom.op == "expm1":
                    quotient = fn.call("exp_quotient", ZERO, y)
                else:
                    quotient = fn.call("log_quotient", ZERO, y, atom.args[0])
                return rule(expr * (y * quotient / atom) ** int(power))
        return expr

    divisors = (a for e in walk(lowered) if e.op == "product" for a in e.args if crosses_zero(a))
    return fn.rewritten(lowered, rule) if any(divisors) else lowered


def with_shared_quotients(lowered: Expr) -> Expr:
    """A logarithm whose quotient is computed anyway takes only a multiplication."""
    quotients = (each for each in walk(lowered) if each.op == "log_quotient")
    products = {
        fn.log_near(each.args[2], each.args[1]): each.args[1] * each
        for each in quotients
        if each.args[0] is ZERO
    }
    return fn.substituted(lowered, products) if products else lowered
