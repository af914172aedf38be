"""The standard families are the laws that their names say, and generators compose with any."""

import importlib

import numpy as np
import pytest
from scipy import integrate, stats

from ogive.derivations.catalogue.generators import compose, generators
from ogive.derivations.catalogue.lookup import catalogue, find, standard
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading
from ogive.derivations.symbolic.distribution import Distribution

A, B, C = 1.5, 0.75, 2.25


def with_hazard(hazard):
    return lambda x: -np.expm1(-integrate.quad(hazard, 0, x)[0])


# Each family's CDF by another route, with its parameters set to A, B and C in turn.
KNOWN = {
    "exponential": stats.expon(scale=1 / A).cdf,
    "weibull": stats.weibull_min(A, scale=B).cdf,
    "exponentiated_weibull": stats.exponweib(A, B, scale=C).cdf,
    "rayleigh": stats.rayleigh(scale=A).cdf,
    "gamma": stats.gamma(A, scale=1 / B).cdf,
    "generalized_gamma": stats.gengamma(A, B, scale=C).cdf,
    "inverse_gamma": stats.invgamma(A, scale=B).cdf,
    "lognormal": stats.lognorm(B, scale=np.exp(A)).cdf,
    "half_normal": stats.halfnorm(scale=A).cdf,
    "inverse_gaussian": stats.invgauss(A / B, scale=B).cdf,
    "birnbaum_saunders": stats.fatiguelife(A, scale=B).cdf,
    "log_logistic": stats.fisk(A, scale=B).cdf,
    "lomax": stats.lomax(A, scale=B).cdf,
    "pareto": stats.pareto(A, scale=B).cdf,
    "burr": stats.burr12(A, B, scale=C).cdf,
    "dagum": stats.burr(A, B, scale=C).cdf,
    "frechet": stats.invweibull(A, scale=B).cdf,
    "gompertz": stats.gompertz(A, scale=1 / B).cdf,
    "gompertz_makeham": with_hazard(lambda t: A + B * C * np.exp(C * t)),
    "linear_failure_rate": with_hazard(lambda t: A + B * t),
    "chen": with_hazard(lambda t: A * B * t ** (B - 1) * np.exp(t**B)),
    "modified_weibull": with_hazard(lambda t: A * (B + C * t) * t ** (B - 1) * np.exp(C * t)),
    "nadarajah_haghighi": with_hazard(lambda t: A * B * (1 + B * t) ** (A - 1)),
    "lindley": lambda x: (A * stats.gamma.cdf(A * x, 1) + stats.gamma.cdf(A * x, 2)) / (1 + A),
    "half_logistic": stats.halflogistic(scale=A).cdf,
    "gumbel": stats.gumbel_r(A, B).cdf,
    "logistic": stats.logistic(A, B).cdf,
    "normal": stats.norm(A, B).cdf,
    "beta": stats.beta(A, B).cdf,
    "kumaraswamy": lambda x: stats.beta.cdf(x**A, 1, B),
    "student": stats.t(A, B, C).cdf,
    "generalized_extreme_value": stats.genextreme(-A, B, C).cdf,
    "generalized_pareto": stats.genpareto(A, scale=B).cdf,
}

# Each discrete family's parameters, and its CDF at 2 by another route.
COUNTS = {
    "poisson": ((A,), stats.poisson.cdf(2, A)),
    "geometric": ((B,), stats.geom.cdf(2, B, loc=-1)),
    "binomial": ((5, B), stats.binom.cdf(2, 5, B)),
    "negative_binomial": ((A, B), stats.nbinom.cdf(2, A, B)),
    "discrete_weibull": ((B, A), stats.weibull_min.cdf(3, A, scale=(-np.log(B)) ** (-1 / A))),
    "poisson_lindley": ((A,), stats.nbinom.cdf(2, [1, 2], A / (1 + A)) @ [A, 1] / (1 + A)),
}

GENERATED = {
    "exponentiated": lambda u: u**B,
    "kumaraswamy": lambda u: stats.beta.cdf(u**B, 1, C),
    "beta": stats.beta(B, C).cdf,
    "marshall_olkin": lambda u: 1 - B * (1 - u) / (1 - (1 - B) * (1 - u)),
    "transmuted": lambda u: u + B * u * (1 - u),
    "topp_leone": lambda u: (1 - (1 - u) ** 2) ** B,
    "poisson": stats.truncexpon(B, scale=1 / B).cdf,
    "odd_log_logistic": lambda u: stats.fisk.cdf(u / (1 - u), B),
}


def cdf_at(definition, x, values):
    family = Distribution(definition)
    return float(
        family.cdf.subs(dict(zip((family.x, *family.parameters), (x, *values), strict=True)))
    )


@pytest.mark.parametrize("name", [name for name, each in standard().items() if each.is_discrete])
def test_a_discrete_family_and_its_module(name):
    module, (values, true) = importlib.import_module(f"ogive.generated.{name}"), COUNTS[name]
    assert module.cdf(2, *values) == pytest.approx(true, rel=1e-12)


@pytest.mark.parametrize("name", [name for name in standard() if name not in COUNTS])
def test_a_standard_family_and_its_module(name):
    module = importlib.import_module(f"ogive.generated.{name}")
    values = (A, B, C)[: len(module.PARAMETERS)]
    assert cdf_at(find(name), 0.875, values) == pytest.approx(KNOWN[name](0.875), rel=1e-9)
    assert module.cdf(0.875, *values) == pytest.approx(KNOWN[name](0.875), rel=1e-9)


@pytest.mark.parametrize("name", generators())
def test_a_generator(name):
    composed = find(f"{name}(rayleigh)")
    values = (*(B, C)[: len(composed.parameters) - 1], A)
    assert cdf_at(composed, 2.0, values) == pytest.approx(GENERATED[name](KNOWN["rayleigh"](2.0)))


def test_no_name_is_used_twice():
    tables = [item for paper in loading.bundled() for item in paper.table.distributions.items()]
    names = [name for name, table in tables if not table.competitor]
    assert sorted(catalogue()) == sorted([*names, *standard()])


def test_generators_nest_rename_and_keep_the_support():
    composed = find("kumaraswamy( exponentiated(1 - (b/x)^a) )", support="(b, inf)")
    assert [each.name for each in composed.parameters] == ["a3", "b2", "a2", "b", "a"]
    assert composed.name == "kumaraswamy_exponentiated_custom"
    assert composed.support.text == "(b, inf)"
    retyped = find(composed.text, support="(b, inf)")
    assert retyped.expression is composed.expression


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("kumaraswami(weibull)", "did you mean 'kumaraswamy'"),
        ("beta(weibul)", "did you mean 'weibull'"),
        ("beta(bivariate_peete)", "one variable"),
        ("beta(" * 20 + "weibull" + ")" * 20, "at most"),
    ],
)
def test_bad_compositions(text, message):
    with pytest.raises(OgiveError, match=message):
        find(text)


def test_a_typed_cdf_that_starts_with_a_function_is_no_composition():
    assert [each.name for each in find("tanh(beta)*tanh(x)").parameters] == ["beta"]


def test_only_a_law_on_the_unit_interval_generates():
    with pytest.raises(OgiveError, match="no generator"):
        compose(find("weibull"), find("weibull"))
