"""Is a definition a distribution at all? Its limits and its slope, at seeded parameters."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from ogive.derivations.language import tree
from ogive.derivations.language.domains import PROBABILITY, Variable
from ogive.derivations.language.tree import ONE, ZERO, Node, bind, call, symbol
from ogive.derivations.papers import quantities
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.declarations import in_order
from ogive.derivations.papers.definitions import LEVEL, Definition
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.to_sympy import Translator
from ogive.verification.numerics.balls import ball
from ogive.verification.numerics.outcomes import OutOfTime
from ogive.verification.sampling import plans
from ogive.verification.sampling.edges import comparisons
from ogive.verification.verdicts import display, evidence
from ogive.verification.verdicts.examination import POINT_WORK, SURVEY, Inquiry
from ogive.verification.verdicts.trials import BAD, Finding, Trial

_POINTS, _SLOPE_POINTS, _FAR_WORK = 6, 60, 100_000


@dataclass(frozen=True)
class Soundness:
    """A CDF that stops short of 1, as in a cure model, is not valid, and its note says so."""

    valid: bool | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Requirement:
    """In words, met and breached; as a claim; and with the number of points that it deserves."""

    met: str
    breached: str
    claim: Claim
    count: int = _POINTS


def about(definition: Definition, *relations: Node, observed: bool = False) -> Claim:
    """A claim over the whole parameter space, and the support too if `observed`."""
    names = definition.variables if observed else ()
    variables = [*definition.parameters, *(Variable(name, definition.support) for name in names)]
    ordered = in_order(variables, definition.name)
    return Claim(
        definition.name, "", relations, ordered, definition.given, definition, frozenset(names)
    )


def check(definition: Definition, seed: int, seconds: float) -> Soundness:
    deadline = time.thread_time() + seconds
    faults: dict[str, str] = {}
    gaps = []
    for requirement in _requirements(definition):
        try:
            trials = _trials(Inquiry(requirement.claim, seed, deadline), requirement.count)
        except OutOfTime:
            trials = []
        if trials and trials[-1].finding in BAD:
            faults.setdefault(requirement.breached, _fault(requirement.breached, trials[-1]))
        elif sum(trial.finding is Finding.AGREES for trial in trials) < max(1, len(trials) / 3):
            gaps.append(f"could not check that {requirement.met}")
    return Soundness(False if faults else None if gaps else True, (*faults.values(), *gaps))


def _requirements(of: Definition) -> Iterator[_Requirement]:
    if of.kind == "quantile":
        yield from _of_quantile(of)
        return
    yield from _of_ends(of)
    slope = of.expression if of.kind in ("pdf", "hazard") else of.formula("pdf")
    noun = "mass" if of.is_discrete else "density"
    words = f"the {noun} is not negative", f"the {noun} is negative or not real"
    rising = about(of, call(">=", slope, ZERO), observed=True)
    if of.kind not in ("pdf", "pmf", "hazard"):
        yield _Requirement(*words, rising, _SLOPE_POINTS)
    # Quantiles never fall where a CDF decreases, so the support is also tried without them.
    yield _Requirement(*words, replace(rising, observed=frozenset()), 4 * _SLOPE_POINTS)
    yield from _of_jumps(of)


def _of_ends(of: Definition) -> Iterator[_Requirement]:
    x, support = symbol(of.variables[0]), of.support
    lower, upper = support.lower, support.upper
    cdf = quantities.quantity(of, "cdf", [x] * len(of.variables), {}, {})
    atoms = atoms_of(of).places
    top = bind("limit", x.label, cdf, upper)
    if of.kind == "pdf":
        top = bind("expectation", x.label, of.expression, lower, upper)
    elif of.kind == "pmf":
        top = bind("sum", x.label, of.expression, lower, upper)
    elif of.kind == "hazard":  # the CDF reaches 1 just when the hazard's integral is infinite
        total = bind("integral", x.label, of.expression, lower, upper)
        top = call("unless_divergent", tree.complement(call("exp", tree.negate(total))), ONE)
    elif support.upper_closed and (of.is_discrete or upper in atoms):
        top = tree.substitute(of.formula("cdf"), {x.label: upper})
    starts_with_mass = support.lower_closed and (of.is_discrete or lower in atoms)
    if of.kind not in ("pdf", "pmf", "hazard") and not starts_with_mass:
        bottom = about(of, call("=", bind("limit", x.label, cdf, lower), ZERO))
        yield _Requirement("the CDF starts from 0", "the CDF does not start from 0", bottom)
    whole = about(of, call("=", top, ONE))
    yield _Requirement("the CDF rises to 1", "the CDF does not rise to 1", whole)


def _of_jumps(of: Definition) -> Iterator[_Requirement]:
    atoms = atoms_of(of)
    met = "the CDF never jumps down"
    for place, text in zip(atoms.places, atom_places(of), strict=True):
        claim = about(of, _not_negative(quantities.quantity(of, "pmf", [place], {}, {})))
        yield _Requirement(met, f"the jump of the CDF at {text} is negative", claim, 4 * _POINTS)
    if not atoms.is_complete:
        (name,) = of.variables
        claim = _never_falling(of, of.formula("cdf"), Variable(name, of.support))
        yield _Requirement(met, "a step of the CDF is negative", claim, 4 * _SLOPE_POINTS)


def _of_quantile(of: Definition) -> Iterator[_Requirement]:
    level, quantile = Variable(LEVEL, PROBABILITY), of.expression

    def at_levels(*relations: Node) -> Claim:
        claim = about(of, *relations)
        return replace(claim, variables=(*claim.variables, level))

    met, count = "the quantile function rises", 4 * _SLOPE_POINTS
    rising = at_levels(call(">=", bind("diff", LEVEL, quantile, symbol(LEVEL)), ZERO))
    yield _Requirement(met, "the slope of the quantile is negative or not real", rising, count)
    if any(comparisons(quantile)):
        steps = _never_falling(of, quantile, level)
        yield _Requirement(met, "a step of the quantile function is negative", steps, count)
    inside = at_levels(
        call(">=", quantile, of.support.lower), call("<=", quantile, of.support.upper)
    )
    words = "the quantiles lie in the support", "a quantile is outside the support"
    yield _Requirement(*words, inside, _SLOPE_POINTS)


def _never_falling(of: Definition, formula: Node, variable: Variable) -> Claim:
    """That the formula is no less at any later value of the variable."""
    domain = replace(variable.domain, lower=symbol(variable.name), lower_closed=False)
    later = Variable(f"{variable.name}'", domain)
    step = tree.subtract(tree.substitute(formula, {variable.name: symbol(later.name)}), formula)
    claim = about(of, _not_negative(step))
    return replace(claim, variables=(*claim.variables, variable, later))


def _not_negative(value: Node) -> Node:
    """An equation, since a value that vanishes is a ball around 0, which has no sign."""
    return call("=", call("min", value, ZERO), ZERO)


def atom_places(of: Definition) -> list[str]:
    """Each place at which the CDF jumps, as in x = 1."""
    translate = Translator(about(of).variables)
    return [f"{of.variables[0]} = {formula_text(translate(each))}" for each in atoms_of(of).places]


def _trials(inquiry: Inquiry, count: int) -> list[Trial]:
    """Trials up to the first bad one."""
    inquiry.goal = SURVEY
    claim = inquiry.claim
    for recipes in (plans.essential(claim), inquiry.further(count, POINT_WORK / 2)):
        for recipe in islice(recipes, None if claim.variables else 1):
            trial = inquiry.visit(recipe, POINT_WORK / 3)
            if trial and trial.finding in BAD:
                return inquiry.trials
    if count > _SLOPE_POINTS and inquiry.found(Finding.AGREES):
        evidence.until_refuted(inquiry, evidence.ventures(inquiry, plans.ladders(claim), _FAR_WORK))
    return inquiry.trials


def _fault(breach: str, trial: Trial) -> str:
    at = display.place(display.coordinates(trial.point))
    found = f"{display.side(trial.left)}{f' at {at}' if at else ''}"
    if trial.obstacle:
        return f"{breach}: it has no value ({found})"
    if trial.relation.op == "=" and trial.relation.args[1] is ONE and 0 < ball(trial.left).real < 1:
        return f"the CDF stops short of 1, as with a cure fraction: it rises to {found}"
    return f"{breach}: it is {found}"
