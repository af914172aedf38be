"""Change each true claim of the bundled papers by one slip, and see that none goes unnoticed.

    python benchmarks/mutations.py [--seed N] [--share 0.1] [--repair] [PAPER...]

A mutant may hold because it is equal to the original, as when two factors are exchanged. Each
one that holds is therefore compared with the original directly, at many more points and far more
digits than the verifier uses. It has escaped if they differ, and then the exit status is 1.
"""

import argparse
import math
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import tree
from ogive.derivations.papers import loading
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.loading import Paper
from ogive.verification import tasks
from ogive.verification.repairs.edits import Editor
from ogive.verification.repairs.search import repair
from ogive.verification.repairs.texts import Edit, printed_parts
from ogive.verification.verdicts.examination import SHARP, Inquiry
from ogive.verification.verdicts.judge import SECONDS, judge
from ogive.verification.verdicts.trials import BAD


def slips(editor: Editor) -> dict[str, list[Edit]]:
    terms = [term for term in editor.terms() if editor.of(term) != "0"]
    nudged = [editor.replace(term, f"{editor.of(term)}*1.00000001") for term in terms]
    return {
        "sign": list(editor.signs()),
        "index bound": list(editor.bounds()),
        "factor": [*editor.stray_factors(), *editor.constants()],
        "exponent": list(editor.exponents()),
        "swapped parameter": list(editor.swapped_symbols()),
        "relative 1e-8": nudged,
    }


def mutants(paper: Paper, claim: Claim, seed: int) -> Iterator[tuple[str, Edit, Claim]]:
    """One mutant of each kind that the claim allows."""
    generator = random.Random(f"{seed} {paper.name} {claim.id}")
    symbols = [variable.name for variable in claim.variables if variable.length is None]
    for kind, edits in slips(Editor(claim.as_read, printed_parts(claim.as_read), symbols)).items():
        for edit in generator.sample(edits, len(edits)):
            with suppress(OgiveError):
                mutant = paper.reread(claim.id, edit.result)
                if mutant.relations != claim.relations:
                    yield kind, edit, mutant
                    break


def really_differs(original: Claim, mutant: Claim) -> bool:
    pairs = zip(original.relations, mutant.relations, strict=True)
    sides = [(a, b) for old, new in pairs for a, b in zip(old.args, new.args, strict=True)]
    relations = tuple(tree.call("=", a, b) for a, b in sides if a is not b)
    variables = max(original.variables, mutant.variables, key=len)
    both = replace(original, relations=relations, variables=variables, rounded=False)
    inquiry = Inquiry(both, "second opinion", math.inf)
    inquiry.goal = SHARP
    for recipe in inquiry.further(200, 4e6):
        inquiry.visit(recipe)
    return any(trial.finding in BAD for trial in inquiry.trials)


def sweep(paper: Paper, claim: Claim, seed: int, mend: bool) -> list[tuple[str, str, str]]:
    """The kind, the outcome and the description of each mutant, if the claim itself holds."""
    is_equation = all(relation.op == "=" for relation in claim.relations) and not claim.rounded
    if not is_equation or judge(claim, seed, explain=False).verdict != "holds":
        return []
    rows = []
    for kind, edit, mutant in mutants(paper, claim, seed):
        outcome: str = judge(mutant, seed, explain=False).verdict
        if outcome == "holds":
            outcome = "ESCAPED" if really_differs(claim, mutant) else "equal"
        elif mend and outcome != "undecided":
            found = repair(paper, mutant, seed, sound=claim.defines)
            outcome = (
                "repaired"
                if found and "derived" not in found.note and not found.where
                else "unrepaired"
            )
        rows.append((kind, outcome, f"{paper.name} ({claim.id}): {edit}"))
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", default=loading.bundled_names())
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--share", type=float, default=1, help="of the claims to use")
    parser.add_argument("--repair", action="store_true", help="also try to undo each slip")
    parser.add_argument("--jobs", type=int, default=tasks.cores())
    options = parser.parse_args()
    found = [paper for name in options.papers for paper in loading.find_papers(name)]
    claims = [(paper, claim) for paper in found for claim in paper.claims]
    chosen = random.Random(options.seed).sample(claims, math.ceil(options.share * len(claims)))
    work = [
        tasks.Task(
            partial(sweep, paper, claim, options.seed, options.repair),
            lambda why, name=f"{paper.name} ({claim.id})": [("any", "CRASHED", f"{name}: {why}")],
            20 * SECONDS,
        )
        for paper, claim in chosen
    ]
    counts: Counter[tuple[str, str]] = Counter()
    with tasks.Workers(options.jobs) as workers:
        for kind, outcome, description in (row for _, rows in workers.run(work) for row in rows):
            counts[kind, outcome] += 1
            if outcome not in ("fails", "diverges", "repaired"):
                print(f"{outcome:11}{description}", flush=True)
    caught = ("repaired", "unrepaired") if options.repair else ("fails", "diverges")
    outcomes = (*caught, "undecided", "equal", "ESCAPED", "CRASHED")
    print(f"\n{'':18}" + "".join(f"{outcome:>11}" for outcome in outcomes))
    for kind in dict.fromkeys(kind for kind, _ in counts):
        print(f"{kind:18}" + "".join(f"{counts[kind, outcome]:11}" for outcome in outcomes))
    return int(any(outcome.isupper() for _, outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
