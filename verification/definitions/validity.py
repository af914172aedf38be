"""Is a definition a distribution at all? Its limits and its slope, at seeded parameters."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import ONE, ZERO, Node, bind, call, symbol
from ogive.derivations.papers import quantities
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.declarations import in_order
from ogive.derivations.papers.definitions import Definition
from ogive.verification.numerics.balls import ball
from ogive.verification.numerics.outcomes import OutOfTime
from ogive.verification.sampling import plans
from ogive.verification.verdicts import display
from ogive.verification.verdicts.examination import POINT_WORK, SURVEY, Inquiry
from ogive.verification.verdicts.trials import BAD, Finding, Trial

_STARTS, _RISES, _NEVER_FALLS = _BREACHES = {
    "the CDF starts from 0": "the CDF does not start from 0",
    "the CDF rises to 1": "the CDF does not rise to 1",
    "the density is not negative": "the density is negative or not real",
}


@dataclass(frozen=True)
class Soundness:
    """A CDF that stops short of 1, as in a cure model, is not valid, and its note says so."""

    valid: bool | None
    notes: tuple[str, ...]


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
    faults, gaps = [], []
    for requirement, claim, count in _requirements(definition):
        try:
            trials = _trials(Inquiry(claim, seed, deadline), count)
        except OutOfTime:
            trials = []
        if trials and trials[-1].finding in BAD:
            faults.append(_fault(_BREACHES[requirement], trials[-1]))
        elif sum(trial.finding is Finding.AGREES for trial in trials) < max(1, len(trials) / 3):
            gaps.append(f"could not check that {requirement}")
    return Soundness(False if faults else None if gaps else True, (*faults, *gaps))


def _requirements(of: Definition) -> Iterator[tuple[str, Claim, int]]:
    """Each in words, as a claim, and with the number of points that it deserves."""
    x, lower, upper = symbol(of.variables[0]), of.support.lower, of.support.upper
    cdf = quantities.quantity(of, "cdf", [x] * len(of.variables), {}, {})
    if of.kind == "pdf":
        top = bind("expectation", x.label, of.expression, lower, upper)
    else:
        top = bind("limit", x.label, cdf, upper)
    if of.kind == "hazard":  # the CDF reaches 1 just when the hazard's integral is infinite
        total = bind("integral", x.label, of.expression, lower, upper)
        top = call("unless_divergent", tree.complement(call("exp", tree.negate(total))), ONE)
    if of.kind not in ("pdf", "hazard"):
        yield (
            _STARTS,
            about(of, call("=", bind("limit", x.label, cdf, lower), ZERO)),
            6,
        )
    yield _RISES, about(of, call("=", top, ONE)), 6

    slope = of.expression if of.kind in ("pdf", "hazard") else of.formula("pdf")
    rising = about(of, call(">=", slope, ZERO), observed=True)
    if of.kind not in ("pdf", "hazard"):
        yield _NEVER_FALLS, rising, 60
    # Quantiles never fall where a CDF decreases, so the support is also tried without them.
    yield _NEVER_FALLS, replace(rising, observed=frozenset()), 240


def _trials(inquiry: Inquiry, count: int) -> list[Trial]:
    """Trials up to the first bad one."""
    inquiry.goal = SURVEY
    essential = plans.essential(inquiry.claim)
    for recipes in (essential, inquiry.further(count, POINT_WORK / 2)):
        for recipe in islice(recipes, None if inquiry.claim.variables else 1):
            trial = inquiry.visit(recipe, POINT_WORK / 3)
            if trial and trial.finding in BAD:
                return inquiry.trials
    return inquiry.trials


def _fault(breach: str, trial: Trial) -> str:
    at = display.place(display.coordinates(trial.point))
    found = f"{display.side(trial.left)}{f' at {at}' if at else ''}"
    if trial.obstacle:
        return f"{breach}: it has no value ({found})"
    if trial.relation.args[1] is ONE and 0 < ball(trial.left).real < 1:
        return f"the CDF stops short of 1, as with a cure fraction: it rises to {found}"
    return f"{breach}: it is {found}"
