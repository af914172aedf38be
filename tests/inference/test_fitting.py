import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from ogive.derivations.catalogue.lookup import find
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.loading import bundled_paper
from ogive.inference.data.samples import as_sample
from ogive.inference.optimise import runaways
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.reduction import model_of
from ogive.inference.optimise.search import maximise
from ogive.inference.tables.rows import sample_of

LINE = "(-inf, inf)"


@pytest.mark.parametrize(
    ("name", "data", "fix", "loglik", "k"),
    [
        ("kw_ete", "appliances", {}, -320.590624, 3),
        ("peete", "guinea_pigs", {}, -93.864319, 3),
        ("mixed_erlang", "glass_fibres", {}, -23.273505, 3),
        ("ehypo", "remission_times", {"m": 2}, -411.664783, 3),
        ("ztptlew", "windshields", {}, -129.005791, 4),
    ],
)
def test_the_papers_maxima_are_reached_with_no_starting_values(fit, name, data, fix, loglik, k):
    found = fit(name, sample_of(bundled_paper(name), data), fix=fix)
    assert found.loglik == pytest.approx(loglik, abs=2e-6)
    assert (found.status, found.confirmed, found.k) == ("maximum", True, k)
    assert found.estimates.get("n", 13) == 13


def test_the_exponential_has_its_closed_forms(fit, rng):
    x, event = rng.exponential(3, 40), rng.random(40) < 0.7
    found = fit("exponential", x, event, profile=True, level=0.9)
    failures, rate = event.sum(), event.sum() / x.sum()
    assert found.estimates["lambda"] == pytest.approx(rate, rel=1e-6)
    assert found.se["lambda"] == pytest.approx(rate / math.sqrt(failures), rel=1e-6)
    assert found.wald["lambda"][1] == pytest.approx(rate * (1 + 1.6448536 / failures**0.5))
    assert found.aic == pytest.approx(2 - 2 * failures * (math.log(rate) - 1))
    for end in found.profile["lambda"]:
        deviance = 2 * failures * (end / rate - 1 - math.log(end / rate))
        assert deviance == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-5)
    assert found.statistics == {}


def test_a_profile_maximises_over_the_other_parameters(fit, rng):
    x = rng.normal(10, 2, 30)
    found = fit("normal", x, profile=True)
    half = x.std() * math.sqrt(math.expm1(stats.chi2.ppf(0.95, 1) / len(x)))
    assert found.profile["mu"] == pytest.approx((x.mean() - half, x.mean() + half), rel=1e-6)
    expected = np.diag([x.var() / 30, x.var() / 60])
    assert np.array(found.covariance.matrix) == pytest.approx(expected, abs=1e-6)


def test_a_profile_that_never_falls_ends_at_the_edge_of_the_domain(fit):
    # Both limits of this family, Weibull and shifted exponential, are within 0.6 of its maximum.
    found = fit("kw_ete", sample_of(bundled_paper("kw_ete"), "appliances"), profile=True)
    assert found.profile["alpha"] == (0, math.inf)


def test_a_censored_fit_agrees_with_scipy(fit, rng):
    lives, ends = 50 * rng.weibull(1.7, 120), rng.uniform(20, 90, 120)
    x, event = np.minimum(lives, ends), lives <= ends
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(x, ~event), floc=0)
    theirs = stats.weibull_min(shape, 0, scale)
    loglik = theirs.logpdf(x[event]).sum() + theirs.logsf(x[~event]).sum()
    assert fit("weibull", x, event).loglik == pytest.approx(loglik, abs=1e-6)


@pytest.mark.parametrize(
    ("dist", "shapes"),
    [
        ("exponentiated_weibull", ["a", "c"]),
        ("gamma", ["shape"]),
        ("lognormal", ["sigma"]),
        ("peete", ["theta", "alpha"]),
        ("1 - exp(-r*x^k)", ["k"]),
    ],
)
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_a_change_of_unit_leaves_shapes_alone(fit, dist, shapes, factor):
    x = sample_of(bundled_paper("peete"), "guinea_pigs").values
    plain, scaled = fit(dist, x), fit(dist, factor * x)
    for name in shapes:
        assert scaled.estimates[name] == pytest.approx(plain.estimates[name], rel=2e-5)


def test_a_location_far_from_zero_is_found(fit, rng):
    x = 1.7e9 + rng.normal(size=50)
    assert fit("normal", x).estimates["sigma"] == pytest.approx(x.std(), rel=1e-5)


