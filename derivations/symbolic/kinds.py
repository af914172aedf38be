"""Where the formulas of a discrete law, and of one given by its quantile function, differ."""

from functools import cached_property

import sympy
from sympy import Expr, Rational
from sympy.concrete.gosper import gosper_term

from ogive.derivations.errors import OgiveError
from ogive.derivations.symbolic.distribution import Distribution, unused_symbol
from ogive.derivations.symbolic.inversion import invert
from ogive.derivations.symbolic.opaque import opaque
from ogive.derivations.symbolic.rearrangements import derivative, factored, merged

_MOST_GROWTH = 4  # a closed form that is longer than this many times its sum is no gain


class DiscreteDistribution(Distribution):
    """Its formulas hold at the integers of the support. Its `pdf` is its `pmf`."""

    @cached_property
    def pmf(self) -> Expr:
        if self.definition.kind == "pmf":
            return self.expression
        return self._from_second(factored(self._sf_before - self.sf), self.cdf)

    @cached_property
    def pdf(self) -> Expr:
        return self.pmf

    @cached_property
    def logpmf(self) -> Expr:
        return self.logpdf

    @cached_property
    def _log_terms(self) -> list[Expr]:
        """A power such as x^b is right at x = 0, where its derivative by b is not."""
        first = self.support[0]
        powers = (each for each in self.pmf.atoms(sympy.Pow) if each.exp.free_symbols - {self.x})
        if first.is_infinite or all(each.base.subs(self.x, first) != 0 for each in powers):
            return super()._log_terms
        at_first = sympy.log(self.pmf.subs(self.x, first))
        return [sympy.Piecewise((at_first, sympy.Eq(self.x, first)), (self.logpdf, True))]

    @cached_property
    def cdf(self) -> Expr:
        if self.definition.kind != "pmf":
            return super().cdf
        taken = {str(each) for each in self.pmf.atoms(sympy.Symbol)}
        k = unused_symbol("kjl", taken, **self.x.assumptions0)
        return self._closed(sympy.Sum(self.pmf.xreplace({self.x: k}), (k, self.support[0], self.x)))

    @cached_property
    def sf(self) -> Expr:
        if self.definition.kind != "pmf" or not isinstance(self.cdf, sympy.Sum):
            return super().sf
        return sympy.Sum(self.cdf.function, (*self.cdf.variables, self.x + 1, self.support[1]))

    @cached_property
    def hazard(self) -> Expr:
        if self.definition.kind == "pmf":
            at_risk = self._sf_before if self._starts_from_zero else self.pmf + self.sf
            return sympy.powsimp(merged(self.pmf, 1 / at_risk))
        hazard = 1 - sympy.powsimp(merged(self.sf, 1 / self._sf_before))
        return self._from_second(hazard, self.cdf)

    @cached_property
    def quantile(self) -> Expr | None:
        between = super().quantile
        if between is None:
            return None
        least = sympy.ceiling(between)
        return least if self._starts_from_zero else sympy.Max(self.support[0], least)

    @cached_property
    def _sf_before(self) -> Expr:
        return self.sf.subs(self.x, self.x - 1)

    @cached_property
    def _starts_from_zero(self) -> bool:
        """Whether the formula of the CDF is also right one step below the support."""
        first = self.support[0]
        if first.is_infinite or isinstance(self.cdf, sympy.Sum):
            return True
        return bool(sympy.simplify(self.cdf.subs(self.x, first - 1)) == 0)

    def _done(self, total: Expr) -> Expr:
        def general(*cases: Expr) -> Expr:
            """SymPy sums a geometric series apart where its ratio is 1, as no endless law's is."""
            return sympy.Piecewise(*(case for case in cases if not case.cond.is_Equality))

        term, (k,) = total.function, total.variables
        is_endless = self.support[1].is_infinite
        if is_endless and (ratio := gosper_term(term, k)) is not None:
            # ratio*term has the term as its difference, so it is minus the tail from k on.
            tail = merged(sympy.factor(-ratio * term))
            return 1 - sympy.powsimp(tail.xreplace({k: self.x + 1}))
        closed = total.doit()
        if is_endless:
            closed = closed.replace(sympy.Piecewise, general)
        tidied = sympy.gammasimp(sympy.powsimp(sympy.expand_mul(closed)))
        shortest = sympy.powsimp(min(closed, tidied, key=sympy.count_ops))
        return shortest if shortest.count_ops() < _MOST_GROWTH * total.count_ops() else total

    def _from_second(self, later: Expr, at_first: Expr) -> Expr:
        if self._starts_from_zero:
            return later
        first = self.support[0]
        return sympy.Piecewise(
            (at_first.subs(self.x, first), sympy.Eq(self.x, first)), (later, True)
        )


class QuantileDistribution(Distribution):
    """Where the CDF has no closed form, the other formulas are written with `cdf(x)`."""

    @cached_property
    def quantile(self) -> Expr:
        return self.expression

    @cached_property
    def cdf(self) -> Expr:
        return self._implicit if self._explicit is None else self._explicit

    @cached_property
    def pdf(self) -> Expr:
        return derivative(self.cdf, self.x)

    def require_formula(self, quantity: str) -> None:
        if quantity == "cdf" and self._explicit is None:
            raise OgiveError("no closed form was found for the cdf, the inverse of the quantile")

    @cached_property
    def _explicit(self) -> Expr | None:
        if self.expression.has(sympy.Sum, sympy.Integral, sympy.Indexed, sympy.Piecewise):
            return None
        trials = [
            {**values, self.p: Rational(2 * k + 1, 2 * len(self.trials))}
            for k, values in enumerate(self.trials)
        ]
        return invert(self.expression, self.p, self.x, trials, is_probability=False)

    @cached_property
    def _implicit(self) -> Expr:
        """The CDF, whose derivatives follow from Q(F(x)) = x."""
        arguments = (self.x, *self.continuous_parameters)
        spacing = derivative(self.expression, self.p)

        def slope(call: Expr, position: int) -> Expr:
            rise = 1 if position == 0 else -derivative(self.expression, arguments[position])
            return merged(rise, 1 / spacing).xreplace({self.p: call})

        return opaque("cdf", slope, shown=1, positive=True)(*arguments)
