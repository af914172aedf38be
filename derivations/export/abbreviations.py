"""Letters for the pieces that long formulas keep repeating, as in "where G = ..."."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from ogive.derivations.export.formulas import Formula
from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.printing import formula_text

_FUNCTION_LETTERS = "GUVRKMTZYAPDJL"
_CONSTANT_LETTERS = "cqgsvwz"

# A piece is named if that saves about as many signs as its definition takes to read.
_LEAST_SIZE = 2
_LEAST_SAVING = 6


class Abbreviations:
    """Chooses the letters for one document, and tells when each must be explained."""

    def __init__(self, of: Distribution, formulas: Sequence[Formula]) -> None:
        self.of = of
        symbols = {str(each) for f in formulas for each in f.expression.atoms(sympy.Symbol)}
        symbols.update(case(name) for name in of.definition.generics for case in (str, str.lower))
        symbols.update(each.lhs.spelling for each in of.recurrences)
        self._functions = [letter for letter in _FUNCTION_LETTERS if letter not in symbols]
        self._constants = [letter for letter in _CONSTANT_LETTERS if letter not in symbols]
        self._unexplained: dict[Expr, Expr] = {}

    def shortened(self, formulas: Sequence[Formula]) -> list[Formula]:
        """The formulas with their repeated pieces named, the smallest first."""
        expressions = [formula.expression for formula in formulas]
        while found := next(self._candidates(expressions), None):
            piece, letters = found
            name = sympy.Symbol(letters.pop(0))
            if piece.has(self.of.index):
                name = sympy.IndexedBase(name)[self.of.index]
            self._unexplained[name] = piece
            expressions = [each.xreplace({piece: name}) for each in expressions]
        return [replace(f, expression=e) for f, e in zip(formulas, expressions, strict=True)]

    def first_used(self, formulas: Sequence[Formula]) -> list[tuple[str, str]]:
        """The names that these formulas need and no earlier ones did, each with its meaning."""
        needed = [formula.expression for formula in formulas]
        legend = []
        for name in reversed(list(self._unexplained)):
            if any(each.has(name) for each in needed):
                needed.append(self._unexplained.pop(name))
                legend.append((formula_text(name), formula_text(needed[-1])))
        return legend[::-1]

    def _candidates(self, expressions: list[Expr]) -> Iterator[tuple[Expr, list[str]]]:
        uses = Counter(node for each in expressions for node in sympy.preorder_traversal(each))
        binders = [
            node for node in uses if isinstance(node, sympy.Sum | sympy.Product | sympy.Integral)
        ]
        bound = {index for binder in binders for index in binder.variables} - {self.of.index}
        # Under a derivative, a name would hide what it depends on.
        derivatives = [node for node in uses if isinstance(node, sympy.Derivative | sympy.Subs)]
        varying = {*self.of.variables, self.of.index}
        varying.update(name for name in self._unexplained if name.name[0].isupper())
        kinds = (sympy.Add, sympy.exp, sympy.Sum, sympy.Product)
        for piece in sympy.ordered(node for node in uses if isinstance(node, kinds)):
            size = sympy.count_ops(piece) + 2 * isinstance(piece, sympy.Sum | sympy.Product)
            if size < _LEAST_SIZE or (uses[piece] - 1) * size < _LEAST_SAVING:
                continue
            if self._is_over_sample(piece) or not piece.free_symbols.isdisjoint(bound):
                continue
            if isinstance(piece, sympy.exp) and size < 3 * _LEAST_SIZE:
                continue
            letters = self._functions if piece.has(*varying) else self._constants
            if letters and not any(each.has(piece) for each in derivatives):
                yield piece, letters

    def _is_over_sample(self, piece: Expr) -> bool:
        return any(self.of.index in each.variables for each in piece.atoms(sympy.Sum))
