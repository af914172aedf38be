"""A long run of the property tests of the formula readers and printers.

    python benchmarks/fuzz_formulas.py [ROUNDS] [SEED]

Each round prints a random formula in three ways and reads it back, and gives five damaged texts
to the readers. The exit status is 1 if a value changes, or if any error but Ogive's own escapes.
"""

import random
import runpy
import sys
import time
from pathlib import Path

import mpmath

TESTS = Path(__file__).parents[1] / "tests" / "derivations"


def main(rounds: int = 20_000, seed: int = 1) -> int:
    checks = runpy.run_path(str(TESTS / "test_properties.py"))
    value_of = runpy.run_path(str(TESTS / "conftest.py"))["value_of"]
    failures = refused = 0
    slowest = 0.0
    for round_ in range(rounds):
        generator = random.Random(f"{seed}.{round_}")
        start = time.process_time()
        try:
            refused += checks["check_readers"](generator)
            with mpmath.workdps(30):
                checks["check_printers"](generator, value_of)
        except Exception as error:
            failures += 1
            print(f"round {round_}: {error!r}, from {error.__cause__!r}")
        slowest = max(slowest, time.process_time() - start)
    print(f"{rounds} formulas read back; {5 * rounds} damaged texts, of which {refused} refused")
    print(f"{failures} failures; the slowest round took {slowest:.2f} s")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
