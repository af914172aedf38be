"""Arranging sums: the order of several indices, and the factors that can wait outside."""

from itertools import islice, permutations

from ogive.derivations.language import tree
from ogive.derivations.language.tree import INFINITY, MINUS_ONE, ONE, ZERO, Node, bind, call, negate
from ogive.derivations.language.vocabulary import SIGNS
from ogive.verification.evaluation.derivatives import factors_of, linear, plus, raised, times

MAX_ORDERS = 24
MAX_PARTS = 8

GAMMAS = ("Gamma", "rgamma", "binomial")

_ALGEBRAIC = {"symbol", "add", "mul", "pow", "log", "rf", *GAMMAS, "if", *SIGNS}
_ALGEBRAIC |= {"sum", "product", "either", "orders", "noted", "recurrence", "recall"}


def arranged(root: Node, known: dict[Node, Node] | None = None) -> Node:
    """The formula with one index to each sum. A node `noted` records the order chosen."""
    done = {} if known is None else known

    def visit(node: Node) -> Node:
        if node not in done:
            if node.op == "sum":
                done[node] = _arranged_sum(node)
            else:
                done[node] = node.with_args(*map(visit, node.args))
        return done[node]

    return visit(root)


def is_series(node: Node) -> bool:
    return node.op in ("sum", "product") and any(map(tree.is_infinite, node.args[1:]))


def vanishing_argument(factor: Node) -> Node | None:
    """An expression whose being an integer below 1 makes this factor zero, as a rule."""
    match factor:
        case Node("rgamma", (z,)):
            return z
        case Node("binomial", (n, k)):
            return plus(n, negate(k), ONE)
        case Node("pow", (base, Node("number", _, n))) if n > 0:
            return vanishing_argument(base)
    return None


def minorant(node: Node, indices: frozenset[str]) -> Node | None:
    """The product with a node `minorant` for each arranged sum that depends on the indices."""
    if not any(each.bound and not each.free.isdisjoint(indices) for each in tree.walk(node)):
        return node
    if node.op in ("either", "orders", "noted"):
        return minorant(node.args[-1 if node.op == "either" else 0], indices)
    if node.op == "sum" and not tree.is_infinite(node.args[1]):
        body = minorant(node.args[0], indices.union(node.bound))
        return body and Node("minorant", (body, *node.args[1:]), node.bound)
    if node.op != "mul":
        return None
    factors = [each for arg in node.args if (each := minorant(arg, indices))]
    return tree.mul(*factors) if len(factors) == len(node.args) else None


def algebraic_constants(node: Node, indices: frozenset[str]) -> list[Node] | None:
    """The largest parts that are free of all indices, if only algebra and Gammas join them."""
    if node.free.isdisjoint(indices):
        return [] if node.op == "number" and node.label.denominator == 1 else [node]
    if node.op == "exp" and len(varying := node.free & indices) == 1:
        form = linear(node.args[0], *varying)
        return [call("exp", form[0])] if form else None
    if node.op not in _ALGEBRAIC:
        return None
    found = []
    for position, arg in enumerate(node.args):
        inner = indices.union(node.bound) if position == 0 else indices
        constants = [] if tree.is_infinite(arg) else algebraic_constants(arg, inner)
        if constants is None:
            return None
        found += constants
    return found


def _arranged_sum(node: Node) -> Node:
    body, *limits = node.args
    limits = list(map(arranged, limits))
    if any(not limit.free.isdisjoint(node.bound) for limit in limits):
        node = _renamed(node, node.free)
        body = node.args[0]
    if not is_series(node):
        return _nested(arranged(body), node.bound, limits)

    choices = []
    for order in islice(permutations(likeliest_order(body, node.bound)), MAX_ORDERS):
        # Taking the summand apart is quicker, but the parts may diverge where the whole does not.
        ways = dict.fromkeys(
            [_by_parts(body, order, limits), _nested(arranged(body), order, limits)]
        )
        choice = call("either", *ways) if len(ways) > 1 else next(iter(ways))
        if len(order) > 1:
            note = f"summed over {', then '.join(reversed(order))} (innermost first)"
            choice = Node("noted", (choice,), note)
        choices.append(choice)
    return call("orders", *choices) if len(choices) > 1 else choices[0]


def _renamed(binder: Node, taken: frozenset[str]) -> Node:
    """The same sum, over indices whose names are not taken."""
    body, *limits = binder.args
    avoided = taken | body.free.difference(binder.bound)
    names = [
        tree.fresh(n, avoided.union(binder.bound)) if n in avoided else n for n in binder.bound
    ]
    body = tree.substitute(body, dict(zip(binder.bound, map(tree.symbol, names), strict=True)))
    return Node(binder.op, (body, *limits), tuple(names))


