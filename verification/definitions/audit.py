"""The checks that nobody has to ask for, on each definition of a paper."""

from ogive.derivations.papers.definitions import Definition
from ogive.verification.definitions import validity
from ogive.verification.definitions.identifiability import identify
from ogive.verification.results import DistributionResult


def check_distribution(definition: Definition, seed: int, seconds: float) -> DistributionResult:
    sound = validity.check(definition, seed, seconds / 2)
    found = identify(definition, seed, seconds / 2)
    combinations = tuple(text for text, _ in found.combinations)
    notes = list(sound.notes)
    if found.identifiable is None:
        notes.append("could not check that its parameters are identifiable")
    elif not found.identifiable:
        names = ", ".join(found.entangled)
        is_complete = len(combinations) == len(found.entangled) - (found.count - found.rank)
        if is_complete and combinations:
            notes.append(f"{names} act only through {' and '.join(combinations)}")
        elif is_complete:
            notes.append(f"the distribution does not depend on {names}")
        else:
            notes.append(
                f"{names} cannot be told apart: {found.rank} of {found.count} parameters suffice"
            )
    return DistributionResult(
        definition.name, sound.valid, found.identifiable, combinations, tuple(dict.fromkeys(notes))
    )


def unchecked(definition: Definition, reason: str) -> DistributionResult:
    return DistributionResult(definition.name, None, None, notes=(f"not checked: {reason}",))
