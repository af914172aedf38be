"""Evaluating a kernel in the quickest arithmetic that can vouch for each element."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from . import multiprecision
from .doubles import Doubles, Doubt
from .haste import HURRIED
from .long_doubles import LONG, LONG_RETRY, Hurried
from .pairs import PAIRS
from .protocol import Arithmetic, Kernel
from .tracked import TRACKED, Long

# One array for each variable, then the parameters: floats, arrays as long, or tuples for vectors.
Arguments = Sequence[Any]

# The relative error that a bound must show. Actual errors are several times smaller.
TOLERANCE = 2e-13
# A form for a tail is used where all that it leaves out is below exp() of this.
LOG_NEGLIGIBLE = -46.0
_FAINT = 1e-6
# For fewer elements than this, balls are quicker than pairs.
_WORTH_PAIRS = 8
# Errors below the smallest double cannot be seen.
INVISIBLE = Long(np.finfo(float).smallest_subnormal)

_SILENCED = ContextVar("silenced", default=False)
_HURRIED_TOLERANCE = 1e-9
_NO_VALUE = "is NaN: no precision gave it a real value"


@contextmanager
def _raised(flag: ContextVar[bool]) -> Iterator[None]:
    token = flag.set(True)
    try:
        yield
    finally:
        flag.reset(token)


hurried = partial(_raised, HURRIED)
# Unlike a filter of warnings, this leaves other threads alone.
silenced = partial(_raised, _SILENCED)


class AccuracyWarning(RuntimeWarning):
    """A value cannot be vouched for. If no precision settled it, NaN stands in its place."""


@dataclass(frozen=True)
class Findings:
    """The functions that failed the self-check in their fast forms, and in every form."""

    distrusted: tuple[str, ...] = ()
    inaccurate: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.inaccurate:
            message = f"{', '.join(self.inaccurate)} failed the self-check: see the module's header"
            warnings.warn(message, AccuracyWarning, stacklevel=3)


def only_with_bounds(kernel: Kernel) -> Kernel:
    def refusing(xp: Arithmetic, *arguments: Any) -> Any:
        if isinstance(xp, Doubles):
            raise FloatingPointError("the self-check found this form wanting")
        return kernel(xp, *arguments)

    return refusing


def either(kernel: Kernel, spare: Kernel) -> Kernel:
    """Two forms of one function. Balls try the second before they take more bits for the first."""

    def first_that_settles(xp: Arithmetic, *arguments: Any) -> Any:
        value = kernel(xp, *arguments)
        if type(xp) is not multiprecision.Multiprecision or multiprecision.is_certain(
            multiprecision.single(xp, value)
        ):
            return value
        return spare(xp, *arguments)

    return first_that_settles


@dataclass(frozen=True)
class Plan:
    """The kernel for a quantity, and (neglected, kernel) for each tail that has its own form."""

    name: str
    body: Kernel
    tails: tuple[tuple[Kernel, Kernel], ...] = ()
    quiet: bool = False  # whether NaN comes with no warning


def take(arguments: Arguments, where: Any) -> list[Any]:
    return [each[where] if isinstance(each, np.ndarray) else each for each in arguments]


def evaluate(xp: Doubles, plan: Plan, arguments: Arguments) -> Any:
    """The values at points inside the support. Floating-point flags must be set to raise."""
    try:
        return xp.run(plan.body, arguments)
    except FloatingPointError:
        values = np.zeros(len(arguments[0]))
    for kernel, where, _ in regions(xp, plan, arguments):
        values[where] = attempt(xp, kernel, take(arguments, where))
        # Where a density tends to 1, what a tail's form neglects is all of its logarithm.
        settled = abs(values[where]) >= (_FAINT if plan.name == "logpdf" else 0)
        if settled.all():
            continue
        if kernel is not plan.body:
            where[where] = ~settled
            values[where] = attempt(xp, plan.body, take(arguments, where))
        for index in np.flatnonzero(where & np.isnan(values)):
            values[index] = _last_resort(plan, kernel, take(arguments, index))
    return values


def _last_resort(plan: Plan, tried: Kernel, point: Arguments) -> float:
    """Doubles may be unable even to tell that a point lies in a tail."""
    value = np.nan
    if tried is plan.body and not HURRIED.get():
        kernel = form_at(multiprecision.Multiprecision(multiprecision.PRECISIONS[0]), plan, point)
        if kernel is not tried:
            (value,) = exactly(lambda *operands: [kernel(*operands)], point)
    if np.isnan(value) and not plan.quiet:
        complain(plan.name, point)
    return value


@np.errstate(all="ignore")
def form_at(xp: multiprecision.Multiprecision, plan: Plan, point: Arguments) -> Kernel:
    """A tail's form if it holds at this point to the full precision, and otherwise the body."""
    for neglected, kernel in plan.tails:
        if _is_negligible(xp, neglected, point):
            return kernel
    return plan.body


