import math

import numpy as np
import pytest

import ogive

LOG = {"unit": ["a", "b", "c"], "from": [None, 2.0, 5.0], "to": [2.0, 5.0, None], "n": [1, 4, 9]}


@pytest.fixture(params=["pandas", "polars"])
def frame(request):
    return pytest.importorskip(request.param).DataFrame


def test_columns_go_by_name_or_as_arrays(frame):
    data = frame(LOG)
    for sample in (
        ogive.read_data(data, lower="from", upper="to", weights="n"),
        ogive.read_data(data, lower="from", upper="to", weights=[1, 4, 9]),
        ogive.read_data(lower=data["from"], upper=data["to"], weights=data["n"]),
    ):
        ends = [*sample.lower, *sample.upper]
        assert (ends, sample.size) == ([-math.inf, 2, 5, 2, 5, math.inf], 14)
    sample = ogive.read_data(data, lower="from", upper="to")
    assert sample.unused == ("unit", "n") and "`weights=` n" in sample.warnings[0]


def test_words_bounds_and_durations_in_a_frame(frame):
    hours = np.array([12_000, 36_000, 48_000], dtype="timedelta64[ms]") * 3600
    data = frame({"age": hours, "state": ["dead", "alive", "dead"], "level": ["<0.5", "2", "3"]})
    sample = ogive.read_data(data, column="age", event="state")
    assert (sample.values.tolist(), sample.censored) == ([0.5, 1.5, 2], 1)
    assert ogive.read_data(data, column="level").tally.left_censored == 1


def test_a_fault_in_a_frame_is_placed_as_the_frame_prints_it(frame):
    with pytest.raises(ogive.OgiveError, match="missing in row 1"):
        ogive.read_data(frame({"t": [1, 2, 3], "seen": [True, None, False]}), event="seen")
    with pytest.raises(ogive.OgiveError, match=r"entry is after exit: 3 \(row 2\)"):
        ogive.read_data(frame({"t": [1, 2, 3], "t0": [0, 0, 4]}), entry="t0")
