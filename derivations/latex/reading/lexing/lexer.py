"""LaTeX text to a flat run of tokens."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ogive.derivations.errors import Source, did_you_mean
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.vocabulary import LETTERS
from ogive.derivations.latex.reading.lexing.spellings import (
    BUILT_IN,
    FONTS,
    LEXEME,
    PHRASES,
    SHORT_WORDS,
    SIGNS,
    WORDS,
)
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import MAX_NESTING, Token

_LONG_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+){0,9}(?:\.([A-Za-z_]+))?")
_LONE_LETTER = re.compile(r"(?<![A-Za-z\\])[A-Za-z](?![A-Za-z])")
_WORD_IN_TEXT = re.compile(r"\$[^$]*\$|\\\(.*?\\\)|\\[A-Za-z]+(?:\{[^{}]*\})?|(o\.w|[A-Za-z]{2,})")
# What a subscript cannot belong to: a space that is asked for, or a sign.
_NO_BASE = re.compile(r"(?:^|\\(?:cdot|times|q?quad)|[^\w\s})\]])\s*$")
_COLUMN_BRACKETS = {"p": ("(", ")"), "b": ("[", "]"), "B": (r"\{", r"\}")}


class Lexer:
    def __init__(self, source: Source, names: Names) -> None:
        self.source = source
        self.names = names
        self.words = {word for word in WORDS | names.declared if len(word) > 1}
        self.letters = names.declared.union(_LONE_LETTER.findall(source.text)) - {"e"}

    def tokens(self, position: int, end: int) -> Iterator[Token]:
        while match := LEXEME.match(self.source.text, position, end):
            at, position = position, match.end()
            if match.lastgroup == "run" and (name := self._long_name(at)):
                yield Token("name", name, at)
                position = at + len(name)
            elif match.lastgroup == "series" and self._is_subscript(match):
                yield Token("_", "_", at)
                position = at + 1
            elif match.lastgroup == "text":
                position = self._closing_brace(match) + 1
                yield from self._text(at, match.end(), position - 1)
            else:
                yield from self._lexeme(match)

    def _long_name(self, position: int) -> str:
        """A name such as central_moment or ete.pdf, which TeX would not see as one."""
        match = _LONG_NAME.match(self.source.text, position)
        name = match[0] if match else ""
        if name.partition(".")[0] in self.names.distributions and "." in name:
            return name
        return name if name in self.words and name.find("_") > 1 else ""

    def _is_subscript(self, match: re.Match[str]) -> bool:
        """Whether what looks like _1F_1 is rather the end of w_1 and then F_1."""
        before, after = self.source.text[: match.start()], self.source.text[match.end() :]
        if match[0][0] != "_" or _NO_BASE.search(before[-40:]):
            return False
        q = match["q"].strip("{ }")
        return ";" not in after or any(name in self.names for name in ("F", f"F{q}", f"F_{q}"))

    def _lexeme(self, match: re.Match[str]) -> list[Token]:
        text, at = match[0], match.start()
        match match.lastgroup:
            case "layout":
                return []
            case "cases" | "array" as name:
                return [Token("open" if "begin" in text else "close", name, at)]
            case "column":
                opener, closer = _COLUMN_BRACKETS[text[-len("pmatrix}")]]
                if "begin" in text:
                    return [Token("open", opener, at), Token("open", "array", at)]
                return [Token("close", "array", at), Token("close", closer, at)]
            case "at" | "unopened" | "unclosed" as kind:
                return [Token(kind, "|" if kind == "at" else ".", at)]
            case "bar":
                side = re.sub(r"\\(?:[Bb]igg?)?", "", text)[0]
                return [Token({"l": "open", "r": "close", "m": ","}[side], "|", at)]
            case "series":
                sizes = tuple(Token("number", match[each].strip("{ }"), at) for each in "pq")
                return [Token("command", "pFq", at, sizes, font="tilde" * bool(match["accent"]))]
            case "combinations":
                return [Token("command", "binom", at), *self.tokens(*match.span("size"))]
            case "one":
                return [Token("name", "1", at)]
            case "styled" | "bare" as group:
                return [self._styled(match[group], FONTS[match["font"]], at)]
            case "upright":
                return [self._upright(match["upright"], at)]
            case "box":
                return [Token("open", "label" if "brace" in text else "box", at)]
            case "defined":
                return [Token("relation", "=", at)]
            case "newline":
                return [Token(r"\\", r"\\", at)]
            case "digits":
                return [Token("command", "frac", at), *(Token("number", d, at) for d in text[-2:])]
            case "number":
                return [Token("number", text, at)]
            case "run":
                return self._run(text, at)
        return [self._sign(text, at)]

    def _styled(self, text: str, font: str, at: int) -> Token:
        if text.isdigit() and text != "1":
            return Token("number", text, at)
        token = Token("name", text, at) if text.isalnum() else self._sign(text, at)
        return replace(token, font=font)

    def _upright(self, name: str, at: int) -> Token:
        is_taken = name in ("e", "d") and name in self.names
        return Token("name", f"upright {name}" if is_taken else name, at, font="upright")

    def _closing_brace(self, opening: re.Match[str]) -> int:
        depth = 1
        for mark in re.compile(r"\\.|[{}]").finditer(self.source.text, opening.end()):
            depth += (mark[0] == "{") - (mark[0] == "}")
            if depth > MAX_NESTING:
                raise self.source.error(
                    f"nested deeper than the limit of {MAX_NESTING}", mark.start()
                )
            if not depth:
                return mark.start()
        raise self.source.error("this '{' is never closed", opening.end() - 1)

    def _text(self, at: int, start: int, end: int) -> list[Token]:
        r"""What \mathrm or \text holds: a name, or the words and mathematics of a condition."""
        if self.source.text[at : end + 1] == r"\operatorname{if}":
            return [Token("name", "if", at)]
        text = self.source.text[start:end].strip().replace(r"\_", "_")
        is_word = text.lower().rstrip(".") in PHRASES and text not in self.names
        if not is_word and re.fullmatch(r"\w[\w.-]*", text, re.ASCII):
            if re.fullmatch("d[a-z]", text) and text not in self.names and not self.names.open:
                return [self._upright("d", at), Token("name", text[1], at)]
            return [self._upright(text, at)]
        tokens = list(self._phrase(at, start, end))
        if self.source.text[:at].rstrip().endswith(("^", "_")):
            return [Token("open", "{", at), *tokens, Token("close", "}", end)]
        return tokens

    def _phrase(self, at: int, position: int, end: int) -> Iterator[Token]:
        for word in _WORD_IN_TEXT.finditer(self.source.text, position, end):
            if not word[1]:
                continue
            if word[1].lower() not in PHRASES:
                raise self.source.error("words cannot be read as a formula; remove them", at)
            yield from self.tokens(position, word.start())
            if meaning := PHRASES[word[1].lower()]:
                yield Token(*meaning, at)
            position = word.end()
        yield from self.tokens(position, end)

    def _sign(self, text: str, at: int) -> Token:
        is_own = text[0] == "\\" and text[1:] in self.names
        if text in SIGNS:
            return Token(*SIGNS[text], at)
        name = text[1:] if text[0] == "\\" else spell(text)
        if name in LETTERS or is_own or (text[0] == "\\" and name in BUILT_IN | SHORT_WORDS):
            return Token("name", name, at)
        if text[0] != "\\":
            hint = "; an order statistic's density is order_pdf(i, n, x)" * (text == ":")
            raise self.source.error(f"unexpected character {text!r}{hint}", at)
        known = [*SIGNS, *(rf"\{name}" for name in (*LETTERS, *FUNCTIONS))]
        raise self.source.error(f"{text} cannot be read{did_you_mean(text, known, 0.8)}", at)

    def _run(self, run: str, at: int) -> list[Token]:
        """Letters that touch: one name if it is known, and otherwise a product."""
        advice = "write a name as \\mathrm{...} or a command, and put spaces between factors"
        strangers = [letter for letter in run if letter not in self.letters]
        if run in self.words:
            if not strangers:
                raise self.source.error(f"'{run}' could be one name or a product: {advice}", at)
            return [Token("name", run, at)]
        is_product = len(strangers) <= 3 if self.names.open else set(strangers) <= {"e"}
        is_joint = run in ("and", "or", "for", "where") and strangers
        if (is_joint or not is_product) and (meaning := PHRASES.get(run)):
            return [Token(*meaning, at)]
        if run in SHORT_WORDS and not is_product:
            return [Token("name", run, at)]
        inside = [word for word in self.words if word in run and (word[2:] or word == "ln")]
        if inside or (self.names.open and not is_product):
            raise self.source.error(f"'{run}' could be read in several ways: {advice}", at)
        return [
            Token("number" if part[0].isdigit() else "name", part[0], at + part.start())
            for part in re.finditer(r"[0-9]+|.", run)
        ]
