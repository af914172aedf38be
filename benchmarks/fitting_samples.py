"""Censored, truncated and counted samples, beside lifelines and SciPy. Times are CPU time.

pip install -e ".[benchmarks]"
python benchmarks/fitting_samples.py [agreement] [local] [counts] [coverage] [million] [million_csv]

Run each of the last two alone, since the peak of memory is that of the whole process.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy starts its threads

import numpy as np

import ogive
from ogive.derivations.catalogue.lookup import find
from ogive.inference.data.samples import as_sample
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.reduction import model_of

REPLICATIONS = 1000


def data_sets() -> Iterator[tuple[str, dict[str, Any], str, dict[str, Any]]]:
    """Each as Ogive takes it, and then lifelines' method and its arguments."""
    from lifelines import datasets

    for name, frame, ends in (
        ("diabetes", datasets.load_diabetes(), ["left", "right"]),
        ("mice", datasets.load_mice(), ["l", "u"]),
        (
            "botulinum",
            datasets.load_c_botulinum_lag_phase(),
            ["lower_bound_days", "upper_bound_days"],
        ),
    ):
        lower, upper = frame[ends].to_numpy(float).T
        theirs = {"lower_bound": lower, "upper_bound": upper}
        yield name, {"lower": lower, "upper": upper}, "fit_interval_censoring", theirs
    nh4, lcd = datasets.load_nh4(), datasets.load_lcd()
    for name, x, left in (
        ("nh4", nh4["NH4.mg.per.L"], nh4["Censored"]),
        ("lcd", lcd["T"], 1 - lcd["E"]),
    ):
        x, left = x.to_numpy(float), left.to_numpy(bool)
        theirs = {"durations": x, "event_observed": ~left}
        yield name, {"values": x, "left_censored": left}, "fit_left_censoring", theirs
    counted = datasets.load_waltons().groupby(["T", "E"]).size().reset_index(name="count")
    for name, frame, columns, role in (
        ("aids", datasets.load_multicenter_aids_cohort_study(), ["T", "D", "W"], "entry"),
        ("heart", datasets.load_stanford_heart_transplants(), ["stop", "event", "start"], "entry"),
        ("waltons", counted, ["T", "E", "count"], "weights"),
    ):
        x, event, third = frame[columns].to_numpy(float).T
        theirs = {"durations": x, "event_observed": event, role: third}
        yield name, {"values": x, "event": event, role: third}, "fit", theirs


def agreement() -> None:
    import lifelines

    peers = {
        "exponential": lifelines.ExponentialFitter,
        "weibull": lifelines.WeibullFitter,
        "lognormal": lifelines.LogNormalFitter,
        "log_logistic": lifelines.LogLogisticFitter,
    }
    print(f"Ogive's log-likelihood less lifelines', for {', '.join(peers)}:")
    for name, ours, method, theirs in data_sets():
        gaps = []
        for law, peer in peers.items():
            found = ogive.fit(law, as_sample(**ours), profile=False)
            gap = found.loglik - getattr(peer(), method)(**theirs).log_likelihood_
            gaps.append(f"{gap:9.1e}{'' if found.confirmed else ' (not confirmed)'}")
        print(f"{name:<10}", *gaps, f" {found.reading}")


def local() -> None:
    """One Weibull fit from the same start, with the sample's preparation."""
    from fitting_speed import race
    from lifelines import WeibullFitter

    model = model_of(find("weibull"))

    def climbed(sample: dict[str, Any], start: dict[str, float]) -> float:
        likelihood = Likelihood(model, as_sample(**sample))
        with likelihood.exploring():
            return likelihood.climb(start).height

    for name, ours, method, theirs in data_sets():
        start = {"scale": float(np.mean(as_sample(**ours).values)), "shape": 1.0}
        theirs["initial_point"] = np.array([*start.values()])
        runners = {
            "ogive": lambda o=ours, s=start: climbed(o, s),
            "lifelines": lambda m=method, t=theirs: (
                getattr(WeibullFitter(), m)(**t).log_likelihood_
            ),
        }
        (own, height), (peer, other) = race(runners, 3).values()
        times = f"{1e3 * own:6.2f} ms against {1e3 * peer:4.0f} ms, {peer / own:4.0f} times"
        print(f"{name:<10} {times}; higher by {height - other:.0e}")


