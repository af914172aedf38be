"""The kernels of a law that is given by its quantile function Q, in t = log(p/(1 - p))."""

from dataclasses import replace

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import ACCUMULATIONS, INFINITY, Expr, contains, symbol, walk
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import costs
from ogive.codegen.passes.inversion import PROBABILITY
from ogive.codegen.passes.kernels import Law, Passes, inverse_passes, quantile_kernels
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.reading import Unsupported
from ogive.derivations.language import domains, tree
from ogive.derivations.papers.definitions import LEVEL

# No name that a user can write.
LOG_ODDS = "t'"


def formula(parameters: Parameters) -> Expr:
    """Q of `PROBABILITY`. It is read as a function on (0, 1), so that trials are made there."""
    definition = parameters.definition
    expression = tree.substitute(definition.expression, {LEVEL: tree.symbol(PROBABILITY)})
    on_the_unit = replace(
        definition,
        kind="cdf",
        expression=expression,
        support=domains.PROBABILITY,
        variables=(PROBABILITY,),
    )
    quantile = Parameters(on_the_unit).read_function(expression)
    if PROBABILITY not in quantile.free:
        raise Unsupported("its quantile function does not depend on p")
    return quantile


def support(parameters: Parameters, quantile: Expr) -> dict[int, Expr | None]:
    """The limits of Q, where they are plain. The declared support may be wider."""

    def plain(limit: Expr | None) -> Expr | None:
        if limit is None or contains(limit, *ACCUMULATIONS):
            return None
        return None if any(record(each.op).is_costly for each in walk(limit)) else limit

    limits = inverse_passes(parameters).lower.limits
    return {each.end.side: plain(each.of(quantile)) for each in limits}


def law(parameters: Parameters, quantile: Expr) -> Law:
    p, t = symbol(PROBABILITY), symbol(LOG_ODDS)
    passes = Passes(parameters, [End(t, side, side * INFINITY) for side in (-1, 1)])
    cdf, slope = 1 / (1 + fn.exp(-t)), derivative(quantile, p)

    def of_t(expr: Expr) -> Expr:
        return fn.substituted(expr, {p: cdf})

    forms = passes.pointwise(passes.lowered(cdf, of_t(1 / slope)), complete=True)
    rate = passes.lower(of_t(slope)) * passes.lower(cdf) * passes.lower(1 - cdf)
    unknown = tuple(side for side, end in support(parameters, quantile).items() if end is None)
    return Law(
        forms | quantile_kernels(parameters, quantile),
        tails={},
        runtime="ByQuantile",
        others={"place": passes.values(passes.lower(of_t(quantile)), rate)},
        options={"costs": costs.OF_A_SEARCH} | ({"unknown_ends": unknown} if unknown else {}),
    )
