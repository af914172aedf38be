"""Processor time of the Poisson evaluator, which sums its masses, as the mean grows."""

import time
from collections.abc import Callable

import numpy as np

from ogive.generated import poisson


def milliseconds(work: Callable[[float], object], mean: float) -> str:
    start = time.process_time()
    work(mean)
    return f"{1000 * (time.process_time() - start):.0f} ms"


def about(mean: float) -> np.ndarray:
    return np.floor(mean + np.sqrt(mean) * np.linspace(-3, 3, 100))


WORK: dict[str, Callable[[float], object]] = {
    "100 `pmf`": lambda mean: poisson.pmf(about(mean), mean),
    "100 `cdf`": lambda mean: poisson.cdf(about(mean), mean),
    "one `ppf`": lambda mean: poisson.ppf(0.1, mean),
    "10,000 `rvs`": lambda mean: poisson.rvs(mean, size=10_000, rng=0),
}


def main() -> None:
    poisson.cdf(1e6, 1e6)  # Tables are made on first use.
    print("| mean |", " | ".join(WORK), "|\n|" + "---|" * (len(WORK) + 1))
    for mean in (10, 1e4, 1e6, 1e9):
        # Each call has a mean of its own, so that nothing is remembered from the one before.
        cells = (milliseconds(work, mean + k + 1) for k, work in enumerate(WORK.values()))
        print(f"| {mean:g} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
