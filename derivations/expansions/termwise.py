"""Mixtures, and what follows from them term by term, as claims in the formula language."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, S, oo

from ogive.derivations.expansions.baselines import (
    EXPONENTIAL,
    POWER,
    RECIPROCAL,
    Baseline,
    baselines,
)
from ogive.derivations.expansions.mixtures import Mixture, mixtures, order_mixtures
from ogive.derivations.expansions.ranges import ranges
from ogive.derivations.expansions.results import Expansion, wanted_expansions
from ogive.derivations.expansions.series import Series, order_at_zero
from ogive.derivations.language.functions import hypergeometric_name
from ogive.derivations.symbolic.distribution import Distribution, unused_symbol
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.rearrangements import derivative, merged, powers_of
from ogive.derivations.timelimit import attempt

_SEARCH_SECONDS = 20
_CLOSED_FORM_SECONDS = 1


def expansions(of: Distribution, quantities: Sequence[str] = ()) -> list[Expansion]:
    """What can be derived of the quantities; with none named, of all. Nothing is yet checked."""
    wanted = wanted_expansions(quantities)
    if of.definition.is_joint or any(parameter.length for parameter in of.definition.parameters):
        return []
    if of.definition.is_discrete or of.definition.kind == "quantile":
        return []
    if of.expression.has(sympy.Sum, sympy.Product):
        return []
    deriver = attempt(_SEARCH_SECONDS, lambda: _Deriver(of))
    if deriver is None or not deriver.mixtures:
        return []
    found = (attempt(_SEARCH_SECONDS, getattr(deriver, name)) for name in wanted)
    return [each for results in found for each in results or ()]


class _Deriver:
    """Each public method gives the expansions of one quantity."""

    def __init__(self, of: Distribution) -> None:
        self.of = of
        self._taken = {str(each) for each in (*of.parameters, of.x)}
        self.r, self.n = (self._symbol(each, positive=True, integer=True) for each in ("rsq", "nN"))
        self.i, self.t = (
            self._symbol("ivu", positive=True, integer=True),
            self._symbol("tsu", real=True),
        )
        self.indices = [self._symbol("jklmhgqvw", integer=True, nonnegative=True) for _ in range(5)]
        self.trials = [{k: v for k, v in values.items() if k != of.x} for values in of.trials]
        self.mixtures = next(filter(None, map(self._both_ways, baselines(of))), [])
        # Moments come from components that have them in closed form, if there are such.
        known = [each for each in self.mixtures if each.baseline.kernel]
        proper = [each for each in self.mixtures if each.is_proper]
        self.integrable = known or [each for each in proper if each.baseline is proper[0].baseline]

    def _symbol(self, letters: str, **facts: bool) -> Expr:
        symbol = unused_symbol(letters, self._taken, **facts)
        self._taken.add(symbol.name)
        return symbol

    def _both_ways(self, baseline: Baseline) -> list[Mixture]:
        both = sorted([baseline, baseline.complement()], key=lambda each: not each.rises)
        if baseline.kernel is None and baseline.slope.is_number:
            return []  # the distribution is this baseline
        return [each for side in both for each in mixtures(side, self.trials, self.indices)]

    def mixture(self) -> list[Expansion]:
        x = self.of.x
        found = []
        for each in [each for each in self.mixtures if each.is_proper] or self.mixtures[:1]:
            baseline, weights = each.baseline, tuple(formula_text(p.weight) for p in each.parts)
            name = f"{'cdf' if baseline.rises else 'sf'}({x})"
            found.append(self._sum("mixture", name, each, lambda e, t=baseline.t: _power(t, e)))
            density = self._sum("mixture", f"pdf({x})", each, self._density(baseline))
            found.append(replace(density, weights=weights))
        return found

    def moment(self) -> list[Expansion]:
        return [self._moment("moment", f"moment({self.r})", each) for each in self.integrable]

    def incomplete_moment(self) -> list[Expansion]:
        left = f"incomplete_moment({self.r}, {self.of.x})"
        return [self._moment("incomplete_moment", left, each) for each in self.integrable]

    def mgf(self) -> list[Expansion]:
        return [found for each in self.integrable for found in self._mgf(each)]

    def order_pdf(self) -> list[Expansion]:
        left = f"order_pdf({self.i}, {self.n}, {self.of.x})"
        orders = self._orders(self.mixtures[0].baseline)
        found = [self._sum("order_pdf", left, m, self._density(m.baseline)) for m in orders]
        return self._or_by_powers_of_cdf(found, left, f"cdf({self.of.x})^({{}})*pdf({self.of.x})")

    def order_moment(self) -> list[Expansion]:
        left = f"order_moment({self.i}, {self.n}, {self.r})"
        orders = self._orders(self.integrable[0].baseline) if self.integrable else []
        found = [self._moment("order_moment", left, each) for each in orders]
        return self._or_by_powers_of_cdf(found, left, f"pwm({self.r}, {{}})")

    def _or_by_powers_of_cdf(self, found: list[Expansion], left: str, term: str) -> list[Expansion]:
        """An order statistic is also a finite mixture of powers of F, whatever F is."""
        i, n, j = self.i, self.n, self.indices[0]
        weight = f"(-1)^{j}*binomial({n} - {i}, {j})/Beta({i}, {n} - {i} + 1)"
        states = f"{left} = sum({weight}*{term.format(f'{i} + {j} - 1')}, {j}, 0, {n} - {i})"
        about = f"{left} from a finite mixture of powers of the CDF"
        general = Expansion(left.partition("(")[0], about, states, self._counts(left))
        return [_falling_back(each, general) for each in found] or [general]

    def _counts(self, left: str) -> dict[str, str]:
        """The domains of the integers that a quantity takes."""
        ends = {str(self.r): "inf)", str(self.n): "inf)", str(self.i): f"{self.n}]"}
        arguments = left.partition("(")[2].rstrip(")").split(", ")
        return {name: f"integer [1, {end}" for name, end in ends.items() if name in arguments}

    def _orders(self, baseline: Baseline) -> list[Mixture]:
        return order_mixtures(baseline, self.trials, self.indices, self.i, self.n)

    def _density(self, baseline: Baseline) -> Callable[[Expr], Expr]:
        rate = merged(
            derivative(baseline.t, self.of.x), 1 / baseline.t, 1 if baseline.rises else -1
        )
        if isinstance(baseline.t, sympy.exp):
            return lambda e: merged(e, rate, _power(baseline.t, e))
        slope = merged(rate, baseline.t)
        return lambda e: merged(e, slope, _power(baseline.t, e - 1))

    def _moment(self, quantity: str, left: str, mixture: Mixture) -> Expansion:
        is_whole = quantity != "incomplete_moment"
        baseline, conditions = mixture.baseline, []
        if baseline.kernel:
            poles = baseline.kernel.poles(self.r / baseline.shape)
            # An incomplete moment stops short of the upper end, but a beta function minds both.
            both = is_whole or baseline.kernel is RECIPROCAL
            ends = (0, 1) if both else (0,) if baseline.rises else (1,)
            bounds = (c for end in ends for c in self._finite(mixture, end, poles[end]))
            conditions = [sympy.expand_mul(each * abs(baseline.shape)) for each in bounds]
        term = self._component_moment(baseline, is_whole)
        return self._closed(quantity, left, mixture, term, conditions)

    def _component_moment(self, baseline: Baseline, is_whole: bool) -> Callable[[Expr], Expr]:
        kernel, s, x = baseline.kernel, self.r / baseline.shape, self.of.x
        if kernel is None:
            u = unused_symbol("uvwyz", self._taken, **x.assumptions0)
            limits = (u, self.of.support[0], self.of.support[1] if is_whole else x)
            density = self._density(baseline)
            return lambda e: sympy.Integral(merged(x**self.r, density(e)).xreplace({x: u}), limits)
        part = kernel.below if baseline.rises == (kernel is POWER) else kernel.above
        unit = merged(*(base ** (-s * p) for base, p in powers_of(baseline.scale).items()))
        if is_whole:
            return lambda e: merged(kernel.whole(s, e * baseline.power), unit)
        return lambda e: merged(part(s, e * baseline.power, baseline.y), unit)

    def _finite(self, mixture: Mixture, end: int, pole: Expr) -> list[Expr]:
        """What must be positive for each component, and their sum, to bear a pole at an end."""
        baseline = mixture.baseline
        slope = baseline.complement().slope if end else baseline.slope
        order = order_at_zero(slope, self.trials)
        least = {self.i: S.One, self.n: S.One}
        orders = [S.One] if end else [p.least_exponent.xreplace(least) for p in mixture.parts]
        orders += [] if order is None else [order + 1]
        return [sympy.expand(each * (1 if end else baseline.power)) + pole for each in orders]

    def _mgf(self, mixture: Mixture) -> Iterator[Expansion]:
        baseline, t, left = mixture.baseline, self.t, f"mgf({self.t})"
        is_weibull = baseline.kernel is EXPONENTIAL and not baseline.rises
        if is_weibull and baseline.shape == 1:
            rate = baseline.scale
            bound = merged(rate, sympy.Min(*self._finite(mixture, 0, S.Zero)))
            found = self._closed("mgf", left, mixture, lambda e: e * rate / (e * rate - t), [])
            for other in self.mixtures:
                # Powers of the exponential CDF have an mgf too, and may need fewer sums.
                is_shorter = len(other.parts[0].limits) < len(found.order)
                if other.baseline.rises and other.ratios == mixture.ratios and is_shorter:
                    shorter = self._sum(
                        "mgf", left, other, lambda e: e * sympy.beta(1 - t / rate, e)
                    )
                    found = _falling_back(shorter, found)
            yield _with_domain(found, str(t), f"(-inf, {formula_text(bound)})")
        elif is_weibull or all(end.is_finite for end in self.of.support):
            # The series of exp(t*x) can be integrated term by term if the tail is light enough.
            moment, r = self._component_moment(baseline, is_whole=True), self.r
            conditions = [baseline.shape - 1] if is_weibull else []
            if not any(condition.is_nonpositive for condition in conditions):
                outer = (r, S.Zero, oo)
                parts = (replace(p, limits=(outer, *p.limits)) for p in mixture.parts)
                taylor = Mixture(
                    baseline, tuple(p.scaled(t**r / sympy.factorial(r)) for p in parts)
                )
                found = self._sum("mgf", left, taylor, moment, conditions)
                states = f"{left} = sum({t}^{r}/factorial({r})*moment({r}), {r}, 0, inf)"
                unexpanded = replace(
                    found, about=f"{left} from the moments", states=states, order=()
                )
                found = _falling_back(found, unexpanded)
                yield _with_domain(found, str(t), "(-inf, inf)")

    def _closed(
        self,
        quantity: str,
        left: str,
        mixture: Mixture,
        term: Callable[[Expr], Expr],
        conditions: list[Expr],
    ) -> Expansion:
        """The series, or its closed form if it is a single one that SymPy sums in time."""
        series = self._sum(quantity, left, mixture, term, conditions)
        part, *others = mixture.parts
        if others or len(part.limits) != 1 or term(part.exponent).has(sympy.Integral):
            return series
        total = sympy.Sum(part.weight * term(part.exponent), *part.limits)
        closed = attempt(_CLOSED_FORM_SECONDS, lambda: _summed(total))
        if closed is None:
            return series
        return replace(series, states=f"{left} = {closed}", order=(), fallback=series)

    def _sum(
        self,
        quantity: str,
        left: str,
        mixture: Mixture,
        term: Callable[..., Expr],
        conditions: Iterable[Expr] = (),
    ) -> Expansion:
        right = " + ".join(_part_text(part, term(part.exponent)) for part in mixture.parts)
        where, given = ranges(self.of, mixture.ratios, conditions)
        where |= self._counts(left)
        order = max((part.limits for part in mixture.parts), key=len)
        states = f"{left} = {right.replace(' + -', ' - ')}"
        about = f"{left} from {_components(mixture.baseline)}"
        return Expansion(
            quantity, about, states, where, given, tuple(str(k) for k, *_ in order[::-1])
        )


def _power(t: Expr, exponent: Expr) -> Expr:
    if isinstance(t, sympy.exp):
        return sympy.exp(merged(exponent, t.exp))
    return t.base ** (t.exp * exponent) if t.is_Pow else t**exponent


def _part_text(part: Series, component: Expr) -> str:
    """The weight, then the component, under their sums."""
    factors = [factor for factor in (part.weight, component) if factor != 1] or [S.One]
    texts = [
        f"({formula_text(f)})" if f.is_Add and factors[1:] else formula_text(f) for f in factors
    ]
    text = "*".join(texts).replace("*1/", "/")
    for limit in reversed(part.limits):
        text = f"sum({text}, {', '.join(map(formula_text, limit))})"
    return text


def _summed(total: Expr) -> str | None:
    closed = total.doit()
    # SymPy's first case is that of convergence, whose range is known already.
    closed = closed.replace(sympy.Piecewise, lambda first, *_: first[0])
    closed = sympy.gammasimp(closed)
    is_renamed = any(
        not hypergeometric_name(len(h.ap), len(h.bq)) for h in closed.atoms(sympy.hyper)
    )
    if is_renamed or closed.has(sympy.Sum, sympy.lerchphi, sympy.meijerg, sympy.I, sympy.exp_polar):
        return None  # it is the same series under a name
    return formula_text(closed)


def _falling_back(expansion: Expansion, last: Expansion) -> Expansion:
    fallback = _falling_back(expansion.fallback, last) if expansion.fallback else last
    return replace(expansion, fallback=fallback)


def _with_domain(expansion: Expansion, name: str, domain: str) -> Expansion:
    fallback = expansion.fallback and _with_domain(expansion.fallback, name, domain)
    return replace(expansion, where={**expansion.where, name: domain}, fallback=fallback)


def _components(baseline: Baseline) -> str:
    if baseline.kernel is EXPONENTIAL and not baseline.rises:
        return f"a mixture of {'exponential' if baseline.shape == 1 else 'Weibull'} distributions"
    role = "CDF" if baseline.rises else "survival function"
    return f"a mixture of powers of the baseline {role} {formula_text(baseline.t)}"
