"""Several distributions on one sample: their order, and likelihood-ratio tests where one nests."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample
from ogive.inference.fitting import fit
from ogive.inference.optimise.likelihood import Likelihood, on_atoms
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.objective import quietly
from ogive.inference.optimise.search import maximise
from ogive.inference.summaries.remarks import joined
from ogive.inference.summaries.results import Fit
from ogive.inference.summaries.statistics import CRITERIA

# Sub-models are looked for at these values, and at the finite ends of each domain.
_SPECIAL = (1.0, 0.0, 2.0)
_MOST_FIXED = 3
_JUST_INSIDE = 1e-30
_SAME_CURVE = 1e-5
_STARTS = 4
_SIZE = 200


@dataclass(frozen=True)
class RatioTest:
    """The test of `null` against `alternative`, which becomes it under the `restriction`.

    On the `boundary` of the parameters the p-value comes from an equal mixture of chi-squared
    laws if there is one restriction, and is otherwise the usual one, which is then too large.
    """

    null: str
    alternative: str
    restriction: Mapping[str, float]
    statistic: float
    df: int
    p_value: float
    boundary: bool


@dataclass(frozen=True)
class Comparison:
    """`fits` is in order of the `criterion`, best first. `failures` says why others have none."""

    criterion: str
    fits: Mapping[str, Fit]
    tests: tuple[RatioTest, ...]
    failures: Mapping[str, str]

    def __str__(self) -> str:
        failures = (f"{name} was not fitted: {reason}" for name, reason in self.failures.items())
        return "\n".join([*map(str, self.fits.values()), *failures])

    def as_dict(self) -> dict[str, Any]:
        return {
            "criterion": self.criterion,
            "fits": [{"name": name, **each.as_dict()} for name, each in self.fits.items()],
            "tests": [vars(test) for test in self.tests],
            "failures": self.failures,
        }


def compare(
    models: Mapping[str, Model],
    sample: Sample,
    *,
    criterion: str = "aic",
    seed: int = 0,
    progress: Callable[[str, int, int], None] = lambda *_: None,
) -> Comparison:
    if criterion not in CRITERIA:
        raise OgiveError(f"unknown criterion '{criterion}'; choose from {', '.join(CRITERIA)}")
    _check_kinds(models, sample)
    fits, failures = {}, {}
    for done, (name, model) in enumerate(models.items()):
        progress(name, done, len(models) + 1)
        try:
            fits[name] = fit(model, sample, seed=seed, profile=False)
        except OgiveError as error:
            failures[name] = str(error)
    if not fits:
        raise OgiveError(next(iter(failures.values()), "name a distribution to compare"))

    def rank(name: str) -> tuple[bool, float]:
        value = getattr(fits[name], criterion)
        return fits[name].status == "unbounded", math.inf if math.isnan(value) else value

    ranked = {name: fits[name] for name in sorted(fits, key=rank)}
    progress("sub-models", len(models), len(models) + 1)
    tests = tuple(_tests(ranked, seed))
    progress("sub-models", len(models) + 1, len(models) + 1)
    return Comparison(criterion, ranked, tests, failures)


def _check_kinds(models: Mapping[str, Model], sample: Sample) -> None:
    """Every law must give a mass to the same values."""
    masses = {
        name: len(sample) if model.definition.is_discrete else on_atoms(model, sample).sum()
        for name, model in models.items()
    }
    most = [name for name, count in masses.items() if count == max(masses.values())]
    if others := joined([name for name in models if name not in most]):
        raise OgiveError(
            f"probabilities ({joined(most)}) cannot be ranked against densities ({others}), "
            "whose likelihood changes with the unit of measurement; compare each kind apart"
        )


def _tests(fits: Mapping[str, Fit], seed: int) -> Iterator[RatioTest]:
    usable = {name: each for name, each in fits.items() if each.status != "unbounded"}
    for (null, small), (alternative, large) in itertools.permutations(usable.items(), 2):
        df = large.k - small.k
        if not 0 < df <= _MOST_FIXED or large.loglik < small.loglik - 1e-6 or large.model.integers:
            continue
        if restriction := _restriction(small, large, seed):
            ends = {slot.label: (slot.low, slot.high) for slot in large.model.slots}
            boundary = any(value in ends[label] for label, value in restriction.items())
            statistic = max(0.0, 2 * (large.loglik - small.loglik))
            p_value = float(chdtrc(df, statistic))
            if boundary and df == 1:
                p_value = p_value / 2 if statistic > 1e-6 else 1.0
            yield RatioTest(null, alternative, restriction, statistic, df, p_value, boundary)


def _restriction(small: Fit, large: Fit, seed: int) -> dict[str, float] | None:
    """Values for some parameters of the larger family, at which its fit is the smaller one's.

    No family is known by name, so each choice is tried, and must give the very same fitted CDF.
    """
    sample = small.sample.merged.thinned(_SIZE)
    if sample is not small.sample.merged:
        small = fit(small.model, sample, seed=seed, profile=False)
    curve = small.evaluate("cdf", sample.values)
    is_limit = small.status != "maximum"

    def has_the_curve(point: Point) -> bool:
        with quietly():
            return np.abs(large.model.call("cdf", sample.values, point) - curve).max() < _SAME_CURVE

    for slots in itertools.combinations(large.model.free, large.k - small.k):
        for values in itertools.product(*map(_special_values, slots)):
            inside = {s.label: _inside(s, value) for s, value in zip(slots, values, strict=True)}
            model = large.model.also_fixing(inside)
            # At an open end, masses are differences that cancel, and each draw of a start is dear.
            is_dear = model.definition.is_discrete and tuple(inside.values()) != values
            count = 1 if is_dear else _STARTS
            try:
                rng = np.random.default_rng(seed)
                best = maximise(Likelihood(model, sample), rng, count, [large.point]).best
            except OgiveError:
                continue
            if abs(best.height - small.loglik) > 1e-5 + 1e-12 * abs(small.loglik):
                continue
            if (is_limit or best.is_interior) and has_the_curve(best.point):
                # If any value would do, the statistic has no chi-squared law.
                others = ({**best.point, s.label: _another(s, inside[s.label])} for s in slots)
                restriction = {s.label: value for s, value in zip(slots, values, strict=True)}
                return None if any(map(has_the_curve, others)) else restriction
    return None


def _another(slot: Slot, value: float) -> float:
    """A value of the slot that is well away from this one."""
    step = min(1.0, (slot.high - slot.low) / 3)
    return value + step if slot.admits(value + step) else value - step


def _special_values(slot: Slot) -> list[float]:
    ends = [end for end in (slot.low, slot.high) if math.isfinite(end)]
    return [*dict.fromkeys([*filter(slot.admits, _SPECIAL), *ends])]


def _inside(slot: Slot, value: float) -> float:
    """Many families have a sub-model only as a limit, where their own formula is 0/0."""
    if value == 0:
        return -_JUST_INSIDE if slot.high == 0 else _JUST_INSIDE
    return value if slot.admits(value) else float(np.nextafter(value, slot.low / 2 + slot.high / 2))
