"""Derive and verify every expansion of some distributions, and time it.

python benchmarks/expansions.py [DIST...]
"""

import sys
import time

from ogive.derivations.catalogue import lookup
from ogive.derivations.symbolic.distribution import Distribution
from ogive.verification.verdicts.expansions import expand

DISTRIBUTIONS = (
    "kw_ete",
    "peete",
    "ztptlew",
    "(1 - exp(-(x/s)^b))^a",
    "(1 - exp(-l*x))/(1 - (1 - a)*exp(-l*x))",
    "betainc(a, b, 1 - exp(-l*x))",
)


def main(names: list[str]) -> None:
    for name in names or DISTRIBUTIONS:
        start = time.process_time()
        result = expand(Distribution(lookup.find(name)))
        seconds = time.process_time() - start
        digits = min((check.digits or 0 for check in result.checks), default=0)
        print(
            f"{name}: {len(result.formulas)} verified, to {digits} digits or more, {seconds:.1f} s"
        )
        for note in result.notes:
            print(f"    {note}")


if __name__ == "__main__":
    main(sys.argv[1:])
