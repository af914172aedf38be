"""A log-likelihood with its score and Hessian, as dot products of a few arrays.

Every entry is multiplied out into monomials, each with a coefficient that does not depend on the
data. No rounding is magnified inside a monomial, so all cancellation is among the final terms,
where the runtime sees it. A monomial's sum over the sample is the dot product of two features.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement

from ogive.codegen.algebra.constructors import rewritten
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import ONE, Expr, parts, product, split, walk
from ogive.codegen.algebra.polynomials import collected, grouped, is_zero
from ogive.codegen.algebra.records import record

_MOST_TERMS = 1500
# The indices of a vector's entries, in the first derivative and in the second. Sums have "#1".
_AXES = ("#2", "#3")

# A feature, with 1 where it multiplies and -1 where it divides.
Factor = tuple[Expr, int]


@dataclass(frozen=True)
class Sums:
    """The log-likelihood, the score, then the Hessian's upper triangle row by row.

    Each is a list of monomials with their coefficients. A vector counts as one parameter here, and
    its entries lie along an axis.
    """

    entries: tuple[list[tuple[Expr, Expr]], ...]


def differentiate(
    logarithm: Expr, parameters: Mapping[Expr, Expr | None], varies: Callable[[Expr], bool]
) -> Sums | None:
    """None where a derivative has no closed form, or they are too long to be worth writing.

    `parameters` gives the length of each that is a vector.
    """
    is_deep = any(each.op == "index" and each.label != "#1" for each in walk(logarithm))
    if is_deep and any(parameters.values()):
        return None
    logarithm = _with_expansions(logarithm, {each.label for each in parameters})
    first, second = ([_entry(*each, axis) for each in parameters.items()] for axis in _AXES)
    try:
        score = [derivative(logarithm, by, True) for by in first]
        pairs = combinations_with_replacement(range(len(parameters)), 2)
        hessian = [derivative(score[j], second[i], True) for i, j in pairs]
    except NoDerivative:
        return None

    def stays_apart(atom: Expr) -> bool:
        """Terms that differ in a vector's entries may cancel exactly, on the diagonal."""
        return varies(atom) or not atom.free.isdisjoint(_AXES)

    def term(monomial: Expr, coefficient: Expr) -> tuple[Expr, Expr]:
        of_entries, of_data = split(monomial, varies)
        return of_data, of_entries * grouped(coefficient)

    groups = [collected(entry, stays_apart) for entry in (logarithm, *score, *hessian)]
    if sum(map(len, groups)) > _MOST_TERMS:
        return None
    return Sums(tuple([term(m, c) for m, c in g.items() if not is_zero(c)] for g in groups))


def _entry(parameter: Expr, length: Expr | None, axis: str) -> Expr:
    return Expr("element", (parameter, Expr("index", (ONE, length), axis))) if length else parameter


def _with_expansions(logarithm: Expr, names: set[str]) -> Expr:
    """With each mass marked whose shape is a parameter."""

    def is_shaped(expr: Expr) -> bool:
        expansion = record(expr.op).expansion
        shapes = expansion(*expr.args).variables[:-1] if expansion else ()
        return any(shape.free & names for shape, _ in shapes)

    if not any(map(is_shaped, walk(logarithm))):
        return logarithm
    return rewritten(logarithm, lambda each: Expr("expanded", (each,)) if is_shaped(each) else each)


def as_pairs(monomials: Sequence[Expr]) -> dict[Expr, tuple[Expr, Expr]]:
    """Each monomial as the product of two features, either of which may be 1.

    The pair of factors that occurs most often becomes a new feature, until no monomial has more
    than two. A feature is an atom, or `times` or `over` of two others.
    """
    units = _exponential_units(monomials)
    bags = {monomial: _factors(monomial, units) for monomial in monomials}
    offers = {monomial: _pairs(bag) for monomial, bag in bags.items()}
    while counts := Counter(chain.from_iterable(offers.values())):
        # Among equals a quotient goes first, since its parts often leave the range together.
        best = max(counts, key=lambda pair: (counts[pair], pair[0][1] != pair[1][1]))
        for monomial, bag in bags.items():
            while best in offers[monomial]:
                for factor in best:
                    if factor[0] is not ONE:
                        bag.remove(factor)
                bag.append(_combined(*best))
                offers[monomial] = _pairs(bag)
    padded = {monomial: [*(f for f, _ in bag), ONE, ONE] for monomial, bag in bags.items()}
    return {monomial: (first, second) for monomial, (first, second, *_) in padded.items()}


def _exponential_units(monomials: Sequence[Expr]) -> dict[Expr, Fraction | int]:
    """The least power in which each exponential occurs, which is the one to compute."""
    units: dict[Expr, Fraction | int] = {}
    for monomial in monomials:
        for atom, power in parts(monomial)[1].items():
            if atom.op == "exp" and (atom not in units or power**2 < units[atom] ** 2):
                units[atom] = power
    return units


def _factors(monomial: Expr, units: dict[Expr, Fraction | int]) -> list[Factor]:
    bag = []
    for atom, power in parts(monomial)[1].items():
        unit = units.get(atom, 1)
        count = Fraction(power) / unit
        if count.denominator != 1 or abs(count) > 8:
            unit, count = power, Fraction(1)
        bag += [(product(1, {atom: unit}), 1 if count > 0 else -1)] * abs(int(count))
    return bag


def _pairs(bag: list[Factor]) -> dict[tuple[Factor, Factor], None]:
    """Those that could be combined next. There are none in a bag that is finished."""
    if len(bag) <= 2 and all(sign > 0 for _, sign in bag):
        return {}
    factors = sorted(bag, key=lambda factor: (-factor[1], factor[0].key))
    if all(sign < 0 for _, sign in bag):
        return {((ONE, 1), factor): None for factor in factors}
    return dict.fromkeys(pair for pair in combinations(factors, 2) if pair[0][1] > 0)


def _combined(first: Factor, second: Factor) -> Factor:
    return Expr("times" if second[1] > 0 else "over", (first[0], second[0])), 1
