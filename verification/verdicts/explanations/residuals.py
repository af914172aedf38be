"""Recognising the ratio or the difference of a claim's two sides as a simple formula."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations, product

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, Node, call, symbol
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import Number, accuracy, as_fraction, ball, magnitude, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.points import Point

MIN_POINTS = 4
_TOLERANCE = 1e-9


def simple_factors(names: Sequence[str]) -> dict[str, Node]:
    """The factors that tend to go missing, by their text."""
    factors = {name: symbol(name) for name in names}
    for name in names:
        v = symbol(name)
        factors |= {
            f"({name} + 1)": tree.add(v, ONE),
            f"({name} - 1)": tree.subtract(v, ONE),
            f"{name}^3": call("pow", v, tree.number(3)),
            f"{name}^4": call("pow", v, tree.number(4)),
            f"sqrt({name})": call("sqrt", v),
            f"Gamma({name})": call("Gamma", v),
            f"Gamma({name} + 1)": call("Gamma", tree.add(v, ONE)),
            f"exp({name})": call("exp", v),
            f"log({name})": call("log", v),
            f"(1 - exp(-{name}))": tree.complement(call("exp", tree.negate(v))),
        }
    for a, b in combinations(names, 2):
        factors[f"({a} + {b})"] = tree.add(symbol(a), symbol(b))
    for a, b in permutations(names, 2):
        factors[f"{a}^{b}"] = call("pow", symbol(a), symbol(b))
    return factors | {
        "pi": Node("pi"),
        "sqrt(pi)": call("sqrt", Node("pi")),
        "sqrt(2)": call("sqrt", tree.number(2)),
        "log(2)": call("log", tree.number(2)),
        "euler_gamma": Node("euler_gamma"),
    }


def recognised(
    values: Sequence[Number], points: Sequence[Point], factors: dict[str, Node]
) -> Iterator[str]:
    """Products of a fraction and up to two factors that take these values at these points."""
    target = _as_floats(values)
    if target is None or len(points) < MIN_POINTS:
        return
    columns = {text: column for text, node in factors.items() if (column := _column(node, points))}
    powers = list(product(columns, (1, -1)))

    def rest(chosen: Sequence[tuple[str, int]], k: int) -> float:
        return target[k] / math.prod(columns[text][k] ** n for text, n in chosen)

    def is_always(value: float, chosen: Sequence[tuple[str, int]]) -> bool:
        others = range(1, len(target))
        return all(math.isclose(rest(chosen, k), value, rel_tol=_TOLERANCE) for k in others)

    for count in range(3):
        for chosen in combinations_with_replacement(powers, count):
            if abs(constant := rest(chosen, 0)) < 1000 and is_always(constant, chosen):
                fraction = Fraction(constant).limit_denominator(64)
                if is_always(float(fraction), chosen):
                    yield _product_text(fraction, chosen)


def _as_floats(values: Sequence[Number]) -> list[float] | None:
    try:
        balls = [ball(real(value)) for value in values]
    except NoValue:
        return None
    if all(accuracy(each) > 34 and abs(magnitude(each)) < 300 for each in balls):
        return [float(as_fraction(each)) for each in balls]
    return None


def _column(factor: Node, points: Sequence[Point]) -> list[float] | None:
    try:
        return _as_floats([evaluate(factor, point, Effort(48, 10_000)) for point in points])
    except NoValue:
        return None


def _product_text(fraction: Fraction, chosen: Sequence[tuple[str, int]]) -> str:
    top, bottom = ([text for text, n in chosen if n == sign] for sign in (1, -1))
    if abs(fraction.numerator) != 1 or not top:
        top.insert(0, str(abs(fraction.numerator)))
    if fraction.denominator != 1:
        bottom.insert(0, str(fraction.denominator))
    top, bottom = (
        [f"{each[0]}^2"] if len(each) == 2 and each[0] == each[1] and "^" not in each[0] else each
        for each in (top, bottom)
    )
    below = "" if not bottom else f"/{bottom[0]}" if len(bottom) == 1 else f"/({'*'.join(bottom)})"
    return f"{'-' * (fraction < 0)}{'*'.join(top)}{below}"
