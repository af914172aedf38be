"""The functions of x of a law on the integers. Its `pdf` is its mass."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from math import inf
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import DOUBLES, Doubles
from ..arithmetic.haste import HURRIED, RAISING
from ..arithmetic.long_doubles import HURRIED_DOUBLES, LONG
from ..arithmetic.protocol import Kernel, Number
from ..arithmetic.tiers import Arguments, Plan, take
from ..arithmetic.unguarded import UNGUARDED
from . import windows
from .family import Family
from .forms import Forms
from .masses import LOG_FAINT
from .model import is_one_set
from .plans import DENSITIES, Plans
from .pointwise import OUTSIDE

REMEMBERED = 8
# A run of integers is worked out whole if it is no longer than this, beside two for each value.
_SHORT_RUN, _ROUND = 128, 16
_MASSES, _EXACT = ("pdf", "logpdf"), 2.0**52
NEARLY_ALL = -0.01
_ANYWHERE = (-inf, inf)

# The least and the greatest of some integers, and how many there are.
Span = tuple[float, float, int]


class DiscreteValues(Family):
    """`first` and `last` have the kernels for the two ends, which are often cases of their own.

    The kernel named `hazard` gives pmf/sf.
    """

    has_density = False

    def __init__(
        self,
        forms: Forms,
        *,
        first: Forms | None = None,
        last: Forms | None = None,
        **options: Any,
    ) -> None:
        super().__init__(forms, **options)
        self._at_ends = [
            Plans(each, {}, self.kinds, self.plans.distrusted) if each else None
            for each in (first, last)
        ]
        self._plain = {}
        self._runs = lru_cache(REMEMBERED)(self._new_run)
        self._windows = lru_cache(REMEMBERED)(self._new_window)

    def ends(self, parameters: Arguments) -> tuple[Any, Any]:
        """The least integer and the greatest."""
        low, high = super().ends(parameters)
        if type(low) is int and (type(high) is int or high is inf):
            return float(low), float(high)
        return np.ceil(low) + 0.0, np.floor(high) + 0.0

    def _if_plain(self, function: Kernel, key: Any, x: Any, parameters: Any) -> Any:
        """What `function(key, x, parameters)` gives in a short call, or None."""
        if self._xp is not DOUBLES:
            return None

        def kernel(_: Doubles, x: np.ndarray, *parameters: Any) -> Any:
            return function(key, x, parameters)

        return RAISING[HURRIED.get()].copy().run(self._plain_call, kernel, x, parameters, _ANYWHERE)

    def evaluate(self, name: str, x: Any, *parameters: Any) -> Any:
        values = self._if_plain(self._looked_up, name, x, parameters) if name in OUTSIDE else None
        return super().evaluate(name, x, *parameters) if values is None else values

    def _values(self, name: str, arguments: Arguments) -> Any:
        x, *parameters = arguments
        values = self._looked_up(name, x, parameters) if is_one_set(parameters) and len(x) else None
        return self._one_by_one(name, x, parameters) if values is None else values

    def _looked_up(self, name: str, x: np.ndarray, parameters: Arguments) -> np.ndarray | None:
        ends, k = self.ends(parameters), np.floor(x)
        first, last = k.item(k.argmin()), k.item(k.argmax())
        low, high = max(ends[0], -_EXACT), min(ends[1] - (name not in _MASSES), _EXACT)
        if not low <= first <= last <= high or (name in DENSITIES and np.count_nonzero(k != x)):
            return None
        if name == "hazard":
            return None
        span = first, last, len(k)
        if (run := self._on_a_run(name, span, ends, parameters)) is not None:
            return run.take((k - first).astype(np.intp))
        if not (_is_scattered(span) and (name in _MASSES or getattr(self.plans.forms, name))):
            return None
        rising = np.sort(k)
        values = self._at_once(name, rising, ends, parameters, _floats())
        return None if values is None else values.take(rising.searchsorted(k))

    @np.errstate(all="ignore")
    def _one_by_one(self, name: str, x: np.ndarray, parameters: Arguments) -> np.ndarray:
        (low, high), k = self.ends(parameters), np.floor(x)
        values = np.where(k < low, OUTSIDE[name][0], OUTSIDE[name][1])
        values[k == -np.inf], values[np.isnan(x)] = OUTSIDE[name][0], np.nan
        inside = (low <= k) & (k < high) & np.isfinite(k)
        if name in DENSITIES:
            values[inside] = OUTSIDE[name][0]
            inside = (x == k) & (low <= k) & (k <= high) & np.isfinite(k)
        if name == "hazard":
            values[inside & (k == high)] = 1
            inside &= k < high
        if inside.any():
            values[inside] = _once_each(partial(self._inner, name), take([k, *parameters], inside))
        return values

    def _on_a_run(
        self, name: str, span: Span, ends: Any, parameters: Arguments
    ) -> np.ndarray | None:
        """At the integers from the first of some values to the last or beyond, if that is quick."""
        if _is_scattered(span):
            return None
        first, last, _ = span
        # A run between round numbers is likely to serve another call too.
        start = max(first - first % _ROUND, ends[0])
        stop = min(last - last % _ROUND + _ROUND, ends[1] + (name in _MASSES))
        values = self._runs(name, start, stop, ends, tuple(parameters), _floats())
        return None if values is None else values[int(first - start) :]

    def _new_run(self, name: str, start: float, stop: float, *setting: Any) -> np.ndarray | None:
        return self._at_once(name, np.arange(start, stop), *setting)

    def _at_once(
        self, name: str, k: np.ndarray, ends: Any, parameters: Arguments, xp: Doubles
    ) -> np.ndarray | None:
        """At rising integers, unless floats cannot vouch for them all."""
        try:
            values = self._in_floats(xp, "logpdf" if name == "pdf" else name, ends, parameters, k)
            if name == "pdf":
                return DOUBLES.fading(values)
        except FloatingPointError:
            return None
        return None if name == "logpdf" and values.item(values.argmax()) > NEARLY_ALL else values

    @np.errstate(all="raise")
    def _in_floats(
        self, xp: Doubles, name: str, ends: Any, parameters: Arguments, k: np.ndarray
    ) -> np.ndarray:
        """One kernel at rising integers of the support, with no second try."""
        if self.plans.distrusted or (self.loops and len(k) > self.block_length(parameters)):
            raise FloatingPointError("this needs error bounds, or shorter blocks")
        (first, last), values, start, stop = self._at_ends, np.empty(len(k)), 0, len(k)
        if first and k[0] == ends[0]:
            start = int(k.searchsorted(ends[0], "right"))
            values[:start] = xp.run(getattr(first.forms, name), [np.float64(ends[0]), *parameters])
        if last and k[-1] == ends[1] and start < stop:
            stop = int(k.searchsorted(ends[1]))
            values[stop:] = xp.run(getattr(last.forms, name), [np.float64(ends[1]), *parameters])
        if start < stop:
            kernel = getattr(self.plans.forms, name)
            values[start:stop] = xp.run(kernel, [k[start:stop], *parameters])
        return values

    def _window(self, parameters: Arguments) -> windows.Window | None:
        return self._windows(tuple(parameters), tiers.HURRIED.get())

    def _new_window(self, parameters: Arguments, _is_hurried: bool) -> windows.Window | None:
        ends = self.ends(parameters)
        try:
            return self._window_between(ends, parameters) if abs(ends[0]) < _EXACT else None
        except FloatingPointError:
            return None

    @np.errstate(all="ignore")
    def _window_between(self, ends: Any, parameters: Arguments) -> windows.Window | None:
        cdf, sf = (partial(self._in_floats, LONG, name, ends, parameters) for name in ("cdf", "sf"))
        return windows.of_tails(cdf, sf, partial(self._roughly, "sf", parameters), *ends)

    def _roughly(self, name: str, parameters: Arguments, k: np.ndarray) -> np.ndarray:
        return UNGUARDED.run(getattr(self.plans.forms, name), [k, *parameters])

    def _inner(self, name: str, arguments: Arguments) -> np.ndarray:
        """At integers of the support, which for all but the masses are not the greatest."""
        if name == "pdf":
            return np.exp(self._log_masses(arguments))
        if name == "logpdf":
            return self._to_all_digits(self._log_masses(arguments), arguments)
        return self._from_tails(name, arguments)

    def _from_tails(self, name: str, arguments: Arguments) -> np.ndarray:
        values = self._by_region(lambda plans: plans.pointwise[name], arguments)
        return 1 / (1 + 1 / values) if name == "hazard" else values

    def _log_masses(self, arguments: Arguments, *, quiet: bool = False) -> np.ndarray:
        """With a small absolute error, as far down as exp() has a value."""
        return self._shifted_logs(arguments, 0.0, quiet=quiet)

    def _shifted_logs(self, arguments: Arguments, shift: float, *, quiet: bool) -> np.ndarray:
        def plan(plans: Plans) -> Plan:
            return replace(in_absolute_terms(plans.pointwise["logpdf"], shift), quiet=quiet)

        return self._by_region(plan, arguments)

    def _to_all_digits(self, logs: np.ndarray, arguments: Arguments) -> np.ndarray:
        """The logarithm of a mass near 1 is small, so its absolute error must be smaller."""
        for index in () if tiers.HURRIED.get() else np.flatnonzero(logs > NEARLY_ALL):
            ((plans, _),) = self._regions(take(arguments, slice(index, index + 1)))
            kernel = partial(_listed, plans.forms.logpdf)
            (found,) = tiers.exactly(kernel, take(arguments, index))
            logs[index] = logs[index] if np.isnan(found) else found
        return logs

    def _regions(self, arguments: Arguments) -> Iterator[tuple[Plans, np.ndarray]]:
        rest = np.ones(len(arguments[0]), dtype=bool)
        for plans, end in zip(self._at_ends, self.ends(arguments[1:]), strict=True):
            if plans and (where := rest & (arguments[0] == end)).any():
                rest &= ~where
                yield plans, where
        if rest.any():
            yield self.plans, rest

    @np.errstate(all="raise")
    def _by_region(self, plan: Callable[[Plans], Plan], arguments: Arguments) -> np.ndarray:
        values, length = np.empty(len(arguments[0])), self.block_length(arguments[1:])
        for plans, where in self._regions(arguments):
            positions, chosen = np.flatnonzero(where), plan(plans)
            for start in range(0, len(positions), length):
                run = positions[start : start + length]
                values[run] = tiers.evaluate(_floats(), chosen, take(arguments, run))
        return values


def _is_scattered(span: Span) -> bool:
    first, last, count = span
    return last - first > _SHORT_RUN + 2 * count


def _floats() -> Doubles:
    """Logarithms of masses are differences of large numbers, such as k*log(mean) and log(k!)."""
    return HURRIED_DOUBLES if tiers.HURRIED.get() else LONG


def in_absolute_terms(plan: Plan, shift: float = 0.0) -> Plan:
    """A logarithm's error is counted as many times as it is large, so the test on it is absolute.

    Plain floats hold a logarithm to that already. The shift is taken off first.
    """

    def strictly(kernel: Kernel, xp: Any, *arguments: Number) -> Number:
        value = kernel(xp, *arguments)
        value = xp.add_logs(value, xp.number(-shift)) if shift else value
        if isinstance(xp, Doubles):
            return value
        value = xp.number(value)
        rough = xp.estimate(value)
        if not np.any(in_range := (rough > LOG_FAINT) & (rough < -1)):
            return value
        error = (value - xp.middle(value)) * xp.number(np.where(in_range, rough, 0)[()])
        return xp.choose(in_range, xp.widen(value, error), value)

    tails = tuple((neglected, partial(strictly, kernel)) for neglected, kernel in plan.tails)
    return replace(plan, body=partial(strictly, plan.body), tails=tails)


def _once_each(function: Callable[[Arguments], np.ndarray], arguments: Arguments) -> np.ndarray:
    """Counts repeat."""
    k, *parameters = arguments
    if any(isinstance(each, np.ndarray) for each in parameters):
        return function(arguments)
    distinct, which = np.unique(k, return_inverse=True)
    return function([distinct, *parameters])[which]


def _listed(kernel: Kernel, *operands: Any) -> list[Any]:
    return [kernel(*operands)]
