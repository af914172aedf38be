"""The kernel with which the runtime integrates a density or hazard once, over its whole support."""

from dataclasses import replace

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import INFINITY, Expr, contains, symbol, walk
from ogive.codegen.passes.by_quantile import LOG_ODDS
from ogive.codegen.passes.context import METHODS
from ogive.codegen.passes.kernels import Law, Passes
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.routines import on_the_line
from ogive.codegen.passes.schedule import array_steps


def law(plain: Law, parameters: Parameters, cdf: Expr, pdf: Expr | None) -> Law:
    """The `plain` law, unless its density or hazard takes no quadrature but its CDF does.

    Panels also serve a density whose integral has a formula, if that may cancel.
    """
    low, high = parameters.ends(parameters.definition.variables)
    x = low.variable

    def moving(expr: Expr) -> set[str]:
        return {each.op for each in walk(expr) if x.label in each.free}

    is_closed = "area" not in moving(cdf)
    if (is_closed and not (pdf and _may_cancel(plain))) or "switch" in (
        low.place.op,
        high.place.op,
    ):
        return plain
    pdf = pdf or derivative(cdf, x)
    rates = {"pdf": pdf}
    # A density shows any atom by falling short of 1. A hazard cannot.
    if parameters.definition.kind == "hazard" or (
        -1 in plain.tails and not contains(cdf, "switch")
    ):
        rates["hazard"] = pdf / (1 - cdf)
    for given, rate in rates.items():
        if "area" not in moving(rate):
            s = symbol(LOG_ODDS)
            place = on_the_line(s, low.place, high.place)
            passes = Passes(parameters, [End(s, side, side * INFINITY) for side in (-1, 1)])
            along = passes.lower(fn.substituted(rate, {x: place}) * derivative(place, s))
            options: dict[str, object] = {"given": given}
            if contains(rate, "index", "element") or not moving(rate).isdisjoint(METHODS):
                options["has_loops"] = True
            if is_closed:
                options["is_closed"] = True
            others = {"rate": passes.logarithm(along)}
            return replace(plain, runtime="Integrated", others=others, options=options)
    return plain


def _may_cancel(plain: Law) -> bool:
    tails = (plain.forms[name] for name in ("cdf", "sf"))
    return any(step.op == "add" for k in tails for step in array_steps(k.steps, k.setting))