def likeliest_order(body: Node, indices: tuple[str, ...]) -> list[str]:
    """The order, from the outermost index in, that is likeliest to converge.

    A factor 1/Gamma(A - j) puts j inside every index of A. Such chains are kept together, so
    that an inner sum depends on few indices and can be tabulated.
    """
    outside: dict[str, set[str]] = {index: set() for index in indices}
    for argument in filter(None, map(vanishing_argument, tree.walk(body))):
        for index in argument.free.intersection(indices):
            form = linear(argument, index)
            if form and form[0].op == "number" and form[0].label < 0:
                outside[index] |= argument.free.intersection(indices) - {index}
    order: list[str] = []
    while len(order) < len(indices):
        waiting = [index for index in indices if index not in order]
        ready = [index for index in waiting if outside[index].issubset(order)] or waiting
        follows = [index for index in ready if order and order[-1] in outside[index]]
        leads = [index for index in ready if any(index in each for each in outside.values())]
        order.append((follows or leads or ready)[0])
    return order


def _nested(body: Node, order: tuple[str, ...], limits: list[Node]) -> Node:
    for index in reversed(order):
        body = _hoisted(body, index, limits)
    return body


def _hoisted(body: Node, index: str, limits: list[Node]) -> Node:
    body, limits = _unguarded(body, index, limits)
    factors = [piece for factor in factors_of(body) for piece in factors_of(_flattened(factor))]
    inside = [factor for factor in factors if index in factor.free]
    outside = [factor for factor in factors if index not in factor.free]
    if not tree.is_infinite(limits[1]) and not inside:
        return bind("sum", index, body, *limits)
    return tree.mul(*outside, bind("sum", index, tree.mul(*inside), *limits))


def _unguarded(body: Node, index: str, limits: list[Node]) -> tuple[Node, list[Node]]:
    """A factor such as if(j + k >= 1, w, 0) only moves the start of a sum over j."""
    factors = () if tree.is_infinite(limits[0]) else factors_of(body)
    for position, factor in enumerate(factors):
        match factor:
            case Node("if", (Node(">=", (left, right)), kept, other)) if other is ZERO:
                form = linear(plus(left, negate(right)), index)
                if form and form[0] is ONE:
                    start = call("first_from", limits[0], negate(form[1]))
                    rest = tree.mul(*factors[:position], kept, *factors[position + 1 :])
                    return rest, [start, limits[1]]
    return body, limits


def _flattened(factor: Node) -> Node:
    """A factor of a summand, in the form that leaves the most to hoist or to step by its ratio."""
    match factor:
        case Node("pow", (base, Node("add", terms))) if base is MINUS_ONE:
            return tree.mul(*(raised(base, term) for term in terms))
        case Node("integral" | "expectation"):
            return _gamma_integral(factor) or factor
    return factor


def _gamma_integral(node: Node) -> Node | None:
    """The integral of (c*x)^a*exp(-b*x) from 0, which a proof may print in each of many terms."""
    body, lower, upper = node.args
    (name,) = node.bound
    shape, rate, constants, scales = ONE, ZERO, [], []
    for factor in factors_of(body):
        base, power = factor.args if factor.op == "pow" else (factor, ONE)
        if name not in factor.free:
            constants.append(factor)
        elif name not in power.free and (form := linear(base, name)) and form[1] is ZERO:
            shape = plus(shape, power)
            if form[0] is not ONE:
                scales.append(form[0])
                constants.append(raised(form[0], power))
        elif factor.op == "exp" and (form := linear(factor.args[0], name)):
            rate = plus(rate, negate(form[0]))
            constants.append(call("exp", form[1]))
        else:
            return None
    if lower is not ZERO or rate is ZERO:
        return None
    area = (
        call("Gamma", shape) if upper is INFINITY else call("lowergamma", shape, times(rate, upper))
    )
    valid = call("and", *(call(">", each, ZERO) for each in (shape, rate, upper, *scales)))
    return call("shortcut", valid, times(*constants, area, raised(rate, negate(shape))), node)


def _by_parts(body: Node, order: tuple[str, ...], limits: list[Node]) -> Node:
    """The sum, taken by linearity through additions and finite sums that hide a Gamma."""
    factors = factors_of(body)
    for position, factor in enumerate(factors):
        others = (*factors[:position], *factors[position + 1 :])
        if not _hides_gamma(factor, order):
            continue
        if factor.op == "add" and len(factor.args) <= MAX_PARTS and _is_only_sum(others, order):
            return tree.add(*(_by_parts(tree.mul(*others, t), order, limits) for t in factor.args))
        if factor.op == "sum" and not is_series(factor) and len(factor.bound) == 1:
            ends = list(map(arranged, factor.args[1:]))
            if all(end.free.isdisjoint(order) for end in ends):
                taken = frozenset(order).union(*(each.free for each in (*others, *limits)))
                finite = _renamed(factor, taken)
                inner = _by_parts(tree.mul(*others, finite.args[0]), order, limits)
                return _hoisted(inner, finite.bound[0], ends)
    return _nested(arranged(body), order, limits)


def _is_only_sum(others: tuple[Node, ...], order: tuple[str, ...]) -> bool:
    """Multiplying out several sums would take time exponential in their number."""
    return not any(each.op == "add" and _hides_gamma(each, order) for each in others)


def _hides_gamma(node: Node, indices: tuple[str, ...]) -> bool:
    return any(each.op in GAMMAS and not each.free.isdisjoint(indices) for each in tree.walk(node))
