"""What code may ask of its arithmetic `xp`. The numbers themselves take +, -, * and /."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

if TYPE_CHECKING:
    from ..special.primitive import Primitive

# A float, a float with its error, a ball, one of those with derivatives, or an array of them.
Number = Any
# Straight-line code, which takes an arithmetic and then numbers of that arithmetic.
Kernel = Callable[..., Any]


class Arithmetic(Protocol):
    """What every arithmetic has. One in plain floats raises FloatingPointError when in doubt."""

    pi: Number
    exp: Kernel
    expm1: Kernel
    log: Kernel
    log1p: Kernel
    sqrt: Kernel
    atan: Kernel

    @abstractmethod
    def sin(self, y: Number, /) -> Number: ...

    @abstractmethod
    def cos(self, y: Number, /) -> Number: ...

    @abstractmethod
    def number(self, value: Any, /) -> Number:
        """An exact float, integer or array of them, as a number of this arithmetic."""

    @abstractmethod
    def ratio(self, numerator: int, denominator: int) -> Number: ...

    @abstractmethod
    def abs(self, value: Number, /) -> Number: ...

    @abstractmethod
    def add(self, first: Number, *others: Number) -> Number:
        """A sum whose terms may cancel."""

    @abstractmethod
    def add_logs(self, *terms: Number) -> Number:
        """A sum of logarithms, in which a small absolute error does no harm."""

    @abstractmethod
    def net_logs(self, loss: Number, *terms: Number) -> Number:
        """The same, less one that is known to be positive."""

    @abstractmethod
    def carefully(self, constants: Kernel, *parameters: Number) -> tuple[Number, ...]:
        """Functions of the parameters, redone precisely if they cancel: the arrays need not be."""

    @abstractmethod
    def sums(self, *features: Number) -> Any:
        """sums[i, j] is for the product of features i and j, where feature 0 is the number 1."""

    @abstractmethod
    def switch(self, test: Number, negative: Number, zero: Number, positive: Number) -> Number: ...

    @abstractmethod
    def whole(self, n: Number) -> Number:
        """An integer, which stays where it is when other arguments are moved to find a limit."""

    @abstractmethod
    def alternating(self, n: Number) -> Number:
        """(-1)^n."""

    @abstractmethod
    def fading(self, y: Number) -> Number:
        """exp(y), where it is right for the result to underflow."""

    @abstractmethod
    def complement(self, log_p: Number) -> Number:
        """1 - p."""

    @abstractmethod
    def log_complement(self, log_p: Number) -> Number:
        """log(1 - p)."""

    @abstractmethod
    def log_near_one(self, value: Number, excess: Number) -> Number:
        """log(value), given also excess = value - 1, which may have either sign."""

    @abstractmethod
    def acot(self, y: Number) -> Number:
        """pi/2 - atan(y)."""

    @abstractmethod
    def lgamma(self, a: Number) -> Number:
        """log(Gamma(a)), for a > 0."""

    @abstractmethod
    def polygamma(self, order: int, a: Number) -> Number: ...

    @abstractmethod
    def polygamma_gap(self, order: int, a: Number, b: Number) -> Number:
        """polygamma at a + b less that at a, where the order -1 is lgamma."""

    @abstractmethod
    def log_beta(self, a: Number, b: Number) -> Number: ...

    @abstractmethod
    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        """The logarithm of a regularised incomplete gamma function."""

    @abstractmethod
    def apply(self, function: "Primitive", *arguments: Number) -> Number:
        """Any other special function."""


class Extended(Arithmetic, Protocol):
    """As kernels see it: also with a method for each special function, and for each kind of sum."""

    def __getattr__(self, name: str) -> Kernel: ...


class Careful(Arithmetic, Protocol):
    """An arithmetic whose numbers carry their own error, so that nothing needs a guard.

    Series, continued fractions and quadratures are written once, against this.
    """

    bits: int

    @property
    @abstractmethod
    def base(self) -> "Careful":
        """This arithmetic without the derivatives that it may carry."""

    @abstractmethod
    def primal(self, value: Number) -> Number:
        """The number without its derivatives."""

    @abstractmethod
    def estimate(self, value: Number) -> Any:
        """The nearest floats, good for choosing a method."""

    @abstractmethod
    def ceiling(self, value: Number) -> Any:
        """Floats that it does not exceed."""

    @abstractmethod
    def log_size(self, value: Number) -> Any:
        """Floats that the logarithm of its size does not exceed."""

    @abstractmethod
    def middle(self, value: Number) -> Number:
        """The same with no error, as a start for an iteration."""

    @abstractmethod
    def sign(self, value: Number) -> Any:
        """-1, 0 or 1, and NaN where the error hides it."""

    @abstractmethod
    def choose(self, mask: Any, yes: Number, no: Number) -> Number: ...

    @abstractmethod
    def branch(self, mask: Any, yes: Callable[[], Number], no: Callable[[], Number]) -> Number:
        """Choose between two methods, running only those that some element needs."""

    @abstractmethod
    def widen(self, value: Number, by: Number) -> Number:
        """Add the size of `by` to the error."""

    @abstractmethod
    def settled(self, change: Number, value: Number) -> bool:
        """Whether `change` is lost in the precision of `value`, or in its error, everywhere."""

    @abstractmethod
    def give_up(self) -> None:
        """Note that more precision would not settle what this one has left open."""

    @abstractmethod
    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Number:
        """Apply an indexing or reshaping, which does not round."""

    @abstractmethod
    def total(self, terms: Number, index: Number) -> Number:
        """The sum along the axis of `index`."""
