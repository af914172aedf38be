"""The audit of a row, in plain sentences."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ogive.inference.summaries.remarks import assignments, joined
from ogive.inference.tables.causes import Cause
from ogive.inference.tables.recipes import title
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Best, Cell
from ogive.inference.tables.rows import ERROR

# The verbs of a cell's `reason`, where they open a clause.
_VERB = re.compile(r"(?:^|(?<=^then )|(?<=, and ))(?:is|has|does|counts|takes|belongs|follows)\b")
_PLURALS = {"is": "are", "has": "have", "does": "do"}


def on_cells(cells: Mapping[str, Cell]) -> Iterator[str]:
    failed = [name for name, cell in cells.items() if cell.verdict == FAILS]
    for name in failed:
        cell = cells[name]
        if not name.startswith(ERROR):
            cause = f": it {cell.reason}" if cell.reason else ""
            found = f"{_like(cell)} at the printed estimates{cause}"
            yield _sentence(f"{title(name)} is printed as {cell.printed}, but is {found}")
    wrong = [name for name in failed if name.startswith(ERROR) and cells[name].computed is not None]
    if wrong:
        parts = [
            f"{name.removeprefix(ERROR)} {cells[name].computed:.3g} (printed {cells[name].printed}"
            f"{', which ' + cells[name].reason if cells[name].reason else ''})"
            for name in wrong
        ]
        yield f"The observed information gives other standard errors: {joined(parts)}."
    absent = [name for name in failed if name.startswith(ERROR) and name not in wrong]
    undecided = [name for name, cell in cells.items() if cell.verdict == UNDECIDED]
    yield from _grouped({name: cells[name].reason for name in (*absent, *undecided)})
    held = {name: cell.reason for name, cell in cells.items() if cell.verdict == HOLDS}
    yield from _grouped({k: f"is reproduced{why and ', and '}{why}" for k, why in held.items()})


def on_cause(cause: Cause) -> Iterator[str]:
    outcomes = [f"{_titles(cause.explained)} can be reproduced"] if cause.explained else []
    outcomes += ["the estimates are the maximum"] if cause.is_maximum else []
    yield f"With {cause.change}, {', and '.join(outcomes)}."
    yield from _grouped({name: f"then {note}" for name, note in cause.explained.items() if note})


def on_maximum(verdict: str, loglik: float | None, best: Best) -> str:
    if verdict == HOLDS:
        return f"The printed estimates reach the highest log-likelihood found, {best.loglik:.4f}."
    own = "give no likelihood" if loglik is None else f"give a log-likelihood of {loglik:.4f}"
    lead = "are not the maximum" if verdict == FAILS else "may not be the maximum"
    return f"The printed estimates {lead}: they {own}, against {_height(best)}."


def on_refit(best: Best) -> str:
    return f"The highest log-likelihood found is {_height(best)}."


def _height(best: Best) -> str:
    if best.status in ("maximum", "corner"):
        return f"{best.loglik:.4f} at {assignments(best.estimates)}"
    return f"{best.loglik:.4f} towards the edge of the parameters"


def _like(cell: Cell) -> str:
    """The computed value, to the decimals of the printed one."""
    if cell.computed is None:
        return "undefined"
    decimals = len(cell.printed.partition(".")[2]) if "e" not in cell.printed.lower() else 0
    is_legible = decimals and 10**-decimals < abs(cell.computed) < 1e9
    return f"{cell.computed:.{decimals}f}" if is_legible else f"{cell.computed:.6g}"


def _grouped(predicates: Mapping[str, str]) -> Iterator[str]:
    """One sentence for all the cells of which the same is said."""
    for predicate in dict.fromkeys(predicates.values()):
        names = [name for name, each in predicates.items() if each == predicate]
        said = predicate.replace("then is", "is then")
        if len(names) > 1:
            said = _VERB.sub(lambda verb: _PLURALS.get(verb[0], verb[0][:-1]), said)
        yield _sentence(f"{_titles(names)} {said}")


def _titles(names: Iterable[str]) -> str:
    errors = [name.removeprefix(ERROR) for name in names if name.startswith(ERROR)]
    words = [title(name) for name in names if not name.startswith(ERROR)]
    if errors:
        words.append(f"the standard error{'s' if len(errors) > 1 else ''} of {joined(errors)}")
    return joined(words)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
