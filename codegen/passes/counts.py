"""The kernels of a law on the integers, from its masses or from its CDF."""

from contextlib import suppress
from dataclasses import replace

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End, is_finite
from ogive.codegen.algebra.expressions import Expr, parts, symbol, walk
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import cases
from ogive.codegen.passes.context import METHODS, Unsupported
from ogive.codegen.passes.kernels import Law, Passes
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node

# With x in one of these, the masses between two integers say nothing of the others.
_STEPPED = ("alternating", "sin", "cos", "element")


def formula(parameters: Parameters) -> Node:
    """The CDF where the law was given by a tail, and otherwise the mass."""
    return parameters.definition.formula("cdf" if _has_tails(parameters) else "pdf")


def law(parameters: Parameters, given: Expr) -> Law:
    """`given` is the `formula`, as it has been read."""
    support, (name,) = parameters.definition.support, parameters.definition.variables
    lower, upper = parameters.ends([name])
    first = {}
    if is_finite(lower.place):
        at_first = given
        # A formula that is 0/0 there is left for the runtime, which takes its limit.
        with suppress(Unsupported):
            if _is_whole(lower.place, parameters):
                least = tree.substitute(formula(parameters), {name: support.lower})
                at_first = parameters.read_function(least)
        first = _kernels(parameters, [lower, upper], at_first, is_first=True).forms
        lower = replace(lower, place=lower.place + 1)
    terms = "" if _has_tails(parameters) else _kind_of_terms(given, name)
    return replace(
        _kernels(parameters, [lower, upper], given, is_first=False),
        runtime="Discrete" if _has_tails(parameters) else "Summed",
        first=first,
        options={"terms": terms} if terms else {},
    )


def _has_tails(parameters: Parameters) -> bool:
    return parameters.definition.kind in ("cdf", "sf")


def _kernels(parameters: Parameters, ends: list[End], given: Expr, *, is_first: bool) -> Law:
    passes, x = Passes(parameters, ends), ends[0].variable
    ranges = passes.setting.ranges
    far = [end.side for end in ends if not (is_first or is_finite(end.place))]
    if not _has_tails(parameters):
        mass = passes.lower(cases.resolved(given, ranges))
        return passes.masses(_with_close_logarithms(mass, ranges), far)
    mass = given if is_first else given - fn.substituted(given, {x: x - 1})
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
