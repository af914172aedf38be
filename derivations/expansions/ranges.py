"""Conditions of convergence, as narrower domains where they concern one parameter."""

from collections.abc import Iterable

import sympy
from sympy import Expr, Interval

from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.printing import formula_text, is_negated
from ogive.derivations.timelimit import attempt

_SECONDS = 2


def ranges(
    of: Distribution, ratios: Iterable[Expr], positives: Iterable[Expr]
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The `where` and `given` that keep each ratio in (-1, 1), and the others positive."""
    declared = {}
    for symbol, parameter in zip(of.parameters, of.definition.parameters, strict=True):
        domain = parameter.domain
        if not domain.free:
            declared[symbol] = Interval(
                *of.ends(domain), not domain.lower_closed, not domain.upper_closed
            )
    narrowed, given = dict(declared), []
    conditions = [(f"abs({formula_text(r)}) < 1", [1 - r, 1 + r]) for r in sympy.ordered(ratios)]
    conditions += [(_positive_text(each), [each]) for each in positives if not each.is_positive]
    for text, parts in conditions:
        symbol, *others = parts[0].free_symbols
        solved = (
            None if others or symbol not in narrowed else _solved(parts, symbol, narrowed[symbol])
        )
        if isinstance(solved, Interval):
            narrowed[symbol] = solved
        elif text not in given:
            given.append(text)
    where = {str(name): _text(each) for name, each in narrowed.items() if each != declared[name]}
    return where, tuple(given)


def _solved(positives: list[Expr], symbol: Expr, within: Interval) -> sympy.Set | None:
    real = sympy.Dummy(real=True)
    tests = [each.xreplace({symbol: real}) > 0 for each in positives]
    return attempt(
        _SECONDS, lambda: sympy.Intersection(*(sympy.solveset(t, real, within) for t in tests))
    )


def _positive_text(expr: Expr) -> str:
    negative, positive = sympy.sift(sympy.Add.make_args(expr), is_negated, binary=True)
    return f"{formula_text(sympy.Add(*positive))} > {formula_text(-sympy.Add(*negative))}"


def _text(interval: Interval) -> str:
    ends = f"{formula_text(interval.start)}, {formula_text(interval.end)}"
    return f"{'(' if interval.left_open else '['}{ends}{')' if interval.right_open else ']'}"
