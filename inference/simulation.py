"""Monte Carlo studies of the maximum likelihood estimator."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

import joblib
import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample
from ogive.inference.fitting import check_settings
from ogive.inference.optimise.diagnosis import Kind
from ogive.inference.optimise.likelihood import Likelihood, quietly
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.reduction import equivalent
from ogive.inference.optimise.search import maximise
from ogive.inference.summaries import remarks, uncertainty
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
    Carlo standard error of the bias. `coverage` and `width` are over the `intervals` Wald
    intervals that exist.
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
    """The replications at one sample size.

    `boundary` fits ran to a finite end of a domain, which is their estimate. `infinite` ones ran
    off to infinity, and like the `failed` ones are left out of the summaries.
    """

    n: int
    fitted: int
    boundary: int
    infinite: int
    failed: int
    estimates: Mapping[str, Summary]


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
    censor: float | None


@dataclass(frozen=True)
class Replication:
    outcome: str
    estimates: Mapping[str, float]
    errors: Mapping[str, float]


def simulate(
    model: Model,
    truth: Point,
    sizes: Sequence[int],
    replications: int,
    *,
    level: float = 0.95,
    seed: int = 0,
    starts: int = STARTS,
    censor: float | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] = lambda *_: None,
) -> Study:
    """Each sample is fitted from the truth and from `starts` random starts.

    A replication's numbers depend on the seed, its sample size and its index, and on nothing else.
    """
    check_settings(level, seed, starts)
    _check_design(model, truth, sizes, replications, censor, jobs)
    design = Design(model, truth, equivalent(model, truth) or truth, seed, starts, censor)
    batches = [
        (n, range(first, min(first + _BATCH, replications)))
        for n in dict.fromkeys(sizes)
        for first in range(0, replications, _BATCH)
    ]
    results: dict[int, list[Replication]] = {n: [] for n in sizes}
    is_shared = len(batches) > 1 and may_start_processes()
    with _workers(jobs if is_shared else 1, scheduler) as parallel:
        finished = parallel(joblib.delayed(_batch)(design, n, indices) for n, indices in batches)
        for (n, _), batch in zip(batches, finished, strict=True):
            results[n] += batch
            progress(f"n = {n}", sum(map(len, results.values())), len(results) * replications)
    true = model.quantities(truth)
    blocks = tuple(_block(n, each, true, level) for n, each in results.items())
    warnings = list(remarks.on_identifiability(model))
    if any(block.infinite or block.failed for block in blocks):
        warnings.append("Fits with no finite estimate are left out, which flatters bias and RMSE.")
    name, at = model.definition.name, model.named(truth)
    return Study(name, at, replications, level, seed, censor, blocks, tuple(warnings))


def replicate(design: Design, n: int, index: int) -> Replication:
    model = design.model
    rng = np.random.default_rng([design.seed, n, index])
    with quietly():
        values = model.module.rvs(*model.arguments(design.truth), size=n, rng=rng).astype(float)
        sample = Sample(values)
        if design.censor is not None and (values > design.censor).any():
            sample = Sample(np.minimum(values, design.censor), values <= design.censor)
        if len(sample.observed) < model.count or not np.isfinite(sample.values).all():
            return Replication(_FAILED, {}, {})
        try:
            likelihood = Likelihood(model, sample)
            best = maximise(likelihood, rng, design.starts, [design.start]).best
        except OgiveError:
            return Replication(_FAILED, {}, {})
        estimates = model.quantities(best.point)
        if not all(map(math.isfinite, [*best.limits.values(), *estimates.values()])):
            return Replication(_INFINITE, {}, {})
        if best.kind in (Kind.RISING, Kind.UNBOUNDED):
            return Replication(_FAILED, {}, {})
        return Replication(best.kind, estimates, uncertainty.covariance(likelihood, best).errors)


def _batch(design: Design, n: int, indices: range) -> list[Replication]:
    return [replicate(design, n, index) for index in indices]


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


def _check_design(
    model: Model,
    truth: Point,
    sizes: Sequence[int],
    replications: int,
    censor: float | None,
    jobs: int,
) -> None:
    name = model.definition.name
    if not model.count:
        raise OgiveError(f"{name} has no parameter left to estimate")
    if not sizes or not all(max(2, model.count) <= n <= MOST_VALUES for n in sizes):
        raise OgiveError(f"sample sizes must be from {max(2, model.count)} to {MOST_VALUES}")
    if not 2 <= replications <= MOST_FITS // len(sizes):
        raise OgiveError(f"replications must be from 2 to {MOST_FITS // len(sizes)}")
    if jobs == 0:
        raise OgiveError("there must be at least one job")
    if censor is not None and not (math.isfinite(censor) and model.call("cdf", censor, truth) > 0):
        raise OgiveError(f"censoring at {censor:g} would leave no failure observed")
    if censor is None and model.call("sf", math.inf, truth) > 1e-12:
        raise OgiveError(f"{name}: some never fail, so say when the study ends, with --censor TIME")


def _block(
    n: int, results: Sequence[Replication], true: Mapping[str, float], level: float
) -> Block:
    counts = Counter(each.outcome for each in results)
    fitted = [each for each in results if each.estimates]
    summaries = {name: _summary(name, value, fitted, level) for name, value in true.items()}
    return Block(
        n, len(fitted), counts[Kind.BOUNDARY], counts[_INFINITE], counts[_FAILED], summaries
    )


def _summary(name: str, true: float, fitted: Sequence[Replication], level: float) -> Summary:
    misses = np.array([each.estimates[name] - true for each in fitted])
    halves = uncertainty.critical(level) * np.array([e.errors.get(name, math.nan) for e in fitted])
    exists = np.isfinite(halves)
    with quietly():  # the mean of nothing is NaN
        return Summary(
            true=true,
            mean=true + float(misses.mean()),
            median=true + float(np.median(misses)),
            bias=float(misses.mean()),
            bias_error=float(misses.std(ddof=1) / np.sqrt(len(misses))),
            rmse=float(np.sqrt(np.mean(misses**2))),
            coverage=float(np.mean(abs(misses[exists]) <= halves[exists])),
            width=float(np.mean(2 * halves[exists])),
            intervals=int(exists.sum()),
        )
