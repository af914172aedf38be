"""What no algebra here can show of a constant, such as that weights add up to 1, by trial."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from ogive.codegen import polynomials, printer, schedule
from ogive.codegen.algebra import Expr, terms, walk
from ogive.codegen.ranges import Ranges
from ogive.codegen.routines import FullLowering
from ogive.codegen.runtime import precise
from ogive.codegen.runtime.tracked import TRACKED
from ogive.codegen.setting import Setting
from ogive.codegen.trials import trial_points
from ogive.derivations.definitions import Definition
from ogive.verification.arithmetic import as_fraction

# Among these alone, the algebra finds what identities there are.
_ALGEBRAIC = ("number", "symbol", "element", "length", "pi", "inf", "sum", "product", "exp")
_BITS = 128


class Identities:
    """`names` are the parameters that kernels take, on which `ranges` hold."""

    def __init__(self, definition: Definition, names: Sequence[str], ranges: Ranges) -> None:
        self.definition, self.names, self.ranges = definition, names, ranges
        self.is_zero: Callable[[Expr], bool] = cache(self._is_zero)
        self.converges: Callable[[Expr], bool | None] = cache(self._converges)

    def _is_zero(self, expr: Expr) -> bool:
        if polynomials.is_zero(expr):
            return True
        # A switch on the parameters could make it zero at the trials alone.
        tests = (each.args[0] for each in walk(expr) if each.op == "switch")
        if all(each.op in _ALGEBRAIC for each in walk(expr)) or any(
            test.free <= {*self.names} for test in tests
        ):
            return False
        kernel = self._kernel(expr, *terms(expr))
        if kernel is None or any(abs(v) > e for v, e in self._bounded(kernel)):
            return False
        xp = precise.Precise(_BITS)
        for values in self._trials():
            total, *parts = precise.balls(xp, kernel, values)
            scale = max(0, *(part.top for part in parts))
            if total.sign or not total.top < scale - xp.bits / 2 < math.inf:
                return False
        return True

    def _converges(self, expr: Expr) -> bool | None:
        """Whether an integral or a sum has a value at every trial, or at none."""
        kernel = self._kernel(expr)
        found = (
            {bool(e < 1e-6 * max(abs(v), 1)) for v, e in self._bounded(kernel)} if kernel else ()
        )
        return next(iter(found)) if len(found) == 1 else None

    def _bounded(self, kernel: Callable[..., Any]) -> Iterator[tuple[Any, Any]]:
        for values in self._trials():
            with np.errstate(all="ignore"):
                found = TRACKED.number(kernel(TRACKED, *map(TRACKED.number, values))[0])
            yield np.ravel(found.value)[0], np.ravel(found.error)[0]

    def _trials(self) -> list[list[Any]]:
        def floats(value: Any) -> Any:
            return (
                tuple(map(floats, value)) if isinstance(value, tuple) else float(as_fraction(value))
            )

        points = trial_points(self.definition, wild=False)
        return [[floats(point[name]) for name in self.names] for point in points]

    def _kernel(self, *constants: Expr) -> Callable[..., Any] | None:
        if not (all(each.free <= {*self.names} for each in constants) and self._trials()):
            return None
        lower = FullLowering([], self.ranges, self)
        setting = Setting(frozenset(), self.ranges, guards_constants=False, guards_arrays=False)
        steps = schedule.tuple_steps([*map(lower.routines_only, constants)], setting)
        names = {name: f"v{k}" for k, name in enumerate(self.names)}
        scope: dict[str, Any] = {"Any": Any, "inf": math.inf}
        exec("\n".join(printer.kernel("constant", steps, names, setting)), scope)
        return scope["constant"]
