"""Exact proof of an identity, where one comes quickly. It only ever adds to a numerical verdict.

Each power, exponential and function is treated as an unknown, and the difference of the two
sides must then vanish as a rational function. That is sound whatever the unknowns are, because
the only laws used are b^(u + v) = b^u*b^v and b^(n*u) = (b^u)^n for an integer n.
"""

import sympy
from sympy import Add, Expr, Mul, Sum

from ogive.derivations.papers.claims import Claim
from ogive.derivations.symbolic.to_sympy import Translator
from ogive.derivations.timelimit import attempt
from ogive.verification.sampling import plans

SECONDS = 1.0

_NUMERICAL = {
    *("integral", "expectation", "root", "inverse", "least", "argmax", "likeliest", "limit"),
    *("compositions", "recurrence", "rounded"),
}


def is_proved(claim: Claim) -> bool:
    ops = {node.op for node in plans.nodes_of(claim)}
    if ops & _NUMERICAL or plans.has_series(claim) or any(r.op != "=" for r in claim.relations):
        return False

    def prove() -> bool:
        translate = Translator(claim.variables)
        return all(
            _vanishes(translate(left) - translate(right))
            for left, right in (r.args for r in claim.relations)
        )

    return bool(attempt(SECONDS, prove))


def _vanishes(difference: Expr) -> bool:
    if difference == 0:
        return True
    unknowns: dict[Expr, Expr] = {}
    rational = _rational(_summand(difference), unknowns)
    return bool(sympy.sfield(rational, domain=sympy.QQ)[1] == 0)


def _summand(total: Expr) -> Expr:
    """A term whose sum is `total`, if that is linear in sums over one range; else `total`."""
    sums = sorted(total.atoms(Sum), key=sympy.default_sort_key)
    if (
        not sums
        or len({each.limits[-1][1:] for each in sums}) > 1
        or any(len(each.limits) > 1 or each.function.has(Sum) for each in sums)
    ):
        return total
    _, first, last = sums[0].limits[0]
    index = sympy.Dummy(integer=True)

    def term(part: Expr) -> Expr | None:
        if not part.has(Sum):
            return part / (last - first + 1)
        if isinstance(part, Sum):
            return part.function.xreplace({part.limits[0][0]: index})
        inner = [arg for arg in part.args if part.is_Add or arg.has(Sum)]
        if not (part.is_Add or (part.is_Mul and len(inner) == 1)):
            return None
        terms = list(map(term, inner))
        if None in terms:
            return None
        return (
            Add(*terms)
            if part.is_Add
            else Mul(*terms, *(arg for arg in part.args if arg is not inner[0]))
        )

    summand = term(total) if (last - first).is_nonnegative else None
    return total if summand is None else summand


def _rational(expression: Expr, unknowns: dict[Expr, Expr]) -> Expr:
    def unknown(key: Expr) -> Expr:
        return unknowns.setdefault(key, sympy.Dummy())

    if expression.is_Rational or expression.is_Symbol:
        return expression
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_rational(arg, unknowns) for arg in expression.args))
    if expression.is_Pow or isinstance(expression, sympy.exp):
        base, exponent = expression.as_base_exp()
        factors = []
        for term in Add.make_args(_canonical(exponent)):
            count, rest = term.as_coeff_Mul()
            whole, part = divmod(count, 1)
            unit = _rational(base, unknowns) if rest == 1 else unknown((_canonical(base), rest))
            factors.append(unit**whole * (unknown((_canonical(base), part * rest)) if part else 1))
        return Mul(*factors)
    if expression.has(sympy.nan, sympy.zoo, sympy.oo):
        raise ValueError("not a finite expression")
    return unknown(_canonical(expression))


def _canonical(expression: Expr) -> Expr:
    return sympy.expand(expression, power_base=False, multinomial=False)
