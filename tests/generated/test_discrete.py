"""Laws on the integers, against closed forms and plain sums in mpmath."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ogive.codegen.package import load
from ogive.codegen.runtime import AccuracyWarning
from ogive.derivations.papers import loading
from ogive.generated import binomial, discrete_weibull, geometric, negative_binomial, poisson

inf, nan = math.inf, math.nan


@cache
def law(formula, support="[0, inf)", kind="pmf", **domains):
    parameters = ", ".join(f'{name} = "{domain}"' for name, domain in domains.items())
    text = f'{kind} = "{formula}"\nsupport = "integer {support}"\nparameters = {{ {parameters} }}'
    return load(
        loading.loads(f"format = 1\n[distributions.law]\n{text}").distributions["law"], check=False
    )


def zeta():
    return law("x^(-s)/zeta(s)", "[1, inf)", s="(1, inf)")


def onwards(mass, k, step):
    """The sum from k in one direction, as far as the terms count."""
    total = 0
    while k >= 0 and (term := mass(k)) > total * 1e-18:
        total, k = total + term, k + step
    return total


def check(module, values, xs, mass, sf=None, middle=None):
    """Without `sf`, the tail that lies away from the `middle` is added up."""
    with mp.workdps(400 if sf else 40):
        rows = []
        for k in map(mp.mpf, xs):
            upper = sf(k) if sf else onwards(mass, k + 1, 1) if k >= middle else None
            lower = onwards(mass, k, -1) if upper is None else 1 - upper
            upper = 1 - lower if upper is None else upper
            logs = mp.log1p(-upper) if upper < 0.5 else mp.log(lower), mp.log1p(-lower)
            rows.append(
                {"pmf": mass(k), "logpmf": mp.log(mass(k)), "cdf": lower, "sf": upper}
                | {"logcdf": logs[0], "logsf": logs[1] if lower < 0.5 else mp.log(upper)}
                | {"hazard": mass(k) / (mass(k) + upper)}
            )
    for name in rows[0]:
        true = [float(row[name]) for row in rows]
        assert_allclose(getattr(module, name)(xs, *values), true, 1e-12, 1e-308, err_msg=name)


def poisson_mass(mean):
    return lambda k: mp.exp(k * mp.log(mean) - mean - mp.loggamma(k + 1))


@pytest.mark.parametrize(
    ("mean", "xs"),
    [(1e-9, [0, 1, 30]), (3.5, [0, 3, 200, 10**9]), (1e6, [0, 963_000, 990_000, 1_037_000])],
)
def test_poisson_in_both_tails_and_beyond_underflow(mean, xs):
    check(poisson, [mean], xs, poisson_mass(mean), middle=mean)


@pytest.mark.parametrize(
    ("module", "values", "peer"),
    [
        (poisson, [0.002], stats.poisson(0.002)),
        (poisson, [900.0], stats.poisson(900)),
        (binomial, [1, 0.25], stats.binom(1, 0.25)),
        (binomial, [700, 0.97], stats.binom(700, 0.97)),
        (negative_binomial, [0.5, 0.02], stats.nbinom(0.5, 0.02)),
        (geometric, [0.001], stats.geom(0.001, -1)),
    ],
)
def test_short_calls_on_floats_and_integers(module, values, peer):
    p = np.random.default_rng(0).random(60)
    k = peer.ppf(p)
    assert_array_equal(module.ppf(p, *values), k)
    assert_array_equal(module.isf(p, *values), peer.isf(p))
    for name in ("pmf", "logpmf", "cdf", "sf", "logsf"):
        for xs in (k, k.astype(int)):
            assert_allclose(getattr(module, name)(xs, *values), getattr(peer, name)(k), 1e-11)
    k = k[k < peer.support()[1]]
    assert_array_equal(module.ppf(module.cdf(k, *values), *values), k)
    assert_array_equal(module.isf(module.sf(k, *values), *values), k)


def test_a_steep_tail_leads_back_to_its_own_integers():
    module, k = (
        law("exp(-((x + 1)/s)^b)", kind="sf", s="(0, inf)", b="(0, inf)"),
        np.arange(990, 1003),
    )
    assert_array_equal(module.isf(module.sf(k, 1000.5, 900.0), 1000.5, 900.0), k)


def test_ratios_of_masses_do_not_hide_a_wrong_total():
    module = law("exp(-m)*m^x/factorial(x)/2", m="(0, inf)")
    with pytest.warns(AccuracyWarning, match="add up to 0.5"):
        assert np.isnan(module.cdf(np.arange(3.0), 2.0)).all()


def test_the_middle_of_a_very_large_poisson():
    """By Ramanujan's expansion, P(X <= n) = 1/2 + P(X = n)*(2/3 - 4/(135*n) + ...)."""
    with mp.workdps(40):
        true = 0.5 + poisson_mass(10**12)(mp.mpf(10**12)) * 2 / 3
    assert_allclose(poisson.cdf(1e12, 1e12), float(true), 1e-12)
    assert poisson.ppf(0.5, 1e12) == 1e12


