"""Long calls, which use tables, panels and windows, against SciPy and against short calls."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from ogive.codegen.package import load
from ogive.codegen.runtime.distribution import tables
from ogive.derivations.catalogue.lookup import find

REAL, UNIT = "(-inf, inf)", "(0, 1)"
TAILS = ("cdf", "sf", "logcdf", "logsf")
P = np.random.default_rng(3).random(60_000)


@cache
def module_for(text, support=None, kind="cdf"):
    return load(replace(find(text, None, support), kind=kind), check=False)


@pytest.mark.parametrize(
    ("text", "support", "parameters"),
    [
        ("gamma", None, (0.07, 1e-30)),
        ("gamma", None, (3000.5, 2.0)),
        ("beta", None, (0.1, 0.2)),
        ("student", None, (0.75, 1e3, 2.0)),
        ("inverse_gaussian", None, (1.5, 0.25)),
        ("ehypo", None, ([1.0, 1.0, 40.0], 0.5)),
        # Two modes far apart, a spike, a jump where two cells meet, and mass that is left over.
        ("(1/(1 + exp(m - x)) + 1/(1 + exp(-s*(x + m))))/2", REAL, (5.0, 4.0)),
        ("(1 - w)*lowergamma(a, x)/Gamma(a) + w*(atan(10^6*(x - 2)) + 2)/4", None, (1e-9, 2.5)),
        ("if(x < 1/5, 0.99*betainc(a, 2, x), 0.01 + 0.99*betainc(a, 2, x))", UNIT, (1.5,)),
        ("0.01 + 0.98*lowergamma(a, x)/Gamma(a)", None, (2.5,)),
    ],
)
def test_a_value_does_not_depend_on_the_size_of_the_call(text, support, parameters):
    module = module_for(text, support)
    p = np.concatenate([[0.0, 1.0, np.nan, -1.0, 2.0, 1e-30, 1 - 2.0**-50], P[:20_000]])
    some = np.unique([*range(40), *np.argsort(p)[[*range(2, 12), *range(-12, -3)]]])
    xs = {}
    for name in ("ppf", "isf"):
        function = getattr(module, name)
        xs[name] = function(p, *parameters)
        np.testing.assert_allclose(xs[name][some], function(p[some], *parameters), 5e-13)
    x = np.concatenate([[0.2, 2.0, 2.001, -np.inf], xs["ppf"][4:]])
    for name in TAILS:
        function = getattr(module, name)
        np.testing.assert_allclose(
            function(x, *parameters)[some], function(x[some], *parameters), 5e-13
        )


def test_a_long_call_computes_few_values_and_gets_them_all_right(monkeypatch):
    module, counts = module_for("gamma"), []
    family = module._FAMILY
    direct = family._inner_quantiles
    monkeypatch.setattr(
        family, "_inner_quantiles", lambda *at: counts.append(len(at[1][0])) or direct(*at)
    )
    found = module.ppf(P, 2.5, 1.0)
    assert sum(counts) < len(P) / 30
    np.testing.assert_allclose(found, special.gammaincinv(2.5, P), 1e-13)


def test_a_table_refuses_the_cells_where_a_function_has_a_small_step():
    def stepped(w):
        return np.log(w) + 1e-11 * (w > 1.3)

    x = np.sort(np.exp(8 * P - 4))
    table = tables.tabulated(tables.Function(stepped, 1e4), tables.Odds(0, np.inf), x[::32], len(x))
    is_served = ~np.isnan(found := table(x))
    assert 0.9 < is_served.mean() < 1
    np.testing.assert_allclose(found[is_served], stepped(x[is_served]), 0, 1e-13)


@pytest.mark.parametrize(
    ("name", "parameters", "quantile"),
    [
        ("normal", (5.0, 0.5), lambda p: 5 + special.ndtri(p) / 2),
        ("beta", (2.5, 0.75), lambda p: special.betaincinv(2.5, 0.75, p)),
        ("poisson", (70.5,), lambda p: stats.poisson.ppf(p, 70.5)),
        ("geometric", (0.01,), lambda p: stats.geom.ppf(p, 0.01) - 1),
    ],
)
def test_draws_are_the_quantiles_of_the_generators_numbers(name, parameters, quantile):
    draws = load(find(name)).rvs(*parameters, size=(3, 20_000), rng=3)
    np.testing.assert_allclose(draws.ravel()[::29], quantile(P[::29]), 1e-13)


@pytest.mark.parametrize(
    ("text", "support", "kind", "a", "sf"),
    [
        (
            "exp(-x^2/2)*2*Phi(a*x)/sqrt(2*pi)",
            REAL,
            "pdf",
            2.5,
            lambda x: mp.quad(lambda t: 2 * mp.npdf(t) * mp.ncdf(2.5 * t), [x, x + 1, x + 12]),
        ),
        (
            "(1 + cos(x)^2)/(sqrt(1 - x^2)*pi*(3 + besselj(0, 2))/2)",
            "(-1, 1)",
            "pdf",
            None,
            lambda x: (
                mp.quad(lambda t: 1 + mp.cos(mp.cos(t)) ** 2, [0, mp.acos(x)])
                / (mp.pi * (3 + mp.besselj(0, 2)) / 2)
            ),
        ),
        (
            "x^a/(1 + log(1 + x))",
            None,
            "hazard",
            0.5,
            lambda x: mp.exp(
                -mp.quad(lambda t: 2 * t * t / (1 + mp.log1p(t * t)), [0, mp.sqrt(x)])
            ),
        ),
    ],
    ids=["whole line", "singular ends", "hazard"],
)
def test_a_density_is_integrated_once(monkeypatch, text, support, kind, a, sf):
    module, given = module_for(text, support, kind), [a] * bool(a)
    monkeypatch.setattr("ogive.codegen.runtime.special.integration._Quadrature", None)
    x = module.ppf(P, *given)
    some = [0, 1, 2, P.argmax()]
    with mp.workdps(20):
        true = np.array([float(sf(mp.mpf(each))) for each in x[some]])
    np.testing.assert_allclose(1 - P[some], true, 1e-12, 1e-11 * (a is None))
    for points in (x, x[some]):
        where = some if points is x else slice(None)
        np.testing.assert_allclose(module.sf(points, *given)[where], true, 1e-12)
        hazard, pdf = (each(points, *given)[where] for each in (module.hazard, module.pdf))
        np.testing.assert_allclose(pdf / hazard, true, 1e-12)


def test_panels_stand_in_where_the_integral_of_a_density_cancels():
    folded = replace(find("sqrt(2/pi)*cosh(c*x)*exp(-(x^2 + c^2)/2)"), kind="pdf")
    x = np.geomspace(1e-12, 5, 40)
    with mp.workdps(40):
        true = [float(mp.ncdf(mp.mpf(each) - 1.25) - mp.ncdf(-mp.mpf(each) - 1.25)) for each in x]
    np.testing.assert_allclose(load(folded, check=False).cdf(x, 1.25), true, 1e-12)


def test_a_far_narrow_mode_is_not_lost():
    bump = "exp(-x)*besseli(0, sqrt(x))*exp(-1/4)"
    module = module_for(f"(1 - w)*{bump} + w*exp(-(x - 5000)^2/2)/sqrt(2*pi)", None, "pdf")
    assert module.sf(np.array([100.0, 5000.0]), 1e-6) == pytest.approx([1e-6, 5e-7], rel=1e-11)


def test_threads_share_what_is_remembered():
    poisson, k = load(find("poisson")), np.arange(30.0)
    means = [3.5 + each % 11 for each in range(66)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda mean: poisson.logsf(k, mean), means))
    np.testing.assert_allclose(found, np.log(special.gammainc(k + 1, np.c_[means])), 1e-12, 1e-15)
    assert poisson._FAMILY._windows.cache_info().currsize <= 8