def _is_negligible(xp: multiprecision.Multiprecision, neglected: Kernel, point: Arguments) -> bool:
    sizes = neglected(xp, *map(xp.number, point))
    return all(np.all(xp.estimate(xp.number(size)) < -xp.bits) for size in sizes)


def regions(xp: Doubles, plan: Plan, arguments: Arguments) -> Iterator[tuple[Kernel, Any, float]]:
    """Each form with the elements it is for, and the logarithm of the most that it neglects."""
    rest = np.ones(len(arguments[0]), dtype=bool)
    for neglected, kernel in plan.tails:
        sizes = _neglected(xp, neglected, arguments)
        where = rest & (sizes < LOG_NEGLIGIBLE)
        if np.count_nonzero(where):
            rest ^= where
            yield kernel, where, sizes[where].max()
    if np.count_nonzero(rest):
        yield plan.body, rest, -np.inf


@np.errstate(all="ignore")
def _neglected(xp: Doubles, kernel: Kernel, arguments: Arguments) -> np.ndarray:
    sizes = np.full(len(arguments[0]), -np.inf)
    vanished = np.zeros(len(sizes), dtype=bool)
    try:
        for each in map(_by_element, xp.run(kernel, arguments)):
            sizes = np.maximum(sizes, each)
            vanished |= each == -np.inf
    except FloatingPointError as trouble:
        sound = ~doubted(trouble, len(sizes))
        sizes[:] = 0
        if sound.any():
            sizes[sound] = _neglected(xp, kernel, take(arguments, sound))
        return sizes
    # A ratio seems to vanish when its denominator has only overflowed.
    vanished &= sizes < LOG_NEGLIGIBLE
    if vanished.any():
        try:
            with np.errstate(over="raise"):
                xp.run(kernel, take(arguments, vanished))
        except FloatingPointError as overflow:
            retry = longer(xp, overflow)
            sizes[vanished] = _neglected_in_range(retry, kernel, take(arguments, vanished))
    return sizes


def _neglected_in_range(xp: Doubles | None, kernel: Kernel, arguments: Arguments) -> Any:
    """In longer floats if there are any, and else in balls. A search does without the form."""
    if xp:
        return _neglected(xp, kernel, arguments)
    if HURRIED.get():
        return 0.0
    balls = multiprecision.Multiprecision(multiprecision.PRECISIONS[0])
    points = (take(arguments, index) for index in range(len(arguments[0])))
    return [-np.inf if _is_negligible(balls, kernel, point) else 0.0 for point in points]


def _by_element(values: Any) -> Any:
    """The largest over the axes of any sums."""
    return values.max(axis=tuple(range(values.ndim - 1))) if np.ndim(values) > 1 else values


def doubted(trouble: FloatingPointError, count: int) -> np.ndarray:
    """The elements to blame. A flag of the processor does not say which."""
    return np.broadcast_to(_by_element(trouble.mask) if isinstance(trouble, Doubt) else True, count)


