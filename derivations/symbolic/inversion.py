"""The quantile function in closed form, by undoing a CDF one layer at a time."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import sympy
from sympy import Expr

from ogive.derivations.symbolic.opaque import baseline_of
from ogive.derivations.symbolic.rearrangements import factored, merged

Values = dict[Expr, Expr]

# Every real solution u of f(u) = y. The right one is chosen by trying numbers.
_INVERSES: dict[type, Callable[[Expr], list[Expr]]] = {
    sympy.exp: lambda y: [-sympy.log(1 / y) if _is_reciprocal(y) else sympy.log(y)],
    sympy.log: lambda y: [sympy.exp(y)],
    sympy.sin: lambda y: [sympy.asin(y), sympy.pi - sympy.asin(y)],
    sympy.cos: lambda y: [sympy.acos(y), -sympy.acos(y)],
    sympy.tan: lambda y: [sympy.atan(y)],
    sympy.asin: lambda y: [sympy.sin(y)],
    sympy.acos: lambda y: [sympy.cos(y)],
    sympy.atan: lambda y: [sympy.tan(y)],
    sympy.sinh: lambda y: [sympy.log(y + sympy.sqrt(y**2 + 1))],
    sympy.cosh: lambda y: [sympy.log(y + sympy.sqrt(y**2 - 1))],
    sympy.tanh: lambda y: [sympy.log((1 + y) / (1 - y)) / 2],
    sympy.asinh: lambda y: [sympy.sinh(y)],
    sympy.acosh: lambda y: [sympy.cosh(y)],
    sympy.atanh: lambda y: [sympy.tanh(y)],
    sympy.sec: lambda y: [sympy.acos(1 / y), -sympy.acos(1 / y)],
    sympy.csc: lambda y: [sympy.asin(1 / y), sympy.pi - sympy.asin(1 / y)],
    sympy.cot: lambda y: [sympy.pi / 2 - sympy.atan(y)],
    sympy.sech: lambda y: [sympy.acosh(1 / y), -sympy.acosh(1 / y)],
    sympy.csch: lambda y: [sympy.asinh(1 / y)],
    sympy.coth: lambda y: [sympy.atanh(1 / y)],
}

_MAX_CANDIDATES = 16
_DIGITS = 50


def invert(
    cdf: Expr, x: Expr, p: Expr, trials: Sequence[Values], *, is_probability: bool = True
) -> Expr | None:
    """The solution of cdf(x) = p that returns x at each of the `trials`, if one is found."""
    for candidate in itertools.islice(_solutions(cdf, p, x), _MAX_CANDIDATES):
        outcomes = [_returns_x(candidate, cdf, x, p, each, is_probability) for each in trials]
        if False not in outcomes and outcomes.count(True) >= 3:
            return candidate
    return None


def _solutions(expr: Expr, y: Expr, x: Expr) -> Iterator[Expr]:
    if expr == x:
        yield y
        return
    for inner, target in _outer_layer(expr, y, x):
        yield from _solutions(inner, target, x)


def _outer_layer(expr: Expr, y: Expr, x: Expr) -> list[tuple[Expr, Expr]]:
    """Simpler equations that `expr = y` may amount to."""
    moving = [arg for arg in expr.args if arg.has(x)]
    if len(moving) > 1:
        return _repeated_piece(expr, y, x) if expr.is_Add or expr.is_Mul else []
    (inner,) = moving
    if expr.is_Add:
        return [(inner, y - (expr - inner))]
    if expr.is_Mul:
        return [(inner, y / expr.as_independent(x, as_Add=False)[0])]
    if expr.is_Pow and inner == expr.exp:
        return [(inner, sympy.log(y) / sympy.log(expr.base))]
    if expr.is_Pow:
        root = y ** (1 / expr.exp)
        return [(inner, root), (inner, -root)] if expr.exp.is_even else [(inner, root)]
    if baseline := baseline_of(expr):
        return [(inner, baseline.quantile(y))]
    return [(inner, target) for target in _INVERSES.get(type(expr), lambda _: [])(y)]


def _repeated_piece(expr: Expr, y: Expr, x: Expr) -> list[tuple[Expr, Expr]]:
    """Solve for the largest piece u of which `expr` is a function, where x appears twice."""
    constant, rest = expr.as_independent(x)
    if constant != expr.identity:
        return [(rest, y - constant if expr.is_Add else y / constant)]
    u, level = sympy.Dummy("u", positive=True), sympy.Dummy("level")
    pieces = {piece for piece in sympy.preorder_traversal(expr) if piece.has(x) and piece != expr}
    for piece in reversed(list(sympy.ordered(pieces))):
        outer = expr.subs(piece, u)
        if not outer.has(x) and (roots := _roots(outer, u, level)):
            return [(piece, root.subs(level, y)) for root in roots]
    return []


def _roots(expr: Expr, u: Expr, y: Expr) -> list[Expr]:
    """Solutions of a linear or quadratic equation in u, or of (a + b*u)*exp(c*u) = y."""
    if expr.is_rational_function(u):
        polynomial = sympy.Poly(sympy.together(expr - y).as_numer_denom()[0], u)
        match [sympy.factor_terms(each) for each in polynomial.all_coeffs()]:
            case [b, c]:
                return [merged(-c, 1 / b)]
            case [a, b, c] if a.is_number:
                radical = sympy.sqrt(factored((b / (2 * a)) ** 2 - c / a))
                return [-b / (2 * a) - radical, -b / (2 * a) + radical]
            case [a, b, c]:
                # This form of the roots stays finite where a vanishes.
                radical = sympy.sqrt(factored(b**2 - 4 * a * c))
                return [2 * c / (-b - radical), 2 * c / (-b + radical)]
        return []
    exponentials = [each for each in expr.atoms(sympy.exp) if each.has(u)]
    if len(exponentials) != 1:
        return []
    line, exponent = expr / exponentials[0], exponentials[0].exp
    b, c = line.diff(u), exponent.diff(u)
    if b.has(u) or c.has(u) or b == 0:
        return []
    shift = sympy.cancel(line.subs(u, 0) / b)
    argument = c * y / b * sympy.exp(sympy.cancel(c * shift) - exponent.subs(u, 0))
    return [sympy.LambertW(argument, branch) / c - shift for branch in (0, -1)]


def _is_reciprocal(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp == -1)


def _returns_x(
    candidate: Expr, cdf: Expr, x: Expr, p: Expr, values: Values, is_probability: bool
) -> bool | None:
    """Whether candidate(cdf(x)) is x; None where the CDF is too near 0 or 1 to tell."""
    floats = {
        key: value if key.is_integer else value.evalf(_DIGITS) for key, value in values.items()
    }
    level = cdf.xreplace(floats).evalf(_DIGITS)
    if not (level.is_Float and (not is_probability or 1e-12 < level < 1 - 1e-12)):
        return None
    error = abs(candidate.xreplace({**floats, p: level}).evalf(_DIGITS) - floats[x])
    return bool(error.is_Number and error.is_finite and error <= 1e-20 * (1 + abs(floats[x])))
