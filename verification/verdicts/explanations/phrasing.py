"""A condition as a person would write it: c*k > r, rather than k - r/c > 0."""

from collections.abc import Iterable

import sympy
from sympy import Add, Expr, Mul

from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.to_sympy import Translator


def phrased(condition: Node, variables: Iterable[Variable]) -> str:
    """The text of a comparison by `>`, or of several joined by `or`."""
    translate = Translator(variables)
    tests = condition.args if condition.op == "or" else [condition]
    return " or ".join(_positive(translate(t.args[0]) - translate(t.args[1])) for t in tests)


def _positive(gap: Expr) -> str:
    terms = Add.make_args(_without_factors(gap))
    high = Add(*(term for term in terms if not term.could_extract_minus_sign()))
    low = Add(*(-term for term in terms if term.could_extract_minus_sign()))
    left, sign, right = (low, "<", high) if high.is_number else (high, ">", low)
    if right.is_number:
        shift, left = left.as_coeff_Add()
        scale, left = left.as_coeff_Mul()
        right = (right - shift) / scale
    return f"{formula_text(left)} {sign} {formula_text(right)}"


def _without_factors(gap: Expr) -> Expr:
    """The gap cleared of positive denominators and factors, where that leaves a plain sum."""
    factors = [each for each in Mul.make_args(sympy.together(gap)) if not each.is_positive]
    cleared = Mul(*factors)
    is_plainer = cleared.is_Add and sympy.count_ops(cleared) <= sympy.count_ops(gap)
    return cleared if is_plainer else gap
