"""Trying a claim at points, and cross-examining any point that seems to refute it."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, ZERO, bind, symbol
from ogive.derivations.papers import quantities
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.balls import DIGITS_PER_BIT, ball, magnitude
from ogive.verification.numerics.outcomes import OutOfTime, Singular, TooMuchWork, Unresolved
from ogive.verification.sampling import plans
from ogive.verification.sampling.points import Point, Recipe, Sampler, is_fractional, is_real
from ogive.verification.verdicts.instances import Law, instance
from ogive.verification.verdicts.trials import BAD, MARGIN, Finding, Trial, attempt

# Goals in bits: for looking around, and for the digits that a verdict rests on.
SURVEY, SHARP = 48, 100
_GLANCE = 27

# Work for one side at one point.
POINT_WORK = 500_000

# With far parameters a special function can take a thousand times the work that it is counted as.
_FAR_SECONDS = 4

_LOST_MASS = "quadrature does not recover the whole probability"

_TOTALS = {"integral", "expectation", "nonexistent"}  # the last marks a sum over a discrete law
_APPROXIMATE = ("integral", "expectation", "root", "inverse", "argmax", "limit")


class Record(NamedTuple):
    """The trials that refuted a claim, for the repair and the plot that another process makes."""

    law: Law
    trials: tuple[Trial, ...]
    work: float
    passed: frozenset[str]


class Inquiry:
    """The trials of one claim. A finding of DIFFERS among them has been confirmed.

    Far points that agree are kept apart, in `far`: sides that have both reached a limit agree
    too easily to count towards `holds`. `claim` is the `general` one over the baseline `law`.
    """

    def __init__(self, claim: Claim, seed: int | str, deadline: float, law: Law = None) -> None:
        self.general, self.law, self.seed, self.deadline = claim, law, seed, deadline
        self.claim = claim = instance(claim, law)
        self.sampler = Sampler(claim, f"{seed} law {law}" if law else seed)
        self.trials: list[Trial] = []
        self.far: list[Trial] = []
        self.passed: set[str] = set()  # the regions in which it was found right, by their words
        self.work = 0.0
        self.trusts_differences = False  # once a verdict no longer hangs on them
        self.patience = math.inf  # the work that may yet go to points that prove too dear
        self.has_series = plans.has_series(claim)
        self._ops = {node.op for node in plans.nodes_of(claim)}
        self.goal = SURVEY if self.has_series or self._ops.intersection(_APPROXIMATE) else SHARP
        self._dearness = 8 if plans.has_nested_integrals(claim) else 1
        self._mass_check = _mass_check(claim) if self._ops & _TOTALS else None
        self._masses: dict[str, Finding] = {}  # by the values of the parameters
        self._further = plans.further(claim, self.sampler.random)

    @classmethod
    def resumed(cls, claim: Claim, seed: int | str, deadline: float, record: Record) -> "Inquiry":
        inquiry = cls(claim, f"{seed} resumed", deadline, record.law)
        inquiry.trials, inquiry.work = list(record.trials), record.work
        inquiry.passed, inquiry.trusts_differences = set(record.passed), True
        return inquiry

    @property
    def record(self) -> Record:
        return Record(self.law, tuple(self.trials), self.work, frozenset(self.passed))

    @property
    def is_inequality(self) -> bool:
        return all(relation.op != "=" for relation in self.claim.relations)

    def found(self, finding: Finding) -> list[Trial]:
        return [trial for trial in self.trials if trial.finding is finding]

    def further(self, count: int, work: float) -> Iterator[Recipe]:
        """Up to `count` more recipes, for as long as less than `work` has gone into them."""
        limit = self.work + work
        for _ in range(count):
            if self.work >= limit:
                return
            yield next(self._further)

    def visit(self, recipe: Recipe, work: float = POINT_WORK) -> Trial | None:
        """Try a new point. None means that there is none of that kind."""
        trial = self._at_new_point(recipe, self.goal, work)
        if trial:
            self.trials.append(trial)
        return trial

    def glance(self, recipe: Recipe, work: float) -> Trial | None:
        """As `visit`, where the sides are likely to differ in their first digits."""
        trial = self._at_new_point(recipe, _GLANCE if self.goal == SURVEY else self.goal, work)
        if trial and self.goal == SURVEY and trial.finding not in BAD:
            is_hopeless = isinstance(trial.obstacle, TooMuchWork)
            trial = trial if is_hopeless else self._examined(trial.point, self.goal, work)
        self.trials += [trial] if trial else []
        return trial

    def venture(self, ladder: plans.Ladder, work: float) -> None:
        """Try the farthest point of a ladder that can be evaluated. One that cannot says nothing.

        Estimated bounds are least sure far out. A refutation that rests on them counts only if
        quadrature recovers the whole probability there, and a second point bears it out.
        """
        refuting: list[tuple[Recipe, Trial]] = []
        for recipe in ladder:
            trial = self._far_out(recipe, work)
            if trial and trial.finding in BAD:
                refuting.append((recipe, trial))
            elif trial and trial.finding is Finding.AGREES:
                self.far.append(trial)
                break
        if not refuting:
            return
        recipe, nearest = refuting[-1]
        if nearest.estimated and len(refuting) == 1:
            others = (self._far_out(recipe, work) for _ in range(3))
            if not any(other and other.finding in BAD for other in others):
                nearest = replace(nearest, finding=Finding.DOUBTFUL)
        self.trials.append(nearest)

    def weigh(self, trial: Trial) -> None:
        """Put an agreement in doubt if quadrature misses some of the probability at its point."""
        if self._misses_mass(trial.point):
            doubted = replace(trial, finding=Finding.DOUBTFUL, left=Unresolved(_LOST_MASS))
            self.trials = [doubted if each is trial else each for each in self.trials]

    def retry(self, trial: Trial, goal: int, work: float) -> Trial:
        """Try a point again with more effort, and keep whichever trial says more."""
        again = self._examined(trial.point, goal, work)
        is_better = again.finding is Finding.AGREES and again.digits > trial.digits
        if is_better or again.finding >= Finding.DOUBTFUL:
            self.trials = [again if each is trial else each for each in self.trials]
        return again

    def is_generic(self, point: Point) -> bool:
        reals = [variable for variable in self.claim.variables if is_real(variable)]
        return all(is_fractional(point[each.name]) or point[each.name] == () for each in reals)

    def _at_new_point(self, recipe: Recipe, goal: int, work: float) -> Trial | None:
        before, self.sampler.deadline = self.sampler.work, self.deadline
        point = self.sampler.draw(recipe)
        self.work += 300 + self.sampler.work - before
        if point is None or point in map(attrgetter("point"), self.trials):
            return None
        return self._examined(point, goal, work)

    def _far_out(self, recipe: Recipe, work: float) -> Trial | None:
        """A trial, unless it takes too long or is not to be believed."""
        deadline = self.deadline
        self.deadline = min(deadline, time.thread_time() + _FAR_SECONDS)
        try:
            trial = self._at_new_point(recipe, SURVEY, work)
            return None if trial and self._may_be_an_artefact(trial) else trial
        except OutOfTime:
            if self.deadline == deadline and plans.has_inequality(self.claim):
                raise
            self.work += POINT_WORK
            return None
        finally:
            self.deadline = deadline

    def _may_be_an_artefact(self, trial: Trial) -> bool:
        if trial.finding is Finding.DIVERGES:  # an inner sum may cut the outer off at 10^100 terms
            return plans.has_nested_series(self.claim)
        is_weighed = trial.finding is Finding.DIFFERS and trial.estimated and not trial.obstacle
        return is_weighed and self._mass(trial.point) not in (None, Finding.AGREES)

    def _attempt(
        self,
        point: Point,
        goal: int,
        work: float,
        claim: Claim | None = None,
        *,
        hasty: bool = True,
    ) -> Trial:
        work *= self._dearness
        trial = attempt(claim or self.claim, point, goal, work, self.deadline, hasty=hasty)
        self.work += trial.work
        self.patience -= trial.work * isinstance(trial.obstacle, TooMuchWork)
        if self.patience < 0:
            raise OutOfTime
        return trial

    def _examined(self, point: Point, goal: int, work: float) -> Trial:
        trial = self._attempt(point, goal, work)
        if trial.finding is Finding.SINGULAR and self._is_singular_all_around(trial, goal, work):
            return replace(trial, finding=Finding.DIFFERS)
        if trial.finding not in (Finding.DIFFERS, Finding.DOUBTFUL):
            return trial
        if self.trusts_differences and (_is_glaring(trial) or trial.finding is Finding.DOUBTFUL):
            return trial
        if (
            trial.finding is Finding.DOUBTFUL
            and trial.lacks_a_value
            and self.found(Finding.DIVERGES)
        ):
            return trial  # it is known already that a side may have no value
        if trial.estimated and not isinstance(trial.obstacle, Unresolved):
            trial = self._repeated(trial, goal + 12, 4 * work)
        if trial.finding is Finding.DIFFERS and self._misses_mass(point):
            return replace(trial, finding=Finding.UNRESOLVED, left=Unresolved(_LOST_MASS))
        if trial.finding is Finding.DIFFERS and self._is_isolated(trial):
            return replace(trial, finding=Finding.VOID, right=Singular("a pole cancels here"))
        return trial

    def _is_singular_all_around(self, trial: Trial, goal: int, work: float) -> bool:
        """Along an integer variable there is no neighbour, and the pole may be one that cancels."""
        if any(variable.domain.integer for variable in self.claim.variables):
            return False
        near = self.sampler.neighbour(trial.point)
        if near is None or near == trial.point or not self.is_generic(near):
            return False
        work = min(work, 4 * trial.work + 20_000)  # a pole is met long before a value is
        return self._attempt(near, goal, work).finding is Finding.SINGULAR

    def _repeated(self, trial: Trial, goal: int, work: float) -> Trial:
        """Estimated bounds are believed only if a finer and more cautious run bears them out."""
        again = self._attempt(trial.point, goal, work, hasty=False)
        if again.finding is Finding.UNRESOLVED:
            return trial if _is_glaring(trial) else replace(trial, finding=Finding.DOUBTFUL)
        is_comparable = again.relation is trial.relation and not (again.obstacle or trial.obstacle)
        if again.finding is Finding.DIFFERS and is_comparable:
            pairs = (again.left, trial.left), (again.right, trial.right)
            shift = max(magnitude(ball(new).mid() - ball(old).mid()) for new, old in pairs)
            if magnitude(ball(again.left) - again.right) - 4 < shift < math.inf:
                return replace(again, finding=Finding.DOUBTFUL)
        return again

    def _misses_mass(self, point: Point) -> bool:
        """Whether the density has a peak that quadrature cannot find."""
        of = self.claim.of
        # A printed density may simply not integrate to 1; only a CDF says what is to be found.
        if of is None or of.kind in ("pdf", "hazard") or of.is_discrete:
            return False
        return self._mass(point) is Finding.DIFFERS

    def _mass(self, point: Point) -> Finding | None:
        check = self._mass_check
        if check is None or not check.relations[0].free <= point.keys():
            return None
        key = str([point[name] for name in sorted(check.relations[0].free)])
        if key not in self._masses:
            self._masses[key] = self._attempt(point, SURVEY, POINT_WORK, check, hasty=False).finding
        return self._masses[key]

    def _is_isolated(self, trial: Trial) -> bool:
        """Whether the sides agree right beside this point.

        A term whose coefficient is zero is dropped, though a pole in it could cancel that zero.
        """
        if "sum" not in self._ops or trial.obstacle or trial.relation.op != "=":
            return False
        if self.is_generic(trial.point) and trial.estimated and trial.work > POINT_WORK / 10:
            return False
        near = self.sampler.neighbour(trial.point)
        if near is None or near == trial.point:
            return False
        beside = self._attempt(near, 24, POINT_WORK / 2)
        if beside.finding is not Finding.AGREES:
            return False
        return beside.digits > 2 - _gap(trial) * DIGITS_PER_BIT


def _mass_check(claim: Claim) -> Claim | None:
    """The claim that the density integrates to as much as the CDF rises."""
    of = claim.of
    if of is None or of.is_joint or of.generics or of.kind == "quantile":
        return None
    (name,), support = of.variables, of.support
    cdf = quantities.quantity(of, "cdf", [symbol(name)], {}, {})
    top, bottom = (bind("limit", name, cdf, end) for end in (support.upper, support.lower))
    rise = tree.subtract(top, bottom)
    if atoms_of(of):  # one at an end is no part of the rise inside the support
        rise = top if support.upper is tree.INFINITY else ONE
    mass = quantities.quantity(of, "moment", [ZERO], {}, {})
    is_whole = of.kind in ("pdf", "hazard") or of.is_discrete
    relation = tree.call("=", mass, ONE if is_whole else rise)
    return replace(claim, relations=(relation,), rounded=False)


def _gap(trial: Trial) -> float:
    """log2 of the relative difference between the sides."""
    left, right = ball(trial.left), ball(trial.right)
    return magnitude(left - right) - max(magnitude(left), magnitude(right))


def _is_glaring(trial: Trial) -> bool:
    return trial.margin > 2 * MARGIN and (bool(trial.obstacle) or not _gap(trial) < -2 * MARGIN)
