"""Pearson's chi-squared test of a discrete law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ogive.inference.data.samples import Sample
from ogive.inference.optimise.models import Model, Point

LEAST_EXPECTED = 5
MOST_CELLS = 100


@dataclass(frozen=True)
class Cell:
    """The whole numbers from `low` to `high`, and how many values there are and should be."""

    low: float
    high: float
    observed: float
    expected: float


def pooled(model: Model, point: Point, size: float) -> list[float]:
    """The last value of each cell but the last, which runs to the end of the support.

    Neighbours are pooled from the left until each cell expects five values. The observed counts
    have no say, or they would bias the test.
    """
    edges = _edges(model, point, LEAST_EXPECTED / size)
    return edges if len(edges) < MOST_CELLS else _edges(model, point, 1 / MOST_CELLS)


def _edges(model: Model, point: Point, share: float) -> list[float]:
    edges: list[float] = []
    below = 0.0
    while below + share < 1 and len(edges) < MOST_CELLS:
        edge = float(model.call("ppf", below + share, point))
        if not (math.isfinite(edge) and model.call("sf", edge, point) >= share):
            break
        edges.append(edge)
        below = float(model.call("cdf", edge, point))
    return edges


def cells(model: Model, sample: Sample, point: Point, edges: Sequence[float]) -> tuple[Cell, ...]:
    low, high = map(float, model.module.support(*model.arguments(point)))
    ends = np.array(edges, dtype=float)
    below = np.concatenate([[0], model.call("cdf", ends, point), [1]])
    above = np.concatenate([[1], model.call("sf", ends, point), [0]])
    # Each from the nearer tail, where the difference does not cancel.
    masses = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    observed = np.bincount(np.searchsorted(ends, sample.values), sample.weights, len(masses))
    observed = observed if (observed % 1).any() else observed.astype(int)
    columns = [low, *(ends + 1).tolist()], [*edges, high], observed.tolist()
    return tuple(map(Cell, *columns, (sample.size * masses).tolist()))


def pearson(table: Sequence[Cell]) -> float:
    if not all(cell.expected > 0 for cell in table):
        return math.nan
    return sum((cell.observed - cell.expected) ** 2 / cell.expected for cell in table)


def chi_squared(table: Sequence[Cell], estimated: int) -> dict[str, float]:
    """The statistic, its degrees of freedom and its p-value; nothing if no freedom is left."""
    df = len(table) - 1 - estimated
    if df < 1:
        return {}
    statistic = pearson(table)
    return {"chi2": statistic, "chi2_df": df, "chi2_p": float(chdtrc(df, statistic))}
