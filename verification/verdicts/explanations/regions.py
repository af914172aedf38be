"""Simple parts of a refuted claim's domain, in which it passes at every point tried."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import parse
from ogive.derivations.language.tree import Node, call, number, symbol
from ogive.derivations.papers.claims import Claim
from ogive.verification.evaluation.values import is_true
from ogive.verification.numerics.outcomes import TooMuchWork
from ogive.verification.sampling import plans
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.edges import ORDERS, Edge
from ogive.verification.sampling.points import Point, Recipe, is_fractional, is_real
from ogive.verification.verdicts import evidence
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.trials import BAD, Finding, Trial

_WORK = 800_000
_MOVED = 4
_THRESHOLDS = tuple(map(Fraction, ("-1", "0", "1/2", "1", "2", "3", "4")))


@dataclass(frozen=True, eq=False)
class Region:
    """Where `conditions` hold and the variables in `whole` are integers.

    `where` says the same as entries of a claim's `where`, if it can be said so.
    """

    words: str
    names: tuple[str, ...]
    conditions: tuple[Node, ...] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    whole: tuple[str, ...] = ()

    def __and__(self, other: "Region") -> "Region":
        return Region(
            f"{self.words} and {other.words}",
            self.names + other.names,
            self.conditions + other.conditions,
            {**self.where, **other.where},
        )

    def holds(self, point: Point) -> bool:
        """For a point of the claim's own domain."""
        if any(is_fractional(point[name]) for name in self.whole):
            return False
        return all(is_true(condition, point) for condition in self.conditions)

    def of(self, claim: Claim) -> Claim:
        variables = tuple(
            replace(v, domain=replace(v.domain, integer=True)) if v.name in self.whole else v
            for v in claim.variables
        )
        return replace(claim, variables=variables, given=(*claim.given, *self.conditions))


def passing(inquiry: Inquiry) -> Iterator[Region]:
    """Regions that hold no bad point and pass at fresh ones; those with most good points first."""
    claim, limit = inquiry.claim, inquiry.work + _WORK
    good = inquiry.found(Finding.AGREES)
    if not (good and _bad(inquiry)):
        return
    ordinary = tuple([trial for trial in good if inquiry.is_generic(trial.point)] or good)

    @cache
    def inside(region: Region, trials: tuple[Trial, ...]) -> frozenset[Trial]:
        return frozenset(trial for trial in trials if region.holds(trial.point))

    def count(parts: tuple[Region, ...], trials: tuple[Trial, ...]) -> int:
        return len(frozenset.intersection(*(inside(part, trials) for part in parts)))

    bounds = list(_bounds(claim))
    singles = (*bounds, *_integers(claim), *_orders(claim))
    candidates: list[tuple[Region, ...]] = [(region,) for region in singles]
    corners = [(a, b) for a, b in combinations(bounds, 2) if a.names != b.names]
    # Among so many corners, one that leaves out a good point is likely to be an accident.
    candidates += [pair for pair in corners if count(pair, ordinary) == len(ordinary)]
    bad = tuple(_bad(inquiry))
    candidates = [parts for parts in candidates if not count(parts, bad)]
    for parts in sorted(candidates, key=lambda parts: -count(parts, ordinary)):
        # Conditions on several variables leave corners too small to search in every region.
        is_searchable = not claim.given or count(parts, ordinary) == len(ordinary)
        since = tuple(_bad(inquiry)[len(bad) :])
        if is_searchable and inquiry.work < limit and not count(parts, since):
            region = parts[0] & parts[1] if len(parts) > 1 else parts[0]
            points = 300 if inquiry.is_inequality else 8
            if region.words in inquiry.passed or _passes(inquiry, region, points):
                inquiry.passed.add(region.words)
                yield region


def hiding_places(inquiry: Inquiry) -> list[Region]:
    """The special values, such as a = 1, at which the fault is invisible."""
    claim, limit = inquiry.claim, inquiry.work + _WORK / 2
    if inquiry.is_inequality:
        return []
    names = [v.name for v in _scalars(claim) if v.name not in claim.observed]
    pins = [(name, number(value)) for value in (1, 0) for name in names]
    pins += [(b, symbol(a)) for a, b in combinations(names, 2)]
    regions = [
        Region(f"{name} = {to}", (name,), (call("=", symbol(name), to),)) for name, to in pins
    ]
    trials = list(inquiry.trials)
    try:
        return [each for each in regions if inquiry.work < limit and _passes(inquiry, each, 4)]
    finally:
        inquiry.trials = trials  # a special value may be outside its domain, and so refutes nothing


def _bad(inquiry: Inquiry) -> list[Trial]:
    return [trial for trial in inquiry.trials if trial.finding in BAD]


def _scalars(claim: Claim) -> list[Variable]:
    return [v for v in claim.variables if v.length is None and v.domain.lower is not v.domain.upper]


