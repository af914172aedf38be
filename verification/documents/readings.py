"""The verdict on one claim over all its readings. A refutation must survive every one."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.schema import ClaimTable, ReadingTable
from ogive.verification.results import ClaimResult
from ogive.verification.verdicts import judge
from ogive.verification.verdicts.trials import BAD, Finding

_SHARE = 0.5  # of a claim's time, for any reading but the main one, and for explaining that
_SERIES = re.compile(r"\bsum\(.*, inf\)")

# What a symbol is likely to have been meant to be, where the document gives it no range.
_NARROWER = ("(0, 1)", "(1, inf)", "integer [1, inf)")
_MOST_NARROWED = 2  # of the readings


class Settled(NamedTuple):
    """A verdict, and the reading that it is about."""

    result: ClaimResult
    table: ClaimTable


@dataclass(frozen=True)
class _Outcome:
    result: ClaimResult
    table: ClaimTable
    differs: bool  # at a point where both sides have a value
    agrees: bool  # at some point

    @property
    def is_refuted(self) -> bool:
        return self.result.verdict in ("fails", "diverges")

    @property
    def settled(self) -> Settled:
        return Settled(self.result, self.table)


def settle(paper: Paper, table: ClaimTable, seed: int, seconds: float) -> Settled:
    trial = _Trial(paper, seed, seconds)
    # A series often diverges outside the case that the text has supposed, and is dear to explain.
    cases = (each for each in table.otherwise if _is_narrowing(each) and not each.lenient)
    supposed = next(cases, None) if _SERIES.search(table.states) else None
    within = trial.of(_as_read(table, supposed), is_main=True) if supposed else None
    if within and within.result.verdict == "holds":
        return within.settled
    if within and trial.is_late:
        return withheld(within.settled, "there was no time to try its other readings")
    first = trial.of(table, explain=True, is_main=True)
    assert first
    is_hard = first.result.verdict == "undecided" and first.agrees
    if first.result.verdict == "holds" or first.result.needs or is_hard:
        return first.settled
    outcomes = [first]
    for other in table.otherwise:
        outcome = within if other is supposed else trial.of(_as_read(table, other))
        if outcome and outcome.is_refuted and outcome.agrees and not outcome.differs:
            outcome = trial.of(outcome.table, explain=True)
        if outcome and (outcome.result.verdict == "holds" or outcome.result.needs):
            return (
                withheld(first.settled, f"it holds {other.reading}")
                if other.lenient
                else outcome.settled
            )
        if outcome and not other.lenient and (outcome.agrees or not _is_narrowing(other)):
            outcomes.append(outcome)
    if not first.is_refuted:
        return first.settled
    for outcome in (each for each in outcomes if not each.is_refuted):
        return withheld(first.settled, f"another reading is undecided: {outcome.table.reading}")
    settled = _within_natural_ranges(outcomes, trial)
    if settled.result is not first.result:
        return settled
    described = trial.of(table, explain=True, patterned=True)  # only now is that worth its time
    return described.settled if described and described.is_refuted else settled


def _is_narrowing(reading: ReadingTable) -> bool:
    return reading.states is None and reading.of is None


def _as_read(table: ClaimTable, reading: ReadingTable) -> ClaimTable:
    return table.model_copy(update=reading.model_dump(exclude_none=True, exclude={"lenient"}))


def _within_natural_ranges(outcomes: list[_Outcome], trial: "_Trial") -> Settled:
    first = outcomes[0]
    # A reading that is right somewhere is the likeliest to be right on a narrower range.
    for outcome in sorted(outcomes, key=lambda each: not each.agrees)[:_MOST_NARROWED]:
        for narrower in filter(None, map(trial.of, _narrowed(outcome.table))):
            ranges = narrower.table.assumed[-1]
            if narrower.result.verdict == "holds":
                return narrower.settled
            if narrower.agrees and not narrower.differs:
                return withheld(first.settled, f"it may hold for {ranges}")
    if trial.is_late:
        return withheld(first.settled, "there was no time to try its other readings")
    if first.agrees and not first.differs:
        reason = "it may only lack a condition, as the sides agree wherever both have a value"
        return withheld(first.settled, reason)
    free = [name for name in first.table.unstated if name in first.table.where]
    if free and not first.differs:
        return withheld(first.settled, f"it may only lack a condition on {', '.join(free)}")
    return withheld(first.settled, first.table.doubt) if first.table.doubt else first.settled


def _narrowed(table: ClaimTable) -> Iterator[ClaimTable]:
    """All at once, since what fails with every symbol narrowed fails with only some."""
    for domain in _NARROWER if table.unstated else ():
        where = table.where | dict.fromkeys(table.unstated, domain)
        remark = f"{', '.join(table.unstated)} in {domain}"
        kept = [each for each in table.assumed if each.partition(" ")[0] not in table.unstated]
        yield table.model_copy(update={"where": where, "assumed": [*kept, remark]})


def withheld(settled: Settled, why: str) -> Settled:
    """A refutation that may be of our reading, and not of the document, as undecided."""
    result = settled.result
    if result.verdict in ("holds", "undecided"):
        return settled
    reason = f"false as we read it ({result.reason}), but {why}"
    blank = replace(result, counterexample=None, witness=None, pattern="", needs=(), record=None)
    return Settled(replace(blank, verdict="undecided", reason=reason), settled.table)


class _Trial:
    def __init__(self, paper: Paper, seed: int, seconds: float) -> None:
        self.paper, self.seed, self.seconds = paper, seed, _SHARE * seconds
        self.deadline = time.thread_time() + seconds

    @property
    def is_late(self) -> bool:
        return time.thread_time() >= self.deadline

    def of(
        self,
        table: ClaimTable,
        *,
        explain: bool = False,
        patterned: bool = False,
        is_main: bool = False,
    ) -> _Outcome | None:
        """Nothing for a reading that cannot be loaded, such as an integer's derivative."""
        try:
            claim = self.paper.claim_from(table)
        except OgiveError:
            return None
        left = max(0, self.deadline - time.thread_time())
        share = min(self.seconds, left)
        seconds = left if is_main else share
        result, inquiry = judge.examine(
            claim, self.seed, seconds, explaining=share * explain, patterned=patterned
        )
        differs = any(each.finding in BAD and not each.lacks_a_value for each in inquiry.trials)
        return _Outcome(result, table, differs, bool(inquiry.found(Finding.AGREES)))
