"""All the verdicts on a document. Where its formulas for one law disagree, the others vote."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.schema import ClaimTable
from ogive.verification.definitions import audit
from ogive.verification.documents import defining, readings
from ogive.verification.documents.readings import Settled, withheld
from ogive.verification.results import ClaimResult, DistributionResult
from ogive.verification.sampling import plans
from ogive.verification.tasks import Task
from ogive.verification.verdicts import judge

# Runs some tasks, and gives their results under the same keys: each as it comes, and then all.
Perform = Callable[[Mapping[Any, Task], Callable[[Any, Any], None]], Mapping[Any, Any]]

_MOST_RIVALS = 2


@dataclass(frozen=True)
class Findings:
    """`paper` has the definitions and the readings that the verdicts are about."""

    paper: Paper
    claims: dict[str, ClaimResult]
    distributions: dict[str, DistributionResult]
    notes: tuple[str, ...]


def has_readings(paper: Paper) -> bool:
    return any(
        c.otherwise or c.doubt or c.unstated or c.defines or c.lines for c in paper.table.claims
    )


def hear(
    paper: Paper,
    wanted: Collection[str],
    seed: int,
    seconds: float,
    perform: Perform,
    tell: Callable[[ClaimResult], None] = lambda _: None,
) -> Findings:
    """`tell` is given each refutation that no vote can overturn, as it arrives."""
    return _Hearing(paper, wanted, seed, seconds, perform).findings(tell)


def _is_right(settled: Settled) -> bool:
    return settled.result.verdict == "holds" or bool(settled.result.needs)


def _is_wrong(settled: Settled) -> bool:
    return settled.result.verdict == "fails" and not settled.result.needs


class _Hearing:
    def __init__(
        self, paper: Paper, wanted: Collection[str], seed: int, seconds: float, perform: Perform
    ) -> None:
        self.paper, self.wanted = paper, wanted
        self.seed, self.seconds, self.perform = seed, seconds, perform
        tables = [paper.claim_table(claim.id) for claim in paper.claims]
        # A verdict depends on the definition, and that on the other formulas for its law.
        laws = {each.of for each in tables if each.id in wanted}
        self.tables = [
            each
            for each in tables
            if not wanted or each.id in wanted or (each.defines and each.of in laws)
        ]
        self.settled: dict[str, Settled] = {}
        self.audits: dict[str, DistributionResult] = {}
        self.notes: list[str] = []

    def findings(self, tell: Callable[[ClaimResult], None]) -> Findings:
        names = [name for name in self.paper.distributions if not self.wanted or self._about(name)]
        self.settled, self.audits = self._judged(self.paper, self.tables, names, self._teller(tell))
        for name in names:
            self._choose_definition(name)
        for name in names:
            self._judge_definition(name)
        kept = {
            id_: each for id_, each in self.settled.items() if not self.wanted or id_ in self.wanted
        }
        paper = exclusively(self.paper.with_claims)([each.table for each in kept.values()])
        results = {id_: each.result for id_, each in kept.items()}
        return Findings(paper, results, self.audits, tuple(self.notes))

    def _teller(self, tell: Callable[[ClaimResult], None]) -> Callable[[Any, Any], None]:
        known: dict[Any, Any] = {}
        keys = {table.id: _content(table) for table in self.tables}
        untold = [each for each in self.tables if not self.wanted or each.id in self.wanted]

        def is_undisputed(name: str | None) -> bool:
            own = [known.get(keys[each.id]) for each in self._about(name or "") if each.defines]
            is_valid = name is None or (name in known and known[name].valid is not False)
            return is_valid and all(each and _is_right(each) for each in own)

        def arrived(key: Any, result: Any) -> None:
            known[key] = result
            for table in [each for each in untold if keys[each.id] in known]:
                settled = known[keys[table.id]]
                if settled.result.counterexample and is_undisputed(table.of):
                    untold.remove(table)
                    tell(_as_of(table, settled).result)

        return arrived

    def _about(self, name: str) -> list[ClaimTable]:
        return [each for each in self.tables if each.of == name]

    def _judged(
        self,
        paper: Paper,
        tables: list[ClaimTable],
        names: Collection[str] = (),
        arrived: Callable[[Any, Any], None] = lambda *_: None,
    ) -> tuple[dict[str, Settled], dict[str, DistributionResult]]:
        """A formula that is printed twice is judged once."""
        claims = {claim.id: claim for claim in self.paper.claims}
        tasks: dict[Any, Task] = {}
        for table in tables:
            work = partial(readings.settle, paper, table, self.seed, self.seconds)
            fallback = partial(_unfinished, claims[table.id], table)
            haste = math.inf if table.defines else plans.dearness(claims[table.id])
            tasks.setdefault(_content(table), Task(work, fallback, self.seconds, haste))
        for name in names:
            law = paper.distributions[name]
            check = partial(audit.check_distribution, law, self.seed, self.seconds)
            tasks[name] = Task(check, partial(audit.unchecked, law), self.seconds, math.inf)
        results = self.perform(tasks, arrived)
        settled = {table.id: _as_of(table, results[_content(table)]) for table in tables}
        return settled, {name: results[name] for name in names}

    def _choose_definition(self, name: str) -> None:
        """Let a formula that disagrees with the definition replace it, if more agree with that."""
        tables = self._about(name)
        rivals = [each for each in tables if each.defines and not _is_right(self.settled[each.id])]
        rivals = [each for each in rivals if not defining.is_definition(each, self.paper)]
        for rival in rivals[:_MOST_RIVALS]:
            other = self._defined_by(name, rival)
            audits = self._judged(other, [], [name])[1] if other else {}
            if other is None or not audits[name].valid:
                continue
            settled = self._judged(other, tables)[0]
            lead = sum(
                _is_right(settled[each.id]) - _is_right(self.settled[each.id]) for each in tables
            )
            # A slip seldom leaves a density's integral at 1, but often leaves a CDF a CDF.
            is_density = other.distributions[name].kind in ("pdf", "pmf")
            if self.audits[name].valid is False or lead > 0 or (lead == 0 and is_density):
                self.notes.append(
                    f"The formulas for {name} disagree. ({rival.id}) is taken as right."
                )
                settled, self.settled = dict(self.settled), self.settled | settled
                self.paper, self.audits = other, self.audits | audits
                self._withhold_split(tables, settled, lead)
                return
            self._withhold_split(tables, settled, lead)

    def _withhold_split(
        self, tables: list[ClaimTable], losing: dict[str, Settled], lead: int
    ) -> None:
        """In a tie, only a formula that could be the definition is blamed."""
        for table in tables if lead == 0 else ():
            if _is_right(losing[table.id]) and not table.defines:
                why = "it agrees with another of the document's formulas for the distribution"
                self.settled[table.id] = withheld(self.settled[table.id], why)

    @exclusively
    def _defined_by(self, name: str, rival: ClaimTable) -> Paper | None:
        law = defining.with_rival(self.paper.table.distributions[name], rival)
        try:
            return self.paper.with_distribution(name, law) if law else None
        except OgiveError:
            return None

    def _judge_definition(self, name: str) -> None:
        tables, law = self._about(name), self.paper.distributions[name]
        own = [each for each in tables if defining.is_definition(each, self.paper)]
        others = [each for each in tables if each not in own]
        is_corroborated = any(each.defines and _is_right(self.settled[each.id]) for each in others)
        for table in own:
            self.settled[table.id] = defining.by_validity(
                self.settled[table.id], self.audits[name], is_corroborated=is_corroborated
            )
        if self.audits[name].valid is not False or not own:
            return
        total = defining.total_probability(own[0], law)
        whole = self._judged(self.paper, [total])[0][total.id] if total else None
        if whole and _is_wrong(whole):
            reason = f"it is no distribution: {'; '.join(self.audits[name].notes)}"
            self.settled[own[0].id] = Settled(replace(whole.result, reason=reason), whole.table)
        refuted = [
            each for each in others if self.settled[each.id].result.verdict in ("fails", "diverges")
        ]
        if whole and whole.result.verdict == "holds":
            # It is a distribution for some parameters, so a refutation must survive those.
            narrowable = {"unstated": defining.real_parameters(law)}
            self.settled |= self._judged(
                self.paper, [each.model_copy(update=narrowable) for each in refuted]
            )[0]
            return
        alone = self._judged(self.paper, list(filter(None, map(defining.at_origin, refuted))))[0]
        for table in refuted:
            settled = self.settled[table.id]
            if table.id in alone and _is_wrong(alone[table.id]):
                reason = f"{settled.result.reason}, and no distribution has such a function"
                self.settled[table.id] = Settled(
                    replace(settled.result, reason=reason), settled.table
                )
            else:
                why = f"its definition ({own[0].id}) is no distribution"
                self.settled[table.id] = withheld(settled, why)


def _content(table: ClaimTable) -> tuple[str]:
    return (table.model_dump_json(exclude={"id", "file", "lines", "number", "printed", "about"}),)


def _as_of(table: ClaimTable, settled: Settled) -> Settled:
    """The verdict on the same formula, under this claim's own name and place."""
    place = table.model_dump(include={"id", "file", "lines", "number", "printed", "about"})
    chosen = settled.table.model_copy(update=place)
    return Settled(replace(settled.result, **place, assumed=tuple(chosen.assumed)), chosen)


def _unfinished(claim: Any, table: ClaimTable, reason: str) -> Settled:
    return Settled(judge.unfinished(claim, reason), table)
