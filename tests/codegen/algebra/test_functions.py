"""The identities, approximations, derivatives and meanings in the records, against mpmath."""

from collections import namedtuple

import mpmath as mp
import pytest

from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import INFINITY, ONE, ZERO, Expr, number, symbol
from ogive.codegen.algebra.records import records
from ogive.codegen.passes.reading import meaning

y, a, b, c = map(symbol, "yabc")
INDEX = Expr("index", (ONE, number(2)), "#1")
SHAPES = {"a": 2.5, "b": 0.75}

Row = namedtuple("Row", "op at form")
GAPS = [Row(op, *row) for op, each in records().items() for row in each.gaps.items()]
LEADING = [Row(op, *row) for op, each in records().items() for row in each.leading.items()]
PARTIALS = [op for op, each in records().items() if each.partials and each.is_continuous]


def applied(op):
    if records()[op].arguments[1:] == ["z"]:
        return call(op, a, y)
    arguments = {
        "beta_i": (a, b, y, 1 - y),
        "log_near": (y, y - 1),
        "polygamma": (ONE, y),
        "log_quotient": (ONE, y, 1 + y),
        "exp_quotient": (ONE, y),
        "stage_sf": (INDEX, y, INDEX),
        "stage_cdf": (INDEX, y, INDEX),
        "zeta": (a, y),
        "erf_inv": (y, 1 + y, 1 - y),
        "gamma_inv": (a, y, 1 - y),
        "beta_inv": (a, b, y, 1 - y),
        "hyperu": (a, b, y),
        "lambertw_lower": (-y / 2,),
        "hyp1f1": (a, b, y),
        "hyp2f1": (a, b, a + b, y),
    }
    return call(op, *arguments.get(op, (y,)))


def near(at, distance):
    if at in (ZERO, ONE):
        return distance if at is ZERO else 1 - distance
    return (1 if at is INFINITY else -1) / distance


def named(row):
    return f"{row.op} at {row.at}"


@pytest.mark.parametrize("row", GAPS, ids=named)
def test_a_gap_is_the_function_less_its_limit(value, row):
    atom = applied(row.op)
    anchor = mp.mpf(0.625) if row.at is None else near(row.at, mp.mpf(10) ** -60)
    gap = row.form(*atom.args, c) if row.at is None else row.form(*atom.args)
    for point in (0.125, 0.875):
        true = value(atom, y=point, **SHAPES) - value(atom, y=anchor, **SHAPES)
        assert abs(value(gap, y=point, c=anchor, **SHAPES) - true) < 1e-40


@pytest.mark.parametrize("op", [op for op, each in records().items() if each.saturates])
def test_a_function_and_its_complement_make_the_whole(value, op):
    atom = applied(op)
    for whole, other in records()[op].complements(*atom.args):
        assert abs(value(atom + other, y=0.375, **SHAPES) - whole) < 1e-100


@pytest.mark.parametrize("row", LEADING, ids=named)
def test_an_approximation_errs_by_no_more_than_it_says(value, row):
    atom = applied(row.op)
    approximation, error = row.form(*atom.args)
    at = {"y": near(row.at, mp.mpf(1) / 12), **SHAPES}
    closer = {"y": near(row.at, mp.mpf(10) ** -30), **SHAPES}
    actual = abs(value(approximation, **at) / value(atom, **at) - 1)
    assert actual <= 2 * abs(value(error, **at)) + 1e-100
    assert abs(value(error, **closer)) < 1e-20


@pytest.mark.parametrize("row", [r for r in LEADING if r.op in ("atan", "acot", "erf")], ids=named)
def test_an_approximation_for_one_infinity_is_refused_at_the_other(value, row):
    _, error = row.form(y)
    assert abs(value(error, y=-1e30 if row.at is INFINITY else 1e30)) >= 1


@pytest.mark.parametrize("op", PARTIALS)
@pytest.mark.parametrize("multiplied_out", [False, True])
def test_derivatives(value, op, multiplied_out):
    atom = applied(op)
    true = mp.diff(lambda point: value(atom, y=point, **SHAPES), mp.mpf(0.375))
    assert abs(value(derivative(atom, y, multiplied_out), y=0.375, **SHAPES) / true - 1) < 1e-40


SAME_NAME = "exp log sin cos tan asin acos atan sinh cosh tanh erf erfc factorial digamma"
SAME_NAME += " sec csc cot sech csch coth asinh atanh erfinv"
FUNCTIONS = {
    **{name: ((y,), getattr(mp, name)) for name in SAME_NAME.split()},
    "Phi": ((y,), mp.ncdf),
    "Gamma": ((y,), mp.gamma),
    "abs": ((y - a,), abs),
    "min": ((a, y, b), min),
    "max": ((b, a, y), max),
    "Beta": ((a, y), mp.beta),
    "binomial": ((a, y), mp.binomial),
    "lowergamma": ((a, y), lambda s, z: mp.gammainc(s, 0, z)),
    "uppergamma": ((a, y), mp.gammainc),
    "betainc": ((a, b, y), lambda s, t, z: mp.betainc(s, t, 0, z, regularized=True)),
    "besselk": ((a, y), mp.besselk),
    "besseli": ((a, y), mp.besseli),
    "expint": ((a, y), mp.expint),
    "acosh": ((a + y,), mp.acosh),
    "Phi_inv": ((y,), lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1)),
    "floor": ((5 * a / 3 - y / 7 + number(7) / 2,), mp.floor),
    "ceil": ((y - a / 3,), mp.ceil),
    "laguerre": ((number(4), a, y), mp.laguerre),
    "laguerre: any degree": ((a, b, y), mp.laguerre),
    "hermite": ((number(5), y), mp.hermite),
    "hermite: any degree": ((a, -y), mp.hermite),
    "Ei": ((y - a,), mp.ei),
    "lambertw": ((y,), mp.lambertw),
    "sqrt": ((b * (y - a) ** 2,), mp.sqrt),
    "euler_gamma": ((), lambda: mp.euler),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_meanings(value, name):
    arguments, function = FUNCTIONS[name]
    at = {"y": 0.375, **SHAPES}
    true = function(*(value(each, **at) for each in arguments))
    assert abs(value(meaning(name.partition(":")[0])(*arguments), **at) - true) < 1e-100
