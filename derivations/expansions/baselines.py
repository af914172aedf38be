"""The baseline inside a distribution: a function t(x), from 0 to 1, that carries all of its x."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, S, beta, gamma, oo

from ogive.derivations.expansions.series import T, number
from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.opaque import baseline as general
from ogive.derivations.symbolic.rearrangements import derivative, merged


@dataclass(frozen=True)
class Kernel:
    """A baseline t of y = c*x^b, for which integrals of y^s against d(t^e) are known.

    `whole` is the integral over all t; `below` and `above` are its parts on each side of y.
    `poles` gives the orders in t of y^s at t = 0 and at t = 1, which decide what is finite.
    """

    whole: Callable[[Expr, Expr], Expr]
    below: Callable[[Expr, Expr, Expr], Expr]
    above: Callable[[Expr, Expr, Expr], Expr]
    poles: Callable[[Expr], tuple[Expr, Expr]]


def _beta_part(a: Expr, b: Expr, z: Expr) -> Expr:
    return beta(a, b) * sympy.betainc_regularized(a, b, 0, z)


EXPONENTIAL = Kernel(  # t = exp(-y)
    whole=lambda s, e: gamma(s + 1) / e**s,
    below=lambda s, e, y: sympy.lowergamma(s + 1, e * y) / e**s,
    above=lambda s, e, y: sympy.uppergamma(s + 1, e * y) / e**s,
    poles=lambda s: (S.Zero, s),
)
RECIPROCAL = Kernel(  # t = 1/(1 + y)
    whole=lambda s, e: e * beta(s + 1, e - s),
    below=lambda s, e, y: e * _beta_part(s + 1, e - s, y / (1 + y)),
    above=lambda s, e, y: e * _beta_part(e - s, s + 1, 1 / (1 + y)),
    poles=lambda s: (-s, s),
)
POWER = Kernel(  # t = y
    whole=lambda s, e: e / (e + s),
    below=lambda s, e, y: e * y ** (e + s) / (e + s),
    above=lambda s, e, y: e * (1 - y ** (e + s)) / (e + s),
    poles=lambda s: (s, S.Zero),
)


@dataclass(frozen=True)
class Baseline:
    """T = t(x), with the distribution's functions in terms of T. `slope` is that of the CDF.

    Where there is a `kernel`, t is its baseline of y = scale*x^shape, to the `power`.
    """

    t: Expr
    rises: bool
    cdf: Expr | None
    sf: Expr | None
    slope: Expr
    kernel: Kernel | None = None
    y: Expr = S.One
    scale: Expr = S.One
    shape: Expr = S.One
    power: Expr = S.One

    def complement(self) -> "Baseline":
        cdf, sf = (each and each.xreplace({T: 1 - T}) for each in (self.cdf, self.sf))
        return Baseline(1 - self.t, not self.rises, cdf, sf, -self.slope.xreplace({T: 1 - T}))


def baselines(of: Distribution) -> Iterator[Baseline]:
    """Every baseline that is found, the innermost first."""
    if of.definition.generics:
        levels = (general(name).cdf(of.x) for name in of.definition.generics)
        yield from filter(None, (_in_terms_of(of, level, level, T, rises=True) for level in levels))
        return
    source = of.pdf if of.cdf.has(sympy.Integral) else of.cdf
    pieces = {each for each in sympy.preorder_traversal(source) if isinstance(each, Expr)}
    for piece in sympy.ordered(each for each in pieces if each.has(of.x)):
        if (normal := _normalised(of, piece)) and (baseline := _in_terms_of(of, piece, *normal)):
            yield _with_kernel(of, _with_power(baseline))


def _normalised(of: Distribution, piece: Expr) -> tuple[Expr, Expr, bool] | None:
    """A t that runs between 0 and 1, the piece as a function of T, and whether t rises."""
    seen = {tuple(_at_end(of, piece, values, side) for side in (0, 1)) for values in of.trials[:5]}
    for side in (0, 1):
        end = piece.subs(of.x, of.support[side])
        if all(0 < ends[side] < math.inf for ends in seen):
            if all(abs(ends[side] - 1) < 1e-12 for ends in seen):
                end = S.One
            if end.has(sympy.nan, sympy.zoo, oo, -oo):
                continue
            if all(ends[1 - side] == 0 for ends in seen):
                return piece / end, end * T, side == 1
            if all(ends[1 - side] == math.inf for ends in seen):
                return end / piece, end / T, side == 1
    return None


def _at_end(of: Distribution, piece: Expr, values: dict[Expr, Expr], side: int) -> float:
    """A limit at one end of the support. An end at 0 is taken as 1/x at infinity, for its sign."""
    parameters = {key: value for key, value in values.items() if key != of.x}
    end, fixed = of.support[side].xreplace(parameters), piece.xreplace(parameters)
    if end == 0 and side == 0:
        fixed, end = fixed.subs(of.x, 1 / of.x), oo
    return number(fixed.subs(of.x, end), {})


def _in_terms_of(
    of: Distribution, piece: Expr, t: Expr, value: Expr, rises: bool
) -> Baseline | None:
    def rewritten(expr: Expr) -> Expr | None:
        expr = expr.xreplace({piece: value}).subs(piece, value)
        if piece.is_Add:  # as x^b beside 1 + x^b
            constant, rest = piece.as_independent(of.x)
            scale, shape = rest.as_independent(of.x, as_Add=False)
            expr = expr.subs(shape, (value - constant) / scale)
        return None if expr.has(of.x, sympy.Integral) else expr

    cdf, sf = rewritten(of.cdf), rewritten(of.sf)
    slope = derivative(cdf, T) if cdf else rewritten(merged(of.pdf, 1 / derivative(t, of.x)))
    return None if slope is None else Baseline(t, rises, cdf, sf, slope)


def _with_power(baseline: Baseline) -> Baseline:
    """Where T appears only as T^a, that is the baseline: (1 + x)^(-a) rather than 1/(1 + x)."""
    cdf = baseline.cdf
    powers = [each for each in cdf.atoms(sympy.Pow) if each.base == T] if cdf else []
    if (
        cdf is None
        or len(powers) != 1
        or not powers[0].exp.is_positive
        or baseline.t.func == sympy.exp
    ):
        return baseline
    if cdf.xreplace({powers[0]: sympy.Dummy()}).has(T):
        return baseline
    cdf, power = cdf.xreplace({powers[0]: T}), powers[0].exp
    sf = baseline.sf and baseline.sf.xreplace({powers[0]: T})
    return replace(baseline, cdf=cdf, sf=sf, slope=derivative(cdf, T), power=power)


def _with_kernel(of: Distribution, baseline: Baseline) -> Baseline:
    t = baseline.t
    baseline = replace(baseline, t=t**baseline.power)
    guesses = [(POWER, t), (RECIPROCAL, sympy.expand_mul(1 / t) - 1)]
    if isinstance(t, sympy.exp):
        guesses = [(EXPONENTIAL, -t.exp)]
    for kernel, y in guesses:
        scale, rest = sympy.expand_power_base(y, force=True).as_independent(of.x, as_Add=False)
        base, shape = sympy.powsimp(sympy.powdenest(rest, force=True)).as_base_exp()
        if base == of.x and not shape.has(of.x):
            return replace(baseline, kernel=kernel, y=y, scale=scale, shape=shape)
    return baseline
