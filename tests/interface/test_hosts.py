"""The public functions give the same results in threads, in a pool and under a profiler."""

import cProfile
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ogive

TIMES = np.random.default_rng(1).weibull(1.5, 30)
PAPER = """
[distributions.weibull]
cdf = "1 - exp(-x^k)"
parameters = { k = "(0, inf)" }

[[claims]]
id = "true"
states = "hazard(x) = k*x^(k - 1)"

[[claims]]
id = "false"
states = "mean = Gamma(1/k)"
"""


def work(name, folder):
    match name:
        case "weibull" | "gamma":
            return ogive.fit(name, TIMES)
        case "compare":
            return ogive.compare(TIMES, "exponential", "weibull")
        case "simulate":
            return ogive.simulate("exponential", {"lambda": 1}, [5, 6], 3, jobs=1)
        case "derive":
            return ogive.derive("1 - exp(-x^k)", "pdf", "quantile")
        case "generate":
            return ogive.generate("x/(1 + x)", out=folder, name="odds", check=True)
    return ogive.verify(folder / "paper.toml", jobs=int(name[-1]), repairs=False)


def content(result):
    return repr(result.as_dict()) if hasattr(result, "as_dict") else str(result)


NAMES = ["weibull", "gamma", "verify 0", "compare", "derive", "simulate", "generate"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("hosts")
    (path / "paper.toml").write_text(PAPER)
    return path


@pytest.fixture(scope="module")
def serial(folder):
    return [content(work(name, folder)) for name in NAMES]


def test_in_threads(folder, serial):
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, NAMES, [folder] * len(NAMES)))
    finally:
        sys.setswitchinterval(interval)
    assert list(map(content, results)) == serial


@pytest.mark.skipif(sys.platform != "linux", reason="a spawned process cannot import this file")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_in_a_pool_whose_workers_may_have_no_children(folder, serial):
    names = [name.replace("verify 0", "verify 1") for name in NAMES]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        results = pool.starmap_async(work, [(name, folder) for name in names]).get(300)
    assert list(map(content, results)) == serial


def test_under_a_profiler(folder, serial):
    result = cProfile.Profile().runcall(work, "verify 0", folder)
    assert content(result) == serial[NAMES.index("verify 0")]
    assert result.papers[0].claim("true").proved
