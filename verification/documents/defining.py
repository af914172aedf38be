"""The claims that state a distribution's definition, or could take its place."""

import re
from dataclasses import replace

from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.schema import ClaimTable, DistributionTable
from ogive.verification.documents.readings import Settled
from ogive.verification.results import DistributionResult

_KINDS = ("pdf", "pmf", "cdf", "sf")
_GENERATING = re.compile(r"(pgf|mgf|cf|laplace)\((\w+)\) = ")


def formula_of(claim: ClaimTable) -> tuple[str, str] | None:
    """The kind and the text of the definition that a claim's first two sides give."""
    match = re.match(r"(\w+)\([xp]\) = ", claim.states) if claim.defines else None
    return (match[1], _first_side(claim.states[match.end() :])) if match else None


def _first_side(chain: str) -> str:
    depth = 0
    for mark in re.finditer(r"[()]| = ", chain):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == " = " and not depth:
            return chain[: mark.start()]
    return chain


def is_definition(claim: ClaimTable, paper: Paper) -> bool:
    law, formula = paper.distributions.get(claim.of or ""), formula_of(claim)
    return bool(law and formula and formula[1] == law.text)


def with_rival(law: DistributionTable, claim: ClaimTable) -> DistributionTable | None:
    """The distribution as this claim would define it, if it can."""
    kind, text = formula_of(claim) or ("", "")
    if kind not in _KINDS:
        return None
    kind = "pmf" if kind == "pdf" and law.support.startswith("integer") else kind
    rest = law.model_dump(include={"support", "parameters", "given", "title"}, exclude_unset=True)
    return DistributionTable.model_validate(rest | {kind: text})


def total_probability(claim: ClaimTable, law: Definition) -> ClaimTable | None:
    """In place of a definition, the claim that its probabilities add up to 1."""
    ends = re.fullmatch(r"(?:integer )?[(\[]([^,]*), ([^,]*)[)\]]", law.support.text)
    if ends is None or law.kind not in _KINDS:
        return None
    if law.is_discrete or law.kind == "pdf":
        states = (
            "expect(1) = 1" if law.is_discrete else f"integral(pdf(x), x, {ends[1]}, {ends[2]}) = 1"
        )
    else:
        states = f"limit(cdf(x), x, {ends[1]}) = 0 and limit(cdf(x), x, {ends[2]}) = 1"
    changes = {"states": states, "where": {}, "given": [], "otherwise": []}
    return claim.model_copy(update=changes | {"unstated": real_parameters(law)})


def at_origin(claim: ClaimTable) -> ClaimTable | None:
    """For a generating function, the claim that it is 1 where that of every distribution is."""

    def normed(states: str) -> str:
        match = _GENERATING.match(states)
        if match is None:
            return ""
        side = _first_side(states[match.end() :])
        return f"limit({side}, {match[2]}, {int(match[1] == 'pgf')}) = 1"

    ways = [claim.states, *(each.states or claim.states for each in claim.otherwise)]
    if not all(map(normed, ways)):
        return None
    others = [
        each.model_copy(update={"states": each.states and normed(each.states)})
        for each in claim.otherwise
    ]
    return claim.model_copy(update={"states": normed(claim.states), "otherwise": others})


def is_total(claim: ClaimTable) -> bool:
    return claim.defines and formula_of(claim) is None


def real_parameters(law: Definition) -> list[str]:
    return [each.name for each in law.parameters if not each.domain.integer]


def by_validity(settled: Settled, audit: DistributionResult, *, is_corroborated: bool) -> Settled:
    """A definition equals itself, so it holds only if it is a distribution."""
    result = settled.result
    if result.verdict != "holds":
        return settled
    if audit.valid or (audit.valid is None and is_corroborated):
        reason = "it is a distribution" if audit.valid else "it agrees with the other formulas"
        result = replace(result, reason=f"{reason}, and is taken as the definition")
    else:
        reason = f"it is taken as the definition, but {'; '.join(audit.notes)}"
        result = replace(result, verdict="undecided", reason=reason, witness=None, digits=None)
    return Settled(replace(result, proved=False), settled.table)
