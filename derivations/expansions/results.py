"""A derived expansion, and the quantities that have one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ogive.derivations.errors import OgiveError, Source, did_you_mean
from ogive.derivations.papers import baselines
from ogive.derivations.papers.claims import Claim, read_claim
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.schema import ClaimTable
from ogive.derivations.papers.scopes import Library

EXPANDABLE = ("mixture", "moment", "incomplete_moment", "mgf", "order_pdf", "order_moment")

_SYNONYMS = {
    "moments": ("moment",),
    "incomplete_moments": ("incomplete_moment",),
    **dict.fromkeys(["order", "order_statistics"], ("order_pdf", "order_moment")),
    "expansions": EXPANDABLE,
}


@dataclass(frozen=True)
class Expansion:
    """A derived statement, meant to hold under `where` and `given`.

    `order` names the indices of its sums, the innermost first. `fallback` is another form of the
    same result, for when this one cannot be confirmed.
    """

    quantity: str
    about: str
    states: str
    where: Mapping[str, str] = field(default_factory=dict)
    given: tuple[str, ...] = ()
    order: tuple[str, ...] = ()
    weights: tuple[str, ...] = ()
    fallback: "Expansion | None" = None

    def claim(self, of: Definition) -> Claim:
        table = ClaimTable(
            id=self.quantity, states=self.states, where=dict(self.where), given=list(self.given)
        )
        library = Library({}, of.generics, partial(baselines.within, of))
        return read_claim(table, of, library, lambda key, text: Source(text, key))

    def __str__(self) -> str:
        clauses = [*(f"{name} in {domain}" for name, domain in self.where.items()), *self.given]
        notes = [
            *(f"weight: {weight}" for weight in self.weights),
            *([f"summed over {', then '.join(self.order)}"] if len(self.order) > 1 else []),
            f"for {', '.join(clauses) or 'all values of the parameters'}",
        ]
        return "\n".join([f"# {self.about}", self.states, *(f"#   {note}" for note in notes)])


def is_expandable(name: str) -> bool:
    return name in EXPANDABLE or name in _SYNONYMS


def wanted_expansions(names: Sequence[str]) -> list[str]:
    for name in (name for name in names if not is_expandable(name)):
        hint = did_you_mean(name, EXPANDABLE) or f"; choose from {', '.join(EXPANDABLE)}"
        raise OgiveError(f"cannot expand '{name}'{hint}")
    wanted = (each for name in names or EXPANDABLE for each in _SYNONYMS.get(name, (name,)))
    return list(dict.fromkeys(wanted))
