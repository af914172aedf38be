"""The kernels of a law on the integers, from its masses or from its CDF."""

from contextlib import suppress
from dataclasses import replace
from functools import reduce

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.asymptotes import End, is_finite
from ogive.codegen.algebra.expressions import (
    ZERO,
    Expr,
    add,
    contains,
    exponent,
    parts,
    symbol,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import cases, inversion
from ogive.codegen.passes.context import METHODS, Unsupported
from ogive.codegen.passes.kernels import Kernel, Law, Passes, quantile_kernels
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node

# With x in one of these, the masses between two integers say nothing of the others.
_STEPPED = ("alternating", "sin", "cos", "element")
# Gamma(a + k)/Gamma(a) is written out as a product for a k of up to this.
_LONGEST_STEP = 4
# No name that a user can write.
_TOTAL = "total'"


def formula(parameters: Parameters) -> Node:
    """The CDF where the law was given by a tail, and otherwise the mass, or its weight."""
    if _has_tails(parameters):
        return parameters.definition.formula("cdf")
    return _weight(parameters) or parameters.definition.formula("pdf")


def law(parameters: Parameters, given: Expr) -> Law:
    """`given` is the `formula`, as it has been read."""
    (name,) = parameters.definition.variables
    lower, upper = ends = parameters.ends([name])
    at_ends = {}
    if is_finite(lower.place):
        at_ends["first"] = _at_an_end(parameters, given, ends, lower)
        lower = replace(lower, place=lower.place + 1)
    if _has_tails(parameters):
        body = _kernels(parameters, [lower, upper], given, is_end=False)
        inverses = _inverses(parameters, given, ends) if at_ends and 1 in body.tails else {}
        return replace(body, forms=body.forms | inverses, runtime="Discrete", at_ends=at_ends)
    if is_finite(upper.place) and _is_whole(upper.place, parameters):
        at_ends["last"] = _at_an_end(parameters, given, ends, upper)
    terms, is_weight = _kind_of_terms(given, name), bool(_weight(parameters))
    has_steps = "first" in at_ends and not (terms or is_weight)
    return replace(
        _kernels(parameters, [lower, upper], given, is_end=False),
        runtime="Normalised" if is_weight else "Summed",
        at_ends=at_ends,
        others=_ratio(parameters, given, ends) if has_steps else {},
        options={"terms": terms} if terms else {},
    )


def _inverses(parameters: Parameters, cdf: Expr, ends: list[End]) -> dict[str, Kernel]:
    """Those of a formula that rises from 0 at the integer below the support, less that integer."""
    lower, upper = ends
    x, below = lower.variable, tree.subtract(parameters.definition.support.lower, tree.ONE)
    try:
        start = parameters.read_function(tree.substitute(formula(parameters), {x.label: below}))
    except Unsupported:
        return {}
    if start is not ZERO or not _is_whole(lower.place, parameters):
        return {}
    ranges = parameters.ranges([replace(lower, place=lower.place - 1), upper])
    closed = inversion.quantile(cdf, x, parameters, ranges)
    return quantile_kernels(parameters, closed + 1 - lower.place) if closed else {}


def _ratio(parameters: Parameters, mass: Expr, ends: list[End]) -> dict[str, Kernel]:
    """The mass at x + 1 over that at x, if that is a rational function of x."""
    x = ends[0].variable

    def stepped(expr: Expr) -> Expr:
        """By Gamma(a + 1) = a*Gamma(a)."""
        if expr.op != "lgamma":
            return x + 1 if expr is x else fn.rebuilt(expr, stepped)
        (a,) = expr.args
        step = polynomials.expanded(stepped(a) - a, lambda _: True)
        if step.op != "number" or step.label.denominator != 1 or abs(step.label) > _LONGEST_STEP:
            return fn.rebuilt(expr, stepped)
        count = int(step.label)
        gained, lost = range(count), range(count, 0)
        return expr + add(*(fn.log(a + k) for k in gained)) - add(*(fn.log(a + k) for k in lost))

    if contains(mass, "switch", "index", "element", *METHODS):
        return {}
    rest, y = exponent(stepped(mass) / mass)
    ratio = rest * fn.exp(polynomials.expanded(y, lambda atom: x.label in atom.free))
    moving = [each for each in walk(ratio) if x.label in each.free]
    if not moving or any(each.op not in ("symbol", "sum", "product") for each in moving):
        return {}
    passes = Passes(parameters, ends)
    return {"ratio": passes.value(passes.lower(ratio))}


def _at_an_end(parameters: Parameters, given: Expr, ends: list[End], end: End) -> dict[str, Kernel]:
    """With x put in, a power such as x^b or (1 - p)^(n - x) needs no logarithm of zero."""
    support = parameters.definition.support
    # A formula that is 0/0 there is left for the runtime, which takes its limit.
    with suppress(Unsupported):
        if _is_whole(end.place, parameters):
            place = support.lower if end.side < 0 else support.upper
            there = tree.substitute(formula(parameters), {end.variable.label: place})
            given = parameters.read_function(there)
    return _kernels(parameters, ends, given, is_end=True).forms


def _weight(parameters: Parameters) -> Node | None:
    """w(x), where the mass is w(x) over the sum of w(j) on an infinite support."""
    definition = parameters.definition
    (name,), ends = definition.variables, (definition.support.lower, definition.support.upper)
    for node in tree.walk(definition.expression) if any(map(tree.is_infinite, ends)) else ():
        if node.op == "sum" and node.args[1:] == ends and len(node.bound) == 1:
            weight = tree.substitute(node.args[0], {node.bound[0]: tree.symbol(name)})
            mass = tree.replaced(definition.expression, {node: tree.symbol(_TOTAL)})
            is_constant = node.free <= {*parameters.names}
            if is_constant and parameters.read(mass) * symbol(_TOTAL) is parameters.read(weight):
                return weight
    return None


def _has_tails(parameters: Parameters) -> bool:
    return parameters.definition.kind in ("cdf", "sf")


def _kernels(parameters: Parameters, ends: list[End], given: Expr, *, is_end: bool) -> Law:
    passes, x = Passes(parameters, ends), ends[0].variable
    ranges = passes.setting.ranges
    far = [end.side for end in ends if not (is_end or is_finite(end.place))]
    if not _has_tails(parameters):
        mass = passes.lower(cases.resolved(given, ranges))
        mass = _with_close_logarithms(mass, ranges)
        # A small mass does not say which of two tails it is in.
        summed, pivoted = (
            passes.masses(mass, far if len(far) == 1 else ()),
            _about_the_largest(mass, passes),
        )
        if pivoted is mass:
            return summed
        return Law(summed.forms | {"logpdf": passes.logarithm(pivoted)}, {})
    mass = given if is_end else given - fn.substituted(given, {x: x - 1})
    cdf, mass = (cases.resolved(each, ranges) for each in (given, mass))
    lowered = passes.lowered(cdf, mass)
    mass, sides = _with_close_logarithms(lowered.pdf, ranges), {*far} & {*lowered.sides}
    return passes.law(replace(lowered, pdf=mass, sides=sides), complete=True)


def _with_close_logarithms(lowered: Expr, ranges: Ranges) -> Expr:
    """The log(x + 1) - log(x) that a difference of neighbours leaves, as log(1 + 1/x)."""

    def rule(expr: Expr) -> Expr:
        if expr.op != "sum" or len(expr.args) != 2:
            return expr
        scale = parts(expr.args[1])[0]
        logs = expr.args[1] / scale, -expr.args[0] / scale
        if not all(each.op in ("log", "log_near") for each in logs):
            return expr
        u, v = (each.args[0] for each in logs)
        if (u - v).op != "number" or not min(ranges(u)[0], ranges(v)[0]) > 0:
            return expr
        return scale * fn.log_near(u / v, (u - v) / v)

    return fn.rewritten(lowered, rule)


def _about_the_largest(mass: Expr, passes: Passes) -> Expr:
    """A mixture's terms, each over the largest, since by themselves they overflow."""
    for atom, power in parts(mass)[1].items():
        exponents = [exponent(term)[1] for term in atom.args] if atom.op == "sum" else []
        if sum(map(passes.setting.varies, exponents)) > 1 and passes.setting.ranges.agree(
            *atom.args
        ):
            top = reduce(lambda one, other: fn.switch(one - other, other, other, one), exponents)
            shares = add(*(term / fn.exp(top) for term in atom.args))
            mass *= (shares * fn.exp(top) / atom) ** int(power)
    return mass


def _is_whole(place: Expr, parameters: Parameters) -> bool:
    def is_integer(each: Expr) -> bool:
        if each.op == "product":
            return each.label[0].denominator == 1 and min(each.label[1]) > 0
        if each.op == "number":
            return each.label.denominator == 1
        return each.op == "sum" or (each.op == "symbol" and each.label in parameters.integers)

    return all(map(is_integer, walk(place)))


def _kind_of_terms(mass: Expr, name: str) -> str:
    """What keeps the runtime from summing the masses as a smooth function, if anything does."""
    moving = [each for each in walk(mass) if name in each.free]
    if any(each.op in ("index", *METHODS) or record(each.op).is_costly for each in moving):
        return "costly"
    is_stepped = any(each.op in _STEPPED or not record(each.op).is_continuous for each in moving)
    return "irregular" if is_stepped or None in cases.places(mass, symbol(name)) else ""
