"""How evaluators grow with the data, and how long one takes to generate.

python benchmarks/evaluator_scale.py [growth] [generation]
"""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import timed

from ogive.codegen.package import generate, load
from ogive.derivations.catalogue.lookup import find

PARAMETERS = (2.5, 1.7, 1.3, 0.8)
SIZES = (100_000, 1_000_000, 10_000_000)
FOUR_PARAMETERS = (
    *("kw_ete", "peete", "ztptlew", "kumaraswamy(lognormal)", "beta(weibull)"),
    "lowergamma(d, -log(1 - (1 - exp(-(x/s)^k))^a))/Gamma(d)",
    "kumaraswamy(inverse_gaussian)",
)


def scratch_bytes(call: Callable[[], Any]) -> int:
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - getattr(result, "nbytes", 0)


def growth() -> None:
    module = load(find("ztptlew"))
    data = module.rvs(*PARAMETERS, size=max(SIZES), rng=1)
    masses = np.random.default_rng(1).random(len(data))
    events = np.arange(len(data)) % 3 > 0

    def censored(x: np.ndarray, *parameters: float) -> Any:
        return module.loglik_score_hessian(x, *parameters, event=events[: len(x)])

    def rvs(x: np.ndarray, *parameters: float) -> Any:
        return module.rvs(*parameters, size=len(x), rng=1)

    def ppf(x: np.ndarray, *parameters: float) -> Any:
        return module.ppf(masses[: len(x)], *parameters)

    print("| ztptlew |", " | ".join(f"ns a point at {n:.0e}" for n in SIZES), "| scratch at 1e7 |")
    print("| --- " * (len(SIZES) + 2) + "|")
    for function in (module.pdf, module.logsf, ppf, rvs, module.loglik_score_hessian, censored):
        calls = [partial(function, data[:size], *PARAMETERS) for size in SIZES]
        rounds = [[timed(call) for call in calls] for _ in range(2)]
        each = " | ".join(f"{cost:.0f}" for cost in np.min(rounds, axis=0) / SIZES * 1e9)
        print(f"| {function.__name__} | {each} | {scratch_bytes(calls[-1]) / 1e6:.1f} MB |")


def generation() -> None:
    print("\n| family | seconds to generate, with the self-check |\n| --- | --- |")
    for text in FOUR_PARAMETERS:
        with tempfile.TemporaryDirectory() as folder:
            print(f"| {text} | {timed(partial(generate, [find(text)], Path(folder))):.1f} |")


if __name__ == "__main__":
    tables = {each.__name__: each for each in (growth, generation)}
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
