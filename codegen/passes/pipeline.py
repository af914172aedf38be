"""From a definition to the schedule of every kernel of its module.

The passes each have a file of their own, and run in this order:

| pass            | does                                                                |
|-----------------|---------------------------------------------------------------------|
| substitutes     | replaces a function where its primitive would have no value         |
| reading         | writes the formula as sums of monomials over shared atoms           |
| integrals       | does the integrals that are gamma, beta or error functions          |
| differentiation | differentiates the CDF                                              |
| lowering        | removes cancellation from sums, guided by `asymptotes` and `ranges` |
| routines        | compiles the terms of other integrals, and of open-ended sums       |
| logarithms      | takes products apart                                                |
| tails           | finds the forms that hold beyond underflow                          |
| likelihood      | writes the score and Hessian as dot products                        |
| schedule        | orders the operations, and guards each sum that may still cancel    |
| printer         | writes them as Python                                               |
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End, is_finite
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import ONE, ZERO, Expr, contains, ordered, symbol, walk
from ogive.codegen.passes import closed_forms, schedule
from ogive.codegen.passes.kernels import Kernel, Law, Passes
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.reading import Unsupported
from ogive.derivations.papers.definitions import Definition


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
        return _program(definition, Parameters(definition))
    except Unsupported as error:
        raise Unsupported(f"{definition.name}: {error}") from None
    except NoDerivative as error:
        reason = f"{error} has no derivative in closed form by the argument that varies"
        raise Unsupported(f"{definition.name}: {reason}") from None


def _program(definition: Definition, parameters: Parameters) -> Program:
    cdf = _cdf(definition, parameters)
    steps = parameters.checks(cdf)
    if places := _breaks(cdf, definition.variables):
        steps["breaks"] = schedule.tuple_steps(places, parameters.setting)
    if definition.is_joint:
        laws, joint = _joint(parameters, cdf)
    else:
        laws, joint = {"family": _family(parameters, cdf)}, {}
    checks = {
        key: Kernel(each, parameters.names, parameters.setting) for key, each in steps.items()
    }
    return Program(definition, parameters, checks, laws, joint)


def _cdf(definition: Definition, parameters: Parameters) -> Expr:
    """SymPy is asked only for the integrals that are left, since it may take seconds to give up."""
    formula = closed_forms.with_limits_taken(definition.formula("cdf"), definition)
    cdf = parameters.read_function(formula)
    if contains(cdf, "area"):
        return parameters.read_function(closed_forms.integrated(formula, definition))
    return cdf


def _breaks(formula: Expr, variables: tuple[str, ...]) -> list[Expr]:
    """Where a law of one variable passes from one case to another, as far as that is plain."""
    if len(variables) > 1:
        return []
    x, places = symbol(variables[0]), set()
    for test in (each.args[0] for each in walk(formula) if each.op == "switch"):
        with suppress(NoDerivative, ZeroDivisionError):
            place = -fn.substituted(test, {x: ZERO}) / derivative(test, x)
            if not any(name == x.label or name[0] == "#" for name in place.free):
                places.add(place)
    return ordered(places)


def _family(parameters: Parameters, cdf: Expr) -> Law:
    definition = parameters.definition
    (name,) = definition.variables
    if name not in cdf.free:
        raise Unsupported(f"its CDF does not depend on {name}")
    passes = Passes(parameters, parameters.ends([name]))
    pdf = parameters.read_function(definition.expression) if definition.kind == "pdf" else None
    law = passes.law(passes.lowered(cdf, pdf), complete=True)
    closed = closed_forms.quantile(definition) if len(law.tails) == 2 else None
    if closed is None:
        return law
    p = symbol(closed_forms.PROBABILITY)
    inverse = Passes(parameters, [End(p, -1, ZERO), End(p, 1, ONE)])
    ppf = parameters.read(closed)
    forms = {"ppf": ppf, "isf": fn.substituted(ppf, {p: 1 - p})}
    quantiles = {key: inverse.value(inverse.lower(each)) for key, each in forms.items()}
    return replace(law, forms=law.forms | quantiles)


def _joint(parameters: Parameters, cdf: Expr) -> tuple[dict[str, Law], dict[str, Kernel]]:
    if len(parameters.definition.variables) != 2:
        raise Unsupported("evaluators exist for joint distributions of two variables only")
    x, y = parameters.definition.variables
    both = Passes(parameters, parameters.ends([x, y]))
    along_x = derivative(cdf, symbol(x))
    density = both.lower(derivative(along_x, symbol(y)))
    joint = {
        "cdf": both.value(both.lower(cdf)),
        "pdf": both.value(density),
        "logpdf": both.logarithm(density),
    }
    _, x_far, _, y_far = both.lower.limits
    first, second = y_far.of(cdf), x_far.of(cdf)
    if first is None or second is None or not (is_finite(first) and is_finite(second)):
        raise Unsupported("its marginal distributions could not be found")

    def law(of: Expr, *variables: str) -> Law:
        passes = Passes(parameters, parameters.ends(variables))
        return passes.law(passes.lowered(of))

    conditional = law(along_x / derivative(first, symbol(x)), y, x)
    return {"first": law(first, x), "second": law(second, y), "conditional": conditional}, joint
