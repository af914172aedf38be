"""Each arithmetic against mpmath: a bound must hold, and a fast value be right or refused."""

import math
import random

import mpmath as mp
import numpy as np
import pytest

from ogive.codegen.runtime.arithmetic import long_arrays, multiprecision, tiers
from ogive.codegen.runtime.arithmetic.ball import UNKNOWN
from ogive.codegen.runtime.arithmetic.doubles import Doubles, Doubt
from ogive.codegen.runtime.arithmetic.jets import Differentiated
from ogive.codegen.runtime.arithmetic.long_doubles import LongDoubles
from ogive.codegen.runtime.arithmetic.tracked import TRACKED


def lower(a, z):
    return mp.gammainc(a, 0, z, regularized=True)


def upper(a, z):
    return mp.gammainc(a, z, mp.inf, regularized=True)


ANY, POSITIVE, SHAPE = (-30, 1.3, True), (-200, 200, False), (-3, 2.5, False)

# The function by mpmath, and for each argument its decades and whether it may be negative.
FUNCTIONS = {
    "exp": (mp.exp, [ANY]),
    "expm1": (mp.expm1, [ANY]),
    "log": (mp.log, [POSITIVE]),
    "log1p": (mp.log1p, [POSITIVE]),
    "sqrt": (mp.sqrt, [POSITIVE]),
    "sin": (mp.sin, [ANY]),
    "cos": (mp.cos, [ANY]),
    "atan": (mp.atan, [(-30, 30, True)]),
    "acot": (lambda y: mp.pi / 2 - mp.atan(y), [(-30, 30, True)]),
    "erf": (mp.erf, [(-3, 1.3, True)]),
    "erfc": (mp.erfc, [(-3, 1.3, True)]),
    "erfcx": (lambda y: mp.erfc(y) * mp.exp(y * y), [(-3, 3, False)]),
    "lgamma": (mp.loggamma, [(-8, 8, False)]),
    "log_gamma_p": (
        lambda a, z: mp.log1p(-upper(a, z)) if z > a else mp.log(lower(a, z)),
        [SHAPE] * 2,
    ),
    "log_gamma_q": (
        lambda a, z: mp.log(upper(a, z)) if z > a else mp.log1p(-lower(a, z)),
        [SHAPE] * 2,
    ),
    "log_complement": (lambda y: mp.log1p(-mp.exp(y)), [(-20, 2, None)]),
    "zeta": (lambda s, a: mp.zeta(s, a), [(0.01, 1.5, False), (-3, 4, False)]),
    "lambertw": (lambda z: mp.lambertw(z).real, [POSITIVE]),
    "lambertw_lower": (lambda z: mp.lambertw(z, -1).real, [(-6, -0.435, None)]),
    "eix": (lambda z: mp.ei(z) * mp.exp(-z), [(-9, 2.5, None)]),
    "besselkx": (lambda nu, z: mp.besselk(nu, z) * mp.exp(z), [(-4, 1.3, True), (-8, 4, False)]),
    "besselix": (lambda nu, z: mp.besseli(nu, z) * mp.exp(-z), [(-4, 1.3, False), (-8, 4, False)]),
    "besselj": (mp.besselj, [(-2, 1, False), (-8, 1, False)]),
    "asinh": (mp.asinh, [(-30, 30, True)]),
    "rgamma": (mp.rgamma, [(-3, 1.3, True)]),
}
FAST = [*FUNCTIONS]
MODERATE = (-1, 0.8, True)
# Only the careful arithmetics have these. What follows a colon names the case.
FUNCTIONS |= {
    "zeta: below 1": (lambda s, a: mp.zeta(s, a), [(-2, 0, True), (-3, 4, False)]),
    "lambertw: negative": (lambda z: mp.lambertw(z).real, [(-2, -0.435, None)]),
    "eix: positive": (lambda z: mp.ei(z) * mp.exp(-z), [(-1, 4, False)]),
    "bessely": (mp.bessely, [(-1, 1, True), (-8, 0.5, False)]),
    "expintx": (lambda n, z: mp.expint(n, z) * mp.exp(z), [(-1, 1.5, True), (-8, 4, False)]),
    "hyp1f1": (mp.hyp1f1, [MODERATE, MODERATE, (-2, 3.5, True)]),
    "hyp2f1": (mp.hyp2f1, [MODERATE, MODERATE, MODERATE, (-1, 0, False)]),
    "hyp2f1: negative": (mp.hyp2f1, [MODERATE, MODERATE, MODERATE, (-2, 9, None)]),
}


