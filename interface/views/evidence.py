"""What a fit is drawn against: the sample's own estimate, and the band of the fit's intervals."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ogive.inference.optimise.models import Point
from ogive.inference.optimise.search import SEARCHED
from ogive.inference.summaries import nonparametric, profiles
from ogive.inference.summaries.nonparametric import Steps
from ogive.inference.summaries.results import Fit
from ogive.views import drawing
from ogive.views.drawing import Axes

# How many times have their intervals worked out. A large sample's band is too thin to need more.
_KNOTS, _FEW_KNOTS = 7, 2

# Where a curve is drawn, and its heights there for any parameters.
Curve = tuple[np.ndarray, Callable[[Point], np.ndarray]]


def steps_for(fit: Fit) -> tuple[Steps, float]:
    """The estimate, and the share that it starts from.

    A sample says nothing of the ages before anyone entered, so that share is the fit's own.
    """
    sample, steps = fit.sample, nonparametric.estimate(fit.sample)
    low = float(fit.model.module.support(*fit.model.arguments(fit.point))[0])
    # A fall that has no start is drawn from the end of the support, or over a spread.
    first = (
        low - fit.model.definition.is_discrete if low > -np.inf else steps.times[0] - sample.spread
    )
    steps = replace(steps, starts=np.maximum(steps.starts, np.minimum(first, steps.times)))
    return steps, 1.0 if sample.entry is None else float(fit.evaluate("sf", sample.entry.min()))


def draw_bands(fits: Mapping[str, Fit], curves: Mapping[Axes, Curve]) -> str:
    """Pointwise intervals for a lone fit, and what to call them.

    Each end of an interval is a set of parameters, and the band is the envelope of their curves.
    """
    fit, *others = fits.values()
    if others or (region := fit.region()) is None or not region.slots:
        return ""
    count = _KNOTS if len(fit.sample.merged) <= SEARCHED else _FEW_KNOTS
    *_, (x, _) = curves.values()
    knots = x[np.linspace(0, len(x) - 1, count).round().astype(int)]
    knots = np.unique(knots.round() if fit.model.definition.is_discrete else knots)
    points = [p for name in ("cdf", "hazard") for p in profiles.extremes(region, name, knots)]
    if not points:
        return ""
    for axes, (x, curve) in curves.items():
        values = np.array([curve(point) for point in (fit.point, *points)])
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        colour = drawing.style(0, 1)["color"]
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0, zorder=1.5)
    return f"bands: {100 * fit.level:g}% profile intervals"
