"""Telling a formula that lacks its condition of existence from one that is wrong.

The simplest conditions that fit the points tried are tested on both sides of their border, and
then the claim is verified afresh under them. A point that goes against them joins the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, product

from ogive.derivations.errors import Source
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import parse
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.verification.numerics.outcomes import OutOfTime
from ogive.verification.sampling import plans
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.edges import Edge
from ogive.verification.sampling.points import Recipe, Sampler
from ogive.verification.verdicts import evidence, instances
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.explanations.borders import Borders
from ogive.verification.verdicts.trials import BAD, Finding, Trial

_WORK = 2_500_000
_ROUNDS = 16
_CLOSE, _CLOSER = Fraction(1, 50), Fraction(1, 5000)
_STYLES = (Style.MODERATE, Style.BIG, Style.SMALL)


def needs(inquiry: Inquiry) -> tuple[str, ...]:
    """The conditions as text, if the claim is right wherever both its sides have a value."""
    survey = _Survey(inquiry)
    if not survey.explore():
        return ()
    if conditions := survey.conditions_in_time():
        from ogive.verification.verdicts.explanations.phrasing import (
            phrased,  # SymPy is slow to import
        )

        if all(survey.holds_elsewhere(law, conditions) for law in survey.other_laws):
            return tuple(phrased(each, inquiry.general.variables) for each in conditions)
    if survey.is_wrong or sum(inquiry.is_generic(t.point) for t in survey.present) < 5:
        return ()
    for law in survey.other_laws:
        other = _Survey(Inquiry(inquiry.general, inquiry.seed, inquiry.deadline, law))
        if not other.explore() and other.is_wrong:
            return ()
    return tuple(_finite_sides(inquiry.claim, survey.absent))


class _Survey:
    """Where the sides of a refuted claim have values, and where one has none."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, self.claim = inquiry, inquiry.claim
        self.limit = inquiry.work + _WORK
        self.other_laws = [law for law in instances.laws(inquiry.general) if law != inquiry.law]
        self._particular = partial(instances.particular, claim=inquiry.general, law=inquiry.law)

    @property
    def is_wrong(self) -> bool:
        return any(t.finding in BAD and not t.lacks_a_value for t in self.inquiry.trials)

    @property
    def absent(self) -> list[Trial]:
        return [trial for trial in self.inquiry.trials if trial.lacks_a_value]

    @property
    def present(self) -> list[Trial]:
        """A series that ends at an integer exponent says nothing of where it converges."""
        agreeing = self.inquiry.found(Finding.AGREES)
        return self._between_integers(agreeing) or agreeing

    def explore(self) -> bool:
        """Try more points. Whether the sides agree at some of them, and differ at none."""
        if not self.claim.variables:
            return False
        recipes = (Recipe(style) for style in _STYLES)
        for recipe in chain(recipes, self.inquiry.further(18, _WORK / 6)):
            if self.is_wrong:
                return False
            self.inquiry.visit(recipe, POINT_WORK / 3)
        return bool(self.present) and not self.is_wrong

    def conditions_in_time(self) -> tuple[Node, ...]:
        """If time runs out, the bare condition of existence is still worth having."""
        try:
            return self._conditions()
        except OutOfTime:
            return ()

    def _conditions(self) -> tuple[Node, ...]:
        borders = Borders(self.inquiry.general, self._particular)
        bordering: set[Node] = set()
        verified = None
        for _ in range(_ROUNDS):
            guess = borders.simplest(self.present, self.absent)
            if self.is_wrong or not guess:
                break
            if guess == verified:
                return guess
            if self.inquiry.work > self.limit:
                break
            tests = list(map(self._particular, guess))
            if fresh := [each for each in tests if each not in bordering]:
                bordering.update(each for each in fresh if self._borders(each, tests))
            elif self._holds_under(tests):
                verified = guess
        return ()

    def holds_elsewhere(self, law: instances.Law, conditions: Sequence[Node]) -> bool:
        """Whether the same conditions will do over another baseline."""
        parent, general = self.inquiry, self.inquiry.general
        tests = [instances.particular(each, general, law) for each in conditions]
        claim = _given(instances.instance(general, law), tests)
        inquiry = Inquiry(claim, f"{parent.seed} needs {law}", parent.deadline)
        evidence.gather_briefly(inquiry)
        return _is_supported(inquiry)

    def _between_integers(self, trials: list[Trial]) -> list[Trial]:
        return [trial for trial in trials if self.inquiry.is_generic(trial.point)]

    def _borders(self, condition: Node, guess: Sequence[Node]) -> bool:
        """Try both sides of its border. Whether a value is missing just outside, and not inside."""
        others = tuple(each for each in guess if each is not condition)
        is_summable = self._between_integers(self.present)
        whole = {} if is_summable else dict.fromkeys(plans.exponents(self.claim), Style.FEW)
        is_tight = False
        tests = condition.args if condition.op == "or" else [condition]
        for closeness in (_CLOSE, _CLOSER):  # the claim's own domain may end just past the border
            for style, test, truth in product(_STYLES, tests, (False, True)):
                recipe = Recipe(style, whole, pinned=others, edge=Edge(test, truth, closeness))
                trial = self.inquiry.visit(recipe, POINT_WORK / 4)
                if trial and (trial.lacks_a_value or trial in self.present):
                    if self._meets(guess, trial) is trial.lacks_a_value:
                        return False
                    is_tight |= trial.lacks_a_value
            if is_tight:
                break
        return is_tight

    def _meets(self, conditions: Sequence[Node], trial: Trial) -> bool:
        return Sampler(_given(self.claim, conditions), 0).admits(trial.point)

    def _holds_under(self, conditions: Sequence[Node]) -> bool:
        parent = self.inquiry
        inquiry = Inquiry(_given(self.claim, conditions), f"{parent.seed} needs", parent.deadline)
        evidence.gather(inquiry)
        parent.trials += inquiry.trials
        parent.work += inquiry.work
        return _is_supported(inquiry)


def _is_supported(inquiry: Inquiry) -> bool:
    is_refuted = any(trial.finding in BAD for trial in inquiry.trials)
    return not is_refuted and len(inquiry.found(Finding.AGREES)) >= evidence.POINTS


def _given(claim: Claim, conditions: Sequence[Node]) -> Claim:
    return replace(claim, given=(*claim.given, *conditions))


def _finite_sides(claim: Claim, absent: Sequence[Trial]) -> Iterator[str]:
    """Where no formula was found for the border, the bare condition that a side is finite."""
    statement: Syntax = parse(Source(claim.as_read)).children[0]
    parts = statement.children if statement.data == "conjunction" else [statement]
    spans = (side.meta for part in parts for side in part.children[::2])
    texts = dict.fromkeys(" ".join(claim.as_read[s.start_pos : s.end_pos].split()) for s in spans)
    sides = dict.fromkeys(side for relation in claim.relations for side in relation.args)
    lacking = {trial.relation.args[trial.obstacle is trial.right] for trial in absent}
    for side, text in zip(sides, texts, strict=False):
        if side in lacking and len(sides) == len(texts):
            yield f"abs({text}) < inf"
