"""What the numerical methods need of a compiled formula. They never see its tree."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from ogive.verification.numerics.balls import Number
from ogive.verification.numerics.effort import Effort


class Evaluator(Protocol):
    effort: Effort
    tables: dict[Any, Any]  # what is remembered during one run

    def sharply(
        self, thunk: Callable[[], Any], bits: float, floor: float = ..., most: int = ...
    ) -> Number:
        """A value good to `bits`, or to within 2^floor, if `most` bits of precision make it so."""


class Summand(Protocol):
    """The body of a sum, as a function of its index."""

    @property
    def machine(self) -> Evaluator: ...

    @property
    def at(self) -> Callable[[int], Number]: ...

    @property
    def guide(self) -> Callable[[int], Number]:
        """The term at any index, however large, with its inner sums cut to their first terms."""

    @property
    def is_nested(self) -> bool:
        """Whether a term holds a sum or integral of its own, so that far ones are out of reach."""

    @property
    def has_series(self) -> bool: ...

    def stream(self, first: int, exactly: bool = ...) -> Iterator[Number]:
        """The terms from index `first` on."""

    def last_nonzero(self) -> float:
        """The index after which every term is zero, or infinity."""

    def onset(self) -> float:
        """The index past which no linear expression in it changes sign."""

    def hides_a_rate(self) -> bool:
        """Whether some c^j has c so near to 1 that no index within reach would show it."""