def method(xp, name):
    return getattr(xp, name.partition(":")[0])


def cases(name):
    function, ranges = FUNCTIONS[name]
    generator = random.Random(name)
    for _ in range(12):
        signs = {True: (1, -1), False: (1,), None: (-1,)}
        arguments = [
            generator.choice(signs[s]) * 10 ** generator.uniform(a, b) for a, b, s in ranges
        ]
        yield arguments, function(*map(mp.mpf, arguments))


def exactly(value):
    top, bottom = np.ravel(value)[0].as_integer_ratio()
    return mp.mpf(top) / bottom


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(150):
        yield


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_ball_holds_the_true_value_and_is_narrow(name):
    xp = multiprecision.Multiprecision(256)
    for arguments, true in cases(name):
        ball = method(xp, name)(*map(xp.number, arguments))
        assert abs(mp.ldexp(true, -ball.exponent) - ball.middle) <= ball.radius, arguments
        assert ball.has_bits(150), arguments


@pytest.mark.parametrize("name", FUNCTIONS)
@np.errstate(all="ignore")
def test_a_running_bound_holds_and_is_of_use(name):
    for arguments, true in cases(name):
        found = method(TRACKED, name)(*(TRACKED.number(np.array([each])) for each in arguments))
        assert abs(exactly(found.value) - true) <= exactly(found.error) < 1e-10 * abs(true), (
            arguments
        )


@pytest.mark.parametrize("name", FAST)
@pytest.mark.parametrize("xp", [Doubles(), LongDoubles()], ids=["fast", "wide"])
@np.errstate(all="raise")
def test_a_fast_value_is_right_or_refused(xp, name):
    right = 0
    for arguments, true in cases(name):
        try:
            found = getattr(xp, name)(*(xp.number([each]) for each in arguments))
        except FloatingPointError:
            continue
        assert abs(exactly(found) - true) <= 1e-12 * abs(true) + 1e-308, arguments
        right += 1
    assert right >= 9


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("hyp2f1", (1, 1, 2, 1 - 2.0**-40)),
        ("hyp2f1", (0.5, 2.5, 1.5, -1e12)),
        ("hyp2f1", (-3, 2.5, 1.5, 0.99)),
        ("hyp2f1", (0.5, 0.25, 2, 1)),
        ("hyp1f1", (-3, 1.5, 1e5)),
        ("hyp1f1", (2.5, 2.5, -600)),
        ("lambertw", (0,)),
        ("hyperu", (1, 1, 0.125)),
        ("hyperu", (-2, 3, 5)),
        ("hyperu", (2.5, 0.25, 20)),
        ("hyperu", (3, 1.5, 1e4)),
        ("besselj", (-3, 2)),
        ("besselj", (30, 100)),
        ("bessely", (0, 3)),
        ("bessely", (1, 1e4)),
        ("stirling1", (40, 7)),
        ("stirling2", (140, 7)),
        ("bernoulli", (40,)),
        ("floor", (-3,)),
        ("floor", (-1e-300,)),
    ],
)
def test_special_functions_where_their_usual_formulas_are_singular(name, arguments):
    (ball,) = multiprecision.certain_balls(lambda xp, *at: [getattr(xp, name)(*at)], arguments)
    assert float(ball) == pytest.approx(float(getattr(mp, name)(*arguments)), rel=1e-15, abs=0)


@pytest.mark.parametrize("p", [1e-250, 2.0**-9, 0.375, 0.5, 0.875])
@pytest.mark.parametrize("is_upper", [False, True])
def test_an_inverse_undoes_its_function_in_both_tails(p, is_upper):
    def inverses(xp, p):
        p, q = (1 - p, p) if is_upper else (p, 1 - p)
        a, b = xp.number(2.5), xp.number(0.75)
        beta = xp.beta_inv(b, a, q, p) if is_upper else xp.beta_inv(a, b, p, q)
        return [xp.erf_inv(p - q, 2 * p, 2 * q), xp.gamma_inv(a, p, q), beta]

    found = multiprecision.balls(multiprecision.Multiprecision(128), inverses, [p])
    w, z, share = (mp.ldexp(ball.middle, ball.exponent) for ball in found)
    masses = [
        mp.erfc(w if is_upper else -w) / 2,
        (upper if is_upper else lower)(2.5, z),
        mp.betainc(*((0.75, 2.5) if is_upper else (2.5, 0.75)), 0, share, regularized=True),
    ]
    assert max(abs(each / p - 1) for each in masses) < 1e-25


