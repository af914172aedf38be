"""Figures: fits against their data, and the shapes that a family takes."""

import io
import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.derivations.files import write_atomically
from ogive.inference.data.samples import RIGHT, Sample
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.objective import quietly
from ogive.inference.summaries import nonparametric
from ogive.inference.summaries.nonparametric import Steps
from ogive.inference.summaries.remarks import assignments
from ogive.inference.summaries.results import Fit
from ogive.views import count_plots, drawing, evidence
from ogive.views.drawing import DATA, FILL, Axes, Figure

_MAKER = "Drawn by Ogive"
_METADATA = {".png": "Software", ".pdf": "Creator", ".svg": "Creator"}
_POINTS = 400
_MOST_MARKS = 1000
_MOST_BINS = 60
_MARKERS_A_CURVE = 4


def against_data(fits: Mapping[str, Fit]) -> Figure:
    best = next(iter(fits.values()))
    if best.model.definition.is_discrete:
        return count_plots.against_data(fits)
    sample = best.sample
    figure = Figure(figsize=(11, 6.6), layout="constrained")
    density, survival, hazard, pp, ttt, key = figure.subplots(2, 3).flat
    (steps, share), edges = evidence.steps_for(best), _edges(sample)
    x = np.linspace(edges[0], edges[-1], _POINTS + 1)[1:]
    shown = np.unique(np.linspace(0, len(steps.times) - 1, _MOST_MARKS).round().astype(int))
    is_point = steps.times - steps.starts <= np.spacing(abs(steps.times))
    levels = 1 - share * (steps.survival + is_point * steps.masses / 2)[shown]
    origin = min(0.0, float(steps.starts[0]))

    # The estimate's masses make the histogram right for censored data too.
    left = steps.at(np.append(np.nextafter(edges[0], -np.inf), edges[1:]))
    heights = -share * np.diff(left) / np.diff(edges)
    density.stairs(heights, edges, fill=True, facecolor=FILL)
    cuts = _cuts(sample, steps, edges)
    rates = nonparametric.binned_hazard(sample, cuts, steps)
    hazard.stairs(np.nan_to_num(rates), cuts, fill=True, facecolor=FILL)
    _draw_steps(survival, sample, steps, share, shown, edges[0])
    scaled = nonparametric.total_time_on_test(steps, origin)
    ttt.plot(1 - steps.survival[shown], scaled[shown], ".", color=DATA, markersize=4)

    with quietly():
        for k, (name, fit) in enumerate(fits.items()):
            style = drawing.style(k, len(fits))
            phase = (k + 0.5) / len(fits)
            for axes, function in ((density, "pdf"), (survival, "sf"), (hazard, "hazard")):
                axes.plot(x, fit.evaluate(function, x), markevery=_marked(x, phase), **style)
            # The dots of several models would hide one another.
            dots: dict[str, Any] = {"linestyle": "none", "marker": ".", "markersize": 4}
            marks = dots if len(fits) == 1 else {"markevery": _marked(levels, phase)}
            pp.plot(levels, fit.evaluate("cdf", steps.times[shown]), **(style | marks))
            grid = np.union1d(np.linspace(origin, steps.times[-1], 4 * _POINTS), steps.times[shown])
            left = np.minimum(fit.evaluate("sf", grid) / share, 1)
            on_test = nonparametric.total_time_on_test(Steps(grid, grid, left, name), origin)
            ttt.plot(1 - left, on_test, markevery=_marked(1 - left, phase), **style)
            key.plot([], [], label=f"{drawing.short(name)}, AIC {fit.aic:.1f}", **style)
        functions = {survival: "sf", hazard: "hazard"}
        curves = {axes: (x, partial(best.model.call, f, x)) for axes, f in functions.items()}
        bands = evidence.draw_bands(fits, curves)

    _limit(density, float(heights.max()))
    _limit(hazard, float(np.nan_to_num(rates).max()))
    for axes in (pp, ttt):
        axes.plot([0, 1], [0, 1], color="0.7", linewidth=0.8, zorder=0)
    across = drawing.short(sample.heading or "x")
    drawing.label(density, "Density and histogram", across, "density")
    drawing.label(
        survival,
        f"Survival and {steps.name}" + " with entry" * bool(sample.tally.truncated),
        across,
        "share surviving",
    )
    drawing.label(hazard, "Hazard and binned failure rate", across, "hazard")
    drawing.label(pp, "P-P", "empirical probability", "fitted probability")
    drawing.label(ttt, "Total time on test", "share failed", "scaled time on test")
    drawing.key(key, sample, bands)
    return figure


def shapes(members: Sequence[tuple[Model, Point]]) -> Figure:
    if members[0][0].definition.is_discrete:
        return count_plots.shapes(members)
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    panels = dict(zip(("pdf", "sf", "hazard"), figure.subplots(1, 3), strict=True))
    with quietly():
        ranges = np.array([_range(model, point) for model, point in members])
        x = np.linspace(ranges.min(), ranges.max(), _POINTS + 2)[1:-1]
        for function, axes in panels.items():
            for k, (model, point) in enumerate(members):
                label = assignments(point) or model.definition.name
                style = drawing.style(k, len(members))
                style["markevery"] = _marked(x, (k + 0.5) / len(members))
                axes.plot(x, model.call(function, x, point), label=label, **style)
    for title, (function, axes) in zip(
        ("Density", "Survival", "Hazard"), panels.items(), strict=True
    ):
        drawing.label(axes, title, "x", "")
        if function != "sf":
            _limit(axes, 0.0)
    drawing.caption(figure, members[0][0].definition)
    return figure


