"""How hard one evaluation tries: its accuracy, its share of work, and the clock."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from flint import ctx

from ogive.verification.numerics.outcomes import OutOfTime, OutOfWork, TooMuchWork

MAX_PRECISION = 8192


class Table(dict[int, Any]):
    """The values of a function, each computed when first looked up. A call would cost more."""

    def __init__(self, function: Callable[[int], Any]) -> None:
        self._function = function

    def __missing__(self, key: int) -> Any:
        self[key] = value = self._function(key)
        return value


# In 64ths, so that sums of work are exact in any order.
_PRICES = Table(lambda precision: round(64 * (0.7 + (precision / 900) ** 1.5)) / 64)


@dataclass
class Effort:
    """`goal` is the accuracy in bits that series, integrals and roots aim for.

    Work is counted, in units of roughly a microsecond, rather than timed: so a point is given up
    at the same moment on every machine. Only `deadline` reads a clock, that of processor time.
    """

    goal: int
    work: float = math.inf
    deadline: float = math.inf
    found: dict[Any, Any] = field(default_factory=dict)  # integrals and roots at this point
    hasty: bool = False  # error estimates that are likely, rather than cautious, will do
    spent: float = 0
    notes: set[str] = field(default_factory=set)
    estimated: bool = False  # whether any error bound is an estimate rather than an enclosure
    is_nested: bool = False

    def __post_init__(self) -> None:
        self._enough = 0.7 * self.work
        self._next_glance = 0.0

    @property
    def is_tired(self) -> bool:
        """Time to settle for the accuracy reached, while there is work left to finish with."""
        return self.spent > self._enough

    def can_afford(self, spent: float) -> bool:
        """Whether so much more, at the price that was paid for it, would leave it untired."""
        return self.spent + spent <= min(self._enough, self.work)

    def spend(self, units: float) -> None:
        price = units * _PRICES[ctx.prec]
        self.spent = spent = self.spent + price
        if spent > self.work:
            self.spent = max(spent - price, self.work + 1)  # a block of terms is paid in advance
            raise OutOfWork
        if spent > self._next_glance:
            self._next_glance = spent + 2000
            if time.thread_time() > self.deadline:
                raise OutOfTime

    @contextmanager
    def sparing(self, units: float) -> Iterator[None]:
        """Give up on something optional, as Unresolved, after this much more work."""
        whole, self.work = self.work, min(self.work, self.spent + units)
        try:
            yield
        except OutOfWork:
            if self.spent > whole:
                raise
            raise TooMuchWork from None
        finally:
            self.work = whole

    @contextmanager
    def aiming(self, goal: int) -> Iterator[None]:
        outer, self.goal = self.goal, goal
        try:
            yield
        finally:
            self.goal = outer

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Aim higher for values that are about to be summed or differenced, and may cancel."""
        was_nested, self.is_nested = self.is_nested, True
        try:
            with self.aiming(self.goal + (0 if was_nested else ctx.prec // 5)):
                yield
        finally:
            self.is_nested = was_nested