def counts() -> None:
    """Each discrete law of the catalogue against `scipy.stats.fit`, on five samples of 200."""
    from scipy import stats

    class Weibull(stats.rv_discrete):
        def _pmf(self, k: Any, q: Any, beta: Any) -> Any:
            return q ** (k**beta) - q ** ((k + 1) ** beta)

    class Lindley(stats.rv_discrete):
        def _pmf(self, k: Any, theta: Any) -> Any:
            return theta**2 * (k + theta + 2) / (theta + 1) ** (k + 3)

    def own(kind: type, *names: str) -> Any:
        shapes = [stats._distn_infrastructure._ShapeInfo(n, False, (0, np.inf)) for n in names]
        return type(kind.__name__, (kind,), {"_shape_info": lambda _: shapes})()

    peers = {
        "poisson": ((4.0,), stats.poisson, {"mu": (0.01, 50)}),
        "binomial": ((12, 0.4), stats.binom, {"n": (1, 200)}),
        "geometric": ((0.2,), stats.geom, {"loc": (-1, -1)}),
        "negative_binomial": ((2.5, 0.3), stats.nbinom, {"n": (1, 50)}),
        "discrete_weibull": ((0.9, 1.4), own(Weibull, "q", "beta"), [(0.01, 0.999), (0.1, 5)]),
        "poisson_lindley": ((0.6,), own(Lindley, "theta"), [(0.01, 10)]),
    }
    for name, (truth, peer, bounds) in peers.items():
        gaps = []
        for seed in range(5):
            x = model_of(find(name)).module.rvs(*truth, size=200, rng=seed)
            gaps.append(
                ogive.fit(name, x, profile=False).loglik + stats.fit(peer, x, bounds).nllf()
            )
        print(f"{name:<18} Ogive less SciPy: {min(gaps):.1e} to {max(gaps):.1e}")


def coverage() -> None:
    """Of 95% profile intervals at n = 100."""
    designs: list[tuple[str, dict[str, float], dict[str, Any]]] = [
        ("weibull", {"shape": 1.5, "scale": 1}, {"censor": 1.2}),
        (
            "lognormal",
            {"mu": 0, "sigma": 0.7},
            {"inspect": [0.4, 0.7, 1, 1.5, 2], "entry": [0, 0.4]},
        ),
    ]
    error = (0.95 * 0.05 / REPLICATIONS) ** 0.5
    print(f"{REPLICATIONS} replications: two standard errors are {2 * error:.3f}")
    for name, at, scheme in designs:
        study = ogive.simulate(
            name, at, [100], REPLICATIONS, quantiles=[0.1, 0.5], starts=1, jobs=1, **scheme
        )
        for label in study.functions:
            found = study.blocks[0].estimates[label]
            print(
                f"{name}, {', '.join(study.scheme.phrases())}: {label} {found.coverage:.3f}", end=""
            )
            print(f" of {found.intervals}")


def mixed(size: int) -> dict[str, np.ndarray]:
    """Equal shares of the four kinds, half with late entry. No two rows are alike."""
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 0.5, size) * rng.integers(2, size=size)
    x = (entry**1.7 + rng.exponential(size=size)) ** (1 / 1.7)
    kind, seen, width = rng.integers(4, size=size), entry + rng.uniform(0.1, 1.5, size), 0.2
    start = seen + width * np.floor((x - seen) / width)
    is_over = x <= seen
    lower = np.choose(kind, [x, np.where(is_over, np.nan, seen), np.maximum(start, entry), x])
    upper = np.choose(kind, [x, np.where(is_over, seen, np.nan), start + width, x])
    lower[(kind == 3) & is_over] = np.nan
    upper = np.where((kind == 3) & is_over, seen, upper)
    return {"lower": lower, "upper": upper, "entry": entry, "weights": rng.integers(1, 5, size)}


def _timed(*data: Any, **sample: Any) -> None:
    ogive.fit("weibull", [1, 2, 3, 5])
    start = time.process_time()
    found = ogive.fit("weibull", *data, **sample)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(found, f"{seconds:.1f} s with profiles; the process peaked at {peak:.0f} MB", sep="\n")


def million() -> None:
    _timed(**mixed(1_000_000))


def million_csv() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, sample = Path(folder) / "log.csv", mixed(1_000_000)
        names = list(sample)
        np.savetxt(
            path, np.transpose([*sample.values()]), "%.9g", ",", header=",".join(names), comments=""
        )
        del sample
        _timed(path, **{name: name for name in names})


if __name__ == "__main__":
    parts = {
        each.__name__: each for each in (agreement, local, counts, coverage, million, million_csv)
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
