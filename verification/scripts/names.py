"""The Python names of a script, and which symbols each of its functions must be passed."""

import builtins
import keyword
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from ogive.derivations.language import tree
from ogive.derivations.language.domains import SAMPLE
from ogive.derivations.language.tree import Node
from ogive.verification.scripts.outline import Routine, routines

_PYTHONS = frozenset([*keyword.kwlist, *dir(builtins)])


class Names:
    """Distinct identifiers, as near to the user's own names as `reserved` and Python allow."""

    def __init__(self, sides: Sequence[Node], point: Iterable[str], reserved: Collection[str]):
        called = routines(*sides)
        nodes = list(tree.walk(*sides, *(routine.body for routine in called)))
        symbols = [*point, *sorted({name for node in nodes for name in (*node.free, *node.bound)})]
        symbols += [name for routine in called for name in routine.formals]
        self._taken = {*reserved, *_PYTHONS}
        own = [name for name in dict.fromkeys(symbols) if not name.endswith("'")]
        self._symbols = {name: _claim(name, self._taken) for name in own}
        self.routines = {routine: _claim(routine.name, self._taken) for routine in called}

    def within(self, body: Node, formals: Sequence[str] = ()) -> dict[str, str]:
        """The symbols of one function. A private x' is plain x there, unless x is in use."""
        used = {*formals, *(name for n in tree.walk(body) for name in (*n.free, *n.bound))}
        unused = {text for name, text in self._symbols.items() if name not in used}
        taken = self._taken - unused
        private = sorted(used.difference(self._symbols))
        return self._symbols | {name: _claim(name, taken) for name in private}


def _claim(name: str, taken: set[str]) -> str:
    word = "sample" if name == SAMPLE else re.sub(r"\W", "_", name.rstrip("'"), flags=re.ASCII)
    identifier = tree.fresh(word if word[:1].isalpha() else f"v{word}", taken)
    taken.add(identifier)
    return identifier


class Arguments:
    """What each function is passed besides its formals, and which values may be Python's ints.

    A symbol is `passed` only if some call gives it another value than it has at the point.
    """

    def __init__(self, sides: Sequence[Node], point: Collection[str]) -> None:
        self.point = point
        self.passed: dict[Routine, set[str]] = defaultdict(set)
        self.integers: dict[Routine, set[str]] = defaultdict(set)
        for side in sides:
            self._visit(side, frozenset(), frozenset())
        for routine in reversed(routines(*sides)):
            self.integers[routine].update(routine.formals * routine.is_recursive)
            local = frozenset(self.passed[routine].union(routine.formals))
            self._visit(routine.body, local, frozenset(self.integers[routine]))

    def is_global(self, name: str, value: Node, local: Collection[str]) -> bool:
        return value is tree.symbol(name) and name in self.point and name not in local

    def _visit(self, node: Node, local: frozenset[str], integers: frozenset[str]) -> None:
        if node.op == "named":
            routine = node.label
            for name, value in zip(routine.symbols, node.args, strict=True):
                if name not in routine.formals and not self.is_global(name, value, local):
                    self.passed[routine].add(name)
                if may_be_int(value, integers):
                    self.integers[routine].add(name)
        for position, arg in enumerate(node.args):
            self._visit(arg, local if position else local.union(node.bound), integers)


def may_be_int(node: Node, integers: Collection[str]) -> bool:
    """Whether its Python may give an int, whose quotient by another would be a mere float."""
    match node:
        case Node("number", _, value):
            return bool(value.denominator == 1)
        case Node("again"):
            return True
        case Node("symbol", _, name):
            return name in integers
        case Node("named", arguments, routine):
            pairs = zip(routine.symbols, arguments, strict=True)
            return may_be_int(routine.body, {n for n, arg in pairs if may_be_int(arg, integers)})
        case Node("pow", (base, exponent)):
            return is_natural(exponent) and may_be_int(base, integers)
        case Node("add" | "mul", operands):
            return all(may_be_int(each, integers) for each in operands)
        case Node("if" | "min" | "max" | "abs" | "rounded", operands):
            return any(may_be_int(each, integers) for each in operands)
    return False


def is_natural(node: Node) -> bool:
    return bool(node.op == "number" and node.label.denominator == 1 and node.label >= 0)
