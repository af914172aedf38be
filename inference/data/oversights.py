"""Notes on what a table holds and the command passed over, since that may change the answer."""

import itertools
import re
import shlex
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ogive.inference.data import cells
from ogive.inference.data.layouts import JUDGED, Layout, some_of

HIDDEN_ERRORS = "; in this format an error such as #REF! looks empty, so save the sheet as xlsx"

_MOST_CODES = 3
_LEAST_BATCH = 5
_STATUS = re.compile(r"event|status|cens|fail|dead|death|died|delta|observed", re.IGNORECASE)
_COUNT = re.compile(
    r"count(?!r|y)|quantit|qty|freq|weight|number|\b(n|no|num|wt|w|units|cases|failures)\b|^#",
    re.IGNORECASE,
)
_ENTRY = re.compile(r"entry|enter|start|trunc|begin|\bt0\b", re.IGNORECASE)
_END = re.compile(r"lower|upper|\b(left|right|low|high|lo|hi|from|to|l|r)\b", re.IGNORECASE)


def on_columns(layout: Layout, roles: Mapping[str, int], unused: Collection[int]) -> Iterator[str]:
    """Each ignored column that may mark censoring, or hold counts, entry times or other ends."""
    marks = [k for k in unused if _may_mark(layout, k)]
    if marks and roles.keys().isdisjoint({"event", "censored", "left_censored", "lower"}):
        likeliest = max(marks, key=lambda k: bool(_STATUS.search(layout.name(k))))
        names = [layout.name(k) for k in marks]
        which = f"column {names[0]} was" if len(names) == 1 else f"columns {some_of(names)} were"
        yield f"{which} ignored; {layout.status_advice(likeliest)}"
    for k in unused:
        numbers, words = _numbers(layout, k), layout.name(k).replace("_", " ")
        ignored, name = f"column {layout.name(k)} was ignored", shlex.quote(layout.name(k))
        if numbers is None or (k in marks and not _COUNT.search(words)):
            continue
        if "weights" not in roles and _may_count(layout, roles, numbers, words):
            yield f"{ignored}; if it holds counts, add --weights {name}"
        elif "entry" not in roles and _ENTRY.search(words):
            yield f"{ignored}; if units were seen only from that age on, add --entry {name}"
        elif "lower" not in roles and _END.search(words):
            yield f"{ignored}; if the values are intervals, name both ends: --lower, --upper"


def _may_mark(layout: Layout, column: int) -> bool:
    is_coded = _STATUS.search(layout.name(column)) and 0 < len(layout.kinds(column)) <= _MOST_CODES
    return bool(is_coded) or layout.is_status(column)


def _numbers(layout: Layout, column: int) -> np.ndarray | None:
    filled = [cell for _, cell in layout.entries(column, JUDGED) if not cells.is_missing(cell)]
    if not (filled and all(cells.is_number(c) or cells.infinity(c) for c in filled)):
        return None
    return np.array([cells.number(c, ".") or cells.number(c, ",") or 0.0 for c in filled])


def _may_count(layout: Layout, roles: Mapping[str, int], numbers: np.ndarray, name: str) -> bool:
    """By its name, or by being whole numbers beside rows in order of which no two are alike."""
    is_serial = len(numbers) > 3 and (np.diff(numbers) == 1).all()
    if numbers.min() < 0 or (numbers == 1).all() or is_serial:
        return False
    if _COUNT.search(name):
        return True
    times = _numbers(layout, roles.get("column", roles.get("lower", 0)))
    if times is None or (numbers % 1).any() or len({*numbers}) < min(3, len(numbers)):
        return False
    used = ([cell for _, cell in layout.entries(k, JUDGED)] for k in roles.values())
    rows = list(zip(*used, strict=True))
    # Each batch of units starts again from its own earliest time.
    is_in_order = np.count_nonzero(np.diff(times) < 0) <= len(rows) // _LEAST_BATCH
    return bool(is_in_order and len({*rows}) == len(rows))


def on_rows(layout: Layout) -> Iterator[str]:
    """Rows that were taken for headings, and those that may have held a value."""
    above = layout.above
    doubtful = [k for k, row in above if sum(map(cells.is_number, row)) > 1]
    if layout.width == 1 and len(above) > 1 and above[-1][0] == above[-2][0] + 1:
        doubtful.append(above[-1][0])  # the first value may be a word
    if doubtful and not layout.is_frame:
        yield f"{layout.places(sorted(set(doubtful)))} was taken for a heading, and not for data"


def on_gaps(layout: Layout) -> Iterator[str]:
    """In a lone column an empty row and a missing value look the same."""
    end = layout.grid.unchecked_to
    if layout.grid.bulk or not (layout.width == 1 or end):
        return
    numbers = [k for k, _ in (*layout.above[-1:], *layout.body)] + [end + 1] * bool(end)
    gaps = [k + 1 for k, after in itertools.pairwise(numbers) if after > k + 1]
    if 0 < len(gaps) < len(numbers) - 1:
        yield f"nothing was read from {layout.places(gaps)}{HIDDEN_ERRORS * bool(end)}"
