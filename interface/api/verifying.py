"""Python's equivalent of `ogive verify`: every check of some papers, spread over the cores."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ogive.derivations.documents.equations.record import Equation
from ogive.derivations.documents.importing import Document, read_document
from ogive.derivations.documents.sources.formats import is_document
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.exclusive import exclusively
from ogive.derivations.files import write_generated
from ogive.derivations.papers import loading as paper_files
from ogive.derivations.papers.loading import Paper
from ogive.reports import script_files
from ogive.verification import tasks
from ogive.verification.definitions import audit
from ogive.verification.documents import defining, hearing
from ogive.verification.repairs import search
from ogive.verification.repairs.search import Repair
from ogive.verification.results import ClaimResult, PaperResult, Report
from ogive.verification.sampling import plans
from ogive.verification.scripts import script
from ogive.verification.tasks import Task, Workers
from ogive.verification.verdicts import curves, judge

# Told the stage, how many of its tasks are done, and how many it has.
Progress = Callable[[str, int, int], None]

_OnFinding = Callable[[str, ClaimResult], None]

# A result is filed under its paper's position, its kind, and its name within the paper.
_Key = tuple[int, str, str]

# The arguments of each defined name.
_Formals = Mapping[str, tuple[str, ...]]

# A printed fit may take this many times as long as a claim.
_FIT_SHARE = 4


@dataclass(frozen=True)
class _NoScript:
    reason: str


def verify(
    *papers: str | Path | Paper,
    claims: str | Collection[str] = (),
    seed: int = 0,
    jobs: int | None = None,
    timeout: float = judge.SECONDS,
    repairs: bool = True,
    plots: bool = False,
    scripts: str | Path | None = None,
    force: bool = False,
    keep_going: bool = False,
    progress: Progress = lambda *_: None,
    on_verdicts: Callable[[Report], None] = lambda _: None,
    on_finding: Callable[[str, ClaimResult], None] = lambda *_: None,
) -> Report:
    """Give a verdict on each claim, definition and printed fit of some papers.

    An interruption returns what is finished, with `interrupted` set.

    Args:
        *papers: Manuscripts, paper files, folders of paper files or bundled names; by default
            all the bundled papers.
        claims: The ids to check; by default all.
        seed: The seed of the points at which claims are tried.
        jobs: How many processes to use; by default one for each core. With 0, only this one.
        timeout: Each claim's seconds of processor time.
        repairs: Whether to search for a repair of each refuted claim.
        plots: Whether to add the curves and scripts that a report shows beside each failure.
        scripts: A folder in which to write, for each decided claim, a check in plain mpmath.
        force: Whether a script may replace a file that Ogive did not write.
        keep_going: Whether to check the entries that load, when others have errors. Each
            paper's `errors` then says what was left out.
        progress: Told the stage, how many of its tasks are done, and how many it has.
        on_verdicts: Given the report before any repair is searched for.
        on_finding: Given the name of a paper and a refuted claim, as soon as that is certain.

    Example:
        >>> report = ogive.verify("kw_ete", claims="46", jobs=0, repairs=False)
        >>> report.papers[0].claim("46").verdict
        'fails'
    """
    if (jobs is not None and jobs < 0) or not 0 < timeout < 1e6:
        raise OgiveError("jobs cannot be negative, and the timeout is a positive number of seconds")
    found = _loaded(papers, keep_going) or list(paper_files.bundled())
    wanted = _wanted(found, claims)
    found = [_with_sound_fits(paper, wanted, keep_going) for paper in found]
    paths = [] if scripts is None else script_files.paths(Path(scripts), found)
    for id_, path in (item for each in paths for item in each.items()):
        if not wanted or id_ in wanted:
            script_files.check_target(path, force=force)
    with Workers(tasks.cores() if jobs is None else jobs) as workers:
        run = _Run(found, wanted, seed, workers)
        run.judge_claims(timeout, progress, on_finding)
        run.hear_documents(timeout, progress, on_finding)
        on_verdicts(run.report())
        if (paths or plots) and not run.interrupted:
            run.perform("Writing scripts", dict(run.scripts(every=bool(paths))), progress)
            run.save_scripts(paths, force)
        if not run.interrupted:
            run.perform("Looking for repairs", dict(run.sequels(repairs, plots)), progress)
    return run.report()


def _tables() -> ModuleType:
    """Imported only for a paper with data, since fitting brings in all of SciPy and SymPy."""
    return import_module("ogive.inference.tables")


def _loaded(sources: Sequence[str | Path | Paper], keep_going: bool) -> list[Paper]:
    """The errors of all the files are raised as one, unless some papers are to go on alone."""
    papers, errors = [], []
    for source in sources:
        if isinstance(source, Paper):
            papers.append(source)
            continue
        for each in paper_files.sources_in(source):
            try:
                if isinstance(each, Path) and is_document(each):
                    papers.append(exclusively(read_document)(each))
                else:
                    papers += paper_files.find_papers(each, keep_going=keep_going)
            except OgiveError as error:
                errors.append(str(error))
                papers.append(Paper(Path(each).stem, "", "", {}, (), {}, (), errors=(str(error),)))
    if errors and (not keep_going or len(errors) == len(papers)):
        raise OgiveError("\n\n".join(errors))
    return papers


@exclusively
def _with_sound_fits(paper: Paper, wanted: frozenset[str], keep_going: bool) -> Paper:
    """Bad data and bad fits are found before any work is done."""
    if not (paper.data or paper.fits) or (wanted and not any(f.id in wanted for f in paper.fits)):
        return paper
    checked: Paper = _tables().validate(paper, keep_going=keep_going)
    return checked


def _wanted(papers: Sequence[Paper], ids: str | Collection[str]) -> frozenset[str]:
    wanted = frozenset([ids] if isinstance(ids, str) else map(str, ids))
    known = {claim.id for paper in papers for claim in paper.claims}
    known |= {fit.id for paper in papers for fit in paper.fits}
    for missing in sorted(wanted - known):
        problem = f"no claim or fit has the id '{missing}'{did_you_mean(missing, known)}"
        errors = (error for paper in papers for error in paper.errors)
        raise OgiveError("\n\n".join([problem, *errors]))
    return wanted


class _Run:
    def __init__(
        self, papers: Sequence[Paper], wanted: frozenset[str], seed: int, workers: Workers
    ) -> None:
        self.papers, self.wanted, self.seed, self.workers = list(papers), wanted, seed, workers
        self.results: dict[_Key, Any] = {}
        self.saved: dict[tuple[int, str], str] = {}
        self.notes: dict[int, tuple[str, ...]] = {}
        self.interrupted = False

    def perform(self, stage: str, work: dict[_Key, Task], progress: Progress) -> None:
        self.results |= self._outcomes(stage, progress, work)

    def _outcomes(
        self,
        stage: str,
        progress: Progress,
        work: Mapping[Any, Task],
        arrived: Callable[[Any, Any], None] = lambda *_: None,
    ) -> dict[Any, Any]:
        keys = list(work)
        results = {key: task.fallback("the run was interrupted") for key, task in work.items()}
        if self.interrupted:
            return results
        try:
            progress(stage, 0, len(keys))
            for done, (position, result) in enumerate(self.workers.run(list(work.values())), 1):
                results[keys[position]] = result
                arrived(keys[position], result)
                progress(stage, done, len(keys))
        except KeyboardInterrupt:
            self.interrupted = True
        return results

    def judge_claims(self, seconds: float, progress: Progress, on_finding: _OnFinding) -> None:
        def arrived(key: _Key, result: Any) -> None:
            if key[1] == "claim" and result.counterexample:
                on_finding(self.papers[key[0]].name, result)

        self.results |= self._outcomes("Verifying", progress, dict(self._checks(seconds)), arrived)

    def hear_documents(self, seconds: float, progress: Progress, on_finding: _OnFinding) -> None:
        """From here on, such a paper holds the readings that its verdicts are about."""
        perform = partial(self._outcomes, "Verifying", progress)
        for k, paper in enumerate(self.papers):
            if hearing.has_readings(paper):
                tell = partial(on_finding, paper.name)
                found = hearing.hear(paper, self.wanted, self.seed, seconds, perform, tell)
                self.papers[k], self.notes[k] = found.paper, found.notes
                self.results |= {(k, "claim", id_): each for id_, each in found.claims.items()}
                self.results |= {
                    (k, "definition", name): each for name, each in found.distributions.items()
                }

    def _checks(self, seconds: float) -> Iterator[tuple[_Key, Task]]:
        for k, paper in enumerate(self.papers):
            for id_ in filter(self._is_wanted, (fit.id for fit in paper.fits)):
                work = partial(_tables().audit, paper, id_, self.seed)
                fallback = partial(_tables().unfinished, paper, id_)
                yield (k, "fit", id_), Task(work, fallback, _FIT_SHARE * seconds, math.inf)
            if hearing.has_readings(paper):
                continue
            claims = [claim for claim in paper.claims if self._is_wanted(claim.id)]
            for claim in claims:
                work = partial(judge.judge, claim, self.seed, seconds)
                task = Task(work, partial(judge.unfinished, claim), seconds, plans.dearness(claim))
                yield (k, "claim", claim.id), task
            for name, each in paper.distributions.items():
                if not self.wanted or any(claim.of is each for claim in claims):
                    work = partial(audit.check_distribution, each, self.seed, seconds)
                    yield (
                        (k, "definition", name),
                        Task(work, partial(audit.unchecked, each), seconds),
                    )

    def scripts(self, every: bool) -> Iterator[tuple[_Key, Task]]:
        """For each refuted claim, or for `every` decided one."""
        for k, paper in enumerate(self.papers):
            results = self._of(k, "claim")
            for claim in (claim for claim in paper.claims if claim.id in results):
                result = results[claim.id]
                if result.witness and (every or result.counterexample):
                    work = partial(script.script, paper, claim, result)
                    yield (k, "script", claim.id), Task(work, _NoScript, script.SECONDS)

    def save_scripts(self, paths: Sequence[Mapping[str, Path]], force: bool) -> None:
        for k, each in enumerate(paths):
            for id_, text in self._of(k, "script").items():
                if isinstance(text, str):
                    write_generated(each[id_], text, force=force)
                    self.saved[k, id_] = str(each[id_])

    def sequels(self, repairs: bool, plots: bool) -> Iterator[tuple[_Key, Task]]:
        """The work on refuted claims, for which their verdicts do not wait."""
        for k, paper in enumerate(self.papers):
            results = self._of(k, "claim")
            verdicts = {id_: result.verdict for id_, result in results.items()}
            holding = [claim for claim in paper.claims if verdicts.get(claim.id) == "holds"]
            sound = {name for claim in holding for name in claim.defines}
            for claim in (c for c in paper.claims if verdicts.get(c.id) in ("fails", "diverges")):
                record = results[claim.id].record
                if repairs and not defining.is_total(paper.claim_table(claim.id)):
                    work = partial(search.repair, paper, claim, self.seed, sound, record=record)
                    task = Task(work, lambda _: None, search.SECONDS, plans.dearness(claim))
                    yield (k, "repair", claim.id), task
                if plots:
                    plot = partial(curves.curves, claim, self.seed, record)
                    yield (k, "curves", claim.id), Task(plot, lambda _: None, curves.SECONDS)

    @exclusively
    def report(self) -> Report:
        results = [self._paper(k, paper) for k, paper in enumerate(self.papers)]
        kept = tuple(each for each in results if each.claims or each.fits or not self.wanted)
        return Report(kept, self.seed, self.interrupted)

    def _is_wanted(self, id_: str) -> bool:
        return not self.wanted or id_ in self.wanted

    def _of(self, k: int, kind: str) -> dict[str, Any]:
        return {key[2]: result for key, result in self.results.items() if key[:2] == (k, kind)}

    def _paper(self, k: int, paper: Paper) -> PaperResult:
        repairs, plots = self._of(k, "repair"), self._of(k, "curves")
        verdicts, scripts, claims = self._of(k, "claim"), self._of(k, "script"), []
        for claim in (claim for claim in paper.claims if claim.id in verdicts):
            result = replace(
                verdicts[claim.id],
                defines=_signed(claim.local, claim.defines),
                record=None,
                curves=plots.get(claim.id),
                script=self.saved.get((k, claim.id)),
            )
            result = _with_repair(result, repairs.get(claim.id), {**paper.formals, **claim.local})
            claims.append(_with_script(result, scripts.get(claim.id)))
        fits = tuple(self._of(k, "fit").values())
        rankings = _tables().ranking_notes(paper, fits) if fits else ()
        read_notes = paper.notes if isinstance(paper, Document) else ()
        return PaperResult(
            name=paper.name,
            title=paper.title,
            source=paper.source,
            distributions=tuple(self._of(k, "definition").values()),
            claims=tuple(claims),
            fits=fits,
            defines=_defines(paper, {claim.id for claim in claims if claim.verdict != "holds"}),
            notes=(*read_notes, *self.notes.get(k, ()), *rankings, *_common_causes(repairs)),
            errors=paper.errors,
            equations=tuple(filter(self._has_wanted, paper.equations))
            if isinstance(paper, Document)
            else (),
        )

    def _has_wanted(self, equation: Equation) -> bool:
        return not self.wanted or not self.wanted.isdisjoint(equation.claims)


def _defines(paper: Paper, ids: set[str]) -> dict[str, str]:
    claims = [claim for claim in paper.claims if claim.id in ids]
    used = {name: text for c in claims for name, text in c.defines.items() if name not in c.local}
    return _signed(paper.formals, used)


def _signed(formals: _Formals, texts: Mapping[str, str]) -> dict[str, str]:
    """Each text under its name and arguments, as in w(j, k)."""
    return {
        f"{name}({', '.join(arguments)})" if arguments else name: texts[name]
        for name, arguments in formals.items()
        if name in texts
    }


def _with_repair(result: ClaimResult, repair: Repair | None, formals: _Formals) -> ClaimResult:
    if repair is None:
        return result
    return replace(
        result,
        suggestion=repair.states,
        suggestion_where=dict(repair.where),
        suggestion_define=_signed(formals, repair.define),
        suggestion_note=repair.note,
    )


def _with_script(result: ClaimResult, text: str | _NoScript | None) -> ClaimResult:
    if isinstance(text, _NoScript):
        return replace(result, notes=(*result.notes, f"no script was written: {text.reason}"))
    return replace(result, script_text=text) if text and result.counterexample else result


def _common_causes(repairs: dict[str, Repair | None]) -> Iterator[str]:
    claims = defaultdict(list)
    for id_, repair in repairs.items():
        if repair and repair.through:
            claims[repair.through].append(id_)
    for (name, text), ids in claims.items():
        if len(ids) > 1:
            cause = f"Claims {', '.join(ids)} fail through the one definition of {name}."
            yield f"{cause} They hold when it is {text}"
