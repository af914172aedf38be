"""Where an expression tends at an end of the support, and how quickly.

Limits only guide the choice between forms that are equal anyway, so None, for one that is not
plain from the structure, costs speed and never a digit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Protocol

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    INFINITY,
    ONE,
    ZERO,
    Expr,
    add,
    distributed,
    exponent,
    mul,
    number,
    parts,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import main_argument, record

MINUS_INFINITY = -INFINITY


class Identities(Protocol):
    """What is known of constants. `converges` is None where that depends on the parameters."""

    is_zero: Callable[[Expr], bool]
    converges: Callable[[Expr], bool | None]


@dataclass(frozen=True)
class End:
    """The lower (side -1) or upper (side 1) end of a variable's range."""

    variable: Expr
    side: int
    place: Expr

    def moves(self, expr: Expr) -> bool:
        return self.variable.label in expr.free


def is_finite(limit: Expr | None) -> bool:
    return limit is not None and limit is not INFINITY and limit is not MINUS_INFINITY


def is_infinite(limit: Expr | None) -> bool:
    return limit is INFINITY or limit is MINUS_INFINITY


class Limits:
    """The limits at one end. A sign that is in doubt is sought in the form that `lower` gives."""

    def __init__(
        self,
        end: End,
        ranges: Ranges,
        identities: Identities,
        lower: Callable[[Expr], Expr] = lambda expr: expr,
    ) -> None:
        self.end, self._ranges, self._identities, self._lower = end, ranges, identities, lower
        self._is_zero = identities.is_zero
        self.of: Callable[[Expr], Expr | None] = cache(self._limit)
        self.level: Callable[[Expr], int] = cache(self._level)

    @cached_property
    def _cases(self) -> list["Limits"]:
        """Where the end is if(k < 0, -1/k, inf) or the like, the limits in each case."""
        if self.end.place.op != "switch":
            return []
        test, negative, _, positive = self.end.place.args
        return [
            Limits(replace(self.end, place=place), self._ranges.given(test, sign), self._identities)
            for sign, place in ((-1, negative), (1, positive))
        ]

    def _sign(self, expr: Expr) -> int:
        return self._ranges.sign(expr) or self._ranges.sign(self._lower(expr))

    def within(self, accumulation: Expr) -> "Limits":
        return Limits(self.end, self._ranges.within(accumulation), self._identities)

    def _limit(self, expr: Expr) -> Expr | None:
        if not self.end.moves(expr):
            return fn.exp(*expr.args) if expr.op == "exp" else expr
        if self._cases:
            found = {case.of(expr) for case in self._cases}
            return found.pop() if len(found) == 1 else None
        try:
            match expr.op:
                case "symbol":
                    return self.end.place
                case "sum":
                    return self._of_sum(expr)
                case "product":
                    return self._of_product(expr)
                case "switch" if not self.end.moves(expr.args[0]):
                    return self._of_cases(expr)
                case "switch":
                    branch = self.branch(expr)
                    return branch and self.of(branch)
                case "routine" | "recurrence" | "index":
                    return None
                case op if op in ACCUMULATIONS:
                    return self._of_accumulation(expr)
            return self._of_function(expr)
        except ZeroDivisionError:
            return None

    def _of_cases(self, switch: Expr) -> Expr | None:
        """Where the parameters choose the case, the limit that all the cases share."""
        test, negative, zero, positive = switch.args
        cases = {negative: -1, positive: 1}
        found = {
            Limits(self.end, self._ranges.given(test, sign), self._identities).of(case)
            for case, sign in cases.items()
        }
        if zero not in cases or negative is positive:
            found |= {self.of(zero), self.of(positive)}
        return found.pop() if len(found) == 1 else None

    def branch(self, switch: Expr) -> Expr | None:
        """The case that holds near the end."""
        test, negative, _, positive = switch.args
        limit = self.of(test) if self.end.moves(test) else None
        sign = 0 if limit is None else self._sign(test if limit is ZERO else limit)
        return positive if sign > 0 else negative if sign < 0 else None

    def _of_sum(self, total: Expr) -> Expr | None:
        limits = {term: self.of(term) for term in total.args}
        if None in limits.values():
            return None
        if growing := [term for term, limit in limits.items() if is_infinite(limit)]:
            fastest = max(map(self.level, growing))
            leaders = {limits[term] for term in growing if self.level(term) == fastest}
            return leaders.pop() if len(leaders) == 1 else None
        limit = add(*filter(None, limits.values()))
        return next((each for each in (ZERO, ONE) if self._is_zero(limit - each)), limit)

    def _factors(self, monomial: Expr) -> list[tuple[Expr, int]]:
        """Its factors with their powers, the exponentials as one."""
        rest, y = exponent(monomial)
        scale, powers = parts(rest)
        factors = [(number(scale), 1), *((atom, int(n)) for atom, n in powers.items())]
        return factors if y is ZERO else [*factors, (Expr("exp", (y,)), 1)]

    def _of_product(self, monomial: Expr) -> Expr | None:
        finite: list[Expr] = []
        vanishing: list[int] = []
        growing: list[int] = []
        for factor, power in self._factors(monomial):
            limit = self.of(factor)
            if limit is None:
                return None
            if limit is ZERO or is_infinite(limit):
                shrinks = (limit is ZERO) == (power > 0)
                (vanishing if shrinks else growing).append(self.level(factor))
            else:
                finite.append(limit**power)
        if not (vanishing or growing):
            return mul(*finite)
        if vanishing and growing and max(vanishing) == max(growing):
            return self._of_tie(monomial)
        if not growing or (vanishing and max(vanishing) > max(growing)):
            return ZERO
        sign = self._sign(monomial) or self._sign_of_limits(monomial)
        return sign * INFINITY if sign else None

    def _sign_of_limits(self, monomial: Expr) -> int:
        sign = 1
        for factor, power in self._factors(monomial):
            limit = self.of(factor)
            if factor.op != "exp" and limit is not None and power % 2:
                sign *= self._sign(factor if limit is ZERO else limit)
        return sign

    def _of_tie(self, monomial: Expr) -> Expr | None:
        """Powers may cancel once a growing sum is its growing term, or the whole is squared."""
        powers = parts(monomial)[1]
        for atom, power in powers.items():
            if atom.op == "sum" and is_infinite(self.of(atom)):
                growing = [term for term in atom.args if is_infinite(self.of(term))]
                if len(growing) == 1:
                    return self.of(monomial * (growing[0] / atom) ** int(power))
        sign = self._sign(monomial) or self._sign_of_limits(monomial)
        if sign and any(atom.op == "sqrt" and self.end.moves(atom) for atom in powers):
            square = self.of(monomial**2)
            return square and sign * (fn.sqrt(square) if is_finite(square) else square)
        growth = self._growth(monomial)
        return ZERO if growth < 0 else sign * INFINITY if growth and sign else None

    def _growth(self, monomial: Expr) -> int:
        """1 if it is a power of the variable that grows at this end, and -1 if one that fades."""
        x, place = self.end.variable, self.end.place
        if place is not ZERO and not is_infinite(place):
            return 0
        try:
            power = distributed(x / monomial, derivative(monomial, x, True))
        except NoDerivative:
            return 0
        if self.end.moves(power) or self._is_zero(power):
            return 0
        return self._sign(power) * (-1 if place is ZERO else 1)

    def _of_accumulation(self, atom: Expr) -> Expr | None:
        """Its ends may move or its body, but not both."""
        body, first, last, variable = atom.args
        inner, start, stop = self.within(atom).of(body), self.of(first), self.of(last)
        both = self.end.moves(body) and (self.end.moves(first) or self.end.moves(last))
        if both or inner is None or start is None or stop is None:
            return None
        if is_infinite(inner):
            return self._sign(atom) * INFINITY if self._sign(atom) else None
        limit = fn.call(atom.op, inner, start, stop, variable)
        converges = limit is ZERO or self._identities.converges(limit)
        if converges is False and self._sign(atom):
            return self._sign(atom) * INFINITY
        return limit if converges else None

    def _of_function(self, atom: Expr) -> Expr | None:
        main, function = self.of(main_argument(atom)), record(atom.op)
        known = function.limits
        if main and is_infinite(main):
            moving = [arg for arg in atom.args if self.end.moves(arg)]
            if len(moving) > 1 and atom.op != "log_near":
                return None
            return main if atom.op == "total" else known.get(main)
        if main and main in known:
            return known[main]
        limits = [self.of(arg) for arg in atom.args]
        if atom.op == "log_near" and limits[1] is ZERO:
            return ZERO
        if not (all(map(is_finite, limits)) and function.is_continuous):
            return None
        if main is ZERO and function.at_zero:
            return function.at_zero(self._sign, *limits)
        limit = fn.call(atom.op, *filter(None, limits))
        return ONE if atom.op == "total" and self._is_zero(limit - 1) else limit

    def _level(self, expr: Expr) -> int:
        """How many exponentials deep is its growth, or its approach to a finite limit.

        A power of the variable has level 0, exp(-x) has level 1, and log(x) has level -1.
        """
        if self._cases:
            return min(case.level(expr) for case in self._cases)
        limit = self.of(expr)
        if expr.op in ("symbol", "recurrence", *ACCUMULATIONS) or not self.end.moves(expr):
            return 0
        if expr.op in ("sum", "product"):
            pieces = expr.args if expr.op == "sum" else [f for f, _ in self._factors(expr)]
            moving = [piece for piece in pieces if self.end.moves(piece)]
            extreme = [
                piece
                for piece in moving
                if is_infinite(self.of(piece)) or (expr.op == "product" and self.of(piece) is ZERO)
            ]
            return max(map(self.level, extreme)) if extreme else min(map(self.level, moving))
        if expr.op == "switch":
            return self.level(self.branch(expr) or ONE)
        inner, pace = main_argument(expr), record(expr.op).pace
        if pace < 0 and is_infinite(limit):
            return self.level(inner) - 1
        if expr.op == "log_near":
            return self.level(expr.args[1])
        return self.level(inner) + (pace > 0 and is_infinite(self.of(inner)))
