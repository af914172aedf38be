"""A law on the integers whose masses are weights over the sum of all the weights.

That sum is taken as the tails are, so it may be long, or end in a power of k.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, take
from . import sample
from .discrete import by_sets
from .discrete_values import NEARLY_ALL, REMEMBERED
from .family import VALUE
from .forms import Forms
from .masses import Rule
from .observations import Run
from .solver import kept
from .summed import Summed, of_a_sum

_DENSITY = 8
_SMALL_SHIFT = 10


class _Total(NamedTuple):
    """The sum is exp(shift + rest). The shift goes inside the kernel, where nothing is rounded."""

    shift: float
    rest: Any
    rule: Rule


class Normalised(Summed):
    """The kernels are those of the weights."""

    def __init__(self, forms: Forms, **options: Any) -> None:
        super().__init__(forms, **options)
        self._totals_known = lru_cache(REMEMBERED)(self._new_total)

    def _in_floats(self, *_: Any) -> np.ndarray:
        raise FloatingPointError("the kernels do not give the masses")

    def _total(self, parameters: Arguments) -> _Total:
        return self._totals_known(tuple(parameters), tiers.tolerance())

    @np.errstate(all="ignore")
    def _new_total(self, parameters: Arguments, _tolerance: float) -> _Total:
        def weights(shift: float) -> Any:
            return self._over_the_support(
                lambda k: self._shifted_logs([k, *parameters], shift, quiet=True), parameters
            )

        # No check that the masses add up to 1 can find a missed peak here, so the marks are close.
        rough = weights(0.0)
        shift = float(rough.logs(rough.landmarks(_DENSITY)).max())
        if not _SMALL_SHIFT < abs(shift) < np.inf:
            shift = 0.0
        rule = (weights(shift) if shift else rough).rule(np.empty(0), _DENSITY)
        return _Total(shift, rule.log_sums(1)[0], kept(rule, rule.log != -np.inf))

    def _log_masses(self, arguments: Arguments, *, quiet: bool = False) -> np.ndarray:
        def logs(each: Arguments) -> np.ndarray:
            shift, rest, _ = self._total(each[1:])
            if np.isfinite(rest):
                return (self._shifted_logs(each, shift, quiet=quiet) - rest).astype(float)
            if not quiet:
                tiers.complain("pmf", take(each, 0), "is NaN: its normalising sum does not settle")
            return np.full(len(each[0]), np.nan)

        return by_sets(logs, arguments)

    def _to_all_digits(self, logs: np.ndarray, arguments: Arguments) -> np.ndarray:
        for index in np.flatnonzero(logs > NEARLY_ALL):
            k, *parameters = take(arguments, index)
            below = self._values("cdf", [np.array([k - 1]), *parameters])
            above = self._values("sf", [np.array([k]), *parameters])
            (logs[index],) = np.log1p(-(below + above))
        return logs

    @np.errstate(all="ignore")
    def _exact_sums(
        self, runs: list[Run], parameters: Arguments, shape: sample.Layout, order: int | None
    ) -> list[float]:
        totals = super()._exact_sums(runs, parameters, VALUE, order)
        if not (shape.count and np.isfinite(totals[0])):
            return totals + [np.nan] * (shape.length - 1)
        k, which = np.unique(np.concatenate([[], *(run.x for run in runs)]), return_inverse=True)
        weights = (np.ones(len(run.x)) if run.weights is None else run.weights for run in runs)
        counts = np.bincount(which, np.concatenate([[], *weights]))
        return (
            totals + (self._derivatives(k, parameters, shape)[1:] @ counts).astype(float).tolist()
        )

    def _derivatives(
        self, nodes: np.ndarray, parameters: Arguments, shape: sample.Layout
    ) -> np.ndarray:
        _, rest, rule = self._total(parameters)
        if not np.isfinite(rest):
            return np.full((shape.length, len(nodes)), np.nan)
        own = super()._derivatives(np.concatenate([rule.node, nodes]), parameters, shape)
        slopes, bends = of_a_sum(rule, own[:, : len(rule.node)], shape)
        whole = np.array([0, *slopes, *(bends[pair] for pair in shape.pairs)])
        return own[:, len(rule.node) :] - whole[:, None]