@pytest.mark.parametrize("s", [1.001, 2.5, 12.0])
def test_a_tail_that_is_a_power(s):
    mass, sf = lambda k: k**-s / mp.zeta(s), lambda k: mp.zeta(s, k + 1) / mp.zeta(s)
    with mp.workdps(15 * s + 30):
        xs = [1, 2, 1000, 10**15]
        assert_allclose(zeta().sf(xs, s), [float(sf(mp.mpf(k))) for k in xs], 1e-12)
        assert_allclose(zeta().logpmf(1, s), float(mp.log(mass(mp.mpf(1)))), 1e-12)


def test_a_ratio_of_gamma_functions_far_out():
    yule = law("r*Beta(x, r + 1)", "[1, inf)", r="(0, inf)")
    check(
        yule, [0.5], [1, 50, 2.0**100], lambda k: mp.beta(k, 1.5) / 2, lambda k: k * mp.beta(k, 1.5)
    )


def test_a_law_given_by_its_tail():
    def sf(k):
        return mp.mpf(0.75) ** (k + 1) ** mp.mpf(0.25)

    check(discrete_weibull, [0.75, 0.25], [0, 1, 10**6, 10**15], lambda k: sf(k - 1) - sf(k), sf)


def test_a_law_on_all_the_integers():
    laplace, p = law("(1 - p)/(1 + p)*p^abs(x)", "(-inf, inf)", p="(0, 1)"), mp.mpf(0.999)

    def sf(k):
        return p ** (k + 1) / (1 + p) if k >= 0 else 1 - p**-k / (1 + p)

    check(laplace, [0.999], [-600_000, -1, 0, 10**7], lambda k: (1 - p) / (1 + p) * p ** abs(k), sf)
    assert_array_equal(
        laplace.ppf([0, 1e-9, 0.5], 0.5), stats.dlaplace.ppf([0, 1e-9, 0.5], math.log(2))
    )


def test_a_normalising_series():
    formula = "l^x/factorial(x)^v/sum(l^j/factorial(j)^v, j, 0, inf)"

    def term(k):
        return 4**k / mp.sqrt(mp.factorial(k))

    with mp.workdps(40):
        total = onwards(term, mp.mpf(0), 1)
    module = law(formula, l="(0, inf)", v="(0, inf)")
    check(module, [4, 0.5], [0, 16, 500], lambda k: term(k) / total, middle=16)


def test_a_spike_and_a_second_peak_are_not_missed():
    text = "if(x = 5000, 1/4, 0) + (exp(-a)*a^x/4 + exp(-b)*b^x/2)/factorial(x)"
    module = law(text, a="(0, inf)", b="(0, inf)")
    assert_allclose(module.cdf([4999, 5000, 5001], 2, 8000), [0.25, 0.5, 0.5], 1e-12)
    assert_array_equal(module.ppf([0.3, 0.75], 2, 8000), [5000, 8000])


def test_masses_that_go_by_parity():
    even = law("(1 + (-1)^x)*l^x/factorial(x)/(exp(l) + exp(-l))", l="(0, inf)")
    true = stats.poisson.pmf(np.arange(0, 301, 2), 300).sum() * 2
    assert_allclose([even.cdf(301, 300), even.pmf(301, 300)], [true, 0], 1e-11)


def test_masses_that_do_not_add_up_are_reported():
    with pytest.warns(AccuracyWarning, match="add up to 2"):
        assert np.isnan(law("p^x", p="(0, 1)").cdf(3, 0.5))


@pytest.mark.parametrize("name", ["pmf", "logpmf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"])
def test_other_arguments_are_treated_as_scipy_treats_them(name):
    x = np.array([[-inf, -1, -0.5, 0, 0.25, 0.5, 1, 2.5, 4, 4.5, 5, 6, inf, nan]]).T
    for ours, theirs in (
        (
            getattr(binomial, name)(x, [5, 1], 0.3),
            getattr(stats.binom, name)(x, [5, 1], 0.3),
        ),
        (getattr(geometric, name)(x, 0.3), getattr(stats.nbinom, name)(x[:-2], 1, 0.3)),
    ):
        assert_allclose(ours[: len(theirs)], theirs, 1e-12)


@pytest.mark.parametrize(("module", "value"), [(poisson, 20.5), (geometric, 0.25)])
def test_a_value_of_the_cdf_leads_back_to_its_integer(module, value):
    k = np.arange(50.0)
    assert_array_equal(module.ppf(module.cdf(k, value), value), k)
    assert_array_equal(module.isf(module.sf(k[5:], value), value), k[5:])


