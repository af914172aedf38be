"""The numbers of a result as text, with as many digits as they deserve."""

import math

from ogive.inference.summaries.counts import Cell
from ogive.inference.summaries.results import Fit

ABSENT = "-"
NOT_FOUND = "?"  # a dash in an interval would pass for a minus


def span(cell: Cell) -> str:
    if cell.low == cell.high:
        return f"{cell.low:.0f}"
    if math.isinf(cell.low) or math.isinf(cell.high):
        return f"up to {cell.high:.0f}" if math.isinf(cell.low) else f"{cell.low:.0f} or more"
    return f"{cell.low:.0f} to {cell.high:.0f}"


def estimate(fit: Fit, name: str, digits: int = 6) -> str:
    value, error = fit.estimates[name], fit.se.get(name)
    if name in fit.limits and fit.limits[name] != value:
        return f"{figure(value, 3)} -> {figure(fit.limits[name], digits)}"
    if error and abs(value) > error:  # enough digits to show what the error does
        digits = max(digits, min(15, 2 + math.ceil(math.log10(abs(value) / error))))
    return figure(value, digits)


def standard_error(fit: Fit, name: str) -> str:
    return f" ({figure(fit.se[name], 3)})" if name in fit.se else ""


def interval(low: float, high: float) -> str:
    closeness = max(abs(low), abs(high)) / (high - low) if 0 < high - low < math.inf else 1
    digits = max(4, min(15, 2 + math.ceil(math.log10(closeness))))
    ends = (NOT_FOUND if math.isnan(end) else figure(end, digits) for end in (low, high))
    return f"[{', '.join(ends)}]"


def figure(value: float, digits: int) -> str:
    return ABSENT if math.isnan(value) else f"{value:.{digits}g}"


def fixed(value: float, decimals: int) -> str:
    return ABSENT if math.isnan(value) else f"{value:.{decimals}f}"
