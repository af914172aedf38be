"""Derivatives of formula trees. They owe nothing to SymPy, whose results they are used to check."""

from fractions import Fraction
from math import prod

from ogive.derivations.language import tree
from ogive.derivations.language.tree import (
    MINUS_ONE,
    ONE,
    ZERO,
    Node,
    bind,
    call,
    negate,
    number,
    symbol,
)

HALF, TWO = number(Fraction(1, 2)), number(2)


def plus(*terms: Node) -> Node:
    """A sum with its numbers folded."""
    flat = [piece for term in terms for piece in (term.args if term.op == "add" else [term])]
    constant = sum(term.label for term in flat if term.op == "number")
    return tree.add(*(term for term in flat if term.op != "number"), number(constant))


def times(*factors: Node) -> Node:
    """A product with its numbers folded."""
    flat = [piece for factor in factors for piece in factors_of(factor)]
    constant = prod(factor.label for factor in flat if factor.op == "number")
    others = (factor for factor in flat if factor.op != "number")
    return tree.mul(number(constant), *others) if constant else ZERO


def factors_of(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "mul" else (node,)


def raised(base: Node, exponent: Node) -> Node:
    if exponent is ZERO:
        return ONE
    return base if exponent is ONE else call("pow", base, exponent)


def linear(node: Node, name: str) -> tuple[Node, Node] | None:
    """The slope and the offset, if the node is evidently linear in the symbol."""
    if name not in node.free:
        return ZERO, node
    if node.op == "symbol":
        return ONE, ZERO
    varying = [arg for arg in node.args if name in arg.free]
    if node.op == "add" or (node.op == "mul" and len(varying) == 1):
        parts = [part for arg in varying if (part := linear(arg, name))]
        if len(parts) == len(varying):
            constants = [arg for arg in node.args if name not in arg.free]
            slopes, offsets = zip(*parts, strict=True)
            if node.op == "add":
                return plus(*slopes), plus(*offsets, *constants)
            return times(*slopes, *constants), times(*offsets, *constants)
    return None


def derivative(root: Node, name: str) -> Node:
    """Where no rule applies, a `diff` node remains, to be taken numerically."""
    done: dict[Node, Node] = {}

    def of(node: Node) -> Node:
        if name not in node.free:
            return ZERO
        if node not in done:
            done[node] = by_rule(node)
        return done[node]

    def by_rule(node: Node) -> Node:
        match node:
            case Node("symbol"):
                return ONE
            case Node("add", terms):
                return plus(*map(of, terms))
            case Node("mul", factors):
                return plus(
                    *(times(*factors[:i], of(f), *factors[i + 1 :]) for i, f in enumerate(factors))
                )
            case Node("if", (condition, yes, no)):
                return call("if", condition, of(yes), of(no))
            case Node("min" | "max" as op, (first, *others)):
                rest = others[0] if len(others) == 1 else call(op, *others)
                wins = call("<" if op == "min" else ">", first, rest)
                return call("if", wins, of(first), of(rest))
            case Node("vector", entries):
                return call("vector", *map(of, entries))
            case Node("element", (vector, index)) if name not in index.free:
                return call("element", of(vector), index)
            case Node(_, (_, *limits)) if node.bound:
                return _under_binder(node, name, [of(limit) for limit in limits])
        varying = [i for i, arg in enumerate(node.args) if name in arg.free]
        return plus(*(times(_partial(node, i), of(node.args[i])) for i in varying))

    return of(root)


def has_moving_jump(node: Node, name: str) -> bool:
    """Whether it is an integral whose integrand changes case at a place that depends on `name`."""
    if node.op not in ("integral", "expectation") or name in node.bound:
        return False
    conditions = (each.args[0] for each in tree.walk(node.args[0]) if each.op == "if")
    return any({name, *node.bound} <= condition.free for condition in conditions)


def _under_binder(node: Node, name: str, slopes: list[Node]) -> Node:
    """`slopes` are the derivatives of the binder's arguments after its body."""
    body, *limits = node.args
    inner = ZERO if name in node.bound else derivative(body, name)
    termwise = ZERO if inner is ZERO else node.with_args(inner, *limits)
    bound = node.bound[0]

    def at(formula: Node, point: Node) -> Node:
        return tree.substitute(formula, {bound: point})

    match node.op:
        case "sum" | "compositions" if all(slope is ZERO for slope in slopes):
            return termwise
        case "product" if all(slope is ZERO for slope in slopes):
            if any(map(tree.is_infinite, limits)):
                return times(node, bind("sum", bound, times(inner, tree.invert(body)), *limits))
            chosen = tree.fresh(bound, node.free | {bound})
            factor = call("if", call("=", symbol(bound), symbol(chosen)), inner, body)
            return bind("sum", chosen, node.with_args(factor, *limits), *limits)
        case "integral" | "expectation" if not has_moving_jump(node, name):  # Leibniz's rule
            lower, upper = (times(at(body, e), s) for e, s in zip(limits, slopes, strict=True))
            return plus(termwise, upper, negate(lower))
        case "root":  # the implicit function theorem
            rise = plus(slopes[0], negate(at(inner, node)))
            return times(rise, tree.invert(at(derivative(body, bound), node)))
    return bind("diff", name, node, symbol(name))


def _partial(node: Node, position: int) -> Node:
    """The derivative of a function by one of its arguments."""
    if position == len(node.args) - 1 and (rule := _by_last_argument(node)):
        return rule
    match node.op, node.args, position:
        case "pow", (base, exponent), 0:
            return times(exponent, raised(base, plus(exponent, MINUS_ONE)))
        case "powm1", (base, exponent, _), _:
            return ZERO if position == 2 else _partial(call("pow", base, exponent), position)
        case "lambertw", (z, _), 0:
            return _lambert_slope(node, z)
    name = tree.fresh("argument", node.free)
    arguments = [symbol(name) if i == position else arg for i, arg in enumerate(node.args)]
    return bind("diff", name, node.with_args(*arguments), node.args[position])


def _by_last_argument(node: Node) -> Node | None:
    *parameters, z = node.args
    square = raised(z, TWO)
    root_pi = raised(Node("pi"), negate(HALF))
    match node.op, parameters:
        case "pow", [base]:
            return times(node, call("log", base))
        case "exp" | "expm1", []:
            return call("exp", z)
        case "log", []:
            return tree.invert(z)
        case "abs", []:
            return call("if", call("<", z, ZERO), MINUS_ONE, ONE)
        case "sin" | "sinh" | "cosh", []:
            return call({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[node.op], z)
        case "cos", []:
            return negate(call("sin", z))
        case "tan" | "tanh", []:
            return raised(call("cos" if node.op == "tan" else "cosh", z), number(-2))
        case "asin" | "acos", []:
            slope = raised(plus(ONE, negate(square)), negate(HALF))
            return slope if node.op == "asin" else negate(slope)
        case "atan", []:
            return tree.invert(plus(ONE, square))
        case "erf" | "erfc", []:
            return times(
                number(2 if node.op == "erf" else -2), root_pi, call("exp", negate(square))
            )
        case "Phi", []:
            bell = call("exp", times(negate(HALF), square))
            return times(raised(TWO, negate(HALF)), root_pi, bell)
        case "Gamma" | "rgamma", []:
            return times(ONE if node.op == "Gamma" else MINUS_ONE, node, call("digamma", z))
        case "digamma", []:
            return call("polygamma", ONE, z)
        case "polygamma", [order]:
            return call("polygamma", plus(order, ONE), z)
        case "polylog", [s]:
            return times(call("polylog", plus(s, MINUS_ONE), z), tree.invert(z))
        case "Ei", []:
            return times(call("exp", z), tree.invert(z))
        case "lambertw", []:
            return _lambert_slope(node, z)
        case "lowergamma" | "uppergamma", [a]:
            kernel = times(raised(z, plus(a, MINUS_ONE)), call("exp", negate(z)))
            return kernel if node.op == "lowergamma" else negate(kernel)
        case "betainc", [a, b]:
            left, right = raised(z, plus(a, MINUS_ONE)), tree.complement(z)
            scale = call("Gamma", plus(a, b)), call("rgamma", a), call("rgamma", b)
            return times(left, raised(right, plus(b, MINUS_ONE)), *scale)
        case "hyp1f1" | "hyp2f1", [*upper, lower]:
            shifted = node.with_args(*(plus(each, ONE) for each in parameters), z)
            return times(*upper, tree.invert(lower), shifted)
    return None


def _lambert_slope(w: Node, z: Node) -> Node:
    return tree.invert(plus(z, call("exp", w)))
