"""Forms for a far tail, in which expm1(y) is y and the like, so that logarithms come apart.

Each approximation records what it neglects. The generated module uses a form only at points where
all of that is far below the rounding error, so a wrong guess at a limit does no harm.
"""

from dataclasses import dataclass
from functools import cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import Limits, is_finite, is_infinite
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    ONE,
    ZERO,
    Expr,
    add,
    contains,
    distributed,
    mul,
    number,
    ordered,
    parts,
)
from ogive.codegen.algebra.polynomials import factored, pieces, with_equal_exponents
from ogive.codegen.algebra.records import main_argument, record
from ogive.codegen.passes.logarithms import Logarithms
from ogive.codegen.passes.lowering import is_exact

# The logarithm of what is neglected in taking a branch where it does hold.
_NOTHING = number(-10_000)
# With this power of the mass among what they neglect, forms serve only beyond about the median.
_EXACT = 64


# An approximation, and the relative errors that it commits.
Approximate = tuple[Expr, frozenset[Expr]]


@dataclass(frozen=True)
class TailForms:
    """Logarithms of what is neglected, of the density, of the tail's mass, and of their ratio."""

    side: int
    neglected: tuple[Expr, ...]
    logpdf: Expr
    logmass: Expr
    lograte: Expr


def tail_forms(
    pdf: Expr, mass: Expr, limits: Limits, opposite: Limits, logarithms: Logarithms
) -> TailForms:
    """`mass` is the lowered cdf at the lower end, and the lowered sf at the upper."""
    approximate = _Approximation(limits, logarithms, limits.level(mass))
    (density, dropped), (rest, more) = approximate.of(pdf), approximate.of(mass)
    if ZERO in (density, rest):  # The distribution ends before its declared support does.
        density, rest, dropped, more = pdf, mass, frozenset(), frozenset()
    if _cancels(rest, logarithms) and (straight := _straight(pdf, limits)):
        rest, more = straight[0] * density, straight[1] | {straight[0] * density}
    logpdf, logmass, lograte = map(logarithms.of, (density, rest, density / rest))
    sizes = ordered({logarithms.of(each, absolute=True) for each in dropped | more})
    # The other tail is taken as this one's complement, so the forms must not serve there too.
    # A branch that is taken may hold right up to that end, so it is no bar.
    smooth = [each for each in dropped | more if not contains(each, "switch")]
    if all(opposite.of(each) in (ZERO, None) for each in smooth):
        sizes.append(_EXACT * logmass)
    return TailForms(limits.end.side, tuple(sizes), logpdf, logmass, lograte)


def _cancels(monomial: Expr, logarithms: Logarithms) -> bool:
    sums = (atom for atom in parts(monomial)[1] if atom.op == "sum" and logarithms.varies(atom))
    return any(not (logarithms.ranges.agree(*atom.args) or is_exact(atom)) for atom in sums)


def _straight(pdf: Expr, limits: Limits) -> Approximate | None:
    """Beside a finite end where the density is neither 0 nor infinite, mass = distance * density.

    This gives the distance, and the relative change of the density over it, as judged from its
    slope at both ends of that distance. It is what a truncated distribution needs.
    """
    end, height = limits.end, limits.of(pdf)
    if (
        not (is_finite(limits.of(end.variable)) and is_finite(height))
        or height is ZERO
        or contains(pdf, "switch", "index")
    ):
        return None
    try:
        slope = derivative(pdf, end.variable) / pdf
    except NoDerivative:
        return None
    start, distance = limits.of(slope), end.side * (end.place - end.variable)
    if start is None or not is_finite(start):
        return None
    return distance, frozenset({distance * slope, distance * start} - {ZERO})


