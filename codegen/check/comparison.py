"""A generated module's values beside the reference's, which shares no numerical code with it."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from types import ModuleType
from typing import Any

import mpmath
import numpy as np

from ogive.codegen.check.cases import Point, Values
from ogive.codegen.emit.printer import identifier
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.runtime.arithmetic import tiers
from ogive.verification.evaluation.reference import BITS, Reference
from ogive.verification.numerics.outcomes import NoValue

TOLERANCE = 1e-12
# An error may also be this many times what rounding the arguments would cause.
CONDITION_FACTOR = 16

POINTWISE = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard")

_OPPOSITE = {"cdf": "sf", "logcdf": "sf", "sf": "cdf", "logsf": "cdf"}
# A density whose integral is this near to 1 is taken to have no other.
_WHOLE = 1e-17
_FEW_BITS = 60

# An error this large may come from a jump that lies between two doubles.
_LEAP = 1e-9
_STEP = 2.0**-40
_SMALLEST, _LARGEST = sys.float_info.min, sys.float_info.max

# The true value at an x and parameters.
Truth = Callable[[Any, Values], mpmath.mpf]


@dataclass(frozen=True)
class Trial:
    """`error` is relative, and shrunk by the allowance for conditioning where it needs that."""

    function: str
    x: Any
    values: Values
    found: float
    true: float
    error: float

    @property
    def passes(self) -> bool:
        return self.error <= TOLERANCE

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        return f"{self.function} at {self.x} ({values}) is {self.found!r}, not {self.true!r}"


class Comparison:
    """Points at which the reference cannot vouch for a value give no trial, and are counted.

    Where its values are costly, it is asked for 18 digits and not for 25.
    """

    def __init__(
        self, parameters: Parameters, module: ModuleType, *, is_costly: bool = False
    ) -> None:
        self.parameters, self.module = parameters, module
        self.bits = _FEW_BITS if is_costly else BITS
        self.reference = Reference(parameters.definition, self.bits)
        self.is_discrete, self.unvouched = parameters.definition.is_discrete, 0
        self._known: dict[tuple[Any, ...], mpmath.mpf] = {}

    def pointwise(self, name: str, xs: Sequence[Any], values: Values) -> Iterator[Trial]:
        columns = np.array(xs, dtype=float).reshape(len(xs), -1).T
        together = quietly(getattr(self.module, name), *columns, *values.values())
        for position, x in enumerate(xs):
            # Alone, a point may take another route than it does among points in the far tails.
            alone = quietly(getattr(self.module, name), *columns[:, position], *values.values())
            found = {float(together[position]), float(alone)}
            yield from self._trial(name, partial(self._value, name), x, values, found)

    def derivatives(
        self, x: float, values: Values, *, observed: bool, left: bool = False
    ) -> Iterator[Trial]:
        """A value that is not `observed` is censored on the right, or else on the `left`."""
        marks = {"event": observed, identifier("left_censored", self.module.PARAMETERS): left}
        _, score, hessian = quietly(
            self.module.loglik_score_hessian, [x], *values.values(), **marks
        )
        entries = _entries(self.parameters, values)
        found: dict[tuple[Any, ...], float] = {
            (entry,): score[i] for i, entry in enumerate(entries)
        }
        for i, j in combinations_with_replacement(range(len(entries)), 2):
            found[entries[i], entries[j]] = hessian[i, j]
        name, logarithm = ("observed", "logpdf") if observed else ("censored", "logsf")
        name, logarithm = ("left_censored", "logcdf") if left else (name, logarithm)
        for by, value in found.items():
            truth = partial(self.reference.derivative, logarithm, by)
            yield from self._trial(name, truth, x, values, {float(value)})

    def quantile(self, point: Point, values: Values) -> Iterator[Trial]:
        """The reference must cross the mass beside the point, or be a short step from doing so."""
        if point.inverse is None:
            return
        failure = Trial(point.inverse, point.mass, values, point.x, math.nan, math.inf)
        if math.isnan(point.x):
            yield failure
            return
        tail, sign = ("logcdf", 1) if point.inverse == "ppf" else ("logsf", -1)

        def truth(mass: float, at: Values) -> mpmath.mpf:
            level = self._value(tail, point.x, at)
            slope = mpmath.exp(self._value("logpdf", point.x, at) - level)
            return point.x + sign * (mpmath.log(mass) - level) / slope

        low, high = map(float, self.module.support(*values.values()))
        trials = []
        if low < point.x < high and not self.is_discrete:
            trials = [*self._trial(point.inverse, truth, point.mass, values, {point.x})]
        # At an atom, at a cusp or at an end, a step of Newton's says nothing.
        if not (trials and trials[0].passes):
            with suppress(NoValue), mpmath.workdps(30):
                before, after = (
                    sign * (self._level(tail, x, values) - mpmath.log(point.mass))
                    for x in self._beside(point.x)
                )
                is_crossed = before <= TOLERANCE and after >= -TOLERANCE
                trials = [replace(failure, true=point.x, error=0)] if is_crossed else trials
                trials = trials or [failure]
        yield from trials

    def _beside(self, x: float) -> tuple[float, float]:
        if math.isinf(x):
            return (_LARGEST, x) if x > 0 else (x, -_LARGEST)
        if self.is_discrete and abs(x) * TOLERANCE < 1:
            return x - 1, x
        reach = max(abs(x) * TOLERANCE, _SMALLEST)
        return x - reach, min(x + reach, _LARGEST)

    def _level(self, tail: str, x: float, values: Values) -> mpmath.mpf:
        """The logarithm of a tail, inside the support or not."""
        low, high = map(float, self.module.support(*values.values()))
        x = float(np.floor(x)) if self.is_discrete else x
        if low < x < high or (self.is_discrete and math.isfinite(x) and low == x < high):
            return self._value(tail, x, values)
        return mpmath.mpf(0 if (x >= high) == (tail == "logcdf") else "-inf")

    def _value(self, name: str, x: Any, values: Values) -> mpmath.mpf:
        key = (name, x, *values.values())
        if key not in self._known:
            derived = None if self.is_discrete else self._from_others(name, x, values)
            self._known[key] = derived or self.reference.value(name, x, values)
        return self._known[key]

    def _from_others(self, name: str, x: Any, values: Values) -> mpmath.mpf | None:
        """A function that follows from the tails, where it keeps 16 digits or more."""
        with mpmath.workdps(30):
            if name == "hazard" and (sf := self._value("sf", x, values)):
                return self._value("pdf", x, values) / sf
            if name in _OPPOSITE and (other := self._smaller_tail(_OPPOSITE[name], x, values)):
                return mpmath.log1p(-other) if name.startswith("log") else 1 - other
            if name in ("logcdf", "logsf"):
                tail = self._value(name.removeprefix("log"), x, values)
                room = max(1e-5, 2.0 ** (54 - self.bits))
                return mpmath.log(tail) if 0 < tail < 1 - room else None
        return None

    def _smaller_tail(self, name: str, x: Any, values: Values) -> mpmath.mpf | None:
        """Where a density adds up to 1, one quadrature serves for both tails."""
        if self.parameters.definition.kind != "pdf":
            return None
        if not quietly(getattr(self.module, name), x, *values.values()) < 0.4:
            return None
        if (key := (name, x, *values.values())) not in self._known:
            self._known[key] = self.reference.value(name, x, values)
        tail, whole = self._known[key], ("whole", *values.values())
        if whole not in self._known:
            self._known[whole] = tail + self.reference.value(_OPPOSITE[name], x, values)
        return tail if tail < 0.5 and abs(self._known[whole] - 1) < _WHOLE else None

    def _trial(
        self, name: str, truth: Truth, x: Any, values: Values, found: set[float]
    ) -> Iterator[Trial]:
        with mpmath.workdps(30):
            try:
                true = truth(x, values)
            except NoValue:
                self.unvouched += 1
                return
            error, worst = max((_relative_error(each, true), each) for each in found)
            if (
                error > _LEAP
                and name in POINTWISE
                and isinstance(x, float)
                and not self.is_discrete
            ):
                error = min(error, _error_beside(truth, x, values, found))
            # A discrete law is held to the tolerance itself, whatever its condition.
            if TOLERANCE < error < math.inf and not (self.is_discrete and name in POINTWISE):
                rounding = CONDITION_FACTOR * _condition(truth, x, values) * sys.float_info.epsilon
                error /= max(1.0, rounding / TOLERANCE)
        yield Trial(name, x, values, worst, float(true), error)


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """A value that comes with a warning is NaN, which the comparison reports itself."""
    with tiers.silenced():
        return function(*arguments, **options)


def _entries(parameters: Parameters, values: Values) -> list[Any]:
    entries: list[Any] = []
    for name, kind in zip(parameters.names, parameters.kinds, strict=True):
        if kind == "vector":
            entries += [(name, k) for k in range(1, len(values[name]) + 1)]
        elif kind == "real":
            entries.append(name)
    return entries


def _relative_error(found: float, true: mpmath.mpf) -> float:
    if found == float(true):
        return 0.0
    if not math.isfinite(found):
        return math.inf
    return float(abs(found - true) / max(abs(true), _SMALLEST))


def _error_beside(truth: Truth, x: float, values: Values, found: set[float]) -> float:
    """The least error against a neighbouring double, since a module puts 3/10 at the double 0.3."""
    errors = [math.inf]
    for way in (-math.inf, math.inf):
        with suppress(NoValue):
            true = truth(math.nextafter(x, way), values)
            errors.append(max(_relative_error(each, true) for each in found))
    return min(errors)


def _condition(truth: Truth, x: Any, values: Values) -> float:
    """The largest relative change of the value for a relative change of one argument."""
    moved = [(each, values) for each in _nudges(x)]
    moved += [(x, values | {name: each}) for name in values for each in _nudges(values[name])]
    true, changes = truth(x, values), [0.0]
    for arguments in moved:
        try:
            changes.append(float(abs(truth(*arguments) - true) / max(abs(true), _SMALLEST)))
        except NoValue:
            continue
    return max(changes) / _STEP


def _nudges(value: Any) -> list[Any]:
    if isinstance(value, tuple):
        return [(*value[:k], *_nudges(each), *value[k + 1 :]) for k, each in enumerate(value)]
    return [] if isinstance(value, int) else [value * (1 - _STEP)]
