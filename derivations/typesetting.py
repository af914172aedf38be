"""One expression as LaTeX, broken into lines that fit the page."""

import re
from collections.abc import Iterator, Mapping

import sympy
from sympy import Expr
from sympy.printing.latex import LatexPrinter, greek_letters_set, tex_greek_dictionary

from ogive.derivations.printing import is_negated, natural_terms, split_fraction

# Widths are in italic letters. A 16 cm line at 10 pt holds about 80, less the equation's number.
LINE_WIDTH = 62
_PIECE_WIDTH = LINE_WIDTH - 10
_EXPONENT_WIDTH = 22

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_TOKEN_WIDTHS = {
    **dict.fromkeys(["+", "-", "=", r"\times"], 2.3),
    **dict.fromkeys([r"\log", r"\exp", r"\sin", r"\cos", r"\tan", r"\sum", r"\prod"], 3.2),
    **dict.fromkeys([r"\left", r"\right", r"\mathit", r"\operatorname"], 0.2),
}
_SUBSCRIPTED = re.compile(r"([A-Za-z]+)_?([0-9]+)|([A-Za-z]+)_([A-Za-z0-9]+)")


class Typesetter(LatexPrinter):
    """Prints factors and terms in a natural order, and the pieces in `names` by their names."""

    def __init__(self, names: Mapping[Expr, str] | None = None) -> None:
        super().__init__()
        self.names = dict(names or {})

    def lines(self, expr: Expr) -> list[str]:
        lines = [""]
        for piece, is_factor in self._pieces(expr):
            if lines[-1] and width(lines[-1]) + width(piece) > LINE_WIDTH:
                lines.append(r"\times" if is_factor else "{}")
            lines[-1] = f"{lines[-1]} {piece}".strip()
        return lines

    def _pieces(self, expr: Expr) -> list[tuple[str, bool]]:
        """Unbreakable pieces, each marked if it is a factor that continues a product."""
        whole = self._print(expr)
        if width(whole) <= _PIECE_WIDTH or expr in self.names:
            return [(whole, False)]
        if expr.is_Add:
            return [p for k, term in enumerate(natural_terms(expr)) for p in self._term(term, k)]
        if expr.is_Mul:
            above, below = split_fraction(expr)
            factors = [self._factor_pieces(factor) for factor in above]
            factors += [self._power_pieces(*_reciprocal(factor)) for factor in below]
            pieces = factors[0] + [p for f in factors[1:] for p in [(f[0][0], True), *f[1:]]]
            return _wrapped("-" if is_negated(expr) else "", pieces, "")
        if expr.is_Pow:
            return self._power_pieces(expr.base, expr.exp)
        if isinstance(expr, sympy.Sum | sympy.Product):
            return _wrapped(self._operator(expr), self._factor_pieces(expr.function), "")
        if isinstance(expr, sympy.exp | sympy.log):
            opener = rf"\{type(expr).__name__}\Bigl["
            return _wrapped(opener, self._pieces(expr.args[0]), r"\Bigr]")
        return [(whole, False)]

    def _term(self, term: Expr, position: int) -> list[tuple[str, bool]]:
        return _wrapped("+" if position and not is_negated(term) else "", self._pieces(term), "")

    def _factor_pieces(self, factor: Expr) -> list[tuple[str, bool]]:
        if width(text := self._factor(factor)) <= _PIECE_WIDTH:
            return [(text, False)]
        pieces = self._pieces(factor)
        return _wrapped(r"\Bigl[", pieces, r"\Bigr]") if factor.is_Add else pieces

    def _power_pieces(self, base: Expr, exponent: Expr) -> list[tuple[str, bool]]:
        if width(text := self._raised(base, exponent)) <= _PIECE_WIDTH:
            return [(text, False)]
        return _wrapped(r"\Bigl[", self._pieces(base), rf"\Bigr]^{{{self._print(exponent)}}}")

    def _print(self, expr: Expr, **settings: object) -> str:
        if isinstance(expr, Expr) and expr in self.names:
            return self.names[expr]
        text: str = super()._print(expr, **settings)
        return text

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        first, *rest = map(self._print, natural_terms(expr))
        return " ".join([first, *(text if text[0] == "-" else f"+ {text}" for text in rest)])

    def _print_Mul(self, expr: Expr) -> str:
        above, below = split_fraction(expr)
        sums = [factor for factor in above if isinstance(factor, sympy.Sum | sympy.Product)]
        trailing = sums if len(sums) == 1 and not any(f.has(sympy.Sum) for f in below) else []
        above = [factor for factor in above if factor not in trailing]
        if below:
            text = rf"\frac{{{self._product(above)}}}{{{self._product(below)}}}"
        else:
            text = " ".join(map(self._factor, above))
        parts = ["-" if is_negated(expr) else "", text, *map(self._print, trailing)]
        return " ".join(filter(None, parts))

    def _product(self, factors: list[Expr]) -> str:
        if len(factors) == 1:
            return self._print(factors[0])
        return " ".join(map(self._factor, factors)) or "1"

    def _factor(self, factor: Expr) -> str:
        open_ended = factor.is_Add or isinstance(factor, sympy.Sum | sympy.Product)
        text = self._print(factor)
        return rf"\left({text}\right)" if open_ended and factor not in self.names else text

    def _print_Pow(self, expr: Expr) -> str:
        if expr.exp == sympy.S.Half:
            return rf"\sqrt{{{self._print(expr.base)}}}"
        if expr.exp.is_Rational and expr.exp < 0:
            return self._print_Mul(expr)
        return self._raised(expr.base, expr.exp)

    def _raised(self, base: Expr, exponent: Expr) -> str:
        plain = base in self.names or base.is_Symbol or base.is_Indexed
        plain = plain or (base.is_Integer and base > 0)
        text = self._print(base) if plain else rf"\left({self._print(base)}\right)"
        return f"{text}^{{{self._print(exponent)}}}"

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        exponent = self._print(expr.exp)
        if width(exponent) <= _EXPONENT_WIDTH and r"\frac" not in exponent:
            return f"e^{{{exponent}}}"
        return rf"\exp\left({exponent}\right)"

    def _print_log(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\log\left({self._print(expr.args[0])}\right)"

    def _print_Sum(self, expr: Expr) -> str:
        body = expr.function
        return f"{self._operator(expr)} {self._factor(body) if body.is_Add else self._print(body)}"

    _print_Product = _print_Sum

    def _operator(self, expr: Expr) -> str:
        sign = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
        limits = (map(self._print, limit) for limit in reversed(expr.limits))
        return " ".join(f"{sign}_{{{index}={lower}}}^{{{upper}}}" for index, lower, upper in limits)

    def _print_betainc_regularized(self, expr: Expr, exp: str | None = None) -> str:
        a, b, _, z = map(self._print, expr.args)
        return rf"I_{{{z}}}\left({a}, {b}\right)"

    def _print_Symbol(self, expr: Expr, style: str = "plain") -> str:
        return symbol_latex(expr.name)

    _print_Dummy = _print_Symbol

    def _print_Indexed(self, expr: Expr) -> str:
        base = symbol_latex(expr.base.name)
        base = f"{{{base}}}" if "_" in base else base
        return f"{base}_{{{self._print(expr.indices[0])}}}"


def symbol_latex(name: str) -> str:
    if match := _SUBSCRIPTED.fullmatch(name):
        stem, subscript = filter(None, match.groups())
        return f"{_word(stem)}_{{{_word(subscript)}}}"
    return _word(name)


def _word(name: str) -> str:
    if name in tex_greek_dictionary:
        return str(tex_greek_dictionary[name])
    if name in greek_letters_set:
        return "\\" + name
    escaped = name.replace("_", r"\_")
    return escaped if len(name) == 1 or name.isdigit() else rf"\mathit{{{escaped}}}"


def _reciprocal(factor: Expr) -> tuple[Expr, Expr]:
    return (factor.base, -factor.exp) if factor.is_Pow else (factor, sympy.S.NegativeOne)


def _wrapped(opener: str, pieces: list[tuple[str, bool]], closer: str) -> list[tuple[str, bool]]:
    pieces = [(f"{opener} {pieces[0][0]}".strip(), pieces[0][1]), *pieces[1:]]
    return [*pieces[:-1], (f"{pieces[-1][0]} {closer}".strip(), pieces[-1][1])]


def width(latex: str) -> float:
    """An estimate of the width of displayed mathematics."""
    return _group_width(iter(_TOKEN.findall(latex)))


def _group_width(tokens: Iterator[str]) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _token_width(token, tokens)
    return total


def _token_width(token: str, tokens: Iterator[str]) -> float:
    def argument() -> float:
        return _token_width(next(tokens, "."), tokens)

    if token == "{":
        return _group_width(tokens)
    if token in (r"\frac", r"\binom"):
        return max(argument(), argument()) + (0.5 if token == r"\frac" else 3)
    if token in ("^", "_"):
        return 0.7 * argument()
    return _TOKEN_WIDTHS.get(token, 1.05)
