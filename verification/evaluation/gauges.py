"""The parts of a formula that show where it changes quickly, and those that make it oscillate."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, count, pairwise

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node, call, negate
from ogive.derivations.language.vocabulary import SIGNS
from ogive.verification.evaluation.derivatives import linear, plus, raised, times
from ogive.verification.numerics.protocols import Role

_INVERSE_ROOT, _SOMEWHERE = tree.number(Fraction(-1, 2)), tree.number(Fraction(7, 17))
_HALF = tree.number(Fraction(1, 2))

_WAVES = ("sin", "cos", "tan", "sec", "csc", "cot")
_DAMPED_WAVES = ("besselj", "bessely")
_STAIRS = ("floor", "ceil")
_CASES = (*SIGNS, *_STAIRS, "abs", "sign", "min", "max")

# These choose among values or gather them, and make no feature of their own.
_PASSIVE = {"if", "and", "or", "vector", "element", "weighs"}
_PASSIVE |= {"either", "orders", "noted", "shortcut", "unless_divergent"}


def gauges(body: Node, name: str) -> list[tuple[Role, Node]]:
    """From the innermost outward. Those that hold a sum or an integral would cost too much."""
    found = (pair for node in _varying(body, name) for pair in _gauges_of(node, name))
    is_periodic = is_modulated(body, name)
    return [
        (role, node)
        for role, node in dict.fromkeys(found)
        if name in node.free and is_elementary(node, name)
        if is_periodic or role is not Role.PHASE
    ]


def _gauges_of(node: Node, name: str) -> Iterator[tuple[Role, Node]]:
    if angle := phase(node, name):
        yield Role.PHASE, angle
    match node:
        case Node("add", terms) if not linear(node, name):
            varying = [term for term in terms if name in term.free]
            constant = [term for term in terms if name not in term.free]
            if len(varying) > 1:
                yield from ((Role.TERM, term) for term in varying)
            for a, b in pairwise([*varying, tree.add(*constant)] if constant else varying):
                yield Role.SIZE, tree.mul(a, tree.invert(b))
            yield Role.SIGN, node
        case Node("symbol" | "add" | "log"):
            yield Role.SIGN, node
        case Node("mul", factors):  # a far tail may rise again, past where it can be computed
            yield from (pair for each in factors for pair in _bend_of(each, name))
            powers = [each.args[0] for each in factors if each.op == "exp" and name in each.free]
            if len(powers) > 1:
                yield from ((role, tree.add(*powers)) for role in (Role.SIGN, Role.SIZE))
        case Node("pow", (base, exponent)):
            if not (exponent.op == "number" and exponent.label < 0):
                yield from _bend_of(base, name)
            if name in exponent.free and not angle:
                yield Role.SIZE, tree.mul(exponent, call("log", base))
        case Node("powm1", (base, exponent, excess)):
            yield Role.SIZE, tree.mul(exponent, excess)
        case Node("abs" | "sign", (gap,)):
            yield Role.CASE, gap
        case Node("floor" | "ceil") if angle:
            yield Role.CASE, call("sin", angle)
        case Node(op, sides) if op in _CASES:
            yield from ((Role.CASE, plus(a, negate(b))) for a, b in combinations(sides, 2))
        case Node(op, arguments) if op not in _PASSIVE and not node.bound:
            yield from ((Role.SIZE, each) for each in arguments if each.op != "vector")
            if op not in ("exp", "expm1"):
                yield Role.SIGN, node


def _bend_of(factor: Node, name: str) -> Iterator[tuple[Role, Node]]:
    """Past x = m the factor x - m starts to grow, and may raise a second hump out of a tail."""
    if factor.op == "add" and (form := linear(factor, name)) and form[1] is not tree.ZERO:
        slope, offset = form  # the gauge passes 1 at 2m, since at m its width would not show
        yield Role.SIZE, tree.mul(_HALF, slope, tree.symbol(name), tree.invert(offset))


def _varying(root: Node, name: str) -> list[Node]:
    """The nodes that depend on the symbol, children first; a binder's body only in part."""
    order: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if name in node.free and node not in order:
            for arg in node.args[bool(node.bound) :]:
                visit(arg)
            for point in _telling_points(node, name):
                visit(tree.substitute(node.args[0], {node.bound[0]: point}))
            order[node] = None

    visit(root)
    return list(order)


