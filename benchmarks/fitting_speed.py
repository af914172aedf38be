"""Fitting beside SciPy and lifelines, and at scale. Times are CPU time, the best of several turns.

pip install -e ".[benchmarks]"
python benchmarks/fitting_speed.py [local] [censored] [catalogue] [whole_censored] [million]
"""

import os
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads

import numpy as np
import scipy.stats

import ogive
from ogive.derivations.catalogue import lookup
from ogive.derivations.catalogue.lookup import find
from ogive.inference.data.samples import as_sample
from ogive.inference.optimise.axes import Axis
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import lay_out, length_names
from ogive.inference.optimise.reduction import model_of

TRUTH = {"a": 2.5, "c": 1.7, "scale": 1.3}
START = {"a": 1.0, "c": 1.0, "scale": 1.0}
FAMILIES = {
    "weibull": (1.7, 1.3),
    "exponentiated_weibull": (2.5, 1.7, 1.3),
    "kw_ete": (2.5, 1.7, 1.3, 0.8),
    "peete": (2.5, 1.7, 1.3, 0.8),
    "ztptlew": (2.5, 1.7, 1.3, 0.8),
}
ROUNDS = 7
SAMPLES = 3


def race(
    runners: dict[str, Callable[[], Any]], rounds: int = ROUNDS
) -> dict[str, tuple[float, Any]]:
    """The least time of each runner over turns taken in rotation, with its result."""
    best = dict.fromkeys(runners, (np.inf, None))
    for _ in range(rounds):
        for name, run in runners.items():
            for _ in range(3):
                start = time.process_time()
                result = run()
                best[name] = min(best[name][0], time.process_time() - start), result
                if best[name][0] > 0.01:
                    break
    return best


def lifelines_model() -> Any:
    """The exponentiated Weibull, as lifelines' manual says to write a custom model."""
    from autograd import numpy as anp
    from lifelines.fitters import ParametricUnivariateFitter

    class Fitter(ParametricUnivariateFitter):
        _fitted_parameter_names = ("a_", "c_", "scale_")

        def _cumulative_hazard(self, params: Any, times: Any) -> Any:
            a, c, scale = params
            return -anp.log1p(-((-anp.expm1(-((times / scale) ** c))) ** a))

    return Fitter()


def local() -> None:
    model, fitter = model_of(find("exponentiated_weibull")), lifelines_model()
    a, c, scale = start = np.array([*START.values()])
    for n in (100, 10_000):
        x = model.module.rvs(**TRUTH, size=n, rng=1)
        results = race(
            {
                "ogive": lambda x=x: Likelihood(model, as_sample(x)).climb(START).height,
                "scipy": lambda x=x: scipy.stats.exponweib.fit(x, a, c, floc=0, scale=scale),
                "lifelines": lambda x=x: fitter.fit(x, initial_point=start).log_likelihood_,
            }
        )
        seconds, estimates = results["scipy"]
        results["scipy"] = seconds, scipy.stats.exponweib.logpdf(x, *estimates).sum()
        for name, (seconds, loglik) in results.items():
            ratio = seconds / results["ogive"][0]
            print(
                f"n = {n:<6} {name:<10}{1e3 * seconds:9.2f} ms {ratio:6.0f}x  loglik {loglik:.6f}"
            )


def censored() -> None:
    import lifelines

    peers = {
        "exponential": lifelines.ExponentialFitter(),
        "weibull": lifelines.WeibullFitter(),
        "lognormal": lifelines.LogNormalFitter(),
        "log_logistic": lifelines.LogLogisticFitter(),
        "exponentiated_weibull": lifelines_model(),
    }
    for name, peer in peers.items():
        gaps = []
        for seed in range(10):
            rng = np.random.default_rng(seed)
            lives, ends = rng.gamma(3, 0.5, 200), rng.uniform(0.5, 4, 200)
            x, event = np.minimum(lives, ends), lives <= ends
            ours = ogive.fit(name, x, event=event, profile=False)
            gaps.append(ours.loglik - peer.fit(x, event).log_likelihood_)
        print(f"{name:<22} Ogive less lifelines, in 10 samples: {min(gaps):.1e} to {max(gaps):.1e}")


def catalogue(*names: str, samples: int = SAMPLES) -> None:
    """All of `ogive.fit`, profiles included, on 100 values drawn at random parameters."""
    ogive.fit("weibull", [1, 2, 3, 5])
    seconds: dict[str, list[float]] = {}
    for name in names or (k for k, each in lookup.catalogue().items() if not each.is_joint):
        fix = dict.fromkeys(length_names(find(name)), 2)
        model = lay_out(find(name), fix)
        for seed in range(samples):
            rng = np.random.default_rng(seed)
            truth = {s.label: Axis(s.low, s.high).value(rng.normal(0.4, 0.5)) for s in model.slots}
            truth |= {s.label: max(s.low, 0) + int(rng.integers(3, 9)) for s in model.integers}
            x = model.module.rvs(*model.arguments(truth), size=100, rng=rng)
            start = time.process_time()
            ogive.fit(name, x, fix=fix)
            seconds.setdefault(name, []).append(time.process_time() - start)
    for name, times in sorted(seconds.items(), key=lambda pair: max(pair[1])):
        print(f"{name:<28}", *(f"{each:6.2f}" for each in times))
    every = np.concatenate([*seconds.values()])
    within = f"{np.count_nonzero(every <= 1)} of {len(every)} within 1 s"
    print(f"median {np.median(every):.2f} s, worst {every.max():.2f} s, {within}")


def whole_censored() -> None:
    """Families whose censored likelihood has the shape of a gamma or beta function in it."""
    for name in ("gamma", "generalized_gamma", "beta(weibull)"):
        start = time.process_time()
        assert lay_out(find(name)).module
        loading, seconds = time.process_time() - start, []
        for seed in range(SAMPLES):
            rng = np.random.default_rng(seed)
            lives, ends = rng.gamma(3, 0.5, 100), rng.uniform(0.5, 4, 100)
            start = time.process_time()
            ogive.fit(name, np.minimum(lives, ends), event=lives <= ends)
            seconds.append(f"{time.process_time() - start:.2f}")
        print(
            f"{name:<20} n = 100, censored: {', '.join(seconds)} s, after {loading:.1f} s to load"
        )


def million() -> None:
    for name, truth in FAMILIES.items():
        x = lay_out(find(name)).module.rvs(*truth, size=1_000_000, rng=0)
        start = time.process_time()
        fit = ogive.fit(name, x)
        seconds = time.process_time() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{name:<22} n = 1e6: {seconds:.1f} s, {fit.status}, peak so far {peak:.0f} MB")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (million, local, censored, catalogue, whole_censored)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
