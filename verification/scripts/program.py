"""The part of a script that comes from the paper: the point, its functions and the sides."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import finite
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.points import Point
from ogive.verification.scripts import layout, methods, outline
from ogive.verification.scripts.names import Arguments, Names
from ogive.verification.scripts.outline import Routine
from ogive.verification.scripts.python import Printer, literal, spelt

# What the printer may write, besides the functions of the language and the methods.
_WORDS = ("arange", "euler", "exp", "fprod", "fsum", "im", "inf", "log", "mp", "mpc", "mpf", "pi")


class Program:
    """`own` are the names that it gives to the symbols, the routines and the sides."""

    def __init__(self, named: Mapping[str, Node], point: Point) -> None:
        self.named, self.point = named, point
        sides = list(named.values())
        self.routines = outline.routines(*sides)
        self.arguments = Arguments(sides, point)
        self.names = Names(sides, point, _reserved(sides).union(named))
        self.values: set[Routine] = set()
        for routine in self.routines:
            if self._is_value(routine):
                self.values.add(routine)
        self.own = {*named, *self.names.routines.values(), *self.names.within(tree.ZERO).values()}

    def values_at(self, at: dict[str, str | list[str]]) -> str:
        symbols = self.names.within(tree.ZERO)
        lines = [layout.statement(f"{symbols[name]} =", _value(at[name])) for name in at]
        for routine in filter(self.values.__contains__, self.routines):
            text = self._printer(routine).text(routine.body)
            lines.append(layout.statement(f"{self.names.routines[routine]} =", text))
        return "\n".join(lines)

    def functions(self) -> Iterator[str]:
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
        for name, side in self.named.items():
            printer = Printer(self.names, self.arguments, self.values, self.names.within(side))
            yield f"def {name}():\n{layout.statement('return', printer.text(side), '    ')}"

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
        is_varied = routine.formals or self.arguments.passed[routine]
        if is_varied or not is_plain or outline.is_approximate(routine.body):
            return False
        try:
            finite(evaluate(outline.written_out(routine.body), self.point, Effort(16, 1e5)))
        except NoValue:
            return False
        return True


def _reserved(sides: Sequence[Node]) -> set[str]:
    """The names that the script needs for itself, so that a user's `beta` stays where it can."""
    words = {*_WORDS, "remembered", "show", "vector"}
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
