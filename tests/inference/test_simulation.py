import math

import pytest

from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError
from ogive.inference.data.schemes import Scheme
from ogive.inference.optimise.reduction import model_of
from ogive.inference.simulation import simulate


@pytest.fixture(scope="module")
def weibull():
    return model_of(find("weibull")), {"shape": 2.0, "scale": 1.0}, [8, 15], 55


@pytest.fixture(scope="module")
def alone(weibull):
    return simulate(*weibull, starts=1, jobs=1)


def test_the_exponential_rate_has_its_known_bias_and_error():
    seen = []
    model = model_of(find("ete"))
    study = simulate(
        model,
        {"beta": 4, "lambda": math.log(2)},
        [20],
        1000,
        starts=1,
        jobs=1,
        progress=lambda *at: seen.append(at),
    )
    (rate,) = study.blocks[0].estimates.values()
    assert rate.true == pytest.approx(2)
    assert rate.bias == pytest.approx(2 / 19, abs=3 * rate.bias_error)
    assert rate.rmse == pytest.approx(2 * math.sqrt(22 / (19 * 18)), rel=0.1)
    assert rate.width == pytest.approx(2 * 1.959964 * rate.mean / math.sqrt(20), rel=1e-5)
    assert rate.coverage == pytest.approx(0.95, abs=0.02)
    assert seen[-1] == ("n = 20", 1000, 1000)


def test_fits_with_no_estimate_are_counted():
    lomax = model_of(find("lomax"))
    (block,) = simulate(lomax, {"shape": 20, "scale": 1}, [10], 30, starts=2, jobs=1).blocks
    assert block.infinite > 10
    assert block.fitted + block.infinite + block.failed == 30
    model = model_of(find("exponential"))
    (block,) = simulate(model, {"lambda": 1}, [2], 40, scheme=Scheme(0.3), starts=1, jobs=1).blocks
    assert 10 < block.failed < 35  # both values are censored with probability 0.55


def test_the_numbers_do_not_depend_on_the_workers(weibull, alone):
    assert simulate(*weibull, starts=1, jobs=2) == alone
    few = *weibull[:3], 2
    first, second = (simulate(*few, starts=1, jobs=1, seed=seed).blocks for seed in (0, 1))
    assert first != second


def test_a_dask_cluster_gives_the_same_numbers(weibull, alone):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        remote = simulate(*weibull, starts=1, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert remote == alone


def test_a_cure_model_needs_a_censoring_time():
    model = model_of(find("p*(1 - exp(-x))", {"p": "(0, 1)"}), check=False)
    with pytest.raises(OgiveError, match="--censor"):
        simulate(model, {"p": 0.5}, [30], 10)
    (block,) = simulate(model, {"p": 0.5}, [200], 20, scheme=Scheme(9), starts=1).blocks
    assert block.estimates["p"].mean == pytest.approx(0.5, abs=0.03)


def test_methods_are_set_side_by_side_on_the_same_samples():
    design = model_of(find("exponential")), {"lambda": 2.0}, [12], 6
    together = simulate(*design, methods=["mle", "moments", "ad"], starts=1, jobs=1).blocks
    likelihood, moments, ad = (block.estimates["lambda"].mean for block in together)
    assert likelihood == pytest.approx(moments, rel=1e-5) != ad
    (alone,) = simulate(*design, methods=["ad"], starts=1, jobs=1).blocks
    assert (alone.method, alone.estimates["lambda"].mean) == ("ad", ad)


def test_inspections_and_late_entry_leave_the_estimates_unbiased(weibull):
    scheme = Scheme(1.6, 0.3, (0.5, 1, 2), entry=(0, 0.7), weights=(1, 2))
    model, truth, _, _ = weibull
    study = simulate(model, truth, [3000], 8, scheme=scheme, asked=[("ppf", 0.1)], starts=1)
    for summary in study.blocks[0].estimates.values():
        assert abs(summary.bias) < min(4 * summary.bias_error, 0.05) and summary.coverage > 0.7
    assert summary.true == pytest.approx(math.sqrt(-math.log(0.9)))
