"""A long formula broken into lines: between terms where possible, and otherwise between factors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ogive.derivations.language.reader import Syntax
from ogive.derivations.latex.typesetting.inline import Typesetter
from ogive.derivations.latex.typesetting.notation import bracketed, spelt
from ogive.derivations.latex.typesetting.shapes import (
    Quotient,
    arguments_of,
    bare,
    called,
    fractions_of,
    is_binder,
    is_signed_sum,
    needs_brackets,
    terms,
)
from ogive.derivations.latex.typesetting.widths import width

# Room, in points, for the indentation, signs and brackets that a piece may yet be given.
_MARGIN = 60
# The brace and the gap between the columns of cases, and the least room left for a value.
_CASES_FRAME, _LEAST_CASE = 30, 180
_NEXT_ROW = " \\\\\n    "


@dataclass(frozen=True)
class Piece:
    """LaTeX that stays on one line. A line that begins with it begins with `joiner`."""

    tex: str
    joiner: str = ""
    depth: int = 0  # of the brackets that are open where it begins
    leads: bool = False  # whether it begins a term that is itself broken


def lines(setter: Typesetter, node: Syntax, limit: float) -> list[str]:
    """Lines of at most `limit` points, each after the first with its indentation."""
    first, *rest = _Breaker(setter, limit).pieces(node, room=limit)
    result, depth = [first.tex], 0
    for piece in rest:
        # A broken term starts afresh, and so does what follows the bracket that a line was in.
        fresh = (piece.leads and width(result[-1]) > limit / 3) or piece.depth < depth
        if fresh or width(result[-1]) + width(piece.tex) > limit:
            depth = piece.depth
            indent = r"\quad" * (1 + min(depth, 2))
            result.append(" ".join(filter(None, [indent, piece.joiner, piece.tex])))
        else:
            result[-1] += f" {piece.tex}"
    return result


class _Breaker:
    def __init__(self, setter: Typesetter, limit: float) -> None:
        self.setter = setter
        self.room = limit - _MARGIN

    def _fits(self, text: str) -> bool:
        return width(text) <= self.room

    def pieces(self, node: Syntax, room: float = 0) -> list[Piece]:
        node, text = bare(node), self.setter.tex(node)
        if width(text) <= (room or self.room):
            return [Piece(text)]
        name = called(node)
        if node.data == "sum":
            return [piece for sign, term in terms(node) for piece in self._term(sign, term)]
        if node.data in ("term", "signed"):
            return self._product(node)
        if node.data == "power":
            return self._group(node.children[0], f"^{{{self.setter.script(node.children[1])}}}")
        if is_binder(node):
            opener, body, is_grouped, closer = self.setter.binder_parts(node)
            return _wrapped(opener, self._group(body) if is_grouped else self.pieces(body), closer)
        if name == "sqrt":
            return self._group(arguments_of(node)[0], "^{1/2}")
        if name == "if" and len(arguments_of(node)) == 3:
            return [Piece(self._cases(node))]
        if name:
            *others, last = map(self.pieces, arguments_of(node))
            inside = [piece for each in others for piece in _wrapped("", each, ",")]
            head = self.setter.operators.get(name) or spelt(name)
            return _wrapped(rf"{head}\Bigl[", [*inside, *last], r"\Bigr]")
        return [Piece(text)]

    def _cases(self, node: Syntax) -> str:
        """A long value runs on over indented rows, and its condition stands on the last."""
        cases = []
        while called(node) == "if" and len(arguments_of(node)) == 3:
            test, value, node = arguments_of(node)
            cases.append((value, rf"\text{{if }} {self.setter.tex(test)}"))
        cases.append((node, r"\text{otherwise}"))
        taken = _CASES_FRAME + max(width(condition) for _, condition in cases)
        limit = max(self.room - taken, _LEAST_CASE)
        rows = [
            _NEXT_ROW.join(lines(self.setter, value, limit)) + f" & {condition}"
            for value, condition in cases
        ]
        return rf"\begin{{cases}} {_NEXT_ROW.join(rows)} \end{{cases}}"

    def _group(self, node: Syntax, script: str = "") -> list[Piece]:
        pieces = self.pieces(node)
        if len(pieces) == 1:
            return [Piece(bracketed(pieces[0].tex) + script)]
        pieces[1] = replace(pieces[1], leads=False)  # or a bracket and a 1 would end the line
        nested = any(r"\Bigl[" in piece.tex for piece in pieces)
        opener, closer = (r"\Bigl\{", r"\Bigr\}") if nested else (r"\Bigl[", r"\Bigr]")
        return _wrapped(opener, pieces, closer + script)

    def _term(self, sign: str, term: Syntax) -> list[Piece]:
        is_grouped = sign and is_signed_sum(term)
        first, *rest = _wrapped(sign, self._group(term) if is_grouped else self.pieces(term))
        return [replace(first, leads=bool(rest)), *rest]

    def _product(self, node: Syntax) -> list[Piece]:
        negative, fractions = fractions_of(node)
        factors = [f for each in fractions for f in self._quotient(each, each is fractions[-1])]
        pieces = factors[0]
        for first, *rest in factors[1:]:
            needs_sign = first.tex[0].isdigit() or first.tex.startswith(r"\frac")
            tex, joiner = (rf"\times {first.tex}", "") if needs_sign else (first.tex, r"\times")
            pieces += [replace(first, tex=tex, joiner=joiner, leads=bool(rest)), *rest]
        return _wrapped("-" * negative, pieces)

    def _quotient(self, whole: Quotient, is_last: bool) -> list[list[Piece]]:
        """A fraction keeps the factors that fit; the others follow it."""
        kept, following = Quotient(), list(whole.above)
        inverted: list[Syntax] = []
        for factor in whole.below:
            fits = self._fits(self.setter.alone([*kept.below, factor]))
            (kept.below if fits else inverted).append(factor)
        while (
            kept.below and following and self._fits(self.setter.alone([*kept.above, following[0]]))
        ):
            kept.above.append(following.pop(0))
        last = len(following) - 1 if is_last and not inverted else None
        return [
            *([[Piece(self.setter.product([kept]))]] if kept.below else []),
            *(self._factor(factor, k == last) for k, factor in enumerate(following)),
            *(self._group(factor, "^{-1}") for factor in inverted),
        ]

    def _factor(self, factor: Syntax, is_last: bool) -> list[Piece]:
        if self._fits(text := self.setter.factor(factor, is_last)):
            return [Piece(text)]
        return self._group(factor) if needs_brackets(factor, is_last) else self.pieces(factor)


def _wrapped(opener: str, pieces: Sequence[Piece], closer: str = "") -> list[Piece]:
    """The pieces between two marks; with a `closer`, those after the first are one level deeper."""
    first, *rest = pieces
    joined = [replace(first, tex=f"{opener} {first.tex}".strip())]
    joined += [replace(piece, depth=piece.depth + bool(closer)) for piece in rest]
    return [*joined[:-1], replace(joined[-1], tex=f"{joined[-1].tex} {closer}".strip())]
