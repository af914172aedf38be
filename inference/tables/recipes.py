"""The ways in which a cell is rightly computed, and the ways in which it commonly is not."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ogive.inference.summaries import statistics
from ogive.inference.summaries.statistics import CRITERIA
from ogive.inference.tables.rows import ERROR, PEARSON

TITLES = {
    "loglik": "the log-likelihood",
    "m2loglik": "-2 log-likelihood",
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "hqic": "HQIC",
    "ks": "KS",
    "ad": "AD",
    "cvm": "CvM",
    "a_star": "A*",
    "w_star": "W*",
    "chi2": "chi-squared",
    "chi2_df": "df",
    "chi2_p": "p",
}
PLAIN, CHEN, ADJUSTED = (
    "is the plain statistic",
    "is Chen and Balakrishnan's statistic",
    "is the plain statistic with a factor for the sample size",
)
# Each plain statistic, and Chen and Balakrishnan's form of it.
PAIRS = (("ad", "a_star"), ("cvm", "w_star"))


@dataclass(frozen=True)
class Recipe:
    """A cell as `factor*measure + offset`. The `note` continues a sentence about the cell."""

    measure: str
    factor: float = 1.0
    offset: float = 0.0
    note: str = ""

    def apply(self, value: float) -> float:
        return self.factor * value + self.offset

    def invert(self, low: float, high: float) -> tuple[float, float]:
        ends = (low - self.offset) / self.factor, (high - self.offset) / self.factor
        return min(ends), max(ends)


@dataclass(frozen=True)
class Counts:
    """The sample size, the number of parameters as declared, and how many are identifiable.

    `poolings` are the ways in which counts may have been put in cells, each as the cells' ends.
    """

    n: float
    declared: int
    identifiable: int
    poolings: tuple[tuple[int, ...], ...] = ()


def title(name: str) -> str:
    return TITLES.get(name) or f"the standard error of {name.removeprefix(ERROR)}"


def right(name: str, counts: Counts) -> list[Recipe]:
    """The recipes that a cell may follow, with the one that its name suggests first."""
    if name == "m2loglik":
        return [Recipe("loglik", -2)]
    if name == PEARSON and counts.poolings:
        return list(map(_pearson, counts.poolings))
    if name in CRITERIA:
        recipes = [criterion(name, counts.declared, counts.n)]
        if counts.identifiable != counts.declared:
            note = f"counts the {counts.identifiable} identifiable parameters"
            recipes.append(criterion(name, counts.identifiable, counts.n, note))
        return recipes
    for (plain, starred), factor in zip(PAIRS, statistics.modified(1, 1, counts.n), strict=True):
        if name in (plain, starred):
            both = [Recipe(plain, note=PLAIN), Recipe(starred, note=CHEN)]
            return [*(both if name == plain else both[::-1]), Recipe(plain, factor, note=ADJUSTED)]
    return [Recipe(name)]


def mistaken(name: str, counts: Counts, neighbours: Iterable[str]) -> Iterator[Recipe]:
    """Common slips, the likelier first. `neighbours` are the other cells of the row."""
    yield from _miscounted(name, counts)
    if name in ("loglik", "m2loglik"):
        (own,) = right(name, counts)
        yield replace(own, factor=-own.factor, note="has the wrong sign")
    for other in neighbours:
        if other not in (name, PEARSON) and other.startswith(ERROR) == name.startswith(ERROR):
            for recipe in (*right(other, counts), *_miscounted(other, counts)):
                further = f", and {recipe.note}" if other in CRITERIA and recipe.note else ""
                yield replace(recipe, note=f"belongs in the place of {title(other)}{further}")
    for power in (1, -1, 2, -2, 3, -3):
        for recipe in right(name, counts)[:2]:
            scale, note = (
                10.0**power,
                f"is {10 ** abs(power)} times too {'large' if power > 0 else 'small'}",
            )
            yield Recipe(recipe.measure, recipe.factor * scale, recipe.offset * scale, note)


def criterion(name: str, k: float, n: float, note: str = "") -> Recipe:
    return Recipe("loglik", -2, statistics.criteria(0, k, n)[name], note)


def _pearson(edges: tuple[int, ...]) -> Recipe:
    note = f"has {len(edges) + 1} cells, from {edges[0]} or less to {edges[-1] + 1} or more"
    return Recipe(" ".join([PEARSON, *map(str, edges)]), note=note)


def _miscounted(name: str, counts: Counts) -> Iterator[Recipe]:
    if name not in CRITERIA:
        return
    n, k = counts.n, counts.declared
    others = sorted(set(range(1, k + 4)) - {k, counts.identifiable}, key=lambda j: abs(j - k))
    for j in others:
        yield criterion(name, j, n, f"counts {j} parameter{'s' if j > 1 else ''} and not {k}")
    exchanged = "has the parameter count and the sample size exchanged"
    if name == "aicc":
        for j in others:
            note = f"takes {j} parameters in its correction, and {k} in the rest"
            yield Recipe("loglik", -2, 2 * k + statistics.correction(j, n), note)
        # With the two exchanged the denominator is negative, which `correction` refuses.
        yield Recipe("loglik", -2, 2 * n + 2 * n * (n + 1) / ((k - n - 1) or math.nan), exchanged)
    elif k:
        yield criterion(name, n, k, exchanged)
