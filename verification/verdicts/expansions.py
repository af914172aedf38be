"""Derived expansions, each put before the verifier; only those that hold are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ogive.derivations.expansions.results import Expansion, wanted_expansions
from ogive.derivations.expansions.termwise import expansions
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.symbolic.distribution import Distribution
from ogive.verification.results import ClaimResult
from ogive.verification.verdicts.judge import judge

SECONDS = 60.0


@dataclass(frozen=True)
class VerifiedExpansions:
    """Expansions with the verifier's result for each. `notes` say what is missing, and why."""

    formulas: tuple[Expansion, ...]
    checks: tuple[ClaimResult, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        blocks = [
            f"{formula}\n#   verified: {check.reason}"
            for formula, check in zip(self.formulas, self.checks, strict=True)
        ]
        return "\n\n".join([*blocks, *(f"# {note}" for note in self.notes)])


def expand(
    distribution: Distribution,
    quantities: Sequence[str] = (),
    *,
    seed: int = 0,
    seconds: float = SECONDS,
    progress: Callable[[str], None] = lambda _: None,
) -> VerifiedExpansions:
    """The verified expansions of the quantities; with none named, of all.

    `seconds` limits the check of each formula, and `progress` hears of each as it begins.
    """
    candidates = expansions(distribution, quantities)
    derived = {candidate.quantity for candidate in candidates}
    missing = [name for name in wanted_expansions(quantities) if name not in derived]
    notes = [f"no expansion was found for: {', '.join(missing)}"] if missing else []
    confirmed: list[tuple[Expansion, ClaimResult]] = []
    for candidate in candidates:
        progress(candidate.about)
        formula, check = _first_that_holds(candidate, distribution.definition, seed, seconds)
        if check.verdict != "holds":
            notes.append(f"not shown: {candidate.about} ({check.verdict}: {check.reason})")
        elif all(formula != earlier for earlier, _ in confirmed):
            confirmed.append((formula, check))
    formulas, checks = zip(*confirmed, strict=True) if confirmed else ((), ())
    return VerifiedExpansions(formulas, checks, tuple(notes))


def _first_that_holds(
    formula: Expansion, of: Definition, seed: int, seconds: float
) -> tuple[Expansion, ClaimResult]:
    check = judge(formula.claim(of), seed, seconds, explain=False)
    if check.verdict == "holds" or formula.fallback is None:
        return formula, check
    return _first_that_holds(formula.fallback, of, seed, seconds)
