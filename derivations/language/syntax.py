"""Text to parse trees, with messages that show how to mend a slip."""

import re
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedInput

from ogive.derivations.errors import OgiveError, Source

MAX_LENGTH = 200_000
MAX_DEPTH = 100

Syntax = Tree[Token]

_CLOSERS = {"(": ")", "[": "]"}
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_GREEK = "[\u0391-\u03f5\u00b5]"
_TOUCHING_LETTERS = re.compile(
    f"(?<={_GREEK})(?=[^\\W\\d_\u2080-\u2089])|(?<=[A-Za-z])(?={_GREEK})"
)
_HINTS = {
    "!": "write n! as factorial(n)",
    "|": "write |z| as abs(z)",
    "\N{SQUARE ROOT}": "write a square root as sqrt(z)",
    **dict.fromkeys("\u00b2\u00b3\u00b9\u207b", "write a power with '^', as in x^2"),
}


def parse(source: Source, start: str = "formula") -> Syntax:
    """The parse tree of a `formula` or a `domain`."""
    check_length(source)
    return (_parse_short if len(source.text) < 2000 else _parse)(source, start)


def check_length(source: Source) -> None:
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"longer than the limit of {MAX_LENGTH} characters")


def _parse(source: Source, start: str) -> Syntax:
    if touching := _TOUCHING_LETTERS.search(source.text):
        raise _missing_star(source, touching.start())
    if start == "formula":
        _check_brackets(source)
    try:
        tree = _parser().parse(source.text, start=start)
    except UnexpectedInput as error:
        raise _explain(source, error, start) from None
    _check_depth(source, tree)
    return tree


_parse_short = lru_cache(maxsize=256)(_parse)  # a defined name is read again at each use


@lru_cache(maxsize=1024)
def spell(name: str) -> str:
    """A name with its Greek letters spelt out, so that both ways of typing it are one name."""
    if name == "∞":
        return "inf"
    return "".join(_spell_letter(letter) for letter in unicodedata.normalize("NFKC", name))


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


def _spell_letter(letter: str) -> str:
    title = unicodedata.name(letter, "")
    if not title.startswith("GREEK"):
        return letter
    word = title.split()[-1].lower().replace("lamda", "lambda")
    return word.capitalize() if letter.isupper() else word


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["formula", "domain"], propagate_positions=True)


def _check_brackets(source: Source) -> None:
    """Point at the bracket that is left open, where the parser would point at the end."""
    opened: list[int] = []
    for position, char in enumerate(source.text):
        if char in _CLOSERS:
            opened.append(position)
        elif char in _CLOSERS.values():
            if not opened:
                raise source.error(f"this '{char}' closes nothing", position)
            opener = source.text[opened.pop()]
            if _CLOSERS[opener] != char:
                raise source.error(f"'{opener}' is closed by '{char}'", position)
    if opened:
        raise source.error(f"this '{source.text[opened[-1]]}' is never closed", opened[-1])


def _check_depth(source: Source, tree: Syntax) -> None:
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        position = getattr(level[0].meta, "start_pos", 0)
        raise source.error(f"nested deeper than the limit of {MAX_DEPTH}", position)


def _explain(source: Source, error: UnexpectedInput, start: str) -> OgiveError:
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    position = len(source.text.rstrip()) if at_end else error.pos_in_stream or 0
    if start == "domain":
        hint = 'a domain is an interval, such as "(-inf, inf)", "[0, 1]" or "integer [1, inf)"'
        return source.error(hint, position)
    if token is None or isinstance(error, UnexpectedCharacters):
        char = source.text[position]
        return source.error(_HINTS.get(char, f"unexpected character {char!r}"), position)
    if at_end:
        message = "the formula ends too early" if position else "the formula is empty"
        return source.error(message, position)
    before = source.text[:position]
    if token.type in ("NAME", "NUMBER", "OPEN") and re.search(r"[\w)\]]\s*$", before[-80:]):
        return _missing_star(source, position)
    if token == "," and before[-1:].isdigit() and source.text[position + 1 :][:1].isdigit():
        return source.error("unexpected ','; decimals are written with a point: 0.5", position)
    return source.error(f"unexpected '{token}'", position)


def _missing_star(source: Source, position: int) -> OgiveError:
    before = re.split(r"[^\w.]", source.text[:position].rstrip()[-20:])[-1] or "(...)"
    after = re.split(r"[^\w.]", source.text[position:][:20])[0] or "(...)"
    return source.error(f"a product needs '*': write {before}*{after}", position)
