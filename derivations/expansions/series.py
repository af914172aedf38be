"""A function of T in (0, 1) as an iterated series in powers of T.

The outermost factor of a product is replaced by its binomial, exponential or other series, and
the powers that this brings are merged with the other factors, until only T is left. Each step
converges at every T, given its `ratio`; so the sums converge in the order in which they arose.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Add, Expr, Mul, Rational, S, binomial, factorial, oo

from ogive.derivations.symbolic.inversion import Values
from ogive.derivations.symbolic.rearrangements import (
    Powers,
    common_factors,
    derivative,
    factored,
    merged,
    powers_of,
)

T = sympy.Dummy("T", positive=True)

_MAX_SUMS = 5
_MAX_ALTERNATIVES = 8
_GRID = [Rational(k, 8) for k in range(1, 8)]

# The first index, the coefficient and the power of z in the series of a function of z.
_MACLAURIN: dict[type, tuple[int, Callable[[Expr], tuple[Expr, Expr]]]] = {
    sympy.sin: (0, lambda k: ((-1) ** k / factorial(2 * k + 1), 2 * k + 1)),
    sympy.cos: (0, lambda k: ((-1) ** k / factorial(2 * k), 2 * k)),
    sympy.sinh: (0, lambda k: (1 / factorial(2 * k + 1), 2 * k + 1)),
    sympy.cosh: (0, lambda k: (1 / factorial(2 * k), 2 * k)),
}

Limit = tuple[Expr, Expr, Expr]


@dataclass(frozen=True)
class Series:
    """The sum of weight*T^exponent over `limits`, the outermost first.

    It converges where each of the `ratios` lies between -1 and 1.
    """

    weight: Expr = S.One
    exponent: Expr = S.Zero
    limits: tuple[Limit, ...] = ()
    ratios: frozenset[Expr] = frozenset()

    @property
    def least_exponent(self) -> Expr:
        exponent = self.exponent
        for index, first, _ in reversed(self.limits):
            exponent = exponent.subs(index, first)
        return exponent

    def scaled(self, factor: Expr) -> "Series":
        powers = powers_of(self.weight, factor)
        constant, varying = powers.pop(S.NegativeOne, S.Zero).as_coeff_Add()
        sign = S.NegativeOne ** (varying + constant % 2)
        return replace(self, weight=merged(sign, *(base**power for base, power in powers.items())))


Total = tuple[Series, ...]


class Expander:
    """`trials` are values of the parameters, at which signs and bounds are tried."""

    def __init__(self, trials: Sequence[Values], indices: Sequence[Expr]) -> None:
        self.trials = trials
        self.indices = indices[:_MAX_SUMS]

    def up_to_a_constant(self, function: Expr, slope: Expr | None = None) -> list[Total]:
        """Expansions with positive exponents, of the function itself or through its slope."""
        found = self._alternatives(function, drop_constants=True)
        for total in self._alternatives(slope, drop_constants=False) if slope is not None else ():
            found.append(tuple(map(_integrated, total)))
        return [total for total in found if total and all(map(self._has_positive_powers, total))]

    def _alternatives(self, function: Expr, drop_constants: bool) -> list[Total]:
        coefficient, powers = self._product(function)
        found = self._expand(Series(coefficient), powers, drop_constants)
        return list(itertools.islice(found, _MAX_ALTERNATIVES))

    def _expand(self, series: Series, powers: Powers, drop: bool) -> Iterator[Total]:
        """The expansions of what is left, `powers`, under the sums made so far."""
        powers = {base: power for base, power in powers.items() if power != 0}
        outer = [base for base in powers if base != T]
        if not outer:
            yield (
                ()
                if drop and not powers
                else (replace(series, exponent=factored(powers.get(T, S.Zero))),)
            )
            return
        base = max(sympy.ordered(outer), key=lambda each: len(list(sympy.preorder_traversal(each))))
        power = factored(powers.pop(base))

        def times(factor: Expr, exponent: Expr, sums: Series = series) -> Iterator[Total]:
            coefficient, more = self._product(factor, exponent)
            joined = {each: powers.get(each, 0) + more.get(each, 0) for each in powers | more}
            return self._expand(sums.scaled(coefficient), joined, drop)

        if base.is_Add and power == 1:
            terms = itertools.product(*(times(term, S.One) for term in _gathered(base)))
            yield from (sum(totals, ()) for totals in terms)
        elif base.is_Add and _has_several_factors(fraction := common_factors(base, True)):
            yield from times(fraction, power)
        elif len(series.limits) < len(self.indices):
            index = self.indices[len(series.limits)]
            for step, factor in self._steps(base, power, index):
                ((_, first, last),) = step.limits
                if drop and not powers and step.least_exponent == 0:
                    first = S.One  # the first term is constant
                limits = (*series.limits, (index, first, last))
                sums = replace(series, limits=limits, ratios=series.ratios | step.ratios)
                yield from times(factor, step.exponent, sums.scaled(step.weight))

    def _steps(self, base: Expr, power: Expr, k: Expr) -> Iterator[tuple[Series, Expr]]:
        """Ways to write base^power as a series in powers of something simpler, with that."""
        if isinstance(base, sympy.exp):
            yield Series(_raised(power, k) / factorial(k), k, ((k, S.Zero, oo),)), base.exp
        elif base.is_Add:
            is_finite = power.is_integer and power.is_nonnegative
            for lead, rest, ratios in self._splits(base, is_finite):
                limit = (k, S.Zero, power if is_finite else oo)
                weight = merged(_binomial(power, k), _raised(lead, power - k))
                yield Series(weight, k, (limit,), ratios), rest
        elif power == 1 and isinstance(base, sympy.log):
            for lead, rest, ratios in self._splits(base.args[0], False):
                if lead == 1:
                    yield Series((-1) ** (k + 1) / k, k, ((k, S.One, oo),), ratios), rest
        elif power == 1 and type(base) in _MACLAURIN:
            first, term = _MACLAURIN[type(base)]
            yield Series(*term(k), ((k, S(first), oo),)), base.args[0]

    def _splits(self, base: Expr, is_finite: bool) -> Iterator[tuple[Expr, Expr, frozenset[Expr]]]:
        """The base as a constant and a smaller rest, with the ratios that must be below 1."""
        lead, rest = base.as_independent(T, as_Add=True)
        scale, shape = common_factors(rest, False).as_independent(T, as_Add=False)
        # Where the series about one end of the range fails, that about the other may converge.
        for centre, other in ((lead, rest), (lead + scale, merged(-scale, 1 - shape))):
            centre = sympy.factor(centre)
            ratios = frozenset() if is_finite else self._ratios(other, centre)
            if centre != 0 and ratios is not None:
                yield centre, other, ratios
                if not ratios:
                    return

    def _ratios(self, rest: Expr, lead: Expr) -> frozenset[Expr] | None:
        """The values of rest/lead at the ends that may exceed 1; None if they do not bound it."""
        ends = [sympy.factor(rest.subs(T, end) / lead) for end in (0, 1)]
        if lead == 0 or any(end.has(sympy.nan, sympy.zoo, oo, -oo) for end in ends):
            return None
        converges = False
        for values in self.trials:
            bound = max(abs(number(end, values)) for end in ends)
            inside = (abs(number(rest / lead, values | {T: at})) for at in _GRID)
            if not all(each <= bound * (1 + 1e-9) for each in inside):
                return None
            converges = converges or bound <= 1
        open_ = frozenset(end for end in ends if not (end.is_number or (1 - abs(end)).is_positive))
        return open_ if converges else None

    def _product(self, expr: Expr, exponent: Expr = S.One) -> tuple[Expr, Powers]:
        """expr^exponent as a constant, and powers of bases that are positive where they can be."""
        constants: list[Expr] = []
        powers: Powers = defaultdict(lambda: S.Zero)
        for factor in Mul.make_args(common_factors(expr, False) if expr.is_Add else expr):
            if not factor.has(T):
                constants.append(factor)
            elif isinstance(factor, sympy.exp):
                for term in Add.make_args(sympy.expand_mul(factor.exp, deep=False)):
                    rate, shape = term.as_independent(T, as_Add=False)
                    if term.has(T):
                        powers[sympy.exp(shape, evaluate=False)] += rate * exponent
                    else:
                        constants.append(sympy.exp(term))
            elif factor.is_Pow and factor.exp.has(T):
                powers[sympy.exp(factor.exp, evaluate=False)] += sympy.log(factor.base) * exponent
            elif factor.is_Pow:
                constant, inner = self._product(factor.base, factor.exp)
                constants.append(constant)
                for base, power in inner.items():
                    powers[base] += power * exponent
            elif factor.is_Add and self._is_negative(factor):
                constants.append(S.NegativeOne)
                powers[-factor] += exponent
            else:
                powers[factor] += exponent
        return _raised(merged(*constants), exponent), dict(powers)

    def _is_negative(self, base: Expr) -> bool:
        return all(number(base, values | {T: S.Half}) < 0 for values in self.trials)

    def _has_positive_powers(self, series: Series) -> bool:
        """Tried where each index is at its start or one step on."""
        for values, steps in itertools.product(self.trials[:4], range(2 ** len(series.limits))):
            exponent = series.exponent
            for position, (index, first, _) in enumerate(series.limits):
                exponent = exponent.subs(index, first + (steps >> position & 1))
            if not number(exponent, values) > 0:
                return False
        return True


def order_at_zero(expr: Expr, trials: Sequence[Values], patience: int = 4) -> Expr | None:
    """The power of T that `expr` is proportional to as T tends to 0, if that can be found."""
    if expr == T or not expr.has(T):
        return S(int(expr == T))
    if expr.is_Mul or (expr.is_Pow and not expr.exp.has(T)):
        parts = [
            factor.as_base_exp() if factor.is_Pow else (factor, 1) for factor in Mul.make_args(expr)
        ]
        orders = [(order_at_zero(base, trials, patience), power) for base, power in parts]
        known = [order * power for order, power in orders if order is not None]
        return Add(*known) if len(known) == len(orders) else None
    values = [abs(number(expr.subs(T, 0), each)) for each in trials]
    if all(1e-25 < value < float("inf") for value in values):
        return S.Zero
    if patience and all(value <= 1e-25 for value in values):
        order = order_at_zero(derivative(expr, T), trials, patience - 1)
        return None if order is None else order + 1
    return None


def number(expr: Expr, values: Values) -> float:
    """The value of `expr`, or NaN if it has no real one."""
    value = S(expr).xreplace({key: at.evalf(40) for key, at in values.items()}).evalf(30)
    return float(value) if value.is_Number else float("nan")


def _gathered(total: Expr) -> list[Expr]:
    """The terms of a sum, with those that differ by a constant factor as one."""
    scales: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in total.args:
        scale, shape = term.as_independent(T, as_Add=False)
        scales[shape] += scale
    return [scale * shape for shape, scale in scales.items()]


def _has_several_factors(product: Expr) -> bool:
    return sum(factor.has(T) for factor in Mul.make_args(product)) > 1 or bool(product.is_Pow)


def _integrated(series: Series) -> Series:
    exponent = series.exponent + 1
    return replace(series.scaled(1 / exponent), exponent=exponent)


def _raised(constant: Expr, exponent: Expr) -> Expr:
    """A power with its sign apart, so that signs gather into one (-1)^(j + k)."""
    if exponent.is_integer and constant.as_coeff_Mul()[0] < 0:
        return merged((-1) ** exponent, _raised(-constant, exponent))
    if exponent.is_integer:
        return merged(*(factor**exponent for factor in Mul.make_args(constant)))
    return constant**exponent


def _binomial(power: Expr, k: Expr) -> Expr:
    if power.is_Integer and -4 < power < 0:
        return (-1) ** k * Mul(*(k + step for step in range(1, -power))) / factorial(-power - 1)
    return (-1) ** k * binomial(k - power - 1, k) if power.is_negative else binomial(power, k)
