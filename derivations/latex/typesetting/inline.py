"""A formula as one line of LaTeX."""

import re
from collections.abc import Collection, Mapping

from ogive.derivations.errors import Source
from ogive.derivations.language.functions import FUNCTIONS, MEIJER, SERIES, Notation
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import parse, spell
from ogive.derivations.language.vocabulary import ALIASES, ALL_QUANTITIES, LETTERS
from ogive.derivations.latex.typesetting.notation import (
    OPERATORS,
    bracketed,
    juxtaposed,
    parenthesised,
    sign_latex,
    spelt,
    symbol_latex,
)
from ogive.derivations.latex.typesetting.shapes import (
    Quotient,
    arguments_of,
    bare,
    called,
    fractions_of,
    has_factors,
    is_binder,
    is_scientific,
    is_signed_sum,
    needs_brackets,
    terms,
)
from ogive.derivations.latex.typesetting.widths import width

_EXPONENT_WIDTH = 90
_CONSTANTS = {"inf": r"\infty", "euler_gamma": r"\gamma_{\mathrm{E}}"}
_JOINTS = {"conjunction": r" \text{ and } ", "disjunction": r" \text{ or } "}


def typeset(formula: str) -> str:
    """A formula or a statement of the plain language."""
    setter = Typesetter(formula)
    return setter.tex(setter.root)


