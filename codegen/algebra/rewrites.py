"""What each function does as its main argument nears a limit, as tables.

`GAPS` holds exact identities for f(y) - f(limit), in which nothing cancels but y - limit, which is
lowered in its turn. `LEADING` holds approximations, each with the size of its relative error.
`COMPLEMENTS` holds (c, c - f) for a function f, where that difference is a function too.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ogive.codegen.algebra.asymptotes import MINUS_INFINITY, is_finite
from ogive.codegen.algebra.constructors import call, cos, exp, log, sin, sqrt, switch
from ogive.codegen.algebra.expressions import INFINITY, ONE, PI, ZERO, Expr


@dataclass(frozen=True)
class Gap:
    """`form` takes the function's arguments, and then the limit if `at` is None: any finite one."""

    op: str
    at: Expr | None
    form: Callable[..., Expr]


@dataclass(frozen=True)
class Leading:
    """`form` takes the function's arguments, and gives (approximation, relative error)."""

    op: str
    at: Expr
    form: Callable[..., tuple[Expr, Expr]]


def _atan_gap(y: Expr, at: Expr) -> Expr:
    """By the tangent of half the difference, which holds whatever the signs."""
    return 2 * call("atan", (y - at) / (sqrt(1 + y**2) * sqrt(1 + at**2) + 1 + y * at))


GAPS = (
    Gap("log", None, lambda v, at: log(v / at)),
    Gap("sqrt", None, lambda v, at: (v - at) / (sqrt(v) + sqrt(at))),
    Gap("sin", None, lambda y, at: 2 * cos((y + at) / 2) * sin((y - at) / 2)),
    Gap("cos", None, lambda y, at: -2 * sin((y + at) / 2) * sin((y - at) / 2)),
    Gap("atan", None, _atan_gap),
    Gap("atan", INFINITY, lambda y: -call("acot", y)),
    Gap("atan", MINUS_INFINITY, lambda y: call("acot", -y)),
    Gap("erf", INFINITY, lambda y: -call("erfc", y)),
    Gap("erf", MINUS_INFINITY, lambda y: call("erfc", -y)),
    Gap("erfc", ZERO, lambda y: -call("erf", y)),
    Gap("erfc", MINUS_INFINITY, lambda y: -call("erfc", -y)),
    Gap("gamma_p", INFINITY, lambda a, z: -call("gamma_q", a, z)),
    Gap("gamma_q", ZERO, lambda a, z: -call("gamma_p", a, z)),
    Gap("beta_i", ONE, lambda a, b, z, rest: -call("beta_i", b, a, rest, z)),
    Gap("stage_sf", ZERO, lambda *given: -call("stage_cdf", *given)),
    Gap("stage_cdf", INFINITY, lambda *given: -call("stage_sf", *given)),
)


COMPLEMENTS: dict[str, Callable[..., list[tuple[int, Expr]]]] = {
    "erf": lambda y: [(1, call("erfc", y)), (-1, -call("erfc", -y))],
    "erfc": lambda y: [(2, call("erfc", -y)), (1, call("erf", y))],
    "gamma_p": lambda a, z: [(1, call("gamma_q", a, z))],
    "gamma_q": lambda a, z: [(1, call("gamma_p", a, z))],
    "beta_i": lambda a, b, z, rest: [(1, call("beta_i", b, a, rest, z))],
}


def _small_gamma(a: Expr, z: Expr) -> Expr:
    return exp(a * log(z) - call("lgamma", a + 1))


def _small_beta(a: Expr, b: Expr, z: Expr) -> Expr:
    return exp(a * log(z) + call("lgamma", a + b) - call("lgamma", a + 1) - call("lgamma", b))


def _if_positive(y: Expr, error: Expr) -> Expr:
    """An error that is small for large y of either sign, where only one sign will do."""
    return switch(y, ONE, ONE, error)


LEADING = (
    Leading("expm1", ZERO, lambda y: (y, y)),
    Leading("expm1", MINUS_INFINITY, lambda y: (-ONE, exp(y))),
    Leading("expm1", INFINITY, lambda y: (exp(y), exp(-y))),
    Leading("log_near", ONE, lambda v, excess: (excess, excess)),
    Leading("sin", ZERO, lambda y: (y, y**2)),
    Leading("cos", ZERO, lambda y: (ONE, y**2)),
    Leading("atan", ZERO, lambda y: (y, y**2)),
    Leading("atan", INFINITY, lambda y: (PI / 2, _if_positive(y, 1 / y))),
    Leading("acot", INFINITY, lambda y: (1 / y, _if_positive(y, y**-2))),
    Leading("acot", MINUS_INFINITY, lambda y: (PI, _if_positive(-y, 1 / y))),
    Leading("erf", ZERO, lambda y: (2 * y / sqrt(PI), y**2)),
    Leading("erf", INFINITY, lambda y: (ONE, call("erfc", y))),
    Leading("erfc", ZERO, lambda y: (ONE, 2 * y)),
    Leading("erfc", INFINITY, lambda y: (exp(-(y**2)) * call("erfcx", y), ZERO)),
    Leading("erfc", MINUS_INFINITY, lambda y: (2 * ONE, call("erfc", -y))),
    Leading("lambertw", ZERO, lambda z: (z, z)),
    Leading("gamma_p", ZERO, lambda a, z: (_small_gamma(a, z), z)),
    Leading("gamma_p", INFINITY, lambda a, z: (ONE, call("gamma_q", a, z))),
    Leading("gamma_q", ZERO, lambda a, z: (ONE, call("gamma_p", a, z))),
    Leading("beta_i", ZERO, lambda a, b, z, _: (_small_beta(a, b, z), (b + 1) * z)),
    Leading("beta_i", ONE, lambda a, b, z, rest: (ONE, call("beta_i", b, a, rest, z))),
    Leading("stage_cdf", INFINITY, lambda *given: (ONE, call("stage_sf", *given))),
    Leading("stage_sf", ZERO, lambda *given: (ONE, call("stage_cdf", *given))),
)


def gap(atom: Expr, at: Expr | None) -> Expr | None:
    """The atom less its limit, where its main argument tends to `at`."""
    for row in GAPS:
        if row.op == atom.op and at is not None:
            if row.at is at:
                return row.form(*atom.args)
            if row.at is None and is_finite(at):
                return row.form(*atom.args, at)
    return None


def leading(atom: Expr, at: Expr | None) -> tuple[Expr, Expr] | None:
    rows = (row for row in LEADING if row.op == atom.op and row.at is at)
    return next((row.form(*atom.args) for row in rows), None)
