"""The audit of a row, in plain sentences, of which the weightiest come first."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ogive.inference.data.cells import number
from ogive.inference.optimise.estimators import TITLES as METHODS
from ogive.inference.summaries.remarks import assignments, joined
from ogive.inference.summaries.statistics import CRITERIA
from ogive.inference.tables.causes import Cause
from ogive.inference.tables.recipes import title
from ogive.inference.tables.results import FAILS, HOLDS, UNDECIDED, Best, Cell
from ogive.inference.tables.rows import ERROR

# The verbs of a cell's `reason`, where they open a clause.
_VERB = re.compile(r"(?:^|(?<=^then )|(?<=, and ))(?:is|has|does|counts|takes|belongs|follows)\b")
_PLURALS = {"is": "are", "has": "have", "does": "do"}


# The weights of what is no error. That of an error is 1 where it could change a conclusion.
PREMISE, CAUSE, CAUTION, MINOR, OPEN, SOUND = math.inf, 0, -1, -2, -3, -4
# So much of a log-likelihood, or such a factor in any other number, could change a conclusion.
_TELLING_GAP, _TELLING_FACTOR = 2.0, 1.5
# An error of less weight than this concerns only the last digits.
_SLIGHT = 0.005


class Finding(NamedTuple):
    weight: float
    text: str


def ranked(found: Iterable[Finding]) -> list[str]:
    return [each.text for each in sorted(found, key=lambda each: -each.weight)]


def on_cells(cells: Mapping[str, Cell]) -> Iterator[Finding]:
    failed = {name: _weight(name, cell) for name, cell in cells.items() if cell.verdict == FAILS}
    errors = [name for name in failed if name.startswith(ERROR)]
    slight = [name for name in failed if failed[name] < _SLIGHT and name not in errors]
    for name in (each for each in failed if each not in (*errors, *slight)):
        cell = cells[name]
        cause = f": it {cell.reason}" if cell.reason else ""
        found = f"{_like(cell)} at the printed estimates{cause}"
        text = _sentence(f"{title(name)} is printed as {cell.printed}, but is {found}")
        yield Finding(failed[name], text)
    if slight:
        first, verb = cells[slight[0]], "are" if len(slight) > 1 else "is"
        example = f"{first.printed} should be {_like(first)}"
        yield Finding(
            MINOR, f"A minor point: {_titles(slight)} {verb} off in the last digits ({example})."
        )
    if wrong := [name for name in errors if cells[name].computed is not None]:
        parts = [
            f"{name.removeprefix(ERROR)} {cells[name].computed:.3g} (printed {cells[name].printed}"
            f"{', which ' + cells[name].reason if cells[name].reason else ''})"
            for name in wrong
        ]
        text = f"The observed information gives other standard errors: {joined(parts)}."
        yield Finding(max(map(failed.__getitem__, wrong)), text)
    yield from _grouped(1, {name: cells[name].reason for name in errors if name not in wrong})
    yield from _grouped(OPEN, {k: c.reason for k, c in cells.items() if c.verdict == UNDECIDED})
    held = {name: cell.reason for name, cell in cells.items() if cell.verdict == HOLDS}
    yield from _grouped(
        SOUND, {k: f"is reproduced{why and ', and '}{why}" for k, why in held.items()}
    )


def _weight(name: str, cell: Cell) -> float:
    printed = number(cell.printed, ".")
    if cell.computed is None or printed is None:
        return 1.0
    if name in ("loglik", "m2loglik", *CRITERIA):
        return _of_gap(abs(printed - cell.computed) / (1 if name == "loglik" else 2))
    if not printed * cell.computed > 0:
        return _of_gap(math.inf)
    return abs(math.log(printed / cell.computed, _TELLING_FACTOR))


def _of_gap(gap: float) -> float:
    """On a logarithmic scale, as factors are. No gap counts for more than one of a million."""
    return math.log2(1 + (max(gap, 0) if gap < 1e6 else 1e6) / _TELLING_GAP)


def on_cause(cause: Cause) -> Iterator[Finding]:
    outcomes = [f"{_titles(cause.explained)} can be reproduced"] if cause.explained else []
    outcomes += ["the estimates are the maximum"] if cause.is_maximum else []
    yield Finding(CAUSE, f"With {cause.change}, {', and '.join(outcomes)}.")
    yield from _grouped(CAUSE, {k: f"then {note}" for k, note in cause.explained.items() if note})


def on_maximum(verdict: str, loglik: float | None, best: Best) -> Finding:
    if verdict == HOLDS:
        text = f"The printed estimates reach the highest log-likelihood found, {best.loglik:.4f}."
        return Finding(SOUND, text)
    own = "give no likelihood" if loglik is None else f"give a log-likelihood of {loglik:.4f}"
    lead = "are not the maximum" if verdict == FAILS else "may not be the maximum"
    gap = math.inf if loglik is None or best.loglik is None else best.loglik - loglik
    text = f"The printed estimates {lead}: they {own}, against {_height(best)}."
    return Finding(_of_gap(gap) if verdict == FAILS else OPEN, text)


def on_optimum(
    verdict: str, gap: float, method: str, values: tuple[float, float], best: Best
) -> Finding:
    """`values` are the method's criterion at the printed estimates, and at the best."""
    by = f"the optimum by {METHODS[method]}"
    if verdict == HOLDS:
        return Finding(SOUND, f"The printed estimates are {by}, where it is {values[1]:.6g}.")
    lead = "are not" if verdict == FAILS else "may not be"
    against = f"{values[0]:.6g}, against {values[1]:.6g} at {assignments(best.estimates)}"
    text = f"The printed estimates {lead} {by}: they give {against}."
    return Finding(_of_gap(gap) if verdict == FAILS else OPEN, text)


def on_refit(best: Best) -> Finding:
    return Finding(SOUND, f"The highest log-likelihood found is {_height(best)}.")


def on_excess(excess: float) -> Iterator[Finding]:
    """A slight one is no more than the last digits again."""
    if (weight := _of_gap(excess)) >= _SLIGHT:
        yield Finding(weight, "The printed log-likelihood is higher than any that was found.")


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


def _grouped(weight: float, predicates: Mapping[str, str]) -> Iterator[Finding]:
    """One sentence for all the cells of which the same is said."""
    for predicate in dict.fromkeys(predicates.values()):
        names = [name for name, each in predicates.items() if each == predicate]
        said = predicate.replace("then is", "is then")
        if len(names) > 1:
            said = _VERB.sub(lambda verb: _PLURALS.get(verb[0], verb[0][:-1]), said)
        yield Finding(weight, _sentence(f"{_titles(names)} {said}"))


def _titles(names: Iterable[str]) -> str:
    errors = [name.removeprefix(ERROR) for name in names if name.startswith(ERROR)]
    words = [title(name) for name in names if not name.startswith(ERROR)]
    if errors:
        words.append(f"the standard error{'s' if len(errors) > 1 else ''} of {joined(errors)}")
    return joined(words)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
