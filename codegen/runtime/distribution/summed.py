"""A law on the integers that is given by its masses, so that each tail is a sum of them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.long_doubles import LongDoubles
from ..arithmetic.protocol import Arithmetic, Number
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.tracked import Long
from . import sample
from .discrete import Discrete, by_sets, in_absolute_terms
from .far_masses import LogMass
from .forms import Forms
from .masses import DENSITIES, LOG_FAINT, Irregular, Masses, Rule
from .solver import kept

_LOG_HALF = -math.log(2)
# The masses must add up to 1 within this many times the tolerance for each.
_SHORTFALL = 10
_MOST_TERMS = {"irregular": 1 << 22, "costly": 1 << 13}
REMEMBERED = 8


class Summed(Discrete):
    """`terms` says whether the formula is "smooth" in x between its breaks, or "irregular".

    It is "costly" if the work on a mass grows with x.
    """

    def __init__(
        self,
        forms: Forms,
        *,
        terms: Literal["smooth", "irregular", "costly"] = "smooth",
        **options: Any,
    ) -> None:
        super().__init__(forms, **options)
        self.terms, self._remembered = terms, lru_cache(REMEMBERED)(self._new_masses)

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

    def _breaks(self, parameters: Arguments) -> Sequence[float]:
        return self._plainly(self.breaks, parameters) if self.breaks else ()

    def _tails(self, k: np.ndarray, parameters: Arguments) -> tuple[np.ndarray, np.ndarray, Rule]:
        """logcdf and logsf at distinct integers in rising order, and the rule that gave them."""
        for density in DENSITIES:
            rule = self._masses(parameters).rule(k, density)
            sums = rule.log_sums(len(k) + 1)
            total = np.exp(sums).sum()
            if not abs(total - 1) > _SHORTFALL * tiers.tolerance():
                break
        if not abs(total - 1) <= _SHORTFALL * tiers.tolerance():
            reason = "do not settle" if np.isnan(total) else f"add up to {float(total)!r}"
            tiers.complain("cdf", [k[0], *parameters], f"is NaN: the masses {reason}")
            sums[:] = np.nan
        lower = np.logaddexp.accumulate(sums)[:-1]
        upper = np.logaddexp.accumulate(sums[::-1])[-2::-1]
        # The smaller tail has all its digits, and gives those of the other's logarithm.
        is_lower = lower < upper
        rest = np.log1p(-np.exp(np.minimum(lower, upper)))
        return np.where(is_lower, lower, rest), np.where(is_lower, rest, upper), rule

    def _from_tails(self, name: str, arguments: Arguments) -> np.ndarray:
        def values(each: Arguments) -> np.ndarray:
            k, which = np.unique(each[0], return_inverse=True)
            lower, upper, _ = self._tails(k, each[1:])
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
            return tiers.evaluate(LongDoubles(), plan, [steps, np.float64(k), *parameters])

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
            lower, upper, _ = self._tails(k[inside], parameters)
            levels[inside] = lower - upper
        return levels

    def _inner_totals(
        self,
        parts: list[tuple[bool, np.ndarray]],
        parameters: Arguments,
        shape: sample.Layout,
        order: int | None,
    ) -> list[float]:
        totals = self._observed_totals([k for seen, k in parts if seen], parameters, shape, order)
        if censored := [k for observed, k in parts if not observed]:
            k, counts = np.unique(np.concatenate(censored), return_counts=True)
            totals = sample.added(totals, self._censored_totals(k, counts, parameters, shape))
        return totals

    def _observed_totals(
        self, runs: list[np.ndarray], parameters: Arguments, shape: sample.Layout, order: int | None
    ) -> list[float]:
        return super()._inner_totals([(True, k) for k in runs], parameters, shape, order)

    @np.errstate(all="ignore")
    def _censored_totals(
        self, k: np.ndarray, counts: np.ndarray, parameters: Arguments, shape: sample.Layout
    ) -> list[float]:
        """logsf and its derivatives at each k, from those of the masses in the smaller tail."""
        lower, upper, rule = self._tails(k, parameters)
        rows = np.full((len(k), shape.length), np.nan, dtype=Long)
        if np.isnan(upper).any():
            return [math.nan] * shape.length
        rule = kept(rule, rule.log > -np.inf)
        terms = self._derivatives(rule.node, parameters, shape)
        for index, is_faint in enumerate(self._is_faint(upper)):
            if is_faint and np.isfinite(self._masses(parameters).logs(k[[index]])):
                far = self._beyond(k[index], parameters)
                slopes, bends = of_a_sum(far, self._derivatives(far.node, parameters, shape), shape)
            elif upper[index] < _LOG_HALF:
                tail = rule.gap > index
                slopes, bends = of_a_sum(kept(rule, tail), terms[:, tail], shape)
            else:
                tail = rule.gap <= index
                own = of_a_sum(kept(rule, tail), terms[:, tail], shape)
                slopes, bends = _of_the_complement(*own, np.exp(lower[index] - upper[index]))
            rows[index] = [upper[index], *slopes, *(bends[pair] for pair in shape.pairs)]
        if np.isnan(rows).any():
            tiers.complain("a derivative of logsf", [k[np.isnan(rows).any(axis=1)], *parameters])
        return (counts @ rows).astype(float).tolist()

    def _derivatives(
        self, nodes: np.ndarray, parameters: Arguments, shape: sample.Layout
    ) -> np.ndarray:
        """A column for each node, of its log-mass and the derivatives of that."""
        columns, length = np.empty((shape.length, len(nodes)), Long), self.block_length(parameters)
        for plans, where in self._regions([nodes, *parameters]):
            kernel, positions = plans.differentiated(plans.forms.logpdf), np.flatnonzero(where)
            for start in range(0, len(positions), length):
                run = positions[start : start + length]
                columns[:, run] = sample.columns(kernel, [nodes[run], *parameters], shape)
        return columns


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
