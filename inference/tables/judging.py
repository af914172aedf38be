"""The verdict on each cell of a row, under one reading of its estimates and data."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

from ogive.inference.summaries.statistics import CRITERIA, DISTANCES
from ogive.inference.tables import recipes
from ogive.inference.tables.readings import Reading
from ogive.inference.tables.recipes import Counts, Recipe
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Cell
from ogive.inference.tables.rows import ERROR, PEARSON, Printed, Row

# An optimiser that stops this near the maximum has found it, to the two decimals that papers print.
NEAR_ENOUGH = 0.005
# Agreement means nothing where rounding the estimates moves a cell by this much of itself.
_TOO_COARSE = 0.25
_PADDING = 3
# Criteria that are worked out by hand gather a few units of rounding.
_SLIP_UNITS = 3
# Standard errors come from numerical Hessians, and sometimes from the expected information.
_ERRORS_AGREE, _ERRORS_MAY_AGREE = 0.02, 0.25


def is_maximum(reading: Reading, best: float) -> bool:
    return reading.reaches(reading.optimised, best - NEAR_ENOUGH, math.inf)


def judge(row: Row, reading: Reading, name: str) -> Cell:
    printed, counts = row.cells[name], _counts(row, reading)
    main, *others = recipes.right(name, counts)
    verdict, recipe = _verdict(row, reading, name)
    shown = recipe if verdict == HOLDS and name in (*DISTANCES, PEARSON) else main
    low, high = sorted(map(shown.apply, reading.span(shown.measure)))
    is_recounted = name in CRITERIA and others
    computed = shown.apply(reading.value(shown.measure))
    if name.startswith(ERROR) and reading.limiting is not None:
        computed = low = high = reading.limiting.get(name.removeprefix(ERROR), math.nan)
    return Cell(
        printed=printed.text,
        computed=finite(computed),
        verdict=verdict,
        range=(low, high) if math.isfinite(low + high) else None,
        identifiable=finite(others[0].apply(reading.value("loglik"))) if is_recounted else None,
        reason=recipe.note,
    )


def explanation(row: Row, reading: Reading, name: str) -> Recipe | None:
    """The right recipe, or else the common slip, that gives the printed cell."""
    counts = _counts(row, reading)
    agreed = _consensus(row, reading)
    slips = recipes.mistaken(name, counts, row.cells)
    likely = (slip for slip in slips if not agreed or _fits(row, name, slip, agreed, _SLIP_UNITS))
    for each in (_right(row, reading, name), likely):
        recipe = _matching(row, reading, name, each)
        if recipe and not _is_coarse(reading, recipe, row.cells[name]):
            return recipe
    return None


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _counts(row: Row, reading: Reading) -> Counts:
    size, poolings = reading.likelihood.sample.size, reading.poolings * (PEARSON in row.cells)
    return Counts(size, len(row.model.estimated), row.model.count, poolings)


def _right(row: Row, reading: Reading, name: str) -> list[Recipe]:
    """Several statistics may be in range, so one that is close at the estimates goes first."""
    right, value = recipes.right(name, _counts(row, reading)), row.cells[name].value

    def is_far(recipe: Recipe) -> bool:
        return not math.isclose(recipe.apply(reading.value(recipe.measure)), value, rel_tol=0.02)

    return sorted(right, key=is_far) if name in DISTANCES else right


def _verdict(row: Row, reading: Reading, name: str) -> tuple[str, Recipe]:
    printed, right = row.cells[name], _right(row, reading, name)

    def because(verdict: str, note: str) -> tuple[str, Recipe]:
        return verdict, replace(right[0], note=note)

    is_error, label = name.startswith(ERROR), name.removeprefix(ERROR)
    if is_error and label in row.model.entangled:
        return because(FAILS, "does not exist, as only a combination is identifiable")
    if is_error and (
        row.method != "likelihood" or any(s.label == label for s in row.model.integers)
    ):
        return because(UNDECIDED, "does not come from the information matrix")
    if name in (*DISTANCES, PEARSON) and not reading.likelihood.sample.is_complete:
        return because(UNDECIDED, "has no one definition for censored or truncated data")
    if name in DISTANCES and row.model.definition.is_discrete:
        return because(UNDECIDED, "has no one definition for a discrete law")
    # Least squares and moments may leave a value outside the support, and still have distances.
    if math.isnan(reading.span("loglik")[0]) and (
        row.method == "likelihood" or name not in DISTANCES
    ):
        return because(UNDECIDED, "cannot be computed, as the estimates give no likelihood")
    if is_error and reading.limiting is not None:
        slack = max(printed.unit, _ERRORS_AGREE * abs(printed.value))
        if abs(reading.limiting.get(label, math.inf) - printed.value) <= slack:
            return because(HOLDS, "is that of the limiting model")
        return because(UNDECIDED, "has no one definition, as the maximum is not a regular one")
    if name in DISTANCES and math.isnan(reading.span(right[0].measure)[0]):
        return because(UNDECIDED, "is not finite at the printed estimates")
    if is_error and math.isnan(reading.span(name)[0]):
        problem = "the information at the printed estimates is not positive definite"
        return because(UNDECIDED, f"cannot be computed, as {problem}")

    if recipe := _matching(row, reading, name, right):
        agreed = _consensus(row, reading)
        if agreed and reading.reaches("loglik", *agreed) and not _fits(row, name, recipe, agreed):
            implied = recipe.apply(sum(agreed) / 2)
            return because(FAILS, f"disagrees with the other cells, which imply {implied:.6g}")
        if _is_coarse(reading, recipe, printed):
            return because(UNDECIDED, "is in range, but the estimates are too coarse for a check")
        return HOLDS, recipe
    if name == PEARSON:
        return because(UNDECIDED, "is not reproduced, but depends on how the cells were pooled")
    if len(row.estimates) not in (0, len(row.model.estimated)):
        return because(UNDECIDED, "is not reproduced, but some estimates are not given")
    if not row.estimates and (row.method != "likelihood" or right[0].measure != "loglik"):
        return because(UNDECIDED, "cannot be computed without the estimates")
    if name in DISTANCES and not reading.is_whole(right[0].measure):
        return because(UNDECIDED, "is not reproduced, but has no bound within the rounding")
    if is_error:
        slack = _ERRORS_MAY_AGREE * abs(printed.value)
        is_open = not reading.is_whole(name) and printed.value > reading.span(name)[0]
        if is_open or reading.reaches(name, printed.value - slack, printed.value + slack):
            return because(UNDECIDED, "is not reproduced, but may come from another Hessian")
    slip = explanation(row, reading, name) or _from_printed_loglik(row, name, right)
    return because(FAILS, slip.note if slip else "")


def _matching(row: Row, reading: Reading, name: str, candidates: Iterable[Recipe]) -> Recipe | None:
    for recipe in candidates:
        low, high = _window(row, name, recipe)
        if reading.is_approximate and recipe.measure == "loglik":
            high += NEAR_ENOUGH
        if math.isfinite(low) and reading.reaches(recipe.measure, low, high):
            return recipe
    return None


def _consensus(row: Row, reading: Reading) -> tuple[float, float] | None:
    """The log-likelihoods on which most of the cells that depend on it agree, if most do.

    Each may lie in its own rounding range, and yet no one set of estimates give them all.
    """
    mains = {name: recipes.right(name, _counts(row, reading)) for name in row.cells}
    mains = {name: each for name, each in mains.items() if each[0].measure == "loglik"}
    windows = [[_window(row, name, recipe) for recipe in each] for name, each in mains.items()]
    for point, _ in itertools.chain(*windows):
        sharing = [(a, b) for a, b in itertools.chain(*windows) if a <= point <= b]
        if len(sharing) > max(1, len(windows) / 2):
            return point, min(high for _, high in sharing)
    return None


def _fits(row: Row, name: str, recipe: Recipe, agreed: tuple[float, float], units: int = 1) -> bool:
    low, high = _window(row, name, recipe, units)
    return recipe.measure != "loglik" or (low <= agreed[1] and agreed[0] <= high)


def _window(row: Row, name: str, recipe: Recipe, units: int = 1) -> tuple[float, float]:
    """A cell may be off by one in its last digit, since many are truncated or rounded twice."""
    printed = row.cells[name]
    is_padded = any(c.zeros >= _PADDING for k, c in row.cells.items() if not k.startswith(ERROR))
    slack = printed.unit / 2 * 10**printed.zeros if is_padded else 0
    if name.startswith(ERROR):
        slack = max(slack, _ERRORS_AGREE * abs(printed.value))
    slack = max(slack, units * printed.unit, 1e-9 * abs(printed.value))
    return recipe.invert(printed.value - slack, printed.value + slack)


def _is_coarse(reading: Reading, recipe: Recipe, printed: Printed) -> bool:
    low, high = map(recipe.apply, reading.span(recipe.measure))
    size = max(
        abs(printed.value), reading.likelihood.sample.size if recipe.measure == "loglik" else 0
    )
    values = map(recipe.apply, reading.likeliest(recipe.measure))
    is_exact = any(abs(value - printed.value) <= printed.unit for value in values)
    return abs(high - low) > _TOO_COARSE * size and not is_exact


def _from_printed_loglik(row: Row, name: str, right: list[Recipe]) -> Recipe | None:
    """The arithmetic may be sound, and only what it starts from be wrong."""
    printed = row.cells[name]
    for source, factor in (("loglik", 1), ("m2loglik", -2)):
        if source == name or right[0].measure != "loglik":
            break
        if source in row.cells:
            start = row.cells[source]
            slack = printed.unit + abs(start.unit / factor)
            if any(abs(r.apply(start.value / factor) - printed.value) <= slack for r in right):
                return replace(right[0], note="follows from the printed log-likelihood")
    return None
