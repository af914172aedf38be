"""Derivatives of formula trees. They owe nothing to SymPy, whose results they are used to check."""

from math import prod

from ogive.derivations.language import tree
from ogive.derivations.language.templates import private, template
from ogive.derivations.language.tree import (
    ONE,
    ZERO,
    Node,
    bind,
    call,
    negate,
    number,
    symbol,
)
from ogive.verification.evaluation.functions import RULES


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
            case Node("uncounted"):
                return node  # it is 0, or else it has no value and nor has its derivative
            case Node("unless_divergent", (value, otherwise)):
                return node.with_args(of(value), of(otherwise))
            case Node("recurrence" | "recall" | "hyper" | "meijerg"):
                return bind("diff", name, node, symbol(name))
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
        case "root" | "inverse":  # the implicit function theorem
            rise = plus(slopes[0], negate(at(inner, node)))
            return times(rise, tree.invert(at(derivative(body, bound), node)))
    return bind("diff", name, node, symbol(name))


def _partial(node: Node, position: int) -> Node:
    """The derivative of a function by one of its arguments."""
    rule = RULES.get(node.op)
    if rule and (slope := rule.slopes.get(rule.arguments[position])):
        return filled(slope, node)
    name = tree.fresh("argument", node.free)
    arguments = [symbol(name) if i == position else arg for i, arg in enumerate(node.args)]
    return bind("diff", name, node.with_args(*arguments), node.args[position])


def filled(formula: str, function: Node) -> Node:
    """A formula from a function's rule, at the arguments of this call, with its numbers folded."""
    slots = {private("this"): function}
    slots.update(zip(map(private, RULES[function.op].arguments), function.args, strict=False))

    def fill(node: Node) -> Node:
        if node.op == "symbol":
            return slots.get(node.label, node)
        args = list(map(fill, node.args))
        match node.op, args:
            case "add", _:
                return plus(*args)
            case "mul", _:
                return times(*args)
            case "pow", [Node("number", _, base), Node("number", _, -1)] if base:
                return number(1 / base)
            case "pow", _:
                return raised(*args)
            case "complement", _:
                return tree.complement(*args)
        return node.with_args(*args)

    return fill(template(formula))
