"""Figures for discrete laws: fits against their counts, and the shapes that a family takes."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.objective import quietly
from ogive.inference.summaries.remarks import assignments
from ogive.inference.summaries.results import Fit
from ogive.views import drawing, evidence
from ogive.views.drawing import DATA, FILL, Axes, Figure

_MOST_BARS = 60


def against_data(fits: Mapping[str, Fit]) -> Figure:
    best = next(iter(fits.values()))
    sample = best.sample
    figure = Figure(figsize=(11, 6.6), layout="constrained")
    panels = figure.subplot_mosaic("CRK;SHK", width_ratios=(3, 3, 2))
    counts, roots, survival, hazard, key = (panels[letter] for letter in "CRSHK")
    edges = _edges(best)
    middles, width = (edges[:-1] + 1 + edges[1:]) / 2, edges[1] - edges[0]
    # The sample's own estimate makes the bars right for censored data too.
    steps, share = evidence.steps_for(best)
    left = share * steps.at(edges)
    observed = -sample.size * np.diff(left)
    counts.bar(middles, observed, 0.8 * width, color=FILL)
    survival.step(edges, left, where="post", color=DATA, linewidth=1)
    with quietly():
        hazard.bar(middles, np.nan_to_num(_failure_rates(left)), 0.8 * width, color=FILL)
        for k, (name, fit) in enumerate(fits.items()):
            style = _dotted(k, len(fits))
            tail = fit.evaluate("sf", edges)
            expected = -sample.size * np.diff(tail)
            counts.plot(middles, expected, **style)
            survival.plot(edges, tail, **style)
            hazard.plot(middles, _failure_rates(tail), **style)
            key.plot([], [], label=f"{drawing.short(name)}, AIC {fit.aic:.1f}", **style)
            if fit is best:
                tops, lengths = np.sqrt(np.abs(expected)), np.sqrt(np.abs(observed))
                roots.bar(middles, lengths, 0.8 * width, bottom=tops - lengths, color=FILL)
                roots.plot(middles, tops, **style)
        tails = partial(best.model.call, "sf", edges)
        rates = middles, lambda point: _failure_rates(tails(point))
        bands = evidence.draw_bands(fits, {survival: (edges, tails), hazard: rates})
    roots.axhline(0, color=DATA, linewidth=0.8)
    across = drawing.short(sample.heading or "x") + (f", in groups of {width:g}" * int(width > 1))
    _label(counts, "Observed and expected", across, "frequency")
    _label(roots, "Hanging rootogram", across, "square root of frequency")
    _label(survival, "Survival", across, "share above")
    _label(hazard, "Hazard", across, "share of those that reach it")
    drawing.key(key, sample, bands)
    return figure


def shapes(members: Sequence[tuple[Model, Point]]) -> Figure:
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    titles = {"pmf": "Mass", "sf": "Survival", "hazard": "Hazard"}
    with quietly():
        ranges = np.array([_range(model, point) for model, point in members])
        x = np.unique(np.linspace(ranges.min(), ranges.max(), 2 * _MOST_BARS).round())
        for (function, title), axes in zip(titles.items(), figure.subplots(1, 3), strict=True):
            for k, (model, point) in enumerate(members):
                label = assignments(point) or model.definition.name
                axes.plot(
                    x, model.call(function, x, point), label=label, **_dotted(k, len(members))
                )
            axes.set_ylim(bottom=0)
            _label(axes, title, "x", "")
    drawing.caption(figure, members[0][0].definition)
    return figure


def _edges(fit: Fit) -> np.ndarray:
    """Whole numbers, of which each bar covers those above one and up to the next."""
    ends = np.concatenate([fit.sample.lower, fit.sample.upper])
    low, high = (math.floor(pick(ends[np.isfinite(ends)])) for pick in (np.min, np.max))
    start, end = fit.model.module.support(*fit.model.arguments(fit.point))
    low = start if low - start <= max(2, (high - low) / 2) else low
    width = math.ceil((high - low + 1) / _MOST_BARS)
    return np.arange(low - 1, min(high + 1, end) + width, width, dtype=float)


def _failure_rates(left: np.ndarray) -> np.ndarray:
    return 1 - left[1:] / left[:-1]


def _range(model: Model, point: Point) -> tuple[float, float]:
    """Where nearly all the mass is, short of a heavy tail."""
    mass = float(model.call("cdf", math.inf, point))
    low, lower, upper, high = model.call("ppf", mass * np.array([0.001, 0.25, 0.75, 0.998]), point)
    reach = 10 * (upper - lower + 1)
    return max(low, lower - reach), min(high, upper + reach)


def _dotted(index: int, count: int) -> dict[str, Any]:
    """A mark at each value. The faint line only leads the eye."""
    return {"marker": "o", **drawing.style(index, count), "markersize": 4.5, "linewidth": 0.6}


def _label(axes: Axes, title: str, across: str, up: str) -> None:
    drawing.label(axes, title, across, up)
    axes.locator_params(axis="x", integer=True)
