"""The passes run in order on the functions of one distribution, giving its kernels."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End, Limits
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import ONE, ZERO, Expr, contains, exponent, symbol
from ogive.codegen.passes import cases, likelihood, removable, schedule
from ogive.codegen.passes.context import Setting
from ogive.codegen.passes.inversion import PROBABILITY
from ogive.codegen.passes.logarithms import Logarithms
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.routines import FullLowering
from ogive.codegen.passes.tails import tail_forms


@dataclass(frozen=True)
class Kernel:
    """Scheduled steps, the symbols that they take in order, and what varies among those."""

    steps: Expr
    arguments: tuple[str, ...]
    setting: Setting


@dataclass(frozen=True)
class Law:
    """The kernels of one distribution of one variable, by their names in the runtime.

    `runtime` is the class that takes them, with any `others` and `options`.
    """

    forms: dict[str, Kernel]
    tails: dict[int, dict[str, Kernel]]  # for each side at which the CDF reaches its bound
    runtime: str = "Family"
    at_ends: dict[str, dict[str, Kernel]] = field(default_factory=dict)  # of a discrete law
    others: dict[str, Kernel] = field(default_factory=dict)
    options: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Lowered:
    """A distribution's functions, free of cancellation, and the sides at which it runs out."""

    pdf: Expr
    cdf: Expr
    sf: Expr
    logcdf: Expr
    logsf: Expr
    sides: Collection[int]


class Passes:
    """Set up for functions of the variables of `ends`. A law is in the first of them."""

    def __init__(self, parameters: Parameters, ends: Sequence[End], *, lean: bool = False) -> None:
        self.parameters, self.ends, self.lean = parameters, ends, lean
        variables = tuple(dict.fromkeys(end.variable.label for end in ends))
        self.arguments = (*variables, *parameters.names)
        ranges = parameters.ranges(ends)
        self.lower = FullLowering(ends, ranges, parameters.identities)
        crossing = self.lower.crossing
        self.setting = Setting(frozenset(variables), ranges, crossing, parameters.integers)
        self.logarithms = Logarithms(ranges, self.setting.varies)

    def _finished(self, lowered: Expr) -> Expr:
        """With the changes that would have hidden its limits from the earlier passes."""
        expr = cases.from_the_nearer_tail(lowered, self.setting.variables)
        expr = self.logarithms.in_range(removable.divided_out(expr, self.setting))
        return self.logarithms.at_once(removable.with_shared_quotients(expr))

    def value(self, lowered: Expr, *, logarithmic: bool = False) -> Kernel:
        steps = schedule.value_steps(self._finished(lowered), self.setting, logarithmic=logarithmic)
        return Kernel(steps, self.arguments, self.setting)

    def logarithm(self, lowered: Expr) -> Kernel:
        return self.value(self.logarithms.of(lowered), logarithmic=True)

    def lowered(self, cdf: Expr, pdf: Expr | None = None, sf: Expr | None = None) -> Lowered:
        sf = sf or 1 - cdf
        below, above = self.lower(cdf), self.lower(sf)
        masses = zip(self.lower.limits, (cdf, sf), strict=False)
        return Lowered(
            pdf=self.lower(pdf or derivative(cdf, self.ends[0].variable)),
            cdf=below,
            sf=above,
            logcdf=self._log(cdf, -above),
            logsf=self._log(sf, -below),
            sides=[limits.end.side for limits, mass in masses if limits.of(mass) is ZERO],
        )

    def _log(self, probability: Expr, excess: Expr) -> Expr:
        rest, y = exponent(probability)
        if rest is ONE:
            return self.lower(y)
        return self.logarithms.near_one(self.lower(probability), excess)

    def values(self, *lowered: Expr) -> Kernel:
        steps = schedule.tuple_steps([*map(self._finished, lowered)], self.setting)
        return Kernel(steps, self.arguments, self.setting)

    def pointwise(self, of: Lowered, *, complete: bool) -> dict[str, Kernel]:
        forms = {"logpdf": self.logarithm(of.pdf)}
        forms |= {name: self.value(getattr(of, name)) for name in ("cdf", "logcdf", "logsf")}
        if complete:
            forms["pdf"], forms["sf"] = self.value(of.pdf), self.value(of.sf)
            forms["hazard"] = self.value(of.pdf / of.sf)
        return forms

    def law(self, of: Lowered, *, complete: bool = False) -> Law:
        """Unless `complete`, only what sampling needs."""
        forms = self.pointwise(of, complete=complete)
        if complete:
            observed = self.logarithms.of(of.pdf)
            forms |= self._samples(observed=observed, censored=of.logsf, left_censored=of.logcdf)
        reached = (end for end in self.ends[:2] if end.side in of.sides)
        return Law(forms, {end.side: self._tail(of, end, complete) for end in reached})

    def masses(self, pmf: Expr, sides: Collection[int]) -> Law:
        """For a law whose tails the runtime adds up. Far out on `sides`, it has other forms."""
        forms = {"logpdf": self.logarithm(pmf)} | self._samples(observed=self.logarithms.of(pmf))
        of = Lowered(pmf, pmf, pmf, ZERO, ZERO, sides)
        far = (end for end in self.ends if end.side in sides)
        return Law(forms, {end.side: self._tail(of, end, complete=False) for end in far})

    def _tail(self, of: Lowered, end: End, complete: bool) -> dict[str, Kernel]:
        limits = Limits(end, self.setting.ranges, self.parameters.identities)
        mass, opposite = of.cdf if end.side < 0 else of.sf, self.lower.limits[end.side < 0]
        forms = tail_forms(of.pdf, mass, limits, opposite, self.logarithms)
        rough = replace(self.setting, guards_arrays=False)
        sizes = schedule.tuple_steps([*map(self._finished, forms.neglected)], rough)
        kernels = {
            "neglected": Kernel(sizes, self.arguments, rough),
            "logpdf": self.value(forms.logpdf, logarithmic=True),
            "logmass": self.value(forms.logmass),
        }
        if complete and end.side < 0:
            kernels |= self._samples(observed=forms.logpdf, left_censored=forms.logmass)
        elif complete:
            kernels["loghazard"] = self.value(forms.lograte, logarithmic=True)
            kernels |= self._samples(observed=forms.logpdf, censored=forms.logmass)
        return kernels

    def _samples(self, **logarithms: Expr) -> dict[str, Kernel]:
        """A kernel that is left out here is differentiated as it runs."""
        kernels = {}
        for name, logarithm in logarithms.items():
            expr = self.logarithms.in_range(removable.divided_out(logarithm, self.setting))
            if contains(expr, "switch") or (self.lean and name != "observed"):
                continue
            sums = likelihood.differentiate(expr, self.parameters.continuous, self.setting.on_data)
            if sums is not None:
                steps = schedule.sample_steps(sums, self.setting)
                kernels[name] = Kernel(steps, self.arguments, self.setting)
        return kernels


def inverse_passes(parameters: Parameters) -> Passes:
    p = symbol(PROBABILITY)
    return Passes(parameters, [End(p, -1, ZERO), End(p, 1, ONE)])


def quantile_kernels(parameters: Parameters, ppf: Expr) -> dict[str, Kernel]:
    p, passes = symbol(PROBABILITY), inverse_passes(parameters)
    forms = {"ppf": ppf, "isf": fn.substituted(ppf, {p: 1 - p})}
    return {key: passes.value(passes.lower(each)) for key, each in forms.items()}
