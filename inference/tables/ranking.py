"""Whether the order of the models in a table survives fitting them again."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from ogive.derivations.papers.loading import Paper
from ogive.inference.summaries.remarks import joined
from ogive.inference.summaries.statistics import CRITERIA
from ogive.inference.tables import recipes
from ogive.inference.tables.results import HOLDS, FitResult
from ogive.inference.tables.rows import CELLS, read_row

_TIE = 1e-4

# A value for each row, by its id, with the sign that makes less better.
Scores = Mapping[str, float]


def ranking_notes(paper: Paper, results: Sequence[FitResult]) -> tuple[str, ...]:
    """A sentence for each data set and column in which the order changes.

    A row with no printed cells joins the new ranking, as a yardstick.
    """
    notes: list[str] = []
    for data in paper.data:
        rows = [each for each in results if each.data == data and each.method == "likelihood"]
        if len({paper.distributions[row.of].is_discrete for row in rows}) > 1:
            notes.append(f"On {data}, probabilities cannot be ranked against densities.")
            continue
        printed = {row.id: read_row(paper, row.id).cells for row in rows}
        columns = {name for cells in printed.values() for name in cells}
        reordered = []
        for name in CELLS:
            before = {
                k: _sign(name) * cells[name].value for k, cells in printed.items() if name in cells
            }
            after = {
                k: value for k, value in _refitted(rows, name) if k in before or not printed[k]
            }
            leaders = [each for each in _leaders(before) if each in after]
            if len(before) < 2 or not leaders or (name == "m2loglik" and "loglik" in columns):
                continue
            if set(leaders).isdisjoint(_leaders(after)):
                notes.append(f"On {data}, {_overturned(name, rows, leaders[0], after)}.")
            elif _is_reordered(before, after):
                reordered.append(recipes.title(name))
        if reordered:
            kept = f"refitting keeps the first by {joined(reordered)}"
            notes.append(f"On {data}, {kept}, but reorders the rest.")
    return tuple(notes)


def _sign(name: str) -> int:
    return -1 if name == "loglik" else 1


def _refitted(rows: Sequence[FitResult], name: str) -> Iterator[tuple[str, float]]:
    measure = _meaning(rows, name)
    for row in rows:
        if row.best and row.best.loglik is not None and row.best.status != "unbounded":
            loglik = row.best.loglik
            known = {"loglik": -loglik, "m2loglik": -2 * loglik, **row.best.statistics}
            if measure in known:
                yield row.id, known[measure]


def _meaning(rows: Sequence[FitResult], name: str) -> str:
    """Which of two statistics a column holds, going by those of its cells that are reproduced."""
    cells = [row.cells[name] for row in rows if name in row.cells]
    notes = [cell.reason for cell in cells if cell.verdict == HOLDS]
    for plain, starred in recipes.PAIRS:
        if name in (plain, starred) and notes:
            return starred if 2 * notes.count(recipes.CHEN) > len(notes) else plain
    return name


def _leaders(scores: Scores) -> list[str]:
    return [id_ for id_, value in scores.items() if value <= min(scores.values()) + _TIE]


def _is_reordered(before: Scores, after: Scores) -> bool:
    pairs = itertools.permutations(before.keys() & after.keys(), 2)
    return any(before[a] < before[b] and after[a] > after[b] + _TIE for a, b in pairs)


def _overturned(name: str, rows: Sequence[FitResult], former: str, after: Scores) -> str:
    families = [row.of for row in rows]
    called = {row.id: row.of if families.count(row.of) == 1 else row.id for row in rows}
    at_edge = {row.id for row in rows if row.best and row.best.status in ("boundary", "rising")}
    winners = _leaders(after)
    names = [called[k] + " (at the edge of its parameters)" * (k in at_edge) for k in winners]
    is_recounted = any(row.k != row.k_identifiable for row in rows if row.best)
    counting = ", counting identifiable parameters" if is_recounted and name in CRITERIA else ""
    old, new = (_sign(name) * after[each] for each in (former, winners[0]))
    return (
        f"the ranking by {recipes.title(name)} changes: {called[former]} is printed first, but at "
        f"each model's highest likelihood{counting}, it has {old:.6g} against {new:.6g} for "
        f"{joined(names)}"
    )
