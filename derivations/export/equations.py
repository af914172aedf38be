"""LaTeX for a manuscript: numbered equations, whole documents, statements and tables."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import groupby

from ogive.derivations.expansions.results import Expansion
from ogive.derivations.export.abbreviations import Abbreviations
from ogive.derivations.export.formulas import Derivation, Formula, derive
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.vocabulary import LIKELIHOOD
from ogive.derivations.latex.typesetting.inline import Typesetter, typeset
from ogive.derivations.latex.typesetting.lines import lines
from ogive.derivations.latex.typesetting.notation import sign_latex, symbol_latex
from ogive.derivations.latex.typesetting.shapes import bare
from ogive.derivations.latex.typesetting.widths import width
from ogive.derivations.papers.baselines import ANY
from ogive.derivations.papers.declarations import is_interval
from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.printing import formula_text

BANNER = "% Written by Ogive. Needs amsmath."

# In points: a line of 16 cm, less the room for an equation's number.
PAGE_WIDTH = 415.0
_LEFT_WIDTH = 50.0
_BREAK = " \\notag \\\\\n  &"

# The most lines that a function of x, and a likelihood formula, may take without named pieces.
_LINES_IN_FULL = {False: 5, True: 1}

# The heading and the notation of each quantity.
_QUANTITIES = {
    "cdf": ("Distribution function", "F(#1)"),
    "sf": ("Survival function", "S(#1)"),
    "pdf": ("Density", "f(#1)"),
    "pmf": ("Mass function", "P(X = #1)"),
    "hazard": ("Hazard", "h(#1)"),
    "cumhazard": ("Cumulative hazard", "H(#1)"),
    "revhazard": ("Reversed hazard", r"\tau(#1)"),
    "quantile": ("Quantile function", "Q(#1)"),
    "loglik": ("Log-likelihood", r"\ell"),
    "score": ("Score", r"\frac{\partial \ell}{\partial #1}"),
    "hessian": ("Hessian", r"\frac{\partial^2 \ell}{\partial #1 \, \partial #2}"),
}

_LETTERS = {
    **{name: notation for name, (_, notation) in _QUANTITIES.items()},
    "moment": r"\mu'_{#1}",
    "incomplete_moment": "m_{#1}(#2)",
    "mgf": "M(#1)",
    "pwm": r"\rho_{#1, #2}",
    "order_pdf": "f_{#1:#2}(#3)",
    "order_moment": r"E\bigl[X_{#1:#2}^{#3}\bigr]",
}

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath}
\setlength{\textwidth}{16cm}
\setlength{\oddsidemargin}{0cm}
\setlength{\topmargin}{-1cm}
\setlength{\textheight}{23.5cm}
\setlength{\parindent}{0pt}
\setlength{\jot}{5pt}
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
    blocks = _blocks(derivation.distribution, derivation.formulas, headed=False)
    return "\n".join([BANNER, *blocks, *(f"% {note}" for note in derivation.notes)]) + "\n"


def document(derivation: Derivation, further: Sequence[str] = ()) -> str:
    """A file that pdflatex compiles as it is. `further` is LaTeX to put at its end."""
    of = derivation.distribution
    body = [
        rf"\section*{{{escape(of.definition.title or of.name)}}}",
        _domains(of),
        *_blocks(of, derivation.formulas, headed=True),
        *_shortest_vector(derivation),
        *further,
        *(f"% {note}" for note in derivation.notes),
    ]
    return "\n".join([BANNER, _PREAMBLE, *body, r"\end{document}"]) + "\n"


def statement(text: str) -> str:
    """A statement in the plain language, such as `Claim.as_read`, as one line without $ signs."""
    return typeset(text)


def display(
    text: str,
    *,
    numbered: bool = False,
    letters: Mapping[str, str] | None = None,
    own: Collection[str] = (),
) -> str:
    """The same as `align` environments, in lines that fit a page 16 cm wide.

    `own` are the names that the paper defines, which may also be those of built-in functions.
    """
    return _align(_statement_rows(text, letters, own), numbered)


def statement_lines(text: str, own: Collection[str] = ()) -> list[str]:
    """The lines of `display`, each a formula by itself."""
    rows = (
        row.removesuffix(r" \notag").replace("&", "", 1) for row in _statement_rows(text, own=own)
    )
    return [line for row in rows for line in row.split(_BREAK)]


def _statement_rows(
    text: str, letters: Mapping[str, str] | None = None, own: Collection[str] = ()
) -> list[str]:
    setter = Typesetter(text, letters, own)
    root = bare(setter.root)
    relations = root.children if root.data == "conjunction" else [root]
    return [row for each in relations for row in _rows(setter, bare(each))]


def expansions(results: Sequence[Expansion]) -> str:
    """Numbered equations, each with the range in which it holds."""
    blocks = []
    for result in results:
        clauses = [
            rf"{'integer ' * ('integer' in domain)}${symbol_latex(name)} \in {_interval(domain)}$"
            for name, domain in result.where.items()
        ]
        clauses += [f"${typeset(condition)}$" for condition in result.given]
        baselines = re.findall(r"(\w+)\.[a-z]", result.states)
        blocks.append(display(result.states, numbered=True, letters=_letters(baselines)))
        blocks += [f"for {', '.join(clauses)}."] if clauses else []
    if any(len(result.order) > 1 for result in results):
        blocks.append("Repeated sums are taken in the order shown, the innermost first.")
    return "\n".join(blocks)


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


def _interval(domain: str) -> str:
    """The plain text of a domain, which may be a single value, as a set."""
    text = "(-inf, inf)" if domain == ANY.text else domain.removeprefix("integer").strip()
    ends = Typesetter(f"[{text[1:-1] if is_interval(text) else text}]")
    inside = ", ".join(map(ends.tex, ends.root.children))
    return f"{text[0]}{inside}{text[-1]}" if is_interval(text) else rf"\{{{inside}\}}"


def _domains(of: Distribution) -> str:
    definition = of.definition
    kind, support = "integer " * definition.is_discrete, _interval(definition.support.text)
    clauses = [rf"{kind}${symbol_latex(name)} \in {support}$" for name in definition.variables]
    for parameter in definition.parameters:
        name = typeset(f"{parameter.name}[j]" if parameter.length else parameter.name)
        kind = "integer " if parameter.domain.integer else ""
        clauses.append(rf"{kind}${name} \in {_interval(parameter.domain.text)}$")
    conditions = " and ".join(f"${typeset(formula_text(each))}$" for each in of.conditions)
    return f"For {', '.join(clauses)}{conditions and ', with ' + conditions}."


def _shortest_vector(derivation: Derivation) -> list[str]:
    """The score and Hessian have one entry for each of a vector's, so they are shown for two."""
    definition = derivation.distribution.definition
    lengths = {
        p.length.label for p in definition.parameters if p.length and p.length.op == "symbol"
    }
    wanted = [name for name in derivation.omitted if name in ("score", "hessian")]
    if not (lengths and wanted):
        return []
    special = Distribution(definition.fix(dict.fromkeys(sorted(lengths), Fraction(2))))
    case = ", ".join(f"${symbol_latex(name)} = 2$" for name in sorted(lengths))
    formulas = derive(special, ["loglik", *wanted]).formulas
    return [rf"\section*{{The case {case}}}", *_blocks(special, formulas, headed=True)]


