"""Running the kernel of a sample in plain floats, on as many of its elements as they can serve."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from ..arithmetic import tiers
from ..arithmetic.doubles import Doubles, as_rows
from ..arithmetic.jets import Differentiated
from ..arithmetic.long_doubles import LONG_RETRY
from ..arithmetic.protocol import Arithmetic, Kernel
from ..arithmetic.tiers import Arguments, Plan
from ..arithmetic.tracked import Long
from ..arithmetic.unchecked import Unchecked

# From this many observations on, an entry near zero is taken to be so by chance.
CROWD = 16
# What a tail's form leaves out could be all there is to an entry, unless it is below this.
_LOG_NOTHING = -2000.0


@dataclass(frozen=True)
class Terms:
    """A compiled kernel, which gives each sum as a tuple of terms, seen as one that adds them.

    `plain` gives the first sum's terms alone.
    """

    kernel: Kernel
    plain: Kernel

    def __call__(self, xp: Arithmetic, *arguments: Any) -> list[Any]:
        return [sum(terms) for terms in self.kernel(xp, *arguments)]

    def run(self, xp: Doubles, arguments: Arguments, sums: Kernel) -> Any:
        """The terms, with `sums` in place of the arithmetic's own."""
        changed = copy(xp)
        vars(changed)["sums"] = sums
        return changed.run(self.kernel, arguments)


@dataclass(frozen=True)
class Steering:
    """For a search, where floats fail a compiled kernel: only its value needs error bounds."""

    kernel: Kernel
    whole: Terms

    def __call__(self, xp: Arithmetic, *arguments: Any) -> list[Any]:
        return self.whole(xp, *arguments)


class Products(dict[tuple[int, int], Any]):
    """What `finish` makes of the product of two features, where feature 0 is the number 1."""

    def __init__(self, features: Sequence[Any], finish: Callable[[np.ndarray], Any]) -> None:
        rows = [*map(as_rows, features)]
        self.features, self.finish = [np.ones(rows[0].shape[-1]), *rows], finish

    def __missing__(self, pair: tuple[int, int]) -> Any:
        first, second = (self.features[k] for k in pair)
        self[pair] = self.finish(first * second if pair[0] else second)
        return self[pair]


class Part(NamedTuple):
    """Some elements, their kernel, and what it gave unless floats will not do.

    `tags` is None, or has a number for each element.
    """

    kernel: Kernel
    arguments: Arguments
    tags: Any
    found: Any = None

    @property
    def size(self) -> float:
        """Where the tags are weights."""
        return len(self.arguments[0]) if self.tags is None else float(self.tags.sum())

    def take(self, where: np.ndarray) -> "Part":
        tags = None if self.tags is None else self.tags[where]
        return Part(self.kernel, tiers.take(self.arguments, where), tags)


class Sifting(ABC):
    def __init__(self, xp: Doubles) -> None:
        self.xp = xp

    @abstractmethod
    def _compiled(self, xp: Doubles, kernel: Terms, arguments: Arguments, tags: Any) -> Any:
        """What is wanted of a compiled kernel. It may raise FloatingPointError."""

    @abstractmethod
    def _gathered(self, rows: np.ndarray, tags: Any) -> Any:
        """The same, from a row for each entry and a column for each element."""

    def _parts(self, xp: Doubles, plan: Plan, arguments: Arguments, tags: Any) -> list[Part]:
        try:
            return [
                Part(plan.body, arguments, tags, self._in_floats(xp, plan.body, arguments, tags))
            ]
        except FloatingPointError as trouble:
            regions = list(tiers.regions(self.xp, plan, arguments))
            if regions[0][0] is plan.body:
                return self._after(trouble, xp, Part(plan.body, arguments, tags))
        crowded = regions[-1][0] is plan.body or len(arguments[0]) >= CROWD
        parts: list[Part] = []
        for kernel, where, neglected in regions:
            if crowded or neglected < _LOG_NOTHING or tiers.HURRIED.get():
                parts += self._sifted(xp, Part(kernel, arguments, tags).take(where))
            else:
                parts.append(Part(plan.body, arguments, tags).take(where))
        return parts

    def _sifted(self, xp: Doubles, part: Part) -> list[Part]:
        try:
            return [part._replace(found=self._in_floats(xp, *part[:3]))]
        except FloatingPointError as trouble:
            return self._after(trouble, xp, part)

    def _after(self, trouble: FloatingPointError, xp: Doubles, part: Part) -> list[Part]:
        kernel = part.kernel
        if is_rough(kernel):
            return [part] if xp is LONG_RETRY else self._sifted(LONG_RETRY, part)
        retry = tiers.longer(xp, trouble)
        if isinstance(kernel, Terms) and tiers.HURRIED.get() and retry is None:
            return self._steered(part, kernel)
        if retry:
            return self._sifted(retry, part)
        doubtful = tiers.doubted(trouble, len(part.arguments[0]))
        others = [] if doubtful.all() else self._sifted(xp, part.take(~doubtful))
        return [*others, part.take(doubtful)]

    def _steered(self, part: Part, kernel: Terms) -> list[Part]:
        return self._sifted(LONG_RETRY, part._replace(kernel=Steering(kernel.plain, kernel)))

    def _in_floats(self, xp: Doubles, kernel: Kernel, arguments: Arguments, tags: Any) -> Any:
        if isinstance(kernel, Terms):
            return self._compiled(xp, kernel, arguments, tags)
        if is_rough(kernel):
            return self._gathered(self._roughly(kernel, arguments, xp is not self.xp), tags)
        raise FloatingPointError("derivatives that are taken as it runs need error bounds")

    def _roughly(
        self, kernel: Differentiated | Steering, arguments: Arguments, patiently: bool
    ) -> np.ndarray:
        """Values that are vouched for, and derivatives that are not."""
        if patiently:
            value, rough = tiers.attempt(self.xp, kernel.kernel, arguments), Unchecked(Long)
        else:
            value, rough = self.xp.run(kernel.kernel, arguments), Unchecked(float)
        if np.isnan(value).any():
            raise FloatingPointError("with no value there is nothing to steer")
        with np.errstate(all="ignore"):
            _, *derivatives = kernel(rough, *map(rough.number, arguments))
            rows = np.empty((1 + len(derivatives), len(arguments[0])))
            for k, each in enumerate((value, *derivatives)):
                rows[k] = np.ravel(each)
        return rows


def is_rough(kernel: Kernel) -> TypeGuard[Differentiated | Steering]:
    """Where floats fail such a kernel, error bounds would add time and no range."""
    return isinstance(kernel, Differentiated | Steering) and tiers.HURRIED.get()
