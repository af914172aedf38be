"""All that the compiler knows of a function, as one record. The records are in `functions/`.

A function is a word of the formula language, an operation that expressions hold, or both. The
passes ask its record, and know no special function by name.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from ogive.codegen.algebra.expressions import Expr
from ogive.codegen.runtime.special.primitive import Primitive

Interval = tuple[float, float]

EVERYTHING: Interval = (-math.inf, math.inf)
POSITIVE: Interval = (0.0, math.inf)
NEGATIVE: Interval = (-math.inf, 0.0)
UNIT: Interval = (0.0, 1.0)


@dataclass(frozen=True)
class Substitute:
    """A formula for where the usual form would have no value, or be slow.

    It is used if `ever` holds at some trial, `always` at all, and x is in one of `moving`.
    """

    form: str
    ever: str = ""
    always: str = ""
    moving: str = ""


@dataclass(frozen=True)
class Expansion:
    """`table` gives two derivatives of the logarithm of a mass, by some variables.

    Each variable is (v, rate), and changes `rate` times as fast as v does.
    """

    table: Expr
    variables: tuple[tuple[Expr, Expr], ...]
    is_logarithm: bool = False  # whether the function is that logarithm already


@dataclass(frozen=True)
class Function:
    """Each callable takes the function's arguments. Limits are those of its `main` argument."""

    signature: str

    # As a word. The first substitute that applies comes before the `meaning`, in operations.
    # A word with no meaning is the operation of its own name, if there is one.
    substitutes: tuple[Substitute, ...] = ()
    meaning: Callable[..., Expr] | None = None
    refusal: str = ""  # why it has neither
    defaults: tuple[int, ...] = ()  # for its last arguments

    # As an operation. Those with no primitive are methods that each arithmetic has of its own.
    primitive: Primitive | None = None
    is_searched: bool = False  # a value with error bounds takes many of another special function
    main: str = ""  # the first argument, unless it is named
    # The derivative by each argument, or None where there is none in closed form.
    partials: Callable[..., tuple[Expr | None, ...]] | None = None
    # For a mass with no derivative by a shape: how the runtime gives those of its logarithm.
    expansion: Callable[..., Expansion] | None = None
    # For a law of stages: its derivative by the logarithm of the rate at a last argument.
    by_rate: Callable[..., Expr] | None = None
    # Each value of its main argument at which it meets a target, given that and then its shapes.
    inverse: Callable[..., list[Expr]] | None = None
    cost: int = 14  # of a value in doubles, in multiplications
    # Its value, at the few places where that is simple.
    exact: Callable[..., Expr | None] = lambda *_: None
    # Its range, or that as a function of the ranges of the arguments.
    bounds: Interval | Callable[..., Interval] = EVERYTHING
    # Its limits at -inf and inf, and at 0 if `exact` does not give that.
    limits: Mapping[Expr, Expr] = field(default_factory=dict)
    # Its limit at 0 where that depends on its shapes, given first a way to tell their signs.
    at_zero: Callable[..., Expr | None] | None = None
    is_continuous: bool = True
    # 1 if it nears its limits at infinity exponentially, and -1 if it grows as a logarithm does.
    pace: int = 0
    # Identities for f(y) - f(limit), in which nothing cancels but y - limit. The one under None
    # is for any finite limit, which it takes as a last argument.
    gaps: Mapping[Expr | None, Callable[..., Expr]] = field(default_factory=dict)
    # Approximations near a limit, each with the size of its relative error.
    leading: Mapping[Expr, Callable[..., tuple[Expr, Expr]]] = field(default_factory=dict)
    # Pairs (c, c - f), where that difference is a function too.
    complements: Callable[..., list[tuple[int, Expr]]] = lambda *_: []
    # Its logarithm, if the runtime has that beyond underflow, and whether it has nothing else.
    logarithm: Callable[..., Expr] | None = None
    is_only_logarithm: bool = False
    # A mass that is a multiple of it, and one operation that gives the logarithm of that mass.
    log_mass: Callable[..., tuple[Expr, Expr]] | None = None
    # Its arguments may not be approximated: it has zeros or steps, or one is another's complement.
    is_sensitive: bool = False
    # It comes so near its limits that a trial could not tell 1 - Phi(40) from zero.
    saturates: bool = False

    @cached_property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @cached_property
    def arguments(self) -> list[str]:
        return re.findall(r"\w+", self.signature)[1:]

    @property
    def is_operation(self) -> bool:
        return bool(self.primitive or self.partials)

    @property
    def is_costly(self) -> bool:
        """Whether it is always summed with error bounds, because doubles cannot vouch for it."""
        return self.primitive is not None and self.primitive.scipy is None


@cache
def records() -> dict[str, Function]:
    # Records are written with the constructors, and those read them.
    from ogive.codegen.algebra.functions import RECORDS

    return {each.name: each for each in RECORDS}


_UNKNOWN = Function("")


def record(op: str) -> Function:
    """For a sum, a symbol or the like, a record that knows nothing."""
    return records().get(op, _UNKNOWN)


def main_argument(atom: Expr) -> Expr:
    function = record(atom.op)
    return atom.args[function.arguments.index(function.main) if function.main else 0]


def monotone(function: Callable[[float], float]) -> Callable[[Interval], Interval]:
    """The bounds of a function that only rises or only falls."""

    def bounds(interval: Interval) -> Interval:
        ends = [function(end) for end in interval]
        return min(ends), max(ends)

    return bounds


def meet(one: Interval, other: Interval) -> Interval:
    return max(one[0], other[0]), min(one[1], other[1])


def of_its_sign(interval: Interval) -> Interval:
    """All numbers with the sign that the interval has."""
    return POSITIVE if interval[0] >= 0 else NEGATIVE if interval[1] <= 0 else EVERYTHING