@pytest.mark.parametrize(
    ("cdf", "combination"),
    [
        ("ete", "beta*(1 - exp(-lambda))"),
        ("1 - exp(-(a + b)*x)", "a + b"),
        ("1 - exp(-a*b*c*x)", "a*b*c"),
    ],
)
@pytest.mark.parametrize("unit", [1e-4, 1e4])
def test_only_the_identifiable_combination_is_reported(fit, rng, cdf, combination, unit):
    x = unit * rng.exponential(size=25)
    found = fit(cdf, x, profile=True)
    assert (found.identifiable, found.k) == (False, 1)
    assert found.estimates == pytest.approx({combination: 1 / x.mean()}, rel=1e-6)
    assert found.se == pytest.approx({combination: 1 / x.mean() / 5}, rel=1e-5)
    plain = fit("exponential", x, profile=True)
    assert found.profile[combination] == pytest.approx(plain.profile["lambda"], rel=1e-5)


def test_fixing_one_of_two_entangled_parameters_identifies_the_other(fit, rng):
    x = rng.exponential(size=25)
    found = fit("ete", x, fix={"lambda_": 2})
    assert found.identifiable
    assert found.estimates == pytest.approx({"beta": 1 / x.mean() / -math.expm1(-2)}, rel=1e-6)


def test_a_limit_is_reported_as_a_boundary_with_no_error(fit):
    sample = sample_of(bundled_paper("peete"), "guinea_pigs")
    found = fit("pete", sample)
    assert (found.boundary, found.limits) == (True, {"theta": 0})
    assert "theta" not in found.se
    assert found.loglik == pytest.approx(fit("exponential", sample).loglik, abs=1e-6)


def test_a_ridge_to_infinity_names_both_parameters(fit, rng):
    found = fit("lomax", rng.weibull(2, 50))
    assert (found.limits, found.se) == ({"shape": math.inf, "scale": math.inf}, {})


def test_a_maximum_beyond_the_range_of_doubles_is_no_limit(fit, rng):
    # The maximum exists, at about eta = exp(-1e5).
    found = fit("gompertz", 1000 + rng.normal(size=20) / 100, starts=2)
    assert (found.status, found.unbounded, found.limits) == ("rising", False, {})


def test_a_parameter_that_only_lags_behind_is_not_said_to_run(rng):
    likelihood = Likelihood(model_of(find("burr")), as_sample(rng.random(40)))
    found = maximise(likelihood, rng).best
    assert found.limits == {"k": math.inf, "scale": math.inf}
    claimed = replace(found, limits={**found.limits, "c": 0.0})
    assert runaways.tested(likelihood, claimed).limits == found.limits


def test_a_closed_end_is_reached_exactly(fit, rng):
    found = fit("(1 - exp(-r*x))*(1 + t*exp(-r*x))", rng.weibull(3, 50), domains={"t": "[-1, 1]"})
    assert (found.estimates["t"], found.boundary, list(found.se)) == (-1, True, ["r"])


def test_a_threshold_runs_to_the_least_value(fit, rng):
    x = 3 * (1 + rng.pareto(2, 40))
    found = fit("pareto", x)
    shape = 40 / np.log(x / x.min()).sum()
    assert found.estimates == pytest.approx({"shape": shape, "scale": x.min()}, rel=1e-6)
    assert found.se == pytest.approx({"shape": shape / math.sqrt(40)}, rel=1e-5)


def test_an_unbounded_likelihood_is_said_to_be_so(fit, rng):
    shifted = {"domains": {"m": LINE}, "support": "(m, inf)"}
    cdf = "1 - exp(-((x - m)/s)^c)"
    spike = fit(cdf, 5 + rng.weibull(0.6, 40), **shifted)
    assert (spike.status, spike.se) == ("unbounded", {})
    x = 5 + rng.weibull(3, 60)
    local = fit(cdf, x, **shifted)
    assert (local.status, local.unbounded) == ("maximum", True)
    assert local.estimates["c"] == pytest.approx(stats.weibull_min.fit(x)[0], rel=1e-3)
    assert fit("weibull", [2, 2, 2]).status == "unbounded"


def test_a_spike_on_tied_values_is_no_estimate(fit):
    x, counts = [2, 8, 9, 20, 20], [1, 9, 5, 10, 75]
    sample = as_sample(x, [1, 1, 1, 1, 0], weights=counts)
    found = fit("1 - p*exp(-(x/s1)^k1) - (1 - p)*exp(-(x/s2)^k2)", sample, domains={"p": "(0, 1)"})
    assert (found.unbounded, found.status) == (True, "maximum")
    assert found.loglik == pytest.approx(-108.835439, abs=1e-6)
    assert "piles up" in found.warnings[0]


def test_a_support_that_depends_on_several_parameters_keeps_the_data_inside(fit, rng):
    x = stats.genpareto.rvs(-0.3, size=60, random_state=rng)
    found = fit("1 - (1 - k*x/s)^(1/k)", x, support="(0, s/k)")
    assert found.estimates["k"] == pytest.approx(-stats.genpareto.fit(x, floc=0)[0], rel=1e-3)