def check_target(path: Path, *, force: bool) -> None:
    if path.suffix.lower() not in _METADATA:
        raise OgiveError(f"{path}: a plot's name must end in {', '.join(_METADATA)}")
    try:
        is_foreign = path.is_file() and _MAKER.encode() not in path.read_bytes()
    except OSError as error:
        raise OgiveError(f"{path}: cannot be read ({error.strerror})") from None
    if is_foreign and not force:
        raise OgiveError(f"{path}: exists and was not written by Ogive; --force replaces it")


def save(figure: Figure, path: Path) -> None:
    suffix, drawn = path.suffix.lower(), io.BytesIO()
    figure.savefig(drawn, format=suffix[1:], dpi=130, metadata={_METADATA[suffix]: _MAKER})
    write_atomically(path, drawn.getvalue())


def _edges(sample: Sample) -> np.ndarray:
    """Freedman and Diaconis's bins, from zero if the data come near it."""
    ends = np.concatenate([sample.lower, sample.upper])
    low, high = (float(pick(ends[np.isfinite(ends)])) for pick in (np.min, np.max))
    low = 0.0 if 0 < low < (high - low) / 2 or (low > 0 < sample.tally.left_censored) else low
    high = max(high, low + sample.spread)
    width = 2 * sample.spread / sample.failures ** (1 / 3)
    return np.linspace(low, high, 1 + min(max(math.ceil((high - low) / width), 5), _MOST_BINS))


def _cuts(sample: Sample, steps: Steps, edges: np.ndarray) -> np.ndarray:
    """Bins with equally many failures are equally noisy."""
    count = min(len(edges), 3 + int(sample.failures) // 8)
    if steps.name == nonparametric.TURNBULL:
        shares = np.linspace(0, 1 - steps.survival[-1], count)[1:-1]
        inner = steps.times[np.searchsorted(1 - steps.survival, shares)]
    else:
        inner = sample.failure_times(count)[1:-1]
    first = edges[0] if sample.entry is None else max(edges[0], sample.entry.min())
    return np.unique([first, *inner, edges[-1]])


def _draw_steps(
    axes: Axes, sample: Sample, steps: Steps, share: float, shown: np.ndarray, start: float
) -> None:
    """Turnbull's estimate does not say where in an interval it falls, so there the line slopes."""
    start = start if sample.entry is None else max(start, sample.entry.min())
    times = [start, *np.transpose([steps.starts[shown], steps.times[shown]]).flat]
    levels = share * np.repeat([1, *steps.survival[shown]], 2)
    axes.plot([*times, max(times[-1], sample.values.max())], levels, color=DATA, linewidth=1)
    if len(lost := sample.values[sample.kinds == RIGHT][:_MOST_MARKS]):
        axes.plot(lost, share * steps.at(lost), "|", color=DATA, markersize=6)
    axes.set_ylim(0, 1.03)


def _range(model: Model, point: Point) -> tuple[float, float]:
    """Where nearly all the mass is, short of a heavy tail, and out to any end that is near."""
    mass = float(model.call("cdf", math.inf, point))
    low, lower, upper, high = model.call("ppf", mass * np.array([0.002, 0.25, 0.75, 0.995]), point)
    low, high = max(low, lower - 6 * (upper - lower)), min(high, upper + 6 * (upper - lower))
    if not low < high:
        raise OgiveError(f"{model.definition.name} has no range to draw at {assignments(point)}")
    start, end = model.module.support(*model.arguments(point))
    reach = (high - low) / 2
    return (start if low - start < reach else low), (end if end - high < reach else high)


def _limit(axes: Axes, least: float) -> None:
    """Show the bulk of each curve, though it may be infinite at an end."""
    tops = [least]
    for line in axes.get_lines():
        values = np.asarray(line.get_ydata(), dtype=float)
        if len(values := values[np.isfinite(values)]):
            is_pole = values.argmax() in (0, len(values) - 1)
            tops.append(
                min(values.max(), 1.5 * np.quantile(values, 0.95)) if is_pole else values.max()
            )
    axes.set_ylim(0, 1.08 * (min(max(tops), 2.5 * least) if least else max(tops)) or 1)


def _marked(across: np.ndarray, phase: float) -> list[int]:
    """Evenly spaced points of a curve. Curves that coincide show their markers by `phase`.

    Matplotlib's own spacing is by length, which has no bound where a curve leaves its panel.
    """
    shares = (np.arange(_MARKERS_A_CURVE) + phase) / _MARKERS_A_CURVE
    places = np.searchsorted(across, across[0] + shares * (across[-1] - across[0]))
    return [int(place) for place in np.minimum(places, len(across) - 1)]
