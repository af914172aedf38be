"""Slips in a row as a whole: other estimates or other data, under which its cells come out."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.tables import judging
from ogive.inference.tables.readings import Reading
from ogive.inference.tables.rows import ERROR, Printed, Row

# Among so many trials one short cell may agree by chance, but not two, nor one with these digits.
_CONVINCING_DIGITS = 5


@dataclass(frozen=True)
class Cause:
    """`explained` gives each cell that comes out, with any further slip that it needs."""

    change: str
    explained: Mapping[str, str]
    is_maximum: bool


def find_cause(
    row: Row, reading: Reading, best: float | None, others: Mapping[str, Sample]
) -> Cause | None:
    """The change that explains most. `best` is the highest log-likelihood on the row's own data."""

    def tried(change: str, trial: Reading) -> Cause:
        names = (name for name in row.cells if not name.startswith(ERROR))
        found = {name: judging.explanation(row, trial, name) for name in names}
        is_own = trial.likelihood is reading.likelihood
        at_top = is_own and best is not None and judging.is_maximum(trial, best)
        return Cause(change, {name: each.note for name, each in found.items() if each}, at_top)

    def merit(cause: Cause) -> int:
        return len(cause.explained) + 2 * cause.is_maximum

    leader = printed = tried("", reading)
    for change, trial in _trials(row, reading, others):
        cause = tried(change, trial)
        gained = cause.explained.keys() - printed.explained.keys()
        is_long = any(row.cells[name].digits >= _CONVINCING_DIGITS for name in gained)
        if merit(cause) > merit(leader) and (is_long or merit(cause) > merit(printed) + 1):
            leader = cause
    return None if leader is printed else leader


def _trials(
    row: Row, reading: Reading, others: Mapping[str, Sample]
) -> Iterator[tuple[str, Reading]]:
    """The simpler changes first."""
    yield from _misprints(reading)
    if repeat := row.sample.repeat():
        shorter = Likelihood(row.model, row.sample.without(repeat))
        trial = Reading(shorter, reading.estimates, reading.rest)
        change = f"the {repeat.length} values that the data repeat counted once"
        yield change, trial
        yield from ((f"{change}, and {further}", each) for further, each in _misprints(trial))
    for name, sample in others.items():
        try:
            likelihood = Likelihood(row.model, sample)
        except OgiveError:
            continue
        yield (
            f"the data {name} in place of {row.data}",
            Reading(likelihood, reading.estimates, reading.rest),
        )


def _misprints(reading: Reading) -> Iterator[tuple[str, Reading]]:
    """Only those that raise the likelihood, since what was meant was fitted to the data."""
    floor = reading.value("loglik")
    for change, changed in _changes(reading.estimates):
        trial = Reading(reading.likelihood, {**reading.estimates, **changed}, reading.rest)
        if math.isfinite(value := trial.value("loglik")) and value > floor + judging.NEAR_ENOUGH:
            yield change, trial


def _changes(estimates: Mapping[str, Printed]) -> Iterator[tuple[str, dict[str, Printed]]]:
    for a, b in itertools.combinations(estimates, 2):
        yield f"the estimates of {a} and {b} swapped", {a: estimates[b], b: estimates[a]}
    for factor in (-1, 10, 0.1, 100, 0.01, 1000, 0.001):
        for label, printed in estimates.items():
            other = printed.times(factor)
            yield f"{label} = {other.text} in place of {printed.text}", {label: other}
