"""A claim on a general baseline is tried over several particular laws, each known by its position.

Any other claim is its own one instance, at the position None.
"""

from collections.abc import Sequence
from dataclasses import replace

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers import quantities
from ogive.derivations.papers.claims import Claim
from ogive.verification.results import ClaimResult

Law = int | None


def laws(claim: Claim) -> Sequence[Law]:
    return range(len(claim.instances)) or [None]


def instance(claim: Claim, law: Law) -> Claim:
    return claim.instances[law or 0][1] if claim.instances else claim


def particular(formula: Node, claim: Claim, law: Law) -> Node:
    """A formula over the baselines of the claim's distribution, with those of one instance."""
    if law is None or not (claim.of and claim.of.instances):
        return formula
    known = claim.of.instances[law].laws

    def replaced(node: Node) -> Node:
        if node.op == "generic" and node.label in known:
            return quantities.quantity(known[node.label], "cdf", [*node.args], {}, {})
        return node

    return tree.rewrite(formula, replaced)


def naming(result: ClaimResult, claim: Claim, law: Law) -> ClaimResult:
    """What was found over one law, with that law named."""
    if law is None:
        return result
    named = claim.instances[law][0]
    which = " and ".join(f"{name} is {description}" for name, description in named.items())
    example = result.counterexample
    return replace(
        result,
        reason=f"{result.reason}, where {which}",
        counterexample=example and replace(example, at={**named, **example.at}),
        pattern=result.pattern and f"{result.pattern}, with this baseline",
    )
