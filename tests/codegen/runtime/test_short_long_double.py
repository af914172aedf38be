"""The runtime where a long double is only a double, as on Windows and Apple silicon."""

import json
import subprocess
import sys

import mpmath as mp
import pytest
from scipy import stats

from ogive.codegen.emit import module
from ogive.codegen.passes.pipeline import compile_definition
from ogive.derivations.papers.loading import loads

TYPED = {
    "davies": 'quantile = "p^a/(1 - p)"',
    "rice": 'pdf = "x*exp(-(x^2 + a^2)/2)*besseli(0, a*x)"',
}
PRELUDE = """
import json, sys, warnings
import numpy as np
np.longdouble = np.float64
warnings.simplefilter("error")
from ogive.generated import beta, gamma, hypoexponential, normal
from ogive.generated import binomial, discrete_weibull, negative_binomial, poisson
import davies, rice
from ogive.codegen.runtime.arithmetic import doubles, tiers, tracked
assert tracked.BITS == 53

many = np.linspace(0.001, 0.999, 20_001)

def special(name, *point):
    def kernel(xp, z, *shapes):
        return getattr(xp, name)(*shapes, z)
    with np.errstate(all="raise"):
        return tiers.attempt(doubles.Doubles(), kernel, [np.array(point[-1:]), *point[:-1]])[0]

print(json.dumps({each: float(eval(each)) for each in sys.argv[1:]}))
"""


def lower(a, z):
    """By its series, since mpmath's own function gives up at a large shape."""
    a, z = mp.mpf(a), mp.mpf(z)
    series = mp.hyp1f1(1, a + 1, z, maxterms=10**6)
    return mp.exp(a * mp.log(z) - z - mp.loggamma(a + 1)) * series


def poisson(k, mean):
    return mp.exp(k * mp.log(mean) - mean - mp.loggamma(k + 1))


def marcum(x, a):
    terms = ((mp.mpf(a) / x) ** k * mp.besseli(k, a * x) for k in range(40))
    return mp.exp(-(x * x + a * a) / 2) * mp.fsum(terms)


# A call, its value, and the error allowed: 1e-12, or 16 times epsilon times its condition number.
CALLS = {
    "gamma.cdf(9979445, 1e7, 1)": (lambda: lower(1e7, 9979445), 7e-11),
    "gamma.logcdf(9e6, 1e7, 1)": (lambda: mp.log(lower(1e7, 9e6)), 1e-12),
    "gamma.sf(1e7 + 2e4, 1e7, 1)": (lambda: 1 - lower(1e7, 1e7 + 2e4), 7e-11),
    "gamma.logsf(1e4, 2.5, 1)": (lambda: mp.log(mp.gammainc(2.5, 1e4, regularized=True)), 1e-12),
    "gamma.pdf(1e7, 1e7, 1)": (
        lambda: mp.exp((10**7 - 1) * mp.log(10**7) - 10**7 - mp.loggamma(10**7)),
        1e-12,
    ),
    "beta.cdf(0.487, 1000, 39)": (lambda: mp.betainc(1000, 39, 0, 0.487, regularized=True), 4e-12),
    "beta.logcdf(0.01, 1000, 39)": (
        lambda: mp.log(mp.betainc(1000, 39, 0, 0.01, regularized=True)),
        1e-12,
    ),
    "normal.logcdf(-1e3, 0, 1)": (lambda: mp.log(mp.ncdf(-1000)), 1e-12),
    "hypoexponential.sf(50, [1, 1 + 2**-30])": (
        lambda: (mp.exp(-50) * (1 + 2**-30) - mp.exp(-50 - 50 * mp.mpf(2) ** -30)) * 2**30,
        1e-12,
    ),
    "gamma.ppf(many, 1, 2)[5000]": (lambda: -mp.log(1 - 0.2505) / 2, 1e-12),
    "gamma.score([3.0], 2.5, 1, event=False)[0]": (
        lambda: mp.diff(lambda a: mp.log(1 - lower(a, 3)), 2.5),
        1e-12,
    ),
    "poisson.sf(30, 7.5)": (lambda: lower(31, 7.5), 1e-12),
    "poisson.pmf(10_100, 1e4)": (lambda: poisson(10_100, 1e4), 1e-12),
    "poisson.cdf(900, 1e3)": (lambda: 1 - lower(901, 1e3), 1e-12),
    "poisson.ppf(0.3, 300.5)": (lambda: stats.poisson.ppf(0.3, 300.5), 1e-12),
    "binomial.logsf(700, 1000, 0.5)": (lambda: mp.log(mp.betainc(701, 300, 0, 0.5, True)), 1e-12),
    "negative_binomial.cdf(40, 4.5, 0.125)": (lambda: mp.betainc(4.5, 41, 0, 0.125, True), 1e-12),
    "discrete_weibull.pmf(1e6, 0.5, 0.25)": (
        lambda: 0.5 ** mp.root(10**6, 4) - 0.5 ** mp.root(10**6 + 1, 4),
        1e-12,
    ),
    "davies.cdf(0.5, 2)": (lambda: 0.5, 1e-12),
    "davies.sf(1e200, 2)": (lambda: 1e-200, 1e-12),
    "davies.logpdf(1e-200, 2)": (lambda: mp.log(5e99), 1e-12),
    "rice.sf(9, 2)": (lambda: marcum(9, 2), 1e-12),
    "special('besselkx', 120.5, 3.0)": (lambda: mp.besselk(120.5, 3) * mp.exp(3), 1e-12),
    "special('besselix', 120.5, 30.0)": (lambda: mp.besseli(120.5, 30) * mp.exp(-30), 1e-12),
    "special('besselj', -2.5, 20.0)": (lambda: mp.besselj(-2.5, 20), 1e-12),
    "special('bessely', -3.0, 2.0)": (lambda: mp.bessely(-3, 2), 1e-12),
    "special('expintx', 2.5, 3.0)": (lambda: mp.expint(2.5, 3) * mp.exp(3), 1e-12),
    "special('eix', 30.0)": (lambda: mp.ei(30) * mp.exp(-30), 1e-12),
    "special('zeta', 2.5, 1e9)": (lambda: mp.zeta(2.5, 1e9), 1e-12),
    "special('lambertw', -0.3678)": (lambda: mp.lambertw(-0.3678), 1e-12),
    "special('hyp1f1', 1.5, 2.25, -30.0)": (lambda: mp.hyp1f1(1.5, 2.25, -30), 1e-12),
    "special('hyp2f1', 1.0, 1.0, 2.0, 0.999)": (lambda: mp.hyp2f1(1, 1, 2, 0.999), 1e-12),
    "special('hyperu', 1.5, 2.0, 9.0)": (lambda: mp.hyperu(1.5, 2, 9), 1e-12),
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typed")
    for name, line in TYPED.items():
        paper = loads(f'[distributions.law]\n{line}\nparameters = {{ a = "(0, inf)" }}')
        program = compile_definition(paper.distributions["law"])
        text = module.source(program, module.Measured(), "", "ogive.codegen.runtime")
        (folder / f"{name}.py").write_text(text)
    command = [sys.executable, "-c", PRELUDE, *CALLS]
    result = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("call", CALLS)
def test_a_value_keeps_its_promise(found, call):
    truth, tolerance = CALLS[call]
    with mp.workdps(50):
        assert abs(found[call] / truth() - 1) < tolerance
