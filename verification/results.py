"""What verification found, as plain data. `as_json` gives the form that `--json` prints."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ogive.derivations.documents.equations.record import Equation

Verdict = Literal["holds", "fails", "diverges", "undecided"]
VERDICTS: tuple[Verdict, ...] = ("fails", "diverges", "undecided", "holds")


@dataclass(frozen=True)
class Counterexample:
    """Numbers are decimal strings. A side without a value says so in words."""

    at: dict[str, str | list[str]]
    left: str
    right: str


@dataclass(frozen=True)
class Witness:
    """Where a verdict can be checked: the counterexample, or a plain point where the sides agree.

    Values are exact, as text that `Fraction` reads, under the names of `Claim.variables`.
    `relation` is a position in `Claim.relations`, and `law` one in `Claim.instances`.
    """

    at: dict[str, str | list[str]]
    relation: int = 0
    law: int | None = None


@dataclass(frozen=True)
class Curves:
    """Both sides as one variable moves away from the counterexample. None is no real value."""

    variable: str
    at: tuple[float, ...]
    left: tuple[float | None, ...]
    right: tuple[float | None, ...]


@dataclass(frozen=True)
class ClaimResult:
    """`digits` is the best agreement, among `points` points that had a value on both sides.

    `needs` are the conditions under which a refuted claim's quantities exist and its series
    converge, if it is right wherever they do. `script_text` is its check in plain mpmath, and
    `script` the path to which that was written.
    """

    id: str
    verdict: Verdict
    proved: bool = False
    digits: int | None = None
    points: int = 0
    counterexample: Counterexample | None = None
    suggestion: str | None = None
    suggestion_where: dict[str, str] = field(default_factory=dict)
    suggestion_define: dict[str, str] = field(default_factory=dict)
    suggestion_note: str = ""
    reason: str = ""
    pattern: str = ""
    notes: tuple[str, ...] = ()
    states: str = ""
    as_read: str = ""
    about: str = ""
    reading: str = ""
    curves: Curves | None = None
    where: dict[str, str] = field(default_factory=dict)
    given: tuple[str, ...] = ()
    defines: dict[str, str] = field(default_factory=dict)  # the claim's own
    needs: tuple[str, ...] = ()
    witness: Witness | None = None
    script: str | None = None
    script_text: str = field(default="", repr=False)
    record: Any = field(default=None, repr=False, compare=False)  # of trials; never in a report

    # For a claim that was read from a document.
    file: str = ""
    lines: tuple[int, int] | None = None
    number: str | None = None
    printed: str = ""
    assumed: tuple[str, ...] = ()


@dataclass(frozen=True)
class DistributionResult:
    """None means that the question was not settled; `notes` then say why."""

    name: str
    valid: bool | None
    identifiable: bool | None
    combinations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    atoms: tuple[str, ...] = ()  # where the CDF jumps


@dataclass(frozen=True)
class PaperResult:
    name: str
    title: str
    source: str
    distributions: tuple[DistributionResult, ...]
    claims: tuple[ClaimResult, ...]
    fits: tuple[Any, ...] = ()
    defines: dict[str, str] = field(default_factory=dict)  # those that the findings use
    notes: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()  # of the entries that could not be read, and so were left out
    equations: tuple[Equation, ...] = ()  # of a document

    def claim(self, id: str | int) -> ClaimResult:
        return {claim.id: claim for claim in self.claims}[str(id)]

    @property
    def counts(self) -> dict[Verdict, int]:
        found = Counter(claim.verdict for claim in self.claims)
        return {verdict: found[verdict] for verdict in VERDICTS}

    @property
    def ok(self) -> bool:
        """Whether every claim and printed fit holds, and no definition is shown to be invalid."""
        claims = all(claim.verdict == "holds" for claim in self.claims)
        valid = all(each.valid is not False for each in self.distributions)
        return claims and valid and not self.errors and all(fit.ok for fit in self.fits)


@dataclass(frozen=True)
class Report:
    """After an interruption, what was not finished is `undecided`."""

    papers: tuple[PaperResult, ...]
    seed: int = 0
    interrupted: bool = False

    @property
    def ok(self) -> bool:
        return all(paper.ok for paper in self.papers)

    def __str__(self) -> str:
        lines = []
        for paper in self.papers:
            counts = ", ".join(f"{verdict} {n}" for verdict, n in paper.counts.items() if n)
            lines.append(f"{paper.name}: {counts or 'no claims'}")
            lines += [
                f"  ({c.id}) {c.verdict}: {c.reason}" for c in paper.claims if c.verdict != "holds"
            ]
            lines += [f"  fit {fit.id}: {fit.verdict}" for fit in paper.fits]
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda items: {k: v for k, v in items if k != "record"})
