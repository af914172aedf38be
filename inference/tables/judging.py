"""The verdict on each cell of a row, under one reading of its estimates and data."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ogive.inference.statistics import CRITERIA, DISTANCES
from ogive.inference.tables import recipes
from ogive.inference.tables.readings import Reading
from ogive.inference.tables.recipes import Counts, Recipe
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Cell
from ogive.inference.tables.rows import ERROR, Printed, Row

# An optimiser that stops this near the maximum has found it, to the two decimals that papers print.
NEAR_ENOUGH = 0.005
# Agreement means nothing where rounding the estimates moves a cell by this much of itself.
_TOO_COARSE = 0.25
_PADDING = 3
# Standard errors come from numerical Hessians, and sometimes from the expected information.
_ERRORS_AGREE, _ERRORS_MAY_AGREE = 0.02, 0.25


def is_maximum(reading: Reading, best: float) -> bool:
    return reading.reaches("loglik", best - NEAR_ENOUGH, math.inf)


def judge(row: Row, reading: Reading, name: str) -> Cell:
    printed, counts = row.cells[name], _counts(row, reading)
    main, *others = recipes.right(name, counts)
    verdict, recipe = _verdict(row, reading, name)
    shown = recipe if verdict == HOLDS and name in DISTANCES else main
    low, high = sorted(map(shown.apply, reading.span(shown.measure)))
    is_recounted = name in CRITERIA and others
    return Cell(
        printed=printed.text,
        computed=finite(shown.apply(reading.value(shown.measure))),
        verdict=verdict,
        range=(low, high) if math.isfinite(low + high) else None,
        identifiable=finite(others[0].apply(reading.value("loglik"))) if is_recounted else None,
        reason=recipe.note,
    )


def explanation(row: Row, reading: Reading, name: str) -> Recipe | None:
    """The right recipe, or else the common slip, that gives the printed cell."""
    counts = _counts(row, reading)
    for each in (recipes.right(name, counts), recipes.mistaken(name, counts, row.cells)):
        recipe = _matching(row, reading, name, each)
        if recipe and not _is_coarse(reading, recipe, row.cells[name]):
            return recipe
    return None


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _counts(row: Row, reading: Reading) -> Counts:
    return Counts(len(reading.likelihood.sample), len(row.model.estimated), row.model.count)


def _verdict(row: Row, reading: Reading, name: str) -> tuple[str, Recipe]:
    printed, right = row.cells[name], recipes.right(name, _counts(row, reading))

    def because(verdict: str, note: str) -> tuple[str, Recipe]:
        return verdict, replace(right[0], note=note)

    is_error, label = name.startswith(ERROR), name.removeprefix(ERROR)
    if is_error and label in row.model.entangled:
        return because(FAILS, "does not exist, as the parameter is not identifiable")
    if is_error and (row.method != "likelihood" or any(s.label == label for s in row.model.integers)):
        return because(UNDECIDED, "does not come from the information matrix")
    if name in DISTANCES and reading.likelihood.sample.censored:
        return because(UNDECIDED, "has no one definition for censored data")
    if math.isnan(reading.span("loglik")[0]):
        return because(UNDECIDED, "cannot be computed, as the estimates give no likelihood")
    if is_error and math.isnan(reading.span(name)[0]):
        if row.model.surplus > len(row.model.pinned) or reading.likelihood.thresholds:
            return because(UNDECIDED, "cannot be computed, as the information matrix is singular")
        return because(FAILS, "does not exist, as the information is not positive definite there")

    if recipe := _matching(row, reading, name, right):
        if _is_coarse(reading, recipe, printed):
            return because(UNDECIDED, "is in range, but the estimates are too coarse to check it")
        return HOLDS, recipe
    if len(row.estimates) not in (0, len(row.model.estimated)):
        return because(UNDECIDED, "is not reproduced, but some estimates are not given")
    if not row.estimates and row.method != "likelihood":
        return because(UNDECIDED, "cannot be computed without the estimates")
    if is_error:
        slack = _ERRORS_MAY_AGREE * abs(printed.value)
        is_open = not reading.is_whole(name) and printed.value > reading.span(name)[0]
        if is_open or reading.reaches(name, printed.value - slack, printed.value + slack):
            return because(UNDECIDED, "is not reproduced, but may come from another Hessian")
    slip = explanation(row, reading, name) or _from_printed_loglik(row, name, right)
    return because(FAILS, slip.note if slip else "")


def _matching(row: Row, reading: Reading, name: str, candidates: Iterable[Recipe]) -> Recipe | None:
    """A cell may be off by one in its last digit, since many are truncated or rounded twice."""
    printed = row.cells[name]
    is_padded = any(c.zeros >= _PADDING for k, c in row.cells.items() if not k.startswith(ERROR))
    slack = printed.unit / 2 * 10**printed.zeros if is_padded else 0
    if name.startswith(ERROR):
        slack = max(slack, _ERRORS_AGREE * abs(printed.value))
    slack = max(slack, printed.unit, 1e-9 * abs(printed.value))
    for recipe in candidates:
        window = recipe.invert(printed.value - slack, printed.value + slack)
        if math.isfinite(recipe.offset) and reading.reaches(recipe.measure, *window):
            return recipe
    return None


def _is_coarse(reading: Reading, recipe: Recipe, printed: Printed) -> bool:
    low, high = map(recipe.apply, reading.span(recipe.measure))
    size = max(abs(printed.value), len(reading.likelihood.sample) if recipe.measure == "loglik" else 0)
    is_exact = abs(recipe.apply(reading.value(recipe.measure)) - printed.value) <= printed.unit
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
