"""From a definition to the schedule of every kernel of its module.

The passes, each in a file of its own:

| pass       | does                                                              |
|------------|-------------------------------------------------------------------|
| reading    | writes the formula as sums of monomials over shared atoms         |
| calculus   | differentiates the CDF                                            |
| lowering   | removes cancellation from sums, guided by `limits` and `ranges`   |
| logarithms | takes products apart                                              |
| tails      | finds the forms that hold beyond underflow                        |
| likelihood | writes the score and Hessian as dot products                      |
| schedule   | orders the operations, and guards each sum that may still cancel  |
| printer    | writes them as Python                                             |
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ogive.codegen import closed_forms, likelihood, schedule
from ogive.codegen import functions as fn
from ogive.codegen.algebra import ONE, ZERO, Expr, exponent, symbol, walk
from ogive.codegen.calculus import NoDerivative, derivative
from ogive.codegen.limits import End, Limits, is_finite
from ogive.codegen.logarithms import Logarithms
from ogive.codegen.lowering import Lowering
from ogive.codegen.parameters import Parameters
from ogive.codegen.reading import Unsupported
from ogive.codegen.schedule import Setting
from ogive.codegen.tails import TailForms, tail_forms
from ogive.derivations.definitions import Definition


@dataclass(frozen=True)
class Kernel:
    """Scheduled steps, the symbols that they take in order, and what varies among those."""

    steps: Expr
    arguments: tuple[str, ...]
    setting: Setting


@dataclass(frozen=True)
class Law:
    """The kernels of one distribution of one variable, by their names in the runtime."""

    forms: dict[str, Kernel]
    tails: dict[int, dict[str, Kernel]]  # for each side at which the CDF reaches its bound


@dataclass(frozen=True)
class Program:
    """`laws` has "family", or else "first", "second" and "conditional" beside the `joint` forms."""

    definition: Definition
    parameters: Parameters
    checks: dict[str, Kernel]
    laws: dict[str, Law]
    joint: dict[str, Kernel] = field(default_factory=dict)


def compile_definition(definition: Definition) -> Program:
    try:
        parameters = Parameters(definition)
        cdf = parameters.read(closed_forms.cdf(definition))
        checks = {
            name: Kernel(steps, parameters.names, parameters.setting)
            for name, steps in parameters.checks(cdf).items()
        }
        if definition.is_joint:
            return Program(definition, parameters, checks, *_joint(definition, parameters, cdf))
        return Program(
            definition, parameters, checks, {"family": _family(definition, parameters, cdf)}
        )
    except Unsupported as error:
        raise Unsupported(f"{definition.name}: {error}") from None
    except NoDerivative as error:
        reason = (
            f"the variable reaches an argument of {error} that has no derivative in closed form"
        )
        raise Unsupported(f"{definition.name}: {reason}") from None


def _family(definition: Definition, parameters: Parameters, cdf: Expr) -> Law:
    (name,) = definition.variables
    if name not in cdf.free:
        raise Unsupported(f"its CDF does not depend on {name}")
    unit = _Unit(parameters, parameters.ends([name]), (name,))
    pdf = parameters.read(definition.expression) if definition.kind == "pdf" else None
    law = unit.law(cdf, pdf, complete=True)
    closed = closed_forms.quantile(definition) if len(law.tails) == 2 else None
    if closed is None:
        return law
    p = symbol(closed_forms.PROBABILITY)
    inverse = _Unit(parameters, [End(p, -1, ZERO), End(p, 1, ONE)], (p.label,))
    ppf = parameters.read(closed)
    forms = {"ppf": ppf, "isf": fn.substituted(ppf, {p: 1 - p})}
    quantiles = {key: inverse.value(inverse.lower(each)) for key, each in forms.items()}
    return replace(law, forms=law.forms | quantiles)


def _joint(
    definition: Definition, parameters: Parameters, cdf: Expr
) -> tuple[dict[str, Law], dict[str, Kernel]]:
    if len(definition.variables) != 2:
        raise Unsupported("evaluators exist for joint distributions of two variables only")
    x, y = definition.variables
    both = _Unit(parameters, parameters.ends([x, y]), (x, y))
    along_x = derivative(cdf, symbol(x))
    density = both.lower(derivative(along_x, symbol(y)))
    joint = {
        "cdf": both.value(both.lower(cdf)),
        "pdf": both.value(density),
        "logpdf": both.value(both.logarithms.of(density), logarithmic=True),
    }
    _, x_far, _, y_far = both.lower.limits
    first, second = y_far.of(cdf), x_far.of(cdf)
    if first is None or second is None or not (is_finite(first) and is_finite(second)):
        raise Unsupported("its marginal distributions could not be found")
    given_x = _Unit(parameters, parameters.ends([y, x]), (y, x))
    return {
        "first": _Unit(parameters, parameters.ends([x]), (x,)).law(first),
        "second": _Unit(parameters, parameters.ends([y]), (y,)).law(second),
        "conditional": given_x.law(along_x / derivative(first, symbol(x))),
    }, joint


class _Unit:
    """The passes, set up for functions of some variables, of which a law is in the first."""

    def __init__(
        self, parameters: Parameters, ends: Sequence[End], variables: tuple[str, ...]
    ) -> None:
        self.parameters, self.ends = parameters, ends
        self.arguments = (*variables, *parameters.names)
        ranges = parameters.ranges(ends)
        self.lower = Lowering(ends, ranges, parameters.is_zero)
        self.setting = Setting(
            frozenset(variables), ranges, self.lower.crossing, parameters.integers
        )
        self.logarithms = Logarithms(ranges, self.setting.varies)

    def value(self, lowered: Expr, *, logarithmic: bool = False) -> Kernel:
        expr = self.logarithms.in_range(lowered)
        steps = schedule.value_steps(expr, self.setting, logarithmic=logarithmic)
        return Kernel(steps, self.arguments, self.setting)

    def law(self, cdf: Expr, pdf: Expr | None = None, *, complete: bool = False) -> Law:
        """Unless `complete`, only what sampling needs."""
        below, above = self.lower(cdf), self.lower(1 - cdf)
        density = self.lower(pdf or derivative(cdf, self.ends[0].variable))
        logpdf, logsf = self.logarithms.of(density), self._log(1 - cdf, -below)
        forms = {
            "logpdf": self.value(logpdf, logarithmic=True),
            "cdf": self.value(below),
            "logcdf": self.value(self._log(cdf, -above)),
            "logsf": self.value(logsf),
        }
        if complete:
            forms["pdf"], forms["sf"] = self.value(density), self.value(above)
            forms["hazard"] = self.value(density / above)
            forms |= self._samples(observed=logpdf, censored=logsf)
        tails = {}
        for limits, mass, lowered in zip(
            self.lower.limits, (cdf, 1 - cdf), (below, above), strict=False
        ):
            if limits.of(mass) is ZERO:
                near = Limits(limits.end, self.setting.ranges.sign, self.parameters.is_zero)
                found = tail_forms(density, lowered, near, self.logarithms)
                tails[limits.end.side] = self._tail(found, complete)
        return Law(forms, tails)

    def _log(self, probability: Expr, excess: Expr) -> Expr:
        rest, y = exponent(probability)
        if rest is ONE:
            return self.lower(y)
        return self.logarithms.near_one(self.lower(probability), excess)

    def _tail(self, forms: TailForms, complete: bool) -> dict[str, Kernel]:
        rough = replace(self.setting, guarded=False)
        sizes = schedule.tuple_steps([*map(self.logarithms.in_range, forms.neglected)], rough)
        kernels = {
            "neglected": Kernel(sizes, self.arguments, rough),
            "logpdf": self.value(forms.logpdf, logarithmic=True),
            "logmass": self.value(forms.logmass),
        }
        if complete and forms.side < 0:
            kernels |= self._samples(observed=forms.logpdf)
        elif complete:
            kernels["loghazard"] = self.value(forms.lograte, logarithmic=True)
            kernels |= self._samples(observed=forms.logpdf, censored=forms.logmass)
        return kernels

    def _samples(self, **logarithms: Expr) -> dict[str, Kernel]:
        """A kernel that is left out here is differentiated as it runs."""
        kernels = {}
        for name, logarithm in logarithms.items():
            expr = self.logarithms.in_range(logarithm)
            if self.parameters.has_vector or any(each.op == "switch" for each in walk(expr)):
                continue
            sums = likelihood.differentiate(expr, self.parameters.continuous, self.setting.on_data)
            if sums is not None:
                steps = schedule.sample_steps(sums, self.setting)
                kernels[name] = Kernel(steps, self.arguments, self.setting)
        return kernels
