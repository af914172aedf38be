"""Trying a new module against the reference, and finding slower forms for what falls short."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ogive.codegen.algebra.expressions import contains
from ogive.codegen.algebra.records import record
from ogive.codegen.check.cases import (
    Values,
    corners,
    cutting_off,
    draw_parameters,
    inner,
    singled_out,
    suspects,
)
from ogive.codegen.check.comparison import POINTWISE, TOLERANCE, Comparison, Trial, quietly
from ogive.codegen.emit.module import Measured
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.passes.pipeline import Program
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.definitions import Definition
from ogive.verification.evaluation.functions import COSTS

# Derivatives are many, so only every so many points has them tried.
_DERIVATIVE_STRIDE = 3
_PAIRS = 8
_MOST_LOST = 4
# The reference adds up a discrete CDF term by term.
_LONGEST_SUM = 20_000
# A function that costs the reference this much is a series whose length grows with its parameters.
_COSTLY = 80

_PUBLIC_NAMES = {
    "observed": "score and hessian",
    "censored": "censored score and hessian",
    "left_censored": "left-censored score and hessian",
}


@dataclass(frozen=True)
class Survey:
    """How far each set of parameters strays, in decades, and the masses to cut off each tail.

    The first `deep` sets are also tried at a mass of 1e-300, and beyond underflow. With
    `corner_masses`, both tails are tried at extreme shapes too.
    """

    spreads: tuple[tuple[float, ...], ...]
    masses: tuple[float, ...]
    deep: int
    corner_masses: tuple[float, ...] = ()


_SHALLOW = Survey(((0.5,), (1.0,)), (1e-12, 0.3), deep=0)


def _is_searched_or_grows(node: Node, variables: set[str]) -> bool:
    """Whether its value is found by a search, or takes more work the larger x is."""
    grows = node.op in ("sum", "product") and not variables.isdisjoint(node.args[-1].free)
    return grows or node.op == "recurrence" or record(node.op).is_searched


def _is_slow(node: Node) -> bool:
    is_infinite = node.op in ("sum", "product") and any(map(tree.is_infinite, node.args[1:]))
    return is_infinite or node.op in ("integral", "expectation", "limit")


def _integrates(definition: Definition) -> bool:
    """Whether it has a function that the compiler can give only as an integral."""
    return contains(Parameters(definition).read_function(definition.expression), "area")


def survey_for(definition: Definition) -> Survey:
    """Moderate parameters, extreme ones, and one near a limit, as far as the reference allows.

    It takes many seconds over the derivatives of an incomplete gamma function of large shape, a
    far quadrature, or a long sum.
    """
    masses, far = (1e-30, 1e-4, 0.3), (1e-270, 1e-6)
    nodes, variables = [*tree.walk(definition.expression)], {*definition.variables}
    if definition.kind == "pmf" and any(node.bound for node in nodes):
        return Survey(((0.3,),), (1e-6, 0.3), deep=0)
    if any(_is_searched_or_grows(node, variables) for node in nodes):
        return _SHALLOW
    if definition.kind == "pmf":
        return Survey(((0.5,), (1.0,)), masses, deep=1)
    if definition.kind == "quantile":
        return Survey(((0.5,), (1.0,), (0.5,)), masses, deep=1)
    if any(map(_is_slow, tree.walk(definition.formula("cdf")))) or _integrates(definition):
        return _SHALLOW
    if any(COSTS.get(node.op, 0) >= _COSTLY for node in nodes):
        return Survey(((0.5,), (1.25,), (1.5, 0.5), (0.5,)), masses, deep=1, corner_masses=far)
    return Survey(((0.5,), (2.5,), (8.0, 0.5), (0.5,)), masses, deep=4, corner_masses=far)


@dataclass(frozen=True)
class Outcome:
    """`worst_error` is None where nothing could be compared."""

    measured: Measured
    worst_error: float | None
    warnings: tuple[str, ...]


def self_check(program: Program, build: Callable[[Measured], ModuleType]) -> Outcome:
    bounded = build(Measured(distrusted=POINTWISE))
    trials, unvouched = _trials(program, build(Measured()), bounded)
    # What no precision gave a value is not helped by skipping the doubles.
    distrusted = tuple(_worst_failures([each for each in trials if not math.isnan(each.found)]))
    if distrusted:
        trials, unvouched = _trials(program, build(Measured(distrusted=distrusted)), bounded)
    failures = _worst_failures(trials)
    warnings = [*_not_a_distribution(trials)]
    warnings += [f"INACCURATE: {trial}" for trial in failures.values()]
    if not trials:
        warnings.append("UNCHECKED: the reference gave no value to compare with")
    worst = max((trial.error for trial in trials), default=None)
    notes = []
    if worst is not None:
        notes.append(
            f"The worst relative error in {len(trials)} values is {worst:.1e}. One above "
            f"{TOLERANCE:g} is first scaled by what the condition number allows."
        )
    if unvouched:
        notes.append(f"The reference could not vouch for {unvouched} more.")
    if slow := [_PUBLIC_NAMES.get(name, name) for name in distrusted if name not in failures]:
        notes.append(f"These fell short in doubles, and use a slower form: {', '.join(slow)}.")
    inaccurate = tuple(_PUBLIC_NAMES.get(name, name) for name in failures)
    return Outcome(Measured((*notes, *warnings), distrusted, inaccurate), worst, tuple(warnings))


def _worst_failures(trials: list[Trial]) -> dict[str, Trial]:
    failed = sorted((trial for trial in trials if not trial.passes), key=lambda each: each.error)
    return dict(sorted({trial.function: trial for trial in failed}.items()))


def _not_a_distribution(trials: list[Trial]) -> Iterator[str]:
    for name in ("pdf", "cdf", "sf"):
        for trial in trials:
            if trial.function == name and trial.true < 0:
                where = ", ".join(f"{key} = {value}" for key, value in trial.values.items())
                yield f"NOT A DISTRIBUTION: its {name} is {trial.true:.3g} at {trial.x} ({where})"
                break


def _trials(program: Program, module: ModuleType, bounded: ModuleType) -> tuple[list[Trial], int]:
    is_costly = survey_for(program.definition) is _SHALLOW
    comparison = Comparison(program.parameters, module, is_costly=is_costly)
    trials: list[Trial] = []
    for batch in _batches(program, comparison, bounded):
        trials += batch
        # Each such value takes seconds, and the report needs no more of them.
        if sum(math.isnan(trial.found) for trial in trials) >= _MOST_LOST:
            break
    return trials, comparison.unvouched


def _batches(
    program: Program, comparison: Comparison, bounded: ModuleType
) -> Iterator[Iterator[Trial]]:
    """The trials for each set of parameters in turn."""
    parameters, module, generator = program.parameters, comparison.module, random.Random(0)
    survey, others = survey_for(program.definition), []
    for turn, spread in enumerate(survey.spreads):
        values = draw_parameters(parameters, module, generator, spread)
        if values is not None and program.joint:
            yield _joint_trials(comparison, values, turn)
        elif values is not None:
            yield _family_trials(comparison, values, turn, program, survey)
            others += singled_out(parameters, module, values) if turn == 0 else []
    if survey.corner_masses and not program.joint:
        others += corners(parameters, module, generator)
    for values in (each for each in others if not _is_no_law(comparison, each)):
        yield _tail_trials(comparison, values, survey.corner_masses or survey.masses)
        for name, x in suspects(module, bounded, values).items() if survey.corner_masses else ():
            yield comparison.pointwise(name, [x], values)
            yield comparison.pointwise(f"log{name}", [x], values)


def _tail_trials(
    comparison: Comparison, values: Values, masses: Sequence[float]
) -> Iterator[Trial]:
    """Each tail by itself, which the reference finds quickest."""
    points = quietly(cutting_off, comparison.module, values, masses)
    for point in points:
        yield from comparison.quantile(point, values)
    for inverse, tail in (("ppf", "cdf"), ("isf", "sf")):
        xs = [
            each.x for each in inner(points, comparison.module, values) if each.inverse == inverse
        ]
        for name in (tail, f"log{tail}", "logpdf") if xs else ():
            yield from comparison.pointwise(name, xs, values)


def _family_trials(
    comparison: Comparison, values: Values, turn: int, program: Program, survey: Survey
) -> Iterator[Trial]:
    masses = (1e-300, *survey.masses) if turn < survey.deep else survey.masses
    plain = _plain_points(comparison, values)
    if _is_no_law(comparison, values):
        for name in ("cdf", "sf"):
            yield from comparison.pointwise(name, plain, values)
        return
    points = quietly(cutting_off, comparison.module, values, masses)
    if program.definition.kind == "pmf":
        points = [point for point in points if not abs(point.x) > _LONGEST_SUM]
    for point in points:
        yield from comparison.quantile(point, values)
    points = inner(points, comparison.module, values)
    xs = [point.x for point in points] + (plain[:2] if turn == 0 else [])
    for name in POINTWISE if xs else ():
        yield from comparison.pointwise(name, xs, values)
    for position in range(turn % _DERIVATIVE_STRIDE, len(points), _DERIVATIVE_STRIDE):
        # For a censored count the reference would have a series to sum for each entry.
        observed = (position + turn) % 2 == 0 or program.definition.kind == "pmf"
        left = not observed and (position + turn) % 4 == 1
        name = "observed" if observed else "left_censored" if left else "censored"
        kernel = program.laws["family"].forms.get(name)
        # Derivatives taken as the module runs carry their own error bounds, as do those by the
        # shape of a special function. Both are slow far out.
        if (kernel and not contains(kernel.steps, "item")) or points[position].mass > 1e-9:
            x = points[position].x
            yield from comparison.derivatives(x, values, observed=observed, left=left)


def _plain_points(comparison: Comparison, values: Values) -> list[float]:
    """These do not lean on the module's own quantiles, which a formula that is no CDF defeats."""
    low, high = map(float, comparison.module.support(*values.values()))
    plain = [x for x in (low + 0.375, high - 0.375, low / 2 + high / 2, 2.5) if low < x < high]
    return [float(math.floor(x)) for x in plain] if comparison.is_discrete else plain


def _is_no_law(comparison: Comparison, values: Values) -> bool:
    """Among the integers, a search for the quantile of such a formula may take minutes."""
    if not comparison.is_discrete:
        return False
    with comparison.module.hurried():
        cdf = comparison.module.cdf(np.array(_plain_points(comparison, values)), *values.values())
    return bool(((cdf < 0) | (cdf > 1)).any())


def _joint_trials(comparison: Comparison, values: Values, turn: int) -> Iterator[Trial]:
    low, high = comparison.module.support(*values.values())
    pairs = quietly(comparison.module.rvs, *values.values(), size=_PAIRS, rng=turn)
    # Stretched about the lower end, or about zero, the draws reach far into the tails.
    origin = low if np.isfinite(low) else 0.0
    stretches = np.array(
        [(1, 1), (1e-30, 1), (1, 1e-30), (100, 1), (1, 100), (1e-9, 100), (1, 1), (50, 50)]
    )
    pairs = origin + (pairs - origin) * stretches
    xs = [tuple(pair) for pair in pairs.tolist() if low < min(pair) and max(pair) < high]
    for name in ("cdf", "pdf", "logpdf") if xs else ():
        yield from comparison.pointwise(name, xs, values)
