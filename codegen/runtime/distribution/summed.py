"""A law on the integers that is given by its masses, so that each tail is a sum of them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.long_doubles import LONG
from ..arithmetic.protocol import Arithmetic, Kernel, Number
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.tracked import Long
from . import sample, windows
from .columns import Columns, vouched
from .discrete import Discrete, by_sets
from .discrete_values import NEARLY_ALL, REMEMBERED, Span, in_absolute_terms
from .family import Runs
from .far_masses import LogMass
from .forms import Forms
from .masses import DENSITIES, LOG_FAINT, Irregular, Masses, Rule
from .observations import EXACT, LEFT, RIGHT, Run
from .solver import kept

_LOG_HALF = -math.log(2)
# The masses must add up to 1 within this many times the tolerance for each.
_SHORTFALL = 10
_MOST_TERMS = {"irregular": 1 << 22, "costly": 1 << 13}


class Summed(Discrete):
    """`terms` says whether the formula is "smooth" in x between its breaks, or "irregular".

    It is "costly" if the work on a mass grows with x. Where the mass at x + 1 over that at x is
    rational in x, that `ratio` gives a run of masses in a few operations.
    """

    def __init__(
        self,
        forms: Forms,
        *,
        terms: Literal["smooth", "irregular", "costly"] = "smooth",
        ratio: Kernel | None = None,
        **options: Any,
    ) -> None:
        super().__init__(forms, **options)
        self.terms, self._remembered = terms, lru_cache(REMEMBERED)(self._new_masses)
        self._ratio = None if self.plans.distrusted else ratio

    def _masses(self, parameters: Arguments) -> Masses:
        return self._remembered(tuple(parameters), tiers.tolerance())

    def _new_masses(self, parameters: Arguments, _tolerance: float) -> Masses:
        return self._over_the_support(
            lambda k: self._log_masses([k, *parameters], quiet=True), parameters
        )

    def _over_the_support(self, log_mass: LogMass, parameters: Arguments) -> Masses:
        if self.terms != "smooth":
            return Irregular(log_mass, *self.ends(parameters), _MOST_TERMS[self.terms])
        return Masses(log_mass, *self.ends(parameters), self._breaks(parameters))

    def _on_a_run(
        self, name: str, span: Span, ends: Any, parameters: Arguments
    ) -> np.ndarray | None:
        first, last, _ = span
        is_mass = name in ("pdf", "logpdf")
        with suppress(FloatingPointError):
            if not is_mass and (window := self._window(parameters)):
                return window.values(name, first, last)
            if is_mass and self._ratio and last - ends[0] < windows.MOST_RATIOS:
                return self._by_steps(name, ends[0], span, parameters)
        return super()._on_a_run(name, span, ends, parameters) if is_mass else None

    @np.errstate(all="raise")
    def _by_steps(self, name: str, low: float, span: Span, parameters: Arguments) -> Any:
        lowest, ratio = self._steps(low, parameters)
        masses = windows.products(lowest, ratio(np.arange(low, span[1], dtype=Long)))
        masses = masses[int(span[0] - low) :]
        if name == "pdf":
            return masses.astype(float)
        logs = np.log(masses).astype(float)
        return logs if logs.item(logs.argmax()) < NEARLY_ALL else None

    def _steps(self, low: float, parameters: Arguments) -> tuple[Any, windows.AtIntegers]:
        """The first mass and the `ratio`, in long doubles."""
        ratio, (plans, _), given = self._ratio, self._at_ends, [*map(Long, parameters)]
        assert ratio
        assert plans
        return np.exp(plans.forms.logpdf(LONG, Long(low), *given)), lambda k: ratio(LONG, k, *given)

    def _window_between(self, ends: Any, parameters: Arguments) -> windows.Window | None:
        if self._ratio:
            with suppress(FloatingPointError), np.errstate(all="raise"):
                if window := windows.of_ratios(*self._steps(ends[0], parameters), *ends):
                    return window
        if self.terms != "smooth" or self.breaks:
            return None
        log_mass = partial(self._in_floats, LONG, "logpdf", ends, parameters)
        with np.errstate(all="ignore"):
            return windows.of_masses(log_mass, partial(self._roughly, "logpdf", parameters), *ends)

    def _breaks(self, parameters: Arguments) -> Sequence[float]:
        return self._plainly(self.breaks, parameters) if self.breaks else ()

    def _gaps(self, k: np.ndarray, parameters: Arguments) -> tuple[np.ndarray, Rule]:
        """The log-mass of each gap between distinct integers in rising order, and its rule."""
        for density in DENSITIES:
            rule = self._masses(parameters).rule(k, density)
            sums = rule.log_sums(len(k) + 1)
            total = np.exp(sums).sum()
            if not abs(total - 1) > _SHORTFALL * tiers.tolerance():
                break
        if not abs(total - 1) <= _SHORTFALL * tiers.tolerance():
            reason = "do not settle" if np.isnan(total) else f"add up to {float(total)!r}"
            tiers.complain("cdf", [*k[:1], *parameters], f"is NaN: the masses {reason}")
            sums[:] = np.nan
        return sums, rule

    def _tails(self, k: np.ndarray, parameters: Arguments) -> tuple[np.ndarray, np.ndarray]:
        """logcdf and logsf."""
        sums, _ = self._gaps(k, parameters)
        lower = np.logaddexp.accumulate(sums)[:-1]
        upper = np.logaddexp.accumulate(sums[::-1])[-2::-1]
        # The smaller tail has all its digits, and gives those of the other's logarithm.
        is_lower = lower < upper
        rest = np.log1p(-np.exp(np.minimum(lower, upper)))
        return np.where(is_lower, lower, rest), np.where(is_lower, rest, upper)

    def _from_tails(self, name: str, arguments: Arguments) -> np.ndarray:
        def values(each: Arguments) -> np.ndarray:
            k, which = np.unique(each[0], return_inverse=True)
            lower, upper = self._tails(k, each[1:])
            if name == "hazard":
                return self._hazards(k, upper, each[1:])[which]
            logs = lower if name.endswith("cdf") else upper
            return (logs if name.startswith("log") else np.exp(logs))[which].astype(float)

        return by_sets(values, arguments)

    def _hazards(self, k: np.ndarray, upper: np.ndarray, parameters: Arguments) -> np.ndarray:
        logs = self._masses(parameters).logs(k)
        odds = upper - logs
        for index in np.flatnonzero(self._is_faint(upper) & np.isfinite(logs)):
            (odds[index],) = self._beyond(k[index], parameters).log_sums(1)
            if np.isnan(odds[index]):
                tiers.complain("hazard", [k[index], *parameters])
        return (1 / (1 + np.exp(odds))).astype(float)

    def _is_faint(self, upper: np.ndarray) -> np.ndarray:
        """Whether a tail's logarithm is too large to hold the digits of a ratio."""
        return np.isfinite(upper) & (upper < LOG_FAINT + 50) & (self.terms == "smooth")

    def _beyond(self, k: float, parameters: Arguments) -> Rule:
        """The rule for the masses at k + 1, k + 2, ..., each as a multiple of that at k."""

        def log_ratio(xp: Arithmetic, step: Number, x: Number, *given: Number) -> Number:
            logpdf = self.plans.forms.logpdf
            return xp.add_logs(logpdf(xp, x + step, *given), -own(xp, x, *given))

        ((plans, _),) = self._regions([np.array([k]), *parameters])
        own, high = plans.forms.logpdf, self.ends(parameters)[1]
        plan = in_absolute_terms(Plan("a ratio of masses", log_ratio, quiet=True))

        @np.errstate(all="raise")
        def log_mass(steps: np.ndarray) -> np.ndarray:
            return tiers.evaluate(LONG, plan, [steps, np.float64(k), *parameters])

        breaks = [place - k for place in self._breaks(parameters)]
        rule = Masses(log_mass, 1, high - k, breaks).rule(np.empty(0))
        return rule._replace(node=k + rule.node)

    def _starts(self, parameters: Arguments, least: float) -> np.ndarray:
        masses = self._masses(parameters)
        marks = masses.landmarks()
        marks = marks[np.isfinite(marks)]
        sizes = masses.logs(marks) + np.log1p(abs(marks))
        useful = marks[sizes > math.log(least) - 20]
        return np.union1d(useful, useful[:1] - 1) if len(useful) else super()._starts(parameters, 0)

    def _log_odds(self, parameters: Arguments, k: np.ndarray) -> np.ndarray:
        low, high = self.ends(parameters)
        levels, inside = np.where(k < low, -np.inf, np.inf), (low <= k) & (k < high)
        if inside.any():
            lower, upper = self._tails(k[inside], parameters)
            levels[inside] = lower - upper
        return levels

    def _sums(
        self, runs: Runs, parameters: Arguments, shape: sample.Layout, order: int | None
    ) -> list[float]:
        exact = [run for run in runs() if run.kind == EXACT]
        totals = self._exact_sums(exact, parameters, shape, order)
        if ranges := [_as_ranges(run) for run in runs() if run.kind != EXACT]:
            lower, upper, weights = np.hstack(ranges)
            with np.errstate(all="ignore"):
                found = self._of_ranges(lower, upper, parameters, shape) @ weights
                totals = sample.added(totals, found.astype(float).tolist())
        return totals

    def _exact_sums(
        self, runs: list[Run], parameters: Arguments, shape: sample.Layout, order: int | None
    ) -> list[float]:
        return super()._sums(runs.__iter__, parameters, shape, order)

    def _of_ranges(
        self, lower: np.ndarray, upper: np.ndarray, parameters: Arguments, shape: sample.Layout
    ) -> np.ndarray:
        """A column for each range (lower, upper], from its own masses or else from all others."""
        low, high = self.ends(parameters)
        k = np.unique(np.concatenate([lower, upper]))
        k = k[(low <= k) & (k < high) & np.isfinite(k)]
        # A range holds the gaps of the rule from its first up to but without its last.
        ends = np.array([lower, upper])
        gaps = np.where(ends >= high, len(k) + 1, k.searchsorted(ends, "right"))
        spans, which = np.unique(gaps, axis=1, return_inverse=True)
        found = np.zeros((shape.length, spans.shape[1]), dtype=Long)
        sums, rule = self._gaps(k, parameters)
        if np.isnan(sums).any() or np.isnan(ends).any():
            return np.full((shape.length, len(lower)), np.nan)
        rule = kept(rule, rule.log > -np.inf)
        terms = self._derivatives(rule.node, parameters, shape) if shape.count else None
        for column, (first, last) in zip(found.T, spans.T.tolist(), strict=True):
            own = np.logaddexp.reduce(sums[first:last], initial=-np.inf)
            others = np.logaddexp.reduce(np.delete(sums, slice(first, last)), initial=-np.inf)
            column[0] = own if own < _LOG_HALF else np.log1p(-np.exp(others))
            if terms is None or -np.inf in (own, others):
                column[1:] = np.nan if own == -np.inf else 0
                continue
            is_far = first > 0 and last > len(k) and self._is_faint(own)
            inside = (first <= rule.gap) & (rule.gap < last)
            if is_far and np.isfinite(self._masses(parameters).logs(k[[first - 1]])):
                far = self._beyond(k[first - 1], parameters)
                slopes, bends = of_a_sum(far, self._derivatives(far.node, parameters, shape), shape)
            elif own < _LOG_HALF:
                slopes, bends = of_a_sum(kept(rule, inside), terms[:, inside], shape)
            else:
                rest = of_a_sum(kept(rule, ~inside), terms[:, ~inside], shape)
                slopes, bends = _of_the_complement(*rest, np.exp(others - column[0]))
            column[1:] = [*slopes, *(bends[pair] for pair in shape.pairs)]
            if np.isnan(column).any():
                tiers.complain("a derivative of logsf", [k[max(first - 1, 0)], *parameters])
        return found[:, which.ravel()]

    def _columns(
        self, parameters: Arguments, shape: sample.Layout, kind: str, x: np.ndarray
    ) -> Columns:
        lower, upper, _ = _as_ranges(Run(kind, x))
        with np.errstate(all="ignore"):
            return Columns.rounded(self._of_ranges(lower, upper, parameters, shape).astype(float))

    def _derivatives(
        self, nodes: np.ndarray, parameters: Arguments, shape: sample.Layout
    ) -> np.ndarray:
        """A column for each node, of its log-mass and the derivatives of that."""
        found, length = np.empty((shape.length, len(nodes)), Long), self.block_length(parameters)
        for plans, where in self._regions([nodes, *parameters]):
            kernel, positions = plans.differentiated(plans.forms.logpdf), np.flatnonzero(where)
            for start in range(0, len(positions), length):
                run = positions[start : start + length]
                found[:, run] = vouched(kernel, [nodes[run], *parameters], shape)
        return found


def _as_ranges(run: Run) -> np.ndarray:
    """Rows of lower ends, upper ends and weights."""
    x = run.x
    ends = {EXACT: (x - 1, x), RIGHT: (x, np.inf), LEFT: (-np.inf, x)}.get(run.kind, (x, run.upper))
    return np.array(np.broadcast_arrays(*ends, 1.0 if run.weights is None else run.weights))


def of_a_sum(rule: Rule, terms: np.ndarray, shape: sample.Layout) -> tuple[Any, Any]:
    """The gradient and Hessian of the logarithm of a sum, from those of each term's logarithm."""
    shares = np.exp(Long(rule.log) - rule.log.max(initial=-np.inf)) * rule.weight
    shares /= shares.sum()
    slopes = terms[1 : 1 + shape.count]
    mean = slopes @ shares
    spread = slopes - mean[:, None]
    return mean, (terms @ shares)[shape.hessian] + (spread * shares) @ spread.T


def _of_the_complement(slopes: Any, bends: Any, odds: Any) -> tuple[Any, Any]:
    """From the derivatives of log(p) to those of log(1 - p), where odds = p/(1 - p)."""
    return -odds * slopes, -odds * (bends + (1 + odds) * np.outer(slopes, slopes))
