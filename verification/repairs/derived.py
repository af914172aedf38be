"""The last resort: what Ogive itself derives for the quantity that a claim speaks of."""

from collections.abc import Iterator

from ogive.derivations import timelimit
from ogive.derivations.expansions.results import EXPANDABLE
from ogive.derivations.expansions.termwise import expansions
from ogive.derivations.export.formulas import DERIVABLE, derive
from ogive.derivations.language.vocabulary import LIKELIHOOD
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.symbolic.distribution import Distribution
from ogive.verification.repairs.inlining import substituted
from ogive.verification.repairs.texts import is_quantity, parsed

_SECONDS = 5


def right_sides(of: Definition, left: str, *, series: bool) -> Iterator[str]:
    """Formulas for the quantity `left`, none of them checked. `series` allows expansions."""
    syntax = parsed(left)
    if syntax.data == "qualified" or not is_quantity(syntax):
        return
    name, arguments = _call(left)
    if name == "mean":
        name, arguments = "moment", ["1"]
    statements = timelimit.attempt(_SECONDS, lambda: list(_statements(of, name, series)))
    for statement in statements or ():
        head, right = statement.split(" = ", 1)
        _, formals = _call(head)
        if name in LIKELIHOOD:
            if sorted(formals) == sorted(arguments):  # a Hessian's may come in either order
                yield right
        elif len(formals) == len(arguments):
            yield substituted(right, dict(zip(formals, arguments, strict=True)))


def _statements(of: Definition, name: str, series: bool) -> Iterator[str]:
    if name in DERIVABLE:
        yield from map(str, derive(Distribution(of), [name]).formulas)
    elif series and name in EXPANDABLE:
        for expansion in expansions(Distribution(of), [name])[:1]:
            yield expansion.states
            while expansion.fallback:
                expansion = expansion.fallback
                yield expansion.states


def _call(text: str) -> tuple[str, list[str]]:
    syntax = parsed(text)
    arguments = syntax.children[1].children if syntax.data == "call" else []
    spans = [each.meta for each in arguments]
    return syntax.children[0], ["".join(text[s.start_pos : s.end_pos].split()) for s in spans]
