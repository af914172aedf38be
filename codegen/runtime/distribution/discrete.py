"""A law on the integers whose CDF has a formula, with its quantiles and its likelihood."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tiers import Arguments, take
from . import staircase, windows
from .discrete_values import DiscreteValues
from .family import Case
from .model import is_one_set
from .observations import EXACT, Run
from .pointwise import is_inside
from .sample import Layout

_LARGEST = np.finfo(float).max
# Up to here, one integer changes a tail by far more than its error.
_LARGEST_INVERTED = 2.0**26
# A root that is nearer than this to an integer may be on the wrong side of it.
_ROOT_ERROR = 1e-12
_STARTS = np.concatenate([-(2.0 ** np.arange(8)), [0], 2.0 ** np.arange(8)])


class Discrete(DiscreteValues):
    """The kernels `ppf` and `isf` invert the CDF, less the integer below the support."""

    # Quantiles.

    def quantile(self, name: str, probability: Any, *parameters: Any) -> Any:
        values = self._if_plain(self._quickly, -1 if name == "ppf" else 1, probability, parameters)
        return super().quantile(name, probability, *parameters) if values is None else values

    def _closed_form(self, side: int) -> None:
        """The inverse of the formula is no quantile until it has been rounded."""

    def _quickly(self, side: int, p: np.ndarray, parameters: Arguments) -> np.ndarray | None:
        """By the inverse of the formula or from a window, if no tail is too small for those."""
        if not is_inside(p, windows.LEAST_TAIL, 1 - windows.LEAST_TAIL):
            return None
        if inverse := super()._closed_form(side):
            with suppress(FloatingPointError), np.errstate(all="raise"):
                roots = self.xp.run(inverse, [p + side * windows.doubt(p), *parameters])
                is_close = abs(roots - np.rint(roots)) <= _ROOT_ERROR * roots
                if is_inside(roots, 0.0, _LARGEST_INVERTED) and not np.count_nonzero(is_close):
                    return np.ceil(roots) + (self.ends(parameters)[0] - 1)
        window = self._window(parameters) if is_one_set(parameters) else None
        return window.quantiles(side, p) if window else None

    def _quantiles(self, side: int, arguments: Arguments) -> Any:
        """As in SciPy, the quantile of 0 is the integer below the support."""
        if is_inside(arguments[0], 0.0, 1.0):
            return self._inner_quantiles(side, arguments)
        values = super()._quantiles(side, arguments)
        return np.where(arguments[0] == (side > 0), values - 1, values)

    def _cost_of_a_quantile(self, side: int) -> float:
        """Steps are not for a table of polynomials."""
        return 0

    def _off_the_ends(self, draws: np.ndarray, parameters: Arguments) -> np.ndarray:
        if is_inside(draws, self.ends(parameters)[0] - 1, np.inf):
            return draws
        return np.clip(draws, np.maximum(self.ends(parameters)[0], -_LARGEST), _LARGEST)

    @np.errstate(all="ignore")
    def _inner_quantiles(self, side: int, arguments: Arguments) -> Any:
        p, *parameters = arguments
        if (found := self._quickly(side, p, parameters)) is not None:
            return found

        def search(each: Arguments) -> np.ndarray:
            p, *parameters = each
            starts = self._starts(parameters, min(p.min(), 1 - p.max()))
            with tiers.silenced():
                odds = partial(self._log_odds, parameters)
                values = staircase.quantiles(odds, starts, side, p)
            if (lost := np.isnan(values)).any():
                tiers.complain("ppf" if side < 0 else "isf", take(each, lost.argmax()))
            return values

        return by_sets(search, arguments)

    def _starts(self, parameters: Arguments, _least: float) -> np.ndarray:
        """Where a search for tails of at least this much begins."""
        low, high = self.ends(parameters)
        origin = low if np.isfinite(low) else min(high, 0)
        return np.unique(np.clip(origin + _STARTS, low - 1, high))

    def _log_odds(self, parameters: Arguments, k: np.ndarray) -> np.ndarray:
        return self._values("logcdf", [k, *parameters]) - self._values("logsf", [k, *parameters])

    # Sums over a sample.

    def _places(self, parameters: Arguments) -> list[Any]:
        """No atom is left out here."""
        return []

    def _placed(self, run: Run, parameters: Arguments) -> Iterator[Run]:
        """To be above 2.5 is to be above 2."""
        bounds = {"upper": run.upper, "entry": run.entry, "x": None if run.kind == EXACT else run.x}
        whole = {name: np.floor(each) for name, each in bounds.items() if each is not None}
        return super()._placed(run._replace(**whole), parameters)

    def _is_before(self, x: np.ndarray, low: float) -> np.ndarray:
        return x < low

    def _cases(
        self, kind: str, x: np.ndarray, parameters: Arguments, shape: Layout
    ) -> Iterator[Case]:
        low, high = self.ends(parameters)
        inside = (low <= x) & (x <= high if kind == EXACT else x < high) & np.isfinite(x)
        inside &= x == np.floor(x)
        for plans, where in self._regions([x, *parameters]):
            if (where := where & inside).any():
                yield plans, where
        if not inside.all():
            values = np.zeros(len(x))
            values[~inside] = self._values(kind, [x[~inside], *parameters])
            for value, is_so in ((0.0, values == 0), (-np.inf, values < 0), (np.nan, np.isnan(x))):
                if (where := is_so & ~inside).any():
                    yield [value] + [np.nan if value else 0.0] * (shape.length - 1), where


def by_sets(function: Callable[[Arguments], np.ndarray], arguments: Arguments) -> np.ndarray:
    """Apply a function that takes one set of parameters at a time."""
    x, *parameters = arguments
    moving = [each for each in parameters if isinstance(each, np.ndarray)]
    if not moving:
        return function(arguments)
    _, firsts, which = np.unique(moving, axis=1, return_index=True, return_inverse=True)
    values = np.empty(len(x))
    for number, index in enumerate(firsts):
        where = which.ravel() == number
        values[where] = function([x[where], *take(parameters, index)])
    return values
