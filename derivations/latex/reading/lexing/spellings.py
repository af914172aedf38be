"""The ways in which signs, words and layout are written."""

import re

from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.vocabulary import (
    ALIASES,
    ALL_QUANTITIES,
    BINDERS,
    CONSTANTS,
    LETTERS,
)

# Commands that stand between their two operands.
INFIXES = ("choose", "over", "brace", "brack", "wedge", "vee")

# Names that print has for functions, beside those of the language.
SYNONYMS = {
    **ALIASES,
    **{f"{arc}{name}": f"a{name}" for arc in ("ar", "arc") for name in ("sinh", "cosh", "tanh")},
    "sgn": "sign",
    "cosec": "csc",
}

BUILT_IN = frozenset({*FUNCTIONS, *SYNONYMS, *CONSTANTS, *ALL_QUANTITIES, *BINDERS, *LETTERS})

# Letters that are a product if each of them is a symbol, and a word only otherwise.
_SHORT = "cf rf pgf pmf sec csc cot sech csch coth cosec sign sgn ceil floor Var var Pr"
SHORT_WORDS = frozenset(_SHORT.split())
WORDS = BUILT_IN - SHORT_WORDS - {"if", "oo", "Ei"}  # these three are likelier to be products

# The kind and text of each sign, with all the ways of writing it.
_SPELLINGS = {
    ("+", "+"): "+",
    ("-", "-"): "- \N{MINUS SIGN} \N{EN DASH}",
    ("*", "*"): r"* \times \cdot \ast " + "\N{MULTIPLICATION SIGN} \N{MIDDLE DOT} \N{DOT OPERATOR}",
    ("/", "/"): r"/ \div " + "\N{DIVISION SIGN}",
    ("^", "^"): "^ **",
    ("'", "'"): r"' \prime",
    (",", ","): r", \forall",
    (",", ";"): ";",
    (",", "."): ".",
    ("relation", "="): r"= == := \equiv \coloneqq \triangleq",
    ("relation", "~"): r"\approx \simeq \doteq ≈",
    ("relation", "<"): r"< \lt",
    ("relation", ">"): r"> \gt",
    ("relation", "<="): r"<= \le \leq \leqslant ≤",
    ("relation", ">="): r">= \ge \geq \geqslant ≥",
    ("relation", "!="): r"\ne \neq ≠",
    ("relation", "in"): r"\in ∈",
    ("to", "to"): r"\to \rightarrow \longrightarrow",
    ("dots", "..."): r"... \dots \ldots \cdots \dotsc …",
    ("quad", ","): r"\quad \qquad",
    ("name", "inf"): r"\infty ∞",
    ("name", "partial"): r"\partial ∂",
    ("name", "Pr"): r"\Pr",
    ("name", "imaginary"): r"\imath",
    **{("name", name): rf"\var{name}" for name in ("Gamma", "Phi", "Psi", "Theta", "Lambda")},
    ("command", "frac"): r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
    ("command", "binom"): r"\binom \dbinom \tbinom",
    ("command", "hat"): r"\hat \widehat",
    ("command", "bar"): r"\bar \overline",
    ("command", "tilde"): r"\tilde \widetilde",
    ("command", "cal"): r"\mathcal \mathscr",
    ("open", "("): "(",
    ("open", "["): r"[ \lbrack",
    ("open", r"\{"): r"\{ \lbrace",
    ("open", "{"): "{",
    ("open", "|"): r"\lvert",
    ("close", ")"): ")",
    ("close", "]"): r"] \rbrack",
    ("close", r"\}"): r"\} \rbrace",
    ("close", "}"): "}",
    ("close", "|"): r"\rvert",
    ("|", "|"): r"| \vert \mid",
    **{("open", name): rf"\l{name}" for name in ("floor", "ceil")},
    **{("close", name): rf"\r{name}" for name in ("floor", "ceil")},
    **{(sign, sign): sign for sign in ("_", "!", "&")},
    **{(name, name): rf"\{name}" for name in (*INFIXES, "atop")},
    **{("command", name): rf"\{name}" for name in ("sum", "prod", "int", "lim", "sqrt")},
    ("command", "underline"): r"\underline",
}
SIGNS = {each: meaning for meaning, ways in _SPELLINGS.items() for each in ways.split()}

# The words of a condition. Those that stand for nothing are dropped.
PHRASES: dict[str, tuple[str, str] | None] = {
    **dict.fromkeys(["for", "if", "when", "whenever", "where", "with", "provided"], (",", ",")),
    **dict.fromkeys(["otherwise", "else", "elsewhere", "o.w"], ("otherwise", "otherwise")),
    **{word: (word, word) for word in ("and", "or")},
    **{word: ("parity", word) for word in ("odd", "even")},
    **dict.fromkeys(["all", "any", "each", "every", "is", "that"]),
}

