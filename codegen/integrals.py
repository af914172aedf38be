"""The law of a density or hazard whose integral has no closed form.

With x a function of s on the whole line, a power of the distance from an end becomes an
exponential in s, and the runtime's quadrature has no singularity to meet.
"""

from dataclasses import replace

from ogive.codegen import functions as fn
from ogive.codegen.algebra import INFINITY, ONE, Expr, contains, number, split, symbol
from ogive.codegen.calculus import derivative
from ogive.codegen.laws import Law, Lowered, Passes
from ogive.codegen.limits import MINUS_INFINITY, End, is_finite
from ogive.codegen.parameters import Parameters
from ogive.codegen.reading import Unsupported

# No name that a user can write.
LINE = symbol("s'")
LINE_ENDS = (End(LINE, -1, MINUS_INFINITY), End(LINE, 1, INFINITY))

# About as many nodes as the runtime uses for one integral.
NODES = 400


def by_quadrature(parameters: Parameters) -> Law:
    definition = parameters.definition
    ends = parameters.ends(definition.variables)
    rate = parameters.read(definition.expression)
    # A hazard's constant factor stays outside, where its derivatives are exact.
    scale, shape = split(rate, ends[0].moves) if definition.kind == "hazard" else (ONE, rate)
    integrand, point = _on_the_line(shape, *ends)
    passes, line = Passes(parameters, ends), Passes(parameters, LINE_ENDS)

    def integral(op: str, side: int) -> Expr:
        function, given = Expr("function", label="_integrand"), map(symbol, parameters.names)
        return Expr(op, (function, passes.lower(point), number(side), *given))

    if definition.kind == "pdf":
        below, above = integral("log_mass", -1), integral("log_mass", 1)
        lowered = Lowered(passes.lower(rate), fn.exp(below), fn.exp(above), below, above, (-1, 1))
    else:
        logsf = -passes.lower(scale) * fn.exp(integral("log_area", -1))
        cdf, sf = -fn.call("expm1", logsf), fn.exp(logsf)
        lowered = Lowered(passes.lower(rate) * sf, cdf, sf, fn.log_near(cdf, -sf), logsf, (-1,))
    law = passes.law(lowered, complete=True)
    return replace(law, integrand=line.logarithm(line.lower(integrand)))


def _on_the_line(rate: Expr, lower: End, upper: End) -> tuple[Expr, Expr]:
    """The integrand as a function of `LINE`, and the point on that line which stands for x."""
    if contains(rate, "index"):
        raise Unsupported("its integral has no closed form, and holds a sum of variable length")
    x, a, b, grown = lower.variable, lower.place, upper.place, fn.exp(LINE)
    if is_finite(a) and is_finite(b):
        place, point = a + (b - a) / (1 + 1 / grown), fn.log((x - a) / (b - x))
    elif is_finite(a):
        place, point = a + grown, fn.log(x - a)
    elif is_finite(b):
        place, point = b - 1 / grown, -fn.log(b - x)
    else:
        root = fn.sqrt(1 + x**2)
        above = fn.log(x + root)
        place, point = (grown - 1 / grown) / 2, fn.switch(x, -fn.log(root - x), above, above)
    return fn.substituted(rate, {x: place}) * derivative(place, LINE), point
