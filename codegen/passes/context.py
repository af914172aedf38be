"""What the passes share: which values are arrays, the routines that a kernel calls, a refusal."""

from collections.abc import Collection
from dataclasses import dataclass
from hashlib import blake2b

from ogive.codegen.algebra.expressions import Expr
from ogive.codegen.algebra.ranges import Ranges
from ogive.derivations.errors import OgiveError

# What the runtime calls each accumulation, and a recurrence.
METHODS = {
    "area": "integral",
    "series": "series_sum",
    "stepwise": "stepwise_sum",
    "compositions": "composition_sum",
    "recurrence": "recurrence",
}


class Unsupported(OgiveError):
    """The formula uses something for which no evaluator can be written."""


@dataclass(frozen=True)
class Setting:
    """What a schedule needs to know of the distribution."""

    variables: frozenset[str]
    ranges: Ranges
    crossing: Collection[Expr] = ()
    integers: Collection[str] = ()
    guards_constants: bool = True
    guards_arrays: bool = True

    def varies(self, expr: Expr) -> bool:
        """Whether it is an array: it depends on a variable, or on the index of a sum."""
        return any(name in self.variables or name[0] == "#" for name in expr.free)

    def on_data(self, expr: Expr) -> bool:
        return not self.variables.isdisjoint(expr.free)


@dataclass(frozen=True, eq=False)
class Routine:
    """Steps that give (logs, weight) for each term weight*exp(logs) of an accumulation.

    For a recurrence they give the term itself.
    """

    op: str
    steps: Expr
    arguments: tuple[str, ...]
    setting: Setting
    is_positive: bool

    def __str__(self) -> str:
        kind = "integrand" if self.op == "area" else "term"
        digest = blake2b(self.steps.key[2] + repr(self.arguments).encode(), digest_size=4)
        return f"_{kind}_{digest.hexdigest()}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Routine) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.op, self.steps, self.arguments, self.is_positive
