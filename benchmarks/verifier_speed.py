"""Time `ogive verify` on the bundled papers, in all and claim by claim. Nothing is cached.

    python benchmarks/verifier_speed.py [--seeds 10]

With --seeds, judge every claim under that many seeds instead, and list any verdict that varies.
"""

import argparse
import resource
import statistics
import subprocess
import sys
import time
from collections import Counter, defaultdict
from functools import partial

from ogive.derivations.papers import loading
from ogive.derivations.papers.claims import Claim
from ogive.verification import tasks
from ogive.verification.verdicts.judge import SECONDS, judge


def timed(claim: Claim, seed: int, explain: bool) -> tuple[str, float, int | None]:
    start = time.process_time()
    result = judge(claim, seed, explain=explain)
    return result.verdict, time.process_time() - start, None if claim.rounded else result.digits


def judged(seeds: int) -> dict[str, list[tuple[str, float, int | None]]]:
    claims = [(f"{p.name} ({claim.id})", claim) for p in loading.bundled() for claim in p.claims]
    work = [
        tasks.Task(
            partial(timed, claim, seed, seeds == 1), lambda why: (why, SECONDS, None), SECONDS
        )
        for _, claim in claims
        for seed in range(seeds)
    ]
    results = defaultdict(list)
    with tasks.Workers(tasks.cores()) as workers:
        for position, result in workers.run(work):
            results[claims[position // seeds][0]].append(result)
    return results


def command(*arguments: str) -> None:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "ogive", *arguments], stdout=subprocess.DEVNULL, check=True
    )
    print(f"ogive {' '.join(arguments)}: {time.perf_counter() - start:.2f} s", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    seeds = parser.parse_args().seeds
    results = judged(seeds)
    if seeds > 1:
        verdicts = {name: Counter(row[0] for row in rows) for name, rows in results.items()}
        varying = {name: dict(counts) for name, counts in verdicts.items() if len(counts) > 1}
        print(f"{len(varying)} of {len(results)} verdicts vary over {seeds} seeds", varying or "")
        return int(bool(varying))

    times = {name: rows[0][1] for name, rows in results.items()}
    slowest = max(times, key=times.__getitem__)
    digits = [rows[0][2] for rows in results.values() if rows[0][2] is not None]
    print(dict(Counter(rows[0][0] for rows in results.values())), f"fewest digits {min(digits)}")
    print(f"median claim {statistics.median(times.values()):.2f} s of processor time")
    print(f"slowest {slowest}, {times[slowest]:.1f} s; all {sum(times.values()):.0f} s")
    command("--help")
    command("verify", "kw_ete")
    command("verify", "--no-repairs")
    command("verify")
    print(f"largest process {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
    return 0


if __name__ == "__main__":
    sys.exit(main())
