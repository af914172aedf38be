"""A distribution of two variables on a square."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Arguments, Findings, Plan, take
from .family import Family
from .model import Model


class Joint(Model):
    """`conditional` is the second variable given the first, which is its first parameter."""

    def __init__(
        self,
        *,
        cdf: Kernel,
        pdf: Kernel,
        logpdf: Kernel,
        marginals: Sequence[Family],
        conditional: Family,
        findings: Findings,
    ) -> None:
        first = marginals[0]
        super().__init__(first.kinds, first.domain, first.support, first.loops)
        self.marginals, self.conditional = marginals, conditional

        def plan(name: str, kernel: Kernel) -> Plan:
            return Plan(
                name, tiers.only_with_bounds(kernel) if name in findings.distrusted else kernel
            )

        self._pointwise = {
            "cdf": partial(self._cdf, plan("cdf", cdf)),
            "pdf": partial(self._density, plan("pdf", pdf), 0.0),
            "logpdf": partial(self._density, plan("logpdf", logpdf), -np.inf),
        }

    def evaluate(self, name: str, x: Any, y: Any, *parameters: Any) -> Any:
        return self.elementwise(self._pointwise[name], (x, y), parameters)

    def rvs(self, *parameters: Any, size: Any, rng: Any) -> np.ndarray:
        """Pairs along a last axis: the first by its marginal law, and the second given it."""
        rng = np.random.default_rng(rng)
        x = self.marginals[0].rvs(*parameters, size=size, rng=rng)
        # A draw may round to an end of the support, where nothing can be conditioned on it.
        with np.errstate(all="ignore"):
            low, high = self.ends(self.convert(parameters)[0])
            given = np.clip(x, np.nextafter(low, high), np.nextafter(high, low))
        y = self.conditional.rvs(given, *parameters, size=np.shape(x), rng=rng)
        return np.stack([x, y], axis=-1)

    def _interior(self, plan: Plan, outside: float, arguments: Arguments) -> np.ndarray:
        x, y, *parameters = arguments
        low, high = self.ends(parameters)
        values = np.where(np.isnan(x) | np.isnan(y), np.nan, outside)
        inside = (low < x) & (x < high) & (low < y) & (y < high)
        if inside.any():
            values[inside] = tiers.evaluate(self.xp, plan, take(arguments, inside))
        return values

    def _cdf(self, plan: Plan, arguments: Arguments) -> np.ndarray:
        values = self._interior(plan, 0.0, arguments)
        x, y, *parameters = arguments
        _, high = self.ends(parameters)
        for marginal, own, other in zip(self.marginals, (x, y), (y, x), strict=True):
            if (whole := other >= high).any():
                values[whole] = marginal.evaluate("cdf", *take([own, *parameters], whole))
        return values

    def _density(self, plan: Plan, outside: float, arguments: Arguments) -> np.ndarray:
        values = self._interior(plan, outside, arguments)
        x, y, *parameters = arguments
        low, high = self.ends(parameters)
        sides = np.array([(each == high).astype(int) - (each == low) for each in (x, y)])
        closed = (low <= x) & (x <= high) & (low <= y) & (y <= high)
        for index in np.flatnonzero(closed & sides.any(axis=0) & np.isfinite(x) & np.isfinite(y)):
            point = take(arguments, index)
            (values[index],) = self.at_end(plan, tuple(sides[:, index].tolist()), point)
        return values
