"""The script for one verdict: the point, the definitions, both sides, and the methods they use."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.loading import Paper
from ogive.verification.evaluation.derivatives import derivative
from ogive.verification.evaluation.values import cut_points, evaluate
from ogive.verification.numerics.balls import finite
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue, OutOfWork
from ogive.verification.results import ClaimResult
from ogive.verification.sampling.points import Point
from ogive.verification.scripts import layout, methods, outline, summation
from ogive.verification.scripts.names import Arguments, Names
from ogive.verification.scripts.outline import Routine
from ogive.verification.scripts.python import Printer, literal, spelt
from ogive.verification.verdicts.witnesses import restored

BANNER = "# Written by Ogive. It needs only mpmath: pip install mpmath"
SECONDS = 20

# The digits at which a side is tried in turn. A numerical method aims for 40 fewer.
_CLOSED, _APPROXIMATE = (100, 200, 400, 500), (52, 58, 80)
_MOST_CUTS = 24
# A derivative this small is out of reach of any difference quotient.
_VANISHING = re.compile(r"e-\d{4,}$")
# What the printer may write, besides the functions of the language and the methods.
_WORDS = ("arange", "euler", "exp", "fprod", "fsum", "im", "inf", "log", "mp", "mpc", "mpf", "pi")
_SETTINGS = ("CUTS", "GROWTH", "MOST_TERMS", "REACH")


def script(paper: Paper, claim: Claim, result: ClaimResult) -> str:
    """Python that prints `left = VALUE` and `right = VALUE`, at the point behind the verdict."""
    assert result.witness is not None
    tried, relation, point = restored(claim, result.witness)
    named, _, _ = restored(paper.reread(claim.id, naming=outline.Namer(tried)), result.witness)
    shown = _sides(named, result)
    sides = [
        summation.arranged(outline.plain(side), result.notes, point) for side in shown.values()
    ]
    program = _Program(sides, point)
    formulas = [
        program.values_at(result.witness.at),
        *program.definitions(),
        *(program.function(name, side) for (name, _), side in zip(shown, sides, strict=True)),
    ]
    calls = [
        f'show("{label}", {name}, {_APPROXIMATE if outline.is_approximate(side) else _CLOSED})'
        for (name, label), side in zip(shown, sides, strict=True)
    ]
    used = methods.with_their_needs(methods.global_names("\n".join(formulas + calls)) - program.own)
    carried = [method for name, method in methods.methods().items() if name in used]
    relations = tried.relations if result.verdict == "holds" else (relation,)
    blocks = [
        "\n".join([BANNER, *_heading(paper, claim, result), "", _imports(used)]),
        *(method.text for method in carried if not method.is_numerical),
        *formulas,
        "\n".join([methods.HEADING, *_settings(used, result, relations, point)]),
        *(method.text for method in carried if method.is_numerical),
        "\n".join(calls),
    ]
    return "\n\n\n".join(blocks) + "\n"


def _sides(claim: Claim, result: ClaimResult) -> dict[tuple[str, str], Node]:
    """Each with its function's name and its label. A claim that holds shows all its relations."""
    assert result.witness is not None
    main = claim.relations[result.witness.relation]
    sides = {("left", "left ="): main.args[0], ("right", "right ="): main.args[1]}
    if example := result.counterexample:
        for key, value in zip(list(sides), (example.left, example.right), strict=True):
            if _VANISHING.search(value):
                sides[key] = tree.rewrite(outline.written_out(sides[key]), _differentiated)
        return sides
    for number, relation in enumerate(claim.relations, 1):
        for word, side in zip(("left", "right"), relation.args, strict=True):
            if side not in sides.values():
                sides[f"{word}{number}", f"{word} side of relation {number}:"] = side
    return sides


def _differentiated(node: Node) -> Node:
    if node.op != "diff":
        return node
    return tree.substitute(derivative(node.args[0], node.bound[0]), {node.bound[0]: node.args[1]})