@pytest.mark.parametrize(
    ("a", "b", "z"),
    [
        (1000, 39, 0.487),
        (79, 11, 2.0**-13),
        (2314.9, 12.45, 0.725),
        (22, 627547, 45 * 2.0**-20),
        (0.5, 0.5, 1 - 2.0**-53),
    ],
)
@np.errstate(all="raise")
def test_the_beta_function_where_scipy_loses_digits(a, b, z):
    (found,) = tiers.attempt(
        Doubles(), lambda xp, z, a, b: xp.beta_i(a, b, z, 1 - z), [np.array([z]), a, b]
    )
    series = mp.hyp2f1(a + mp.mpf(b), 1, a + mp.mpf(1), z)
    true = mp.mpf(z) ** a * (1 - mp.mpf(z)) ** b / (a * mp.beta(a, b)) * series
    assert abs(found / true - 1) < 2e-13


@pytest.mark.parametrize(("a", "z"), [(6925, 9907.5), (2496.5, 1077.25), (265, 79.125)])
@np.errstate(all="raise")
def test_the_gamma_functions_where_scipy_loses_digits(a, z):
    method, true = ("gamma_q", upper(a, z)) if z > a else ("gamma_p", lower(a, z))
    found = getattr(Doubles(), method)(np.float64(a), np.array([z]))
    assert abs(exactly(found) / true - 1) < max(2e-13, 2 * abs(z - a) * 2.0**-52)


def test_a_sum_blames_only_the_elements_that_cancel():
    with pytest.raises(Doubt) as caught:
        Doubles().add(np.array([1.0, 1.0, 5.0]), np.array([-0.5, -0.99999, 1.0]))
    assert caught.value.mask.tolist() == [False, True, False]


def test_numbers_too_large_to_write_down_still_give_their_limits():
    xp = multiprecision.Multiprecision(128)
    huge = xp.exp(xp.exp(xp.number(1e30)))
    assert [float(each) for each in (huge, -2 * huge, 3 / huge, xp.exp(-huge))] == [
        math.inf,
        -math.inf,
        0,
        0,
    ]
    assert float(xp.log(xp.number(0))) == -math.inf
    assert huge - huge is UNKNOWN and 0 * huge is UNKNOWN


def test_a_removable_singularity_is_its_limit_and_a_pole_is_unknown():
    (ball,) = multiprecision.certain_balls(lambda xp, k, x: [xp.log1p(k * x) / k], [0.0, 3.0])
    assert float(ball) == 3
    assert multiprecision.certain_balls(lambda xp, a, b: [1 / (a - b)], [2.0, 2.0]) == [UNKNOWN]


def test_derivatives_carried_through_a_continued_fraction():
    def kernel(xp, z, a, b):
        return xp.log(xp.beta_i(a, b, z, 1 - z))

    def plain(a, b):
        return mp.log(mp.betainc(a, b, 0, 0.75, regularized=True))

    found = multiprecision.certain_balls(Differentiated(kernel, (True, True)), [0.75, 2.5, 1.25])
    with mp.workdps(25):
        orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        true = [float(mp.diff(plain, (2.5, 1.25), order)) for order in orders]
    assert list(map(float, found)) == pytest.approx(true, rel=1e-15)


@pytest.mark.parametrize("order", [-1, 0, 1])
@pytest.mark.parametrize(("a", "b"), [(1e100, 3e-5), (14.5, 1e-9), (0.01, 0.5), (3.25, 1e7)])
def test_a_difference_of_log_gammas_keeps_its_digits(order, a, b):
    function = mp.loggamma if order < 0 else lambda at: mp.psi(order, at)
    with mp.workdps(150):
        true = float(function(mp.mpf(a) + b) - function(a))
    assert Doubles().polygamma_gap(order, a, b) == pytest.approx(true, rel=4e-15, abs=0)


@pytest.mark.parametrize("name", ["log1p", "asinh"])
def test_a_function_for_long_arrays_is_good_to_a_few_roundings(name):
    sizes = np.append(np.geomspace(1e-140, 1, 500), np.random.default_rng(0).random(5000))
    for y in (-0.999999 * sizes, np.append(700 * sizes, -sizes / 2)):
        true = getattr(np, name)(y.astype(np.longdouble)).astype(float)
        np.testing.assert_allclose(getattr(long_arrays, name)(y), true, 8e-16)