FONTS = {
    **dict.fromkeys(["bm", "boldsymbol", "mathbf", "pmb", "vec", "overrightarrow"], "bold"),
    **dict.fromkeys(["mathbb", "mathbbm", "mathds", "Bbb"], "blackboard"),
    "mathsf": "upright",
}

_PARTS = {
    "FONT": "|".join(FONTS),
    "SYMBOL": r"(?:\\[A-Za-z]+|[A-Za-z0-9])",
    "DIGIT": r"(?:\{\s*[0-9]\s*\}|[0-9])",
    "SIZE": r"\\(?:left|right|middle|[Bb]igg?[lrm]?)",
    "BAR": r"(?:\||\\r?vert(?![A-Za-z]))",
    "BRACED": r"\{[^{}]*\}",
    "ENDS": r"(?![A-Za-z])",
}

_LEXEME = r"""
      (?P<cases>\\(?:begin|end)\s*\{d?cases\*?\})
    | (?P<column>\\(?:begin|end)\s*\{[pbB]matrix\})
    | (?P<array>\\begin\s*\{array\}\s*(?:\[[tbc]\])?\s*\{(?:[^{}]|BRACED)*\}
        | \\end\s*\{array\} | \\(?:begin|end)\s*\{(?:small)?matrix\})
    | (?P<at>(?:SIZE\s*)?BAR(?=\s*(?:\^(?:BRACED|SYMBOL)\s*)?_))
    | (?P<bar>\\(?:left|right|middle|[Bb]igg?[lrm])\s*BAR)
    | (?P<unopened>\\left\s*\.)
    | (?P<unclosed>\\(?:right|[Bb]igg?r)\s*\.)
    | (?P<series>(?:\{\s*\}\s*|(?P<braced>\{))?_\s*(?P<p>DIGIT)(?(braced)\})(?:\s|\\!)*
        (?:\\(?P<accent>(?:wide)?tilde)|\\mathrm|\\operatorname|\\text)?\s*
        (?:\{\s*(?:\\rm\s)?F\s*\}|(?P<both>\{)?F)\s*_\s*(?P<q>DIGIT)(?(both)\}))
    | (?P<combinations>(?:\{\s*\}|\\[ ,;])\s*[_^]\s*(?P<size>BRACED|SYMBOL)(?:\s|\\!)*C\s*_)
    | (?P<one>1(?:\\!)+(?:1|\\mathrm\{l\}))
    | \\(?P<font>FONT)ENDS\s*(?:\{\s*(?P<styled>SYMBOL)\s*\}|(?P<bare>SYMBOL))
    | \\rm(?:\s+|\s*(?P<rm_brace>\{))(?P<upright>[dei])ENDS(?(rm_brace)\})
    | (?P<box>\\(?:boxed|underbrace|overbrace|lefteqn)\s*\{)
    | (?P<defined>\\(?:overset|stackrel)\s*\{[^=]{0,12}(?:def|\\triangle|\\Delta)[\s}]*\}\s*\{?=)
        (?:(?<=\{=)\})?
    | (?P<layout>
          \s+ | [~$] | \\[ ,;:!>\n()\[\]] | \{\s*\}(?!\s*[_^]) | %[^\n]*\n
        | \\(?:begin|end)\s*\{(?:equation|align|aligned|flalign|eqnarray|gather|gathered|split
                               |multline|multlined|displaymath|dmath|subequations)\*?\}
        | \\begin\s*\{align(?:ed)?at\*?\}\s*BRACED | \\end\s*\{align(?:ed)?at\*?\}
        | \\(?:tag|label|[hv]space|[hv]?phantom|(?:text)?color)\*?\s*BRACED
        | \\displaybreak(?:\[[0-4]\])? | \\m?kern\s*-?[0-9.]+\s*[a-z]{2}
        | (?:SIZE|\\(?:(?:no)?limits|(?:display|text|script)style|nonumber|notag|rm|it|bf|substack
              |FONT|mathop|ensuremath|small|footnotesize|scriptsize|normalsize|singlespacing
              |allowbreak|hfill|(?:neg)?(?:thin|med|thick|en)space|(?:math)?strut|qedhere))ENDS)
    | (?P<newline>\\\\\*?(?:\[[-\d.]+\s*(?:[a-z]{2}|\\[a-z]+)\])? | \\crENDS)
    | (?P<text>\\(?:mathrm|mathit|operatorname\*?|text(?:rm|it|bf|sf|up|normal)?|[mh]box)\s*\{)
    | (?P<digits>\\[dt]?frac\s*[0-9]{2})
    | (?P<number>[0-9]+(?:\.[0-9]+)?|(?<![\w.)}\]])\.[0-9]+)
    | (?P<run>[A-Za-z][A-Za-z0-9]*)
    | (?P<sign>\\[A-Za-z]+|\\.|\.\.\.|\*\*|[<>=:]=|.)
"""
LEXEME = re.compile(
    re.sub("|".join(_PARTS), lambda part: _PARTS[part[0]], _LEXEME), re.VERBOSE | re.DOTALL
)
