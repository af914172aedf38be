"""Score `ogive verify` on a folder of documents against labels of their equations.

    python benchmarks/documents.py FOLDER [FILE...]

FOLDER/labels.json has, for each file, a list of {"truth": "holds" or "fails"} with the `lines` or
the opening `text` of an equation. A formula that only lacks a condition counts as holding.
With no FILE, the labelled files are run. Refutations that have no label are listed, to be checked.
"""

import argparse
import json
import re
import time
from collections import Counter
from pathlib import Path
from typing import Any

import ogive
from ogive.reports import coverage
from ogive.verification.results import ClaimResult, PaperResult


def squeezed(text: str) -> str:
    return re.sub(r"[\s&]", "", text)


def claims_at(label: dict[str, Any], paper: PaperResult) -> list[ClaimResult]:
    if "text" in label:
        return [c for c in paper.claims if squeezed(c.printed).startswith(squeezed(label["text"]))]
    first, last = label["lines"]
    return [c for c in paper.claims if c.lines and c.lines[0] <= last and first <= c.lines[1]]


def is_refuted(claim: ClaimResult) -> bool:
    return claim.verdict in ("fails", "diverges") and not claim.needs


def verdict(claims: list[ClaimResult]) -> str:
    if any(map(is_refuted, claims)):
        return "fails"
    if any(claim.verdict == "undecided" for claim in claims):
        return "undecided"
    return "holds" if claims else "skipped"


def score(name: str, paper: PaperResult, labels: list[dict[str, Any]]) -> Counter[str]:
    counts: Counter[str] = Counter()
    labelled = set()
    for label in labels:
        claims = claims_at(label, paper)
        labelled.update(claim.id for claim in claims)
        found = verdict(claims)
        is_decided = found in ("holds", "fails")
        outcome = "right" if found == label["truth"] else "WRONG" if is_decided else found
        counts[outcome] += 1
        if outcome != "right":
            why = "; ".join(claim.reason for claim in claims)
            print(f"  {outcome}: {name} {label.get('lines') or label['text'][:30]} {why}")
    for claim in (c for c in paper.claims if is_refuted(c) and c.id not in labelled):
        print(f"  no label: {coverage.place(claim)} {claim.as_read[:90]}: {claim.reason}")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    labels = json.loads((options.folder / "labels.json").read_text(encoding="utf-8"))
    total: Counter[str] = Counter()
    for name in options.files or labels:
        start = time.perf_counter()
        (paper,) = ogive.verify(options.folder / name, jobs=options.jobs, repairs=False).papers
        print(f"{name}: {coverage.sentence(paper)} {time.perf_counter() - start:.0f} s", flush=True)
        total += score(name, paper, labels.get(name, []))
    print(f"{total.total()} labels:", ", ".join(f"{n} {each}" for each, n in total.most_common()))


if __name__ == "__main__":
    main()
