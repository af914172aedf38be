"""What a sample says of its distribution with no model, to draw a fit against."""

from dataclasses import dataclass

import numpy as np

from ogive.inference.data.samples import EXACT, Sample

KAPLAN_MEIER, TURNBULL = "Kaplan-Meier", "Turnbull"

_MOST_ROWS = 3000
_MOST_ROUNDS, _SETTLED = 3000, 1e-7
# A risk set that empties must leave something for those who enter later.
_NEARLY_ALL = 1 - 1e-9


@dataclass(frozen=True)
class Steps:
    """Survival falls somewhere between each start and its time, and is `survival` after that.

    With late entry it is the survival of those who reach the earliest entry.
    """

    starts: np.ndarray
    times: np.ndarray
    survival: np.ndarray
    name: str

    def at(self, x: np.ndarray) -> np.ndarray:
        """Within a fall, along a straight line."""
        done = np.searchsorted(self.times, x, side="right")
        k = np.minimum(done, len(self.times) - 1)
        with np.errstate(all="ignore"):
            share = np.nan_to_num((x - self.starts[k]) / (self.times[k] - self.starts[k]))
        falling = np.where(done == k, share.clip(0, 1) * self.masses[k], 0)
        return np.append(1.0, self.survival)[done] - falling

    @property
    def masses(self) -> np.ndarray:
        return -np.diff(self.survival, prepend=1.0)


def estimate(sample: Sample) -> Steps:
    is_plain = sample.censored == sample.tally.right_censored
    return kaplan_meier(sample) if is_plain else turnbull(sample.merged.thinned(_MOST_ROWS))


def kaplan_meier(sample: Sample) -> Steps:
    is_exact = sample.kinds == EXACT
    times, which = np.unique(sample.values[is_exact], return_inverse=True)
    failures = np.bincount(which, sample.counts[is_exact])
    at_risk = _from(sample.values, sample.counts, times)
    if sample.entry is not None:
        at_risk -= _from(_entries(sample), sample.counts, times)
    return Steps(times, times, np.cumprod(1 - (failures / at_risk).clip(0, 1)), KAPLAN_MEIER)


def _from(values: np.ndarray, counts: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How many values are at or after each time."""
    order = np.argsort(values)
    later = np.append(np.cumsum(counts[order][::-1])[::-1], 0)
    return later[np.searchsorted(values[order], times)]


def _entries(sample: Sample) -> np.ndarray:
    """A unit that fails as it enters was at risk for that instant."""
    if sample.entry is None:
        return np.full(len(sample), -np.inf)
    is_exact = sample.kinds == EXACT
    return np.minimum(sample.entry, np.where(is_exact, np.nextafter(sample.lower, -np.inf), np.inf))


def turnbull(sample: Sample) -> Steps:
    """By expectation and maximisation of the hazard in each innermost interval.

    Times of entry count as upper ends in finding those, as Frydman showed that they must.
    """
    entries, counts = _entries(sample), sample.counts
    exact = np.nextafter(sample.lower, -np.inf)
    lower = np.maximum(np.where(sample.kinds == EXACT, exact, sample.lower), entries)
    uppers, lowers = np.unique(np.concatenate([sample.upper, entries])), np.unique(lower)
    # The last of the lower ends that have the same next upper end.
    following = uppers[np.searchsorted(uppers, lowers, side="right")]
    is_last = np.append(following[1:] != following[:-1], True)
    starts, times = lowers[is_last], following[is_last]

    first, stop = np.searchsorted(starts, lower), np.searchsorted(times, sample.upper, "right")
    size = len(times)
    waiting = _from(entries, counts, times)
    left = np.linspace(1, 0, size + 1)
    for _ in range(_MOST_ROUNDS):
        pulls = counts / np.maximum(left[first] - left[stop], 1e-300)
        reach = np.cumsum(np.bincount(first, pulls, size + 1) - np.bincount(stop, pulls, size + 1))
        failures = -np.diff(left) * np.maximum(reach[:-1], 0)
        at_risk = np.maximum(np.cumsum(failures[::-1])[::-1] - waiting, failures)
        hazards = np.minimum(failures / np.maximum(at_risk, 1e-300), _NEARLY_ALL)
        before, left = left, np.concatenate([[1], np.cumprod(1 - hazards[:-1]), [0]])
        if abs(left - before).max() < _SETTLED:
            break
    kept = times < np.inf
    return Steps(starts[kept], times[kept], left[1:][kept], TURNBULL)


def total_time_on_test(steps: Steps, origin: float) -> np.ndarray:
    """The area under the survival curve up to each time, as a share of the last."""
    flat = np.append(1.0, steps.survival[:-1]) * np.diff(steps.times, prepend=origin)
    areas = np.cumsum(flat - steps.masses * (steps.times - steps.starts) / 2)
    return areas / areas[-1] if areas[-1] > 0 else np.ones(len(areas))


def binned_hazard(sample: Sample, edges: np.ndarray, steps: Steps | None = None) -> np.ndarray:
    """Failures over the time spent at risk, in each bin. For intervals, by Turnbull's `steps`."""
    if steps is not None and steps.name == TURNBULL:
        left = steps.at(np.linspace(edges[:-1], edges[1:], 65))
        failures, spent = left[0] - left[-1], np.trapezoid(left, axis=0) * np.diff(edges) / 64
    else:
        entries, is_exact = _entries(sample), sample.kinds == EXACT
        lived = [np.clip(edge, entries, sample.values) @ sample.counts for edge in edges]
        failures = np.histogram(sample.values, edges, weights=sample.counts * is_exact)[0]
        spent = np.diff(lived)
    return failures / np.where(spent > 0, spent, np.nan)
