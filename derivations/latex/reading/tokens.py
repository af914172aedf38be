r"""LaTeX as a tree of tokens, with its brackets paired and its layout removed.

| kind     | text                                                         |
|----------|--------------------------------------------------------------|
| name     | a letter, or a name spelt out: x, alpha, log, ete.pdf        |
| number   | its digits                                                   |
| plain    | a left side that stays in the plain language                 |
| command  | frac, sum, ...                                               |
| group    | the opening bracket: ( [ \{ |, an invisible {, cases, binomial |
| relation | = < <= > >= != in                                            |
| others   | + - * / ^ _ ! ' , & \\ and others, which are their own kind  |
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ogive.derivations.errors import Source, did_you_mean
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.vocabulary import (
    ALIASES,
    ALL_QUANTITIES,
    BINDERS,
    CONSTANTS,
    LETTERS,
)
from ogive.derivations.latex.reading.names import Names

MAX_NESTING = 40


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    position: int
    items: tuple["Token", ...] = ()
    closer: str = ""
    starts_line: bool = False

    @property
    def is_bracket(self) -> bool:
        return self.kind == "group" and self.text in ("(", "[", r"\{")


_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}"}  # the others close as they open
_OPERATORS = ("+", "-", "*", "/", "relation", "and")
_BUILT_IN = frozenset({*FUNCTIONS, *ALIASES, *CONSTANTS, *ALL_QUANTITIES, *BINDERS, *LETTERS})
_BUILT_IN_WORDS = _BUILT_IN - {"if", "oo", "Ei"}  # these are likelier to be products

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
    ("relation", "="): r"= == \equiv",
    ("relation", "<"): r"< \lt",
    ("relation", ">"): r"> \gt",
    ("relation", "<="): r"<= \le \leq \leqslant ≤",
    ("relation", ">="): r">= \ge \geq \geqslant ≥",
    ("relation", "!="): r"\ne \neq ≠",
    ("relation", "in"): r"\in",
    ("to", "to"): r"\to \rightarrow \longrightarrow",
    ("dots", "..."): r"... \dots \ldots \cdots \dotsc",
    ("quad", ","): r"\quad \qquad",
    ("name", "inf"): r"\infty ∞",
    ("name", "partial"): r"\partial",
    ("command", "frac"): r"\frac \dfrac \tfrac \cfrac",
    ("command", "binom"): r"\binom \dbinom \tbinom",
    ("command", "hat"): r"\hat \widehat",
    ("command", "bar"): r"\bar \overline",
    ("command", "tilde"): r"\tilde \widetilde",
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
    ("|", "|"): r"| \vert",
    **{(sign, sign): sign for sign in ("_", "!", "&")},
    **{(name, name): rf"\{name}" for name in ("choose", "over")},
    **{("command", name): rf"\{name}" for name in ("sum", "prod", "int", "lim", "sqrt")},
}
_SIGNS = {each: meaning for meaning, ways in _SPELLINGS.items() for each in ways.split()}

_TEXT_WORDS = {
    **dict.fromkeys(["for", "for all", "if", "when", "where", "with", ","], (",", ",")),
    **dict.fromkeys(["otherwise", "else", "elsewhere"], ("otherwise", "otherwise")),
    "and": ("and", "and"),
    "or": ("or", "or"),
    ".": (",", "."),
}

_LEXEME = re.compile(
    r"""
      (?P<cases>\\(?:begin|end)\s*\{d?cases\})
    | (?P<binomial>\\(?:begin|end)\s*\{pmatrix\}
        | \\left\(\s*\\begin\s*\{array\}\s*\{c\} | \\end\s*\{array\}\s*\\right\))
    | (?P<bar>\\(?:left|right|[Bb]igg?[lr])\s*(?:\||\\vert(?![A-Za-z])))
    | (?P<layout>
          \s+ | [~$] | \\[ ,;:!>\n()\[\]] | \{\s*\}(?!\s*[_^]) | %[ \t]*\n
        | \\(?:left|right)\s*\.
        | \\(?:begin|end)\s*\{(?:equation|align|aligned|eqnarray|gather|gathered|split|multline
                               |displaymath)\*?\}
        | \\(?:tag|label|hspace|[hv]?phantom)\*?\s*\{[^{}]*\}
        | \\(?:left|right|[Bb]igg?[lr]?|(?:no)?limits|(?:display|text|script)style|nonumber|notag
              |rm|it|substack)(?![A-Za-z]))
    | (?P<newline>\\\\\*?(?:\[[-\d.]+\s*[a-z]{2}\])?)
    | \\(?:mathrm|mathit|operatorname|text(?:rm|it|normal)?|mbox)\s*\{(?P<text>(?:[^{}\\]|\\_)*)\}
    | \\mathbb\s*(?P<set>\{\s*[A-Z]\s*\}|[A-Z])
    | (?P<digits>\\[dt]?frac\s*[0-9]{2})
    | (?P<number>[0-9]+(?:\.[0-9]+)?|(?<![\w.)}\]])\.[0-9]+)
    | (?P<run>[A-Za-z][A-Za-z0-9]*)
    | (?P<sign>\\[A-Za-z]+|\\.|\.\.\.|\*\*|[<>=]=|.)
    """,
    re.VERBOSE | re.DOTALL,
)
_LONG_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+){0,9}(?:\.([A-Za-z_]+))?")
_LONE_LETTER = re.compile(r"(?<![A-Za-z\\])[A-Za-z](?![A-Za-z])")


def tokenize(source: Source, names: Names, start: int = 0) -> tuple[Token, ...]:
    """The tokens of the text from position `start` on."""
    stack: list[tuple[Token, list[Token]]] = [(Token("open", "", start), [])]
    for token in _Lexer(source, names).tokens(start):
        opener, items = stack[-1]
        if token.kind == "|":
            closes = opener.text == "|" and items and items[-1].kind not in _OPERATORS
            token = replace(token, kind="close" if closes else "open")
        if token.kind == "open":
            if len(stack) > MAX_NESTING:
                raise source.error(f"nested deeper than the limit of {MAX_NESTING}", token.position)
            stack.append((token, []))
        elif token.kind == "close":
            _check_pair(source, opener, token, items)
            stack.pop()
            inside = _without_layout(source, items, opener.text)
            stack[-1][1].append(replace(opener, kind="group", items=inside, closer=token.text))
        else:
            items.append(token)
    opener, items = stack[-1]
    if opener.text:
        raise source.error(f"this '{opener.text}' is never closed", opener.position)
    return _without_layout(source, items, "")


def _check_pair(source: Source, opener: Token, closer: Token, items: list[Token]) -> None:
    if not opener.text:
        raise source.error(f"this '{closer.text}' closes nothing", closer.position)
    half_open = opener.text + closer.text in ("(]", "[)") and any(t.kind == "," for t in items)
    if closer.text != _CLOSERS.get(opener.text, opener.text) and not half_open:
        raise source.error(f"this '{opener.text}' is closed by '{closer.text}'", opener.position)


def _without_layout(source: Source, items: list[Token], opener: str) -> tuple[Token, ...]:
    """Drop alignment marks and line breaks, and a sign that is repeated across a break."""
    if opener in ("cases", "binomial"):
        rows = _run_on(items) if opener == "cases" else items
        return tuple(token for token in rows if token.kind != "quad")
    kept: list[Token] = []
    gap: dict[str, Token] = {}
    for token in items:
        if token.kind in ("&", "quad", r"\\"):
            gap[token.kind] = token
            continue
        joined = not kept or not {kept[-1].kind, token.kind}.isdisjoint([*_OPERATORS, ","])
        if kept and r"\\" in gap:
            if not joined and opener != "{":
                advice = r"begin the next line with \times, + or =, or give each formula a claim"
                raise source.error(f"nothing joins these lines: {advice}", gap[r"\\"].position)
            if not joined:  # the rows of a \substack
                kept.append(Token(",", ",", token.position))
            elif kept[-1].text == token.text == "-":
                raise source.error("a minus on both sides of a break: keep one", token.position)
            elif kept[-1].text == token.text:
                kept.pop()
            token = replace(token, starts_line=True)
        elif "quad" in gap and not joined and not opener:
            kept.append(replace(gap["quad"], kind=","))
        kept.append(token)
        gap = {}
    return tuple(kept)


def _run_on(items: list[Token]) -> Iterator[Token]:
    """Join a row of cases that has no condition to the next, if that is an indented operator."""
    has_condition = False
    for k, token in enumerate(items):
        if token.kind == r"\\":
            following = next((each for each in items[k + 1 :] if each.kind != "quad"), token)
            runs_on = following.kind in ("+", "-", "*") and items[k + 1].kind == "quad"
            if runs_on and not has_condition:
                continue
        has_condition = token.kind == "&" or (has_condition and token.kind != r"\\")
        yield token


class _Lexer:
    def __init__(self, source: Source, names: Names) -> None:
        self.source = source
        self.names = names
        self.words = {word for word in _BUILT_IN_WORDS | names.declared if len(word) > 1}
        self.letters = names.declared.union(_LONE_LETTER.findall(source.text)) - {"e"}

    def tokens(self, position: int) -> Iterator[Token]:
        while match := _LEXEME.match(self.source.text, position):
            name = self._long_name(position) if match.lastgroup == "run" else ""
            yield from [Token("name", name, position)] if name else self._lexeme(match)
            position += len(name or match[0])

    def _long_name(self, position: int) -> str:
        """A name such as central_moment or ete.pdf, which TeX would not see as one."""
        match = _LONG_NAME.match(self.source.text, position)
        name = match[0] if match else ""
        if name.partition(".")[0] in self.names.distributions and "." in name:
            return name
        return name if name in self.words and name.find("_") > 1 else ""

    def _lexeme(self, match: re.Match[str]) -> list[Token]:
        text, at = match[0], match.start()
        match match.lastgroup:
            case "layout":
                return []
            case "cases" | "binomial" as name:
                return [Token("open" if "begin" in text else "close", name, at)]
            case "bar":
                closes = re.match(r"\\(right|[Bb]igg?r)", text)
                return [Token("close" if closes else "open", "|", at)]
            case "newline":
                return [Token(r"\\", r"\\", at)]
            case "set":
                return [Token("set", match["set"].strip("{ }"), at)]
            case "digits":
                return [Token("command", "frac", at), *(Token("number", d, at) for d in text[-2:])]
            case "number":
                return [Token("number", text, at)]
            case "text" if text == r"\operatorname{if}":
                return [Token("name", "if", at)]
            case "text":
                return self._text(match["text"].strip().replace(r"\_", "_"), at)
            case "run":
                return self._run(text, at)
        return [self._sign(text, at)]

    def _text(self, text: str, at: int) -> list[Token]:
        if (words := text.strip(", ") or text) in _TEXT_WORDS:
            return [Token(*_TEXT_WORDS[words], at)]
        if text in ("e", "d") and text in self.names:
            return [Token("name", f"upright {text}", at)]
        if not re.fullmatch(r"[\w.-]*", text, re.ASCII):
            raise self.source.error("words cannot be read as a formula; remove them", at)
        return [Token("name", text, at)] if text else []

    def _sign(self, text: str, at: int) -> Token:
        if text in _SIGNS:
            return Token(*_SIGNS[text], at)
        name = text[1:] if text[0] == "\\" else spell(text)
        if name in LETTERS or (text[0] == "\\" and (name in _BUILT_IN or name in self.names)):
            return Token("name", name, at)
        if text[0] != "\\":
            hint = "; an order statistic's density is order_pdf(i, n, x)" * (text == ":")
            raise self.source.error(f"unexpected character {text!r}{hint}", at)
        known = [*_SIGNS, *(rf"\{name}" for name in (*LETTERS, *FUNCTIONS))]
        raise self.source.error(f"{text} cannot be read{did_you_mean(text, known, 0.8)}", at)

    def _run(self, run: str, at: int) -> list[Token]:
        """Letters that touch: one name if it is known, and otherwise a product."""
        advice = "write a name as \\mathrm{...} or a command, and put spaces between factors"
        if run in ("and", "or", "for", "where") and not self.letters.issuperset(run):
            return [Token(*_TEXT_WORDS[run], at)]
        if run in self.words:
            if self.letters.issuperset(run):
                raise self.source.error(f"'{run}' could be one name or a product: {advice}", at)
            return [Token("name", run, at)]
        inside = [word for word in self.words if word in run and (word[2:] or word == "ln")]
        strangers = [letter for letter in run if letter not in self.letters]
        if inside or (self.names.open and len(strangers) > 3):
            raise self.source.error(f"'{run}' could be read in several ways: {advice}", at)
        return [
            Token("number" if part[0].isdigit() else "name", part[0], at + part.start())
            for part in re.finditer(r"[0-9]+|.", run)
        ]


def split(tokens: tuple[Token, ...], kind: str) -> list[tuple[Token, ...]]:
    """The stretches between the tokens of one kind."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == kind:
            parts.append([])
        else:
            parts[-1].append(token)
    return list(map(tuple, parts))


def spelling(tokens: tuple[Token, ...]) -> str:
    """The tokens run together, without invisible braces."""
    return "".join(
        spelling(each.items) if each.text == "{" else each.text + spelling(each.items) + each.closer
        for each in tokens
    )
