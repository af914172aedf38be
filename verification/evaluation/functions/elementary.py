"""Powers, logarithms, and circular and hyperbolic functions."""

from functools import cache, partial, reduce

from flint import acb, arb, ctx

from ogive.verification.evaluation.functions.rule import Rule, method
from ogive.verification.numerics import balls
from ogive.verification.numerics.balls import Number, ball, is_exact, real

_NEAR_ONE = arb(1) / 1024


def _exp(z: Number) -> Number:
    if type(z) is not arb and is_exact(z):
        return arb(z).exp() if z else 1
    return z.exp()


def _near_zero(name: str, z: Number) -> Number:
    """expm1 or log1p. Where z is below 2^-(2^62), Arb's own keep only 30 bits."""
    if type(z) is not arb:
        z = ball(z)
    elif not float(z):
        tiny, nearly_one = _margins(ctx.prec)
        if abs(z) < tiny:
            return z * nearly_one
    return getattr(z, name)()


@cache
def _margins(precision: int) -> tuple[arb, arb]:
    return arb((1, -2 * precision)), arb(1, (1, -2 * precision))


def _log1p(z: Number) -> Number:
    return _near_zero("log1p", z) if abs(z) < _NEAR_ONE else balls.log(1 + z)


def _powm1(base: Number, exponent: Number, excess: Number) -> Number:
    """base^exponent - 1, given also excess = base - 1."""
    if type(excess) is arb and abs(excess) < _NEAR_ONE:
        return _near_zero("expm1", ball(exponent) * _near_zero("log1p", excess))
    return balls.power(base, exponent) - 1


def _least(a: Number, b: Number) -> Number:
    a, b = real(a), real(b)
    if a <= b:
        return a
    return b if b <= a else ball(a).min(ball(b))


def _is_cosine(z: Number) -> bool:
    return bool(abs(z) <= 1)


RULES = (
    Rule("exp(z)", _exp, 4, z="this"),
    Rule("expm1(z)", partial(_near_zero, "expm1"), 4, z="exp(z)"),
    Rule("log(z)", balls.log, 4, z="1/z"),
    Rule("log1p(z)", _log1p, 4, z="1/(1 + z)"),
    Rule("pow(z, a)", balls.power, 4, z="a*z^(a - 1)", a="this*log(z)"),
    Rule("powm1(z, a, excess)", _powm1, 4, z="a*z^(a - 1)", a="z^a*log(z)", excess="0"),
    Rule("sqrt(z)", "z^(1/2)"),
    Rule("abs(z)", abs, z="if(z < 0, -1, 1)"),
    Rule("min(a, b)", lambda *values: reduce(_least, values)),
    Rule("max(a, b)", lambda *values: -reduce(_least, (-value for value in values))),
    Rule("rounded(z, half)", lambda z, half: arb(z, arb(half).abs_upper())),
    Rule("sin(z)", method("sin"), 4, z="cos(z)"),
    Rule("cos(z)", method("cos"), 4, z="-sin(z)"),
    Rule("tan(z)", method("tan"), 4, z="cos(z)^-2"),
    Rule("asin(z)", method("asin", _is_cosine), z="(1 - z^2)^(-1/2)"),
    Rule("acos(z)", method("acos", _is_cosine), z="-(1 - z^2)^(-1/2)"),
    Rule("atan(z)", method("atan"), 4, z="1/(1 + z^2)"),
    Rule("sinh(z)", method("sinh"), z="cosh(z)"),
    Rule("cosh(z)", method("cosh"), z="sinh(z)"),
    Rule("tanh(z)", method("tanh"), z="cosh(z)^-2"),
    Rule("asinh(z)", method("asinh"), 8, z="(1 + z^2)^(-1/2)"),
    Rule("acosh(z)", method("acosh", lambda z: z >= 1), 8, z="(z - 1)^(-1/2)*(z + 1)^(-1/2)"),
    Rule("atanh(z)", "(log1p(z) - log1p(-z))/2"),
    Rule("sec(z)", "1/cos(z)"),
    Rule("csc(z)", "1/sin(z)"),
    Rule("cot(z)", "cos(z)/sin(z)"),
    Rule("sech(z)", "1/cosh(z)"),
    Rule("csch(z)", "1/sinh(z)"),
    Rule("coth(z)", "1/tanh(z)"),
    Rule("I()", lambda: acb(0, 1)),
)
