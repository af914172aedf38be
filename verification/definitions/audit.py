"""The checks that nobody has to ask for, on each definition of a paper."""

import time
from dataclasses import replace

from ogive.derivations.papers import baselines
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.definitions import Definition
from ogive.verification.definitions import validity
from ogive.verification.definitions.identifiability import Identifiability, identify
from ogive.verification.results import DistributionResult


def check_distribution(definition: Definition, seed: int, seconds: float) -> DistributionResult:
    if baselines.is_general(definition):
        return DistributionResult(definition.name, valid=True, identifiable=True)
    sound = _soundness(definition, seed, seconds / 2)
    found = _identifiability(definition, seed, seconds / 2)
    atoms = tuple(validity.atom_places(definition))
    combinations = tuple(text for text, _ in found.combinations)
    notes = [*sound.notes, *(f"it has an atom at {place}, where the CDF jumps" for place in atoms)]
    if not atoms_of(definition).is_complete:
        notes.append("its CDF may have jumps that could not be placed")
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
    distinct = tuple(dict.fromkeys(notes))
    return DistributionResult(
        definition.name, sound.valid, found.identifiable, combinations, distinct, atoms
    )


def _soundness(definition: Definition, seed: int, seconds: float) -> validity.Soundness:
    """A family over a general baseline must be a distribution over each law."""
    if not definition.instances:
        return validity.check(definition, seed, seconds)
    overall, deadline = validity.Soundness(True, ()), time.thread_time() + seconds
    for laws, each in definition.instances:
        sound = validity.check(each, seed, deadline - time.thread_time())
        named = (f"{name} is {baselines.description(law)}" for name, law in laws.items())
        which = " and ".join(named)
        sound = replace(sound, notes=tuple(f"{note}, where {which}" for note in sound.notes))
        if sound.valid is False:
            return sound
        overall = sound if overall.valid else overall
    return overall


def _identifiability(definition: Definition, seed: int, seconds: float) -> Identifiability:
    """Parameters that one baseline confounds, as a power does a rate, another may tell apart."""
    choices = [each for _, each in definition.instances] or [definition]
    for each in choices:
        found = identify(each, seed, seconds / len(choices))
        if found.identifiable:
            break
    return found


def unchecked(definition: Definition, reason: str) -> DistributionResult:
    return DistributionResult(definition.name, None, None, notes=(f"not checked: {reason}",))
