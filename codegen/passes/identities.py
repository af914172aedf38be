"""What no algebra here can show of a constant, such as that weights add up to 1, by trial."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.expressions import ACCUMULATIONS, Expr, contains, terms, walk
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record
from ogive.codegen.emit import printer
from ogive.codegen.passes import schedule
from ogive.codegen.passes.context import Setting
from ogive.codegen.passes.probes import trial_points
from ogive.codegen.passes.routines import FullLowering
from ogive.codegen.runtime.arithmetic import multiprecision
from ogive.codegen.runtime.arithmetic.tracked import BITS, TRACKED, Bounded
from ogive.derivations.papers.definitions import Definition
from ogive.verification.numerics.balls import as_fraction

# Among these alone, the algebra finds what identities there are.
_ALGEBRAIC = ("number", "symbol", "element", "length", "pi", "inf", "sum", "product", "exp")
_BITS = 512
# Balls take too long over a quadrature or a series, so those must agree to this in long floats.
_AGREEMENT = 2.0 ** (14 - BITS)


class Identities:
    """`names` are the parameters that kernels take, on which `ranges` hold."""

    def __init__(self, definition: Definition, names: Sequence[str], ranges: Ranges) -> None:
        self.definition, self.names, self.ranges = definition, names, ranges
        self.is_zero: Callable[[Expr], bool] = cache(self._is_zero)
        self.converges: Callable[[Expr], bool | None] = cache(self._converges)

    def _is_zero(self, expr: Expr) -> bool:
        if polynomials.is_zero(expr):
            return True
        kernel = self._kernel(expr, *terms(expr)) if self._is_for_trial(expr) else None
        if kernel is None:
            return False
        for total, *parts in self._bounded(kernel):
            scale = max(abs(each.value) for each in parts)
            if not abs(total.value) <= total.error < _AGREEMENT * max(scale, 1):
                return False
        if contains(expr, *ACCUMULATIONS):
            return True
        xp = multiprecision.Multiprecision(_BITS)
        return not any(
            multiprecision.balls(xp, kernel, values)[0].sign for values in self._trials()
        )

    def is_ever_nonzero(self, expr: Expr) -> bool:
        kernel = self._kernel(expr)
        return any(
            abs(each.value) > each.error for (each,) in (self._bounded(kernel) if kernel else ())
        )

    def is_usually(self, expr: Expr, other: Expr) -> bool:
        """Whether two are equal at several trials, tame or wild, and plainly unequal at none."""
        kernel, trials = self._kernel(expr, other), self._trials(wild=True)
        if kernel is None:
            return False
        with np.errstate(all="ignore"):
            found, true = kernel(TRACKED, *map(TRACKED.number, np.array(trials).T))
            miss = found - true
            is_near = abs(miss.value) + miss.error < 1e-9 * abs(true.value)
            is_far = abs(miss.value) > 2 * miss.error
        return bool(np.count_nonzero(is_near) >= 3 and not np.any(is_far))

    def _is_for_trial(self, expr: Expr) -> bool:
        # A switch on the parameters could make it zero at the trials alone.
        tests = (each.args[0] for each in walk(expr) if each.op == "switch")
        if any(test.free <= {*self.names} for test in tests):
            return False
        if contains(expr, "total", *ACCUMULATIONS):
            return True
        ops = {each.op for each in walk(expr)}
        return not (any(record(op).saturates for op in ops) or ops.issubset(_ALGEBRAIC))

    def _converges(self, expr: Expr) -> bool | None:
        """Whether an integral or a sum has a value at every trial, or at none."""
        kernel = self._kernel(expr)
        results = self._bounded(kernel) if kernel else ()
        found = {bool(each.error < 1e-6 * max(abs(each.value), 1)) for (each,) in results}
        return found.pop() if len(found) == 1 else None

    def _bounded(self, kernel: Callable[..., Any]) -> Iterator[list[Bounded]]:
        for values in self._trials():
            with np.errstate(all="ignore"):
                found = kernel(TRACKED, *map(TRACKED.number, values))
            yield [TRACKED.rearrange(each, lambda array: array.flat[0]) for each in found]

    def _trials(self, *, wild: bool = False) -> list[list[Any]]:
        def floats(value: Any) -> Any:
            return (
                tuple(map(floats, value)) if isinstance(value, tuple) else float(as_fraction(value))
            )

        points = trial_points(self.definition, wild=wild)
        return [[floats(point[name]) for name in self.names] for point in points]

    def _kernel(self, *constants: Expr) -> Callable[..., Any] | None:
        if not (all(each.free <= {*self.names} for each in constants) and self._trials()):
            return None
        lower = FullLowering([], self.ranges, self)
        setting = Setting(frozenset(), self.ranges, guards_constants=False, guards_arrays=False)
        steps = schedule.tuple_steps([*map(lower.routines_only, constants)], setting)
        names = {name: f"v{k}" for k, name in enumerate(self.names)}
        scope: dict[str, Any] = {"Any": Any, "Arithmetic": Any, "inf": math.inf}
        exec("\n".join(printer.kernel("constant", steps, names, setting)), scope)
        return scope["constant"]
