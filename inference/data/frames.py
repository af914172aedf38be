"""A sample from what is in memory: arrays, a data frame, or SciPy's CensoredData."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ogive.codegen.runtime.distribution.observations import ends_of_censored_data
from ogive.derivations.errors import OgiveError
from ogive.inference.data import columns
from ogive.inference.data.bulk import Bulk
from ogive.inference.data.grids import Grid
from ogive.inference.data.layouts import JUDGED, Layout
from ogive.inference.data.reading import ROLES, Options, read_layout
from ogive.inference.data.samples import Sample, as_sample

_OPTION = re.compile(r"--([a-z][a-z-]+)")


def is_frame(data: Any) -> bool:
    """Known by what it can do, so that neither pandas nor polars need be imported."""
    return isinstance(data, Mapping) or hasattr(type(data), "columns")


def read_memory(
    data: Any, roles: Mapping[str, Any], options: Options, name: str = "data"
) -> Sample:
    """Each of the `roles` is an array, or for a frame the name of a column."""
    try:
        sample = _read(data, {k: v for k, v in roles.items() if v is not None}, options, name)
    except OgiveError as error:
        raise OgiveError(_for_python(str(error))) from None
    return replace(sample, warnings=tuple(map(_for_python, sample.warnings)))


def _read(data: Any, roles: dict[str, Any], options: Options, name: str) -> Sample:
    if type(data).__name__ == "CensoredData":
        if roles:
            raise OgiveError(f"a CensoredData reorders its values, so it takes no {min(roles)}")
        lower, upper = ends_of_censored_data(data)
        return as_sample(name=name, lower=lower, upper=upper)
    named: dict[str, Any] = {
        k: str(each) for k, each in roles.items() if isinstance(each, str | int)
    }
    arrays = {role: each for role, each in roles.items() if role not in named}
    if is_frame(data):
        data = data.collect() if type(data).__name__ == "LazyFrame" else data
        keys = list(data if isinstance(data, Mapping) else data.columns)
        if len({*map(str, keys)}) < len(keys):
            raise OgiveError(f"{name}: two columns have the same name")
        table = {str(key): data[key] for key in keys} | {f"({k})": v for k, v in arrays.items()}
        named |= {role: f"({role})" for role in arrays}
        layout = _layout(table, name, "row", getattr(data, "index", None))
        return read_layout(layout, replace(options, **named))
    for role in sorted(named.keys() | arrays.keys() & {"column"}):
        raise OgiveError(f"{role} can name a column only of a data file or a frame")
    arrays = arrays if data is None else {"column": data, **arrays}
    if not arrays.keys() & {"column", "lower", "upper"}:
        raise OgiveError("give the data, or else lower and upper")
    chosen: dict[str, Any] = {role: role for role in arrays}
    options = replace(options, **chosen)
    options.check()
    if options.skip_missing or not all(_is_plain(each, name) for each in arrays.values()):
        table = {"values" if role == "column" else role: each for role, each in arrays.items()}
        options = replace(options, column="values" if options.column else None)
        layout = _layout(table, name, "value", np.arange(len(next(iter(table.values())))) + 1)
        return replace(read_layout(layout, options), name=name, heading="")
    return as_sample(arrays.pop("column", None), name=name, **arrays)


def _is_plain(given: Any, name: str) -> bool:
    return columns.flat(given, name).dtype.kind in "biuf" and not np.ma.is_masked(given)


def _layout(table: Mapping[str, Any], name: str, noun: str, index: Any) -> Layout:
    """Rows go by a frame's index if that is of whole numbers, and otherwise count from 0."""
    given = list(table.values())
    lengths = {key: len(each) if hasattr(each, "__len__") else 1 for key, each in table.items()}
    if len({*lengths.values()}) > 1:
        shown = ", ".join(f"{key} has {length}" for key, length in lengths.items())
        raise OgiveError(f"{name}: the columns differ in length: {shown}")
    if not (size := max(lengths.values(), default=0)):
        raise OgiveError(f"{name}: holds no values")
    is_numbered = hasattr(index, "dtype") and index.dtype.kind in "iu"
    numbers = np.asarray(index) if is_numbered else np.arange(size)

    def whole(wanted: Sequence[int]) -> list[columns.Column]:
        return [columns.of_array(given[k], name) for k in wanted]

    heads = [_head(each, name) for each in given]
    rows = [(int(k), tuple(head[i] for head in heads)) for i, k in enumerate(numbers[:JUDGED])]
    return Layout(Grid([(0, tuple(table)), *rows], bulk=Bulk(1, numbers, whole)), name, noun)


def _head(given: Any, name: str) -> columns.Column:
    try:
        return columns.of_array(getattr(given, "iloc", given)[:JUDGED], name)
    except (OgiveError, TypeError):  # a column of lists, say, which matters only if it is chosen
        return columns.of_cells(["..."] * JUDGED)


def _for_python(message: str) -> str:
    """Options as keywords."""

    def keyword(match: re.Match[str]) -> str:
        word = match[1].replace("-", "_")
        if word == "skip_missing":
            return "skip_missing=True"
        return f"`{word}=`" if word in (*ROLES, "decimal") else match[0]

    return _OPTION.sub(keyword, message)
