"""Python's way to a sample, wherever it is kept."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ogive.derivations.catalogue.lookup import ORDER, named
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.papers import loading
from ogive.inference.data.datafiles import read_sample
from ogive.inference.data.frames import read_memory
from ogive.inference.data.reading import ROLES, Options
from ogive.inference.data.samples import Sample
from ogive.inference.tables.rows import sample_of


def read_data(
    data: Any = None,
    *,
    column: str | int | None = None,
    event: Any = None,
    censored: Any = None,
    left_censored: Any = None,
    lower: Any = None,
    upper: Any = None,
    entry: Any = None,
    weights: Any = None,
    sheet: str | None = None,
    decimal: str | None = None,
    skip_missing: bool = False,
) -> Sample:
    """A sample to fit. From `event` to `weights`, each is an array or the name of a column.

    Args:
        data: Numbers, a pandas or polars frame, a `scipy.stats.CensoredData`, a data file, "-"
            for standard input, or "PAPER:NAME". None where `lower` and `upper` are arrays.
        column: The column of values: a heading, a number from 1, or "all".
        event: True where a failure was seen, and false where a value is right-censored.
        censored: The opposite of `event`.
        left_censored: True where a value is only an upper bound.
        lower, upper: Each value lies in (lower, upper]. Equal ends are exact, and a missing or
            infinite end is open.
        entry: The age from which each unit was seen, if it had to outlive that to be seen.
        weights: How many units each row stands for.
        sheet: The sheet of a workbook.
        decimal: The decimal mark, "." or ",", where the file leaves it in doubt.
        skip_missing: Whether to leave out rows with a missing value.

    Example:
        >>> ogive.read_data([12.5, 30.2, 7.7], event=[1, 0, 1]).censored
        1
        >>> print(ogive.read_data(lower=[0, 5, 9], upper=[5, 9, None], weights=[2, 3, 20]).tally)
        20 right-censored, 5 in intervals; counted in 3 rows
    """
    given = column, lower, upper, entry, event, censored, left_censored, weights
    roles = {role: each for role, each in zip(ROLES, given, strict=True) if each is not None}
    options = Options(sheet=sheet, decimal=decimal, skip_missing=skip_missing)
    is_file = isinstance(data, str | Path)
    is_paper = is_file and not os.path.exists(data) and _names_a_paper(str(data))
    if is_paper or isinstance(data, Sample):
        if roles or options != Options():
            raise OgiveError("options that choose columns and cells are for a data file")
        return _from_paper(str(data)) if is_paper else data
    if not is_file:
        if sheet:
            raise OgiveError("a sheet can be chosen only in a data file")
        return read_memory(data, roles, options)
    if str(data).lower().endswith(".toml") or (not os.path.exists(data) and named(str(data))):
        raise OgiveError(f"{data} is a distribution or a paper, where data are wanted; {ORDER}")
    for role in (role for role, each in roles.items() if not isinstance(each, str | int)):
        raise OgiveError(f"with a data file, `{role}` names one of its columns")
    names: dict[str, Any] = {role: str(each) for role, each in roles.items()}
    return read_sample(data, replace(options, **names))


def _names_a_paper(text: str) -> bool:
    paper = text.rpartition(":")[0]
    return paper in loading.bundled_names() or paper.lower().endswith(".toml")


def _from_paper(text: str) -> Sample:
    source, _, name = text.rpartition(":")
    paper = loading.find_papers(source)[0]
    if name not in paper.data:
        hint = did_you_mean(name, paper.data) or f"; it has {', '.join(paper.data) or 'none'}"
        raise OgiveError(f"{source}: no data '{name}'{hint}")
    return sample_of(paper, name)
