"""What the numerical methods need of a compiled formula. They never see its tree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol

from ogive.verification.numerics.balls import Function, Number
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.sums.hypergeometric import Ratio


class Evaluator(Protocol):
    effort: Effort
    tables: dict[Any, Any]  # what is remembered during one run

    def sharply(
        self, thunk: Callable[[], Any], bits: float, floor: float = ..., most: int = ...
    ) -> Number:
        """A value good to `bits`, or to within 2^floor, if `most` bits of precision make it so."""


class Role(Enum):
    """What to look for in a gauge. Its narrow peaks and troughs are sought in any case."""

    TERM = auto()  # nothing more
    SIGN = auto()  # its zeros
    CASE = auto()  # its zeros, at which the formula changes case
    SIZE = auto()  # where its size passes 1, as the argument of a function or a ratio of terms
    PHASE = auto()  # every radian, as the argument of a periodic function


@dataclass(frozen=True, eq=False)
class Gauge:
    """A part of a formula, from which `landmarks` tells where the whole changes quickly."""

    role: Role
    read: Function
    is_sample: bool = False  # it is from one of the first terms of a sum too long to follow


class Curve(Protocol):
    """The body of a binder, as a function of a real variable."""

    @property
    def machine(self) -> Evaluator: ...

    @property
    def at(self) -> Function: ...

    @property
    def phases(self) -> Sequence[Function]:
        """The arguments, in radians, of the periodic functions in it."""

    @property
    def is_elementary(self) -> bool:
        """Whether it holds no sum or integral that varies, so that a wide ball is cheap in it."""

    @property
    def is_modulated(self) -> bool:
        """Whether a periodic function does more than multiply, and may repeat a narrow feature."""

    @property
    def hides_cases(self) -> bool:
        """Whether it changes case at places that no gauge shows."""

    @property
    def amplitude(self) -> Function:
        """The same function, with each oscillation held still."""

    def gauges(self, *, steady: bool = ..., whole: bool = ...) -> Sequence[Gauge]:
        """From the innermost outward: of the amplitude if `steady`, and with itself if `whole`."""

    def integral(self, lower: Number, upper: Number) -> Number: ...


class Summand(Protocol):
    """The body of a sum, as a function of its index."""

    @property
    def machine(self) -> Evaluator: ...

    @property
    def at(self) -> Callable[[int], Number]: ...

    @property
    def guide(self) -> Callable[[int], Number]:
        """The term at any index, however large, inner sums cut short and waves held still."""

    @property
    def is_nested(self) -> bool:
        """Whether a term holds a sum or integral of its own, so that far ones are out of reach."""

    @property
    def has_series(self) -> bool: ...

    @property
    def has_only_integrals(self) -> bool: ...

    @property
    def phases(self) -> Sequence[Callable[[int], Number]]:
        """The angles of its oscillations, if it has any but an alternating sign."""

    @property
    def curve(self) -> Curve | None:
        """The term for a real index, if it has a closed form."""

    @property
    def may_have_humps(self) -> bool:
        """Whether it is worth a search for mass beyond the first terms."""

    @property
    def minorant(self) -> Callable[[int], Number] | None:
        """For a term with inner sums of one sign, a number of no greater size, at any index."""

    def stream(self, first: int, exactly: bool = ...) -> Callable[[int], Iterator[Number]]:
        """A function that gives so many more of the terms from index `first` on."""

    def ratio(self, first: int) -> Ratio | None:
        """That of the terms from this index on, if their form shows it."""

    def last_nonzero(self) -> float:
        """The index after which every term is zero, or infinity."""

    def onset(self) -> float:
        """The index past which no linear expression in it changes sign."""

    def is_transparent(self) -> bool:
        """Whether its first terms can speak for the rest, with no late cut-off hidden in them."""

    def hides_a_rate(self) -> bool:
        """Whether some c^j has c so near to 1 that no index within reach would show it."""