class Typesetter:
    """Sets the parts of one formula. `letters` gives quantities a notation, with #1, #2, ...

    The user's `own` names are never set in the notation of a built-in function of the same name.
    """

    def __init__(
        self, formula: str, letters: Mapping[str, str] | None = None, own: Collection[str] = ()
    ) -> None:
        self.root: Syntax = parse(Source(formula)).children[0]
        self.words = set(map(spell, re.findall(r"\w+", formula)))
        self.letters = letters or {}
        self.operators = {name: tex for name, tex in OPERATORS.items() if name not in own}
        self.own = own
        self._in_script = self._in_expectation = False

    def tex(self, node: Syntax) -> str:
        node = bare(node)
        first, *rest = node.children
        match node.data:
            case "number":
                digits, _, exponent = first.lower().partition("e")
                scale = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
                return f"{'0' * digits.startswith('.')}{digits.rstrip('.')}{scale}"
            case "name":
                return self._name(spell(first))
            case "element":
                vector = symbol_latex(spell(first))
                head = f"{{{vector}}}" if "_" in vector else vector
                return f"{head}_{{{self.script(rest[0])}}}"
            case "vector":
                return parenthesised(", ".join(map(self.tex, node.children)))
            case "call":
                return self._binder(node) if is_binder(node) else self._call(node)
            case "qualified":
                name = f"{spell(first)}.{spell(rest[0])}"
                return self._qualified(name, rest[1].children if rest[1] else [])
            case "power":
                return self.power(first, self.script(rest[0]))
            case "sum":
                return " ".join(
                    f"{sign} {self._term(sign, term)}" for sign, term in terms(node)
                ).strip()
            case "relation":
                links = zip(rest[::2], rest[1::2], strict=True)
                others = (f"{sign_latex(sign)} {self.tex(side)}" for sign, side in links)
                return " ".join([self.tex(first), *others])
            case "conjunction" | "disjunction":
                return _JOINTS[node.data].join(
                    self._grouped(each) if bare(each).data in _JOINTS else self.tex(each)
                    for each in node.children
                )
            case "signed" if is_scientific(rest[0]):
                return "-" * (first.type == "MINUS") + self.tex(rest[0])
        negative, fractions = fractions_of(node)
        return "-" * negative + self.product(fractions)

    def script(self, node: Syntax) -> str:
        """As a subscript or superscript, where a fraction takes a slash."""
        outer, self._in_script = self._in_script, True
        text = self.tex(node)
        self._in_script = outer
        return text

    def _name(self, name: str) -> str:
        if name == "x" and self._in_expectation:
            return "X"
        if name in ALL_QUANTITIES:
            return self.letters.get(name) or spelt(name, "mathrm")
        return _CONSTANTS.get(ALIASES.get(name, name)) or symbol_latex(name)

    def _qualified(self, name: str, arguments: list[Syntax]) -> str:
        if name in self.letters and len(arguments) == self.letters[name].count("#"):
            return self._filled(self.letters[name], arguments)
        return self._applied(spelt(name, "mathrm"), arguments)

    def _grouped(self, node: Syntax) -> str:
        return bracketed(self.tex(node))

    def _term(self, sign: str, node: Syntax) -> str:
        return self._grouped(node) if sign and is_signed_sum(node) else self.tex(node)

    def product(self, fractions: list[Quotient]) -> str:
        texts = []
        for each in fractions:
            is_last = each is fractions[-1]
            if not each.below:
                texts.append(self._factors(each.above, is_last))
            elif self._in_script:
                below = self._factors(each.below, is_last=False)
                below = bracketed(below) if len(each.below) > 1 else below
                slashed = f"{self._factors(each.above, is_last=False)}/{below}"
                texts.append(slashed if is_last else bracketed(slashed))
            else:
                texts.append(rf"\frac{{{self.alone(each.above)}}}{{{self.alone(each.below)}}}")
        return juxtaposed(texts)

    def alone(self, factors: list[Syntax]) -> str:
        """Factors with nothing beside them, as above or below a bar."""
        text = self.tex(factors[0]) if len(factors) == 1 else self._factors(factors, is_last=True)
        return rf"\displaystyle {text}" if re.search(r"\\(sum|prod|int)_", text) else text

    def _factors(self, factors: list[Syntax], is_last: bool) -> str:
        last = len(factors) - 1 if is_last else None
        return juxtaposed([self.factor(each, k == last) for k, each in enumerate(factors)]) or "1"

    def factor(self, node: Syntax, is_last: bool) -> str:
        name = called(node)
        if name in self.operators and name != "exp" and not is_last:
            return OPERATORS[name] + self._grouped(arguments_of(node)[0])
        return self._grouped(node) if needs_brackets(node, is_last) else self.tex(node)

    def power(self, base: Syntax, exponent: str) -> str:
        name = called(base)
        if name in self.operators and name != "exp" and exponent.isdigit():
            return f"{OPERATORS[name]}^{{{exponent}}}{self._grouped(arguments_of(base)[0])}"
        text = self.tex(base)
        is_atom = bare(base).data in ("name", "element", "number") and not is_scientific(base)
        is_enclosed = name in ("abs", "binomial", "floor", "ceil") and name not in self.own
        is_plain = (is_atom and text != "e" and "^" not in text) or is_enclosed
        return f"{text if is_plain else bracketed(text)}^{{{exponent}}}"

    def _call(self, node: Syntax) -> str:
        written, arguments = spell(node.children[0]), arguments_of(node)
        name, count = ALIASES.get(written, written), len(arguments)
        if written in self.own:
            return self._applied(symbol_latex(written), arguments)
        if name in OPERATORS and count == 1:
            return self._operator(name, arguments[0])
        if name == "if" and count == 3:
            test, yes, no = map(self.tex, arguments)
            rows = rf"{yes} & \text{{if }} {test} \\ {no} & \text{{otherwise}}"
            return rf"\begin{{cases}} {rows} \end{{cases}}"
        if name == "factorial" and count == 1:
            return f"{self._atom(arguments[0])}!"
        if text := self._expectation(name, arguments) or self._with_lists(name, arguments):
            return text
        if name in self.letters:
            return self._filled(self.letters[name], arguments)
        notation = FUNCTIONS[name].notation(count) if name in FUNCTIONS else None
        # A symbol of the formula keeps its letter, and the function is then spelt out.
        if notation and notation.letter not in self.words - {name}:
            return self._noted(notation, arguments)
        if name in ("min", "max"):
            return self._applied(rf"\{name}", arguments)
        is_word = (
            name in FUNCTIONS and (notation or name not in LETTERS)
        ) or name in ALL_QUANTITIES
        return self._applied(spelt(name) if is_word else symbol_latex(name), arguments)

    def _atom(self, node: Syntax) -> str:
        text = self.tex(node)
        return text if re.fullmatch(r"\\?[A-Za-z]+|[0-9]+", text) else parenthesised(text)

    def _noted(self, notation: Notation, arguments: list[Syntax]) -> str:
        head, inside = self._filled(notation.head, arguments), notation.inside
        if head:
            return head + parenthesised(self._filled(inside, arguments)) if inside else head
        for start, enclosed in (("(#1)", self._round), ("#1", self._atom)):
            if inside.startswith(start):  # as in (#1)_{#2} and #1!!
                return enclosed(arguments[0]) + self._filled(inside[len(start) :], arguments)
        return self._filled(inside, arguments)

    def _round(self, node: Syntax) -> str:
        return parenthesised(self.tex(node))

    def _expectation(self, name: str, arguments: list[Syntax]) -> str:
        """expect(g) as E[g(X)], where each x in it is the random one."""
        if name != "expect" or len(arguments) != 1 or not self.words.isdisjoint("EX"):
            return ""
        nodes = list(arguments[0].iter_subtrees())
        has_x = any(each.data == "name" and each.children[0] == "x" for each in nodes)
        if not has_x or any(map(is_binder, nodes)):
            return ""
        outer, self._in_expectation = self._in_expectation, True
        text = self.tex(arguments[0])
        self._in_expectation = outer
        return r"\mathrm{E}" + parenthesised(text, "[", "]")

    def _with_lists(self, name: str, arguments: list[Syntax]) -> str:
        """The two functions whose parameters are lists, each in its own notation."""
        lists = arguments[:2]
        if len(arguments) != 3 or any(each.data != "vector" for each in lists):
            return ""
        rows = [each.children for each in lists]
        if name == MEIJER:
            rows = [[entry for part in row for entry in part.children] for row in rows]
        above, below = (", ".join(map(self.tex, row)) or "-" for row in rows)
        (p, q), argument = map(len, rows), self.tex(arguments[2])
        if name == SERIES and max(p, q) < 10:
            return f"{{}}_{p}F_{q}" + parenthesised(f"{above}; {below}; {argument}")
        if name == MEIJER and max(p, q) < 10:
            n, m = (len(each.children[0].children) for each in lists)
            stack = rf"\begin{{matrix}} {above} \\ {below} \end{{matrix}}"
            return rf"G^{{{m},{n}}}_{{{p},{q}}}\left({argument} \,\middle|\, {stack}\right)"
        return ""

    def _filled(self, template: str, arguments: list[Syntax]) -> str:
        def argument(slot: re.Match[str]) -> str:
            node = arguments[int(slot[2]) - 1]
            return slot[1] + self.script(node) if slot[1] else self.tex(node)

        return re.sub(r"([_^]\{\(?)?#(\d)", argument, template)

    def _applied(self, head: str, arguments: list[Syntax]) -> str:
        return head + parenthesised(", ".join(map(self.tex, arguments))) if arguments else head

    def _operator(self, name: str, argument: Syntax) -> str:
        if name == "exp" and "e" not in self.words:
            exponent = self.script(argument)
            if width(exponent) <= _EXPONENT_WIDTH and not re.search(r"\\(sum|prod|int)", exponent):
                return f"e^{{{exponent}}}"
        if name != "exp" and bare(argument).data in ("name", "element"):
            return f"{OPERATORS[name]} {self.tex(argument)}"
        return OPERATORS[name] + self._grouped(argument)

    def _binder(self, node: Syntax) -> str:
        opener, body, is_grouped, closer = self.binder_parts(node)
        return f"{opener} {self._grouped(body) if is_grouped else self.tex(body)} {closer}".strip()

    def binder_parts(self, node: Syntax) -> tuple[str, Syntax, bool, str]:
        """What precedes the body, the body, whether that needs brackets, and what follows it."""
        name, (body, index, *rest) = called(node), arguments_of(node)
        variable = ", ".join(map(self.tex, index.children if index.data == "vector" else [index]))
        sign, closer = r"\sum" if name == "sum" else r"\prod", ""
        match name, list(map(self.script, rest)):
            case "diff", _:
                opener = rf"\frac{{\partial}}{{\partial {variable}}}"
            case "limit", [target]:
                opener = rf"\lim_{{{variable} \to {target}}}"
            case "integral", [lower, upper]:
                opener, closer = rf"\int_{{{lower}}}^{{{upper}}}", rf"\, \mathrm{{d}}{variable}"
            case _, [lower, upper]:
                skipped, body = self._skipping(body, "0" if name == "sum" else "1")
                opener = f"{sign}_{{{variable}={lower}{skipped}}}^{{{upper}}}"
            case _, over:
                opener = rf"{sign}_{{{variable} \in {', '.join(over)}}}"
        is_grouped = is_signed_sum(body) or (name in ("diff", "product") and has_factors(body))
        return opener, body, is_grouped, closer

    def _skipping(self, body: Syntax, neutral: str) -> tuple[str, Syntax]:
        """For a body if(j == i, 1, term): the condition to put under the sign, and the term."""
        if called(body) == "if" and len(arguments_of(body)) == 3:
            test, yes, no = map(bare, arguments_of(body))
            match test.children if test.data == "relation" else []:
                case [left, "=" | "==" | "!=" as sign, right]:
                    kept, left_out = (yes, no) if sign == "!=" else (no, yes)
                    if self.tex(left_out) == neutral:
                        return rf",\, {self.script(left)} \ne {self.script(right)}", kept
        return "", body