def _blocks(of: Distribution, formulas: Sequence[Formula], headed: bool) -> list[str]:
    """Equations by quantity, each block followed by the named pieces that it is first to use."""
    blocks = []
    letters = _letters(of.definition.generics)
    short = Abbreviations(of, formulas)
    for in_sample, group in groupby(formulas, lambda formula: formula.quantity in LIKELIHOOD):
        members = list(group)
        longest = max(len(_row("f(x)", formula.right, letters).splitlines()) for formula in members)
        if longest > _LINES_IN_FULL[in_sample]:
            members = short.shortened(members)
        for quantity, same in groupby(members, lambda formula: formula.quantity):
            block = list(same)
            blocks += [rf"\subsection*{{{_QUANTITIES[quantity][0]}}}"] if headed else []
            rows = [_row(_left(formula), formula.right, letters) for formula in block]
            legend = [_row(typeset(name), text, letters) for name, text in short.first_used(block)]
            blocks += [_align(rows), "where", _align(legend)] if legend else [_align(rows)]
    rules = [_row(typeset(formula_text(e.lhs)), formula_text(e.rhs), {}) for e in of.recurrences]
    return blocks + (["where", _align(rules)] if rules else [])


def _left(formula: Formula) -> str:
    arguments = [typeset(formula_text(argument)) for argument in formula.arguments]
    notation = _QUANTITIES[formula.quantity][1]
    if formula.quantity != "hessian":
        return notation.replace("#1", ", ".join(arguments))
    if arguments[0] == arguments[1]:
        return rf"\frac{{\partial^2 \ell}}{{\partial {arguments[0]}^2}}"
    return notation.replace("#1", arguments[0]).replace("#2", arguments[1])


def _letters(generics: Iterable[str]) -> dict[str, str]:
    """The notation of quantities. A baseline named by a capital, as G is, has the density g."""
    letters = dict(_LETTERS)
    for name in (each for each in generics if len(each) == 1 and each.isupper()):
        letters[f"{name}.cdf"], letters[f"{name}.pdf"] = f"{name}(#1)", f"{name.lower()}(#1)"
        letters[f"{name}.quantile"] = rf"{name}^{{-1}}\left(#1\right)"
    return letters


def _row(left: str, right: str, letters: Mapping[str, str]) -> str:
    setter = Typesetter(right, letters)
    return _joined(f"{left} &= ", lines(setter, setter.root, PAGE_WIDTH - _LEFT_WIDTH))


def _rows(setter: Typesetter, relation: Syntax) -> list[str]:
    """One row for each link of a chain. A long left side stands on lines of its own."""
    first, *rest = relation.children if relation.data == "relation" else [relation]
    left, limit, rows = setter.tex(first), PAGE_WIDTH - _LEFT_WIDTH, []
    is_long = width(left) > 2 * _LEFT_WIDTH and width(setter.tex(relation)) > limit
    if is_long or not rest:
        rows, left = [_joined("& ", lines(setter, first, limit)) + r" \notag" * bool(rest)], ""
    limit = min(limit, PAGE_WIDTH - width(left) - 15)
    for sign, side in zip(rest[::2], rest[1::2], strict=True):
        rows.append(_joined(f"{left} &{sign_latex(sign)} ", lines(setter, side, limit)))
        left = ""
    return rows


def _joined(opening: str, broken: list[str]) -> str:
    return opening + _BREAK.join(broken)


def _align(rows: list[str], numbered: bool = True) -> str:
    name = "align" if numbered else "align*"
    return "\n".join([rf"\begin{{{name}}}", " \\\\\n".join(rows), rf"\end{{{name}}}"])