def test_a_kink_gives_the_estimate_but_no_error(fit, rng):
    x = rng.laplace(3, 2, 21)
    cdf = "if(x < m, exp((x - m)/b)/2, 1 - exp((m - x)/b)/2)"
    found = fit(cdf, x, domains={"m": LINE}, support=LINE)
    assert (found.status, found.se) == ("corner", {})
    assert found.estimates["m"] == pytest.approx(np.median(x), abs=1e-5)


def test_a_mixture_whose_parts_coincide_has_no_errors(fit, rng):
    x = rng.weibull(2, 60)
    found = fit("p*(1 - exp(-a*x)) + (1 - p)*(1 - exp(-b*x))", x, domains={"p": "(0, 1)"})
    assert found.loglik == pytest.approx(-60 * (1 + math.log(x.mean())), abs=1e-6)
    assert "p" not in found.se
    assert found.warnings


def test_a_cure_fraction_is_estimated(fit, rng):
    lives = np.where(rng.random(150) < 0.6, rng.exponential(size=150), np.inf)
    x, event = np.minimum(lives, 4), lives < 4
    found = fit("p*(1 - exp(-r*x))", x, event, domains={"p": "(0, 1]"})
    # With one censoring time, the rate is that of a truncated exponential.
    rate = optimize.brentq(lambda r: 1 / r - 4 / math.expm1(4 * r) - x[event].mean(), 0.01, 10)
    assert found.estimates == pytest.approx(
        {"r": rate, "p": event.mean() / -math.expm1(-4 * rate)}, rel=1e-5
    )
    assert "never fail" in found.warnings[-1]


def test_a_whole_number_is_scanned_far_out(fit, rng):
    x = rng.gamma(300, size=40)
    shapes = np.arange(1, 2000)
    logliks = stats.gamma.logpdf(x[:, None], shapes, scale=x.mean() / shapes).sum(axis=0)
    assert fit("erlang", x).estimates["n"] == shapes[logliks.argmax()]


def test_a_large_sample_is_searched_in_part_but_fitted_whole(fit, rng):
    x = rng.lognormal(1, 2, 20_000)
    found = fit("lognormal", x)
    assert found.estimates == pytest.approx({"mu": np.log(x).mean(), "sigma": np.log(x).std()})
    assert found.confirmed


def test_a_likelihood_that_the_reference_contradicts_is_flagged(fit, rng, monkeypatch):
    honest = Likelihood.raw
    monkeypatch.setattr(Likelihood, "raw", lambda self, point: honest(self, point) + 0.02)
    found = fit("weibull", rng.weibull(2, 30))
    assert found.confirmed is False
    assert found.warnings[0].startswith("UNRELIABLE")


def test_moments_are_matched(fit, rng):
    x = rng.gamma(0.4, size=50)
    found = fit("gamma", x, method="moments")
    assert found.estimates == pytest.approx(
        {"shape": x.mean() ** 2 / x.var(), "rate": x.mean() / x.var()}
    )
    assert (found.status, found.se) == ("matched", {})
    heavy = fit("inverse_gamma", x, method="moments")
    assert heavy.estimates["shape"] == pytest.approx(2 + x.mean() ** 2 / x.var(), rel=1e-5)


def test_moments_choose_a_whole_number_and_say_when_they_cannot_match(fit, rng):
    x = rng.gamma(6, size=80)
    assert abs(fit("erlang", x, method="moments").estimates["n"] - x.mean() ** 2 / x.var()) < 0.6
    assert fit("lomax", x, method="moments").status == "unmatched"  # its variance is too large


@pytest.mark.parametrize(
    ("dist", "data", "options", "message"),
    [
        ("weibull", [1, -2, 3], {}, r"outside the support \(0, inf\) of weibull: -2 \(value 2\)"),
        ("lognormal", [1, 0, 3], {}, r"at an end of the support .* 0 \(value 2\)"),
        ("weibull", [1], {}, "too few"),
        ("weibull", [1, math.nan], {}, r"not finite: nan \(value 2\)"),
        ("weibull", [1, 2], {"event": [1, 2]}, "event mark 2 is 2"),
        ("weibull", [1, 2], {"event": [0, 0]}, "every value is censored"),
        ("weibull", [1, 2], {"fix": {"shap": 1}}, "did you mean 'shape'"),
        ("weibull", [1, 2], {"fix": {"shape": -1}}, "outside"),
        ("weibull", [1, 2], {"level": 95}, "between 0 and 1"),
        ("ehypo", [1, 2], {}, "--fix m=2"),
        ("bivariate_peete", [1, 2], {}, "joint"),
    ],
)
def test_bad_input_is_named(fit, dist, data, options, message):
    with pytest.raises(OgiveError, match=message):
        fit(dist, data, **options)