def _bounds(claim: Claim) -> Iterator[Region]:
    """Wider ones come before narrower ones of the same kind."""
    for variable in _scalars(claim):
        domain, name = variable.domain, variable.name
        if name in claim.observed and domain.upper is tree.INFINITY:
            continue  # With a scale to choose, no number marks the same place in every case.
        bounds = [bound for bound in _THRESHOLDS if _is_inside(variable, bound)]
        if not bounds:
            continue
        syntax: Syntax = parse(Source(domain.text), "domain")
        _, _, lower, upper, _ = syntax.children
        opener, closer = domain.text[: lower.meta.end_pos], domain.text[upper.meta.start_pos :]
        kind = "integer " if domain.integer else ""
        halves = [("<=", bound, f"{opener}, {bound}]") for bound in reversed(bounds)]
        halves += [(">", bound, f"{kind}({bound}, {closer}") for bound in bounds]
        for sign, bound, text in halves:
            condition = call(sign, symbol(name), number(bound))
            yield Region(f"{name} {sign} {bound}", (name,), (condition,), {name: text})


def _integers(claim: Claim) -> Iterator[Region]:
    for variable in filter(is_real, claim.variables):
        name, lower, upper = variable.name, variable.domain.lower, variable.domain.upper
        is_short = lower.op == upper.op == "number" and upper.label - lower.label <= 2
        if name not in claim.observed and not is_short:
            where = {name: f"integer {variable.domain.text}"}
            yield Region(f"integer {name}", (name,), where=where, whole=(name,))


def _orders(claim: Claim) -> Iterator[Region]:
    free = [v for v in filter(is_real, _scalars(claim)) if v.name not in claim.observed]
    for a, b in permutations(free, 2):
        if a.name not in b.needs and b.name not in a.needs:
            condition = call("<", symbol(a.name), symbol(b.name))
            yield Region(f"{a.name} < {b.name}", (a.name, b.name), (condition,))


def _is_inside(variable: Variable, value: Fraction) -> bool:
    lower, upper = variable.domain.lower, variable.domain.upper
    above = lower is tree.MINUS_INFINITY or (lower.op == "number" and lower.label < value)
    below = upper is tree.INFINITY or (upper.op == "number" and value < upper.label)
    return above and below and (not variable.domain.integer or value == int(value))


def _agreeing_odds(inquiry: Inquiry) -> int:
    """How many ordinary points agree for each that does not: so many a region may pass by luck."""
    findings = [trial.finding for trial in inquiry.trials if inquiry.is_generic(trial.point)]
    bad = sum(finding in BAD for finding in findings)
    return math.ceil(findings.count(Finding.AGREES) / max(bad, 1))


def _passes(parent: Inquiry, region: Region, count: int) -> bool:
    """Whether a region agrees at enough of `count` or more fresh points, and is refuted at none.

    A point that refutes it joins the parent's, and may rule out other regions.
    """
    count = max(count, 8 * _agreeing_odds(parent))
    inquiry = Inquiry(region.of(parent.claim), f"{parent.seed} narrower", parent.deadline)
    inquiry.trusts_differences = True
    try:
        for recipe in _recipes(parent, region, inquiry, count):
            # Most regions are refuted at their first point.
            trial = (inquiry.visit if inquiry.trials else inquiry.glance)(recipe, POINT_WORK / 3)
            if trial and trial.finding in BAD:
                parent.trials.append(trial)
                return False
            if len(inquiry.trials) == 1 and isinstance(inquiry.trials[0].obstacle, TooMuchWork):
                return False  # the first is the easiest
            if not inquiry.trials or (trial and _is_unsettling(trial, inquiry)):
                return False
        agreeing = [trial for trial in inquiry.found(Finding.AGREES) if trial.digits >= 10]
        if len(agreeing) < min(max(2, count / 4), len(inquiry.trials)):
            return False
        inquiry.trusts_differences = False
        evidence.until_refuted(inquiry, evidence.far_points(inquiry, 0.4))
        parent.trials += _bad(inquiry)
        return not _bad(inquiry)
    finally:
        parent.work += inquiry.work


def _is_unsettling(trial: Trial, inquiry: Inquiry) -> bool:
    """Whether a side may have no value here, as a density with two highest points has no mode."""
    is_slow = inquiry.has_series or isinstance(trial.obstacle, TooMuchWork | None)
    is_doubted = trial.finding is Finding.DOUBTFUL
    return trial.is_vacuous or is_doubted or (trial.finding is Finding.UNRESOLVED and not is_slow)


def _recipes(parent: Inquiry, region: Region, inquiry: Inquiry, count: int) -> Iterator[Recipe]:
    claim = parent.claim
    whole = dict.fromkeys(plans.exponents(claim), Style.FEW)
    yield Recipe(styles=whole)
    for condition in region.conditions:
        if condition.op in ORDERS:
            yield Recipe(styles=whole, edge=Edge(condition, closeness=Fraction(1, 100)))
    # A fault that has nothing to do with the region is still there when it is moved inside.
    freed = {*region.names, *claim.observed}
    suspects = _bad(parent)[:_MOVED] if _agreeing_odds(parent) else []
    for level in (0.5, 0.02, 0.98)[: 3 if claim.observed else 1]:
        for point in (trial.point for trial in suspects if inquiry.work < _WORK / 2):
            yield Recipe(level=level, held={name: point[name] for name in point.keys() - freed})
    yield from (Recipe(level=0.7), Recipe(Style.SMALL, whole, level=0.3))
    yield from inquiry.further(count - 2, _WORK / 2)
