import mpmath as mp
import pytest
from scipy import special

from ogive.codegen.algebra.expressions import parts
from ogive.codegen.passes.reading import read
from ogive.derivations.catalogue.lookup import find


def _gamma_inv(a, p, q):
    start = special.gammaincinv(float(a), float(p))
    return mp.findroot(lambda z: mp.gammainc(a, 0, z, regularized=True) - p, (start, start * 1.001))


def _beta_inv(a, b, p, q):
    if p > 0.9:
        return 1 - _beta_inv(b, a, q, p)
    start = mp.log(special.betaincinv(float(a), float(b), float(p)))

    def miss(u):
        return mp.log(mp.betainc(a, b, 0, mp.exp(u), regularized=True) / p)

    return mp.exp(mp.findroot(miss, (start, start * 1.001)))


SAME_NAME = ("exp", "expm1", "log", "sqrt", "sin", "cos", "atan", "erf", "erfc")
SAME_NAME += ("zeta", "lambertw", "hyp1f1", "hyp2f1")
SAME_NAME += ("asinh", "besselj", "bessely", "hyperu", "rgamma", "floor")
FUNCTIONS = {
    **{name: getattr(mp, name) for name in SAME_NAME},
    "pi": lambda: +mp.pi,
    "log_near": lambda v, excess: mp.log(v) if abs(v - 1 - excess) < 1e-40 else mp.nan,
    "acot": lambda y: mp.pi / 2 - mp.atan(y),
    "erfcx": lambda y: mp.erfc(y) * mp.exp(y * y),
    "lgamma": mp.loggamma,
    "log_quotient": lambda n, y, _: mp.hyp2f1(n + 1, n + 1, n + 2, -y) / (n + 1),
    "exp_quotient": lambda n, y: mp.hyp1f1(n + 1, n + 2, y) / (n + 1),
    "polygamma": lambda order, a: mp.psi(int(order), a),
    "gamma_p": lambda a, z: mp.gammainc(a, 0, z, regularized=True),
    "gamma_q": lambda a, z: mp.gammainc(a, z, mp.inf, regularized=True),
    "log_gamma_p": lambda a, z: mp.log(mp.gammainc(a, 0, z, regularized=True)),
    "log_gamma_q": lambda a, z: mp.log(mp.gammainc(a, z, mp.inf, regularized=True)),
    "beta_i": lambda a, b, z, rest: mp.betainc(a, b, 0, z, regularized=True),
    "eix": lambda y: mp.ei(y) * mp.exp(-y),
    "besselkx": lambda nu, z: mp.besselk(nu, z) * mp.exp(z),
    "besselix": lambda nu, z: mp.besseli(nu, z) * mp.exp(-z),
    "expintx": lambda n, z: mp.expint(n, z) * mp.exp(z),
    "erf_inv": lambda y, below, above: mp.erfinv(y),
    "gamma_inv": _gamma_inv,
    "beta_inv": _beta_inv,
    "beta_logit": lambda a, b, p, q: mp.log(_beta_inv(a, b, p, q) / _beta_inv(b, a, q, p)),
    "lambertw_lower": lambda z: mp.lambertw(z, -1).real,
    "switch": lambda test, below, at, above: below if test < 0 else above if test > 0 else at,
}


def _two_stages(op, u, v):
    sf = (v * mp.exp(-u) - u * mp.exp(-v)) / (v - u)
    if op == "stage_pdf":
        return u * v * (mp.exp(-u) - mp.exp(-v)) / (v - u)
    return sf if op == "stage_sf" else 1 - sf


def _value(expr, values):
    if expr.op == "number":
        return mp.mpf(expr.label.numerator) / expr.label.denominator
    if expr.op in ("symbol", "index"):
        return mp.mpf(values[expr.label])
    if expr.op == "sum":
        return mp.fsum(_value(term, values) for term in expr.args)
    if expr.op == "product":
        scale, powers = parts(expr)
        factors = (
            _value(atom, values) ** (mp.mpf(n.numerator) / n.denominator)
            for atom, n in powers.items()
        )
        return mp.fprod(factors) * scale.numerator / scale.denominator
    if expr.op.startswith("stage"):
        rate, time, index = expr.args
        decays = (_value(rate * time, values | {index.label: k}) for k in (1, 2))
        return _two_stages(expr.op, *decays)
    return FUNCTIONS[expr.op](*(_value(arg, values) for arg in expr.args))


@pytest.fixture
def value():
    """An expression's value by mpmath, at 120 digits throughout the test."""
    with mp.workdps(120):
        yield lambda expr, **values: _value(expr, values)


@pytest.fixture
def formula():
    return lambda text: read(find(text).expression)
