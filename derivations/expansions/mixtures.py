"""Mixture weights for a distribution and for its order statistics, with their ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, S, binomial

from ogive.derivations.expansions.baselines import Baseline
from ogive.derivations.expansions.series import Expander, Series, Total, number
from ogive.derivations.symbolic.inversion import Values
from ogive.derivations.symbolic.rearrangements import factored, merged


@dataclass(frozen=True)
class Mixture:
    """Components with weights. A component's CDF is t^e if t rises, and otherwise 1 - t^e."""

    baseline: Baseline
    parts: Total

    @property
    def is_proper(self) -> bool:
        """Whether there is more than one component."""
        return bool(self.parts[1:] or self.parts[0].limits)

    @property
    def ratios(self) -> frozenset[Expr]:
        return frozenset().union(*(part.ratios for part in self.parts))


def mixtures(
    baseline: Baseline, trials: Sequence[Values], indices: Sequence[Expr]
) -> list[Mixture]:
    """The simplest mixture, and others where that one does not converge."""
    expander = Expander(trials, indices)
    totals = expander.up_to_a_constant(baseline.cdf or S.Zero, baseline.slope)
    totals += expander.up_to_a_constant(-(baseline.sf or S.Zero))
    return _covering([_oriented(baseline, total) for total in totals], trials)


def order_mixtures(
    baseline: Baseline, trials: Sequence[Values], indices: Sequence[Expr], i: Expr, n: Expr
) -> list[Mixture]:
    """The same for the i-th smallest of n, which is a finite mixture of powers of F, or of S."""
    if baseline.cdf is None or baseline.sf is None:
        return []
    m, *others = indices
    s = sympy.Dummy("s", integer=True, positive=True)
    expander = Expander([values | {s: S(2)} for values in trials], others)
    found = []
    for function, last, first_power in (
        (-(baseline.sf**s), i - 1, n - i + 1),
        (baseline.cdf**s, n - i, i),
    ):
        weight = merged((-1) ** m * binomial(last, m), 1 / (s * sympy.beta(i, n - i + 1)))
        for total in expander.up_to_a_constant(function):
            parts = (
                replace(p.scaled(weight), limits=((m, S.Zero, last), *p.limits)) for p in total
            )
            found.append(
                _oriented(baseline, tuple(_at(part, {s: first_power + m}) for part in parts))
            )
    return _covering(found, trials)


def _at(series: Series, values: Values) -> Series:
    limits = tuple((k, first, last.xreplace(values)) for k, first, last in series.limits)
    weight, exponent = merged(series.weight.xreplace(values)), series.exponent.xreplace(values)
    return Series(weight, exponent, limits, series.ratios)


def _oriented(baseline: Baseline, total: Total) -> Mixture:
    sign = S.One if baseline.rises else S.NegativeOne
    weights: dict[Series, Expr] = {}
    for part in total:  # parts that differ only in their weights are one
        shape = replace(part, weight=sign)
        weights[shape] = factored(weights.get(shape, S.Zero) + part.weight)
    return Mixture(baseline, tuple(shape.scaled(w) for shape, w in weights.items() if w != 0))


def _covering(candidates: list[Mixture], trials: Sequence[Values]) -> list[Mixture]:
    chosen: list[Mixture] = []
    uncovered = list(trials)
    for mixture in sorted(candidates, key=_cost):
        outside = [v for v in uncovered if any(not abs(number(r, v)) < 1 for r in mixture.ratios)]
        if len(outside) < len(uncovered):
            chosen.append(mixture)
            uncovered = outside
    return chosen


def _cost(mixture: Mixture) -> tuple[int, ...]:
    infinite = [sum(last.is_infinite is True for *_, last in p.limits) for p in mixture.parts]
    sums = sum(len(part.limits) for part in mixture.parts)
    size = sum(sympy.count_ops(part.weight) for part in mixture.parts)
    return len(mixture.ratios), max(infinite), sum(infinite), sums, size
