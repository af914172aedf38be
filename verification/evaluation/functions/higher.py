"""Zeta functions and their kin, Lambert's function, hypergeometric functions and polynomials."""

from functools import partial

from flint import acb, fmpq

from ogive.verification.evaluation.functions.borrowed import borrowed
from ogive.verification.evaluation.functions.rule import (
    Rule,
    in_plane,
    is_pole,
    moderate,
    off_pole,
    real_if_so,
)
from ogive.verification.numerics.balls import Number, as_integer, ball
from ogive.verification.numerics.outcomes import Singular, Unresolved

_QUICK = fmpq(63, 64)  # up to here Arb sums a series whose radius is 1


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


def _hyper(above: tuple[Number, ...], below: tuple[Number, ...], z: Number) -> Number:
    if (len(above), len(below)) == (2, 1):
        return _hyp2f1(above[0], above[1], below[0], z)
    ends = any(is_pole(each) for each in above)
    if ends or len(above) <= len(below) or (len(above) == len(below) + 1 and abs(z) < _QUICK):
        upper, lower = ([acb(each) for each in moderate(*side)] for side in (above, below))
        return real_if_so(acb(ball(z)).hypgeom(upper, lower))
    if len(above) > len(below) + 1:
        raise Unresolved("a hypergeometric series has too many upper parameters to converge")
    return borrowed("hyper", above, below, z)


def _lerchphi(z: Number, s: Number, a: Number) -> Number:
    return _zeta(s, a) if z == 1 else in_plane("lerch_phi", z, s, off_pole(a, "lerchphi"))


RULES = (
    Rule("zeta(s, a)", _zeta, 250),
    Rule("polylog(s, z)", lambda s, z: in_plane("polylog", z, s), 250, z="polylog(s - 1, z)/z"),
    Rule("lambertw(z, k)", _lambertw, 30, z="1/(z + exp(this))"),
    Rule("hyp1f1(a, b, z)", _hyp1f1, 80, z="a/b*hyp1f1(a + 1, b + 1, z)"),
    Rule("hyp2f1(a, b, c, z)", _hyp2f1, 250, z="a*b/c*hyp2f1(a + 1, b + 1, c + 1, z)"),
    Rule("hyper(a, b, z)", _hyper, 250),
    Rule("meijerg(a, b, z)", partial(borrowed, "meijerg"), 8000),
    Rule(
        "hyperu(a, b, z)",
        lambda a, b, z: in_plane("hypgeom_u", z, a, b),
        250,
        z="-a*hyperu(a + 1, b + 1, z)",
    ),
    Rule("lerchphi(z, s, a)", _lerchphi, 1000, a="-s*lerchphi(z, s + 1, a)"),
    Rule(
        "laguerre(n, a, z)",
        lambda n, a, z: in_plane("laguerre_l", z, n, a),
        80,
        z="if(n = 0, 0, -laguerre(n - 1, a + 1, z))",
    ),
    Rule("hermite(n, z)", lambda n, z: in_plane("hermite_h", z, n), 80, z="2*n*hermite(n - 1, z)"),
)
