"""Zeta functions and their kin, Lambert's function, and hypergeometric functions."""

from flint import acb

from ogive.verification.evaluation.functions.rule import (
    Rule,
    in_plane,
    moderate,
    off_pole,
    real_if_so,
)
from ogive.verification.numerics.balls import Number, as_integer, ball
from ogive.verification.numerics.outcomes import Singular


def _zeta(s: Number, shift: Number = 1) -> Number:
    if s == 1:
        raise Singular("zeta is at a pole")
    return in_plane("zeta", *moderate(s), off_pole(shift, "zeta"))


def _lambertw(z: Number, branch: int = 0) -> Number:
    return real_if_so(acb(ball(z)).lambertw(branch))


def _hyp1f1(a: Number, b: Number, z: Number) -> Number:
    return in_plane("hypgeom_1f1", z, a, b)


def _hyp2f1(a: Number, b: Number, c: Number, z: Number) -> Number:
    # Arb must be told which differences are integers: it cannot see that in balls.
    differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    integers = {key: as_integer(each) is not None for key, each in differences.items()}
    return in_plane("hypgeom_2f1", z, a, b, c, **integers)


RULES = (
    Rule("zeta(s, a)", _zeta, 250),
    Rule("polylog(s, z)", lambda s, z: in_plane("polylog", z, s), 250, z="polylog(s - 1, z)/z"),
    Rule("lambertw(z, k)", _lambertw, 30, z="1/(z + exp(this))"),
    Rule("hyp1f1(a, b, z)", _hyp1f1, 80, z="a/b*hyp1f1(a + 1, b + 1, z)"),
    Rule("hyp2f1(a, b, c, z)", _hyp2f1, 250, z="a*b/c*hyp2f1(a + 1, b + 1, c + 1, z)"),
)
