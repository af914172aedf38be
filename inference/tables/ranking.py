"""Whether the order of the models in a table survives fitting them again."""

from collections.abc import Iterator, Sequence

from ogive.derivations.papers import Paper
from ogive.inference.remarks import joined
from ogive.inference.statistics import CRITERIA, DISTANCES
from ogive.inference.tables import recipes
from ogive.inference.tables.results import HOLDS, FitResult
from ogive.inference.tables.rows import read_row

_TIE = 1e-4


def ranking_notes(paper: Paper, results: Sequence[FitResult]) -> tuple[str, ...]:
    """A sentence for each data set and column in which the order changes."""
    notes: list[str] = []
    for data in paper.data:
        rows = [each for each in results if each.data == data and each.method == "likelihood"]
        printed = {row.id: read_row(paper, row.id).cells for row in rows}
        reordered = []
        for name in ("loglik", "m2loglik", *CRITERIA, *DISTANCES):
            if name == "m2loglik" and all(
                "loglik" in each for each in printed.values() if name in each
            ):
                continue
            sign = -1 if name == "loglik" else 1
            before = {
                id_: sign * cells[name].value for id_, cells in printed.items() if name in cells
            }
            after = {
                id_: value
                for id_, value in _refitted(rows, name)
                if id_ in before or not printed[id_]
            }
            leaders = _leaders(before)
            if len(before) < 2 or after.keys().isdisjoint(leaders):
                continue
            if set(leaders).isdisjoint(_leaders(after)):
                notes.append(_overturned(data, name, rows, leaders, after))
            elif any(
                before[a] < before[b] and after[a] > after[b] + _TIE
                for a in after.keys() & before
                for b in after.keys() & before
            ):
                reordered.append(recipes.title(name))
        if reordered:
            notes.append(
                f"On {data}, refitting keeps the first by {joined(reordered)}, but reorders the rest."
            )
    return tuple(notes)


def _refitted(rows: Sequence[FitResult], name: str) -> Iterator[tuple[str, float]]:
    """Each row's value at its own maximum, such that less is better."""
    measure = _meaning(rows, name)
    for row in rows:
        if row.best and row.best.status != "unbounded":
            known = {
                "loglik": -row.best.loglik,
                "m2loglik": -2 * row.best.loglik,
                **row.best.statistics,
            }
            if measure in known:
                yield row.id, known[measure]


def _meaning(rows: Sequence[FitResult], name: str) -> str:
    """Which of two statistics a column holds, going by those of its cells that are reproduced."""
    notes = [
        r.cells[name].reason for r in rows if name in r.cells and r.cells[name].verdict == HOLDS
    ]
    for plain, starred in recipes.PAIRS:
        if name in (plain, starred) and notes:
            return starred if 2 * notes.count(recipes.CHEN) > len(notes) else plain
    return name


def _leaders(values: dict[str, float]) -> list[str]:
    return [id_ for id_, value in values.items() if value <= min(values.values()) + _TIE]


def _overturned(
    data: str, name: str, rows: Sequence[FitResult], leaders: list[str], after: dict[str, float]
) -> str:
    families = [row.of for row in rows]
    called = {row.id: row.of if families.count(row.of) == 1 else row.id for row in rows}
    for row in rows:
        if row.best and row.best.status in ("boundary", "rising"):
            called[row.id] += " (at the edge of its parameters)"
    sign = -1 if name == "loglik" else 1
    winners, former = (
        _leaders(after),
        min((each for each in leaders if each in after), key=after.__getitem__),
    )
    is_recounted = name in CRITERIA and any(row.k != row.k_identifiable for row in rows if row.best)
    counting = ", counting identifiable parameters" if is_recounted else ""
    return (
        f"On {data}, the ranking by {recipes.title(name)} changes: {called[former]} is printed "
        f"first, but at each model's highest likelihood{counting}, it has {sign * after[former]:.6g} "
        f"against {sign * after[winners[0]]:.6g} for {joined([called[each] for each in winners])}."
    )
