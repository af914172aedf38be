"""The first block of each paper's simulation study, run again and set beside what is printed.

python benchmarks/simulation_studies.py [--replications N] [peete] [kw_ete] [ztptlew]
"""

import argparse
import math
import os
import time
from dataclasses import dataclass, replace

import ogive


@dataclass(frozen=True)
class Printed:
    """`cells` gives (mean, RMSE) for each size in turn; a printed MSE is taken to its root."""

    at: dict[str, float]
    sizes: tuple[int, ...]
    replications: int
    cells: dict[str, list[tuple[float, float]]]


def from_mse(*pairs: tuple[float, float]) -> list[tuple[float, float]]:
    return [(mean, math.sqrt(mse)) for mean, mse in pairs]


STUDIES = {
    "peete": Printed(
        {"theta": 4.5, "alpha": 0.2, "beta": 2.1, "lambda": 0.1},
        (25, 50, 75, 100),
        2000,
        {
            "theta": [(3.2749, 1.9328), (3.7299, 1.4662), (4.0460, 1.0496), (4.2003, 0.8034)],
            "alpha": [(0.2198, 0.0424), (0.2129, 0.0297), (0.2094, 0.0235), (0.2060, 0.0191)],
            "beta": [(4.6493, 5.0133), (3.4281, 3.0450), (2.7099, 1.7290), (2.4033, 1.1106)],
            "lambda": [(0.8563, 1.5057), (0.4509, 0.8627), (0.2932, 0.6123), (0.2061, 0.3351)],
        },
    ),
    "kw_ete": Printed(
        {"alpha": 1.0, "theta": 0.5, "beta": 1.5, "lambda": 0.8},
        (100, 200, 300, 400, 500),
        1000,
        {
            "alpha": [
                (1.380, 0.399),
                (1.313, 0.314),
                (1.297, 0.295),
                (1.256, 0.214),
                (1.013, 0.187),
            ],
            "theta": [
                (0.420, 0.796),
                (0.439, 0.608),
                (0.536, 0.438),
                (0.524, 0.311),
                (0.511, 0.251),
            ],
            "beta": [
                (0.662, 0.838),
                (0.963, 0.807),
                (1.205, 0.713),
                (1.443, 0.543),
                (1.467, 0.411),
            ],
            "lambda": [
                (0.541, 0.259),
                (0.603, 0.224),
                (0.672, 0.135),
                (0.775, 0.119),
                (0.813, 0.103),
            ],
        },
    ),
    "ztptlew": Printed(
        {"alpha": 1.5, "lambda": 0.9, "a": 0.8, "b": 0.9},
        (20, 50, 100, 200, 500),
        1000,
        {
            "alpha": from_mse((1.6, 0.123), (1.5, 0.039), (1.5, 0.02), (1.5, 0.009), (1.5, 0.004)),
            "lambda": from_mse(
                (0.92, 1.092), (0.92, 0.373), (0.91, 0.2), (0.91, 0.095), (0.9, 0.034)
            ),
            "a": from_mse(
                (0.82, 0.017), (0.81, 0.006), (0.80, 0.003), (0.80, 0.001), (0.8, 0.0005)
            ),
            "b": from_mse(
                (0.93, 0.026), (0.91, 0.008), (0.91, 0.004), (0.9, 0.002), (0.90, 0.0008)
            ),
        },
    ),
}
ROUNDING = 0.001


def rerun(name: str, printed: Printed) -> None:
    start = time.perf_counter()
    study = ogive.simulate(name, printed.at, printed.sizes, printed.replications)
    seconds = time.perf_counter() - start
    print(
        f"\n{name}: {printed.replications} replications, {seconds:.0f} s on {os.cpu_count()} cores"
    )
    print(
        f"{'n':>4} {'':<8}{'true':>6}{'printed mean':>14}{'RMSE':>8}{'mean here':>12}{'RMSE':>10}"
    )
    for k, block in enumerate(study.blocks):
        for label, cells in printed.cells.items():
            (mean, rmse), true, ours = cells[k], printed.at[label], block.estimates.get(label)
            here = f"{ours.mean:12.4g}{ours.rmse:10.4g}" if ours else "      not identifiable"
            flag = "  impossible: RMSE < |bias|" if rmse < abs(mean - true) - ROUNDING else ""
            print(f"{block.n:4} {label:<8}{true:6g}{mean:14.4g}{rmse:8.3g}{here}{flag}")
        print(f"     left out: {block.infinite} with an infinite estimate, {block.failed} failed")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("papers", nargs="*", default=list(STUDIES))
    parser.add_argument("--replications", type=int, help="in place of the paper's own number")
    arguments = parser.parse_args()
    for chosen in arguments.papers:
        count = arguments.replications or STUDIES[chosen].replications
        rerun(chosen, replace(STUDIES[chosen], replications=count))
