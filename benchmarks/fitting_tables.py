"""The audit of every printed fit in the bundled papers, in one process.

python benchmarks/fitting_tables.py
"""

import time
from collections import Counter

from ogive.derivations.papers.loading import bundled
from ogive.inference import tables


def main() -> None:
    for paper in bundled():
        start = time.process_time()
        results = [tables.audit(paper, fit.id) for fit in paper.fits]
        seconds = time.process_time() - start
        cells = Counter(cell.verdict for result in results for cell in result.cells.values())
        maxima = Counter(result.maximum for result in results if result.maximum)
        print(f"{paper.name}: {len(results)} fits in {seconds:.1f} s of CPU time")
        print(f"  cells {dict(cells)}; estimates at the maximum {dict(maxima)}")
    print(f"{time.process_time():.0f} s of CPU time in all")


if __name__ == "__main__":
    main()
