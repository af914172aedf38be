"""Paste what `ogive derive` prints back into the verifier, for each distribution of the papers.

    python benchmarks/pasted_back.py

The pdf, the hazard and every entry of the score and Hessian are checked; a family with a vector
of rates, with 2, 3 and 4 of them.
"""

import sys
from collections import Counter
from functools import partial

from ogive.derivations.export import formulas
from ogive.derivations.papers import loading
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.schema import ClaimTable
from ogive.derivations.symbolic.distribution import Distribution
from ogive.verification import tasks
from ogive.verification.verdicts.judge import judge


def verdicts(paper: Paper, name: str, fixed: dict[str, int]) -> dict[str, str]:
    distribution = Distribution(paper.distributions[name].fix(fixed))
    wanted = ["pdf"] if distribution.definition.is_joint else ["pdf", "hazard", "score", "hessian"]
    where = {key: str(value) for key, value in fixed.items()}
    claims = [
        ClaimTable(id=f.left, states=str(f), of=name, where=where, sample_size=distribution.n.name)
        for f in formulas.derive(distribution, wanted).formulas
    ]
    pasted = loading.read_paper(paper.table.model_copy(update={"claims": claims}), name, name)
    return {claim.id: judge(claim, explain=False).verdict for claim in pasted.claims}


def main(names: list[str]) -> int:
    cases = []
    for paper in loading.bundled():
        for name, definition in paper.distributions.items():
            lengths = {each.length.label for each in definition.parameters if each.length}
            for size in (2, 3, 4) if lengths else (0,):
                if name in names or not names:
                    cases.append((paper, name, dict.fromkeys(lengths, size)))
    work = [tasks.Task(partial(verdicts, *case), lambda why: {why: "error"}, 900) for case in cases]
    total: Counter[str] = Counter()
    with tasks.Workers(0 if names else tasks.cores()) as workers:
        for position, found in workers.run(work):
            total.update(found.values())
            for left in (left for left, verdict in found.items() if verdict != "holds"):
                print(*cases[position][1:], left, found[left], flush=True)
    print(f"{len(cases)} cases:", dict(total))
    return int(set(total) != {"holds"})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