def _telling_points(node: Node, name: str) -> list[Node]:
    """Values of a binder's variable at which its body has the features of the whole."""
    if node.op == "diff":
        return [node.args[1]]
    if node.op not in ("integral", "expectation"):
        return []
    body, lower, upper = node.args
    points = [end for end in (lower, upper) if name in end.free]
    if name in body.free.difference(node.bound) and not points:
        if tree.is_infinite(upper):
            return [_SOMEWHERE if tree.is_infinite(lower) else plus(lower, _SOMEWHERE)]
        span = tree.ONE if tree.is_infinite(lower) else plus(upper, negate(lower))
        return [plus(upper, negate(times(_SOMEWHERE, span)))]
    return points


@lru_cache(maxsize=4096)
def is_elementary(node: Node, name: str) -> bool:
    if name not in node.free:
        return True
    return not node.bound and all(is_elementary(arg, name) for arg in node.args)


def is_mixture(body: Node, name: str) -> bool:
    """Whether it has cases, or adds terms of which one could hide behind another."""
    return any(
        node.op in _CASES or (node.op == "add" and not linear(node, name))
        for node in _varying(body, name)
    )


def has_rival_terms(body: Node, name: str) -> bool:
    """Whether it has cases, or adds two terms of which each could make a hump."""

    def is_steep(node: Node) -> bool:
        is_exponential = node.op == "pow" and name in node.args[1].free
        return is_exponential or node.op in ("exp", "Gamma", "rgamma", "binomial")

    def rivals(terms: tuple[Node, ...]) -> int:
        return sum(any(map(is_steep, _varying(term, name))) for term in terms)

    return any(
        node.op in _CASES or (node.op == "add" and rivals(node.args) > 1)
        for node in _varying(body, name)
    )


def hides_cases(body: Node, name: str) -> bool:
    """Whether some case is within a binder, or turns on one, so that it has no gauge."""
    shown = {node for node in _varying(body, name) if is_elementary(node, name)}
    return any(n.op in _CASES and name in n.free and n not in shown for n in tree.walk(body))


def phase(node: Node, name: str) -> Node | None:
    """What the node is periodic in, if anything, as the real part of an angle."""
    match node:
        case Node(op, (*_, angle)) if op in _WAVES + _DAMPED_WAVES and name in angle.free:
            return angle
        case Node(op, (argument,)) if op in _STAIRS:
            return times(Node("pi"), argument)
        case Node("exp" | "expm1", (z,)) if any(each.op == "I" for each in tree.walk(z)):
            return tree.mul(Node("I"), z)
        case Node("pow", (Node("number", _, base), z)) if base < 0 and name in z.free:
            return times(Node("pi"), z)
    return None


def phases(body: Node, name: str) -> list[Node]:
    found = (phase(node, name) for node in _varying(body, name))
    plain = (tree.rewrite(each, _unstepped) for each in found if each and is_elementary(each, name))
    return list(dict.fromkeys(plain))


def _unstepped(node: Node) -> Node:
    return node.args[0] if node.op in _STAIRS else node


def is_modulated(body: Node, name: str) -> bool:
    """Whether anything periodic is more than a factor or a term, with a few harmonics."""

    @cache
    def is_periodic(node: Node) -> bool:
        return name in node.free and (bool(phase(node, name)) or any(map(is_periodic, node.args)))

    def is_harmonic(node: Node) -> bool:
        match node:
            case Node("add" | "mul"):
                return True
            case Node("pow", (_, Node("number", _, n))):
                return n.denominator == 1 and 0 < n <= 8
            case Node("if", (condition, _, _)):
                return not is_periodic(condition)
        return node.op not in (*_STAIRS, *_WAVES[2:]) and not any(map(is_periodic, node.args))

    return not all(is_harmonic(n) for n in _varying(body, name) if is_periodic(n) and not n.bound)


def steadied(body: Node, name: str) -> Node:
    """The formula with each oscillation held still, at values that will not cancel."""
    levels = (tree.number(Fraction(k, 2 * k - 3)) for k in count(7, 3))

    def steady(node: Node) -> Node:
        if name not in node.free or not phase(node, name):
            return node
        level, z = next(levels), node.args[-1]
        if node.op in _STAIRS:
            return plus(z, negate(level) if node.op == "floor" else level)
        if node.op in _DAMPED_WAVES:
            return tree.mul(level, raised(z, _INVERSE_ROOT))
        if node.op == "pow":
            return tree.mul(level, raised(negate(node.args[0]), z))
        if node.op in _WAVES:
            return level
        real_part = tree.rewrite(z, lambda each: tree.ZERO if each.op == "I" else each)
        return tree.mul(level, call("exp", real_part))

    return tree.rewrite(body, steady)