class _Program:
    """The part of a script that comes from the paper."""

    def __init__(self, sides: Sequence[Node], point: Point) -> None:
        self.point = point
        self.routines = outline.routines(*sides)
        self.arguments = Arguments(sides, point)
        self.names = Names(sides, point, _reserved(sides))
        self.values: set[Routine] = set()
        for routine in self.routines:
            if self._is_value(routine):
                self.values.add(routine)
        self.own = {*self.names.routines.values(), *self.names.within(tree.ZERO).values()}

    def values_at(self, at: dict[str, str | list[str]]) -> str:
        symbols = self.names.within(tree.ZERO)
        lines = [f"mp.dps = {_CLOSED[-1]}"]
        lines += [layout.statement(f"{symbols[name]} =", _value(at[name])) for name in at]
        for routine in filter(self.values.__contains__, self.routines):
            text = self._printer(routine).text(routine.body)
            lines.append(layout.statement(f"{self.names.routines[routine]} =", text))
        return "\n".join(lines)

    def definitions(self) -> Iterator[str]:
        for routine in sorted(self.routines, key=lambda each: each.rank):
            if routine not in self.values:
                printer = self._printer(routine)
                passed = sorted(self.arguments.passed[routine])
                required = [*routine.formals, *(s for s in passed if s not in self.point)]
                formals = [printer.symbols[name] for name in required]
                formals += ["{0}={0}".format(printer.symbols[s]) for s in passed if s in self.point]
                head = f"def {self.names.routines[routine]}({', '.join(formals)}):"
                body = layout.statement("return", printer.text(routine.body), "    ")
                is_costly = routine.is_recursive or outline.is_approximate(routine.body)
                yield "@remembered\n" * is_costly + f"{head}\n{body}"

    def function(self, name: str, side: Node) -> str:
        self.own.add(name)
        printer = Printer(self.names, self.arguments, self.values, self.names.within(side))
        return f"def {name}():\n{layout.statement('return', printer.text(side), '    ')}"

    def _printer(self, routine: Routine) -> Printer:
        return Printer(
            self.names,
            self.arguments,
            self.values,
            self.names.within(routine.body, routine.formals),
            frozenset(self.arguments.passed[routine].union(routine.formals)),
            frozenset(self.arguments.integers[routine]),
            routine,
        )

    def _is_value(self, routine: Routine) -> bool:
        """Whether it is a plain constant, which can be computed once and without fail."""
        is_plain = all(
            not node.bound and (node.op != "named" or node.label in self.values)
            for node in tree.walk(routine.body)
        )
        if routine.formals or self.arguments.passed[routine] or not is_plain:
            return False
        try:
            finite(evaluate(outline.written_out(routine.body), self.point, Effort(16, 1e5)))
        except NoValue:
            return False
        return True


def _reserved(sides: Sequence[Node]) -> set[str]:
    """The names that the script needs for itself, so that a user's `beta` stays where it can."""
    words = {*_WORDS, "left", "right", "remembered", "show", "vector"}
    words.update(f"{side}{k}" for side in ("left", "right") for k in range(len(sides) + 1))
    for node in outline.everything(*sides):
        if node.bound:
            words.update(["compositions", "quotient", "series", "slope", "waves", node.op])
        elif node.args and node.op.isidentifier() and node.op not in ("named", "again"):
            words.update(re.findall(r"(\w+)\(", spelt(node.op, *"0" * len(node.args))))
    return methods.with_their_needs(words)


def _value(text: str | list[str]) -> str:
    if isinstance(text, list):
        entries = (re.sub(r'^mpf\(("?[\d.]+"?)\)$', r"\1", _value(entry)) for entry in text)
        return f"vector({', '.join(entries)})"
    number = Fraction(text)
    return f"mpf({number})" if number.denominator == 1 else literal(number)[0]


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
        used.difference(methods.methods(), _SETTINGS).union(["inf"] * ("GROWTH" in used))
    )
    return layout.statement("from mpmath import", ", ".join(names))


def _settings(
    used: set[str], result: ClaimResult, relations: Sequence[Node], point: Point
) -> Iterator[str]:
    example = result.counterexample
    is_endless = example and {example.left, example.right} & {"diverges", "does not exist"}
    if "CUTS" in used:
        yield "# Where Ogive found the mass of the integrands."
        yield layout.statement("CUTS =", f"[{', '.join(_cuts(relations, point))}]")
    limits = {"MOST_TERMS": (50_000, 256), "REACH": (5000, 300), "GROWTH": ("inf", "1e9")}
    if wanted := [name for name in limits if name in used]:
        yield "# When to give up looking for a limit."
        yield from (f"{name} = {limits[name][bool(is_endless)]}" for name in wanted)


def _cuts(relations: Sequence[Node], point: Point) -> list[str]:
    """The cuts of each integral that can be taken as it stands, as short decimals."""
    found: set[float] = set()
    for node in tree.walk(*relations):
        if node.op in ("integral", "expectation", "argmax") and node.free.issubset(point):
            with suppress(NoValue, OutOfWork):
                body, lower, upper = node.args
                found.update(map(float, cut_points(body, node.bound[0], lower, upper, point)))
    cuts = sorted({float(f"{cut:.13g}") for cut in found if math.isfinite(cut)})
    return list(dict.fromkeys(_shortened(cut, cuts) for cut in _thinned(cuts)))


def _thinned(cuts: Sequence[float]) -> list[float]:
    """Those between even gaps are dropped first, since a sudden change marks a narrow feature."""
    kept = list(cuts)
    while len(kept) > _MOST_CUTS:
        gaps = [right - left for left, right in pairwise(kept)]
        evenness = [min(pair) / max(pair) for pair in pairwise(gaps)]
        del kept[1 + evenness.index(max(evenness))]
    return kept


def _shortened(cut: float, cuts: Sequence[float]) -> str:
    gap = min((abs(cut - other) for other in cuts if other != cut), default=abs(cut))
    texts = (f"{cut:.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if abs(float(text) - cut) <= gap / 20)