def test_draws_are_the_quantiles_of_the_generators_numbers():
    levels = np.random.default_rng(3).random(2000)
    assert_array_equal(poisson.rvs(1e4, size=2000, rng=3), stats.poisson.ppf(levels, 1e4))
    draws = zeta().rvs(1.5, size=2000, rng=3)
    with mp.workdps(30):
        for k, level in sorted(zip(draws, levels, strict=True))[::-97]:
            assert mp.zeta(1.5, k + 1) <= (1 - level) * mp.zeta(1.5) < mp.zeta(1.5, k)


def derivatives(loglik, point):
    with mp.workdps(60):
        units = np.eye(len(point), dtype=int)
        score = [mp.diff(loglik, point, tuple(i)) for i in units.tolist()]
        hessian = [[mp.diff(loglik, point, tuple((i + j).tolist())) for j in units] for i in units]
        return [
            np.array(each, dtype=float) for each in (loglik(*map(mp.mpf, point)), score, hessian)
        ]


@pytest.mark.parametrize("censored", [0, 30, 5000])
def test_the_likelihood_with_a_censored_count(censored):
    def loglik(r, p):
        masses = (mp.binomial(k + r - 1, k) * p**r * (1 - p) ** k for k in (0, 7))
        return mp.log(mp.fprod(masses) * mp.betainc(censored + 1, r, 0, 1 - p, regularized=True))

    found = negative_binomial.loglik_score_hessian([0, 7, censored], 2.5, 0.25, event=[1, 1, 0])
    for each, true in zip(found, derivatives(loglik, (2.5, 0.25)), strict=True):
        assert_allclose(each, true, 1e-12)


def test_the_likelihood_of_a_censored_power_tail():
    found = zeta().loglik_score_hessian([10], 1.01, event=False)
    true = derivatives(lambda s: mp.log(mp.zeta(s, 11) / mp.zeta(s)), (1.01,))
    for each, value in zip(found, true, strict=True):
        assert_allclose(each, value, 1e-11)


def test_observations_outside_the_support():
    assert poisson.loglik([1, 2.5], 2) == binomial.loglik([3], 3, 0.5, event=False) == -inf
    assert_allclose(poisson.score([3, -1], 2, event=[1, 0]), [0.5])


def test_threads_may_share_a_module():
    def work(turn):
        return poisson.cdf(np.arange(turn, 400, 7), 150.5 + turn % 2)

    with ThreadPoolExecutor(4) as pool:
        for turn, found in enumerate(pool.map(work, range(12))):
            assert_allclose(
                found, stats.poisson.cdf(np.arange(turn, 400, 7), 150.5 + turn % 2), 1e-11
            )


def test_a_normalising_series_that_is_long_or_ends_in_a_power():
    weights = law("l^x/factorial(x)/sum(l^j/factorial(j), j, 0, inf)", l="(0, inf)")
    check(weights, [1e5], [90_000, 105_000], poisson_mass(1e5), middle=1e5)
    found = weights.loglik_score_hessian([99_000, 101_500], 1e5)
    assert_allclose([found[1][0], found[2][0, 0]], [500 / 1e5, -200_500 / 1e10], 1e-11)
    powers = law("x^(-s)/sum(j^(-s), j, 1, inf)", "[1, inf)", s="(1, inf)")
    assert_allclose(powers.pmf([1, 2], 2), np.array([6, 1.5]) / math.pi**2, 1e-12)
    assert_allclose(powers.logpmf(1, 70), -(2.0**-70 + 3.0**-70), 1e-12)


def test_ends_that_move_and_a_parameter_at_the_edge_of_its_domain():
    counts = {"a": "integer [1, inf)", "b": "integer [1, inf)", "n": "integer [1, a + b]"}
    text = "binomial(a, x)*binomial(b, n - x)/binomial(a + b, n)"
    urn, k = law(text, "[max(0, n - b), min(n, a)]", **counts), np.arange(8)
    assert_allclose(urn.cdf(k, 6, 4, 7), stats.hypergeom.cdf(k, 10, 6, 7), 1e-12)
    coin = law("binomial(3, x)*p^x*(1 - p)^(3 - x)", "[0, 3]", p="[0, 1]")
    assert_array_equal(coin.cdf(np.arange(4), [[0], [1]]), [[1, 1, 1, 1], [0, 0, 0, 1]])


def test_a_mass_that_is_a_sum_up_to_x():
    text = "exp(-a - b)*sum(a^j*b^(x - j)/(factorial(j)*factorial(x - j)), j, 0, x)"
    module = law(text, a="(0, inf)", b="(0, inf)")
    check(module, [1, 2.5], [0, 3, 60], poisson_mass(3.5), middle=3.5)
    assert module.isf(1e-12, 1, 2.5) == stats.poisson.isf(1e-12, 3.5)
