"""A distribution's formulas as numbered LaTeX equations, alone or as a whole document."""

import unicodedata
from collections import Counter
from itertools import groupby
from typing import Any

import sympy
from sympy import Expr

from ogive.derivations.formulas import Derivation, Formula
from ogive.derivations.syntax import spell
from ogive.derivations.typesetting import Typesetter, symbol_latex

BANNER = "% Written by Ogive. Needs amsmath."

# The heading and the letter of each quantity.
_QUANTITIES = {
    "cdf": ("Distribution function", "F"),
    "sf": ("Survival function", "S"),
    "pdf": ("Density", "f"),
    "hazard": ("Hazard", "h"),
    "cumhazard": ("Cumulative hazard", "H"),
    "revhazard": ("Reversed hazard", r"\tau"),
    "quantile": ("Quantile function", "Q"),
    "loglik": ("Log-likelihood", r"\ell"),
    "score": ("Score", r"\ell"),
    "hessian": ("Hessian", r"\ell"),
}

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath}
\setlength{\textwidth}{16cm}
\setlength{\oddsidemargin}{0cm}
\setlength{\topmargin}{-1cm}
\setlength{\textheight}{23.5cm}
\setlength{\parindent}{0pt}
\allowdisplaybreaks
\begin{document}"""

_ESCAPES = {
    **{char: "\\" + char for char in "#$%&_{}"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030b\u030c\u0327", "`'^~\"Hvc", strict=True))


def equations(derivation: Derivation) -> str:
    """`align` environments to paste into a manuscript."""
    pieces = _named_pieces(derivation)
    blocks = [_align(derivation, derivation.formulas, pieces), _legend(derivation, pieces, "where")]
    notes = [f"% {note}" for note in derivation.notes]
    return "\n".join([BANNER, *filter(None, blocks), *notes]) + "\n"


def document(derivation: Derivation) -> str:
    """A file that pdflatex compiles as it is."""
    definition = derivation.distribution.definition
    pieces = _named_pieces(derivation)
    blocks = [
        rf"\section*{{{escape(definition.title or definition.name)}}}",
        _domains(derivation),
        _legend(derivation, pieces, "Throughout,"),
    ]
    for quantity, formulas in groupby(derivation.formulas, lambda formula: formula.quantity):
        blocks.append(rf"\subsection*{{{_QUANTITIES[quantity][0]}}}")
        blocks.append(_align(derivation, tuple(formulas), pieces))
    notes = [f"% {note}" for note in derivation.notes]
    return "\n".join([BANNER, _PREAMBLE, *filter(None, blocks), *notes, r"\end{document}"]) + "\n"


def escape(text: str) -> str:
    """Any text as LaTeX that prints it and does nothing else."""
    return "".join(map(_escape_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _escape_character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    if char.isascii() and char.isprintable():
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    if unicodedata.name(char, "").startswith("GREEK") and not marks:
        return f"${symbol_latex(spell(char))}$"
    return f"[U+{ord(char):04X}]"


def _domains(derivation: Derivation) -> str:
    of = derivation.distribution
    printer = Typesetter()
    declared: list[Any] = [(each, of.definition.support, None) for each in of.variables]
    for symbol, parameter in zip(of.parameters, of.definition.parameters, strict=True):
        declared.append((symbol, parameter.domain, parameter.length))
    clauses = []
    for symbol, domain, length in declared:
        lower, upper = map(printer.doprint, of.ends(domain))
        opener, closer = "(["[domain.lower_closed], ")]"[domain.upper_closed]
        name = printer.doprint(symbol[sympy.Symbol("j")] if length else symbol)
        kind = "integer " if domain.integer else ""
        clauses.append(rf"{kind}${name} \in {opener}{lower}, {upper}{closer}$")
    return f"For {', '.join(clauses)}."


def _named_pieces(derivation: Derivation) -> dict[Expr, str]:
    """Letters for the sums inside the definition that the formulas keep repeating."""
    of = derivation.distribution
    if all(len(Typesetter().lines(each.expression)) == 1 for each in derivation.formulas):
        return {}
    uses: Counter[Expr] = Counter()
    for formula in derivation.formulas:
        uses.update(sympy.preorder_traversal(formula.expression))
    symbols = {*of.variables, *of.parameters}
    taken = {str(each) for each in uses if each.is_Symbol}
    functions = (letter for letter in "GWVUKM" if letter not in taken)
    constants = (letter for letter in "cdgms" if letter not in taken)
    pieces = {}
    for piece in sympy.ordered(of.expression.atoms(sympy.Add) - {of.expression}):
        repeats = uses[piece] + uses[piece.xreplace({of.x: of.observation})]
        if repeats < 3 or sympy.count_ops(piece) < 3 or not piece.free_symbols <= symbols:
            continue
        if letter := next(functions if piece.has(*of.variables) else constants, None):
            pieces[piece] = letter
    return pieces


def _printer(derivation: Derivation, pieces: dict[Expr, str]) -> Typesetter:
    of = derivation.distribution
    observed = {
        piece.xreplace({of.x: of.observation}): f"{letter}_{{{of.index}}}"
        for piece, letter in pieces.items()
        if piece.has(of.x)
    }
    return Typesetter(pieces | observed)


def _legend(derivation: Derivation, pieces: dict[Expr, str], opening: str) -> str:
    if not pieces:
        return ""
    of = derivation.distribution
    rows = []
    for piece, letter in pieces.items():
        others = {each: name for each, name in pieces.items() if each != piece}
        rows.append(_row(letter, Typesetter(others).lines(piece)))
    legend = _environment(rows)
    if any(formula.expression.has(of.observation) for formula in derivation.formulas):
        x, observation = map(Typesetter().doprint, (of.x, of.observation))
        legend += f"\nand a subscript ${of.index}$ puts ${observation}$ in place of ${x}$."
    return f"{opening}\n{legend}"


def _align(derivation: Derivation, formulas: tuple[Formula, ...], pieces: dict[Expr, str]) -> str:
    printer = _printer(derivation, pieces)
    return _environment([_row(_left(each), printer.lines(each.expression)) for each in formulas])


def _environment(rows: list[str]) -> str:
    return "\n".join([r"\begin{align}", " \\\\\n".join(rows), r"\end{align}"]) if rows else ""


def _row(left: str, lines: list[str]) -> str:
    return f"{left} &= " + " \\notag \\\\\n  &\\quad ".join(lines)


def _left(formula: Formula) -> str:
    letter = _QUANTITIES[formula.quantity][1]
    arguments = [Typesetter().doprint(argument) for argument in formula.arguments]
    match formula.quantity, arguments:
        case "loglik", _:
            return letter
        case "score", [by]:
            return rf"\frac{{\partial {letter}}}{{\partial {by}}}"
        case "hessian", [first, second] if first == second:
            return rf"\frac{{\partial^2 {letter}}}{{\partial {first}^2}}"
        case "hessian", [first, second]:
            return rf"\frac{{\partial^2 {letter}}}{{\partial {first} \, \partial {second}}}"
    return f"{letter}({', '.join(arguments)})"
