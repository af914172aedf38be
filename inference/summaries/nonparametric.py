"""What a sample says of its distribution with no model, to draw a fit against."""

from dataclasses import dataclass

import numpy as np

from ogive.inference.data.samples import Sample


@dataclass(frozen=True)
class KaplanMeier:
    """The estimate of survival just after each distinct failure time."""

    times: np.ndarray
    survival: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.append(1.0, self.survival)[np.searchsorted(self.times, x, side="right")]

    @property
    def masses(self) -> np.ndarray:
        return -np.diff(self.survival, prepend=1.0)


def kaplan_meier(sample: Sample) -> KaplanMeier:
    times, failures = np.unique(sample.observed, return_counts=True)
    at_risk = len(sample) - np.searchsorted(np.sort(sample.values), times)
    return KaplanMeier(times, np.cumprod(1 - failures / at_risk))


def total_time_on_test(times: np.ndarray, survival: np.ndarray, origin: float) -> np.ndarray:
    """The area under a survival curve of steps up to each time, as a share of the last."""
    areas = np.cumsum(np.append(1.0, survival[:-1]) * np.diff(times, prepend=origin))
    return areas / areas[-1] if areas[-1] > 0 else np.ones(len(areas))


def binned_hazard(sample: Sample, edges: np.ndarray) -> np.ndarray:
    """Failures over the time spent at risk, in each bin."""
    spent = np.diff([np.minimum(sample.values, edge).sum() for edge in edges])
    return np.histogram(sample.observed, edges)[0] / np.where(spent > 0, spent, np.nan)
