"""Where a refuted claim is right after all, or by how much it is always wrong."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, permutations

from flint import ctx

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import call, number, symbol
from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import Number, accuracy, ball, magnitude
from ogive.verification.numerics.outcomes import OutOfTime
from ogive.verification.sampling import plans
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.points import Point, Recipe, Sampler, is_real
from ogive.verification.verdicts import residuals
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.trials import BAD, Finding

_WORK = 800_000
_MOVED = 4
_STYLES = (Style.SMALL, Style.MODERATE, Style.SMALL, Style.WHOLE)
_THRESHOLDS = tuple(map(Fraction, ("-1", "0", "1/2", "1", "2", "3", "4")))


@dataclass(frozen=True)
class Region:
    """A part of a claim's domain, which narrows the variables in `names`.

    `where` is the same as an entry of `where`, if it can be.
    """

    words: str
    claim: Claim
    names: tuple[str, ...]
    where: tuple[str, str] | None = None


def describe(inquiry: Inquiry) -> str:
    """A pattern that held at every point tried, or nothing."""
    if not inquiry.claim.variables:
        return ""
    with suppress(OutOfTime):
        widen(inquiry)
        if ratio := factor(inquiry):
            return f"always off by the factor {ratio}, right over left"
        if term := excess(inquiry):
            size = "small" if term.startswith("-") else "large"
            return f"the right side is always too {size} by {term.removeprefix('-')}"
        for region in regions(inquiry):
            verb = "true" if inquiry.is_inequality else "agrees"
            extent = "only" if _is_complete(inquiry, region) else "at every point tried"
            return f"{verb} {extent} {region.words}"
        return _pins(inquiry)
    return ""


def widen(inquiry: Inquiry) -> None:
    """Try more points, of which a refutation needed only one."""
    inquiry.trusts_differences = True
    whole = dict.fromkeys(plans.exponents(inquiry.claim), Style.FEW)
    limit = inquiry.work + _WORK
    for style, level in zip(_STYLES, (0.2, 0.4, 0.6, 0.8), strict=True):
        if inquiry.work < limit:
            inquiry.visit(Recipe(style, whole, level), POINT_WORK / 2)
    for recipe in inquiry.further(200 if inquiry.is_inequality else 8, _WORK / 3):
        inquiry.visit(recipe, POINT_WORK / 4)


def factor(inquiry: Inquiry, *, inverse: bool = False) -> str:
    """The right side over the left (or the inverse), if that is one simple formula."""
    return _residual(inquiry, lambda left, right: left / right if inverse else right / left)


def excess(inquiry: Inquiry) -> str:
    """The right side less the left, if that is one simple formula."""
    return _residual(inquiry, lambda left, right: right - left)


def _residual(inquiry: Inquiry, measure: Callable[[Number, Number], Number]) -> str:
    differing = inquiry.found(Finding.DIFFERS)
    agrees_too = any(inquiry.is_generic(trial.point) for trial in inquiry.found(Finding.AGREES))
    if inquiry.is_inequality or agrees_too or len({trial.relation for trial in differing}) != 1:
        return ""
    with ctx.workprec(256):
        pairs = [
            (measure(ball(t.left), ball(t.right)), t.point) for t in differing if not t.obstacle
        ]
    pairs = [
        (value, point)
        for value, point in pairs
        if accuracy(value) > 34 and abs(magnitude(value)) < 200
    ]
    if len(pairs) < len(differing) / 2:
        return ""
    names = [variable.name for variable in inquiry.claim.variables if variable.length is None]
    values, points = zip(*pairs, strict=True)
    return next(residuals.recognised(values, points, residuals.simple_factors(names[:8])), "")


def regions(inquiry: Inquiry) -> Iterator[Region]:
    """Simple parts of the domain that hold no bad point, and pass at fresh ones."""
    bad = _bad_points(inquiry)
    limit = inquiry.work + _WORK
    is_mixed = bad and inquiry.found(Finding.AGREES)
    for region in _candidate_regions(inquiry.claim) if is_mixed else ():
        sampler = Sampler(region.claim, 0)
        is_candidate = inquiry.work < limit and not any(map(sampler.admits, bad))
        # Conditions on several variables leave corners too small to search in every region.
        is_candidate &= not inquiry.claim.given or _is_complete(inquiry, region)
        if is_candidate and _passes(inquiry, region, 300 if inquiry.is_inequality else 8):
            yield region


def _bad_points(inquiry: Inquiry) -> list[Point]:
    return [trial.point for trial in inquiry.trials if trial.finding in BAD]


def _is_complete(inquiry: Inquiry, region: Region) -> bool:
    """Whether the claim was right at no ordinary point outside the region."""
    agreeing = (trial.point for trial in inquiry.found(Finding.AGREES))
    return all(map(Sampler(region.claim, 0).admits, filter(inquiry.is_generic, agreeing)))


def _agreeing_odds(inquiry: Inquiry) -> int:
    """How many ordinary points agree for each that does not: so many a region may pass by luck."""
    findings = [trial.finding for trial in inquiry.trials if inquiry.is_generic(trial.point)]
    bad = sum(finding in BAD for finding in findings)
    return math.ceil(findings.count(Finding.AGREES) / max(bad, 1))


def _candidate_regions(claim: Claim) -> Iterator[Region]:
    """Wider ones come before narrower ones of the same kind."""
    scalars = [
        v for v in claim.variables if v.length is None and v.domain.lower is not v.domain.upper
    ]
    for variable in scalars:
        domain, name = variable.domain, variable.name
        opener, closer = domain.text.rpartition(",")[0], domain.text.partition(",")[2]
        kind = "integer " if domain.integer else ""
        if name in claim.observed and domain.upper is tree.INFINITY:
            continue  # With a scale to choose, no number marks the same place in every case.
        bounds = [bound for bound in _THRESHOLDS if _is_inside(variable, bound)]
        for bound in reversed(bounds):
            condition = call("<=", symbol(name), number(bound))
            where = name, f"{opener}, {bound}]"
            yield Region(f"for {name} <= {bound}", _given(claim, condition), (name,), where)
        for bound in bounds:
            condition = call(">", symbol(name), number(bound))
            where = name, f"{kind}({bound},{closer}"
            yield Region(f"for {name} > {bound}", _given(claim, condition), (name,), where)
    for variable in filter(is_real, claim.variables):
        if variable.name not in claim.observed:
            whole = replace(variable, domain=replace(variable.domain, integer=True))
            variables = tuple(whole if each is variable else each for each in claim.variables)
            where = variable.name, f"integer {variable.domain.text}"
            narrower = replace(claim, variables=variables)
            yield Region(f"for integer {variable.name}", narrower, (variable.name,), where)
    for a, b in permutations(filter(is_real, scalars), 2):
        if (
            claim.observed.isdisjoint((a.name, b.name))
            and a.name not in b.needs
            and b.name not in a.needs
        ):
            narrower = _given(claim, call("<", symbol(a.name), symbol(b.name)))
            yield Region(f"for {a.name} < {b.name}", narrower, (a.name, b.name))


def _is_inside(variable: Variable, value: Fraction | int) -> bool:
    lower, upper = variable.domain.lower, variable.domain.upper
    above = lower is tree.MINUS_INFINITY or (lower.op == "number" and lower.label < value)
    below = upper is tree.INFINITY or (upper.op == "number" and value < upper.label)
    return above and below and (not variable.domain.integer or value == int(value))


def _pins(inquiry: Inquiry) -> str:
    """The special values, such as a = 1, at which the fault is invisible."""
    claim = inquiry.claim
    if inquiry.is_inequality:
        return ""
    names = [v.name for v in claim.variables if v.length is None and v.name not in claim.observed]
    pins = [(name, number(value)) for value in (1, 0) for name in names]
    pins += [(b, symbol(a)) for a, b in combinations(names, 2)]
    limit = inquiry.work + _WORK / 2
    pinned = [
        Region(f"{name} = {value}", _given(claim, call("=", symbol(name), value)), (name,))
        for name, value in pins
    ]
    found = [pin for pin in pinned if inquiry.work < limit and _passes(inquiry, pin, 2)]
    is_complete = inquiry.work < limit and all(
        any(Sampler(pin.claim, 0).admits(trial.point) for pin in found)
        for trial in inquiry.found(Finding.AGREES)
    )
    places = " or ".join(pin.words for pin in found)
    return f"agrees{' only' * is_complete} at {places}" if found else ""


def _given(claim: Claim, condition: tree.Node) -> Claim:
    return replace(claim, given=(*claim.given, condition))


def _passes(parent: Inquiry, region: Region, count: int) -> bool:
    """Whether a region agrees at enough of `count` or more fresh points, and is refuted at none."""
    claim, odds = region.claim, _agreeing_odds(parent)
    count = max(count, 8 * odds)
    # A fault that has nothing to do with the region is still there when it is moved inside.
    freed = {*region.names, *claim.observed}
    bad = _bad_points(parent)[:_MOVED] if odds else []
    moved = [{name: point[name] for name in point.keys() - freed} for point in bad]
    inquiry = Inquiry(claim, f"{parent.seed} narrower", parent.deadline)
    inquiry.trusts_differences = True
    whole = dict.fromkeys(plans.exponents(claim), Style.FEW)
    recipes = [Recipe(styles=whole), Recipe(level=0.7), Recipe(Style.SMALL, whole, level=0.3)]
    suspects = (
        Recipe(level=level, held=held)
        for level in (0.5, 0.02, 0.98)[: 3 if claim.observed else 1]
        for held in moved
        if inquiry.work < _WORK / 2
    )
    try:
        for source in (recipes[:1], suspects, recipes[1:], inquiry.further(count - 2, _WORK / 2)):
            for recipe in source:
                trial = inquiry.visit(recipe, POINT_WORK / 3)
                if (trial and (trial.finding in BAD or trial.is_vacuous)) or not inquiry.trials:
                    return False
        agreeing = [trial for trial in inquiry.found(Finding.AGREES) if trial.digits >= 10]
        return len(agreeing) >= min(max(2, count / 4), len(inquiry.trials))
    finally:
        parent.work += inquiry.work
