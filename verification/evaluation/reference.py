"""Reference values of a distribution, from its definition alone, as mpmath numbers."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath

from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader
from ogive.derivations.language.tree import Node, call, symbol
from ogive.derivations.papers.definitions import Definition
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_mpf,
    exact,
    finite,
    magnitude,
    may_be_zero,
    real,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Imprecise

BITS = 84  # 25 digits
_WORK = 5e6
_ENOUGH_FOR_ZERO, _MOST_PRECISION = 2**12, 2**15

# A vector's entry is (name, position from 1).
Parameter = str | tuple[str, int]


class Reference:
    """Each value is good to these `bits`; where that cannot be vouched for, NoValue is raised."""

    def __init__(self, definition: Definition, bits: int = BITS) -> None:
        self.definition, self.bits = definition, bits

    def value(self, quantity: str, x: Any, parameters: Mapping[str, Any]) -> mpmath.mpf:
        """A pointwise quantity inside the support, its logarithm, `quantile` or `isf`."""
        return self.derivative(quantity, (), x, parameters)

    def derivative(
        self, quantity: str, by: Sequence[Parameter], x: Any, parameters: Mapping[str, Any]
    ) -> mpmath.mpf:
        """A derivative by parameters. One too small to tell from zero, below 1e-1000, is zero."""
        values = {name: _exactly(value) for name, value in parameters.items()}
        for parameter in self.definition.parameters:
            if parameter.length and parameter.length.op == "symbol":
                values.setdefault(parameter.length.label, len(values[parameter.name]))
        point = x if self.definition.is_joint else (x,)
        values.update(zip(self.definition.variables, map(_exactly, point), strict=True))
        formula = _formula(self.definition, quantity, tuple(by))
        # A derivative that is exactly zero would otherwise be chased to the very last precision.
        for most in (_ENOUGH_FOR_ZERO, _MOST_PRECISION) if by else (_MOST_PRECISION,):
            try:
                value = real(finite(evaluate(formula, values, Effort(self.bits + 16, _WORK), most)))
            except Imprecise:
                continue
            if by and may_be_zero(value) and magnitude(value) < -3322:
                return mpmath.mpf(0)
            if accuracy(value) >= self.bits:
                return as_mpf(value)
        raise Imprecise(
            f"the {quantity} cannot be computed to {int(0.301 * self.bits)} digits here"
        )


@cache
def _formula(definition: Definition, quantity: str, by: tuple[Parameter, ...]) -> Node:
    name, support = definition.variables[0], definition.support
    if quantity in ("quantile", "isf"):
        rising, level = definition.formula("cdf"), symbol(name)
        if quantity == "isf":
            rising, level = definition.formula("cumhazard"), tree.negate(call("log", level))
        formula = tree.bind("root", name, rising, level, support.lower, support.upper)
    elif quantity.startswith("log"):
        formula = call("log", definition.formula(quantity.removeprefix("log")))
    else:
        formula = definition.formula(quantity)
    for parameter in by:
        if isinstance(parameter, str):
            formula = Reader.differentiate(formula, symbol(parameter))
        else:
            entry = call("element", symbol(parameter[0]), tree.number(parameter[1]))
            formula = Reader.differentiate(formula, entry)
    return formula


def _exactly(value: Any) -> Number:
    if hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0:
        return tuple(map(_exactly, value))
    return exact(value if isinstance(value, int | Fraction) else float(value))
