"""Monte Carlo studies of the estimators."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

import joblib
import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample
from ogive.inference.data.schemes import Scheme
from ogive.inference.fitting import check_settings
from ogive.inference.optimise import estimators
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.estimators import LIKELIHOOD, MOMENTS
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.moments import match_moments
from ogive.inference.optimise.objective import quietly
from ogive.inference.optimise.reduction import equivalent
from ogive.inference.optimise.search import maximise
from ogive.inference.summaries import remarks, uncertainty
from ogive.inference.summaries.profiles import Interval, function_interval
from ogive.inference.summaries.region import Region
from ogive.inference.summaries.results import label_of
from ogive.verification.tasks import may_start_processes

STARTS = 3
MOST_VALUES = 10_000_000
MOST_FITS = 10_000_000
_BATCH = 50
_FAILED, _INFINITE = "failed", "infinite"


@dataclass(frozen=True)
class Summary:
    """How well one quantity is estimated.

    The mean, bias and RMSE are over the fits with finite estimates, and `bias_error` is the Monte
    Carlo standard error of the bias. `coverage` and `width` are over the `intervals` that exist:
    Wald's for a parameter, and the profile likelihood's for a function.
    """

    true: float
    mean: float
    median: float
    bias: float
    bias_error: float
    rmse: float
    coverage: float
    width: float
    intervals: int


@dataclass(frozen=True)
class Block:
    """The replications at one sample size, by one method.

    `boundary` fits ran to a finite end of a domain, which is their estimate. `infinite` ones ran
    off to infinity, and like the `failed` ones are left out of the summaries.
    """

    n: int
    fitted: int
    boundary: int
    infinite: int
    failed: int
    estimates: Mapping[str, Summary]
    method: str = LIKELIHOOD


@dataclass(frozen=True)
class Study:
    distribution: str
    at: Mapping[str, Any]
    replications: int
    level: float
    seed: int
    censor: float | None
    blocks: tuple[Block, ...]
    warnings: tuple[str, ...]
    scheme: Scheme
    functions: tuple[str, ...]  # the labels of those estimates that are no parameters

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Design:
    """What a worker needs. `start` is the truth as the fitted model writes it."""

    model: Model
    truth: Point
    start: Point
    seed: int
    starts: int
    level: float
    scheme: Scheme
    asked: Sequence[tuple[str, float]]

    def quantities(self, point: Point) -> dict[str, float]:
        functions = {label_of(*each): float(self.model.call(*each, point)) for each in self.asked}
        return self.model.quantities(point) | functions


@dataclass(frozen=True)
class Replication:
    outcome: str
    estimates: Mapping[str, float] = field(default_factory=dict)
    intervals: Mapping[str, Interval] = field(default_factory=dict)


def simulate(
    model: Model,
    truth: Point,
    sizes: Sequence[int],
    replications: int,
    *,
    level: float = 0.95,
    seed: int = 0,
    starts: int = STARTS,
    scheme: Scheme | None = None,
    methods: Sequence[str] = (LIKELIHOOD,),
    asked: Sequence[tuple[str, float]] = (),
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] = lambda *_: None,
) -> Study:
    """Each sample is fitted from the truth and from `starts` random starts.

    A sample depends on the seed, its size and its index, and on nothing else. So every method sees
    the same samples, and gives the same numbers whichever others are tried.
    """
    check_settings(level, seed, starts)
    scheme, methods = scheme or Scheme(), [*dict.fromkeys(map(estimators.method_named, methods))]
    _check_sizes(model, sizes, replications, jobs)
    _check_scheme(model, truth, scheme, methods)
    design = Design(
        model, truth, equivalent(model, truth) or truth, seed, starts, level, scheme, asked
    )
    results: dict[tuple[int, str], list[Replication]] = {(n, m): [] for n in sizes for m in methods}
    batches = [
        (n, method, range(first, min(first + _BATCH, replications)))
        for n, method in results
        for first in range(0, replications, _BATCH)
    ]
    is_shared = len(batches) > 1 and may_start_processes()
    with _workers(jobs if is_shared else 1, scheduler) as parallel:
        finished = parallel(joblib.delayed(_batch)(design, *each) for each in batches)
        for (n, method, _), batch in zip(batches, finished, strict=True):
            results[n, method] += batch
            progress(f"n = {n}", sum(map(len, results.values())), len(results) * replications)
    true = design.quantities(truth)
    blocks = tuple(_block(*key, each, true) for key, each in results.items())
    warnings = list(remarks.on_identifiability(model))
    if any(block.infinite or block.failed for block in blocks):
        warnings.append("Fits with no finite estimate are left out, which flatters bias and RMSE.")
    name, at = model.definition.name, model.named(truth)
    notes, labels = tuple(warnings), tuple(label_of(*each) for each in asked)
    return Study(name, at, replications, level, seed, scheme.censor, blocks, notes, scheme, labels)


def replicate(design: Design, n: int, method: str, index: int) -> Replication:
    rng = np.random.default_rng([design.seed, n, index])
    with quietly():
        sample = _drawn(design, n, rng)
        is_blind = sample.tally.left_censored == n or not np.isfinite(sample.values).all()
        if is_blind or sample.failures < design.model.count:
            return Replication(_FAILED)
        try:
            return _fitted(design, sample, method, rng)
        except OgiveError:
            return Replication(_FAILED)


def _drawn(design: Design, n: int, rng: np.random.Generator) -> Sample:
    model, truth, entries = design.model, design.truth, design.scheme.entries(n)
    if entries is None:
        lives = model.module.rvs(*model.arguments(truth), size=n, rng=rng).astype(float)
    else:
        lives = model.call("isf", model.call("sf", entries, truth) * (1 - rng.random(n)), truth)
        lives = np.maximum(lives, entries)
    return design.scheme.observed(lives, entries)


def _fitted(design: Design, sample: Sample, method: str, rng: np.random.Generator) -> Replication:
    model = design.model
    if method == MOMENTS:
        likelihood = Likelihood(model, sample)
        with likelihood.exploring():
            point, miss = match_moments(likelihood, design.start, rng)
        return Replication(_FAILED) if miss else Replication(MOMENTS, design.quantities(point))
    objective = estimators.objective_for(method, model, sample)
    search = maximise(objective, rng, design.starts, [design.start])
    best = search.best
    if not all(map(math.isfinite, [*best.limits.values(), *model.quantities(best.point).values()])):
        return Replication(_INFINITE)
    if best.kind in (Kind.RISING, Kind.UNBOUNDED):
        return Replication(_FAILED)
    estimates, intervals = design.quantities(best.point), {}
    if isinstance(objective, Likelihood):
        z = uncertainty.critical(design.level)
        for name, error in uncertainty.covariance(objective, best).errors.items():
            intervals[name] = estimates[name] - z * error, estimates[name] + z * error
        if design.asked:
            region = Region(objective, search, design.level)
            intervals |= {label_of(*e): function_interval(region, *e) for e in design.asked}
    return Replication(best.kind, estimates, intervals)


def _batch(design: Design, n: int, method: str, indices: range) -> list[Replication]:
    return [replicate(design, n, method, index) for index in indices]


@contextmanager
def _workers(jobs: int, scheduler: str | None) -> Iterator[joblib.Parallel]:
    if scheduler is None:
        yield joblib.Parallel(n_jobs=jobs, return_as="generator")
        return
    try:
        from distributed import Client
    except ImportError:
        raise OgiveError("a scheduler needs Dask: pip install 'ogive[dask]'") from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError, TypeError) as error:
        raise OgiveError(f"no Dask scheduler answers at {scheduler} ({error})") from None
    with client, joblib.parallel_config(backend="dask"):
        yield joblib.Parallel(n_jobs=-1, return_as="generator")


def _check_sizes(model: Model, sizes: Sequence[int], replications: int, jobs: int) -> None:
    name = model.definition.name
    if not model.count:
        raise OgiveError(f"{name} has no parameter left to estimate")
    if not sizes or not all(max(2, model.count) <= n <= MOST_VALUES for n in sizes):
        raise OgiveError(f"sample sizes must be from {max(2, model.count)} to {MOST_VALUES}")
    if not 2 <= replications <= MOST_FITS // len(sizes):
        raise OgiveError(f"replications must be from 2 to {MOST_FITS // len(sizes)}")
    if jobs == 0:
        raise OgiveError("there must be at least one job")


def _check_scheme(model: Model, truth: Point, scheme: Scheme, methods: Sequence[str]) -> None:
    scheme.check()
    if not methods:
        raise OgiveError("name at least one method")
    for method in (each for each in methods if each != LIKELIHOOD and not scheme.is_complete):
        raise OgiveError(f"{estimators.TITLES[method]} cannot use censored values or late entry")
    if not model.call("cdf", scheme.end, truth) > 0:
        raise OgiveError(f"censoring at {scheme.end:g} would leave no failure observed")
    if scheme.entry and not model.call("sf", max(scheme.entry), truth) > 0:
        raise OgiveError(f"no unit would live to enter at {max(scheme.entry):g}")
    if scheme.end == math.inf and model.call("sf", math.inf, truth) > 1e-12:
        advice = "so say when the study ends, with --censor TIME"
        raise OgiveError(f"{model.definition.name}: some never fail, {advice}")


def _block(n: int, method: str, results: Sequence[Replication], true: Mapping[str, float]) -> Block:
    counts = Counter(each.outcome for each in results)
    fitted = [each for each in results if each.estimates]
    summaries = {name: _summary(name, value, fitted) for name, value in true.items()}
    boundary, infinite, failed = (counts[each] for each in (Kind.BOUNDARY, _INFINITE, _FAILED))
    return Block(n, len(fitted), boundary, infinite, failed, summaries, method)


def _summary(name: str, true: float, fitted: Sequence[Replication]) -> Summary:
    misses = np.array([each.estimates[name] - true for each in fitted])
    ends = np.reshape([each.intervals[name] for each in fitted if name in each.intervals], (-1, 2))
    low, high = ends[~np.isnan(ends).any(axis=1)].T
    with quietly():  # the mean of nothing is NaN
        return Summary(
            true=true,
            mean=true + float(misses.mean()),
            median=true + float(np.median(misses)),
            bias=float(misses.mean()),
            bias_error=float(misses.std(ddof=1) / np.sqrt(len(misses))),
            rmse=float(np.sqrt(np.mean(misses**2))),
            coverage=float(np.mean((low <= true) & (true <= high))),
            width=float(np.mean(high - low)),
            intervals=len(low),
        )
