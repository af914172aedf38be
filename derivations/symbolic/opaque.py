"""Functions that SymPy does not have, with only their derivatives and values known to it."""

from collections.abc import Callable
from functools import cache
from types import new_class
from typing import Any, ClassVar

import mpmath
import sympy
from sympy import Expr
from sympy.core.function import ArgumentIndexError

# The derivative of a call by its argument at a position from 0, if it has a formula.
Slope = Callable[[Expr, int], Expr | None]


class Opaque(sympy.Function):
    """It is printed by its `spelling`, with its first `shown` arguments, or else with them all."""

    is_commutative = True
    spelling: ClassVar[str]
    shown: ClassVar[int | None]
    slope: ClassVar[Slope]
    value: ClassVar[Callable[..., Any] | None]

    def fdiff(self, argindex: int = 1) -> Expr:
        slope = type(self).slope(self, argindex - 1)
        if slope is None:
            raise ArgumentIndexError(self, argindex)
        return slope

    def _eval_evalf(self, prec: int) -> Expr | None:
        value = type(self).value
        if value is None or not all(each.is_comparable for each in self.args):
            return None
        with mpmath.workprec(prec + 10):
            try:
                found = value(*(each._to_mpmath(prec + 10) for each in self.args))
            except (ArithmeticError, ValueError):
                return None
            return Expr._from_mpmath(mpmath.mpmathify(found), prec)


def opaque(
    spelling: str,
    slope: Slope = lambda *_: None,
    value: Callable[..., Any] | None = None,
    shown: int | None = None,
    **facts: bool,
) -> type[Opaque]:
    members = {"spelling": spelling, "slope": slope, "value": value, "shown": shown}
    members |= {f"is_{fact}": truth for fact, truth in facts.items()}
    return new_class(spelling, (Opaque,), exec_body=lambda body: body.update(members))


class Baseline:
    """A general baseline's functions. Numerical trials of a formula take a logistic law for it."""

    def __init__(self, name: str) -> None:
        self.pdf = opaque(
            f"{name}.pdf", value=lambda x: mpmath.sech((x - 1) / 2) ** 2 / 4, positive=True
        )
        self.cdf = opaque(
            f"{name}.cdf",
            lambda call, _: self.pdf(*call.args),
            lambda x: mpmath.sigmoid(x - 1),
            positive=True,
        )
        self.quantile = opaque(
            f"{name}.quantile",
            lambda call, _: 1 / self.pdf(call),
            lambda p: 1 + mpmath.log(p / (1 - p)),
        )


baseline = cache(Baseline)


def baseline_of(expr: Expr) -> Baseline | None:
    """The baseline of which `expr` is the CDF at some point."""
    name, _, role = getattr(expr, "spelling", "").partition(".")
    return baseline(name) if role == "cdf" else None