def longer(xp: Doubles, trouble: FloatingPointError) -> Doubles | None:
    """Longer floats, if they may help. They do not where a sum has cancelled."""
    if type(xp) is Hurried:
        return LONG
    return LONG_RETRY if type(xp) is Doubles and not isinstance(trouble, Doubt) else None


def attempt(xp: Doubles, kernel: Kernel, arguments: Arguments, *, thorough: bool = True) -> Any:
    """One kernel's values, NaN where it has none. Unless `thorough`, only floats are tried."""
    try:
        return xp.run(kernel, arguments)
    except FloatingPointError as trouble:
        if retry := longer(xp, trouble):
            return attempt(retry, kernel, arguments, thorough=thorough)
        doubtful = doubted(trouble, len(arguments[0]))
    values = np.empty(len(doubtful))
    values[doubtful] = _carefully(kernel, take(arguments, doubtful), True) if thorough else np.nan
    if not doubtful.all():
        values[~doubtful] = attempt(xp, kernel, take(arguments, ~doubtful), thorough=thorough)
    return values


def in_long_doubles(kernel: Kernel, arguments: Arguments) -> np.ndarray:
    """The values with the digits that a long double adds, or NaN. Balls are not tried."""
    count = len(arguments[0])
    try:
        values = kernel(LONG, *(np.asarray(each, Long)[()] for each in arguments))
        return np.ravel(values) + np.zeros(count)
    except FloatingPointError as trouble:
        doubtful = doubted(trouble, count)
    values = np.empty(count, dtype=Long)
    values[doubtful] = _carefully(kernel, take(arguments, doubtful), False)
    if not doubtful.all():
        values[~doubtful] = in_long_doubles(kernel, take(arguments, ~doubtful))
    return values


@np.errstate(all="ignore")
def _carefully(kernel: Kernel, arguments: Arguments, thorough: bool) -> np.ndarray:
    def single(*operands: Any) -> list[Any]:
        return [kernel(*operands)]

    (value,), (error,) = bounded(single, arguments)
    sound = is_sound(value, error, abs(value))
    if _are_for_pairs(error[~sound]):
        (value[~sound],), (error[~sound],) = bounded(single, take(arguments, ~sound), paired=True)
        sound = is_sound(value, error, abs(value))
    values = np.where(sound, value, np.nan).astype(float)
    for index in np.flatnonzero(~sound) if thorough else ():
        (values[index],) = exactly(single, take(arguments, index))
    return values


def _are_for_pairs(errors: np.ndarray) -> bool:
    """A search has no balls to leave a few to. Nor does it wait where range may be what failed."""
    if HURRIED.get():
        return bool(len(errors) and np.isfinite(errors).all())
    return len(errors) >= _WORTH_PAIRS


def bounded(
    kernel: Kernel, arguments: Arguments, *, paired: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Values and error bounds, with a row for each result and a column for each element."""
    xp, rounded = (PAIRS, PAIRS.bounded) if paired else (TRACKED, TRACKED.number)
    results = kernel(xp, *map(xp.number, arguments))
    values, errors = np.empty((2, len(results), len(arguments[0])), dtype=Long)
    for row, result in enumerate(map(rounded, results)):
        values[row], errors[row] = np.ravel(result.value), np.ravel(result.error)
    return values, errors


def tolerance() -> float:
    return _HURRIED_TOLERANCE if HURRIED.get() else TOLERANCE


def is_sound(value: Any, error: Any, scale: Any) -> Any:
    return np.isfinite(value) & (error <= tolerance() * scale + INVISIBLE)


def exactly(kernel: Kernel, point: Arguments) -> list[float]:
    if HURRIED.get():
        return [np.nan]
    return [multiprecision.to_float(ball) for ball in multiprecision.best_balls(kernel, point)]


def complain(name: str, point: Arguments, problem: str = _NO_VALUE) -> None:
    if HURRIED.get() or _SILENCED.get():
        return
    shown = ", ".join(str(np.asarray(each).tolist()) for each in point)
    warnings.warn(f"{name}({shown}) {problem}", AccuracyWarning, stacklevel=2)
