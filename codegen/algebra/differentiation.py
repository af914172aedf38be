"""Derivatives, from one table of the partial derivatives of each function."""

from collections.abc import Callable
from functools import lru_cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.constructors import call, exp, log, sqrt
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    distributed,
    parts,
    terms,
)
from ogive.codegen.algebra.polynomials import expanded, factored


class NoDerivative(Exception):
    """The derivative has no closed form in the primitive functions."""


def _gamma_slope(a: Expr, z: Expr) -> Expr:
    return exp(a * log(z) - z - call("lgamma", a)) / z


def _beta_slope(a: Expr, b: Expr, z: Expr, rest: Expr) -> Expr:
    log_beta = call("lgamma", a) + call("lgamma", b) - call("lgamma", a + b)
    return exp(a * log(z) + b * log(rest) - log_beta) / (z * rest)


def _lambert_slope(w: Expr) -> Expr:
    return exp(-w) / (1 + w)


# The derivative by each argument in turn, or None where there is none in closed form.
PARTIALS: dict[str, Callable[..., tuple[Expr | None, ...]]] = {
    "exp": lambda y: (exp(y),),
    "expm1": lambda y: (exp(y),),
    "log": lambda v: (1 / v,),
    "sqrt": lambda v: (1 / (2 * sqrt(v)),),
    "sin": lambda y: (fn.cos(y),),
    "cos": lambda y: (-fn.sin(y),),
    "atan": lambda y: (1 / (1 + y**2),),
    "acot": lambda y: (-1 / (1 + y**2),),
    "erf": lambda y: (2 * exp(-(y**2)) / sqrt(PI),),
    "erfc": lambda y: (-2 * exp(-(y**2)) / sqrt(PI),),
    "erfcx": lambda y: (2 * y * call("erfcx", y) - 2 / sqrt(PI),),
    "lgamma": lambda a: (call("polygamma", ZERO, a),),
    "polygamma": lambda order, a: (None, call("polygamma", order + ONE, a)),
    "gamma_p": lambda a, z: (None, _gamma_slope(a, z)),
    "gamma_q": lambda a, z: (None, -_gamma_slope(a, z)),
    "log_gamma_p": lambda a, z: (None, _gamma_slope(a, z) / exp(call("log_gamma_p", a, z))),
    "log_gamma_q": lambda a, z: (None, -_gamma_slope(a, z) / exp(call("log_gamma_q", a, z))),
    # The last argument is 1 - z, so the derivative by z answers for both.
    "beta_i": lambda a, b, z, rest: (None, None, _beta_slope(a, b, z, rest), ZERO),
    "eix": lambda y: (1 / y - call("eix", y),),
    "zeta": lambda s, a: (None, -s * call("zeta", s + 1, a)),
    "lambertw": lambda z: (_lambert_slope(call("lambertw", z)),),
    "lambertw_lower": lambda z: (_lambert_slope(call("lambertw_lower", z)),),
    "hyp1f1": lambda a, b, z: (None, None, a / b * call("hyp1f1", a + 1, b + 1, z)),
    "hyp2f1": lambda a, b, c, z: (*[None] * 3, a * b / c * call("hyp2f1", a + 1, b + 1, c + 1, z)),
}


@lru_cache(maxsize=1 << 14)
def derivative(expr: Expr, by: Expr, multiplied_out: bool = False) -> Expr:
    """The derivative, with common factors drawn out at every step or else as a sum of monomials."""
    if by.label not in expr.free:
        return ZERO

    def slope(inner: Expr) -> Expr:
        return derivative(inner, by, multiplied_out)

    def times(left: Expr, right: Expr) -> Expr:
        if multiplied_out:
            return add(*(distributed(term, right) for term in terms(left)))
        return left * right

    def gathered(*pieces: Expr) -> Expr:
        return add(*pieces) if multiplied_out else factored(add(*pieces))

    match expr.op, expr.args:
        case "symbol", _:
            return ONE
        case "sum", _:
            return gathered(*map(slope, expr.args))
        case "product", _:
            powers = parts(expr)[1].items()
            return gathered(
                *(times(_others(expr, atom) * n, _inner(atom, slope)) for atom, n in powers)
            )
        case "log_near", (v, excess):
            shorter = min(slope(v), slope(excess), key=lambda each: len(terms(each)))
            return times(1 / v, shorter)
        case "switch", (test, *branches):
            return fn.switch(test, *map(slope, branches))
        case "total", (body, index):
            return gathered(fn.total(slope(body), index))
        case "log_total", (logs, index):
            return fn.total(times(call("share", logs, index), _by_index(slope(logs), index)), index)
        case "share", (logs, index):
            return times(
                expr, _by_index(slope(logs), index) - slope(call("log_total", logs, index))
            )
        case "stage_cdf" | "stage_sf", (rates, time, _) if by.label not in rates.free:
            density = call("stage_pdf", *expr.args) / time
            return times(density if expr.op == "stage_cdf" else -density, slope(time))
        case op, (body, first, last, variable) if op in ACCUMULATIONS:
            pieces = [call(op, slope(body), first, last, variable)]
            for side, end in ((-1, first), (1, last)):
                if op == "area" and by.label in end.free:
                    pieces.append(times(side * fn.substituted(body, {variable: end}), slope(end)))
            return gathered(*pieces)
        case op, args if op in PARTIALS:
            pieces = []
            for partial, arg in zip(PARTIALS[op](*args), args, strict=True):
                if by.label in arg.free:
                    if partial is None:
                        raise NoDerivative(op)
                    pieces.append(times(partial, slope(arg)))
            return gathered(*pieces)
    raise NoDerivative(expr.op)


def _by_index(total: Expr, index: Expr) -> Expr:
    """With factors such as n - i multiplied out, so that few distinct sums remain."""
    return expanded(total, lambda atom: index in atom.args)


def _others(monomial: Expr, atom: Expr) -> Expr:
    """What multiplies the derivative of an atom, or of its exponent if it is an exponential."""
    return monomial if atom.op == "exp" else monomial / atom


def _inner(atom: Expr, slope: Callable[[Expr], Expr]) -> Expr:
    return slope(atom.args[0] if atom.op == "exp" else atom)
