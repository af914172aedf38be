"""How a simulated study sees its units: when they enter, and what is recorded of their lives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample


@dataclass(frozen=True)
class Scheme:
    """Values are exact between `left_censor` and `censor`, unless there are times to `inspect` at.

    The units are shared among the times of `entry`, in proportion to any `weights`.
    """

    censor: float | None = None
    left_censor: float | None = None
    inspect: tuple[float, ...] = ()
    entry: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()

    @property
    def end(self) -> float:
        """When the study ends."""
        return max(self.inspect, default=math.inf) if self.censor is None else self.censor

    @property
    def is_complete(self) -> bool:
        return self == Scheme()

    def check(self) -> None:
        limits = [each for each in (self.censor, self.left_censor) if each is not None]
        if not all(map(math.isfinite, (*limits, *self.inspect, *self.entry))):
            raise OgiveError("the times of censoring, inspection and entry must be finite")
        if self.weights and (len(self.weights) != len(self.entry) or min(self.weights) <= 0):
            raise OgiveError("--weights takes one positive number for each time of --entry")
        for time in (*self.entry, *([] if self.left_censor is None else [self.left_censor])):
            if time >= self.end:
                raise OgiveError(f"{time:g} is not before the end of the study, at {self.end:g}")

    def entries(self, size: int) -> np.ndarray | None:
        if not self.entry:
            return None
        reached = np.cumsum(self.weights or np.ones(len(self.entry)))
        places = (np.arange(size) + 0.5) / size * reached[-1]
        return np.array(self.entry)[np.searchsorted(reached, places)]

    def observed(self, lives: np.ndarray, entries: np.ndarray | None) -> Sample:
        lower, upper = lives.copy(), lives.copy()
        if self.inspect:
            times = np.unique([-np.inf, *np.minimum(self.inspect, self.end), self.end, np.inf])
            after = np.searchsorted(times, lives).clip(1, len(times) - 1)
            lower, upper = times[after - 1], times[after]
        lower[lives > self.end], upper[lives > self.end] = self.end, np.inf
        if (limit := self.left_censor) is not None:
            lower = np.where(lives <= limit, -np.inf, np.maximum(lower, limit))
            upper = np.where(lives <= limit, limit, upper)
        return Sample(lower, upper, entries)

    def phrases(self) -> Iterator[str]:
        if self.entry:
            shares = f" as {_listed(self.weights, ':')}" if self.weights else ""
            yield f"entering at {_listed(self.entry)}{shares}"
        if self.left_censor is not None:
            yield f"left-censored at {self.left_censor:g}"
        if self.inspect:
            yield f"inspected at {_listed(self.inspect)}"
        if self.censor is not None:
            yield f"censored at {self.censor:g}"


def _listed(numbers: tuple[float, ...], between: str = ", ") -> str:
    return between.join(f"{each:g}" for each in numbers)
