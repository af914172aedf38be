"""What the names in a user's formula mean: symbols, defined names and quantities."""

from dataclasses import replace

from ogive.derivations.errors import did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.domains import SAMPLE
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import (
    ALL_QUANTITIES,
    BINDERS,
    CONSTANTS,
    LETTERS,
)
from ogive.derivations.papers import recurrences
from ogive.derivations.papers.quantity_calls import QuantityReader

# Limits on a formula with its defined names written out, which can double it at each step.
MAX_EXPANDED_LENGTH = 1_000_000
MAX_EXPANDED_DEPTH = 200


class Resolver(QuantityReader):
    """Reads the formulas of one claim or definition."""

    def name(self, name: str, at: Syntax) -> Node:
        if name in self.scope.scalars:
            return tree.symbol(name)
        if name in self.library.parts.known:
            return self.library.parts.known[name]
        if name in self.scope.vectors:
            raise self.error(f"'{name}' is a vector: write an entry, such as {name}[1]", at)
        if name in self.library.defines or name in ALL_QUANTITIES:
            return self.apply(name, [], at)
        if name == "I":
            return Node(name)
        known = [*self.scope.scalars, *self.library.defines, *CONSTANTS, *ALL_QUANTITIES]
        hint = "; write e^z as exp(z)" if name == "e" else did_you_mean(name, known)
        raise self.error(f"unknown symbol '{name}'{hint}", at)

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        if self.defines(name, len(arguments)):
            return self._expand(name, arguments, at)
        define = self.library.defines.get(name)
        if define and define.formals and name not in ALL_QUANTITIES:
            count = len(define.formals)
            self.check_count(name, arguments, range(count, count + 1), at)
        if name in ALL_QUANTITIES:
            if self.subject is None:
                raise self.error(f"'{name}' belongs to no distribution here: prefix one", at)
            return self._quantity(self.subject, name, arguments, at)
        if self.declares(name):
            raise self.error(f"'{name}' is not a function; a product is written {name}*(...)", at)
        known = [*FUNCTIONS, *BINDERS, *self.library.defines, *ALL_QUANTITIES]
        hint = did_you_mean(name, known)
        if len(arguments) == 1 and (len(name) == 1 or name in LETTERS):
            hint = f"{hint or ';'} {'A' if hint else 'a'} product is written {name}*(...)"
        raise self.error(f"unknown function '{name}'{hint}", at)

    def _read_call(self, syntax: Syntax) -> Node:
        return self._noted(super()._read_call(syntax), syntax)

    def _read_group(self, syntax: Syntax) -> Node:
        return self._noted(super()._read_group(syntax), syntax)

    def _noted(self, node: Node, at: Syntax) -> Node:
        if note := self.library.parts.note:
            note(self.source.text, at.meta.start_pos, at.meta.end_pos, node)
        return node

    def _read_element(self, syntax: Syntax) -> Node:
        name, index = spell(syntax.children[0]), self.value(syntax.children[1])
        if name in self.scope.vectors:
            return tree.call("element", tree.symbol(name), index)
        if self.subject is None or (name,) != self.subject.variables:
            hint = did_you_mean(name, self.scope.vectors)
            raise self.error(f"'{name}' is not a vector{hint}", syntax)
        self._check_sample_size(syntax)
        return tree.call("element", tree.symbol(SAMPLE), index)

    def _expand(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        define = self.library.defines[name]
        given = dict(zip(define.formals, map(self._argument, arguments), strict=True))
        if name in self._expanding and given:
            return recurrences.recall(name, [value for value, _ in given.values()])
        if name in self._expanding:
            circle = " -> ".join([*self._expanding[self._expanding.index(name) :], name])
            raise self.error(f"circular definition: {circle}", at)
        vectors = {formal: length for formal, (_, length) in given.items() if length}
        scope = self.scope.extended(given.keys() - vectors.keys(), vectors)
        self._length += len(define.source.text) + 10
        if self._length > MAX_EXPANDED_LENGTH:
            limit = f"the limit of {MAX_EXPANDED_LENGTH} characters"
            raise self.error(f"with its defined names written out, this passes {limit}", at)
        place = f"{define.source.place} (used in {self.source.place.partition(': ')[2]})"
        self._expanding.append(name)
        with (
            self._within(replace(scope, hidden=frozenset()).hiding(given)),
            self.reading(replace(define.source, place=place)) as syntax,
        ):
            self.expanded[name] = self.source.text
            body = self.value(syntax.children[0])
        self._expanding.pop()
        self._check_unseen(name, body.free.difference(given), at)
        if recurrences.is_recurrent(name, body):
            if fault := recurrences.fault(name, define.formals, body):
                raise self.error(fault, at)
            body = recurrences.recurrence(name, define.formals, body)
        body = self.library.naming(name, define.formals, body, None)
        node = tree.substitute(body, {formal: value for formal, (value, _) in given.items()})
        if not self._expanding and tree.depth(node) > MAX_EXPANDED_DEPTH:
            limit = f"the limit of {MAX_EXPANDED_DEPTH}"
            raise self.error(f"written out, '{name}' is nested deeper than {limit}", at)
        return node
