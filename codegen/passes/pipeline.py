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
| inversion       | solves for the quantile                                             |
| likelihood      | writes the score and Hessian as dot products                        |
| schedule        | orders the operations, and guards each sum that may still cancel    |
| printer         | writes them as Python                                               |
"""

from dataclasses import dataclass, field, replace

from ogive.codegen.algebra.asymptotes import is_finite
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import INFINITY, ZERO, Expr, contains, symbol
from ogive.codegen.passes import (
    by_quantile,
    cases,
    closed_forms,
    costs,
    counts,
    integrated,
    inversion,
    removable,
    schedule,
)
from ogive.codegen.passes.context import Unsupported
from ogive.codegen.passes.kernels import Kernel, Law, Passes, quantile_kernels
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.language import tree
from ogive.derivations.papers.definitions import Definition


@dataclass(frozen=True, eq=False)
class Program:
    """`laws` has "family", or else "first", "second" and "conditional" beside the `joint` forms."""

    definition: Definition
    parameters: Parameters
    checks: dict[str, Kernel]
    laws: dict[str, Law]
    joint: dict[str, Kernel] = field(default_factory=dict)


def compile_definition(definition: Definition, *, lean: bool = False) -> Program:
    """A `lean` law leaves its quantiles, and the derivatives of its tails, to the runtime."""
    if definition.generics:
        advice = "put a particular law in its place"
        raise Unsupported(f"{definition.name}: a general baseline has no evaluator; {advice}")
    try:
        plain = removable.without_limit_cases(definition)
        program = _program(plain, Parameters(plain), lean)
        if plain is definition:
            return program
        return replace(program, definition=definition, parameters=Parameters(definition))
    except Unsupported as error:
        raise Unsupported(f"{definition.name}: {error}") from None
    except NoDerivative as error:
        reason = f"{error} has no derivative in closed form by the argument that varies"
        raise Unsupported(f"{definition.name}: {reason}") from None


def _program(definition: Definition, parameters: Parameters, lean: bool) -> Program:
    joint: dict[str, Kernel] = {}
    lists: dict[str, list[Expr]] = {}
    if definition.is_discrete:
        formula = parameters.read_function(counts.formula(parameters))
        laws = {"family": counts.law(parameters, formula)}
    elif definition.kind == "quantile":
        formula = by_quantile.formula(parameters)
        laws = {"family": by_quantile.law(parameters, formula)}
        ends = by_quantile.support(parameters, formula)
        lists["support"] = [end or side * INFINITY for side, end in ends.items()]
    elif definition.is_joint:
        formula = _cdf(definition, parameters)
        laws, joint = _joint(parameters, formula)
    else:
        formula = _cdf(definition, parameters)
        laws = {"family": _family(parameters, formula, lean)}
    if not joint and (places := cases.breaks(formula, symbol(definition.variables[0]))):
        lists["breaks"] = places
    steps = parameters.checks(formula)
    steps |= {key: schedule.tuple_steps(each, parameters.setting) for key, each in lists.items()}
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


def _family(parameters: Parameters, cdf: Expr, lean: bool) -> Law:
    definition = parameters.definition
    (name,) = definition.variables
    if name not in cdf.free:
        raise Unsupported(f"its CDF does not depend on {name}")
    passes = Passes(parameters, parameters.ends([name]), lean=lean)
    pdf = parameters.read_function(definition.expression) if definition.kind == "pdf" else None
    sf = _upper_integral(passes, cdf) if pdf else None
    law = passes.law(passes.lowered(cdf, pdf, sf), complete=True)
    ranges, x = passes.setting.ranges, symbol(name)
    is_inverted = len(law.tails) == 2 and not lean
    if is_inverted and (closed := inversion.quantile(cdf, x, parameters, ranges)):
        law = replace(law, forms=law.forms | quantile_kernels(parameters, closed))
    law = integrated.law(law, parameters, cdf, pdf)
    if slow := costs.of_kernels(law.forms):
        law = replace(law, options=law.options | {"costs": slow})
    return law


def _upper_integral(passes: Passes, cdf: Expr) -> Expr | None:
    """The upper tail by a quadrature of its own, where 1 - cdf is not known to vanish.

    A density that is seen not to add up to 1 keeps 1 - cdf, and the self-check reports it.
    """
    parameters, (_, upper) = passes.parameters, passes.lower.limits
    if not contains(cdf, "area") or upper.of(1 - cdf) is ZERO:
        return None
    definition = parameters.definition
    above = definition.formula("sf")
    whole = tree.substitute(above, {definition.variables[0]: definition.support.lower})
    if parameters.identities.is_ever_nonzero(parameters.read_function(whole) - 1):
        return None
    return parameters.read_function(above)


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
