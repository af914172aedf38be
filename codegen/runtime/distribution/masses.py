"""The masses of a discrete law, added up between given integers without visiting them all.

Landmarks cut the support into runs in which the mass only rises or only falls. A run is dropped
if its ends show it to be negligible, added term by term if it is short, and otherwise summed as a
panel, or split. What lies beyond the last landmark is negligible, or else a power of k.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.tracked import Long
from .far_masses import FarMasses, LogMass
from .panels import panels
from .solver import kept

_FARTHEST = 62  # octaves
_LARGEST = np.finfo(float).max
# Landmarks to an octave. The second is for when mass has been missed.
DENSITIES = (2, 128)
_ZOOM = np.linspace(0, 1, 17)
_SPLIT = np.linspace(0, 1, 5)
_LOG_NEGLIGIBLE = -42.0
# Below this only the relative error of a logarithm counts.
LOG_FAINT = -750.0
# The degree of a panel whose logarithm changes by less than _GENTLE, and of any other.
_DEGREES, _GENTLE = (6, 20), 0.01
_AT_ONCE = 4096
_MOST_ROUNDS = 600
_MOST_TERMS = 1 << 22


class Rule(NamedTuple):
    """The sum over gap g is that of weight*exp(log) over its nodes.

    Gap g holds the integers above cut g - 1, up to and including cut g.
    """

    gap: np.ndarray
    node: np.ndarray
    log: np.ndarray
    weight: np.ndarray

    def log_sums(self, count: int) -> np.ndarray:
        peaks = _peaks(self.gap, self.log, count)
        shares = np.exp(self.log - np.where(np.isinf(peaks), 0, peaks)[self.gap]) * self.weight
        totals = np.zeros(count, dtype=Long)
        np.add.at(totals, self.gap, shares)
        return peaks + np.log(totals)


class _Runs(NamedTuple):
    """The integers from `start` up to but without `stop`, and the log-masses at those two."""

    gap: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    first: np.ndarray
    after: np.ndarray

    @property
    def top(self) -> np.ndarray:
        return np.maximum(self.first, self.after)


class Masses:
    """`log_mass` is for integers from `low` to `high`, and is smooth between the `breaks`.

    Callers ignore floating-point flags. A sum that does not settle is NaN.
    """

    def __init__(
        self,
        log_mass: LogMass,
        low: float,
        high: float,
        breaks: Sequence[float] = (),
    ) -> None:
        self.low, self.high = low, high
        ends = [each for each in (low, high, *breaks, 0) if low <= each <= high]
        self.origins = np.unique(np.floor([each for each in ends if math.isfinite(each)]))
        self._far = FarMasses(log_mass, self.origins.max(initial=0), high)
        self._known = np.array([np.inf]), np.array([-np.inf])
        self._landmarks: dict[int, np.ndarray] = {}

    def logs(self, nodes: np.ndarray) -> np.ndarray:
        """A search asks for the same ones again and again, so they are remembered."""
        known, values = self._known
        fresh = np.unique(nodes[known[known.searchsorted(nodes)] != nodes])
        if len(fresh):
            found, inside = np.full(len(fresh), -np.inf), (self.low <= fresh) & (fresh <= self.high)
            found[inside] = self._far.logs(fresh[inside])
            places = known.searchsorted(fresh)
            known, values = np.insert(known, places, fresh), np.insert(values, places, found)
            if len(known) < _MOST_TERMS // 4:
                self._known = known, values  # One assignment, so that threads may share it.
        return values[known.searchsorted(nodes)]

    def landmarks(self, density: int = DENSITIES[0]) -> np.ndarray:
        """Integers at all distances from each origin, with more about each peak that they show."""
        if density not in self._landmarks:
            reach = np.rint(2 ** np.arange(0, _FARTHEST + 0.001, 1 / density))
            marks = self._inside(self.origins[:, None] + np.concatenate([-reach, [0], reach]))
            while len(finer := np.setdiff1d(self._about_peaks(marks), marks)):
                marks = np.union1d(marks, finer)
            self._landmarks[density] = marks
        return self._landmarks[density]

    def rule(self, cuts: np.ndarray, density: int = DENSITIES[0]) -> Rule:
        """`cuts` are distinct integers of the support, in rising order."""
        octaves = 2.0 ** np.arange(_FARTHEST, math.frexp(abs(cuts).max(initial=0))[1])
        between = self._inside(np.concatenate([-octaves, octaves]))
        marks = np.unique(np.concatenate([self.landmarks(density), between, cuts, _next(cuts)]))
        parts = []
        for side, end, gap in ((-1, self.low, 0), (1, self.high, len(cuts))):
            if math.isinf(end):
                marks, rest = self._to_infinity(marks, side, marks[cuts.searchsorted(marks) == gap])
                parts.append(Rule(np.full(len(rest[0]), gap), *rest))
        marks = (
            np.union1d(marks, _next(np.array([self.high]))) if math.isfinite(self.high) else marks
        )
        gaps, logs = cuts.searchsorted(marks), self.logs(marks)
        runs = _Runs(gaps[:-1], marks[:-1], marks[1:], logs[:-1], logs[1:])
        parts += self._summed(runs, _peaks(gaps, logs, len(cuts) + 1))
        return Rule(*map(np.concatenate, zip(*parts, strict=True)))

    def _inside(self, nodes: np.ndarray) -> np.ndarray:
        return np.unique(nodes[(self.low <= nodes) & (nodes <= self.high)])

    def _about_peaks(self, marks: np.ndarray) -> np.ndarray:
        logs = self.logs(marks)
        before, here, after = logs[:-2], logs[1:-1], logs[2:]
        is_blurred = here - np.minimum(before, after) > 1 + tiers.TOLERANCE * abs(here)
        peaks = np.flatnonzero((here > before) & (here >= after) & is_blurred)
        return np.rint(marks[peaks, None] + (marks[peaks + 2] - marks[peaks])[:, None] * _ZOOM)

    def _summed(self, runs: _Runs, peaks: np.ndarray) -> Iterator[Rule]:
        """`peaks` has the logarithm of the largest mass that is known in each gap."""
        for _ in range(_MOST_ROUNDS):
            most = runs.top + np.log(runs.stop - runs.start)
            runs = kept(runs, ~(most - peaks[runs.gap] < _LOG_NEGLIGIBLE) & (most != -np.inf))
            degrees = np.where(abs(runs.first - runs.after) < _GENTLE, *_DEGREES)
            is_open = runs.stop - runs.start > degrees**2 / 3
            yield self._term_by_term(kept(runs, ~is_open))
            for degree in np.unique(degrees[is_open]).tolist():
                chosen = np.flatnonzero(is_open & (degrees == degree))
                for some in np.split(chosen, range(_AT_ONCE, len(chosen), _AT_ONCE)):
                    rule, is_settled = self._as_panels(kept(runs, some), degree, peaks)
                    is_open[some] = ~is_settled
                    yield rule
            runs = kept(runs, is_open)
            if not 0 < len(runs.gap) < _AT_ONCE + 4 * len(peaks):
                break
            runs = self._split(runs)
        yield Rule(runs.gap, runs.start, runs.first * np.nan, np.ones(len(runs.gap)))

    def _term_by_term(self, runs: _Runs) -> Rule:
        lengths = (runs.stop - runs.start).astype(int)
        offsets = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        nodes = np.repeat(runs.start, lengths) + offsets
        return Rule(np.repeat(runs.gap, lengths), nodes, self.logs(nodes), np.ones(len(nodes)))

    def _as_panels(self, runs: _Runs, degree: int, peaks: np.ndarray) -> tuple[Rule, np.ndarray]:
        """The rule for those runs that one panel will do for, and which they are."""
        lengths = runs.stop - runs.start
        offsets, weights, highest = panels(lengths, degree)
        nodes = runs.start[:, None] + offsets
        logs = self.logs(nodes.ravel()).reshape(nodes.shape)
        top = logs.max(axis=1)
        shares = np.exp(logs - top[:, None])
        error = abs(highest @ shares[..., None]).sum(axis=(1, 2)) * lengths
        scale = np.maximum((shares * weights).sum(axis=1), np.exp(peaks[runs.gap] - top))
        allowed = tiers.tolerance() * np.where(top < LOG_FAINT, -top, 1)
        is_flat = np.minimum(top - logs.min(axis=1), np.log(lengths)) <= allowed
        # Splitting cannot help where a mass has no value, or where doubles are too far apart.
        is_lost = np.isnan(top) | (lengths < len(_SPLIT) * np.spacing(abs(runs.start)))
        is_sound = is_flat | (error <= np.minimum(allowed, 0.01) * scale) | (top == -np.inf)
        logs[is_lost & ~is_sound] = np.nan
        done = is_sound | is_lost
        gaps = np.repeat(runs.gap[done], degree + 1)
        return Rule(gaps, *(each[done].ravel() for each in (nodes, logs, weights))), done

    def _split(self, runs: _Runs) -> _Runs:
        marks = runs.start[:, None] + np.rint((runs.stop - runs.start)[:, None] * _SPLIT)
        logs = self.logs(marks.ravel()).reshape(marks.shape)
        columns = marks[:, :-1], marks[:, 1:], logs[:, :-1], logs[:, 1:]
        return _Runs(np.repeat(runs.gap, len(_SPLIT) - 1), *(each.ravel() for each in columns))

    def _to_infinity(
        self, marks: np.ndarray, side: int, outer: np.ndarray
    ) -> tuple[np.ndarray, Sequence[np.ndarray]]:
        """The marks, continued as far as they must be, and the nodes, logs and weights beyond.

        `outer` are those in the gap that has no end.
        """
        peak = self.logs(outer).max(initial=-np.inf)
        while abs(last := marks[-(side > 0)]) < _LARGEST:
            edge = side * min(4 * abs(last), _LARGEST)
            marks = np.union1d(marks, [edge])
            inner, log = self.logs(np.array([edge / 2, edge]))
            size = log + math.log(abs(edge))
            if log == -np.inf or (log < inner - 1 and size - peak < _LOG_NEGLIGIBLE):
                return marks, [np.empty(0)] * 3
            if rest := self._as_a_power(edge, peak):
                return marks, rest
            if not log < inner:
                break
            further = edge * 2.0 ** np.arange(_FARTHEST)
            marks = np.union1d(marks, further[abs(further) < _LARGEST])
        return marks, [np.full(1, np.nan)] * 3

    def _as_a_power(self, edge: float, peak: float) -> Sequence[np.ndarray]:
        """The sum from `edge` outwards, if the masses there are c*k^-s.

        Its weights also serve for the masses times a quadratic in log(k), as derivatives are.
        """
        octaves = _FARTHEST if abs(edge) < _LARGEST / 4.0**_FARTHEST else -_FARTHEST
        nodes, stride = edge * 2.0 ** (octaves * np.arange(3)), octaves * math.log(2)
        logs = self.logs(nodes)
        first, second = -np.diff(logs) / stride - 1
        # Of log(k/edge), in strides, the sum has an exponential law with this mean.
        mean, log_total = 1 / (first * stride), logs[0] + np.log(abs(edge)) - np.log(first)
        drift = max(abs(second - first) - 4 * np.spacing(abs(logs).max()) / abs(stride), 0) / first
        if not drift * max(abs(mean), 1) * np.exp(min(log_total - peak, 0)) <= tiers.tolerance():
            return ()
        later = [2 * mean * (1 - mean), mean * (mean - 0.5)]
        shares = [1 - sum(later), *later]
        return (nodes, np.full(3, log_total), np.array(shares)) if first > 0 else ()


class Irregular(Masses):
    """For masses that may go by parity, or have other steps: every term is visited."""

    def __init__(self, log_mass: LogMass, low: float, high: float, most: int) -> None:
        super().__init__(log_mass, low, high)
        self.most = min(most, _MOST_TERMS)

    def landmarks(self, density: int = DENSITIES[0]) -> np.ndarray:
        return self.rule(np.empty(0)).node

    def rule(self, cuts: np.ndarray, density: int = DENSITIES[0]) -> Rule:
        """The range doubles until all the mass is in it, and its outer parts are negligible."""
        origin = self.low if math.isfinite(self.low) else min(self.high, 0)
        first, last, reach = cuts.min(initial=origin), cuts.max(initial=origin), 32
        while (stop := min(last + reach, self.high)) - max(first - reach, self.low) < self.most:
            nodes = np.arange(max(first - reach, self.low), stop + 1)
            logs = self.logs(nodes)
            rule = Rule(cuts.searchsorted(nodes), nodes, logs, np.ones(len(nodes)))
            lower, upper = logs[nodes <= first], logs[nodes > last][::-1]
            below = nodes[0] == self.low or _has_faded(lower, reach // 4)
            above = nodes[-1] == self.high or _has_faded(upper, reach // 4)
            is_whole = not np.exp(logs).sum() < 1 - 1e-9 or len(nodes) > self.high - self.low
            if np.isnan(logs).any() or (below and above and is_whole):
                return rule
            reach *= 2
        return Rule(np.zeros(1, dtype=int), *np.full((3, 1), np.nan))


def _next(integers: np.ndarray) -> np.ndarray:
    return np.maximum(integers + 1, np.nextafter(integers, np.inf))


def _has_faded(logs: np.ndarray, count: int) -> bool:
    """Whether the first few are negligible beside the rest."""
    return bool(logs[:count].max() <= logs.max() + _LOG_NEGLIGIBLE)


def _peaks(gaps: np.ndarray, logs: np.ndarray, count: int) -> np.ndarray:
    peaks = np.full(count, -np.inf)
    np.maximum.at(peaks, gaps, logs)
    return peaks