class _Approximation:
    """Only what vanishes at least as steeply as `level` is neglected.

    Beside exp(-x), a correction 1/x would not be negligible until long after the tail underflows.
    """

    def __init__(self, limits: Limits, logarithms: Logarithms, level: int) -> None:
        self.limits, self.logarithms, self.level = limits, logarithms, level
        self.ranges = logarithms.ranges
        self.of = cache(self._leading)

    def _is_negligible(self, small: Expr) -> bool:
        return self.limits.of(small) is ZERO and self.limits.level(small) >= self.level

    def _neglecting(self, value: Expr, small: Expr) -> Approximate:
        (value, dropped), (size, more) = self.of(value), self.of(small)
        return value, dropped | more | ({size} - {ZERO})

    def _leading(self, expr: Expr) -> Approximate:
        if not self.limits.end.moves(expr) or expr.op == "symbol":
            return expr, frozenset()
        match expr.op:
            case "sum":
                return self._sum(expr)
            case "product" | "exp":
                return self._product(expr)
            case "switch":
                return self._switch(expr)
            case "total" if not self.ranges.sign(expr):
                return expr, frozenset()
        inner = main_argument(expr)
        at = self.limits.of(inner)
        if expr.op == "log_near" and self.limits.of(expr.args[1]) is ZERO:
            at = ONE
        if expr.op in ("log", "log_near") and (at is ZERO or is_infinite(at)):
            value, dropped = self.of(inner)
            # A sum that has not come apart may still be near 1, where only log_near has its digits.
            factors = {atom.op for atom in parts(inner)[1]}
            is_whole = expr.op == "log_near" and value is inner and "exp" not in factors
            return expr if is_whole and "sum" in factors else self.logarithms.of(value), dropped
        # A plain argument cannot underflow, and the function has a logarithm of its own.
        function = record(expr.op)
        vanishes = at is ZERO and self.limits.of(expr) is ZERO
        plain = function.logarithm and vanishes and not contains(inner, "exp", "expm1")
        leading = function.leading.get(at) if at and not plain else None
        row = leading(*expr.args) if leading else None
        if row and (row[1] is ZERO or self._is_negligible(row[1])):
            return self._neglecting(*row)
        if function.is_sensitive:
            return expr, frozenset()
        dropped = frozenset[Expr]().union(*(self.of(arg)[1] for arg in expr.args))
        return fn.rebuilt(expr, lambda arg: self.of(arg)[0]), dropped

    def _product(self, monomial: Expr) -> Approximate:
        scale, powers = parts(monomial)
        factors = []
        for atom, n in powers.items():
            if atom.op == "exp":
                factors.append(self._exponential(atom.args[0] * n))
            else:
                value, dropped = self.of(atom)
                factors.append((value ** int(n), dropped))
        values, errors = zip(*factors, strict=True)
        return mul(scale, *values), frozenset[Expr]().union(*errors)

    def _exponential(self, y: Expr) -> Approximate:
        linear = all(atom.op == "symbol" or not self.limits.end.moves(atom) for atom in parts(y)[1])
        if self._is_negligible(y) and not (
            linear and parts(y)[1].get(self.limits.end.variable) == 1
        ):
            return self._neglecting(ONE, y)
        value, dropped = self.of(y)
        # A logarithm that came apart is multiplied out, so that its terms can cancel others.
        for atom, power in parts(value)[1].items():
            is_new = atom not in parts(y)[1] and atom is not value
            if atom.op == "sum" and power == 1 and is_new and self.limits.end.moves(atom):
                return fn.exp(distributed(value / atom, atom)), dropped
        return fn.exp(value), dropped

    def _sum(self, total: Expr) -> Approximate:
        values, errors = zip(*map(self.of, pieces(total, self.limits.end.moves)), strict=True)
        ratios = {}
        for value in values:
            small = (value / other for other in values if other is not ZERO)
            ratios[value] = next(filter(self._is_negligible, small), None)
        kept = [value for value in values if ratios[value] is None]
        dropped = frozenset(filter(None, ratios.values())).union(*errors)
        if dropped and len(kept) != 1 and not self.ranges.agree(*kept):
            return total, frozenset()  # Cancellation would magnify whatever was neglected.
        return factored(with_equal_exponents(add(*kept))), dropped

    def _switch(self, switch: Expr) -> Approximate:
        branch = self.limits.branch(switch)
        if branch is None:
            return switch, frozenset()
        test, *branches = switch.args
        elsewhere = fn.switch(test, *(_NOTHING if each is branch else ZERO for each in branches))
        value, dropped = self.of(branch)
        return value, dropped | {fn.exp(elsewhere)}
