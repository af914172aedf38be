"""Values that Arb cannot give, from mpmath, with an error bound from a second, finer run."""

from collections.abc import Iterator
from typing import Any

import mpmath
from flint import acb, ctx

from ogive.verification.evaluation.functions.rule import real_if_so
from ogive.verification.numerics import balls
from ogive.verification.numerics.balls import Number, accuracy, ball, magnitude, real, widened
from ogive.verification.numerics.outcomes import Imprecise, Unresolved

# mpmath cannot be interrupted, so it is given only moderate numbers and precisions.
_MOST_BITS, _FINER = 260, 30
_LARGEST_PARAMETER, _LARGEST_ARGUMENT = 8, 400  # as powers of 2


def borrowed(name: str, *arguments: Any) -> Number:
    """mpmath's function of this name, for real numbers and nested tuples of them."""
    *parameters, z = (ball(real(each)) for each in _leaves(arguments))
    if any(magnitude(each) > _LARGEST_PARAMETER for each in parameters):
        raise Unresolved("a special function has too large a parameter")
    if z != 0 and abs(magnitude(z)) > _LARGEST_ARGUMENT:
        raise Unresolved("a special function has too extreme an argument")
    if min(map(accuracy, (*parameters, z))) < 40:
        raise Imprecise("the arguments of a special function are too rough")
    bits = min(ctx.prec, _MOST_BITS)
    # The second run takes each argument at the end of its ball, and so sees their errors too.
    rough = _value(name, arguments, bits, at_end=False)
    fine = _value(name, arguments, bits + _FINER, at_end=True)
    error = max(magnitude(fine - rough) + 8, magnitude(fine) - bits + 8)
    return widened(real_if_so(fine), error)


def _leaves(value: Any) -> Iterator[Number]:
    if isinstance(value, tuple):
        yield from (leaf for each in value for leaf in _leaves(each))
    else:
        yield value


def _value(name: str, arguments: tuple[Any, ...], bits: int, *, at_end: bool) -> acb:
    def converted(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(converted, value))
        if balls.is_exact(value):  # so that mpmath sees which differences are integers
            return mpmath.mp.mpq(int(value.numerator), int(value.denominator))
        return balls.as_mpf(real(value).upper() if at_end else real(value))

    with mpmath.workprec(bits):
        *parameters, z = converted(arguments)
        try:
            value = mpmath.mpc(getattr(mpmath, name)(*parameters, mpmath.mpmathify(z)))
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            raise Unresolved(f"{name} cannot be computed here") from None
        if not mpmath.isfinite(value):
            raise Unresolved(f"{name} cannot be computed here")
        return acb(balls.from_mpf(value.real), balls.from_mpf(value.imag))
