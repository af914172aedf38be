"""What the audit of one printed fit found. Numbers that do not exist are None, as JSON needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

HOLDS, FAILS, UNDECIDED = "holds", "fails", "undecided"


@dataclass(frozen=True)
class Cell:
    """`computed` is at the printed estimates, and `range` over all that round to them.

    A criterion is computed with the declared count of parameters; where fewer are identifiable,
    `identifiable` is its value with that count. `reason` continues a sentence about the cell.
    """

    printed: str
    computed: float | None
    verdict: str
    range: tuple[float, float] | None = None
    identifiable: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Best:
    """Ogive's own fit, by the row's method if that has an optimum and otherwise by likelihood.

    Its `statistics` count only the identifiable parameters.
    """

    loglik: float | None
    estimates: Mapping[str, float]
    status: str
    statistics: Mapping[str, float]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class FitResult:
    """`maximum` is the verdict on "the printed estimates are the optimum of the row's method".

    It is None where the row does not claim so. `cause` is a change to the estimates or the data
    under which cells that fail are reproduced.
    """

    id: str
    of: str
    data: str
    cells: Mapping[str, Cell]
    findings: tuple[str, ...]
    maximum: str | None
    best: Best | None = None
    estimates: Mapping[str, str] = field(default_factory=dict)
    loglik: float | None = None  # at the printed estimates
    method: str = "likelihood"
    n: float | None = None
    k: int | None = None
    k_identifiable: int | None = None
    cause: str = ""
    reading: str = ""

    @property
    def verdict(self) -> str:
        verdicts = {self.maximum, *(cell.verdict for cell in self.cells.values())}
        return next((each for each in (FAILS, UNDECIDED) if each in verdicts), HOLDS)

    @property
    def ok(self) -> bool:
        return self.verdict == HOLDS
