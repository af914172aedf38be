"""Parse trees to formula trees: arithmetic, functions and binders.

What a name means is left to subclasses: see `resolver.py` and `quantities.py`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, ClassVar

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language import tree
from ogive.derivations.language.functions import FUNCTIONS, Function
from ogive.derivations.language.syntax import parse, spell
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import ALIASES, BINDERS, CONSTANTS

MAX_DIGITS = 1000
MAX_OPERANDS = 100_000  # of one sum or product, which definitions can double at each step

_RELATION_SIGNS = {"==": "=", "≠": "!=", "≤": "<=", "≥": ">="}

# A Lark tree. Its children are trees, tokens or None, as the grammar dictates.
Syntax = Any


class Reader:
    """Reads formulas. Each `_read_RULE` method handles one rule of the grammar."""

    # Binders written op(body, name, ...), with the number of formulas that follow the name.
    RANGE_BINDERS: ClassVar[dict[str, int]] = {"sum": 2, "product": 2, "integral": 2, "limit": 1}

    def __init__(self) -> None:
        self.source = Source("")

    def name(self, name: str, at: Syntax) -> Node:
        """The meaning of a bare name."""
        raise NotImplementedError

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        """The meaning of `name(arguments)`, where the name is not built in."""
        raise NotImplementedError

    def declares(self, name: str) -> bool:
        """Whether the user gave `name` a value, which then hides a constant."""
        return False

    def defines(self, name: str, count: int) -> bool:
        """Whether a call with so many arguments is of the user's function, and no built-in one."""
        return False

    @contextmanager
    def binding(self, op: str, names: tuple[str, ...], limits: list[Node]) -> Iterator[None]:
        """The scope in which the body of a binder is read."""
        raise NotImplementedError

    def formula(self, source: Source) -> Node:
        with self.reading(source) as syntax:
            return self.value(syntax.children[0])

    def in_plain(self, source: Source, start: str) -> Source:
        """The source in the plain formula language, if it was written in another."""
        return source

    @contextmanager
    def reading(self, source: Source, start: str = "formula") -> Iterator[Syntax]:
        """The parse tree of `source`, which errors point into meanwhile."""
        outer, self.source = self.source, self.in_plain(source, start)
        try:
            yield parse(self.source, start)
        finally:
            self.source = outer

    def error(self, message: str, at: Syntax) -> OgiveError:
        return self.source.error(message, (at.meta if hasattr(at, "meta") else at).start_pos)

    def value(self, syntax: Syntax) -> Node:
        node: Node = getattr(self, f"_read_{syntax.data}")(syntax)
        if len(node.args) > MAX_OPERANDS:
            raise self.error(f"this has more than the limit of {MAX_OPERANDS} operands", syntax)
        return node

    def condition(self, syntax: Syntax) -> Node:
        """Comparisons, which may be chained and joined by `and` and `or`."""
        match syntax.data:
            case "group":
                return self.condition(syntax.children[0])
            case "disjunction" | "conjunction":
                op = "or" if syntax.data == "disjunction" else "and"
                return tree.call(op, *map(self.condition, syntax.children))
            case "relation":
                sides = pairwise(map(self.value, syntax.children[::2]))
                links = [
                    tree.call(relation_sign(sign), *pair)
                    for sign, pair in zip(syntax.children[1::2], sides, strict=True)
                ]
                return links[0] if len(links) == 1 else tree.call("and", *links)
        raise self.error("expected a comparison, such as a > 1", syntax)

    def identifier(self, syntax: Syntax, role: str) -> str:
        if syntax.data != "name":
            raise self.error(f"expected a name here, as {role}", syntax)
        return spell(syntax.children[0])

    def check_count(self, name: str, arguments: list[Syntax], allowed: range, at: Syntax) -> None:
        if len(arguments) not in allowed:
            least = allowed.start
            count = {1: f"{least}", 2: f"{least} or {least + 1}"}.get(len(allowed))
            noun = "argument" if count == "1" else "arguments"
            wanted = count or f"at least {least}"
            raise self.error(f"{name} takes {wanted} {noun}, not {len(arguments)}", at)

    def _read_number(self, syntax: Syntax) -> Node:
        (token,) = syntax.children
        exponent = token.lower().partition("e")[2]
        if len(token) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
            raise self.error(f"a number may have at most {MAX_DIGITS} digits", syntax)
        return tree.number(Fraction(Decimal(token)))

    def _read_name(self, syntax: Syntax) -> Node:
        name = spell(syntax.children[0])
        constant = ALIASES.get(name, name)
        if constant in CONSTANTS and not self.declares(name):
            return Node(constant)
        return self.name(name, syntax)

    def _read_group(self, syntax: Syntax) -> Node:
        return self.value(syntax.children[0])

    def _read_sum(self, syntax: Syntax) -> Node:
        first, *rest = syntax.children
        terms = [self.value(first)]
        for sign, operand in zip(rest[::2], rest[1::2], strict=True):
            term = self.value(operand)
            terms.append(term if sign.type == "PLUS" else tree.negate(term))
        return tree.add(*terms)

    def _read_term(self, syntax: Syntax) -> Node:
        first, *rest = syntax.children
        factors = [self.value(first)]
        for sign, operand in zip(rest[::2], rest[1::2], strict=True):
            factor = self.value(operand)
            factors.append(factor if sign.type == "TIMES" else tree.invert(factor))
        return tree.mul(*factors)

    def _read_signed(self, syntax: Syntax) -> Node:
        sign, operand = syntax.children
        node = self.value(operand)
        return node if sign.type == "PLUS" else tree.negate(node)

    def _read_power(self, syntax: Syntax) -> Node:
        return tree.call("pow", *map(self.value, syntax.children))

    def _read_relation(self, syntax: Syntax) -> Node:
        raise self.error("expected a value here, not a comparison", syntax)

    _read_conjunction = _read_disjunction = _read_relation

    def _read_vector(self, syntax: Syntax) -> Node:
        raise self.error("square brackets make a vector; group with round ones", syntax)

    def _read_call(self, syntax: Syntax) -> Node:
        written, arguments = spell(syntax.children[0]), syntax.children[1].children
        name = ALIASES.get(written, written)
        if self.defines(written, len(arguments)):
            return self.apply(written, arguments, syntax)
        if name in FUNCTIONS:
            return self._function(FUNCTIONS[name], arguments, syntax)
        if name == "if" and len(arguments) == 3:
            return tree.call("if", self.condition(arguments[0]), *map(self.value, arguments[1:]))
        if name == "diff" and len(arguments) == 2:
            return self.differentiate(self.value(arguments[0]), self.variable(arguments[1]))
        if name == "sum" and len(arguments) == 3 and _is_call(arguments[2], "compositions"):
            return self._compositions(*arguments)
        if self.RANGE_BINDERS.get(name) == len(arguments) - 2:
            return self._binder(name, *arguments)
        if name in BINDERS:
            raise self.error(f"{name} is written {BINDERS[name]}", syntax)
        return self.apply(written, arguments, syntax)

    def _function(self, function: Function, arguments: list[Syntax], at: Syntax) -> Node:
        self.check_count(function.name, arguments, function.arity, at)
        depths = function.depths + [0] * len(arguments)
        operands = [self._operand(*each) for each in zip(arguments, depths, strict=False)]
        has_branch = function.branches and len(arguments) == len(function.arguments)
        if has_branch and operands[-1] not in map(tree.number, function.branches):
            choices = " or ".join(map(str, function.branches))
            raise self.error(f"the branch of {function.name} is {choices}", arguments[-1])
        return tree.call(function.name, *operands)

    def _operand(self, syntax: Syntax, depth: int) -> Node:
        """A number, a list of numbers, or a pair of such lists."""
        if depth == 0:
            return self.value(syntax)
        if syntax.data != "vector" or (depth == 2 and len(syntax.children) != 2):
            wanted = "a list, such as [a, b]" if depth == 1 else "two lists, such as [[a, b], []]"
            raise self.error(f"expected {wanted}", syntax)
        return tree.call("vector", *(self._operand(each, depth - 1) for each in syntax.children))

    def variable(self, syntax: Syntax) -> Node:
        """A symbol, or an entry of a vector, to differentiate by."""
        node = self.value(syntax)
        if node.op not in ("symbol", "element"):
            raise self.error("expected the symbol to differentiate by", syntax)
        return node

    @staticmethod
    def differentiate(body: Node, by: Node) -> Node:
        if by.op == "symbol":
            return tree.bind("diff", by.label, body, by)
        # By an entry of a vector: shift that entry alone, and differentiate by the shift.
        vector, index = by.args
        taken = {name for node in tree.walk(body, index) for name in (*node.free, *node.bound)}
        shift, position = tree.fresh("shift", taken), tree.fresh("position", taken)

        def shifted(node: Node) -> Node:
            if node.op != "element" or node.args[0] is not vector:
                return node
            same = tree.call("=", node.args[1], tree.symbol(position))
            return tree.add(node, tree.call("if", same, tree.symbol(shift), tree.ZERO))

        body = tree.substitute(tree.rewrite(body, shifted), {position: index})
        return tree.bind("diff", shift, body, tree.ZERO)

    def _binder(self, op: str, body: Syntax, index: Syntax, *rest: Syntax) -> Node:
        several = op == "sum" and index.data == "vector"
        indices = index.children if several else [index]
        names = tuple(self.identifier(each, f"the variable of {op}") for each in indices)
        if len(set(names)) < len(names):
            raise self.error("an index is repeated", index)
        limits = [self.value(limit) for limit in rest]
        with self.binding(op, names, limits):
            return Node(op, (self.value(body), *limits), names)

    def _compositions(self, body: Syntax, index: Syntax, over: Syntax) -> Node:
        name = self.identifier(index, "the vector to sum over")
        arguments = over.children[1].children
        self.check_count("compositions", arguments, range(2, 3), over)
        limits = [self.value(argument) for argument in arguments]
        with self.binding("compositions", (name,), limits):
            return tree.bind("compositions", name, self.value(body), *limits)


def relation_sign(token: str) -> str:
    return _RELATION_SIGNS.get(token, str(token))


def _is_call(syntax: Syntax, name: str) -> bool:
    return bool(syntax.data == "call" and syntax.children[0] == name)
