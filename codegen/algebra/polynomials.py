"""Rearrangements of a sum that use nothing but the algebra of its atoms."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ogive.codegen.algebra.constructors import exp
from ogive.codegen.algebra.expressions import (
    ONE,
    ZERO,
    Expr,
    Powers,
    add,
    distributed,
    exponent,
    ordered,
    parts,
    product,
    split,
    terms,
    walk,
)

MOST_TERMS = 48
_HIGHEST_DEGREE = 8

Test = Callable[[Expr], Any]


def common_factor(total: Expr, denominators: Test = lambda _: False) -> tuple[Expr, Expr]:
    """(factor, rest) with the atoms that all terms share, and the chosen denominators, in front."""
    factor = _shared(terms(total), denominators)
    return factor, distributed(factor**-1, total)


def _shared(monomials: Sequence[Expr], denominators: Test = lambda _: False) -> Expr:
    rows = [parts(each)[1] for each in monomials]
    common: Powers = {}
    for atom in {atom for row in rows for atom in row}:
        powers = [row.get(atom, 0) for row in rows]
        if min(powers) > 0 or (atom.op != "exp" and (max(powers) < 0 or denominators(atom))):
            common[atom] = min(powers)
        elif max(powers) < 0:
            # The largest of several decaying exponentials leaves a rest that cannot overflow.
            common[atom] = max(powers)
    return product(1, common)


def gathered(monomials: Sequence[Expr]) -> Expr:
    """Their sum, with what they share drawn out before a lone sum among them can dissolve."""
    factor = _shared(monomials)
    return factor * factored(add(*(each / factor for each in monomials)))


def factored(total: Expr) -> Expr:
    if total.op != "sum":
        return total
    factor, rest = common_factor(total)
    return factor * rest


def grouped(expr: Expr) -> Expr:
    """With each factor such as a*c + a - c - 1 written (a - 1)*(c + 1), which cannot cancel."""
    for total, power in parts(expr)[1].items():
        for atom in ordered(each for each in walk(total) if each.op == "symbol"):
            holding = add(*(term for term in terms(total) if parts(term)[1].get(atom) == 1))
            rest = total - holding
            ratio = distributed(1 / atom, holding) / rest if rest.op == "sum" else ZERO
            if ratio.op == "number" and ratio is not ZERO:
                return grouped(expr * (rest * (ratio * atom + 1) / total) ** int(power))
    return expr


def _multiplied_out(total: Expr, atom: Expr) -> Expr:
    pieces = []
    for term in terms(total):
        power = max(0, int(parts(term)[1].get(atom, 0)))
        piece = term / atom**power if power else term
        for _ in range(power):
            piece = add(*(distributed(each, atom) for each in terms(piece)))
        pieces.append(piece)
    return add(*pieces)


def _inner_sums(total: Expr, chosen: Test) -> list[Expr]:
    found = {
        atom
        for term in terms(total)
        for atom, power in parts(term)[1].items()
        if atom.op == "sum" and 0 < power <= _HIGHEST_DEGREE and chosen(atom)
    }
    return ordered(found)


def expanded(total: Expr, chosen: Test) -> Expr:
    """With the chosen sums multiplied out, outermost first, as far as that stays small."""
    while (inner := _inner_sums(total, chosen)) and len(terms(total)) <= MOST_TERMS:
        total = _multiplied_out(total, inner[-1])
    return total


def unfoldings(total: Expr, chosen: Test) -> Iterator[tuple[Expr, Expr]]:
    """The sum as (factor, rest), ever further over one denominator and multiplied out."""
    factor, rest = common_factor(total)
    while len(terms(rest)) <= MOST_TERMS:
        yield factor, rest
        if rest.op != "sum":
            return
        more, cleared = common_factor(rest, chosen)
        if more is ONE:
            inner = _inner_sums(rest, chosen)
            if not inner:
                return
            more, cleared = common_factor(_multiplied_out(rest, inner[-1]))
        factor, rest = factor * more, cleared


def is_zero(expr: Expr) -> bool:
    """Whether multiplying out shows it to be zero."""
    if expr.op == "product":
        return any(power > 0 and is_zero(atom) for atom, power in parts(expr)[1].items())
    if expr.op != "sum":
        return expr is ZERO
    with suppress(ArithmeticError):
        value, size = _sampled(expr)
        if abs(value) > 1e-9 * size:
            return False
    return any(rest is ZERO for _, rest in unfoldings(expr, lambda _: True))


@lru_cache(maxsize=1 << 12)
def _sampled(expr: Expr) -> tuple[complex, float]:
    """Its value with arbitrary numbers for the atoms, and the size of what was added up in it.

    That shows most sums not to be zero far sooner than multiplying out does.
    """
    if expr.op == "sum":
        values, sizes = zip(*map(_sampled, expr.args), strict=True)
        return sum(values), sum(sizes)
    if expr.op in ("number", "product"):
        scale, powers = parts(expr)
        value, size = complex(scale), abs(float(scale))
        for atom, power in powers.items():
            base, height = _sampled(atom)
            value *= base ** float(power)
            size *= (height if power > 0 else abs(base)) ** float(power)
        return value, size
    if expr.op == "sqrt":
        value, size = _sampled(expr.args[0])
        return value**0.5, size**0.5
    if expr.op == "exp" and expr.args[0].op in ("log", "log_near"):
        return _sampled(expr.args[0].args[0])
    arbitrary = 1 + int.from_bytes(expr.key[2]) / 2**64
    return complex(arbitrary), arbitrary


def with_equal_exponents(total: Expr) -> Expr:
    """With exponentials that are equal but for their spelling spelt alike."""
    seen: list[Expr] = []
    pieces = []
    for term in terms(total):
        rest, y = exponent(term)
        same = next((each for each in seen if each.free == y.free and is_zero(y - each)), y)
        seen.append(same)
        pieces.append(rest * exp(same))
    return add(*pieces)


def collected(total: Expr, varies: Test) -> dict[Expr, Expr]:
    """The coefficient of each monomial in the atoms that vary."""
    groups = defaultdict(list)
    for term in terms(total):
        constant, varying = split(term, varies)
        groups[varying].append(constant)
    return {varying: gathered(constants) for varying, constants in groups.items()}


def pieces(total: Expr, varies: Test) -> list[Expr]:
    """Its terms with like ones gathered. All that do not vary are one piece, which comes first."""
    groups = collected(total, varies)
    constant = add(*(term for term in terms(total) if not varies(term)))
    varying = [groups[each] * each for each in ordered(groups) if each is not ONE]
    return varying if constant is ZERO else [constant, *varying]


def in_one_atom(coefficients: dict[Expr, Expr]) -> tuple[Expr, list[Expr]] | None:
    """(u, c) for a sum that is c[0] + c[1]*u + c[2]*u^2 + ...."""
    rows = [parts(monomial)[1] for monomial in coefficients]
    atoms = {atom for row in rows for atom in row}
    if len(atoms) != 1:
        return None
    (atom,) = atoms
    powers = [Fraction(row.get(atom, 0)) for row in rows]
    scale = math.lcm(*(power.denominator for power in powers))
    step = Fraction(math.gcd(*(int(power * scale) for power in powers)), scale)
    step = -step if max(powers) <= 0 else step
    degrees = [int(power / step) for power in powers]
    if min(degrees) < 0 or max(degrees) > _HIGHEST_DEGREE:
        return None
    by_degree = dict(zip(degrees, coefficients.values(), strict=True))
    return product(1, {atom: step}), [by_degree.get(k, ZERO) for k in range(max(degrees) + 1)]


def bernstein(coefficients: list[Expr], start: Expr, end: Expr | None) -> list[Expr]:
    """The coefficients of p^j * q^(n - j), where u = start*q + end*p and p + q = 1.

    With no `end` they are those of p^j, where u = start + p.
    """
    n = len(coefficients) - 1
    result = [ZERO] * (n + 1)
    for k, coefficient in enumerate(coefficients):
        for i in range(k + 1):
            weight = math.comb(k, i) * start ** (k - i) * (ONE if end is None else end**i)
            for extra in range(1 if end is None else n - k + 1):
                result[i + extra] += distributed(weight * math.comb(n - k, extra), coefficient)
    return result
