"""The script for one verdict: the point, the definitions, both sides, and the methods they use."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.loading import Paper
from ogive.verification.evaluation.derivatives import derivative
from ogive.verification.results import ClaimResult
from ogive.verification.scripts import cuts, layout, methods, outline, summation
from ogive.verification.scripts.program import Program
from ogive.verification.verdicts.witnesses import restored

BANNER = "# Written by Ogive. It needs only mpmath: pip install mpmath"
SECONDS = 20

# The digits at which a side is tried in turn. A numerical method aims for 40 fewer.
_CLOSED, _APPROXIMATE = (100, 200, 400, 500), (52, 58, 80)
# A derivative this small is out of reach of any difference quotient.
_VANISHING = re.compile(r"e-\d{4,}$")
# When to give up, as a rule and on a side that has no limit.
_LIMITS = {"MOST_TERMS": ("50000", "256"), "REACH": ("5000", "300"), "GROWTH": ("inf", "1e9")}
_CUTS = "# Where Ogive found the mass of the integrands."
_WORDS = ("left", "right")


@dataclass(frozen=True)
class _Side:
    name: str
    label: str
    formula: Node
    is_endless: bool = False


def script(paper: Paper, claim: Claim, result: ClaimResult) -> str:
    """Python that prints `left = VALUE` and `right = VALUE`, at the point behind the verdict."""
    assert result.witness is not None
    tried, relation, point = restored(claim, result.witness)
    named, _, _ = restored(paper.reread(claim.id, naming=outline.Namer(tried)), result.witness)
    sides = [
        replace(side, formula=summation.arranged(outline.plain(side.formula), result.notes, point))
        for side in _sides(named, result)
    ]
    program = Program({side.name: side.formula for side in sides}, point)
    formulas = [
        f"mp.dps = {_CLOSED[-1]}\n{program.values_at(result.witness.at)}",
        *program.functions(),
    ]
    borrowed = methods.global_names("\n".join(formulas)) - program.own
    used = methods.with_their_needs(borrowed | {"show"})
    carried = [method for name, method in methods.methods().items() if name in used]
    closing = list(_calls(sides, used))
    if "CUTS" in used:
        places = cuts.of(tried.relations if result.verdict == "holds" else (relation,), point)
        closing[:0] = [_CUTS, layout.statement("CUTS =", f"[{', '.join(places)}]")]
    blocks = [
        "\n".join([BANNER, *_heading(paper, claim, result), "", _imports(used)]),
        *(method.text for method in carried if not method.is_numerical),
        *formulas,
        methods.HEADING,
        *(method.text for method in carried if method.is_numerical),
        "\n".join(closing),
    ]
    return "\n\n\n".join(blocks) + "\n"


def _sides(claim: Claim, result: ClaimResult) -> list[_Side]:
    """A claim that holds shows the sides of all its relations."""
    assert result.witness is not None
    main = claim.relations[result.witness.relation].args
    example = result.counterexample
    values = (example.left, example.right) if example else ("", "")
    sides = []
    for word, formula, value in zip(_WORDS, main, values, strict=True):
        if _VANISHING.search(value):
            formula = tree.rewrite(outline.written_out(formula), _differentiated)
        sides.append(_Side(word, f"{word} =", formula, value in ("diverges", "does not exist")))
    for number, relation in enumerate(() if example else claim.relations, 1):
        for word, formula in zip(_WORDS, relation.args, strict=True):
            if all(formula is not side.formula for side in sides):
                sides.append(_Side(f"{word}{number}", f"{word} side of part {number}:", formula))
    return sides


def _calls(sides: Sequence[_Side], used: set[str]) -> Iterator[str]:
    limits = ""
    for side in sides:
        wanted = {name: pair[side.is_endless] for name, pair in _LIMITS.items() if name in used}
        if wanted and (line := f"{', '.join(wanted)} = {', '.join(wanted.values())}") != limits:
            yield f"{line}  # when to give up looking for a limit"
            limits = line
        digits = _APPROXIMATE if outline.is_approximate(side.formula) else _CLOSED
        yield f'show("{side.label}", {side.name}, {digits})'


def _differentiated(node: Node) -> Node:
    if node.op != "diff":
        return node
    return tree.substitute(derivative(node.args[0], node.bound[0]), {node.bound[0]: node.args[1]})


def _heading(paper: Paper, claim: Claim, result: ClaimResult) -> Iterator[str]:
    """Users' text appears only here, in comments, as printable ASCII."""
    assert result.witness is not None
    laws = {} if result.witness.law is None else claim.instances[result.witness.law][0]
    law = "".join(f", where {name} is {description}" for name, description in laws.items())
    paragraphs = [
        f"{paper.title or paper.name}, claim {result.id}{': ' * bool(result.about)}{result.about}",
        result.as_read,
        f"Ogive's verdict is '{result.verdict}'. This computes both sides at "
        f"{'its counterexample' if result.counterexample else 'one point'}{law}.",
    ]
    for paragraph in paragraphs:
        words = " ".join(paragraph.split())
        text = "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in words)
        yield "#"  # also keeps the text off the second line, where it could name an encoding
        yield from (f"# {line}" for line in textwrap.wrap(text, layout.WIDTH - 2))


def _imports(used: set[str]) -> str:
    names = sorted(
        used.difference(methods.methods(), _LIMITS, ["CUTS"]).union(["inf"] * ("GROWTH" in used))
    )
    return layout.statement("from mpmath import", ", ".join(names))
