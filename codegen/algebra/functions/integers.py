"""Rounding to integers, and the numbers of combinatorics."""

import math

from ogive.codegen.algebra.constructors import call, switch
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ONE,
    ZERO,
    Expr,
    add,
    distributed,
    number,
    parts,
    terms,
)
from ogive.codegen.algebra.records import (
    POSITIVE,
    Function,
    Substitute,
    monotone,
)
from ogive.codegen.runtime.special import (
    integers,
)


def _floor(y: Expr) -> Expr:
    """floor(n/d) is taken half a step away from where a rounding of 1/d could change it."""
    whole = add(*(math.floor(term.label) for term in terms(y) if term.op == "number"))
    rest = y - whole
    denominator = math.lcm(*(parts(term)[0].denominator for term in terms(rest)))
    steps = call("floor", distributed(denominator, rest))
    return whole + (steps if denominator == 1 else call("floor", (steps + ONE / 2) / denominator))


RECORDS = (
    Function(
        "floor(y)",
        meaning=_floor,
        primitive=integers.floor,
        partials=lambda y: (ZERO,),
        exact=lambda y: number(math.floor(y.label)) if y.op == "number" else None,
        bounds=monotone(lambda y: y // 1 if math.isfinite(y) else y),
        # A limit at a step depends on the side that it is approached from.
        is_continuous=False,
        limits={-INFINITY: -INFINITY, INFINITY: INFINITY},
        is_sensitive=True,
    ),
    Function("ceil(y)", meaning=lambda y: -_floor(-y)),
    Function("sign(y)", meaning=lambda y: switch(y, -ONE, ZERO, ONE)),
    Function(
        "rf(z, n)",
        substitutes=(
            Substitute(
                "if(z > 0, Gamma(z + n)/Gamma(z), (-1)^n*Gamma(1 - z)/Gamma(1 - z - n))",
                ever="z <= 0",
                always="n = floor(n)",
            ),
            Substitute("Gamma(z + n)/Gamma(z)"),
        ),
    ),
    Function(
        "fac2(n)",
        substitutes=(
            Substitute("2^(n/2)*(pi/2)^(((-1)^n - 1)/4)*Gamma(n/2 + 1)", always="n = floor(n)"),
            Substitute("2^(n/2)*(pi/2)^((cos(pi*n) - 1)/4)*Gamma(n/2 + 1)"),
        ),
    ),
    Function("stirling1(n, k)", primitive=integers.stirling1),
    Function("stirling2(n, k)", primitive=integers.stirling2, bounds=POSITIVE),
    Function("bernoulli(n)", primitive=integers.bernoulli),
)
