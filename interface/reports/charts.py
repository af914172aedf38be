"""The geometry of a small line chart, which HTML draws in SVG and LaTeX in a picture."""

import math
from dataclasses import dataclass
from itertools import groupby

from ogive.verification.results import Curves

Line = list[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    """Coordinates run from 0 to 1, upwards. A side is broken where it has no value."""

    variable: str
    left: list[Line]
    right: list[Line]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def chart(curves: Curves) -> Chart:
    values = [y for y in (*curves.left, *curves.right) if y is not None]
    is_logarithmic = min(values) > 0 and max(values) > 1000 * sorted(values)[len(values) // 3]
    scale = math.log10 if is_logarithmic else float
    low, high = scale(min(values)), scale(max(values))
    margin = (high - low) / 20 or abs(high) / 10 or 1
    low, high = low - margin, high + margin
    first, last = curves.at[0], curves.at[-1]

    def lines(ys: tuple[float | None, ...]) -> list[Line]:
        runs = groupby(zip(curves.at, ys, strict=True), lambda pair: pair[1] is not None)
        return [
            [((x - first) / (last - first), (scale(y or 0) - low) / (high - low)) for x, y in run]
            for has_value, run in runs
            if has_value
        ]

    y_ticks = _ticks(low, high, least_step=1 if is_logarithmic else 0)
    return Chart(
        curves.variable,
        lines(curves.left),
        lines(curves.right),
        [(place, f"{value:g}") for place, value in _ticks(first, last)],
        [(place, f"1e{value:g}" if is_logarithmic else f"{value:g}") for place, value in y_ticks],
    )


def _ticks(low: float, high: float, least_step: float = 0) -> list[tuple[float, float]]:
    """About five round values, each with its place."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = max(
        least_step, next(k * unit for k in (1, 2, 5, 10, 20) if (high - low) / (k * unit) < 6)
    )
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [((k * step - low) / (high - low), k * step) for k in counts]
